// Hashing for tables whose keys come from a stranger. Each load has its own seed, so no file can be
// made to collide. The seed changes where things lie in a table, and never a result.
#ifndef GB_IO_LOAD_HASH_H
#define GB_IO_LOAD_HASH_H

#include <stdint.h>

static inline uint64_t gb_hash_step(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93U;
    return hash ^ hash >> 29;
}

#endif
