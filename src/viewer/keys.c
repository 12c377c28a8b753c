// Carries out what the key map says for each key.
#include "viewer.h"

#include "control/knobs.h"

#include <string.h>

// ---- The camera

static void frame_from(viewer *viewer, double azimuth, double elevation) {
    gb_error error;
    navigator_glide(&viewer->session.navigator);
    if (session_frame(&viewer->session, azimuth, elevation, &error))
        viewer_complain(viewer, &error);
}

static void frame_again(viewer *viewer) {
    const gb_camera *const start = &viewer->session.start.camera;
    frame_from(viewer, start->azimuth, start->elevation);
}

static void look_from(viewer *viewer, standard_view view) {
    static const double angles[][2] = {
        [VIEW_FRONT] = {0, 0},  [VIEW_RIGHT] = {90, 0}, [VIEW_TOP] = {0, 90},
        [VIEW_BACK] = {180, 0}, [VIEW_LEFT] = {-90, 0}, [VIEW_BOTTOM] = {0, -90}};
    frame_from(viewer, angles[view][0], angles[view][1]);
}

// Moves the target along the view axis to the surface ahead, if that lies beyond `least_depth`.
static void aim_at_surface(session *session, double least_depth) {
    rig *const goal = &session->navigator.goal;
    const uint32_t *const size = session->settings.size;
    gb_hit hit;
    if (!session_pick(session, (int)size[0] / 2, (int)size[1] / 2, &hit)) return;
    const double depth = rig_depth(goal, vector_at(hit.position, 1));
    if (depth > least_depth) goal->target = rig_point_at(goal, (spot){0, 0}, depth);
}

// Sizes are kept at the target, so one that only gave a direction is moved out first.
static void toggle_ortho(viewer *viewer) {
    rig *const goal = session_steer(&viewer->session);
    if (!goal->ortho) aim_at_surface(&viewer->session, 10 * rig_depth(goal, goal->target));
    rig_set_ortho(goal, !goal->ortho);
    viewer->session.navigator.flying = false;
    viewer->session.navigator.held = 0;
    viewer_say(viewer, goal->ortho ? "Orthographic" : "Perspective");
}

static void toggle_up_axis(viewer *viewer) {
    rig *const goal = session_steer(&viewer->session);
    const bool to_z = fabs(unit(goal->up).at[2]) < 0.5;
    goal->up = (vector){{0, !to_z, to_z}};
    memcpy(viewer->session.start.camera.up, goal->up.at, sizeof goal->up.at);
    frame_again(viewer);
    viewer->session.navigator.glide_left = 0;
    viewer_say(viewer, "%c is up", to_z ? 'z' : 'y');
}

// On landing, the orbit gets a centre that is in sight.
static void toggle_flight(viewer *viewer) {
    navigator *const navigator = &viewer->session.navigator;
    rig_set_ortho(session_steer(&viewer->session), false);
    navigator->flying = !navigator->flying;
    navigator->held = 0;
    if (!navigator->flying) aim_at_surface(&viewer->session, 1e-5 * viewer->session.bounds.radius);
}

static void start_moving(viewer *viewer, flight_direction direction) {
    session *const session = &viewer->session;
    if (session->navigator.flying || session->observing) {
        session_steer(session);
        navigator_press(&session->navigator, direction, session->bounds);
    } else {
        viewer_say(viewer, "F starts flying");
    }
}

static void toggle_observer(viewer *viewer) {
    session_toggle_observer(&viewer->session);
    viewer_options_changed(viewer);
}

static void step_view(viewer *viewer, int step) {
    session *const session = &viewer->session;
    const size_t count = cli_views_count(viewer->views);
    viewer->view_index = (viewer->view_index + (step < 0 ? count - 1 : 1)) % count;
    session->start = cli_views_get(viewer->views, viewer->view_index);
    session->settings.frame = session->start.frame;
    viewer_options_changed(viewer);
    viewer_say(viewer, "View %zu of %zu", viewer->view_index + 1, count);
    gb_error error;
    if (session_restart(session, &error)) viewer_complain(viewer, &error);
}

static void move_camera(viewer *viewer, const binding *binding) {
    if (viewer->session.observing &&
        (binding->command == DO_ORTHO || binding->command == DO_UP_AXIS)) {
        viewer_say(viewer, "The camera is frozen: O returns to it");
        return;
    }
    viewer_camera_moved(viewer);
    viewer->pointer.has_grip = false;
    switch (binding->command) {
    case DO_FLY: toggle_flight(viewer); break;
    case DO_MOVE: start_moving(viewer, (flight_direction)binding->argument); break;
    case DO_VIEW: look_from(viewer, (standard_view)binding->argument); break;
    case DO_ORTHO: toggle_ortho(viewer); break;
    case DO_UP_AXIS: toggle_up_axis(viewer); break;
    case DO_FRAME: frame_again(viewer); break;
    case DO_STEP_VIEW: step_view(viewer, binding->argument); break;
    default: toggle_observer(viewer);
    }
}

// ---- Options

static void say_switch(viewer *viewer, const char *name, bool on) {
    viewer_say(viewer, "%s: %s", name, on ? "on" : "off");
}

