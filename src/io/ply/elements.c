// What a row means. Colours are kept as the file has them, until all have been seen (ply.c).
#include "io/ply/ply.h"

#include <math.h>

static bool has_color(const gb_ply_element *element) {
    return gb_ply_has_all(element, GB_PLY_RED, GB_PLY_BLUE);
}

static bool is_splat(const gb_ply_element *element) {
    return gb_ply_has_all(element, GB_PLY_SPLAT_RED, GB_PLY_SPLAT_BLUE);
}

static gb_place row_place(const gb_ply *ply) { return gb_model_place(ply->loader, ply->row.line); }

static bool append_floats(const gb_ply *ply, gb_floats *to, const double *numbers, size_t count) {
    if (!gb_array_reserve(ply->loader->allocator, to, to->count + count)) return false;
    for (size_t i = 0; i < count; i++) to->items[to->count++] = (float)numbers[i];
    return true;
}

// What is no index at all names a vertex that no file has.
static uint32_t index_of(double number) {
    return number >= 0 && number < INT32_MAX ? (uint32_t)number : INT32_MAX;
}

// ---- Vertices

static bool start_vertices(gb_ply *ply, const gb_ply_element *element) {
    const gb_place place = gb_model_place(ply->loader, element->line);
    if (gb_ply_has(element, GB_PLY_PACKED_SPLAT))
        return gb_load_fail(ply->loader, GB_ERROR_FORMAT, place,
                            "these are compressed Gaussian splats; `splat-transform FILE out.ply` "
                            "converts them");
    if (!gb_ply_has_all(element, GB_PLY_X, GB_PLY_Y))
        return gb_load_fail(ply->loader, GB_ERROR_FORMAT, place,
                            "the vertices have no properties \"x\" and \"y\"");
    gb_notes_add(ply->loader->notes, GB_NOTE_SPLATS, place, is_splat(element),
                 "these are Gaussian splats; each is drawn as a point of its base colour");
    ply->vertex_color_type = has_color(element)  ? element->types[GB_PLY_RED]
                             : is_splat(element) ? GB_PLY_FLOAT
                                                 : GB_PLY_UINT8;
    const size_t expected = gb_cursor_room_for(&ply->cursor, element->count, 3 * sizeof(float));
    const uint64_t values[GB_VALUE_KINDS] = {element->count};
    return gb_check_counts(ply->loader, place, values, 0) &&
           gb_array_reserve(ply->loader->allocator, &ply->shape.values[GB_POSITION], 3 * expected);
}

static bool add_position(gb_ply *ply, const gb_ply_element *element) {
    double *numbers = ply->row.numbers + GB_PLY_X;
    if (!gb_ply_has(element, GB_PLY_Z)) numbers[2] = 0;
    const bool is_exact = ply->encoding != GB_PLY_TEXT &&
                          element->types[GB_PLY_X] == GB_PLY_FLOAT &&
                          element->types[GB_PLY_Y] == GB_PLY_FLOAT;
    return gb_append_position(ply->loader, &ply->shape, row_place(ply), numbers, !is_exact);
}

// A splat's colour is a sum of spherical harmonics around mid-grey. The first is a constant.
static bool add_splat_color(gb_ply *ply) {
    const double first_harmonic = 0.28209479177387814; // 1 / (2 sqrt(pi))
    double color[3];
    for (int i = 0; i < 3; i++)
        color[i] = fmin(0.5 + first_harmonic * ply->row.numbers[GB_PLY_SPLAT_RED + i], 1);
    return append_floats(ply, &ply->shape.colors, color, 3);
}

// Text may spell the float that has the colour's bits, which is then no whole number in range.
static bool add_packed_color(gb_ply *ply) {
    const double number = ply->row.numbers[GB_PLY_PACKED_COLOR];
    const float disguise = (float)number;
    uint32_t bits;
    memcpy(&bits, &disguise, sizeof bits);
    if (number == floor(number) && fabs(number) <= UINT32_MAX) bits = (uint32_t)(int64_t)number;
    const double color[3] = {bits >> 16 & UINT8_MAX, bits >> 8 & UINT8_MAX, bits & UINT8_MAX};
    return append_floats(ply, &ply->shape.colors, color, 3);
}

