// Decoding images, told apart by their content, to a byte for each channel or to linear light. A
// header is read on its own first, so that a limit can be met before any memory is.
#ifndef GB_IO_IMAGE_IMAGE_H
#define GB_IO_IMAGE_IMAGE_H

#include "io/file/array.h"

#include <guardband/mesh.h>

typedef enum gb_image_format {
    GB_PNG,
    GB_JPEG,
    GB_BMP,
    GB_TGA,
    GB_WEBP,
    GB_TIFF,
    GB_DDS,
    GB_EXR,
    GB_RADIANCE
} gb_image_format;

typedef struct gb_image_header {
    gb_image_format format;
    uint32_t width, height;
} gb_image_header;

typedef struct gb_image {
    uint8_t *pixels; // in the decoder, until it is used again. Row 0 on top
    uint32_t width, height, channels;
    size_t pitch;
    const char *damage; // why some texels may be wrong, or NULL. Static text
    // Only between a codec and image.c: the channels are floats; the colours are times alpha.
    bool is_float, is_premultiplied;
} gb_image;

// One worker's memory, kept from image to image.
typedef struct gb_decoder {
    const gb_allocator *allocator;
    gb_chars file;     // the caller fills it
    const char *path;  // the file's, or NULL. The rarer kinds of EXR cannot be read without it
    bool holds_data;   // its floats are not light, so they become bytes without the curve of sRGB
    const char *fault; // after GB_UNDECODABLE, why. Static text
    gb_chars packed, rows, palette, pixels; // the codecs' own
} gb_decoder;

typedef enum gb_decoding { GB_DECODED, GB_UNDECODABLE, GB_DECODING_OUT_OF_MEMORY } gb_decoding;

// Whatever has none of the other signatures may be a TGA, which has no signature.
gb_image_format gb_image_format_of(gb_span start);
// False if no image that can be decoded starts so. The format is set even then.
bool gb_image_read_header(gb_span start, gb_image_header *header);
// Whether the size may stand anywhere, so that more of the file may yet show it.
bool gb_image_header_may_be_late(const gb_image_header *header);
// Whether a file of that size could hold so many texels, however well they compress.
bool gb_image_could_fit(const gb_image_header *header, uint64_t file_bytes);
// Decodes decoder->file, which must still have that header.
gb_decoding gb_image_decode(gb_decoder *decoder, const gb_image_header *header, gb_image *image);
// Likewise, to linear red, green and blue for each texel, finite and not negative, with row 0 on
// top. Bytes are taken as sRGB. The floats are in the decoder, until it is used again, and
// may take the place of its file.
gb_decoding gb_image_decode_light(gb_decoder *decoder, const gb_image_header *header,
                                  const float **light);
gb_decoding gb_image_to_texture(const gb_image *image, const gb_allocator *allocator,
                                gb_texture **texture);
void gb_decoder_release(gb_decoder *decoder);

// From 0 to 1, with the same bits everywhere.
double gb_srgb_to_linear(double stored);

// Whether its texels look like unit vectors that point mostly out of the surface.
bool gb_image_is_normal_map(const gb_image *image);
bool gb_image_is_grey(const gb_image *image);
// Whether it is all of one grey.
bool gb_image_is_blank(const gb_image *image);

#endif
