// The face cull: the sign of a triangle's area on the screen tells which of its sides shows, and
// those that show the unwanted one are dropped. So are those with no area, or no sample in their
// box. What survives is turned to go clockwise, and packed into the list that the rasterizer reads.
//
// The rule: the area is exact, and from the same integers as the edge functions. So a triangle is
// culled as small only if it would have covered nothing.
#include "pipeline/2_geometry/geometry.h"
#include "pipeline/common/recess.h"

// ---- One vector of triangles

// What holds for all the triangles of a batch, spread over the lanes once.
typedef struct face_rules {
    vm clockwise_is_back, culls_front, culls_back, lists_small;
    vi to_first_pixel; // what first_pixel_from adds
    vi first_sample, last_column, last_row;
} face_rules;

INLINE face_rules rules_of(const gb_batch *batch) {
    const gb_screen *screen = batch->screen;
    const gb_cull cull = gb_cull_of(batch->settings, batch->draw, batch->cluster);
    return (face_rules){.clockwise_is_back = vm_if(!batch->draw->front_is_clockwise),
                        .culls_front = vm_if(cull == GB_CULL_FRONT),
                        .culls_back = vm_if(cull == GB_CULL_BACK),
                        .lists_small = vm_if(!gb_stage_is_on(batch->settings, GB_STAGE_SMALL_CULL)),
                        .to_first_pixel = vi_all(GB_SUBPIXELS - 1 - screen->last_sample),
                        .last_column = vi_all(screen->viewport.width - 1),
                        .last_row = vi_all(screen->viewport.height - 1),
                        .first_sample = vi_all(screen->first_sample)};
}

// Twice the signed area. It is positive for corners that go clockwise on the screen.
INLINE vf signed_area(const screen_points corners[3]) {
    return vf_of_doubles(
        vd_cross(vd_of_ints(corners[1].x - corners[0].x), vd_of_ints(corners[2].y - corners[0].y),
                 vd_of_ints(corners[1].y - corners[0].y), vd_of_ints(corners[2].x - corners[0].x)));
}

// A number with that sign. For triangles under 128 pixels across, the area itself fits 32 bits.
INLINE vi area_sign(const screen_points corners[3], vi extents) {
    const int32_t widest = 1 << 15;
    if (vm_every(vi_less(extents, vi_all(widest))))
        return (corners[1].x - corners[0].x) * (corners[2].y - corners[0].y) -
               (corners[1].y - corners[0].y) * (corners[2].x - corners[0].x);
    return vi_round(vf_clamp(signed_area(corners), -1, 1));
}

// Along one axis: the first and last pixel with a sample between the corners, and how many
// subpixels those are apart.
typedef struct span {
    vi first, last, extent;
} span;

INLINE span span_of(const face_rules *rules, vi a, vi b, vi c, vi last_pixel) {
    const vi low = vi_min(vi_min(a, b), c), high = vi_max(vi_max(a, b), c);
    return (span){vi_max((low + rules->to_first_pixel) >> GB_SUBPIXEL_BITS, vi_all(0)),
                  vi_min((high - rules->first_sample) >> GB_SUBPIXEL_BITS, last_pixel), high - low};
}

// Of a fine cluster's triangles, most have one sample in their box, and most of those miss it. That
// sample splits the area in three, and is outside if the parts differ in sign.
INLINE vi area_around_sample(const face_rules *rules, const screen_points corners[3], span x,
                             span y, vm *misses) {
    const vi sample_x = (x.first << GB_SUBPIXEL_BITS) + rules->first_sample;
    const vi sample_y = (y.first << GB_SUBPIXEL_BITS) + rules->first_sample;
    vi parts[3];
    UNROLL for (int k = 0; k < 3; k++) {
        const screen_points from = corners[k], to = corners[(k + 1) % 3];
        parts[k] =
            (from.x - sample_x) * (to.y - sample_y) - (from.y - sample_y) * (to.x - sample_x);
    }
    *misses = vi_is_zero((x.last - x.first) | (y.last - y.first)) &
              vi_is_negative(parts[0] | parts[1] | parts[2]) &
              vi_less(vi_all(0), vi_max(vi_max(parts[0], parts[1]), parts[2]));
    return parts[0] + parts[1] + parts[2];
}

