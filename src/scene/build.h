// The steps that build a mesh, in their order. Each that returns false is out of memory, and leaves
// what it did get in the mesh, to be released with it.
#ifndef GB_SCENE_BUILD_H
#define GB_SCENE_BUILD_H

#include "base/pool.h"
#include "scene/mesh.h"

// ---- topology.c: from the caller's indices to separate primitives

// Walks lists, strips and fans.
typedef struct gb_topology_walk {
    const gb_mesh_desc *desc;
    size_t next, end;
    size_t start; // of the strip or fan that `next` is in, or of the list's current primitive
} gb_topology_walk;

uint32_t gb_topology_corners(gb_topology topology);
gb_topology_walk gb_topology_begin(const gb_mesh_desc *desc);
// Gives the next primitive's corners as places in the index array. False after the last one.
bool gb_topology_next(gb_topology_walk *walk, size_t places[3]);
// The vertex that a place names.
uint32_t gb_topology_vertex(const gb_mesh_desc *desc, size_t place);
size_t gb_topology_count(const gb_mesh_desc *desc);

// ---- order.c: an order in which neighbours in the list are neighbours in space

enum { GB_SEAM_ALWAYS = UINT8_MAX };

// Fills cluster_numbers and dropped_count. `seams` gets, for each place in the order, how far its
// primitive is from the one before; GB_SEAM_ALWAYS where they must not share a cluster.
bool gb_order_primitives(gb_mesh *mesh, uint32_t vertex_count, uint8_t *seams, gb_pool *pool);

// ---- cluster.c: cutting that order into clusters

typedef struct gb_cluster_bounds {
    gb_box box;
    float cone_axis[3], cone_cosine;
    uint32_t cluster;
} gb_cluster_bounds;

// The caller releases `*bounds`, which has an element for each cluster. Uses `seams` up.
bool gb_build_clusters(gb_mesh *mesh, uint8_t *seams, gb_pool *pool, gb_cluster_bounds **bounds);

// ---- cluster_bounds.c

gb_cluster_bounds gb_bound_cluster(const gb_mesh *mesh, uint32_t index);
gb_box gb_bound_in_clip_space(const gb_mesh *mesh, const gb_primitive *primitive);

// A primitive's box, in the space of the hierarchy's boxes.
static inline gb_box gb_bound_primitive(const gb_mesh *mesh, uint32_t number) {
    const gb_primitive *primitive = &mesh->primitives[number];
    if (gb_mesh_in_clip_space(mesh)) return gb_bound_in_clip_space(mesh, primitive);
    gb_box box = gb_empty_box();
    for (int k = 0; k < 3; k++)
        gb_box_add_point(&box, gb_mesh_position(mesh, primitive->vertex[k]));
    return box;
}

// ---- hierarchy.c

// Reorders `bounds`.
bool gb_build_hierarchy(gb_mesh *mesh, gb_cluster_bounds *bounds);

#endif
