// Lempel and Ziv's search, with a chain of earlier places for each hash of the next few bytes. It
// is quick because it knows what a filtered picture holds:
// - A plain background is zeros, which need no search.
// - Shaded surfaces repeat whole pixels, so it only looks once a pixel.
// - Textures are small, noisy differences, whose codes are so short that a brief repeat saves
//   nothing. The longer it finds none, the less often it looks.
#include "io/save/repeats.h"

#include <assert.h>
#include <stdbool.h>
#include <string.h>

enum {
    WORD = 8,
    WORTHWHILE = 6, // the shortest repeat that it takes
    HASH_BITS = 14,
    LONG_ENOUGH = 64,     // to look no further
    MOST_TRIES = 16,      // along a chain
    MOST_REMEMBERED = 16, // pixels within a repeat
    PATIENCE = 4          // misses, before the stride grows by a pixel
};

// Place 0 stands for none.
typedef struct search {
    const uint8_t *bytes;
    size_t length, pixel_bytes;
    uint32_t latest[1 << HASH_BITS];
    uint16_t gaps[GB_FARTHEST_REPEAT]; // from a place back to the one before it in its chain
    gb_repeat found[];
} search;

size_t gb_search_bytes(size_t length) {
    return sizeof(search) + (length / WORTHWHILE + 1) * sizeof(gb_repeat);
}

// The first byte is the lowest.
static inline uint64_t word_at(const uint8_t *at) {
    uint64_t word = 0;
    memcpy(&word, at, WORD);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

// It stops within a word of the end of the bytes.
static inline size_t common_length(const search *s, size_t at, size_t earlier) {
    const size_t left = s->length - at - WORD;
    size_t length = 0;
    for (; length <= left && length < GB_LONGEST_REPEAT; length += WORD) {
        const uint64_t unlike =
            word_at(s->bytes + at + length) ^ word_at(s->bytes + earlier + length);
        if (!unlike) continue;
        length += (size_t)__builtin_ctzll(unlike) / 8;
        break;
    }
    return length < GB_LONGEST_REPEAT ? length : GB_LONGEST_REPEAT;
}

// Returns the distance to the place that headed the chain, or one that is out of reach.
static inline size_t remember(search *s, size_t at) {
    const uint64_t start = word_at(s->bytes + at) << 8 * (WORD - WORTHWHILE);
    uint32_t *latest = &s->latest[start * 0x9e3779b97f4a7c15U >> (64 - HASH_BITS)];
    const size_t gap = *latest && at - *latest < UINT16_MAX ? at - *latest : UINT16_MAX;
    s->gaps[at % GB_FARTHEST_REPEAT] = (uint16_t)gap;
    *latest = (uint32_t)at;
    return gap;
}

// The nearest of the longest. Its length is 0 if none is worthwhile.
static inline gb_repeat search_chain(search *s, size_t at) {
    size_t longest = WORTHWHILE - 1;
    gb_repeat best = {0};
    size_t distance = remember(s, at);
    for (int tries = 0; tries < MOST_TRIES && distance < GB_FARTHEST_REPEAT; tries++) {
        const size_t earlier = at - distance;
        // Most fail at the very bytes with which they would have to beat the best.
        if (!memcmp(s->bytes + at + longest - 3, s->bytes + earlier + longest - 3, 4)) {
            const size_t length = common_length(s, at, earlier);
            if (length > longest)
                best = (gb_repeat){0, (uint16_t)(longest = length), (uint16_t)distance};
            if (longest >= LONG_ENOUGH || at + longest == s->length) break;
        }
        distance += s->gaps[earlier % GB_FARTHEST_REPEAT];
    }
    for (size_t i = 1, next = s->pixel_bytes;
         i <= MOST_REMEMBERED && next < best.length && at + next + WORD <= s->length;
         i++, next += s->pixel_bytes)
        (void)remember(s, at + next);
    return best;
}

const gb_repeat *gb_find_repeats(const uint8_t *bytes, size_t length, size_t pixel_bytes,
                                 void *room) {
    assert(length < UINT32_MAX);
    search *s = room;
    s->bytes = bytes;
    s->length = length;
    s->pixel_bytes = pixel_bytes;
    memset(s->latest, 0, sizeof s->latest);
    gb_repeat *next = s->found;
    size_t covered = 0;
    for (size_t at = 1, misses = 0; at + WORD < length;) {
        const bool starts_zeros = !word_at(bytes + at);
        if (starts_zeros && bytes[at - 1]) at++; // the first is fresh, and the rest repeat it
        *next = starts_zeros ? (gb_repeat){0, (uint16_t)common_length(s, at, at - 1), 1}
                             : search_chain(s, at);
        if (!next->length) {
            at += pixel_bytes * (1 + misses++ / PATIENCE);
            continue;
        }
        next->fresh = (uint32_t)(at - covered);
        covered = at += next++->length;
        misses = 0;
    }
    *next = (gb_repeat){.fresh = (uint32_t)(length - covered)};
    return s->found;
}
