// Which model is on show. The one before stays until the next has loaded, and stays if it fails.
#include "viewer.h"

#include "options/utf8.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

static void fail_load(viewer *viewer, const gb_error *error) {
    viewer->load_failed = true;
    viewer->prints_owed = 0;
    if (!viewer->session.scene) viewer->screenshots_owed = 0;
    viewer_complain(viewer, error);
}

void viewer_open(viewer *viewer, const char *path) {
    char file[GB_PATH_BYTES];
    const bool folder = strcmp(path, "-") != 0 && is_folder(path);
    const bool found = folder && folder_first(path, file);
    if (!found) snprintf(file, sizeof file, "%s", path);
    memcpy(viewer->wanted_path, file, strlen(file) + 1);
    viewer->notice.text[0] = '\0';
    viewer->window_stale = true;
    loading_abandon(viewer->loading);
    viewer->loading = NULL;

    gb_error error;
    if (folder && !found) {
        cli_set_error(&error, GB_ERROR_FILE,
                      "%s: there is no OBJ, glTF, STL, PLY or 3MF model in this folder", file);
    } else {
        // With --together the first model stands for all, and one that is dropped stands alone.
        const cli_call *const call = viewer->call;
        const size_t count = cli_files_in_scene(call);
        viewer->loading =
            count > 1 && strcmp(file, call->scenes[0]) == 0
                ? loading_start(call->scenes, count, &viewer->session.start.load)
                : loading_start(&(const char *){file}, 1, &viewer->session.start.load);
        if (viewer->loading) return;
        cli_set_error(&error, GB_ERROR_MEMORY, "%s: cannot start a thread to load it", file);
    }
    fail_load(viewer, &error);
}

static bool is_panorama(const char *path) {
    const char *const dot = strrchr(path, '.');
    char ending[sizeof ".hdr"] = "";
    for (size_t i = 0; dot && strlen(dot) == strlen(".hdr") && dot[i]; i++)
        ending[i] = (char)tolower((unsigned char)dot[i]);
    return (strcmp(ending, ".hdr") == 0 || strcmp(ending, ".exr") == 0) && !is_folder(path);
}

void viewer_drop(viewer *viewer, const char *path) {
    gb_error error;
    if (!is_panorama(path)) {
        viewer_open(viewer, path);
    } else if (session_drop_environment(&viewer->session, path, &error)) {
        viewer_complain(viewer, &error);
    } else {
        viewer_say(viewer, "environment: %s", file_name(path));
        viewer_options_changed(viewer);
    }
}

void viewer_cancel_loading(viewer *viewer) {
    loading_abandon(viewer->loading);
    viewer->loading = NULL;
    viewer->prints_owed = 0;
    viewer->window_stale = true;
    viewer_say(viewer, "Loading was cancelled");
}

// Several scenes on the command line stand in for the folder, until another is dropped.
void viewer_step_model(viewer *viewer, int step) {
    const cli_call *const call = viewer->call;
    const size_t count = cli_scenes_drawn(call);
    char neighbor[GB_PATH_BYTES];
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
    start->animation = start->model_camera = NULL;
    session->section = (section){0};
}

static void show(viewer *viewer, gb_scene *scene) {
    session *const session = &viewer->session;
    const bool reloaded = strcmp(viewer->shown_path, viewer->wanted_path) == 0;
    if (session->scene && !reloaded) forget_places(session);
    session_set_scene(session, scene);
    memcpy(viewer->shown_path, viewer->wanted_path, sizeof viewer->shown_path);
    viewer_options_changed(viewer);
    viewer->playing = false;
    if (gb_scene_get_info(scene)->animations) viewer_say(viewer, "Space plays the animation");
    tell_warnings(viewer, scene);

    gb_error error;
    if (session_take_pose(session, &error)) viewer_complain(viewer, &error);
    if (!reloaded && session_restart(session, &error)) viewer_complain(viewer, &error);
    if (session->start.trace_face >= 0) viewer_trace_face(viewer, session->start.trace_face);
    for (; viewer->prints_owed > 0; viewer->prints_owed--) viewer_print_view(viewer);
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

// A window system refuses a title that is not UTF-8. Stray bytes are read as Latin-1, as in the
// overlays, and what does not fit is left off.
static void copy_printable(char *to, size_t size, const char *text) {
    size_t used = 0;
    while (*text && used + 4 < size) {
        const cli_character next = cli_next_character(text);
        if (cli_is_control(next.code)) {
            to[used++] = '?';
        } else if (next.valid) {
            memcpy(to + used, text, next.length);
            used += next.length;
        } else {
            to[used++] = (char)(0xc0 | next.code >> 6);
            to[used++] = (char)(0x80 | (next.code & 0x3f));
        }
        text += next.length;
    }
    assert(used < size);
    to[used] = '\0';
}

void viewer_title(const viewer *viewer, char title[TITLE_BYTES]) {
    const bool shown = viewer->session.scene && !viewer->loading;
    char name[FILE_NAME_BYTES];
    copy_printable(name, sizeof name, file_name(shown ? viewer->shown_path : viewer->wanted_path));
    snprintf(title, TITLE_BYTES, "%s%s%sguardband (H for help)", name,
             viewer->loading ? " (loading)" : "", *name ? " - " : "");
}
