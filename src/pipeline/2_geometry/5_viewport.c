// Projection and the viewport: divide by w, scale to pixels, and snap to the subpixel grid.
// From here on coordinates are integers, so every later decision about coverage is exact.
//
// The rule: X = (x / w + 1) W / 2 goes to the nearest step, ties to even, as if computed exactly.
// In doubles the product is exact and the quotient rounds far below a step, at any image size.
#include "pipeline/2_geometry/geometry.h"

// One axis of the viewport, in steps.
typedef struct axis {
    double scale, centre;
    double band; // only what the clip stage should have cut goes farther from the centre
} axis;

typedef struct viewport {
    axis x, y;
    int step_bits; // of a step, in subpixels
} viewport;

INLINE viewport viewport_of(const gb_screen *screen) {
    const uint32_t bits = screen->subpixel_bits;
    const double x = (screen->viewport.width << bits) / 2.0,
                 y = (screen->viewport.height << bits) / 2.0, band = GB_WIDEST_BAND << bits;
    return (viewport){{x, x, band}, {-y, y, band}, GB_SUBPIXEL_BITS - (int)bits};
}

// Steps from the centre, and depth.
typedef struct quotients {
    vd x, y;
    vf depth;
} quotients;

INLINE quotients divide(const viewport *view, const vf position[4]) {
    const vd w = vd_of_floats(position[GB_W]);
    return (quotients){vd_div(vd_mul(vd_of_floats(position[GB_X]), vd_all(view->x.scale)), w),
                       vd_div(vd_mul(vd_of_floats(position[GB_Y]), vd_all(view->y.scale)), w),
                       position[GB_Z] / position[GB_W]};
}

INLINE vi snap_along(axis along, vd offset) {
    return vi_round_doubles(vd_add(offset, vd_all(along.centre)), along.centre - along.band,
                            along.centre + along.band);
}

INLINE screen_points snap(const viewport *view, quotients at) {
    const float deepest = 0x1p100F;
    return (screen_points){vi_shift_up(snap_along(view->x, at.x), view->step_bits),
                           vi_shift_up(snap_along(view->y, at.y), view->step_bits),
                           vf_clamp(at.depth, -deepest, deepest)};
}

screen_points gb_to_screen(const gb_screen *screen, const vf position[4]) {
    const viewport view = viewport_of(screen);
    return snap(&view, divide(&view, position));
}

INLINE void store_points(gb_points *points, uint32_t first, screen_points at) {
    vi_store(&points->x[first], at.x);
    vi_store(&points->y[first], at.y);
    vf_store(&points->depth[first], at.depth);
}

INLINE quotients divide_vertices(const viewport *view, const gb_vertices *vertices,
                                 uint32_t first) {
    vf position[4];
    UNROLL for (int c = 0; c < 4; c++) position[c] = vf_load(&vertices->clip[c][first]);
    return divide(view, position);
}

// Divisions take long, so each vector's are begun before the one ahead of it is snapped.
static void project_vertices(const gb_batch *batch, const gb_vertices *vertices,
                             gb_points *restrict points) {
    const gb_screen *screen = batch->screen;
    const viewport view = viewport_of(screen);
    const uint32_t count = batch->cluster->vertex_count;
    const bool is_filled = batch->draw->half_width == 0;
    quotients next = divide_vertices(&view, vertices, 0);
    for (uint32_t first = 0; first < count; first += LANES) {
        const quotients own = next;
        if (first + LANES < count) next = divide_vertices(&view, vertices, first + LANES);
        const screen_points at = snap(&view, own);
        if (SIDE_BY_SIDE && is_filled)
            vf_scatter4(&points->joined[first], sizeof points->joined[0],
                        (const vf[]){vf_of_bits(at.x), vf_of_bits(at.y), at.depth, at.depth});
        else
            store_points(points, first, at);
        if (is_filled)
            vi_store_bytes(&points->cells[first], (first_pixel_from(screen, at.x) & 15) |
                                                      (first_pixel_from(screen, at.y) & 15) << 4);
    }
}

void gb_project(const gb_batch *batch, const gb_vertices *vertices, const gb_polygons *polygons,
                gb_points *restrict points) {
    project_vertices(batch, vertices, points);
    for (uint32_t first = 0; first < polygons->vertex_count; first += LANES) {
        vf position[4];
        UNROLL for (size_t c = 0; c < 4; c++) position[c] =
            vf_load(&polygons->clip[4 * (size_t)first + c * LANES]);
        store_points(points, GB_CLUSTER_VERTICES + first, gb_to_screen(batch->screen, position));
    }
}
