// Building textures and their mipmaps.
#include "scene/texture.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"

#include <string.h>

enum { MAX_TEXELS = 1 << 29, PAIRS = 0x00ff00ff };

void gb_texture_desc_defaults(gb_texture_desc *desc, size_t size) {
    const gb_texture_desc defaults = {.channels = 4};
    gb_sized_write(desc, size, &defaults, sizeof defaults);
}

static gb_status check_desc(const gb_texture_desc *desc, gb_error *error) {
    if (!desc->pixels) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.pixels is NULL");
    if (!desc->width || !desc->height)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_texture_desc.width or .height is 0");
    if (desc->width > GB_MAX_TEXTURE_SIDE || desc->height > GB_MAX_TEXTURE_SIDE ||
        desc->width * desc->height > MAX_TEXELS)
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
    return (size_t)start + 3 * 3;
}

void gb_add_border(gb_texture *texture, uint32_t level) {
    const int32_t width = texture->width[level], height = texture->height[level];
    for (int32_t y = 0; y < height; y++) {
        uint32_t *row = gb_texture_row(texture, level, y);
        row[-1] = row[width - 1];
        row[width] = row[0];
    }
    const size_t bytes = (size_t)texture->pitch[level] * sizeof(uint32_t);
    memcpy(gb_texture_row(texture, level, -1) - 1, gb_texture_row(texture, level, height - 1) - 1,
           bytes);
    memcpy(gb_texture_row(texture, level, height) - 1, gb_texture_row(texture, level, 0) - 1,
           bytes);
}

// ---- The full-size level

static inline uint32_t texel_of(const uint8_t *pixel, uint32_t channels) {
    if (channels < 3) return pixel[0] * 0x010101U | (uint32_t)pixel[channels - 1] << 24;
    const uint32_t red = pixel[0], green = pixel[1], blue = pixel[2];
    const uint32_t last = channels == 4 ? pixel[3] : (77 * red + 150 * green + 29 * blue) >> 8;
    return red | green << 8 | blue << 16 | last << 24;
}

// Returns the AND of the row's texels.
static inline uint32_t convert_row(uint32_t *restrict row, const uint8_t *restrict pixels,
                                   size_t width, uint32_t channels) {
    uint32_t common = UINT32_MAX;
    for (size_t x = 0; x < width; x++) common &= row[x] = texel_of(pixels + x * channels, channels);
    return common;
}

static void fill_first_level(gb_texture *texture, const gb_texture_desc *desc) {
    const size_t pitch = desc->pitch ? desc->pitch : (size_t)desc->width * desc->channels;
    uint32_t common = UINT32_MAX;
    for (uint32_t y = 0; y < desc->height; y++) {
        uint32_t *row = gb_texture_row(texture, 0, (int32_t)(desc->height - 1 - y));
        const uint8_t *pixels = desc->pixels + y * pitch;
        switch (desc->channels) { // a constant gives each its own loop
        case 1: common &= convert_row(row, pixels, desc->width, 1); break;
        case 2: common &= convert_row(row, pixels, desc->width, 2); break;
        case 3: common &= convert_row(row, pixels, desc->width, 3); break;
        default: common &= convert_row(row, pixels, desc->width, 4); break;
        }
    }
    texture->has_alpha = desc->channels % 2 == 0;
    texture->alpha_floor = (uint8_t)(common >> 24);
}

// ---- The smaller levels: each texel is the mean of the area that it covers in the level before

static void halve_even_row(uint32_t *restrict row, const uint32_t *restrict lower,
                           const uint32_t *restrict upper, int32_t width) {
    for (int32_t x = 0; x < width; x++) {
        const uint32_t a = lower[2 * x], b = lower[2 * x + 1];
        const uint32_t c = upper[2 * x], d = upper[2 * x + 1];
        const uint32_t even = (a & PAIRS) + (b & PAIRS) + (c & PAIRS) + (d & PAIRS);
        const uint32_t odd =
            (a >> 8 & PAIRS) + (b >> 8 & PAIRS) + (c >> 8 & PAIRS) + (d >> 8 & PAIRS);
        // Halves round up and down by turns, so that small levels do not drift lighter.
        const uint32_t half = 0x00010001U << (x & 1);
        row[x] = ((even + half) >> 2 & PAIRS) | ((odd + half) >> 2 & PAIRS) << 8;
    }
}

void gb_area_weights(int32_t side, int32_t i, uint32_t weights[3]) {
    const bool odd = side % 2;
    weights[0] = side == 1 ? 256 : odd ? (uint32_t)(256 * (side / 2 - i) / side) : 128;
    weights[2] = side > 1 && odd ? (uint32_t)(256 * (i + 1) / side) : 0;
    weights[1] = 256 - weights[0] - weights[2];
}

static uint32_t area_mean(const gb_texture *texture, uint32_t larger, int32_t x, int32_t y,
                          const uint32_t along_y[3]) {
    uint32_t along_x[3], sums[4] = {0};
    gb_area_weights(texture->width[larger], x, along_x);
    for (int32_t j = 0; j < 3 && along_y[j] + along_y[2]; j++) {
        const uint32_t *row = gb_texture_row(texture, larger, 2 * y + j) + 2 * x;
        for (int32_t i = 0; i < 3 && along_x[i] + along_x[2]; i++)
            for (int c = 0; c < 4; c++)
                sums[c] += (row[i] >> 8 * c & 255) * along_x[i] * along_y[j];
    }
    uint32_t texel = 0;
    for (int c = 0; c < 4; c++) texel |= (sums[c] + 0x8000) >> 16 << 8 * c;
    return texel;
}

static void fill_level(gb_texture *texture, uint32_t level) {
    const uint32_t larger = level - 1;
    const bool even = texture->width[larger] % 2 == 0 && texture->height[larger] % 2 == 0;
    for (int32_t y = 0; y < texture->height[level]; y++) {
        uint32_t *row = gb_texture_row(texture, level, y), along_y[3];
        if (even) {
            halve_even_row(row, gb_texture_row(texture, larger, 2 * y),
                           gb_texture_row(texture, larger, 2 * y + 1), texture->width[level]);
            continue;
        }
        gb_area_weights(texture->height[larger], y, along_y);
        for (int32_t x = 0; x < texture->width[level]; x++)
            row[x] = area_mean(texture, larger, x, y, along_y);
    }
}

void gb_fill_levels(gb_texture *texture) {
    for (uint32_t level = 0; level < texture->level_count; level++) {
        if (level) fill_level(texture, level);
        gb_add_border(texture, level);
    }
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
    fill_first_level(*texture, &ours);
    gb_fill_levels(*texture);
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