INLINE void list_triangles(int32_t *end, vm lanes, const screen_points corners[3], vm clockwise,
                           vi key, vi first_pixel, vi last_pixel) {
    const size_t row = GB_LONGEST_LIST;
    UNROLL for (size_t k = 0; k < 3; k++) {
        screen_points at = corners[k];
        const screen_points other = corners[(3 - k) % 3];
        if (k)
            at = (screen_points){vi_select(clockwise, at.x, other.x),
                                 vi_select(clockwise, at.y, other.y),
                                 vf_select(clockwise, at.depth, other.depth)};
        vi_store_packed(end + (GB_ROW_X + k) * row, lanes, at.x);
        vi_store_packed(end + (GB_ROW_Y + k) * row, lanes, at.y);
        vi_store_packed(end + (GB_ROW_DEPTH + k) * row, lanes, vi_of_bits(at.depth));
    }
    vi_store_packed(end + GB_ROW_KEY * row, lanes, key);
    vi_store_packed(end + GB_ROW_FIRST_PIXEL * row, lanes, first_pixel);
    vi_store_packed(end + GB_ROW_LAST_PIXEL * row, lanes, last_pixel);
}

typedef struct cull_result {
    vm facing_culled, listed;
} cull_result;

typedef enum triangle_kind {
    ANY_TRIANGLES,
    FINE_TRIANGLES,    // those that gb_cull_small has seen
    FACELESS_TRIANGLES // the rectangles of lines and points, which have no back
} triangle_kind;

// Adds what survives to the `*count` triangles of the list.
INLINE cull_result cull_and_list(const face_rules *rules, const screen_triangles *triangles,
                                 vm lanes, triangle_kind kind, gb_list_buffer *list,
                                 uint32_t *count) {
    const bool has_faces = kind != FACELESS_TRIANGLES;
    const screen_points *at = triangles->corners;
    const span x = span_of(rules, at[0].x, at[1].x, at[2].x, rules->last_column);
    const span y = span_of(rules, at[0].y, at[1].y, at[2].y, rules->last_row);
    vm misses = vm_none();
    const vi area = kind == FINE_TRIANGLES ? area_around_sample(rules, at, x, y, &misses)
                                           : area_sign(at, x.extent | y.extent);
    const vm clockwise = vi_less(vi_all(0), area), flat = vi_is_zero(area);
    const vm front =
        has_faces ? clockwise ^ triangles->reversed ^ rules->clockwise_is_back : vm_all();
    const vm unwanted = (rules->culls_front & front) | (rules->culls_back & ~front);
    const vm small = flat | misses | vi_is_negative((x.last - x.first) | (y.last - y.first));

    cull_result result = {.facing_culled = has_faces ? lanes & unwanted & ~flat : vm_none()};
    const vm dropped = result.facing_culled | (small & ~rules->lists_small);
    result.listed = lanes & ~dropped;
    if (LANES <= 4 && !vm_any(result.listed)) return result;
    assert(*count + LANES <= GB_LONGEST_LIST);
    list_triangles(&list->rows[*count], result.listed, at, clockwise,
                   triangles->number | vi_where(front, vi_all(GB_KEY_FRONT)),
                   vi_select(small, vi_all(GB_NO_PIXEL), x.first | vi_shift_up(y.first, 16)),
                   x.last | vi_shift_up(y.last, 16));
    *count += vm_count(result.listed);
    return result;
}

static void count_culls(gb_counts *counts, uint32_t all, uint32_t facing_culled, uint32_t listed) {
    counts->fates[GB_FATE_RASTERIZED] += listed;
    counts->fates[GB_FATE_FACING_CULLED] += facing_culled;
    counts->fates[GB_FATE_SMALL_CULLED] += all - facing_culled - listed;
}

// Sets back the list's triangles from `first` on, where their material asks for it. The slope of a
// sliver is mostly the snap's doing, and is not believed.
static void recess_triangles(const gb_batch *batch, uint32_t first, gb_list_buffer *list) {
    const gb_triangle_list all = gb_list_in(list, 0);
    for (; first < all.count; first += LANES) {
        screen_points corners[3];
        load_corner_rows(all, first, corners);
        const screen_points a = corners[0], b = corners[1], c = corners[2];
        const vf rise[2] = {b.depth - a.depth, c.depth - a.depth};
        const vf along_x = rise[0] * vf_of(c.y - a.y) - rise[1] * vf_of(b.y - a.y);
        const vf along_y = rise[1] * vf_of(b.x - a.x) - rise[0] * vf_of(c.x - a.x);
        const vf area = vf_max(vf_abs(signed_area(corners)), vf_all(1));
        const vf farthest = vf_min(vf_min(a.depth, b.depth), c.depth);
        const vf range = vf_max(vf_max(a.depth, b.depth), c.depth) - farthest;
        const vf slope =
            vf_min((vf_abs(along_x) + vf_abs(along_y)) / area, range / 2.0F) * (float)GB_SUBPIXELS;
        const vm front = vi_is_negative(load_row(all, GB_ROW_KEY, first));
        for (size_t k = 0; k < 3; k++)
            vf_store(&list->rows[(GB_ROW_DEPTH + k) * GB_LONGEST_LIST + first],
                     recessed(batch, front, slope, farthest, corners[k].depth));
    }
}

