// Moves the rig by the time that has passed, never by the number of frames.
#include "navigator.h"

static const double glide_seconds = 0.18;
static const double radii_per_second = 0.25, hurry = 4;
// A tap whose press and release arrive together still moves this long.
static const double tap_seconds = 1.0 / 120;
// After a stall the camera does not leap through a wall.
static const double longest_step_seconds = 0.5;

void navigator_glide(navigator *navigator) {
    navigator->glide_from = navigator_shown(navigator);
    navigator->glide_left = glide_seconds;
}

rig navigator_shown(const navigator *navigator) {
    if (navigator->glide_left <= 0) return navigator->goal;
    const double left = navigator->glide_left / glide_seconds;
    return rig_between(&navigator->glide_from, &navigator->goal, 1 - left * left);
}

bool navigator_is_moving(const navigator *navigator) {
    return navigator->held != 0 || navigator->glide_left > 0;
}

double navigator_speed(const navigator *navigator, ball scene) {
    return scene.radius * radii_per_second * pow(1.25, navigator->gear) *
           (navigator->hurrying ? hurry : 1);
}

static void fly(navigator *navigator, unsigned directions, double seconds, ball scene) {
    vector way;
    for (int axis = 0; axis < 3; axis++, directions >>= 2)
        way.at[axis] = (double)(directions >> 1 & 1) - (directions & 1);
    if (length(way) > 0)
        rig_fly(&navigator->goal, scaled(unit(way), navigator_speed(navigator, scene) * seconds));
}

void navigator_press(navigator *navigator, flight_direction direction, ball scene) {
    if (!(navigator->held & 1U << direction)) fly(navigator, 1U << direction, tap_seconds, scene);
    navigator->held |= 1U << direction;
}

void navigator_release(navigator *navigator, flight_direction direction) {
    navigator->held &= ~(1U << direction);
}

void navigator_shift_gear(navigator *navigator, double notches) {
    navigator->gear = clamped(navigator->gear + notches, -40, 20);
}

void navigator_advance(navigator *navigator, double elapsed, ball scene) {
    navigator->glide_left = fmax(navigator->glide_left - elapsed, 0);
    fly(navigator, navigator->held, fmin(elapsed, longest_step_seconds), scene);
}
