// Which vertices a primitive has, and their attributes. They come from accessors, or from one
// stream that Draco compressed.
//
// Some writers put a whole model's vertices into one set of accessors, of which each primitive
// indexes a few. A copy of them all for each would be quadratic, so the used ones are picked out.
#include "io/gltf/draco.h"
#include "io/gltf/reader.h"

static bool check_counts(gb_gltf *reader, uint32_t vertices, uint32_t primitives) {
    const uint64_t values[GB_VALUE_KINDS] = {reader->vertices + vertices};
    return gb_check_counts(reader->loader, gb_model_place(reader->loader, 0), values, primitives);
}

// ---- From accessors

// Numbers the vertices in order of first use. An index that is out of range stays so.
static bool pick_used(gb_gltf *reader, gb_gltf_vertices *vertices, uint32_t held) {
    gb_indices *numbers = &reader->renumbering, *picks = &vertices->picks;
    const size_t known = numbers->count;
    if (held > known) {
        if (!gb_gltf_spend(reader, held - known, sizeof(uint32_t)) ||
            !gb_array_resize(reader->allocator, numbers, held))
            return false;
        for (size_t i = known; i < held; i++) numbers->items[i] = GB_NONE;
    }
    if (!gb_array_reserve(reader->allocator, picks, vertices->indices.count)) return false;
    for (size_t i = 0; i < vertices->indices.count; i++) {
        uint32_t *index = &vertices->indices.items[i];
        if (*index >= held) continue;
        if (numbers->items[*index] == GB_NONE) {
            numbers->items[*index] = (uint32_t)picks->count;
            picks->items[picks->count++] = *index;
        }
        *index = numbers->items[*index];
    }
    for (size_t i = 0; i < picks->count; i++) numbers->items[picks->items[i]] = GB_NONE;
    vertices->selection = (gb_selection){picks->items, (uint32_t)picks->count};
    return true;
}

static bool count_up(gb_gltf *reader, gb_indices *indices, uint32_t count) {
    if (!gb_gltf_spend(reader, count, sizeof(uint32_t)) ||
        !gb_array_resize(reader->allocator, indices, count))
        return false;
    for (uint32_t i = 0; i < count; i++) indices->items[i] = i;
    return true;
}

static bool open_accessors(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices) {
    gb_accessor positions, indices;
    const uint32_t position_index = gb_json_index(vertices->attributes, "POSITION");
    if (position_index == GB_NONE) return gb_gltf_fault(reader, "it has no POSITION");
    if (!gb_gltf_read_accessor(reader, position_index, 2, 4, &positions)) return false;
    if (!positions.stride && !gb_json_member(primitive, "targets"))
        return gb_gltf_fault(reader, "its positions, accessors[%u], have no data", position_index);
    vertices->selection = (gb_selection){NULL, positions.count};
    if (!gb_json_member(primitive, "indices"))
        return check_counts(reader, positions.count, positions.count / 3) &&
               count_up(reader, &vertices->indices, positions.count);
    return gb_gltf_read_accessor(reader, gb_json_index(primitive, "indices"), 1, 1, &indices) &&
           check_counts(reader, 0, indices.count / 3) &&
           gb_gltf_copy_indices(reader, &indices, &vertices->indices) &&
           (indices.count >= positions.count || pick_used(reader, vertices, positions.count)) &&
           check_counts(reader, vertices->selection.count, 0);
}

// ---- From Draco

#ifdef GB_HAVE_DRACO

static bool went_well(gb_gltf *reader, gb_draco_result result) {
    if (result == GB_DRACO_DAMAGED) return gb_gltf_fault(reader, "its Draco data is damaged");
    return result == GB_DRACO_DONE;
}

