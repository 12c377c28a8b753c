// Occlusion culling against a tile's own depth, in two levels: cells of 8x8 pixels, then samples.
// Drawing leaves the cells as they are, which is safe; a test that reads one brings it up to date.
//
// The rule: a box is hidden only if every sample under it is strictly nearer than anything in it
// can be. So what is culled could not have won even a tie, and no byte changes.
#ifndef GB_PIPELINE_OCCLUSION_H
#define GB_PIPELINE_OCCLUSION_H

#include "pipeline/stamp.h"

// A bit for each cell that the box touches.
INLINE uint64_t cells_under(gb_pixel_box box) {
    const uint64_t row = (2U << box.right / GB_CELL_SIDE) - (1U << box.left / GB_CELL_SIDE);
    const uint64_t first_column = 0x0101010101010101U;
    return row * (first_column << (box.top & ~7) & first_column >> (56 - (box.bottom & ~7)));
}

INLINE uint64_t cells_that_may_show(const gb_tile *tile, float nearest) {
    uint64_t cells = 0;
    UNROLL for (int i = 0; i < GB_TILE_CELLS * GB_TILE_CELLS; i += LANES) {
        const vm open = vf_less_equal(vf_load(&tile->cell_depth[i]), vf_all(nearest));
        cells |= (uint64_t)vm_bits(open) << i;
    }
    return cells;
}

INLINE bool cell_hides(gb_tile *tile, uint32_t samples, int cell, gb_pixel_box box, float nearest) {
    const int32_t left = cell % GB_TILE_CELLS * GB_CELL_SIDE;
    const int32_t top = cell / GB_TILE_CELLS * GB_CELL_SIDE;
    vf farthest = vf_all(GB_DEPTH_CLOSED);
    vm shows = vm_none();
    for (int32_t y = top; y < top + GB_CELL_SIDE; y += STAMP_HEIGHT)
        for (int32_t x = left; x < left + GB_CELL_SIDE; x += STAMP_WIDTH) {
            const float *first = &tile->front.depth[GB_PIXEL_INDEX(x, y)];
            vf depth = vf_load(first);
            for (size_t s = 1; s < samples; s++)
                depth = vf_min(depth, vf_load(first + s * GB_SAMPLE_PLANE));
            farthest = vf_min(farthest, depth);
            shows |= vf_less_equal(depth, vf_all(nearest)) & stamp_in_box(x, y, box);
        }
    if (vm_any(shows)) return false;
    tile->cell_depth[cell] = vf_least(farthest);
    return true;
}

INLINE bool is_hidden(gb_tile *tile, uint32_t samples, gb_pixel_box box, float nearest) {
    for (uint64_t cells = cells_under(box) & cells_that_may_show(tile, nearest); cells;
         cells &= cells - 1)
        if (!cell_hides(tile, samples, __builtin_ctzll(cells), box, nearest)) return false;
    return true;
}

#endif
