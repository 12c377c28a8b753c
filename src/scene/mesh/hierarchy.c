// Builds the tree of boxes over the clusters, from the top down. A node's clusters are split in two
// by the surface-area heuristic, and the largest share again, until the node is full.
// That gives the tree its shape. Its boxes are then fitted from the bottom up, as they are again
// whenever the vertices move.
#include "scene/mesh/build.h"

#include "base/memory.h"

#include <string.h>

enum {
    BINS = 16,
    // From this depth on, splits go by count: a sixteenth a level, which bounds the depth.
    BALANCED_DEPTH = GB_MAX_NODE_DEPTH - 10
};

typedef struct span {
    gb_cluster_bounds *first;
    uint32_t count;
} span;

typedef struct bin {
    gb_box box;
    uint32_t count;
} bin;

typedef struct binning {
    int axis;
    double start, scale;
} binning;

static int bin_of(const binning *bins, const gb_cluster_bounds *cluster) {
    const double place = (gb_box_centre(&cluster->box, bins->axis) - bins->start) * bins->scale;
    assert(place >= 0 && place < BINS);
    return (int)place;
}

static binning choose_binning(span all) {
    gb_box centres = gb_empty_box();
    for (uint32_t i = 0; i < all.count; i++) {
        const gb_box *box = &all.first[i].box;
        const float centre[3] = {gb_box_centre(box, 0), gb_box_centre(box, 1),
                                 gb_box_centre(box, 2)};
        gb_box_add_point(&centres, centre);
    }
    const int axis = gb_box_longest_axis(&centres);
    const double size = gb_box_size(&centres, axis);
    return (binning){axis, centres.low[axis], size > 0 ? (BINS - 0.5) / size : 0};
}

// Adds `more` to `sum`, and returns the cost of visiting all that `sum` then holds.
static double add_bin(bin *sum, const bin *more) {
    gb_box_add(&sum->box, &more->box);
    sum->count += more->count;
    if (!sum->count) return INFINITY;
    const double x = gb_box_size(&sum->box, 0), y = gb_box_size(&sum->box, 1);
    const double z = gb_box_size(&sum->box, 2);
    return (x * y + y * z + z * x) * sum->count;
}

// The first bin of the upper half; 0 where no split has clusters on both sides.
static int cheapest_split(span all, const binning *bins) {
    const bin empty = {gb_empty_box(), 0};
    bin filled[BINS], below = empty, above = empty;
    for (int b = 0; b < BINS; b++) filled[b] = empty;
    for (uint32_t i = 0; i < all.count; i++) {
        bin *into = &filled[bin_of(bins, &all.first[i])];
        gb_box_add(&into->box, &all.first[i].box);
        into->count++;
    }
    double cost_above[BINS], least = INFINITY;
    for (int b = BINS - 1; b > 0; b--) cost_above[b] = add_bin(&above, &filled[b]);
    int best = 0;
    for (int b = 1; b < BINS; b++) {
        const double cost = add_bin(&below, &filled[b - 1]) + cost_above[b];
        if (cost < least) {
            least = cost;
            best = b;
        }
    }
    return best;
}

// Reorders the span, and returns how many go to the first half.
static uint32_t split(span all, uint32_t depth) {
    const binning bins = choose_binning(all);
    const int upper = depth < BALANCED_DEPTH ? cheapest_split(all, &bins) : 0;
    if (!upper) return all.count / 2;
    uint32_t lower_count = 0;
    for (uint32_t i = 0; i < all.count; i++) {
        if (bin_of(&bins, &all.first[i]) >= upper) continue;
        const gb_cluster_bounds moved = all.first[i];
        all.first[i] = all.first[lower_count];
        all.first[lower_count++] = moved;
    }
    return lower_count;
}

