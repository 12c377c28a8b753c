#include "io/ply/ply.h"

#include <inttypes.h>
#include <math.h>

// ---- The rows

static gb_ply_outcome read_element(gb_ply *ply, const gb_ply_element *element) {
    if (!element->count) return GB_PLY_ROW;
    if (!gb_ply_start_element(ply, element)) return GB_PLY_FAILED;
    if (element->properties.begin == element->properties.end) return GB_PLY_ROW;
    for (uint64_t row = 0; row < element->count; row++) {
        gb_ply_outcome outcome = gb_ply_read_row(ply, element);
        // With rows still to come, a last line that has no end may have lost digits.
        if (outcome == GB_PLY_ROW && ply->encoding == GB_PLY_TEXT && ply->cursor.line_is_open &&
            !ply->rows_share_lines && gb_span_is_empty(ply->line) && row + 1 < element->count)
            outcome = GB_PLY_ENDED;
        if (outcome == GB_PLY_ENDED)
            gb_notes_add(ply->loader->notes, GB_NOTE_CUT_SHORT,
                         gb_model_place(ply->loader, ply->row.line), 1,
                         "the file is cut short or damaged after %" PRIu64 " of the %" PRIu64
                         " rows of \"%s\"",
                         row, element->count, element->name);
        if (outcome != GB_PLY_ROW) return outcome;
        if (!gb_ply_add_row(ply, element)) return GB_PLY_FAILED;
        row += gb_ply_add_plain_rows(ply, element, element->count - row - 1);
    }
    return GB_PLY_ROW;
}

static bool has_trailing_data(gb_ply *ply) {
    enum { TELLING_BYTES = 64 };
    (void)gb_cursor_has(&ply->cursor, TELLING_BYTES);
    return !gb_span_is_empty(gb_trim(ply->cursor.rest));
}

static bool read_elements(gb_ply *ply) {
    const gb_run run = {.segment = gb_declare_segment(ply->builder, gb_span_of(""), gb_span_of("")),
                        .material = GB_NONE,
                        .smoothing = GB_SMOOTHING_UNSTATED};
    if (run.segment == GB_NONE || !gb_array_push(ply->loader->allocator, &ply->shape.runs, run))
        return false;
    for (size_t i = 0; i < ply->elements.count; i++) {
        const gb_ply_outcome outcome = read_element(ply, &ply->elements.items[i]);
        if (outcome != GB_PLY_ROW) return outcome == GB_PLY_ENDED;
    }
    gb_notes_add(ply->loader->notes, GB_NOTE_TRAILING_DATA,
                 gb_model_place(ply->loader, ply->row.line), has_trailing_data(ply),
                 "what follows the rows that the header states is ignored");
    return true;
}

// ---- Colours

// Integers run to 255, whatever their type, unless one is far larger. A writer that declares its
// bytes as signed still means them so.
static void scale_colors(gb_ply *ply, gb_floats *colors, gb_ply_type type) {
    for (size_t i = 0; type == GB_PLY_INT8 && i < colors->count; i++)
        if (colors->items[i] < 0) colors->items[i] += 256;
    float white = gb_likely_white(colors);
    if (type < GB_PLY_FLOAT)
        white = fmaxf(white, UINT8_MAX);
    else if (!gb_guess(ply->loader, GB_NOTE_COLORS_TO_255, gb_model_place(ply->loader, 0),
                       white > 1, "colours are read as 0 to %.0f", (double)white))
        white = 1;
    for (float *color = colors->items; color && color < colors->items + colors->count; color += 3) {
        const bool is_missing = isnan(color[0] + color[1] + color[2]);
        for (int k = 0; k < 3; k++) color[k] = is_missing ? -1 : gb_clamp_to_unit(color[k] / white);
        if (is_missing && colors == &ply->shape.colors) color[0] = NAN;
    }
}

static bool is_uniform(const gb_floats *colors) {
    for (size_t i = 3; i < colors->count; i++)
        if (colors->items[i] != colors->items[i - 3]) return false;
    return true;
}

// MeshLab writes both kinds, and the one that nobody painted is all of one grey. It has also
// written a list where the header promised a colour, which makes the rows too long.
static void choose_colors(gb_ply *ply) {
    gb_shape *shape = &ply->shape;
    scale_colors(ply, &shape->colors, ply->vertex_color_type);
    scale_colors(ply, &shape->palette, ply->palette_type);
    const float *first = shape->colors.items;
    gb_indices *by_face = &shape->palette_indices[GB_FACE];
    if (ply->has_long_faces) gb_array_release(ply->loader->allocator, by_face);
    if (!shape->colors.count) return;
    const bool is_grey = first[0] == first[1] && first[1] == first[2];
    if (!is_uniform(&shape->colors) || (!is_grey && is_uniform(&shape->palette)))
        gb_array_release(ply->loader->allocator, by_face);
}

// ---- The shape

static bool is_all_zero(const gb_floats *values) {
    for (size_t i = 0; i < values->count; i++)
        if (values->items[i] != 0) return false;
    return true;
}

// Those by corner take the place of those by vertex.
static bool use_corner_texcoords(gb_ply *ply) {
    gb_shape *shape = &ply->shape;
    gb_corners *corners = &shape->elements[GB_FACE].corners;
    gb_indices *indices = &corners->indices[GB_TEXCOORD];
    gb_array_release(ply->loader->allocator, &shape->values[GB_TEXCOORD]);
    shape->values[GB_TEXCOORD] = ply->corner_texcoords;
    ply->corner_texcoords = (gb_floats){0};
    corners->indexing[GB_TEXCOORD] = GB_OWN_INDICES;
    while (indices->count < corners->indices[GB_POSITION].count)
        if (!gb_array_push(ply->loader->allocator, indices, GB_NONE)) return false;
    return true;
}

