#include "io/obj/arena.h"

#include "base/memory.h"

static void *allocate(void *user, size_t bytes) {
    gb_arena *arena = user;
    if (bytes < arena->bytes && atomic_load(&arena->used) < arena->bytes) {
        const size_t lines = (bytes + GB_CACHE_LINE - 1) / GB_CACHE_LINE;
        const size_t start = atomic_fetch_add(&arena->used, lines * GB_CACHE_LINE);
        if (start + bytes <= arena->bytes) return arena->block + start;
    }
    return gb_allocate(arena->parent, bytes, 1);
}

static void release(void *user, void *block) {
    const gb_arena *arena = user;
    if ((uintptr_t)block - (uintptr_t)arena->block >= arena->bytes)
        gb_release(arena->parent, block);
}

bool gb_arena_init(gb_arena *arena, const gb_allocator *parent, size_t bytes) {
    arena->allocator = (gb_allocator){allocate, release, arena};
    arena->parent = parent;
    arena->block = gb_allocate(parent, bytes, 1);
    arena->bytes = bytes;
    atomic_init(&arena->used, 0);
    return arena->block != NULL;
}

void gb_arena_destroy(gb_arena *arena) { gb_release(arena->parent, arena->block); }
