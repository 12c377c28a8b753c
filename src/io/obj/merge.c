// Joining parsed chunks. Placing a chunk is serial but brief; the copying, and with it the page
// faults, is left to the workers.
#include "io/file/number.h"
#include "io/file/text.h"
#include "io/obj/chunk.h"
#include "io/obj/mtl.h"
#include "io/obj/statement.h"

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
    uint64_t values[GB_VALUE_KINDS];
    for (size_t kind = 0; kind < GB_VALUE_KINDS; kind++)
        values[kind] =
            (obj->shape.values[kind].count + chunk->values[kind].count) / gb_components(kind);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        obj->primitives += chunk->elements[kind].primitives;
    return gb_check_counts(loader, gb_model_place(loader, obj->lines + chunk->line), values,
                           obj->primitives);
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
        assert(note_causes[kind]);
        gb_notes_add(loader->notes, kind, gb_model_place(loader, obj->lines + first->line),
                     first->count, "%s: \"%s\"", note_causes[kind],
                     gb_excerpt_of(first->statement).text);
        first->count = 0;
    }
}

// ---- Statements that set the state for the elements after them. Each part of the state holds
// until its own statement comes again, so a material carries across objects and groups.

// The run that starts at the mark. It is a new one unless nothing came since the last mark.
static gb_run *run_at(const gb_loader *loader, gb_obj *obj, const gb_mark *mark) {
    gb_run *last = &obj->shape.runs.items[obj->shape.runs.count - 1], run = *last;
    run.first_vertex = gb_value_count(&obj->shape, GB_POSITION) + mark->vertices;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        run.first[kind] = (uint32_t)obj->shape.elements[kind].ends.count + mark->elements[kind];
    if (memcmp(&run, last, sizeof run) == 0) return last;
    if (!gb_array_push(loader->allocator, &obj->shape.runs, run)) return NULL;
    return &obj->shape.runs.items[obj->shape.runs.count - 1];
}

static uint32_t smoothing_group(gb_span arguments) {
    const gb_numbers numbers = gb_parse_numbers(arguments);
    if (!numbers.count) return gb_word_is(gb_take_word(&arguments), "on") ? 1 : GB_SMOOTHING_OFF;
    const double group = numbers.values[0];
    if (!(group >= 1)) return GB_SMOOTHING_OFF;
    return group < GB_SMOOTHING_UNSTATED ? (uint32_t)group : GB_SMOOTHING_UNSTATED - 1;
}

// These return GB_NONE where memory runs out.
static uint32_t add_name(gb_names *names, gb_span name, gb_chars *scratch) {
    scratch->count = 0;
    if (!gb_append_utf8(names->allocator, scratch, name)) return GB_NONE;
    return gb_names_add(names, gb_span_of_chars(scratch));
}

static uint32_t mention(gb_mentions *mentions, gb_span name, uint64_t line, gb_chars *scratch) {
    const uint32_t number = add_name(&mentions->names, name, scratch);
    if (number != mentions->lines.count) return number;
    return gb_array_push(mentions->names.allocator, &mentions->lines, line) ? number : GB_NONE;
}

static uint32_t current_segment(gb_obj *obj) {
    const uint64_t pair[2] = {obj->object, obj->group};
    const uint32_t number = gb_names_add(&obj->segments, gb_pair_name(pair));
    if (number == GB_NONE) return GB_NONE;
    uint32_t *segment = &obj->segments.entries.items[number].value;
    if (*segment == GB_NONE)
        *segment = gb_declare_segment(obj->builder, gb_names_text(&obj->names, obj->object),
                                      gb_names_text(&obj->names, obj->group));
    return *segment;
}

static uint32_t material_named(gb_obj *obj, gb_span name, uint64_t line, gb_chars *scratch) {
    const size_t known = obj->materials.lines.count;
    const uint32_t number = mention(&obj->materials, name, line, scratch);
    if (number != known) return number;
    const uint32_t declared =
        gb_declare_material(obj->builder, gb_names_text(&obj->materials.names, number));
    assert(declared == number || declared == GB_NONE);
    return declared;
}

bool gb_obj_start(gb_obj *obj) {
    obj->object = obj->group = gb_names_add(&obj->names, gb_span_of(""));
    if (obj->object == GB_NONE) return false;
    const gb_run run = {
        .segment = current_segment(obj), .material = GB_NONE, .smoothing = GB_SMOOTHING_UNSTATED};
    return run.segment != GB_NONE &&
           gb_array_push(obj->builder->loader->allocator, &obj->shape.runs, run);
}

// ---- Colours that the file holds itself

static bool define_material(gb_obj *obj, gb_span statement, uint64_t line) {
    gb_loader *loader = obj->builder->loader;
    obj->defines_materials |=
        gb_word_is(gb_take_word(&(gb_span){statement.begin, statement.end}), "newmtl");
    if (obj->defines_materials)
        return gb_mtl_read_inline(obj->builder, obj->library, statement, line);
    gb_notes_add(loader->notes, GB_NOTE_UNKNOWN_STATEMENT, gb_model_place(loader, line), 1,
                 "%s: \"%s\"", note_causes[GB_NOTE_UNKNOWN_STATEMENT],
                 gb_excerpt_of(statement).text);
    return true;
}

