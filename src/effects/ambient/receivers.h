// What one occluder hides from a vector of shaded points. There are three ways to find that, and
// the smaller the occluder looks, the cheaper one will do: a facet's closed form, two points of the
// facet, or the sums of a whole patch.
#ifndef GB_EFFECTS_AMBIENT_RECEIVERS_H
#define GB_EFFECTS_AMBIENT_RECEIVERS_H

#include "effects/ambient/form_factor.h"
#include "effects/ambient/horizon.h"
#include "effects/ambient/occluders.h"

typedef struct receivers {
    v3 at, normal; // the horizon lies across the interpolated normal, so that no facets show
    v3 up;         // the triangle's own. A convex solid has nothing above that plane
    // What is hidden by occluders that show their front, and by those that show their back.
    v3 by_fronts, by_backs;
} receivers;

INLINE v3 v3_where(vm mask, v3 v) {
    return (v3){vf_where(mask, v.x), vf_where(mask, v.y), vf_where(mask, v.z)};
}
INLINE v3 v3_abs(v3 v) { return (v3){vf_abs(v.x), vf_abs(v.y), vf_abs(v.z)}; }

INLINE v3 v3_min(v3 a, v3 b) { return (v3){vf_min(a.x, b.x), vf_min(a.y, b.y), vf_min(a.z, b.z)}; }
INLINE v3 v3_max(v3 a, v3 b) { return (v3){vf_max(a.x, b.x), vf_max(a.y, b.y), vf_max(a.z, b.z)}; }

// Whether the box is less than the radius from each lane's own.
INLINE vm is_within_reach(const gb_box *box, v3 low, v3 high) {
    const v3 gap =
        v3_max(v3_max(v3_sub(v3_all(box->low), high), v3_sub(low, v3_all(box->high))), (v3){0});
    return vf_less(v3_dot(gap, gap), vf_all(1));
}

// `signed_hidden` is negated where the facet shows its front.
INLINE void add_by_side(receivers *r, vm lanes, vm shows_front, v3 signed_hidden) {
    r->by_fronts = v3_sub(r->by_fronts, v3_where(lanes & shows_front, signed_hidden));
    r->by_backs = v3_add(r->by_backs, v3_where(lanes & ~shows_front, signed_hidden));
}

// What is over the horizon but hardly over the face is the surface itself, and fades out. This is
// the height that is left.
INLINE vf counted_height(vf over_face, vf over_horizon) {
    return vf_min(3.0F * over_face, over_horizon);
}

// ---- A facet's closed form

// Receivers for which the facet has been cut. They wait until there are several.
typedef struct near_receivers {
    seen_polygon seen[MOST_SEEN_POLYGONS];
    vf weights[MOST_SEEN_POLYGONS];
    vm lanes[MOST_SEEN_POLYGONS];
    receivers *of[MOST_SEEN_POLYGONS];
    size_t count;
} near_receivers;

static void add_closed_forms(const gb_facet *facet, near_receivers *near) {
    v3 hidden[MOST_SEEN_POLYGONS];
    hidden_by_polygons(near->seen, near->count, v3_all(facet->normal), hidden);
    for (size_t i = 0; i < near->count; i++)
        add_by_side(near->of[i], near->lanes[i], vf_is_negative(near->seen[i].height),
                    v3_scale(hidden[i], near->weights[i]));
    near->count = 0;
}

// Adds them to the waiting if any lane has the facet within reach, and above its face and horizon.
INLINE void cut_facet(horizon_clipper clipper, receivers *r, const gb_facet *facet, int count,
                      vm lanes, vf weight, near_receivers *near) {
    corner in[4];
    vf over_face = vf_all(0), over_horizon = vf_all(0), farthest = vf_all(0);
    UNROLL for (int k = 0; k < count; k++) {
        in[k].at = v3_sub(v3_all(facet->corners[k]), r->at);
        over_face = vf_max(over_face, v3_dot(in[k].at, r->up));
    }
    const vf height = v3_dot(v3_all(facet->normal), in[0].at);
    lanes &= vf_is_positive(over_face) & vf_less(vf_abs(height), vf_all(1)) &
             is_within_reach(&facet->box, r->at, r->at);
    if (!vm_any(lanes)) return;
    UNROLL for (int k = 0; k < count; k++) {
        in[k].distance = v3_dot(in[k].at, r->normal);
        over_horizon = vf_max(over_horizon, in[k].distance);
        farthest = vf_max(farthest, v3_dot(in[k].at, in[k].at));
    }
    lanes &= vf_is_positive(over_horizon);
    if (count == 4) lanes = lanes & ~is_saddle(in);
    seen_polygon *seen = &near->seen[near->count];
    seen->height = height;
    seen->reaches_out = lanes & vf_less(vf_all(1), farthest);
    seen->count = count + cut_at_horizon(clipper, in, count, lanes, seen->corners);
    near->weights[near->count] = weight * (counted_height(over_face, over_horizon) / over_horizon);
    near->lanes[near->count] = lanes;
    near->of[near->count++] = r;
}

