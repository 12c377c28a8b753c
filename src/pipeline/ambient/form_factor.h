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

// Each step below is taken for all edges before the next. One edge alone is a chain of roots and
// divisions that leaves the CPU idle.
#define EACH_EDGE UNROLL for (int i = 0; i < count; i++)

// atan2(y, x) for y >= 0, within 3e-5, and closer for small angles. It is 0 at the origin.
INLINE void upper_angles(const vf *y, const vf *x, int count, vf *angle) {
    vf t[4];
    EACH_EDGE
    t[i] = vf_min(y[i], vf_abs(x[i])) / vf_max(vf_max(y[i], vf_abs(x[i])), vf_all(FLT_MIN));
    EACH_EDGE {
        const vf s = t[i] * t[i];
        angle[i] =
            t[i] +
            t[i] * s * ((-0.33143796F + 0.18315662F * s) + s * s * (-0.0882675F + 0.02194701F * s));
    }
    EACH_EDGE {
        const vf quarter = vf_select(vf_less(vf_abs(x[i]), y[i]), PI / 2 - angle[i], angle[i]);
        angle[i] = vf_select(vf_is_negative(x[i]), PI - quarter, quarter);
    }
}

// Counter-clockwise around its normal. Where it is no quad, the last corner repeats the first.
typedef struct seen_polygon {
    v3 corners[4];
    v3 normal; // of length 1
    vf height; // of its plane, along that normal
    vm is_quad;
} seen_polygon;

// Places on an edge's line count from the line's nearest point.
typedef struct edge_line {
    v3 lever;              // across the point and the line, and as long as the line is far
    vf away_squared, away; // that length
    vf from, to;           // the edge's ends
    vf enter, leave;       // those of its part within the radius
} edge_line;

INLINE void measure_edges(const seen_polygon *p, int count, edge_line *e) {
    v3 step[4];
    vf length[4], inverse[4];
    EACH_EDGE {
        step[i] = v3_sub(p->corners[(i + 1) % 4], p->corners[i]);
        length[i] = vf_sqrt(v3_dot(step[i], step[i]));
    }
    EACH_EDGE inverse[i] = 1.0F / vf_max(length[i], vf_all(0x1p-60F));
    EACH_EDGE {
        e[i].lever = v3_cross(p->corners[i], step[i]);
        e[i].from = v3_dot(p->corners[i], step[i]);
    }
    EACH_EDGE {
        e[i].lever = v3_scale(e[i].lever, inverse[i]);
        e[i].from *= inverse[i];
        e[i].to = e[i].from + length[i];
        e[i].away_squared = vf_max(v3_dot(e[i].lever, e[i].lever), vf_all(0x1p-80F));
    }
    EACH_EDGE {
        e[i].away = vf_sqrt(e[i].away_squared);
        length[i] = vf_sqrt(vf_max(1.0F - e[i].away_squared, vf_all(0))); // now half the chord
    }
    EACH_EDGE {
        e[i].enter = vf_min(vf_max(e[i].from, -length[i]), length[i]);
        e[i].leave = vf_min(vf_max(e[i].to, -length[i]), length[i]);
    }
}

// The angle of the edges' parts beyond the radius, seen from the plane's nearest point. For each it
// is the whole edge's less the inner part's: the phase of a complex product.
INLINE vf sum_arcs(const edge_line *e, v3 normal, int count) {
    vf x[4], y[4], aside[4], angle[4], sum = vf_all(0);
    EACH_EDGE {
        aside[i] = v3_dot(e[i].lever, normal);
        const vf whole_x = aside[i] * aside[i] + e[i].from * e[i].to,
                 whole_y = aside[i] * (e[i].to - e[i].from);
        const vf inner_x = aside[i] * aside[i] + e[i].enter * e[i].leave,
                 inner_y = aside[i] * (e[i].leave - e[i].enter);
        x[i] = whole_x * inner_x + whole_y * inner_y;
        y[i] = vf_abs(whole_y * inner_x - whole_x * inner_y);
    }
    upper_angles(y, x, count, angle);
    EACH_EDGE sum += vf_select(vf_is_negative(aside[i]), -angle[i], angle[i]);
    return sum;
}

// An edge of no length adds exactly nothing.
INLINE v3 sum_edges(const seen_polygon *p, int count, vm reaches_out) {
    edge_line e[4];
    vf x[4], y[4], angle[4], along_normal = vf_all(0);
    measure_edges(p, count, e);
    EACH_EDGE {
        x[i] = e[i].away_squared + e[i].enter * e[i].leave;
        y[i] = e[i].away * (e[i].leave - e[i].enter);
    }
    upper_angles(y, x, count, angle);
    const vf height_squared = p->height * p->height, disc = 1.0F - height_squared;
    v3 sum = {0};
    EACH_EDGE {
        const vf inside = e[i].leave - e[i].enter,
                 faded = inside * (2.0F - x[i] - inside * inside * (1.0F / 3));
        sum = v3_add(sum, v3_scale(e[i].lever, angle[i] / e[i].away - faded));
        along_normal += v3_dot(e[i].lever, p->normal) * (faded - height_squared * inside);
    }
    if (vm_any(reaches_out))
        along_normal += vf_where(reaches_out, disc * disc * sum_arcs(e, p->normal, count));
    return v3_add(sum, v3_scale(p->normal, along_normal));
}

// Negated where the height is negative. `reaches_out` has the lanes with a corner beyond the
// radius.
INLINE v3 hidden_by_polygon(const seen_polygon *p, vm reaches_out) {
    return vm_any(p->is_quad) ? sum_edges(p, 4, reaches_out) : sum_edges(p, 3, reaches_out);
}

#endif
