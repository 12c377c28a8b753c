// Ambient occlusion, after Morgan McGuire's "Ambient Occlusion Volumes": every polygon near a
// shaded point is cut at the point's tangent plane, and the share of the sky that it hides is added
// up (receivers.h). Where he draws a volume around each polygon, a crowd of points here descends a
// tree, and thins out on its way. So a leaf is fetched once for all who reach it.
//
// The rule: a lane's choices are its own, and all lanes meet the occluders in one order. What a
// lane does not want adds exactly nothing to it, so no byte depends on which points share a crowd.
#include "effects/ambient/receivers.h"
#include "pipeline/4_shade/interpolate.h"

enum { CROWD_VECTORS = RUN_PACKETS < 256 ? RUN_PACKETS : 256 };

// The receivers that have come to some place in the tree.
typedef struct crowd {
    vf weights[CROWD_VECTORS]; // how much of what lies there is still to be added
    uint8_t members[CROWD_VECTORS];
    uint32_t count;
} crowd;

typedef struct search {
    const gb_occluders *occluders;
    horizon_clipper clipper;
    receivers all[CROWD_VECTORS];
    crowd crowds[GB_PATCH_DEPTH + 1]; // at each depth, down to a leaf
} search;

// A box around the crowd's points in each lane. What is far from those is far from all.
typedef struct bounds {
    v3 low, high;
} bounds;

INLINE bounds bounds_of(const search *s, const crowd *c) {
    bounds all = {s->all[c->members[0]].at, s->all[c->members[0]].at};
    for (uint32_t i = 1; i < c->count; i++) {
        const v3 at = s->all[c->members[i]].at;
        all = (bounds){v3_min(at, all.low), v3_max(at, all.high)};
    }
    return all;
}

INLINE bool may_reach(const bounds *around, const gb_box *box) {
    return vm_any(is_within_reach(box, around->low, around->high));
}

// ---- A leaf

INLINE void add_facet(search *s, const crowd *c, const gb_facet *facet, int corners,
                      float opacity) {
    near_receivers near;
    near.count = 0;
    const vf far_squared = points_will_do_from(facet);
    for (uint32_t i = 0; i < c->count; i++) {
        receivers *r = &s->all[c->members[i]];
        const v3 d = v3_sub(v3_all(facet->centroid), r->at);
        const vf squared = v3_dot(d, d), weight = c->weights[i] * opacity;
        const vm wanted = vf_is_positive(weight), is_far = vf_less(far_squared, squared);
        const vm for_points = wanted & is_far & vf_less(squared, vf_all(1));
        if (vm_any(for_points)) add_points(r, facet, d, for_points, weight);
        if (!vm_any(wanted & ~is_far)) continue;
        cut_facet(s->clipper, r, facet, corners, wanted & ~is_far, weight, &near);
        if (near.count == MOST_SEEN_POLYGONS) add_closed_forms(facet, &near);
    }
    if (near.count) add_closed_forms(facet, &near);
}

static void add_leaf(search *s, const crowd *c, const gb_occluder_draw *draw,
                     const gb_patch *leaf) {
    const gb_mesh *mesh = draw->state.mesh;
    const float opacity = gb_occluder_opacity(mesh, &mesh->clusters[leaf->first]);
    const bounds around = bounds_of(s, c);
    float corners[GB_MOST_LEAF_PIECES][3][3];
    const uint32_t pieces = gb_leaf_triangles(draw, leaf, corners);
    for (uint32_t first = 0; first < pieces; first += GB_LEAF_TRIANGLES) {
        gb_facet facets[GB_LEAF_TRIANGLES];
        const uint32_t count = gb_make_facets(s->occluders, (const float(*)[3][3])corners + first,
                                              pieces - first, facets);
        for (const gb_facet *facet = facets; facet < facets + count; facet++) {
            if (!may_reach(&around, &facet->box)) continue;
            if (facet->count == 3) // a constant gives each its own code
                add_facet(s, c, facet, 3, opacity);
            else
                add_facet(s, c, facet, 4, opacity);
        }
    }
}

// ---- Down the tree

// A patch stands in for its triangles from this many times its size away, fully from the second.
static const float patches_from = 1.5F, patches_alone_from = 2.0F;

