#include "cli/dataset/summary.h"

#include "cli/dataset/colmap.h"
#include "cli/dataset/transforms.h"
#include "cli/output/shot.h"
#include "cli/output/streams.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *fault_of_view(const cli_settings *view) {
    if (!isnan(view->matrix[0])) return "--matrix";
    if (view->camera.projection != GB_PROJECTION_PERSPECTIVE) return "--ortho";
    return isnan(view->observer[0]) ? NULL : "--observer";
}

static gb_status check_names(const cli_settings *settings, int file, gb_error *error) {
    const char *flag = cli_file_flag(file), *pattern = cli_file_pattern(settings, file);
    if (pattern && strstr(pattern, "{n}"))
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s tells of all views, so its name takes no {n}",
                        flag);
    if (pattern && (!settings->outputs[CLI_COLOR] || cli_is_stream(settings, CLI_COLOR)))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s names the pictures' files, so it needs some, as in -o 'images/{n}.png'",
                        flag);
    return GB_OK;
}

gb_status cli_check_summary(const cli_settings *settings, const cli_views *views, gb_error *error) {
    if (!cli_has_summary(settings)) return GB_OK;
    const char *flag = cli_file_flag(settings->transforms ? CLI_TRANSFORMS : CLI_COLMAP_CAMERAS);
    if (settings->shard[1] > 1 && settings->shard_by != CLI_SHARD_MODELS)
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s tells of all of a model's views, so --shard needs --shard-by model",
                        flag);
    for (size_t i = 0; i < cli_views_count(views); i += cli_views_per_line(views)) {
        const cli_settings view = cli_views_get(views, i);
        if (fault_of_view(&view))
            return cli_fail(error, GB_ERROR_ARGUMENT,
                            "%s holds pinhole cameras alone, and view %zu has %s", flag, i,
                            fault_of_view(&view));
    }
    const gb_status status = check_names(settings, CLI_TRANSFORMS, error);
    return status ? status : check_names(settings, CLI_COLMAP_CAMERAS, error);
}

static gb_status place_camera(const cli_capture *capture, const cli_stager *stager, size_t view,
                              gb_error *error) {
    cli_photo *photo = &capture->photos[view];
    cli_settings settings;
    gb_frame unused;
    gb_scene *scene = NULL;
    const gb_status status = stager->stage(stager->user, view, &settings, &scene, error);
    if (status) return status;
    if (settings.camera.projection != GB_PROJECTION_PERSPECTIVE)
        return cli_fail(error, GB_ERROR_FORMAT,
                        "%s: the camera of view %zu is orthographic, and only pinhole cameras "
                        "can be listed",
                        capture->scene, view);
    memcpy(photo->size, settings.size, sizeof photo->size);
    return cli_scene_frame(cli_contents_of(scene), &settings, &photo->view, &unused, error);
}

static gb_status write_colmap(const cli_capture *capture, const cli_stager *stager,
                              gb_error *warning, gb_error *error) {
    cli_cloud cloud = {0};
    gb_status status = cli_cloud_find(&cloud, capture, stager, error);
    if (!status) status = cli_write_colmap(capture, &cloud, warning, error);
    cli_cloud_release(&cloud);
    return status;
}

gb_status cli_write_summary(const cli_call *call, const char *name, const cli_stager *stager,
                            gb_error *warning, gb_error *error) {
    const size_t count = stager->view_count;
    const cli_capture capture = {call, name, calloc(count, sizeof(cli_photo)), count};
    if (!capture.photos) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gb_status status = GB_OK;
    for (size_t view = 0; view < count && !status; view++)
        status = place_camera(&capture, stager, view, error);
    if (!status && call->settings.colmap) status = write_colmap(&capture, stager, warning, error);
    if (!status && call->settings.transforms) status = cli_write_transforms(&capture, error);
    free(capture.photos);
    return status;
}
