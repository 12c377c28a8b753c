// From settings and a scene to pixels.
#include "cli/draw.h"

#include "os/os.h"
#include "os/process.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

void *cli_allocate_pixels(size_t bytes) {
    enum { CACHE_LINE = 64 };
    const size_t alignment = bytes < GB_HUGE_PAGE ? CACHE_LINE : GB_HUGE_PAGE;
    assert(bytes > 0 && bytes <= SIZE_MAX - alignment);
    const size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    void *pixels = aligned_alloc(alignment, rounded);
    if (pixels && alignment == GB_HUGE_PAGE) gb_process_prefer_huge_pages(pixels, rounded);
    return pixels;
}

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

void cli_blanks_check(cli_blanks *blanks, gb_renderer *renderer, const gb_scene *scene,
                      const cli_settings *settings, const gb_target *target, const char *name,
                      size_t view_number) {
    if (settings->quiet || !has_buffers(target)) return;
    blanks->views++;
    // An observer's picture shows by itself where the camera looks.
    if (!isnan(settings->observer[0]) || !cli_sees_nothing(renderer, scene, settings, target))
        return;
    if (blanks->count++) return;
    blanks->scene = name;
    blanks->view_number = view_number;
    blanks->why = cli_explain_blindness(renderer, scene, settings);
}

void cli_blanks_report(const cli_blanks *blanks) {
    if (!blanks->count) return;
    const cli_blindness *why = &blanks->why;
    if (blanks->views == 1)
        cli_report("note: the camera sees nothing: %s%s", why->cause, why->advice);
    else
        cli_report("note: the camera sees nothing in %zu of %zu views; in view %zu of %s, %s%s",
                   blanks->count, blanks->views, blanks->view_number, blanks->scene, why->cause,
                   why->advice);
}
