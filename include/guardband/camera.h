// A camera says what is wanted; resolving it against the draws gives the view that a frame needs.
#ifndef GUARDBAND_CAMERA_H
#define GUARDBAND_CAMERA_H

#include "mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

#define GB_MAX_IMAGE_SIDE 16384

typedef enum gb_projection {
    GB_PROJECTION_PERSPECTIVE = 0,
    GB_PROJECTION_ORTHOGRAPHIC = 1,
    GB_PROJECTION_MATRIX = 2 // world_to_clip is all that is known
} gb_projection;

// A program with a matrix of its own takes the defaults and sets world_to_clip.
typedef struct gb_view {
    size_t size;
    gb_projection projection; // default GB_PROJECTION_MATRIX
    double world_to_clip[16]; // Direct3D's clip space. Default: identity
    // OpenCV's axes: x right, y down, z forward. The lights follow it. Default: at the origin,
    // looking along -z with +y up.
    double camera_to_world[16];
    double up[3]; // the world's unit up direction, where the sky light is. Default +y

    // For the caller's information; the renderer reads none of these. Default 0.
    double intrinsics[9]; // OpenCV's K; an orthographic one maps (x, y, 1) to pixels
    double target[3];     // the point looked at
    double near_distance, far_distance;
} gb_view;

GB_API void gb_view_defaults(gb_view *view, size_t size);

// Lengths are in world units and angles in degrees. NaN stands for "fit it to the scene", and is
// the default wherever no other is given.
typedef struct gb_camera {
    size_t size;
    gb_projection projection; // perspective (default) or orthographic
    double eye[3];
    double target[3];
    double up[3]; // default 0, 1, 0

    // Without an eye, the camera frames all that is drawn from this direction. Azimuth 0 puts the
    // eye on +z (on -y where up is +z), and it grows counter-clockwise from above.
    double azimuth;   // default 35
    double elevation; // default 22
    double zoom;      // divides the distance. Default 1
    // An angle by which the camera then circles the target, about `up`. With any number here the
    // framing holds for the whole circle, so that a turntable keeps one.
    double turn;

    // The vertical field of view. Default 45. With an eye or a pose, NaN fits it, up to 90.
    double fov;
    double ortho_height;                // of an orthographic picture
    double near_distance, far_distance; // along the view axis

    // fx, fy, cx, cy in pixels, the top-left pixel's centre being (0, 0). Replaces fov.
    double intrinsics[4];
    // Camera to world in OpenCV's axes: a rotation and a translation. Replaces eye, target and the
    // framing.
    double pose[16];

    // An orbit spreads `orbit_views` cameras evenly over a band of the sphere around the target,
    // from the top down, and this one is number `orbit_view`. All have one distance: the eye's, or
    // else the one that frames the scene from any side. It cannot go with a pose or a turn.
    double orbit_elevation[2];        // the band's lower and upper edge. Default -90, 90
    uint32_t orbit_views, orbit_view; // default 0: no orbit

    // What is fitted to the scene is fitted to the vertices in this box, but for the near and far
    // distances. It counts only if it holds a vertex.
    double subject_min[3], subject_max[3];
} gb_camera;

GB_API void gb_camera_defaults(gb_camera *camera, size_t size);

// Fills `view`, which must have been through gb_view_defaults, for a picture of that many pixels.
// A NULL camera is the default one.
GB_API gb_status gb_camera_resolve(const gb_camera *camera, const gb_draw *draws, size_t draw_count,
                                   uint32_t width, uint32_t height, gb_view *view, gb_error *error);

#ifdef __cplusplus
}
#endif
#endif