static void change_section(viewer *viewer, const binding *binding, bool shift) {
    session *const session = &viewer->session;
    section *const section = &session->section;
    const rig *const goal = &session->navigator.goal;
    if (session->settings.frame.clip_plane_count == GB_MAX_PLANES) {
        viewer_say(viewer, "All %d clip planes are in use", GB_MAX_PLANES);
        return;
    }
    const bool was_on = section->on;
    section_switch_on(section, goal, session->bounds);
    if (binding->command == DO_SECTION) section->on = !was_on;
    if (binding->command == DO_SECTION_SLIDE)
        section_slide(section, binding->argument, session->bounds);
    if (binding->command == DO_SECTION_AXIS && shift) section_flip(section);
    if (binding->command == DO_SECTION_AXIS && !shift)
        section_next_axis(section, goal, session->bounds);
    if (binding->command == DO_SECTION_SLIDE) viewer_camera_moved(viewer); // the key repeats
    if (section->on != was_on) say_switch(viewer, "section plane", section->on);
}

static void say_knob(viewer *viewer, knob knob) {
    viewer_say(viewer, "%s: %s", knob_option(knob) + strlen("--"),
               knob_value(knob, &viewer->session.settings.frame));
}

static void change_option(viewer *viewer, const binding *binding, bool shift) {
    gb_frame *const frame = &viewer->session.settings.frame;
    const int argument = binding->argument;
    switch (binding->command) {
    case DO_KNOB:
        knob_turn((knob)argument, frame, shift);
        say_knob(viewer, (knob)argument);
        break;
    case DO_SHADING:
        frame->shading = (gb_shading)argument;
        say_knob(viewer, KNOB_SHADING);
        break;
    case DO_STAGE:
        frame->disabled ^= (uint32_t)argument;
        say_switch(viewer, stage_name((gb_stage)argument), !(frame->disabled & (uint32_t)argument));
        break;
    case DO_AO:
        frame->ambient_occlusion = !frame->ambient_occlusion;
        say_switch(viewer, binding->help, frame->ambient_occlusion);
        break;
    case DO_CAP:
        frame->cap = !frame->cap;
        say_switch(viewer, binding->help, frame->cap);
        break;
    case DO_RESET:
        *frame = viewer->session.start.frame;
        viewer->session.section = (section){0};
        viewer_say(viewer, "%s", binding->help);
        break;
    default: change_section(viewer, binding, shift);
    }
    viewer_options_changed(viewer);
}

// ---- Files and the window

static void reload(viewer *viewer) {
    if (strcmp(viewer->wanted_path, "-") == 0)
        viewer_say(viewer, "Standard input cannot be read again");
    else if (viewer->wanted_path[0])
        viewer_open(viewer, viewer->wanted_path);
}

static void trace_under_pointer(viewer *viewer) {
    const pixel at = viewer->pointer.at;
    gb_hit hit;
    if (!viewer->session.scene || !session_pick(&viewer->session, at.x, at.y, &hit) || hit.id < 0) {
        viewer_say(viewer, "There is no face under the pointer");
        return;
    }
    viewer_say(viewer, "The trace of face %d is on standard output", hit.id);
    viewer_trace_face(viewer, hit.id);
}

static void toggle_funnel(viewer *viewer) {
    viewer->showing_funnel = viewer->showing_help || !viewer->showing_funnel;
    viewer->showing_help = false;
    viewer->picture_stale |= viewer->showing_funnel; // frames are counted only while it shows
}

static void run_window_command(viewer *viewer, const binding *binding) {
    viewer->window_stale = true;
    switch (binding->command) {
    case DO_STEP_MODEL: viewer_step_model(viewer, binding->argument); break;
    case DO_RELOAD: reload(viewer); break;
    case DO_PRINT: viewer_print_view(viewer); break;
    case DO_TRACE: trace_under_pointer(viewer); break;
    case DO_SCREENSHOT: viewer_save_screenshot(viewer); break;
    case DO_FULL_SCREEN: viewer->full_screen = !viewer->full_screen; break;
    case DO_OVERLAY: toggle_funnel(viewer); break;
    case DO_HELP: viewer->showing_help = !viewer->showing_help; break;
    default: viewer->quit = true;
    }
}

void viewer_key_down(viewer *viewer, int key, bool repeat) {
    viewer->session.navigator.hurrying = viewer->modifiers & SHIFT;
    const binding *const binding = keymap_find(key, viewer->modifiers);
    if (!binding || (repeat && binding->command != DO_SECTION_SLIDE)) return;
    const bool has_model = viewer->session.scene != NULL;
    viewer->touched |= has_model;
    if (binding->command >= FIRST_OPTION_COMMAND) {
        if (has_model) change_option(viewer, binding, viewer->modifiers & SHIFT);
    } else if (binding->command >= FIRST_WINDOW_COMMAND) {
        run_window_command(viewer, binding);
    } else if (has_model) {
        move_camera(viewer, binding);
    }
}

void viewer_key_up(viewer *viewer, int key) {
    navigator *const navigator = &viewer->session.navigator;
    navigator->hurrying = viewer->modifiers & SHIFT;
    const binding *const binding = keymap_find(key, PLAIN);
    if (binding && binding->command == DO_MOVE)
        navigator_release(navigator, (flight_direction)binding->argument);
}
