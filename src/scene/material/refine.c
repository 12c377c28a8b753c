// Better mipmaps for colour maps. A plain level is the mean of stored values, and of all texels.
// That is too dark where light and dark texels mix. It also takes in colours that nobody is meant
// to see: the page between an atlas's charts, which shows as seams, and whatever lies under zero
// alpha, which shows as a fringe.
//
// So each texel here has a weight: how much of it is seen. A level is the weighted mean of the one
// before, in linear light, for which the square of a stored value is near enough. Texels of no
// weight then take their neighbours' colour, since a filter still reaches them (Gortler et al.'s
// pull-push).
#include "scene/material/levels.h"

#include "base/memory.h"
#include "base/pool.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { BAND_ROWS = 32, COLOR_BITS = 0xffffff };

// One level of one texture, which is shared out in bands of rows.
typedef struct level_job {
    const gb_refinement *of;
    uint32_t level;
} level_job;

static int32_t end_of_band(const level_job *job, size_t band) {
    const int32_t end = ((int32_t)band + 1) * BAND_ROWS,
                  height = job->of->plain->height[job->level];
    return end < height ? end : height;
}

// ---- Pulling: each level from the one before

static void pull_band(void *context, size_t band, uint32_t worker) {
    (void)worker;
    const level_job *job = context;
    const gb_texel_kernels *kernels = gb_best_texel_kernels();
    for (int32_t y = (int32_t)band * BAND_ROWS; y < end_of_band(job, band); y++)
        kernels->refine_row(job->of, job->level, y);
}

// ---- Pushing: colours for the texels of no weight

// The weighted mean of a texel's neighbours, of which some has weight.
static uint32_t color_around(const level_job *job, int32_t x, int32_t y) {
    const gb_texture *texture = job->of->refined;
    const int32_t width = texture->width[job->level], height = texture->height[job->level];
    uint32_t total = 0, totals[3] = {0};
    for (int32_t j = y ? y - 1 : 0; j <= y + 1 && j < height; j++) {
        for (int32_t i = x ? x - 1 : 0; i <= x + 1 && i < width; i++) {
            const uint32_t weight = job->of->weights[job->level][j * width + i];
            if (!weight) continue;
            const uint32_t texel = gb_texture_row(texture, job->level, j)[i];
            for (int c = 0; c < 3; c++) totals[c] += (texel >> 8 * c & 255) * weight;
            total += weight;
        }
    }
    assert(total > 0);
    if (!total) return 0;
    return totals[0] / total | totals[1] / total << 8 | totals[2] / total << 16;
}

// A texel with no neighbour that has weight takes the next level's colour, or in the last level the
// plain one. An odd side's last texel finds the border, which is already there.
static void push_row(const level_job *job, int32_t y) {
    const gb_texture *texture = job->of->refined;
    const uint32_t level = job->level;
    const int32_t width = texture->width[level];
    const uint8_t *weights = job->of->weights[level] + y * width;
    const uint8_t *below = y ? weights - width : weights;
    const uint8_t *above = y + 1 < texture->height[level] ? weights + width : weights;
    const uint32_t *far = level + 1 < texture->level_count
                              ? gb_texture_row(texture, level + 1, y / 2)
                              : gb_texture_row(job->of->plain, level, 0);
    uint32_t *row = gb_texture_row(texture, level, y);
    for (const uint8_t *gap = weights; (gap = memchr(gap, 0, (size_t)(weights + width - gap)));) {
        int32_t x = (int32_t)(gap - weights);
        // Whether the column before, this one and the next have any weight.
        int before = x ? weights[x - 1] : 0, here = below[x] | above[x];
        for (; x < width && !weights[x]; x++) {
            const int next = x + 1 < width ? below[x + 1] | weights[x + 1] | above[x + 1] : 0;
            const uint32_t color = before | here | next ? color_around(job, x, y) : far[x >> 1];
            row[x] = (row[x] & ~(uint32_t)COLOR_BITS) | (color & COLOR_BITS);
            before = here;
            here = next;
        }
        gap = weights + x;
    }
}

static void push_band(void *context, size_t band, uint32_t worker) {
    (void)worker;
    const level_job *job = context;
    for (int32_t y = (int32_t)band * BAND_ROWS; y < end_of_band(job, band); y++) push_row(job, y);
}

// ---- One texture. Without a pool, the calling thread does it all.

static void run_bands(level_job job, gb_task *task, gb_pool *pool) {
    const size_t bands = (size_t)(job.of->plain->height[job.level] + BAND_ROWS - 1) / BAND_ROWS;
    if (pool)
        gb_pool_run(pool, task, &job, bands);
    else
        for (size_t band = 0; band < bands; band++) task(&job, band, 0);
}

static void pull_and_push(const gb_refinement *job, gb_pool *pool) {
    for (uint32_t level = 1; level < job->plain->level_count; level++)
        run_bands((level_job){job, level}, pull_band, pool);
    for (uint32_t level = job->plain->level_count - 1; level > 0; level--) {
        run_bands((level_job){job, level}, push_band, pool);
        gb_add_border(job->refined, level);
    }
}

