// Triangle setup: edge functions and a depth plane, for a vector of triangles and one tile.
//
// The rule: edge functions are exact. Coordinates within the guard band take 24 bits, so an edge's
// value takes 49, which a double holds. From pixel to pixel it changes by multiples of 256, so its
// low 8 bits can be dropped with no change of sign. What is left changes by under 2^30 between a
// tile's centre and its rim: clamped to ±2^30 there, it keeps its sign and fits 32 bits.
#ifndef GB_PIPELINE_SETUP_H
#define GB_PIPELINE_SETUP_H

#include "pipeline/stamp.h"
#include "pipeline/viewport.h"

// A sample is inside where the value is not negative.
typedef struct edges {
    vi value;          // at the centre of the tile's first pixel
    vi step_x, step_y; // for each pixel
    vi dropped;        // the low 8 bits, which matter between the centres
} edges;

typedef struct depth_planes {
    vf value, step_x, step_y;
    vf farthest, nearest; // of the corners; rounding must not take a sample past them
} depth_planes;

// Direct3D's top-left rule: a sample exactly on an edge belongs to the triangle only if that is a
// left edge, or a level one on top. Taking 1 from the others turns their >= into >.
INLINE edges set_up_edges(const gb_tile *tile, screen_points from, screen_points to) {
    const int32_t middle = GB_TILE_SIDE / 2;
    const vi step_x = from.y - to.y, step_y = to.x - from.x;
    const vm top_left = vi_less(vi_all(0), vi_select(vi_is_zero(step_x), step_y, step_x));
    const vi bias = vi_where(vm_not(top_left), vi_all(-1));
    const vi x = (tile->x + middle) * GB_SUBPIXELS + GB_SUBPIXELS / 2 - from.x;
    const vi y = (tile->y + middle) * GB_SUBPIXELS + GB_SUBPIXELS / 2 - from.y;

    const vi dropped = (step_x * x + step_y * y + bias) & (GB_SUBPIXELS - 1);
    const vd whole =
        vd_cross(vd_of_ints(step_x), vd_of_ints(x), vd_of_ints(-step_y), vd_of_ints(y));
    const vd kept = vd_mul(vd_add(whole, vd_of_ints(bias - dropped)), vd_all(1.0 / GB_SUBPIXELS));
    const vi at_middle = vi_round_doubles(kept, -0x1p30, 0x1p30);
    return (edges){at_middle - (step_x + step_y) * middle, step_x, step_y, dropped};
}

// How much more the value is at a sample than at its pixel's centre. Offsets are in sixteenths.
INLINE vi edge_offset(const edges *edge, const int32_t offset[2]) {
    return ((edge->dropped >> 4) + edge->step_x * offset[0] + edge->step_y * offset[1]) >> 4;
}

// Depth is z / w, which is linear on the screen. It is evaluated from the tile's corner for every
// sample and never stepped, since steps would round by the lane width.
INLINE depth_planes set_up_depth(const gb_tile *tile, const screen_points corners[3]) {
    const screen_points a = corners[0], b = corners[1], c = corners[2];
    const vd x1 = vd_of_ints(b.x - a.x), y1 = vd_of_ints(b.y - a.y);
    const vd x2 = vd_of_ints(c.x - a.x), y2 = vd_of_ints(c.y - a.y);
    const vd z = vd_of_floats(a.depth);
    const vd z1 = vd_sub(vd_of_floats(b.depth), z), z2 = vd_sub(vd_of_floats(c.depth), z);
    const vd per_pixel = vd_div(vd_all(GB_SUBPIXELS), vd_cross(x1, y2, y1, x2));
    const vd step_x = vd_mul(vd_cross(z1, y2, z2, y1), per_pixel);
    const vd step_y = vd_mul(vd_cross(z2, x1, z1, x2), per_pixel);
    const vd x = vd_of_ints(tile->x * GB_SUBPIXELS + GB_SUBPIXELS / 2 - a.x);
    const vd y = vd_of_ints(tile->y * GB_SUBPIXELS + GB_SUBPIXELS / 2 - a.y);
    const vd rise = vd_add(vd_mul(step_x, x), vd_mul(step_y, y));
    return (depth_planes){vf_of_doubles(vd_add(z, vd_mul(rise, vd_all(1.0 / GB_SUBPIXELS)))),
                          vf_of_doubles(step_x), vf_of_doubles(step_y),
                          vf_min(vf_min(a.depth, b.depth), c.depth),
                          vf_max(vf_max(a.depth, b.depth), c.depth)};
}

// At a pixel's centre, with x and y from the tile's first. It is not yet held to the corners'.
INLINE vf centre_depth(const depth_planes *plane, vf x, vf y) {
    return plane->value + plane->step_y * y + plane->step_x * x;
}

// How much more it is at a sample. Offsets are in sixteenths.
INLINE vf depth_offset(const depth_planes *plane, const int32_t offset[2]) {
    return plane->step_x * ((float)offset[0] / 16) + plane->step_y * ((float)offset[1] / 16);
}

INLINE vf hold_depth(const depth_planes *plane, vf depth) {
    return vf_min(vf_max(depth, plane->farthest), plane->nearest);
}

#endif
