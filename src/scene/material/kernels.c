// The loops that touch every texel of a texture. They are plain C with no branches, which the
// compiler turns into each instruction set's vector code. A constant argument of an INLINE function
// gives each case a loop of its own.
#include "scene/material/levels.h"

#include <math.h>

enum { PAIRS = 0x00ff00ff }; // two channels, each with room for a sum

// ---- The full-size level

INLINE uint32_t texel_of(const uint8_t *pixel, uint32_t channels) {
    if (channels < 3) return pixel[0] * 0x010101U | (uint32_t)pixel[channels - 1] << 24;
    const uint32_t red = pixel[0], green = pixel[1], blue = pixel[2];
    const uint16_t grey = (uint16_t)(77 * red + 150 * green + 29 * blue) >> 8;
    return red | green << 8 | blue << 16 | (uint32_t)(channels == 4 ? pixel[3] : grey) << 24;
}

INLINE uint32_t convert_pixels(uint32_t *restrict row, const uint8_t *restrict pixels, size_t width,
                               uint32_t channels) {
    uint32_t common = UINT32_MAX;
    for (size_t x = 0; x < width; x++) common &= row[x] = texel_of(pixels + x * channels, channels);
    return common;
}

static uint32_t convert_row(uint32_t *row, const uint8_t *pixels, uint32_t width,
                            uint32_t channels) {
    switch (channels) {
    case 1: return convert_pixels(row, pixels, width, 1);
    case 2: return convert_pixels(row, pixels, width, 2);
    case 3: return convert_pixels(row, pixels, width, 3);
    default: return convert_pixels(row, pixels, width, 4);
    }
}

// ---- The area that a texel covers in the level before
//
// Along an even side, texel i covers 2i and 2i + 1. Along an odd side it covers a little more, and
// reaches further into 2i + 2 the further along it is.

typedef struct area_side {
    float length, first, step; // texel 2i's share is (first - step * i) / length
} area_side;

INLINE area_side side_of(int32_t length) {
    const int32_t half = length / 2;
    if (length == 1) return (area_side){1, 256, 0};
    return (area_side){(float)length, (float)(256 * half), (float)(256 * (length % 2))};
}

// The shares of the three, out of 256. Floats divide in vectors, and these all round down rightly.
INLINE void find_shares(area_side side, int32_t i, int32_t shares[3]) {
    static_assert(GB_MAX_TEXTURE_SIDE <= 1 << 15, "no quotient lies too near a whole number");
    shares[0] = (int32_t)((side.first - side.step * (float)i) / side.length);
    shares[2] = (int32_t)(side.step * (float)(i + 1) / side.length);
    shares[1] = 256 - shares[0] - shares[2];
}

// The rows of the level before that one row covers. One with no share repeats the first.
typedef struct area_rows {
    int32_t y[3], shares[3];
    const uint32_t *texels[3];
    area_side across;
    bool is_even; // both sides are, so that each area is two texels by two
} area_rows;

INLINE area_rows rows_under(const gb_texture *texture, uint32_t level, int32_t y) {
    const int32_t width = texture->width[level - 1], height = texture->height[level - 1];
    area_rows rows = {.across = side_of(width), .is_even = width % 2 == 0 && height % 2 == 0};
    find_shares(side_of(height), y, rows.shares);
    for (int32_t j = 0; j < 3; j++) {
        rows.y[j] = 2 * y + (rows.shares[j] ? j : 0);
        rows.texels[j] = gb_texture_row(texture, level - 1, rows.y[j]);
    }
    return rows;
}

// ---- Plain levels

INLINE uint32_t mean_of_four(const area_rows *rows, ptrdiff_t x) {
    const uint32_t a = rows->texels[0][2 * x], b = rows->texels[0][2 * x + 1];
    const uint32_t c = rows->texels[1][2 * x], d = rows->texels[1][2 * x + 1];
    const uint32_t even = (a & PAIRS) + (b & PAIRS) + (c & PAIRS) + (d & PAIRS);
    const uint32_t odd = (a >> 8 & PAIRS) + (b >> 8 & PAIRS) + (c >> 8 & PAIRS) + (d >> 8 & PAIRS);
    // Halves round up and down by turns, so that small levels do not drift lighter.
    const uint32_t half = 0x00010001U + (-((uint32_t)x & 1) & 0x00010001U);
    return ((even + half) >> 2 & PAIRS) | ((odd + half) >> 2 & PAIRS) << 8;
}

