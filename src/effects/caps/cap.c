// From a plane to its cap: chords, loops, trapezoids, and a mesh of those.
//
// The rule: a cap's corners are not the clipper's, and snap on their own. So every piece reaches
// about one snapping step past its outline, and past the other planes, which leaves no crack.
#include "effects/caps/cap.h"

#include "base/error.h"
#include "effects/caps/steps.h"

enum { PIECE_CORNERS = 6, PIECE_TRIANGLES = PIECE_CORNERS - 2 };

// ---- The plane's own coordinates

// False for a plane with no normal.
static bool place_axes(gb_section_work *work, gb_plane plane) {
    const double largest = fmax(fmax(fabs(plane.a), fabs(plane.b)), fabs(plane.c));
    const gb_vec3 normal = {plane.a / largest, plane.b / largest, plane.c / largest};
    const gb_vec3 outward = gb_scale(gb_unit(normal), -1);
    const gb_vec3 other = {0, fabs(outward.y) < 0.75, !(fabs(outward.y) < 0.75)};
    work->axes[0] = gb_unit(gb_cross(other, outward));
    work->axes[1] = gb_cross(outward, work->axes[0]);
    work->axes[2] = outward;
    work->origin = gb_scale(outward, plane.d / largest / gb_length(normal));
    return isfinite(gb_length(work->origin));
}

static gb_area bounds_of(const gb_section_work *work) {
    const gb_spot *corners = work->corners.items;
    gb_area bounds = {corners[0], corners[0]};
    for (size_t i = 1; i < work->corners.count; i++) bounds = gb_area_with(bounds, corners[i]);
    return bounds;
}

// The mesh's origin is the section's centre, so that its floats keep their digits.
static void place_draw(const gb_section_work *work, gb_spot centre, gb_draw *draw) {
    const gb_vec3 *axes = work->axes;
    const gb_vec3 origin =
        gb_add(work->origin, gb_add(gb_scale(axes[0], centre.x), gb_scale(axes[1], centre.y)));
    gb_draw_defaults(draw, sizeof *draw);
    for (int i = 0; i < 4; i++) {
        const gb_vec3 column = i < 3 ? axes[i] : origin;
        draw->transform[i] = column.x;
        draw->transform[4 + i] = column.y;
        draw->transform[8 + i] = column.z;
    }
}

// The length in the plane of a pixel grows with w, and with the slant, which is taken at the
// centre. `rounding` is the length by which a float may misplace the cut surface.
static void find_overlap(const gb_screen *screen, const gb_view *view, const gb_draw *draw,
                         double rounding, double overlap[3]) {
    double x[4], y[4], w[4];
    gb_row_times(x, view->world_to_clip, draw->transform);
    gb_row_times(y, view->world_to_clip + 4, draw->transform);
    gb_row_times(w, view->world_to_clip + 12, draw->transform);
    const double pixels = fmin(gb_length(gb_vec3_of(x)) * screen->viewport.width,
                               gb_length(gb_vec3_of(y)) * screen->viewport.height) /
                          2;
    const gb_vec3 ray =
        gb_cross(gb_sub(gb_scale(gb_vec3_of(x), w[3]), gb_scale(gb_vec3_of(w), x[3])),
                 gb_sub(gb_scale(gb_vec3_of(y), w[3]), gb_scale(gb_vec3_of(w), y[3])));
    const double least_cosine = screen->subpixel_bits > 4 ? 0.125 : 1;
    const double step = 1.25 / (1U << screen->subpixel_bits);
    const double per_w = pixels > 0 ? step / pixels / fmax(fabs(gb_unit(ray).z), least_cosine) : 0;
    overlap[0] = per_w * w[0];
    overlap[1] = per_w * w[1];
    overlap[2] = per_w * w[3] + rounding;
}

// The draws' floats count from their own origins.
static double rounding_of(const gb_section_work *work, const gb_draw_table *draws,
                          const gb_draw *draw, gb_area bounds) {
    const gb_loop *loops = work->loops.items;
    const gb_vec3 zero = {0, 0, 0}, centre = gb_transform_point(draw->transform, zero);
    double farthest = 0;
    for (size_t i = 0; i < work->loops.count; i++) {
        gb_draw spare;
        const double *transform = gb_draw_in(draws, loops[i].draw, &spare)->transform;
        farthest = fmax(farthest, gb_length(gb_sub(gb_transform_point(transform, zero), centre)));
    }
    return 0x1p-22 * (farthest + bounds.high.x - bounds.low.x + bounds.high.y - bounds.low.y);
}

