// The statements that set the state for the elements after them. Each part of the state holds until
// its own statement comes again, so a material carries across objects and groups.
#include "io/load/number.h"
#include "io/load/obj_chunk.h"

// The run that starts at the mark. It is a new one unless nothing came since the last mark.
static gb_run *run_at(const gb_loader *loader, gb_obj *obj, const gb_mark *mark) {
    gb_run *last = &obj->runs.items[obj->runs.count - 1], run = *last;
    run.first_vertex = gb_value_count(obj, GB_POSITION) + mark->vertices;
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        run.first[kind] = (uint32_t)obj->elements[kind].ends.count + mark->elements[kind];
    if (memcmp(&run, last, sizeof run) == 0) return last;
    if (!gb_array_push(loader->allocator, &obj->runs, run)) return NULL;
    return &obj->runs.items[obj->runs.count - 1];
}

static uint32_t smoothing_group(gb_span arguments) {
    const gb_numbers numbers = gb_parse_numbers(arguments);
    if (!numbers.count) return gb_word_is(gb_take_word(&arguments), "on") ? 1 : GB_SMOOTHING_OFF;
    const double group = numbers.values[0];
    if (!(group >= 1)) return GB_SMOOTHING_OFF;
    return group < GB_SMOOTHING_UNSTATED ? (uint32_t)group : GB_SMOOTHING_UNSTATED - 1;
}

// These two return GB_NONE where memory runs out.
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

static bool apply_mark(const gb_loader *loader, gb_obj *obj, const gb_mark *mark,
                       gb_chars *scratch) {
    const uint64_t line = obj->lines + mark->line;
    if (mark->statement == GB_OBJ_MTLLIB)
        return mention(&obj->libraries, mark->arguments, line, scratch) != GB_NONE;
    if (mark->statement == GB_OBJ_NEWMTL) {
        obj->defines_materials = true;
        return true;
    }
    gb_run *run = run_at(loader, obj, mark);
    if (!run) return false;
    if (mark->statement == GB_OBJ_S) {
        run->smoothing = smoothing_group(mark->arguments);
        return true;
    }
    if (mark->statement == GB_OBJ_USEMTL) {
        run->material = mention(&obj->materials, mark->arguments, line, scratch);
        return run->material != GB_NONE;
    }
    uint32_t *name = mark->statement == GB_OBJ_O ? &run->object : &run->group;
    *name = add_name(&obj->names, gb_name_without_comment(mark->arguments), scratch);
    return *name != GB_NONE;
}

bool gb_obj_apply_marks(const gb_loader *loader, gb_obj *obj, const gb_chunk *chunk) {
    gb_chars scratch = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < chunk->marks.count; i++)
        ok = apply_mark(loader, obj, &chunk->marks.items[i], &scratch);
    gb_array_release(loader->allocator, &scratch);
    return ok;
}
