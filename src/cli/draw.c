// From settings and a scene to pixels.
#include "cli/draw.h"

#include "os/os.h"
#include "os/process.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void *cli_allocate_pixels(size_t bytes) {
    enum { CACHE_LINE = 64 };
    const size_t alignment = bytes < GB_HUGE_PAGE ? CACHE_LINE : GB_HUGE_PAGE;
    assert(bytes > 0 && bytes <= SIZE_MAX - alignment);
    const size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    void *pixels = aligned_alloc(alignment, rounded);
    if (pixels && alignment == GB_HUGE_PAGE) gb_process_prefer_huge_pages(pixels, rounded);
    return pixels;
}

gb_status cli_draw(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                   const gb_target *target, gb_view *view, gb_error *error) {
    gb_frame frame;
    const gb_status status = cli_scene_frame(cli_contents_of(scene), settings, view, &frame, error);
    return status ? status : cli_draw_frame(renderer, settings, &frame, target, view, error);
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
    const gb_status status =
        cli_scene_frame(cli_contents_of(scene), settings, &view, &frame, error);
    if (status) return status;
    return gb_trace_face(renderer, &frame, settings->size[0], settings->size[1],
                         settings->trace_face, print_line, out, error);
}

bool cli_needs_studio_maps(const cli_views *views) {
    for (size_t i = 0; i < cli_views_count(views); i += cli_views_per_line(views))
        if (cli_views_get(views, i).frame.shading == GB_SHADING_STUDIO) return true;
    return false;
}

gb_status cli_check_reloads(const cli_call *call, const cli_views *views, gb_error *error) {
    bool is_piped = false;
    for (size_t i = 0; i < call->scene_count; i++) is_piped |= !strcmp(call->scenes[i], "-");
    const gb_load_options first = cli_views_get(views, 0).load;
    for (size_t i = 1; is_piped && i < cli_views_count(views); i++) {
        const gb_load_options own = cli_views_get(views, i).load;
        if (!cli_share_scene(&first, &own))
            return cli_fail(error, GB_ERROR_ARGUMENT,
                            "--views: view %zu has other model options than the first, and "
                            "standard input cannot be read again",
                            i);
    }
    return GB_OK;
}
