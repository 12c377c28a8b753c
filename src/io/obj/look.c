// From what an MTL file states of one material to what the renderer wants. Exporters fill in values
// that their user never chose, and put others where they please, so some are not taken at their
// word.
#include "io/obj/mtl.h"

#include <math.h>

static float clamp_to(float value, float most) {
    return value > most ? most : value > 0 ? value : 0;
}
static float largest_of(const float triple[3]) {
    return fmaxf(triple[0], fmaxf(triple[1], triple[2]));
}
static float smallest_of(const float triple[3]) {
    return fminf(triple[0], fminf(triple[1], triple[2]));
}

static gb_place place_of(const gb_loader *loader, const gb_mtl_material *stated, uint64_t line) {
    if (stated->file == GB_NONE) return gb_model_place(loader, line);
    return (gb_place){gb_names_text(loader->files, stated->file).begin, line};
}

// ---- Numbers

bool gb_is_colorful(const float color[3]) {
    return largest_of(color) - smallest_of(color) > 0.02F + largest_of(color) / 8;
}

// A number up to 20 is a boost, or a lamp. Over that, the three are bytes if they are whole, or if
// they would otherwise all be white.
static bool runs_to_255(const float color[3]) {
    bool are_whole = true;
    for (int i = 0; i < 3; i++) are_whole &= color[i] == floorf(color[i]);
    return largest_of(color) > 20 &&
           (are_whole || (smallest_of(color) > 1 && gb_is_colorful(color)));
}

// Some scripts and CAD tools state only Ka, or leave Kd black.
static gb_mtl_value source_of_color(gb_loader *loader, const gb_mtl_material *stated,
                                    const gb_material *material) {
    const bool borrows = largest_of(stated->values[GB_MTL_KD]) <= 0 &&
                         !material->color_map.texture && gb_mtl_is_colorful(stated, GB_MTL_KA);
    return gb_guess(loader, GB_NOTE_BORROWED_COLOR, place_of(loader, stated, stated->line), borrows,
                    "Ka is taken for a material's colour, since Kd is missing or black")
               ? GB_MTL_KA
               : GB_MTL_KD;
}

static void set_color(gb_loader *loader, const gb_mtl_material *stated, gb_material *material) {
    const gb_mtl_value source = source_of_color(loader, stated, material);
    const gb_place place = place_of(loader, stated, stated->line);
    if (stated->stated[source] || material->color_map.texture)
        material->opacity = 1; // not the caller's
    if (material->flags & GB_MATERIAL_TINTED && !gb_mtl_is_colorful(stated, GB_MTL_KD)) {
        material->color[0] = material->color[1] = material->color[2] = 1; // only vertices tint
        return;
    }
    if (!stated->stated[source]) return;
    const float *color = stated->values[source];
    const bool lost_map = stated->maps[GB_MAP_KD].line && !material->color_map.texture;
    if (gb_guess(loader, GB_NOTE_BORROWED_COLOR, place, lost_map && largest_of(color) <= 0,
                 "a black Kd only stands in for its map, which is missing, so the faces are grey"))
        return;
    const bool to_255 = gb_guess(loader, GB_NOTE_COLORS_TO_255, place, runs_to_255(color),
                                 "a material's colour is read as 0 to 255");
    for (int i = 0; i < 3; i++)
        material->color[i] = clamp_to(to_255 ? color[i] / 255 : color[i], 1);
    const bool shows = !material->color_map.texture || material->flags & GB_MATERIAL_TINTED;
    if (gb_guess(loader, GB_NOTE_LINEAR_COLORS, place, shows && stated->writer != GB_MTL_BY_ANY,
                 "Blender wrote the materials, so studio shading takes Kd as linear"))
        material->flags |= GB_MATERIAL_LINEAR_COLOR;
}

// Maya gives every material illum 4, and its opacity only as Tf.
static float opacity_by_filter(const gb_mtl_material *stated) {
    const float *filter = stated->values[GB_MTL_TF], mean = (filter[0] + filter[1] + filter[2]) / 3;
    return stated->values[GB_MTL_ILLUM][0] == 4 && mean > 0 && mean < 1 ? mean : 1;
}

