// A camera on a turntable: it circles the up axis and tilts, but never rolls or passes a pole.
#ifndef VIEWER_RIG_H
#define VIEWER_RIG_H

#include "vector.h"

#include <guardband/camera.h>

typedef struct rig {
    vector eye, target;
    vector up;    // as the user gave it, of any length
    vector right; // unit and level; it holds the heading where the view is straight down
    double fov;   // degrees
    bool ortho;
    double ortho_height;
} rig;

// A place in the picture, or a way across it: right and up from its centre, in picture heights.
typedef struct spot {
    double x, y;
} spot;

// The rig that sees a perspective or orthographic view of that height, resolved from `camera`.
rig rig_of_view(const gb_camera *camera, const gb_view *view, uint32_t height);
// Sets all that places and aims the camera. Its near and far stay.
void rig_to_camera(const rig *rig, gb_camera *camera);
// The camera that has the rig's lens, and leaves its place to the framing from that direction.
gb_camera rig_framing_camera(const rig *rig, double azimuth, double elevation);

vector rig_forward(const rig *rig);
vector rig_screen_up(const rig *rig);
double rig_depth(const rig *rig, vector point); // along the view axis
vector rig_point_at(const rig *rig, spot where, double depth);
// In degrees: how high the eye is over the target, and how far counter-clockwise from above one
// heading is from another.
double rig_elevation(const rig *rig);
double rig_degrees_around(const rig *from, const rig *to);

// These follow a drag. In a pan, what lies at that depth stays under the pointer.
void rig_orbit(rig *rig, spot drag);
void rig_look_around(rig *rig, spot drag);
void rig_pan(rig *rig, spot drag, double depth);

// Multiplies the distance to `point`, which stays where it is in the picture. Very near to it the
// steps stop shrinking, so the eye may pass it.
void rig_zoom(rig *rig, vector point, double factor, ball scene);
// `way` is to the right, up the world's axis, and forward, in world units.
void rig_fly(rig *rig, vector way);
// Makes the point the middle of the picture and of the orbit.
void rig_center_on(rig *rig, vector point);
// Things at the target keep their size.
void rig_set_ortho(rig *rig, bool ortho);

// That share of the way from one rig to another with the same up axis.
rig rig_between(const rig *from, const rig *to, double share);

#endif
