// Visibility: which clusters can show in a tile, and in what order?
//
// Everything that is drawn hangs in trees of boxes. Each mesh has one over its clusters, made when
// the mesh is. Over the draws, which move, a tree is made for every pass. A tile descends through
// both, and a box that cannot show is culled with all that is in it.
#ifndef GB_PIPELINE_1_VISIBILITY_VISIBILITY_H
#define GB_PIPELINE_1_VISIBILITY_VISIBILITY_H

#include "pipeline/common/tally.h"
#include "pipeline/common/triangles.h"

// The children of a node of either tree, as the camera sees them. Culled ones have no pixels.
typedef struct gb_node_view {
    alignas(GB_CACHE_LINE) int32_t first_pixel[GB_NODE_CHILDREN];
    int32_t last_pixel[GB_NODE_CHILDREN];
    float nearest[GB_NODE_CHILDREN]; // the greatest depth in each box
} gb_node_view;

// ---- 1_sort_draws.c: once for each pass, the tree over the draws

// A child with this bit is a draw, and any other is a group.
#define GB_CHILD_IS_DRAW 0x80000000U

typedef struct gb_draw_group {
    gb_node_view view;
    uint32_t child[GB_NODE_CHILDREN];
} gb_draw_group;

typedef struct gb_draw_tree {
    gb_draw_group *groups; // the root comes last
    uint32_t group_count;  // 0 where no draw is in view

    // Room to sort in.
    gb_node_view *views; // of sixteen draws each, in the table's order
    uint64_t *items;
    uint32_t *places;
    size_t group_capacity, view_capacity, item_capacity, place_capacity;
} gb_draw_tree;

// Views the sixteen draws from `first`, as far as there are any.
typedef void gb_draw_viewer(const gb_screen *screen, const gb_draw_table *draws, uint32_t first,
                            gb_node_view *view);

// False means out of memory.
bool gb_draw_tree_reserve(gb_draw_tree *tree, size_t draws, const gb_allocator *allocator);
void gb_draw_tree_release(gb_draw_tree *tree, const gb_allocator *allocator);
void gb_sort_draws(const gb_screen *screen, const gb_draw_table *draws, gb_draw_viewer *view_draws,
                   gb_pool *pool, gb_draw_tree *tree);

// ---- 2_traverse.c: one tile's way through the trees

// A group, draw, node or cluster that waits for its turn.
typedef struct gb_candidate {
    uint64_t rank; // the bits of its nearest depth, over its number as a child
    uint32_t box;  // its pixels in the tile, a byte for each side
    uint32_t draw; // GB_NO_DRAW for a group
} gb_candidate;

enum {
    GB_NODE_VIEWS = 1024,
    GB_MAX_CANDIDATES = 4096,
    GB_MAX_GROUP_DEPTH = 8, // 16 to this power is more than there can be draws
    GB_MAX_STACKED = GB_NODE_CHILDREN * (GB_MAX_GROUP_DEPTH + GB_MAX_NODE_DEPTH + 1)
};

typedef struct gb_traversal {
    // What it reads, for a whole pass.
    const gb_screen *screen;
    const gb_settings *settings;
    const gb_draw_tree *tree;
    const gb_list_cache *cache;
    gb_draw_states *draws;

    // A node looks the same from every tile, so its view is kept.
    uint32_t viewed_nodes[GB_NODE_VIEWS]; // which node each holds, counted from 1
    gb_node_view node_views[GB_NODE_VIEWS];

    uint32_t heap_count;
    gb_candidate heap[GB_MAX_CANDIDATES];
    uint32_t stack_count;
    gb_candidate stack[GB_MAX_STACKED];
} gb_traversal;

typedef struct gb_visit {
    gb_batch batch; // with no cluster, it asks for the postponed triangles up to `nearest` instead
    float nearest;
    uint32_t cluster; // its number among all draws
    bool shared;      // other tiles may want it too
    bool fine;        // its box is so small that most of its triangles will cover no sample
} gb_visit;

#define gb_begin_traversal PER_ISA(gb_begin_traversal)
void gb_begin_traversal(gb_traversal *walk, const gb_tile *tile);

// Finds the nearest cluster that may still show, by the tile's depth so far. False if none is left.
// Where postponed triangles are nearer still, the visit asks for those first, and has no cluster.
#define gb_next_cluster PER_ISA(gb_next_cluster)
bool gb_next_cluster(gb_traversal *walk, gb_tile *tile, gb_visit *visit);

// ---- 3_frustum_cull.c

#define gb_view_draws PER_ISA(gb_view_draws)
gb_draw_viewer gb_view_draws;

// `culled` has a bit for each child that is known not to show.
#define gb_view_node PER_ISA(gb_view_node)
void gb_view_node(const gb_screen *screen, const gb_settings *settings, const gb_draw_state *draw,
                  const gb_node *node, uint32_t culled, gb_node_view *view);

// A bit for each of the node's children.
#define gb_children_outside PER_ISA(gb_children_outside)
uint32_t gb_children_outside(const gb_settings *settings, const gb_draw_state *draw,
                             const gb_node *node);

// ---- 4_cone_cull.c

#define gb_children_facing_away PER_ISA(gb_children_facing_away)
uint32_t gb_children_facing_away(const gb_settings *settings, const gb_draw_state *draw,
                                 const gb_node *node);

// ---- 5_occlusion_cull.c

// It also brings the depths of the blocks that it reads up to date.
#define gb_is_hidden PER_ISA(gb_is_hidden)
bool gb_is_hidden(gb_tile *tile, uint32_t samples, gb_pixel_box box, float nearest);

// No sample of the tile is farther than this.
#define gb_farthest_in_tile PER_ISA(gb_farthest_in_tile)
float gb_farthest_in_tile(const gb_tile *tile);

// ---- For the statistics

// The cull that saved a cluster which was not visited, or GB_FATES where none takes it. A box in
// view that holds no sample counts as hidden.
static inline gb_fate gb_unvisited_fate(const gb_settings *settings, bool outside,
                                        bool faces_away) {
    if (outside && gb_stage_is_on(settings, GB_STAGE_FRUSTUM_CULL)) return GB_FATE_FRUSTUM_CULLED;
    if (faces_away) return GB_FATE_CONE_CULLED;
    return !outside && settings->culls_hidden ? GB_FATE_OCCLUSION_CULLED : GB_FATES;
}

#endif
