#include "io/model/shape.h"

#include <inttypes.h>
#include <math.h>

gb_shape gb_shape_empty(void) { return (gb_shape){.bounds = gb_box_of(NULL, 0)}; }

void gb_shape_release(const gb_allocator *allocator, gb_shape *shape) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        gb_array_release(allocator, &shape->values[kind]);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        gb_elements_release(allocator, &shape->elements[kind]);
        gb_array_release(allocator, &shape->palette_indices[kind]);
    }
    gb_array_release(allocator, &shape->palette);
    gb_array_release(allocator, &shape->residuals);
    gb_array_release(allocator, &shape->colors);
    gb_array_release(allocator, &shape->second_texcoords);
    gb_array_release(allocator, &shape->tangents);
    gb_array_release(allocator, &shape->runs);
}

bool gb_check_counts(gb_loader *loader, gb_place place, const uint64_t values[GB_VALUE_KINDS],
                     uint64_t primitives) {
    static const char *const names[] = {"vertices", "texture coordinates", "normals"};
    const gb_load_options *options = &loader->options;
    const char *subject = place.line ? "by this line the model" : "the model";
    for (size_t kind = 0; kind < GB_VALUE_KINDS; kind++)
        if (values[kind] > options->max_vertices)
            return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                                "%s is over the limit of %" PRIu64 " %s", subject,
                                options->max_vertices, names[kind]);
    if (primitives <= options->max_triangles) return true;
    return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "%s is over the limit of %" PRIu64 " triangles, lines and points", subject,
                        options->max_triangles);
}

bool gb_check_corners(gb_loader *loader, gb_place place, uint64_t count) {
    return count <= loader->options.max_polygon_corners ||
           gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "the polygon is over the limit of %" PRIu64 " corners",
                        loader->options.max_polygon_corners);
}

// Adding zero turns -0 into 0, so that equal positions have equal bits.
bool gb_split_position(const double numbers[3], float position[3], float residual[3]) {
    bool is_finite = true;
    for (int i = 0; i < 3; i++) {
        position[i] = (float)numbers[i] + 0.0F;
        residual[i] = isfinite(position[i]) ? (float)(numbers[i] - position[i]) + 0.0F : 0;
        is_finite &= isfinite(position[i]) != 0;
    }
    return is_finite;
}

static void warn_not_finite(gb_loader *loader, gb_place place, uint64_t times) {
    gb_notes_add(loader->notes, GB_NOTE_NOT_FINITE, place, times,
                 "a position is not finite, so what uses it is not drawn");
}

void gb_note_not_finite(gb_loader *loader, const gb_shape *shape) {
    uint64_t count = 0;
    for (uint32_t i = 0; i < gb_value_count(shape, GB_POSITION); i++) {
        const float *position = gb_position(shape, i);
        count += !isfinite(position[0]) || !isfinite(position[1]) || !isfinite(position[2]);
    }
    warn_not_finite(loader, gb_model_place(loader, 0), count);
}

bool gb_append_position(gb_loader *loader, gb_shape *shape, gb_place place, const double numbers[3],
                        bool keeps_residuals) {
    gb_floats *positions = &shape->values[GB_POSITION];
    const size_t at = positions->count;
    if (!gb_array_resize(loader->allocator, positions, at + 3) ||
        (keeps_residuals && !gb_array_resize(loader->allocator, &shape->residuals, at + 3)))
        return false;
    float unkept[3];
    if (!gb_split_position(numbers, positions->items + at,
                           keeps_residuals ? shape->residuals.items + at : unkept))
        warn_not_finite(loader, place, 1);
    return true;
}