INLINE uint32_t mean_of_nine(const area_rows *rows, ptrdiff_t x) {
    int32_t across[3];
    find_shares(rows->across, (int32_t)x, across);
    uint32_t texel = 0;
    UNROLL for (int c = 0; c < 2; c++) {
        uint32_t low = 0x8000, high = 0x8000; // channels c and c + 2
        UNROLL for (int i = 0; i < 3; i++) {
            uint32_t column = 0;
            UNROLL for (int j = 0; j < 3; j++) {
                column += (rows->texels[j][2 * x + i] >> 8 * c & PAIRS) * (uint32_t)rows->shares[j];
            }
            low += (column & 0xffff) * (uint32_t)across[i];
            high += (column >> 16) * (uint32_t)across[i];
        }
        texel |= (low >> 16 | (high & 0xff0000)) << 8 * c;
    }
    return texel;
}

INLINE void average_texels(uint32_t *restrict row, area_rows rows, int32_t width) {
    if (rows.is_even)
        for (int32_t x = 0; x < width; x++) row[x] = mean_of_four(&rows, x);
    else
        for (int32_t x = 0; x < width; x++) row[x] = mean_of_nine(&rows, x);
}

static void average_row(gb_texture *texture, uint32_t level, int32_t y) {
    average_texels(gb_texture_row(texture, level, y), rows_under(texture, level, y),
                   texture->width[level]);
}

// ---- Refined levels

typedef enum weighing { ALIKE, BY_ALPHA, BY_TABLE } weighing;

typedef struct weighted_rows {
    area_rows under;
    const uint8_t *weights[3]; // with BY_TABLE
    const uint32_t *plain;     // the row whose alpha is kept
    int32_t width;
} weighted_rows;

// Red, green and blue, squared and weighted, and the sum of the weights.
typedef struct weighted_sums {
    float colors[3], weight;
} weighted_sums;

INLINE weighted_sums sum_area(const weighted_rows *rows, ptrdiff_t x, int side, weighing how) {
    int32_t across[3];
    find_shares(rows->under.across, (int32_t)x, across);
    weighted_sums sums = {{0}, 0};
    UNROLL for (int k = 0; k < side * side; k++) {
        const int i = k % side, j = k / side;
        const uint32_t texel = rows->under.texels[j][2 * x + i];
        const int32_t seen = how == ALIKE      ? 255
                             : how == BY_ALPHA ? (int32_t)(texel >> 24)
                                               : rows->weights[j][2 * x + i];
        const float share =
            side == 2 ? 0.25F : (float)across[i] * ((float)rows->under.shares[j] * 0x1p-16F);
        const float weight = (float)seen * share;
        UNROLL for (int c = 0; c < 3; c++) {
            const float stored = (float)(int32_t)(texel >> 8 * c & 255);
            sums.colors[c] += stored * stored * weight;
        }
        sums.weight += weight;
    }
    return sums;
}

INLINE void refine_texels(uint32_t *restrict row, uint8_t *restrict weights, weighted_rows rows,
                          int side, weighing how) {
    for (int32_t x = 0; x < rows.width; x++) {
        const weighted_sums sums = sum_area(&rows, x, side, how);
        const float inverse = 1 / (sums.weight + 0x1p-20F);
        uint32_t texel = rows.plain[x] & 0xff000000;
        UNROLL for (int c = 0; c < 3; c++) {
            texel |= (uint32_t)(int32_t)(sqrtf(sums.colors[c] * inverse) + 0.5F) << 8 * c;
        }
        row[x] = texel;
        const uint8_t weight = (uint8_t)(int32_t)(sums.weight + 0.999F);
        weights[x] = how == BY_TABLE ? weight : weight & weights[x];
    }
}

