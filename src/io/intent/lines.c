// SketchUp writes a model's edges as lines, and ShapeNet's files still carry them. In a picture
// they are an outline. But they are not things: in the data outputs they would put stripes of no
// face and no normal across the surfaces that they trace. So those lines are drawn only in
// pictures.
//
// A line traces a surface if each of a few points along it lies on some triangle.
#include "io/intent/surface.h"

enum { POINTS_A_LINE = 3, ALL_POINTS = (1 << POINTS_A_LINE) - 1 };
enum { LABEL_OF_TRIANGLES, LABEL_OF_POINTS };

typedef struct tracing {
    const gb_surface *surface;
    double tolerance;
    gb_items items;
    GB_ARRAY(uint8_t) found; // for each line of each piece, a bit for each point on a triangle
} tracing;

static bool add_points(const gb_allocator *allocator, tracing *self, const gb_piece *piece) {
    const gb_primitives *lines = &piece->built->primitives[GB_POLYLINE];
    for (size_t line = 0; line < lines->count; line++) {
        gb_vec3 ends[2];
        for (size_t k = 0; k < 2; k++) {
            const uint32_t vertex = lines->corners.indices[GB_POSITION].items[2 * line + k];
            ends[k] = gb_transform_point(
                piece->transform, gb_vec3_of_floats(gb_position(&piece->built->shape, vertex)));
        }
        for (uint32_t k = 0; k < POINTS_A_LINE; k++) {
            const gb_vec3 point =
                gb_add(ends[0], gb_scale(gb_sub(ends[1], ends[0]), 0.05 + 0.45 * k));
            gb_item item = {.label = LABEL_OF_POINTS,
                            .number = (uint32_t)self->found.count * POINTS_A_LINE + k};
            gb_vec3_store_floats(item.box.low, point);
            gb_vec3_store_floats(item.box.high, point);
            if (isfinite((float)gb_length(point)) && !gb_array_push(allocator, &self->items, item))
                return false;
        }
        if (!gb_array_push(allocator, &self->found, 0)) return false;
    }
    return true;
}

static bool add_triangles(const gb_allocator *allocator, tracing *self) {
    for (uint32_t i = 0; i < self->surface->count; i++) {
        const gb_vec3 normal = gb_triangle_at(self->surface, i).normal;
        const gb_item item = {gb_triangle_box(self->surface, i, self->tolerance),
                              LABEL_OF_TRIANGLES, i};
        if (gb_length(gb_unit(normal)) > 0 && !gb_array_push(allocator, &self->items, item))
            return false;
    }
    return true;
}

static bool try_point(void *context, const gb_item *a, const gb_item *b) {
    const tracing *self = context;
    const gb_item *point = a->label == LABEL_OF_POINTS ? a : b, *face = point == a ? b : a;
    uint8_t *found = &self->found.items[point->number / POINTS_A_LINE];
    const uint8_t bit = (uint8_t)(1 << point->number % POINTS_A_LINE);
    if (*found & bit) return true;
    const gb_triangle triangle = gb_triangle_at(self->surface, face->number);
    const gb_vec3 at = gb_vec3_of_floats(point->box.low);
    bool is_on =
        fabs(gb_dot(gb_sub(at, triangle.corners[0]), gb_unit(triangle.normal))) <= self->tolerance;
    for (int k = 0; k < 3 && is_on; k++)
        is_on =
            gb_dot(gb_sub(at, triangle.corners[k]), gb_inward(&triangle, k)) >= -self->tolerance;
    if (is_on) *found |= bit;
    return true;
}

static uint32_t if_on_surface(const void *found, const gb_part *part, uint32_t line) {
    (void)part;
    return ((const uint8_t *)found)[line] == ALL_POINTS;
}

static bool mark_looks(gb_builder *builder, const tracing *self) {
    const size_t first = gb_begin_variants(builder);
    const uint8_t *found = self->found.items;
    for (size_t i = 0; i < self->surface->pieces.count; i++) {
        gb_built_shape *built = self->surface->pieces.items[i].built;
        if (!gb_vary_looks(builder, built, GB_POLYLINE, if_on_surface, found)) return false;
        found += built->primitives[GB_POLYLINE].count;
    }
    for (size_t i = first; i < builder->looks.count; i++)
        builder->looks.items[i].flags |= GB_MATERIAL_PICTURE_ONLY;
    uint64_t count = 0;
    for (size_t i = 0; i < self->found.count; i++) count += self->found.items[i] == ALL_POINTS;
    (void)gb_guess(builder->loader, GB_NOTE_SURFACE_LINES, gb_model_place(builder->loader, 0),
                   count, "a line lies on a surface, so it is in pictures and in no data output");
    return true;
}

bool gb_may_have_surface_lines(const gb_builder *builder) {
    const gb_scene_info *info = &builder->scene->info;
    return info->lines && info->triangles && gb_may_guess(builder->loader, GB_NOTE_SURFACE_LINES);
}

bool gb_settle_lines(gb_builder *builder, const gb_surface *surface) {
    const gb_allocator *allocator = builder->loader->allocator;
    tracing self = {.surface = surface, .tolerance = gb_surface_size(surface) / (1 << 13)};
    bool ok = add_triangles(allocator, &self);
    for (size_t i = 0; ok && i < surface->pieces.count; i++)
        ok = add_points(allocator, &self, &surface->pieces.items[i]);
    if (ok && self.found.count)
        ok = gb_visit_pairs(allocator, &self.items, try_point, &self) && mark_looks(builder, &self);
    gb_array_release(allocator, &self.items);
    gb_array_release(allocator, &self.found);
    return ok;
}
