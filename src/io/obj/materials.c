// The materials that a model uses. Each is looked up, the textures of all are decoded together, and
// then each is converted.
//
// A map may be a set of UDIM tiles: an image for each unit square of the texture coordinates, with
// the square's number in its name. The material then has a variant for each tile that its faces
// use.
#include "io/obj/mtl.h"
#include "io/obj/statement.h"

#include <math.h>
#include <stdio.h>

typedef struct binding {
    const gb_mtl_material *stated; // NULL if no library defines it
    uint32_t tile;                 // 0 for the material itself
    bool has_tiles;
    uint32_t files[GB_MTL_SLOTS];
} binding;

typedef struct binder {
    gb_loader *loader;
    gb_builder *builder;
    const gb_obj *obj;
    gb_library *library;
    gb_built_shape *built;
    GB_ARRAY(binding) bindings; // one for each look
    gb_chars name;
    bool has_vertex_colors; // other than greys
} binder;

// ---- Tiles

enum { FIRST_TILE = 1001, TILES_A_ROW = 10, TILE_ROWS = 100 };

// What stands for the number in a name. The last is only the first tile's own, as Blender may leave
// it. Mudbox counts columns and rows from 1, and ZBrush from 0.
typedef enum tile_token { UDIM, PRINTED_UDIM, MUDBOX, ZBRUSH, NUMBER, NO_TOKEN } tile_token;

static tile_token find_token(gb_span name, gb_span *found) {
    static const char *const tokens[NO_TOKEN] = {"<udim>", "%(udim)d", "<uvtile>", "u<u>_v<v>",
                                                 "1001."};
    name.begin = gb_base_name(name).begin;
    for (tile_token token = 0; token < NO_TOKEN; token++)
        for (const char *at = name.begin; (size_t)(name.end - at) >= strlen(tokens[token]); at++) {
            *found = (gb_span){at, at + strlen(tokens[token])};
            if (!gb_word_is(*found, tokens[token])) continue;
            if (token != NUMBER) return token;
            found->end--;
            if (at > name.begin && (at[-1] == '.' || at[-1] == '_')) return token;
        }
    return NO_TOKEN;
}

static tile_token token_of(const binder *self, const gb_mtl_map *map, gb_span *found) {
    return map->line ? find_token(gb_names_text(&self->library->map_names, map->name), found)
                     : NO_TOKEN;
}

static bool name_tile(binder *self, gb_span name, uint32_t tile) {
    gb_span at;
    const tile_token token = find_token(name, &at);
    const uint32_t first = token == MUDBOX, index = tile - FIRST_TILE;
    char number[32];
    if (token == MUDBOX || token == ZBRUSH)
        (void)snprintf(number, sizeof number, "u%u_v%u", index % TILES_A_ROW + first,
                       index / TILES_A_ROW + first);
    else
        (void)snprintf(number, sizeof number, "%u", tile);
    const gb_allocator *allocator = self->loader->allocator;
    self->name.count = 0;
    return gb_chars_append(allocator, &self->name, (gb_span){name.begin, at.begin}) &&
           gb_chars_append(allocator, &self->name, gb_span_of(number)) &&
           gb_chars_append(allocator, &self->name, (gb_span){at.end, name.end});
}

// That of the triangle's middle. Outside all tiles, the first repeats.
static uint32_t tile_of(const void *context, const gb_part *part, uint32_t triangle) {
    const binder *self = context;
    if (part->material == GB_NONE || !self->bindings.items[part->material].has_tiles) return 0;
    double u = 0, v = 0;
    for (uint32_t k = 0; k < 3; k++) {
        const float *texcoords = gb_corner_texcoords(self->built, triangle, k);
        u += texcoords ? texcoords[0] / 3.0 : 0;
        v += texcoords ? texcoords[1] / 3.0 : 0;
    }
    if (!(u >= 0 && u < TILES_A_ROW && v >= 0 && v < TILE_ROWS)) return FIRST_TILE;
    return FIRST_TILE + (uint32_t)u + TILES_A_ROW * (uint32_t)v;
}

static bool bind_tiles(binder *self) {
    gb_builder *builder = self->builder;
    if (!self->bindings.items) return true;
    bool any = false;
    for (size_t i = 0; i < self->bindings.count; i++) any |= self->bindings.items[i].has_tiles;
    const size_t first = gb_begin_variants(builder);
    if (any && !gb_vary_looks(builder, self->built, GB_FACE, tile_of, self)) return false;
    for (size_t i = first; i < builder->looks.count; i++) {
        binding bound = self->bindings.items[gb_material_of_look(builder, i)];
        bound.tile = gb_variant_of_look(builder, i);
        if (!gb_array_push(self->loader->allocator, &self->bindings, bound)) return false;
    }
    return true;
}

