// What the files that build textures share: the loops over texels, and the weights of refine.c.
#ifndef GB_SCENE_MATERIAL_LEVELS_H
#define GB_SCENE_MATERIAL_LEVELS_H

#include "scene/mesh.h"
#include "scene/texture.h"
#include "simd/back_ends.h"
#include "simd/bytes.h"
#include "simd/simd.h"

// A texture's refined levels while they are made.
typedef struct gb_refinement {
    const gb_texture *plain;
    gb_texture *refined;
    // How much of each texel is seen, from level 1 on, in packed rows. Two more bytes may be read.
    uint8_t *weights[GB_MAX_LEVELS];
    bool weighs_alpha; // else all full-size texels weigh the same
} gb_refinement;

// ---- atlas.c

// One material of one mesh, and the texture that colours it.
typedef struct gb_texture_use {
    gb_texture *texture;
    const gb_mesh *mesh;
    const gb_mesh_material *material;
    uint32_t first, end; // its primitives
} gb_texture_use;

enum { GB_SHOWN_SLACK = VB_LANES };

// `shown` has a byte for each texel of level 1, and that slack. It gets 255 where a primitive shows
// the texel and 0 elsewhere, or 255 all over if the texture is no atlas. False means out of memory.
#define gb_mark_shown_texels PER_ISA(gb_mark_shown_texels)
bool gb_mark_shown_texels(const gb_texture_use *uses, size_t count, uint8_t *shown);

// ---- kernels.c: each makes one row, with the same bytes on every instruction set

typedef struct gb_texel_kernels {
    // Returns the AND of the row's texels.
    uint32_t (*convert_row)(uint32_t *row, const uint8_t *pixels, uint32_t width,
                            uint32_t channels);
    // The mean of the stored values in the level before.
    void (*average_row)(gb_texture *texture, uint32_t level, int32_t y);
    // Their weighted mean as light, and its weight. Level 1 keeps no weight where it had none.
    void (*refine_row)(const gb_refinement *job, uint32_t level, int32_t y);
    // From the heights in green to the slopes in red and blue, times `scale` / 256.
    void (*slope_row)(gb_texture *texture, uint32_t level, int32_t y, int32_t scale);
    // For an environment: adds weights[n] times the RGB texels that are n to the left and to the
    // right in the row. The width is a multiple of 32.
    void (*add_blur)(float *sums, const float *row, int32_t width, const float *weights,
                     int32_t count);
    // The one above.
    bool (*mark_shown)(const gb_texture_use *uses, size_t count, uint8_t *shown);
} gb_texel_kernels;

GB_DECLARE_KERNELS(gb_texel_kernels, gb_texel_kernels);

static inline const gb_texel_kernels *gb_best_texel_kernels(void) {
    const gb_isa isa = gb_isa_best();
    return GB_KERNELS_FOR(gb_texel_kernels, isa);
}

#endif
