// A material, with all that can be worked out about it before any frame is drawn.
#ifndef GB_SCENE_MATERIAL_H
#define GB_SCENE_MATERIAL_H

#include <guardband/mesh.h>

typedef enum gb_trait {
    GB_TRAIT_TEXTURED = 1 << 0,
    GB_TRAIT_CUT_OUT = 1 << 1, // its alpha may be under the cutoff somewhere
    GB_TRAIT_TRANSLUCENT = 1 << 2,
    GB_TRAIT_TANGENTS = 1 << 3, // it has bumps or a grain, which need to know where u and v point
    // Not part of the model, as the observer's frustum is not: every shading shows its own colour.
    GB_TRAIT_MARKER = 1 << 4,
    GB_TRAIT_SINGLE_SIDED = 1 << 5,
    GB_TRAIT_SOFT_ALPHA = 1 << 6, // where translucency is drawn, its alpha blends and does not cut
    GB_TRAIT_TRANSMISSIVE = 1 << 7,
    GB_TRAIT_SECOND_TEXCOORDS = 1 << 8, // some map is sampled at them
    GB_TRAIT_SECOND_TANGENTS = 1 << 9,  // and the normal map is one
    GB_TRAIT_PIXEL_ART = 1 << 10,
    GB_TRAIT_RECESSED = 1 << 11,
    GB_TRAIT_PICTURE_ONLY = 1 << 12
} gb_trait;

// After the caller's roles come those of the maps that the library picks or makes.
enum {
    GB_GIVEN_ROLES = GB_ROLE_IRIDESCENCE_THICKNESS + 1,
    GB_ROLE_ALPHA = GB_GIVEN_ROLES, // the cut-out map or the colour map, if its alpha matters
    GB_ROLE_COVERAGE,               // gb_coverage_of that
    GB_ROLE_SLOPES,                 // gb_slopes_of the bump map
    GB_ROLES
};

typedef struct gb_mesh_material {
    // Every number is in its range. All maps are in `look.maps`, which the material owns, and where
    // the library's own follow the last that is counted.
    gb_material look;
    uint32_t traits;
    uint8_t map_numbers[GB_ROLES]; // places in `look.maps`, from 1; 0 where there is no such map

    bool is_matte; // it mirrors nothing, and so looks the same from every side
    float linear_color[3];
    float missing_color[3]; // what stands in for a vertex's
    float reflectance[3];   // the share of light that a non-metal mirrors head-on
    float absorption[3];    // halvings of the light for each unit of length inside the solid
    float grain[2];         // the cosine and sine of the anisotropy's rotation
} gb_mesh_material;

static inline bool gb_is_black(const float color[3]) { return color[0] + color[1] + color[2] == 0; }

// NULL where there is none.
static inline const gb_material_map *gb_map_of(const gb_mesh_material *material, int role) {
    const uint32_t number = material->map_numbers[role];
    return number ? &material->look.maps[number - 1] : NULL;
}

// NULL is the default material. Maps are dropped where `mesh` has nothing to sample them at.
// `material` starts zeroed, and is to be released after a failure too.
gb_status gb_material_prepare(const gb_material *given, const gb_mesh_desc *mesh,
                              gb_mesh_material *material, gb_error *error);
void gb_material_release(gb_mesh_material *material, const gb_allocator *allocator);

#endif
