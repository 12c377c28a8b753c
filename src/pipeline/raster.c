// The rasterizer: which samples of the tile does each triangle cover? There are three ways to ask,
// by the size of its box. Tiny triangles take a lane each. Middling ones test every stamp of the
// box. Large ones first find the blocks that their edges leave, so a sliver costs its length.
//
// The rule: all three read the same edge functions and depth plane (setup.h), so they agree on
// every sample.
#include "pipeline/depth.h"
#include "pipeline/setup.h"

enum { TINY_SIDE = 2, MIDDLING_SIDE = 12 };

// A vector of triangles, set up for the tile.
typedef struct tile_triangles {
    edges edge[3];
    depth_planes depth;
    vi key;
    vi left, top, right, bottom;
    vi offsets[GB_MAX_SAMPLES][3]; // of each edge, at each sample
} tile_triangles;

// The constants of the loops below. Where the first two are literal, those become tight.
typedef struct raster_job {
    uint32_t samples;
    bool plain;
    const gb_batch *batch;
    gb_tile *tile;
    sample_rules *rules;
} raster_job;

// ---- Setup

INLINE vi load_row(gb_triangle_list list, size_t row, uint32_t first) {
    return vi_load(list.rows + row * list.stride + first);
}

// Returns the triangles whose box reaches the tile.
INLINE vm set_up_boxes(const gb_tile *tile, gb_triangle_list list, uint32_t first,
                       tile_triangles *set) {
    const vi low = load_row(list, GB_ROW_FIRST_PIXEL, first);
    const vi high = load_row(list, GB_ROW_LAST_PIXEL, first);
    set->left = vi_max((low & 0xffff) - tile->x, vi_all(tile->area.left));
    set->top = vi_max((low >> 16) - tile->y, vi_all(tile->area.top));
    set->right = vi_min((high & 0xffff) - tile->x, vi_all(tile->area.right));
    set->bottom = vi_min((high >> 16) - tile->y, vi_all(tile->area.bottom));
    return vm_first(list.count - first) &
           ~vi_is_negative((set->right - set->left) | (set->bottom - set->top));
}

// The most that an edge's value rises from a pixel's centre to one of its samples.
INLINE vi sample_rise(raster_job job, vi step_x, vi step_y) {
    if (job.samples == 1) return vi_all(0);
    return (vi_max(step_x, -step_x) + vi_max(step_y, -step_y) + 3) >> 1;
}

// The triangles that have an edge with the whole box outside it.
INLINE vm misses_box(raster_job job, const tile_triangles *set) {
    vi any = vi_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        const edges *edge = &set->edge[k];
        const vi x = vi_select(vi_is_negative(edge->step_x), set->left, set->right);
        const vi y = vi_select(vi_is_negative(edge->step_y), set->top, set->bottom);
        any |= edge->value + edge->step_x * x + edge->step_y * y +
               sample_rise(job, edge->step_x, edge->step_y);
    }
    return vi_is_negative(any);
}

// Returns the triangles that may still cover a sample.
INLINE vm set_up(raster_job job, gb_triangle_list list, uint32_t first, vm lanes,
                 tile_triangles *set) {
    screen_points corners[3];
    UNROLL for (size_t k = 0; k < 3; k++) {
        corners[k] = (screen_points){load_row(list, GB_ROW_X + k, first),
                                     load_row(list, GB_ROW_Y + k, first),
                                     vf_of_bits(load_row(list, GB_ROW_DEPTH + k, first))};
    }
    UNROLL for (int k = 0; k < 3; k++) {
        set->edge[k] = set_up_edges(job.tile, corners[k], corners[(k + 1) % 3]);
    }
    lanes = lanes & ~misses_box(job, set);
    if (!vm_any(lanes)) return lanes;

    set->key = load_row(list, GB_ROW_KEY, first);
    set->depth = set_up_depth(job.tile, corners);
    if (job.plain) {
        set->depth.farthest = vf_saturate(set->depth.farthest);
        set->depth.nearest = vf_saturate(set->depth.nearest);
    }
    for (uint32_t s = 0; job.samples > 1 && s < job.samples; s++)
        UNROLL for (int k = 0; k < 3; k++) {
            set->offsets[s][k] = edge_offset(&set->edge[k], job.batch->pass->sample_offsets[s]);
        }
    return lanes;
}

INLINE vf depth_at_sample(raster_job job, const depth_planes *plane, vi x, vi y, uint32_t sample) {
    if (job.samples == 1) return depth_at(plane, vf_of(x), vf_of(y));
    const int32_t *offset = job.batch->pass->sample_offsets[sample];
    return depth_at(plane, vf_of(x) + (float)offset[0] / 16, vf_of(y) + (float)offset[1] / 16);
}

// ---- Tiny triangles

