// The frame's options that a key steps through, under their names on the command line.
#ifndef VIEWER_KNOBS_H
#define VIEWER_KNOBS_H

#include <guardband/render.h>

typedef enum knob {
    KNOB_SHADING,
    KNOB_AA,
    KNOB_CULL,
    KNOB_FRONT_FACE,
    KNOB_CLIPPER,
    KNOB_Z_CLIP,
    KNOB_INTERPOLATION,
    KNOB_SUBPIXEL_BITS,
    KNOB_EDGES,
    KNOB_COUNT
} knob;

const char *knob_option(knob knob);
const char *knob_value(knob knob, const gb_frame *frame);
bool knob_is_default(knob knob, const gb_frame *frame);
// To the next value or the one before, and round again.
void knob_turn(knob knob, gb_frame *frame, bool backward);

const char *stage_name(gb_stage stage);

// Some of the frame's settings that keys change: a bit for each knob, switch and stage.
typedef uint64_t setting_set;

setting_set differing_settings(const gb_frame *a, const gb_frame *b);
void copy_settings(gb_frame *to, const gb_frame *from, setting_set which);

#endif