// `d` leads to the patch's centre.
INLINE vf squared_gap(const gb_patch *patch, v3 d) {
    const v3 outside = v3_max(v3_sub(v3_abs(d), v3_all(patch->reach)), (v3){0});
    return v3_dot(outside, outside);
}

// Adds a patch in the lanes that it is far enough from. Returns the weight left for its parts.
INLINE vf visit(receivers *r, const gb_patch *patch, vf weight) {
    const v3 d = v3_sub(v3_all(patch->centre), r->at);
    const vf squared = squared_gap(patch, d),
             top = v3_dot(d, r->up) + v3_dot(v3_all(patch->reach), v3_abs(r->up));
    const vm matters = vf_is_positive(weight) & vf_less(squared, vf_all(1)) & vf_is_positive(top);
    if (!vm_any(matters)) return vf_all(0);
    const float start = patches_from * patches_from, end = patches_alone_from * patches_alone_from;
    weight = vf_where(matters, weight);
    const vf past_start = squared - start * patch->size_squared;
    if (!vm_any(matters & vf_is_positive(past_start))) return weight;
    const vf whole = vf_saturate(past_start / ((end - start) * patch->size_squared));
    add_patch(r, patch, weight * whole);
    return weight * (1.0F - whole);
}

INLINE bool may_visit(const bounds *around, const gb_patch *patch) {
    const v3 centre = v3_all(patch->centre);
    const v3 nearest = v3_min(v3_max(centre, around->low), around->high);
    return patch->area != 0 &&
           vm_any(vf_less(squared_gap(patch, v3_sub(centre, nearest)), vf_all(1)));
}

// `to` gets those who go on to the patch's parts. False if none does.
INLINE bool visit_together(search *s, gb_patch patch, const crowd *from, crowd *to) {
    uint32_t count = 0;
    for (uint32_t i = 0, end = from->count; i < end; i++) {
        const vf weight = visit(&s->all[from->members[i]], &patch, from->weights[i]);
        to->weights[count] = weight;
        to->members[count] = from->members[i];
        count += vm_any(vf_is_positive(weight));
    }
    to->count = count;
    return count > 0;
}

// NOLINTNEXTLINE(misc-no-recursion): GB_PATCH_DEPTH bounds it
static void add_patches(search *s, const gb_occluder_draw *draw, uint32_t first, uint32_t count,
                        crowd *from) {
    crowd *to = from + 1;
    assert(to <= &s->crowds[GB_PATCH_DEPTH]);
    const bounds around = bounds_of(s, from);
    for (uint32_t i = first; i < first + count; i++) {
        const gb_patch *patch = &draw->patches[i];
        if (!may_visit(&around, patch) || !visit_together(s, *patch, from, to)) continue;
        if (patch->is_leaf)
            add_leaf(s, to, draw, patch);
        else
            add_patches(s, draw, patch->first, patch->count, to);
    }
}

// Adds the draws under up to a group's worth of one level's boxes.
// NOLINTNEXTLINE(misc-no-recursion): GB_GROUP_LEVELS bounds it
static void add_group(search *s, const bounds *around, uint32_t level, uint32_t first) {
    const gb_occluders *occluders = s->occluders;
    const uint32_t *starts = &occluders->level_starts[level];
    for (uint32_t i = first; i < first + GB_GROUP_SIZE && starts[0] + i < starts[1]; i++) {
        if (!may_reach(around, &occluders->boxes[starts[0] + i])) continue;
        if (level)
            add_group(s, around, level - 1, i * GB_GROUP_SIZE);
        else
            add_patches(s, &occluders->draws[(uint32_t)occluders->order[i]], 0, 1, s->crowds);
    }
}

// ---- A run
//
// A vector costs as much as all its lanes' occluders together. Along an edge, neighbouring pixels
// face different ways and need different ones, so a run's points are first sorted by their facing.

enum { FACINGS = 3 * 3 * 3, POINT_FLOATS = 9 };

typedef struct run_points {
    vf rows[POINT_FLOATS][RUN_PACKETS]; // as in `receivers`: at, normal and up
    vi facings[RUN_PACKETS];
    int32_t order[(RUN_PACKETS + 1) * LANES]; // of the live ones, and then the last again
    uint32_t count;
} run_points;