// A tile does not repeat, or its far side would bleed into its edge.
static void move_to_tile(const binder *self, uint32_t tile, gb_mtl_material *stated) {
    const uint32_t column = (tile - FIRST_TILE) % TILES_A_ROW,
                   row = (tile - FIRST_TILE) / TILES_A_ROW;
    for (gb_mtl_map *map = stated->maps; map < stated->maps + GB_MTL_SLOTS; map++) {
        if (token_of(self, map, &(gb_span){0}) >= NUMBER) continue;
        map->offset[0] -= (float)column * map->scale[0];
        map->offset[1] -= (float)row * map->scale[1];
        map->clamp = true;
    }
}

// ---- Textures

// A # may be part of the name or start a comment, so the name is tried whole first. A name with a
// plain number may be no tile's, and then serves them all.
static bool request_map(binder *self, binding *bound, gb_mtl_slot slot, bool only_list) {
    const gb_mtl_map *map = &bound->stated->maps[slot];
    const gb_span written = gb_names_text(&self->library->map_names, map->name);
    const bool is_tile = find_token(written, &(gb_span){0}) != NO_TOKEN;
    if (is_tile && !bound->tile && !only_list) return true;
    if (is_tile && !name_tile(self, written, bound->tile ? bound->tile : FIRST_TILE)) return false;
    const gb_span name = is_tile ? gb_span_of_chars(&self->name) : written;
    const gb_span shorter[] = {gb_name_without_comment(name), gb_without_comment(name)};
    gb_span spellings[2 + GB_COUNT_OF(shorter)] = {name};
    size_t count = 1;
    for (size_t i = 0; i < GB_COUNT_OF(shorter); i++)
        if (shorter[i].end != spellings[count - 1].end) spellings[count++] = shorter[i];
    if (is_tile) spellings[count++] = written;
    const gb_texture_request request = {.referrer = bound->stated->file,
                                        .line = map->line,
                                        .spellings = spellings,
                                        .spelling_count = count,
                                        .only_list = only_list,
                                        .holds_data = slot == GB_MAP_D ||
                                                      (slot >= GB_MAP_BUMP && slot != GB_MAP_PS),
                                        .is_bump_map = slot == GB_MAP_BUMP,
                                        .is_optional = slot == GB_MAP_KA || slot >= GB_MAP_AO};
    return gb_texture_request_file(self->loader, &self->builder->finder, &self->builder->textures,
                                   &request, &bound->files[slot]);
}

static bool request_maps(binder *self, binding *bound, bool only_list) {
    for (gb_mtl_slot slot = 0; bound->stated && slot < GB_MTL_SLOTS; slot++)
        if (bound->stated->maps[slot].line &&
            (only_list || gb_mtl_uses_map(self->loader, bound->stated, slot)) &&
            !request_map(self, bound, slot, only_list))
            return false;
    return true;
}

// So that a caller can keep from overwriting them.
static bool list_unused_maps(binder *self) {
    for (size_t i = 0; i < self->library->materials.count; i++)
        if (!request_maps(self, &(binding){.stated = &self->library->materials.items[i]}, true))
            return false;
    return true;
}

// ---- Looks

// Exporters write these for "no material".
static bool is_placeholder(gb_span name) {
    return gb_span_is_empty(name) || gb_word_is(name, "(null)") || gb_word_is(name, "none") ||
           gb_word_is(name, "default");
}

static bool bind_material(binder *self, uint32_t mention) {
    const gb_mentions *mentions = &self->obj->materials;
    const gb_span name = gb_names_text(&mentions->names, mention);
    binding bound = {0};
    memset(bound.files, 0xff, sizeof bound.files);
    uint32_t material;
    if (!gb_library_find(self->library, name, &material)) return false;
    if (material != GB_NONE)
        bound.stated = &self->library->materials.items[material];
    else if (!self->library->incomplete && !is_placeholder(name))
        gb_notes_add(self->loader->notes, GB_NOTE_MISSING_MATERIAL,
                     gb_model_place(self->loader, mentions->lines.items[mention]), 1,
                     "no material library defines \"%s\", so it is grey", gb_excerpt_of(name).text);
    for (int slot = 0; bound.stated && slot < GB_MTL_SLOTS; slot++)
        bound.has_tiles |= token_of(self, &bound.stated->maps[slot], &(gb_span){0}) != NO_TOKEN;
    return gb_array_push(self->loader->allocator, &self->bindings, bound);
}

// MeshLab gives a mesh that has only vertex colours a blank image, which would hide them.
static void convert(const binder *self, size_t look) {
    const binding *bound = &self->bindings.items[look];
    if (!bound->stated) return;
    gb_builder *builder = self->builder;
    const gb_texture_file *files[GB_MTL_SLOTS], *all = builder->textures.files->items;
    for (int slot = 0; slot < GB_MTL_SLOTS; slot++) {
        const uint32_t file = bound->files[slot];
        files[slot] = file != GB_NONE && all[file].texture ? &all[file] : NULL;
    }
    if (gb_guess(self->loader, GB_NOTE_IDLE_MAP, gb_model_place(self->loader, 0),
                 self->built->shape.colors.count && files[GB_MAP_KD] && files[GB_MAP_KD]->is_blank,
                 "a blank colour map would hide the vertex colours, and is left out"))
        files[GB_MAP_KD] = NULL;
    gb_mtl_material stated = *bound->stated;
    if (bound->tile) move_to_tile(self, bound->tile, &stated);
    gb_mtl_convert(self->loader, &stated, self->has_vertex_colors, files,
                   builder->maps.items + GB_MTL_FURTHER_MAPS * look, &builder->looks.items[look]);
}

