// What each key and each gesture of the mouse does. The help is made from the same table.
#ifndef VIEWER_KEYMAP_H
#define VIEWER_KEYMAP_H

#include "layout.h"

#include <guardband/render.h>

// A printing key is its unshifted ASCII character. These are the others.
enum {
    KEY_NONE = 0,
    KEY_ESCAPE = PLACE_COUNT,
    KEY_ENTER,
    KEY_TAB,
    KEY_BACKSPACE,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_UP,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_SPACE,
    MOUSE_LEFT_DRAG,
    MOUSE_MIDDLE_DRAG,
    MOUSE_RIGHT_DRAG,
    MOUSE_WHEEL,
    MOUSE_CLICK,
    MOUSE_DOUBLE_CLICK,
    MOUSE_DROP,
    KEY_F1 // and the eleven after it
};

typedef enum modifier { PLAIN = 0, SHIFT = 1, CTRL = 2 } modifier;

typedef enum command {
    DO_ORBIT,
    DO_PAN,
    DO_ZOOM,
    DO_CENTER,
    DO_IDENTIFY,
    DO_FLY,
    DO_MOVE, // argument: a flight_direction
    DO_VIEW, // argument: a standard_view
    DO_ORTHO,
    DO_UP_AXIS,
    DO_FRAME,
    DO_STEP_VIEW, // argument: -1 or 1
    DO_OBSERVE,

    DO_PLAY,
    DO_STEP_TIME, // argument: -1 or 1
    DO_NEXT_ANIMATION,

    DO_STEP_MODEL, // argument: -1 or 1
    DO_RELOAD,
    DO_OPEN,
    DO_PRINT,
    DO_TRACE,
    DO_SCREENSHOT,
    DO_FULL_SCREEN,
    DO_OVERLAY,
    DO_HELP,
    DO_LEAVE, // the help, else the full screen, else the viewer
    DO_QUIT,

    DO_KNOB,    // argument: a knob
    DO_SHADING, // argument: a gb_shading
    DO_AO,
    DO_SHADOWS,
    DO_FLOOR,
    DO_EXPOSE,     // argument: -1 or 1
    DO_TURN_LIGHT, // argument: -1 or 1
    DO_STAGE,      // argument: a gb_stage
    DO_RESET,

    DO_SECTION,
    DO_SECTION_AXIS,
    DO_SECTION_SLIDE, // argument: steps
    DO_SECTION_TURN,
    DO_CAP,

    FIRST_ANIMATION_COMMAND = DO_PLAY,
    FIRST_WINDOW_COMMAND = DO_STEP_MODEL,
    FIRST_OPTION_COMMAND = DO_KNOB
} command;

// Each pair is the negative and the positive way along one axis of rig_fly.
typedef enum flight_direction {
    FLY_LEFT,
    FLY_RIGHT,
    FLY_DOWN,
    FLY_UP,
    FLY_BACK,
    FLY_FORWARD
} flight_direction;

typedef enum standard_view {
    VIEW_FRONT,
    VIEW_RIGHT,
    VIEW_TOP,
    VIEW_BACK,
    VIEW_LEFT,
    VIEW_BOTTOM
} standard_view;

typedef struct binding {
    int key;
    modifier modifier;
    command command;
    int argument;
    const char *help; // NULL: it shares the line of the binding before it
} binding;

// `modifiers` are modifier bits. Shift that no binding asks for is left for the command to read.
// NULL where the key does nothing.
const binding *keymap_find(int key, unsigned modifiers);

typedef struct help_line {
    char keys[48]; // empty for a heading
    const char *text;
    const char *state; // of the option in the frame, or empty
} help_line;

enum { MAX_HELP_LINES = 80 };

// Returns the number of lines. Keys are named as they are on that layout.
int keymap_help(const gb_frame *frame, const layout *layout, help_line lines[MAX_HELP_LINES]);

#endif
