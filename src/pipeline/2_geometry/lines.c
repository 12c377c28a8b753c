// Lines, points and wireframes. A segment is clipped as a segment, and then widened on the screen
// into a rectangle of two triangles, so the one rasterizer and its fill rule draw them too.
//
// The rule: a wireframe is made of the mesh's own edges, so it shows no cut and no diagonal.
#include "clip/lanes.h"
#include "pipeline/2_geometry/geometry.h"

INLINE screen_points moved(screen_points point, vi x, vi y) {
    return (screen_points){point.x + x, point.y + y, point.depth};
}

// A point is a level line as long as it is wide.
INLINE void list_rectangles(const gb_batch *batch, screen_points from, screen_points to, vi number,
                            vm lanes, gb_list_buffer *list) {
    const float half = batch->draw->half_width * GB_SUBPIXELS;
    if (batch->draw->mesh->corners == 1) {
        from.x -= vi_round(vf_all(half));
        to.x += vi_round(vf_all(half));
    }
    const vf along_x = vf_of(to.x - from.x), along_y = vf_of(to.y - from.y);
    const vf scale = half / vf_sqrt(vf_max(along_x * along_x + along_y * along_y, vf_all(1)));
    const vi x = vi_round(-along_y * scale), y = vi_round(along_x * scale);
    screen_triangles triangle = {.corners = {moved(from, x, y), moved(to, x, y), moved(to, -x, -y)},
                                 .number = number};
    for (int i = 0; i < 2; i++) {
        gb_list_faceless(batch, &triangle, vm_bits(lanes), list);
        triangle.corners[1] = moved(from, -x, -y);
    }
}

// From one corner of each primitive to the next.
static void list_segments(const gb_batch *batch, const gb_vertices *vertices, vi corners,
                          int corner, vi number, vm lanes, gb_list_buffer *list) {
    const gb_draw_state *draw = batch->draw;
    const vi from_vertex = corner_vertex(corners, corner),
             to_vertex = corner_vertex(corners, (corner + 1) % 3);
    const vi as_triangle = from_vertex | to_vertex << 8 | to_vertex << 16;
    const verdicts verdict = gb_judge_outcodes(draw, vertices, &as_triangle);
    lanes = lanes & ~verdict.rejected;
    if (!vm_any(lanes)) return;
    vf ends[2][GB_MAX_COMPONENTS] = {0};
    for (uint32_t c = 0; c < draw->components; c++) {
        ends[0][c] = vf_lookup64(vertices->clip[c], from_vertex);
        ends[1][c] = vf_lookup64(vertices->clip[c], to_vertex);
    }
    if (vm_any(lanes & verdict.crossing)) {
        for (uint32_t i = 0; i < draw->boundary_count; i++)
            lanes =
                lanes & ~cut_lane_segments(ends[0], ends[1], draw->boundaries[i], draw->components);
    }
    if (draw->cut_codes) lanes &= vf_is_positive(ends[0][GB_W]) & vf_is_positive(ends[1][GB_W]);
    screen_points from = gb_to_screen(batch->screen, ends[0]),
                  to = gb_to_screen(batch->screen, ends[1]);
    from.depth *= draw->depth_bias;
    to.depth *= draw->depth_bias;
    list_rectangles(batch, from, to, number, lanes, list);
}

// The sign of the determinant of x, y and w gives the winding with no need to clip or project.
static vm is_clockwise(const gb_vertices *vertices, vi corners) {
    vd x[3], y[3], w[3], determinant = vd_all(0);
    for (int k = 0; k < 3; k++) {
        x[k] = vd_of_floats(vf_lookup64(vertices->clip[GB_X], corner_vertex(corners, k)));
        y[k] = vd_of_floats(vf_lookup64(vertices->clip[GB_Y], corner_vertex(corners, k)));
        w[k] = vd_of_floats(vf_lookup64(vertices->clip[GB_W], corner_vertex(corners, k)));
    }
    for (int k = 0; k < 3; k++) {
        const int next = (k + 1) % 3, last = (k + 2) % 3;
        determinant =
            vd_add(determinant, vd_mul(w[k], vd_cross(x[next], y[last], y[next], x[last])));
    }
    return vf_is_negative(vf_of_doubles(determinant)) ^ is_reversed(corners);
}

static void list_edges(const gb_batch *batch, const gb_vertices *vertices, vi corners, vi number,
                       vm present, gb_list_buffer *list, gb_counts *counts) {
    const vm rejected = present & gb_judge_outcodes(batch->draw, vertices, &corners).rejected;
    const vm front = is_front(batch->draw, is_clockwise(vertices, corners));
    const vm culled = present & is_facing_culled(batch, front) & ~rejected;
    const vm drawn = present & ~(rejected | culled);
    count_fate(counts, gb_rejected_fate(batch->settings), rejected);
    count_fate(counts, GB_FATE_FACING_CULLED, culled);
    count_fate(counts, GB_FATE_RASTERIZED, drawn);
    for (int k = 0; k < 3; k++)
        list_segments(batch, vertices, corners, k, number,
                      drawn & vi_has(corners, GB_CORNER_EDGE << 8 * k), list);
}

void gb_outline(const gb_batch *batch, const gb_vertices *vertices, const gb_primitives *primitives,
                gb_list_buffer *list, gb_counts *counts) {
    for (uint32_t first = 0; first < primitives->count; first += LANES) {
        const vi corners = load_corners(primitives, first),
                 number = vi_load(&primitives->numbers[first]);
        const vm present = vm_first(primitives->count - first);
        if (batch->draw->mesh->corners == 3)
            list_edges(batch, vertices, corners, number, present, list, counts);
        else
            list_segments(batch, vertices, corners, 0, number, present, list);
    }
}