// ---- Whole triangles

INLINE screen_points find_corner(const gb_points *points, vi vertex) {
    if (!SIDE_BY_SIDE)
        return (screen_points){vi_lookup64(points->x, vertex), vi_lookup64(points->y, vertex),
                               vf_lookup64(points->depth, vertex)};
    vf columns[4];
    vf_gather4(points->joined, vertex * (int32_t)sizeof points->joined[0], 1, columns);
    return (screen_points){vi_of_bits(columns[0]), vi_of_bits(columns[1]), columns[2]};
}

INLINE void cull_faces(const gb_batch *batch, const gb_points *points,
                       const gb_primitives *triangles, triangle_kind kind,
                       gb_list_buffer *restrict list, gb_counts *restrict counts) {
    const face_rules rules = rules_of(batch);
    const uint32_t all = triangles->count, start = list->count;
    uint32_t count = start, facing_culled = 0;
    for (uint32_t first = 0; first < all; first += LANES) {
        const vm lanes = vm_first(all - first);
        const vi corners = load_corners(triangles, first);
        const screen_triangles set = {{find_corner(points, corner_vertex(corners, 0)),
                                       find_corner(points, corner_vertex(corners, 1)),
                                       find_corner(points, corner_vertex(corners, 2))},
                                      vi_load(&triangles->numbers[first]),
                                      is_reversed(corners)};
        facing_culled +=
            vm_count(cull_and_list(&rules, &set, lanes, kind, list, &count).facing_culled);
    }
    list->count = count;
    count_culls(counts, all, facing_culled, count - start);
    if (gb_is_recessed(batch)) recess_triangles(batch, start, list);
}

void gb_cull_faces(const gb_batch *batch, const gb_points *points, const gb_primitives *triangles,
                   bool fine, gb_list_buffer *list, gb_counts *counts) {
    if (fine)
        cull_faces(batch, points, triangles, FINE_TRIANGLES, list, counts);
    else
        cull_faces(batch, points, triangles, ANY_TRIANGLES, list, counts);
}

void gb_list_faceless(const gb_batch *batch, const screen_triangles *triangles, uint32_t lanes,
                      gb_list_buffer *list) {
    const face_rules rules = rules_of(batch);
    (void)cull_and_list(&rules, triangles, vm_of_bits(lanes), FACELESS_TRIANGLES, list,
                        &list->count);
}

// ---- The clipper's polygons

INLINE vm same_place(screen_points a, screen_points b) {
    return vi_is_zero((a.x ^ b.x) | (a.y ^ b.y));
}

// Fans each polygon from its first vertex. The triangle's fate is that of its luckiest piece.
static cull_result list_fans(const face_rules *rules, const gb_points *points, uint32_t at,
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
        const cull_result result =
            cull_and_list(rules, piece, distinct, ANY_TRIANGLES, list, &list->count);
        any.facing_culled |= result.facing_culled;
        any.listed |= result.listed;
    }
    any.listed |= rules->lists_small & alive & ~any.facing_culled;
    return any;
}

void gb_cull_pieces(const gb_batch *batch, const gb_points *points, const gb_primitives *crossing,
                    const gb_polygons *polygons, gb_list_buffer *list, gb_counts *counts) {
    const face_rules rules = rules_of(batch);
    const uint32_t start = list->count;
    for (uint32_t first = 0, at = GB_CLUSTER_VERTICES; first < crossing->count; first += LANES) {
        const uint32_t slots = polygons->slots[first / LANES];
        const vm alive = vm_of_bits(polygons->alive[first / LANES]);
        screen_triangles piece;
        piece.number = vi_load(&crossing->numbers[first]);
        piece.reversed = is_reversed(vi_load(&crossing->corners[first]));
        const cull_result any = list_fans(&rules, points, at, slots, alive, &piece, list);
        count_culls(counts, vm_count(alive), vm_count(any.facing_culled & ~any.listed),
                    vm_count(any.listed));
        at += slots * LANES;
    }
    if (gb_is_recessed(batch)) recess_triangles(batch, start, list);
}
