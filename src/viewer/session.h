// What is on show: the model, the camera and the options. It all comes down to one cli_settings,
// from which the frame is made as `guardband render` makes it, so the two cannot differ.
#ifndef VIEWER_SESSION_H
#define VIEWER_SESSION_H

#include "control/navigator.h"
#include "control/section.h"
#include "options/program.h"

typedef struct session {
    gb_renderer *renderer;
    gb_scene *scene; // NULL before the first model
    ball bounds;

    cli_settings start;    // as the command line, or a line of --views, gave them
    cli_settings settings; // the same, with the window's size and what keys changed
    navigator navigator;
    section section;
    // A matrix, a pose or intrinsics hold until the first move, since a rig cannot express them.
    bool camera_as_given;

    // While observing, the navigator moves the observer.
    bool observing;
    rig frozen;
    gb_observation *observation; // made when it is needed
} session;

// A frame and the view that it points to; do not copy it.
typedef struct shot {
    gb_frame frame;
    gb_view view;
} shot;

// Takes the scene over, in place of the one before, and leaves the camera where it is.
void session_set_scene(session *session, gb_scene *scene);
void session_release(session *session);

// Places the camera, and the observer if there is one, as the starting settings say.
gb_status session_restart(session *session, gb_error *error);
// Fits all that is drawn into the picture, from that direction.
gb_status session_frame(session *session, double azimuth, double elevation, gb_error *error);
// The rig to move.
rig *session_steer(session *session);

void session_toggle_observer(session *session);
// Call it when the options, the section or the size have changed.
void session_forget_observation(session *session);

// With the navigator at `rig`.
cli_settings session_settings(const session *session, const rig *rig);
gb_status session_shot(session *session, const rig *rig, shot *shot, gb_error *error);
// The same, but always through the camera, also while it is frozen.
gb_status session_camera_shot(const session *session, const rig *rig, shot *shot, gb_error *error);

// What the goal shows at that pixel. False where that is nothing.
bool session_pick(session *session, int x, int y, gb_hit *hit);

#endif
