// Drags, clicks and the wheel. Pan and zoom take hold of the surface under the pointer, so their
// speed is right at any scale.
#include "viewer.h"

#include <stdlib.h>

// A press that strays no further than this, in points, is a click.
enum { CLICK_SLOP = 3 };
static const double zoom_per_notch = 0.85, notches_per_height = 16;

static spot spot_at(const viewer *viewer, pixel where) {
    const double width = viewer->session.settings.size[0],
                 height = viewer->session.settings.size[1];
    return (spot){(where.x + 0.5 - width / 2) / height, (height / 2 - where.y - 0.5) / height};
}

// Where there is no surface, the point is as deep as the target.
static vector grip(viewer *viewer, pixel where) {
    pointer *const pointer = &viewer->pointer;
    if (pointer->has_grip && pointer->gripped_at.x == where.x && pointer->gripped_at.y == where.y)
        return pointer->grip;
    const rig *const goal = session_steer(&viewer->session);
    gb_hit hit;
    double depth = 0;
    if (session_pick(&viewer->session, where.x, where.y, &hit))
        depth = rig_depth(goal, vector_at(hit.position, 1));
    if (!(depth > 0)) depth = rig_depth(goal, goal->target);
    pointer->grip = rig_point_at(goal, spot_at(viewer, where), depth);
    pointer->gripped_at = where;
    pointer->has_grip = true;
    return pointer->grip;
}

static void zoom(viewer *viewer, pixel where, double notches) {
    const vector point = grip(viewer, where);
    rig *const goal = session_steer(&viewer->session);
    rig_zoom(goal, point, pow(zoom_per_notch, notches), viewer->session.bounds);
    if (rig_depth(goal, point) <= 0) viewer->pointer.has_grip = false; // it went through
}

// The plane moves as the camera does, with drafts, but what an observer sees must be made anew.
static void section_moved(viewer *viewer) {
    viewer->pointer.has_grip = false;
    if (viewer->session.observing) viewer_options_changed(viewer);
}

static void follow_drag(viewer *viewer, spot way) {
    session *const session = &viewer->session;
    rig *const goal = &session->navigator.goal;
    const pixel start = viewer->pointer.pressed_at;
    switch (viewer->pointer.drag->command) {
    case DO_PAN: rig_pan(goal, way, rig_depth(goal, grip(viewer, start))); break;
    case DO_ZOOM: zoom(viewer, start, way.y * notches_per_height); break;
    case DO_SECTION_TURN:
        section_switch_on(&session->section, goal, session->bounds);
        section_turn(&session->section, goal, way);
        section_moved(viewer);
        break;
    default: (session->navigator.flying ? rig_look_around : rig_orbit)(session_steer(session), way);
    }
    viewer_camera_moved(viewer);
}

void viewer_pointer_moved(viewer *viewer, pixel to) {
    pointer *const pointer = &viewer->pointer;
    const pixel start = pointer->pressed_at, from = pointer->dragged ? pointer->at : start;
    pointer->at = to;
    if (!pointer->drag || (to.x == from.x && to.y == from.y)) return;
    pointer->dragged |= abs(to.x - start.x) + abs(to.y - start.y) > CLICK_SLOP * viewer->density;
    if (!pointer->dragged) return;
    const spot before = spot_at(viewer, from), after = spot_at(viewer, to);
    follow_drag(viewer, (spot){after.x - before.x, after.y - before.y});
}

void viewer_wheel(viewer *viewer, double notches) {
    session *const session = &viewer->session;
    navigator *const navigator = &session->navigator;
    const binding *const binding = keymap_find(MOUSE_WHEEL, viewer->modifiers);
    if (!binding || !session->scene || notches == 0) return;
    viewer_camera_moved(viewer);
    if (binding->command == DO_SECTION_SLIDE) {
        section_switch_on(&session->section, &navigator->goal, session->bounds);
        section_slide(&session->section, notches, session->bounds);
        section_moved(viewer);
    } else if (navigator->flying) {
        navigator_shift_gear(navigator, notches);
        viewer_say(viewer, "%.3g units a second", navigator_speed(navigator, session->bounds));
    } else {
        navigator_glide(navigator);
        zoom(viewer, viewer->pointer.at, notches);
    }
}

// ---- Clicks

typedef struct phrase {
    char text[128];
} phrase;

// Empty where the file gives no name.
static phrase named(const char *kind, const char *name) {
    phrase phrase = {""};
    if (name && *name) snprintf(phrase.text, sizeof phrase.text, "  ·  %s %s", kind, name);
    return phrase;
}

static void identify(viewer *viewer, const gb_hit *hit) {
    const gb_scene *const scene = viewer->session.scene;
    const double *const at = hit->position;
    const phrase object = named("object", gb_scene_object_name(scene, (uint32_t)hit->segment));
    const phrase group = named("group", gb_scene_group_name(scene, (uint32_t)hit->segment));
    const phrase material = named("material", gb_scene_material_name(scene, hit->material));
    char what[32] = "line, point or cap";
    if (hit->id >= 0) snprintf(what, sizeof what, "face %d", hit->id);
    viewer_say(viewer, "%s%s%s%s  ·  at %.6g, %.6g, %.6g", what, object.text, group.text,
               material.text, at[0], at[1], at[2]);
}

static void click(viewer *viewer, int gesture) {
    session *const session = &viewer->session;
    const pixel where = viewer->pointer.pressed_at;
    gb_hit hit;
    viewer->notice.text[0] = '\0';
    viewer->window_stale = true;
    if (!session_pick(session, where.x, where.y, &hit)) return;
    if (keymap_find(gesture, PLAIN)->command == DO_IDENTIFY) {
        identify(viewer, &hit);
        return;
    }
    navigator_glide(&session->navigator);
    rig_center_on(session_steer(session), vector_at(hit.position, 1));
    viewer_camera_moved(viewer);
}

void viewer_button_down(viewer *viewer, int button) {
    pointer *const pointer = &viewer->pointer;
    if (pointer->drag || !viewer->session.scene) return;
    pointer->drag = keymap_find(button, viewer->modifiers);
    pointer->button = button;
    pointer->pressed_at = pointer->at;
    pointer->dragged = pointer->has_grip = false;
}

void viewer_button_up(viewer *viewer, int button, bool second_click) {
    pointer *const pointer = &viewer->pointer;
    if (!pointer->drag || button != pointer->button) return;
    const bool clicked = button == MOUSE_LEFT_DRAG && !pointer->dragged;
    if (clicked)
        click(viewer, second_click && pointer->last_was_click ? MOUSE_DOUBLE_CLICK : MOUSE_CLICK);
    pointer->last_was_click = clicked;
    pointer->drag = NULL;
    pointer->has_grip = false;
}
