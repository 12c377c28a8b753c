// The camera's trigonometry. The C library's rounds differently from one system to the next.
#ifndef GB_SCENE_CAMERA_ANGLES_H
#define GB_SCENE_CAMERA_ANGLES_H

#include "base/linear.h"

typedef struct gb_angle {
    double cos, sin;
} gb_angle;

// Exact at right angles, and with equal parts half way between them.
gb_angle gb_angle_of_degrees(double degrees);

// Counter-clockwise, as seen from the tip of the unit `axis`.
gb_vec3 gb_rotate(gb_vec3 v, gb_vec3 axis, gb_angle angle);

#endif
