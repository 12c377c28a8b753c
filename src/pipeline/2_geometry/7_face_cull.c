// The face cull: the sign of a triangle's area on the screen tells which of its sides shows, and
// those that show the unwanted one are dropped. So are those with no area, or no sample in their
// box. What survives is turned to go clockwise, and packed into the list that the rasterizer reads.
//
// The rule: the area is exact, and from the same integers as the edge functions. So a triangle is
// culled as small only if it would have covered nothing.
#include "pipeline/2_geometry/geometry.h"
#include "pipeline/common/recess.h"

typedef struct cull_result {
    vm facing_culled, listed;
} cull_result;

// Twice the signed area. It is positive for corners that go clockwise on the screen.
INLINE vf signed_area(const screen_points corners[3]) {
    return vf_of_doubles(
        vd_cross(vd_of_ints(corners[1].x - corners[0].x), vd_of_ints(corners[2].y - corners[0].y),
                 vd_of_ints(corners[1].y - corners[0].y), vd_of_ints(corners[2].x - corners[0].x)));
}

// The first and last pixel along one axis with a sample between the corners.
INLINE void sample_span(const gb_screen *screen, vi a, vi b, vi c, int32_t side, vi *first,
                        vi *last) {
    *first = vi_max(first_pixel_from(screen, vi_min(vi_min(a, b), c)), vi_all(0));
    *last = vi_min(last_pixel_to(screen, vi_max(vi_max(a, b), c)), vi_all(side - 1));
}

INLINE void list_triangles(gb_list_buffer *list, vm lanes, const screen_points corners[3],
                           vm clockwise, vi key, vi first_pixel, vi last_pixel) {
    assert(list->count + LANES <= GB_LONGEST_LIST);
    int32_t *end = &list->rows[list->count];
    const size_t row = GB_LONGEST_LIST;
    list->count += vm_count(lanes);
    UNROLL for (size_t k = 0; k < 3; k++) {
        const screen_points own = corners[k], other = corners[(3 - k) % 3];
        vi_store_packed(end + (GB_ROW_X + k) * row, lanes, vi_select(clockwise, own.x, other.x));
        vi_store_packed(end + (GB_ROW_Y + k) * row, lanes, vi_select(clockwise, own.y, other.y));
        vi_store_packed(end + (GB_ROW_DEPTH + k) * row, lanes,
                        vi_of_bits(vf_select(clockwise, own.depth, other.depth)));
    }
    vi_store_packed(end + GB_ROW_KEY * row, lanes, key);
    vi_store_packed(end + GB_ROW_FIRST_PIXEL * row, lanes, first_pixel);
    vi_store_packed(end + GB_ROW_LAST_PIXEL * row, lanes, last_pixel);
}

// The slope of a sliver is mostly the snap's doing, and is not believed.
static void recess_corners(const gb_batch *batch, vm front, screen_points corners[3]) {
    const screen_points a = corners[0], b = corners[1], c = corners[2];
    const vf rise[2] = {b.depth - a.depth, c.depth - a.depth};
    const vf along_x = rise[0] * vf_of(c.y - a.y) - rise[1] * vf_of(b.y - a.y);
    const vf along_y = rise[1] * vf_of(b.x - a.x) - rise[0] * vf_of(c.x - a.x);
    const vf area = vf_max(vf_abs(signed_area(corners)), vf_all(1));
    const vf farthest = vf_min(vf_min(a.depth, b.depth), c.depth);
    const vf range = vf_max(vf_max(a.depth, b.depth), c.depth) - farthest;
    const vf slope =
        vf_min((vf_abs(along_x) + vf_abs(along_y)) / area, range / 2.0F) * (float)GB_SUBPIXELS;
    for (int k = 0; k < 3; k++)
        corners[k].depth = recessed(batch, front, slope, farthest, corners[k].depth);
}

// The rectangles of lines and points have no back: `has_faces` is false for them.
INLINE cull_result cull_and_list(const gb_batch *batch, const screen_triangles *triangles, vm lanes,
                                 bool has_faces, gb_list_buffer *list) {
    const gb_screen *screen = batch->screen;
    const screen_points *corners = triangles->corners;
    const vf area = signed_area(corners);
    const vm clockwise = vf_is_positive(area), has_area = clockwise | vf_is_negative(area);
    const vm front = has_faces ? is_front(batch->draw, clockwise ^ triangles->reversed) : vm_all();
    cull_result result = {vm_none(), vm_none()};
    if (has_faces) result.facing_culled = lanes & has_area & is_facing_culled(batch, front);

    vi left, right, top, bottom;
    sample_span(screen, corners[0].x, corners[1].x, corners[2].x, screen->viewport.width, &left,
                &right);
    sample_span(screen, corners[0].y, corners[1].y, corners[2].y, screen->viewport.height, &top,
                &bottom);
    const vm may_cover = has_area & ~vi_is_negative((right - left) | (bottom - top));
    result.listed = lanes & ~result.facing_culled;
    if (gb_stage_is_on(batch->settings, GB_STAGE_SMALL_CULL)) result.listed &= may_cover;
    if (!vm_any(result.listed)) return result;

    screen_points set_back[3];
    if (has_faces && gb_is_recessed(batch)) {
        memcpy(set_back, corners, sizeof set_back);
        recess_corners(batch, front, set_back);
        corners = set_back;
    }
    const vi key = triangles->number | vi_where(front, vi_all(GB_KEY_FRONT));
    const vi first_pixel = vi_select(may_cover, left | vi_shift_up(top, 16), vi_all(GB_NO_PIXEL));
    list_triangles(list, result.listed, corners, clockwise, key, first_pixel,
                   right | vi_shift_up(bottom, 16));
    return result;
}