// ---- A facet as two points

// Their error grows with the facet's area and size, and falls with the distance's fourth power.
// From this squared distance on it is a fraction of one level in 255.
INLINE vf points_will_do_from(const gb_facet *facet) {
    const float tolerance = 0.007F, fewest_sizes = 1.8F;
    return vf_max(vf_sqrt(vf_all(facet->area * facet->size_squared * (1 / tolerance))),
                  vf_all(fewest_sizes * fewest_sizes * facet->size_squared));
}

// What a unit of area at `d` hides, for each unit of its plane's height.
INLINE v3 hidden_by_point(const receivers *r, v3 d) {
    const vf over_horizon = v3_dot(d, r->normal), squared = v3_dot(d, d);
    const vf counted = counted_height(v3_dot(d, r->up), over_horizon);
    return v3_scale(d, vf_where(vf_is_positive(counted),
                                counted * fade(squared) / (over_horizon * (squared * squared))));
}

// Gauss's rule with two points. `d` leads to the centroid.
INLINE void add_points(receivers *r, const gb_facet *facet, v3 d, vm lanes, vf weight) {
    const v3 spread = v3_all(facet->spread);
    const v3 both =
        v3_add(hidden_by_point(r, v3_add(d, spread)), hidden_by_point(r, v3_sub(d, spread)));
    const vf height = v3_dot(d, v3_all(facet->normal));
    add_by_side(r, lanes, vf_is_negative(height), v3_scale(both, weight * facet->area * height));
}

// ---- A patch

// The area that a patch shows, fronts less backs, follows exactly from the sum of its normals.
// Fronts and backs together follow from their spread, by a factor that is 0.75 for a sphere and
// 0.81 for a pipe; a flat patch shows only one of the two.
INLINE void add_patch(receivers *r, const gb_patch *patch, vf weight) {
    const v3 d = v3_sub(v3_all(patch->centroid), r->at);
    const vm wanted =
        vf_is_positive(weight) & vf_is_positive(vf_min(v3_dot(d, r->up), v3_dot(d, r->normal)));
    if (!vm_any(wanted)) return;
    const float *s = patch->spread;
    const vf spread = d.x * (s[0] * d.x + 2 * s[3] * d.y) + d.y * (s[1] * d.y + 2 * s[4] * d.z) +
                      d.z * (s[2] * d.z + 2 * s[5] * d.x);
    const vf difference = v3_dot(d, v3_all(patch->facing));
    const vf both =
        vf_max(vf_sqrt(vf_max(spread * (0.8F * patch->area), vf_all(0))), vf_abs(difference));
    const vf squared = v3_dot(d, d);
    const vf scale = vf_where(wanted, weight * fade(squared) / (squared * squared));
    r->by_fronts = v3_add(r->by_fronts, v3_scale(d, (both - difference) * scale));
    r->by_backs = v3_add(r->by_backs, v3_scale(d, (both + difference) * scale));
}

// ---- From sums to a share

// Occluders behind each other are all counted. But a set of directions that has the form factor f
// has a vector no longer than the root of f, so a longer one tells how many layers there were.
INLINE vf form_factor(v3 hidden, v3 normal) {
    const vf sum = vf_max(v3_dot(hidden, normal), vf_all(0x1p-40F));
    const vf layers = v3_dot(hidden, hidden) / (2 * PI * sum);
    return sum / (2 * PI * vf_max(layers, vf_all(1)));
}

// Light is stopped once by a solid, which shows both sides, and by a sheet, which shows either.
// What overlap is left shows in deep shade, so that is lightened, as McGuire also does.
INLINE vf open_share(const receivers *r) {
    const float knee = 0.6F, darkest = 0.15F;
    const vf hidden = vf_saturate(
        vf_max(form_factor(r->by_fronts, r->normal), form_factor(r->by_backs, r->normal)));
    const vf deep = vf_max(hidden - knee, vf_all(0)) * (1 / (1 - knee));
    return 1.0F - hidden + darkest * deep * deep;
}

#endif
