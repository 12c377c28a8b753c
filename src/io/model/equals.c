// Workers insert items into one hash table without locks. A slot keeps the earliest of its equal
// items, and the later one of each meeting remembers the earlier. Those links depend on timing, but
// they all end at the first.
#include "io/model/equals.h"

#include <stdatomic.h>

// A slot holds half of the hash above the item, or EMPTY.
#define EMPTY UINT64_MAX

typedef struct table {
    const gb_equality *equality;
    uint64_t seed;
    _Atomic uint64_t *slots;
    size_t slot_count;
    uint32_t *earlier;
} table;

static size_t home_of(const table *self, uint64_t hash) {
    return (size_t)((hash & UINT32_MAX) * self->slot_count >> 32);
}

static void insert(const table *self, uint32_t item, uint64_t hash) {
    const gb_equality *equality = self->equality;
    const uint64_t entry = (hash & ~(uint64_t)UINT32_MAX) | item;
    for (size_t at = home_of(self, hash);;) {
        uint64_t held = atomic_load(&self->slots[at]);
        const uint32_t other = (uint32_t)held;
        if (held != EMPTY &&
            ((held ^ entry) >> 32 || !equality->equal(equality->context, item, other))) {
            at = at + 1 < self->slot_count ? at + 1 : 0;
        } else if (other < item) {
            self->earlier[item] = other;
            return;
        } else if (atomic_compare_exchange_strong(&self->slots[at], &held, entry)) {
            if (held != EMPTY) self->earlier[other] = item;
            return;
        }
    }
}

// Slots are fetched a batch ahead, because a large table is in no cache.
static void insert_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    enum { BATCH = 32 };
    const table *self = context;
    const gb_range range = gb_block_range(block, self->equality->count);
    for (uint32_t first = range.begin; first < range.end; first += BATCH) {
        const size_t count = gb_smaller(BATCH, range.end - first);
        uint64_t hashes[BATCH];
        for (uint32_t i = 0; i < count; i++) {
            self->earlier[first + i] = first + i;
            hashes[i] = self->equality->hash(self->equality->context, first + i, self->seed);
            __builtin_prefetch((const void *)&self->slots[home_of(self, hashes[i])], 1);
        }
        for (uint32_t i = 0; i < count; i++)
            if (hashes[i]) insert(self, first + i, hashes[i]);
    }
}

static void clear_block(void *context, size_t block, uint32_t worker) {
    (void)worker;
    const table *self = context;
    const gb_range range = gb_block_range(block, self->slot_count);
    for (uint32_t at = range.begin; at < range.end; at++) atomic_init(&self->slots[at], EMPTY);
}

uint32_t *gb_first_equals(const gb_loader *loader, const gb_equality *equality) {
    table self = {.equality = equality, .seed = loader->seed};
    self.slot_count = equality->hashed + equality->hashed / 2 + 1;
    assert(equality->hashed <= equality->count && self.slot_count <= UINT32_MAX);
    self.slots = gb_allocate(loader->allocator, self.slot_count, sizeof *self.slots);
    if (!self.slots) return NULL;
    self.earlier = gb_allocate(loader->allocator, equality->count, sizeof *self.earlier);
    if (self.earlier) {
        gb_pool_run(loader->pool, clear_block, &self, gb_block_count(self.slot_count));
        gb_pool_run(loader->pool, insert_block, &self, gb_block_count(equality->count));
        for (size_t i = 0; i < equality->count; i++)
            self.earlier[i] = self.earlier[self.earlier[i]];
    }
    gb_release(loader->allocator, (void *)self.slots);
    return self.earlier;
}
