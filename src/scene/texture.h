// A texture as the sampler reads it: every mipmap level in one array of RGBA words.
#ifndef GB_SCENE_TEXTURE_H
#define GB_SCENE_TEXTURE_H

#include <guardband/mesh.h>

enum { GB_MAX_LEVELS = 16 };

// Rows run from v = 0 upward. Each level has a border that repeats the far side's texels, so that
// the four texels of a bilinear sample are always two pairs of neighbours.
// Without an alpha channel, the alpha byte holds the texel's grey, for use as a cut-out.
struct gb_texture {
    int32_t width[GB_MAX_LEVELS], height[GB_MAX_LEVELS];         // without that border
    float fine_width[GB_MAX_LEVELS], fine_height[GB_MAX_LEVELS]; // the same in 256ths of a texel
    int32_t start[GB_MAX_LEVELS], pitch[GB_MAX_LEVELS];          // with the border
    uint32_t *texels;
    uint32_t level_count; // entries past it repeat the last level
    bool has_alpha;
    bool has_holes; // some alpha byte is under one half
    gb_allocator allocator;
};

#endif
