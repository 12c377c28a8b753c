// How much of the main light reaches a point: the share of the texels around it that hold nothing
// nearer to the light (Reeves, Salesin and Cook's percentage-closer filter).
//
// Each texel is compared with the plane of the point's own triangle, so a slope does not shadow
// itself and needs next to no bias. How far the blockers are decides how the texels are weighed
// (Fernando, "Percentage-Closer Soft Shadows"): far ones by a wide tent, near ones by a narrow one,
// and those that touch the surface hardly at all, so that a shadow starts right at its caster.
//
// The rule: the shortcut for whole vectors is taken only where it gives what the filter would, so
// no byte depends on which points share a vector.
#include "effects/shadows/shadows.h"
#include "pipeline/4_shade/interpolate.h"

enum { WINDOW = 8, RADIUS = WINDOW / 2, NARROW = 4, NARROW_FIRST = (WINDOW - NARROW) / 2 };

static const float blend_from = 0.85F;   // this far through a level, the next one starts to fade in
static const float least_cosine = 0.08F; // a plane that is steeper to the light counts as this

// A texel's rise is how far it stands above the point's plane. These are all in texels.
static const float least_rise = 0.125F;   // to block at all
static const float rise_per_texel = 0.2F; // and this much more for each texel to the side
static const float full_rise = 1.5F;      // to block fully; a sudden step would show the texels
static const float touching_rise = 10;    // blockers that are higher do not touch the surface
static const float far_rise = 24;         // the wide tent starts here, and is alone at twice that

// Points and their planes, in the light's axes.
typedef struct receivers {
    v3 at, lift;         // `lift` is in texels
    vf slope_x, slope_y; // height for each unit across and down
    vf level;            // with a fraction
    vf fade;             // the most light that they can get
    vm facing;           // the light; the other lanes get none
} receivers;

// The same in one level, in texels and the map's depth.
typedef struct windows {
    vi left, top;
    vf x, y;   // the first texel's centre, from the point
    vf height; // above which a texel at the point itself would block
    vf slope_x, slope_y;
    float unit; // the depth that is as long as a texel is wide
} windows;

// ---- The filter

// The weights of the texels within the radius add up to 1.
INLINE vf tent(vf offset, float radius) {
    return (radius - vf_abs(offset)) * (1 / (radius * radius));
}

// Rounding makes a sum of all the weights exactly 1.
INLINE vf in_steps(vf share) { return vf_of(vi_round(share * 1024.0F)) * (1.0F / 1024); }

INLINE vf limit_at(vf slope, vf offset, float unit) {
    return slope * offset + vf_abs(offset) * (rise_per_texel * unit);
}

// The rise at a share of the way between the middle two of four texels. Where two faces meet in
// a crease, a plain mix would round it off, so each is also continued from its own side. That gets
// back what a texel is allowed before it blocks.
INLINE vf rise_between(const vf rises[NARROW], vf share, float allowed) {
    const vf from_first = rises[1] + (rises[1] - rises[0]) * share;
    const vf from_last = rises[2] + (rises[2] - rises[3]) * (1.0F - share);
    const vf continued = vf_select(vf_less(rises[1], rises[2]), from_last, from_first) + allowed;
    return vf_min(vf_mix(rises[1], rises[2], share), vf_max(continued, vf_all(0)));
}

// How far the higher of the middle two, if it is continued, stands above the other. That is nothing
// in a crease, and the height of a ledge.
INLINE vf step_between(vf a, vf b, vf c, vf d) {
    return vf_max(vf_min(c, c + c - d) - b, vf_min(b, b + b - a) - c);
}

