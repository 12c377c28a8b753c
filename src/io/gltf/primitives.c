// From a mesh's primitives to the builder's shapes. Each primitive has its own vertices, one
// material, and one of seven ways to join its indices, which all become plain lists.
#include "io/gltf/reader.h"

#include <stdio.h>

typedef enum mode { POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, STRIP, FAN, MODES } mode;

// About what a mesh takes, besides its vertices: for being there at all, and for each primitive.
enum { MESH_BYTES = 8192, PRIMITIVE_BYTES = 48 };

// ---- Indices

static gb_element_kind kind_of(mode how) {
    return how == POINTS ? GB_POINT : how < TRIANGLES ? GB_POLYLINE : GB_FACE;
}

static size_t count_primitives(mode how, size_t indices) {
    const size_t corners = gb_primitive_corners(kind_of(how));
    if (indices < corners) return 0;
    if (how == POINTS || how == LINES || how == TRIANGLES) return indices / corners;
    return how == LINE_LOOP ? indices : indices + 1 - corners;
}

// Every other triangle of a strip is turned over, so that all face one way.
static void unroll(mode how, const gb_indices *given, size_t count, uint32_t *to) {
    const uint32_t *from = given->items;
    for (size_t i = 0; i < count; i++) {
        *to++ = from[how == FAN ? i + 1 : i];
        if (how == STRIP) {
            *to++ = from[i + 1 + i % 2];
            *to++ = from[i + 2 - i % 2];
        } else if (how == FAN) {
            *to++ = from[i + 2];
            *to++ = from[0];
        } else {
            *to++ = from[i + 1 < given->count ? i + 1 : 0];
        }
    }
}

static bool list_primitives(gb_gltf *reader, mode how, gb_indices *given, gb_shape *shape) {
    const gb_element_kind kind = kind_of(how);
    const size_t count = count_primitives(how, given->count);
    const uint64_t no_values[GB_VALUE_KINDS] = {0};
    if (!gb_check_counts(reader->loader, gb_model_place(reader->loader, 0), no_values, count) ||
        !gb_gltf_spend(reader, count, PRIMITIVE_BYTES))
        return false;
    gb_indices *listed = &shape->elements[kind].corners.indices[GB_POSITION];
    if (how == POINTS || how == LINES || how == TRIANGLES) {
        *listed = *given;
        *given = (gb_indices){0};
    } else {
        if (!gb_array_resize(reader->allocator, listed, count * gb_primitive_corners(kind)))
            return false;
        unroll(how, given, count, listed->items);
    }
    return gb_list_primitives(reader->allocator, shape, kind);
}

// ---- Attributes

static bool read_optional(gb_gltf *reader, gb_gltf_vertices *vertices, const char *name,
                          uint32_t components, gb_floats *to) {
    return gb_gltf_read_attribute(reader, vertices, name, components, to) ||
           gb_gltf_forgive(reader, GB_NOTE_MISSING_ATTRIBUTE, "goes without an attribute");
}

// A set that is missing falls back on the first. glTF's v runs down the image, and a mesh's up.
static bool read_texcoords(gb_gltf *reader, gb_gltf_vertices *vertices,
                           const gb_gltf_material *material, size_t slot, gb_floats *to) {
    char *name = vertices->texcoord_names[slot];
    (void)snprintf(name, GB_GLTF_NAME_BYTES, "TEXCOORD_%u", material->texcoord_sets[slot]);
    if (!gb_json_member(vertices->attributes, name))
        (void)snprintf(name, GB_GLTF_NAME_BYTES, "TEXCOORD_0");
    if (!read_optional(reader, vertices, name, 2, to)) return false;
    for (size_t i = 1; i < to->count; i += 2) to->items[i] = 1 - to->items[i];
    return true;
}

static bool read_colors(gb_gltf *reader, gb_gltf_vertices *vertices, bool with_alpha,
                        gb_shape *shape) {
    gb_floats *colors = &shape->colors;
    if (!read_optional(reader, vertices, "COLOR_0", with_alpha ? 4 : 3, colors)) return false;
    shape->colors_have_alpha = with_alpha;
    // Integers must be marked as normalized, but not every writer does so.
    const uint32_t index = gb_json_index(vertices->attributes, "COLOR_0");
    const gb_json *accessor =
        colors->count ? reader->lists[GB_GLTF_ACCESSORS].items[index].json : NULL;
    if (accessor && !gb_json_flag(accessor, "normalized", false)) {
        gb_gltf_normalize((gb_component_type)gb_json_index(accessor, "componentType"),
                          colors->items, colors->count);
        const bool lacks_alpha = with_alpha && !gb_json_says(accessor, "type", "VEC4");
        for (size_t i = 3; lacks_alpha && i < colors->count; i += 4) colors->items[i] = 1;
    }
    for (size_t i = 0; i < colors->count; i++)
        colors->items[i] = gb_clamp_to_unit(colors->items[i]);
    return true;
}

