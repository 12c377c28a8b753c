// Camera moves. The C library's trigonometry is safe here: only the eye and the target that come
// out reach the pixels, and they are printed exactly.
#include "rig.h"

#include <assert.h>
#include <string.h>

static const double radians_per_degree = PI / 180;
static const double orbit_per_height = 240 * PI / 180;
// Short of the pole by less than a pixel shows, so that the eye and the target fix the heading.
static const double steepest_pitch = PI / 2 - 1e-4;
// How near and how far a zoom goes, in scene radii.
static const double nearest_zoom = 1e-5, farthest_zoom = 1e3;
// Steps that shrank with the distance would never reach a wall, and take as long to leave it. So a
// step is never shorter than at `crawl_distance`, and within `escape_distance`, both in scene
// radii, a step back is up to `escape_haste` times as long.
static const double crawl_distance = 2e-3, escape_distance = 0.05, escape_haste = 4;

static double distance(const rig *rig) { return length(from_to(rig->eye, rig->target)); }
static double height_per_depth(const rig *rig) {
    return 2 * tan(rig->fov / 2 * radians_per_degree);
}

static double height_at(const rig *rig, double depth) {
    return rig->ortho ? rig->ortho_height : depth * height_per_depth(rig);
}

static vector level_forward(const rig *rig) { return cross(unit(rig->up), rig->right); }

static double pitch(const rig *rig) {
    return atan2(dot(rig_forward(rig), unit(rig->up)), dot(rig_forward(rig), level_forward(rig)));
}

static void shift(rig *rig, vector direction, double amount) {
    rig->eye = moved(rig->eye, direction, amount);
    rig->target = moved(rig->target, direction, amount);
}

// Turns the heading to the left by `yaw`, and returns the view direction at that pitch.
static vector aim(rig *rig, double yaw, double pitch) {
    const vector up = unit(rig->up), right = rotated(rig->right, up, yaw);
    rig->right = unit(moved(right, up, -dot(right, up)));
    return rotated(level_forward(rig), rig->right, clamped(pitch, -steepest_pitch, steepest_pitch));
}

// A pose may roll the camera, in which case its own right is not level.
static vector level_right(vector forward, vector up, vector own_right) {
    const vector right = cross(forward, unit(up));
    return length(right) > 1e-6 ? unit(right) : unit(own_right);
}

rig rig_of_view(const gb_camera *camera, const gb_view *view, uint32_t height) {
    const double *const pose = view->camera_to_world;
    const double picture_height = height / view->intrinsics[4];
    const bool ortho = view->projection == GB_PROJECTION_ORTHOGRAPHIC;
    const bool has_intrinsics = !ortho && !isnan(camera->intrinsics[0]);
    const vector up = vector_at(camera->up, 1);
    return (rig){
        .eye = vector_at(pose + 3, 4),
        .target = vector_at(view->target, 1),
        .up = up,
        .right = level_right(vector_at(pose + 2, 4), up, vector_at(pose, 4)),
        .fov = has_intrinsics ? 2 * atan(picture_height / 2) / radians_per_degree : camera->fov,
        .ortho = ortho,
        .ortho_height = isnan(camera->ortho_height) ? picture_height : camera->ortho_height};
}

void rig_to_camera(const rig *rig, gb_camera *camera) {
    const double near_distance = camera->near_distance, far_distance = camera->far_distance;
    gb_camera_defaults(camera, sizeof *camera);
    camera->near_distance = near_distance;
    camera->far_distance = far_distance;
    memcpy(camera->eye, rig->eye.at, sizeof camera->eye);
    memcpy(camera->target, rig->target.at, sizeof camera->target);
    memcpy(camera->up, rig->up.at, sizeof camera->up);
    if (rig->ortho) {
        camera->projection = GB_PROJECTION_ORTHOGRAPHIC;
        camera->ortho_height = rig->ortho_height;
    } else {
        camera->fov = rig->fov;
    }
}

gb_camera rig_framing_camera(const rig *rig, double azimuth, double elevation) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    rig_to_camera(rig, &camera);
    for (int i = 0; i < 3; i++) camera.eye[i] = camera.target[i] = NAN;
    camera.fov = rig->fov;
    camera.ortho_height = NAN;
    camera.azimuth = azimuth;
    camera.elevation = elevation;
    return camera;
}

static double yaw_between(const rig *from, const rig *to) {
    return atan2(dot(cross(from->right, to->right), unit(to->up)), dot(from->right, to->right));
}

double rig_elevation(const rig *rig) { return -pitch(rig) / radians_per_degree; }

