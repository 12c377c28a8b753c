// The table of bindings, in the order of the help.
#include "keymap.h"

#include "knobs.h"

#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

// A line with more keys than this shows the first and the last.
enum { MOST_KEYS_LISTED = 4 };

static const char name_of_stage[] = "";

static const binding bindings[] = {
    {.help = "Camera"},
    {MOUSE_LEFT_DRAG, PLAIN, DO_ORBIT, 0, "orbit; in flight, look around"},
    {MOUSE_MIDDLE_DRAG, PLAIN, DO_PAN, 0, "pan"},
    {MOUSE_LEFT_DRAG, SHIFT, DO_PAN, 0, NULL},
    {MOUSE_WHEEL, PLAIN, DO_ZOOM, 0, "zoom toward the pointer"},
    {MOUSE_RIGHT_DRAG, PLAIN, DO_ZOOM, 0, NULL},
    {MOUSE_DOUBLE_CLICK, PLAIN, DO_CENTER, 0, "orbit around that point"},
    {MOUSE_CLICK, PLAIN, DO_IDENTIFY, 0, "face, object and material"},
    {'f', PLAIN, DO_FLY, 0, "fly; the wheel sets the speed"},
    {'w', PLAIN, DO_MOVE, FLY_FORWARD, "move in flight; Shift is faster"},
    {'a', PLAIN, DO_MOVE, FLY_LEFT, NULL},
    {'s', PLAIN, DO_MOVE, FLY_BACK, NULL},
    {'d', PLAIN, DO_MOVE, FLY_RIGHT, NULL},
    {'q', PLAIN, DO_MOVE, FLY_DOWN, "sink, rise"},
    {'e', PLAIN, DO_MOVE, FLY_UP, NULL},
    {'1', PLAIN, DO_VIEW, VIEW_FRONT, "front, right, top"},
    {'3', PLAIN, DO_VIEW, VIEW_RIGHT, NULL},
    {'7', PLAIN, DO_VIEW, VIEW_TOP, NULL},
    {'1', CTRL, DO_VIEW, VIEW_BACK, "back, left, bottom"},
    {'3', CTRL, DO_VIEW, VIEW_LEFT, NULL},
    {'7', CTRL, DO_VIEW, VIEW_BOTTOM, NULL},
    {'5', PLAIN, DO_ORTHO, 0, "orthographic"},
    {'u', PLAIN, DO_UP_AXIS, 0, "y or z is up"},
    {KEY_ENTER, PLAIN, DO_FRAME, 0, "frame the scene again"},
    {KEY_PAGE_UP, PLAIN, DO_STEP_VIEW, -1, "step through --views"},
    {KEY_PAGE_DOWN, PLAIN, DO_STEP_VIEW, 1, NULL},
    {'o', PLAIN, DO_OBSERVE, 0, "freeze and observe the frustum"},

    {.help = "Animation"},
    {KEY_SPACE, PLAIN, DO_PLAY, 0, "play, pause"},
    {KEY_LEFT, CTRL, DO_STEP_TIME, -1, "step back, forward"},
    {KEY_RIGHT, CTRL, DO_STEP_TIME, 1, NULL},
    {KEY_SPACE, SHIFT, DO_NEXT_ANIMATION, 0, "next animation"},

    {.help = "Files and window"},
    {KEY_LEFT, PLAIN, DO_STEP_MODEL, -1, "the folder's other models"},
    {KEY_RIGHT, PLAIN, DO_STEP_MODEL, 1, NULL},
    {KEY_UP, PLAIN, DO_RELOAD, 0, "reload"},
    {MOUSE_DROP, PLAIN, DO_OPEN, 0, "open a model or an .hdr"},
    {'c', PLAIN, DO_PRINT, 0, "print the camera for --views"},
    {'t', PLAIN, DO_TRACE, 0, "trace the face under the pointer"},
    {KEY_F1 + 11, PLAIN, DO_SCREENSHOT, 0, "save the picture"},
    {KEY_F1 + 10, PLAIN, DO_FULL_SCREEN, 0, "full screen"},
    {KEY_TAB, PLAIN, DO_OVERLAY, 0, "frame time and stage counts"},
    {'h', PLAIN, DO_HELP, 0, "this help"},
    {KEY_ESCAPE, PLAIN, DO_LEAVE, 0, "quit; Esc closes this first"},
    {'q', CTRL, DO_QUIT, 0, NULL},

    {.help = "Picture (Shift steps back)"},
    {'m', PLAIN, DO_KNOB, KNOB_SHADING, "shading"},
    {'1', SHIFT, DO_SHADING, GB_SHADING_STUDIO, "each shading mode"},
    {'2', SHIFT, DO_SHADING, GB_SHADING_HEADLIGHT, NULL},
    {'3', SHIFT, DO_SHADING, GB_SHADING_UNLIT, NULL},
    {'4', SHIFT, DO_SHADING, GB_SHADING_NORMALS, NULL},
    {'5', SHIFT, DO_SHADING, GB_SHADING_DEPTH, NULL},
    {'6', SHIFT, DO_SHADING, GB_SHADING_IDS, NULL},
    {'7', SHIFT, DO_SHADING, GB_SHADING_OVERDRAW, NULL},
    {'8', SHIFT, DO_SHADING, GB_SHADING_CLIP, NULL},
    {'9', SHIFT, DO_SHADING, GB_SHADING_AO, NULL},
    {'x', PLAIN, DO_KNOB, KNOB_AA, "antialiasing"},
    {'l', PLAIN, DO_KNOB, KNOB_EDGES, "polygon edges"},
    {'v', PLAIN, DO_AO, 0, "ambient occlusion"},
    {'r', PLAIN, DO_SHADOWS, 0, "shadows, floor"},
    {'r', SHIFT, DO_FLOOR, 0, NULL},
    {'-', PLAIN, DO_EXPOSE, -1, "exposure"},
    {'=', PLAIN, DO_EXPOSE, 1, NULL},
    {'[', PLAIN, DO_TURN_LIGHT, -1, "turn the environment"},
    {']', PLAIN, DO_TURN_LIGHT, 1, NULL},

    {.help = "Pipeline"},
    {KEY_F1, PLAIN, DO_STAGE, GB_STAGE_FRUSTUM_CULL, name_of_stage},
    {KEY_F1 + 1, PLAIN, DO_STAGE, GB_STAGE_CONE_CULL, name_of_stage},
    {KEY_F1 + 2, PLAIN, DO_STAGE, GB_STAGE_OCCLUSION_CULL, name_of_stage},
    {KEY_F1 + 3, PLAIN, DO_STAGE, GB_STAGE_OUTCODE_CULL, name_of_stage},
    {KEY_F1 + 4, PLAIN, DO_STAGE, GB_STAGE_GUARD_BAND, name_of_stage},
    {KEY_F1 + 5, PLAIN, DO_STAGE, GB_STAGE_CLIP, name_of_stage},
    {KEY_F1 + 6, PLAIN, DO_STAGE, GB_STAGE_BACKFACE_CULL, name_of_stage},
    {KEY_F1 + 7, PLAIN, DO_STAGE, GB_STAGE_SMALL_CULL, name_of_stage},
    {KEY_F1 + 8, PLAIN, DO_STAGE, GB_STAGE_DEPTH_TEST, name_of_stage},
    {'k', PLAIN, DO_KNOB, KNOB_CLIPPER, "clipper"},
    {'z', PLAIN, DO_KNOB, KNOB_Z_CLIP, "near and far"},
    {'b', PLAIN, DO_KNOB, KNOB_CULL, "facing cull"},
    {'n', PLAIN, DO_KNOB, KNOB_FRONT_FACE, "front face"},
    {'g', PLAIN, DO_KNOB, KNOB_SUBPIXEL_BITS, "subpixel bits"},
    {'i', PLAIN, DO_KNOB, KNOB_INTERPOLATION, "interpolation"},
    {KEY_BACKSPACE, PLAIN, DO_RESET, 0, "all options as at the start"},

    {.help = "Section plane"},
    {'p', PLAIN, DO_SECTION, 0, "on, off"},
    {',', PLAIN, DO_SECTION_SLIDE, -1, "slide"},
    {'.', PLAIN, DO_SECTION_SLIDE, 1, NULL},
    {MOUSE_WHEEL, CTRL, DO_SECTION_SLIDE, 1, NULL},
    {MOUSE_LEFT_DRAG, CTRL, DO_SECTION_TURN, 0, "turn"},
    {'j', PLAIN, DO_SECTION_AXIS, 0, "next axis; Shift flips"},
    {'p', SHIFT, DO_CAP, 0, "cap solids"},
};

