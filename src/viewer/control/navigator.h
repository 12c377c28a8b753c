// The camera over time: it follows drags at once, glides through jumps, and flies while keys are
// held. Times are in seconds.
#ifndef VIEWER_NAVIGATOR_H
#define VIEWER_NAVIGATOR_H

#include "keymap.h"
#include "rig.h"

typedef struct navigator {
    // Where the camera is once a glide ends. Moves change this, and it is what gets printed, so
    // nothing but the frames in between depends on timing.
    rig goal;
    rig glide_from;
    double glide_left; // seconds

    bool flying;
    unsigned held; // a bit for each flight_direction
    bool hurrying;
    double gear; // notches of the wheel, which set the speed of flight
} navigator;

// Call it before a jump of the goal, which then shows as a short glide.
void navigator_glide(navigator *navigator);
rig navigator_shown(const navigator *navigator);
bool navigator_is_moving(const navigator *navigator);

void navigator_press(navigator *navigator, flight_direction direction, ball scene);
void navigator_release(navigator *navigator, flight_direction direction);
void navigator_shift_gear(navigator *navigator, double notches);
// World units a second.
double navigator_speed(const navigator *navigator, ball scene);

void navigator_advance(navigator *navigator, double elapsed, ball scene);

#endif