// Tr is transparency to most programs and opacity to a few, so d counts where there is both. The
// few write "Tr 1" on everything, and nobody exports what cannot be seen.
static void set_opacity(gb_loader *loader, const gb_mtl_material *stated, bool has_map,
                        gb_material *material) {
    const bool has_d = stated->stated[GB_MTL_D], has_tr = stated->stated[GB_MTL_TR];
    const float d = clamp_to(stated->values[GB_MTL_D][0], 1);
    const float tr = clamp_to(stated->values[GB_MTL_TR][0], 1);
    if (has_d && d == 0 && has_map) return; // the map replaces it
    material->opacity *= has_d ? d : has_tr ? 1 - tr : opacity_by_filter(stated);
    if (material->opacity > 0 || !has_tr || (has_d && tr > 0)) return;
    if (gb_guess(loader, GB_NOTE_OPAQUE_TR, place_of(loader, stated, stated->line), 1,
                 has_d ? "a material with d 0 and Tr 0 is taken as opaque"
                       : "a material with Tr 1 and no d is taken as opaque"))
        material->opacity = 1;
}

// One near 0 is a default that nobody set, and with a white Ks it would wash the colour out.
static bool has_exponent(const gb_mtl_material *stated) { return stated->values[GB_MTL_NS][0] > 2; }

static bool states_physics(const gb_mtl_material *stated) {
    return stated->stated[GB_MTL_PR] || stated->stated[GB_MTL_PM] || stated->maps[GB_MAP_PR].line ||
           stated->maps[GB_MAP_PM].line;
}

// A Phong exponent n spreads like a microfacet slope of sqrt(2 / (n + 2)), which is the square of
// the roughness (Walter et al., "Microfacet Models for Refraction through Rough Surfaces").
static void set_finish(const gb_mtl_material *stated, gb_material *material) {
    const float exponent = stated->values[GB_MTL_NS][0], *specular = stated->values[GB_MTL_KS];
    const bool is_physical = states_physics(stated);
    if (has_exponent(stated)) material->roughness = sqrtf(sqrtf(2 / (exponent + 2)));
    if (stated->writer == GB_MTL_BY_BLENDER && stated->stated[GB_MTL_NS])
        material->roughness = 1 - sqrtf(clamp_to(exponent / 1000, 1));
    if (stated->stated[GB_MTL_PR]) material->roughness = clamp_to(stated->values[GB_MTL_PR][0], 1);
    material->metallic = clamp_to(stated->values[GB_MTL_PM][0], 1);
    const float model = stated->values[GB_MTL_ILLUM][0];
    if (stated->writer == GB_MTL_BY_BLENDER && !is_physical &&
        (model == 3 || model == 6)) // with reflections
        material->metallic = clamp_to(stated->values[GB_MTL_KA][0], 1);

    const bool is_black = largest_of(specular) <= 0;
    if (!stated->stated[GB_MTL_KS] || (is_black && (is_physical || material->specular_map.texture)))
        return;
    for (int i = 0; i < 3; i++)
        material->specular[i] =
            clamp_to(specular[i], has_exponent(stated) || is_physical ? 1 : material->specular[i]);
}

// Without Pm, a metal is written as it behaves: next to no diffuse colour, and a Ks that is the
// share of light which it sends on. illum 3 and 5 say so, and a strong, coloured Ks suggests it.
static void set_metal(gb_loader *loader, const gb_mtl_material *stated, gb_material *material) {
    const float *specular = stated->values[GB_MTL_KS], model = stated->values[GB_MTL_ILLUM][0];
    if (stated->writer == GB_MTL_BY_BLENDER || states_physics(stated) || !has_exponent(stated) ||
        !stated->stated[GB_MTL_KS] || largest_of(material->color) >= 0.1F)
        return;
    if (model == 3 || model == 5 ||
        gb_guess(loader, GB_NOTE_BORROWED_COLOR, place_of(loader, stated, stated->line),
                 largest_of(specular) >= 0.5F && gb_is_colorful(specular),
                 "a material with a black Kd and a colourful Ks is taken for a metal"))
        material->flags |= GB_MATERIAL_GLOSSINESS;
}

