// Faces, polylines and points once the whole file is known. Only then can an index be called
// missing, because it may point forward.
#include "io/load/obj.h"

uint64_t gb_element_line(const gb_elements *elements, uint32_t element) {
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

void gb_corners_release(const gb_allocator *allocator, gb_corners *corners) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        gb_array_release(allocator, &corners->indices[kind]);
}

void gb_elements_release(const gb_allocator *allocator, gb_elements *elements) {
    gb_corners_release(allocator, &elements->corners);
    gb_array_release(allocator, &elements->ends);
    gb_array_release(allocator, &elements->lines);
}

// ---- Missing values

static const char *const element_names[GB_ELEMENT_KINDS] = {"face", "line", "point"};

static void note_missing_vertex(gb_loader *loader, const gb_obj *obj, int kind, uint32_t element,
                                uint32_t index) {
    const gb_place place = gb_model_place(loader, gb_element_line(&obj->elements[kind], element));
    if (index >= INT32_MAX - 1)
        gb_notes_add(loader->notes, GB_NOTE_MISSING_VERTEX, place, 1,
                     "a %s is skipped: it names a vertex outside 1 to %u", element_names[kind],
                     gb_value_count(obj, GB_POSITION));
    else
        gb_notes_add(loader->notes, GB_NOTE_MISSING_VERTEX, place, 1,
                     "a %s is skipped: it names vertex %u, and the file has %u",
                     element_names[kind], index + 1, gb_value_count(obj, GB_POSITION));
}

static void move_corners(gb_corners *corners, uint32_t to, gb_range from) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        if (corners->indexing[kind] == GB_OWN_INDICES)
            memmove(corners->indices[kind].items + to, corners->indices[kind].items + from.begin,
                    (from.end - from.begin) * sizeof(uint32_t));
}

static void skip_broken_elements(gb_loader *loader, gb_obj *obj, int kind) {
    gb_elements *elements = &obj->elements[kind];
    const uint32_t *indices = elements->corners.indices[GB_POSITION].items;
    const uint32_t vertices = gb_value_count(obj, GB_POSITION);
    uint32_t kept = 0;
    gb_range range = {0, 0};
    for (uint32_t element = 0; element < elements->ends.count; element++) {
        range = (gb_range){range.end, elements->ends.items[element]};
        uint32_t corner = range.begin;
        while (corner < range.end && indices[corner] < vertices) corner++;
        if (corner < range.end) {
            note_missing_vertex(loader, obj, kind, element, indices[corner]);
        } else {
            move_corners(&elements->corners, kept, range);
            kept += range.end - range.begin;
        }
        elements->ends.items[element] = kept;
    }
    for (int value = 0; value < GB_VALUE_KINDS; value++)
        if (elements->corners.indexing[value] == GB_OWN_INDICES)
            elements->corners.indices[value].count = kept;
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

static bool forget_missing_values(gb_loader *loader, gb_obj *obj, int kind, size_t value) {
    gb_elements *elements = &obj->elements[kind];
    const uint32_t value_count = gb_value_count(obj, value);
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

bool gb_drop_missing_indices(gb_loader *loader, gb_obj *obj) {
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        const uint64_t *needed = obj->elements[kind].values_needed;
        if (needed[GB_POSITION] > gb_value_count(obj, GB_POSITION))
            skip_broken_elements(loader, obj, kind);
        for (size_t value = GB_TEXCOORD; value < GB_VALUE_KINDS; value++)
            if (needed[value] > gb_value_count(obj, value) &&
                !forget_missing_values(loader, obj, kind, value))
                return false;
    }
    return true;
}
