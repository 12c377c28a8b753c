#include "io/load/appearance.h"

#include <math.h>

static float clamp_to(float value, float most) {
    return value > most ? most : value > 0 ? value : 0;
}
static float largest_of(const float triple[3]) {
    return fmaxf(triple[0], fmaxf(triple[1], triple[2]));
}

static gb_place place_of(const gb_loader *loader, const gb_mtl_material *stated, uint64_t line) {
    return (gb_place){gb_names_text(loader->files, stated->file).begin, line};
}

static void set_color(gb_loader *loader, const gb_mtl_material *stated, gb_material *material) {
    if (!stated->stated[GB_MTL_KD]) return;
    const float *color = stated->values[GB_MTL_KD];
    bool to_255 = largest_of(color) > 20; // less is a boost, or a lamp
    for (int i = 0; i < 3; i++) to_255 &= color[i] == floorf(color[i]);
    gb_notes_add(loader->notes, GB_NOTE_COLORS_TO_255, place_of(loader, stated, stated->line),
                 to_255, "a material's colour is read as 0 to 255");
    for (int i = 0; i < 3; i++)
        material->color[i] = clamp_to(to_255 ? color[i] / 255 : color[i], 1);
}

// Tr is transparency to most programs and opacity to a few, so d counts where there is both. The
// few write "Tr 1" on everything, and nobody exports what cannot be seen.
static void set_opacity(gb_loader *loader, const gb_mtl_material *stated, gb_material *material) {
    const bool has_d = stated->stated[GB_MTL_D], has_tr = stated->stated[GB_MTL_TR];
    const float d = clamp_to(stated->values[GB_MTL_D][0], 1);
    const float tr = clamp_to(stated->values[GB_MTL_TR][0], 1);
    if (has_d && d == 0 && material->cutout_map.texture) return; // the map replaces it
    if (has_d || has_tr) material->opacity = has_d ? d : 1 - tr;
    if (material->opacity > 0 || !has_tr || (has_d && tr > 0)) return;
    material->opacity = 1;
    gb_notes_add(loader->notes, GB_NOTE_OPAQUE_TR, place_of(loader, stated, stated->line), 1,
                 has_d ? "a material with d 0 and Tr 0 is taken as opaque"
                       : "a material with Tr 1 and no d is taken as opaque");
}

// A Phong exponent n spreads like a microfacet slope of sqrt(2 / (n + 2)), which is the square of
// the roughness (Walter et al., "Microfacet Models for Refraction through Rough Surfaces"). An
// exponent near 0 is a default that nobody set, and with a white Ks it would wash the colour out.
static void set_finish(const gb_mtl_material *stated, gb_material *material) {
    const float exponent = stated->values[GB_MTL_NS][0], *specular = stated->values[GB_MTL_KS];
    const bool has_exponent = exponent > 2;
    const bool is_physical = stated->stated[GB_MTL_PR] || stated->stated[GB_MTL_PM];
    if (has_exponent) material->roughness = sqrtf(sqrtf(2 / (exponent + 2)));
    if (stated->stated[GB_MTL_PR]) material->roughness = clamp_to(stated->values[GB_MTL_PR][0], 1);
    material->metallic = clamp_to(stated->values[GB_MTL_PM][0], 1);

    const bool is_black = largest_of(specular) <= 0;
    if (!stated->stated[GB_MTL_KS] || (is_black && (is_physical || material->specular_map.texture)))
        return;
    for (int i = 0; i < 3; i++)
        material->specular[i] =
            clamp_to(specular[i], has_exponent || is_physical ? 1 : material->specular[i]);
}

// Under a map, a black Ke is only the default. Without its map, a white one is only a factor.
static void set_emission(const gb_mtl_material *stated, gb_material *material) {
    enum { BRIGHTEST = 10000 };
    const float *emission = stated->values[GB_MTL_KE];
    const bool has_map = material->emission_map.texture != NULL;
    if (stated->maps[GB_MAP_KE].line && !has_map) return;
    for (int i = 0; i < 3; i++)
        material->emission[i] =
            has_map && largest_of(emission) <= 0 ? 1 : clamp_to(emission[i], BRIGHTEST);
}

static gb_map map_of(const gb_mtl_map *stated, const gb_texture_file *file) {
    return (gb_map){.texture = file->texture,
                    .scale = {stated->scale[0], stated->scale[1]},
                    .offset = {stated->offset[0], stated->offset[1]},
                    .clamp = stated->clamp};
}

// Blender writes normal maps as bump maps, so the content decides.
static void set_relief(gb_loader *loader, const gb_mtl_material *stated, gb_mtl_slot slot,
                       const gb_texture_file *file, gb_material *material) {
    enum { STRONGEST = 16 };
    const gb_mtl_map *map = &stated->maps[slot];
    const bool holds_normals = slot == GB_MAP_NORM ? !file->is_grey : file->is_normal_map;
    gb_notes_add(loader->notes, GB_NOTE_MAP_BY_CONTENT, place_of(loader, stated, map->line),
                 holds_normals != (slot == GB_MAP_NORM),
                 holds_normals ? "a bump map holds normals, and is used so"
                               : "a normal map holds heights, and is used so");
    if (!holds_normals && material->normal_map.texture) return;
    *(holds_normals ? &material->normal_map : &material->bump_map) = map_of(map, file);
    material->bump_scale = copysignf(clamp_to(fabsf(map->strength), STRONGEST), map->strength);
}

void gb_convert_material(gb_loader *loader, const gb_mtl_material *stated,
                         const gb_texture_file *const maps[GB_MTL_SLOTS], gb_material *material) {
    gb_map *const plain_maps[GB_MTL_SLOTS] = {[GB_MAP_KD] = &material->color_map,
                                              [GB_MAP_D] = &material->cutout_map,
                                              [GB_MAP_KE] = &material->emission_map,
                                              [GB_MAP_KS] = &material->specular_map};
    for (gb_mtl_slot slot = 0; slot < GB_MTL_SLOTS; slot++) {
        if (!maps[slot] || !maps[slot]->texture) continue;
        if (slot < GB_MAP_BUMP)
            *plain_maps[slot] = map_of(&stated->maps[slot], maps[slot]);
        else
            set_relief(loader, stated, slot, maps[slot], material);
    }
    set_color(loader, stated, material);
    set_opacity(loader, stated, material);
    set_finish(stated, material);
    set_emission(stated, material);
}