static bool add_vertex(gb_ply *ply, const gb_ply_element *element) {
    gb_shape *shape = &ply->shape;
    const double *numbers = ply->row.numbers;
    if (!add_position(ply, element)) return false;
    if (gb_ply_has_all(element, GB_PLY_NX, GB_PLY_NZ) && !is_splat(element) &&
        !append_floats(ply, &shape->values[GB_NORMAL], numbers + GB_PLY_NX, 3))
        return false;
    if (gb_ply_has_all(element, GB_PLY_U, GB_PLY_V) &&
        !append_floats(ply, &shape->values[GB_TEXCOORD], numbers + GB_PLY_U, 2))
        return false;
    if (ply->material_count && gb_ply_has(element, GB_PLY_MATERIAL) &&
        !gb_array_push(ply->loader->allocator, &ply->vertex_materials,
                       index_of(numbers[GB_PLY_MATERIAL])))
        return false;
    if (has_color(element)) return append_floats(ply, &shape->colors, numbers + GB_PLY_RED, 3);
    if (is_splat(element)) return add_splat_color(ply);
    return !gb_ply_has(element, GB_PLY_PACKED_COLOR) || add_packed_color(ply);
}

// ---- Faces, lines and points

static bool keep_line(gb_ply *ply, gb_elements *elements) {
    const gb_line_run run = {(uint32_t)elements->ends.count, ply->row.line};
    const gb_line_run *last =
        elements->lines.count ? &elements->lines.items[elements->lines.count - 1] : NULL;
    if (last && last->line + (run.first - last->first) == run.line) return true;
    return gb_array_push(ply->loader->allocator, &elements->lines, run);
}

// Gives the last element of that kind the row's colour. Earlier ones that had none get none.
static bool color_element(gb_ply *ply, gb_element_kind kind) {
    gb_shape *shape = &ply->shape;
    gb_indices *indices = &shape->palette_indices[kind];
    const size_t corners = gb_primitive_corners(kind), known = indices->count;
    const uint32_t color = (uint32_t)(shape->palette.count / 3);
    if (!append_floats(ply, &shape->palette, ply->row.numbers + GB_PLY_RED, 3) ||
        !gb_array_resize(ply->loader->allocator, indices,
                         corners * shape->elements[kind].ends.count))
        return false;
    for (size_t i = known; i < indices->count; i++)
        indices->items[i] = i + corners < indices->count ? GB_NONE : color;
    return true;
}

// With no corners, it only takes a number.
static bool add_element(gb_ply *ply, const gb_ply_element *element, gb_element_kind kind,
                        const double *corners, size_t count) {
    const gb_allocator *allocator = ply->loader->allocator;
    gb_elements *elements = &ply->shape.elements[kind];
    gb_indices *indices = &elements->corners.indices[GB_POSITION];
    const uint64_t no_values[GB_VALUE_KINDS] = {0};
    ply->primitives += count ? count + 1 - gb_primitive_corners(kind) : 1;
    if (ply->primitives > ply->loader->options.max_triangles)
        return gb_check_counts(ply->loader, row_place(ply), no_values, ply->primitives);
    if (!gb_array_reserve(allocator, indices, indices->count + count) ||
        (ply->row.line && !keep_line(ply, elements)))
        return false;
    uint64_t *needed = &elements->values_needed[GB_POSITION];
    for (size_t i = 0; i < count; i++) {
        const uint32_t index = indices->items[indices->count++] = index_of(corners[i]);
        if (index >= *needed) *needed = (uint64_t)index + 1;
    }
    return gb_array_push(allocator, &elements->ends, (uint32_t)indices->count) &&
           (!has_color(element) || color_element(ply, kind));
}

