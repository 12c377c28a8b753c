#include "io/intent/intent.h"

#include "io/file/words.h"
#include "io/intent/surface.h"

// ---- What the steps share

static bool is_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }

static bool holds_word(gb_span text, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = text.begin; (size_t)(text.end - at) >= length; at++)
        if ((at == text.begin || !is_letter(at[-1])) &&
            gb_word_is((gb_span){at, at + length}, word) &&
            (at + length == text.end || !is_letter(at[length])))
            return true;
    return false;
}

// Blender's header goes on with the name of the user's file, which may be anything.
bool gb_written_by(const gb_builder *builder, const char *const *tools) {
    const gb_span writer = gb_span_of_chars(&builder->writer);
    while (*tools && !holds_word(writer, *tools)) tools++;
    return *tools && !holds_word(writer, "blender");
}

gb_material_map gb_look_map(const gb_material *look, gb_map_role role) {
    assert(role == GB_ROLE_COLOR || role == GB_ROLE_CUTOUT);
    for (uint32_t i = look->map_count; i-- > 0;)
        if (look->maps[i].role == role) return look->maps[i];
    const gb_map *map = role == GB_ROLE_COLOR ? &look->color_map : &look->cutout_map;
    return gb_map_in_role(map, role);
}

// ---- The caller's options

static bool hide_primitives(gb_builder *builder) {
    const uint32_t hidden = builder->loader->options.hide;
    for (size_t i = 0; i < builder->shapes.count; i++) {
        gb_built_shape *built = &builder->shapes.items[i];
        for (gb_element_kind kind = GB_POLYLINE; kind <= GB_POINT; kind++)
            if (hidden & (kind == GB_POINT ? GB_HIDE_POINTS : GB_HIDE_LINES))
                built->parts[kind].count = built->primitives[kind].count = 0;
    }
    if (hidden & GB_HIDE_LINES) builder->scene->info.lines = 0;
    if (hidden & GB_HIDE_POINTS) builder->scene->info.points = 0;
    return !hidden || gb_has_primitives(builder) ||
           gb_fail_nothing_to_draw(builder->loader, NULL, "all that the file holds is hidden");
}

typedef struct shape_in_builder {
    const gb_builder *builder;
    const gb_built_shape *built;
} shape_in_builder;

// Most looks start in the caller's colour. Those of gb_offer_color do not, since their colour would
// multiply a map's or a vertex's.
static uint32_t if_uncolored(const void *context, const gb_part *part, uint32_t primitive) {
    (void)primitive;
    const shape_in_builder *self = context;
    if (part->material == GB_NONE || self->built->shape.colors.count) return 0;
    const gb_builder *builder = self->builder;
    const uint32_t material = gb_material_of_look(builder, part->material);
    return builder->materials.items[builder->used_materials.items[material]].takes_color &&
           !gb_look_map(&builder->looks.items[part->material], GB_ROLE_COLOR).texture;
}

static bool give_color(gb_builder *builder) {
    if (!builder->loader->options.color[3]) return true;
    const size_t first = gb_begin_variants(builder);
    for (size_t i = 0; i < builder->shapes.count; i++)
        for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
            gb_built_shape *built = &builder->shapes.items[i];
            if (!gb_vary_looks(builder, built, kind, if_uncolored,
                               &(shape_in_builder){builder, built}))
                return false;
        }
    const gb_material given = gb_default_look(builder->loader);
    for (size_t i = first; i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        for (int k = 0; k < 3; k++) look->color[k] = (float)gb_srgb_to_linear(given.color[k]);
        look->opacity *= given.opacity;
    }
    return true;
}

static uint32_t if_lacks_map(const void *context, const gb_part *part, uint32_t triangle) {
    const shape_in_builder *self = context;
    const gb_material *looks = self->builder->looks.items;
    return gb_corner_texcoords(self->built, triangle, 0) &&
           (part->material == GB_NONE ||
            !gb_look_map(&looks[part->material], GB_ROLE_COLOR).texture);
}

static bool give_texture(gb_builder *builder) {
    const char *path = builder->loader->options.texture;
    const gb_texture *texture;
    if (!path) return true;
    if (!gb_load_named_texture(builder->loader, &builder->textures, path, &texture)) return false;
    const size_t first = gb_begin_variants(builder);
    for (size_t i = 0; i < builder->shapes.count; i++) {
        gb_built_shape *built = &builder->shapes.items[i];
        if (!gb_vary_looks(builder, built, GB_FACE, if_lacks_map,
                           &(shape_in_builder){builder, built}))
            return false;
    }
    for (size_t i = first; i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        look->color_map = (gb_map){.texture = texture, .scale = {1, 1}};
        look->color[0] = look->color[1] = look->color[2] = 1;
    }
    return true;
}

// A segment has its material's number and name. What has no material comes after those.
static bool segment_by_material(gb_builder *builder) {
    gb_scene *scene = builder->scene;
    if (builder->loader->options.segment_by != GB_SEGMENT_BY_MATERIAL) return true;
    const uint32_t nameless = gb_names_add(&scene->names, gb_span_of(""));
    const uint32_t materials = (uint32_t)scene->material_names.count;
    const size_t count = (size_t)materials + builder->uses_default_material;
    if (nameless == GB_NONE || !gb_array_resize(&scene->allocator, &scene->segments, count))
        return false;
    for (size_t i = 0; i < count; i++)
        scene->segments.items[i] =
            (gb_segment){i < materials ? scene->material_names.items[i] : nameless, nameless};
    for (size_t i = 0; i < builder->placements.count; i++)
        builder->placements.items[i].first_segment = 0;
    for (size_t i = 0; i < builder->shapes.count; i++)
        for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
            for (size_t k = 0; k < builder->shapes.items[i].parts[kind].count; k++) {
                gb_part *part = &builder->shapes.items[i].parts[kind].items[k];
                part->segment =
                    (int32_t)gb_smaller(gb_material_of_look(builder, part->material), materials);
            }
    return true;
}

// ---- All steps

static bool settle_surface(gb_builder *builder) {
    const bool layers = gb_may_have_layers(builder), lines = gb_may_have_surface_lines(builder);
    if (!layers && !lines) return true;
    gb_surface surface;
    const bool ok =
        gb_gather_surface(builder, &surface) && (!lines || gb_settle_lines(builder, &surface)) &&
        (!layers || (gb_settle_layers(builder, &surface) && gb_settle_folds(builder, &surface)));
    gb_surface_release(builder->loader->allocator, &surface);
    return ok;
}

bool gb_settle_looks(gb_builder *builder) {
    return hide_primitives(builder) && give_color(builder) && give_texture(builder) &&
           gb_settle_alpha(builder) && gb_mark_pixel_art(builder) &&
           gb_load_checkpoint(builder->loader, GB_DONE_TEXTURES) && settle_surface(builder) &&
           segment_by_material(builder);
}
