// Radiance's .hdr (Ward, "Real Pixels"): lines of text, and then four bytes for each texel, of
// which the last is an exponent that the other three share. A row is usually stored as four runs of
// bytes, one channel after another.
#include "io/image/codecs.h"

#include <math.h>

enum { TEXEL_BYTES = 4, EXPONENT = 3 };

typedef struct layout {
    uint32_t width, height;
    bool is_xyz, from_bottom, from_right;
    gb_span rows;
} layout;

// Such as "-Y 512 ".
static uint32_t take_side(gb_span *rest, char axis, char *sign) {
    const gb_span name = gb_take_bytes(rest, 3);
    if (gb_span_length(name) < 3 || name.begin[1] != axis) return 0;
    *sign = *name.begin;
    uint64_t side = 0;
    for (; !gb_span_is_empty(*rest) && *rest->begin >= '0' && *rest->begin <= '9'; rest->begin++)
        side = gb_smaller(10 * side + (uint64_t)(*rest->begin - '0'), UINT32_MAX);
    return gb_span_is_empty(gb_take_bytes(rest, 1)) ? 0 : (uint32_t)side;
}

static layout read_layout(gb_span rest) {
    layout result = {0};
    while (!gb_span_starts_with(rest, "-Y ") && !gb_span_starts_with(rest, "+Y ")) {
        result.is_xyz |= gb_span_starts_with(rest, "FORMAT=32-bit_rle_xyze");
        const char *end = memchr(rest.begin, '\n', gb_span_length(rest));
        if (!end) return result;
        rest.begin = end + 1;
    }
    char vertical = 0, horizontal = 0;
    result.height = take_side(&rest, 'Y', &vertical);
    result.width = take_side(&rest, 'X', &horizontal);
    if (rest.begin[-1] == '\r') (void)gb_take_bytes(&rest, 1);
    result.from_bottom = vertical == '+';
    result.from_right = horizontal == '-';
    result.rows = rest;
    return result;
}

bool gb_radiance_read_size(gb_span start, gb_image_header *header) {
    const layout stated = read_layout(start);
    header->width = stated.width;
    header->height = stated.height;
    return true;
}

// A count over 128 repeats one byte, and any other is followed by so many.
static bool take_channel(gb_span *rest, uint8_t *to, size_t width) {
    enum { REPEAT = 128 };
    for (size_t x = 0; x < width;) {
        if (gb_span_is_empty(*rest)) return false;
        const uint8_t code = (uint8_t)*rest->begin++;
        const size_t count = code > REPEAT ? code - REPEAT : code;
        const size_t stored = code > REPEAT ? 1 : count;
        const gb_span bytes = gb_take_bytes(rest, stored);
        if (!count || count > width - x || gb_span_length(bytes) < stored) return false;
        for (size_t i = 0; i < count; i++)
            to[TEXEL_BYTES * x++] = (uint8_t)bytes.begin[code > REPEAT ? 0 : i];
    }
    return true;
}

// In the older form a texel of 1, 1, 1 repeats the last one. Several in a row are one long count.
static bool take_texels(gb_span *rest, uint8_t *row, size_t width) {
    for (size_t x = 0, shift = 0; x < width;) {
        const gb_span texel = gb_take_bytes(rest, TEXEL_BYTES);
        if (gb_span_length(texel) < TEXEL_BYTES || shift > 16) return false;
        const bool repeats = x && gb_span_starts_with(texel, "\1\1\1");
        const size_t count = repeats ? (size_t)(uint8_t)texel.begin[EXPONENT] << shift : 1;
        if (count > width - x) return false;
        const void *source = repeats ? row + TEXEL_BYTES * (x - 1) : (const void *)texel.begin;
        for (size_t i = 0; i < count; i++) memcpy(row + TEXEL_BYTES * x++, source, TEXEL_BYTES);
        shift = repeats ? shift + 8 : 0;
    }
    return true;
}

static bool take_row(gb_span *rest, uint8_t *row, size_t width) {
    if (gb_span_length(*rest) < TEXEL_BYTES || !gb_span_starts_with(*rest, "\2\2") ||
        gb_big_endian(rest->begin + 2, 2) != width)
        return take_texels(rest, row, width);
    rest->begin += TEXEL_BYTES;
    for (size_t k = 0; k < TEXEL_BYTES; k++)
        if (!take_channel(rest, row + k, width)) return false;
    return true;
}

static void xyz_to_rgb(float color[3]) {
    const float x = color[0], y = color[1], z = color[2];
    color[0] = 3.2406F * x - 1.5372F * y - 0.4986F * z;
    color[1] = -0.9689F * x + 1.8758F * y + 0.0415F * z;
    color[2] = 0.0557F * x - 0.2040F * y + 1.0570F * z;
}

gb_decoding gb_radiance_decode(gb_decoder *decoder, gb_image *image) {
    enum { BIAS = 128 + 8 };
    layout stated = read_layout(gb_span_of_chars(&decoder->file));
    image->is_float = true;
    if (!gb_image_allocate(decoder, image, 3) ||
        !gb_array_reserve(decoder->allocator, &decoder->rows, (size_t)TEXEL_BYTES * image->width))
        return GB_DECODING_OUT_OF_MEMORY;
    float scales[256] = {0};
    for (int exponent = 1; exponent < 256; exponent++)
        scales[exponent] = ldexpf(1, exponent - BIAS);
    uint8_t *packed = (uint8_t *)decoder->rows.items;
    for (size_t y = 0; y < image->height; y++) {
        if (!take_row(&stated.rows, packed, image->width)) return GB_UNDECODABLE;
        float *row = gb_image_floats(image, stated.from_bottom ? image->height - 1 - y : y);
        for (size_t x = 0; x < image->width; x++) {
            const uint8_t *texel = packed + TEXEL_BYTES * x;
            float *color = row + 3 * (stated.from_right ? image->width - 1 - x : x);
            for (int k = 0; k < 3; k++) color[k] = (float)texel[k] * scales[texel[EXPONENT]];
            if (stated.is_xyz) xyz_to_rgb(color);
        }
    }
    return GB_DECODED;
}
