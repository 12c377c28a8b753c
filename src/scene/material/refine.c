// Better mipmaps for colour maps. A plain level is the mean of stored values, and of all texels.
// That is too dark where light and dark texels mix. It also takes in colours that nobody is meant
// to see: the page between an atlas's charts, which shows as seams, and whatever lies under zero
// alpha, which shows as a fringe.
//
// So each texel here has a weight: how much of it is seen. A level is the weighted mean of the one
// before, in linear light, for which the square of a stored value is near enough. Texels of no
// weight then take their neighbours' colour, since a filter still reaches them (Gortler et al.'s
// pull-push).
#include "scene/texture.h"

#include "base/memory.h"
#include "base/pool.h"
#include "scene/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// One material of one mesh, and the texture that colours it.
typedef struct use {
    gb_texture *texture;
    const gb_mesh *mesh;
    const gb_mesh_material *material;
    uint32_t first, end; // its primitives
} use;

typedef struct refinement {
    const gb_texture *plain;
    gb_texture *refined;
    uint8_t *weights[GB_MAX_LEVELS]; // packed rows, from level 1 on
    bool weighs_alpha;
    uint32_t level; // that is being made
} refinement;

// ---- Which texels of level 1 some triangle shows

typedef struct point {
    float x, y;
} point;

static inline float least(float a, float b) { return a < b ? a : b; }
static inline float most(float a, float b) { return a > b ? a : b; }

static inline int32_t texel_at(float position, int32_t side) {
    return (int32_t)least(most(position, 0), (float)(side - 1));
}

// Marks the texels that a triangle's part of each row's middle line touches.
static void mark_triangle(const refinement *job, const point corners[3]) {
    const int32_t width = job->plain->width[1], height = job->plain->height[1];
    const float low = least(least(corners[0].y, corners[1].y), corners[2].y);
    const float high = most(most(corners[0].y, corners[1].y), corners[2].y);
    for (int32_t y = texel_at(low, height), last = texel_at(high, height); y <= last; y++) {
        const float line = least(most((float)y + 0.5F, low), high);
        float left = INFINITY, right = -INFINITY;
        for (int k = 0; k < 3; k++) {
            const point a = corners[k], b = corners[k == 2 ? 0 : k + 1];
            if (line < least(a.y, b.y) || line > most(a.y, b.y)) continue;
            const float x = a.y == b.y ? a.x : a.x + (b.x - a.x) * ((line - a.y) / (b.y - a.y));
            left = least(left, x);
            right = most(right, x);
        }
        const int32_t first = texel_at(left, width), end = texel_at(right, width) + 1;
        if (first < end) memset(job->weights[1] + y * width + first, 255, (size_t)(end - first));
    }
}

// False where the texture is repeated, and so is no atlas. One whole step aside is allowed for.
static bool mark_primitive(const refinement *job, const use *by, uint32_t primitive) {
    const gb_material_map *map = gb_map_of(by->material, GB_ROLE_COLOR);
    const gb_values *set = gb_mesh_texcoords(by->mesh, map);
    const float sides[2] = {(float)job->plain->width[1], (float)job->plain->height[1]};
    const float slack = 0.01F;
    float at[2][3];
    for (int axis = 0; axis < 2; axis++) {
        const float *row = map->transform[axis];
        for (uint32_t k = 0; k < 3; k++) {
            const float *uv = gb_mesh_value(by->mesh, set, primitive, k);
            at[axis][k] = row[0] * uv[0] + row[1] * uv[1] + row[2];
        }
        const float middle = (at[axis][0] + at[axis][1] + at[axis][2]) / 3;
        const bool aside = map->wrap[axis] == GB_WRAP_REPEAT && (middle < 0 || middle > 1);
        for (int k = 0; k < 3; k++) {
            const float within = aside ? at[axis][k] - floorf(middle) : at[axis][k];
            if (!(within >= -slack && within <= 1 + slack)) return false;
            at[axis][k] = within * sides[axis];
        }
    }
    mark_triangle(job, (point[]){{at[0][0], at[1][0]}, {at[0][1], at[1][1]}, {at[0][2], at[1][2]}});
    return true;
}

static void mark_uses(refinement *job, const use *uses, size_t count) {
    const size_t texels = (size_t)job->plain->width[1] * (size_t)job->plain->height[1];
    memset(job->weights[1], 0, texels);
    bool is_atlas = true;
    job->weighs_alpha = true;
    for (const use *by = uses; by < uses + count; by++) {
        const gb_material_map *alpha = gb_map_of(by->material, GB_ROLE_ALPHA);
        job->weighs_alpha &= alpha && alpha->texture == job->plain;
        for (uint32_t i = by->first; is_atlas && i < by->end; i++)
            is_atlas = mark_primitive(job, by, i);
    }
    if (!is_atlas) memset(job->weights[1], 255, texels);
}

// ---- Pulling: each level from the one before

