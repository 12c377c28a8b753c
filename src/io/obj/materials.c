// From what MTL files state to what the renderer wants. Each material that the model uses is looked
// up, the textures of all are decoded together, and then each is converted. Exporters fill in
// values that their user never chose, so some are not taken at their word.
#include "io/obj/mtl.h"
#include "io/obj/statement.h"

#include <math.h>

// ---- One material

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

// `maps` holds the file for each slot, or NULL. The material holds its defaults.
static void convert_stated(gb_loader *loader, const gb_mtl_material *stated,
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

// ---- All that are used

typedef struct binding {
    const gb_mtl_material *stated; // NULL if no library defines it
    uint32_t files[GB_MTL_SLOTS];
} binding;

typedef struct binder {
    gb_loader *loader;
    gb_builder *builder;
    const gb_obj *obj;
    gb_library library;
    binding *bindings; // one for each used material
} binder;

// Exporters write these for "no material".
static bool is_placeholder(gb_span name) {
    return gb_span_is_empty(name) || gb_word_is(name, "(null)") || gb_word_is(name, "none") ||
           gb_word_is(name, "default");
}

// A # may be part of the name or start a comment, so the name is tried whole first.
static bool request_map(const binder *self, const gb_mtl_material *stated, int slot, bool only_list,
                        uint32_t *file) {
    const gb_mtl_map *map = &stated->maps[slot];
    const gb_span name = gb_names_text(&self->library.map_names, map->name);
    const gb_span shorter[] = {gb_name_without_comment(name), gb_without_comment(name)};
    gb_span spellings[1 + GB_COUNT_OF(shorter)] = {name};
    size_t count = 1;
    for (size_t i = 0; i < GB_COUNT_OF(shorter); i++)
        if (shorter[i].end != spellings[count - 1].end) spellings[count++] = shorter[i];
    const gb_texture_request request = {.referrer = stated->file,
                                        .line = map->line,
                                        .spellings = spellings,
                                        .spelling_count = count,
                                        .only_list = only_list,
                                        .holds_data = slot == GB_MAP_D || slot >= GB_MAP_BUMP};
    return gb_texture_request_file(self->loader, &self->builder->finder, &self->builder->textures,
                                   &request, file);
}

static bool request_maps(binder *self, binding *bound, bool only_list) {
    const int slots = only_list || self->loader->options.studio_maps ? GB_MTL_SLOTS : GB_MAP_KE;
    for (int slot = 0; slot < slots; slot++) {
        const gb_mtl_map *map = &bound->stated->maps[slot];
        if (map->line && !request_map(self, bound->stated, slot, only_list, &bound->files[slot]))
            return false;
    }
    return true;
}

// So that a caller can keep from overwriting them.
static bool list_unused_maps(binder *self) {
    for (size_t i = 0; i < self->library.materials.count; i++)
        if (!request_maps(self, &(binding){.stated = &self->library.materials.items[i]}, true))
            return false;
    return true;
}

static bool bind_material(binder *self, uint32_t mention, binding *bound) {
    const gb_mentions *mentions = &self->obj->materials;
    const gb_span name = gb_names_text(&mentions->names, mention);
    uint32_t material;
    bound->stated = NULL;
    memset(bound->files, 0xff, sizeof bound->files);
    if (!gb_library_find(&self->library, name, &material)) return false;
    if (material != GB_NONE) {
        bound->stated = &self->library.materials.items[material];
        return request_maps(self, bound, false);
    }
    if (!self->library.incomplete && !is_placeholder(name))
        gb_notes_add(self->loader->notes, GB_NOTE_MISSING_MATERIAL,
                     gb_model_place(self->loader, mentions->lines.items[mention]), 1,
                     "no material library defines \"%s\", so it is grey", gb_excerpt_of(name).text);
    return true;
}

static void convert(const binder *self, const binding *bound, gb_material *material) {
    if (!bound->stated) return;
    const gb_texture_file *maps[GB_MTL_SLOTS];
    for (int slot = 0; slot < GB_MTL_SLOTS; slot++)
        maps[slot] = bound->files[slot] == GB_NONE
                         ? NULL
                         : &self->builder->textures.files->items[bound->files[slot]];
    convert_stated(self->loader, bound->stated, maps, material);
}

// A few exporters take d for transparency, and would leave the picture empty.
static void reveal_if_all_invisible(const binder *self) {
    gb_material *looks = self->builder->looks.items;
    const size_t count = self->builder->looks.count;
    if (self->builder->uses_default_material) return;
    for (size_t i = 0; i < count; i++)
        if (looks[i].opacity > 0) return;
    for (size_t i = 0; i < count; i++) looks[i].opacity = 1;
    gb_notes_add(self->loader->notes, GB_NOTE_INVISIBLE, gb_model_place(self->loader, 0), count,
                 "every material has d 0, which would leave nothing to see; they are drawn opaque");
}

static bool bind_and_convert(binder *self) {
    gb_builder *builder = self->builder;
    const gb_indices *used = &builder->used_materials;
    self->bindings = gb_allocate(self->loader->allocator, used->count, sizeof *self->bindings);
    if (!self->bindings) return false;
    for (size_t i = 0; i < used->count; i++)
        if (!bind_material(self, used->items[i], &self->bindings[i])) return false;
    if (!gb_load_check_strict(self->loader) || !list_unused_maps(self) ||
        !gb_decode_textures(self->loader, builder->textures.files))
        return false;
    for (size_t i = 0; i < used->count; i++)
        convert(self, &self->bindings[i], &builder->looks.items[i]);
    reveal_if_all_invisible(self);
    return true;
}

bool gb_obj_load_materials(const gb_obj *obj) {
    gb_loader *loader = obj->builder->loader;
    binder self = {.loader = loader, .builder = obj->builder, .obj = obj};
    const bool ok = gb_library_read(loader, &obj->builder->finder, obj, &self.library) &&
                    bind_and_convert(&self);
    gb_release(loader->allocator, self.bindings);
    gb_library_release(loader, &self.library);
    return ok;
}
