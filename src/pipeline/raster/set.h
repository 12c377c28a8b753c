// A vector of triangles, set up for one tile: what all the rasterizer's paths start from.
#ifndef GB_PIPELINE_RASTER_SET_H
#define GB_PIPELINE_RASTER_SET_H

#include "pipeline/depth.h"
#include "pipeline/setup.h"

typedef struct triangle_set {
    edges edge[3];
    depth_planes depth;
    vi key;
    tile_boxes box;
    vi rise[3];                    // the most that an edge's value is above the pixel centre's
    vi offsets[GB_MAX_SAMPLES][3]; // and how much it is at each sample
    vf depth_offsets[GB_MAX_SAMPLES];
} triangle_set;

// The constants of the rasterizer's loops. Where the first two are literal, those become tight.
typedef struct raster_job {
    uint32_t samples;
    bool plain; // as sample_rules has it
    const gb_batch *batch;
    gb_tile *tile;
    sample_rules *rules;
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
        set->depth_offsets[s] = depth_offset(&set->depth, job.batch->pass->sample_offsets[s]);
        UNROLL for (int k = 0; k < 3; k++) {
            set->offsets[s][k] = edge_offset(&set->edge[k], job.batch->pass->sample_offsets[s]);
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
    UNROLL for (size_t k = 0; k < 3; k++) {
        corners[k] = (screen_points){load_row(list, GB_ROW_X + k, first),
                                     load_row(list, GB_ROW_Y + k, first),
                                     vf_of_bits(load_row(list, GB_ROW_DEPTH + k, first))};
    }
    UNROLL for (int k = 0; k < 3; k++) {
        const edges edge = set->edge[k] = set_up_edges(job.tile, corners[k], corners[(k + 1) % 3]);
        set->rise[k] =
            job.samples == 1 ? vi_all(0) : (vi_abs(edge.step_x) + vi_abs(edge.step_y) + 3) >> 1;
    }
    lanes = lanes & ~misses_boxes(set, set->box);
    if (!vm_any(lanes)) return lanes;

    set->key = load_row(list, GB_ROW_KEY, first);
    set->depth = set_up_depth(job.tile, corners);
    if (job.plain) {
        set->depth.farthest = vf_saturate(set->depth.farthest);
        set->depth.nearest = vf_saturate(set->depth.nearest);
    }
    set_up_samples(job, set);
    return lanes;
}

#endif
