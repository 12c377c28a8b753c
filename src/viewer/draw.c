// One frame of the window: the picture, brought as far as there is time for, and the overlays.
#include "viewer.h"

#include "overlay/overlay.h"

// Of a frame at 60 Hz, what is left after showing it. Faster displays get more frames where they
// are cheap, but no coarser ones.
static const double frame_budget = 0.8 / 60;
static const argb empty_background = 0xff1c1e23;

static gb_status update_picture(viewer *viewer, gb_error *error) {
    picture *const picture = &viewer->picture;
    const bool begin = viewer->picture_stale;
    const bool resting = viewer_is_saving(viewer) || viewer->now >= viewer_rest_time(viewer);
    if (!begin && (!resting || picture_is_finished(picture))) return GB_OK;
    viewer->picture_stale = false;
    picture->counting = viewer->showing_funnel;

    session *const session = &viewer->session;
    const rig rig = navigator_shown(&session->navigator);
    shot shot;
    gb_status status = session_shot(session, &rig, &shot, error);
    if (!status && begin)
        status = picture_begin(picture, session->renderer, &shot.frame, frame_budget, error);
    if (!status && resting && !picture_is_finished(picture))
        status = picture_refine(picture, session->renderer, &shot.frame, error);
    if (begin && !resting) viewer->moved_at = clock_seconds(); // a slow frame is not a rest
    return status;
}

// The observer's frames say nothing of the frozen camera, so that is drawn once more, to count.
static void count_frozen(viewer *viewer) {
    const session *const session = &viewer->session;
    gb_stats_defaults(&viewer->frozen_stats, sizeof viewer->frozen_stats);
    shot shot;
    gb_error error;
    if (session_camera_shot(session, &session->navigator.goal, &shot, &error) ||
        picture_count(&viewer->picture, session->renderer, &shot.frame, &viewer->frozen_stats,
                      &error))
        viewer_complain(viewer, &error);
}

static frame_report report_frame(viewer *viewer) {
    const picture *const picture = &viewer->picture;
    const bool finished = picture_is_finished(picture);
    const canvas *const drawn = finished ? &picture->full : &picture->draft;
    frame_report report = {
        .milliseconds = 1e3 * (finished ? picture->full_seconds : picture->draft_seconds),
        .width = drawn->width,
        .height = drawn->height,
        .samples = finished ? viewer->session.settings.frame.samples : 1,
        .stats = &picture->stats,
        .counted = finished && picture->stats_are_draft ? "Triangles of the draft" : "Triangles"};
    if (viewer->session.observing) {
        if (viewer->frozen_stats.size == 0) count_frozen(viewer);
        report.stats = &viewer->frozen_stats;
        report.counted = "Triangles of the frozen camera";
    }
    return report;
}

// What mode the viewer is in, and which keys end it.
static int draw_mode(const viewer *viewer, const sheet *sheet, int bottom) {
    const layout *const layout = &viewer->layout;
    const bool observing = viewer->session.observing, flying = viewer->session.navigator.flying;
    const keycap fly = layout_keycap(layout, 'f'), observe = layout_keycap(layout, 'o');
    char line[96] = "";
    if (observing && flying)
        snprintf(line, sizeof line, "Observing, in flight: %s returns, %s stops", observe.text,
                 fly.text);
    else if (observing)
        snprintf(line, sizeof line, "Observing the frozen camera: %s returns to it", observe.text);
    else if (flying)
        snprintf(line, sizeof line, "Flying: %s %s %s %s move, a drag looks around, %s stops",
                 layout_keycap(layout, 'w').text, layout_keycap(layout, 'a').text,
                 layout_keycap(layout, 's').text, layout_keycap(layout, 'd').text, fly.text);
    return draw_notice(sheet, bottom, line, INK_ACCENT, INK_PANEL);
}

static void draw_overlays(viewer *viewer, const sheet *sheet) {
    const session *const session = &viewer->session;
    const notice *const notice = &viewer->notice;
    if (viewer->showing_help) {
        draw_help(sheet, &session->settings.frame, &viewer->layout);
    } else if (!session->scene) {
        if (!viewer->loading) draw_welcome(sheet);
    } else if (viewer->showing_funnel) {
        const frame_report report = report_frame(viewer);
        draw_funnel(sheet, &report, &session->settings.frame);
    }

    int bottom = sheet->canvas.height;
    if (!viewer->showing_help) bottom = draw_mode(viewer, sheet, bottom);
    if (viewer->loading)
        bottom = draw_progress(sheet, bottom, "Loading", file_name(viewer->wanted_path),
                               loading_progress(viewer->loading));
    if (viewer_is_saving(viewer))
        bottom = draw_progress(sheet, bottom, "Saving", "the picture",
                               (double)viewer->picture.finished_rows / viewer->picture.full.height);
    draw_notice(sheet, bottom, notice->text, INK_TEXT, notice->alarm ? INK_ALARM_PANEL : INK_PANEL);
}

static gb_status fit_font(viewer *viewer, const canvas *window, gb_error *error) {
    const int cap_height =
        sheet_cap_height(window->width, window->height, viewer->density * viewer->desktop_scale);
    if (viewer->font && font_cap_height(viewer->font) == cap_height) return GB_OK;
    font_destroy(viewer->font);
    viewer->font = font_create(cap_height);
    return viewer->font ? GB_OK : cli_fail(error, GB_ERROR_MEMORY, "out of memory for the font");
}

gb_status viewer_draw(viewer *viewer, const canvas *window, gb_error *error) {
    gb_status status = viewer_resize(viewer, window->width, window->height, error);
    if (!status) status = fit_font(viewer, window, error);
    if (status) return status;

    if (viewer->session.scene) {
        if (update_picture(viewer, error)) {
            viewer_complain(viewer, error);
            picture_give_up(&viewer->picture);
            viewer->screenshots_owed = 0;
        }
        picture_show(&viewer->picture, window);
    } else {
        canvas_fill(window, (box){0, 0, window->width, window->height}, 0, empty_background);
    }
    const sheet sheet = sheet_on(window, viewer->font);
    draw_overlays(viewer, &sheet);
    viewer->window_stale = false;
    const double lateness = viewer->now - (viewer->drawn_at + viewer->frame_period);
    const bool on_the_beat = lateness >= 0 && lateness < viewer->frame_period;
    viewer->drawn_at = viewer->now - (on_the_beat ? lateness : 0);
    return GB_OK;
}
