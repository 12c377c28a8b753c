// From runs of elements to parts of meshes. A name counts only once it holds a primitive.
#include "io/load/scene.h"

static uint32_t keep_name(gb_scene *scene, const gb_names *names, uint32_t number) {
    return gb_names_add(&scene->names, gb_names_text(names, number));
}

static bool number_segment(const gb_obj *obj, const gb_run *run, gb_names *pairs, gb_scene *scene,
                           gb_part *part) {
    const uint64_t pair[2] = {run->object, run->group};
    const uint32_t number = gb_names_add(pairs, gb_pair_name(pair));
    part->segment = (int32_t)number;
    if (number != scene->segments.count) return number != GB_NONE;
    const uint32_t object = keep_name(scene, &obj->names, run->object);
    const gb_segment segment = {object, keep_name(scene, &obj->names, run->group)};
    return segment.object != GB_NONE && segment.group != GB_NONE &&
           gb_array_push(&scene->allocator, &scene->segments, segment);
}

static bool number_material(gb_model *model, uint32_t mention, gb_scene *scene, gb_part *part) {
    part->material = GB_NONE;
    model->uses_default_material |= mention == GB_NONE;
    if (mention == GB_NONE) return true;
    gb_names *names = &model->obj.materials.names;
    uint32_t *number = &names->entries.items[mention].value;
    if (*number == GB_NONE) {
        *number = (uint32_t)model->used_materials.count;
        const uint32_t name = keep_name(scene, names, mention);
        if (name == GB_NONE || !gb_array_push(&scene->allocator, &scene->material_names, name) ||
            !gb_array_push(&scene->allocator, &model->used_materials, mention))
            return false;
    }
    part->material = *number;
    return true;
}

static bool add_part(gb_model *model, size_t run_number, gb_element_kind kind, gb_names *pairs,
                     gb_scene *scene) {
    const gb_obj *obj = &model->obj;
    const gb_run *run = &obj->runs.items[run_number];
    const gb_range range = gb_run_primitives(obj, run_number, &model->primitives[kind], kind);
    if (range.begin == range.end) return true;
    gb_part part = {.first = range.begin};
    if (!number_segment(obj, run, pairs, scene, &part) ||
        !number_material(model, run->material, scene, &part))
        return false;
    const size_t count = model->parts[kind].count;
    const gb_part *last = count ? &model->parts[kind].items[count - 1] : NULL;
    if (last && last->material == part.material && last->segment == part.segment) return true;
    return gb_array_push(&scene->allocator, &model->parts[kind], part);
}

bool gb_make_parts(const gb_loader *loader, gb_model *model, gb_scene *scene) {
    gb_names pairs = gb_names_empty(loader->allocator, loader->seed);
    bool ok = true;
    for (size_t run = 0; ok && run < model->obj.runs.count; run++)
        for (gb_element_kind kind = 0; ok && kind < GB_ELEMENT_KINDS; kind++)
            ok = add_part(model, run, kind, &pairs, scene);
    gb_names_release(&pairs);
    return ok;
}
