// An allocator that serves many small, growing arrays from one large block, which lies on huge
// pages where small blocks would not. It reuses nothing, and turns to its parent when it is full.
#ifndef GB_IO_OBJ_ARENA_H
#define GB_IO_OBJ_ARENA_H

#include <guardband/base.h>

#include <stdatomic.h>

typedef struct gb_arena {
    gb_allocator allocator; // for any thread. It points at the arena, which must not move
    const gb_allocator *parent;
    char *block;
    size_t bytes;
    atomic_size_t used;
} gb_arena;

bool gb_arena_init(gb_arena *arena, const gb_allocator *parent, size_t bytes);
// All that came from it has been released.
void gb_arena_destroy(gb_arena *arena);

#endif
