// Each field alone, then the fields together.
#include "scene/camera_check.h"

#include "base/error.h"
#include "base/linear.h"

typedef struct field {
    const char *name;
    const double *numbers;
    size_t count;
    bool optional, positive;
} field;

static gb_status check_field(const field *f, gb_error *error) {
    size_t finite = 0, unset = 0;
    for (size_t i = 0; i < f->count; i++) {
        finite += isfinite(f->numbers[i]) != 0;
        unset += isnan(f->numbers[i]) != 0;
    }
    if (f->optional && unset == f->count) return GB_OK;
    if (finite < f->count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_camera.%s is not finite", f->name);
    if (f->positive && f->numbers[0] <= 0)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_camera.%s is %g, and must be above 0", f->name,
                       f->numbers[0]);
    return GB_OK;
}

static gb_status check_fields(const gb_camera *c, gb_error *error) {
    const bool perspective = c->projection == GB_PROJECTION_PERSPECTIVE;
    const field fields[] = {
        {"eye", c->eye, 3, true, false},
        {"target", c->target, 3, true, false},
        {"up", c->up, 3, false, false},
        {"azimuth", &c->azimuth, 1, false, false},
        {"elevation", &c->elevation, 1, false, false},
        {"zoom", &c->zoom, 1, false, true},
        {"turn", &c->turn, 1, true, false},
        {"fov", &c->fov, 1, true, true},
        {"ortho_height", &c->ortho_height, 1, true, true},
        {"near_distance", &c->near_distance, 1, true, perspective},
        {"far_distance", &c->far_distance, 1, true, perspective},
        {"intrinsics", c->intrinsics, 4, true, false},
        {"pose", c->pose, 16, true, false},
        {"subject_min", c->subject_min, 3, true, false},
        {"subject_max", c->subject_max, 3, true, false},
    };
    gb_status status = GB_OK;
    for (size_t i = 0; i < sizeof fields / sizeof *fields && !status; i++)
        status = check_field(&fields[i], error);
    return status;
}

// The tolerance lets through a rotation that was written with two decimals.
static const char *fault_of_pose(const double pose[16]) {
    if (fabs(pose[12]) + fabs(pose[13]) + fabs(pose[14]) + fabs(pose[15] - 1) > 1e-6)
        return "must end with the row 0,0,0,1; is it written column by column?";
    const gb_vec3 rows[3] = {gb_vec3_of(pose), gb_vec3_of(pose + 4), gb_vec3_of(pose + 8)};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            if (!(fabs(gb_dot(rows[i], rows[j]) - (i == j)) < 0.03))
                return "scales or shears, and may only rotate and translate";
    if (gb_dot(gb_cross(rows[0], rows[1]), rows[2]) < 0)
        return "mirrors, and may only rotate and translate";
    return NULL;
}

static const char *fault_of_orbit(const gb_camera *c) {
    const double low = c->orbit_elevation[0], high = c->orbit_elevation[1];
    if (!(-90 <= low && low <= high && high <= 90))
        return "gb_camera.orbit_elevation must rise, between -90 and 90";
    if (c->orbit_view >= c->orbit_views) return "gb_camera.orbit_view is past the orbit's last";
    if (!isnan(c->pose[0]) || !isnan(c->turn))
        return "gb_camera.orbit_views cannot go with a pose or a turn";
    return NULL;
}

static const char *fault_of(const gb_camera *c) {
    if (c->fov >= 180) return "gb_camera.fov must be under 180";
    if (c->intrinsics[0] <= 0 || c->intrinsics[1] <= 0)
        return "gb_camera.intrinsics must have focal lengths above 0";
    if (gb_length(gb_unit(gb_vec3_of(c->up))) == 0) return "gb_camera.up has no direction";
    if (isnan(c->pose[0]) && gb_length(gb_sub(gb_vec3_of(c->eye), gb_vec3_of(c->target))) == 0)
        return "gb_camera.eye is on gb_camera.target, so it looks in no direction";
    return c->orbit_views ? fault_of_orbit(c) : NULL;
}

gb_status gb_camera_check(const gb_camera *camera, gb_error *error) {
    if (camera->projection != GB_PROJECTION_PERSPECTIVE &&
        camera->projection != GB_PROJECTION_ORTHOGRAPHIC)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_camera.projection is neither perspective nor orthographic");
    const gb_status status = check_fields(camera, error);
    if (status) return status;
    if (camera->near_distance >= camera->far_distance)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_camera.near_distance %g must be less than gb_camera.far_distance %g",
                       camera->near_distance, camera->far_distance);
    const char *fault = fault_of(camera);
    if (fault) return gb_fail(error, GB_ERROR_ARGUMENT, "%s", fault);
    fault = isnan(camera->pose[0]) ? NULL : fault_of_pose(camera->pose);
    if (fault) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_camera.pose %s", fault);
    return GB_OK;
}
