// People measure with these outputs, so they come from the mesh and not from the depth buffer: each
// pixel's ray meets its triangle, unsnapped and uncut, in double precision.
#include "pipeline/outputs.h"

#include "base/linear.h"
#include "base/sized.h"

#include <float.h>
#include <string.h>

enum { REMEMBERED = 64 };

typedef struct exact_surface {
    int32_t key, id;
    const gb_draw_state *draw;
    uint32_t primitive;
    const gb_part *part;
    gb_vec3 corners[3];
    gb_vec3 weights[2], divisor; // of the second and third corner, as planes over x / w and y / w
    double depths[3], nearest, farthest;
    gb_vec3 normals[3], own_normal;
} exact_surface;

static double row_at(const double row[4], const float *position, uint32_t components) {
    return gb_dot(gb_vec3_of(row), gb_vec3_of_floats(position)) +
           row[3] * (components == 4 ? position[3] : 1);
}

// A line's third corner is made up, at right angles to it on the screen, and weighs nothing.
static void set_up_weights(const gb_pass *pass, const gb_vec3 clip[3], exact_surface *surface) {
    const gb_vec3 second = gb_sub(clip[1], clip[0]), line = gb_cross(clip[0], second);
    const bool is_triangle = surface->draw->mesh->corners == 3;
    const double aspect = (double)pass->viewport.width / pass->viewport.height;
    const gb_vec3 third =
        is_triangle ? gb_sub(clip[2], clip[0]) : (gb_vec3){line.x, line.y * aspect * aspect, 0};
    surface->weights[0] = gb_cross(third, clip[0]);
    surface->weights[1] = gb_scale(line, is_triangle);
    surface->divisor = gb_cross(second, third);
}

static gb_vec3 normal_to_world(const gb_draw_state *draw, gb_vec3 normal) {
    const double(*rows)[3] = draw->exact_normal_to_world;
    return (gb_vec3){gb_dot(gb_vec3_of(rows[0]), normal), gb_dot(gb_vec3_of(rows[1]), normal),
                     gb_dot(gb_vec3_of(rows[2]), normal)};
}

// A corner without a normal takes the triangle's own, on the side that the others are on.
static void set_up_normals(exact_surface *surface) {
    const gb_mesh *mesh = surface->draw->mesh;
    const gb_vec3 *corners = surface->corners;
    gb_vec3 sum = {0, 0, 0};
    for (uint32_t k = 0; k < 3; k++) {
        gb_vec3 given = {0, 0, 0};
        if (mesh->normals.values)
            given = gb_vec3_of_floats(gb_mesh_value(mesh, &mesh->normals, surface->primitive, k));
        surface->normals[k] = normal_to_world(surface->draw, given);
        sum = gb_add(sum, surface->normals[k]);
    }
    const gb_vec3 own = gb_unit(normal_to_world(
        surface->draw, gb_cross(gb_sub(corners[1], corners[0]), gb_sub(corners[2], corners[0]))));
    surface->own_normal = gb_scale(own, gb_dot(own, sum) < 0 ? -1 : 1);
    for (int k = 0; k < 3; k++)
        if (gb_dot(surface->normals[k], surface->normals[k]) == 0)
            surface->normals[k] = surface->own_normal;
}

static void set_up_geometry(const gb_pass *pass, exact_surface *surface) {
    const gb_draw_state *draw = surface->draw;
    const uint32_t components = draw->mesh->positions.components;
    gb_vec3 clip[3];
    surface->nearest = INFINITY;
    surface->farthest = -INFINITY;
    for (int k = 0; k < 3; k++) {
        const float *at =
            gb_mesh_position(draw->mesh, draw->mesh->primitives[surface->primitive].vertex[k]);
        const double depth = row_at(draw->exact_depth, at, components);
        surface->corners[k] = gb_vec3_of_floats(at);
        clip[k] = (gb_vec3){row_at(draw->exact_to_clip[GB_X], at, components),
                            row_at(draw->exact_to_clip[GB_Y], at, components),
                            row_at(draw->exact_to_clip[GB_W], at, components)};
        surface->depths[k] = depth;
        surface->nearest = depth < surface->nearest ? depth : surface->nearest;
        surface->farthest = depth > surface->farthest ? depth : surface->farthest;
    }
    set_up_weights(pass, clip, surface);
}

