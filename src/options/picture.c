// From a frame to pixels, which are the camera's or its observer's, and on to what a file holds.
#include "options/options.h"

#include <math.h>
#include <string.h>

static void *element(void *buffer, size_t pixels_before, size_t pixel_bytes) {
    return buffer ? (char *)buffer + pixels_before * pixel_bytes : NULL;
}

gb_target cli_target(const cli_settings *settings, void *const *buffers, size_t index) {
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = settings->size[0];
    target.height = settings->size[1];
    const size_t before = index * target.width * target.height;
    target.color = element(buffers[CLI_COLOR], before, 4);
    target.depth = element(buffers[CLI_DEPTH], before, sizeof(float));
    target.ids = element(buffers[CLI_IDS], before, sizeof(int32_t));
    target.normals = element(buffers[CLI_NORMALS], before, 3 * sizeof(float));
    target.mask = element(buffers[CLI_MASK], before, 1);
    target.segments = element(buffers[CLI_SEGMENTS], before, sizeof(int32_t));
    target.overdraw = element(buffers[CLI_OVERDRAW], before, sizeof(int32_t));
    return target;
}

bool cli_has_buffers(const gb_target *target) {
    return target->color || target->depth || target->ids || target->normals || target->mask ||
           target->segments || target->overdraw;
}

// ---- The observer

gb_camera cli_observer_camera(const cli_settings *settings) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    memcpy(camera.eye, settings->observer, sizeof camera.eye);
    memcpy(camera.target, settings->observer_target, sizeof camera.target);
    memcpy(camera.up, settings->camera.up, sizeof camera.up);
    if (isnan(camera.target[0])) camera.fov = NAN;
    return camera;
}

gb_frame cli_observer_frame(const gb_frame *observed) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.shading = observed->shading;
    memcpy(frame.background, observed->background, sizeof frame.background);
    frame.samples = observed->samples;
    frame.edges = observed->edges;
    frame.point_size = observed->point_size;
    frame.line_width = observed->line_width;
    frame.ambient_occlusion = observed->ambient_occlusion;
    frame.ao_radius = observed->ao_radius;
    frame.ao_strength = observed->ao_strength;
    frame.filter = observed->filter;
    frame.environment = observed->environment;
    frame.environment_turn = observed->environment_turn;
    frame.studio_anchor = observed->studio_anchor;
    frame.show_environment = observed->show_environment;
    memcpy(frame.sun, observed->sun, sizeof frame.sun);
    frame.lights = observed->lights;
    frame.light_count = observed->light_count;
    frame.light_scale = observed->light_scale;
    frame.exposure = observed->exposure;
    frame.tone_map = observed->tone_map;
    return frame;
}

static gb_status draw_observed(gb_renderer *renderer, const cli_settings *settings,
                               const gb_frame *observed, gb_target target, gb_view *view,
                               gb_error *error) {
    gb_observation *observation = NULL;
    gb_status status =
        gb_observe(renderer, observed, target.width, target.height, &observation, error);
    if (status) return status;
    gb_camera camera = cli_observer_camera(settings);
    if (!settings->has_up) memcpy(camera.up, observed->view->up, sizeof camera.up);
    gb_frame frame = cli_observer_frame(observed);
    frame.draws = gb_observation_draws(observation, &frame.draw_count);
    frame.view = view;
    target.stats = NULL;
    status = gb_camera_resolve(&camera, frame.draws, frame.draw_count, target.width, target.height,
                               view, error);
    if (!status) status = gb_render(renderer, &frame, &target, error);
    gb_observation_destroy(observation);
    return status;
}

gb_status cli_draw_frame(gb_renderer *renderer, const cli_settings *settings, const gb_frame *frame,
                         const gb_target *target, gb_view *view, gb_error *error) {
    const bool is_observed = !isnan(settings->observer[0]);
    gb_status status = GB_OK;
    if (target->stats || (!is_observed && cli_has_buffers(target)))
        status = gb_render(renderer, frame, target, error);
    if (!status && is_observed)
        status = draw_observed(renderer, settings, frame, *target, view, error);
    return status;
}

// ---- Pixels on their way to a file, alike for the command's pictures and the viewer's screenshots

static void lay_over_white(uint8_t *pixels, size_t count) {
    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4)
        for (int i = 0; i < 3; i++)
            pixel[i] = (uint8_t)(255 - ((255 - pixel[i]) * pixel[3] + 127) / 255);
}

gb_pixel_type cli_finish_picture(uint8_t *pixels, size_t count, const gb_frame *frame,
                                 gb_file_format format) {
    if (frame->background[3] < 255) {
        if (format != GB_FORMAT_JPEG) return GB_PIXELS_RGBA8;
        lay_over_white(pixels, count);
    }
    // Each move takes the alpha along, and the next one overwrites it.
    for (size_t i = 1; i < count; i++) memmove(pixels + 3 * i, pixels + 4 * i, 4);
    return GB_PIXELS_RGB8;
}
