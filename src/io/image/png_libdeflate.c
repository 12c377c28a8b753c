// The usual PNG, of 8 bits a channel and neither interlaced nor with a palette, through libdeflate.
// That leaves only the row filters to undo, and takes half of libspng's time and a third of
// stb_image's.
#include "io/image/image.h"

#include <libdeflate.h>

enum { SIGNATURE_BYTES = 8, CHUNK_FRAME_BYTES = 12, HEADER_BYTES = 13 };
enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };

// 0 for any other kind of PNG.
static uint32_t plain_channels(gb_span file) {
    enum { DEPTH_AT = 24, COLOR_TYPE_AT = 25, METHODS_AT = 26 };
    static const uint8_t channels[] = {1, 0, 3, 0, 2, 0, 4}; // by colour type
    if (gb_span_length(file) < SIGNATURE_BYTES + CHUNK_FRAME_BYTES + HEADER_BYTES) return 0;
    const uint8_t type = (uint8_t)file.begin[COLOR_TYPE_AT];
    const bool plain = file.begin[DEPTH_AT] == 8 && type < sizeof channels &&
                       memcmp(file.begin + METHODS_AT, "\0\0\0", 3) == 0;
    return plain ? channels[type] : 0;
}

static gb_decoding gather_data(gb_decoder *decoder) {
    gb_span rest = gb_span_of_chars(&decoder->file);
    decoder->packed.count = 0;
    if (!gb_array_reserve(decoder->allocator, &decoder->packed, decoder->file.count))
        return GB_DECODING_OUT_OF_MEMORY;
    for (rest.begin += SIGNATURE_BYTES; gb_span_length(rest) >= CHUNK_FRAME_BYTES;) {
        const size_t length = gb_big_endian_32(rest.begin);
        const char *type = rest.begin + 4, *data = rest.begin + 8;
        if (length > gb_span_length(rest) - CHUNK_FRAME_BYTES || memcmp(type, "IEND", 4) == 0)
            break;
        if (memcmp(type, "tRNS", 4) == 0) return GB_UNDECODABLE;
        if (memcmp(type, "IDAT", 4) == 0) {
            memcpy(decoder->packed.items + decoder->packed.count, data, length);
            decoder->packed.count += length;
        }
        rest.begin += CHUNK_FRAME_BYTES + length;
    }
    return GB_DECODED;
}

static gb_decoding inflate_rows(const gb_decoder *decoder, uint8_t *rows, size_t bytes) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    if (!inflater) return GB_DECODING_OUT_OF_MEMORY;
    const enum libdeflate_result result = libdeflate_zlib_decompress(
        inflater, decoder->packed.items, decoder->packed.count, rows, bytes, NULL);
    libdeflate_free_decompressor(inflater);
    return result == LIBDEFLATE_SUCCESS ? GB_DECODED : GB_UNDECODABLE;
}

// ---- Filters

// Of the three, the one nearest to left + up - corner. Which that is depends only on where
// 3 corner - left - up lies among the other two, as Fabian Giesen found.
static inline int paeth(int left, int up, int corner) {
    const int low = left < up ? left : up, high = left < up ? up : left;
    const int place = 3 * corner - up - left;
    const int unless_high = place >= high ? low : corner;
    return place <= low ? high : unless_high;
}

// Each texel waits for the one before it, which is kept in registers.
__attribute__((always_inline)) static inline void
undo_serial_filter(uint8_t *row, const uint8_t *above, size_t bytes, size_t channels, int filter) {
    int left[4] = {0}, corner[4] = {0};
    for (size_t at = 0; at < bytes; at += channels)
#pragma GCC unroll 4
        for (size_t i = 0; i < channels; i++) {
            const int up = above[at + i];
            const int guess = filter == FILTER_SUB       ? left[i]
                              : filter == FILTER_AVERAGE ? (left[i] + up) >> 1
                                                         : paeth(left[i], up, corner[i]);
            left[i] = row[at + i] = (uint8_t)(row[at + i] + guess);
            corner[i] = up;
        }
}

// Inlined, so that there is a loop for each number of channels and each filter.
__attribute__((always_inline)) static inline void
undo_filter(uint8_t *restrict row, const uint8_t *restrict above, size_t bytes, size_t channels) {
    switch (row[-1]) {
    case FILTER_SUB: undo_serial_filter(row, above, bytes, channels, FILTER_SUB); break;
    case FILTER_AVERAGE: undo_serial_filter(row, above, bytes, channels, FILTER_AVERAGE); break;
    case FILTER_PAETH: undo_serial_filter(row, above, bytes, channels, FILTER_PAETH); break;
    case FILTER_UP:
        for (size_t at = 0; at < bytes; at++) row[at] = (uint8_t)(row[at] + above[at]);
        break;
    default: break;
    }
}

static gb_decoding undo_filters(const gb_image *image) {
    const size_t pitch = image->pitch, bytes = pitch - 1;
    for (uint32_t y = 0; y < image->height; y++) {
        uint8_t *row = image->pixels + y * pitch;
        if (row[-1] > FILTER_PAETH) return GB_UNDECODABLE;
        switch (image->channels) {
        case 1: undo_filter(row, row - pitch, bytes, 1); break;
        case 2: undo_filter(row, row - pitch, bytes, 2); break;
        case 3: undo_filter(row, row - pitch, bytes, 3); break;
        default: undo_filter(row, row - pitch, bytes, 4); break;
        }
    }
    return GB_DECODED;
}

// Each row starts with its filter's number, and a row of zeros stands above the first.
gb_decoding gb_png_decode(gb_decoder *decoder, gb_image *image) {
    image->channels = plain_channels(gb_span_of_chars(&decoder->file));
    gb_decoding result = image->channels ? gather_data(decoder) : GB_UNDECODABLE;
    if (result != GB_DECODED) return result;
    image->pitch = 1 + (size_t)image->width * image->channels;
    if (!gb_array_reserve(decoder->allocator, &decoder->pixels, image->pitch * (image->height + 1)))
        return GB_DECODING_OUT_OF_MEMORY;
    uint8_t *rows = (uint8_t *)memset(decoder->pixels.items, 0, image->pitch) + image->pitch;
    image->pixels = rows + 1;
    result = inflate_rows(decoder, rows, image->pitch * image->height);
    return result == GB_DECODED ? undo_filters(image) : result;
}
