// A stamp is the pixels that one vector covers: 4x4, 4x2, 4x1 or a single one.
#ifndef GB_PIPELINE_STAMP_H
#define GB_PIPELINE_STAMP_H

#include "pipeline/tile.h"
#include "simd/simd.h"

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
