// The last culls, on snapped triangles: by facing, by having no area, and by a box that holds no
// sample. What survives is packed into the list that the rasterizer reads.
//
// The rule: the area is exact, and from the same integers as the edge functions. So a triangle is
// culled as small only if it would have covered nothing.
#ifndef GB_PIPELINE_CULL_H
#define GB_PIPELINE_CULL_H

#include "pipeline/assemble.h"

typedef struct screen_triangles {
    screen_points corners[3];
    vi number;
    vm reversed; // the corners go the other way round than the mesh has them
} screen_triangles;

typedef struct cull_result {
    vm facing_culled, listed;
} cull_result;

// Twice the signed area. It is positive for corners that go clockwise on the screen.
INLINE vf signed_area(const screen_points corners[3]) {
    return vf_of_doubles(
        vd_cross(vd_of_ints(corners[1].x - corners[0].x), vd_of_ints(corners[2].y - corners[0].y),
                 vd_of_ints(corners[1].y - corners[0].y), vd_of_ints(corners[2].x - corners[0].x)));
}

INLINE vm is_front(const gb_draw_state *draw, vm clockwise) {
    return clockwise ^ vm_if(!draw->front_is_clockwise);
}

// A cap is seen from either side.
INLINE vm is_facing_culled(const gb_batch *batch, vm front) {
    if (batch->pass->cull == GB_CULL_NONE || batch->draw->is_cap) return vm_none();
    return front ^ vm_if(batch->pass->cull == GB_CULL_BACK);
}

// The first and last pixel along one axis with a sample between the corners.
INLINE void sample_span(const gb_pass *pass, vi a, vi b, vi c, int32_t side, vi *first, vi *last) {
    const vi low = vi_min(vi_min(a, b), c), high = vi_max(vi_max(a, b), c);
    *first = vi_max((low + (GB_SUBPIXELS - 1 - pass->last_sample)) >> GB_SUBPIXEL_BITS, vi_all(0));
    *last = vi_min((high - pass->first_sample) >> GB_SUBPIXEL_BITS, vi_all(side - 1));
}

INLINE void list_triangles(gb_worker *worker, vm lanes, const screen_points corners[3],
                           vm clockwise, vi key, vi first_pixel, vi last_pixel) {
    const uint32_t end = worker->listed;
    worker->listed += vm_count(lanes);
    UNROLL for (int k = 0; k < 3; k++) {
        const screen_points own = corners[k], other = corners[(3 - k) % 3];
        vi_store_packed(&worker->rows[GB_ROW_X + k][end], lanes,
                        vi_select(clockwise, own.x, other.x));
        vi_store_packed(&worker->rows[GB_ROW_Y + k][end], lanes,
                        vi_select(clockwise, own.y, other.y));
        vi_store_packed(&worker->rows[GB_ROW_DEPTH + k][end], lanes,
                        vi_of_bits(vf_select(clockwise, own.depth, other.depth)));
    }
    vi_store_packed(&worker->rows[GB_ROW_KEY][end], lanes, key);
    vi_store_packed(&worker->rows[GB_ROW_FIRST_PIXEL][end], lanes, first_pixel);
    vi_store_packed(&worker->rows[GB_ROW_LAST_PIXEL][end], lanes, last_pixel);
}

// The rectangles of lines and points have no back: `has_faces` is false for them.
INLINE cull_result cull_and_list(const gb_batch *batch, const screen_triangles *triangles, vm lanes,
                                 bool has_faces) {
    const gb_pass *pass = batch->pass;
    const screen_points *corners = triangles->corners;
    const vf area = signed_area(corners);
    const vm clockwise = vf_is_positive(area), has_area = clockwise | vf_is_negative(area);
    const vm front = has_faces ? is_front(batch->draw, clockwise ^ triangles->reversed) : vm_all();
    cull_result result = {vm_none(), vm_none()};
    if (has_faces) result.facing_culled = lanes & has_area & is_facing_culled(batch, front);

    vi left, right, top, bottom;
    sample_span(pass, corners[0].x, corners[1].x, corners[2].x, pass->viewport.width, &left,
                &right);
    sample_span(pass, corners[0].y, corners[1].y, corners[2].y, pass->viewport.height, &top,
                &bottom);
    const vm may_cover = has_area & ~vi_is_negative((right - left) | (bottom - top));
    result.listed = lanes & ~result.facing_culled;
    if (gb_stage_is_on(pass, GB_STAGE_SMALL_CULL)) result.listed &= may_cover;
    if (!vm_any(result.listed)) return result;

    const vi key = triangles->number | vi_where(front, vi_all(GB_KEY_FRONT));
    const vi first_pixel = vi_select(may_cover, left | vi_shift_up(top, 16), vi_all(GB_NO_PIXEL));
    list_triangles(batch->worker, result.listed, corners, clockwise, key, first_pixel,
                   right | vi_shift_up(bottom, 16));
    return result;
}

INLINE void count_culls(const gb_batch *batch, vm lanes, cull_result result) {
    count_fate(batch, GB_FATE_RASTERIZED, result.listed);
    count_fate(batch, GB_FATE_FACING_CULLED, result.facing_culled & ~result.listed);
    count_fate(batch, GB_FATE_SMALL_CULLED, lanes & ~(result.facing_culled | result.listed));
}

#endif
