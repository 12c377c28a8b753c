#include "io/obj/mtl.h"

#include <math.h>

// Vertices alone are a point cloud. So is a download that was cut off inside its first element.
static bool is_point_cloud(const gb_obj *obj) {
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        const gb_elements *elements = &obj->shape.elements[kind];
        if (elements->ends.count && (elements->ends.items[0] || !obj->ends_in_mid_line ||
                                     gb_element_line(elements, 0) != obj->lines))
            return false;
    }
    return gb_value_count(&obj->shape, GB_POSITION) > 0;
}

// Whether seven numbers are x y z w r g b: w is always 1, and what would be alpha is not opaque.
static bool starts_with_weight(const gb_floats *colors) {
    bool translucent = false;
    for (size_t i = 0; i < colors->count; i += GB_COLOR_NUMBERS) {
        const float first = colors->items[i], last = colors->items[i + 3];
        if (isnan(first)) continue;
        if (first != 1 || isnan(last)) return false;
        translucent |= last != 1;
    }
    return translucent;
}

// Gives the shape three numbers of each four, or else the colours that were listed apart.
static void pack_colors(gb_obj *obj) {
    if (!obj->colors.count) {
        obj->shape.colors = obj->listed_colors;
        obj->shape.colors.count =
            gb_smaller(obj->listed_colors.count, obj->shape.values[GB_POSITION].count);
        obj->listed_colors = (gb_floats){0};
        return;
    }
    gb_floats colors = obj->colors;
    const size_t skipped = starts_with_weight(&colors);
    colors.count = colors.count / GB_COLOR_NUMBERS * 3;
    for (size_t i = 0; i < colors.count; i++)
        colors.items[i] = colors.items[i / 3 * GB_COLOR_NUMBERS + skipped + i % 3];
    obj->shape.colors = colors;
    obj->colors = (gb_floats){0};
}

// Text that is no OBJ at all gets warnings too, which would then mislead.
static bool fail_nothing_to_draw(const gb_obj *obj) {
    gb_loader *loader = obj->builder->loader;
    const gb_scene_info *info = &obj->builder->scene->info;
    const gb_note *warning = gb_notes_first_warning(loader->notes);
    const char *cause = !obj->lines              ? "the file is empty"
                        : obj->defines_materials ? "it seems to be an MTL file"
                        : warning                ? "it seems to be text, but not an OBJ model"
                                                 : "the file has no vertices";
    const bool may_be_obj = info->vertices || info->faces || !obj->lines;
    return gb_fail_nothing_to_draw(loader, may_be_obj ? warning : NULL, cause);
}

static bool read_model(gb_obj *obj, gb_source *source) {
    gb_builder *builder = obj->builder;
    if (!gb_obj_start(obj) || !gb_obj_parse(obj, source)) return false;
    if (is_point_cloud(obj) && !gb_make_point_cloud(builder->loader, &obj->shape)) return false;
    pack_colors(obj);
    if (!gb_obj_prepare_materials(obj) || !gb_add_shape(builder, &obj->shape)) return false;
    return gb_has_primitives(builder) ? gb_obj_load_materials(obj) : fail_nothing_to_draw(obj);
}

bool gb_read_obj(gb_builder *builder, gb_source *source) {
    const gb_allocator *allocator = builder->loader->allocator;
    const gb_names none = gb_names_empty(allocator, builder->loader->seed);
    gb_library library = gb_library_empty(builder->loader);
    gb_obj obj = {.builder = builder,
                  .library = &library,
                  .shape = gb_shape_empty(),
                  .names = none,
                  .segments = none,
                  .materials.names = none,
                  .libraries.names = none};
    const bool ok = read_model(&obj, source);
    gb_shape_release(allocator, &obj.shape);
    gb_library_release(builder->loader, &library);
    gb_array_release(allocator, &obj.colors);
    gb_array_release(allocator, &obj.listed_colors);
    gb_array_release(allocator, &obj.materials.lines);
    gb_array_release(allocator, &obj.libraries.lines);
    gb_names_release(&obj.names);
    gb_names_release(&obj.segments);
    gb_names_release(&obj.materials.names);
    gb_names_release(&obj.libraries.names);
    return ok;
}
