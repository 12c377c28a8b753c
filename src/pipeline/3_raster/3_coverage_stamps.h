// The rasterizer's paths with one triangle over all lanes, a stamp of pixels at a time. Both first
// list the places that are worth a test, and then run down that list, so that the loop that does
// the work has no branch for the CPU to mistake.
#ifndef GB_PIPELINE_3_RASTER_3_COVERAGE_STAMPS_H
#define GB_PIPELINE_3_RASTER_3_COVERAGE_STAMPS_H

#include "pipeline/3_raster/2_setup.h"
#include "pipeline/3_raster/4_depth.h"

enum { MIDDLING_SIDE = 12 };

// One of the set's triangles.
typedef struct triangle {
    const triangle_set *set;
    int lane;
    int32_t value[3], step_x[3], step_y[3];
    depth_planes depth;
    int32_t key;
} triangle;

INLINE triangle pick_triangle(const triangle_set *set, int i) {
    const depth_planes *depth = &set->depth;
    triangle one = {
        .set = set,
        .lane = i,
        .depth = {vf_all(LANE(depth->value, i)), vf_all(LANE(depth->step_x, i)),
                  vf_all(LANE(depth->step_y, i)), vf_all(LANE(depth->farthest, i)),
                  vf_all(LANE(depth->nearest, i))},
        .key = LANE(set->key, i),
    };
    UNROLL for (int k = 0; k < 3; k++) {
        one.value[k] = LANE(set->edge[k].value, i);
        one.step_x[k] = LANE(set->edge[k].step_x, i);
        one.step_y[k] = LANE(set->edge[k].step_y, i);
    }
    return one;
}

INLINE vm covered_at(raster_job job, const triangle *one, const vi centre[3], uint32_t sample) {
    vi any = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        any |= centre[k] + (job.samples == 1 ? 0 : LANE(one->set->offsets[sample][k], one->lane));
    }
    return vm_not(vi_is_negative(any));
}

// Queues a stamp of the usual kind if it has a sample in front, without a branch on that.
INLINE void queue_winners(raster_job job, int32_t at, int32_t key) {
    stamp_queue *queue = job.queue;
    const gb_layer *front = &job.tile->front;
    const uint32_t end = queue->count;
    vm any = vm_none();
    for (size_t s = 0, i = (size_t)end * job.samples; s < job.samples; s++, i++) {
        const size_t sample = (size_t)at + s * GB_SAMPLE_PLANE;
        queue->covered[i] &=
            is_in_front(queue->depth[i], vi_all(key), vf_load(&front->depth[sample]),
                        vi_load(&front->key[sample]));
        any |= queue->covered[i];
    }
    queue->places[end] = at;
    queue->keys[end] = key;
    queue->count = end + vm_any(any);
    if (queue->count * job.samples == QUEUED_VECTORS) gb_finish_stamps(queue);
}

// The stamp that starts at index `at`, with its pixels and the edges' values at their centres.
// Those are NULL where the triangle is known to fill it.
INLINE void draw_stamp(raster_job job, const triangle *one, int32_t at, vf x, vf y,
                       const vi centre[3]) {
    vm covered[GB_MAX_SAMPLES], any_covered = vm_none();
    for (uint32_t s = 0; s < job.samples; s++) {
        covered[s] = centre ? covered_at(job, one, centre, s) : vm_all();
        any_covered |= covered[s];
    }
    // With wide vectors the test itself is cheaper than a branch around it.
    if (!(LANES > 4 && job.usual) && !vm_any(any_covered)) return;
    const vf at_centre = centre_depth(&one->depth, x, y);
    for (uint32_t s = 0; s < job.samples; s++) {
        const vf depth = hold_depth(
            &one->depth,
            job.samples == 1 ? at_centre : at_centre + LANE(one->set->depth_offsets[s], one->lane));
        if (job.plain) {
            test_depth(&job.tile->front, (size_t)at + s * GB_SAMPLE_PLANE, covered[s], depth,
                       vi_all(one->key));
        } else {
            job.queue->covered[job.queue->count * job.samples + s] = covered[s];
            job.queue->depth[job.queue->count * job.samples + s] = depth;
        }
    }
    if (job.plain) return;
    if (job.usual)
        queue_winners(job, at, one->key);
    else
        gb_queue_stamp(job.queue, at, one->key);
}