// All the uses of one texture.
typedef struct use_list {
    const gb_texture_use *uses;
    size_t count;
} use_list;

static bool all_obey_alpha(use_list list) {
    for (const gb_texture_use *use = list.uses; use < list.uses + list.count; use++) {
        const gb_material_map *alpha = gb_map_of(use->material, GB_ROLE_ALPHA);
        if (!alpha || alpha->texture != use->texture) return false;
    }
    return true;
}

// The new levels follow the plain ones in the same array. False means out of memory.
static bool refine(use_list list, gb_pool *pool) {
    gb_texture *plain = list.uses->texture;
    const size_t words = gb_texture_words(plain), added = words - (size_t)plain->start[1];
    uint32_t *texels =
        gb_reallocate(&plain->allocator, plain->texels, words + added, sizeof *texels);
    if (!texels) return false;
    plain->texels = texels;
    gb_texture *refined = plain->refined = gb_allocate(&plain->allocator, 1, sizeof *refined);
    uint8_t *weights = refined ? gb_allocate(&plain->allocator, added + GB_SHOWN_SLACK, 1) : NULL;
    if (!weights) return false;
    memcpy(refined, plain, sizeof *refined);
    gb_refinement job = {.plain = plain, .refined = refined, .weighs_alpha = all_obey_alpha(list)};
    for (int level = 1; level < GB_MAX_LEVELS; level++) {
        refined->start[level] += (int32_t)added;
        job.weights[level] = weights + (plain->start[level] - plain->start[1]);
    }
    const bool marked = gb_best_texel_kernels()->mark_shown(list.uses, list.count, job.weights[1]);
    if (marked) pull_and_push(&job, pool);
    gb_release(&plain->allocator, weights);
    return marked;
}

// ---- All of them

// Returns their number. `uses` may be NULL.
static size_t list_uses(gb_mesh *const *meshes, size_t count, gb_texture_use *uses) {
    size_t found = 0;
    for (size_t m = 0; m < count; m++) {
        const gb_mesh *mesh = meshes[m];
        for (uint32_t i = 0; i < mesh->part_count; i++) {
            const gb_mesh_material *material = &mesh->materials[mesh->parts[i].material];
            const gb_material_map *map = gb_map_of(material, GB_ROLE_COLOR);
            uint32_t end = mesh->primitive_count;
            if (i + 1 < mesh->part_count && mesh->parts[i + 1].first < end)
                end = mesh->parts[i + 1].first;
            if (!map || map->texture->level_count == 1) continue;
            if (uses)
                uses[found] = (gb_texture_use){(gb_texture *)map->texture, mesh, material,
                                               mesh->parts[i].first, end};
            found++;
        }
    }
    return found;
}

static int larger_first(const void *first, const void *second) {
    const gb_texture *a = ((const gb_texture_use *)first)->texture;
    const gb_texture *b = ((const gb_texture_use *)second)->texture;
    if (a->start[1] != b->start[1]) return a->start[1] < b->start[1] ? 1 : -1;
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

// Gives a list for each texture, the largest first, and returns their number.
static size_t group_uses(gb_texture_use *uses, size_t count, use_list *lists) {
    qsort(uses, count, sizeof *uses, larger_first);
    size_t found = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && uses[end].texture == uses[first].texture) end++;
        lists[found++] = (use_list){uses + first, end - first};
    }
    return found;
}

typedef struct whole_textures {
    const use_list *lists;
    atomic_bool failed;
} whole_textures;

static void refine_whole(void *context, size_t index, uint32_t worker) {
    (void)worker;
    whole_textures *job = context;
    if (!refine(job->lists[index], NULL)) atomic_store(&job->failed, true);
}

// A worker takes a whole texture, unless that is more than its share of what is left.
static bool refine_all(const use_list *lists, size_t count, gb_pool *pool) {
    size_t words_left = 0, first = 0;
    for (size_t i = 0; i < count; i++) words_left += gb_texture_words(lists[i].uses->texture);
    for (; first < count; first++) {
        const size_t words = gb_texture_words(lists[first].uses->texture);
        if (words * gb_pool_size(pool) <= words_left) break;
        if (!refine(lists[first], pool)) return false;
        words_left -= words;
    }
    whole_textures job = {.lists = lists + first};
    gb_pool_run(pool, refine_whole, &job, count - first);
    return !atomic_load(&job.failed);
}

bool gb_refine_maps(gb_mesh *const *meshes, size_t count, uint32_t threads,
                    const gb_allocator *allocator) {
    const size_t use_count = list_uses(meshes, count, NULL);
    if (!use_count) return true;
    gb_texture_use *uses = gb_allocate(allocator, use_count, sizeof *uses);
    use_list *lists = uses ? gb_allocate(allocator, use_count, sizeof *lists) : NULL;
    gb_pool *pool = lists ? gb_pool_create(allocator, threads) : NULL;
    const bool done =
        pool && refine_all(lists, group_uses(uses, list_uses(meshes, count, uses), lists), pool);
    gb_pool_destroy(pool);
    gb_release(allocator, lists);
    gb_release(allocator, uses);
    return done;
}
