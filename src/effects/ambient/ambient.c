// Ambient occlusion, after Morgan McGuire's "Ambient Occlusion Volumes": every triangle near a
// shaded point is cut at the point's tangent plane, and the share of the sky that it hides is added
// up. Where he draws a volume around each triangle, a vector of points here descends a tree.
// Triangles that are small and far are taken a patch at a time.
//
// The rule: a lane's choices are its own, and all lanes meet the occluders in one order. What a
// lane does not want adds exactly nothing to it, so no byte depends on which points share a vector.
#include "effects/ambient/form_factor.h"
#include "effects/ambient/horizon.h"
#include "effects/ambient/occluders.h"
#include "pipeline/4_shade/interpolate.h"

// A patch stands in for its triangles from this many times its size away, fully from the second.
static const float patches_from = 1.5F, patches_alone_from = 2.0F;

typedef struct receivers {
    v3 at, normal; // the horizon lies across the interpolated normal, so that no facets show
    v3 up;         // the triangle's own. A convex solid has nothing above that plane
    // What is hidden by occluders that show their front, and by those that show their back.
    v3 by_fronts, by_backs;
    horizon_clipper clipper;
} receivers;

INLINE v3 v3_where(vm mask, v3 v) {
    return (v3){vf_where(mask, v.x), vf_where(mask, v.y), vf_where(mask, v.z)};
}
INLINE v3 v3_abs(v3 v) { return (v3){vf_abs(v.x), vf_abs(v.y), vf_abs(v.z)}; }

INLINE v3 v3_min(v3 a, v3 b) { return (v3){vf_min(a.x, b.x), vf_min(a.y, b.y), vf_min(a.z, b.z)}; }
INLINE v3 v3_max(v3 a, v3 b) { return (v3){vf_max(a.x, b.x), vf_max(a.y, b.y), vf_max(a.z, b.z)}; }

// ---- Triangles

// A triangle that some lanes have above their face and, as far as its box tells, within reach.
typedef struct nearby {
    const float (*corners)[3];
    vm lanes;
    vf over_face;
} nearby;

INLINE nearby find_nearby(const receivers *r, const float corners[3][3], vm wanted) {
    v3 at[3];
    UNROLL for (int k = 0; k < 3; k++) at[k] = v3_sub(v3_all(corners[k]), r->at);
    const vf over_face =
        vf_max(vf_max(v3_dot(at[0], r->up), v3_dot(at[1], r->up)), v3_dot(at[2], r->up));
    const v3 low = v3_min(v3_min(at[0], at[1]), at[2]), high = v3_max(v3_max(at[0], at[1]), at[2]);
    const v3 nearest = v3_min(v3_max(low, (v3){0}), high);
    const vm within_reach = vf_less(v3_dot(nearest, nearest), vf_all(1));
    return (nearby){corners, wanted & vf_is_positive(over_face) & within_reach, over_face};
}

// Returns the lanes that have it above their horizon, and its plane within reach.
INLINE vm cut_triangle(const receivers *r, const nearby *t, seen_polygon *seen, vf *share) {
    corner in[3];
    vf over_horizon = vf_all(0), farthest = vf_all(0);
    UNROLL for (int k = 0; k < 3; k++) {
        in[k].at = v3_sub(v3_all(t->corners[k]), r->at);
        in[k].distance = v3_dot(in[k].at, r->normal);
        over_horizon = vf_max(over_horizon, in[k].distance);
        farthest = vf_max(farthest, v3_dot(in[k].at, in[k].at));
    }
    // What is over the horizon but hardly over the face is the surface itself, and fades out.
    *share = vf_saturate(3.0F * t->over_face / over_horizon);
    const vm above = t->lanes & vf_is_positive(over_horizon);
    seen->height = v3_dot(seen->normal, in[0].at);
    seen->reaches_out = above & vf_less(vf_all(1), farthest);
    seen->is_quad = cut_at_horizon(r->clipper, in, above, seen->corners);
    return above & vf_less(vf_abs(seen->height), vf_all(1)) &
           vf_less(vf_all(0.5F), v3_dot(seen->normal, seen->normal));
}

INLINE v3 normal_of(const float corners[3][3]) {
    const v3 first = v3_all(corners[0]);
    return v3_unit(v3_cross(v3_sub(v3_all(corners[1]), first), v3_sub(v3_all(corners[2]), first)));
}

// Up to MOST_SEEN_POLYGONS. Short loops let the CPU work on several at once.
static void add_triangles(receivers *r, float (*corners)[3][3], size_t candidates, vf weight) {
    nearby found[MOST_SEEN_POLYGONS];
    seen_polygon seen[MOST_SEEN_POLYGONS];
    vf shares[MOST_SEEN_POLYGONS];
    v3 by_each[MOST_SEEN_POLYGONS];
    size_t count = 0;
    for (size_t i = 0; i < candidates; i++) {
        found[count] = find_nearby(r, (const float(*)[3])corners[i], vf_is_positive(weight));
        count += vm_any(found[count].lanes);
    }
    if (count == 0) return;
    for (size_t i = 0; i < count; i++) seen[i].normal = normal_of(found[i].corners);
    for (size_t i = 0; i < count; i++)
        found[i].lanes = cut_triangle(r, &found[i], &seen[i], &shares[i]);
    hidden_by_polygons(seen, count, by_each);
    for (size_t i = 0; i < count; i++) {
        const vm lanes = found[i].lanes, shows_front = vf_is_negative(seen[i].height);
        const v3 hidden = v3_scale(by_each[i], weight * shares[i]);
        r->by_fronts = v3_sub(r->by_fronts, v3_where(lanes & shows_front, hidden));
        r->by_backs = v3_add(r->by_backs, v3_where(lanes & ~shows_front, hidden));
    }
}

