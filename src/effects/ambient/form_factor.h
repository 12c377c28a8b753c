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
#ifndef GB_EFFECTS_AMBIENT_FORM_FACTOR_H
#define GB_EFFECTS_AMBIENT_FORM_FACTOR_H

#include "simd/simd.h"

#include <float.h>

#define PI 3.14159265F

INLINE vf fade(vf distance_squared) {
    return vf_max(1.0F - distance_squared * distance_squared, vf_all(0));
}

// The tangent of the angle between (x, y) and the nearer axis, for y >= 0. It is 0 at the origin.
INLINE vf small_tangent(vf y, vf x) {
    return vf_min(y, vf_abs(x)) / vf_max(vf_max(y, vf_abs(x)), vf_all(FLT_MIN));
}

// atan2(y, x) from that tangent, within 3e-5, and closer for small angles.
INLINE vf upper_angle(vf y, vf x, vf t) {
    const vf s = t * t;
    const vf small =
        t + t * s * ((-0.33143796F + 0.18315662F * s) + s * s * (-0.0882675F + 0.02194701F * s));
    const vf quarter = vf_select(vf_less(vf_abs(x), y), PI / 2 - small, small);
    return vf_select(vf_is_negative(x), PI - quarter, quarter);
}

enum { MOST_SEEN_CORNERS = 5 };

// Counter-clockwise around its normal. A lane with fewer corners repeats its first.
typedef struct seen_polygon {
    v3 corners[MOST_SEEN_CORNERS];
    vf height;      // of its plane, along that normal
    vm reaches_out; // has a corner beyond the radius
    int count;
} seen_polygon;

// Places on an edge's line count from the line's nearest point.
typedef struct seen_edge {
    v3 lever;              // across the point and the line, and as long as the line is far
    vf away_squared, away; // that length
    vf aside;              // the lever along the polygon's normal
    vf from, to;           // the edge's ends
    vf enter, leave;       // those of its part within the radius
    vf x, y, tangent;      // of the angle that this part spans
} seen_edge;

INLINE void find_line(seen_edge *e, v3 start, v3 end, v3 normal) {
    const v3 step = v3_sub(end, start);
    const vf length = vf_sqrt(v3_dot(step, step));
    const vf inverse = 1.0F / vf_max(length, vf_all(0x1p-60F));
    e->lever = v3_scale(v3_cross(start, step), inverse);
    e->aside = v3_dot(e->lever, normal);
    e->from = v3_dot(start, step) * inverse;
    e->to = e->from + length;
    e->away_squared = vf_max(v3_dot(e->lever, e->lever), vf_all(0x1p-80F));
}

INLINE void find_inner_part(seen_edge *e) {
    const vf half_chord = vf_sqrt(vf_max(1.0F - e->away_squared, vf_all(0)));
    e->away = vf_sqrt(e->away_squared);
    e->enter = vf_min(vf_max(e->from, -half_chord), half_chord);
    e->leave = vf_min(vf_max(e->to, -half_chord), half_chord);
    e->x = e->away_squared + e->enter * e->leave;
    e->y = e->away * (e->leave - e->enter);
    e->tangent = small_tangent(e->y, e->x);
}

// The angle of an edge's parts beyond the radius, seen from the plane's nearest point. It is the
// whole edge's less the inner part's: the phase of a complex product.
INLINE vf outer_arc(const seen_edge *e) {
    const vf aside = e->aside;
    const vf whole_x = aside * aside + e->from * e->to, whole_y = aside * (e->to - e->from);
    const vf inner_x = aside * aside + e->enter * e->leave, inner_y = aside * (e->leave - e->enter);
    const vf x = whole_x * inner_x + whole_y * inner_y;
    const vf y = vf_abs(whole_y * inner_x - whole_x * inner_y);
    const vf angle = upper_angle(y, x, small_tangent(y, x));
    return vf_select(vf_is_negative(aside), -angle, angle);
}

// An edge of no length adds exactly nothing.
INLINE v3 sum_edges(const seen_polygon *p, v3 normal, const seen_edge *e) {
    const vf height_squared = p->height * p->height, disc = 1.0F - height_squared;
    v3 sum = {0};
    vf along_normal = vf_all(0), arcs = vf_all(0);
    for (int i = 0; i < p->count; i++) {
        const vf inside = e[i].leave - e[i].enter;
        const vf faded = inside * (2.0F - e[i].x - inside * inside * (1.0F / 3));
        const vf angle = upper_angle(e[i].y, e[i].x, e[i].tangent);
        sum = v3_add(sum, v3_scale(e[i].lever, angle / e[i].away - faded));
        along_normal += e[i].aside * (faded - height_squared * inside);
    }
    if (vm_any(p->reaches_out)) {
        for (int i = 0; i < p->count; i++) arcs += outer_arc(&e[i]);
        along_normal += vf_where(p->reaches_out, disc * disc * arcs);
    }
    return v3_add(sum, v3_scale(normal, along_normal));
}

enum { MOST_SEEN_POLYGONS = 4 };

// They all have one unit normal. Each result is negated where the height is negative.
//
// An edge is one long chain of roots and divisions, which leaves the CPU idle. So each step is a
// short loop over the edges of all the polygons, and several turns of it run at once.
INLINE void hidden_by_polygons(const seen_polygon *polygons, size_t count, v3 normal, v3 *hidden) {
    seen_edge edges[MOST_SEEN_CORNERS * MOST_SEEN_POLYGONS], *end = edges;
    for (const seen_polygon *p = polygons; p < polygons + count; p++)
        for (int i = 0; i < p->count; i++)
            find_line(end++, p->corners[i], p->corners[i + 1 < p->count ? i + 1 : 0], normal);
    for (seen_edge *e = edges; e < end; e++) find_inner_part(e);
    const seen_edge *first = edges;
    for (size_t i = 0; i < count; first += polygons[i++].count)
        hidden[i] = sum_edges(&polygons[i], normal, first);
}

#endif
