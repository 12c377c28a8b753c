// From the settings of one view to the library's view and frame, and from the frame's pixels to a
// picture.
#include "options/line.h"

#include <math.h>
#include <string.h>

cli_contents cli_contents_of(const gb_scene *scene) {
    cli_contents contents = {.info = gb_scene_get_info(scene)};
    contents.draws = gb_scene_draws(scene, &contents.draw_count);
    contents.lights = gb_scene_lights(scene, &contents.light_count);
    return contents;
}

void cli_suit_scene(cli_settings *settings, const gb_scene_info *info) {
    gb_camera *camera = &settings->camera;
    if (!isnan(camera->eye[0]) || !isnan(camera->pose[0]) || !isnan(settings->matrix[0])) return;
    if (!settings->has_up) memcpy(camera->up, info->up, sizeof camera->up);
    if (!settings->subject) cli_frame_bulk(camera, info);
}

bool cli_has_speck(const gb_scene_info *info) {
    for (int i = 0; i < 3; i++)
        if (info->bulk_min[i] != info->bounds_min[i] || info->bulk_max[i] != info->bounds_max[i])
            return true;
    return false;
}

void cli_frame_bulk(gb_camera *camera, const gb_scene_info *info) {
    const bool is_all = !cli_has_speck(info);
    for (int i = 0; i < 3; i++) {
        camera->subject_min[i] = is_all ? NAN : info->bulk_min[i];
        camera->subject_max[i] = is_all ? NAN : info->bulk_max[i];
    }
}

bool cli_share_scene(const gb_load_options *one, const gb_load_options *other) {
    const char *a = one->texture ? one->texture : "", *b = other->texture ? other->texture : "";
    return !strcmp(a, b) && !memcmp(one->color, other->color, sizeof one->color) &&
           one->alpha == other->alpha && one->hide == other->hide &&
           one->segment_by == other->segment_by && one->refused_guesses == other->refused_guesses;
}

gb_camera cli_camera(const cli_settings *settings) {
    gb_camera camera = settings->camera;
    // OpenGL's camera has y up and looks along -z.
    for (int row = 0; row < 3 && settings->pose_axes == CLI_AXES_OPENGL; row++) {
        camera.pose[4 * row + 1] = -camera.pose[4 * row + 1];
        camera.pose[4 * row + 2] = -camera.pose[4 * row + 2];
    }
    return camera;
}

// The library names the camera's fields, and the user knows them as flags.
static void name_flags(gb_error *error) {
    static const char field[] = "gb_camera.", suffix[] = "_distance";
    char *to = error->message;
    for (const char *from = to; (*to = *from) != '\0';) {
        if (!strncmp(from, field, strlen(field))) {
            from += strlen(field);
            *to++ = '-';
            *to++ = '-';
        } else if (!strncmp(from, suffix, strlen(suffix))) {
            from += strlen(suffix);
        } else {
            to++;
            from++;
        }
    }
}

gb_status cli_frame(const cli_settings *settings, const gb_draw *draws, size_t draw_count,
                    gb_view *view, gb_frame *frame, gb_error *error) {
    *frame = settings->frame;
    frame->draws = draws;
    frame->draw_count = draw_count;
    frame->view = view;
    gb_view_defaults(view, sizeof *view);
    if (!isnan(settings->matrix[0])) {
        memcpy(view->world_to_clip, settings->matrix, sizeof settings->matrix);
        memcpy(view->up, settings->camera.up, sizeof view->up);
        return GB_OK;
    }
    const gb_camera camera = cli_camera(settings);
    if (settings->subject) {
        draws = settings->subject;
        draw_count = 1;
    }
    const gb_status status = gb_camera_resolve(&camera, draws, draw_count, settings->size[0],
                                               settings->size[1], view, error);
    if (status && error) name_flags(error);
    return status;
}

// Lux in the scene's middle, as if no lamp were nearer than the scene's corners are.
static double illuminance(const gb_light *light, const gb_scene_info *info) {
    double squared = 0, squared_radius = 0, brightest = 0;
    for (int i = 0; i < 3; i++) {
        const double half = (info->bounds_max[i] - info->bounds_min[i]) / 2;
        const double offset = light->position[i] - (info->bounds_min[i] + half);
        squared += offset * offset;
        squared_radius += half * half;
        brightest = fmax(brightest, light->intensity[i]);
    }
    if (light->type == GB_LIGHT_DIRECTIONAL) return brightest;
    return brightest / fmax(squared, squared_radius);
}

void cli_add_lights(cli_contents contents, gb_frame *frame) {
    const double white = 3.14159265358979324; // lux
    frame->lights = contents.lights;
    frame->light_count = contents.light_count;
    double lux = 0;
    for (size_t i = 0; !frame->environment && i < frame->light_count; i++)
        lux += illuminance(&frame->lights[i], contents.info);
    if (lux > white) frame->light_scale = (float)(white / lux);
}

gb_status cli_scene_frame(cli_contents contents, const cli_settings *settings, gb_view *view,
                          gb_frame *frame, gb_error *error) {
    cli_settings suited = *settings;
    cli_suit_scene(&suited, contents.info);
    const gb_status status =
        cli_frame(&suited, contents.draws, contents.draw_count, view, frame, error);
    cli_add_lights(contents, frame);
    return status;
}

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

bool cli_has_buffers(const gb_target *target) {
    return target->color || target->depth || target->ids || target->normals || target->mask ||
           target->segments || target->overdraw;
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

gb_status cli_check_view(const cli_settings *settings, gb_error *error) {
    if (settings->turntable && !isnan(settings->matrix[0]))
        return cli_fail(error, GB_ERROR_ARGUMENT, "--turntable cannot turn a --matrix");
    const gb_camera *camera = &settings->camera;
    if (camera->orbit_views && settings->turntable)
        return cli_fail(error, GB_ERROR_ARGUMENT, "--orbit and --turntable cannot go together");
    if (camera->orbit_views &&
        (!isnan(settings->matrix[0]) || !isnan(camera->pose[0]) || settings->model_camera))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "--orbit places the camera, so it takes no --pose, --matrix, --camera or "
                        "--camera-from; --eye sets its distance");
    if (camera->orbit_elevation[0] > camera->orbit_elevation[1])
        return cli_fail(error, GB_ERROR_ARGUMENT, "--orbit-elevation takes the lower angle first");
    const double *eye = settings->observer, *target = settings->observer_target;
    if (eye[0] == target[0] && eye[1] == target[1] && eye[2] == target[2])
        return cli_fail(error, GB_ERROR_ARGUMENT, "--observer is on --observer-target");
    gb_view view;
    gb_frame frame;
    return cli_frame(settings, NULL, 0, &view, &frame, error);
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
