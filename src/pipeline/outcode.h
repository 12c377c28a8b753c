// Outcodes: a bit for each plane that a vertex is outside of (Cohen and Sutherland).
//
// The AND of a primitive's outcodes names the planes that it is wholly beyond, and the OR those
// that it may cross. Culling uses the view's planes, while cutting uses the guard band's, far
// outside them, so that the usual triangle over the screen's edge is never cut (Giesen).
//
// The rule: one exact sign test decides a vertex's side, here and in the clipper alike. With an
// epsilon, two triangles could disagree about the vertex that they share.
#ifndef GB_PIPELINE_OUTCODE_H
#define GB_PIPELINE_OUTCODE_H

#include "pipeline/clip/boundary.h"
#include "simd/simd.h"

#include <float.h>

// Negative outside.
INLINE vf boundary_distance(gb_boundary boundary, vf value, vf w) {
    return boundary.limit * w - boundary.sign * value;
}

// The outcode kernel: `bit` in the lanes whose distance is outside.
INLINE vi outcode_bit(vf distance, int32_t bit) {
    return vi_where(vf_is_negative(distance), vi_all(bit));
}

// Four bits, in the order left, right, bottom, top, for planes at x = ±limit[0] w, y = ±limit[1] w.
INLINE vi side_outcodes(const vf position[4], const float limit[2], int32_t left_bit) {
    vi codes = vi_all(0);
    UNROLL for (uint32_t side = 0; side < 4; side++) {
        const gb_boundary boundary = gb_side_boundary(side, limit);
        const vf distance = boundary_distance(boundary, position[side / 2], position[GB_W]);
        codes |= outcode_bit(distance, left_bit << side);
    }
    return codes;
}

// All the bits that a clip-space position decides by itself.
INLINE vi position_outcodes(const vf position[4], const float guard_band[2]) {
    const float viewport[2] = {1, 1};
    const vf z = position[GB_Z], w = position[GB_W];
    vm finite = vm_all();
    UNROLL for (int i = 0; i < 4; i++) {
        finite &= vf_less_equal(vf_abs(position[i]), vf_all(FLT_MAX));
    }
    return side_outcodes(position, viewport, GB_OUT_LEFT) |
           side_outcodes(position, guard_band, GB_OUT_BAND_LEFT) |
           outcode_bit(boundary_distance(gb_z_zero_boundary(), z, w), GB_OUT_Z_ZERO) |
           outcode_bit(boundary_distance(gb_z_w_boundary(), z, w), GB_OUT_Z_W) |
           vi_where(vf_less_equal(w, vf_all(0)), vi_all(GB_OUT_EYE)) |
           vi_where(vm_not(finite), vi_all(GB_OUT_NOT_FINITE));
}

#endif