// The usual case, and three quarters of all texels: four that weigh the same.
INLINE void refine_four_alike(uint32_t *restrict row, weighted_rows rows) {
    for (ptrdiff_t x = 0; x < rows.width; x++) {
        int32_t sums[3] = {0};
        UNROLL for (int k = 0; k < 4; k++) {
            const uint32_t texel = rows.under.texels[k / 2][2 * x + k % 2];
            UNROLL for (int c = 0; c < 3; c++) {
                const int32_t stored = (int32_t)(texel >> 8 * c & 255);
                sums[c] += stored * stored;
            }
        }
        uint32_t texel = rows.plain[x] & 0xff000000;
        UNROLL for (int c = 0; c < 3; c++) {
            texel |= (uint32_t)(((int32_t)sqrtf((float)sums[c]) + 1) >> 1) << 8 * c;
        }
        row[x] = texel;
    }
}

INLINE void refine_row_weighing(const gb_refinement *job, uint32_t level, int32_t y, weighing how) {
    const int32_t width = job->plain->width[level];
    weighted_rows rows = {.under = rows_under(job->refined, level, y),
                          .plain = gb_texture_row(job->plain, level, y),
                          .width = width};
    for (int j = 0; j < 3 && how == BY_TABLE; j++)
        rows.weights[j] = job->weights[level - 1] + rows.under.y[j] * job->plain->width[level - 1];
    uint32_t *row = gb_texture_row(job->refined, level, y);
    if (rows.under.is_even && how == ALIKE)
        refine_four_alike(row, rows);
    else if (rows.under.is_even)
        refine_texels(row, job->weights[level] + y * width, rows, 2, how);
    else
        refine_texels(row, job->weights[level] + y * width, rows, 3, how);
}

static void refine_row(const gb_refinement *job, uint32_t level, int32_t y) {
    if (level > 1)
        refine_row_weighing(job, level, y, BY_TABLE);
    else if (job->weighs_alpha)
        refine_row_weighing(job, level, y, BY_ALPHA);
    else
        refine_row_weighing(job, level, y, ALIKE);
}

// ---- Slopes

INLINE uint32_t slope_byte(uint32_t here, uint32_t next, int32_t scale) {
    const int32_t fall = (int32_t)(here >> 8 & 255) - (int32_t)(next >> 8 & 255);
    const int32_t stored = (fall * scale + 128 * 257) >> 8;
    return (uint32_t)(stored < 0 ? 0 : stored > 255 ? 255 : stored);
}

static void slope_row(gb_texture *texture, uint32_t level, int32_t y, int32_t scale) {
    uint32_t *restrict row = gb_texture_row(texture, level, y);
    const uint32_t *restrict above = gb_texture_row(texture, level, y + 1);
    for (ptrdiff_t x = 0, width = texture->width[level]; x < width; x++)
        row[x] = (row[x] & ~(uint32_t)PAIRS) | slope_byte(row[x], row[x + 1], scale) |
                 slope_byte(row[x], above[x], scale) << 16;
}

// ---- An environment's blur. This one is written in vectors, so that its sums stay in registers.

static void add_blur(float *sums, const float *row, int32_t width, const float *weights,
                     int32_t count) {
    enum { RGB = 3, VECTORS = 2 * RGB };
    assert(width % (2 * MAX_LANES) == 0);
    for (ptrdiff_t first = 0; first < width * RGB; first += VECTORS * LANES) {
        vf sum[VECTORS];
        UNROLL for (ptrdiff_t k = 0; k < VECTORS; k++) sum[k] = vf_load(sums + first + k * LANES);
        for (ptrdiff_t n = 0; n < count; n++) {
            const float *left = row + first - n * RGB, *right = row + first + n * RGB;
            UNROLL for (ptrdiff_t k = 0; k < VECTORS; k++) {
                sum[k] += (vf_load(left + k * LANES) + vf_load(right + k * LANES)) * weights[n];
            }
        }
        UNROLL for (ptrdiff_t k = 0; k < VECTORS; k++) vf_store(sums + first + k * LANES, sum[k]);
    }
}

const gb_texel_kernels PER_ISA(gb_texel_kernels) = {.convert_row = convert_row,
                                                    .average_row = average_row,
                                                    .refine_row = refine_row,
                                                    .slope_row = slope_row,
                                                    .add_blur = add_blur,
                                                    .mark_shown = gb_mark_shown_texels};