static bool open_draco(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices) {
    const gb_json *compression = gb_json_extension(primitive, "KHR_draco_mesh_compression");
    enum { DECODER_BYTES = 64 }; // about what it takes for a vertex, and for a triangle
    gb_gltf_view view;
    gb_draco_counts counts;
    if (!gb_gltf_read_view(reader, gb_json_index(compression, "bufferView"), &view)) return false;
    const size_t size = gb_span_length(view.bytes);
    if (!gb_gltf_spend(reader, size, 1) ||
        !went_well(reader, gb_draco_measure(view.bytes.begin, size, &counts)) ||
        !check_counts(reader, counts.vertices, counts.triangles) ||
        !gb_gltf_spend(reader, (uint64_t)counts.vertices + counts.triangles, DECODER_BYTES) ||
        !went_well(reader, gb_draco_decode(view.bytes.begin, size, &vertices->draco, &counts)) ||
        !check_counts(reader, counts.vertices, counts.triangles))
        return false;
    vertices->compressed_attributes = gb_json_member(compression, "attributes");
    vertices->selection = (gb_selection){NULL, counts.vertices};
    vertices->is_triangle_list = counts.triangles > 0;
    if (!counts.triangles) return count_up(reader, &vertices->indices, counts.vertices);
    if (!gb_array_resize(reader->allocator, &vertices->indices, 3 * (size_t)counts.triangles))
        return false;
    gb_draco_copy_indices(vertices->draco, vertices->indices.items);
    return true;
}

// The attribute's accessor has no bytes, but still says what its integers mean.
static bool read_from_draco(gb_gltf *reader, gb_gltf_vertices *vertices, const char *name,
                            uint32_t components, gb_floats *to) {
    const gb_gltf_item *accessor =
        gb_gltf_find(reader, GB_GLTF_ACCESSORS, gb_json_index(vertices->attributes, name));
    const size_t count = (size_t)vertices->selection.count * components;
    if (!accessor || !gb_gltf_spend(reader, count, sizeof(float)) ||
        !gb_array_reserve(reader->allocator, to, count))
        return false;
    bool were_integers = false;
    const uint32_t id = gb_json_index(vertices->compressed_attributes, name);
    if (!gb_draco_copy_attribute(vertices->draco, id, components, to->items, &were_integers))
        return gb_gltf_fault(reader, "its Draco data lacks %s", name);
    to->count = count;
    if (were_integers && gb_json_flag(accessor->json, "normalized", false))
        gb_gltf_normalize((gb_component_type)gb_json_index(accessor->json, "componentType"),
                          to->items, count);
    const bool lacks_fourth = components == 4 && gb_json_says(accessor->json, "type", "VEC3");
    for (size_t i = 3; lacks_fourth && i < count; i += 4) to->items[i] = 1;
    return true;
}

#else

// A file may hold the same vertices uncompressed, for builds like this one.
static bool open_draco(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices) {
    const uint32_t index = gb_json_index(vertices->attributes, "POSITION");
    if (index < reader->lists[GB_GLTF_ACCESSORS].count &&
        gb_json_member(reader->lists[GB_GLTF_ACCESSORS].items[index].json, "bufferView"))
        return open_accessors(reader, primitive, vertices);
    return gb_gltf_fault(reader, "it needs the library Draco (libdraco), which this build lacks");
}

#endif

// ---- Either

bool gb_gltf_open_vertices(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices) {
    *vertices = (gb_gltf_vertices){.attributes = gb_json_member(primitive, "attributes")};
    const bool is_compressed = gb_json_extension(primitive, "KHR_draco_mesh_compression");
    const bool ok = (is_compressed ? open_draco : open_accessors)(reader, primitive, vertices);
    reader->vertices += ok ? vertices->selection.count : 0;
    return ok;
}

void gb_gltf_close_vertices(gb_gltf *reader, gb_gltf_vertices *vertices) {
#ifdef GB_HAVE_DRACO
    gb_draco_destroy(vertices->draco);
#endif
    gb_array_release(reader->allocator, &vertices->picks);
    gb_array_release(reader->allocator, &vertices->indices);
}

bool gb_gltf_read_attribute(gb_gltf *reader, gb_gltf_vertices *vertices, const char *name,
                            uint32_t components, gb_floats *to) {
    to->count = 0;
    const uint32_t index = gb_json_index(vertices->attributes, name);
    if (index == GB_NONE) return true;
#ifdef GB_HAVE_DRACO
    if (gb_json_member(vertices->compressed_attributes, name))
        return read_from_draco(reader, vertices, name, components, to);
#endif
    gb_accessor accessor;
    if (!gb_gltf_read_accessor(reader, index, 1, 4, &accessor)) return false;
    if (!vertices->selection.picks && accessor.stated_count < vertices->selection.count)
        return gb_gltf_fault(reader, "its %s has %u values for %u vertices", name,
                             accessor.stated_count, vertices->selection.count);
    if (!accessor.count) return true; // the file ends before it
    return gb_gltf_append_floats(reader, &accessor, vertices->selection, components, to);
}
