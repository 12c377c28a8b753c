// PNG: a list of chunks, each with a checksum. The data chunks together hold one deflate stream of
// filtered rows (png_filters.c). An interlaced file holds seven small images in that stream, each a
// finer grid of the texels. The usual file, of a byte a channel, is decoded where it is inflated.
//
// Chunks that break the rules are treated as libpng treats them, since that is what the program
// that wrote the file was tested against.
#include "io/file/inflate.h"
#include "io/image/codecs.h"
#include "io/image/png_filters.h"

#ifdef GB_HAVE_LIBDEFLATE
#include <libdeflate.h>
#endif

enum { SIGNATURE_BYTES = 8, CHUNK_FRAME_BYTES = 12, HEADER_BYTES = 13, CHECKSUM_BYTES = 4 };
enum { GREY = 0, COLOR = 2, INDEXED = 3, GREY_ALPHA = 4, COLOR_ALPHA = 6 };

#define BAD_CHECKSUM "a checksum does not match"

typedef struct layout {
    uint32_t width, height, depth, type;
    uint32_t samples; // in each texel
    bool interlaced;
    // Xcode rewrites PNGs with a bare deflate stream, blue first, and colours multiplied by alpha.
    bool is_apples;
    gb_span palette, transparency; // either may be empty
} layout;

// ---- Chunks

// Gives the chunk's type and data together, as its checksum covers them.
static bool take_chunk(gb_span *rest, gb_span *chunk) {
    if (gb_span_length(*rest) < CHUNK_FRAME_BYTES) return false;
    const size_t length = gb_big_endian(rest->begin, 4);
    if (length > gb_span_length(*rest) - CHUNK_FRAME_BYTES) return false;
    *chunk = (gb_span){rest->begin + 4, rest->begin + 8 + length};
    rest->begin += CHUNK_FRAME_BYTES + length;
    return true;
}

static gb_span data_of(gb_span chunk) { return gb_bytes_from(chunk, 4); }

static bool is_known(const layout *png) {
    const uint32_t depth = png->depth;
    if (depth == 1 || depth == 2 || depth == 4) return png->samples == 1;
    return png->samples && (depth == 8 || (depth == 16 && png->type != INDEXED));
}

static bool read_layout(gb_span file, layout *png) {
    static const uint8_t samples[] = {
        [GREY] = 1, [COLOR] = 3, [INDEXED] = 1, [GREY_ALPHA] = 2, [COLOR_ALPHA] = 4};
    gb_span rest = gb_bytes_from(file, SIGNATURE_BYTES), chunk;
    if (!take_chunk(&rest, &chunk)) return false;
    const bool is_apples = gb_span_starts_with(chunk, "CgBI");
    if (is_apples && !take_chunk(&rest, &chunk)) return false;
    if (!gb_span_starts_with(chunk, "IHDR") || gb_span_length(data_of(chunk)) != HEADER_BYTES)
        return false;
    const uint8_t *header = (const uint8_t *)data_of(chunk).begin;
    const uint8_t type = header[9], compression = header[10], filtering = header[11];
    *png = (layout){.width = gb_big_endian(header, 4),
                    .height = gb_big_endian(header + 4, 4),
                    .depth = header[8],
                    .type = type,
                    .samples = type < sizeof samples ? samples[type] : 0,
                    .interlaced = header[12],
                    .is_apples = is_apples,
                    .palette = gb_span_of(""),
                    .transparency = gb_span_of("")};
    return is_known(png) && !compression && !filtering && header[12] <= 1;
}

bool gb_png_read_size(gb_span start, gb_image_header *header) {
    layout png;
    if (!read_layout(start, &png)) return false;
    header->width = png.width;
    header->height = png.height;
    return true;
}

// It holds an alpha for the palette's first entries, or the one colour that is clear.
static bool is_valid_transparency(const layout *png, size_t length) {
    if (png->type == INDEXED) return length <= gb_span_length(png->palette) / 3;
    return (png->type == GREY || png->type == COLOR) && length == 2 * (size_t)png->samples;
}

