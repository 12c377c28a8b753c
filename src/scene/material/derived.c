// Textures that are made once from another, to spare work or to mend a fault at every pixel.
#include "scene/material/levels.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

// The recipes from 0 to 255 are coverages, by their cutoff.
enum { SLOPES = 256 };

// ---- Slopes
//
// Bumps need the slope of a height map, which would take three samples. Each level has the slopes
// of its own heights, made gentler as the texels grow, so far bumps fade and do not alias.

void gb_turn_to_slopes(gb_texture *heights) {
    const gb_texel_kernels *kernels = gb_best_texel_kernels();
    for (uint32_t level = 0; level < heights->level_count; level++) {
        const int32_t scale = (int32_t)(256 / sqrt(1 << level));
        for (int32_t y = 0; y < heights->height[level]; y++)
            kernels->slope_row(heights, level, y, scale);
        gb_add_border(heights, level);
    }
    heights->recipe = SLOPES;
}

static void fill_slopes(gb_texture *slopes, const gb_texture *heights) {
    memcpy(slopes->texels, heights->texels, gb_texture_words(heights) * sizeof *heights->texels);
    gb_turn_to_slopes(slopes);
}

// ---- Coverage
//
// Where a pixel spans many texels, the mean of their alphas says little about how many are solid:
// a fence of thin wires falls under the cutoff everywhere, and vanishes (Castaño, "Computing Alpha
// Mipmaps"). So the texels are tested first, and the results are averaged.

static void fill_coverage(gb_texture *coverage, const gb_texture *source, uint32_t cutoff) {
    const int32_t width = source->width[0];
    for (int32_t y = 0; y < source->height[0]; y++) {
        const uint32_t *from = gb_texture_row(source, 0, y);
        uint32_t *restrict row = gb_texture_row(coverage, 0, y);
        for (int32_t x = 0; x < width; x++) row[x] = from[x] >> 24 >= cutoff ? UINT32_MAX : 0;
        gb_finish_row(coverage, y);
    }
    const size_t words = (size_t)source->pitch[0] * (size_t)(source->height[0] + 2);
    memcpy(coverage->texels, source->texels, words * sizeof *source->texels);
}

// ---- The list

// Two threads that ask at once may both add one. The two are equal, so no picture can tell.
static const gb_texture *derive(const gb_texture *source, uint32_t recipe) {
    gb_texture *_Atomic *list = &((gb_texture *)source)->derived;
    for (const gb_texture *made = atomic_load(list); made; made = made->next)
        if (made->recipe == recipe) return made;

    gb_texture *made = gb_allocate_texture(&source->allocator, source->width[0], source->height[0]);
    if (!made) return NULL;
    made->recipe = recipe;
    if (recipe == SLOPES)
        fill_slopes(made, source);
    else
        fill_coverage(made, source, recipe);
    while (!atomic_compare_exchange_weak(list, &made->next, made)) continue;
    return made;
}

const gb_texture *gb_slopes_of(const gb_texture *heights) {
    return heights->recipe == SLOPES ? heights : derive(heights, SLOPES);
}

const gb_texture *gb_coverage_of(const gb_texture *source, uint8_t cutoff) {
    return derive(source, cutoff);
}
