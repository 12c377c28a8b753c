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
    GB_MTL_VALUES
} gb_mtl_value;

// Only studio shading reads those from GB_MAP_KE on.
typedef enum gb_mtl_slot {
    GB_MAP_KD,
    GB_MAP_D,
    GB_MAP_KE,
    GB_MAP_KS,
    GB_MAP_BUMP,
    GB_MAP_NORM,
    GB_MTL_SLOTS
} gb_mtl_slot;

typedef struct gb_mtl_map {
    uint64_t line; // 0: there is no map
    uint32_t name; // in gb_library.map_names
    float scale[2], offset[2], strength;
    bool clamp;
} gb_mtl_map;

typedef struct gb_mtl_material {
    uint32_t file; // in gb_loader.files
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
    bool incomplete; // a file is missing or unreadable
} gb_library;

// ---- mtl.c

// Takes over the file, whose path is gb_loader.files' entry `number`.
bool gb_mtl_read(gb_loader *loader, gb_library *library, gb_file file, uint32_t number);
// The material that a usemtl names, or GB_NONE. False means out of memory.
bool gb_library_find(gb_library *library, gb_span name, uint32_t *material);

// ---- library.c

// The library must be released even after a failure.
bool gb_library_read(gb_loader *loader, gb_finder *finder, const gb_obj *obj, gb_library *library);
void gb_library_release(const gb_loader *loader, gb_library *library);

#endif