// Whether the chunk has a part in the picture.
static bool use_chunk(gb_span chunk, layout *png, gb_chars *stream) {
    const gb_span data = data_of(chunk);
    if (gb_span_starts_with(chunk, "IDAT")) {
        assert(stream->count + gb_span_length(data) <= stream->capacity);
        memcpy(stream->items + stream->count, data.begin, gb_span_length(data));
        stream->count += gb_span_length(data);
    } else if (gb_span_starts_with(chunk, "PLTE") && png->type == INDEXED &&
               gb_span_is_empty(png->palette)) {
        png->palette = data;
    } else if (gb_span_starts_with(chunk, "tRNS") && !stream->count &&
               gb_span_is_empty(png->transparency) &&
               is_valid_transparency(png, gb_span_length(data))) {
        png->transparency = data;
    } else {
        return gb_span_starts_with(chunk, "IHDR");
    }
    return true;
}

// Joins the deflate stream in decoder->packed, and adds the zeros that gb_inflate may read ahead.
static bool read_chunks(gb_decoder *decoder, layout *png, gb_image *image) {
    gb_chars *stream = &decoder->packed;
    stream->count = 0;
    if (!gb_array_reserve(decoder->allocator, stream, decoder->file.count)) return false;
    gb_span rest = gb_bytes_from(gb_span_of_chars(&decoder->file), SIGNATURE_BYTES), chunk;
    while (take_chunk(&rest, &chunk) && !gb_span_starts_with(chunk, "IEND"))
        if (use_chunk(chunk, png, stream) &&
            gb_crc32(chunk) != gb_big_endian(chunk.end, CHECKSUM_BYTES))
            image->damage = BAD_CHECKSUM;
    assert(stream->count + CHUNK_FRAME_BYTES <= stream->capacity);
    memset(stream->items + stream->count, 0, CHUNK_FRAME_BYTES);
    stream->count += CHUNK_FRAME_BYTES;
    return true;
}

// ---- Passes

typedef struct pass {
    uint32_t x, y, x_step, y_step; // which of the whole image's texels it holds
    uint32_t width, height;
    size_t pitch; // with the filter's number
} pass;

static size_t pass_count(const layout *png) { return png->interlaced ? 7 : 1; }

static size_t row_bytes(const layout *png, size_t width) {
    return (width * png->samples * png->depth + 7) / 8;
}

