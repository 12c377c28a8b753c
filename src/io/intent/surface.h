// All of a model's triangles in one space, and the searches for what lies on them.
#ifndef GB_IO_INTENT_SURFACE_H
#define GB_IO_INTENT_SURFACE_H

#include "base/linear.h"
#include "io/model/builder.h"

// ---- surface.c

// A copy of a shape. All copies have the same looks, so each shares what is found for any.
typedef struct gb_piece {
    gb_built_shape *built;
    double transform[16]; // from its positions to the surface's
    uint32_t first;       // of its triangles, among the surface's
} gb_piece;

// The triangles from `first` on that are one part of one piece.
typedef struct gb_stretch {
    uint32_t first;
    uint64_t kind; // equal where the piece, the material and the segment are
} gb_stretch;

// A full search can take as long as the rest of the load. In a model of more triangles than this,
// most are too small for their shards to show, and only the largest are searched.
enum { GB_MOST_SEARCHED = 1 << 19 };

typedef struct gb_surface {
    const float *positions;
    const uint32_t *indices; // three for each triangle
    uint32_t vertex_count, count;
    gb_value_box box; // of the vertices that triangles use
    double step;      // to which a text file rounded them, or 0
    GB_ARRAY(gb_piece) pieces;
    GB_ARRAY(gb_stretch) stretches;
    gb_floats own_positions; // a single shape's arrays are only borrowed
    gb_indices own_indices;
} gb_surface;

// It must be released even after a failure.
bool gb_gather_surface(gb_builder *builder, gb_surface *surface);
void gb_surface_release(const gb_allocator *allocator, gb_surface *surface);
uint64_t gb_triangle_kind(const gb_surface *surface, uint32_t triangle);
// The longest side.
double gb_surface_size(const gb_surface *surface);

static inline double gb_largest_coordinate(const gb_value_box *box) {
    float largest = 0;
    for (int axis = 0; axis < 3; axis++) {
        largest = -box->low[axis] > largest ? -box->low[axis] : largest;
        largest = box->high[axis] > largest ? box->high[axis] : largest;
    }
    return largest;
}

static inline const float *gb_surface_corner(const gb_surface *surface, size_t triangle, size_t k) {
    return surface->positions + 3 * (size_t)surface->indices[3 * triangle + k];
}

typedef struct gb_triangle {
    gb_vec3 corners[3];
    gb_vec3 normal; // as long as twice the area
} gb_triangle;

static inline gb_triangle gb_triangle_at(const gb_surface *surface, uint32_t triangle) {
    const gb_vec3 a = gb_vec3_of_floats(gb_surface_corner(surface, triangle, 0));
    const gb_vec3 b = gb_vec3_of_floats(gb_surface_corner(surface, triangle, 1));
    const gb_vec3 c = gb_vec3_of_floats(gb_surface_corner(surface, triangle, 2));
    return (gb_triangle){{a, b, c}, gb_cross(gb_sub(b, a), gb_sub(c, a))};
}

// The unit direction in the triangle's plane from its side k, which starts at corner k, inward.
static inline gb_vec3 gb_inward(const gb_triangle *triangle, int k) {
    const gb_vec3 side = gb_sub(triangle->corners[(k + 1) % 3], triangle->corners[k]);
    return gb_unit(gb_cross(triangle->normal, side));
}

// Sets of numbers, each named by its least. `parents` starts with every number as its own.
static inline uint32_t gb_set_of(uint32_t *parents, uint32_t number) {
    while (parents[number] != number) number = parents[number] = parents[parents[number]];
    return number;
}

static inline void gb_join_sets(uint32_t *parents, uint32_t a, uint32_t b) {
    a = gb_set_of(parents, a), b = gb_set_of(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}

// NULL means out of memory.
uint32_t *gb_separate_sets(const gb_allocator *allocator, size_t count);

// ---- pairs.c

typedef struct gb_item {
    gb_value_box box; // finite
    uint32_t label, number;
} gb_item;

typedef GB_ARRAY(gb_item) gb_items;

gb_value_box gb_triangle_box(const gb_surface *surface, uint32_t triangle, double margin);

// Returns false where memory runs out.
typedef bool gb_pair_visitor(void *context, const gb_item *a, const gb_item *b);
// Visits, once each, the pairs whose boxes meet and whose labels differ. It gives up on the rest
// where that would take more than linear time.
bool gb_visit_pairs(const gb_allocator *allocator, gb_items *items, gb_pair_visitor *visit,
                    void *context);

// ---- overlaps.c

// A triangle, and a number that it shares with all others in nearly the same plane.
typedef struct gb_planar {
    uint32_t triangle, plane;
} gb_planar;

typedef struct gb_overlap {
    uint32_t triangles[2];
    float gap; // that rounding may have left between them; 0 for twins, which have equal corners
} gb_overlap;

typedef GB_ARRAY(gb_planar) gb_planars;
typedef GB_ARRAY(gb_overlap) gb_overlaps;

// Finds the triangles that cover each other, and lists all triangles of the planes that hold them.
// Planes that hold only twins are left out. The order of both lists depends on the workers.
bool gb_find_overlaps(gb_loader *loader, const gb_surface *surface, gb_overlaps *overlaps,
                      gb_planars *members);
// Which of its plane's two sides a triangle with that normal faces.
bool gb_faces_forward(gb_vec3 normal);

// ---- layers.c, folds.c and lines.c

bool gb_may_have_layers(const gb_builder *builder);
bool gb_settle_layers(gb_builder *builder, const gb_surface *surface);
bool gb_settle_folds(gb_builder *builder, const gb_surface *surface);
bool gb_may_have_surface_lines(const gb_builder *builder);
bool gb_settle_lines(gb_builder *builder, const gb_surface *surface);

#endif