static const binding *const bindings_end = bindings + sizeof bindings / sizeof *bindings;

static const binding *find_exactly(int key, unsigned modifiers) {
    for (const binding *entry = bindings; entry < bindings_end; entry++)
        if (entry->key == key && entry->modifier == modifiers) return entry;
    return NULL;
}

const binding *keymap_find(int key, unsigned modifiers) {
    if (key == KEY_NONE) return NULL;
    const binding *const exact = find_exactly(key, modifiers);
    return exact ? exact : find_exactly(key, modifiers & ~(unsigned)SHIFT);
}

static void append_key(help_line *line, const layout *layout, const char *separator,
                       modifier modifier, int key) {
    static const char *const prefixes[] = {[PLAIN] = "", [SHIFT] = "Shift+", [CTRL] = "Ctrl+"};
    static const char *const names[KEY_F1 - KEY_ESCAPE] = {
        "Esc",        "Enter", "Tab",   "Backspace",    "←",          "→",
        "↑",          "PgUp",  "PgDn",  "Space",        "drag",       "middle drag",
        "right drag", "wheel", "click", "double click", "drop a file"};

    char *const end = line->keys + strlen(line->keys);
    const size_t room = sizeof line->keys - strlen(line->keys);
    const char *const prefix = prefixes[modifier];
    if (key >= KEY_F1)
        snprintf(end, room, "%s%sF%d", separator, prefix, key - KEY_F1 + 1);
    else if (key >= KEY_ESCAPE)
        snprintf(end, room, "%s%s%s", separator, prefix, names[key - KEY_ESCAPE]);
    else if (modifier == CTRL)
        snprintf(end, room, "%s%s%c", separator, prefix, toupper(key));
    else
        snprintf(end, room, "%s%s%s", separator, prefix, layout_keycap(layout, key).text);
    assert(strlen(line->keys) + 1 < sizeof line->keys); // nothing was cut off
}