enum { SPAN = 256, BAND_ROWS = 32, WEIGHT = 3 };

// Red, green and blue, squared and weighted, and then the weights, along a part of a row.
typedef struct sums {
    float of[4][2 * SPAN + 1];
} sums;

static void add_row(const refinement *job, int32_t x, int32_t y, int32_t count, float share,
                    sums *restrict to) {
    const uint32_t larger = job->level - 1;
    const uint32_t *row = gb_texture_row(job->refined, larger, y) + x;
    const uint8_t *known = larger ? job->weights[larger] + y * job->plain->width[larger] + x : NULL;
    const uint32_t opaque = job->weighs_alpha ? 0 : 255;
    float weights[2 * SPAN + 1];
    for (int32_t i = 0; known && i < count; i++) weights[i] = (float)known[i] * share;
    for (int32_t i = 0; !known && i < count; i++)
        weights[i] = (float)(int32_t)(row[i] >> 24 | opaque) * share;
    for (int32_t i = 0; i < count; i++) {
        for (int c = 0; c < 3; c++) {
            const float stored = (float)(int32_t)(row[i] >> 8 * c & 255);
            to->of[c][i] += stored * stored * weights[i];
        }
        to->of[WEIGHT][i] += weights[i];
    }
}

// Joins neighbours along the row, in place.
static void narrow(int32_t side, int32_t x, int32_t count, sums *span) {
    for (int c = 0; side % 2 == 0 && c < 4; c++) {
        float joined[SPAN];
        for (int32_t i = 0; i < count; i++)
            joined[i] = (span->of[c][2 * i] + span->of[c][2 * i + 1]) / 2;
        memcpy(span->of[c], joined, (size_t)count * sizeof *joined);
    }
    for (int32_t i = 0; side % 2 && i < count; i++) {
        uint32_t shares[3];
        gb_area_weights(side, x + i, shares);
        for (int c = 0; c < 4; c++) {
            const float *three = &span->of[c][2 * i];
            span->of[c][i] = (three[0] * (float)shares[0] + three[1] * (float)shares[1] +
                              three[2] * (float)shares[2]) /
                             256;
        }
    }
}

static void pull_span(const refinement *job, int32_t x, int32_t y, int32_t count) {
    const uint32_t level = job->level;
    const int32_t side = job->plain->width[level - 1];
    uint32_t shares[3];
    gb_area_weights(job->plain->height[level - 1], y, shares);
    sums span = {0};
    for (int32_t j = 0; j < 3; j++)
        if (shares[j])
            add_row(job, 2 * x, 2 * y + j, side == 1 ? 1 : 2 * count + side % 2,
                    (float)shares[j] / 256, &span);
    narrow(side, x, count, &span);

    const uint32_t *plain = gb_texture_row(job->plain, level, y) + x;
    uint32_t *restrict row = gb_texture_row(job->refined, level, y) + x;
    uint8_t *restrict weights = job->weights[level] + y * job->plain->width[level] + x;
    const uint8_t all_shown = level == 1 ? 0 : 255;
    for (int32_t i = 0; i < count; i++) {
        const float inverse = 1 / (span.of[WEIGHT][i] + 0x1p-20F);
        uint32_t texel = plain[i] & 0xff000000;
        for (int c = 0; c < 3; c++)
            texel |= (uint32_t)(int32_t)(sqrtf(span.of[c][i] * inverse) + 0.5F) << 8 * c;
        row[i] = texel;
        weights[i] = (uint8_t)((int32_t)(span.of[WEIGHT][i] + 0.999F) & (weights[i] | all_shown));
    }
}

// ---- Pushing: colours for the texels of no weight

static uint32_t color_nearby(const refinement *job, int32_t x, int32_t y) {
    const uint32_t level = job->level;
    const int32_t width = job->plain->width[level], height = job->plain->height[level];
    uint32_t total = 0, totals[3] = {0};
    for (int32_t j = y ? y - 1 : 0; j <= y + 1 && j < height; j++) {
        for (int32_t i = x ? x - 1 : 0; i <= x + 1 && i < width; i++) {
            const uint32_t weight = job->weights[level][j * width + i];
            if (!weight) continue;
            const uint32_t texel = gb_texture_row(job->refined, level, j)[i];
            for (int c = 0; c < 3; c++) totals[c] += (texel >> 8 * c & 255) * weight;
            total += weight;
        }
    }
    if (total) return totals[0] / total | totals[1] / total << 8 | totals[2] / total << 16;
    if (level + 1 == job->plain->level_count) return *gb_texture_row(job->plain, level, 0);
    // An odd side's last texel finds the border, which is already there.
    return gb_texture_row(job->refined, level + 1, y / 2)[x / 2];
}

