// From settings and a scene to pixels.
#include "cli/draw.h"

#include <inttypes.h>
#include <math.h>

static gb_status frame_of(const gb_scene *scene, const cli_settings *settings, gb_view *view,
                          gb_frame *frame, gb_error *error) {
    size_t count = 0;
    const gb_draw *draws = gb_scene_draws(scene, &count);
    return cli_frame(settings, draws, count, view, frame, error);
}

static gb_status draw_observed(gb_renderer *renderer, const cli_settings *settings,
                               const gb_frame *observed, gb_target target, gb_view *view,
                               gb_error *error) {
    gb_observation *observation = NULL;
    gb_status status =
        gb_observe(renderer, observed, target.width, target.height, &observation, error);
    if (status) return status;
    const gb_camera camera = cli_observer_camera(settings);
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

static bool has_buffers(const gb_target *t) {
    return t->color || t->depth || t->ids || t->normals || t->mask || t->segments || t->overdraw;
}

gb_status cli_draw(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                   const gb_target *target, gb_view *view, gb_error *error) {
    const bool is_observed = !isnan(settings->observer[0]);
    gb_frame frame;
    gb_status status = frame_of(scene, settings, view, &frame, error);
    if (!status && (target->stats || (!is_observed && has_buffers(target))))
        status = gb_render(renderer, &frame, target, error);
    if (!status && is_observed)
        status = draw_observed(renderer, settings, &frame, *target, view, error);
    return status;
}

static void print_line(void *out, const char *line) { (void)fprintf(out, "%s\n", line); }

gb_status cli_trace(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                    FILE *out, gb_error *error) {
    const uint64_t faces = gb_scene_get_info(scene)->faces;
    if ((uint64_t)settings->trace_face >= faces)
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "--trace-face %d: the file has %" PRIu64 " faces, counted from 0",
                        settings->trace_face, faces);
    gb_view view;
    gb_frame frame;
    const gb_status status = frame_of(scene, settings, &view, &frame, error);
    if (status) return status;
    return gb_trace_face(renderer, &frame, settings->size[0], settings->size[1],
                         settings->trace_face, print_line, out, error);
}

gb_load_options cli_load_options(const cli_settings *settings, const cli_views *views,
                                 bool has_color) {
    gb_load_options options = settings->load;
    options.studio_maps = false;
    for (size_t i = 0; has_color && !options.studio_maps && i < cli_views_count(views); i++)
        options.studio_maps = cli_views_get(views, i).frame.shading == GB_SHADING_STUDIO;
    return options;
}
