// Which model is on show. The one before stays until the next has loaded, and stays if it fails.
#include "viewer.h"

#include <string.h>

static void fail_load(viewer *viewer, const gb_error *error) {
    viewer->load_failed = true;
    viewer->prints_owed = viewer->screenshots_owed = 0;
    viewer_complain(viewer, error);
}

void viewer_open(viewer *viewer, const char *path) {
    char file[PATH_MAX];
    if (!folder_first(path, file)) snprintf(file, sizeof file, "%s", path);
    memcpy(viewer->wanted_path, file, strlen(file) + 1);
    viewer->notice.text[0] = '\0';
    viewer->window_stale = true;
    loading_abandon(viewer->loading);
    viewer->loading = loading_start(file, &viewer->call->settings.load);
    if (viewer->loading) return;
    gb_error error;
    cli_set_error(&error, GB_ERROR_MEMORY, "%s: cannot start a thread to load it", file);
    fail_load(viewer, &error);
}

// Several scenes on the command line stand in for the folder, until another is dropped.
void viewer_step_model(viewer *viewer, int step) {
    const cli_call *const call = viewer->call;
    const size_t count = call->scene_count;
    char neighbor[PATH_MAX];
    if (count > 1 && strcmp(viewer->wanted_path, call->scenes[viewer->scene_index]) == 0) {
        viewer->scene_index = (viewer->scene_index + (step < 0 ? count - 1 : 1)) % count;
        viewer_open(viewer, call->scenes[viewer->scene_index]);
    } else if (folder_neighbor(viewer->wanted_path, step, neighbor)) {
        viewer_open(viewer, neighbor);
    } else {
        viewer_say(viewer, "There is no other model in this folder");
    }
}

static void tell_warnings(viewer *viewer, const gb_scene *scene) {
    if (viewer->call->settings.quiet) return;
    cli_report_warnings(scene);
    const gb_note *note = NULL;
    for (uint32_t i = 0; (note = gb_scene_note(scene, i)) && !note->warning;) i++;
    if (note) viewer_say(viewer, "Warning: %s", note->message);
}

// A place that was given for one model means nothing in another, which is framed instead.
static void forget_places(session *session) {
    cli_settings *const start = &session->start;
    for (int i = 0; i < 3; i++)
        start->camera.eye[i] = start->camera.target[i] = start->observer[i] = NAN;
    for (int i = 0; i < 16; i++) start->camera.pose[i] = start->matrix[i] = NAN;
    start->camera.near_distance = start->camera.far_distance = start->camera.ortho_height = NAN;
    session->section = (section){0};
}

static void show(viewer *viewer, gb_scene *scene) {
    session *const session = &viewer->session;
    const bool reloaded = strcmp(viewer->shown_path, viewer->wanted_path) == 0;
    if (session->scene && !reloaded) forget_places(session);
    session_set_scene(session, scene);
    memcpy(viewer->shown_path, viewer->wanted_path, sizeof viewer->shown_path);
    viewer_options_changed(viewer);
    tell_warnings(viewer, scene);

    gb_error error;
    if (!reloaded && session_restart(session, &error)) viewer_complain(viewer, &error);
    if (session->start.trace_face >= 0) viewer_trace_face(viewer, session->start.trace_face);
    for (; viewer->prints_owed > 0; viewer->prints_owed--) viewer_print_view(viewer);
    for (; viewer->screenshots_owed > 0; viewer->screenshots_owed--) viewer_save_screenshot(viewer);
}

void viewer_poll_loading(viewer *viewer) {
    if (!viewer->loading || !loading_is_done(viewer->loading)) return;
    gb_error error;
    gb_scene *const scene = loading_finish(viewer->loading, &error);
    viewer->loading = NULL;
    if (scene)
        show(viewer, scene);
    else
        fail_load(viewer, &error);
}

void viewer_title(const viewer *viewer, char *title, size_t size) {
    const bool shown = viewer->session.scene && !viewer->loading;
    const char *const name = file_name(shown ? viewer->shown_path : viewer->wanted_path);
    snprintf(title, size, "%s%s%sguardband (H for help)", name, viewer->loading ? " (loading)" : "",
             *name ? " - " : "");
}
