// Compressing filtered pixels, in pieces that can be made apart and then laid end to end.
#ifndef GB_SAVE_DEFLATE_H
#define GB_SAVE_DEFLATE_H

#include "io/save/repeats.h"

#include <stdbool.h>

// The room that gb_deflate needs. No byte takes more than two.
static inline size_t gb_deflate_bound(size_t length) {
    enum { TABLES_AND_SLACK = 512 };
    return 2 * length + TABLES_AND_SLACK;
}

// Writes one piece of a deflate stream (RFC 1951), which ends on a whole byte, and returns its
// length.
size_t gb_deflate(const uint8_t *bytes, const gb_repeat *repeats, bool is_last, uint8_t *to);

#endif
