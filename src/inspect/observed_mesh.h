// Some of a draw's primitives, copied into a mesh of their own.
#ifndef GB_INSPECT_OBSERVED_MESH_H
#define GB_INSPECT_OBSERVED_MESH_H

#include "inspect/frustum.h"
#include "renderer/renderer.h"

typedef enum gb_mark {
    GB_MARK_DROPPED = 0,
    GB_MARK_KEPT = 1 << 0,
    GB_MARK_CUT = 1 << 1,   // kept, and cut by the clipper
    GB_MARK_SPARED = 1 << 2 // dropped, though later than it would be with every cull on
} gb_mark;

typedef enum gb_observed_layer {
    GB_LAYER_KEPT,      // as the clipper left them, with all their looks
    GB_LAYER_CUT_EDGES, // lines around the polygons that it cut
    GB_LAYER_SPARED,    // whole, in one dull colour
    GB_OBSERVED_LAYERS
} gb_observed_layer;

typedef struct gb_observed_draw {
    const gb_renderer *renderer;
    const gb_draw_state *draw;
    const uint8_t *marks;      // for each primitive
    const gb_frustum *frustum; // what reaches out of its cube is trimmed; may be NULL
} gb_observed_draw;

// The mesh is in the draw's object space. It is NULL where the layer is empty.
gb_status gb_observed_mesh(const gb_observed_draw *from, gb_observed_layer layer, gb_mesh **mesh,
                           gb_error *error);

// Destroys a mesh, and the labels that this file may have given it.
void gb_observed_mesh_destroy(gb_mesh *mesh);

#endif
