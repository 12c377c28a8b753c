// Projection and the viewport: divide by w, scale to pixels, and snap to the subpixel grid.
//
// The rule: X = (x / w + 1) W / 2 goes to the nearest step, ties to even, as if computed exactly.
// In doubles the product is exact and the quotient rounds far below a step, at any image size.
#ifndef GB_PIPELINE_VIEWPORT_H
#define GB_PIPELINE_VIEWPORT_H

#include "pipeline/frame/pass.h"
#include "simd/simd.h"

typedef struct screen_points {
    vi x, y; // subpixels
    vf depth;
} screen_points;

// Only what the clip stage should have cut reaches the clamp.
INLINE vi snap(vf coordinate, vd w, int32_t side, int32_t direction, uint32_t bits) {
    const double centre = (side << bits) / 2.0, band = GB_WIDEST_BAND << bits;
    const vd offset = vd_div(vd_mul(vd_of_floats(coordinate), vd_all(direction * centre)), w);
    const vi steps = vi_round_doubles(vd_add(offset, vd_all(centre)), centre - band, centre + band);
    return vi_shift_up(steps, GB_SUBPIXEL_BITS - (int)bits);
}

INLINE screen_points to_screen(const gb_pass *pass, const vf position[4]) {
    const float deepest = 0x1p100F;
    const vd w = vd_of_floats(position[GB_W]);
    const uint32_t bits = pass->frame.subpixel_bits;
    return (screen_points){snap(position[GB_X], w, pass->viewport.width, 1, bits),
                           snap(position[GB_Y], w, pass->viewport.height, -1, bits),
                           vf_clamp(position[GB_Z] / position[GB_W], -deepest, deepest)};
}

#endif
