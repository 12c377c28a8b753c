// The occlusion cull: a box is dropped if what the tile has drawn so far hides it. The test has two
// levels: the farthest depth in each block of 4x4 pixels, and where that leaves doubt, the samples.
// A block's depth may lag behind its samples', which is safe. It catches up when a large triangle
// covers the block, or when a test here has to read it.
//
// The rule: a box is hidden only if every sample under it is strictly nearer than anything in it
// can be. So what is culled could not have won even a tie, and no byte changes.
#include "pipeline/1_visibility/visibility.h"

// A bit for each block of a row that may have a sample at that depth or behind it.
INLINE uint32_t open_blocks_in_row(const gb_tile *tile, int32_t row, float nearest) {
    uint32_t blocks = 0;
    UNROLL for (int32_t i = 0; i < GB_TILE_BLOCKS; i += LANES) {
        const vf depth = vf_load(&tile->block_depth[row * GB_TILE_BLOCKS + i]);
        blocks |= vm_bits(vf_less_equal(depth, vf_all(nearest))) << i;
    }
    return blocks;
}

INLINE bool block_hides(gb_tile *tile, uint32_t samples, int32_t column, int32_t row,
                        gb_pixel_box box, float nearest) {
    const int32_t block = row * GB_TILE_BLOCKS + column;
    vf farthest = vf_all(GB_DEPTH_CLOSED);
    vm shows = vm_none();
    UNROLL for (int32_t i = 0; i < GB_BLOCK_PIXELS; i += LANES) {
        const float *first = &tile->front.depth[block * GB_BLOCK_PIXELS + i];
        vf depth = vf_load(first);
        for (size_t s = 1; s < samples; s++)
            depth = vf_min(depth, vf_load(first + s * GB_SAMPLE_PLANE));
        farthest = vf_min(farthest, depth);
        shows |= vf_less_equal(depth, vf_all(nearest)) &
                 stamp_in_box(column * GB_BLOCK_SIDE + i % GB_BLOCK_SIDE,
                              row * GB_BLOCK_SIDE + i / GB_BLOCK_SIDE, box);
    }
    if (vm_any(shows)) return false;
    tile->block_depth[block] = vf_least(farthest);
    return true;
}

bool gb_is_hidden(gb_tile *tile, uint32_t samples, gb_pixel_box box, float nearest) {
    const uint32_t columns = (2U << (box.right >> 2)) - (1U << (box.left >> 2));
    for (int32_t row = box.top >> 2; row <= box.bottom >> 2; row++)
        for (uint32_t open = open_blocks_in_row(tile, row, nearest) & columns; open;
             open &= open - 1)
            if (!block_hides(tile, samples, lowest_bit(open), row, box, nearest)) return false;
    return true;
}

float gb_farthest_in_tile(const gb_tile *tile) {
    vf farthest = vf_all(GB_DEPTH_CLOSED);
    for (size_t i = 0; i < GB_TILE_BLOCKS * GB_TILE_BLOCKS; i += LANES)
        farthest = vf_min(farthest, vf_load(&tile->block_depth[i]));
    return vf_least(farthest);
}
