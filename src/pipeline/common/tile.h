// A tile is a square of the screen, small enough that one worker can draw it from start to finish
// within its cache. Its pixels are stored in blocks of 4x4, so that a vector of any width covers a
// compact patch of them, which is called a stamp: 4x4, 4x2, 4x1 or a single pixel.
//
// While geometry is drawn, a sample keeps only the depth and the key of the surface in front.
// Colours come later, and only for what is still in front then.
#ifndef GB_PIPELINE_COMMON_TILE_H
#define GB_PIPELINE_COMMON_TILE_H

#include "base/memory.h"
#include "pipeline/common/draws.h"

#include <stdalign.h>

enum {
    GB_TILE_SIDE = 64,
    GB_TILE_PIXELS = GB_TILE_SIDE * GB_TILE_SIDE,
    GB_BLOCK_SIDE = 4,
    GB_BLOCK_PIXELS = GB_BLOCK_SIDE * GB_BLOCK_SIDE,
    GB_TILE_BLOCKS = GB_TILE_SIDE / GB_BLOCK_SIDE, // along a side
    // Each sample position has a plane of its own. The padding keeps them in different cache sets.
    GB_SAMPLE_PLANE = GB_TILE_PIXELS + 5 * GB_BLOCK_PIXELS,
    GB_TILE_SAMPLES = GB_MAX_SAMPLES * GB_SAMPLE_PLANE
};

// These serve for one pixel and for a vector alike.
#define GB_PIXEL_INDEX(x, y) (((y) & ~3) << 6 | ((x) & ~3) << 2 | ((y)&3) << 2 | ((x)&3))
#define GB_PIXEL_X(index) (((index) >> 2 & 60) | ((index)&3))
#define GB_PIXEL_Y(index) (((index) >> 6 & 60) | ((index) >> 2 & 3))

// Depth runs from 0 at the far plane to 1 at the near one.
#define GB_DEPTH_EMPTY (-1.0F)
#define GB_DEPTH_CLOSED INFINITY // a sample that takes nothing more

// For each sample, the surface that is in front so far.
typedef struct gb_layer {
    alignas(GB_CACHE_LINE) float depth[GB_TILE_SAMPLES];
    alignas(GB_CACHE_LINE) int32_t key[GB_TILE_SAMPLES];
} gb_layer;

// Large triangles that are set up, and wait until the tile's walk has come as far as they are.
enum { GB_MOST_POSTPONED = 256, GB_POSTPONED_BYTES = 96 << 10 };

typedef struct gb_postponed_triangle {
    float nearest;
    uint16_t set, lane;
} gb_postponed_triangle;

typedef struct gb_postponed {
    uint32_t count, set_count;
    // From [1] on, the farthest first. [0] stands for none, and is behind everything.
    gb_postponed_triangle triangles[GB_MOST_POSTPONED + 1];
    alignas(GB_CACHE_LINE) char sets[GB_POSTPONED_BYTES]; // their layout depends on the lanes
} gb_postponed;

static inline float gb_nearest_postponed(const gb_postponed *postponed) {
    return postponed->triangles[postponed->count].nearest;
}

static inline void gb_forget_postponed(gb_postponed *postponed) {
    postponed->count = postponed->set_count = 0;
    postponed->triangles[0].nearest = GB_DEPTH_EMPTY;
}

typedef struct gb_tile {
    int32_t x, y;             // of its corner, in the viewport
    gb_pixel_box area;        // the pixels to draw, from that corner
    bool touched;             // until then the buffers hold nothing, not even a clear
    bool translucent;         // it has translucent fragments; until then `layers` holds nothing
    struct gb_layers *layers; // NULL until a frame has blended

    // No sample of a block is farther than this.
    alignas(GB_CACHE_LINE) float block_depth[GB_TILE_BLOCKS * GB_TILE_BLOCKS];
    gb_layer front;
    alignas(GB_CACHE_LINE) int32_t overdraw[GB_TILE_PIXELS]; // in a pass that counts it
    gb_postponed postponed;
} gb_tile;

// A pixel's weight is this much in all, and a sample's GB_CLEAR.
enum { GB_WHOLE_PIXEL = 1 << 16, GB_CLEAR = GB_WHOLE_PIXEL / GB_MAX_SAMPLES };

// ---- Stamps

enum {
    STAMP_WIDTH = LANES < GB_BLOCK_SIDE ? LANES : GB_BLOCK_SIDE,
    STAMP_HEIGHT = LANES / STAMP_WIDTH
};

// Each lane's pixel, from the stamp's corner.
INLINE vi stamp_x(void) { return vi_lane_numbers() & 3; }
INLINE vi stamp_y(void) { return vi_lane_numbers() >> 2; }

INLINE vm stamp_in_box(int32_t x, int32_t y, gb_pixel_box box) {
    const vi lane_x = stamp_x() + x, lane_y = stamp_y() + y;
    return vm_not(vi_is_negative((lane_x - box.left) | (box.right - lane_x) | (lane_y - box.top) |
                                 (box.bottom - lane_y)));
}

// The first stamp of the blocks that hold an area, and the one after `stamp`. Past the last comes
// GB_TILE_PIXELS.
INLINE int32_t first_stamp(gb_pixel_box area) {
    return GB_PIXEL_INDEX(area.left, area.top) & -GB_BLOCK_PIXELS;
}

INLINE int32_t next_stamp(gb_pixel_box area, int32_t stamp) {
    const int32_t row_pixels = GB_TILE_BLOCKS * GB_BLOCK_PIXELS;
    const int32_t next = stamp + LANES, row = stamp & -row_pixels;
    if (next - row < (area.right / GB_BLOCK_SIDE + 1) * GB_BLOCK_PIXELS) return next;
    if (row >= area.bottom / GB_BLOCK_SIDE * row_pixels) return GB_TILE_PIXELS;
    return row + row_pixels + area.left / GB_BLOCK_SIDE * GB_BLOCK_PIXELS;
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name
#define EACH_STAMP(stamp, area)                                                                    \
    for (int32_t stamp = first_stamp(area); (stamp) < GB_TILE_PIXELS;                              \
         (stamp) = next_stamp(area, stamp))

// Where a pixel's centre is, from the tile's.
INLINE vf from_tile_centre(vi pixel) { return vf_of(pixel) - (GB_TILE_SIDE - 1) / 2.0F; }

// ---- Boxes

// A vector of boxes of pixels, from the tile's corner.
typedef struct tile_boxes {
    vi left, top, right, bottom;
} tile_boxes;

// From first and last pixels, as x | y << 16, to the part of each box that is in the tile's area.
INLINE tile_boxes boxes_in_tile(const gb_tile *tile, vi first, vi last) {
    return (tile_boxes){vi_max((first & 0xffff) - tile->x, vi_all(tile->area.left)),
                        vi_max((first >> 16) - tile->y, vi_all(tile->area.top)),
                        vi_min((last & 0xffff) - tile->x, vi_all(tile->area.right)),
                        vi_min((last >> 16) - tile->y, vi_all(tile->area.bottom))};
}

INLINE vm are_empty(tile_boxes boxes) {
    return vi_is_negative((boxes.right - boxes.left) | (boxes.bottom - boxes.top));
}

#endif
