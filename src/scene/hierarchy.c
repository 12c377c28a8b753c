// Builds the tree of boxes over the clusters, from the top down. A node's clusters are split in two
// by the surface-area heuristic, and the largest share again, until the node is full.
#include "scene/build.h"

#include "base/memory.h"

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
    return (int)((gb_box_centre(&cluster->box, bins->axis) - bins->start) * bins->scale);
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

static void describe_child(gb_node *node, int slot, span child) {
    gb_box box = gb_empty_box();
    for (uint32_t i = 0; i < child.count; i++) gb_box_add(&box, &child.first[i].box);
    for (int axis = 0; axis < 3; axis++) {
        node->low[axis][slot] = box.low[axis];
        node->high[axis][slot] = box.high[axis];
        node->cone_axis[axis][slot] = child.first->cone_axis[axis];
    }
    node->cone_cosine[slot] = child.count == 1 ? child.first->cone_cosine : 0;
}

// NOLINTNEXTLINE(misc-no-recursion): GB_MAX_NODE_DEPTH bounds it
static bool build_node(gb_mesh *mesh, size_t *capacity, span all, uint32_t depth) {
    const uint32_t index = mesh->node_count;
    if (!gb_reserve(&mesh->allocator, &mesh->nodes, capacity, index + 1, sizeof(gb_node)))
        return false;
    mesh->node_count++;
    span spans[GB_NODE_CHILDREN];
    const int count = divide(all, depth, spans);
    gb_node node = {.child_count = (uint32_t)count};
    for (int slot = 0; slot < count; slot++) {
        describe_child(&node, slot, spans[slot]);
        const bool is_cluster = spans[slot].count == 1;
        node.child[slot] =
            is_cluster ? GB_CHILD_IS_CLUSTER | spans[slot].first->cluster : mesh->node_count;
        if (!is_cluster && !build_node(mesh, capacity, spans[slot], depth + 1)) return false;
    }
    mesh->nodes[index] = node;
    return true;
}

bool gb_build_hierarchy(gb_mesh *mesh, gb_cluster_bounds *bounds) {
    size_t capacity = 0;
    mesh->box = gb_empty_box();
    for (uint32_t i = 0; i < mesh->cluster_count; i++) gb_box_add(&mesh->box, &bounds[i].box);
    return !mesh->cluster_count ||
           build_node(mesh, &capacity, (span){bounds, mesh->cluster_count}, 0);
}