static bool complete_shape(gb_ply *ply) {
    gb_shape *shape = &ply->shape;
    const size_t count = gb_value_count(shape, GB_POSITION);
    shape->bounds = gb_box_of(shape->values[GB_POSITION].items, count);
    if (is_all_zero(&shape->values[GB_NORMAL])) shape->values[GB_NORMAL].count = 0;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        gb_indexing *indexing = shape->elements[kind].corners.indexing;
        indexing[GB_POSITION] = GB_OWN_INDICES;
        if (shape->values[GB_NORMAL].count) indexing[GB_NORMAL] = GB_AS_POSITIONS;
    }
    choose_colors(ply);
    if (!ply->primitives) return !count || gb_make_point_cloud(ply->loader, shape);
    if (ply->corner_texcoords.count) return use_corner_texcoords(ply);
    if (shape->values[GB_TEXCOORD].count)
        shape->elements[GB_FACE].corners.indexing[GB_TEXCOORD] = GB_AS_POSITIONS;
    return true;
}

// ---- Materials, which are either all colours or all textures

static void color_materials(gb_ply *ply) {
    gb_builder *builder = ply->builder;
    scale_colors(ply, &ply->material_colors, ply->material_color_type);
    for (size_t i = 0; i < builder->used_materials.count; i++) {
        const size_t at = 3 * (size_t)builder->used_materials.items[i];
        gb_material *look = &builder->looks.items[i];
        if (at >= ply->material_colors.count || ply->material_colors.items[at] < 0) continue;
        memcpy(look->color, ply->material_colors.items + at, sizeof look->color);
        look->opacity = 1;
    }
}

static bool request_texture(gb_ply *ply, const gb_ply_texture *texture, bool only_list,
                            uint32_t *file) {
    const gb_span name = gb_names_text(&ply->names, texture->name);
    const gb_texture_request request = {.referrer = GB_NONE,
                                        .line = texture->line,
                                        .spellings = &name,
                                        .spelling_count = 1,
                                        .only_list = only_list};
    return gb_texture_request_file(ply->loader, &ply->builder->finder, &ply->builder->textures,
                                   &request, file);
}

// MeshLab gives a mesh that has only colours a blank image, which would hide them.
static void use_texture(gb_ply *ply, const gb_texture_file *file, gb_material *look) {
    const gb_shape *shape = &ply->builder->shapes.items->shape;
    const bool has_colors = shape->colors.count || shape->palette_indices[GB_FACE].count;
    if (!gb_guess(ply->loader, GB_NOTE_IDLE_MAP, gb_model_place(ply->loader, 0),
                  has_colors && file->is_blank,
                  "a blank texture would hide the colours, and is left out"))
        look->color_map.texture = file->texture;
}

// Those that no face uses are only listed, so that a caller can keep from overwriting them.
static bool load_textures(gb_ply *ply, bool has_texcoords) {
    gb_builder *builder = ply->builder;
    const size_t count = has_texcoords ? builder->used_materials.count : 0;
    uint32_t *files = gb_allocate(ply->loader->allocator, count, sizeof *files), unused;
    bool ok = files != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = request_texture(ply, &ply->textures.items[builder->used_materials.items[i]], false,
                             &files[i]);
    for (size_t i = 0; ok && i < ply->textures.count; i++)
        ok = request_texture(ply, &ply->textures.items[i], true, &unused);
    ok = ok && gb_decode_textures(ply->loader, builder->textures.files);
    for (size_t i = 0; ok && i < count; i++)
        if (files[i] != GB_NONE)
            use_texture(ply, &builder->textures.files->items[files[i]], &builder->looks.items[i]);
    gb_release(ply->loader->allocator, files);
    return ok;
}

static bool build(gb_ply *ply) {
    if (!complete_shape(ply)) return false;
    const bool has_texcoords = ply->shape.values[GB_TEXCOORD].count > 0;
    if (!gb_add_shape(ply->builder, &ply->shape)) return false;
    if (!gb_has_primitives(ply->builder))
        return gb_fail_nothing_to_draw(ply->loader, gb_notes_first_warning(ply->loader->notes),
                                       "the PLY file has no vertices");
    color_materials(ply);
    return !ply->textures.count || load_textures(ply, has_texcoords);
}

bool gb_read_ply(gb_builder *builder, gb_source *source) {
    gb_loader *loader = builder->loader;
    gb_ply ply = {.builder = builder,
                  .loader = loader,
                  .cursor = gb_cursor_of_text(source),
                  .names = gb_names_empty(loader->allocator, loader->seed),
                  .line = gb_span_of(""),
                  .shape = gb_shape_empty()};
    ply.shape.counts_from_zero = true;
    const bool is_read = gb_ply_read_header(&ply) && read_elements(&ply);
    gb_array_release(loader->allocator, &ply.row.corners);
    gb_array_release(loader->allocator, &ply.row.texcoords);
    const bool ok = gb_cursor_close(&ply.cursor) && is_read && build(&ply);
    gb_array_release(loader->allocator, &ply.elements);
    gb_array_release(loader->allocator, &ply.properties);
    gb_array_release(loader->allocator, &ply.textures);
    gb_array_release(loader->allocator, &ply.corner_texcoords);
    gb_array_release(loader->allocator, &ply.vertex_materials);
    gb_array_release(loader->allocator, &ply.material_colors);
    gb_names_release(&ply.names);
    gb_shape_release(loader->allocator, &ply.shape);
    return ok;
}
