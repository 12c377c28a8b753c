// What a caller can ask of a loaded file.
#include "io/model/scene.h"

// NOLINTNEXTLINE(misc-no-recursion): a part has no parts
void gb_scene_destroy(gb_scene *scene) {
    if (!scene) return;
    const gb_allocator allocator = scene->allocator;
    for (size_t i = 0; i < scene->parts.count; i++) gb_scene_destroy(scene->parts.items[i]);
    gb_array_release(&allocator, &scene->parts);
    for (size_t i = 0; i < scene->meshes.count; i++) gb_mesh_destroy(scene->meshes.items[i]);
    for (size_t i = 0; i < scene->textures.count; i++)
        gb_texture_destroy(scene->textures.items[i].texture);
    gb_array_release(&allocator, &scene->meshes);
    gb_array_release(&allocator, &scene->draws);
    gb_array_release(&allocator, &scene->textures);
    gb_array_release(&allocator, &scene->material_names);
    gb_array_release(&allocator, &scene->segments);
    gb_graph_release(&allocator, &scene->graph);
    gb_names_release(&scene->names);
    gb_names_release(&scene->files);
    gb_release(&allocator, scene);
}

const gb_draw *gb_scene_draws(const gb_scene *scene, size_t *count) {
    if (count) *count = scene ? scene->draws.count : 0;
    return scene ? scene->draws.items : NULL;
}

const gb_scene_info *gb_scene_get_info(const gb_scene *scene) {
    return scene ? &scene->info : NULL;
}

const gb_note *gb_scene_note(const gb_scene *scene, uint32_t index) {
    return scene ? gb_notes_at(&scene->notes, index) : NULL;
}

const char *gb_scene_material_name(const gb_scene *scene, uint32_t material) {
    if (!scene || material >= scene->material_names.count) return NULL;
    return gb_names_text(&scene->names, scene->material_names.items[material]).begin;
}

const char *gb_scene_object_name(const gb_scene *scene, uint32_t segment) {
    if (!scene || segment >= scene->segments.count) return NULL;
    return gb_names_text(&scene->names, scene->segments.items[segment].object).begin;
}

const char *gb_scene_group_name(const gb_scene *scene, uint32_t segment) {
    if (!scene || segment >= scene->segments.count) return NULL;
    return gb_names_text(&scene->names, scene->segments.items[segment].group).begin;
}

const char *gb_scene_file(const gb_scene *scene, uint32_t index) {
    if (!scene || index >= scene->files.entries.count) return NULL;
    return gb_names_text(&scene->files, index).begin;
}
