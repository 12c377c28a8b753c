// One view at a time, into numpy's arrays.
#include "os/os.h"
#include "python/binding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void add_remark(void *user, const char *text) {
    py_plan *plan = user;
    const size_t used = strlen(plan->remarks);
    (void)snprintf(plan->remarks + used, sizeof plan->remarks - used, "%s\n", text);
}

gb_status py_plan_call(const py_call *call, py_plan *plan, gb_error *error) {
    *plan = (py_plan){.view_count = cli_views_count(call->views),
                      .threads = call->settings.renderer.threads,
                      .isa = call->settings.renderer.isa};
    const size_t per_line = cli_views_per_line(call->views);
    for (size_t i = 0; i < plan->view_count; i += per_line) {
        const cli_settings view = cli_views_get(call->views, i);
        if (i && (view.size[0] != plan->width || view.size[1] != plan->height))
            return cli_fail(error, GB_ERROR_ARGUMENT,
                            "the views of a call have one size, but view 0 is %ux%u and view %zu "
                            "is %ux%u",
                            plan->width, plan->height, i, view.size[0], view.size[1]);
        const char *misplaced = py_loading_option_of(&view);
        if (misplaced)
            return cli_fail(error, GB_ERROR_ARGUMENT, "view %zu has %s, which is for load()", i,
                            misplaced);
        plan->has_environments |= view.environment != NULL;
        plan->poses |= py_poses(&view);
        plan->width = view.size[0];
        plan->height = view.size[1];
        plan->traces |= view.trace_face >= 0;
        // Among several lines, an option may be meant for another.
        if (per_line == plan->view_count) cli_list_idle_options(&view, add_remark, plan);
    }
    return GB_OK;
}

// ---- Engines

struct py_engine {
    gb_renderer *renderer;
    int64_t process;
};

gb_status py_engine_create(uint32_t threads, gb_isa isa, py_engine **engine, gb_error *error) {
    py_engine *made = *engine = malloc(sizeof *made);
    if (!made) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    *made = (py_engine){.process = gb_os_process_number()};
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.threads = threads;
    desc.isa = isa;
    return gb_renderer_create(&desc, &made->renderer, error);
}

void py_engine_destroy(py_engine *engine) {
    if (engine && engine->process == gb_os_process_number()) gb_renderer_destroy(engine->renderer);
    free(engine);
}

// ---- Drawing

static void record_view(py_record *record, const gb_view *view) {
    record->projection = view->projection;
    memcpy(record->world_to_clip, view->world_to_clip, sizeof record->world_to_clip);
    memcpy(record->up, view->up, sizeof record->up);
    const bool is_known = view->projection != GB_PROJECTION_MATRIX;
    for (int i = 0; i < 16; i++)
        record->camera_to_world[i] = is_known ? view->camera_to_world[i] : NAN;
    for (int i = 0; i < 9; i++) record->intrinsics[i] = is_known ? view->intrinsics[i] : NAN;
    record->near_distance = is_known ? view->near_distance : NAN;
    record->far_distance = is_known ? view->far_distance : NAN;
}

static void record_stats(py_record *record, const gb_stats *stats) {
    memcpy(record->counts, (const char *)stats + offsetof(gb_stats, submitted),
           sizeof record->counts);
    memcpy(record->times, (const char *)stats + offsetof(gb_stats, traverse_ms),
           sizeof record->times);
    record->has_stats = true;
}

static void write_line(void *user, const char *line) { (**(py_line_writer **)user)(line); }

gb_status py_draw(const py_engine *engine, py_world *world, const py_call *call,
                  const py_plan *plan, size_t index, void *const *buffers, py_record *records,
                  py_keep_going *keep_going, py_line_writer *trace, gb_error *error) {
    gb_renderer *renderer = engine->renderer;
    cli_settings settings = cli_views_get(call->views, index);
    if (plan->environments) settings.frame.environment = plan->environments[index];
    py_watch watch = py_watch_start(keep_going);
    gb_stats stats;
    gb_stats_defaults(&stats, sizeof stats);
    gb_target target = cli_target(&settings, buffers, index);
    target.stats = settings.stats ? &stats : NULL;
    target.progress = py_watch_check;
    target.progress_user = &watch;

    gb_view view;
    gb_frame frame;
    gb_status status = plan->poses ? py_world_pose(world, &settings, &watch, error) : GB_OK;
    if (!status) status = py_world_frame(world, &settings, &view, &frame, error);
    if (!status && settings.trace_face >= 0)
        status = gb_trace_face(renderer, &frame, target.width, target.height, settings.trace_face,
                               write_line, (void *)&trace, error);
    if (!status) status = cli_draw_frame(renderer, &settings, &frame, &target, &view, error);
    if (status) return status;

    py_record *record = &records[index];
    *record = (py_record){.width = target.width,
                          .height = target.height,
                          .is_transparent = frame.background[3] < UINT8_MAX};
    record_view(record, &view);
    if (target.stats) record_stats(record, &stats);
    return GB_OK;
}

// ---- Files

gb_status py_save_picture(const char *path, uint8_t *pixels, uint32_t width, uint32_t height,
                          bool is_transparent, gb_error *error) {
    const gb_file_format format = gb_format_of_name(path);
    if (format == GB_FORMAT_BY_NAME)
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%.800s: the name must end in .png, .jpg, .bmp, .tga or .npy", path);
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    if (is_transparent) frame.background[3] = 0;
    const gb_pixel_type type = cli_finish_picture(pixels, (size_t)width * height, &frame, format);
    return gb_save_pixels(path, pixels, type, width, height, NULL, error);
}

gb_status py_save_camera(const char *path, const void *record, gb_error *error) {
    py_record kept;
    memcpy(&kept, record, sizeof kept);
    gb_view view;
    gb_view_defaults(&view, sizeof view);
    view.projection = kept.projection;
    memcpy(view.world_to_clip, kept.world_to_clip, sizeof view.world_to_clip);
    memcpy(view.camera_to_world, kept.camera_to_world, sizeof view.camera_to_world);
    memcpy(view.intrinsics, kept.intrinsics, sizeof view.intrinsics);
    memcpy(view.up, kept.up, sizeof view.up);
    view.near_distance = kept.near_distance;
    view.far_distance = kept.far_distance;
    return gb_save_view(path, &view, kept.width, kept.height, error);
}
