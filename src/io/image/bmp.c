// BMP: 14 bytes that say where the texels start, a header, perhaps masks and a palette, and then
// rows that are padded to four bytes, the bottom one first. The header has grown through many
// versions. It starts with its own length, and all but the oldest agree on the fields they share.
#include "io/image/codecs.h"

enum { TEXELS_OFFSET_AT = 10, HEADER_AT = 14 };
// The lengths of some versions. OS/2's second may stop after any field from the 16th byte on.
enum { OLDEST = 12, SHORTEST_OS2 = 16, USUAL = 40, WITH_ALPHA_MASK = 56, FULL_OS2 = 64 };
enum { LONGEST = 124 };
enum { PLAIN = 0, RUNS_OF_8 = 1, RUNS_OF_4 = 2, MASKS = 3, RUNS_OF_24 = 4, ALPHA_MASKS = 6 };

typedef struct layout {
    uint32_t header_bytes;
    uint32_t width, height, bits, compression, colors;
    bool top_first;
} layout;

static bool has_masks(const layout *bmp) {
    return bmp->compression == MASKS || bmp->compression == ALPHA_MASKS;
}

static bool is_known(const layout *bmp) {
    const uint32_t bits = bmp->bits;
    const bool is_direct = bits == 16 || bits == 24 || bits == 32;
    if (has_masks(bmp)) return is_direct;
    switch (bmp->compression) {
    case PLAIN: return is_direct || bits == 1 || bits == 2 || bits == 4 || bits == 8;
    case RUNS_OF_8: return bits == 8;
    case RUNS_OF_4: return bits == 4;
    case RUNS_OF_24: return bits == 24 && bmp->header_bytes == FULL_OS2; // to Windows it is JPEG
    default: return false;
    }
}

static bool read_layout(gb_span file, layout *bmp) {
    const gb_span rest = gb_bytes_from(file, HEADER_AT);
    if (gb_span_length(rest) < OLDEST) return false;
    const uint32_t length = gb_little_endian(rest.begin, 4);
    if (length != OLDEST && (length < SHORTEST_OS2 || length > LONGEST)) return false;
    if (length > gb_span_length(rest)) return false;
    uint8_t header[LONGEST] = {0};
    memcpy(header, rest.begin, length);
    const size_t side_bytes = length == OLDEST ? 2 : 4;
    const uint32_t height = gb_little_endian(header + 4 + side_bytes, side_bytes);
    *bmp = (layout){.header_bytes = length,
                    .width = gb_little_endian(header + 4, side_bytes),
                    .height = height > INT32_MAX ? 0 - height : height,
                    .top_first = height > INT32_MAX, // it is negative
                    .bits = gb_little_endian(header + 6 + 2 * side_bytes, 2),
                    .compression = gb_little_endian(header + 16, 4),
                    .colors = gb_little_endian(header + 32, 4)};
    return bmp->width <= INT32_MAX && is_known(bmp);
}

bool gb_bmp_read_size(gb_span start, gb_image_header *header) {
    layout bmp;
    if (!read_layout(start, &bmp)) return false;
    header->width = bmp.width;
    header->height = bmp.height;
    return true;
}

// ---- Masks and the palette

// Masks stand in the same place whether the header's length includes them or not.
static size_t mask_count(const layout *bmp) {
    if (!has_masks(bmp)) return 0;
    return bmp->compression == ALPHA_MASKS || bmp->header_bytes >= WITH_ALPHA_MASK ? 4 : 3;
}

static size_t palette_offset(const layout *bmp) {
    const size_t masks_end = has_masks(bmp) ? USUAL + 4 * mask_count(bmp) : 0;
    return HEADER_AT + (masks_end > bmp->header_bytes ? masks_end : bmp->header_bytes);
}

static size_t palette_entry_bytes(const layout *bmp) { return bmp->header_bytes == OLDEST ? 3 : 4; }

// Some writers leave the offset zero, or forget the palette in it.
static size_t texels_offset(gb_span file, const layout *bmp) {
    const size_t stated = gb_little_endian(file.begin + TEXELS_OFFSET_AT, 4);
    if (stated > palette_offset(bmp)) return stated;
    const size_t colors = bmp->bits > 8 ? 0 : bmp->colors ? bmp->colors : 1U << bmp->bits;
    return palette_offset(bmp) + colors * palette_entry_bytes(bmp);
}

static void read_palette(gb_span stored, const layout *bmp, uint8_t *palette) {
    const size_t step = palette_entry_bytes(bmp);
    const size_t count = gb_smaller(gb_span_length(stored) / step, (size_t)1 << bmp->bits);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < 3; k++)
            palette[i * GB_PALETTE_ENTRY_BYTES + k] = (uint8_t)stored.begin[i * step + 2 - k];
}

static bool read_fields(gb_span file, const layout *bmp, gb_packing *packing) {
    static const uint32_t of_five_bits[4] = {0x7c00, 0x3e0, 0x1f, 0};
    static const uint32_t of_bytes[4] = {0xff0000, 0xff00, 0xff, 0xff000000};
    assert(palette_offset(bmp) <= gb_span_length(file));
    uint32_t masks[4] = {0};
    if (!has_masks(bmp)) memcpy(masks, bmp->bits == 16 ? of_five_bits : of_bytes, sizeof masks);
    for (size_t k = 0; k < mask_count(bmp); k++)
        masks[k] = gb_little_endian(file.begin + HEADER_AT + USUAL + 4 * k, 4);
    for (size_t k = 0; k < 4; k++)
        packing->fields[k] = gb_bit_field_of(masks[k] & UINT32_MAX >> (32 - bmp->bits));
    packing->channels = packing->fields[GB_ALPHA].mask ? 4 : 3;
    return masks[0] || masks[1] || masks[2];
}