// ---- Middling triangles: every stamp of the box

enum {
    MOST_STAMPS = LANES * (MIDDLING_SIDE / STAMP_WIDTH + 2) * (MIDDLING_SIDE / STAMP_HEIGHT + 2)
};

// Each lane walks its own box. An entry is lane | x << 8 | y << 16.
INLINE uint32_t list_stamps(const triangle_set *set, vm lanes, int32_t *entries) {
    const tile_boxes box = set->box;
    const vi left = box.left & -STAMP_WIDTH;
    vi x = left, y = box.top & -STAMP_HEIGHT;
    uint32_t count = 0;
    do {
        const tile_boxes stamp = {x, y, x + (STAMP_WIDTH - 1), y + (STAMP_HEIGHT - 1)};
        const vm touched = lanes & ~misses_boxes(set, stamp);
        vi_store_packed(entries + count, touched, vi_lane_numbers() | x << 8 | y << 16);
        count += vm_count(touched);
        const vm row_goes_on = vi_less(stamp.right, box.right);
        lanes &= row_goes_on | vi_less(stamp.bottom, box.bottom);
        x = vi_select(row_goes_on, x + STAMP_WIDTH, left);
        y = vi_select(row_goes_on, y, y + STAMP_HEIGHT);
    } while (vm_any(lanes));
    return count;
}

INLINE void draw_middling(raster_job job, const triangle_set *set, vm lanes) {
    int32_t entries[MOST_STAMPS];
    const uint32_t count = list_stamps(set, lanes, entries);
    assert(count + LANES <= MOST_STAMPS);
    for (uint32_t i = 0; i < count; i++) {
        const int32_t left = entries[i] >> 8 & 255, top = entries[i] >> 16;
        const triangle one = pick_triangle(set, entries[i] & (LANES - 1));
        const vi x = stamp_x() + left, y = stamp_y() + top;
        vi centre[3];
        UNROLL for (int k = 0; k < 3; k++) centre[k] =
            one.value[k] + one.step_x[k] * x + one.step_y[k] * y;
        draw_stamp(job, &one, GB_PIXEL_INDEX(left, top), vf_of(x), vf_of(y), centre);
    }
}

// ---- Large triangles: the blocks that the edges and the blocks' depths leave

typedef struct block_list {
    // Those that an edge passes through, and those that the triangle fills.
    int32_t crossed[GB_TILE_BLOCKS * GB_TILE_BLOCKS + LANES],
        filled[GB_TILE_BLOCKS * GB_TILE_BLOCKS + LANES];
    int32_t corner_values[3][GB_TILE_BLOCKS * GB_TILE_BLOCKS]; // at each block's first pixel
    uint32_t crossed_count, filled_count;
} block_list;

// The depth at a block's nearest corner, or with `direction` -1 at its farthest. Rounding keeps
// every step monotonic, so no sample in between can pass either.
INLINE vf corner_depth(raster_job job, const triangle *one, vf x, vf y, float direction) {
    const depth_planes *plane = &one->depth;
    const vf last = vf_all(GB_BLOCK_SIDE - 1);
    vf depth = centre_depth(plane, x + vf_where(vf_is_positive(plane->step_x * direction), last),
                            y + vf_where(vf_is_positive(plane->step_y * direction), last));
    if (job.samples > 1)
        depth += (vf_abs(plane->step_x) * 0.5F + vf_abs(plane->step_y) * 0.5F) * direction;
    return hold_depth(plane, depth);
}

// Returns the blocks in which the triangle may show. If it is opaque, those that it fills hide what
// follows.
INLINE vm test_block_depths(raster_job job, const triangle *one, int32_t first, vf x, vf y,
                            vm filled) {
    const vf block_depth = vf_load(&job.tile->block_depth[first]);
    if (job.plain)
        vf_store(
            &job.tile->block_depth[first],
            vf_select(filled, vf_max(block_depth, corner_depth(job, one, x, y, -1)), block_depth));
    return vf_less_equal(block_depth, corner_depth(job, one, x, y, 1));
}

