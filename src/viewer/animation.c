// Playing the model's animations. The session's settings hold the animation and the time, so the
// printed view and a screenshot are of the pose that is on show.
#include "viewer.h"

static const double steps_per_second = 30;

static double duration_of(const session *session) {
    return gb_scene_animation_duration(session->scene, session->settings.posed_animation);
}

// It counts as motion, so that frames are drafts until the playing stops.
static void show_time(viewer *viewer, double seconds) {
    session *const session = &viewer->session;
    session->settings.time = seconds;
    viewer_camera_moved(viewer);
    viewer->pointer.has_grip = false;
    viewer->frozen_stats.size = 0;
    gb_error error;
    if (!session_pose(session, &error)) return;
    viewer->playing = false;
    viewer_complain(viewer, &error);
}

static void say_time(viewer *viewer, const char *state) {
    const session *const session = &viewer->session;
    const uint32_t index = session->settings.posed_animation;
    const char *const name = gb_scene_animation_name(session->scene, index);
    viewer_say(viewer, "%s animation %u%s%.100s: %.2f of %.2f s", state, index, *name ? ", " : "",
               name, session->settings.time, duration_of(session));
}

// Steps land on whole frames, and go round from the end to the start.
static double stepped_time(const session *session, int step) {
    const double duration = duration_of(session), hair = 1e-6;
    const double frame = fmin(fmax(session->settings.time, 0), duration) * steps_per_second;
    if (step > 0 && frame >= duration * steps_per_second - hair) return 0;
    if (step < 0 && frame <= hair) return duration;
    const double next = step > 0 ? floor(frame + hair) + 1 : ceil(frame - hair) - 1;
    return fmin(next / steps_per_second, duration);
}

void viewer_animate(viewer *viewer, command order, int step) {
    session *const session = &viewer->session;
    cli_settings *const settings = &session->settings;
    const uint32_t count = gb_scene_get_info(session->scene)->animations;
    if (!count) {
        viewer_say(viewer, "This model has no animation");
        return;
    }
    const bool rested = settings->posed_animation == GB_NO_ANIMATION;
    if (rested) settings->posed_animation = 0;
    double seconds = rested ? 0 : settings->time;
    if (order == DO_PLAY) {
        viewer->playing = !viewer->playing;
    } else if (order == DO_STEP_TIME) {
        viewer->playing = false;
        if (!rested) seconds = stepped_time(session, step);
    } else if (!rested) {
        settings->posed_animation = (settings->posed_animation + 1) % count;
        seconds = 0;
    }
    show_time(viewer, seconds);
    if (!viewer->notice.alarm || !viewer->notice.text[0])
        say_time(viewer, viewer->playing ? "Playing" : "Paused in");
}

void viewer_play_on(viewer *viewer, double elapsed) {
    const session *const session = &viewer->session;
    viewer->playing &= session->settings.posed_animation != GB_NO_ANIMATION;
    if (!viewer->playing) return;
    const double duration = duration_of(session);
    viewer->time_owed += elapsed;
    // Many events may come between two frames, and one pose serves them all.
    if (viewer->picture_stale || viewer->time_owed <= 0) return;
    const double seconds = fmin(fmax(session->settings.time, 0), duration) + viewer->time_owed;
    viewer->time_owed = 0;
    show_time(viewer, duration > 0 ? fmod(seconds, duration) : 0);
}