// Covered samples, which wait for the depth test.
typedef struct sample_queue {
    int32_t places[LANES * (TINY_SIDE * TINY_SIDE * GB_MAX_SAMPLES + 1)];
    int32_t depths[LANES * (TINY_SIDE * TINY_SIDE * GB_MAX_SAMPLES + 1)];
    int32_t keys[LANES * (TINY_SIDE * TINY_SIDE * GB_MAX_SAMPLES + 1)];
} sample_queue;

// Returns the queue's new length.
INLINE uint32_t queue_pixel(raster_job job, const tile_triangles *set, vi x, vi y, vm lanes,
                            sample_queue *queue, uint32_t count) {
    vi centre[3];
    UNROLL for (int k = 0; k < 3; k++) {
        centre[k] = set->edge[k].value + set->edge[k].step_x * x + set->edge[k].step_y * y;
    }
    for (uint32_t s = 0; s < job.samples; s++) {
        vi any = vi_all(0);
        UNROLL for (int k = 0; k < 3; k++) {
            any |= job.samples == 1 ? centre[k] : centre[k] + set->offsets[s][k];
        }
        const vm covered = lanes & ~vi_is_negative(any);
        vi_store_packed(&queue->places[count], covered,
                        GB_PIXEL_INDEX(x, y) + (int32_t)s * GB_SAMPLE_PLANE);
        vi_store_packed(&queue->depths[count], covered,
                        vi_of_bits(depth_at_sample(job, &set->depth, x, y, s)));
        vi_store_packed(&queue->keys[count], covered, set->key);
        count += vm_count(covered);
    }
    return count;
}

INLINE void draw_tiny(raster_job job, const tile_triangles *set, vm lanes) {
    sample_queue queue;
    uint32_t count = 0;
    UNROLL for (int32_t i = 0; i < TINY_SIDE * TINY_SIDE; i++) {
        const vi x = set->left + i % TINY_SIDE, y = set->top + i / TINY_SIDE;
        const vm in_box = lanes & ~vi_is_negative((set->right - x) | (set->bottom - y));
        if (LANES > 4 || vm_any(in_box)) count = queue_pixel(job, set, x, y, in_box, &queue, count);
    }
    for (uint32_t i = 0; i < count; i++)
        test_one_depth(&job.tile->front, (size_t)queue.places[i], queue.depths[i], queue.keys[i]);
}

// ---- One triangle over the lanes

typedef struct triangle {
    const tile_triangles *set;
    int lane;
    int32_t step_x[3], step_y[3];
    vi first_stamp[3]; // the edges' values there
    depth_planes depth;
    int32_t key;
    gb_pixel_box box;
} triangle;

INLINE triangle spread_triangle(const tile_triangles *set, int i) {
    const depth_planes *depth = &set->depth;
    triangle one = {
        .set = set,
        .lane = i,
        .depth = {vf_all(LANE(depth->value, i)), vf_all(LANE(depth->step_x, i)),
                  vf_all(LANE(depth->step_y, i)), vf_all(LANE(depth->farthest, i)),
                  vf_all(LANE(depth->nearest, i))},
        .key = LANE(set->key, i),
        .box = {LANE(set->left, i), LANE(set->top, i), LANE(set->right, i), LANE(set->bottom, i)},
    };
    UNROLL for (int k = 0; k < 3; k++) {
        one.step_x[k] = LANE(set->edge[k].step_x, i);
        one.step_y[k] = LANE(set->edge[k].step_y, i);
        one.first_stamp[k] =
            LANE(set->edge[k].value, i) + stamp_x() * one.step_x[k] + stamp_y() * one.step_y[k];
    }
    return one;
}

INLINE void draw_stamp(raster_job job, const triangle *one, int32_t x, int32_t y) {
    vi centre[3];
    UNROLL for (int k = 0; k < 3; k++) {
        centre[k] = one->first_stamp[k] + (one->step_x[k] * x + one->step_y[k] * y);
    }
    stamp_samples stamp;
    vm any_covered = vm_none();
    for (uint32_t s = 0; s < job.samples; s++) {
        vi any = vi_all(0);
        UNROLL for (int k = 0; k < 3; k++) {
            any |=
                job.samples == 1 ? centre[k] : centre[k] + LANE(one->set->offsets[s][k], one->lane);
        }
        stamp.covered[s] = vm_not(vi_is_negative(any));
        any_covered |= stamp.covered[s];
    }
    // With wide vectors and one sample, the test is cheaper than a branch that is often mistaken.
    if (!(LANES > 4 && job.samples == 1 && job.plain) && !vm_any(any_covered)) return;
    for (uint32_t s = 0; s < job.samples; s++) {
        stamp.depth[s] = depth_at_sample(job, &one->depth, stamp_x() + x, stamp_y() + y, s);
        if (job.plain)
            test_depth(&job.tile->front, (size_t)GB_PIXEL_INDEX(x, y) + s * GB_SAMPLE_PLANE,
                       stamp.covered[s], stamp.depth[s], vi_all(one->key));
    }
    if (job.plain) return;
    stamp.x = x;
    stamp.y = y;
    stamp.key = one->key;
    gb_test_samples(job.batch, job.rules, &stamp);
}

