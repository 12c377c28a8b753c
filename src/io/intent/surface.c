#include "io/intent/surface.h"

#include <float.h>

static size_t cost_of_copy(const gb_built_shape *built) {
    enum { OVERHEAD = 8 };
    return OVERHEAD + (size_t)gb_value_count(&built->shape, GB_POSITION) +
           built->primitives[GB_FACE].count + built->primitives[GB_POLYLINE].count;
}

// The first copy of each shape, and further ones while they are cheap: a sign may hang on many
// walls. Copies of a single shape could not be told apart by their looks.
static bool list_pieces(gb_builder *builder, gb_surface *surface, bool *is_listed) {
    size_t allowance = builder->shapes.count > 1 ? 1 << 16 : 0;
    for (size_t i = 0; i < builder->placements.count; i++) {
        const gb_placement *copy = &builder->placements.items[i];
        const size_t cost =
            is_listed[copy->shape] ? cost_of_copy(&builder->shapes.items[copy->shape]) : 0;
        if (cost > allowance) continue;
        allowance -= cost;
        is_listed[copy->shape] = true;
        gb_piece piece = {.built = &builder->shapes.items[copy->shape], .first = surface->count};
        const uint32_t vertices = gb_value_count(&piece.built->shape, GB_POSITION);
        if (vertices > INT32_MAX - surface->vertex_count) break;
        gb_site_to_world(builder, copy->site, copy->transform, piece.transform);
        for (size_t row = 0; row < 3; row++)
            piece.transform[4 * row + 3] =
                gb_row_at(piece.transform + 4 * row, gb_vec3_of(piece.built->origin));
        if (!gb_array_push(builder->loader->allocator, &surface->pieces, piece)) return false;
        surface->count += piece.built->primitives[GB_FACE].count;
        surface->vertex_count += vertices;
    }
    return true;
}

static bool list_stretches(const gb_allocator *allocator, gb_surface *surface) {
    for (size_t i = 0; i < surface->pieces.count; i++) {
        const gb_piece *piece = &surface->pieces.items[i];
        for (size_t k = 0; k < piece->built->parts[GB_FACE].count; k++) {
            const gb_part *part = &piece->built->parts[GB_FACE].items[k];
            const uint64_t look = (uint64_t)part->material << 32 | (uint32_t)part->segment;
            const gb_stretch stretch = {piece->first + part->first,
                                        gb_hash_step(gb_hash_step(1, i), look)};
            if (!gb_array_push(allocator, &surface->stretches, stretch)) return false;
        }
    }
    return true;
}

static void borrow_piece(gb_surface *surface) {
    gb_piece *piece = surface->pieces.items;
    for (size_t i = 0; i < 16; i++) piece->transform[i] = i % 5 == 0;
    surface->positions = piece->built->shape.values[GB_POSITION].items;
    surface->indices = piece->built->primitives[GB_FACE].corners.indices[GB_POSITION].items;
}

// Under a transform that mirrors, front faces stay front faces.
static void copy_piece(const gb_piece *piece, uint32_t first_vertex, gb_surface *surface) {
    const gb_shape *shape = &piece->built->shape;
    const double *m = piece->transform;
    for (uint32_t i = 0; i < gb_value_count(shape, GB_POSITION); i++)
        gb_vec3_store_floats(surface->own_positions.items + 3 * ((size_t)first_vertex + i),
                             gb_transform_point(m, gb_vec3_of_floats(gb_position(shape, i))));
    const bool mirrors = gb_dot(gb_cross(gb_vec3_of(m), gb_vec3_of(m + 4)), gb_vec3_of(m + 8)) < 0;
    const gb_primitives *triangles = &piece->built->primitives[GB_FACE];
    uint32_t *to = surface->own_indices.items + 3 * (size_t)piece->first;
    for (size_t at = 0; at < 3 * (size_t)triangles->count; at += 3)
        for (size_t k = 0; k < 3; k++)
            to[at + (mirrors ? 2 - k : k)] =
                first_vertex + triangles->corners.indices[GB_POSITION].items[at + k];
}