// Which span to split next, or -1: the largest while it needs more than a node, and then any
// that fits into the room that is left.
static int next_to_split(const span *spans, int count) {
    int largest = 0, fitting = -1;
    for (int i = 0; i < count; i++) {
        if (spans[i].count > spans[largest].count) largest = i;
        if (spans[i].count > 1 && spans[i].count <= (uint32_t)(GB_NODE_CHILDREN - count + 1))
            fitting = i;
    }
    return spans[largest].count > GB_NODE_CHILDREN ? largest : fitting;
}

static int divide(span all, uint32_t depth, span spans[GB_NODE_CHILDREN]) {
    int count = 1;
    spans[0] = all;
    while (count < GB_NODE_CHILDREN) {
        const int chosen = next_to_split(spans, count);
        if (chosen < 0) break;
        span *lower = &spans[chosen];
        const uint32_t kept = lower->count > GB_NODE_CHILDREN ? split(*lower, depth) : 1;
        spans[count++] = (span){lower->first + kept, lower->count - kept};
        lower->count = kept;
    }
    return count;
}

// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static bool build_node(gb_mesh *mesh, size_t *capacity, span all, uint32_t depth) {
    assert(depth < GB_MAX_NODE_DEPTH && all.count > 0);
    const uint32_t index = mesh->node_count;
    if (!gb_reserve(&mesh->allocator, &mesh->nodes, capacity, index + 1, sizeof(gb_node)))
        return false;
    mesh->node_count++;
    span spans[GB_NODE_CHILDREN];
    const int count = divide(all, depth, spans);
    gb_node node = {.child_count = (uint32_t)count};
    for (int slot = 0; slot < count; slot++) {
        const bool is_cluster = spans[slot].count == 1;
        node.child[slot] =
            is_cluster ? GB_CHILD_IS_CLUSTER | spans[slot].first->cluster : mesh->node_count;
        if (!is_cluster && !build_node(mesh, capacity, spans[slot], depth + 1)) return false;
    }
    mesh->nodes[index] = node;
    return true;
}

bool gb_build_hierarchy(gb_mesh *mesh, const gb_cluster_bounds *bounds) {
    const span all = {gb_allocate(&mesh->allocator, mesh->cluster_count, sizeof *bounds),
                      mesh->cluster_count};
    if (!all.first) return false;
    memcpy(all.first, bounds, all.count * sizeof *bounds);
    size_t capacity = 0;
    const bool built = !all.count || build_node(mesh, &capacity, all, 0);
    gb_release(&mesh->allocator, all.first);
    if (built) gb_fit_hierarchy(mesh, bounds);
    return built;
}

// ---- Fitting

// Returns the box around the node's children. Only clusters have cones.
// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static gb_box fit_node(const gb_mesh *mesh, gb_node *node, const gb_cluster_bounds *bounds) {
    gb_box whole = gb_empty_box();
    for (uint32_t slot = 0; slot < node->child_count; slot++) {
        const uint32_t index = node->child[slot] & ~GB_CHILD_IS_CLUSTER;
        const bool is_cluster = node->child[slot] & GB_CHILD_IS_CLUSTER;
        assert(index < (is_cluster ? mesh->cluster_count : mesh->node_count));
        const gb_cluster_bounds child =
            is_cluster ? bounds[index]
                       : (gb_cluster_bounds){.box = fit_node(mesh, &mesh->nodes[index], bounds)};
        for (int axis = 0; axis < 3; axis++) {
            node->low[axis][slot] = child.box.low[axis];
            node->high[axis][slot] = child.box.high[axis];
            node->cone_axis[axis][slot] = child.cone_axis[axis];
        }
        node->cone_cosine[slot] = child.cone_cosine;
        gb_box_add(&whole, &child.box);
    }
    return whole;
}

void gb_fit_hierarchy(gb_mesh *mesh, const gb_cluster_bounds *bounds) {
    mesh->box = mesh->node_count ? fit_node(mesh, mesh->nodes, bounds) : gb_empty_box();
}
