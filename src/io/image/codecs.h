// What image.c asks of each format, and what the formats share.
#ifndef GB_IO_IMAGE_CODECS_H
#define GB_IO_IMAGE_CODECS_H

#include "io/file/bytes.h"
#include "io/image/image.h"

// ---- The formats. A size is read from the first bytes of a file, and is false for a kind that
// cannot be decoded. Decoding reads decoder->file into an image that has that size already.

bool gb_png_read_size(gb_span start, gb_image_header *header);
bool gb_jpeg_read_size(gb_span start, gb_image_header *header);
bool gb_bmp_read_size(gb_span start, gb_image_header *header);
bool gb_tga_read_size(gb_span start, gb_image_header *header);
bool gb_webp_read_size(gb_span start, gb_image_header *header);
bool gb_tiff_read_size(gb_span start, gb_image_header *header);
bool gb_dds_read_size(gb_span start, gb_image_header *header);
bool gb_exr_read_size(gb_span start, gb_image_header *header);
bool gb_radiance_read_size(gb_span start, gb_image_header *header);

gb_decoding gb_png_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_jpeg_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_bmp_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_tga_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_webp_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_tiff_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_dds_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_exr_decode(gb_decoder *decoder, gb_image *image);
gb_decoding gb_radiance_decode(gb_decoder *decoder, gb_image *image);

static inline gb_decoding gb_refuse_image(gb_decoder *decoder, const char *fault) {
    decoder->fault = fault;
    return GB_UNDECODABLE;
}

// For jpeg.c, which has checked the file's segments.
gb_decoding gb_jpeg_decode_with_turbo(gb_decoder *decoder, gb_image *image);
gb_decoding gb_jpeg_decode_with_stb(gb_decoder *decoder, size_t end_of_scans, gb_image *image);

// For dds.c.
enum { GB_BLOCK_TEXELS = 16 };
typedef uint8_t gb_texel_block[GB_BLOCK_TEXELS][4];
void gb_decode_bc7(const uint8_t *block, gb_texel_block texels);

// ---- floats.c

float gb_half_to_float(uint16_t half);
// In place. Floats are held to 0 to 1.
void gb_image_to_bytes(gb_image *image, bool as_srgb);
// As gb_image_decode_light gives it, or NULL where memory runs out. It uses the image up.
const float *gb_image_to_light(gb_decoder *decoder, const gb_image *image);

// ---- texels.c

// For gb_image.damage.
#define GB_CUT_SHORT "it is cut short"
#define GB_CORRUPT "its compressed data is corrupt"

enum { GB_ALPHA = 3, GB_PALETTE_ENTRY_BYTES = 4 };

// The bits of a packed texel that hold one channel, and the byte that each value of them means.
typedef struct gb_bit_field {
    uint32_t shift, mask;
    uint8_t levels[256];
} gb_bit_field;

// How a file stores a texel: as a little-endian number that indexes a palette or is cut into
// fields. Where several share a byte, the first is in its high bits.
typedef struct gb_packing {
    uint32_t bits, channels;
    const uint8_t *palette; // an entry for every value, or NULL
    gb_bit_field fields[4];
} gb_packing;

gb_bit_field gb_bit_field_of(uint32_t mask);
// Unpacks `count` texels. If `from` holds fewer, it is false and the rest are zeros.
bool gb_unpack_texels(const gb_packing *packing, gb_span from, uint8_t *to, size_t count);

// Gives the image its rows, with no gap between them. False where memory runs out.
bool gb_image_allocate(gb_decoder *decoder, gb_image *image, uint32_t channels);

// These do nothing to an image that lacks any of red, green, blue and alpha.
bool gb_image_is_all_clear(const gb_image *image);
void gb_image_make_opaque(const gb_image *image);
void gb_image_divide_by_alpha(const gb_image *image);

static inline uint8_t *gb_image_row(const gb_image *image, size_t y) {
    assert(y < image->height);
    return image->pixels + y * image->pitch;
}

static inline float *gb_image_floats(const gb_image *image, size_t y) {
    return (float *)(void *)gb_image_row(image, y);
}

#endif