// At the foot of a wall half of the texels are the wall's, on its lit side as in its shadow, so a
// filter would smudge the one and leave a gap in the other. The rise at the point itself tells. But
// a ledge could end anywhere between two texels, so there the filter has to.
INLINE vf lit_at_contact(const windows *w, vf r[NARROW][NARROW], vf filtered) {
    const float allowed = (least_rise + rise_per_texel) * w->unit;
    vf of_rows[NARROW], step = vf_all(0);
    UNROLL for (int row = 0; row < NARROW; row++) {
        of_rows[row] = rise_between(r[row], -(w->x + (RADIUS - 1)), allowed);
    }
    UNROLL for (int k = 1; k <= 2; k++) {
        step = vf_max(step, step_between(r[k][0], r[k][1], r[k][2], r[k][3]));
        step = vf_max(step, step_between(r[0][k], r[1][k], r[2][k], r[3][k]));
    }
    const vf rise = rise_between(of_rows, -(w->y + (RADIUS - 1)), allowed);
    const vf inside = vf_mix(vf_saturate(rise * (3 / w->unit)), vf_saturate(1.6F - 2.0F * filtered),
                             vf_saturate(step * (2 / w->unit) - 0.5F));
    const vf blocked = 1.0F - filtered;
    return vf_mix(1.0F - blocked * blocked * blocked, vf_saturate(1.0F - 2.5F * blocked), inside);
}

static vf filter_narrowly(const windows *w, const page_lanes *page) {
    const float *first = &page->texels[NARROW_FIRST * GB_PAGE_PITCH + NARROW_FIRST];
    vf rises[NARROW][NARROW], limits[NARROW], highest = vf_all(0);
    UNROLL for (int i = 0; i < NARROW; i++) {
        limits[i] = limit_at(w->slope_x, w->x + (float)(NARROW_FIRST + i), w->unit);
    }
    UNROLL for (int row = 0; row < NARROW; row++) {
        const vf limit =
            w->height + limit_at(w->slope_y, w->y + (float)(NARROW_FIRST + row), w->unit);
        vf_gather4(first + row * GB_PAGE_PITCH, page->first, sizeof *first, rises[row]);
        UNROLL for (int i = 0; i < NARROW; i++) {
            rises[row][i] = vf_max(rises[row][i] - limit - limits[i], vf_all(0));
            highest = vf_max(highest, rises[row][i]);
        }
    }
    if (!vm_any(page->lanes & vf_is_positive(highest))) return vf_all(1);

    const vf full = vf_all(full_rise * w->unit);
    vf blocked = vf_all(0), risen = vf_all(0);
    UNROLL for (int row = 0; row < NARROW; row++) {
        vf row_blocked = vf_all(0), row_risen = vf_all(0);
        UNROLL for (int i = 0; i < NARROW; i++) {
            const vf weight = tent(w->x + (float)(NARROW_FIRST + i), NARROW / 2.0F);
            row_blocked += vf_min(rises[row][i], full) * weight;
            row_risen += rises[row][i] * weight;
        }
        const vf weight = tent(w->y + (float)(NARROW_FIRST + row), NARROW / 2.0F);
        blocked += row_blocked * weight;
        risen += row_risen * weight;
    }
    const vf lit = 1.0F - in_steps(blocked * (1 / (full_rise * w->unit)));
    const vf apart = vf_saturate(risen / blocked * (1.5F * full_rise / touching_rise) - 0.5F);
    if (!vm_any(page->lanes & vf_less(apart, vf_all(1)))) return lit;
    return vf_mix(lit, lit_at_contact(w, rises, lit), 1.0F - apart);
}

static vf filter_by_distance(const windows *w, const page_lanes *page) {
    vf limits[WINDOW], weights[WINDOW], blocked = vf_all(0), risen = vf_all(0);
    UNROLL for (int i = 0; i < WINDOW; i++) {
        limits[i] = limit_at(w->slope_x, w->x + (float)i, w->unit);
        weights[i] = tent(w->x + (float)i, RADIUS);
    }
    for (int row = 0; row < WINDOW; row++) {
        const vf y = w->y + (float)row, limit = w->height + limit_at(w->slope_y, y, w->unit);
        const float *texels = &page->texels[(ptrdiff_t)row * GB_PAGE_PITCH];
        vf depths[WINDOW], row_blocked = vf_all(0), row_risen = vf_all(0);
        vf_gather4(texels, page->first, sizeof *texels, depths);
        vf_gather4(texels + 4, page->first, sizeof *texels, depths + 4);
        UNROLL for (int i = 0; i < WINDOW; i++) {
            const vf rise = depths[i] - limit - limits[i];
            const vf weight = vf_where(vf_is_positive(rise), weights[i]);
            row_blocked += weight;
            row_risen += weight * rise;
        }
        blocked += row_blocked * tent(y, RADIUS);
        risen += row_risen * tent(y, RADIUS);
    }
    const vf lit = 1.0F - in_steps(blocked);
    const vf nearness = 1.0F - vf_saturate(risen / blocked * (1 / (far_rise * w->unit)) - 1.0F);
    if (!vm_any(page->lanes & vf_is_positive(nearness))) return lit;
    const vf narrow = filter_narrowly(w, page);
    return vf_select(vf_less(nearness, vf_all(1)), vf_mix(lit, narrow, nearness), narrow);
}

