// Cutting an occluder at the horizon, the tangent plane of the point in each lane, in the three
// ways that McGuire compares.
#ifndef GB_PIPELINE_AMBIENT_HORIZON_H
#define GB_PIPELINE_AMBIENT_HORIZON_H

#include "pipeline/clip/cycle.h"

// Sutherland-Hodgman for one lane. It starts where clip3 does, so its sums round alike.
INLINE int32_t cut_one_directly(const corner in[3], int lane, v3 out[4]) {
    float at[3][3], distance[3], result[4][3];
    UNROLL for (int k = 0; k < 3; k++) {
        at[k][0] = LANE(in[k].at.x, lane);
        at[k][1] = LANE(in[k].at.y, lane);
        at[k][2] = LANE(in[k].at.z, lane);
        distance[k] = LANE(in[k].distance, lane);
    }
    int count = 0, from = distance[0] < 0 && !(distance[1] < 0)   ? 1
                          : distance[1] < 0 && !(distance[2] < 0) ? 2
                                                                  : 0;
    for (int i = 0; i < 3; i++) {
        const int to = from < 2 ? from + 1 : 0;
        const bool from_outside = distance[from] < 0;
        if (!from_outside) memcpy(result[count++], at[from], sizeof *at);
        if (from_outside != (distance[to] < 0)) {
            const int inner = from_outside ? to : from, outer = from_outside ? from : to;
            const float share = distance[inner] / (distance[inner] - distance[outer]);
            UNROLL for (int c = 0; c < 3; c++) result[count][c] =
                at[inner][c] + (at[outer][c] - at[inner][c]) * share;
            count++;
        }
        from = to;
    }
    for (int k = 0; k < 4 && count > 0; k++) {
        LANE(out[k].x, lane) = result[k < count ? k : 0][0];
        LANE(out[k].y, lane) = result[k < count ? k : 0][1];
        LANE(out[k].z, lane) = result[k < count ? k : 0][2];
    }
    return count;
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
