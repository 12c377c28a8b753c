#include "io/image/image.h"

#include "io/image/stb.h"

#include <stdlib.h>

gb_image_format gb_image_format_of(gb_span start) {
    if (gb_span_starts_with(start, "\x89PNG\r\n\x1a\n")) return GB_PNG;
    if (gb_span_starts_with(start, "\xff\xd8\xff")) return GB_JPEG;
    return gb_span_starts_with(start, "BM") ? GB_BMP : GB_TGA;
}

// Its second byte says whether it has a palette. Nothing else may get to stb_image under that name:
// it also takes a JPEG with padding in front, which would then go unchecked.
static bool could_be_tga(gb_span start) {
    return gb_span_length(start) > 1 && (uint8_t)start.begin[1] <= 1;
}

// stb_image refuses a huge PNG without saying how large it is, so that header is read here.
gb_decoding gb_image_read_header(const gb_allocator *allocator, gb_span start,
                                 gb_image_header *header) {
    enum { TYPE_AT = 12, WIDTH_AT = 16, HEIGHT_AT = 20 };
    *header = (gb_image_header){.format = gb_image_format_of(start)};
    if (header->format == GB_PNG && gb_span_length(start) >= HEIGHT_AT + 4 &&
        memcmp(start.begin + TYPE_AT, "IHDR", 4) == 0) {
        header->width = gb_big_endian_32(start.begin + WIDTH_AT);
        header->height = gb_big_endian_32(start.begin + HEIGHT_AT);
    } else if (header->format == GB_JPEG) {
        if (!gb_jpeg_read_size(start, header)) return GB_UNDECODABLE;
    } else if (header->format == GB_BMP || could_be_tga(start)) {
        const gb_decoding result = gb_stb_read_size(allocator, start, header);
        if (result != GB_DECODED) return result;
    }
    return header->width && header->height ? GB_DECODED : GB_UNDECODABLE;
}

bool gb_image_could_fit(const gb_image_header *header, uint64_t file_bytes) {
    // Deflate gains at most 1032 to 1, on one bit a texel. JPEG spends a bit on each block of 64.
    static const uint32_t texels_a_byte[] = {
        [GB_PNG] = 8 * 1032, [GB_JPEG] = 8 * 64, [GB_BMP] = 8, [GB_TGA] = 64};
    return (uint64_t)header->width * header->height / texels_a_byte[header->format] <= file_bytes;
}

static gb_decoding decode_quickly(gb_decoder *decoder, gb_image_format format, gb_image *image) {
    (void)decoder, (void)format, (void)image;
#ifdef GB_HAVE_LIBDEFLATE
    if (format == GB_PNG) return gb_png_decode(decoder, image);
#endif
#ifdef GB_HAVE_LIBJPEG
    if (format == GB_JPEG) return gb_jpeg_decode(decoder, image);
#endif
    return GB_UNDECODABLE;
}

// Some programs pad a TGA's texels to 32 bits with zeros.
static void repair_empty_alpha(const gb_image *image) {
    const size_t bytes = image->pitch * image->height;
    for (size_t at = 3; at < bytes; at += 4)
        if (image->pixels[at]) return;
    for (size_t at = 3; at < bytes; at += 4) image->pixels[at] = UINT8_MAX;
}

gb_decoding gb_image_decode(gb_decoder *decoder, const gb_image_header *header, gb_image *image) {
    gb_image_header now;
    gb_decoding result =
        gb_image_read_header(decoder->allocator, gb_span_of_chars(&decoder->file), &now);
    if (result != GB_DECODED) return result;
    if (now.width != header->width || now.height != header->height) return GB_UNDECODABLE;
    if (now.format == GB_JPEG && !gb_jpeg_is_sound(gb_span_of_chars(&decoder->file)))
        return GB_UNDECODABLE;
    *image = (gb_image){.width = now.width, .height = now.height};
    result = decode_quickly(decoder, now.format, image);
    if (result == GB_UNDECODABLE) result = gb_stb_decode(decoder, image);
    if (result == GB_DECODED && now.format == GB_TGA && image->channels == 4)
        repair_empty_alpha(image);
    return result;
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
