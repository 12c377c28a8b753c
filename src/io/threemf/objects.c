// The objects form a graph, in which one may be used many times, so a few lines can ask for
// billions of copies. The graph is therefore measured first, visiting each object once, and only
// then walked copy by copy.
#include "base/linear.h"
#include "io/threemf/model.h"

enum { MOST_LEVELS = 256, STEPS_FOR_A_COPY = 16 };
#define BEING_MEASURED GB_NONE // as a height

// ---- Measuring

static uint64_t saturated_sum(uint64_t a, uint64_t b) { return gb_smaller(a + b, INT64_MAX); }

static bool fail_at_use(gb_3mf *model, const gb_3mf_use *use, bool is_cycle) {
    const gb_excerpt label = gb_package_label(model->package, use->part);
    const gb_place place = {label.text, use->line};
    if (is_cycle)
        return gb_load_fail(model->loader, GB_ERROR_FORMAT, place,
                            "the components form a cycle: object %u contains itself",
                            model->resources.items[use->object].id);
    return gb_load_fail(model->loader, GB_ERROR_LIMIT, place,
                        "the components are over the limit of %d levels", MOST_LEVELS);
}

// Adds what a use places to `whole`, which is `level` below the build.
// NOLINTNEXTLINE(misc-no-recursion): MOST_LEVELS bounds it
static bool measure(gb_3mf *model, const gb_3mf_use *use, uint32_t level, gb_3mf_resource *whole,
                    uint32_t *height) {
    gb_3mf_resource *object = &model->resources.items[use->object];
    if (object->kind != GB_3MF_OBJECT) {
        gb_3mf_warn(model, GB_NOTE_MISSING_OBJECT, use->part, use->line,
                    "an object is skipped: none has the id %u", object->id);
        return true;
    }
    if (object->height == BEING_MEASURED) return fail_at_use(model, use, true);
    if (level + object->height > MOST_LEVELS) return fail_at_use(model, use, false);
    if (!object->height) {
        uint32_t below = 0;
        object->height = BEING_MEASURED;
        object->copies = object->mesh != NULL;
        for (uint32_t i = object->items.begin; i < object->items.end; i++)
            if (!measure(model, &model->components.items[i], level + 1, object, &below))
                return false;
        object->height = below + 1;
        object->steps = object->copies
                            ? saturated_sum(object->steps, object->items.end - object->items.begin)
                            : 0;
    }
    whole->copies = saturated_sum(whole->copies, object->copies);
    whole->steps = saturated_sum(whole->steps, object->steps);
    if (object->height > *height) *height = object->height;
    return true;
}

// ---- Placing

// What an object has from those that contain it.
typedef struct setting {
    double transform[16];
    gb_3mf_paint paint; // some CAD programs paint only the assembly
    gb_span name, item_name;
} setting;

static bool define_shape(gb_3mf *model, uint32_t number, gb_3mf_paint paint) {
    const gb_allocator *allocator = model->loader->allocator;
    gb_3mf_resource *object = &model->resources.items[number];
    gb_shape *shape = &object->mesh->shape;
    shape->bounds = gb_box_of(shape->values[GB_POSITION].items, gb_value_count(shape, GB_POSITION));
    shape->counts_from_zero = true;
    if (!gb_may_lie_far(&shape->bounds)) gb_array_release(allocator, &shape->residuals);
    const bool ok = gb_list_primitives(allocator, shape, GB_FACE) &&
                    gb_list_primitives(allocator, shape, GB_POLYLINE) &&
                    gb_3mf_paint_mesh(model, number, paint);
    gb_array_release(allocator, &object->mesh->paints);
    if (ok && model->skips_aids)
        gb_skip_elements(&shape->elements[GB_FACE], object->mesh->aids.items,
                         object->mesh->aids.count);
    return ok && gb_define_shape(model->builder, shape, &object->shape);
}

static bool place_mesh(gb_3mf *model, uint32_t number, const setting *here) {
    const gb_3mf_resource *object = &model->resources.items[number];
    if (object->shape == GB_NONE && !define_shape(model, number, here->paint)) return false;
    const uint32_t segment = gb_declare_segment(model->builder, here->name, here->item_name);
    return segment != GB_NONE &&
           gb_place_shape(model->builder, object->shape, here->transform, segment);
}

// A name is copied for each placement, so a very long one is cut.
static gb_span name_of(const gb_3mf *model, const gb_3mf_resource *object) {
    enum { LONGEST = 255 };
    return gb_utf8_prefix(gb_names_text(&model->names, object->name), LONGEST);
}

// NOLINTNEXTLINE(misc-no-recursion): MOST_LEVELS bounds it
static bool place(gb_3mf *model, const gb_3mf_use *use, const setting *around, bool is_item) {
    const gb_3mf_resource *object = &model->resources.items[use->object];
    if (!object->copies) return true;
    setting here = *around;
    for (size_t row = 0; row < 4; row++)
        gb_row_times(here.transform + 4 * row, around->transform + 4 * row, use->transform);
    if (object->paint.group != GB_NONE) here.paint = object->paint;
    const gb_span name = name_of(model, object);
    if (!gb_span_is_empty(name)) here.name = name;
    if (is_item && !object->mesh) here.item_name = name;
    if (object->mesh && !place_mesh(model, use->object, &here)) return false;
    for (uint32_t i = object->items.begin; i < object->items.end; i++)
        if (!place(model, &model->components.items[i], &here, false)) return false;
    return true;
}

// ---- The build

// The build comes last in its part, so a file that is cut short has none.
static bool build_every_mesh(gb_3mf *model) {
    for (uint32_t i = 0; i < model->resources.count; i++) {
        const gb_3mf_resource *object = &model->resources.items[i];
        const gb_3mf_use use = {
            i, object->part, object->line, {[0] = 1, [5] = 1, [10] = 1, [15] = 1}};
        if (object->mesh && !gb_array_push(model->loader->allocator, &model->build, use))
            return false;
    }
    gb_notes_add(model->loader->notes, GB_NOTE_MISSING_OBJECT, gb_model_place(model->loader, 0),
                 model->build.count > 0,
                 "the build is empty, so each mesh is drawn where it stands");
    return true;
}

bool gb_3mf_place_build(gb_3mf *model) {
    gb_loader *loader = model->loader;
    if (!model->build.count && !build_every_mesh(model)) return false;
    gb_3mf_resource all = {0};
    uint32_t height = 0;
    for (size_t i = 0; i < model->build.count; i++)
        if (!measure(model, &model->build.items[i], 0, &all, &height)) return false;
    if (!gb_check_instances(loader, all.copies) ||
        !gb_check_instances(loader, all.steps / STEPS_FOR_A_COPY))
        return false;
    const setting world = {.transform = {[0] = 1, [5] = 1, [10] = 1, [15] = 1},
                           .paint.group = GB_NONE,
                           .name = gb_span_of(""),
                           .item_name = gb_span_of("")};
    for (size_t i = 0; i < model->build.count; i++) {
        const double share = (double)(i + 1) / (double)model->build.count;
        if (!place(model, &model->build.items[i], &world, true) ||
            !gb_load_checkpoint(loader,
                                GB_DONE_PARSING + (GB_DONE_NORMALS - GB_DONE_PARSING) * share))
            return false;
    }
    return gb_has_primitives(model->builder) ||
           gb_fail_nothing_to_draw(loader, gb_notes_first_warning(loader->notes),
                                   "the 3MF file has no triangles");
}
