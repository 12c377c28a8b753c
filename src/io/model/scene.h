// A loaded file: all that outlasts the load.
#ifndef GB_IO_MODEL_SCENE_H
#define GB_IO_MODEL_SCENE_H

#include "io/model/graph.h"
#include "io/model/textures.h"

typedef struct gb_segment {
    uint32_t object, group; // names
} gb_segment;

struct gb_scene {
    gb_allocator allocator;
    gb_scene_info info;
    GB_ARRAY(gb_mesh *) meshes;
    GB_ARRAY(gb_draw) draws;
    gb_texture_files textures;
    gb_names names; // of its segments, materials, animations and cameras
    gb_names files; // the paths that were read
    gb_indices material_names;
    GB_ARRAY(gb_segment) segments;
    gb_notes notes;

    gb_graph graph;
    const gb_clip *posed_clip; // NULL at rest
    double posed_seconds;      // NaN after a pose that failed
    double resting_bulk[2][3]; // kept from the first pose on: a speck is known only at rest

    // Of a whole, as compose.h tells. A part's point p lies at (p - origin) / unit.
    GB_ARRAY(gb_scene *) parts;
    double origin[3], unit;
    bool is_normalized;
};

#endif