// Keys in a row share their modifier, as in "Ctrl+1 3 7".
static void list_keys(help_line *line, const layout *layout, const binding *first,
                      const binding *last) {
    append_key(line, layout, "", first->modifier, first->key);
    if (last - first >= MOST_KEYS_LISTED) {
        append_key(line, layout, " to ", PLAIN, last->key);
        return;
    }
    for (const binding *entry = first + 1; entry <= last; entry++) {
        const bool in_row = entry->modifier == first->modifier && entry->key < MOUSE_LEFT_DRAG;
        append_key(line, layout, in_row ? " " : " or ", in_row ? PLAIN : entry->modifier,
                   entry->key);
    }
}

static const char *state_of(const binding *entry, const gb_frame *frame) {
    static const char *const pairs[2][2] = {{"off, off", "off, on"}, {"on, off", "on, on"}};
    switch (entry->command) {
    case DO_SHADOWS: return pairs[frame->shadows][frame->floor];
    case DO_KNOB: return knob_value((knob)entry->argument, frame);
    case DO_STAGE: return frame->disabled & (uint32_t)entry->argument ? "off" : "on";
    case DO_AO: return frame->ambient_occlusion ? "on" : "off";
    case DO_CAP: return frame->cap ? "on" : "off";
    default: return "";
    }
}

int keymap_help(const gb_frame *frame, const layout *layout, help_line lines[MAX_HELP_LINES]) {
    int count = 0;
    for (const binding *first = bindings; first < bindings_end; count++) {
        assert(count < MAX_HELP_LINES);
        const binding *last = first;
        while (last + 1 < bindings_end && !last[1].help) last++;
        lines[count] = (help_line){.text = first->help, .state = state_of(first, frame)};
        if (first->help == name_of_stage) lines[count].text = stage_name((gb_stage)first->argument);
        if (first->key != KEY_NONE) list_keys(&lines[count], layout, first, last);
        first = last + 1;
    }
    return count;
}
