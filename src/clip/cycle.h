// A triangle or a quad in each lane against one plane, in registers, after Morgan McGuire's
// "Efficient Triangle and Quadrilateral Clipping within Shaders".
//
// The textbook clipper appends vertices to an array, and so branches on every edge. But a triangle
// that crosses a plane has only two shapes to come out as: a triangle if one corner is inside, and
// a quad if two are. The other cases are those two, turned. So selects first cycle the corners
// until the first is inside and the last is outside. Then the closing edge is always cut, and the
// one other cut depends only on how many corners are inside. No array is indexed by data, so
// everything stays in registers, and each lane can follow its own case.
//
// His two tolerances are left out: they would put neighbours on different sides of the plane.
#ifndef GB_CLIP_CYCLE_H
#define GB_CLIP_CYCLE_H

#include "clip/cut.h"

typedef struct corner {
    v3 at;
    vf distance; // from the plane; negative outside
} corner;

INLINE vm is_outside_corner(corner c) { return vf_is_negative(c.distance); }

INLINE corner corner_select(vm mask, corner yes, corner no) {
    return (corner){v3_select(mask, yes.at, no.at), vf_select(mask, yes.distance, no.distance)};
}

INLINE v3 cut_between(corner inside, corner outside) {
    const vf share = cut_share(inside.distance, outside.distance);
    return (v3){cut_value(inside.at.x, outside.at.x, share),
                cut_value(inside.at.y, outside.at.y, share),
                cut_value(inside.at.z, outside.at.z, share)};
}

// Both functions return each lane's count of corners, and fill unused slots with the first corner.
// Where the count is 0, the slots hold nothing of use.

INLINE vi clip3(const corner in[3], v3 out[4]) {
    const vm out0 = is_outside_corner(in[0]), out1 = is_outside_corner(in[1]);
    const vm out2 = is_outside_corner(in[2]);
    const vm dropped = out0 & out1 & out2, crosses = (out0 | out1 | out2) & ~dropped;
    if (!vm_any(crosses)) {
        UNROLL for (int i = 0; i < 4; i++) out[i] = in[i % 3].at;
        return vi_where(vm_not(dropped), vi_all(3));
    }
    const vm forward = out0 & ~out1, backward = out1 & ~out2;
    const corner a = corner_select(forward, in[1], corner_select(backward, in[2], in[0]));
    const corner b = corner_select(forward, in[2], corner_select(backward, in[0], in[1]));
    const corner c = corner_select(forward, in[0], corner_select(backward, in[1], in[2]));

    const vm one_inside = is_outside_corner(b), two_inside = crosses & ~one_inside;
    const v3 exit = cut_between(corner_select(one_inside, a, b), corner_select(one_inside, b, c));
    const v3 entry = cut_between(a, c);
    out[0] = a.at;
    out[1] = v3_select(one_inside, exit, b.at);
    out[2] = v3_select(one_inside, entry, v3_select(two_inside, exit, c.at));
    out[3] = v3_select(two_inside, entry, a.at);
    return vi_select(two_inside, vi_all(4), vi_where(vm_not(dropped), vi_all(3)));
}

INLINE void cycle_quad(vm mask, int steps, corner quad[4]) {
    const corner before[4] = {quad[0], quad[1], quad[2], quad[3]};
    UNROLL for (int i = 0; i < 4; i++) {
        quad[i] = corner_select(mask, before[(i + steps) % 4], before[i]);
    }
}

// Only rounding puts a flat quad's corners on alternate sides, and then it lies in the plane. Move
// the second corner onto the plane, which leaves three inside.
INLINE void flatten_saddles(corner quad[4]) {
    const vm saddle = is_outside_corner(quad[1]) & ~is_outside_corner(quad[2]);
    if (!vm_any(saddle)) return;
    quad[1] = corner_select(saddle, (corner){cut_between(quad[0], quad[1]), vf_all(0)}, quad[1]);
}

INLINE vi clip4(const corner in[4], v3 out[5]) {
    const vm out0 = is_outside_corner(in[0]), out1 = is_outside_corner(in[1]);
    const vm out2 = is_outside_corner(in[2]), out3 = is_outside_corner(in[3]);
    const vm dropped = out0 & out1 & out2 & out3, crosses = (out0 | out1 | out2 | out3) & ~dropped;
    if (!vm_any(crosses)) {
        UNROLL for (int i = 0; i < 5; i++) out[i] = in[i % 4].at;
        return vi_where(vm_not(dropped), vi_all(4));
    }
    corner q[4] = {in[0], in[1], in[2], in[3]};
    cycle_quad((out0 & ~out1) | (out2 & ~out3), 1, q);
    cycle_quad((out1 & ~out2) | (out2 & ~out3), 2, q);
    flatten_saddles(q);

    const vm one_inside = is_outside_corner(q[1]), two_or_fewer = is_outside_corner(q[2]);
    const vm two_inside = two_or_fewer & ~one_inside, three_inside = crosses & ~two_or_fewer;
    const v3 exit =
        cut_between(corner_select(one_inside, q[0], corner_select(two_inside, q[1], q[2])),
                    corner_select(one_inside, q[1], corner_select(two_inside, q[2], q[3])));
    const v3 entry = cut_between(q[0], q[3]);
    out[0] = q[0].at;
    out[1] = v3_select(one_inside, exit, q[1].at);
    out[2] = v3_select(one_inside, entry, v3_select(two_inside, exit, q[2].at));
    out[3] = v3_select(two_or_fewer, v3_select(one_inside, q[0].at, entry),
                       v3_select(three_inside, exit, q[3].at));
    out[4] = v3_select(three_inside, entry, q[0].at);
    const vi count =
        vi_select(one_inside, vi_all(3), vi_select(three_inside, vi_all(5), vi_all(4)));
    return vi_where(vm_not(dropped), count);
}

#endif
