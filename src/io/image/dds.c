// DirectDraw surfaces, in which games keep their textures: the first image's largest level. Its
// texels are packed numbers, floats, or blocks of 4x4, in which each texel picks one of a few
// colours between two ends (Microsoft, "Block Compression").
#include "io/image/codecs.h"

#include <math.h>

// Offsets into the header.
enum { HEIGHT = 12, WIDTH = 16, FLAGS = 80, CODE = 84, BITS = 88, MASKS = 92, HEADER_END = 128 };
enum { DX10_BYTES = 20, HAS_ALPHA = 0x1, ONLY_ALPHA = 0x2, HAS_CODE = 0x4, IS_GREY = 0x20000 };
enum { SIDE = 4 };

bool gb_dds_read_size(gb_span start, gb_image_header *header) {
    if (gb_span_length(start) < HEADER_END) return false;
    header->width = gb_little_endian(start.begin + WIDTH, 4);
    header->height = gb_little_endian(start.begin + HEIGHT, 4);
    return true;
}

// ---- Blocks

// Two colours of 16 bits and two between them. In BC1 alone, ends in rising order mean one colour
// between them and a clear texel.
static void decode_colors(const uint8_t *block, bool may_be_clear, gb_texel_block texels) {
    uint8_t colors[4][4] = {{0}};
    for (size_t end = 0; end < 2; end++) {
        const uint32_t color = gb_little_endian(block + 2 * end, 2);
        const uint32_t red = color >> 11, green = color >> 5 & 63, blue = color & 31;
        colors[end][0] = (uint8_t)(red << 3 | red >> 2);
        colors[end][1] = (uint8_t)(green << 2 | green >> 4);
        colors[end][2] = (uint8_t)(blue << 3 | blue >> 2);
        colors[end][GB_ALPHA] = UINT8_MAX;
    }
    const bool has_clear =
        may_be_clear && gb_little_endian(block, 2) <= gb_little_endian(block + 2, 2);
    for (int k = 0; k < 4; k++) {
        const int a = colors[0][k], b = colors[1][k];
        colors[2][k] = (uint8_t)(has_clear ? (a + b) / 2 : (2 * a + b) / 3);
        colors[3][k] = (uint8_t)(has_clear ? 0 : (a + 2 * b) / 3);
    }
    const uint32_t picks = gb_little_endian(block + 4, 4);
    for (int i = 0; i < GB_BLOCK_TEXELS; i++) memcpy(texels[i], colors[picks >> 2 * i & 3], 4);
}

// Two bytes and six values between them; or, in rising order, four between them, 0 and 255.
static void decode_channel(const uint8_t *block, bool is_signed, int channel,
                           gb_texel_block texels) {
    const int a = block[0] ^ (is_signed ? 0x80 : 0), b = block[1] ^ (is_signed ? 0x80 : 0);
    const int steps = a > b ? 7 : 5;
    int values[8] = {a, b, [7] = UINT8_MAX};
    for (int i = 1; i < steps; i++) values[i + 1] = ((steps - i) * a + i * b) / steps;
    const uint64_t picks = gb_little_endian(block + 2, 2) | (uint64_t)gb_little_endian(block + 4, 4)
                                                                << 16;
    for (int i = 0; i < GB_BLOCK_TEXELS; i++)
        texels[i][channel] = (uint8_t)values[picks >> 3 * i & 7];
}

static void decode_bc1(const uint8_t *block, gb_texel_block texels) {
    decode_colors(block, true, texels);
}

static void decode_bc2(const uint8_t *block, gb_texel_block texels) {
    decode_colors(block + 8, false, texels);
    for (int i = 0; i < GB_BLOCK_TEXELS; i++)
        texels[i][GB_ALPHA] = (uint8_t)((block[i / 2] >> 4 * (i % 2) & 15) * 17);
}

static void decode_bc3(const uint8_t *block, gb_texel_block texels) {
    decode_colors(block + 8, false, texels);
    decode_channel(block, false, GB_ALPHA, texels);
}

static void decode_bc4(const uint8_t *block, gb_texel_block texels) {
    decode_channel(block, false, 0, texels);
}