// ---- The mesh

typedef struct cap_arrays {
    float (*positions)[3], (*normals)[3], (*colors)[3];
    uint32_t *indices;
    uint8_t *edge_flags;
    gb_part *parts;
} cap_arrays;

// A trapezoid that has grown by a square is a hexagon. Its corners go counter-clockwise.
static void grow_piece(const gb_trapezoid *piece, gb_spot centre, const double overlap[3],
                       float corners[PIECE_CORNERS][3]) {
    const int rightmost = piece->right[1] > piece->right[0],
              leftmost = piece->left[1] < piece->left[0];
    const struct {
        int level, right, up;
    } from[PIECE_CORNERS] = {{0, 1, 0}, {rightmost, 1, !rightmost}, {1, 1, 1},
                             {1, 0, 1}, {leftmost, 0, !leftmost},   {0, 0, 0}};
    for (int i = 0; i < PIECE_CORNERS; i++) {
        const double x = (from[i].right ? piece->right : piece->left)[from[i].level] - centre.x;
        const double y = piece->y[from[i].level] - centre.y;
        const double reach = fmax(overlap[0] * x + overlap[1] * y + overlap[2], 0);
        gb_vec3_store_floats(corners[i], (gb_vec3){from[i].right ? x + reach : x - reach,
                                                   from[i].up ? y + reach : y - reach, 0});
    }
}

// Light alone would often give a cap the very colour of the surface beside it. So in studio a light
// solid gets a darker cap and a dark one a lighter, and the greyer it is, the more its cap turns
// to the colour of brick.
static void choose_color(const gb_frame *frame, const float solid[3], float cap[3]) {
    static const float brick[3] = {0.80F, 0.33F, 0.20F};
    const float most = fmaxf(fmaxf(solid[0], solid[1]), solid[2]);
    const float least = fminf(fminf(solid[0], solid[1]), solid[2]);
    const float greyness = 0.8F * fmaxf(1 - 4 * (most - least), 0);
    const bool is_light = 0.3F * solid[0] + 0.6F * solid[1] + 0.1F * solid[2] > 0.45F;
    for (int c = 0; c < 3; c++) {
        const float shifted = is_light ? 0.55F * solid[c] : 0.4F + 0.6F * solid[c];
        const float apart = rintf((shifted + (brick[c] - shifted) * greyness) * 255) / 255;
        cap[c] = frame->cap_color[3]                   ? (float)frame->cap_color[c] / 255
                 : frame->shading == GB_SHADING_STUDIO ? apart
                                                       : solid[c];
    }
}

// Returns the number of parts.
static uint32_t fill_arrays(const gb_section_work *work, gb_spot centre, const gb_cap_draw *cap,
                            const cap_arrays *arrays) {
    const gb_trapezoid *pieces = work->trapezoids.items;
    uint32_t *index = arrays->indices, parts = 0;
    for (uint32_t i = 0; i < work->trapezoids.count; i++) {
        const gb_loop *solid = pieces[i].solid;
        const uint32_t first = PIECE_CORNERS * i;
        grow_piece(&pieces[i], centre, cap->overlap, &arrays->positions[first]);
        for (uint32_t k = 0; k < PIECE_CORNERS; k++) {
            arrays->normals[first + k][2] = 1;
            choose_color(work->frame, solid->color, arrays->colors[first + k]);
        }
        for (uint32_t k = 2; k < PIECE_CORNERS; k++) {
            *index++ = first;
            *index++ = first + k - 1;
            *index++ = first + k;
        }
        if (!parts || arrays->parts[parts - 1].segment != solid->segment)
            arrays->parts[parts++] = (gb_part){PIECE_TRIANGLES * i, 0, solid->segment};
    }
    return parts;
}

