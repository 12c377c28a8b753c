// A loaded file, and the last steps that fill it in.
#ifndef GB_IO_LOAD_SCENE_H
#define GB_IO_LOAD_SCENE_H

#include "io/load/primitives.h"
#include "io/load/textures.h"

typedef struct gb_segment {
    uint32_t object, group; // in gb_scene.names
} gb_segment;

struct gb_scene {
    gb_allocator allocator;
    gb_scene_info info;
    gb_mesh *meshes[GB_ELEMENT_KINDS]; // as many as draws
    gb_draw draws[GB_ELEMENT_KINDS];
    size_t draw_count;
    gb_texture_files textures;
    gb_names names, files;
    gb_indices material_names; // in `names`
    GB_ARRAY(gb_segment) segments;
    gb_notes notes;
};

// All that is made on the way from the text to the meshes.
typedef struct gb_model {
    gb_obj obj;
    gb_primitives primitives[GB_ELEMENT_KINDS];
    GB_ARRAY(gb_part) parts[GB_ELEMENT_KINDS];
    gb_indices used_materials; // in gb_obj.materials
    bool uses_default_material;
    gb_material *materials; // one for each that is used
} gb_model;

// ---- model.c

// All the steps up to the meshes. The model starts zeroed, and must be released even after a
// failure.
bool gb_model_load(gb_loader *loader, gb_model *model, gb_scene *scene);
// The rest.
bool gb_model_finish(gb_loader *loader, const gb_model *model, gb_scene *scene);
void gb_model_release(const gb_loader *loader, gb_model *model);

// ---- parts.c

// Numbers the materials and segments that hold a primitive, in order of first use.
bool gb_make_parts(const gb_loader *loader, gb_model *model, gb_scene *scene);

// ---- materials.c

bool gb_load_materials(gb_loader *loader, gb_model *model, gb_scene *scene);

// ---- meshes.c

bool gb_make_draws(gb_loader *loader, const gb_model *model, gb_scene *scene);

#endif
