// The steps that build a mesh, in their order. create.c runs them all. update.c keeps the order,
// the cuts and the tree, and runs only the steps that depend on the vertices' values.
//
// A step that returns false is out of memory, or was cancelled. It leaves what it did get in the
// mesh, to be released with it.
#ifndef GB_SCENE_MESH_BUILD_H
#define GB_SCENE_MESH_BUILD_H

#include "base/pool.h"
#include "scene/mesh.h"
#include "simd/back_ends.h"

#include <assert.h>

// Where each step ends, as a share of the whole.
#define GB_BUILT_COPIES 0.1
#define GB_BUILT_KEYS 0.3
#define GB_BUILT_ORDER 0.45
#define GB_BUILT_CUTS 0.6
#define GB_BUILT_CLUSTERS 0.9

static inline size_t gb_chunk_count(size_t count, size_t chunk_size) {
    return (count + chunk_size - 1) / chunk_size;
}

static inline uint32_t gb_at_most(size_t value, uint32_t limit) {
    return value < limit ? (uint32_t)value : limit;
}

// The elements from `first` up to, but without, `end`.
typedef struct gb_run {
    uint32_t first, end;
} gb_run;

// Empty for a chunk past the last.
static inline gb_run gb_chunk(size_t chunk, size_t chunk_size, uint32_t count) {
    return (gb_run){gb_at_most(chunk * chunk_size, count),
                    gb_at_most((chunk + 1) * chunk_size, count)};
}

// ---- desc.c: checking what the caller gave

// The streams that clusters hold come first.
typedef enum gb_stream_id {
    GB_POSITIONS,
    GB_CLIP_DISTANCES,
    GB_CULL_DISTANCES,
    GB_NORMALS,
    GB_TEXCOORDS,
    GB_COLORS,
    GB_ATTRIBUTES,
    GB_SECOND_TEXCOORDS,
    GB_TANGENTS,
    GB_STREAMS
} gb_stream_id;

enum { GB_CLUSTER_STREAMS = GB_NORMALS };

const char *gb_stream_name(gb_stream_id id);
const gb_stream *gb_desc_stream(const gb_mesh_desc *desc, gb_stream_id id);
gb_values *gb_mesh_values(gb_mesh *mesh, gb_stream_id id);
// False also where the stream's indices only repeat the mesh's.
bool gb_has_own_indices(const gb_mesh_desc *desc, const gb_stream *stream);

// Reads `given` over the defaults into `desc`.
gb_status gb_mesh_desc_read(gb_mesh_desc *desc, const gb_mesh_desc *given, gb_error *error);

// ---- topology.c: from the caller's indices to separate primitives

// Walks lists, strips and fans.
typedef struct gb_topology_walk {
    const gb_mesh_desc *desc;
    size_t next, end;
    size_t start; // of the strip or fan that `next` is in, or of the list's current primitive
} gb_topology_walk;

// The usual kind, which needs no walk: primitive n has the 32-bit indices from 3n on.
bool gb_is_plain_triangle_list(const gb_mesh_desc *desc);
uint32_t gb_topology_corners(gb_topology topology);
size_t gb_topology_count(const gb_mesh_desc *desc);
// How many primitives a worker should take at a time. With restarts it is all of them, since then
// a primitive can be found only by walking from the first.
size_t gb_topology_chunk_size(const gb_mesh_desc *desc);
// Starts at a primitive that opens one of those chunks.
gb_topology_walk gb_topology_begin(const gb_mesh_desc *desc, uint32_t first);
// Gives the next primitive's corners as places in the index array. False after the last one.
bool gb_topology_next(gb_topology_walk *walk, size_t places[3]);
// The vertex that a place names.
uint32_t gb_topology_vertex(const gb_mesh_desc *desc, size_t place);

// ---- values.c: the mesh's copies of the streams

