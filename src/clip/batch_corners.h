// Packed arrays of corners, transposed so that each lane has a primitive, and back.
#ifndef GB_CLIP_BATCH_CORNERS_H
#define GB_CLIP_BATCH_CORNERS_H

#include "clip/batch.h"

enum { PREFETCH_BYTES = 4096 };

INLINE void load_corners(const float *first, size_t corners, v3 *at) {
    const size_t floats = 3 * corners;
    vf row[12];
    // A large batch comes from memory, and these loads alone do not fetch far enough ahead.
    UNROLL for (size_t at_byte = 0; at_byte < LANES * floats * sizeof(float); at_byte += 64) {
        __builtin_prefetch((const char *)first + PREFETCH_BYTES + at_byte);
    }
    UNROLL for (size_t group = 0; group < 3; group++) {
        const size_t start = group_start(group, floats);
        vf_gather4(first + start, vi_lane_numbers(), floats * sizeof(float), row + start);
    }
    UNROLL for (size_t i = 0; i < corners; i++) {
        at[i] = (v3){row[3 * i], row[3 * i + 1], row[3 * i + 2]};
    }
}

// Lanes that are not kept get zeros.
INLINE void store_corners(float *first, size_t corners, const v3 *at, vm kept) {
    const size_t floats = 3 * corners;
    vf row[15];
    UNROLL for (size_t i = 0; i < corners; i++) {
        row[3 * i] = vf_where(kept, at[i].x);
        row[3 * i + 1] = vf_where(kept, at[i].y);
        row[3 * i + 2] = vf_where(kept, at[i].z);
    }
    UNROLL for (size_t group = 0; group < (floats + 3) / 4; group++) {
        const size_t start = group_start(group, floats);
        vf_scatter4(first + start, floats * sizeof(float), row + start);
    }
}

// Trivial reject and accept, for a whole vector: nothing need be transposed back.

INLINE void store_dropped(float *first, size_t corners) {
    UNROLL for (size_t i = 0; i < 3 * (corners + 1); i++) vf_store(first + i * LANES, vf_all(0));
}

INLINE void store_uncut(float *to, const float *from, size_t corners) {
    UNROLL for (size_t lane = 0; lane < LANES; lane++, from += 3 * corners, to += 3 * corners + 3) {
        memcpy(to, from, 3 * corners * sizeof(float));
        memcpy(to + 3 * corners, from, 3 * sizeof(float));
    }
}

#endif