double rig_degrees_around(const rig *from, const rig *to) {
    return yaw_between(from, to) / radians_per_degree;
}

vector rig_forward(const rig *rig) { return unit(from_to(rig->eye, rig->target)); }
vector rig_screen_up(const rig *rig) { return cross(rig->right, rig_forward(rig)); }

double rig_depth(const rig *rig, vector point) {
    return dot(from_to(rig->eye, point), rig_forward(rig));
}

static vector across(const rig *rig, spot way) {
    return moved(scaled(rig->right, way.x), rig_screen_up(rig), way.y);
}

vector rig_point_at(const rig *rig, spot where, double depth) {
    return moved(moved(rig->eye, rig_forward(rig), depth), across(rig, where),
                 height_at(rig, depth));
}

void rig_orbit(rig *rig, spot drag) {
    const vector forward =
        aim(rig, -drag.x * orbit_per_height, pitch(rig) + drag.y * orbit_per_height);
    rig->eye = moved(rig->target, forward, -distance(rig));
}

void rig_look_around(rig *rig, spot drag) {
    const double per_height = 2.5 * rig->fov * radians_per_degree;
    const vector forward = aim(rig, -drag.x * per_height, pitch(rig) + drag.y * per_height);
    rig->target = moved(rig->eye, forward, distance(rig));
}

void rig_pan(rig *rig, spot drag, double depth) {
    shift(rig, across(rig, drag), -height_at(rig, depth));
}

// The part of the way from the target to the point that lies across the view.
static vector sideways_to(const rig *rig, vector point) {
    const vector way = from_to(rig->target, point), forward = rig_forward(rig);
    return moved(way, forward, -dot(way, forward));
}

static void zoom_ortho(rig *rig, vector point, double factor, ball scene) {
    const double radii = rig->ortho_height / scene.radius;
    factor = clamped(factor, fmin(nearest_zoom / radii, 1), fmax(farthest_zoom / radii, 1));
    rig->ortho_height *= factor;
    shift(rig, sideways_to(rig, point), 1 - factor);
}

// How far the eye goes toward a point that is `gap` away. Both are in scene radii.
static double zoom_step(double gap, double factor) {
    double pace = fmax(gap, crawl_distance);
    if (factor > 1) pace = fmax(pace, fmin(escape_haste * pace, escape_distance));
    return fmax((1 - factor) * pace, fmin(gap - farthest_zoom, 0));
}

void rig_zoom(rig *rig, vector point, double factor, ball scene) {
    assert(factor >= 0 && scene.radius > 0);
    if (rig->ortho) {
        zoom_ortho(rig, point, factor, scene);
        return;
    }
    const vector forward = rig_forward(rig), way = from_to(rig->eye, point);
    const double gap = length(way);
    const double step = scene.radius * zoom_step(gap / scene.radius, factor);
    // The target closes in by the same share as the eye, but stays ahead of it.
    const double least_reach = scene.radius * nearest_zoom;
    const double share = 1 - step / fmax(gap, scene.radius * crawl_distance);
    const double reach = fmax(distance(rig) * share, least_reach);
    rig->eye = moved(rig->eye, gap > least_reach ? unit(way) : forward, step);
    rig->target = moved(rig->eye, forward, reach);
}

void rig_fly(rig *rig, vector way) {
    const vector flat = moved(scaled(rig->right, way.at[0]), unit(rig->up), way.at[1]);
    shift(rig, moved(flat, rig_forward(rig), way.at[2]), 1);
}

void rig_center_on(rig *rig, vector point) {
    if (rig->ortho) {
        shift(rig, from_to(rig->target, point), 1);
    } else if (rig_depth(rig, point) > 0) {
        rig->target = point;
        rig->right = level_right(rig_forward(rig), rig->up, rig->right);
    }
}

void rig_set_ortho(rig *rig, bool ortho) {
    if (ortho == rig->ortho) return;
    if (ortho)
        rig->ortho_height = height_at(rig, distance(rig));
    else
        rig->eye = moved(rig->target, rig_forward(rig), -rig->ortho_height / height_per_depth(rig));
    rig->ortho = ortho;
}

static double mix(double from, double to, double share) { return from + (to - from) * share; }

rig rig_between(const rig *from, const rig *to, double share) {
    const double yaw = yaw_between(from, to);
    rig between = *to;
    const vector forward = aim(&between, yaw * (share - 1), mix(pitch(from), pitch(to), share));
    between.target = moved(from->target, from_to(from->target, to->target), share);
    between.eye = moved(between.target, forward, -mix(distance(from), distance(to), share));
    between.ortho_height = mix(height_at(from, distance(from)), to->ortho_height, share);
    return between;
}