// 0, 1 or 2, for under -1/8, near 0, and over 1/8.
INLINE vi rough_sign(vf v) { return vi_round(vf_clamp(4.0F * v, -1, 1)) + 1; }

static void find_points(const gb_occluders *occluders, const shade_run *run, run_points *points) {
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 up = face_normal(run->surfaces, &run->at[i]);
        const v3 normal = v3_unit(interpolate_normal(run->surfaces, &run->at[i]));
        const v3 position = interpolate_vector(run->surfaces, GB_SECTION_POSITION, &run->at[i]);
        const v3 at = v3_add(v3_scale(position, vf_all(occluders->per_radius)),
                             v3_scale(up, vf_all(occluders->lift)));
        const vf values[POINT_FLOATS] = {at.x,     at.y, at.z, normal.x, normal.y,
                                         normal.z, up.x, up.y, up.z};
        UNROLL for (int k = 0; k < POINT_FLOATS; k++) points->rows[k][i] = values[k];
        points->facings[i] = rough_sign(up.x) * 9 + rough_sign(up.y) * 3 + rough_sign(up.z);
    }
}

static void sort_points(const shade_run *run, run_points *points) {
    uint32_t starts[FACINGS + 1] = {0};
    for (uint32_t i = 0; i < run->count; i++)
        for (uint32_t live = run->packets[i].live; live; live &= live - 1)
            starts[LANE(points->facings[i], lowest_bit(live)) + 1]++;
    for (int facing = 0; facing < FACINGS; facing++) starts[facing + 1] += starts[facing];
    points->count = starts[FACINGS];
    for (uint32_t i = 0; i < run->count; i++)
        for (uint32_t live = run->packets[i].live; live; live &= live - 1)
            points->order[starts[LANE(points->facings[i], lowest_bit(live))]++] =
                (int32_t)i * LANES + lowest_bit(live);
    if (points->count)
        vi_store(&points->order[points->count], vi_all(points->order[points->count - 1]));
}

INLINE v3 gather_rows(const run_points *points, int first, vi index) {
    return (v3){vf_of_bits(vi_gather(points->rows[first], index)),
                vf_of_bits(vi_gather(points->rows[first + 1], index)),
                vf_of_bits(vi_gather(points->rows[first + 2], index))};
}

// For a crowd's worth of points, from `first` in their order.
static void find_shares(search *s, const run_points *points, uint32_t first, shade_run *run) {
    const int32_t *order = &points->order[first];
    crowd *everyone = s->crowds;
    everyone->count = 0;
    for (uint32_t i = 0; i < CROWD_VECTORS && first + i * LANES < points->count; i++) {
        const vi index = vi_load(order + i * LANES);
        s->all[i] = (receivers){.at = gather_rows(points, 0, index),
                                .normal = gather_rows(points, 3, index),
                                .up = gather_rows(points, 6, index)};
        everyone->weights[i] = vf_all(1);
        everyone->members[everyone->count++] = (uint8_t)i;
    }
    const bounds around = bounds_of(s, everyone);
    add_group(s, &around, s->occluders->level_count - 1, 0);
    for (uint32_t i = 0; i < everyone->count; i++) {
        const vf shares = open_share(&s->all[i]);
        for (int lane = 0; lane < LANES; lane++, order++)
            LANE(run->open_share[*order / LANES], *order % LANES) = LANE(shares, lane);
    }
}

void gb_find_open_shares(const void *occluders, shade_run *run) {
    static_assert(sizeof(search) <= GB_STUDIO_ROOM_BYTES, "the light comes later, and lends it");
    const gb_settings *settings = run->job->settings;
    search *s = run->studio_room;
    s->occluders = occluders;
    s->clipper = !gb_stage_is_on(settings, GB_STAGE_CLIP) ? HORIZON_NULL
                 : settings->clipper == GB_CLIPPER_SCALAR ? HORIZON_DIRECT
                                                          : HORIZON_VECTOR;
    run->has_open_shares = true;
    for (uint32_t i = 0; i < run->count; i++) run->open_share[i] = vf_all(1);
    if (!gb_mesh_occludes(run->look.mesh)) return;
    run_points points;
    find_points(occluders, run, &points);
    sort_points(run, &points);
    for (uint32_t first = 0; first < points.count; first += CROWD_VECTORS * LANES)
        find_shares(s, &points, first, run);
}
