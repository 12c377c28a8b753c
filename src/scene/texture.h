// A texture as the sampler reads it: every mipmap level in one array of RGBA words.
#ifndef GB_SCENE_TEXTURE_H
#define GB_SCENE_TEXTURE_H

#include <guardband/mesh.h>

enum { GB_MAX_LEVELS = 16, GB_MAX_TEXELS = 1 << 29 };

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
    uint8_t alpha_floor; // no alpha byte is less; and if all are 128 or more, or 255, so is this
    gb_allocator allocator;

    // The same full-size level, with the smaller levels of gb_refine_maps. May be NULL.
    gb_texture *refined;
    // A list of textures that were made from this one, and the recipe of each.
    gb_texture *_Atomic derived;
    gb_texture *next;
    uint32_t recipe;
};

static inline uint32_t *gb_texture_row(const gb_texture *texture, uint32_t level, int32_t y) {
    return texture->texels + texture->start[level] + (y + 1) * texture->pitch[level] + 1;
}

// Of all its levels. The last is one texel in its border.
static inline size_t gb_texture_words(const gb_texture *texture) {
    return (size_t)texture->start[GB_MAX_LEVELS - 1] + 3 * 3;
}

// ---- material/texture.c

// Sets the sides and places of all levels, and returns the number of words that they take.
size_t gb_lay_out_levels(gb_texture *texture, int32_t width, int32_t height);
// One whose texels are not yet set. NULL means out of memory.
gb_texture *gb_allocate_texture(const gb_allocator *allocator, int32_t width, int32_t height);
// Makes the borders, and all levels from the full-size one.
void gb_fill_levels(gb_texture *texture);
// The same in steps: for each full-size row in turn, from 0 up.
void gb_finish_row(gb_texture *texture, int32_t y);
void gb_add_border(gb_texture *texture, uint32_t level);

// ---- material/derived.c
//
// Each is made at the first call, and lasts as long as its source. Several threads may ask at once.
// NULL means out of memory.

// A texel's red and blue are 128 plus how far the green falls to the next along u and along v.
const gb_texture *gb_slopes_of(const gb_texture *heights);
// Makes a texture its own gb_slopes_of, for an owner that has no other use for it.
void gb_turn_to_slopes(gb_texture *heights);
// Alpha is the source's in the full-size level. In the others it is the share of the full-size
// texels whose alpha is at least `cutoff`.
const gb_texture *gb_coverage_of(const gb_texture *source, uint8_t cutoff);

// ---- material/refine.c

// Gives the colour maps of these meshes their `refined` levels. It is for whoever owns the textures
// and knows that no other mesh uses them. False means out of memory, after which they can only
// be destroyed.
bool gb_refine_maps(gb_mesh *const *meshes, size_t count, uint32_t threads,
                    const gb_allocator *allocator);

#endif
