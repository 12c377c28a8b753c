// Faces in one plane should tie in depth, but they never quite do. Snapping moves each corner by up
// to half a step on the screen, which tilts the depth by that much of its slope; the file has
// rounded the corners; and so has the transform. A material's recess pushes its faces back by more
// than the sum of these, once for each step, as glPolygonOffset does.
//
// The rule: only the depth that is compared changes. Coverage and the data outputs stay exact. And
// it only ever grows more distant, so the bounds that the culls work with still hold.
#ifndef GB_PIPELINE_COMMON_RECESS_H
#define GB_PIPELINE_COMMON_RECESS_H

#include "pipeline/common/draws.h"

static inline bool gb_is_recessed(const gb_batch *batch) {
    return batch->draw->mesh->material_traits & GB_TRAIT_RECESSED &&
           gb_batch_material(batch)->traits & GB_TRAIT_RECESSED;
}

// `slope` is the most that the face's depth changes from one pixel to the next, and `farthest` is
// its least depth. The result is linear in `depth`, so a plane stays one.
INLINE vf recessed(const gb_batch *batch, vm front, vf slope, vf farthest, vf depth) {
    const gb_material *look = &gb_batch_material(batch)->look;
    const gb_depth_scales *scales = &batch->draw->depth_scales;
    const float snap = 2.0F / (float)(1 << batch->screen->subpixel_bits), rounding = 0x1p-21F;
    const vf inverse_w = vf_abs(depth * scales->inverse_w[0] + scales->inverse_w[1]);
    const vf least_inverse_w = vf_abs(farthest * scales->inverse_w[0] + scales->inverse_w[1]);
    const vf across = slope * (scales->across * (float)batch->screen->viewport.width);
    const vf gap =
        2 * look->recess_gap * (across + scales->along[0] * least_inverse_w + scales->along[1]);
    const vf step =
        slope * snap + (gap + rounding * scales->largest) * inverse_w + rounding * vf_abs(depth);
    const vf steps =
        vf_select(front, vf_all((float)look->recess[0]), vf_all((float)look->recess[1]));
    const vf push = steps * step, most = 0.5F * vf_abs(depth); // it stays before the far plane
    return depth - vf_select(vf_less(push, most), push, most);
}

#endif