static gb_status create_mesh(const gb_section_work *work, gb_spot centre, const gb_cap_draw *cap,
                             gb_mesh **mesh, gb_error *error) {
    const gb_allocator *allocator = work->allocator;
    const size_t pieces = work->trapezoids.count;
    if (pieces > GB_MAX_PRIMITIVES / PIECE_CORNERS)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_frame.cap needs too many triangles");
    const uint32_t corners = (uint32_t)pieces * PIECE_CORNERS;
    float(*vectors)[3] = gb_allocate_zeroed(allocator, corners, 3 * sizeof *vectors);
    cap_arrays arrays = {.indices =
                             gb_allocate(allocator, pieces * PIECE_TRIANGLES, 3 * sizeof(uint32_t)),
                         .edge_flags = gb_allocate_zeroed(allocator, pieces, PIECE_TRIANGLES),
                         .parts = gb_allocate(allocator, pieces, sizeof(gb_part))};
    gb_status status = GB_OK;
    if (vectors && arrays.indices && arrays.edge_flags && arrays.parts) {
        arrays.positions = vectors;
        arrays.normals = vectors + corners;
        arrays.colors = arrays.normals + corners;
        const gb_mesh_desc desc = {
            .size = sizeof desc,
            .positions = {.data = arrays.positions, .count = corners, .components = 3},
            .normals = {.data = arrays.normals, .count = corners, .components = 3},
            .colors = {.data = arrays.colors, .count = corners, .components = 3},
            .indices = arrays.indices,
            .index_count = pieces * PIECE_TRIANGLES * 3,
            .parts = arrays.parts,
            .part_count = fill_arrays(work, centre, cap, &arrays),
            .edge_flags = arrays.edge_flags,
            .threads = 1,
            .allocator = allocator};
        status = gb_mesh_create(&desc, mesh, error);
    } else {
        status = gb_out_of_memory(error);
    }
    void *const blocks[] = {vectors, arrays.indices, arrays.edge_flags, arrays.parts};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) gb_release(allocator, blocks[i]);
    return status;
}

// ---- The caps

// What is closed as it stands comes first, so that no bridge across a hole can spoil it.
static bool add_loops(gb_section_work *work, const gb_draw_state *draw) {
    const size_t first = work->loops.count;
    if (!gb_find_chords(work, draw)) return false;
    for (int holes = 0; holes < 2 && work->chords.count; holes++)
        if (!gb_weld_chords(work, holes) || !gb_find_loops(work, draw)) return false;
    gb_find_rooms(work, first);
    return true;
}

static bool find_trapezoids(gb_section_work *work, const gb_draw_table *draws) {
    for (uint32_t i = 0; i < draws->frame->draw_count; i++) {
        gb_draw_state draw;
        gb_prepare_draw(draws, i, &draw);
        if (!add_loops(work, &draw)) return false;
    }
    return !work->loops.count || gb_fill_loops(work);
}

static gb_status add_cap(gb_caps *caps, const gb_screen *screen, gb_draw_table *draws,
                         gb_section_work *work, gb_error *error) {
    if (!place_axes(work, draws->frame->clip_planes[work->plane])) return GB_OK;
    if (!find_trapezoids(work, draws)) return gb_out_of_memory(error);
    if (!work->trapezoids.count) return GB_OK;

    const gb_area bounds = bounds_of(work);
    const gb_spot centre = {(bounds.low.x + bounds.high.x) / 2, (bounds.low.y + bounds.high.y) / 2};
    gb_cap_draw cap = {.plane = work->plane};
    place_draw(work, centre, &cap.draw);
    find_overlap(screen, draws->view, &cap.draw, rounding_of(work, draws, &cap.draw, bounds),
                 cap.overlap);
    const gb_status status = create_mesh(work, centre, &cap, &caps->meshes[caps->count], error);
    if (status != GB_OK) return status;
    cap.draw.mesh = caps->meshes[caps->count++];
    return gb_draw_table_add_cap(draws, &cap, error);
}

gb_status gb_caps_add(gb_caps *caps, const gb_screen *screen, gb_draw_table *draws,
                      const gb_allocator *allocator, gb_error *error) {
    assert(!caps->count);
    gb_status status = GB_OK;
    for (uint32_t plane = 0; status == GB_OK && plane < draws->frame->clip_plane_count; plane++) {
        gb_section_work work = {.allocator = allocator, .frame = draws->frame, .plane = plane};
        status = add_cap(caps, screen, draws, &work, error);
        void *const blocks[] = {work.chords.items, work.corners.items, work.loops.items,
                                work.trapezoids.items};
        for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
            gb_release(allocator, blocks[i]);
    }
    return status;
}

void gb_caps_release(gb_caps *caps) {
    while (caps->count) gb_mesh_destroy(caps->meshes[--caps->count]);
}
