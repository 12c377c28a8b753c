// The rasterizer's paths with one triangle over all lanes, a stamp of pixels at a time. Both first
// list the places that are worth a test, and then run down that list, so that the loop that does
// the work has no branch for the CPU to mistake.
#ifndef GB_PIPELINE_3_RASTER_3_COVERAGE_STAMPS_H
#define GB_PIPELINE_3_RASTER_3_COVERAGE_STAMPS_H

#include "pipeline/3_raster/2_setup.h"
#include "pipeline/3_raster/4_depth.h"

enum { MIDDLING_SIDE = 24 };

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

// A middling triangle's two steps fit one word, and so does a pixel's place, as x | y << 16. One
// instruction then gives their product.
typedef struct short_steps {
    vi of_edge[3];
    vm fit;
} short_steps;

INLINE short_steps shorten_steps(const triangle_set *set) {
    short_steps steps;
    vi sizes = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        steps.of_edge[k] = vi_halves(set->edge[k].step_x, set->edge[k].step_y);
        sizes |= vi_abs(set->edge[k].step_x) | vi_abs(set->edge[k].step_y);
    }
    steps.fit = vi_less(sizes, vi_all(INT16_MAX + 1));
    return steps;
}

// An entry is the place of a stamp's corner, with its triangle's lane in the second byte, and the
// count of that triangle's earlier stamps in the fourth.
enum { ENTRY_PLACE = 0x00ff00ff, ENTRY_LANE_SHIFT = 8, ENTRY_COUNT_SHIFT = 24 };

// Each lane walks its own box, and lists the stamps whose best corners are inside all edges. `each`
// gets the lanes' counts, unless it is NULL.
INLINE uint32_t list_stamps(const triangle_set *set, const short_steps *steps, vm lanes,
                            int32_t *entries, vi *each) {
    vi best[3];
    UNROLL for (int k = 0; k < 3; k++) {
        const edges *edge = &set->edge[k];
        best[k] = edge->value + set->rise[k] + vi_max(edge->step_x, vi_all(0)) * (STAMP_WIDTH - 1) +
                  vi_max(edge->step_y, vi_all(0)) * (STAMP_HEIGHT - 1);
    }
    const tile_boxes box = set->box;
    const vi left = box.left & -STAMP_WIDTH, right = box.right & -STAMP_WIDTH;
    const vi to_next_row = left - right + (STAMP_HEIGHT << 16), width = right - left;
    const vi end = vi_where(lanes, (box.bottom + 1) << 16);
    vi place = left | vi_where(lanes, box.top & -STAMP_HEIGHT) << 16, columns = width;
    vi label = vi_lane_numbers() << ENTRY_LANE_SHIFT;
    uint32_t count = 0;
    do {
        vi any = vi_all(0);
        UNROLL for (int k = 0; k < 3; k++) any |= best[k] + vi_dot_halves(steps->of_edge[k], place);
        const vm touched = lanes & ~vi_is_negative(any);
        vi_store_packed(entries + count, touched, place | label);
        count += vm_count(touched);
        if (each) label += vi_where(touched, vi_all(1 << ENTRY_COUNT_SHIFT));
        const vm row_ends = vi_is_zero(columns);
        place += vi_select(row_ends, to_next_row, vi_all(STAMP_WIDTH));
        columns = vi_select(row_ends, width, columns - STAMP_WIDTH);
        lanes &= vi_less(place, end);
    } while (vm_any(lanes));
    if (each) *each = vi_shift_down(label, ENTRY_COUNT_SHIFT);
    return count;
}

// The lanes took turns. Later stages have less to do if each triangle's stamps follow each other.
INLINE uint32_t list_stamps_by_lane(const triangle_set *set, const short_steps *steps, vm lanes,
                                    int32_t *sorted) {
    static_assert(LANES == 1 || MOST_STAMPS / LANES <= UINT8_MAX, "a count is a byte");
    int32_t entries[MOST_STAMPS];
    vi each;
    const uint32_t count = list_stamps(set, steps, lanes, entries, &each);
    uint32_t starts[LANES];
    UNROLL for (uint32_t lane = 0, sum = 0; lane < LANES; sum += (uint32_t)LANE(each, lane), lane++)
        starts[lane] = sum;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t entry = (uint32_t)word_at(entries, (int32_t)i);
        sorted[starts[(entry >> ENTRY_LANE_SHIFT) % LANES] + (entry >> ENTRY_COUNT_SHIFT)] =
            (int32_t)entry;
    }
    return count;
}

INLINE void draw_middling(raster_job job, const triangle_set *set, const short_steps *steps,
                          vm lanes) {
    alignas(vi) int32_t places[MOST_STAMPS], stamps[MOST_STAMPS];
    uint8_t owners[MOST_STAMPS];
    const uint32_t count = LANES > 1 && !job.plain && job.queue->rules.translucent
                               ? list_stamps_by_lane(set, steps, lanes, places)
                               : list_stamps(set, steps, lanes, places, NULL);
    assert(count + LANES <= MOST_STAMPS);
    for (uint32_t i = 0; i < count; i += LANES) {
        const vi entries = vi_load(&places[i]);
        vi_store_bytes(&owners[i], entries >> ENTRY_LANE_SHIFT & (LANES - 1));
        vi_store(&stamps[i], GB_PIXEL_INDEX(entries & 255, entries >> 16 & 255));
        vi_store(&places[i], entries & ENTRY_PLACE);
    }
    for (size_t i = 0; i < count; i++) {
        const triangle one = pick_triangle(set, owners[i]);
        const vi pixels = (stamp_x() | stamp_y() << 16) + places[i];
        vi centre[3];
        UNROLL for (int k = 0; k < 3; k++) centre[k] =
            one.value[k] + vi_dot_halves(vi_all(LANE(steps->of_edge[k], one.lane)), pixels);
        draw_stamp(job, &one, stamps[i], vf_of(pixels & 0xffff), vf_of(pixels >> 16), centre);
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

// The most that a sample's depth differs from its pixel's centre's.
INLINE vf sample_margin(const depth_planes *plane) {
    return vf_abs(plane->step_x) * 0.5F + vf_abs(plane->step_y) * 0.5F;
}

// `direction` is 1 for the nearest, and -1 for the farthest.
INLINE corner_depths find_corners(const depth_planes *plane, vf x, vf y, float direction) {
    const vf last = vf_all(GB_BLOCK_SIDE - 1);
    return (corner_depths){plane->step_x *
                               (x + vf_where(vf_is_positive(plane->step_x * direction), last)),
                           y + vf_where(vf_is_positive(plane->step_y * direction), last),
                           sample_margin(plane) * direction};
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

INLINE gb_pixel_box box_in_lane(const triangle_set *set, int lane) {
    return (gb_pixel_box){LANE(set->box.left, lane), LANE(set->box.top, lane),
                          LANE(set->box.right, lane), LANE(set->box.bottom, lane)};
}

INLINE void draw_large(raster_job job, const triangle_set *set, int lane) {
    const triangle one = pick_triangle(set, lane);
    const gb_pixel_box box = box_in_lane(set, lane);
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
