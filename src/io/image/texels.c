// From texels as files store them to a byte for each channel. BMP, TGA and the narrow kinds of PNG
// differ in their headers, but all store either an index into a palette or a number whose bits are
// shared out among the channels, so one routine unpacks them all.
#include "io/image/codecs.h"

// A wide field keeps its top eight bits. A narrow one repeats its bits, so that all ones is 255.
gb_bit_field gb_bit_field_of(uint32_t mask) {
    gb_bit_field field = {0};
    if (!mask) return field;
    const uint32_t top = 32 - (uint32_t)__builtin_clz(mask);
    const uint32_t bits = (uint32_t)gb_smaller(top - (uint32_t)__builtin_ctz(mask), 8);
    field.shift = top - bits;
    field.mask = (mask >> field.shift) & UINT8_MAX;
    for (uint32_t value = 0; value < 1U << bits; value++)
        for (uint32_t part = value << (8 - bits); part; part >>= bits)
            field.levels[value] |= (uint8_t)part;
    return field;
}

static uint32_t index_at(const uint8_t *from, size_t texel, uint32_t bits) {
    if (bits == 8) return from[texel];
    if (bits == 16) return gb_little_endian(from + 2 * texel, 2);
    const size_t bit = texel * bits;
    return (uint32_t)from[bit / 8] >> (8 - bits - bit % 8) & ((1U << bits) - 1);
}

// These two are inlined, so that there is a loop for each usual size.
__attribute__((always_inline)) static inline void look_up(const gb_packing *packing,
                                                          const uint8_t *from, uint8_t *restrict to,
                                                          size_t count, size_t channels) {
    for (size_t i = 0; i < count; i++) {
        const size_t index = index_at(from, i, packing->bits);
        memcpy(to + i * channels, packing->palette + index * GB_PALETTE_ENTRY_BYTES, channels);
    }
}

__attribute__((always_inline)) static inline void
swap_red_and_blue(const uint8_t *from, uint8_t *restrict to, size_t count, size_t channels) {
    for (size_t at = 0; at < count * channels; at += channels)
        for (size_t k = 0; k < channels; k++) to[at + k] = from[at + (k == GB_ALPHA ? k : 2 - k)];
}

static void cut(const gb_packing *packing, const uint8_t *from, uint8_t *restrict to,
                size_t count) {
    const size_t bytes = packing->bits / 8;
    for (size_t i = 0; i < count; i++) {
        const uint32_t texel = gb_little_endian(from + i * bytes, bytes);
        for (size_t k = 0; k < packing->channels; k++) {
            const gb_bit_field *field = &packing->fields[k];
            *to++ = field->levels[texel >> field->shift & field->mask];
        }
    }
}

// Nearly every file has a byte for each channel, with blue first where it has colour.
static bool is_plain_bytes(const gb_packing *packing) {
    for (uint32_t k = 0; k < packing->channels; k++) {
        const uint32_t byte = packing->channels < 3 || k == GB_ALPHA ? k : 2 - k;
        if (packing->fields[k].mask != UINT8_MAX || packing->fields[k].shift != 8 * byte)
            return false;
    }
    return packing->bits == 8 * packing->channels;
}

static void unpack(const gb_packing *packing, const uint8_t *from, uint8_t *to, size_t count) {
    const size_t channels = packing->channels;
    if (packing->palette) {
        switch (channels) {
        case 1: look_up(packing, from, to, count, 1); break;
        case 2: look_up(packing, from, to, count, 2); break;
        case 3: look_up(packing, from, to, count, 3); break;
        default: look_up(packing, from, to, count, 4); break;
        }
    } else if (!is_plain_bytes(packing)) {
        cut(packing, from, to, count);
    } else if (channels == 4) {
        swap_red_and_blue(from, to, count, 4);
    } else if (channels == 3) {
        swap_red_and_blue(from, to, count, 3);
    } else {
        memcpy(to, from, count * channels);
    }
}

bool gb_unpack_texels(const gb_packing *packing, gb_span from, uint8_t *to, size_t count) {
    assert(packing->channels >= 1 && packing->channels <= GB_COUNT_OF(packing->fields));
    assert(packing->bits > 0 && (packing->palette ? 16 % packing->bits : packing->bits % 8) == 0);
    const size_t present = gb_smaller(count, 8 * gb_span_length(from) / packing->bits);
    unpack(packing, (const uint8_t *)from.begin, to, present);
    memset(to + present * packing->channels, 0, (count - present) * packing->channels);
    return present == count;
}

bool gb_image_allocate(gb_decoder *decoder, gb_image *image, uint32_t channels) {
    image->channels = channels;
    image->pitch = (size_t)image->width * channels * (image->is_float ? sizeof(float) : 1);
    if (!gb_array_reserve(decoder->allocator, &decoder->pixels, image->pitch * image->height))
        return false;
    image->pixels = (uint8_t *)decoder->pixels.items;
    return true;
}

// ---- Alpha

bool gb_image_is_all_clear(const gb_image *image) {
    if (image->channels != 4) return false;
    for (uint32_t y = 0; y < image->height; y++)
        for (size_t x = 0; x < image->width; x++)
            if (gb_image_row(image, y)[4 * x + GB_ALPHA]) return false;
    return true;
}

void gb_image_make_opaque(const gb_image *image) {
    for (uint32_t y = 0; y < image->height && image->channels == 4; y++)
        for (size_t x = 0; x < image->width; x++)
            gb_image_row(image, y)[4 * x + GB_ALPHA] = UINT8_MAX;
}

void gb_image_divide_by_alpha(const gb_image *image) {
    for (uint32_t y = 0; y < image->height && image->channels == 4; y++)
        for (size_t x = 0; x < image->width; x++) {
            uint8_t *texel = gb_image_row(image, y) + 4 * x;
            const size_t alpha = texel[GB_ALPHA];
            for (int k = 0; k < GB_ALPHA && alpha > 0 && alpha < UINT8_MAX; k++)
                texel[k] =
                    (uint8_t)gb_smaller(((size_t)texel[k] * 255 + alpha / 2) / alpha, UINT8_MAX);
        }
}
