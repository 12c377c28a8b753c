// Finding, for each of many items, the first that is equal to it.
#ifndef GB_IO_MODEL_EQUALS_H
#define GB_IO_MODEL_EQUALS_H

#include "io/file/loader.h"

typedef struct gb_equality {
    const void *context;
    // Equal items hash alike. 0 leaves an item out, so that it equals no other.
    uint64_t (*hash)(const void *context, uint32_t item, uint64_t seed);
    bool (*equal)(const void *context, uint32_t a, uint32_t b);
    size_t count;
    size_t hashed; // at most so many are not left out
} gb_equality;

// The caller releases the result. NULL means out of memory.
uint32_t *gb_first_equals(const gb_loader *loader, const gb_equality *equality);

static inline uint64_t gb_hash_position(uint64_t hash, const float position[3]) {
    uint32_t bits[3];
    memcpy(bits, position, sizeof bits);
    return gb_hash_step(gb_hash_step(hash, bits[0] | (uint64_t)bits[1] << 32), bits[2]);
}

// An order on the bits, in which even a NaN equals itself.
static inline int gb_compare_positions(const float a[3], const float b[3]) {
    return memcmp((const void *)a, (const void *)b, 3 * sizeof(float));
}

#endif
