// Sutherland and Hodgman's clipper as the textbook has it, which the papers call direct: one
// polygon, one plane, one edge at a time.
//
// It walks around the polygon and writes down a new one as it goes. A vertex that is inside is
// kept, one that is outside is left out, and wherever an edge passes from one side to the other,
// the place where it meets the plane is added. To clip by several planes, it walks once for each.
#ifndef GB_CLIP_DIRECT_H
#define GB_CLIP_DIRECT_H

#include "clip/outcode.h"

// ---- The walk, for any way of storing a polygon

// `polygon` is the caller's own, and holds the plane, the old vertices and the new ones. Once the
// walk is inlined, these are inlined into it.
typedef struct direct_steps {
    bool (*is_outside)(const void *polygon, size_t vertex);
    void (*keep)(void *polygon, size_t vertex);
    void (*cut)(void *polygon, size_t inside, size_t outside);
} direct_steps;

INLINE void walk_directly(void *polygon, size_t count, direct_steps steps) {
    bool from_outside = steps.is_outside(polygon, 0);
    for (size_t from = 0; from < count; from++) {
        const size_t to = from + 1 < count ? from + 1 : 0;
        const bool to_outside = steps.is_outside(polygon, to);
        if (!from_outside) steps.keep(polygon, from);
        if (from_outside != to_outside)
            steps.cut(polygon, from_outside ? to : from, from_outside ? from : to);
        from_outside = to_outside;
    }
}

// ---- The renderer's polygons

enum {
    GB_MAX_USER_BOUNDARIES = 16, // a frame's clip planes and a mesh's clip distances
    GB_MAX_BOUNDARIES = 6 + GB_MAX_USER_BOUNDARIES,
    // A convex polygon gains one vertex a plane, but rounding can leave it slightly concave.
    GB_MAX_CLIPPED_VERTICES = 3 + 2 * GB_MAX_BOUNDARIES,
    // The position, the user distances, and two that tell where on its triangle a vertex lies.
    GB_MAX_COMPONENTS = GB_POSITION_COMPONENTS + GB_MAX_USER_BOUNDARIES + 2
};

typedef struct gb_polygon {
    uint32_t count, components;
    float vertices[GB_MAX_CLIPPED_VERTICES][GB_MAX_COMPONENTS];
} gb_polygon;

// Cuts by each boundary in turn, from one polygon into the other and back. Returns the one that
// holds the result, which may have no vertices.
gb_polygon *gb_clip_direct(gb_polygon *polygon, gb_polygon *spare, const gb_boundary *boundaries,
                           uint32_t boundary_count);

#endif
