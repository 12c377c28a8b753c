// Degrees reduce to 45 or less with no rounding, and there Taylor's series needs few terms.
#include "scene/camera_angles.h"

static gb_angle small_angle(double degrees) {
    if (fabs(degrees) == 45) return (gb_angle){sqrt(0.5), copysign(sqrt(0.5), degrees)};
    const double x = degrees * 0.017453292519943295;
    double cosine = 1, sine = 1;
    for (int n = 18; n > 0; n -= 2) {
        cosine = 1 - cosine * x * x / (n * (n - 1));
        sine = 1 - sine * x * x / (n * (n + 1));
    }
    return (gb_angle){cosine, sine * x};
}

gb_angle gb_angle_of_degrees(double degrees) {
    const double reduced = fmod(degrees, 360), quarters = round(reduced / 90);
    const gb_angle rest = small_angle(reduced - 90 * quarters);
    switch (((int)quarters + 4) % 4) {
    case 1: return (gb_angle){-rest.sin, rest.cos};
    case 2: return (gb_angle){-rest.cos, -rest.sin};
    case 3: return (gb_angle){rest.sin, -rest.cos};
    default: return rest;
    }
}

gb_vec3 gb_rotate(gb_vec3 v, gb_vec3 axis, gb_angle angle) {
    const gb_vec3 along = gb_scale(axis, gb_dot(v, axis));
    return gb_add(along, gb_add(gb_scale(gb_sub(v, along), angle.cos),
                                gb_scale(gb_cross(axis, v), angle.sin)));
}

gb_vec3 gb_east_of(gb_vec3 up) {
    const gb_vec3 front = fabs(up.z) > 0.9 ? (gb_vec3){0, -1, 0} : (gb_vec3){0, 0, 1};
    return gb_unit(gb_cross(up, front));
}

// Slices of a sphere that are equally thick have equal areas, so each place gets one. From one to
// the next it goes round by the golden angle, which never comes back near an earlier place. A band
// that is narrower than the places are apart is a ring, and there equal steps are more even.
gb_bearing gb_spread_bearing(uint32_t index, uint32_t count, double low, double high) {
    static const double GOLDEN_ANGLE = 137.50776405003785;
    const double bottom = gb_angle_of_degrees(low).sin, top = gb_angle_of_degrees(high).sin;
    const double height = top + (bottom - top) * (index + 0.5) / count;
    const double ring_step = 360.0 / count;
    const bool is_ring = high - low < ring_step * gb_angle_of_degrees((low + high) / 2).cos;
    return (gb_bearing){index * (is_ring ? ring_step : GOLDEN_ANGLE),
                        {sqrt(fmax(0, 1 - height * height)), height}};
}
