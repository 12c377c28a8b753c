// Traversal: one tile's way down the trees, always to the nearest box next.
//
// The boxes that wait are in a heap, ordered by the nearest depth that each can have. A group or a
// node that comes off the heap is opened, and those of its children that reach the tile go on it. A
// cluster that comes off is handed out to be drawn. Because the near ones are drawn first, the
// tile's depth soon hides most of the far boxes, and they are dropped unopened. So the time follows
// what is visible, and no tile waits for another.
//
// The rule: where triangles are counted, which clusters are drawn depends on the tile alone, and
// never on the worker or the lane width. The picture does not depend on that in any case.
#include "pipeline/1_visibility/visibility.h"

// ---- Candidates

// Beside the four sides, a candidate's box has room for two flags.
enum { BOX_SIDE = GB_TILE_SIDE - 1, BOX_IS_FINE = 1 << 6, BOX_IS_SHARED = 1 << 7 };

static gb_pixel_box box_of(gb_candidate candidate) {
    const int32_t box = (int32_t)candidate.box;
    return (gb_pixel_box){box & BOX_SIDE, box >> 8 & BOX_SIDE, box >> 16 & BOX_SIDE,
                          box >> 24 & BOX_SIDE};
}

static uint64_t rank_of(uint32_t child, float nearest) {
    uint32_t bits = 0; // they order as the depths do, since none is negative
    memcpy(&bits, &nearest, sizeof bits);
    return (uint64_t)bits << 32 | child;
}

static uint32_t child_of(gb_candidate candidate) { return (uint32_t)candidate.rank; }

static float nearest_of(gb_candidate candidate) {
    const uint32_t bits = (uint32_t)(candidate.rank >> 32);
    float nearest = 0;
    memcpy(&nearest, &bits, sizeof nearest);
    return nearest;
}

