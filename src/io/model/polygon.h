// A face as a ring of positions, which can be walked from any corner and in either direction.
#ifndef GB_IO_MODEL_POLYGON_H
#define GB_IO_MODEL_POLYGON_H

#include "io/model/shape.h"

typedef struct gb_polygon {
    const float *positions;
    const uint32_t *indices;
    uint32_t count;
} gb_polygon;

static inline gb_polygon gb_face_polygon(const gb_shape *shape, uint32_t face) {
    const gb_elements *faces = &shape->elements[GB_FACE];
    const gb_range range = gb_element_corners(faces, face);
    return (gb_polygon){shape->values[GB_POSITION].items,
                        faces->corners.indices[GB_POSITION].items + range.begin,
                        range.end - range.begin};
}

static inline const float *gb_polygon_at(const gb_polygon *polygon, uint32_t corner) {
    return polygon->positions + 3 * (size_t)polygon->indices[corner];
}

typedef struct gb_walk {
    uint32_t start;
    bool backward;
} gb_walk;

// The corner that a walk reaches after fewer than `count` steps.
static inline uint32_t gb_walk_corner(gb_walk walk, uint32_t steps, uint32_t count) {
    const uint32_t corner = walk.start + (walk.backward ? count - steps : steps);
    return corner < count ? corner : corner - count;
}

// The inverse.
static inline uint32_t gb_walk_steps(gb_walk walk, uint32_t corner, uint32_t count) {
    const uint32_t steps = count + (walk.backward ? walk.start - corner : corner - walk.start);
    return steps < count ? steps : steps - count;
}

// ---- twins.c

// Twins have the same ring of positions. This walk meets them in the same order on every twin.
gb_walk gb_canonical_walk(const gb_polygon *polygon);
// For each face, the first twin of it; triangles have none but themselves. `polygons` counts the
// other faces. The caller releases the result. NULL means out of memory.
uint32_t *gb_first_twins(const gb_loader *loader, const gb_shape *shape, size_t polygons);

// ---- ears.c

// Whether the triangles from the first corner cover the polygon, as they do if it is convex.
bool gb_can_fan(const gb_polygon *polygon);

typedef enum gb_split { GB_SPLIT_DONE, GB_SPLIT_TANGLED, GB_SPLIT_OUT_OF_MEMORY } gb_split;

// Writes count - 2 triples of corners, wound as the polygon is. If it is tangled, they may not be
// what its author meant, but they still meet its neighbours along every edge.
gb_split gb_clip_ears(const gb_allocator *allocator, const gb_polygon *polygon, uint32_t *triples);

#endif