// For the face that was just added. Corners before it that had none get none.
static bool add_texcoords(gb_ply *ply) {
    gb_corners *corners = &ply->shape.elements[GB_FACE].corners;
    gb_indices *indices = &corners->indices[GB_TEXCOORD];
    const gb_ply_list *given = &ply->row.texcoords;
    const size_t count = ply->row.corners.count, known = indices->count;
    const uint32_t first = (uint32_t)(ply->corner_texcoords.count / 2);
    const uint64_t values[GB_VALUE_KINDS] = {[GB_TEXCOORD] = (uint64_t)first + count};
    if (given->count != 2 * count) {
        gb_notes_add(ply->loader->notes, GB_NOTE_MISSING_ATTRIBUTE, row_place(ply), 1,
                     "a face of %zu corners has %zu numbers in \"texcoord\", and goes without",
                     count, given->count);
        return true;
    }
    if (!gb_check_counts(ply->loader, row_place(ply), values, 0) ||
        !append_floats(ply, &ply->corner_texcoords, given->items, given->count) ||
        !gb_array_resize(ply->loader->allocator, indices, corners->indices[GB_POSITION].count))
        return false;
    for (size_t i = known, start = indices->count - count; i < indices->count; i++)
        indices->items[i] = i < start ? GB_NONE : first + (uint32_t)(i - start);
    return true;
}

// A face has its texture's number, or else its own material's, or else its first vertex's.
static uint32_t material_of_face(const gb_ply *ply, const gb_ply_element *element,
                                 double first_corner) {
    const double *numbers = ply->row.numbers;
    if (ply->textures.count)
        return gb_ply_has(element, GB_PLY_TEXTURE) ? index_of(numbers[GB_PLY_TEXTURE]) : 0;
    if (gb_ply_has(element, GB_PLY_MATERIAL)) return index_of(numbers[GB_PLY_MATERIAL]);
    const uint32_t vertex = index_of(first_corner);
    return vertex < ply->vertex_materials.count ? ply->vertex_materials.items[vertex] : GB_NONE;
}

// For the elements that follow.
static bool choose_material(gb_ply *ply, uint32_t material) {
    if (material >= ply->textures.count + ply->material_count) material = GB_NONE;
    gb_run run = ply->shape.runs.items[ply->shape.runs.count - 1];
    if (run.material == material) return true;
    run.material = material;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        run.first[kind] = (uint32_t)ply->shape.elements[kind].ends.count;
    return gb_array_push(ply->loader->allocator, &ply->shape.runs, run);
}

// Some programs write a line or a point as a face of two corners or one.
static bool add_face(gb_ply *ply, const gb_ply_element *element) {
    const gb_ply_list *corners = &ply->row.corners;
    if (corners->count < 3) {
        gb_notes_add(ply->loader->notes, GB_NOTE_BAD_ELEMENT, row_place(ply), !corners->count,
                     "a face is skipped: it has no corners");
        const gb_element_kind kind = corners->count == 2 ? GB_POLYLINE : GB_POINT;
        return add_element(ply, element, GB_FACE, NULL, 0) &&
               (!corners->count || add_element(ply, element, kind, corners->items, corners->count));
    }
    return choose_material(ply, material_of_face(ply, element, corners->items[0])) &&
           add_element(ply, element, GB_FACE, corners->items, corners->count) &&
           (!ply->row.texcoords.count || add_texcoords(ply));
}

// Each index after the second makes a triangle with the two before it, and every other one is
// turned over. -1 starts anew. A triangle that repeats a vertex only joins two strips.
static bool add_strips(gb_ply *ply, const gb_ply_element *element) {
    const double *indices = ply->row.corners.items;
    if (!ply->row.corners.count) return true;
    if (!choose_material(ply, material_of_face(ply, element, indices[0]))) return false;
    for (size_t i = 0, start = 0; i < ply->row.corners.count; i++) {
        if (indices[i] == -1 || indices[i] == UINT32_MAX) start = i + 1;
        if (i < start + 2) continue;
        const size_t turned = (i - start) % 2;
        const double corners[3] = {indices[i - 2 + turned], indices[i - 1 - turned], indices[i]};
        if (corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0] &&
            !add_element(ply, element, GB_FACE, corners, 3))
            return false;
    }
    return true;
}

static bool add_edge(gb_ply *ply, const gb_ply_element *element) {
    const gb_ply_list *corners = &ply->row.corners;
    if (!choose_material(ply, GB_NONE)) return false;
    if (gb_ply_has_all(element, GB_PLY_FROM, GB_PLY_TO))
        return add_element(ply, element, GB_POLYLINE, ply->row.numbers + GB_PLY_FROM, 2);
    return corners->count < 2 ||
           add_element(ply, element, GB_POLYLINE, corners->items, corners->count);
}

