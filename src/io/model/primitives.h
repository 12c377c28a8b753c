// Elements split into triangles, line segments or points, in the order of the file.
#ifndef GB_IO_MODEL_PRIMITIVES_H
#define GB_IO_MODEL_PRIMITIVES_H

#include "io/model/shape.h"

typedef struct gb_primitives {
    uint32_t count;
    gb_corners corners;
    int32_t *elements;   // that each came from. NULL: the one with its own number
    uint8_t *edge_flags; // as gb_mesh_desc's
} gb_primitives;

// Uses up the shape's elements of that kind. The primitives must be released even after a failure.
bool gb_split_elements(gb_loader *loader, gb_shape *shape, gb_element_kind kind,
                       gb_primitives *primitives);
void gb_primitives_release(const gb_loader *loader, gb_primitives *primitives);

// The primitives that came from the elements of one run.
gb_range gb_run_primitives(const gb_shape *shape, size_t run, const gb_primitives *primitives,
                           gb_element_kind kind);

// ---- normals.c

// Gives normals to the corners of triangles that have none, or leaves them to be flat.
bool gb_complete_normals(gb_loader *loader, gb_shape *shape, gb_primitives *triangles);

#endif
