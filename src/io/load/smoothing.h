// The normals at one vertex. Its triangles fall into fans that are joined across smooth edges, and
// each fan gets the mean of its triangles' normals, weighted by their angles at the vertex
// (Thürmer and Wüthrich, "Computing Vertex Normals from Polygonal Facets").
#ifndef GB_IO_LOAD_SMOOTHING_H
#define GB_IO_LOAD_SMOOTHING_H

#include "base/linear.h"
#include "io/load/obj.h"

// A triangle's corner at the vertex.
typedef struct gb_wedge {
    // The caller fills these.
    uint32_t vertex;        // as the file has it; others may have the same position
    uint32_t neighbours[2]; // after it and before it, each the first vertex with its position
    uint32_t group;

    gb_vec3 normal; // of the triangle
    gb_vec3 sum;    // of its weighted normal, and for the root of a fan, of the whole fan's
    uint32_t parent;
    bool flipped;        // it is wound against its parent
    uint32_t results[2]; // for a root: the fan's normal, and the opposite one
    uint32_t result;     // its own: an index into `normals`, or GB_NONE to stay flat
} gb_wedge;

typedef struct gb_spoke gb_spoke;

typedef struct gb_smoother {
    const gb_allocator *allocator;
    const gb_obj *obj;
    GB_ARRAY(gb_wedge) wedges;
    GB_ARRAY(gb_spoke) spokes;
    gb_floats normals;
} gb_smoother;

// Appends to `normals`, and sets each wedge's result. Takes n log n time.
bool gb_smooth_wedges(gb_smoother *smoother);

#endif
