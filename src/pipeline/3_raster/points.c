// The rasterizer for points. A point is an upright square at one depth, so it needs no edge
// function and no depth plane: it covers the samples from its left side up to its right, and from
// its top down to its bottom.
//
// The rule: it covers exactly what the two triangles of lines.c would, by the top-left rule.
#include "pipeline/3_raster/4_depth.h"

// Points with no more pixels than this along a side take a lane each.
enum { SMALL_SIDE = 3 };

// From a point's centre to its sides, in subpixels, with the rounding that lines.c has.
typedef struct point_reach {
    int32_t x, y;
} point_reach;

static point_reach reach_of(const gb_draw_state *draw) {
    const vf half = vf_all(draw->half_width * GB_SUBPIXELS);
    const vi x = vi_round(half);
    const vf length = vf_of(x + x);
    const vi y = vi_round(length * (half / vf_sqrt(vf_max(length * length, vf_all(1)))));
    return (point_reach){LANE(x, 0), LANE(y, 0)};
}

typedef struct point_set {
    vi x, y; // subpixels
    vf depth;
    vi key;
    vm lanes;
} point_set;

INLINE point_set load_points(const gb_batch *batch, const gb_vertices *vertices,
                             const gb_points *points, const gb_primitives *primitives,
                             uint32_t first) {
    const vi corners = load_corners(primitives, first), vertex = corner_vertex(corners, 0);
    point_set set = {.key = vi_load(&primitives->numbers[first]) | GB_KEY_FRONT,
                     .lanes = vm_first(primitives->count - first)};
    if (!vertices->all_inside)
        set.lanes = set.lanes & ~gb_judge_outcodes(batch->draw, vertices, &corners).rejected;
    // Unless some share a vertex, points and vertices are in one order.
    const bool in_order =
        !vm_any(set.lanes & ~vi_equal(vertex, vi_lane_numbers() + (int32_t)first));
    set.x = in_order ? vi_load(&points->x[first]) : vi_lookup64(points->x, vertex);
    set.y = in_order ? vi_load(&points->y[first]) : vi_lookup64(points->y, vertex);
    const vf depth = in_order ? vf_load(&points->depth[first]) : vf_lookup64(points->depth, vertex);
    set.depth = vf_saturate(depth * batch->draw->depth_bias);
    return set;
}

// The pixels of the tile's area that have this sample inside each point.
INLINE tile_boxes pixels_under(const point_set *set, point_reach reach, const int32_t offset[2],
                               const gb_tile *tile) {
    const int32_t sixteenth = GB_SUBPIXELS / 16, middle = GB_SUBPIXELS / 2;
    const vi x = set->x - (tile->x * GB_SUBPIXELS + middle + offset[0] * sixteenth + 1);
    const vi y = set->y - (tile->y * GB_SUBPIXELS + middle + offset[1] * sixteenth + 1);
    return (tile_boxes){vi_max(((x - reach.x) >> GB_SUBPIXEL_BITS) + 1, vi_all(tile->area.left)),
                        vi_max(((y - reach.y) >> GB_SUBPIXEL_BITS) + 1, vi_all(tile->area.top)),
                        vi_min((x + reach.x) >> GB_SUBPIXEL_BITS, vi_all(tile->area.right)),
                        vi_min((y + reach.y) >> GB_SUBPIXEL_BITS, vi_all(tile->area.bottom))};
}

// Returns the queue's new length.
INLINE uint32_t queue_small(const point_set *set, tile_boxes box, int32_t side, int32_t plane,
                            sample_queue *queue, uint32_t count) {
    for (int32_t down = 0; down < side; down++)
        for (int32_t across = 0; across < side; across++) {
            const vi x = box.left + across, y = box.top + down;
            const vm inside = set->lanes & ~vi_is_negative((box.right - x) | (box.bottom - y));
            count = queue_samples(queue, count, inside, GB_PIXEL_INDEX(x, y) + plane, set->depth,
                                  set->key);
        }
    return count;
}

INLINE void draw_large(const point_set *set, tile_boxes boxes, int32_t plane, gb_layer *front) {
    for (uint32_t left = vm_bits(set->lanes & ~are_empty(boxes)); left; left &= left - 1) {
        const int i = lowest_bit(left);
        const gb_pixel_box box = {LANE(boxes.left, i), LANE(boxes.top, i), LANE(boxes.right, i),
                                  LANE(boxes.bottom, i)};
        for (int32_t y = box.top & -STAMP_HEIGHT; y <= box.bottom; y += STAMP_HEIGHT)
            for (int32_t x = box.left & -STAMP_WIDTH; x <= box.right; x += STAMP_WIDTH) {
                const int32_t at = GB_PIXEL_INDEX(x, y) + plane;
                test_depth(front, (size_t)at, stamp_in_box(x, y, box), vf_all(LANE(set->depth, i)),
                           vi_all(LANE(set->key, i)));
            }
    }
}

void gb_rasterize_points(const gb_batch *batch, const gb_vertices *vertices,
                         const gb_points *points, const gb_primitives *primitives, gb_tile *tile) {
    const point_reach reach = reach_of(batch->draw);
    const int32_t side =
        (2 * (reach.x > reach.y ? reach.x : reach.y) + GB_SUBPIXELS - 1) / GB_SUBPIXELS;
    const bool small = side <= (LANES > 4 ? SMALL_SIDE - 1 : SMALL_SIDE);
    sample_queue queue;
    uint32_t count = 0;
    for (uint32_t first = 0; first < primitives->count; first += LANES) {
        const point_set set = load_points(batch, vertices, points, primitives, first);
        for (uint32_t s = 0; s < batch->screen->samples; s++) {
            const tile_boxes boxes =
                pixels_under(&set, reach, batch->screen->sample_offsets[s], tile);
            if (!small) {
                draw_large(&set, boxes, (int32_t)s * GB_SAMPLE_PLANE, &tile->front);
                continue;
            }
            count =
                side == 1 // a constant gives the usual case no loops
                    ? queue_small(&set, boxes, 1, (int32_t)s * GB_SAMPLE_PLANE, &queue, count)
                    : queue_small(&set, boxes, side, (int32_t)s * GB_SAMPLE_PLANE, &queue, count);
            if (count + SMALL_SIDE * SMALL_SIDE * LANES <= SAMPLE_QUEUE_LENGTH) continue;
            test_queue(&tile->front, &queue, count);
            count = 0;
        }
    }
    test_queue(&tile->front, &queue, count);
}
