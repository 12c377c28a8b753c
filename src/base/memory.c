#include "base/memory.h"

#include "base/error.h"
#include "os/os.h"

#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#define GB_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define GB_ADDRESS_SANITIZER
#endif
#endif

// Stands just before each block.
typedef struct header {
    size_t bytes;
    size_t offset; // of the block in what the allocator gave
    size_t mapped; // bytes of the pages that hold it; 0 if an allocator gave it
} header;

enum { OVERHEAD = sizeof(header) + GB_CACHE_LINE + GB_BLOCK_SLACK };

static bool is_hooked(const gb_allocator *allocator) { return allocator && allocator->allocate; }
static bool fits(size_t count, size_t size) { return !size || count <= (SIZE_MAX / 2) / size; }
static header *header_of(void *block) { return (header *)block - 1; }

gb_status gb_allocator_check(const gb_allocator *allocator, const char *owner, gb_error *error) {
    if (!allocator || !allocator->allocate == !allocator->release) return GB_OK;
    return gb_fail(error, GB_ERROR_ARGUMENT, "%s.allocator lacks a function", owner);
}

static size_t aligned_offset(const char *raw) {
    return sizeof(header) + (-((uintptr_t)raw + sizeof(header)) & (GB_CACHE_LINE - 1));
}

// From a quarter of a huge page on. AddressSanitizer guards only what malloc gives.
static bool wants_pages(const gb_allocator *allocator, size_t bytes) {
#ifdef GB_ADDRESS_SANITIZER
    bytes = 0;
#endif
    return !is_hooked(allocator) && bytes >= GB_HUGE_PAGE / 4;
}

static void *place_block(char *raw, size_t bytes, size_t mapped) {
    const size_t offset = aligned_offset(raw);
    *header_of(raw + offset) = (header){.bytes = bytes, .offset = offset, .mapped = mapped};
    return raw + offset;
}

// A large block's tail goes on small pages where it would leave most of a huge one empty.
static size_t mapped_bytes_for(size_t bytes) {
    const size_t tail = bytes % GB_HUGE_PAGE;
    const size_t page =
        bytes > GB_HUGE_PAGE && tail < GB_HUGE_PAGE / 2 ? GB_SMALL_PAGE : GB_HUGE_PAGE;
    return (bytes + page - 1) / page * page;
}

static void *place_on_pages(char *raw, size_t mapped, size_t bytes) {
    if (raw && bytes + OVERHEAD <= mapped) return place_block(raw, bytes, mapped);
    const size_t wanted = mapped_bytes_for(bytes + OVERHEAD);
    raw = gb_os_grow_pages(raw, mapped, wanted);
    return raw ? place_block(raw, bytes, wanted) : NULL;
}

void *gb_allocate(const gb_allocator *allocator, size_t count, size_t size) {
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size;
    if (wants_pages(allocator, bytes)) return place_on_pages(NULL, 0, bytes);
    char *raw = is_hooked(allocator) ? allocator->allocate(allocator->user, bytes + OVERHEAD)
                                     : malloc(bytes + OVERHEAD);
    return raw ? place_block(raw, bytes, 0) : NULL;
}

void *gb_allocate_zeroed(const gb_allocator *allocator, size_t count, size_t size) {
    void *block = gb_allocate(allocator, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

void *gb_reallocate(const gb_allocator *allocator, void *block, size_t count, size_t size) {
    if (!block) return gb_allocate(allocator, count, size);
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size;
    const header old = *header_of(block);
    if (old.mapped) return place_on_pages((char *)block - old.offset, old.mapped, bytes);
    void *moved = gb_allocate(allocator, count, size);
    if (!moved) return NULL;
    memcpy(moved, block, old.bytes < bytes ? old.bytes : bytes);
    gb_release(allocator, block);
    return moved;
}

void gb_release(const gb_allocator *allocator, void *block) {
    if (!block) return;
    char *raw = (char *)block - header_of(block)->offset;
    if (header_of(block)->mapped)
        gb_os_release_pages(raw, header_of(block)->mapped);
    else if (is_hooked(allocator))
        allocator->release(allocator->user, raw);
    else
        free(raw);
}

bool gb_reserve(const gb_allocator *allocator, void *array, size_t *capacity, size_t count,
                size_t size) {
    if (count <= *capacity) return true;
    // A model may have many thousands of small meshes, so large items get no spare room at first.
    const size_t grown = *capacity + *capacity / 2 + (size > GB_CACHE_LINE ? 1 : 16);
    const size_t wanted = count > grown ? count : grown;
    void *block = NULL;
    memcpy(&block, array, sizeof block);
    block = gb_reallocate(allocator, block, wanted, size);
    if (!block) return false;
    memcpy(array, &block, sizeof block);
    *capacity = wanted;
    return true;
}
