// Triangle setup: edge functions and a depth plane, for a vector of triangles and one tile.
//
// An edge function is twice the area of the triangle that a point makes with the edge. It is
// positive on one side of the edge and negative on the other, so a point is inside a triangle where
// none of its three is negative (Pineda). It is linear, so a value and two steps describe it.
// This is a header because it is inlined into each of the coverage loops.
//
// The rule: edge functions are exact. Coordinates within the guard band take 24 bits, so an edge's
// value takes 49, which a double holds. From pixel to pixel it changes by multiples of 256, so its
// low 8 bits can be dropped with no change of sign. What is left changes by under 2^30 between a
// tile's centre and its rim: clamped to ±2^30 there, it keeps its sign and fits 32 bits.
#ifndef GB_PIPELINE_3_RASTER_2_SETUP_H
#define GB_PIPELINE_3_RASTER_2_SETUP_H

#include "pipeline/3_raster/raster.h"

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
INLINE edges set_up_edges(const gb_tile *tile, screen_points from, screen_points to,
                          bool all_short) {
    const int32_t middle = GB_TILE_SIDE / 2;
    const vi step_x = from.y - to.y, step_y = to.x - from.x;
    const vm top_left = vi_less(vi_all(0), vi_select(vi_is_zero(step_x), step_y, step_x));
    const vi bias = vi_where(vm_not(top_left), vi_all(-1));
    const vi x = (tile->x + middle) * GB_SUBPIXELS + GB_SUBPIXELS / 2 - from.x;
    const vi y = (tile->y + middle) * GB_SUBPIXELS + GB_SUBPIXELS / 2 - from.y;

    const vi low_word = step_x * x + step_y * y + bias, dropped = low_word & (GB_SUBPIXELS - 1);
    vi at_middle = low_word >> GB_SUBPIXEL_BITS;
    if (!all_short) {
        const vd whole =
            vd_cross(vd_of_ints(step_x), vd_of_ints(x), vd_of_ints(-step_y), vd_of_ints(y));
        const vd kept =
            vd_mul(vd_add(whole, vd_of_ints(bias - dropped)), vd_all(1.0 / GB_SUBPIXELS));
        at_middle = vi_round_doubles(kept, -0x1p30, 0x1p30);
    }
    return (edges){at_middle - (step_x + step_y) * middle, step_x, step_y, dropped};
}

// A triangle in the tile whose edges are shorter than this along both axes has values of 31 bits.
enum { SHORT_EDGE = GB_TILE_SIDE * GB_SUBPIXELS };

INLINE vm has_long_edge(const screen_points corners[3]) {
    vi lengths = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        lengths |= vi_abs(corners[k].x - corners[(k + 1) % 3].x) |
                   vi_abs(corners[k].y - corners[(k + 1) % 3].y);
    }
    return vi_has(lengths, -SHORT_EDGE);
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

// ---- A vector of triangles, as all the coverage paths start from it

typedef struct triangle_set {
    edges edge[3];
    depth_planes depth;
    vi key;
    tile_boxes box;
    vi rise[3];                    // the most that an edge's value is above the pixel centre's
    vi offsets[GB_MAX_SAMPLES][3]; // and how much it is at each sample
    vf depth_offsets[GB_MAX_SAMPLES];
} triangle_set;

// Opaque triangles are set up in the tile's next free set, in case some have to wait there.
INLINE triangle_set *gb_postponed_set(gb_tile *tile, uint32_t index) {
    return (triangle_set *)(void *)tile->postponed.sets + index;
}

// The constants of the rasterizer's loops. Where the first three are literal, those become tight.
typedef struct raster_job {
    uint32_t samples;
    bool usual, plain; // as sample_rules has them
    const gb_batch *batch;
    gb_tile *tile;
    stamp_queue *queue;
    uint32_t *queued; // the queue's count, which the usual loops keep in a register
} raster_job;

INLINE vi edge_at(const edges *edge, vi x, vi y) {
    return edge->value + edge->step_x * x + edge->step_y * y;
}

// The triangles with an edge that has all samples of the box outside it.
INLINE vm misses_boxes(const triangle_set *set, tile_boxes box) {
    vi any = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        const edges *edge = &set->edge[k];
        any |= set->rise[k] + edge_at(edge,
                                      vi_select(vi_is_negative(edge->step_x), box.left, box.right),
                                      vi_select(vi_is_negative(edge->step_y), box.top, box.bottom));
    }
    return vi_is_negative(any);
}

INLINE void set_up_samples(raster_job job, triangle_set *set) {
    for (uint32_t s = 0; job.samples > 1 && s < job.samples; s++) {
        set->depth_offsets[s] = depth_offset(&set->depth, job.batch->screen->sample_offsets[s]);
        UNROLL for (int k = 0; k < 3; k++) {
            set->offsets[s][k] = edge_offset(&set->edge[k], job.batch->screen->sample_offsets[s]);
        }
    }
}

// Returns the triangles that may cover a sample of the tile.
INLINE vm set_up(raster_job job, gb_triangle_list list, uint32_t first, triangle_set *set) {
    set->box = boxes_in_tile(job.tile, load_row(list, GB_ROW_FIRST_PIXEL, first),
                             load_row(list, GB_ROW_LAST_PIXEL, first));
    vm lanes = vm_first(list.count - first) & ~are_empty(set->box);
    if (!vm_any(lanes)) return lanes;

    screen_points corners[3];
    load_corner_rows(list, first, corners);
    const bool all_short = !vm_any(lanes & has_long_edge(corners));
    UNROLL for (int k = 0; k < 3; k++) {
        const edges edge = set->edge[k] =
            set_up_edges(job.tile, corners[k], corners[(k + 1) % 3], all_short);
        set->rise[k] =
            job.samples == 1 ? vi_all(0) : (vi_abs(edge.step_x) + vi_abs(edge.step_y) + 3) >> 1;
    }
    if (!all_short) lanes = lanes & ~misses_boxes(set, set->box);
    if (!vm_any(lanes)) return lanes;

    set->key = load_row(list, GB_ROW_KEY, first);
    set->depth = set_up_depth(job.tile, corners);
    if (job.usual) {
        set->depth.farthest = vf_saturate(set->depth.farthest);
        set->depth.nearest = vf_saturate(set->depth.nearest);
    }
    set_up_samples(job, set);
    return lanes;
}

#endif