static void set_up(const gb_pass *pass, int32_t key, exact_surface *surface) {
    const uint32_t number = (uint32_t)(key & GB_KEY_NUMBER);
    const gb_draw_state *draw = gb_draw_of(pass, number);
    surface->key = key;
    surface->draw = draw;
    surface->primitive = number - draw->first_number;
    surface->id = draw->is_cap ? GB_ID_NO_FACE : gb_mesh_face_id(draw->mesh, surface->primitive);
    surface->part = gb_mesh_part(draw->mesh, surface->primitive);
    if (pass->target.depth || pass->target.normals || pass->hit) set_up_geometry(pass, surface);
    if (pass->target.normals) set_up_normals(surface);
}

// ---- At a pixel, which counts from the viewport's corner

static void find_weights(const gb_pass *pass, const exact_surface *surface, int32_t x, int32_t y,
                         double weights[2]) {
    const double width = pass->viewport.width, height = pass->viewport.height;
    const gb_vec3 ray = {(2 * x + 1 - width) * height, (height - 2 * y - 1) * width,
                         width * height};
    const double inverse = 1 / gb_dot(surface->divisor, ray);
    for (int k = 0; k < 2; k++)
        weights[k] = isfinite(inverse) ? gb_dot(surface->weights[k], ray) * inverse : 0;
}

static gb_vec3 mix_corners(const gb_vec3 corners[3], const double weights[2]) {
    return gb_add(corners[0], gb_add(gb_scale(gb_sub(corners[1], corners[0]), weights[0]),
                                     gb_scale(gb_sub(corners[2], corners[0]), weights[1])));
}

// Snapping lets a ray pass just beside its triangle, which matters where that is seen edge-on.
static float depth_at(const exact_surface *surface, const double weights[2]) {
    const double *depths = surface->depths;
    const double depth =
        depths[0] + weights[0] * (depths[1] - depths[0]) + weights[1] * (depths[2] - depths[0]);
    const double raised = depth > surface->nearest ? depth : surface->nearest;
    return (float)(raised < surface->farthest ? raised : surface->farthest);
}

static gb_vec3 normal_at(const gb_pass *pass, const exact_surface *surface, const double weights[2],
                         int32_t x, int32_t y) {
    const float(*rows)[3] = pass->toward_eye;
    const gb_vec3 toward_eye = gb_add(gb_add(gb_scale(gb_vec3_of_floats(rows[0]), x + 0.5),
                                             gb_scale(gb_vec3_of_floats(rows[1]), y + 0.5)),
                                      gb_vec3_of_floats(rows[2]));
    gb_vec3 normal = mix_corners(surface->normals, weights);
    if (!(gb_dot(normal, normal) > DBL_MIN)) normal = surface->own_normal;
    if (!(gb_dot(normal, normal) > DBL_MIN)) normal = toward_eye;
    if (!(gb_dot(normal, normal) > DBL_MIN) || !isfinite(gb_dot(normal, normal)))
        return gb_vec3_of_floats(pass->backward);
    return gb_scale(normal, (gb_dot(normal, toward_eye) < 0 ? -1 : 1) / gb_length(normal));
}