// Beside the heap is a stack, which is emptied first. It takes what a full heap has no room for,
// and the children of small boxes, whose order among other boxes hardly matters. That part of the
// walk is depth first, so the depth of the trees bounds the stack.
static void push(gb_traversal *walk, gb_candidate candidate) {
    if (walk->heap_count == GB_MAX_CANDIDATES) {
        assert(walk->stack_count < GB_MAX_STACKED);
        walk->stack[walk->stack_count++] = candidate;
        return;
    }
    gb_candidate *heap = walk->heap;
    uint32_t place = walk->heap_count++;
    for (; place && heap[(place - 1) / 2].rank < candidate.rank; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = candidate;
}

static gb_candidate pop(gb_traversal *walk) {
    if (walk->stack_count) return walk->stack[--walk->stack_count];
    gb_candidate *heap = walk->heap;
    const uint32_t count = --walk->heap_count;
    const gb_candidate top = heap[0], last = heap[count];
    uint32_t place = 0;
    for (uint32_t child = 1; child < count; child = 2 * place + 1) {
        child += heap[child + 1].rank > heap[child].rank; // at most `last` itself
        if (heap[child].rank <= last.rank) break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = last;
    return top;
}

// ---- Opening a box

typedef struct child_list {
    uint32_t boxes[GB_NODE_CHILDREN];
    uint32_t in_tile; // a bit for each child
} child_list;

INLINE void place_children(const gb_traversal *walk, const gb_tile *tile, const gb_node_view *view,
                           uint32_t count, child_list *children) {
    const int32_t fine_side = walk->screen->samples == 1 ? GB_FINE_SIDE : 0;
    children->in_tile = 0;
    for (uint32_t i = 0; i < count; i += LANES) {
        const vi first = vi_load(&view->first_pixel[i]), last = vi_load(&view->last_pixel[i]);
        const tile_boxes boxes = boxes_in_tile(tile, first, last);
        const vi size = last - first;
        const vm within =
            vi_equal(size, (boxes.right - boxes.left) | vi_shift_up(boxes.bottom - boxes.top, 16));
        const vm fine = vi_less(vi_max(size & 0xffff, size >> 16), vi_all(fine_side));
        vi_store(&children->boxes[i], boxes.left | boxes.top << 8 | vi_shift_up(boxes.right, 16) |
                                          vi_shift_up(boxes.bottom, 24) |
                                          vi_where(vm_not(within), vi_all(BOX_IS_SHARED)) |
                                          vi_where(fine, vi_all(BOX_IS_FINE)));
        children->in_tile |= vm_bits(vm_not(are_empty(boxes))) << i;
    }
}

static void open_group(gb_traversal *walk, const gb_tile *tile, uint32_t index) {
    const gb_draw_group *group = &walk->tree->groups[index];
    child_list children;
    place_children(walk, tile, &group->view, GB_NODE_CHILDREN, &children);
    for (uint32_t waiting = children.in_tile; waiting; waiting &= waiting - 1) {
        const int i = lowest_bit(waiting);
        const uint32_t child = group->child[i], root_node = 0;
        const bool is_draw = child & GB_CHILD_IS_DRAW;
        if (is_draw) gb_prefetch_draw(walk->draws->table, child & ~GB_CHILD_IS_DRAW);
        push(walk,
             (gb_candidate){rank_of(is_draw ? root_node : child, group->view.nearest[i]),
                            children.boxes[i], is_draw ? child & ~GB_CHILD_IS_DRAW : GB_NO_DRAW});
    }
}

// A mesh has no more nodes than clusters, so its first cluster's number gives its nodes names too.
static uint32_t name_of(const gb_draw_state *draw, uint32_t node) {
    return draw->first_cluster + node + 1;
}

static bool is_viewed(const gb_traversal *walk, const gb_draw_state *draw, uint32_t node) {
    return walk->viewed_nodes[name_of(draw, node) % GB_NODE_VIEWS] == name_of(draw, node);
}

static const gb_node_view *view_of(gb_traversal *walk, const gb_draw_state *draw, uint32_t index) {
    const uint32_t name = name_of(draw, index), entry = name % GB_NODE_VIEWS;
    if (!is_viewed(walk, draw, index)) {
        const gb_node *node = &draw->mesh->nodes[index];
        const uint32_t facing_away = gb_children_facing_away(walk->settings, draw, node);
        gb_view_node(walk->screen, walk->settings, draw, node, facing_away,
                     &walk->node_views[entry]);
        walk->viewed_nodes[entry] = name;
    }
    return &walk->node_views[entry];
}

// A cluster of slivers has a large box, but its kept list tells which tiles it really reaches.
// Whether there is one yet varies from run to run, so it is not asked where the counts must not.
static bool is_known_to_miss(const gb_traversal *walk, const gb_tile *tile,
                             const gb_draw_state *draw, uint32_t child, uint32_t box) {
    const uint32_t cluster = child & ~GB_CHILD_IS_CLUSTER;
    if (child == cluster) return false;
    __builtin_prefetch(&draw->mesh->clusters[cluster]);
    if (!(box & BOX_IS_SHARED) || walk->settings->counts_fates) return false;
    const gb_kept_list *kept = gb_find_list(walk->cache, draw->first_cluster + cluster);
    return kept && gb_list_misses_tile(kept, tile);
}

// Each child's place is the number of those that are farther, which takes no branch to find.
static void stack_children(gb_traversal *walk, const gb_draw_state *draw, const gb_node *node,
                           const gb_node_view *view, const child_list *children) {
    int32_t order[GB_NODE_CHILDREN]; // depths, made all different by the children's numbers
    for (int i = 0; i < GB_NODE_CHILDREN; i += LANES)
        vi_store(&order[i],
                 (vi_load(&view->nearest[i]) & -GB_NODE_CHILDREN) | (vi_lane_numbers() + i));
    assert(walk->stack_count + GB_NODE_CHILDREN <= GB_MAX_STACKED);
    gb_candidate *top = &walk->stack[walk->stack_count];
    for (uint32_t waiting = children->in_tile; waiting; waiting &= waiting - 1) {
        const int i = lowest_bit(waiting);
        uint32_t farther = 0;
        UNROLL for (int other = 0; other < GB_NODE_CHILDREN; other += LANES) {
            farther |= vm_bits(vi_less(vi_load(&order[other]), vi_all(order[i]))) << other;
        }
        top[__builtin_popcount(farther & children->in_tile)] = (gb_candidate){
            rank_of(node->child[i], view->nearest[i]), children->boxes[i], draw->index};
        if (node->child[i] & GB_CHILD_IS_CLUSTER)
            __builtin_prefetch(&draw->mesh->clusters[node->child[i] & ~GB_CHILD_IS_CLUSTER]);
    }
    walk->stack_count += (uint32_t)__builtin_popcount(children->in_tile);
}

// A node that is small, and has only clusters in the tile, is opened onto the stack.
static void open_node(gb_traversal *walk, const gb_tile *tile, const gb_draw_state *draw,
                      uint32_t index, bool fine) {
    const gb_node *node = &draw->mesh->nodes[index];
    const gb_node_view *view = view_of(walk, draw, index);
    child_list children;
    place_children(walk, tile, view, node->child_count, &children);
    uint32_t clusters = 0;
    UNROLL for (int i = 0; i < GB_NODE_CHILDREN; i += LANES) clusters |=
        vm_bits(vi_is_negative(vi_load(&node->child[i]))) << i;
    if (fine && !(children.in_tile & ~clusters)) {
        stack_children(walk, draw, node, view, &children);
        return;
    }
    for (uint32_t waiting = children.in_tile; waiting; waiting &= waiting - 1) {
        const int i = lowest_bit(waiting);
        if (is_known_to_miss(walk, tile, draw, node->child[i], children.boxes[i])) continue;
        push(walk, (gb_candidate){rank_of(node->child[i], view->nearest[i]), children.boxes[i],
                                  draw->index});
    }
}

// ---- The walk

INLINE gb_candidate peek(const gb_traversal *walk) {
    return walk->stack_count ? walk->stack[walk->stack_count - 1] : walk->heap[0];
}

// What the next cluster needs can be on its way while this one is drawn.
INLINE void prefetch_next(const gb_traversal *walk) {
    const gb_candidate next = peek(walk);
    const uint32_t index = child_of(next) & ~GB_CHILD_IS_CLUSTER;
    if (next.draw == GB_NO_DRAW) return;
    const gb_draw_state *draw = gb_kept_state(walk->draws, next.draw);
    if (!draw || gb_stays_in_cache(draw->mesh)) return;
    if (child_of(next) == index) {
        if (!is_viewed(walk, draw, index))
            gb_prefetch(&draw->mesh->nodes[index], offsetof(gb_node, unused));
        return;
    }
    const gb_kept_list *kept =
        next.box & BOX_IS_SHARED ? gb_find_list(walk->cache, draw->first_cluster + index) : NULL;
    if (kept) {
        gb_prefetch(kept, sizeof(int32_t) * GB_ROWS * kept->count);
        return;
    }
    const gb_mesh *mesh = draw->mesh;
    const gb_cluster *cluster = &mesh->clusters[index];
    const size_t usual_count = GB_CLUSTER_PRIMITIVES * 3 / 4;
    gb_prefetch(gb_cluster_component(mesh, cluster, 0), 3 * sizeof(float) * GB_CLUSTER_VERTICES);
    gb_prefetch(gb_cluster_corner(mesh, cluster, 0), 3 * usual_count);
    gb_prefetch(mesh->cluster_numbers + cluster->first_primitive, sizeof(uint32_t) * usual_count);
}

void gb_begin_traversal(gb_traversal *walk, const gb_tile *tile) {
    walk->heap_count = walk->stack_count = 0;
    if (walk->tree->group_count) open_group(walk, tile, walk->tree->group_count - 1);
}

static bool is_hidden(const gb_traversal *walk, gb_tile *tile, gb_candidate candidate) {
    return walk->settings->culls_hidden && tile->touched &&
           gb_is_hidden(tile, walk->screen->samples, box_of(candidate), nearest_of(candidate));
}

bool gb_next_cluster(gb_traversal *walk, gb_tile *tile, gb_visit *visit) {
    while (walk->heap_count || walk->stack_count) {
        visit->nearest = nearest_of(peek(walk));
        if (visit->nearest <= gb_nearest_postponed(&tile->postponed)) {
            visit->batch.cluster = NULL;
            return true;
        }
        const bool in_order = !walk->stack_count;
        const gb_candidate next = pop(walk);
        if (walk->heap_count || walk->stack_count) prefetch_next(walk);
        if (is_hidden(walk, tile, next)) {
            if (in_order && nearest_of(next) < gb_farthest_in_tile(tile)) break; // then all are
            continue;
        }
        const uint32_t index = child_of(next) & ~GB_CHILD_IS_CLUSTER;
        const gb_draw_state *draw =
            next.draw == GB_NO_DRAW ? NULL : gb_placed_state(walk->draws, next.draw);
        if (!draw) {
            open_group(walk, tile, index);
        } else if (index == child_of(next)) {
            open_node(walk, tile, draw, index, next.box & BOX_IS_FINE);
        } else {
            *visit = (gb_visit){{walk->screen, walk->settings, draw, &draw->mesh->clusters[index]},
                                nearest_of(next),
                                draw->first_cluster + index,
                                next.box & BOX_IS_SHARED,
                                next.box & BOX_IS_FINE};
            return true;
        }
    }
    return false;
}
