// The viewer without its window: input goes in, and pixels come out. Times are clock_seconds().
#ifndef VIEWER_VIEWER_H
#define VIEWER_VIEWER_H

#include "files/folder.h"
#include "files/loading.h"
#include "overlay/font.h"
#include "picture.h"
#include "session.h"

// Pixels from the window's top-left corner.
typedef struct pixel {
    int x, y;
} pixel;

typedef struct pointer {
    pixel at, pressed_at;
    const binding *drag; // NULL while no button is down
    int button;
    bool dragged, last_was_click;
    // The point of the model that the drag or the wheel took hold of, and where the pointer was.
    vector grip;
    pixel gripped_at;
    bool has_grip;
} pointer;

typedef struct notice {
    char text[1400];
    bool alarm;
    double until;
} notice;

typedef struct viewer {
    const cli_call *call;
    cli_views *views;
    size_t view_index;
    session session;
    pointer pointer;
    unsigned modifiers; // modifier bits; the window keeps them up to date
    layout layout;      // and this too

    char shown_path[GB_PATH_BYTES];
    char wanted_path[GB_PATH_BYTES]; // the last one asked for, which may be loading or have failed
    size_t scene_index;              // among those of the command line
    loading *loading;
    bool load_failed;
    int prints_owed;      // asked for before the first model came
    int screenshots_owed; // each waits for a model, and for its finished picture

    bool playing;
    double time_owed; // to the animation, since its last pose

    picture picture;
    bool picture_stale, window_stale;
    gb_stats frozen_stats; // its size is 0 until they are counted
    font *font;
    notice notice;
    bool showing_help, showing_funnel;

    double now, moved_at, drawn_at;
    double frame_period; // of the display
    double density;      // pixels per point
    int desktop_scale;   // by which text is larger still
    bool full_screen, quit;
} viewer;

// Starts to load the first scene. The call must outlive the viewer. Release it after a failure too.
gb_status viewer_init(viewer *viewer, const cli_call *call, gb_error *error);
void viewer_release(viewer *viewer);

// ---- viewer.c: time, changes and messages

// Call it before each event and each draw.
void viewer_advance(viewer *viewer, double now);
// When there is next something to draw; infinity at rest.
double viewer_due(const viewer *viewer);
// When the camera counts as at rest, unless it moves again.
double viewer_rest_time(const viewer *viewer);
gb_status viewer_resize(viewer *viewer, int width, int height, gb_error *error);

void viewer_camera_moved(viewer *viewer);
void viewer_options_changed(viewer *viewer);
// A message for a moment.
void viewer_say(viewer *viewer, const char *format, ...) __attribute__((format(printf, 2, 3)));
// One that stays until the next or until the camera moves, and goes to standard error too.
void viewer_complain(viewer *viewer, const gb_error *error);

// ---- animation.c

// Carries out one of the key map's commands for animations.
void viewer_animate(viewer *viewer, command order, int step);
// Moves the animation on by that many seconds, if it is playing.
void viewer_play_on(viewer *viewer, double elapsed);

// ---- draw.c

// Fills the window, whose size the picture takes.
gb_status viewer_draw(viewer *viewer, const canvas *window, gb_error *error);

// ---- models.c

// A file, or a folder's first model.
void viewer_open(viewer *viewer, const char *path);
// The same, but an .hdr or .exr file becomes the environment.
void viewer_drop(viewer *viewer, const char *path);
void viewer_step_model(viewer *viewer, int step);
// The model on show stays, and stepping goes on from the one that was wanted.
void viewer_cancel_loading(viewer *viewer);
// Shows the model once it is loaded.
void viewer_poll_loading(viewer *viewer);

enum { TITLE_BYTES = FILE_NAME_BYTES + 64 };
// Always UTF-8, whatever the file's name is.
void viewer_title(const viewer *viewer, char title[TITLE_BYTES]);

// ---- keys.c. A printing key is named by its place (control/layout.h), others as in the key map.

void viewer_key_down(viewer *viewer, int pressed, bool repeat);
void viewer_key_up(viewer *viewer, int released);

// ---- mouse.c. A button is named by its drag in the key map.

void viewer_button_down(viewer *viewer, int button);
void viewer_button_up(viewer *viewer, int button, bool second_click);
void viewer_pointer_moved(viewer *viewer, pixel to);
void viewer_wheel(viewer *viewer, double notches);

// ---- results.c

void viewer_print_view(viewer *viewer);
void viewer_trace_face(viewer *viewer, int32_t face);
void viewer_ask_for_screenshot(viewer *viewer);
// While this holds, time stands still for the camera, and input must wait: it would change the
// picture that is being saved.
bool viewer_is_saving(const viewer *viewer);
// Writes the file once the picture is finished.
void viewer_poll_saving(viewer *viewer);

#endif
