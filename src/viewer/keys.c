// Carries out what the key map says for each key.
#include "viewer.h"

#include <assert.h>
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

static void toggle_ortho(viewer *viewer) {
    navigator *const navigator = &viewer->session.navigator;
    session_choose_ortho(&viewer->session, !navigator->goal.ortho);
    navigator->flying = false;
    navigator->held = 0;
    viewer_say(viewer, navigator->goal.ortho ? "Orthographic" : "Perspective");
}

static void toggle_up_axis(viewer *viewer) {
    rig *const goal = session_steer(&viewer->session);
    const bool to_z = fabs(unit(goal->up).at[2]) < 0.5;
    goal->up = (vector){{0, !to_z, to_z}};
    memcpy(viewer->session.start.camera.up, goal->up.at, sizeof goal->up.at);
    viewer->session.chosen.has_up = viewer->session.start.has_up = true;
    viewer->session.chosen.up = goal->up;
    frame_again(viewer);
    viewer->session.navigator.glide_left = 0;
    viewer_say(viewer, "%c is up", to_z ? 'z' : 'y');
}

// On landing, the orbit gets a centre that is in sight.
static void toggle_flight(viewer *viewer) {
    session *const session = &viewer->session;
    navigator *const navigator = &session->navigator;
    session_choose_ortho(session, false);
    navigator->flying = !navigator->flying;
    navigator->held = 0;
    if (!navigator->flying && session->placement.way == PLACED_BY_HAND)
        session_aim_at_surface(session, 1e-5 * session->bounds.radius);
}

static bool can_move(const session *session) {
    return session->navigator.flying || session->observing;
}

static void start_moving(viewer *viewer, flight_direction direction) {
    session *const session = &viewer->session;
    if (can_move(session)) {
        session_steer(session);
        navigator_press(&session->navigator, direction, session->bounds);
    } else {
        viewer_say(viewer, "%s starts flying", layout_keycap(&viewer->layout, 'f').text);
    }
}

static void toggle_observer(viewer *viewer) {
    gb_error error;
    viewer_options_changed(viewer);
    if (session_toggle_observer(&viewer->session, &error)) viewer_complain(viewer, &error);
}

// Whether a line of the views file gave an up axis, and not the command line before it.
static bool has_own_up(const cli_settings *view, const cli_settings *command_line) {
    const vector change =
        from_to(vector_at(view->camera.up, 1), vector_at(command_line->camera.up, 1));
    return cli_given(view, "--up") != cli_given(command_line, "--up") || length(change) > 0;
}

static void step_view(viewer *viewer, int step) {
    const size_t count = cli_views_count(viewer->views);
    assert(viewer->view_index < count);
    if (count == 1) {
        viewer_say(viewer, "There is no other view: --views, --turntable or --frames gives more");
        return;
    }
    viewer->view_index = (viewer->view_index + (step < 0 ? count - 1 : 1)) % count;
    viewer_say(viewer, "View %zu of %zu", viewer->view_index + 1, count);
    viewer->playing = false;
    const cli_settings view = cli_views_get(viewer->views, viewer->view_index);
    const bool shares_scene = cli_share_scene(&view.load, &viewer->session.start.load);
    gb_error error;
    if (session_take_view(&viewer->session, &view, has_own_up(&view, &viewer->call->settings),
                          &error))
        viewer_complain(viewer, &error);
    viewer_options_changed(viewer);
    if (!shares_scene) viewer_open(viewer, viewer->wanted_path);
}