// The rest of the extension that Pr and Pm belong to. Its angle is in turns.
static void set_coats(const gb_mtl_material *stated, gb_material *material) {
    for (int i = 0; i < 3; i++) material->sheen[i] = clamp_to(stated->values[GB_MTL_PS][i], 1);
    material->sheen_roughness = material->roughness;
    material->clearcoat = clamp_to(stated->values[GB_MTL_PC][0], 1);
    material->clearcoat_roughness = clamp_to(stated->values[GB_MTL_PCR][0], 1);
    material->anisotropy = clamp_to(stated->values[GB_MTL_ANISO][0], 1);
    material->anisotropy_rotation = 6.2831853F * clamp_to(stated->values[GB_MTL_ANISOR][0], 1);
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

// assimp writes glTF's factor for a glow without the map that it multiplies, and programs for
// OpenGL let the colour map multiply Ke. Taken as it stands, either would turn the model white.
static void drop_white_glow(gb_loader *loader, const gb_mtl_material *stated, bool has_color,
                            gb_material *material) {
    const float glow = largest_of(material->emission), faint = 0.1F;
    const bool washes_out =
        has_color && glow > faint && glow <= 1 && !material->emission_map.texture &&
        stated->writer != GB_MTL_BY_BLENDER && !gb_mtl_is_colorful(stated, GB_MTL_KE);
    if (gb_guess(loader, GB_NOTE_WHITE_GLOW, place_of(loader, stated, stated->line), washes_out,
                 "a white or grey Ke would wash out a material's colour, and is left out"))
        memset(material->emission, 0, sizeof material->emission);
}

// ---- Maps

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
    bool holds_normals = slot == GB_MAP_NORM ? !file->is_grey : file->is_normal_map;
    if (!gb_guess(loader, GB_NOTE_MAP_BY_CONTENT, place_of(loader, stated, map->line),
                  holds_normals != (slot == GB_MAP_NORM),
                  holds_normals ? "a bump map holds normals, and is used so"
                                : "a normal map holds heights, and is used so"))
        holds_normals = slot == GB_MAP_NORM;
    if (!holds_normals && material->normal_map.texture) return;
    *(holds_normals ? &material->normal_map : &material->bump_map) = map_of(map, file);
    material->bump_scale = copysignf(clamp_to(fabsf(map->strength), STRONGEST), map->strength);
}

// A map takes the place of its number, which exporters leave at any default.
static void set_further_maps(const gb_mtl_material *stated,
                             const gb_texture_file *const files[GB_MTL_SLOTS],
                             gb_material_map room[GB_MTL_FURTHER_MAPS], gb_material *look) {
    static const gb_map_role roles[GB_MTL_SLOTS] = {
        [GB_MAP_PR] = GB_ROLE_ROUGHNESS, [GB_MAP_PM] = GB_ROLE_METALLIC,
        [GB_MAP_PS] = GB_ROLE_SHEEN,     [GB_MAP_AO] = GB_ROLE_OCCLUSION,
        [GB_MAP_NS] = GB_ROLE_ROUGHNESS, [GB_MAP_REFL] = GB_ROLE_METALLIC};
    for (int slot = GB_MTL_SLOTS - 1; slot >= GB_MAP_PR; slot--) { // the last of a role counts
        if (!files[slot]) continue;
        const gb_map map = map_of(&stated->maps[slot], files[slot]);
        look->maps = room;
        room[look->map_count++] = gb_map_in_role(&map, roles[slot]);
        if (roles[slot] == GB_ROLE_ROUGHNESS) look->roughness = 1;
        if (roles[slot] == GB_ROLE_METALLIC) look->metallic = 1;
        for (int i = 0; i < 3 && roles[slot] == GB_ROLE_SHEEN; i++) look->sheen[i] = 1;
    }
}

// ---- The colour map and its alpha

bool gb_mtl_uses_map(const gb_loader *loader, const gb_mtl_material *stated, gb_mtl_slot slot) {
    if (slot == GB_MAP_KA)
        return !stated->maps[GB_MAP_KD].line && gb_may_guess(loader, GB_NOTE_BORROWED_COLOR);
    if (slot >= GB_MAP_NS && stated->writer == GB_MTL_BY_ANY) return false;
    return slot < GB_MAP_KE || loader->options.studio_maps;
}