static void write_hit(const gb_pass *pass, const exact_surface *surface, const double weights[2]) {
    const gb_draw_state *draw = surface->draw;
    gb_hit hit = {
        .id = surface->id,
        .segment = surface->part->segment,
        .draw = (uint32_t)(draw->is_cap ? (ptrdiff_t)pass->frame.draw_count : draw - pass->draws),
        .primitive = surface->primitive,
        .material = surface->part->material};
    gb_vec3_store(hit.position,
                  gb_transform_point(draw->draw.transform, mix_corners(surface->corners, weights)));
    gb_sized_write(pass->hit, pass->hit->size, &hit, sizeof hit);
}

static size_t place_in_target(const gb_pass *pass, int32_t x, int32_t y) {
    return (size_t)(pass->viewport.y + y) * pass->target.width + (size_t)(pass->viewport.x + x);
}

// A NULL surface is the background.
static void write_pixel(const gb_pass *pass, const exact_surface *surface, int32_t x, int32_t y) {
    const gb_target *target = &pass->target;
    const size_t at = place_in_target(pass, x, y);
    if (target->ids) target->ids[at] = surface ? surface->id : GB_ID_NONE;
    if (target->segments) target->segments[at] = surface ? surface->part->segment : GB_ID_NONE;
    if (target->mask) target->mask[at] = surface ? 255 : 0;
    if (!target->depth && !target->normals && !pass->hit) return;

    double weights[2] = {0, 0};
    if (surface) find_weights(pass, surface, x, y, weights);
    if (target->depth) target->depth[at] = surface ? depth_at(surface, weights) : 0;
    if (target->normals)
        gb_vec3_store_floats(target->normals + 3 * at, surface
                                                           ? normal_at(pass, surface, weights, x, y)
                                                           : (gb_vec3){0, 0, 0});
    if (pass->hit && surface) write_hit(pass, surface, weights);
}

void gb_write_data(const gb_pass *pass, const gb_tile *tile) {
    exact_surface remembered[REMEMBERED];
    for (size_t i = 0; i < REMEMBERED; i++) remembered[i].key = GB_KEY_NONE;
    for (int32_t y = tile->area.top; y <= tile->area.bottom; y++)
        for (int32_t x = tile->area.left; x <= tile->area.right; x++) {
            const int32_t key = tile->touched ? tile->front.key[GB_PIXEL_INDEX(x, y)] : GB_KEY_NONE;
            exact_surface *surface =
                key == GB_KEY_NONE ? NULL : &remembered[(uint32_t)key % REMEMBERED];
            if (surface && surface->key != key) set_up(pass, key, surface);
            write_pixel(pass, surface, tile->x + x, tile->y + y);
        }
}

// ---- Overdraw

// From blue for one triangle, through green and yellow, to red and white.
static int32_t overdraw_color(const gb_pass *pass, int32_t count) {
    static const uint8_t ramp[][4] = {
        {44, 74, 170, 255},  {40, 140, 200, 255},  {50, 180, 150, 255}, {130, 200, 70, 255},
        {235, 215, 60, 255}, {245, 160, 45, 255},  {235, 100, 45, 255}, {205, 45, 55, 255},
        {225, 90, 140, 255}, {240, 170, 205, 255}, {255, 255, 255, 255}};
    // A step for each of the first eight, and then for each doubling.
    const int32_t step = count <= 8 ? count - 1 : count <= 16 ? 8 : count <= 32 ? 9 : 10;
    int32_t color = 0;
    memcpy(&color, count ? ramp[step] : pass->frame.background, sizeof color);
    return color;
}

void gb_write_overdraw(const gb_pass *pass, gb_tile *tile) {
    for (int32_t y = tile->area.top; y <= tile->area.bottom; y++)
        for (int32_t x = tile->area.left; x <= tile->area.right; x++) {
            int32_t *pixel = &tile->color[GB_PIXEL_INDEX(x, y)];
            const int32_t count = tile->touched ? *pixel : 0;
            if (pass->target.overdraw)
                pass->target.overdraw[place_in_target(pass, tile->x + x, tile->y + y)] = count;
            *pixel = overdraw_color(pass, count);
        }
}
