// From a file to a scene, step by step.
#include "io/load/scene.h"
#include "io/load/vertices.h"
#include "scene/extent.h"

#include <inttypes.h>

// Vertices alone are a point cloud. So is a download that was cut off inside its first element.
static bool is_point_cloud(const gb_obj *obj) {
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        const gb_elements *elements = &obj->elements[kind];
        if (elements->ends.count && (elements->ends.items[0] || !obj->ends_in_mid_line ||
                                     gb_element_line(elements, 0) != obj->lines))
            return false;
    }
    return gb_value_count(obj, GB_POSITION) > 0;
}

// As if each vertex were followed by a `p` statement.
static bool add_cloud_points(gb_loader *loader, gb_obj *obj) {
    const uint32_t count = gb_value_count(obj, GB_POSITION);
    if (count > loader->options.max_triangles)
        return gb_load_fail(loader, GB_ERROR_LIMIT, gb_model_place(loader, 0),
                            "the point cloud is over the limit of %" PRIu64 " points",
                            loader->options.max_triangles);
    gb_elements *points = &obj->elements[GB_POINT];
    gb_indices *indices = &points->corners.indices[GB_POSITION];
    if (!gb_array_resize(loader->allocator, indices, count) ||
        !gb_array_resize(loader->allocator, &points->ends, count))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        indices->items[i] = i;
        points->ends.items[i] = i + 1;
    }
    points->corners.indexing[GB_POSITION] = GB_OWN_INDICES;
    if (gb_value_count(obj, GB_NORMAL) == count)
        points->corners.indexing[GB_NORMAL] = GB_AS_POSITIONS;
    for (size_t i = 0; i < obj->runs.count; i++)
        obj->runs.items[i].first[GB_POINT] = obj->runs.items[i].first_vertex;
    gb_notes_add(loader->notes, GB_NOTE_POINT_CLOUD, gb_model_place(loader, 0), 1,
                 "there are no faces, lines or points, so the vertices are drawn as points");
    return true;
}

static bool fail_nothing_to_draw(gb_loader *loader, const gb_obj *obj, const gb_scene_info *info) {
    const gb_note *warning = gb_notes_first_warning(loader->notes);
    const gb_place whole = gb_model_place(loader, 0);
    const char *cause = !obj->lines              ? "the file is empty"
                        : obj->defines_materials ? "it seems to be an MTL file"
                        : warning                ? "it seems to be text, but not an OBJ model"
                                                 : "the file has no vertices";
    if (warning && (info->vertices || info->faces || !obj->lines))
        return gb_load_fail(loader, GB_ERROR_FORMAT, (gb_place){warning->file, warning->line},
                            "nothing to draw: %s", warning->message);
    return gb_load_fail(loader, GB_ERROR_FORMAT, whole, "nothing to draw: %s", cause);
}

static bool load_geometry(gb_loader *loader, gb_model *model, gb_scene_info *info) {
    gb_obj *obj = &model->obj;
    if (!gb_obj_read(loader, obj)) return false;
    info->vertices = gb_value_count(obj, GB_POSITION);
    info->faces = obj->elements[GB_FACE].ends.count;
    if (!(is_point_cloud(obj) ? add_cloud_points : gb_drop_missing_indices)(loader, obj) ||
        !gb_finish_colors(loader, obj))
        return false;
    gb_choose_origin(loader, obj);
    for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++)
        if (!gb_split_elements(loader, obj, kind, &model->primitives[kind])) return false;
    info->triangles = model->primitives[GB_FACE].count;
    info->lines = model->primitives[GB_POLYLINE].count;
    info->points = model->primitives[GB_POINT].count;
    if (!info->triangles && !info->lines && !info->points)
        return fail_nothing_to_draw(loader, obj, info);
    return gb_load_checkpoint(loader, GB_DONE_TRIANGLES) &&
           gb_complete_normals(loader, obj, &model->primitives[GB_FACE]);
}

bool gb_model_load(gb_loader *loader, gb_model *model, gb_scene *scene) {
    return load_geometry(loader, model, &scene->info) &&
           gb_load_checkpoint(loader, GB_DONE_NORMALS) && gb_make_parts(loader, model, scene) &&
           gb_load_materials(loader, model, scene) && gb_load_checkpoint(loader, GB_DONE_TEXTURES);
}

bool gb_model_finish(gb_loader *loader, const gb_model *model, gb_scene *scene) {
    gb_scene_info *info = &scene->info;
    if (!gb_make_draws(loader, model, scene)) return false;
    gb_vec3 low, high;
    if (!gb_draws_bounds(scene->draws, scene->draw_count, &low, &high))
        return fail_nothing_to_draw(loader, &model->obj, info);
    gb_vec3_store(info->bounds_min, low);
    gb_vec3_store(info->bounds_max, high);
    info->size = sizeof *info;
    info->materials = (uint32_t)scene->material_names.count;
    for (size_t i = 0; i < scene->textures.count; i++)
        info->textures += scene->textures.items[i].texture != NULL;
    info->segments = (uint32_t)scene->segments.count;
    info->notes = scene->notes.count;
    info->files = (uint32_t)scene->files.entries.count;
    return gb_load_checkpoint(loader, 1);
}

void gb_model_release(const gb_loader *loader, gb_model *model) {
    gb_obj_release(loader, &model->obj);
    for (int kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        gb_primitives_release(loader, &model->primitives[kind]);
        gb_array_release(loader->allocator, &model->parts[kind]);
    }
    gb_array_release(loader->allocator, &model->used_materials);
    gb_release(loader->allocator, model->materials);
}
