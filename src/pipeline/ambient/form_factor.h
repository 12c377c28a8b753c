// How much of a point's sky a polygon hides, in closed form.
//
// The point is at the origin and the radius is 1. The result is a vector: the integral of the
// direction over the solid angle that is hidden, times 2. Its dot product with a normal, over 2 pi,
// is the form factor. Lambert's formula gives it as a sum over the edges.
//
// McGuire fades each triangle as a whole, so his result depends on how a surface is triangulated.
// Here every point of the polygon counts 1 - r^4 at its own distance r, and nothing beyond r = 1.
// That weight only adds polynomials to Lambert's sum, and the arcs in which the sphere cuts the
// polygon. The two sides of a shared edge then cancel, and no triangulation shows.
#ifndef GB_PIPELINE_AMBIENT_FORM_FACTOR_H
#define GB_PIPELINE_AMBIENT_FORM_FACTOR_H

#include "simd/simd.h"

#include <float.h>

#define PI 3.14159265F

INLINE vf fade(vf distance_squared) {
    return vf_max(1.0F - distance_squared * distance_squared, vf_all(0));
}

// atan2(y, x) for y >= 0, within 3e-5, and closer for small angles. It is 0 at the origin.
INLINE vf upper_angle(vf y, vf x) {
    const vf run = vf_abs(x), t = vf_min(y, run) / vf_max(vf_max(y, run), vf_all(FLT_MIN)),
             s = t * t;
    const vf eighth =
        t + t * s * ((-0.33143796F + 0.18315662F * s) + s * s * (-0.0882675F + 0.02194701F * s));
    const vf quarter = vf_select(vf_less(run, y), PI / 2 - eighth, eighth);
    return vf_select(vf_is_negative(x), PI - quarter, quarter);
}

// A polygon's plane, as the point sees it, and the sums over its edges so far.
typedef struct outline {
    v3 normal; // of length 1
    vf height; // of the plane, along that normal
    v3 sum;
    vf along_normal, arcs;
} outline;

// Seen from the plane's nearest point, `aside` from the line: the angle of the stretch from `from`
// to `to`, less that of the stretch from `enter` to `leave`. It is the phase of a complex product.
INLINE vf angle_outside(vf aside, vf from, vf to, vf enter, vf leave) {
    const vf whole_x = aside * aside + from * to, whole_y = aside * (to - from);
    const vf inner_x = aside * aside + enter * leave, inner_y = aside * (leave - enter);
    const vf y = whole_y * inner_x - whole_x * inner_y;
    const vf angle = upper_angle(vf_abs(y), whole_x * inner_x + whole_y * inner_y);
    return vf_select(vf_is_negative(aside), -angle, angle);
}

// An edge of no length adds exactly nothing.
INLINE void add_edge(outline *o, v3 a, v3 b) {
    const v3 step = v3_sub(b, a);
    const vf length = vf_sqrt(v3_dot(step, step));
    const v3 along = v3_scale(step, 1.0F / vf_max(length, vf_all(0x1p-60F)));
    const v3 lever = v3_cross(a, along); // as long as the line is far
    const vf away_squared = vf_max(v3_dot(lever, lever), vf_all(0x1p-80F)),
             away = vf_sqrt(away_squared);

    // Places on the line count from its nearest point.
    const vf from = v3_dot(a, along), to = from + length;
    const vf half_chord = vf_sqrt(vf_max(1.0F - away_squared, vf_all(0)));
    const vf enter = vf_min(vf_max(from, -half_chord), half_chord);
    const vf leave = vf_min(vf_max(to, -half_chord), half_chord), inside = leave - enter;

    const vf lambert = upper_angle(away * inside, away_squared + enter * leave) / away;
    const vf faded =
        inside * ((2.0F - away_squared) - (enter * leave + inside * inside * (1.0F / 3)));
    const vf aside = v3_dot(lever, o->normal);
    o->sum = v3_add(o->sum, v3_scale(lever, lambert - faded));
    o->along_normal += aside * (faded - o->height * o->height * inside);
    const vm within = vf_equal(enter, from) & vf_equal(leave, to);
    if (!vm_every(within))
        o->arcs += vf_where(vm_not(within), angle_outside(aside, from, to, enter, leave));
}

// The polygon is counter-clockwise around the normal, and has 4 corners in the lanes of `is_quad`.
// In the others the last repeats the first. The result is negated where the height is negative.
INLINE v3 hidden_by_polygon(const v3 corners[4], vm is_quad, v3 normal, vf height) {
    outline o = {.normal = normal, .height = height};
    for (int i = 0; i < (vm_any(is_quad) ? 4 : 3); i++)
        add_edge(&o, corners[i], corners[(i + 1) % 4]);
    const vf disc = 1.0F - height * height;
    return v3_add(o.sum, v3_scale(normal, o.along_normal + disc * disc * o.arcs));
}

#endif