// They are counted from the first piece's place, so that a far model keeps its digits.
static bool copy_pieces(const gb_allocator *allocator, gb_surface *surface) {
    if (!gb_array_resize(allocator, &surface->own_positions, 3 * (size_t)surface->vertex_count) ||
        !gb_array_resize(allocator, &surface->own_indices, 3 * (size_t)surface->count))
        return false;
    gb_piece *pieces = surface->pieces.items;
    for (size_t i = surface->pieces.count; i-- > 0;)
        for (size_t at = 3; at < 12; at += 4) pieces[i].transform[at] -= pieces->transform[at];
    for (uint32_t i = 0, first_vertex = 0; i < surface->pieces.count; i++) {
        copy_piece(&pieces[i], first_vertex, surface);
        first_vertex += gb_value_count(&pieces[i].built->shape, GB_POSITION);
    }
    surface->positions = surface->own_positions.items;
    surface->indices = surface->own_indices.items;
    return true;
}

// ---- Measuring, for which a few thousand triangles are enough

static size_t sample_stride(const gb_surface *surface) { return 1 + surface->count / 4096; }

static void measure_box(gb_surface *surface) {
    surface->box = gb_box_of(NULL, 0);
    for (size_t i = 0; i < surface->count; i += sample_stride(surface))
        for (size_t k = 0; k < 3; k++) {
            const gb_value_box corner = gb_box_of(gb_surface_corner(surface, i, k), 1);
            gb_box_merge(&surface->box, &corner);
        }
}

// It asks of the sides, since a far model's positions count from an origin of its own.
static bool has_step(const gb_surface *surface, double step, double noise) {
    for (size_t i = 0; i < surface->count; i += sample_stride(surface))
        for (size_t k = 0; k < 6; k++) {
            const double side = (double)gb_surface_corner(surface, i, 1 + k / 3)[k % 3] -
                                gb_surface_corner(surface, i, 0)[k % 3];
            if (fabs(side - step * round(side / step)) > noise) return false;
        }
    return true;
}

// Many programs write a fixed number of decimals, whatever the model's size. Coordinates on a
// coarse grid were put there on purpose, and are exact.
static void measure_step(gb_surface *surface) {
    enum { FEWEST_STEPS = 4000, CLEAR_OF_NOISE = 8 };
    const double noise = FLT_EPSILON * gb_largest_coordinate(&surface->box);
    if (!(gb_surface_size(surface) > 0)) return;
    double step = 1;
    while (step > CLEAR_OF_NOISE * noise && !has_step(surface, step, noise)) step /= 10;
    if (step > CLEAR_OF_NOISE * noise && FEWEST_STEPS * step <= gb_surface_size(surface))
        surface->step = step;
}

// ---- The whole

bool gb_gather_surface(gb_builder *builder, gb_surface *surface) {
    const gb_allocator *allocator = builder->loader->allocator;
    *surface = (gb_surface){0};
    bool *is_listed = gb_allocate_zeroed(allocator, builder->shapes.count, sizeof *is_listed);
    const bool listed = is_listed && list_pieces(builder, surface, is_listed);
    gb_release(allocator, is_listed);
    if (!listed || !list_stretches(allocator, surface)) return false;
    if (surface->pieces.count == 1)
        borrow_piece(surface);
    else if (!copy_pieces(allocator, surface))
        return false;
    measure_box(surface);
    measure_step(surface);
    return true;
}

void gb_surface_release(const gb_allocator *allocator, gb_surface *surface) {
    gb_array_release(allocator, &surface->pieces);
    gb_array_release(allocator, &surface->stretches);
    gb_array_release(allocator, &surface->own_positions);
    gb_array_release(allocator, &surface->own_indices);
}

uint64_t gb_triangle_kind(const gb_surface *surface, uint32_t triangle) {
    const gb_stretch *stretch = surface->stretches.items;
    for (size_t count = surface->stretches.count; count > 1; count -= count / 2)
        if (stretch[count / 2].first <= triangle) stretch += count / 2;
    return stretch->kind;
}

double gb_surface_size(const gb_surface *surface) {
    double size = 0;
    for (int axis = 0; axis < 3; axis++)
        size = fmax(size, (double)surface->box.high[axis] - surface->box.low[axis]);
    return size;
}

uint32_t *gb_separate_sets(const gb_allocator *allocator, size_t count) {
    uint32_t *parents = gb_allocate(allocator, count, sizeof *parents);
    for (uint32_t i = 0; parents && i < count; i++) parents[i] = i;
    return parents;
}
