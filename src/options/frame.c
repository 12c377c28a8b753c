// From the settings of one view, and what a scene adds to them, to the library's view and frame.
#include "options/options.h"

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