// ---- The shortcut

typedef enum verdict { ALL_LIT, ALL_DARK, ALL_NEAR, UNDECIDED } verdict;

INLINE int32_t least_of(vm lanes, vi v) {
    return (int32_t)vf_least(vf_select(lanes, vf_of(v), vf_all(FLT_MAX)));
}

// The box around the lanes' windows.
INLINE gb_pixel_box box_around(const windows *w, vm lanes) {
    return (gb_pixel_box){least_of(lanes, w->left), least_of(lanes, w->top),
                          WINDOW - 1 - least_of(lanes, -w->left),
                          WINDOW - 1 - least_of(lanes, -w->top)};
}

typedef struct depth_range {
    float low, high;
} depth_range;

// Of a box's texels, less a plane of these slopes.
INLINE depth_range range_in(const float *texels, gb_pixel_box box, float slope_x, float slope_y) {
    enum { ACROSS = GB_PAGE_APRON / LANES };
    vf low[ACROSS], high[ACROSS], fall = vf_all(0);
    UNROLL for (size_t k = 0; k < ACROSS; k++) low[k] = high[k] = vf_load(texels + k * LANES);
    for (int32_t y = box.top; y < box.bottom; y++) {
        texels += GB_PAGE_PITCH;
        fall += slope_y;
        UNROLL for (size_t k = 0; k < ACROSS; k++) {
            const vf level = vf_load(texels + k * LANES) - fall;
            low[k] = vf_min(low[k], level);
            high[k] = vf_max(high[k], level);
        }
    }
    vf lowest = vf_all(FLT_MAX), highest = vf_all(-FLT_MAX);
    UNROLL for (int32_t k = 0; k < ACROSS; k++) {
        const vi x = vi_lane_numbers() + k * LANES;
        const vm inside = vi_less(x, vi_all(box.right - box.left + 1));
        lowest = vf_select(inside, vf_min(lowest, low[k] - vf_of(x) * slope_x), lowest);
        highest = vf_select(inside, vf_max(highest, high[k] - vf_of(x) * slope_x), highest);
    }
    return (depth_range){vf_least(lowest), -vf_least(-highest)};
}

// Most vectors are wholly lit, wholly dark, or have no blocker that is far. Their windows overlap,
// so one look along the rows of the box around them all is much quicker than gathering each. The
// first lane's slope is taken out of the texels and of all the planes, which leaves two ranges to
// compare.
INLINE verdict judge_together(const gb_shadows *shadows, const float *texels, gb_pixel_box box,
                              const windows *w, vm lanes) {
    const int lane = lowest_bit(vm_bits(lanes));
    const float slope_x = LANE(w->slope_x, lane), slope_y = LANE(w->slope_y, lane);
    const depth_range blockers = range_in(texels, box, slope_x, slope_y);
    const vf plane = w->height - (vf_of(w->left - box.left) - w->x) * slope_x -
                     (vf_of(w->top - box.top) - w->y) * slope_y;
    const float rounding = shadows->rounding + w->unit / 64, allowed = rise_per_texel * w->unit;
    const vf apart_x = vf_abs(w->slope_x - slope_x), apart_y = vf_abs(w->slope_y - slope_y);
    const vf top = plane + (apart_x + apart_y + 2 * allowed) * (float)RADIUS;
    if (!vm_any(lanes & ~vf_less(top, vf_all(blockers.low - (rounding + full_rise * w->unit)))))
        return ALL_DARK;
    // For each texel to the side, a lane's own plane may lie this much lower.
    const vf doubt = vf_max(apart_x - allowed, vf_all(0)) + vf_max(apart_y - allowed, vf_all(0));
    const vf rise = (rounding + blockers.high) - plane;
    if (vm_any(lanes & ~vf_less(rise + doubt * (float)RADIUS, vf_all(far_rise * w->unit))))
        return UNDECIDED;
    return vm_any(lanes & vf_is_positive(rise + doubt * (NARROW / 2.0F))) ? ALL_NEAR : ALL_LIT;
}