bool gb_list_primitives(const gb_allocator *allocator, gb_shape *shape, gb_element_kind kind) {
    gb_elements *elements = &shape->elements[kind];
    gb_indices *indices = &elements->corners.indices[GB_POSITION];
    const uint32_t corners = gb_primitive_corners(kind);
    assert(indices->count <= UINT32_MAX);
    indices->count -= indices->count % corners;
    if (!gb_array_resize(allocator, &elements->ends, indices->count / corners)) return false;
    for (uint32_t i = 0; i < elements->ends.count; i++) elements->ends.items[i] = (i + 1) * corners;
    uint32_t largest = 0;
    for (size_t i = 0; i < indices->count; i++)
        largest = indices->items[i] > largest ? indices->items[i] : largest;
    elements->values_needed[GB_POSITION] = indices->count ? (uint64_t)largest + 1 : 0;
    elements->corners.indexing[GB_POSITION] = GB_OWN_INDICES;
    for (size_t value = GB_TEXCOORD; value < GB_VALUE_KINDS; value++)
        if (gb_value_count(shape, value) == gb_value_count(shape, GB_POSITION))
            elements->corners.indexing[value] = GB_AS_POSITIONS;
    return true;
}

bool gb_make_point_cloud(gb_loader *loader, gb_shape *shape) {
    const uint32_t count = gb_value_count(shape, GB_POSITION);
    if (count > loader->options.max_triangles)
        return gb_load_fail(loader, GB_ERROR_LIMIT, gb_model_place(loader, 0),
                            "the point cloud is over the limit of %" PRIu64 " points",
                            loader->options.max_triangles);
    gb_elements *points = &shape->elements[GB_POINT];
    gb_indices *indices = &points->corners.indices[GB_POSITION];
    if (!gb_array_resize(loader->allocator, indices, count)) return false;
    for (uint32_t i = 0; i < count; i++) indices->items[i] = i;
    if (!gb_list_primitives(loader->allocator, shape, GB_POINT)) return false;
    points->corners.indexing[GB_TEXCOORD] = GB_ABSENT; // nothing says that they belong together
    for (size_t i = 0; i < shape->runs.count; i++)
        shape->runs.items[i].first[GB_POINT] = shape->runs.items[i].first_vertex;
    gb_notes_add(loader->notes, GB_NOTE_POINT_CLOUD, gb_model_place(loader, 0), 1,
                 "there are no faces, lines or points, so the vertices are drawn as points");
    return true;
}

// ---- Elements

uint64_t gb_element_line(const gb_elements *elements, uint32_t element) {
    if (!elements->lines.count) return 0;
    const gb_line_run *run = elements->lines.items;
    for (size_t count = elements->lines.count; count > 1;) {
        const size_t half = count / 2;
        if (run[half].first <= element) run += half;
        count -= half;
    }
    return run->line + (element - run->first);
}

bool gb_corners_make_own(const gb_allocator *allocator, gb_corners *corners, size_t kind) {
    if (corners->indexing[kind] == GB_OWN_INDICES) return true;
    const gb_indices *positions = &corners->indices[GB_POSITION];
    gb_indices *own = &corners->indices[kind];
    if (!gb_array_resize(allocator, own, positions->count)) return false;
    for (size_t i = 0; i < own->count; i++)
        own->items[i] = corners->indexing[kind] == GB_ABSENT ? GB_NONE : positions->items[i];
    corners->indexing[kind] = GB_OWN_INDICES;
    return true;
}

static void move_corners(gb_corners *corners, uint32_t to, gb_range from) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        if (corners->indexing[kind] == GB_OWN_INDICES)
            memmove(corners->indices[kind].items + to, corners->indices[kind].items + from.begin,
                    (from.end - from.begin) * sizeof(uint32_t));
}

static void cut_corners(gb_corners *corners, uint32_t count) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        if (corners->indexing[kind] == GB_OWN_INDICES) corners->indices[kind].count = count;
}

void gb_skip_elements(gb_elements *elements, const gb_range *ranges, size_t count) {
    if (!count) return;
    uint32_t kept = 0;
    gb_range corners = {0, 0};
    for (size_t element = 0, next = 0; element < elements->ends.count; element++) {
        corners = (gb_range){corners.end, elements->ends.items[element]};
        next += next < count && element == ranges[next].end;
        if (next == count || element < ranges[next].begin) {
            move_corners(&elements->corners, kept, corners);
            kept += corners.end - corners.begin;
        }
        elements->ends.items[element] = kept;
    }
    cut_corners(&elements->corners, kept);
}

void gb_corners_release(const gb_allocator *allocator, gb_corners *corners) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        gb_array_release(allocator, &corners->indices[kind]);
}

