// What is on show: the model, the camera and the options. It all comes down to one cli_settings,
// from which the frame is made as `guardband render` makes it, so the two cannot differ.
#ifndef VIEWER_SESSION_H
#define VIEWER_SESSION_H

#include "control/knobs.h"
#include "control/navigator.h"
#include "control/section.h"
#include "files/folder.h"
#include "options/program.h"

// How the navigator's goal came to be where it is. Until the user moves it by hand, it can be
// placed again in the same way for a window of another shape.
typedef struct placement {
    enum { PLACED_AS_GIVEN, PLACED_BY_FRAMING, PLACED_BY_HAND } way;
    double azimuth, elevation; // of the framing
    uint32_t size[2];          // of the window at that time
} placement;

typedef enum choice { AS_THE_VIEW_SAYS, CHOSEN_OFF, CHOSEN_ON } choice;

// What keys have set against the word of the view. It holds in the next view and the next model.
typedef struct choices {
    setting_set settings; // their values are in the session's frame
    choice ortho, observer;
    bool has_up;
    vector up;
} choices;

typedef struct session {
    gb_renderer *renderer;
    gb_scene *scene; // NULL before the first model
    ball bounds;
    cli_sweep sweep;
    gb_environment *dropped; // the last one that was dropped on the window, or NULL
    char dropped_path[GB_PATH_BYTES];

    cli_settings start;    // as the command line, or a line of --views, gave them
    cli_settings settings; // the same, with the window's size and what keys changed
    choices chosen;
    navigator navigator;
    placement placement;
    section section;
    // A matrix, a pose or intrinsics hold until the first move, since a rig cannot express them.
    bool camera_as_given;

    // While observing, the navigator moves the observer.
    bool observing;
    rig frozen;
    placement frozen_placement;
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
// Loads it, and lights this view and those that follow by it.
gb_status session_drop_environment(session *session, const char *path, gb_error *error);

// Poses the model as the starting settings say.
gb_status session_take_pose(session *session, gb_error *error);
// Call it when the settings' time or animation has changed. A camera of the model's own goes along,
// until it is moved by hand.
gb_status session_pose(session *session, gb_error *error);

// Places the camera, and the observer if there is one, as the starting settings and the choices
// say.
gb_status session_restart(session *session, gb_error *error);
// Fits all that is drawn into the picture, from that direction.
gb_status session_frame(session *session, double azimuth, double elevation, gb_error *error);
// Call it when the size has changed: a camera that was not moved by hand is placed for the new one.
gb_status session_fit_size(session *session, gb_error *error);
// The rig to move by hand.
rig *session_steer(session *session);
// Moves the target along the view axis to the surface ahead, if that lies beyond `least_depth`.
void session_aim_at_surface(session *session, double least_depth);

// Restarts from other starting settings. `has_own_up`: they overrule a chosen up axis.
gb_status session_take_view(session *session, const cli_settings *view, bool has_own_up,
                            gb_error *error);
// Call it after a key has changed the frame, with the frame as it was.
void session_note_choices(session *session, const gb_frame *before);
void session_choose_ortho(session *session, bool ortho);
gb_status session_toggle_observer(session *session, gb_error *error);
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
