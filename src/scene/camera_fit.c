// A side of the view volume holds the subject if the subject reaches no further along that side's
// normal than the eye does. So a few reach queries fit a camera to the vertices themselves, where a
// bounding box or ball would leave much of the picture empty.
#include "scene/camera_fit.h"

#include "scene/camera_angles.h"

static const double FILL = 0.92;     // the share of the picture's width or height to fill
static const double CLEARANCE = 0.1; // radii between a framing eye and the nearest vertex
// Between two of these the subject reaches under 1% further, which the margin absorbs.
enum { TURN_SAMPLES = 24 };

gb_subject gb_subject_of(const gb_draw *draws, size_t draw_count, const gb_region *region) {
    gb_vec3 low, high;
    if (region && !gb_draws_bounds_within(draws, draw_count, region, &low, &high)) region = NULL;
    if (!region && !gb_draws_bounds(draws, draw_count, &low, &high))
        return (gb_subject){.radius = 1};
    const gb_vec3 centre = gb_scale(gb_add(low, high), 0.5);
    const double radius = gb_length(gb_sub(high, centre));
    return (gb_subject){.draws = draws,
                        .draw_count = draw_count,
                        .region = region,
                        .centre = centre,
                        .radius = radius > 0 ? radius : fmax(1, 1e-3 * gb_length(centre))};
}

static double still_reach(const gb_subject *subject, gb_vec3 from, gb_vec3 direction) {
    if (!subject->draw_count)
        return subject->radius * gb_length(direction) - gb_dot(from, direction);
    return gb_draws_reach_within(subject->draws, subject->draw_count, subject->region, direction) -
           gb_dot(from, direction);
}

// No direction is more than 20 degrees from the nearest of these, so the farthest vertex shows
// nearly all of its distance along one of them.
double gb_fit_ball(const gb_subject *subject) {
    enum { DIRECTIONS = 64 };
    static const double LEAST_COSINE = 0.94;
    double most = 0;
    for (uint32_t i = 0; i < DIRECTIONS; i++) {
        const gb_bearing bearing = gb_spread_bearing(i, DIRECTIONS, -90, 90);
        const gb_angle around = gb_angle_of_degrees(bearing.azimuth), above = bearing.elevation;
        const gb_vec3 direction = {above.cos * around.sin, above.sin, above.cos * around.cos};
        most = fmax(most, still_reach(subject, subject->pivot, direction));
    }
    return most > 0 ? most / LEAST_COSINE : subject->radius;
}

// The greatest (p - from) . direction over the subject's points p.
static double reach(const gb_subject *subject, gb_vec3 from, gb_vec3 direction) {
    if (subject->ball > 0)
        return subject->ball * gb_length(direction) +
               gb_dot(gb_sub(subject->pivot, from), direction);
    if (!subject->turns) return still_reach(subject, from, direction);
    double most = -INFINITY;
    for (int i = 0; i < TURN_SAMPLES; i++) {
        const gb_angle angle = gb_angle_of_degrees(360.0 * i / TURN_SAMPLES);
        const gb_vec3 turned = gb_rotate(direction, subject->up, angle);
        most = fmax(most, still_reach(subject, subject->pivot, turned));
    }
    return most + gb_dot(gb_sub(subject->pivot, from), direction);
}

// Two opposite sides of the view volume. A point at x along the axis and z ahead of the eye is
// between them where -slope[0] z <= x <= slope[1] z.
typedef struct wedge {
    double slope[2];
    double reach[2]; // of the subject, past each side
} wedge;

// The wedge over that share of the picture, with its apex at `from`.
static wedge wedge_at(const gb_rig *rig, const gb_subject *subject, gb_vec3 from, int axis,
                      double share) {
    wedge result = {{0, 0}, {0, 0}};
    for (int side = 0; side < 2; side++) {
        const double sign = side ? 1 : -1, half = rig->pixels[axis] / 2;
        if (!rig->orthographic)
            result.slope[side] =
                (share * half + sign * (half - rig->principal[axis])) / rig->focal[axis];
        const gb_vec3 normal =
            gb_sub(gb_scale(rig->axis[axis], sign), gb_scale(rig->forward, result.slope[side]));
        result.reach[side] = reach(subject, from, normal);
    }
    return result;
}

// By how much the subject is too wide for the wedge, once its apex has gone back that far.
static double excess(const wedge *w, double distance) {
    return w->reach[0] + w->reach[1] - (w->slope[0] + w->slope[1]) * distance;
}

// The sideways move that leaves as much room past one side as past the other.
static double middle(const wedge *w, double distance) {
    return (w->reach[1] - w->reach[0] - (w->slope[1] - w->slope[0]) * distance) / 2;
}

// Equal room in the world is not equal room in the picture, unless there is none. So this narrows
// the wedge until it nearly touches. Excess is convex in the share, so a secant never overshoots.
static wedge narrowed(const gb_rig *rig, const gb_subject *subject, int axis, wedge w,
                      double distance) {
    const wedge closed = wedge_at(rig, subject, subject->centre, axis, 0);
    const double width = excess(&closed, distance);
    double share = FILL;
    for (int step = 0; step < 4 && excess(&w, distance) < -0.004 * width; step++) {
        share *= width / (width - excess(&w, distance));
        w = wedge_at(rig, subject, subject->centre, axis, share);
    }
    return w;
}