// Two channels are the x and y of a normal, and its z follows from them.
static void decode_normals(const uint8_t *block, bool is_signed, gb_texel_block texels) {
    decode_channel(block, is_signed, 0, texels);
    decode_channel(block + 8, is_signed, 1, texels);
    for (int i = 0; i < GB_BLOCK_TEXELS; i++) {
        const int x = 2 * texels[i][0] - 255, y = 2 * texels[i][1] - 255;
        texels[i][2] = (uint8_t)(128 + sqrt(fmax(255 * 255 - x * x - y * y, 0)) / 2);
    }
}

static void decode_bc5(const uint8_t *block, gb_texel_block texels) {
    decode_normals(block, false, texels);
}

static void decode_signed_bc5(const uint8_t *block, gb_texel_block texels) {
    decode_normals(block, true, texels);
}

typedef struct block_kind {
    void (*decode)(const uint8_t *block, gb_texel_block texels);
    const char *codes[2];
    uint32_t first_dxgi, last_dxgi; // its numbers in the longer header
    uint32_t bytes, channels;
} block_kind;

static const block_kind block_kinds[] = {{decode_bc1, {"DXT1", "DXT1"}, 70, 72, 8, 4},
                                         {decode_bc2, {"DXT2", "DXT3"}, 73, 75, 16, 4},
                                         {decode_bc3, {"DXT4", "DXT5"}, 76, 78, 16, 4},
                                         {decode_bc4, {"ATI1", "BC4U"}, 79, 80, 8, 1},
                                         {decode_bc5, {"ATI2", "BC5U"}, 82, 83, 16, 3},
                                         {decode_signed_bc5, {"BC5S", "BC5S"}, 84, 84, 16, 3},
                                         {gb_decode_bc7, {"BC7L", "BC7L"}, 97, 99, 16, 4}};

static gb_decoding read_blocks(gb_decoder *decoder, const block_kind *kind, gb_span rest,
                               gb_image *image) {
    if (!gb_image_allocate(decoder, image, kind->channels)) return GB_DECODING_OUT_OF_MEMORY;
    for (size_t top = 0; top < image->height; top += SIDE)
        for (size_t left = 0; left < image->width; left += SIDE) {
            const gb_span block = gb_take_bytes(&rest, kind->bytes);
            gb_texel_block texels = {{0}};
            if (gb_span_length(block) == kind->bytes)
                kind->decode((const uint8_t *)block.begin, texels);
            else
                image->damage = GB_CUT_SHORT;
            for (size_t y = 0; y < gb_smaller(SIDE, image->height - top); y++)
                for (size_t x = 0; x < gb_smaller(SIDE, image->width - left); x++)
                    memcpy(gb_image_row(image, top + y) + (left + x) * kind->channels,
                           texels[SIDE * y + x], kind->channels);
        }
    return GB_DECODED;
}

// ---- Packed texels

typedef struct packed_kind {
    uint32_t first_dxgi, last_dxgi;
    uint32_t bits, channels, masks[4];
} packed_kind;

static const packed_kind packed_kinds[] = {
    {27, 29, 32, 4, {0xff, 0xff00, 0xff0000, 0xff000000}},
    {24, 24, 32, 4, {0x3ff, 0xffc00, 0x3ff00000, 0xc0000000}},
    {56, 56, 16, 1, {0xffff}},
    {61, 61, 8, 1, {0xff}},
    {85, 85, 16, 3, {0xf800, 0x7e0, 0x1f}},
    {86, 86, 16, 4, {0x7c00, 0x3e0, 0x1f, 0x8000}},
    {115, 115, 16, 4, {0xf00, 0xf0, 0xf, 0xf000}},
    {87, 87, 32, 4, {0xff0000, 0xff00, 0xff, 0xff000000}},
    {90, 91, 32, 4, {0xff0000, 0xff00, 0xff, 0xff000000}},
    {88, 88, 32, 3, {0xff0000, 0xff00, 0xff}},
    {92, 93, 32, 3, {0xff0000, 0xff00, 0xff}}};

