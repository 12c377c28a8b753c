// Sutherland and Hodgman's clipper as the textbook has it: one polygon, one plane, one edge at a
// time. It is the baseline for the vector clipper, and takes over where that one cannot go on.
#ifndef GB_PIPELINE_CLIP_DIRECT_H
#define GB_PIPELINE_CLIP_DIRECT_H

#include "pipeline/clip/boundary.h"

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
