#include "io/model/point_tree.h"

#include <stdlib.h>

// A tree has at most 32 levels, and a walk leaves one range pending on each.
enum { MOST_PENDING = 34 };

typedef struct pending {
    gb_range ranges[MOST_PENDING];
    uint32_t count;
} pending;

static uint32_t middle_of(gb_range range) { return range.begin + (range.end - range.begin) / 2; }

static void push_halves(pending *stack, gb_range range) {
    assert(stack->count + 2 <= MOST_PENDING);
    const uint32_t middle = middle_of(range);
    if (range.begin < middle) stack->ranges[stack->count++] = (gb_range){range.begin, middle};
    if (middle + 1 < range.end) stack->ranges[stack->count++] = (gb_range){middle + 1, range.end};
}

static void widen(gb_point *low, gb_point *high, gb_point point) {
    for (int axis = 0; axis < 2; axis++) {
        if (point.at[axis] < low->at[axis]) low->at[axis] = point.at[axis];
        if (point.at[axis] > high->at[axis]) high->at[axis] = point.at[axis];
    }
}

// No two nodes are equal, so the tree is the same with any qsort.
static int compare_along(const gb_point_node *a, const gb_point_node *b, int axis) {
    for (int i = 0; i < 2; i++, axis = !axis)
        if (a->point.at[axis] != b->point.at[axis])
            return a->point.at[axis] < b->point.at[axis] ? -1 : 1;
    return (a->corner > b->corner) - (a->corner < b->corner);
}

static int compare_x(const void *a, const void *b) { return compare_along(a, b, 0); }
static int compare_y(const void *a, const void *b) { return compare_along(a, b, 1); }

static void split_longer_side(gb_point_tree *tree, gb_range range) {
    gb_point low = tree->nodes[range.begin].point, high = low;
    for (uint32_t i = range.begin; i < range.end; i++) widen(&low, &high, tree->nodes[i].point);
    const bool wide = high.at[0] - low.at[0] >= high.at[1] - low.at[1];
    qsort(tree->nodes + range.begin, range.end - range.begin, sizeof *tree->nodes,
          wide ? compare_x : compare_y);
    gb_point_node *root = &tree->nodes[middle_of(range)];
    *root = (gb_point_node){.point = root->point, .low = low, .high = high, .corner = root->corner};
    tree->node_of[root->corner] = middle_of(range);
}

void gb_point_tree_build(gb_point_tree *tree) {
    for (pending stack = {{{0, tree->count}}, 1}; stack.count;) {
        const gb_range range = stack.ranges[--stack.count];
        split_longer_side(tree, range);
        push_halves(&stack, range);
    }
}

void gb_point_tree_switch(gb_point_tree *tree, uint32_t corner, bool on) {
    assert(corner < tree->count);
    const uint32_t target = tree->node_of[corner];
    if (tree->nodes[target].on == on) return;
    tree->nodes[target].on = on;
    for (gb_range range = {0, tree->count}; range.begin <= target && target < range.end;) {
        const uint32_t middle = middle_of(range);
        tree->nodes[middle].on_below += on ? 1 : UINT32_MAX;
        range =
            target < middle ? (gb_range){range.begin, middle} : (gb_range){middle + 1, range.end};
    }
}

// Each side is tried against the corner of the box that lies farthest inside it.
static bool touches(const gb_point triangle[3], gb_point low, gb_point high) {
    for (int side = 0; side < 3; side++) {
        const gb_point a = triangle[side], b = triangle[side == 2 ? 0 : side + 1];
        const gb_point inmost = {{b.at[1] > a.at[1] ? low.at[0] : high.at[0],
                                  b.at[0] > a.at[0] ? high.at[1] : low.at[1]}};
        if (gb_turn(a, b, inmost) < 0) return false;
    }
    return true;
}

static bool boxes_meet(const gb_point_node *node, gb_point low, gb_point high) {
    return node->low.at[0] <= high.at[0] && low.at[0] <= node->high.at[0] &&
           node->low.at[1] <= high.at[1] && low.at[1] <= node->high.at[1];
}

bool gb_point_tree_any(gb_point_tree *tree, const gb_point triangle[3], gb_corner_test *test,
                       const void *context) {
    gb_point low = triangle[0], high = low;
    widen(&low, &high, triangle[1]);
    widen(&low, &high, triangle[2]);
    for (pending stack = {{{0, tree->count}}, 1}; stack.count; tree->visits++) {
        const gb_range range = stack.ranges[--stack.count];
        const gb_point_node *node = &tree->nodes[middle_of(range)];
        if (!node->on_below || !boxes_meet(node, low, high) ||
            !touches(triangle, node->low, node->high))
            continue;
        if (node->on && touches(triangle, node->point, node->point) && test(context, node->corner))
            return true;
        push_halves(&stack, range);
    }
    return false;
}
