// Between linear floats and the bytes of sRGB. The curve is worked out with the four operations
// alone, because pow rounds differently from one C library to the next.
#include "io/image/codecs.h"

#include <float.h>
#include <math.h>

// x^2.4 is x^2 times the fifth root of x^2, which Newton's method approaches from above.
double gb_srgb_to_linear(double stored) {
    if (stored <= 0.04045) return stored / 12.92;
    const double base = (stored + 0.055) / 1.055, square = base * base;
    double root = 1;
    for (int step = 0; step < 12; step++)
        root = (4 * root + square / (root * root * root * root)) / 5;
    return square * root;
}

float gb_half_to_float(uint16_t half) {
    enum { FRACTION_BITS = 10, NOT_FINITE = 0x7c00, SIGN = 0x8000 };
    uint32_t bits = (uint32_t)(half & ~SIGN) << (FLT_MANT_DIG - 1 - FRACTION_BITS);
    float value = (float)(half & ~SIGN) * 0x1p-24F; // right where the exponent is 0
    if (half & NOT_FINITE) {
        bits += (uint32_t)((half & NOT_FINITE) == NOT_FINITE ? 255 - 31 : 127 - 15) << 23;
        memcpy(&value, &bits, sizeof value);
    }
    return half & SIGN ? -value : value;
}

// ---- To bytes

// Even steps of light, of which the darkest is a tenth of a level of sRGB.
enum { STEPS = 1 << 15 };

static void fill_levels(uint8_t levels[STEPS + 1]) {
    size_t step = 0;
    for (int level = 0; level <= UINT8_MAX; level++) {
        const double next = STEPS * gb_srgb_to_linear((level + 0.5) / UINT8_MAX);
        while (step <= STEPS && (double)step < next) levels[step++] = (uint8_t)level;
    }
}

void gb_image_to_bytes(gb_image *image, bool as_srgb) {
    uint8_t levels[STEPS + 1];
    fill_levels(levels);
    const size_t channels = image->channels, colors = channels < 3 ? 1 : 3;
    for (size_t at = 0; at < channels * image->width * image->height; at += channels) {
        float texel[4] = {0};
        memcpy(texel, image->pixels + at * sizeof(float), channels * sizeof(float));
        const float alpha = channels > colors ? gb_clamp_to_unit(texel[colors]) : 1;
        for (size_t k = 0; k < channels; k++) {
            const bool divides = k < colors && image->is_premultiplied && alpha > 0;
            const float value = gb_clamp_to_unit(divides ? texel[k] / alpha : texel[k]);
            image->pixels[at + k] = k < colors && as_srgb ? levels[lrintf(value * STEPS)]
                                                          : (uint8_t)lrintf(value * UINT8_MAX);
        }
    }
    image->pitch = channels * image->width;
    image->is_float = image->is_premultiplied = false;
}

// ---- To light

const float *gb_image_to_light(gb_decoder *decoder, const gb_image *image) {
    float *light = (float *)(void *)decoder->pixels.items, levels[UINT8_MAX + 1];
    if (!image->is_float || image->channels < 3) { // it cannot be done in place
        if (!gb_array_reserve(decoder->allocator, &decoder->file,
                              3 * sizeof(float) * image->width * image->height))
            return NULL;
        light = (float *)(void *)decoder->file.items;
    }
    for (int level = 0; level <= UINT8_MAX; level++)
        levels[level] = (float)gb_srgb_to_linear((double)level / UINT8_MAX);
    float *next = light;
    for (size_t y = 0; y < image->height; y++)
        for (size_t x = 0; x < image->width; x++)
            for (size_t k = 0; k < 3; k++) {
                const size_t at = x * image->channels + (image->channels < 3 ? 0 : k);
                *next++ = image->is_float ? gb_image_floats(image, y)[at]
                                          : levels[gb_image_row(image, y)[at]];
            }
    return light;
}