INLINE void draw_middling(raster_job job, const triangle *one) {
    for (int32_t y = one->box.top & -STAMP_HEIGHT; y <= one->box.bottom; y += STAMP_HEIGHT)
        for (int32_t x = one->box.left & -STAMP_WIDTH; x <= one->box.right; x += STAMP_WIDTH)
            draw_stamp(job, one, x, y);
}

// Lists the blocks of the box that no edge has wholly outside, as x | y << 8. Returns how many.
INLINE uint32_t list_blocks(raster_job job, const triangle *one, int32_t *blocks) {
    const int32_t last = GB_BLOCK_SIDE - 1;
    uint32_t count = 0;
    for (int32_t first = one->box.left & -(LANES * GB_BLOCK_SIDE); first <= one->box.right;
         first += LANES * GB_BLOCK_SIDE) {
        const vi x = vi_lane_numbers() * GB_BLOCK_SIDE + first;
        const vi outside_box = (x + last - one->box.left) | (one->box.right - x);
        int32_t y = one->box.top & -GB_BLOCK_SIDE;
        vi greatest[3];
        UNROLL for (int k = 0; k < 3; k++) {
            const int32_t step_x = one->step_x[k], step_y = one->step_y[k];
            greatest[k] = (x + (step_x > 0 ? last : 0)) * step_x +
                          ((y + (step_y > 0 ? last : 0)) * step_y +
                           LANE(one->set->edge[k].value, one->lane)) +
                          sample_rise(job, vi_all(step_x), vi_all(step_y));
        }
        for (; y <= one->box.bottom; y += GB_BLOCK_SIDE) {
            const vm touched =
                vm_not(vi_is_negative(greatest[0] | greatest[1] | greatest[2] | outside_box));
            vi_store_packed(blocks + count, touched, x | y << 8);
            count += vm_count(touched);
            UNROLL for (int k = 0; k < 3; k++) greatest[k] += one->step_y[k] * GB_BLOCK_SIDE;
        }
    }
    return count;
}

INLINE void draw_large(raster_job job, const triangle *one) {
    int32_t blocks[GB_TILE_BLOCKS * GB_TILE_BLOCKS + LANES];
    const uint32_t count = list_blocks(job, one, blocks);
    for (uint32_t i = 0; i < count; i++)
        for (int32_t lane = 0; lane < GB_BLOCK_PIXELS; lane += LANES)
            draw_stamp(job, one, (blocks[i] & 0xfc) + lane % GB_BLOCK_SIDE,
                       (blocks[i] >> 8 & 0xfc) + lane / GB_BLOCK_SIDE);
}

// ---- The list

INLINE void draw_set(raster_job job, const tile_triangles *set, vm lanes) {
    const vi longer_side = vi_max(set->right - set->left, set->bottom - set->top);
    const vm tiny = job.plain ? lanes & vi_less(longer_side, vi_all(TINY_SIDE)) : vm_none();
    const vm middling = lanes & vi_less(longer_side, vi_all(MIDDLING_SIDE));
    if (vm_any(tiny)) draw_tiny(job, set, tiny);
    if (!job.plain) gb_prepare_cutouts(job.batch, job.rules, set->key, lanes);
    for (uint32_t waiting = vm_bits(middling & ~tiny); waiting; waiting &= waiting - 1) {
        const triangle one = spread_triangle(set, lowest_bit(waiting));
        if (!job.plain) job.rules->slot = (uint32_t)one.lane;
        draw_middling(job, &one);
    }
    for (uint32_t waiting = vm_bits(lanes & ~middling); waiting; waiting &= waiting - 1) {
        const triangle one = spread_triangle(set, lowest_bit(waiting));
        if (!job.plain) job.rules->slot = (uint32_t)one.lane;
        draw_large(job, &one);
    }
}

INLINE void draw_list(raster_job job, gb_triangle_list list) {
    for (uint32_t first = 0; first < list.count; first += LANES) {
        tile_triangles set;
        vm lanes = set_up_boxes(job.tile, list, first, &set);
        if (vm_any(lanes)) lanes = set_up(job, list, first, lanes, &set);
        if (vm_any(lanes)) draw_set(job, &set, lanes);
    }
}

void gb_rasterize(const gb_batch *batch, gb_triangle_list list) {
    gb_time(batch->worker, GB_TIMER_RASTER);
    gb_tile *tile = &batch->worker->tile;
    sample_rules rules = gb_sample_rules(batch);
    const uint32_t samples = batch->pass->samples;
    if (rules.plain && samples == 1)
        draw_list((raster_job){1, true, batch, tile, &rules}, list);
    else if (rules.plain && samples == 4)
        draw_list((raster_job){4, true, batch, tile, &rules}, list);
    else
        draw_list((raster_job){samples, false, batch, tile, &rules}, list);
}
