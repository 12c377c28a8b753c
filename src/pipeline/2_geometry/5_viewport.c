// Projection and the viewport: divide by w, scale to pixels, and snap to the subpixel grid.
// From here on coordinates are integers, so every later decision about coverage is exact.
//
// The rule: X = (x / w + 1) W / 2 goes to the nearest step, ties to even, as if computed exactly.
// In doubles the product is exact and the quotient rounds far below a step, at any image size.
#include "pipeline/2_geometry/geometry.h"

// Only what the clip stage should have cut reaches the clamp.
INLINE vi snap(vf coordinate, vd w, int32_t side, int32_t direction, uint32_t bits) {
    const double centre = (side << bits) / 2.0, band = GB_WIDEST_BAND << bits;
    const vd offset = vd_div(vd_mul(vd_of_floats(coordinate), vd_all(direction * centre)), w);
    const vi steps = vi_round_doubles(vd_add(offset, vd_all(centre)), centre - band, centre + band);
    return vi_shift_up(steps, GB_SUBPIXEL_BITS - (int)bits);
}

INLINE screen_points to_screen(const gb_screen *screen, const vf position[4]) {
    const float deepest = 0x1p100F;
    const vd w = vd_of_floats(position[GB_W]);
    const uint32_t bits = screen->subpixel_bits;
    return (screen_points){snap(position[GB_X], w, screen->viewport.width, 1, bits),
                           snap(position[GB_Y], w, screen->viewport.height, -1, bits),
                           vf_clamp(position[GB_Z] / position[GB_W], -deepest, deepest)};
}

screen_points gb_to_screen(const gb_screen *screen, const vf position[4]) {
    return to_screen(screen, position);
}

INLINE void store_points(gb_points *points, uint32_t first, screen_points at) {
    vi_store(&points->x[first], at.x);
    vi_store(&points->y[first], at.y);
    vf_store(&points->depth[first], at.depth);
}

void gb_project(const gb_batch *batch, const gb_vertices *vertices, const gb_polygons *polygons,
                gb_points *restrict points) {
    const gb_screen *screen = batch->screen;
    const uint32_t count = batch->cluster->vertex_count;
    const bool is_filled = batch->draw->half_width == 0;
    vf position[4];
    for (uint32_t first = 0; first < count; first += LANES) {
        UNROLL for (int c = 0; c < 4; c++) position[c] = vf_load(&vertices->clip[c][first]);
        const screen_points at = to_screen(screen, position);
        if (SIDE_BY_SIDE && is_filled)
            vf_scatter4(&points->joined[first], sizeof points->joined[0],
                        (const vf[]){vf_of_bits(at.x), vf_of_bits(at.y), at.depth, at.depth});
        else
            store_points(points, first, at);
        if (is_filled)
            vi_store_bytes(&points->cells[first], (first_pixel_from(screen, at.x) & 15) |
                                                      (first_pixel_from(screen, at.y) & 15) << 4);
    }
    for (uint32_t first = 0; first < polygons->vertex_count; first += LANES) {
        UNROLL for (size_t c = 0; c < 4; c++) position[c] =
            vf_load(&polygons->clip[4 * (size_t)first + c * LANES]);
        store_points(points, GB_CLUSTER_VERTICES + first, to_screen(batch->screen, position));
    }
}
