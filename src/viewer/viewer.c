// Decides when to draw. Input only changes state and marks the picture stale, so however
// many events come in, the next frame is of the newest state alone.
#include "viewer.h"

#include <stdarg.h>

static const double rest_seconds = 0.12;
static const double notice_seconds = 1, seconds_per_letter = 0.06, progress_period = 1.0 / 20;

gb_status viewer_init(viewer *viewer, const cli_call *call, gb_error *error) {
    *viewer = (struct viewer){.call = call,
                              .showing_funnel = call->settings.stats,
                              .window_stale = true,
                              .now = clock_seconds(),
                              .frame_period = 1.0 / 60,
                              .density = 1,
                              .desktop_scale = 1};
    layout_arrange(&viewer->layout, NULL);
    session *const session = &viewer->session;
    gb_status status = cli_views_open(&call->settings, &viewer->views, error);
    if (!status) status = gb_renderer_create(&call->settings.renderer, &session->renderer, error);
    if (status) return status;
    session->start = session->settings = cli_views_get(viewer->views, 0);
    if (call->scene_count) viewer_open(viewer, call->scenes[0]);
    return GB_OK;
}

void viewer_release(viewer *viewer) {
    loading_abandon(viewer->loading);
    font_destroy(viewer->font);
    picture_release(&viewer->picture);
    session_release(&viewer->session);
    cli_views_destroy(viewer->views);
}

// ---- Changes

void viewer_camera_moved(viewer *viewer) {
    viewer->picture_stale = true;
    viewer->moved_at = viewer->now;
    if (viewer->notice.alarm) viewer->notice.text[0] = '\0';
}

void viewer_options_changed(viewer *viewer) {
    viewer->picture_stale = true;
    viewer->pointer.has_grip = false;
    viewer->frozen_stats.size = 0;
    session_forget_observation(&viewer->session);
    const gb_scene *const scene = viewer->session.scene;
    picture_forget_times(&viewer->picture, &viewer->session.settings.frame,
                         scene ? gb_scene_get_info(scene)->triangles : 0);
}

void viewer_say(viewer *viewer, const char *format, ...) {
    notice *const notice = &viewer->notice;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(notice->text, sizeof notice->text, format, arguments);
    va_end(arguments);
    notice->alarm = false;
    notice->until = clock_seconds() + notice_seconds + length * seconds_per_letter;
    viewer->window_stale = true;
}

void viewer_complain(viewer *viewer, const gb_error *error) {
    cli_report("%s", error->message);
    viewer_say(viewer, "%s", error->message);
    viewer->notice.alarm = true;
    viewer->notice.until = INFINITY;
}

gb_status viewer_resize(viewer *viewer, int width, int height, gb_error *error) {
    if (width == viewer->picture.full.width && height == viewer->picture.full.height) return GB_OK;
    session *const session = &viewer->session;
    session->settings.size[0] = (uint32_t)width;
    session->settings.size[1] = (uint32_t)height;
    viewer->window_stale = true;
    viewer->moved_at = viewer->now; // a corner is being dragged, perhaps
    viewer_options_changed(viewer);
    if (session->scene && session_fit_size(session, error)) viewer_complain(viewer, error);
    return picture_resize(&viewer->picture, width, height, error);
}

// ---- Time

void viewer_advance(viewer *viewer, double now) {
    session *const session = &viewer->session;
    const double elapsed = now - viewer->now;
    viewer->now = now;
    if (viewer_is_saving(viewer)) {
        viewer_poll_saving(viewer);
        return;
    }
    viewer_play_on(viewer, elapsed);
    if (session->navigator.held) session_steer(session);
    if (navigator_is_moving(&session->navigator)) {
        navigator_advance(&session->navigator, elapsed, session->bounds);
        viewer_camera_moved(viewer);
    }
    if (viewer->notice.text[0] && now >= viewer->notice.until) {
        viewer->notice.text[0] = '\0';
        viewer->window_stale = true;
    }
    viewer_poll_loading(viewer);
}

double viewer_rest_time(const viewer *viewer) { return viewer->moved_at + rest_seconds; }

double viewer_due(const viewer *viewer) {
    if (viewer_is_saving(viewer)) return viewer->now;
    const bool has_model = viewer->session.scene != NULL;
    if (viewer->window_stale || (has_model && viewer->picture_stale) || viewer->playing ||
        navigator_is_moving(&viewer->session.navigator))
        return viewer->drawn_at + viewer->frame_period;

    double due = viewer->notice.text[0] ? viewer->notice.until : INFINITY;
    if (viewer->loading) due = fmin(due, viewer->drawn_at + progress_period);
    if (has_model && !picture_is_finished(&viewer->picture))
        due = fmin(due, viewer_rest_time(viewer));
    return due;
}
