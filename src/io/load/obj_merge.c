// Joining parsed chunks. Placing a chunk is serial but brief; the copying, and with it the page
// faults, is left to the workers.
#include "io/load/obj_chunk.h"
#include "io/load/statement.h"
#include "io/load/text.h"
#include "io/load/vertices.h"

#include <inttypes.h>
#include <math.h>

// ---- Faults and notes

static bool check_fault(gb_loader *loader, const gb_obj *obj, const gb_chunk *chunk) {
    const gb_place place = gb_model_place(loader, obj->lines + chunk->line);
    if (chunk->fault == GB_CHUNK_LONG_LINE) return gb_fail_long_line(loader, place);
    if (chunk->fault == GB_CHUNK_LARGE_POLYGON)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the polygon is over the limit of %" PRIu64 " corners",
                            loader->options.max_polygon_corners);
    return chunk->fault == GB_CHUNK_SOUND;
}

static bool check_totals(gb_loader *loader, gb_obj *obj, const gb_chunk *chunk) {
    static const char *const names[] = {"vertices", "texture coordinates", "normals"};
    const gb_load_options *options = &loader->options;
    const gb_place place = gb_model_place(loader, obj->lines + chunk->line);
    for (size_t kind = 0; kind < GB_VALUE_KINDS; kind++)
        if ((obj->values[kind].count + chunk->values[kind].count) / gb_components(kind) >
            options->max_vertices)
            return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                                "by this line the model is over the limit of %" PRIu64 " %s",
                                options->max_vertices, names[kind]);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        obj->primitives += chunk->elements[kind].primitives;
    if (obj->primitives <= options->max_triangles) return true;
    return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "by this line the model is over the limit of %" PRIu64
                        " triangles, lines and points",
                        options->max_triangles);
}

static const char *const note_causes[GB_NOTE_KINDS] = {
    [GB_NOTE_UNKNOWN_STATEMENT] = "an unknown statement is skipped",
    [GB_NOTE_FREE_FORM] = "free-form curves and surfaces are skipped",
    [GB_NOTE_BAD_NUMBER] = "a number is missing or malformed",
    [GB_NOTE_BAD_ELEMENT] = "an element with too few corners, or a malformed one, is skipped",
    [GB_NOTE_NOT_FINITE] = "a position is not finite, so what uses it is not drawn",
    [GB_NOTE_DECIMAL_COMMA] = "commas are read as decimal points",
};

// In the order of their lines.
static void take_notes(gb_loader *loader, const gb_obj *obj, gb_chunk *chunk) {
    for (;;) {
        gb_chunk_note *first = NULL;
        for (gb_chunk_note *note = chunk->notes; note < chunk->notes + GB_NOTE_KINDS; note++)
            if (note->count && (!first || note->line < first->line)) first = note;
        if (!first) return;
        const gb_note_kind kind = (gb_note_kind)(first - chunk->notes);
        gb_notes_add(loader->notes, kind, gb_model_place(loader, obj->lines + first->line),
                     first->count, "%s: \"%s\"", note_causes[kind],
                     gb_excerpt_of(first->statement).text);
        first->count = 0;
    }
}

// ---- Placing

#define resize_large(loader, obj, array, total)                                                    \
    ((!(total) || gb_array_reserve((loader)->allocator, array, (obj)->first_capacity)) &&          \
     gb_array_resize((loader)->allocator, array, total))

// Makes room for `count` floats at `first`, in an array that may have ended before that.
static bool place_after_gap(const gb_loader *loader, gb_floats *floats, size_t first, size_t count,
                            float filler) {
    const size_t gap = floats->count;
    if (!count) return true;
    if (!gb_array_resize(loader->allocator, floats, first + count)) return false;
    for (size_t i = gap; i < first; i++) floats->items[i] = filler;
    return true;
}

static bool place_values(const gb_loader *loader, gb_obj *obj, gb_chunk *chunk) {
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        chunk->first_value[kind] = obj->values[kind].count;
        const size_t total = chunk->first_value[kind] + chunk->values[kind].count;
        if (!resize_large(loader, obj, &obj->values[kind], total)) return false;
    }
    gb_box_merge(&obj->bounds, &chunk->bounds);
    if (!gb_may_lie_far(&obj->bounds)) chunk->residuals.count = 0;
    const size_t first = chunk->first_value[GB_POSITION];
    return place_after_gap(loader, &obj->residuals, first, chunk->residuals.count, 0) &&
           place_after_gap(loader, &obj->colors, first / 3 * GB_COLOR_NUMBERS, chunk->colors.count,
                           NAN);
}

