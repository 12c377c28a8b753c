// A table that numbers distinct strings of bytes from 0, in the order that they come, and keeps one
// value for each.
#ifndef GB_IO_FILE_NAMES_H
#define GB_IO_FILE_NAMES_H

#include "io/file/array.h"

// Keys come from a stranger, so each load hashes from a seed of its own and no file can be made to
// collide. The seed changes where things lie in a table, and never a result.
static inline uint64_t gb_hash_step(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93U;
    return hash ^ hash >> 29;
}

typedef struct gb_name {
    size_t offset, length;
    uint32_t hash;
    uint32_t value; // the owner's; starts as GB_NONE
} gb_name;

typedef struct gb_names {
    const gb_allocator *allocator;
    uint64_t seed;
    gb_chars text;
    GB_ARRAY(gb_name) entries;
    gb_indices slots; // a power of two of them, at most half in use
} gb_names;

static inline gb_names gb_names_empty(const gb_allocator *allocator, uint64_t seed) {
    return (gb_names){.allocator = allocator, .seed = seed};
}

void gb_names_release(gb_names *names);

// The name's number, or GB_NONE where memory runs out.
uint32_t gb_names_add(gb_names *names, gb_span name);
// Adds the name, and gives it `value` unless it has one. False where memory runs out.
bool gb_names_define(gb_names *names, gb_span name, uint32_t value);
// The name's value, or GB_NONE.
uint32_t gb_names_look_up(const gb_names *names, gb_span name);

// A zero follows it. It moves when a name is added.
static inline gb_span gb_names_text(const gb_names *names, uint32_t number) {
    const char *begin = names->text.items + names->entries.items[number].offset;
    return (gb_span){begin, begin + names->entries.items[number].length};
}

// A pair of numbers, as a name.
static inline gb_span gb_pair_name(const uint64_t pair[2]) {
    return (gb_span){(const char *)pair, (const char *)(pair + 2)};
}

#endif
