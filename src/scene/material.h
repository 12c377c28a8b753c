// A material, with what the pipeline needs to know about it before shading.
#ifndef GB_SCENE_MATERIAL_H
#define GB_SCENE_MATERIAL_H

#include <guardband/mesh.h>

typedef enum gb_trait {
    GB_TRAIT_TEXTURED = 1 << 0,
    GB_TRAIT_CUT_OUT = 1 << 1, // cutout_map is set, and has a hole
    GB_TRAIT_TRANSLUCENT = 1 << 2,
    GB_TRAIT_BUMPY = 1 << 3,
    // Not part of the model, as the observer's frustum is not: every shading shows its own colour.
    GB_TRAIT_MARKER = 1 << 4,
    GB_TRAIT_SINGLE_SIDED = 1 << 5
} gb_trait;

typedef struct gb_mesh_material {
    gb_material look; // with every number in its range
    uint32_t traits;
} gb_mesh_material;

// NULL is the default material. The maps are dropped where there is nothing to sample them at.
gb_status gb_material_prepare(const gb_material *given, bool has_texcoords,
                              gb_mesh_material *material, gb_error *error);

#endif