static double least_distance(const gb_rig *rig, const gb_subject *subject, gb_vec3 from) {
    const double radii = rig->orthographic ? 1 : CLEARANCE;
    return fmax(0, reach(subject, from, gb_scale(rig->forward, -1))) + radii * subject->radius;
}

void gb_fit_position(gb_rig *rig, const gb_subject *subject) {
    double distance = least_distance(rig, subject, subject->centre);
    wedge wedges[2];
    for (int axis = 0; axis < 2; axis++) {
        const wedge w = wedges[axis] = wedge_at(rig, subject, subject->centre, axis, FILL);
        if (!rig->orthographic)
            distance = fmax(distance, excess(&w, 0) / (w.slope[0] + w.slope[1]));
    }
    rig->target = subject->centre;
    for (int axis = 0; axis < 2; axis++) {
        if (!rig->orthographic && !subject->turns)
            wedges[axis] = narrowed(rig, subject, axis, wedges[axis], distance);
        const double move = middle(&wedges[axis], distance);
        rig->target = gb_add(rig->target, gb_scale(rig->axis[axis], move));
    }
    rig->eye = gb_sub(rig->target, gb_scale(rig->forward, distance));
}

void gb_fit_distance(gb_rig *rig, const gb_subject *subject) {
    double distance = least_distance(rig, subject, rig->target);
    for (int axis = 0; axis < 2 && !rig->orthographic; axis++) {
        const wedge w = wedge_at(rig, subject, rig->target, axis, FILL);
        for (int side = 0; side < 2; side++)
            if (w.slope[side] > 0) distance = fmax(distance, w.reach[side] / w.slope[side]);
    }
    rig->eye = gb_sub(rig->target, gb_scale(rig->forward, distance));
}

static void fit_orthographic_scale(gb_rig *rig, const gb_subject *subject) {
    double unit = 0; // world units in a pixel
    for (int axis = 0; axis < 2; axis++) {
        const wedge w = wedge_at(rig, subject, rig->eye, axis, FILL);
        unit = fmax(unit, 2 * fmax(w.reach[0], w.reach[1]) / (FILL * rig->pixels[axis]));
    }
    const double whole = 2 * subject->radius / rig->pixels[1];
    rig->focal[0] = rig->focal[1] = 1 / (unit > 1e-6 * whole ? unit : whole);
}

static bool holds(const gb_rig *rig, const gb_subject *subject) {
    for (int axis = 0; axis < 2; axis++) {
        const wedge w = wedge_at(rig, subject, rig->eye, axis, FILL);
        if (w.reach[0] > 0 || w.reach[1] > 0) return false;
    }
    return true;
}

// Bisection, from a field of view of 90 degrees down to about a hundredth of a degree.
static void fit_field_of_view(gb_rig *rig, const gb_subject *subject) {
    double fits = rig->pixels[1] / 2, too_long = 1e4 * fits;
    for (int step = 0; step < 10; step++) {
        rig->focal[0] = rig->focal[1] = sqrt(fits * too_long);
        *(holds(rig, subject) ? &fits : &too_long) = rig->focal[0];
    }
    rig->focal[0] = rig->focal[1] = fits;
}

void gb_fit_focal_length(gb_rig *rig, const gb_subject *subject) {
    (rig->orthographic ? fit_orthographic_scale : fit_field_of_view)(rig, subject);
}

gb_vec3 gb_centred_target(const gb_rig *rig, const gb_subject *subject) {
    gb_vec3 target = rig->target;
    if (!holds(rig, subject)) return target;
    for (int axis = 0; axis < 2; axis++) {
        const wedge w = wedge_at(rig, subject, rig->eye, axis, FILL);
        target = gb_add(target, gb_scale(rig->axis[axis], middle(&w, 0)));
    }
    return target;
}

// Depth is held reversed in floats, so a near plane costs no precision however close it is.
static double fitted_near(const gb_rig *rig, double nearest, double farthest, double margin) {
    if (rig->orthographic) return fmax(0, nearest - margin);
    const double focus = gb_length(gb_sub(rig->target, rig->eye));
    return fmax(fmax(nearest / 2, 1e-9 * farthest), fmin(1e-8 * farthest, 1e-3 * focus));
}

void gb_fit_depth_range(gb_rig *rig, const gb_subject *subject) {
    gb_subject whole = *subject;
    whole.region = NULL;
    const double nearest = -still_reach(&whole, rig->eye, gb_scale(rig->forward, -1));
    const double last = fmax(0, still_reach(&whole, rig->eye, rig->forward));
    const double margin = 0.01 * subject->radius + (rig->orthographic ? 1e-6 : 0.01) * last;
    const double far_distance = isnan(rig->far_distance) ? last + margin : rig->far_distance;
    if (isnan(rig->near_distance)) {
        rig->near_distance = fitted_near(rig, nearest, fmin(last + margin, far_distance), margin);
        if (rig->near_distance >= far_distance)
            rig->near_distance = far_distance > 0 ? far_distance / 2 : far_distance - margin;
    }
    // Only a near plane that was given can lie past the scene.
    rig->far_distance = far_distance > rig->near_distance ? far_distance : 2 * rig->near_distance;
}