// Only what the material will look at.
static bool read_attributes(gb_gltf *reader, gb_gltf_vertices *vertices,
                            const gb_gltf_material *material, gb_shape *shape) {
    gb_floats *positions = &shape->values[GB_POSITION], *normals = &shape->values[GB_NORMAL];
    if (!gb_gltf_read_attribute(reader, vertices, "POSITION", 3, positions)) return false;
    if (vertices->selection.count && !positions->count)
        return gb_gltf_fault(reader, "it has no POSITION");
    for (size_t i = 0; i < positions->count; i++) positions->items[i] += 0.0F; // no -0
    gb_note_not_finite(reader->loader, shape);
    return read_optional(reader, vertices, "NORMAL", 3, normals) &&
           (!material->needs_tangents || !normals->count ||
            read_optional(reader, vertices, "TANGENT", 4, &shape->tangents)) &&
           read_texcoords(reader, vertices, material, 0, &shape->values[GB_TEXCOORD]) &&
           (material->texcoord_sets[1] == GB_NONE ||
            read_texcoords(reader, vertices, material, 1, &shape->second_texcoords)) &&
           read_colors(reader, vertices, material->look.alpha_mode != GB_ALPHA_IGNORE, shape);
}

// ---- Primitives

typedef struct draft {
    gb_gltf_vertices vertices;
    gb_shape shape;
    gb_deformer deformer;
} draft;

// The deformer has taken the shape's values as its rest, and is kept if anything can move it.
static bool define(gb_gltf *reader, draft *made, bool is_animated) {
    gb_shape *shape = &made->shape;
    gb_gltf_piece piece = {.skin = made->deformer.skin};
    const bool deforms = made->deformer.rest[GB_MOVED_POSITIONS].count > 0;
    if (deforms) gb_deform(reader->graph, &made->deformer, reader->loader->pool, shape);
    const bool moves = deforms && is_animated;
    if (!moves)
        shape->bounds =
            gb_box_of(shape->values[GB_POSITION].items, gb_value_count(shape, GB_POSITION));
    return gb_define_shape(reader->builder, shape, &piece.shape) &&
           (!moves || gb_keep_deformer(reader->builder, piece.shape, &made->deformer)) &&
           gb_array_push(reader->allocator, &reader->pieces, piece);
}

// Triangles without normals are flat, as the specification says.
static bool read_primitive(gb_gltf *reader, const gb_json *primitive,
                           const gb_gltf_deformation *deformation, draft *made) {
    const uint64_t stated = gb_json_size(primitive, "mode", TRIANGLES);
    if (stated >= MODES) return gb_gltf_fault(reader, "its mode is not from 0 to 6");
    gb_gltf_vertices *vertices = &made->vertices;
    if (!gb_gltf_open_vertices(reader, primitive, vertices)) return false;
    const gb_gltf_material *material =
        gb_gltf_material_of(reader, gb_json_index(primitive, "material"));
    if (!material) return false;
    made->shape.counts_from_zero = true;
    const gb_run run = {.material = material->declared, .smoothing = GB_SMOOTHING_OFF};
    const mode how = vertices->is_triangle_list ? TRIANGLES : (mode)stated;
    return gb_array_push(reader->allocator, &made->shape.runs, run) &&
           read_attributes(reader, vertices, material, &made->shape) &&
           list_primitives(reader, how, &vertices->indices, &made->shape) &&
           gb_gltf_read_deformer(reader, primitive, vertices, deformation, &made->shape,
                                 &made->deformer) &&
           define(reader, made, deformation->is_animated);
}

static bool report_progress(gb_gltf *reader) {
    const double share = (double)++reader->primitives_read / (double)reader->primitive_count;
    return gb_load_checkpoint(reader->loader,
                              GB_GLTF_DONE_READING + (GB_DONE_NORMALS - GB_GLTF_DONE_READING) *
                                                         (share < 1 ? share : 1));
}

bool gb_gltf_read_mesh(gb_gltf *reader, uint32_t index, const gb_gltf_deformation *deformation) {
    const gb_json *mesh = reader->lists[GB_GLTF_MESHES].items[index].json;
    uint32_t number = 0;
    for (const gb_json *json = gb_json_first(mesh, "primitives"); json; json = json->next) {
        gb_gltf_set_place(reader, "meshes[%u].primitives[%u]", index, number++);
        draft made = {.shape = gb_shape_empty(), .deformer = {.skin = GB_NONE}};
        const bool ok = gb_gltf_spend(reader, 1, MESH_BYTES) &&
                        (read_primitive(reader, json, deformation, &made) ||
                         gb_gltf_forgive(reader, GB_NOTE_BAD_ELEMENT, "is skipped"));
        gb_gltf_close_vertices(reader, &made.vertices);
        gb_shape_release(reader->allocator, &made.shape);
        gb_deformer_release(reader->allocator, &made.deformer);
        if (!ok || !report_progress(reader)) return false;
    }
    return true;
}
