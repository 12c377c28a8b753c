// Lines, points and wireframes. A segment is clipped as a segment, and then widened on the screen
// into a rectangle of two triangles, so the one rasterizer and its fill rule draw them too.
//
// The rule: a wireframe is made of the mesh's own edges, so it shows no cut and no diagonal.
#include "clip/lanes.h"
#include "pipeline/cull.h"

INLINE screen_points moved(screen_points point, vi x, vi y) {
    return (screen_points){point.x + x, point.y + y, point.depth};
}

// A point is a level line as long as it is wide.
INLINE void list_rectangles(const gb_batch *batch, screen_points from, screen_points to, vi number,
                            vm lanes) {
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
        (void)cull_and_list(batch, &triangle, lanes, false);
        triangle.corners[1] = moved(from, -x, -y);
    }
}

static void list_segments(const gb_batch *batch, vi from_corner, vi to_corner, vi number,
                          vm lanes) {
    const gb_draw_state *draw = batch->draw;
    const verdicts verdict = judge_outcodes(batch, (const vi[]){from_corner, to_corner, to_corner});
    lanes = lanes & ~verdict.rejected;
    if (!vm_any(lanes)) return;
    vf ends[2][GB_MAX_COMPONENTS] = {0};
    gather_vertex(&batch->worker->vertices, from_corner, draw->components, ends[0]);
    gather_vertex(&batch->worker->vertices, to_corner, draw->components, ends[1]);
    if (vm_any(lanes & verdict.crossing)) {
        for (uint32_t i = 0; i < draw->boundary_count; i++)
            lanes =
                lanes & ~cut_lane_segments(ends[0], ends[1], draw->boundaries[i], draw->components);
    }
    if (draw->cut_codes) lanes &= vf_is_positive(ends[0][GB_W]) & vf_is_positive(ends[1][GB_W]);
    screen_points from = to_screen(batch->pass, ends[0]), to = to_screen(batch->pass, ends[1]);
    from.depth *= draw->depth_bias;
    to.depth *= draw->depth_bias;
    list_rectangles(batch, from, to, number, lanes);
}

// The sign of the determinant of x, y and w gives the winding with no need to clip or project.
static vm is_clockwise(const gb_vertices *vertices, const vi corners[3]) {
    vd x[3], y[3], w[3], determinant = vd_all(0);
    for (int k = 0; k < 3; k++) {
        x[k] = vd_of_floats(vertex_float(vertices->clip[GB_X], corners[k]));
        y[k] = vd_of_floats(vertex_float(vertices->clip[GB_Y], corners[k]));
        w[k] = vd_of_floats(vertex_float(vertices->clip[GB_W], corners[k]));
    }
    for (int k = 0; k < 3; k++) {
        const int next = (k + 1) % 3, last = (k + 2) % 3;
        determinant =
            vd_add(determinant, vd_mul(w[k], vd_cross(x[next], y[last], y[next], x[last])));
    }
    return vf_is_negative(vf_of_doubles(determinant)) ^ is_reversed(corners[0]);
}

static void list_edges(const gb_batch *batch, const primitives *triangles) {
    const vi *corners = triangles->corners;
    const vm rejected = triangles->present & judge_outcodes(batch, corners).rejected;
    const vm front = is_front(batch->draw, is_clockwise(&batch->worker->vertices, corners));
    const vm culled = triangles->present & is_facing_culled(batch, front) & ~rejected;
    const vm drawn = triangles->present & ~(rejected | culled);
    count_fate(batch, gb_rejected_fate(batch->pass), rejected);
    count_fate(batch, GB_FATE_FACING_CULLED, culled);
    count_fate(batch, GB_FATE_RASTERIZED, drawn);
    for (int k = 0; k < 3; k++)
        list_segments(batch, corners[k], corners[(k + 1) % 3], triangles->number,
                      drawn & vi_has(corners[k], GB_CORNER_EDGE));
}

void gb_outline(const gb_batch *batch) {
    for (uint32_t first = 0; first < batch->cluster->primitive_count; first += LANES) {
        const primitives assembled = assemble(batch, first);
        if (batch->draw->mesh->corners == 3)
            list_edges(batch, &assembled);
        else
            list_segments(batch, assembled.corners[0], assembled.corners[1], assembled.number,
                          assembled.present);
    }
}