static void add_leaf(receivers *r, const gb_occluder_draw *draw, const gb_patch *leaf, vf weight) {
    const gb_cluster *cluster = &draw->state.mesh->clusters[leaf->first];
    weight *= gb_occluder_opacity(draw->state.mesh, cluster);
    float corners[GB_MOST_LEAF_PIECES][3][3];
    const size_t pieces = gb_leaf_triangles(draw, leaf, corners);
    for (size_t first = 0; first < pieces; first += MOST_SEEN_POLYGONS) {
        const size_t left = pieces - first;
        add_triangles(r, corners + first, left < MOST_SEEN_POLYGONS ? left : MOST_SEEN_POLYGONS,
                      weight);
    }
}

// ---- Patches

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

// Adds a patch in the lanes that it is far enough from. Returns the weight left for its parts.
INLINE vf visit(receivers *r, const gb_patch *patch, vf weight) {
    const v3 d = v3_sub(v3_all(patch->centre), r->at), reach = v3_all(patch->reach),
             gap = v3_sub(v3_abs(d), reach);
    const v3 outside = v3_max(gap, (v3){0});
    const vf squared = v3_dot(outside, outside),
             top = v3_dot(d, r->up) + v3_dot(reach, v3_abs(r->up));
    const vm matters = vf_is_positive(weight) & vf_less(squared, vf_all(1)) & vf_is_positive(top);
    if (!vm_any(matters)) return vf_all(0);
    const float start = patches_from * patches_from, end = patches_alone_from * patches_alone_from;
    const vf whole = vf_saturate((squared / patch->size_squared - start) * (1 / (end - start)));
    weight = vf_where(matters, weight);
    if (vm_any(matters & vf_is_positive(whole))) add_patch(r, patch, weight * whole);
    return weight * (1.0F - whole);
}

typedef struct siblings {
    vf weight;
    const gb_patch *next, *end;
} siblings;

static void add_draw(receivers *r, const gb_occluder_draw *draw, vm live) {
    siblings stack[GB_PATCH_DEPTH];
    stack[0] = (siblings){vf_where(live, vf_all(1)), draw->patches, draw->patches + 1};
    for (size_t depth = 1; depth > 0;) {
        siblings *level = &stack[depth - 1];
        if (level->next == level->end) {
            depth--;
            continue;
        }
        const gb_patch *patch = level->next++;
        if (patch->area == 0) continue;
        const vf weight = visit(r, patch, level->weight);
        if (!vm_any(vf_is_positive(weight))) continue;
        if (patch->is_leaf)
            add_leaf(r, draw, patch, weight);
        else
            stack[depth++] = (siblings){weight, draw->patches + patch->first,
                                        draw->patches + patch->first + patch->count};
    }
}

// Adds the draws under up to a group's worth of one level's boxes.
// NOLINTNEXTLINE(misc-no-recursion): GB_GROUP_LEVELS bounds it
static void add_group(receivers *r, const gb_occluders *occluders, uint32_t level, uint32_t first,
                      vm live) {
    const uint32_t *starts = &occluders->level_starts[level];
    for (uint32_t i = first; i < first + GB_GROUP_SIZE && starts[0] + i < starts[1]; i++) {
        const gb_box *box = &occluders->boxes[starts[0] + i];
        const v3 gap = v3_max(
            v3_max(v3_sub(v3_all(box->low), r->at), v3_sub(r->at, v3_all(box->high))), (v3){0});
        if (!vm_any(live & vf_less(v3_dot(gap, gap), vf_all(1)))) continue;
        if (level)
            add_group(r, occluders, level - 1, i * GB_GROUP_SIZE, live);
        else
            add_draw(r, &occluders->draws[(uint32_t)occluders->order[i]], live);
    }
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

static vf open_share_at(const gb_occluders *occluders, const shade_run *run, const fragments *at,
                        vm live) {
    const gb_settings *settings = run->job->settings;
    const gb_surfaces *surfaces = run->surfaces;
    receivers r = {.normal = v3_unit(interpolate_normal(surfaces, at)),
                   .up = face_normal(surfaces, at)};
    r.at = v3_add(v3_scale(interpolate_vector(surfaces, GB_SECTION_POSITION, at),
                           vf_all(occluders->per_radius)),
                  v3_scale(r.up, vf_all(occluders->lift)));
    r.clipper = !gb_stage_is_on(settings, GB_STAGE_CLIP) ? HORIZON_NULL
                : settings->clipper == GB_CLIPPER_SCALAR ? HORIZON_DIRECT
                                                         : HORIZON_VECTOR;
    add_group(&r, occluders, occluders->level_count - 1, 0, live);
    return open_share(&r);
}

void gb_find_open_shares(const void *occluders, shade_run *run) {
    run->has_open_shares = true;
    for (uint32_t i = 0; i < run->count; i++)
        run->open_share[i] =
            gb_mesh_occludes(run->look.mesh)
                ? open_share_at(occluders, run, &run->at[i], vm_of_bits(run->packets[i].live))
                : vf_all(1);
}
