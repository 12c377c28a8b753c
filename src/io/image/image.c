#include "io/image/image.h"

#include "io/image/codecs.h"

#include <stdlib.h>

// The byte order, and then 42, or 43 for BigTIFF.
static bool is_tiff(gb_span start) {
    if (gb_span_length(start) < 4) return false;
    const uint32_t version = gb_span_starts_with(start, "II") ? gb_little_endian(start.begin + 2, 2)
                             : gb_span_starts_with(start, "MM") ? gb_big_endian(start.begin + 2, 2)
                                                                : 0;
    return version == 42 || version == 43;
}

gb_image_format gb_image_format_of(gb_span start) {
    if (gb_span_starts_with(start, "\x89PNG\r\n\x1a\n")) return GB_PNG;
    if (gb_span_starts_with(start, "\xff\xd8\xff")) return GB_JPEG;
    if (gb_span_starts_with(start, "RIFF") && gb_span_starts_with(gb_bytes_from(start, 8), "WEBP"))
        return GB_WEBP;
    if (is_tiff(start)) return GB_TIFF;
    if (gb_span_starts_with(start, "DDS ")) return GB_DDS;
    if (gb_span_starts_with(start, "v/1\1")) return GB_EXR;
    if (gb_span_starts_with(start, "#?")) return GB_RADIANCE;
    return gb_span_starts_with(start, "BM") ? GB_BMP : GB_TGA;
}

typedef struct codec {
    bool (*read_size)(gb_span start, gb_image_header *header);
    gb_decoding (*decode)(gb_decoder *decoder, gb_image *image);
    uint32_t most_texels_a_byte;
} codec;

// Deflate gains at most 1032 to 1, on one bit a texel. JPEG spends a bit on each block of 64. Two
// bytes are a run of up to 255 texels in a BMP, and of 128 in a TGA. A DDS spends
// half a byte on a texel, but may be cut short. The others can hold one colour in next to nothing.
static const codec codecs[] = {
    [GB_PNG] = {gb_png_read_size, gb_png_decode, 8 * 1032},
    [GB_JPEG] = {gb_jpeg_read_size, gb_jpeg_decode, 8 * 64},
    [GB_BMP] = {gb_bmp_read_size, gb_bmp_decode, 128},
    [GB_TGA] = {gb_tga_read_size, gb_tga_decode, 64},
    [GB_WEBP] = {gb_webp_read_size, gb_webp_decode, UINT32_MAX},
    [GB_TIFF] = {gb_tiff_read_size, gb_tiff_decode, 1 << 16},
    [GB_DDS] = {gb_dds_read_size, gb_dds_decode, 64},
    [GB_EXR] = {gb_exr_read_size, gb_exr_decode, 1 << 16},
    [GB_RADIANCE] = {gb_radiance_read_size, gb_radiance_decode, 1 << 12}};

bool gb_image_read_header(gb_span start, gb_image_header *header) {
    *header = (gb_image_header){.format = gb_image_format_of(start)};
    return codecs[header->format].read_size(start, header) && header->width && header->height;
}

bool gb_image_header_may_be_late(const gb_image_header *header) {
    return header->format == GB_JPEG || header->format == GB_TIFF || header->format == GB_EXR ||
           header->format == GB_RADIANCE;
}

bool gb_image_could_fit(const gb_image_header *header, uint64_t file_bytes) {
    const uint64_t texels = (uint64_t)header->width * header->height;
    return texels / codecs[header->format].most_texels_a_byte <= file_bytes;
}

static gb_decoding run_codec(gb_decoder *decoder, const gb_image_header *header, gb_image *image) {
    assert(header->width <= GB_MAX_TEXTURE_SIDE && header->height <= GB_MAX_TEXTURE_SIDE);
    decoder->fault = "it is damaged, or of a rare kind";
    gb_image_header now;
    if (!gb_image_read_header(gb_span_of_chars(&decoder->file), &now) ||
        now.width != header->width || now.height != header->height)
        return GB_UNDECODABLE;
    *image = (gb_image){.width = now.width, .height = now.height};
    return codecs[now.format].decode(decoder, image);
}