static float painted_value(const char *digits) {
    const int byte = gb_hex_byte(digits);
    return byte < 0 ? NAN : (float)byte / UINT8_MAX;
}

// Eight hex digits a vertex: ZBrush's mask, and then red, green and blue.
static bool list_painted_colors(const gb_loader *loader, gb_obj *obj, gb_span words) {
    enum { DIGITS = 8 };
    for (gb_span word; !gb_span_is_empty(word = gb_take_word(&words));)
        for (; gb_span_length(word) >= DIGITS; word.begin += DIGITS)
            for (const char *at = word.begin + 2; at < word.begin + DIGITS; at += 2)
                if (!gb_array_push(loader->allocator, &obj->listed_colors, painted_value(at)))
                    return false;
    return true;
}

static bool list_color(const gb_loader *loader, gb_obj *obj, gb_span arguments) {
    const gb_numbers numbers = gb_parse_numbers(arguments);
    for (int i = 0; i < 3; i++)
        if (!gb_array_push(loader->allocator, &obj->listed_colors,
                           numbers.count < 3 ? NAN : (float)numbers.values[i]))
            return false;
    return true;
}

// ---- Marks

static bool apply_mark(const gb_loader *loader, gb_obj *obj, const gb_mark *mark,
                       gb_chars *scratch) {
    const uint64_t line = obj->lines + mark->line;
    if (mark->statement == GB_OBJ_MTLLIB)
        return mention(&obj->libraries, mark->arguments, line, scratch) != GB_NONE;
    if (mark->statement == GB_OBJ_HEADER)
        return line > GB_HEADER_LINES || gb_record_writer(obj->builder, mark->arguments);
    if (mark->statement == GB_OBJ_MTL) return define_material(obj, mark->arguments, line);
    if (mark->statement == GB_OBJ_MRGB) return list_painted_colors(loader, obj, mark->arguments);
    if (mark->statement == GB_OBJ_VC) return list_color(loader, obj, mark->arguments);
    gb_run *run = run_at(loader, obj, mark);
    if (!run) return false;
    if (mark->statement == GB_OBJ_S) {
        run->smoothing = smoothing_group(mark->arguments);
        return true;
    }
    if (mark->statement == GB_OBJ_USEMTL) {
        run->material = material_named(obj, mark->arguments, line, scratch);
        return run->material != GB_NONE;
    }
    uint32_t *name = mark->statement == GB_OBJ_O ? &obj->object : &obj->group;
    *name = add_name(&obj->names, gb_name_without_comment(mark->arguments), scratch);
    if (*name == GB_NONE) return false;
    run->segment = current_segment(obj);
    return run->segment != GB_NONE;
}

// Before the chunk is added to the OBJ's counts.
static bool apply_marks(const gb_loader *loader, gb_obj *obj, const gb_chunk *chunk) {
    gb_chars scratch = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < chunk->marks.count; i++)
        ok = apply_mark(loader, obj, &chunk->marks.items[i], &scratch);
    gb_array_release(loader->allocator, &scratch);
    return ok;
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
        chunk->first_value[kind] = obj->shape.values[kind].count;
        const size_t total = chunk->first_value[kind] + chunk->values[kind].count;
        if (!resize_large(loader, obj, &obj->shape.values[kind], total)) return false;
    }
    gb_box_merge(&obj->shape.bounds, &chunk->bounds);
    if (!gb_may_lie_far(&obj->shape.bounds)) chunk->residuals.count = 0;
    const size_t first = chunk->first_value[GB_POSITION];
    return place_after_gap(loader, &obj->shape.residuals, first, chunk->residuals.count, 0) &&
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
    gb_elements *whole = &obj->shape.elements[kind];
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
        !apply_marks(loader, obj, chunk) || !place_values(loader, obj, chunk))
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
    assert(!part->count || first + part->count <= whole->count);
    if (part->count) memcpy(whole->items + first, part->items, part->count * sizeof(float));
}

static void copy_elements(gb_elements *whole, const gb_chunk_elements *part) {
    assert(part->first_element + part->ends.count <= whole->ends.count);
    assert(part->first_corner + part->corners.count <= UINT32_MAX);
    for (size_t i = 0; i < part->ends.count; i++)
        whole->ends.items[part->first_element + i] =
            (uint32_t)part->first_corner + part->ends.items[i];
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++) {
        if (whole->corners.indexing[kind] != GB_OWN_INDICES) continue;
        assert(part->first_corner + part->corners.count <= whole->corners.indices[kind].count);
        uint32_t *indices = whole->corners.indices[kind].items + part->first_corner;
        for (size_t i = 0; i < part->corners.count; i++)
            indices[i] = part->corners.items[i].index[kind];
    }
}

void gb_obj_copy_chunk(gb_obj *obj, const gb_chunk *chunk) {
    const size_t first = chunk->first_value[GB_POSITION];
    for (int kind = 0; kind < GB_VALUE_KINDS; kind++)
        copy_floats(&obj->shape.values[kind], chunk->first_value[kind], &chunk->values[kind]);
    copy_floats(&obj->shape.residuals, first, &chunk->residuals);
    copy_floats(&obj->colors, first / 3 * GB_COLOR_NUMBERS, &chunk->colors);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        copy_elements(&obj->shape.elements[kind], &chunk->elements[kind]);
}
