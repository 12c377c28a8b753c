// Cutting an occluder at the horizon, the tangent plane of the point in each lane, in the three
// ways that McGuire compares.
#ifndef GB_EFFECTS_AMBIENT_HORIZON_H
#define GB_EFFECTS_AMBIENT_HORIZON_H

#include "clip/cycle.h"
#include "clip/direct.h"

// One lane's polygon, on the direct clipper's walk.
typedef struct lane_polygon {
    float at[4][3], distance[4];
    float result[5][3];
    int32_t count;
} lane_polygon;

static inline bool is_below_horizon(const void *context, size_t k) {
    return ((const lane_polygon *)context)->distance[k] < 0;
}

static inline void keep_corner(void *context, size_t k) {
    lane_polygon *t = context;
    memcpy(t->result[t->count++], t->at[k], sizeof t->at[k]);
}

static inline void add_horizon_cut(void *context, size_t inside, size_t outside) {
    lane_polygon *t = context;
    const float share = t->distance[inside] / (t->distance[inside] - t->distance[outside]);
    UNROLL for (int c = 0; c < 3; c++) {
        t->result[t->count][c] = t->at[inside][c] + (t->at[outside][c] - t->at[inside][c]) * share;
    }
    t->count++;
}

// Returns the corners that are left. It starts where clip3 and clip4 do, at the first corner after
// those that are outside, so the sums over both round alike.
INLINE int32_t cut_one_directly(const corner *in, int count, int lane, v3 *out) {
    ASSUME(count == 3 || count == 4);
    int first = 0;
    UNROLL for (int k = 1; k < count; k++) {
        if (LANE(in[k - 1].distance, lane) < 0 && !(LANE(in[k].distance, lane) < 0)) first = k;
    }
    lane_polygon t;
    t.count = 0;
    UNROLL for (int k = 0; k < count; k++) {
        const corner *from = &in[first + k < count ? first + k : first + k - count];
        t.at[k][0] = LANE(from->at.x, lane);
        t.at[k][1] = LANE(from->at.y, lane);
        t.at[k][2] = LANE(from->at.z, lane);
        t.distance[k] = LANE(from->distance, lane);
    }
    walk_directly(&t, (size_t)count,
                  (direct_steps){is_below_horizon, keep_corner, add_horizon_cut});
    for (int k = 0; k <= count && t.count > 0; k++) {
        LANE(out[k].x, lane) = t.result[k < t.count ? k : 0][0];
        LANE(out[k].y, lane) = t.result[k < t.count ? k : 0][1];
        LANE(out[k].z, lane) = t.result[k < t.count ? k : 0][2];
    }
    return t.count;
}

// A flat quad has its corners on alternate sides only if it lies in the plane, and hides nothing.
INLINE vm is_saddle(const corner in[4]) {
    const vm first = is_outside_corner(in[0]), second = is_outside_corner(in[1]);
    return (first ^ second) & (second ^ is_outside_corner(in[2])) &
           (first ^ is_outside_corner(in[3]));
}

typedef enum horizon_clipper { HORIZON_VECTOR, HORIZON_DIRECT, HORIZON_NULL } horizon_clipper;

// A triangle or a quad. The `wanted` lanes have a corner above the plane, and are no saddles.
// Returns whether any of them gains a corner. Slots that a lane does not need get its first.
INLINE bool cut_at_horizon(horizon_clipper clipper, const corner *in, int count, vm wanted,
                           v3 *out) {
    if (clipper == HORIZON_VECTOR)
        return vm_any(wanted &
                      vi_less(vi_all(count), count == 3 ? clip3(in, out) : clip4(in, out)));
    UNROLL for (int k = 0; k <= count; k++) out[k] = in[k < count ? k : 0].at;
    bool gains = false;
    for (uint32_t lanes = clipper == HORIZON_DIRECT ? vm_bits(wanted) : 0; lanes;
         lanes &= lanes - 1)
        gains |= cut_one_directly(in, count, lowest_bit(lanes), out) > count;
    return gains;
}

#endif
