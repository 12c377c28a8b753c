#include "scene/material.h"

#include "base/sized.h"
#include "scene/texture.h"

#include <math.h>

void gb_material_defaults(gb_material *material, size_t size) {
    const gb_map none = {.scale = {1, 1}};
    const gb_material defaults = {
        .color = {0.8F, 0.8F, 0.8F},
        .color_map = none,
        .cutout_map = none,
        .opacity = 1,
        .specular = {0.5F, 0.5F, 0.5F},
        .roughness = 0.55F,
        .emission_map = none,
        .specular_map = none,
        .normal_map = none,
        .bump_map = none,
        .bump_scale = 1,
        .alpha_cutoff = 0.5F,
        .occlusion_strength = 1,
        .ior = 1.5F,
        .specular_weight = 1,
        .clearcoat_bump_scale = 1,
        .attenuation_color = {1, 1, 1},
        .attenuation_distance = INFINITY,
        .iridescence_ior = 1.3F,
        .iridescence_thickness = {100, 400},
    };
    gb_sized_write(material, size, &defaults, sizeof defaults);
}

void gb_material_map_defaults(gb_material_map *map, size_t size) {
    const gb_material_map defaults = {.transform = {{1, 0, 0}, {0, 1, 0}}};
    gb_sized_write(map, size, &defaults, sizeof defaults);
}

// NaN gives `low`.
static float clamped(float value, float low, float high) {
    return value > low ? (value < high ? value : high) : low;
}

static void clamp_numbers(gb_material *look) {
    const float brightest = 1e6F, steepest = 1e3F;
    for (int i = 0; i < 3; i++) {
        look->color[i] = clamped(look->color[i], 0, 1);
        look->specular[i] = clamped(look->specular[i], 0, 1);
        look->emission[i] = clamped(look->emission[i], 0, brightest);
    }
    look->opacity = clamped(look->opacity, 0, 1);
    look->roughness = clamped(look->roughness, 0, 1);
    look->metallic = clamped(look->metallic, 0, 1);
    look->bump_scale = clamped(look->bump_scale, -steepest, steepest);
}

static uint32_t settle_maps(gb_material *look, bool has_texcoords) {
    const gb_texture *color = look->color_map.texture;
    if (!look->cutout_map.texture && color && color->has_alpha) look->cutout_map = look->color_map;
    if (look->cutout_map.texture && !look->cutout_map.texture->has_holes)
        look->cutout_map.texture = NULL;

    gb_map *const maps[] = {&look->color_map,    &look->cutout_map, &look->emission_map,
                            &look->specular_map, &look->normal_map, &look->bump_map};
    uint32_t traits = 0;
    for (size_t i = 0; i < sizeof maps / sizeof maps[0]; i++) {
        if (!has_texcoords) maps[i]->texture = NULL;
        if (maps[i]->texture) traits |= GB_TRAIT_TEXTURED;
    }
    if (look->cutout_map.texture) traits |= GB_TRAIT_CUT_OUT;
    if (look->normal_map.texture || look->bump_map.texture) traits |= GB_TRAIT_BUMPY;
    return traits;
}

gb_status gb_material_prepare(const gb_material *given, bool has_texcoords,
                              gb_mesh_material *material, gb_error *error) {
    gb_material *look = &material->look;
    gb_material_defaults(look, sizeof *look);
    const gb_status status = gb_sized_read(look, given, "gb_material", error);
    if (status != GB_OK) return status;
    clamp_numbers(look);
    material->traits = settle_maps(look, has_texcoords);
    if (look->opacity < 1) material->traits |= GB_TRAIT_TRANSLUCENT;
    if (look->flags & GB_MATERIAL_SINGLE_SIDED) material->traits |= GB_TRAIT_SINGLE_SIDED;
    look->maps = NULL; // they were only borrowed
    look->map_count = 0;
    return GB_OK;
}
