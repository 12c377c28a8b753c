// A k-d tree of a polygon's corners, to find those inside a triangle without trying them all.
// Corners can be switched on and off, and a subtree with none on is passed by.
#ifndef GB_IO_MODEL_POINT_TREE_H
#define GB_IO_MODEL_POINT_TREE_H

#include "io/file/loader.h"

typedef struct gb_point {
    float at[2];
} gb_point;

// Twice the triangle's area; positive if it turns counter-clockwise.
static inline double gb_turn(gb_point a, gb_point b, gb_point c) {
    return ((double)b.at[0] - a.at[0]) * ((double)c.at[1] - a.at[1]) -
           ((double)b.at[1] - a.at[1]) * ((double)c.at[0] - a.at[0]);
}

typedef struct gb_point_node {
    gb_point point, low, high; // its own, and the box around its subtree
    uint32_t corner;
    uint32_t on_below; // in its subtree
    bool on;
} gb_point_node;

// The node in the middle of a range is the root of that range.
typedef struct gb_point_tree {
    gb_point_node *nodes;
    uint32_t *node_of; // each corner
    uint32_t count;
    uint64_t visits; // to nodes, by all searches
} gb_point_tree;

// The caller has filled in each node's point and corner. All start switched off.
void gb_point_tree_build(gb_point_tree *tree);
void gb_point_tree_switch(gb_point_tree *tree, uint32_t corner, bool on);

typedef bool gb_corner_test(const void *context, uint32_t corner);

// Whether a corner that is on, and in or on the counter-clockwise triangle, passes the test.
bool gb_point_tree_any(gb_point_tree *tree, const gb_point triangle[3], gb_corner_test *test,
                       const void *context);

#endif
