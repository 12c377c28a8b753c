#include "base/memory.h"

#include "base/os.h"

#include <stdlib.h>
#include <string.h>

// Stands just before each block.
typedef struct header {
    size_t bytes;
    size_t offset; // of the block in what the allocator gave
} header;

enum { OVERHEAD = sizeof(header) + GB_CACHE_LINE + GB_BLOCK_SLACK };

static bool is_hooked(const gb_allocator *allocator) { return allocator && allocator->allocate; }
static bool fits(size_t count, size_t size) { return !size || count <= (SIZE_MAX / 2) / size; }
static header *header_of(void *block) { return (header *)block - 1; }

static size_t aligned_offset(const char *raw) {
    return sizeof(header) + (-((uintptr_t)raw + sizeof(header)) & (GB_CACHE_LINE - 1));
}

static void *place_block(char *raw, size_t bytes) {
    const size_t offset = aligned_offset(raw);
    *header_of(raw + offset) = (header){.bytes = bytes, .offset = offset};
    return raw + offset;
}

void *gb_allocate(const gb_allocator *allocator, size_t count, size_t size) {
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size;
    char *raw = is_hooked(allocator) ? allocator->allocate(allocator->user, bytes + OVERHEAD)
                                     : malloc(bytes + OVERHEAD);
    if (!raw) return NULL;
    if (!is_hooked(allocator)) gb_os_prefer_huge_pages(raw, bytes + OVERHEAD);
    return place_block(raw, bytes);
}

void *gb_allocate_zeroed(const gb_allocator *allocator, size_t count, size_t size) {
    void *block = gb_allocate(allocator, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

// realloc moves large blocks without copying them, but may change their alignment.
static void *reallocate_in_place(void *block, size_t bytes) {
    const header old = *header_of(block);
    char *raw = realloc((char *)block - old.offset, bytes + OVERHEAD);
    if (!raw) return NULL;
    if (aligned_offset(raw) != old.offset)
        memmove(raw + aligned_offset(raw), raw + old.offset, old.bytes < bytes ? old.bytes : bytes);
    return place_block(raw, bytes);
}

void *gb_reallocate(const gb_allocator *allocator, void *block, size_t count, size_t size) {
    if (!block) return gb_allocate(allocator, count, size);
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size, old_bytes = header_of(block)->bytes;
    if (!is_hooked(allocator)) return reallocate_in_place(block, bytes);
    void *moved = gb_allocate(allocator, count, size);
    if (!moved) return NULL;
    memcpy(moved, block, old_bytes < bytes ? old_bytes : bytes);
    gb_release(allocator, block);
    return moved;
}

void gb_release(const gb_allocator *allocator, void *block) {
    if (!block) return;
    char *raw = (char *)block - header_of(block)->offset;
    if (is_hooked(allocator))
        allocator->release(allocator->user, raw);
    else
        free(raw);
}

bool gb_reserve(const gb_allocator *allocator, void *array, size_t *capacity, size_t count,
                size_t size) {
    if (count <= *capacity) return true;
    const size_t grown = *capacity + *capacity / 2 + 16;
    const size_t wanted = count > grown ? count : grown;
    void *block = NULL;
    memcpy(&block, array, sizeof block);
    block = gb_reallocate(allocator, block, wanted, size);
    if (!block) return false;
    memcpy(array, &block, sizeof block);
    *capacity = wanted;
    return true;
}