static pass pass_of(const layout *png, size_t number) {
    static const uint8_t grids[8][4] = {{0, 0, 1, 1}, {0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8},
                                        {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
    assert(number < pass_count(png));
    const uint8_t *grid = grids[png->interlaced + number];
    pass result = {.x = grid[0], .y = grid[1], .x_step = grid[2], .y_step = grid[3]};
    result.width = (png->width + result.x_step - 1 - result.x) / result.x_step;
    if (result.width) result.height = (png->height + result.y_step - 1 - result.y) / result.y_step;
    result.pitch = 1 + row_bytes(png, result.width);
    return result;
}

static size_t inflated_bytes(const layout *png) {
    size_t bytes = 0;
    for (size_t i = 0; i < pass_count(png); i++) {
        const pass part = pass_of(png, i);
        bytes += part.pitch * part.height;
    }
    return bytes;
}

// ---- Inflating into decoder->rows

// libdeflate is three times as fast as stb, and takes only a stream of exactly the right length.
static gb_decoding inflate_exactly(gb_decoder *decoder, gb_span stream, size_t bytes,
                                   gb_inflated *result) {
#ifdef GB_HAVE_LIBDEFLATE
    if (!gb_array_reserve(decoder->allocator, &decoder->rows, bytes))
        return GB_DECODING_OUT_OF_MEMORY;
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    if (!inflater) return GB_DECODING_OUT_OF_MEMORY;
    *result = (gb_inflated){.written = bytes};
    result->complete = libdeflate_deflate_decompress_ex(
                           inflater, stream.begin, gb_span_length(stream), decoder->rows.items,
                           bytes, &result->read, NULL) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(inflater);
    return result->complete ? GB_DECODED : GB_UNDECODABLE;
#else
    (void)decoder, (void)stream, (void)bytes, (void)result;
    return GB_UNDECODABLE;
#endif
}

// Some writers compress more bytes than the rows need, so a second try has room to spare. The room
// is zeroed because a damaged stream can make stb copy bytes that it has not written.
static gb_decoding inflate_leniently(gb_decoder *decoder, gb_span stream, size_t bytes,
                                     gb_inflated *result) {
    enum { SPARE_BYTES = 1 << 20 };
    if (bytes > GB_MOST_INFLATED_BYTES) return GB_UNDECODABLE;
    for (size_t times = 1; times <= 2; times++) {
        const size_t room =
            gb_smaller(times * bytes + (times - 1) * SPARE_BYTES, GB_MOST_INFLATED_BYTES);
        if (!gb_array_reserve(decoder->allocator, &decoder->rows, room))
            return GB_DECODING_OUT_OF_MEMORY;
        *result = gb_inflate(stream, memset(decoder->rows.items, 0, room), room);
        if (result->complete) break;
    }
    return result->written >= bytes ? GB_DECODED : GB_UNDECODABLE;
}

// The stream stands between two bytes that name the method and a checksum of what it inflates to.
static gb_decoding inflate_rows(gb_decoder *decoder, const layout *png, gb_image *image) {
    enum { METHOD_BYTES = 2, BEST_RATIO = 1032 };
    const gb_span stream =
        gb_bytes_from(gb_span_of_chars(&decoder->packed), png->is_apples ? 0 : METHOD_BYTES);
    const size_t bytes = inflated_bytes(png);
    if (bytes / BEST_RATIO > gb_span_length(stream)) return GB_UNDECODABLE;
    gb_inflated inflated;
    gb_decoding result = inflate_exactly(decoder, stream, bytes, &inflated);
    if (result == GB_UNDECODABLE) result = inflate_leniently(decoder, stream, bytes, &inflated);
    if (result != GB_DECODED) return result;
    decoder->rows.count = inflated.written;
    const gb_span checksum = gb_bytes_from(stream, inflated.read);
    if (!png->is_apples && (gb_span_length(checksum) < CHECKSUM_BYTES ||
                            gb_big_endian(checksum.begin, CHECKSUM_BYTES) !=
                                gb_adler32(gb_span_of_chars(&decoder->rows))))
        image->damage = BAD_CHECKSUM;
    return GB_DECODED;
}

// ---- From rows to texels

static bool has_transparency(const layout *png) { return !gb_span_is_empty(png->transparency); }

static uint32_t channels_of(const layout *png) {
    return (png->type == INDEXED ? 3 : png->samples) + has_transparency(png);
}

static uint32_t clear_sample(const layout *png, size_t sample) {
    return gb_big_endian(png->transparency.begin + 2 * sample, 2) & ((1U << png->depth) - 1);
}

// Narrow grey is looked up too. An index past the file's palette is opaque black.
static void fill_palette(const layout *png, uint8_t *palette) {
    const size_t count = (size_t)1 << png->depth;
    for (size_t i = 0; i < count; i++) {
        uint8_t *entry = palette + i * GB_PALETTE_ENTRY_BYTES;
        if (png->type == GREY) {
            entry[0] = (uint8_t)(i * UINT8_MAX / (count - 1));
            entry[1] = has_transparency(png) && i == clear_sample(png, 0) ? 0 : UINT8_MAX;
            continue;
        }
        if (i < gb_span_length(png->palette) / 3) memcpy(entry, png->palette.begin + 3 * i, 3);
        const bool has_alpha = i < gb_span_length(png->transparency);
        entry[GB_ALPHA] = has_alpha ? (uint8_t)png->transparency.begin[i] : UINT8_MAX;
    }
}

// Keeps each sample's high byte, and gives an alpha to the texels where one colour is clear.
static void narrow_samples(const layout *png, const uint8_t *from, uint8_t *to, size_t width) {
    const size_t bytes = png->depth / 8, samples = png->samples;
    if (!has_transparency(png)) {
        for (size_t i = 0; i < width * samples; i++) to[i] = from[i * bytes];
        return;
    }
    for (size_t x = 0; x < width; x++) {
        bool is_clear = true;
        for (size_t k = 0; k < samples; k++, from += bytes) {
            *to++ = *from;
            is_clear = is_clear && gb_big_endian(from, bytes) == clear_sample(png, k);
        }
        *to++ = is_clear ? 0 : UINT8_MAX;
    }
}

// `spare` has room for a row of the image.
static void place_pass(const layout *png, const gb_packing *packing, const pass *part,
                       const uint8_t *rows, uint8_t *spare, const gb_image *image) {
    const size_t channels = image->channels;
    for (size_t y = 0; y < part->height; y++) {
        const char *from = (const char *)rows + y * part->pitch + 1;
        uint8_t *row = gb_image_row(image, part->y + y * part->y_step);
        uint8_t *to = part->x_step == 1 ? row : spare;
        if (packing->palette)
            (void)gb_unpack_texels(packing, (gb_span){from, from + part->pitch - 1}, to,
                                   part->width);
        else
            narrow_samples(png, (const uint8_t *)from, to, part->width);
        for (size_t x = 0; x < part->width && to == spare; x++)
            memcpy(row + (part->x + x * part->x_step) * channels, spare + x * channels, channels);
    }
}

static bool is_usual(const layout *png) {
    return png->depth == 8 && png->type != INDEXED && !png->interlaced && !has_transparency(png);
}

static gb_decoding read_passes(gb_decoder *decoder, const layout *png, gb_image *image) {
    enum { MOST_TEXEL_BYTES = 8 };
    const size_t spare_bytes = (size_t)png->width * MOST_TEXEL_BYTES;
    if (!gb_array_reserve(decoder->allocator, &decoder->packed, spare_bytes) ||
        (!is_usual(png) && !gb_image_allocate(decoder, image, channels_of(png))))
        return GB_DECODING_OUT_OF_MEMORY;
    uint8_t palette[256 * GB_PALETTE_ENTRY_BYTES] = {0};
    gb_packing packing = {.bits = png->depth, .channels = channels_of(png)};
    if (png->samples == 1 && png->depth <= 8) {
        fill_palette(png, palette);
        packing.palette = palette;
    }
    uint8_t *rows = (uint8_t *)decoder->rows.items;
    for (size_t i = 0; i < pass_count(png); i++) {
        const pass part = pass_of(png, i);
        uint8_t *spare = memset(decoder->packed.items, 0, spare_bytes);
        if (!gb_png_undo_filters(rows, part.pitch, part.height, row_bytes(png, 1), spare))
            return GB_UNDECODABLE;
        if (!is_usual(png)) place_pass(png, &packing, &part, rows, spare, image);
        rows += part.pitch * part.height;
    }
    return GB_DECODED;
}

static void undo_apples_changes(const gb_image *image) {
    for (uint32_t y = 0; y < image->height && image->channels >= 3; y++)
        for (size_t x = 0; x < image->width; x++) {
            uint8_t *texel = gb_image_row(image, y) + x * image->channels;
            const uint8_t blue = texel[0];
            texel[0] = texel[2];
            texel[2] = blue;
        }
    gb_image_divide_by_alpha(image);
}

gb_decoding gb_png_decode(gb_decoder *decoder, gb_image *image) {
    layout png;
    if (!read_layout(gb_span_of_chars(&decoder->file), &png)) return GB_UNDECODABLE;
    if (!read_chunks(decoder, &png, image)) return GB_DECODING_OUT_OF_MEMORY;
    if (png.type == INDEXED && gb_span_is_empty(png.palette)) return GB_UNDECODABLE;
    gb_decoding result = inflate_rows(decoder, &png, image);
    if (result == GB_DECODED) result = read_passes(decoder, &png, image);
    if (result != GB_DECODED) return result;
    if (is_usual(&png)) {
        image->pixels = (uint8_t *)decoder->rows.items + 1;
        image->channels = png.samples;
        image->pitch = pass_of(&png, 0).pitch;
    }
    if (png.is_apples && png.type != INDEXED) undo_apples_changes(image);
    return GB_DECODED;
}
