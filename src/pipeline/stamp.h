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

#endif
