// Materials as MTL files state them.
#ifndef GB_IO_OBJ_MTL_H
#define GB_IO_OBJ_MTL_H

#include "io/obj/obj.h"

typedef enum gb_mtl_value {
    GB_MTL_KD,
    GB_MTL_KS,
    GB_MTL_KE,
    GB_MTL_NS,
    GB_MTL_D,
    GB_MTL_TR,
    GB_MTL_PR,
    GB_MTL_PM,
    GB_MTL_KA,
    GB_MTL_TF,
    GB_MTL_ILLUM,
    GB_MTL_PS,
    GB_MTL_PC,
    GB_MTL_PCR,
    GB_MTL_ANISO,
    GB_MTL_ANISOR,
    GB_MTL_VALUES
} gb_mtl_value;

// Only studio shading reads those from GB_MAP_KE on.
typedef enum gb_mtl_slot {
    GB_MAP_KD,
    GB_MAP_KA, // used only in its place
    GB_MAP_D,
    GB_MAP_KE,
    GB_MAP_KS,
    GB_MAP_BUMP,
    GB_MAP_NORM,
    GB_MAP_PR,
    GB_MAP_PM,
    GB_MAP_PS,
    GB_MAP_AO,
    GB_MAP_NS, // these two are used only in files from Blender
    GB_MAP_REFL,
    GB_MTL_SLOTS
} gb_mtl_slot;

typedef struct gb_mtl_map {
    uint64_t line; // 0: there is no map
    uint32_t name; // in gb_library.map_names
    float scale[2], offset[2], strength;
    bool clamp;
} gb_mtl_map;

// Blender's values are linear. Since its header has named a version, its Ns and Ka are the
// roughness and metalness of its own material.
typedef enum gb_mtl_writer {
    GB_MTL_BY_ANY,
    GB_MTL_BY_OLD_BLENDER,
    GB_MTL_BY_BLENDER
} gb_mtl_writer;

typedef struct gb_mtl_material {
    uint32_t file; // in gb_loader.files; GB_NONE: the model
    gb_mtl_writer writer;
    uint64_t line;
    float values[GB_MTL_VALUES][3]; // finite
    bool stated[GB_MTL_VALUES];
    gb_mtl_map maps[GB_MTL_SLOTS];
} gb_mtl_material;

// All the MTL files of one model. The first definition of a name counts.
typedef struct gb_library {
    GB_ARRAY(gb_mtl_material) materials;
    gb_names names, loose_names; // the value is the material
    gb_names map_names;
    gb_names identities; // of the files that were read
    gb_chars scratch;
    uint32_t open;   // the material that statements now apply to, or GB_NONE
    bool incomplete; // a file is missing or unreadable
} gb_library;

// ---- mtl.c

// Takes over the file, whose path is gb_loader.files' entry `number`.
bool gb_mtl_read(gb_builder *builder, gb_library *library, gb_file file, uint32_t number);
bool gb_is_mtl_keyword(gb_span word);
// For a statement that stands in the model itself.
bool gb_mtl_read_inline(gb_builder *builder, gb_library *library, gb_span text, uint64_t line);
// The material that a usemtl names, or GB_NONE. False means out of memory.
bool gb_library_find(gb_library *library, gb_span name, uint32_t *material);

// ---- library.c

gb_library gb_library_empty(const gb_loader *loader);
// Adds the MTL files to the model's library, unless that has been done.
bool gb_library_read(gb_obj *obj);
void gb_library_release(const gb_loader *loader, gb_library *library);

// ---- look.c

// Whether the material has a use for the map in that slot.
bool gb_mtl_uses_map(const gb_loader *loader, const gb_mtl_material *stated, gb_mtl_slot slot);
bool gb_is_colorful(const float color[3]);

static inline bool gb_mtl_is_colorful(const gb_mtl_material *stated, gb_mtl_value value) {
    return gb_is_colorful(stated->values[value]);
}

enum { GB_MTL_FURTHER_MAPS = GB_MTL_SLOTS - GB_MAP_PR };

// `files` holds the image for each slot, or NULL. The look holds its defaults, and `room` is for
// its `maps`. Vertex colours that are all grey do not count.
void gb_mtl_convert(gb_loader *loader, const gb_mtl_material *stated, bool has_vertex_colors,
                    const gb_texture_file *const files[GB_MTL_SLOTS],
                    gb_material_map room[GB_MTL_FURTHER_MAPS], gb_material *look);

#endif
