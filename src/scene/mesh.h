// A mesh as the pipeline reads it. It is held twice:
// - for visibility, as small clusters of nearby primitives under a hierarchy of boxes;
// - for shading, in the caller's order, where a primitive's number finds its vertices.
#ifndef GB_SCENE_MESH_H
#define GB_SCENE_MESH_H

#include "scene/box.h"
#include "scene/material.h"

enum {
    GB_CLUSTER_VERTICES = 64,
    GB_CLUSTER_PRIMITIVES = 128,
    GB_NODE_CHILDREN = 16, // whatever the lane width, so that the order of drawing is too
    GB_MAX_NODE_DEPTH = 24
};

// ---- In the caller's order

typedef struct gb_primitive {
    uint32_t vertex[3]; // a line repeats its last, and a point its only one
    uint32_t part_and_edges;
} gb_primitive;

enum { GB_EDGE_BITS = 3 };

static inline uint32_t gb_primitive_part(const gb_primitive *primitive) {
    return primitive->part_and_edges >> GB_EDGE_BITS;
}

// Every index is in range: corners without a value point at one that stands for none.
typedef struct gb_values {
    float *values;     // NULL where the mesh has none
    uint32_t *indices; // three for each primitive; NULL where its vertices serve
    uint32_t components;
    uint32_t given_count; // the count of the caller's stream
} gb_values;

// How the caller's indices were laid out, which an update has to repeat.
typedef struct gb_mesh_indexing {
    gb_topology topology;
    gb_index_type index_type;
    size_t index_count;
    bool has_indices, primitive_restart;
} gb_mesh_indexing;

// ---- In clusters

// A primitive's corners are ordered by position, so that twins of any rotation or direction go
// through the same arithmetic and tie exactly. Each corner is a byte.
enum {
    GB_CORNER_VERTEX = GB_CLUSTER_VERTICES - 1, // bits of the vertex within the cluster
    GB_CORNER_EDGE = 1 << 6,                    // the side to the next corner is a polygon's edge
    GB_CORNER_REVERSED = 1 << 7                 // on corner 0: the ordering reversed the winding
};

// Primitives of one material. Its arrays are laid out a component, or a corner, at a time.
typedef struct gb_cluster {
    uint32_t first_vertex, first_primitive;
    uint32_t material;
    uint16_t vertex_count, primitive_count;
} gb_cluster;

#define GB_CHILD_IS_CLUSTER 0x80000000U

// Boxes are in object space, or after the division by w for a mesh in clip space.
typedef struct gb_node {
    float low[3][GB_NODE_CHILDREN], high[3][GB_NODE_CHILDREN];
    // All of a child's normals have at least this cosine with the axis. 0 where that is no help.
    float cone_axis[3][GB_NODE_CHILDREN], cone_cosine[GB_NODE_CHILDREN];
    uint32_t child[GB_NODE_CHILDREN];
    uint32_t child_count;
    uint32_t unused[GB_NODE_CHILDREN - 1]; // keeps the rows of the next node on cache lines
} gb_node;

struct gb_mesh {
    gb_allocator allocator;
    uint32_t corners; // of each primitive: 3, 2 or 1
    uint32_t primitive_count;
    uint32_t dropped_count; // of those, the ones that are in no cluster: they are not finite
    gb_primitive *primitives;
    int32_t *face_ids; // NULL where they are the primitives' numbers
    gb_values positions, normals, texcoords, colors, attributes, clip_distances, cull_distances;
    gb_values second_texcoords, tangents;

    gb_part *parts; // the first starts at 0, and every material is in range
    uint32_t part_count;
    gb_mesh_material *materials; // the caller's, then the default one
    uint32_t material_count;
    uint32_t material_traits; // of all that are in use

    gb_cluster *clusters;
    uint32_t cluster_count;
    uint32_t cluster_components; // position, clip distances, cull distances
    float *cluster_vertices;
    uint8_t *cluster_corners;
    uint32_t *cluster_numbers; // each primitive's, in the caller's order
    gb_node *nodes;            // the root comes first; none where there is no cluster
    uint32_t node_count;
    uint8_t *clip_labels; // in an observer's copy: what the clipper did to each primitive
    gb_box box;           // around all of the root's children

    // Only the code in scene/mesh, which builds and updates all of the above, reads these.
    gb_mesh_indexing indexing;
    const struct gb_mesh_kernels *kernels;
    struct gb_motion *motion; // NULL until the first update
};

static inline bool gb_mesh_in_clip_space(const gb_mesh *mesh) {
    return mesh->positions.components == 4;
}

// So small a mesh is not worth prefetching.
static inline bool gb_stays_in_cache(const gb_mesh *mesh) { return mesh->primitive_count < 1024; }

static inline const float *gb_mesh_position(const gb_mesh *mesh, uint32_t vertex) {
    return mesh->positions.values + (size_t)vertex * mesh->positions.components;
}

// The value at a primitive's corner.
static inline const float *gb_mesh_value(const gb_mesh *mesh, const gb_values *values,
                                         uint32_t primitive, uint32_t corner) {
    const uint32_t index = values->indices ? values->indices[(size_t)primitive * 3 + corner]
                                           : mesh->primitives[primitive].vertex[corner];
    return values->values + (size_t)index * values->components;
}

// The coordinates at which a map is sampled.
static inline const gb_values *gb_mesh_texcoords(const gb_mesh *mesh, const gb_material_map *map) {
    return map->texcoord_set ? &mesh->second_texcoords : &mesh->texcoords;
}

static inline const gb_part *gb_mesh_part(const gb_mesh *mesh, uint32_t primitive) {
    return &mesh->parts[gb_primitive_part(&mesh->primitives[primitive])];
}

static inline uint32_t gb_material_number(const gb_mesh *mesh, const gb_part *part) {
    const int32_t number = mesh->materials[part->material].look.number;
    return number < 0 ? part->material : (uint32_t)number;
}

static inline int32_t gb_mesh_face_id(const gb_mesh *mesh, uint32_t primitive) {
    if (mesh->corners < 3) return GB_ID_NO_FACE;
    return mesh->face_ids ? mesh->face_ids[primitive] : (int32_t)primitive;
}

static inline float *gb_cluster_component(const gb_mesh *mesh, const gb_cluster *cluster,
                                          uint32_t component) {
    return mesh->cluster_vertices + (size_t)cluster->first_vertex * mesh->cluster_components +
           (size_t)component * cluster->vertex_count;
}

static inline uint8_t *gb_cluster_corner(const gb_mesh *mesh, const gb_cluster *cluster,
                                         uint32_t corner) {
    return mesh->cluster_corners + (size_t)cluster->first_primitive * 3 +
           (size_t)corner * cluster->primitive_count;
}

#endif