// ---- Levels

// Returns the lanes whose windows are inside the level.
INLINE vm place_windows(const gb_shadows *shadows, const gb_shadow_level *level, const receivers *r,
                        windows *w) {
    const vf x = (r->at.x - level->corner[0]) * level->per_texel + r->lift.x;
    const vf y = (r->at.y - level->corner[1]) * level->per_texel + r->lift.y;
    const vf held_x = vf_clamp(x, RADIUS, level->size[0] - RADIUS);
    const vf held_y = vf_clamp(y, RADIUS, level->size[1] - RADIUS);
    w->left = vi_round(held_x - (float)RADIUS);
    w->top = vi_round(held_y - (float)RADIUS);
    w->x = vf_of(w->left) + 0.5F - held_x;
    w->y = vf_of(w->top) + 0.5F - held_y;
    w->unit = level->texel * shadows->per_height;
    w->height = (r->at.z - shadows->least_height) * shadows->per_height +
                ((r->lift.z + least_rise) * w->unit + shadows->rounding);
    w->height = vf_max(w->height, vf_all(0)); // the floor reaches below the map's far plane
    w->slope_x = r->slope_x * w->unit;
    w->slope_y = r->slope_y * w->unit;
    return vf_equal(x, held_x) & vf_equal(y, held_y);
}

// For windows that lie too far apart to be judged together.
static vf filter_page_by_page(gb_pages *pages, const gb_depth_map *map, const windows *w,
                              vm waiting) {
    vf lit = vf_all(0);
    while (vm_any(waiting)) {
        const page_lanes page = next_page_lanes(pages, map, w->left, w->top, WINDOW, waiting);
        lit = vf_select(page.lanes, filter_by_distance(w, &page), lit);
        waiting = waiting & ~page.lanes;
    }
    return lit;
}

INLINE vf light_in_level(const gb_shadows *shadows, gb_pages *pages, const gb_depth_map *map,
                         const windows *w, vm lanes) {
    const gb_pixel_box box = box_around(w, lanes);
    if (box.right - box.left >= GB_PAGE_APRON || box.bottom - box.top >= GB_PAGE_APRON)
        return filter_page_by_page(pages, map, w, lanes);
    const float *texels = find_box(pages, map, box);
    const verdict all = judge_together(shadows, texels, box, w, lanes);
    if (all == ALL_LIT || all == ALL_DARK) return vf_all(all == ALL_LIT ? 1 : 0);
    const vi first = (w->top - box.top) * GB_PAGE_PITCH + (w->left - box.left);
    const page_lanes page = {lanes, texels, vi_where(lanes, first)};
    return all == ALL_NEAR ? filter_narrowly(w, &page) : filter_by_distance(w, &page);
}

// A point outside its level falls back on the next coarser. Outside the first, nothing blocks.
static vf light_in_levels(const gb_shadows *shadows, gb_pages *pages, const receivers *r, vi levels,
                          vm waiting) {
    vf lit = vf_all(1);
    while (vm_any(waiting)) {
        const int32_t number = LANE(levels, lowest_bit(vm_bits(waiting)));
        const gb_shadow_level *level = &shadows->levels[number];
        const vm here = waiting & vi_equal(levels, vi_all(number));
        windows w;
        const vm inside = here & place_windows(shadows, level, r, &w);
        if (vm_any(inside))
            lit = vf_select(inside, light_in_level(shadows, pages, level->map, &w, inside), lit);
        levels -= vi_where(here, vi_all(1));
        waiting = waiting & ~(inside | vi_is_negative(levels));
    }
    return lit;
}

// ---- Points

INLINE v3 in_light_axes(const gb_shadows *shadows, v3 v) {
    return (v3){row_along(shadows->axes[0], v), row_along(shadows->axes[1], v),
                row_along(shadows->axes[2], v)};
}

