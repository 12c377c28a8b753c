// Allocation through the caller's hooks. An allocator that is NULL or zeroed means malloc.
#ifndef GB_BASE_MEMORY_H
#define GB_BASE_MEMORY_H

#include <guardband/base.h>

// Every block starts on a cache line, and GB_BLOCK_SLACK bytes past its end may be read, so that
// a vector load can start at any element.
enum { GB_CACHE_LINE = 64, GB_BLOCK_SLACK = 64 };

// Refuses one that has only one of its functions. `owner` is the struct that it came in.
gb_status gb_allocator_check(const gb_allocator *allocator, const char *owner, gb_error *error);

// Starts to bring bytes into the cache. It never faults, so they need not exist. gcc takes a
// function that only prefetches for one that does nothing, and drops calls that it has not inlined.
static inline __attribute__((always_inline)) void gb_prefetch(const void *start, size_t bytes) {
    for (size_t i = 0; i < bytes; i += GB_CACHE_LINE) __builtin_prefetch((const char *)start + i);
}

// The copy that an object keeps.
static inline gb_allocator gb_allocator_copy(const gb_allocator *allocator) {
    return allocator ? *allocator : (gb_allocator){0};
}

// These return NULL on failure, also where count * size overflows, and never for a count of 0.
void *gb_allocate(const gb_allocator *allocator, size_t count, size_t size);
void *gb_allocate_zeroed(const gb_allocator *allocator, size_t count, size_t size);
// As realloc: `block` may be NULL, and is still there after a failure.
void *gb_reallocate(const gb_allocator *allocator, void *block, size_t count, size_t size);
void gb_release(const gb_allocator *allocator, void *block);

// Makes room for `count` elements in the array that `array` points to, growing geometrically.
bool gb_reserve(const gb_allocator *allocator, void *array, size_t *capacity, size_t count,
                size_t size);

#endif
