// The weights of a triangle's vertices, as planes over the screen. They are cross products of the
// vertices' x, y and w, which hold on both sides of the eye, so neither perspective nor
// screen-linear attributes need the clipper's help.
#ifndef GB_PIPELINE_COMMON_WEIGHTS_H
#define GB_PIPELINE_COMMON_WEIGHTS_H

#include "pipeline/common/corners.h"
#include "pipeline/common/tile.h"

#include <float.h>

INLINE vf largest_component(v3 v) { return vf_max(vf_max(vf_abs(v.x), vf_abs(v.y)), vf_abs(v.z)); }

// As v3_unit, for vectors so long or short that their squares would leave a float's range.
INLINE v3 direction_of(v3 v) {
    return v3_unit(v3_scale(v, 1.0F / vf_max(largest_component(v), vf_all(FLT_MIN))));
}

// The first vertex and the two edges from it, as x w, y w and w, in pixels from the tile's centre.
// Edges keep more digits than vertices would.
typedef struct tile_triangle {
    v3 origin, edge[2];
} tile_triangle;

INLINE v3 to_tile(const gb_screen *screen, const gb_draw_state *draw, const gb_tile *tile,
                  v3 position, vf w) {
    const float half_x = (float)screen->viewport.width / 2;
    const float half_y = (float)screen->viewport.height / 2;
    vf clip[4];
    to_clip_space(draw, position, w, clip);
    return (v3){
        clip[GB_X] * half_x + clip[GB_W] * (half_x - ((float)tile->x + GB_TILE_SIDE / 2.0F)),
        clip[GB_W] * (half_y - ((float)tile->y + GB_TILE_SIDE / 2.0F)) - clip[GB_Y] * half_y,
        clip[GB_W]};
}

INLINE tile_triangle place_in_tile(const gb_screen *screen, const gb_draw_state *draw,
                                   const gb_tile *tile, const corner_set *set) {
    tile_triangle placed = {.origin = to_tile(screen, draw, tile, set->position[0], set->w[0])};
    UNROLL for (int k = 1; k < 3; k++) {
        placed.edge[k - 1] = to_tile(screen, draw, tile, v3_sub(set->position[k], set->position[0]),
                                     set->w[k] - set->w[0]);
    }
    return placed;
}

// Planes, as x, y and constant: the weights of the second and third vertex, and their divisor.
typedef struct basis {
    v3 second, third, divisor;
} basis;

INLINE basis flat_basis(void) {
    const v3 zero = {vf_all(0), vf_all(0), vf_all(0)};
    return (basis){zero, zero, {vf_all(0), vf_all(0), vf_all(1)}};
}

INLINE basis select_basis(vm mask, basis yes, basis no) {
    return (basis){v3_select(mask, yes.second, no.second), v3_select(mask, yes.third, no.third),
                   v3_select(mask, yes.divisor, no.divisor)};
}

typedef struct found_basis {
    basis planes; // scaled so that the divisor is positive on the triangle, and about 1 in the tile
    vm usable;    // the triangle is at least a thousandth of a pixel thick
    vm counter_clockwise;
} found_basis;

INLINE found_basis find_basis(v3 origin, v3 to_second, v3 to_third) {
    const float half_tile = GB_TILE_SIDE / 2.0F, steepest = 1024;
    const v3 second = v3_cross(to_third, origin), third = v3_cross(origin, to_second);
    const v3 divisor = v3_cross(to_second, to_third);
    const vm negative = vf_is_negative(v3_dot(origin, divisor)); // y is down
    const vf size = vf_abs(divisor.z) + (vf_abs(divisor.x) + vf_abs(divisor.y)) * half_tile;
    const vf slope = vf_abs(second.x) + vf_abs(second.y) + vf_abs(third.x) + vf_abs(third.y);
    const vf scale = vf_select(negative, vf_all(-1), vf_all(1)) / size;
    return (found_basis){
        {v3_scale(second, scale), v3_scale(third, scale), v3_scale(divisor, scale)},
        vf_less(slope, size * steepest) & vf_less(vf_all(FLT_MIN), size),
        negative};
}

// Lines, and triangles so thin that only snapping made them visible, have weights along their
// length alone: the shorter edge gives way to one at right angles. Points take their first vertex.
INLINE basis lengthwise_basis(const tile_triangle *placed) {
    const v3 first = v3_cross(placed->origin, placed->edge[0]),
             second = v3_cross(placed->origin, placed->edge[1]);
    const vm to_third =
        vf_less(vf_abs(first.x) + vf_abs(first.y), vf_abs(second.x) + vf_abs(second.y));
    const v3 line = v3_select(to_third, second, first);
    const v3 across =
        v3_scale(direction_of((v3){line.x, line.y, vf_all(0)}), vf_abs(placed->origin.z));
    const found_basis found =
        find_basis(placed->origin, v3_select(to_third, placed->edge[1], placed->edge[0]), across);
    const basis flat = flat_basis();
    const basis along = {v3_select(to_third, flat.second, found.planes.second),
                         v3_select(to_third, found.planes.second, flat.third),
                         found.planes.divisor};
    return select_basis(found.usable, along, flat);
}

INLINE found_basis perspective_basis(const tile_triangle *placed) {
    found_basis found = find_basis(placed->origin, placed->edge[0], placed->edge[1]);
    if (!vm_every(found.usable))
        found.planes = select_basis(found.usable, found.planes, lengthwise_basis(placed));
    return found;
}

// The weights of colours and texture coordinates. On the screen, each vertex weighs w times more.
INLINE basis attribute_basis(gb_interpolation interpolation, const tile_triangle *placed,
                             basis perspective) {
    if (interpolation == GB_INTERPOLATION_PERSPECTIVE) return perspective;
    if (interpolation == GB_INTERPOLATION_FLAT) return flat_basis();
    const vf w = placed->origin.z, w1 = placed->edge[0].z, w2 = placed->edge[1].z;
    const vf constant =
        perspective.divisor.z * w + perspective.second.z * w1 + perspective.third.z * w2;
    return (basis){v3_scale(perspective.second, w + w1),
                   v3_scale(perspective.third, w + w2),
                   {vf_all(0), vf_all(0), constant}};
}

INLINE v3 plane_of(const basis *weights, vf first, vf second, vf third) {
    return v3_add(
        v3_scale(weights->divisor, first),
        v3_add(v3_scale(weights->second, second - first), v3_scale(weights->third, third - first)));
}

// ---- Planes at a vector of points, in pixels from the tile's centre

INLINE vf plane_at(const vf plane[3], vf x, vf y) {
    return plane[0] * x + (plane[1] * y + plane[2]);
}

// Two values, and how they change for a pixel to the right and downward.
typedef struct pair_points {
    vf value[2], along_x[2], along_y[2];
} pair_points;

// For texture coordinates and vertex weights. The derivatives of a quotient of planes have a closed
// form, so no neighbouring pixel has to be shaded to find them.
INLINE pair_points pair_at(const vf planes[9], vf x, vf y) {
    const vf *divisor = planes + 6, inverse = 1.0F / plane_at(divisor, x, y);
    pair_points points;
    UNROLL for (int i = 0; i < 2; i++) {
        const vf *plane = planes + 3 * i, value = plane_at(plane, x, y) * inverse;
        points.value[i] = value;
        points.along_x[i] = (plane[0] - value * divisor[0]) * inverse;
        points.along_y[i] = (plane[1] - value * divisor[1]) * inverse;
    }
    return points;
}

#endif
