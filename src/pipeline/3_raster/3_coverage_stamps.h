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
INLINE void queue_winners(raster_job job, int32_t at, int32_t key, const vm *covered,
                          const vf *depth) {
    stamp_queue *queue = job.queue;
    const gb_layer *front = &job.tile->front;
    const uint32_t end = *job.queued;
    vm any = vm_none();
    for (size_t s = 0, i = (size_t)end * job.samples; s < job.samples; s++, i++) {
        const size_t sample = (size_t)at + s * GB_SAMPLE_PLANE;
        const vm wins =
            covered[s] & is_in_front(depth[s], vi_all(key), vf_load(&front->depth[sample]),
                                     vi_load(&front->key[sample]));
        queue->covered[i] = wins;
        queue->depth[i] = depth[s];
        any |= wins;
    }
    queue->places[end] = at;
    queue->keys[end] = key;
    *job.queued = end + vm_any(any);
    if (*job.queued * job.samples < QUEUED_VECTORS) return;
    queue->count = *job.queued;
    gb_finish_stamps(queue);
    *job.queued = 0;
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
    vf depth[GB_MAX_SAMPLES];
    for (uint32_t s = 0; s < job.samples; s++) {
        depth[s] = hold_depth(
            &one->depth,
            job.samples == 1 ? at_centre : at_centre + LANE(one->set->depth_offsets[s], one->lane));
        if (job.plain) {
            test_depth(&job.tile->front, (size_t)at + s * GB_SAMPLE_PLANE, covered[s], depth[s],
                       vi_all(one->key));
        } else if (!job.usual) {
            job.queue->covered[job.queue->count * job.samples + s] = covered[s];
            job.queue->depth[job.queue->count * job.samples + s] = depth[s];
        }
    }
    if (job.plain) return;
    if (job.usual)
        queue_winners(job, at, one->key, covered, depth);
    else
        gb_queue_stamp(job.queue, at, one->key);
}

// ---- Middling triangles: every stamp of the box

enum {
    MOST_STAMPS = LANES * (MIDDLING_SIDE / STAMP_WIDTH + 2) * (MIDDLING_SIDE / STAMP_HEIGHT + 2)
};

// Each lane walks its own box. An entry is lane | x << 8 | y << 16 | n << 24, for the lane's nth
// stamp. `each` gets the lanes' counts.
INLINE uint32_t list_stamps(const triangle_set *set, vm lanes, int32_t *entries, vi *each) {
    const tile_boxes box = set->box;
    const vi left = box.left & -STAMP_WIDTH;
    vi x = left, y = box.top & -STAMP_HEIGHT;
    uint32_t count = 0;
    *each = vi_all(0);
    do {
        const tile_boxes stamp = {x, y, x + (STAMP_WIDTH - 1), y + (STAMP_HEIGHT - 1)};
        const vm touched = lanes & ~misses_boxes(set, stamp);
        vi_store_packed(entries + count, touched,
                        vi_lane_numbers() | x << 8 | y << 16 | vi_shift_up(*each, 24));
        *each = vi_count_up(touched, *each);
        count += vm_count(touched);
        const vm row_goes_on = vi_less(stamp.right, box.right);
        lanes &= row_goes_on | vi_less(stamp.bottom, box.bottom);
        x = vi_select(row_goes_on, x + STAMP_WIDTH, left);
        y = vi_select(row_goes_on, y, y + STAMP_HEIGHT);
    } while (vm_any(lanes));
    return count;
}

// The lanes took turns. Later stages have less to do if each triangle's stamps follow each other.
INLINE void sort_by_lane(const int32_t *entries, uint32_t count, vi each, int32_t *sorted) {
    uint32_t starts[LANES];
    UNROLL for (uint32_t lane = 0, sum = 0; lane < LANES; sum += (uint32_t)LANE(each, lane), lane++)
        starts[lane] = sum;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t entry = (uint32_t)word_at(entries, (int32_t)i);
        sorted[starts[entry % LANES] + (entry >> 24)] = (int32_t)entry;
    }
}

