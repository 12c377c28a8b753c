// Traversal: each tile walks the hierarchies by itself, and always takes the nearest box next.
// Boxes outside the frustum, facing away, or behind what is drawn are culled whole, so the time
// follows what is visible, and no tile waits for another.
//
// The rule: which clusters are drawn, and in what order, depends on the tile alone, and never on
// the worker or the lane width.
#include "pipeline/occlusion.h"
#include "pipeline/stages.h"
#include "pipeline/traverse/geometry_cache.h"

// ---- The candidates: a heap with the nearest on top

static void push(gb_worker *worker, gb_candidate candidate) {
    gb_candidate *heap = worker->candidates;
    uint32_t place = worker->candidate_count++;
    for (; place && heap[(place - 1) / 2].rank < candidate.rank; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = candidate;
}

static gb_candidate pop(gb_worker *worker) {
    gb_candidate *heap = worker->candidates;
    const uint32_t count = --worker->candidate_count;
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

// A mesh has no more nodes than clusters, so the draws' first clusters keep both kinds apart.
static uint64_t rank_of(const gb_draw_state *draw, uint32_t child, float nearest) {
    uint32_t bits = 0;
    memcpy(&bits, &nearest, sizeof bits);
    return (uint64_t)bits << 32 | (child + draw->first_cluster);
}

static uint32_t child_of(const gb_draw_state *draw, gb_candidate candidate) {
    return (uint32_t)candidate.rank - draw->first_cluster;
}

static float nearest_of(gb_candidate candidate) {
    const uint32_t bits = (uint32_t)(candidate.rank >> 32);
    float nearest = 0;
    memcpy(&nearest, &bits, sizeof nearest);
    return nearest;
}

enum { BOX_SIDE = GB_TILE_SIDE - 1, BOX_IS_SHARED = 1 << 7 };

static gb_pixel_box box_of(gb_candidate candidate) {
    const int32_t box = (int32_t)candidate.box;
    return (gb_pixel_box){box & BOX_SIDE, box >> 8 & BOX_SIDE, box >> 16 & BOX_SIDE,
                          box >> 24 & BOX_SIDE};
}

// ---- A node's children, against the tile

static const gb_node_view *view_of(const gb_pass *pass, gb_worker *worker,
                                   const gb_draw_state *draw, uint32_t node) {
    const uint32_t name = draw->first_cluster + node + 1, entry = name % GB_NODE_VIEWS;
    if (worker->viewed_nodes[entry] != name)
        gb_view_node(pass, draw, &draw->mesh->nodes[node], &worker->node_views[entry]);
    worker->viewed_nodes[entry] = name;
    return &worker->node_views[entry];
}

typedef struct child_list {
    float nearest[GB_NODE_CHILDREN];
    uint32_t boxes[GB_NODE_CHILDREN];
    uint32_t in_tile; // a bit for each child
} child_list;

static void place_children(const gb_tile *tile, const gb_node_view *view, uint32_t count,
                           child_list *children) {
    const int32_t corner = tile->x | tile->y << 16, within_tile = BOX_SIDE | BOX_SIDE << 16;
    children->in_tile = 0;
    for (uint32_t i = 0; i < count; i += LANES) {
        const vi first = vi_load(&view->first_pixel[i]), last = vi_load(&view->last_pixel[i]);
        const tile_boxes boxes = boxes_in_tile(tile, first, last);
        const vm shared = vi_has((first ^ corner) | (last ^ corner), ~within_tile);
        vi_store(&children->boxes[i], boxes.left | boxes.top << 8 | vi_shift_up(boxes.right, 16) |
                                          vi_shift_up(boxes.bottom, 24) |
                                          vi_where(shared, vi_all(BOX_IS_SHARED)));
        vf_store(&children->nearest[i], vf_load(&view->nearest[i]));
        children->in_tile |= vm_bits(vm_not(are_empty(boxes))) << i;
    }
}

// ---- The walk

// Whether another tile got there first varies, so it must not decide if this one is translucent.
static bool is_known_to_miss(const gb_pass *pass, const gb_tile *tile, const gb_draw_state *draw,
                             uint32_t child) {
    const uint32_t cluster = child & ~GB_CHILD_IS_CLUSTER;
    if (child == cluster) return false;
    __builtin_prefetch(&draw->mesh->clusters[cluster]);
    const gb_kept_list *kept = gb_kept_list_of(pass, draw, cluster);
    return kept && gb_list_misses_tile(kept, tile) &&
           !gb_is_translucent(pass, draw, &draw->mesh->clusters[cluster]);
}

static bool visit(const gb_pass *pass, gb_worker *worker, gb_candidate candidate);

// NOLINTNEXTLINE(misc-no-recursion): only when the heap is full, and GB_MAX_NODE_DEPTH bounds it
static void open_node(const gb_pass *pass, gb_worker *worker, uint32_t draw_index, uint32_t index) {
    const gb_draw_state *draw = &pass->draws[draw_index];
    const gb_node *node = &draw->mesh->nodes[index];
    child_list children;
    place_children(&worker->tile, view_of(pass, worker, draw, index), node->child_count, &children);
    for (uint32_t waiting = children.in_tile; waiting; waiting &= waiting - 1) {
        const int i = lowest_bit(waiting);
        if (is_known_to_miss(pass, &worker->tile, draw, node->child[i])) continue;
        const gb_candidate child = {rank_of(draw, node->child[i], children.nearest[i]),
                                    children.boxes[i], draw_index};
        if (worker->candidate_count < GB_MAX_CANDIDATES)
            push(worker, child);
        else
            (void)visit(pass, worker, child);
    }
}

// False where it is hidden.
// NOLINTNEXTLINE(misc-no-recursion): as open_node
static bool visit(const gb_pass *pass, gb_worker *worker, gb_candidate candidate) {
    gb_tile *tile = &worker->tile;
    if (pass->culls_hidden && tile->touched &&
        is_hidden(tile, pass->samples, box_of(candidate), nearest_of(candidate)))
        return false;
    const gb_draw_state *draw = &pass->draws[candidate.draw];
    const uint32_t child = child_of(draw, candidate);
    if (!(child & GB_CHILD_IS_CLUSTER)) {
        open_node(pass, worker, candidate.draw, child);
        return true;
    }
    if (!tile->touched) gb_clear_layer(pass, tile);
    gb_draw_cluster(pass, worker, draw, child & ~GB_CHILD_IS_CLUSTER,
                    candidate.box & BOX_IS_SHARED || tile->translucent);
    gb_time(worker, GB_TIMER_TRAVERSE);
    return true;
}

// What the next cluster needs can be on its way while this one is drawn.
INLINE void prefetch_next(const gb_pass *pass, const gb_worker *worker) {
    const gb_draw_state *draw = &pass->draws[worker->candidates[0].draw];
    const uint32_t child = child_of(draw, worker->candidates[0]),
                   index = child & ~GB_CHILD_IS_CLUSTER;
    if (child == index) return;
    const gb_kept_list *kept = gb_kept_list_of(pass, draw, index);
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

void gb_traverse(const gb_pass *pass, gb_worker *worker) {
    gb_time(worker, GB_TIMER_TRAVERSE);
    worker->candidate_count = 0;
    for (uint32_t draw = 0; draw < pass->draw_count; draw++)
        if (pass->draws[draw].mesh->node_count) open_node(pass, worker, draw, 0);
    while (worker->candidate_count) {
        const gb_candidate nearest = pop(worker);
        if (worker->candidate_count) prefetch_next(pass, worker);
        const bool hidden = !visit(pass, worker, nearest);
        if (hidden && nearest_of(nearest) < farthest_in_tile(&worker->tile)) return; // all are
    }
}