void gb_elements_release(const gb_allocator *allocator, gb_elements *elements) {
    gb_corners_release(allocator, &elements->corners);
    gb_array_release(allocator, &elements->ends);
    gb_array_release(allocator, &elements->lines);
}

// ---- Missing values. An index may point forward, so only a whole shape shows what is missing.

static const char *const element_names[GB_ELEMENT_KINDS] = {"face", "line", "point"};

static void note_missing_vertex(gb_loader *loader, const gb_shape *shape, int kind,
                                uint32_t element, uint32_t index) {
    const gb_place place = gb_model_place(loader, gb_element_line(&shape->elements[kind], element));
    if (shape->counts_from_zero)
        gb_notes_add(loader->notes, GB_NOTE_MISSING_VERTEX, place, 1,
                     "%s %u is skipped: it names a vertex that is not among the %u there are",
                     element_names[kind], element, gb_value_count(shape, GB_POSITION));
    else if (index >= INT32_MAX - 1)
        gb_notes_add(loader->notes, GB_NOTE_MISSING_VERTEX, place, 1,
                     "a %s is skipped: it names a vertex outside 1 to %u", element_names[kind],
                     gb_value_count(shape, GB_POSITION));
    else
        gb_notes_add(loader->notes, GB_NOTE_MISSING_VERTEX, place, 1,
                     "a %s is skipped: it names vertex %u, and the file has %u",
                     element_names[kind], index + 1, gb_value_count(shape, GB_POSITION));
}

static void skip_broken_elements(gb_loader *loader, gb_shape *shape, int kind) {
    gb_elements *elements = &shape->elements[kind];
    const uint32_t *indices = elements->corners.indices[GB_POSITION].items;
    const uint32_t vertices = gb_value_count(shape, GB_POSITION);
    uint32_t kept = 0;
    gb_range range = {0, 0};
    for (uint32_t element = 0; element < elements->ends.count; element++) {
        range = (gb_range){range.end, elements->ends.items[element]};
        uint32_t corner = range.begin;
        while (corner < range.end && indices[corner] < vertices) corner++;
        if (corner < range.end) {
            note_missing_vertex(loader, shape, kind, element, indices[corner]);
        } else {
            move_corners(&elements->corners, kept, range);
            kept += range.end - range.begin;
        }
        elements->ends.items[element] = kept;
    }
    cut_corners(&elements->corners, kept);
}

// Whether any was forgotten.
static bool forget_indices(uint32_t *indices, gb_range range, uint32_t value_count) {
    bool any = false;
    for (uint32_t corner = range.begin; corner < range.end; corner++) {
        if (indices[corner] < value_count || indices[corner] == GB_NONE) continue;
        indices[corner] = GB_NONE;
        any = true;
    }
    return any;
}

static bool forget_missing_values(gb_loader *loader, gb_shape *shape, int kind, size_t value) {
    gb_elements *elements = &shape->elements[kind];
    const uint32_t value_count = gb_value_count(shape, value);
    if (!gb_corners_make_own(loader->allocator, &elements->corners, value)) return false;
    gb_indices *indices = &elements->corners.indices[value];
    for (uint32_t element = 0; element < elements->ends.count; element++)
        if (forget_indices(indices->items, gb_element_corners(elements, element), value_count))
            gb_notes_add(loader->notes, GB_NOTE_MISSING_ATTRIBUTE,
                         gb_model_place(loader, gb_element_line(elements, element)), 1,
                         "a %s names a %s that is missing (the file has %u), and goes without",
                         element_names[kind], value == GB_NORMAL ? "normal" : "texture coordinate",
                         value_count);
    if (value_count) return true;
    gb_array_release(loader->allocator, indices);
    elements->corners.indexing[value] = GB_ABSENT;
    return true;
}

bool gb_drop_missing_indices(gb_loader *loader, gb_shape *shape) {
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        const uint64_t *needed = shape->elements[kind].values_needed;
        if (needed[GB_POSITION] > gb_value_count(shape, GB_POSITION))
            skip_broken_elements(loader, shape, kind);
        for (size_t value = GB_TEXCOORD; value < GB_VALUE_KINDS; value++)
            if (needed[value] > gb_value_count(shape, value) &&
                !forget_missing_values(loader, shape, kind, value))
                return false;
    }
    return true;
}