INLINE void draw_middling(raster_job job, const triangle_set *set, vm lanes) {
    int32_t listed[MOST_STAMPS], sorted[MOST_STAMPS];
    vi each;
    const uint32_t count = list_stamps(set, lanes, listed, &each);
    assert(count + LANES <= MOST_STAMPS);
    const bool sorts = !job.plain && job.queue->rules.translucent;
    if (sorts) sort_by_lane(listed, count, each, sorted);
    const int32_t *entries = sorts ? sorted : listed;
    for (uint32_t i = 0; i < count; i++) {
        const int32_t entry = word_at(entries, (int32_t)i);
        const int32_t left = entry >> 8 & 255, top = entry >> 16 & 255;
        const triangle one = pick_triangle(set, entry & (LANES - 1));
        const vi x = stamp_x() + left, y = stamp_y() + top;
        vi centre[3];
        UNROLL for (int k = 0; k < 3; k++) centre[k] =
            one.value[k] + one.step_x[k] * x + one.step_y[k] * y;
        draw_stamp(job, &one, GB_PIXEL_INDEX(left, top), vf_of(x), vf_of(y), centre);
    }
}

// ---- Large triangles: the blocks that the edges and the blocks' depths leave

// A word for each row of the tile's blocks, with a bit for each block.
typedef struct block_set {
    uint16_t touched[GB_TILE_BLOCKS], filled[GB_TILE_BLOCKS];
    int32_t corner_values[3][GB_TILE_BLOCKS * GB_TILE_BLOCKS]; // at each block's first pixel
} block_set;

// The depths at a vector of blocks' nearest corners, or at their farthest, a row at a time.
typedef struct corner_depths {
    vf across; // what the corner's x adds
    vf y;
    vf margin; // for the samples around a pixel's centre
} corner_depths;

// `direction` is 1 for the nearest, and -1 for the farthest.
INLINE corner_depths find_corners(const depth_planes *plane, vf x, vf y, float direction) {
    const vf last = vf_all(GB_BLOCK_SIDE - 1);
    return (corner_depths){
        plane->step_x * (x + vf_where(vf_is_positive(plane->step_x * direction), last)),
        y + vf_where(vf_is_positive(plane->step_y * direction), last),
        (vf_abs(plane->step_x) * 0.5F + vf_abs(plane->step_y) * 0.5F) * direction};
}

// As centre_depth. Rounding keeps every step monotonic, so no sample in between can pass a corner.
INLINE vf next_corner_depth(raster_job job, const depth_planes *plane, corner_depths *corners) {
    const vf depth = plane->value + plane->step_y * corners->y + corners->across;
    corners->y += (float)GB_BLOCK_SIDE;
    return hold_depth(plane, job.samples > 1 ? depth + corners->margin : depth);
}

// Takes a vector of block columns down the box. A block is touched if its best corner is inside
// each edge, and not behind the block's depth. It is filled if its worst corner is inside too, and
// if the triangle is opaque it then hides what follows.
INLINE void find_blocks(raster_job job, const triangle *one, gb_pixel_box box, int32_t column,
                        block_set *blocks) {
    const int32_t last = GB_BLOCK_SIDE - 1, top = box.top & -GB_BLOCK_SIDE;
    const bool uses_depth = job.usual && job.batch->settings->culls_hidden;
    const vi x = (vi_lane_numbers() + column) * GB_BLOCK_SIDE;
    const vi outside_box = (x + last - box.left) | (box.right - x);
    vi values[3], to_most[3], to_least[3];
    UNROLL for (int k = 0; k < 3; k++) {
        const vi step_x = vi_all(one->step_x[k]), step_y = vi_all(one->step_y[k]);
        const vi rise = vi_all(job.samples == 1 ? 0 : LANE(one->set->rise[k], one->lane));
        values[k] = one->value[k] + step_x * x + step_y * top;
        to_most[k] = (vi_max(step_x, vi_all(0)) + vi_max(step_y, vi_all(0))) * last + rise;
        to_least[k] = (step_x + step_y) * last - to_most[k];
    }
    corner_depths nearest = find_corners(&one->depth, vf_of(x), vf_all((float)top), 1);
    corner_depths farthest = find_corners(&one->depth, vf_of(x), vf_all((float)top), -1);
    for (int32_t row = box.top >> 2; row <= box.bottom >> 2; row++) {
        float *block_depths = &job.tile->block_depth[row * GB_TILE_BLOCKS + column];
        vi most = outside_box, least = outside_box;
        UNROLL for (int k = 0; k < 3; k++) {
            vi_store(&blocks->corner_values[k][row * GB_TILE_BLOCKS + column], values[k]);
            most |= values[k] + to_most[k];
            least |= values[k] + to_least[k];
            values[k] += one->step_y[k] * GB_BLOCK_SIDE;
        }
        vm missed = vi_is_negative(most);
        const vm crossed = vi_is_negative(least);
        if (uses_depth) {
            const vf depth = vf_load(block_depths);
            missed |= vf_less(next_corner_depth(job, &one->depth, &nearest), depth);
            if (job.plain)
                vf_store(block_depths,
                         vf_select(crossed, depth,
                                   vf_max(depth, next_corner_depth(job, &one->depth, &farthest))));
        }
        blocks->touched[row] |= (uint16_t)(vm_bits(vm_not(missed)) << column);
        blocks->filled[row] |= (uint16_t)(vm_bits(vm_not(crossed)) << column);
    }
}