// How many values are held, without the last one, which stands for none.
static inline uint32_t gb_held_count(const gb_mesh *mesh, const gb_values *values) {
    return values->indices ? values->given_count : mesh->positions.given_count;
}

// Gives `values` a new array, in which only the last value is set.
bool gb_allocate_values(const gb_mesh *mesh, gb_stream_id id, gb_values *values);
// Copies one chunk of each stream from `first` up to `end`. Returns the chunk's run of vertices.
gb_run gb_copy_values(gb_mesh *mesh, const gb_mesh_desc *desc, int first, int end, size_t chunk);
size_t gb_value_chunk_count(gb_mesh *mesh, int first, int end);
// Whether a primitive with that vertex can be drawn.
bool gb_vertex_is_finite(const gb_mesh *mesh, uint32_t vertex);
bool gb_vertices_are_finite(const gb_mesh *mesh, gb_run vertices);

// ---- order.c: an order in which neighbours in the list are neighbours in space

enum { GB_SEAM_ALWAYS = UINT8_MAX };

// Fills cluster_numbers and dropped_count. `seams` gets, for each place in the order, how far its
// primitive is from the one before; GB_SEAM_ALWAYS where they must not share a cluster.
bool gb_order_primitives(gb_mesh *mesh, uint8_t *seams, gb_pool *pool);

// ---- cluster.c: cutting that order into clusters

// All of a cluster that does not depend on where its vertices are. Past its counts, the arrays
// repeat their last element up to a multiple of GB_RECIPE_STEP, so that no lane of a vector idles.
enum { GB_RECIPE_STEP = 16 };
typedef struct gb_recipe {
    uint32_t vertices[GB_CLUSTER_VERTICES];    // their numbers in the mesh
    uint8_t corners[3][GB_CLUSTER_PRIMITIVES]; // as in a cluster, but in the caller's order
} gb_recipe;

typedef struct gb_cluster_bounds {
    gb_box box;
    float cone_axis[3], cone_cosine;
    uint32_t cluster;
} gb_cluster_bounds;

// Returns the number of vertices.
uint32_t gb_write_recipe(const gb_mesh *mesh, const gb_cluster *cluster, gb_recipe *recipe);
// Orders, cuts and fills the clusters, and builds their hierarchy, in a mesh that has none.
bool gb_build_clusters(gb_mesh *mesh, gb_pool *pool);
// Leaves the mesh with none.
void gb_release_clusters(gb_mesh *mesh);
// The same, where another copy of the mesh owns them.
void gb_forget_clusters(gb_mesh *mesh);

// ---- kernels.c: the vector code, which gives the same bytes on every instruction set

typedef struct gb_mesh_kernels {
    bool (*all_finite)(const float *values, size_t count);
    // Normals with no direction become zero.
    void (*copy_normals)(float *to, const void *from, size_t stride, uint32_t count);
    // Where each primitive counts as lying, for the sort. It fills whole vectors of `places`.
    void (*place_primitives)(const gb_mesh *mesh, const uint32_t *numbers, uint32_t count,
                             float *const places[3]);
    // Writes the cluster's vertices and corners, from the mesh's values.
    gb_cluster_bounds (*fill_cluster)(const gb_mesh *mesh, uint32_t index, const gb_recipe *recipe);
} gb_mesh_kernels;

GB_DECLARE_KERNELS(gb_mesh_kernels, gb_mesh_kernels);

const gb_mesh_kernels *gb_mesh_kernels_for(gb_isa isa);

// ---- hierarchy.c: the tree of boxes. `bounds` has an element for each cluster, in their order.

bool gb_build_hierarchy(gb_mesh *mesh, const gb_cluster_bounds *bounds);
// Keeps the tree's shape, and fits every box and cone anew.
void gb_fit_hierarchy(gb_mesh *mesh, const gb_cluster_bounds *bounds);

// ---- update.c

void gb_release_motion(gb_mesh *mesh);

#endif