static void move_camera(viewer *viewer, const binding *binding) {
    if (viewer->session.observing &&
        (binding->command == DO_ORTHO || binding->command == DO_UP_AXIS)) {
        viewer_say(viewer, "The camera is frozen: %s returns to it",
                   layout_keycap(&viewer->layout, 'o').text);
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
    default: assert(binding->command == DO_OBSERVE); toggle_observer(viewer);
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
    if (section->on != was_on) say_switch(viewer, "section plane", section->on);
}

static void say_knob(viewer *viewer, knob knob) {
    viewer_say(viewer, "%s: %s", knob_option(knob) + strlen("--"),
               knob_value(knob, &viewer->session.settings.frame));
}

static void change_light(viewer *viewer, const binding *binding) {
    const float stops = 0.5F, most_stops = 60;
    const double degrees = 15;
    gb_frame *const frame = &viewer->session.settings.frame;
    if (binding->command == DO_SHADOWS) {
        frame->shadows = !frame->shadows;
        say_switch(viewer, "shadows", frame->shadows);
    } else if (binding->command == DO_FLOOR) {
        frame->floor = !frame->floor;
        say_switch(viewer, "floor", frame->floor);
    } else if (binding->command == DO_EXPOSE) {
        const float wanted = frame->exposure + stops * (float)binding->argument;
        frame->exposure = fminf(fmaxf(wanted, -most_stops), most_stops);
        viewer_say(viewer, "exposure: %+g", frame->exposure);
    } else {
        // Adding zero turns -0 into 0.
        frame->environment_turn =
            fmod(frame->environment_turn + degrees * binding->argument, 360) + 0.0;
        viewer_say(viewer, "environment-turn: %g", frame->environment_turn);
    }
}

static bool repeats(command command) {
    return command == DO_SECTION_SLIDE || command == DO_EXPOSE || command == DO_TURN_LIGHT;
}

static void change_option(viewer *viewer, const binding *binding, bool shift) {
    gb_frame *const frame = &viewer->session.settings.frame;
    const gb_frame before = *frame;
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
    case DO_SHADOWS:
    case DO_FLOOR:
    case DO_EXPOSE:
    case DO_TURN_LIGHT: change_light(viewer, binding); break;
    case DO_CAP:
        frame->cap = !frame->cap;
        say_switch(viewer, binding->help, frame->cap);
        break;
    case DO_RESET:
        *frame = viewer->session.start.frame;
        viewer->session.section = (section){0};
        viewer->session.chosen.settings = 0;
        viewer_say(viewer, "%s", binding->help);
        break;
    default: change_section(viewer, binding, shift);
    }
    if (repeats(binding->command)) viewer_camera_moved(viewer);
    session_note_choices(&viewer->session, &before);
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

static void leave(viewer *viewer) {
    if (viewer->showing_help)
        viewer->showing_help = false;
    else if (viewer->loading && viewer->session.scene)
        viewer_cancel_loading(viewer);
    else if (viewer->full_screen)
        viewer->full_screen = false;
    else
        viewer->quit = true;
}

static void run_window_command(viewer *viewer, const binding *binding) {
    viewer->window_stale = true;
    switch (binding->command) {
    case DO_STEP_MODEL: viewer_step_model(viewer, binding->argument); break;
    case DO_RELOAD: reload(viewer); break;
    case DO_PRINT: viewer_print_view(viewer); break;
    case DO_TRACE: trace_under_pointer(viewer); break;
    case DO_SCREENSHOT: viewer_ask_for_screenshot(viewer); break;
    case DO_FULL_SCREEN: viewer->full_screen = !viewer->full_screen; break;
    case DO_OVERLAY: toggle_funnel(viewer); break;
    case DO_HELP: viewer->showing_help = !viewer->showing_help; break;
    case DO_LEAVE: leave(viewer); break;
    default: assert(binding->command == DO_QUIT); viewer->quit = true;
    }
}

void viewer_key_down(viewer *viewer, int pressed, bool repeat) {
    const int key =
        layout_key(&viewer->layout, pressed, viewer->modifiers, can_move(&viewer->session));
    viewer->session.navigator.hurrying = viewer->modifiers & SHIFT;
    const binding *const binding = keymap_find(key, viewer->modifiers);
    if (!binding || (repeat && !repeats(binding->command) && binding->command != DO_STEP_TIME))
        return;
    const bool has_model = viewer->session.scene != NULL;
    if (binding->command >= FIRST_OPTION_COMMAND) {
        if (has_model) change_option(viewer, binding, viewer->modifiers & SHIFT);
    } else if (binding->command >= FIRST_WINDOW_COMMAND) {
        run_window_command(viewer, binding);
    } else if (binding->command >= FIRST_ANIMATION_COMMAND) {
        if (has_model) viewer_animate(viewer, binding->command, binding->argument);
    } else if (has_model) {
        move_camera(viewer, binding);
    }
}

// Only movement lasts while a key is down, and that goes by place on every layout.
void viewer_key_up(viewer *viewer, int released) {
    navigator *const navigator = &viewer->session.navigator;
    navigator->hurrying = viewer->modifiers & SHIFT;
    const binding *const binding = keymap_find(released, PLAIN);
    if (binding && binding->command == DO_MOVE)
        navigator_release(navigator, (flight_direction)binding->argument);
}