// A curved surface of flat facets would shadow itself facet by facet, most of all near the edge of
// its own shadow. So its points are lifted off it, and have the plane of their smooth normal.
INLINE void find_receivers(const gb_shadows *shadows, v3 position, v3 world_normal, vm curved,
                           vm lanes, receivers *restrict r) {
    const v3 normal = in_light_axes(shadows, world_normal);
    const vf grazing = vf_saturate(1.0F - normal.z);
    const vf lift = vf_select(curved, 0.6F + 4.0F * grazing * grazing * grazing,
                              vf_where(vf_less(normal.z, vf_all(least_cosine)), vf_all(1)) + 0.05F);
    const vf run = -1.0F / vf_max(normal.z, vf_all(least_cosine));
    const vf coarseness = vf_clamp(row_at(shadows->coarseness, position), 0x1p-20F, 1);
    r->at = in_light_axes(shadows, position);
    r->lift = v3_scale(normal, lift);
    r->slope_x = normal.x * run;
    r->slope_y = normal.y * run;
    r->level = vf_clamp(-vf_log2(coarseness), 0, (float)shadows->level_count - 1);
    // Light that wraps around a curve must not end in a line.
    r->fade = vf_select(curved, vf_saturate(normal.z * 8.0F), vf_all(1));
    r->facing = lanes & vf_is_positive(normal.z);
}

INLINE vf lit_share(const gb_shadows *shadows, gb_pages *pages, const receivers *r) {
    const vi levels = vi_round(r->level * 256.0F) >> 8;
    const vf finer = vf_saturate((r->level - vf_of(levels) - blend_from) * (1 / (1 - blend_from)));
    const vm blends = r->facing & vf_is_positive(finer);
    vf lit = light_in_levels(shadows, pages, r, levels, r->facing);
    if (vm_any(blends))
        lit = vf_mix(lit, light_in_levels(shadows, pages, r, levels + 1, blends), finer);
    return vf_where(r->facing, lit * r->fade);
}

vf gb_lit_share(const gb_shadows *shadows, gb_pages *pages, const v3 *position, const v3 *normal,
                vm lanes) {
    receivers r;
    find_receivers(shadows, *position, *normal, vm_none(), lanes, &r);
    return lit_share(shadows, pages, &r);
}

// Whether the normal turns from one pixel to the next.
INLINE vm is_curved(const vf planes[9], v3 normal) {
    const v3 across = v3_cross(normal, (v3){planes[0], planes[3], planes[6]});
    const v3 down = v3_cross(normal, (v3){planes[1], planes[4], planes[7]});
    const vf squared = v3_dot(normal, normal);
    return vf_less(squared * squared * 0x1p-34F, v3_dot(across, across) + v3_dot(down, down));
}

// Short loops over a few packets let the CPU work on several at once.
enum { BATCH = 8 };

static void find_batch(const gb_shadows *shadows, const gb_surfaces *surfaces, const fragments *at,
                       uint32_t count, receivers *restrict found) {
    v3 normals[BATCH], positions[BATCH];
    vm curved[BATCH];
    for (uint32_t i = 0; i < count; i++) {
        vf planes[GB_SURFACE_FLOATS];
        fetch_section(surfaces, GB_SECTION_NORMAL, &at[i], GB_SURFACE_FLOATS, planes);
        const v3 smooth = planes_at(planes, &at[i]), face = {planes[9], planes[10], planes[11]};
        curved[i] = is_curved(planes, smooth);
        normals[i] = v3_select(curved[i], v3_unit(smooth), face);
    }
    for (uint32_t i = 0; i < count; i++)
        positions[i] = interpolate_vector(surfaces, GB_SECTION_POSITION, &at[i]);
    for (uint32_t i = 0; i < count; i++)
        find_receivers(shadows, positions[i], normals[i], curved[i], vm_of_bits(at[i].packet->live),
                       &found[i]);
}

// Lines and points have no side that is lit, and meshes in clip space no place in the world.
void gb_find_lit_shares(const void *effect, gb_pages *pages, shade_run *run) {
    if (run->look.mesh->corners < 3 || gb_mesh_in_clip_space(run->look.mesh)) return;
    run->has_main_shares = true;
    for (uint32_t first = 0; first < run->count; first += BATCH) {
        const uint32_t count = run->count - first < BATCH ? run->count - first : BATCH;
        receivers found[BATCH];
        find_batch(effect, run->surfaces, &run->at[first], count, found);
        for (uint32_t i = 0; i < count; i++)
            run->main_share[first + i] = lit_share(effect, pages, &found[i]);
    }
}
