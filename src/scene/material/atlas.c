// Which texels of a texture are ever shown. An atlas holds a model's surface cut into charts, and
// the page between them is no part of the model. So the triangles are drawn into the texture, at
// their texture coordinates. A texture that is repeated is no atlas, and all of it counts as shown.
#include "scene/material/levels.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

// A triangle, in texels of level 1.
typedef struct patch {
    float x[3], y[3];
} patch;

// ---- Where a primitive lies

// False where it repeats the texture. It may lie wholly in another repeat than the first.
static inline bool place_along(const gb_material_map *map, const float *const uvs[3], int axis,
                               int32_t side, float at[3]) {
    const float *row = map->transform[axis], slack = 0.01F;
    for (int k = 0; k < 3; k++) at[k] = row[0] * uvs[k][0] + row[1] * uvs[k][1] + row[2];
    const float middle = (at[0] + at[1] + at[2]) / 3;
    const bool aside = map->wrap[axis] == GB_WRAP_REPEAT && (middle < 0 || middle > 1);
    for (int k = 0; k < 3; k++) {
        const float within = aside ? at[k] - floorf(middle) : at[k];
        if (!(within >= -slack && within <= 1 + slack)) return false;
        at[k] = within * (float)side;
    }
    return true;
}

static inline bool place_primitive(const gb_texture_use *use, uint32_t primitive, patch *placed) {
    const gb_material_map *map = gb_map_of(use->material, GB_ROLE_COLOR);
    const gb_values *set = gb_mesh_texcoords(use->mesh, map);
    const float *uvs[3];
    for (uint32_t k = 0; k < 3; k++) uvs[k] = gb_mesh_value(use->mesh, set, primitive, k);
    return place_along(map, uvs, 0, use->texture->width[1], placed->x) &&
           place_along(map, uvs, 1, use->texture->height[1], placed->y);
}

// ---- Drawing it

typedef struct page {
    uint8_t *shown;
    int32_t width, height;
    // The patches that were drawn lately, by their hash. Copies of an object share their charts,
    // and without this each copy would draw them again.
    patch *drawn;
    uint32_t drawn_bits;
} page;

INLINE vi texel_at(vf position, int32_t side) {
    return vi_round(vf_clamp(position - 0.5F, 0, (float)(side - 1)));
}

static inline float slope_between(const patch *p, int from, int to) {
    const float rise = p->y[to] - p->y[from], flattest = 0x1p-20F;
    return rise > flattest ? (p->x[to] - p->x[from]) / rise : 0;
}

// Most spans are short, and a call would cost more than their bytes. What lies past one is written
// back as it was.
INLINE void mark_span(uint8_t *start, int32_t length) {
    static const uint64_t ones_then_zeros[4] = {UINT64_MAX, UINT64_MAX, 0, 0};
    if (length > VB_LANES)
        memset(start, 255, (size_t)length);
    else
        vb_store(start,
                 vb_load(start) | vb_load((const uint8_t *)ones_then_zeros + VB_LANES - length));
}

// Marks the texels that the patch's part of each row's middle line touches, with a row in each
// lane. In its first and last row that line is moved into the patch, so that even a sliver marks
// something.
static void draw_patch(page to, const patch *p) {
    const int lower = p->y[1] < p->y[0], upper = 1 - lower;
    const int low = p->y[2] < p->y[lower] ? 2 : lower, high = p->y[2] >= p->y[upper] ? 2 : upper;
    const int middle = 3 - low - high;
    const vf long_slope = vf_all(slope_between(p, low, high));
    const vf slopes[2] = {vf_all(slope_between(p, low, middle)),
                          vf_all(slope_between(p, middle, high))};
    const vi bottom = texel_at(vf_all(p->y[low]), to.height);
    const vi top = texel_at(vf_all(p->y[high]), to.height);
    for (int32_t y = LANE(bottom, 0), end = LANE(top, 0) + 1; y < end; y += LANES) {
        const vi rows = vi_lane_numbers() + y;
        const vf line = vf_clamp(vf_of(rows) + 0.5F, p->y[low], p->y[high]);
        const vf rise = line - p->y[middle], one = p->x[high] + (line - p->y[high]) * long_slope;
        const vf other =
            p->x[middle] + rise * vf_select(vf_is_positive(rise), slopes[1], slopes[0]);
        const vf third = p->y[low] == p->y[high] ? vf_all(p->x[low]) : one; // if it has no height
        const vi first = texel_at(vf_min(vf_min(one, other), third), to.width);
        const vi last = texel_at(vf_max(vf_max(one, other), third), to.width);
        const vi starts = rows * to.width + first, lengths = last - first + 1;
        for (int lane = 0; lane < LANES && y + lane < end; lane++)
            mark_span(to.shown + LANE(starts, lane), LANE(lengths, lane));
    }
}

static void draw_if_new(const page *to, const patch *p) {
    uint64_t words[3], known[3];
    memcpy(words, p, sizeof words);
    const uint64_t odd = 0x9e3779b97f4a7c15U;
    const uint64_t hash = (((words[0] * odd) ^ words[1]) * odd ^ words[2]) * odd;
    patch *slot = &to->drawn[hash >> (64 - to->drawn_bits)];
    memcpy(known, slot, sizeof known);
    if (!memcmp(words, known, sizeof words)) return;
    *slot = *p;
    draw_patch(*to, p);
}

// False where the texture turns out to be no atlas.
static bool draw_uses(const page *to, const gb_texture_use *uses, size_t count) {
    for (const gb_texture_use *use = uses; use < uses + count; use++)
        for (uint32_t i = use->first; i < use->end; i++) {
            patch placed;
            if (!place_primitive(use, i, &placed)) return false;
            draw_if_new(to, &placed);
        }
    return true;
}

bool gb_mark_shown_texels(const gb_texture_use *uses, size_t count, uint8_t *shown) {
    enum { MOST_DRAWN_BITS = 14 };
    const gb_texture *texture = uses->texture;
    size_t primitives = 0;
    for (size_t i = 0; i < count; i++) primitives += uses[i].end - uses[i].first;
    page to = {shown, texture->width[1], texture->height[1], NULL, 1};
    while (to.drawn_bits < MOST_DRAWN_BITS && primitives >> to.drawn_bits) to.drawn_bits++;
    to.drawn = gb_allocate(&texture->allocator, (size_t)1 << to.drawn_bits, sizeof(patch));
    if (!to.drawn) return false;
    memset(to.drawn, 0xff, sizeof(patch) << to.drawn_bits); // NaN, which no patch holds

    const size_t texels = (size_t)to.width * (size_t)to.height;
    memset(shown, 0, texels);
    if (!draw_uses(&to, uses, count)) memset(shown, 255, texels);
    gb_release(&texture->allocator, to.drawn);
    return true;
}
