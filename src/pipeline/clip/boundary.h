// The planes that vertices are tested against and cut by, and their outcode bits.
#ifndef GB_PIPELINE_CLIP_BOUNDARY_H
#define GB_PIPELINE_CLIP_BOUNDARY_H

#include <stdint.h>

// A vertex is a row of floats: its clip-space position, then whatever else a cut interpolates.
enum { GB_X, GB_Y, GB_Z, GB_W, GB_POSITION_COMPONENTS };

// Inside is where sign * vertex[component] <= limit * w. That covers the frustum and the guard
// band. It covers any other plane too, once the distance to it is a component of the vertex.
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

#endif