// An index that reaches back past the file's start wraps to one that is out of range.
static void resolve_relative(const gb_chunk *chunk, gb_chunk_elements *part) {
    if (!part->relative.count) return;
    uint32_t firsts[GB_VALUE_KINDS];
    for (size_t kind = 0; kind < GB_VALUE_KINDS; kind++)
        firsts[kind] = (uint32_t)(chunk->first_value[kind] / gb_components(kind));
    for (size_t i = 0; i < part->relative.count; i++) {
        const uint32_t place = part->relative.items[i], kind = place % GB_VALUE_KINDS;
        part->corners.items[place / GB_VALUE_KINDS].index[kind] += firsts[kind];
    }
    gb_chunk_survey(part);
}

static bool place_corners(const gb_loader *loader, const gb_obj *obj, gb_elements *whole,
                          gb_chunk_elements *part) {
    gb_corners *corners = &whole->corners;
    part->first_corner = corners->indices[GB_POSITION].count;
    if (!part->corners.count) return true;
    const size_t total = part->first_corner + part->corners.count;
    // Positions come last, because spelling out the others goes by their count.
    for (size_t kind = GB_VALUE_KINDS; kind-- > 0;) {
        if (part->values_needed[kind] > whole->values_needed[kind])
            whole->values_needed[kind] = part->values_needed[kind];
        if (!part->first_corner) corners->indexing[kind] = part->indexing[kind];
        if (corners->indexing[kind] != part->indexing[kind] &&
            !gb_corners_make_own(loader->allocator, corners, kind))
            return false;
        if (corners->indexing[kind] == GB_OWN_INDICES &&
            !resize_large(loader, obj, &corners->indices[kind], total))
            return false;
    }
    return true;
}

static bool place_elements(const gb_loader *loader, gb_obj *obj, gb_chunk *chunk, int kind) {
    gb_elements *whole = &obj->elements[kind];
    gb_chunk_elements *part = &chunk->elements[kind];
    resolve_relative(chunk, part);
    part->first_element = whole->ends.count;
    for (size_t i = 0; i < part->lines.count; i++) {
        const gb_line_run run = {(uint32_t)part->first_element + part->lines.items[i].first,
                                 obj->lines + part->lines.items[i].line};
        if (!gb_array_push(loader->allocator, &whole->lines, run)) return false;
    }
    const size_t total = part->first_element + part->ends.count;
    return resize_large(loader, obj, &whole->ends, total) &&
           place_corners(loader, obj, whole, part);
}

bool gb_obj_place_chunk(gb_loader *loader, gb_obj *obj, gb_chunk *chunk) {
    if (!check_fault(loader, obj, chunk) || !check_totals(loader, obj, chunk) ||
        !gb_obj_apply_marks(loader, obj, chunk) || !place_values(loader, obj, chunk))
        return false;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        if (!place_elements(loader, obj, chunk, kind)) return false;
    take_notes(loader, obj, chunk);
    obj->lines += chunk->line;
    obj->ends_in_mid_line = !gb_is_line_end(chunk->text.items[chunk->text.count - 1]);
    return true;
}

// ---- Copying

static void copy_floats(gb_floats *whole, size_t first, const gb_floats *part) {
    if (part->count) memcpy(whole->items + first, part->items, part->count * sizeof(float));
}

static void copy_elements(gb_elements *whole, const gb_chunk_elements *part) {
    for (size_t i = 0; i < part->ends.count; i++)
        whole->ends.items[part->first_element + i] =
            (uint32_t)part->first_corner + part->ends.items[i];
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        if (whole->corners.indexing[kind] != GB_OWN_INDICES) continue;
        uint32_t *indices = whole->corners.indices[kind].items + part->first_corner;
        for (size_t i = 0; i < part->corners.count; i++)
            indices[i] = part->corners.items[i].index[kind];
    }
}

void gb_obj_copy_chunk(gb_obj *obj, const gb_chunk *chunk) {
    const size_t first = chunk->first_value[GB_POSITION];
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        copy_floats(&obj->values[kind], chunk->first_value[kind], &chunk->values[kind]);
    copy_floats(&obj->residuals, first, &chunk->residuals);
    copy_floats(&obj->colors, first / 3 * GB_COLOR_NUMBERS, &chunk->colors);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        copy_elements(&obj->elements[kind], &chunk->elements[kind]);
}
