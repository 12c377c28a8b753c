// The camera's trigonometry. The C library's rounds differently from one system to the next.
#ifndef GB_SCENE_CAMERA_ANGLES_H
#define GB_SCENE_CAMERA_ANGLES_H

#include "base/linear.h"

#include <stdint.h>

#define GB_DEGREES_PER_RADIAN 57.295779513082321

typedef struct gb_angle {
    double cos, sin;
} gb_angle;

// Exact at right angles, and with equal parts half way between them.
gb_angle gb_angle_of_degrees(double degrees);

// Counter-clockwise, as seen from the tip of the unit `axis`.
gb_vec3 gb_rotate(gb_vec3 v, gb_vec3 axis, gb_angle angle);

// The way to the right for an eye at azimuth 0.
gb_vec3 gb_east_of(gb_vec3 up);

// Place number `index` of `count` that lie evenly over the sphere between two elevations, which are
// in degrees. The first is the highest, and has azimuth 0.
typedef struct gb_bearing {
    double azimuth; // degrees
    gb_angle elevation;
} gb_bearing;

gb_bearing gb_spread_bearing(uint32_t index, uint32_t count, double low, double high);

#endif
