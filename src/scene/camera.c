// From what the caller asks for to matrices. Every kind of camera becomes one rig: a pinhole, or
// its orthographic twin, in OpenCV's axes. What was left open is fitted to the scene on the way.
#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"
#include "scene/camera_angles.h"
#include "scene/camera_check.h"
#include "scene/camera_fit.h"
#include "scene/draws.h"

enum { DEFAULT_FOV = 45 };

void gb_view_defaults(gb_view *view, size_t size) {
    static const gb_view defaults = {
        .size = sizeof defaults,
        .projection = GB_PROJECTION_MATRIX,
        .world_to_clip = {[0] = 1, [5] = 1, [10] = 1, [15] = 1},
        .camera_to_world = {[0] = 1, [5] = -1, [10] = -1, [15] = 1},
        .up = {0, 1, 0},
    };
    gb_sized_write(view, size, &defaults, sizeof defaults);
}

void gb_camera_defaults(gb_camera *camera, size_t size) {
    gb_camera defaults = {
        .projection = GB_PROJECTION_PERSPECTIVE,
        .eye = {NAN, NAN, NAN},
        .target = {NAN, NAN, NAN},
        .up = {0, 1, 0},
        .azimuth = 35,
        .elevation = 22,
        .zoom = 1,
        .turn = NAN,
        .fov = DEFAULT_FOV,
        .ortho_height = NAN,
        .near_distance = NAN,
        .far_distance = NAN,
        .intrinsics = {NAN, NAN, NAN, NAN},
        .orbit_elevation = {-90, 90},
        .subject_min = {NAN, NAN, NAN},
        .subject_max = {NAN, NAN, NAN},
    };
    for (int i = 0; i < 16; i++) defaults.pose[i] = NAN;
    gb_sized_write(camera, size, &defaults, sizeof defaults);
}

static bool has(const double *field) { return !isnan(*field); }
static bool is_placed(const gb_camera *camera) { return has(camera->pose) || has(camera->eye); }

// ---- The lens

// The focal length comes back NaN where it is to be fitted.
static gb_rig rig_with_lens(const gb_camera *camera, uint32_t width, uint32_t height) {
    gb_rig rig = {.orthographic = camera->projection == GB_PROJECTION_ORTHOGRAPHIC,
                  .pixels = {width, height},
                  .near_distance = camera->near_distance,
                  .far_distance = camera->far_distance};
    double focal = NAN;
    if (rig.orthographic) {
        focal = height / camera->ortho_height;
    } else if (has(&camera->fov) || !is_placed(camera)) {
        const gb_angle half =
            gb_angle_of_degrees((has(&camera->fov) ? camera->fov : DEFAULT_FOV) / 2);
        focal = height / 2.0 * (half.cos / half.sin);
    }
    for (int i = 0; i < 2; i++) {
        const bool given = has(camera->intrinsics);
        rig.focal[i] = given ? camera->intrinsics[i] : focal;
        rig.principal[i] = given ? camera->intrinsics[2 + i] + 0.5 : rig.pixels[i] / 2;
    }
    return rig;
}

// ---- Where it stands and looks

static void aim_by_angles(gb_rig *rig, double azimuth, gb_angle elevation, gb_vec3 up) {
    rig->axis[0] = gb_rotate(gb_east_of(up), up, gb_angle_of_degrees(azimuth));
    const gb_vec3 level = gb_cross(up, rig->axis[0]);
    rig->forward = gb_sub(gb_scale(level, elevation.cos), gb_scale(up, elevation.sin));
    rig->axis[1] = gb_cross(rig->forward, rig->axis[0]);
}

static void place_by_framing(gb_rig *rig, const gb_camera *camera, const gb_subject *subject) {
    aim_by_angles(rig, camera->azimuth, gb_angle_of_degrees(camera->elevation), subject->up);
    rig->target = subject->pivot;
    (has(camera->target) || camera->orbit_views ? gb_fit_distance : gb_fit_position)(rig, subject);
    if (rig->orthographic) return; // coming closer would only cut into the scene
    rig->eye = gb_add(rig->target, gb_scale(gb_sub(rig->eye, rig->target), 1 / camera->zoom));
}

static void place_at_eye(gb_rig *rig, const gb_camera *camera, const gb_subject *subject) {
    rig->eye = gb_vec3_of(camera->eye);
    rig->target = subject->pivot;
    // An eye in the very middle of a scene, with no target, looks as it would from azimuth 0.
    if (!has(camera->target) &&
        gb_length(gb_sub(rig->target, rig->eye)) <= 1e-9 * subject->radius) {
        const gb_vec3 ahead = gb_cross(subject->up, gb_east_of(subject->up));
        rig->target = gb_add(rig->eye, gb_scale(ahead, subject->radius));
    }
    rig->forward = gb_unit(gb_sub(rig->target, rig->eye));
    const gb_vec3 right = gb_cross(rig->forward, subject->up);
    const bool is_vertical = gb_length(right) < 1e-9;
    rig->axis[1] = gb_unit(gb_cross(rig->forward, is_vertical ? gb_east_of(subject->up) : right));
    rig->axis[0] = gb_cross(rig->axis[1], rig->forward);
}

