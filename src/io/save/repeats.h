// Finding the stretches of a filtered picture that repeat an earlier one.
#ifndef GB_SAVE_REPEATS_H
#define GB_SAVE_REPEATS_H

#include <stddef.h>
#include <stdint.h>

// What deflate can say.
enum { GB_SHORTEST_REPEAT = 3, GB_LONGEST_REPEAT = 258, GB_FARTHEST_REPEAT = 1 << 15 };

// Some fresh bytes, and then some that are the same as those `distance` before them.
typedef struct gb_repeat {
    uint32_t fresh;
    uint16_t length, distance;
} gb_repeat;

// The room that a search needs, which must be aligned as malloc's is.
size_t gb_search_bytes(size_t length);

// Returns a list in that room, which covers all the bytes. Only its last has the length 0.
const gb_repeat *gb_find_repeats(const uint8_t *bytes, size_t length, size_t pixel_bytes,
                                 void *room);

#endif
