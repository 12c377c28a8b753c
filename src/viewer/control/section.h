// The section plane: one more clip plane, which the user turns and slides through the model.
#ifndef VIEWER_SECTION_H
#define VIEWER_SECTION_H

#include "rig.h"

#include <guardband/render.h>

typedef struct section {
    bool on;
    bool placed;
    vector point;  // on the plane; it turns about this
    vector normal; // unit, toward what is kept
} section;

// The first time, it halves the scene across the axis nearest to the view, and opens it to the eye.
void section_switch_on(section *section, const rig *rig, ball scene);
void section_next_axis(section *section, const rig *rig, ball scene);
void section_flip(section *section);
void section_turn(section *section, const rig *rig, spot drag);
// A hundred steps cross the scene. Positive ones cut more away.
void section_slide(section *section, double steps, ball scene);

gb_plane section_plane(const section *section);

#endif