static gb_vec3 column(const double m[16], int i) { return (gb_vec3){m[i], m[4 + i], m[8 + i]}; }

static void place_at_pose(gb_rig *rig, const double pose[16], const gb_subject *subject) {
    rig->axis[0] = column(pose, 0);
    rig->axis[1] = column(pose, 1);
    rig->forward = column(pose, 2);
    rig->eye = column(pose, 3);
    const double ahead = gb_dot(gb_sub(subject->centre, rig->eye), rig->forward);
    const double focus = fmax(ahead, subject->radius / 4);
    rig->target = gb_add(rig->eye, gb_scale(rig->forward, focus));
}

static void turn_rig(gb_rig *rig, const gb_subject *subject, double degrees) {
    const gb_angle angle = gb_angle_of_degrees(degrees);
    const gb_vec3 up = subject->up, pivot = subject->pivot;
    rig->eye = gb_add(pivot, gb_rotate(gb_sub(rig->eye, pivot), up, angle));
    rig->target = gb_add(pivot, gb_rotate(gb_sub(rig->target, pivot), up, angle));
    rig->axis[0] = gb_rotate(rig->axis[0], up, angle);
    rig->axis[1] = gb_rotate(rig->axis[1], up, angle);
    rig->forward = gb_rotate(rig->forward, up, angle);
}

// The rig keeps its distance and its lens, so those are the same for every view of the orbit.
static void orbit_rig(gb_rig *rig, const gb_camera *camera, const gb_subject *subject) {
    const double distance = gb_length(gb_sub(rig->eye, rig->target));
    const gb_bearing bearing =
        gb_spread_bearing(camera->orbit_view, camera->orbit_views, camera->orbit_elevation[0],
                          camera->orbit_elevation[1]);
    aim_by_angles(rig, camera->azimuth + bearing.azimuth, bearing.elevation, subject->up);
    rig->eye = gb_sub(rig->target, gb_scale(rig->forward, distance));
}

static void fit_lens(gb_rig *rig, const gb_camera *camera, gb_subject *subject) {
    gb_fit_focal_length(rig, subject);
    if (!is_placed(camera)) rig->focal[0] = rig->focal[1] = rig->focal[0] * camera->zoom;
    // With only its eye given, a camera may also aim so as to need a narrower field of view.
    if (rig->orthographic || has(camera->pose) || has(camera->target)) return;
    if (subject->turns || camera->orbit_views) return;
    for (int step = 0; step < 3; step++) {
        subject->pivot = gb_centred_target(rig, subject);
        place_at_eye(rig, camera, subject);
        gb_fit_focal_length(rig, subject);
    }
}

static gb_rig build_rig(const gb_camera *camera, gb_subject *subject, uint32_t width,
                        uint32_t height) {
    subject->turns = has(&camera->turn);
    subject->up = gb_unit(gb_vec3_of(camera->up));
    subject->pivot =
        has(camera->target) && !has(camera->pose) ? gb_vec3_of(camera->target) : subject->centre;
    if (camera->orbit_views) subject->ball = gb_fit_ball(subject);

    gb_rig rig = rig_with_lens(camera, width, height);
    if (has(camera->pose))
        place_at_pose(&rig, camera->pose, subject);
    else
        (has(camera->eye) ? place_at_eye : place_by_framing)(&rig, camera, subject);
    if (!has(rig.focal)) fit_lens(&rig, camera, subject);
    if (subject->turns && camera->turn != 0) turn_rig(&rig, subject, camera->turn);
    if (camera->orbit_views) orbit_rig(&rig, camera, subject);
    if (!has(&rig.near_distance) || !has(&rig.far_distance)) gb_fit_depth_range(&rig, subject);
    return rig;
}

// ---- Matrices

static void write_pose(const gb_rig *rig, double m[16]) {
    const gb_vec3 columns[4] = {rig->axis[0], rig->axis[1], rig->forward, rig->eye};
    for (int i = 0; i < 4; i++) {
        m[i] = columns[i].x;
        m[4 + i] = columns[i].y;
        m[8 + i] = columns[i].z;
        m[12 + i] = i == 3;
    }
}

// The true inverse of the pose, since one from a file is a rotation only to its last digit.
static void write_world_to_camera(const gb_rig *rig, double m[16]) {
    const gb_vec3 axes[3] = {rig->axis[0], rig->axis[1], rig->forward};
    const double volume = gb_dot(gb_cross(axes[0], axes[1]), axes[2]);
    for (int i = 0; i < 3; i++) {
        const gb_vec3 row = gb_scale(gb_cross(axes[(i + 1) % 3], axes[(i + 2) % 3]), 1 / volume);
        gb_vec3_store(m + 4 * i, row);
        m[4 * i + 3] = -gb_dot(row, rig->eye);
        m[12 + i] = 0;
    }
    m[15] = 1;
}

