// Building textures. A pixel that spans many texels would flicker if it showed only one of them, so
// a texture holds its picture at every size down to one texel, each half as wide and high as the
// one before (Williams, "Pyramidal Parametrics"). A texel of such a level is the mean of the area
// that it covers.
#include "scene/material/levels.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"

#include <string.h>

void gb_texture_desc_defaults(gb_texture_desc *desc, size_t size) {
    const gb_texture_desc defaults = {.channels = 4};
    gb_sized_write(desc, size, &defaults, sizeof defaults);
}

static gb_status check_desc(const gb_texture_desc *desc, gb_error *error) {
    if (!desc->pixels) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.pixels is NULL");
    if (!desc->width || !desc->height)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.width or .height is 0");
    if (desc->width > GB_MAX_TEXTURE_SIDE || desc->height > GB_MAX_TEXTURE_SIDE ||
        desc->width * desc->height > GB_MAX_TEXELS)
        return gb_fail(error, GB_ERROR_LIMIT,
                       "gb_texture_desc.width and .height of %ux%u are past the limit", desc->width,
                       desc->height);
    if (desc->channels < 1 || desc->channels > 4)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.channels is %u, not 1 to 4",
                       desc->channels);
    if (desc->pitch && desc->pitch < (size_t)desc->width * desc->channels)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.pitch is shorter than a row");
    return GB_OK;
}

size_t gb_lay_out_levels(gb_texture *texture, int32_t width, int32_t height) {
    int32_t start = 0;
    texture->level_count = 1;
    for (int level = 0; level < GB_MAX_LEVELS; level++) {
        texture->width[level] = width;
        texture->height[level] = height;
        texture->fine_width[level] = (float)width * 256;
        texture->fine_height[level] = (float)height * 256;
        texture->start[level] = start;
        texture->pitch[level] = width + 2;
        if (width == 1 && height == 1) continue;
        texture->level_count++;
        start += (width + 2) * (height + 2);
        width = width > 1 ? width / 2 : 1;
        height = height > 1 ? height / 2 : 1;
    }
    return gb_texture_words(texture);
}

// ---- Borders

static void add_row_ends(gb_texture *texture, uint32_t level, int32_t y) {
    uint32_t *row = gb_texture_row(texture, level, y);
    row[-1] = row[texture->width[level] - 1];
    row[texture->width[level]] = row[0];
}

static void add_outer_rows(gb_texture *texture, uint32_t level) {
    const int32_t height = texture->height[level];
    const size_t bytes = (size_t)texture->pitch[level] * sizeof(uint32_t);
    memcpy(gb_texture_row(texture, level, -1) - 1, gb_texture_row(texture, level, height - 1) - 1,
           bytes);
    memcpy(gb_texture_row(texture, level, height) - 1, gb_texture_row(texture, level, 0) - 1,
           bytes);
}

void gb_add_border(gb_texture *texture, uint32_t level) {
    for (int32_t y = 0; y < texture->height[level]; y++) add_row_ends(texture, level, y);
    add_outer_rows(texture, level);
}

// ---- Levels

// A smaller row is made as soon as those under it are, while they are still in the cache.
void gb_finish_row(gb_texture *texture, int32_t y) {
    for (uint32_t level = 0;; level++) {
        const int32_t height = texture->height[level];
        add_row_ends(texture, level, y);
        if (y == height - 1) add_outer_rows(texture, level);
        const int32_t first_under = y - (height == 1 ? 0 : 1 + height % 2);
        if (level + 1 == texture->level_count || first_under < 0 || first_under % 2) return;
        y = first_under / 2;
        gb_best_texel_kernels()->average_row(texture, level + 1, y);
    }
}

void gb_fill_levels(gb_texture *texture) {
    for (int32_t y = 0; y < texture->height[0]; y++) gb_finish_row(texture, y);
}

static void fill_from_pixels(gb_texture *texture, const gb_texture_desc *desc) {
    const gb_texel_kernels *kernels = gb_best_texel_kernels();
    const size_t pitch = desc->pitch ? desc->pitch : (size_t)desc->width * desc->channels;
    uint32_t common = UINT32_MAX;
    for (uint32_t y = 0; y < desc->height; y++) {
        common &= kernels->convert_row(gb_texture_row(texture, 0, (int32_t)y),
                                       desc->pixels + (desc->height - 1 - y) * pitch, desc->width,
                                       desc->channels);
        gb_finish_row(texture, (int32_t)y);
    }
    texture->has_alpha = desc->channels % 2 == 0;
    texture->alpha_floor = (uint8_t)(common >> 24);
}

// ---- The whole

gb_texture *gb_allocate_texture(const gb_allocator *allocator, int32_t width, int32_t height) {
    gb_texture *texture = gb_allocate_zeroed(allocator, 1, sizeof *texture);
    if (!texture) return NULL;
    texture->allocator = gb_allocator_copy(allocator);
    const size_t words = gb_lay_out_levels(texture, width, height);
    texture->texels = gb_allocate(allocator, words, sizeof(uint32_t));
    if (texture->texels) return texture;
    gb_texture_destroy(texture);
    return NULL;
}

gb_status gb_texture_create(const gb_texture_desc *desc, gb_texture **texture, gb_error *error) {
    if (!texture) return gb_fail(error, GB_ERROR_ARGUMENT, "texture is NULL");
    *texture = NULL;
    gb_texture_desc ours;
    gb_texture_desc_defaults(&ours, sizeof ours);
    gb_status status = gb_sized_read(&ours, desc, "gb_texture_desc", error);
    if (status == GB_OK) status = gb_allocator_check(ours.allocator, "gb_texture_desc", error);
    if (status == GB_OK) status = check_desc(&ours, error);
    if (status != GB_OK) return status;
    *texture = gb_allocate_texture(ours.allocator, (int32_t)ours.width, (int32_t)ours.height);
    if (!*texture) return gb_out_of_memory(error);
    fill_from_pixels(*texture, &ours);
    return GB_OK;
}

static void release_one(gb_texture *texture) {
    const gb_allocator allocator = texture->allocator;
    gb_release(&allocator, texture->refined);
    gb_release(&allocator, texture->texels);
    gb_release(&allocator, texture);
}

void gb_texture_destroy(gb_texture *texture) {
    if (!texture) return;
    for (gb_texture *made = texture->derived, *next = NULL; made; made = next) {
        next = made->next;
        release_one(made);
    }
    release_one(texture);
}