// A block that is filled needs no test of the edges.
INLINE void draw_block(raster_job job, const triangle *one, const block_set *blocks, uint32_t block,
                       bool filled) {
    static const float corners[GB_TILE_BLOCKS] = {0,  4,  8,  12, 16, 20, 24, 28,
                                                  32, 36, 40, 44, 48, 52, 56, 60};
    for (int32_t pixel = 0; pixel < GB_BLOCK_PIXELS; pixel += LANES) {
        const vi x = stamp_x() + pixel % GB_BLOCK_SIDE, y = stamp_y() + pixel / GB_BLOCK_SIDE;
        vi centre[3];
        UNROLL for (int k = 0; k < 3; k++) {
            centre[k] = blocks->corner_values[k][block] + (one->step_x[k] * x + one->step_y[k] * y);
        }
        draw_stamp(job, one, (int32_t)block * GB_BLOCK_PIXELS + pixel,
                   vf_of(x) + corners[block % GB_TILE_BLOCKS],
                   vf_of(y) + corners[block / GB_TILE_BLOCKS], filled ? NULL : centre);
    }
}

INLINE uint64_t four_rows(const uint16_t *rows) {
    return rows[0] | (uint64_t)rows[1] << 16 | (uint64_t)rows[2] << 32 | (uint64_t)rows[3] << 48;
}

INLINE void draw_large(raster_job job, const triangle_set *set, int lane) {
    const triangle one = pick_triangle(set, lane);
    const gb_pixel_box box = {LANE(set->box.left, lane), LANE(set->box.top, lane),
                              LANE(set->box.right, lane), LANE(set->box.bottom, lane)};
    block_set blocks;
    memset(blocks.touched, 0, sizeof blocks.touched);
    memset(blocks.filled, 0, sizeof blocks.filled);
    for (int32_t column = box.left >> 2 & -LANES; column <= box.right >> 2; column += LANES)
        find_blocks(job, &one, box, column, &blocks);
    for (uint32_t word = (uint32_t)box.top >> 4; word <= (uint32_t)box.bottom >> 4; word++) {
        const uint64_t touched = four_rows(&blocks.touched[4 * (size_t)word]);
        // A few filled ones are not worth a loop of their own.
        uint64_t filled = touched & four_rows(&blocks.filled[4 * (size_t)word]);
        if (!job.usual || __builtin_popcountll(filled) < 8) filled = 0;
        for (uint64_t left = touched ^ filled; left; left &= left - 1)
            draw_block(job, &one, &blocks, 64 * word + (uint32_t)__builtin_ctzll(left), false);
        for (uint64_t left = filled; left; left &= left - 1)
            draw_block(job, &one, &blocks, 64 * word + (uint32_t)__builtin_ctzll(left), true);
    }
}

#endif