static void push_band(void *context, size_t band, uint32_t worker) {
    (void)worker;
    const refinement *job = context;
    const int32_t width = job->plain->width[job->level], top = (int32_t)band * BAND_ROWS;
    for (int32_t y = top; y < top + BAND_ROWS && y < job->plain->height[job->level]; y++) {
        const uint8_t *weights = job->weights[job->level] + y * width;
        uint32_t *row = gb_texture_row(job->refined, job->level, y);
        if (!memchr(weights, 0, (size_t)width)) continue;
        for (int32_t x = 0; x < width; x++)
            if (!weights[x]) row[x] = (row[x] & 0xff000000) | (color_nearby(job, x, y) & 0xffffff);
    }
}

static void pull_band(void *context, size_t band, uint32_t worker) {
    (void)worker;
    const refinement *job = context;
    const int32_t width = job->plain->width[job->level], top = (int32_t)band * BAND_ROWS;
    for (int32_t y = top; y < top + BAND_ROWS && y < job->plain->height[job->level]; y++)
        for (int32_t x = 0; x < width; x += SPAN)
            pull_span(job, x, y, width - x < SPAN ? width - x : SPAN);
}

// ---- One texture

static void run_level(refinement *job, uint32_t level, gb_task *task, gb_pool *pool) {
    job->level = level;
    gb_pool_run(pool, task, job, (size_t)(job->plain->height[level] + BAND_ROWS - 1) / BAND_ROWS);
}

// False means out of memory.
static bool refine(const use *uses, size_t count, gb_pool *pool) {
    gb_texture *plain = uses->texture;
    if (plain->level_count == 1 || plain->refined) return true;
    // The new levels follow the plain ones, of which the last is one texel in its border.
    const int32_t end = plain->start[GB_MAX_LEVELS - 1] + 3 * 3;
    const int32_t smaller_words = end - plain->start[1];
    uint32_t *texels = gb_reallocate(&plain->allocator, plain->texels,
                                     (size_t)end + (size_t)smaller_words, sizeof *texels);
    if (!texels) return false;
    plain->texels = texels;
    uint8_t *weights = gb_allocate(&plain->allocator, (size_t)smaller_words, 1);
    gb_texture *refined = weights ? gb_allocate(&plain->allocator, 1, sizeof *refined) : NULL;
    if (refined) {
        memcpy(refined, plain, sizeof *refined);
        refinement job = {.plain = plain, .refined = refined};
        for (int level = 1; level < GB_MAX_LEVELS; level++) {
            refined->start[level] += smaller_words;
            job.weights[level] = weights + (plain->start[level] - plain->start[1]);
        }
        memset(weights, 0, (size_t)smaller_words);
        mark_uses(&job, uses, count);
        for (uint32_t level = 1; level < plain->level_count; level++)
            run_level(&job, level, pull_band, pool);
        for (uint32_t level = plain->level_count - 1; level > 0; level--) {
            run_level(&job, level, push_band, pool);
            gb_add_border(refined, level);
        }
        plain->refined = refined;
    }
    gb_release(&plain->allocator, weights);
    return refined != NULL;
}

// ---- All of them

// Returns their number. `uses` may be NULL.
static size_t list_uses(gb_mesh *const *meshes, size_t count, use *uses) {
    size_t found = 0;
    for (size_t m = 0; m < count; m++) {
        const gb_mesh *mesh = meshes[m];
        for (uint32_t i = 0; i < mesh->part_count; i++) {
            const gb_mesh_material *material = &mesh->materials[mesh->parts[i].material];
            const gb_material_map *map = gb_map_of(material, GB_ROLE_COLOR);
            uint32_t end = mesh->primitive_count;
            if (i + 1 < mesh->part_count && mesh->parts[i + 1].first < end)
                end = mesh->parts[i + 1].first;
            if (map && uses)
                uses[found] =
                    (use){(gb_texture *)map->texture, mesh, material, mesh->parts[i].first, end};
            found += map != NULL;
        }
    }
    return found;
}

static int by_texture(const void *a, const void *b) {
    const uintptr_t first = (uintptr_t)((const use *)a)->texture;
    const uintptr_t second = (uintptr_t)((const use *)b)->texture;
    return (first > second) - (first < second);
}

bool gb_refine_maps(gb_mesh *const *meshes, size_t count, uint32_t threads,
                    const gb_allocator *allocator) {
    const size_t use_count = list_uses(meshes, count, NULL);
    if (!use_count) return true;
    use *uses = gb_allocate(allocator, use_count, sizeof *uses);
    gb_pool *pool = uses ? gb_pool_create(allocator, threads) : NULL;
    bool done = pool != NULL;
    if (done) qsort(uses, list_uses(meshes, count, uses), sizeof *uses, by_texture);
    for (size_t first = 0, end = 0; done && first < use_count; first = end) {
        while (end < use_count && uses[end].texture == uses[first].texture) end++;
        done = refine(uses + first, end - first, pool);
    }
    gb_pool_destroy(pool);
    gb_release(allocator, uses);
    return done;
}