// Takes a vector of block columns down the box.
INLINE void list_blocks(raster_job job, const triangle *one, gb_pixel_box box, int32_t column,
                        block_list *list) {
    const int32_t last = GB_BLOCK_SIDE - 1;
    const bool uses_depth = job.usual && job.batch->settings->culls_hidden;
    const vi columns = vi_lane_numbers() + column, x = columns * GB_BLOCK_SIDE;
    const vi outside_box = (x + last - box.left) | (box.right - x);
    vi values[3], to_most[3], to_least[3];
    UNROLL for (int k = 0; k < 3; k++) {
        const vi step_x = vi_all(one->step_x[k]), step_y = vi_all(one->step_y[k]);
        const vi rise = vi_all(job.samples == 1 ? 0 : LANE(one->set->rise[k], one->lane));
        values[k] = one->value[k] + step_x * x + step_y * (box.top & -GB_BLOCK_SIDE);
        to_most[k] = (vi_max(step_x, vi_all(0)) + vi_max(step_y, vi_all(0))) * last + rise;
        to_least[k] = (step_x + step_y) * last - to_most[k];
    }
    uint32_t crossed_count = list->crossed_count, filled_count = list->filled_count;
    for (int32_t row = box.top >> 2; row <= box.bottom >> 2; row++) {
        const int32_t first = row * GB_TILE_BLOCKS + column;
        vi most = outside_box, least = outside_box;
        UNROLL for (int k = 0; k < 3; k++) {
            vi_store(&list->corner_values[k][first], values[k]);
            most |= values[k] + to_most[k];
            least |= values[k] + to_least[k];
            values[k] += one->step_y[k] * GB_BLOCK_SIDE;
        }
        const vm filled = vm_not(vi_is_negative(least));
        vm touched = vm_not(vi_is_negative(most));
        if (uses_depth)
            touched &= test_block_depths(job, one, first, vf_of(x),
                                         vf_of(vi_all(row * GB_BLOCK_SIDE)), filled);
        vi_store_packed(list->crossed + crossed_count, touched & ~filled,
                        vi_lane_numbers() + first);
        vi_store_packed(list->filled + filled_count, touched & filled, vi_lane_numbers() + first);
        crossed_count += vm_count(touched & ~filled);
        filled_count += vm_count(touched & filled);
    }
    list->crossed_count = crossed_count;
    list->filled_count = filled_count;
}

INLINE void draw_blocks(raster_job job, const triangle *one, const block_list *list, bool filled) {
    static const float corners[GB_TILE_BLOCKS] = {0,  4,  8,  12, 16, 20, 24, 28,
                                                  32, 36, 40, 44, 48, 52, 56, 60};
    for (uint32_t i = 0, count = filled ? list->filled_count : list->crossed_count; i < count;
         i++) {
        const uint32_t block = (uint32_t)(filled ? list->filled : list->crossed)[i];
        for (int32_t pixel = 0; pixel < GB_BLOCK_PIXELS; pixel += LANES) {
            const vi x = stamp_x() + pixel % GB_BLOCK_SIDE, y = stamp_y() + pixel / GB_BLOCK_SIDE;
            vi centre[3];
            UNROLL for (int k = 0; k < 3; k++) {
                centre[k] =
                    list->corner_values[k][block] + (one->step_x[k] * x + one->step_y[k] * y);
            }
            draw_stamp(job, one, (int32_t)block * GB_BLOCK_PIXELS + pixel,
                       vf_of(x) + corners[block % GB_TILE_BLOCKS],
                       vf_of(y) + corners[block / GB_TILE_BLOCKS], filled ? NULL : centre);
        }
    }
}

INLINE void draw_large(raster_job job, const triangle_set *set, int lane) {
    const triangle one = pick_triangle(set, lane);
    const gb_pixel_box box = {LANE(set->box.left, lane), LANE(set->box.top, lane),
                              LANE(set->box.right, lane), LANE(set->box.bottom, lane)};
    block_list list;
    list.crossed_count = list.filled_count = 0;
    for (int32_t column = box.left >> 2 & -LANES; column <= box.right >> 2; column += LANES)
        list_blocks(job, &one, box, column, &list);
    draw_blocks(job, &one, &list, true);
    draw_blocks(job, &one, &list, false);
}

#endif