// A few exporters take d for transparency, and would leave the picture empty.
static void reveal_if_all_invisible(const binder *self) {
    gb_material *looks = self->builder->looks.items;
    const size_t count = self->builder->looks.count;
    if (self->builder->uses_default_material) return;
    for (size_t i = 0; i < count; i++)
        if (looks[i].opacity * UINT8_MAX >= 1) return;
    for (size_t i = 0; i < count; i++) looks[i].opacity = 1;
    gb_notes_add(self->loader->notes, GB_NOTE_INVISIBLE, gb_model_place(self->loader, 0), count,
                 "every material has d 0, which would leave nothing to see; they are drawn opaque");
}

// Some exporters give every vertex one grey where the user painted none.
static void reveal_material_colors(const binder *self) {
    gb_floats *colors = &self->built->shape.colors;
    bool hides = false;
    for (size_t i = 0; colors->count && i < self->bindings.count; i++) {
        const gb_mtl_material *stated = self->bindings.items[i].stated;
        const gb_material *look = &self->builder->looks.items[i];
        hides |= stated && (!look->color_map.texture || look->flags & GB_MATERIAL_TINTED) &&
                 gb_mtl_is_colorful(stated, GB_MTL_KD);
    }
    for (size_t i = 1; hides && i < colors->count; i++)
        hides = colors->items[i] == colors->items[0];
    if (gb_guess(self->loader, GB_NOTE_BORROWED_COLOR, gb_model_place(self->loader, 0), hides,
                 "every vertex is the same grey, so the materials' colours are taken"))
        colors->count = 0;
}

static bool has_colorful_vertex(const gb_shape *shape) {
    for (size_t i = 0; i < shape->colors.count; i += 3)
        if (gb_is_colorful(shape->colors.items + i)) return true;
    return false;
}

static bool bind_and_convert(binder *self) {
    gb_builder *builder = self->builder;
    for (size_t i = 0; i < builder->used_materials.count; i++)
        if (!bind_material(self, builder->used_materials.items[i])) return false;
    if (!bind_tiles(self)) return false;
    for (size_t i = 0; i < self->bindings.count; i++)
        if (!request_maps(self, &self->bindings.items[i], false)) return false;
    if (!gb_load_check_strict(self->loader) || !list_unused_maps(self) ||
        !gb_decode_textures(self->loader, builder->textures.files) ||
        !gb_array_resize(self->loader->allocator, &builder->maps,
                         GB_MTL_FURTHER_MAPS * builder->looks.count))
        return false;
    self->has_vertex_colors = self->bindings.count && has_colorful_vertex(&self->built->shape);
    for (size_t i = 0; i < self->bindings.count; i++) convert(self, i);
    reveal_if_all_invisible(self);
    reveal_material_colors(self);
    return true;
}

bool gb_obj_load_materials(gb_obj *obj) {
    gb_loader *loader = obj->builder->loader;
    binder self = {.loader = loader,
                   .builder = obj->builder,
                   .obj = obj,
                   .library = obj->library,
                   .built = obj->builder->shapes.items};
    const bool ok = gb_library_read(obj) && bind_and_convert(&self);
    gb_array_release(loader->allocator, &self.bindings);
    gb_array_release(loader->allocator, &self.name);
    return ok;
}

// Scanners may name a library of one material, and never say usemtl.
bool gb_obj_prepare_materials(gb_obj *obj) {
    if (obj->materials.lines.count || !obj->shape.elements[GB_FACE].ends.count) return true;
    if (!gb_library_read(obj)) return false;
    gb_loader *loader = obj->builder->loader;
    const gb_mtl_material *only = obj->library->materials.items;
    const bool has_color = obj->library->materials.count == 1 &&
                           ((only->maps[GB_MAP_KD].line && obj->shape.values[GB_TEXCOORD].count) ||
                            gb_mtl_is_colorful(only, GB_MTL_KD));
    if (!gb_guess(loader, GB_NOTE_BORROWED_COLOR, gb_model_place(loader, 0), has_color,
                  "there is no usemtl, so the only material that is defined is used"))
        return true;
    const gb_span name = gb_names_text(&obj->library->names, 0);
    for (size_t i = 0; i < obj->shape.runs.count; i++) obj->shape.runs.items[i].material = 0;
    return gb_names_add(&obj->materials.names, name) != GB_NONE &&
           gb_array_push(loader->allocator, &obj->materials.lines, 0) &&
           gb_declare_material(obj->builder, name) != GB_NONE;
}
