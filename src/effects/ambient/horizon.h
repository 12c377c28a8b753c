// Cutting an occluder at the horizon, the tangent plane of the point in each lane, in the three
// ways that McGuire compares.
#ifndef GB_EFFECTS_AMBIENT_HORIZON_H
#define GB_EFFECTS_AMBIENT_HORIZON_H

#include "clip/cycle.h"
#include "clip/direct.h"

// One lane's triangle, on the direct clipper's walk.
typedef struct lane_triangle {
    float at[3][3], distance[3];
    float result[4][3];
    int32_t count;
} lane_triangle;

static inline bool is_below_horizon(const void *context, size_t k) {
    return ((const lane_triangle *)context)->distance[k] < 0;
}

static inline void keep_corner(void *context, size_t k) {
    lane_triangle *t = context;
    memcpy(t->result[t->count++], t->at[k], sizeof t->at[k]);
}

static inline void add_horizon_cut(void *context, size_t inside, size_t outside) {
    lane_triangle *t = context;
    const float share = t->distance[inside] / (t->distance[inside] - t->distance[outside]);
    UNROLL for (int c = 0; c < 3; c++) {
        t->result[t->count][c] = t->at[inside][c] + (t->at[outside][c] - t->at[inside][c]) * share;
    }
    t->count++;
}

// Returns the corners that are left. It starts where clip3 does, so the sums over both round alike.
INLINE int32_t cut_one_directly(const corner in[3], int lane, v3 out[4]) {
    bool outside[3];
    UNROLL for (int k = 0; k < 3; k++) outside[k] = LANE(in[k].distance, lane) < 0;
    const int first = outside[0] && !outside[1] ? 1 : outside[1] && !outside[2] ? 2 : 0;
    lane_triangle t;
    t.count = 0;
    UNROLL for (int k = 0; k < 3; k++) {
        const corner *from = &in[first + k < 3 ? first + k : first + k - 3];
        t.at[k][0] = LANE(from->at.x, lane);
        t.at[k][1] = LANE(from->at.y, lane);
        t.at[k][2] = LANE(from->at.z, lane);
        t.distance[k] = LANE(from->distance, lane);
    }
    walk_directly(&t, 3, (direct_steps){is_below_horizon, keep_corner, add_horizon_cut});
    for (int k = 0; k < 4 && t.count > 0; k++) {
        LANE(out[k].x, lane) = t.result[k < t.count ? k : 0][0];
        LANE(out[k].y, lane) = t.result[k < t.count ? k : 0][1];
        LANE(out[k].z, lane) = t.result[k < t.count ? k : 0][2];
    }
    return t.count;
}

typedef enum horizon_clipper { HORIZON_VECTOR, HORIZON_DIRECT, HORIZON_NULL } horizon_clipper;

// The `wanted` lanes have a corner above the plane. Returns those of them that get four corners.
INLINE vm cut_at_horizon(horizon_clipper clipper, const corner in[3], vm wanted, v3 out[4]) {
    if (clipper == HORIZON_VECTOR) return wanted & vi_equal(clip3(in, out), vi_all(4));
    UNROLL for (int k = 0; k < 4; k++) out[k] = in[k % 3].at;
    uint32_t quads = 0;
    for (uint32_t lanes = clipper == HORIZON_DIRECT ? vm_bits(wanted) : 0; lanes;
         lanes &= lanes - 1)
        quads |= (uint32_t)(cut_one_directly(in, lowest_bit(lanes), out) == 4) << lowest_bit(lanes);
    return vm_of_bits(quads);
}

#endif