// ---- Runs. A count and a value repeat the value. A count of zero is an escape: the next byte ends
// the row or the image, moves on, or says how many texels follow as they are.

typedef struct canvas {
    const layout *bmp;
    uint8_t *texels; // of whole bytes, in the order of the file
    size_t x, y;
} canvas;

static size_t texel_bytes(const layout *bmp) { return (bmp->bits + 7) / 8; }

// `step` is 0 to repeat the first value, and 1 to go through them. Writers let a run reach into the
// padding of a row, so what lies outside is dropped.
static void paint(canvas *to, const uint8_t *values, size_t count, size_t step) {
    const layout *bmp = to->bmp;
    const size_t bytes = texel_bytes(bmp);
    for (size_t i = 0; i < count && to->x < bmp->width; i++, to->x++) {
        uint8_t *texel = to->texels + (to->y * bmp->width + to->x) * bytes;
        if (bmp->bits == 4)
            *texel = values[i / 2 * step] >> (i % 2 ? 0 : 4) & 15;
        else
            memcpy(texel, values + i * step * bytes, bytes);
    }
}

// False if the bytes end before the image does.
static bool paint_runs(canvas *to, gb_span rest) {
    enum { END_OF_ROW, END_OF_IMAGE, MOVE };
    const layout *bmp = to->bmp;
    while (to->y < bmp->height && gb_span_length(rest) >= 2) {
        const uint8_t *code = (const uint8_t *)rest.begin;
        const size_t length = code[0]           ? 1 + texel_bytes(bmp)
                              : code[1] < MOVE  ? 2
                              : code[1] == MOVE ? 4
                                                : 2 + (code[1] * bmp->bits + 15) / 16 * 2;
        if (gb_span_length(gb_take_bytes(&rest, length)) < length) return false;
        if (code[0]) {
            paint(to, code + 1, code[0], 0);
        } else if (code[1] == END_OF_ROW) {
            to->x = 0;
            to->y++;
        } else if (code[1] == END_OF_IMAGE) {
            return true;
        } else if (code[1] == MOVE) {
            to->x += code[2];
            to->y += code[3];
        } else {
            paint(to, code + 2, code[1], 1);
        }
    }
    return to->y + (to->x >= bmp->width) >= bmp->height;
}

// Texels that the runs pass over get the palette's first colour.
static bool expand_runs(gb_decoder *decoder, const layout *bmp, gb_span *rows, gb_image *image) {
    const size_t bytes = (size_t)bmp->width * bmp->height * texel_bytes(bmp);
    if (!gb_array_resize(decoder->allocator, &decoder->packed, bytes)) return false;
    canvas to = {.bmp = bmp, .texels = memset(decoder->packed.items, 0, bytes)};
    if (!paint_runs(&to, *rows)) image->damage = GB_CUT_SHORT;
    *rows = gb_span_of_chars(&decoder->packed);
    return true;
}

// ---- The whole

static gb_decoding read_rows(gb_decoder *decoder, const layout *bmp, gb_packing *packing,
                             gb_span rows, gb_image *image) {
    size_t pitch = ((size_t)bmp->width * bmp->bits + 31) / 32 * 4;
    if (bmp->compression != PLAIN && !has_masks(bmp)) {
        if (!expand_runs(decoder, bmp, &rows, image)) return GB_DECODING_OUT_OF_MEMORY;
        packing->bits = 8 * (uint32_t)texel_bytes(bmp);
        pitch = bmp->width * texel_bytes(bmp);
    }
    if (!gb_image_allocate(decoder, image, packing->channels)) return GB_DECODING_OUT_OF_MEMORY;
    for (uint32_t y = 0; y < bmp->height; y++) {
        uint8_t *row = gb_image_row(image, bmp->top_first ? y : bmp->height - 1 - y);
        if (!gb_unpack_texels(packing, gb_take_bytes(&rows, pitch), row, bmp->width))
            image->damage = GB_CUT_SHORT;
    }
    // Without masks the fourth byte is meant to be unused, but many writers keep alpha there.
    if (!has_masks(bmp) && gb_image_is_all_clear(image)) gb_image_make_opaque(image);
    return GB_DECODED;
}

gb_decoding gb_bmp_decode(gb_decoder *decoder, gb_image *image) {
    const gb_span file = gb_span_of_chars(&decoder->file);
    layout bmp;
    if (!read_layout(file, &bmp)) return GB_UNDECODABLE;
    const gb_span rows = gb_bytes_from(file, texels_offset(file, &bmp));
    if (gb_span_is_empty(rows)) return GB_UNDECODABLE;
    uint8_t palette[256 * GB_PALETTE_ENTRY_BYTES] = {0};
    gb_packing packing = {.bits = bmp.bits, .channels = 3};
    if (bmp.bits <= 8) {
        read_palette((gb_span){file.begin + palette_offset(&bmp), rows.begin}, &bmp, palette);
        packing.palette = palette;
    } else if (!read_fields(file, &bmp, &packing)) {
        return GB_UNDECODABLE;
    }
    return read_rows(decoder, &bmp, &packing, rows, image);
}
