// Planes, and which side of them a vertex is on.
//
// Most primitives lie wholly inside the view or wholly outside it, and finding that out must cost
// far less than a cut. So each vertex gets an outcode, a word with a bit for each plane that it is
// outside of (Cohen and Sutherland). Two operations on a primitive's outcodes then sort it:
//
// - Their AND names the planes that all its vertices are beyond. If there is one, it is dropped.
// - Their OR names the planes that it may cross. If there is none, it needs no cut.
//
// The two tests use different sides. Dropping uses the view's own. Cutting uses the guard band's,
// which lie far outside the screen: a triangle that merely hangs over the screen's edge is left
// whole, and the rasterizer never visits its pixels out there (Giesen).
//
// The rule: one exact sign test decides a vertex's side, here and in every clipper. With a
// tolerance, two triangles could disagree about a vertex that they share, and a crack would open.
#ifndef GB_CLIP_OUTCODE_H
#define GB_CLIP_OUTCODE_H

#include "simd/simd.h"

#include <float.h>

// ---- Planes

// A vertex is a row of floats: its clip-space position, then whatever else a cut interpolates.
enum { GB_X, GB_Y, GB_Z, GB_W, GB_POSITION_COMPONENTS };

// A plane whose inside is where sign * vertex[component] <= limit * w. The frustum's right side,
// x <= w, is {GB_X, 1, 1}, and a guard band only has a larger limit. Any other plane takes this
// form too, once the distance to it is carried as a component of the vertex: it is {component, -1,
// 0}.
typedef struct gb_boundary {
    uint32_t component;
    float sign, limit;
} gb_boundary;

// Sides 0 to 3 are left, right, bottom and top.
static inline gb_boundary gb_side_boundary(uint32_t side, const float limit[2]) {
    return (gb_boundary){side / 2, side % 2 ? 1.0F : -1.0F, limit[side / 2]};
}

static inline gb_boundary gb_distance_boundary(uint32_t component) {
    return (gb_boundary){component, -1, 0};
}

static inline gb_boundary gb_z_zero_boundary(void) { return gb_distance_boundary(GB_Z); }
static inline gb_boundary gb_z_w_boundary(void) { return (gb_boundary){GB_Z, 1, 1}; }

// ---- Outcodes

enum {
    GB_OUT_LEFT = 1 << 0, // then right, bottom and top
    GB_OUT_Z_ZERO = 1 << 4,
    GB_OUT_Z_W = 1 << 5,
    GB_OUT_EYE = 1 << 6,       // w <= 0
    GB_OUT_BAND_LEFT = 1 << 7, // then right, bottom and top
    GB_OUT_NOT_FINITE = 1 << 11,
    GB_OUT_USER = 1 << 12, // then the further clip planes, up to 16

    GB_OUT_SIDES = GB_OUT_LEFT * 15,
    GB_OUT_BAND = GB_OUT_BAND_LEFT * 15,
    GB_OUT_USERS = GB_OUT_USER * 0xffff,

    // Inside the renderer depth is reversed: 1 at the near plane, and 0 at the far one, where a
    // float's digits are densest.
    GB_OUT_NEAR = GB_OUT_Z_W,
    GB_OUT_FAR = GB_OUT_Z_ZERO
};

// How far inside the plane a vertex is, in no particular unit. It is negative outside.
INLINE vf boundary_distance(gb_boundary boundary, vf value, vf w) {
    return boundary.limit * w - boundary.sign * value;
}

// `bit` in the lanes whose distance is outside.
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
