// From a frame's lights to those of a pass.
#include "renderer/renderer.h"

#include "base/error.h"
#include "base/sized.h"
#include "scene/environment.h"
#include "simd/functions.h"

static const double pi = 3.14159265358979324;

// ---- The surroundings

typedef struct axes {
    gb_vec3 x, y, z;
} axes;

static gb_vec3 along(const axes *frame, gb_vec3 local) {
    return gb_add(gb_scale(frame->x, local.x),
                  gb_add(gb_scale(frame->y, local.y), gb_scale(frame->z, local.z)));
}

static bool is_zero(gb_vec3 v) { return gb_dot(v, v) == 0; }

// With y up, these are the world's own. With z up, their z is the world's -y.
static axes world_axes(const gb_view *view) {
    gb_vec3 up = gb_unit(gb_vec3_of(view->up));
    if (is_zero(up)) up = (gb_vec3){0, 1, 0};
    const gb_vec3 east = gb_east_of(up);
    return (axes){east, up, gb_cross(east, up)};
}

static axes turned(axes frame, gb_vec3 axis, double degrees) {
    const gb_angle angle = gb_angle_of_degrees(degrees);
    return (axes){gb_rotate(frame.x, axis, angle), gb_rotate(frame.y, axis, angle),
                  gb_rotate(frame.z, axis, angle)};
}

// The studio is built for the default camera, which stands on its z axis and looks down a little.
static axes surroundings_axes(const gb_frame *frame, const gb_view *view,
                              const gb_lighting *lighting) {
    gb_camera usual;
    gb_camera_defaults(&usual, sizeof usual);
    axes found = world_axes(view);
    if (!frame->environment && frame->studio_anchor == GB_STUDIO_IN_WORLD) {
        found = turned(found, found.y, usual.azimuth);
    } else if (!frame->environment) {
        found = (axes){gb_vec3_of_floats(lighting->right), gb_vec3_of_floats(lighting->up),
                       gb_vec3_of_floats(lighting->backward)};
        found = turned(found, found.x, usual.elevation);
    }
    return turned(found, found.y, frame->environment_turn);
}

typedef struct box_plan {
    gb_vec3 toward; // right, up and toward the camera
    float strength, wrap;
    double half_sides[2]; // radians
} box_plan;

// A key light from above the left shoulder, a weak fill from the right, and one from behind that
// draws the outline.
static const box_plan plans[GB_SOFTBOXES] = {
    [GB_KEY_LIGHT] = {{-0.50, 0.74, 0.45}, 0.86F, 0.05F, {0.36, 0.26}},
    [GB_FILL_LIGHT] = {{0.72, 0.06, 0.69}, 0.25F, 0.10F, {0.16, 0.42}},
    [GB_RIM_LIGHT] = {{0.62, 0.30, -0.72}, 0.28F, 0.05F, {0.14, 0.42}},
};

static gb_softbox place_box(const box_plan *plan, gb_vec3 toward, const axes *frame) {
    const double area = 4 * plan->half_sides[0] * plan->half_sides[1];
    gb_softbox box = {.strength = plan->strength,
                      .radiance = (float)(plan->strength * pi / area),
                      .size = (float)(0.25 * sqrt(area)),
                      .wrap = plan->wrap};
    gb_vec3 across = gb_unit(gb_cross(frame->y, toward));
    if (is_zero(across)) across = frame->x;
    gb_vec3_store_floats(box.toward, toward);
    gb_vec3_store_floats(box.sides[0], gb_scale(across, 1 / plan->half_sides[0]));
    gb_vec3_store_floats(box.sides[1], gb_scale(gb_cross(toward, across), 1 / plan->half_sides[1]));
    return box;
}

static void place_surroundings(const gb_frame *frame, const axes *around, gb_studio *studio) {
    const gb_vec3 sun = gb_unit(gb_vec3_of(frame->sun));
    gb_vec3_store_floats(studio->axes[0], around->x);
    gb_vec3_store_floats(studio->axes[1], around->y);
    gb_vec3_store_floats(studio->axes[2], around->z);
    gb_vec3_store_floats(studio->toward_main, sun);
    studio->main_is_in_environment = frame->environment && is_zero(sun);
    if (studio->main_is_in_environment)
        gb_vec3_store_floats(studio->toward_main, along(around, frame->environment->sun.toward));
    if (frame->environment) return;
    for (int k = 0; k < GB_SOFTBOXES; k++) {
        const gb_vec3 planned = gb_unit(along(around, plans[k].toward));
        const bool is_sun = k == GB_KEY_LIGHT && !is_zero(sun);
        studio->boxes[k] = place_box(&plans[k], is_sun ? sun : planned, around);
    }
    memcpy(studio->toward_main, studio->boxes[GB_KEY_LIGHT].toward, sizeof studio->toward_main);
}

// ---- Lamps