static packed_kind stated_packing(const char *header) {
    const uint32_t flags = gb_little_endian(header + FLAGS, 4);
    const uint32_t alpha = gb_little_endian(header + MASKS + 12, 4);
    packed_kind kind = {.bits = gb_little_endian(header + BITS, 4)};
    const size_t colors = flags & ONLY_ALPHA ? 0 : flags & IS_GREY ? 1 : 3;
    for (size_t k = 0; k < colors; k++)
        kind.masks[kind.channels++] = gb_little_endian(header + MASKS + 4 * k, 4);
    if (!colors || (flags & HAS_ALPHA && alpha)) kind.masks[kind.channels++] = alpha;
    return kind;
}

static gb_decoding read_packed(gb_decoder *decoder, packed_kind kind, gb_span texels,
                               gb_image *image) {
    if (!kind.bits || kind.bits > 32 || kind.bits % 8) return GB_UNDECODABLE;
    gb_packing packing = {.bits = kind.bits, .channels = kind.channels};
    for (uint32_t k = 0; k < kind.channels; k++) packing.fields[k] = gb_bit_field_of(kind.masks[k]);
    if (!gb_image_allocate(decoder, image, kind.channels)) return GB_DECODING_OUT_OF_MEMORY;
    if (!gb_unpack_texels(&packing, texels, image->pixels, (size_t)image->width * image->height))
        image->damage = GB_CUT_SHORT;
    return GB_DECODED;
}

// ---- Floats

typedef struct float_kind {
    uint32_t dxgi, code; // its numbers in the longer header, and in the shorter one
    uint32_t bytes, channels;
} float_kind;

static const float_kind float_kinds[] = {
    {2, 116, 4, 4}, {10, 113, 2, 4}, {41, 114, 4, 1}, {54, 111, 2, 1}};

static gb_decoding read_floats(gb_decoder *decoder, const float_kind *kind, gb_span texels,
                               gb_image *image) {
    const size_t count = (size_t)image->width * image->height * kind->channels;
    if (gb_span_length(texels) / kind->bytes < count) return gb_refuse_image(decoder, GB_CUT_SHORT);
    image->is_float = true;
    if (!gb_image_allocate(decoder, image, kind->channels)) return GB_DECODING_OUT_OF_MEMORY;
    float *to = gb_image_floats(image, 0);
    for (size_t i = 0; i < count; i++) {
        const char *at = texels.begin + i * kind->bytes;
        to[i] = kind->bytes == sizeof(float) ? gb_little_endian_float(at)
                                             : gb_half_to_float((uint16_t)gb_little_endian(at, 2));
    }
    return GB_DECODED;
}

// ---- The whole

gb_decoding gb_dds_decode(gb_decoder *decoder, gb_image *image) {
    const gb_span file = gb_span_of_chars(&decoder->file), code = gb_bytes_from(file, CODE);
    gb_span rest = gb_bytes_from(file, HEADER_END);
    if (!(gb_little_endian(file.begin + FLAGS, 4) & HAS_CODE))
        return read_packed(decoder, stated_packing(file.begin), rest, image);
    const gb_span more = gb_take_bytes(&rest, gb_span_starts_with(code, "DX10") ? DX10_BYTES : 0);
    const uint32_t dxgi = gb_little_endian(more.begin, gb_smaller(gb_span_length(more), 4));
    image->is_premultiplied =
        gb_span_starts_with(code, "DXT2") || gb_span_starts_with(code, "DXT4");
    for (size_t i = 0; i < GB_COUNT_OF(block_kinds); i++) {
        const block_kind *kind = &block_kinds[i];
        if ((dxgi >= kind->first_dxgi && dxgi <= kind->last_dxgi) ||
            gb_span_starts_with(code, kind->codes[0]) || gb_span_starts_with(code, kind->codes[1]))
            return read_blocks(decoder, kind, rest, image);
    }
    for (size_t i = 0; i < GB_COUNT_OF(packed_kinds); i++)
        if (dxgi >= packed_kinds[i].first_dxgi && dxgi <= packed_kinds[i].last_dxgi)
            return read_packed(decoder, packed_kinds[i], rest, image);
    for (const float_kind *kind = float_kinds; kind < float_kinds + GB_COUNT_OF(float_kinds);
         kind++)
        if (dxgi == kind->dxgi || gb_little_endian(code.begin, 4) == kind->code)
            return read_floats(decoder, kind, rest, image);
    return gb_refuse_image(decoder, "its texels are of a kind that is not read, such as BC6H");
}