INLINE void count_culls(gb_counts *counts, vm lanes, cull_result result) {
    count_fate(counts, GB_FATE_RASTERIZED, result.listed);
    count_fate(counts, GB_FATE_FACING_CULLED, result.facing_culled & ~result.listed);
    count_fate(counts, GB_FATE_SMALL_CULLED, lanes & ~(result.facing_culled | result.listed));
}

INLINE screen_points find_corner(const gb_points *points, vi vertex) {
    if (!SIDE_BY_SIDE)
        return (screen_points){vi_lookup64(points->x, vertex), vi_lookup64(points->y, vertex),
                               vf_lookup64(points->depth, vertex)};
    vf columns[4];
    vf_gather4(points->joined, vertex * (int32_t)sizeof points->joined[0], 1, columns);
    return (screen_points){vi_of_bits(columns[0]), vi_of_bits(columns[1]), columns[2]};
}

void gb_cull_faces(const gb_batch *batch, const gb_points *points, const gb_primitives *triangles,
                   gb_list_buffer *restrict list, gb_counts *restrict counts) {
    for (uint32_t first = 0; first < triangles->count; first += LANES) {
        const vi corners = load_corners(triangles, first);
        screen_triangles set = {.number = vi_load(&triangles->numbers[first]),
                                .reversed = is_reversed(corners)};
        UNROLL for (int k = 0; k < 3; k++) {
            set.corners[k] = find_corner(points, corner_vertex(corners, k));
        }
        const vm lanes = vm_first(triangles->count - first);
        count_culls(counts, lanes, cull_and_list(batch, &set, lanes, true, list));
    }
}

void gb_list_faceless(const gb_batch *batch, const screen_triangles *triangles, uint32_t lanes,
                      gb_list_buffer *list) {
    (void)cull_and_list(batch, triangles, vm_of_bits(lanes), false, list);
}

// ---- The clipper's polygons

INLINE vm same_place(screen_points a, screen_points b) {
    return vi_is_zero((a.x ^ b.x) | (a.y ^ b.y));
}

// Fans each polygon from its first vertex. The triangle's fate is that of its luckiest piece.
static cull_result list_fans(const gb_batch *batch, const gb_points *points, uint32_t at,
                             uint32_t slots, vm alive, screen_triangles *piece,
                             gb_list_buffer *list) {
    screen_points *corners = piece->corners;
    cull_result any = {vm_none(), vm_none()};
    for (uint32_t slot = 0; slot < slots; slot++, at += LANES) {
        if (slot > 2) corners[1] = corners[2];
        corners[slot < 2 ? slot : 2] = (screen_points){
            vi_load(&points->x[at]), vi_load(&points->y[at]), vf_load(&points->depth[at])};
        if (slot < 2) continue;
        const vm distinct = alive & ~same_place(corners[1], corners[2]);
        if (!vm_any(distinct)) continue;
        const cull_result result = cull_and_list(batch, piece, distinct, true, list);
        any.facing_culled |= result.facing_culled;
        any.listed |= result.listed;
    }
    if (!gb_stage_is_on(batch->settings, GB_STAGE_SMALL_CULL))
        any.listed |= alive & ~any.facing_culled;
    return any;
}

void gb_cull_pieces(const gb_batch *batch, const gb_points *points, const gb_primitives *crossing,
                    const gb_polygons *polygons, gb_list_buffer *list, gb_counts *counts) {
    for (uint32_t first = 0, at = GB_CLUSTER_VERTICES; first < crossing->count; first += LANES) {
        const uint32_t slots = polygons->slots[first / LANES];
        const vm alive = vm_of_bits(polygons->alive[first / LANES]);
        screen_triangles piece = {.number = vi_load(&crossing->numbers[first]),
                                  .reversed = is_reversed(vi_load(&crossing->corners[first]))};
        count_culls(counts, alive, list_fans(batch, points, at, slots, alive, &piece, list));
        at += slots * LANES;
    }
}