static gb_status read_light(const gb_frame *frame, size_t index, gb_light *light, gb_error *error) {
    gb_light_defaults(light, sizeof *light);
    const gb_status status =
        gb_sized_read(light, gb_sized_element(frame->lights, index), "gb_light", error);
    if (status != GB_OK || (unsigned)light->type <= GB_LIGHT_SPOT) return status;
    return gb_fail(error, GB_ERROR_ARGUMENT, "gb_frame.lights[%zu].type is not a gb_light_type",
                   index);
}

static double cosine_of(double radians) {
    return gb_angle_of_degrees(fmin(fmax(radians, 0), pi) * GB_DEGREES_PER_RADIAN).cos;
}

// Numbers that make no sense give no light.
static gb_lamp lamp_of(const gb_light *light, float scale, const double origin[3]) {
    const gb_vec3 position = gb_sub(gb_vec3_of(light->position), gb_vec3_of(origin));
    gb_lamp lamp = {.is_distant = light->type == GB_LIGHT_DIRECTIONAL, .cone = {0, 1}};
    if (!lamp.is_distant && !(gb_length(position) < 1e18)) return lamp;
    for (int c = 0; c < 3; c++)
        if (isfinite(light->intensity[c]))
            lamp.color[c] = vf_clamp(light->intensity[c] * scale / (float)pi, 0, 1e18F);
    gb_vec3_store_floats(lamp.toward, gb_scale(gb_unit(gb_vec3_of(light->direction)), -1));
    gb_vec3_store_floats(lamp.position, position);
    if (light->range > 0)
        lamp.inverse_squared_range = (float)fmin(1 / (light->range * light->range), 1e30);
    if (light->type != GB_LIGHT_SPOT) return lamp;
    const double outer = cosine_of(light->outer_angle);
    const double slope = 1 / fmax(cosine_of(light->inner_angle) - outer, 0.001);
    lamp.cone[0] = (float)slope;
    lamp.cone[1] = (float)(-outer * slope);
    return lamp;
}

static void place_lamps(gb_renderer *renderer, gb_studio *studio) {
    const gb_frame *frame = &renderer->frame;
    gb_lamp *lamps = renderer->lamps;
    studio->lamps = lamps;
    for (size_t i = 0; i < frame->light_count; i++) {
        gb_light light;
        (void)read_light(frame, i, &light, NULL);
        lamps[studio->lamp_count++] =
            lamp_of(&light, frame->light_scale, renderer->pass.draws.origin);
    }
    if (!frame->environment || studio->main_is_in_environment) return;
    gb_lamp sun = {.color = {1, 1, 1}, .size = 0.02F, .is_distant = true, .is_main = true};
    memcpy(sun.toward, studio->toward_main, sizeof sun.toward);
    lamps[studio->lamp_count++] = sun;
}

// ---- The whole

gb_status gb_reserve_studio(gb_renderer *renderer, gb_error *error) {
    const gb_frame *frame = &renderer->frame;
    for (size_t i = 0; i < frame->light_count; i++) {
        const gb_status status = read_light(frame, i, &(gb_light){0}, error);
        if (status != GB_OK) return status;
    }
    const bool has_room =
        gb_reserve(&renderer->allocator, &renderer->lamps, &renderer->lamp_capacity,
                   frame->light_count + 1, sizeof *renderer->lamps) &&
        gb_reserve_backdrop(renderer);
    return has_room ? GB_OK : gb_out_of_memory(error);
}

// Where there is no background, glass has only the surroundings to show.
void gb_prepare_studio(gb_renderer *renderer) {
    const gb_frame *frame = &renderer->frame;
    gb_lighting *lighting = &renderer->pass.lighting;
    gb_studio *studio = &lighting->studio;
    const bool draws_backdrop = renderer->pass.outputs & GB_OUTPUT_BACKDROP;
    *studio = (gb_studio){.environment = frame->environment,
                          .shows_surroundings = frame->show_environment ||
                                                (draws_backdrop && frame->background[3] < 128),
                          .exposure = vf_exp2(frame->exposure),
                          .tone_map = frame->tone_map,
                          .draws_backdrop = draws_backdrop};
    const axes around = surroundings_axes(frame, &renderer->view, lighting);
    place_surroundings(frame, &around, studio);
    place_lamps(renderer, studio);
    if (!draws_backdrop && gb_needs_backdrop(renderer)) gb_aim_at_backdrop(renderer, studio);

    if (studio->shows_surroundings || draws_backdrop) lighting->background[3] = 255;
    studio->needs_position = studio->backdrop;
    for (uint32_t i = 0; i < studio->lamp_count; i++)
        studio->needs_position |= !studio->lamps[i].is_distant;
    if (studio->needs_position) lighting->needs |= GB_NEED_POSITION;
    if (studio->backdrop) lighting->needs |= GB_NEED_SCALE;
}
