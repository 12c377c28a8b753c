// A view's frustum in the world, as an observer is shown it.
#ifndef GB_INSPECT_FRUSTUM_H
#define GB_INSPECT_FRUSTUM_H

#include "base/linear.h"
#include "scene/mesh.h"

#include <guardband/camera.h>

// Points that a singular matrix does not have are not finite.
typedef struct gb_frustum {
    gb_vec3 eye;           // not finite either where the view is orthographic
    gb_vec3 corners[2][4]; // around the near end, and around the other
    bool shortened;        // the other end is not the far plane

    // A cube that holds all that was kept in view, with room around it.
    gb_vec3 centre;
    double half_side;
} gb_frustum;

// `farthest` is the reversed depth of the farthest kept vertex, or infinity if there is none. Where
// the far plane lies much further, the frustum ends a little past that vertex.
gb_frustum gb_frustum_of(const gb_view *view, double farthest);

// Has every shading show the mesh in its materials' own colours.
static inline void gb_make_marker(gb_mesh *mesh) {
    for (uint32_t i = 0; i < mesh->material_count; i++)
        mesh->materials[i].traits |= GB_TRAIT_MARKER;
    mesh->material_traits |= GB_TRAIT_MARKER;
}

// Its edges, as lines.
gb_status gb_frustum_outline(const gb_frustum *frustum, const gb_allocator *allocator,
                             gb_mesh **mesh, gb_error *error);

#endif