// A grey map_Ka is baked shade, and no colour.
static void set_color_map(gb_loader *loader, const gb_mtl_material *stated,
                          const gb_texture_file *const files[GB_MTL_SLOTS], gb_material *look) {
    const bool borrows = gb_guess(loader, GB_NOTE_BORROWED_COLOR,
                                  place_of(loader, stated, stated->maps[GB_MAP_KA].line),
                                  files[GB_MAP_KA] && !files[GB_MAP_KA]->is_grey,
                                  "map_Ka is taken for the colour map, since there is no map_Kd");
    const gb_mtl_slot slot = borrows ? GB_MAP_KA : GB_MAP_KD;
    if (files[slot]) look->color_map = map_of(&stated->maps[slot], files[slot]);
}

static void tint_grey_map(gb_loader *loader, const gb_mtl_material *stated, bool has_vertex_colors,
                          const gb_texture_file *file, gb_material *look) {
    const bool by_kd = gb_mtl_is_colorful(stated, GB_MTL_KD);
    if (gb_guess(loader, GB_NOTE_TINTED_MAP, place_of(loader, stated, stated->maps[GB_MAP_KD].line),
                 file && file->is_grey && (by_kd || has_vertex_colors),
                 by_kd ? "a colourful Kd tints a grey map" : "the vertex colours tint a grey map"))
        look->flags |= GB_MATERIAL_TINTED;
}

// An exporter may also write the image out again under another name. A real mask has no colours.
static bool repeats(const gb_texture_file *mask, const gb_texture_file *colors) {
    return !mask->has_alpha &&
           (mask == colors || (!mask->is_grey && mask->header.width == colors->header.width &&
                               mask->header.height == colors->header.height));
}

// Blender names the colour map again wherever its alpha is plugged in, whether or not it has any.
static void set_cutout_map(gb_loader *loader, const gb_mtl_material *stated,
                           const gb_texture_file *const files[GB_MTL_SLOTS], gb_material *look) {
    const gb_mtl_map *map = &stated->maps[GB_MAP_D];
    const gb_texture_file *mask = files[GB_MAP_D];
    const gb_texture_file *colors = files[GB_MAP_KD] ? files[GB_MAP_KD] : files[GB_MAP_KA];
    if (mask && !gb_guess(loader, GB_NOTE_IDLE_MAP, place_of(loader, stated, map->line),
                          look->color_map.texture && repeats(mask, colors),
                          "map_d only repeats the colour map, which has no alpha, and is left out"))
        look->cutout_map = map_of(map, mask);
}

void gb_mtl_convert(gb_loader *loader, const gb_mtl_material *stated, bool has_vertex_colors,
                    const gb_texture_file *const files[GB_MTL_SLOTS],
                    gb_material_map room[GB_MTL_FURTHER_MAPS], gb_material *look) {
    set_color_map(loader, stated, files, look);
    tint_grey_map(loader, stated, has_vertex_colors, files[GB_MAP_KD], look);
    set_cutout_map(loader, stated, files, look);
    if (files[GB_MAP_KE]) look->emission_map = map_of(&stated->maps[GB_MAP_KE], files[GB_MAP_KE]);
    if (files[GB_MAP_KS]) look->specular_map = map_of(&stated->maps[GB_MAP_KS], files[GB_MAP_KS]);
    for (gb_mtl_slot slot = GB_MAP_BUMP; slot <= GB_MAP_NORM; slot++)
        if (files[slot]) set_relief(loader, stated, slot, files[slot], look);
    set_color(loader, stated, look);
    set_opacity(loader, stated, files[GB_MAP_D] != NULL, look);
    set_finish(stated, look);
    const bool is_painted = look->color_map.texture || has_vertex_colors;
    if (!is_painted) set_metal(loader, stated, look);
    set_coats(stated, look);
    set_emission(stated, look);
    drop_white_glow(loader, stated, is_painted || gb_mtl_is_colorful(stated, GB_MTL_KD), look);
    set_further_maps(stated, files, room, look);
}