static void write_world_to_clip(const gb_rig *rig, double m[16]) {
    const int w = rig->orthographic ? 3 : 2; // the column that becomes w: 1, or z
    const double depth_scale =
        (rig->orthographic ? 1 : rig->far_distance) / (rig->far_distance - rig->near_distance);
    double projection[4][4] = {{0}};
    for (int i = 0; i < 2; i++) {
        const double sign = i ? -1 : 1;
        projection[i][i] = sign * 2 * rig->focal[i] / rig->pixels[i];
        projection[i][w] = sign * (2 * rig->principal[i] / rig->pixels[i] - 1);
    }
    projection[2][2] = depth_scale;
    projection[2][3] = -depth_scale * rig->near_distance;
    projection[3][w] = 1;

    double world_to_camera[16];
    write_world_to_camera(rig, world_to_camera);
    for (int i = 0; i < 4; i++) gb_row_times(m + 4 * i, projection[i], world_to_camera);
}

static gb_view view_of(const gb_rig *rig, gb_vec3 up) {
    gb_view view = {
        .projection = rig->orthographic ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE,
        .intrinsics = {rig->focal[0], 0, rig->principal[0] - 0.5, //
                       0, rig->focal[1], rig->principal[1] - 0.5, //
                       0, 0, 1},
        .near_distance = rig->near_distance,
        .far_distance = rig->far_distance,
    };
    write_world_to_clip(rig, view.world_to_clip);
    write_pose(rig, view.camera_to_world);
    gb_vec3_store(view.up, up);
    gb_vec3_store(view.target, rig->target);
    return view;
}

// Such a camera is the same whatever is drawn, which spares a search through every draw.
static bool leaves_nothing_open(const gb_camera *camera) {
    const gb_rig rig = rig_with_lens(camera, 1, 1);
    return has(camera->eye) && has(camera->target) && !has(camera->pose) && has(rig.focal) &&
           has(&rig.near_distance) && has(&rig.far_distance);
}

// With a hair to spare, so that rounding drops no vertex that lies on its side.
static gb_region region_of(const gb_camera *camera) {
    const gb_vec3 low = gb_vec3_of(camera->subject_min), high = gb_vec3_of(camera->subject_max);
    const double hair = 0x1p-20 * gb_length(gb_sub(high, low));
    const gb_vec3 margin = {hair, hair, hair};
    return (gb_region){gb_sub(low, margin), gb_add(high, margin)};
}

static gb_status resolve(const gb_camera *camera, const gb_draw *draws, size_t draw_count,
                         uint32_t width, uint32_t height, gb_view *view, gb_error *error) {
    const gb_status status = gb_camera_check(camera, error);
    if (status) return status;
    const gb_region region = region_of(camera);
    gb_subject subject =
        gb_subject_of(draws, leaves_nothing_open(camera) ? 0 : draw_count,
                      has(camera->subject_min) && has(camera->subject_max) ? &region : NULL);
    const gb_rig rig = build_rig(camera, &subject, width, height);
    const gb_view result = view_of(&rig, subject.up);
    for (int i = 0; i < 16; i++)
        if (!isfinite(result.world_to_clip[i]))
            return gb_fail(error, GB_ERROR_ARGUMENT,
                           "the camera's numbers are too large or too small to compute with");
    gb_sized_write(view, view->size, &result, sizeof result);
    return GB_OK;
}

gb_status gb_camera_resolve(const gb_camera *camera, const gb_draw *draws, size_t draw_count,
                            uint32_t width, uint32_t height, gb_view *view, gb_error *error) {
    if (!view) return gb_fail(error, GB_ERROR_ARGUMENT, "view is NULL");
    if (!width || !height || width > GB_MAX_IMAGE_SIDE || height > GB_MAX_IMAGE_SIDE)
        return gb_fail(error, GB_ERROR_ARGUMENT, "width and height are %u and %u, not 1 to %d",
                       width, height, GB_MAX_IMAGE_SIDE);
    gb_camera wanted;
    gb_view checked = {.size = sizeof checked};
    gb_camera_defaults(&wanted, sizeof wanted);
    gb_status status = gb_sized_read(&wanted, camera, "gb_camera", error);
    if (!status) status = gb_sized_read(&checked, view, "gb_view", error);

    const gb_float_mode host = gb_float_mode_enter();
    if (!status) status = gb_draws_check(draws, draw_count, error);
    if (!status) status = resolve(&wanted, draws, draw_count, width, height, view, error);
    gb_float_mode_leave(&host);
    return status;
}