enum { TRIANGLE_BYTES = 13 }; // a count of one byte, and three indices of four

// Nearly every binary file has faces of this one form, and they are most of its rows.
static bool has_plain_faces(const gb_ply *ply, const gb_ply_element *element) {
    const gb_ply_property *first = &ply->properties.items[element->properties.begin];
    return ply->encoding == GB_PLY_LITTLE && element->table == GB_PLY_FACES &&
           element->properties.end == element->properties.begin + 1 && !ply->textures.count &&
           !ply->material_count && first->count_type == GB_PLY_UINT8 &&
           (first->type == GB_PLY_INT32 || first->type == GB_PLY_UINT32);
}

size_t gb_ply_add_plain_rows(gb_ply *ply, const gb_ply_element *element, uint64_t most) {
    if (!has_plain_faces(ply, element) || ply->loader->options.max_polygon_corners < 3) return 0;
    gb_elements *faces = &ply->shape.elements[GB_FACE];
    gb_indices *indices = &faces->corners.indices[GB_POSITION];
    most = gb_smaller(most, gb_span_length(ply->cursor.rest) / TRIANGLE_BYTES);
    most = gb_smaller(most, ply->loader->options.max_triangles - ply->primitives);
    most = gb_smaller(most, faces->ends.capacity - faces->ends.count);
    most = gb_smaller(most, (indices->capacity - indices->count) / 3);
    uint64_t needed = faces->values_needed[GB_POSITION];
    const char *row = ply->cursor.rest.begin;
    size_t count = 0;
    for (; count < most && *row == 3; count++, row += TRIANGLE_BYTES) {
        for (size_t i = 0; i < 3; i++) {
            const uint32_t index = indices->items[indices->count++] =
                gb_little_endian(row + 1 + 4 * i, 4);
            needed = index < needed ? needed : (uint64_t)index + 1;
        }
        faces->ends.items[faces->ends.count++] = (uint32_t)indices->count;
    }
    faces->values_needed[GB_POSITION] = needed;
    ply->cursor.rest.begin = row;
    ply->primitives += count;
    return count;
}

static bool start_faces(gb_ply *ply, const gb_ply_element *element) {
    const gb_place place = gb_model_place(ply->loader, element->line);
    if (!gb_ply_has(element, GB_PLY_CORNERS))
        return gb_load_fail(ply->loader, GB_ERROR_FORMAT, place,
                            "the faces have no list of integers, such as \"vertex_indices\"");
    gb_elements *faces = &ply->shape.elements[GB_FACE];
    const size_t expected = gb_cursor_room_for(&ply->cursor, element->count, TRIANGLE_BYTES);
    const uint64_t no_values[GB_VALUE_KINDS] = {0};
    const gb_allocator *allocator = ply->loader->allocator;
    return gb_check_counts(ply->loader, place, no_values, element->count) &&
           gb_array_reserve(allocator, &faces->ends, expected) &&
           gb_array_reserve(allocator, &faces->corners.indices[GB_POSITION], 3 * expected);
}

bool gb_ply_start_element(gb_ply *ply, const gb_ply_element *element) {
    if (element->table == GB_PLY_VERTICES) return start_vertices(ply, element);
    gb_ply_type *color_type =
        element->table == GB_PLY_MATERIALS ? &ply->material_color_type : &ply->palette_type;
    if (has_color(element)) *color_type = element->types[GB_PLY_RED];
    return element->table != GB_PLY_FACES || start_faces(ply, element);
}

bool gb_ply_add_row(gb_ply *ply, const gb_ply_element *element) {
    switch (element->table) {
    case GB_PLY_VERTICES: return add_vertex(ply, element);
    case GB_PLY_FACES: return add_face(ply, element);
    case GB_PLY_STRIPS: return add_strips(ply, element);
    case GB_PLY_EDGES: return add_edge(ply, element);
    case GB_PLY_MATERIALS:
        return ply->material_colors.count == 3 * (size_t)ply->material_count ||
               append_floats(ply, &ply->material_colors, ply->row.numbers + GB_PLY_RED, 3);
    default: return true;
    }
}