gb_decoding gb_image_decode(gb_decoder *decoder, const gb_image_header *header, gb_image *image) {
    const gb_decoding result = run_codec(decoder, header, image);
    if (result != GB_DECODED) return result;
    if (image->is_float) gb_image_to_bytes(image, !decoder->holds_data);
    if (image->is_premultiplied) gb_image_divide_by_alpha(image);
    return GB_DECODED;
}

gb_decoding gb_image_decode_light(gb_decoder *decoder, const gb_image_header *header,
                                  const float **light) {
    gb_image image;
    const gb_decoding result = run_codec(decoder, header, &image);
    if (result != GB_DECODED) return result;
    *light = gb_image_to_light(decoder, &image);
    return *light ? GB_DECODED : GB_DECODING_OUT_OF_MEMORY;
}

gb_decoding gb_image_to_texture(const gb_image *image, const gb_allocator *allocator,
                                gb_texture **texture) {
    gb_texture_desc desc;
    gb_texture_desc_defaults(&desc, sizeof desc);
    desc.pixels = image->pixels;
    desc.width = image->width;
    desc.height = image->height;
    desc.channels = image->channels;
    desc.pitch = image->pitch;
    desc.allocator = allocator;
    const gb_status status = gb_texture_create(&desc, texture, NULL);
    return status == GB_OK             ? GB_DECODED
           : status == GB_ERROR_MEMORY ? GB_DECODING_OUT_OF_MEMORY
                                       : GB_UNDECODABLE;
}

void gb_decoder_release(gb_decoder *decoder) {
    gb_array_release(decoder->allocator, &decoder->file);
    gb_array_release(decoder->allocator, &decoder->packed);
    gb_array_release(decoder->allocator, &decoder->rows);
    gb_array_release(decoder->allocator, &decoder->palette);
    gb_array_release(decoder->allocator, &decoder->pixels);
}

// ---- What a picture holds, judged from a grid of samples

enum { GRID = 32, SAMPLES = GRID * GRID };

static const uint8_t *sample(const gb_image *image, size_t index) {
    const size_t x = (2 * (index % GRID) + 1) * image->width / (2 * GRID);
    const size_t y = (2 * (index / GRID) + 1) * image->height / (2 * GRID);
    return image->pixels + y * image->pitch + x * image->channels;
}

static bool is_grey(const uint8_t *texel) {
    enum { NOISE = 12 };
    return abs(texel[0] - texel[1]) <= NOISE && abs(texel[1] - texel[2]) <= NOISE;
}

bool gb_image_is_grey(const gb_image *image) {
    for (size_t i = 0; i < SAMPLES && image->channels >= 3; i++)
        if (!is_grey(sample(image, i))) return false;
    return true;
}

bool gb_image_is_blank(const gb_image *image) {
    for (size_t i = 1; i < SAMPLES; i++)
        if (memcmp(sample(image, i), sample(image, 0), image->channels) != 0) return false;
    return gb_image_is_grey(image);
}

// Grey texels do not vote: they are heights, or the unused part of an atlas.
bool gb_image_is_normal_map(const gb_image *image) {
    enum { SHORTEST = 190, LONGEST = 330 }; // a unit vector is 255 long
    uint32_t coloured = 0, normals = 0;
    for (size_t i = 0; i < SAMPLES && image->channels >= 3; i++) {
        const uint8_t *texel = sample(image, i);
        if (is_grey(texel)) continue;
        const int x = 2 * texel[0] - 255, y = 2 * texel[1] - 255, z = 2 * texel[2] - 255;
        const int square = x * x + y * y + z * z;
        coloured++;
        normals += z > 0 && square > SHORTEST * SHORTEST && square < LONGEST * LONGEST;
    }
    return coloured > SAMPLES / 16 && normals > coloured * 3 / 4;
}
