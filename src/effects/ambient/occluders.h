// What ambient occlusion searches: every draw's triangles, on screen or not, under a tree of
// patches. The tree has the shape of the mesh's hierarchy, with one more level inside each cluster.
// It is filled anew for each frame, since transforms and clip planes change what it holds.
//
// Lengths here are measured from the pass's origin, in units of the radius.
#ifndef GB_EFFECTS_AMBIENT_OCCLUDERS_H
#define GB_EFFECTS_AMBIENT_OCCLUDERS_H

#include "pipeline/common/draws.h"

enum { GB_LEAF_TRIANGLES = 8, GB_PATCH_DEPTH = GB_MAX_NODE_DEPTH + 3 };

// Some triangles, and enough about them to stand in for them from afar.
typedef struct gb_patch {
    float centre[3], reach[3]; // of its box, to either side
    float size_squared;        // of the box's half diagonal
    float centroid[3], area;   // areas are weighted by how much light they stop
    float facing[3];           // the sum of normal * area
    float spread[6];           // the sum of normal * normal * area: xx, yy, zz, xy, yz, zx
    uint32_t first;            // of its children, or in a leaf its cluster
    uint8_t count;             // children or triangles
    uint8_t first_triangle;    // in a leaf
    bool is_leaf;
} gb_patch;

typedef struct gb_occluder_draw {
    gb_draw_state state;
    double area;          // of all its triangles, in the world
    float to_world[4][4]; // by columns
    gb_patch *patches; // the root, then the nodes' children, then the leaves; NULL if it has none
} gb_occluder_draw;

// Over the draws are levels of boxes, each around eight of the level below, so that a point meets
// only the draws that are near it.
enum { GB_GROUP_SIZE = 8, GB_GROUP_LEVELS = 12 };

typedef struct gb_occluders {
    float per_radius;
    float lift;              // how far above its surface a point is taken, to be clear of rounding
    gb_occluder_draw *draws; // all of the table's
    gb_patch *patches;

    uint64_t *order; // the draws that hide something, each in the low half of a word
    gb_box *boxes;   // first of those draws, and then each level's
    uint32_t level_starts[GB_GROUP_LEVELS + 1], level_count;
    size_t draw_capacity, patch_capacity, order_capacity, box_capacity;
} gb_occluders;

static inline bool gb_wants_occlusion(const gb_frame *frame) {
    return frame->shading == GB_SHADING_AO ||
           (frame->ambient_occlusion && frame->shading <= GB_SHADING_UNLIT);
}

// Only triangles in the world give occlusion, or take it.
static inline bool gb_mesh_occludes(const gb_mesh *mesh) {
    return mesh->corners == 3 && !gb_mesh_in_clip_space(mesh) && mesh->node_count > 0;
}

// ---- occluders.c

// Finds room for a table's draws. False means out of memory.
bool gb_occluders_reserve(gb_occluders *occluders, const gb_draw_table *draws,
                          const gb_allocator *allocator);
void gb_occluders_release(gb_occluders *occluders, const gb_allocator *allocator);

// Chooses the radius and fills all the trees, for an aimed table.
void gb_occluders_fill(gb_occluders *occluders, const gb_draw_table *draws, gb_pool *pool);

// The share of light that a cluster's material stops.
float gb_occluder_opacity(const gb_mesh *mesh, const gb_cluster *cluster);

enum { GB_MOST_LEAF_PIECES = GB_LEAF_TRIANGLES * (GB_MAX_CLIPPED_VERTICES - 2) };

// What the clip and cull planes leave of a leaf, counter-clockwise from the front. Returns how many
// triangles that is.
uint32_t gb_leaf_triangles(const gb_occluder_draw *draw, const gb_patch *leaf,
                           float (*corners)[3][3]);

// ---- facets.c

// A triangle or a flat, convex quad. A triangle's fourth corner is its first.
typedef struct gb_facet {
    float corners[4][3];
    uint32_t count;
    gb_box box;
    float centroid[3], normal[3], area;
    float size_squared; // from the centroid to the farthest corner
    // Two points, this far to either side of the centroid, have the same spread along its length.
    float spread[3];
} gb_facet;

// Takes the first GB_LEAF_TRIANGLES at most, and returns how many facets they make.
uint32_t gb_make_facets(const gb_occluders *occluders, const float (*corners)[3][3],
                        uint32_t triangles, gb_facet *facets);

// ---- patches.c

size_t gb_patch_count(const gb_mesh *mesh);
// Fills the patches of the clusters right under a node. Nodes may be taken at once, in any order.
void gb_fill_cluster_patches(const gb_occluder_draw *draw, uint32_t node);
// Then fills all that is above them.
void gb_fill_node_patches(const gb_occluder_draw *draw);
// And last, once all draws are filled, the groups over them.
void gb_group_occluders(gb_occluders *occluders, uint32_t draw_count);

// ---- ambient.c

// The pipeline's gb_ambient_step: fills the run's `open_share`.
struct shade_run;
#define gb_find_open_shares PER_ISA(gb_find_open_shares)
void gb_find_open_shares(const void *occluders, struct shade_run *run);

#endif
