// Fitting a camera to what is drawn.
#ifndef GB_SCENE_CAMERA_FIT_H
#define GB_SCENE_CAMERA_FIT_H

#include "scene/draws.h"

#include <guardband/camera.h>

// What the camera looks at.
typedef struct gb_subject {
    const gb_draw *draws;
    size_t draw_count;       // 0 where nothing is drawn: a ball then stands in
    const gb_region *region; // only what lies in it is framed; NULL: all
    gb_vec3 centre;          // of the bounding box
    double radius;           // half its diagonal; never 0

    // A subject that turns is all that it sweeps on its way around the axis.
    bool turns;
    gb_vec3 pivot, up;
    // Above 0, it is framed as the ball of this radius around the pivot, alike from every side.
    double ball;
} gb_subject;

gb_subject gb_subject_of(const gb_draw *draws, size_t draw_count, const gb_region *region);

// The radius of a ball around the pivot that holds the subject, with at most 6% to spare.
double gb_fit_ball(const gb_subject *subject);

// A camera in numbers. Index 0 is across the picture and 1 down it.
typedef struct gb_rig {
    gb_vec3 eye, target;
    gb_vec3 axis[2], forward; // OpenCV's x, y and z

    bool orthographic;
    double pixels[2];
    double focal[2];     // pixels for a slope of 1, or for an orthographic world unit
    double principal[2]; // where the view axis meets the picture, from its corner
    double near_distance, far_distance;
} gb_rig;

// Each of these fills what it names, and reads the axes and what the ones above it fill.

// The eye and the target, so that the subject is centred.
void gb_fit_position(gb_rig *rig, const gb_subject *subject);
// Or the eye alone.
void gb_fit_distance(gb_rig *rig, const gb_subject *subject);
// The focal length that just holds the subject. A perspective camera needs one for its position.
void gb_fit_focal_length(gb_rig *rig, const gb_subject *subject);
// Whichever of the near and far distances are NaN.
void gb_fit_depth_range(gb_rig *rig, const gb_subject *subject);

// A target nearer to the middle of what a perspective camera sees of the subject. It is the old one
// where the subject does not fit the picture.
gb_vec3 gb_centred_target(const gb_rig *rig, const gb_subject *subject);

#endif
