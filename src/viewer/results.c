// What leaves the viewer: the line for --views, traces and screenshots, all of the navigator's
// goal.
#include "viewer.h"

#include "files/screenshot.h"
#include "files/view_line.h"

// A script reads it as it comes.
static void print_line(const char *line) {
    puts(line);
    fflush(stdout);
}

void viewer_print_view(viewer *viewer) {
    const session *const session = &viewer->session;
    if (!session->scene) {
        viewer->prints_owed += viewer->loading != NULL;
        return;
    }
    const cli_settings settings = session_settings(session, &session->navigator.goal);
    print_line(view_line_of(&settings).text);
}

static void print_trace_line(void *user, const char *line) {
    (void)user;
    print_line(line);
}

void viewer_trace_face(viewer *viewer, int32_t face) {
    session *const session = &viewer->session;
    const uint32_t *const size = session->settings.size;
    shot shot;
    gb_error error;
    if (session_camera_shot(session, &session->navigator.goal, &shot, &error) ||
        gb_trace_face(session->renderer, &shot.frame, size[0], size[1], face, print_trace_line,
                      NULL, &error))
        viewer_complain(viewer, &error);
}

void viewer_save_screenshot(viewer *viewer) {
    session *const session = &viewer->session;
    if (!session->scene) {
        viewer->screenshots_owed += viewer->loading != NULL;
        return;
    }
    shot shot;
    gb_error error;
    char name[NAME_MAX];
    if (session_shot(session, &session->navigator.goal, &shot, &error) ||
        save_screenshot(session->renderer, &shot.frame, session->settings.size, viewer->shown_path,
                        name, &error)) {
        viewer_complain(viewer, &error);
        return;
    }
    print_line(name);
    viewer_say(viewer, "Saved %s", name);
}
