// The cut: where an edge meets a plane. Every clipper makes its new vertices here.
//
// The distance to a plane changes linearly along an edge. If it is d at one end and -e at the
// other, the plane lies d / (d + e) of the way along, and every component of the new vertex is that
// far between the ends' own. In clip space, before the division by w, this holds for w and for
// attributes too, which is why clipping happens there.
//
// The cut comes in floats and in doubles. README.md says who needs which.
//
// The rule: an edge is always cut from its inside end toward its outside end. Two triangles run
// along their shared edge in opposite directions, and would round differently if each cut it from
// where it started. This way both get the very same new vertex (Giesen's second rule).
#ifndef GB_CLIP_CUT_H
#define GB_CLIP_CUT_H

#include "clip/outcode.h"

// How far along the edge the plane lies, 0 to 1, from the two ends' distances.
INLINE vf cut_share(vf inside, vf outside) { return inside / (inside - outside); }

INLINE vf cut_value(vf inside, vf outside, vf share) { return vf_mix(inside, outside, share); }

// Rounding leaves the new vertex beside its plane, so move it on. Of the two coordinates that the
// plane ties together, the one that changed less along the edge has kept more digits, and stays.
INLINE void settle_on_boundary(gb_boundary boundary, const vf *inside, const vf *outside, vf *cut) {
    const uint32_t c = boundary.component;
    if (boundary.limit == 0) {
        cut[c] = vf_all(0);
        return;
    }
    const vm steadier = vf_less(vf_abs(outside[c] - inside[c]),
                                boundary.limit * vf_abs(outside[GB_W] - inside[GB_W]));
    cut[GB_W] = vf_select(steadier, cut[c] * (boundary.sign / boundary.limit), cut[GB_W]);
    cut[c] = boundary.sign * boundary.limit * cut[GB_W];
}

// The cut in floats.
INLINE void cut_edge(gb_boundary boundary, const vf *inside, const vf *outside, uint32_t components,
                     vf *cut) {
    const uint32_t c = boundary.component;
    const vf share = cut_share(boundary_distance(boundary, inside[c], inside[GB_W]),
                               boundary_distance(boundary, outside[c], outside[GB_W]));
    for (uint32_t i = 0; i < components; i++) cut[i] = cut_value(inside[i], outside[i], share);
    settle_on_boundary(boundary, inside, outside, cut);
}

// The cut in doubles, which takes about twice the time. Where a long edge passes close by the
// eye, the new vertex is tiny beside both ends, and in floats it would be mostly rounding error.
// Only `lanes` need cross the plane.
INLINE void cut_long_edge(gb_boundary boundary, const vf *inside, const vf *outside, vm lanes,
                          uint32_t components, vf *cut) {
    const uint32_t c = boundary.component;
    const vd limit = vd_all(boundary.limit), sign = vd_all(boundary.sign);
    const vd before = vd_cross(limit, vd_of_floats(inside[GB_W]), sign, vd_of_floats(inside[c]));
    const vd beyond = vd_cross(limit, vd_of_floats(outside[GB_W]), sign, vd_of_floats(outside[c]));
    const vd share = vd_div(before, vd_sub(before, beyond));
    // An end within rounding of the plane can be on its other side by these distances.
    const vm started = vf_is_positive(vf_of_doubles(share)),
             ended = vf_less(vf_all(1), vf_of_doubles(share));
    for (uint32_t i = 0; i < components; i++) {
        const vd from = vd_of_floats(inside[i]), to = vd_of_floats(outside[i]);
        cut[i] = vf_of_doubles(vd_add(from, vd_mul(vd_sub(to, from), share)));
    }
    if (vm_any(lanes & (ended | vm_not(started))))
        for (uint32_t i = 0; i < components; i++)
            cut[i] = vf_select(started, vf_select(ended, outside[i], cut[i]), inside[i]);
    settle_on_boundary(boundary, inside, outside, cut);
}

#endif
