#include "io/stl/stl.h"

bool gb_is_stl(const gb_source *source) {
    return gb_is_binary_stl(source) || gb_is_text_stl(source);
}

bool gb_stl_start_solid(gb_stl *stl, gb_span name, uint32_t material) {
    const gb_allocator *allocator = stl->builder->loader->allocator;
    gb_chars utf8 = {0};
    gb_run run = {.first[GB_FACE] = (uint32_t)stl->shape.elements[GB_FACE].ends.count,
                  .segment = GB_NONE,
                  .material = material,
                  .smoothing = GB_SMOOTHING_UNSTATED};
    if (gb_append_utf8(allocator, &utf8, name))
        run.segment = gb_declare_segment(stl->builder, gb_span_of_chars(&utf8), gb_span_of(""));
    gb_array_release(allocator, &utf8);
    return run.segment != GB_NONE && gb_array_push(allocator, &stl->shape.runs, run);
}

static bool add_shape(gb_stl *stl) {
    gb_shape *shape = &stl->shape;
    shape->bounds = gb_box_of(shape->values[GB_POSITION].items, gb_value_count(shape, GB_POSITION));
    shape->elements[GB_FACE].corners.indexing[GB_POSITION] = GB_OWN_INDICES;
    if (shape->runs.count && !gb_add_shape(stl->builder, shape)) return false;
    if (stl->builder->looks.count)
        memcpy(stl->builder->looks.items->color, stl->color, sizeof stl->color);
    gb_loader *loader = stl->builder->loader;
    return gb_has_primitives(stl->builder) ||
           gb_fail_nothing_to_draw(loader, gb_notes_first_warning(loader->notes),
                                   "the STL file has no facets");
}

bool gb_read_stl(gb_builder *builder, gb_source *source) {
    const gb_allocator *allocator = builder->loader->allocator;
    const bool is_binary = gb_is_binary_stl(source);
    gb_stl stl = {.builder = builder,
                  .cursor = is_binary ? gb_cursor_of_bytes(source) : gb_cursor_of_text(source),
                  .shape = gb_shape_empty()};
    const bool is_read = is_binary ? gb_read_binary_stl(&stl) : gb_read_text_stl(&stl);
    gb_array_release(allocator, &stl.slots);
    const bool ok = gb_cursor_close(&stl.cursor) && is_read && add_shape(&stl);
    gb_shape_release(allocator, &stl.shape);
    return ok;
}
