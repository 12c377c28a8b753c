// WebP, lossy or lossless, through libwebp. The size is read here, so that a build without the
// library can still tell what it lacks.
#include "io/image/codecs.h"

bool gb_webp_read_size(gb_span start, gb_image_header *header) {
    enum { KIND_AT = 12, DATA_AT = 20, SIZE_END = 30, SIDE_BITS = 14, SIDE = (1 << SIDE_BITS) - 1 };
    if (gb_span_length(start) < SIZE_END) return false;
    const gb_span kind = gb_bytes_from(start, KIND_AT);
    const char *data = start.begin + DATA_AT;
    if (gb_span_starts_with(kind, "VP8X")) {
        header->width = gb_little_endian(data + 4, 3) + 1;
        header->height = gb_little_endian(data + 7, 3) + 1;
    } else if (gb_span_starts_with(kind, "VP8L")) {
        header->width = (gb_little_endian(data + 1, 4) & SIDE) + 1;
        header->height = (gb_little_endian(data + 1, 4) >> SIDE_BITS & SIDE) + 1;
    } else if (gb_span_starts_with(kind, "VP8 ")) {
        header->width = gb_little_endian(data + 6, 2) & SIDE;
        header->height = gb_little_endian(data + 8, 2) & SIDE;
    }
    return true;
}

#define MISSING "WebP needs the library libwebp, which is missing"

#ifdef GB_LIBWEBP
#include "os/library.h"

#include <webp/decode.h>

#define FUNCTIONS(X) X(WebPInitDecoderConfigInternal) X(WebPGetFeaturesInternal) X(WebPDecode)

typedef struct functions {
    FUNCTIONS(GB_POINTER_TO)
} functions;

static bool load_functions(functions *call) { return GB_LOAD_LISTED(GB_LIBWEBP, FUNCTIONS); }

gb_decoding gb_webp_decode(gb_decoder *decoder, gb_image *image) {
    functions webp;
    WebPDecoderConfig config;
    if (!load_functions(&webp) ||
        !webp.WebPInitDecoderConfigInternal(&config, WEBP_DECODER_ABI_VERSION))
        return gb_refuse_image(decoder, MISSING);
    const uint8_t *bytes = (const uint8_t *)decoder->file.items;
    if (webp.WebPGetFeaturesInternal(bytes, decoder->file.count, &config.input,
                                     WEBP_DECODER_ABI_VERSION) != VP8_STATUS_OK ||
        config.input.width != (int)image->width || config.input.height != (int)image->height)
        return GB_UNDECODABLE;
    if (config.input.has_animation) return gb_refuse_image(decoder, "it is an animation");
    if (!gb_image_allocate(decoder, image, config.input.has_alpha ? 4 : 3))
        return GB_DECODING_OUT_OF_MEMORY;
    config.output.colorspace = config.input.has_alpha ? MODE_RGBA : MODE_RGB;
    config.output.is_external_memory = true;
    config.output.u.RGBA = (WebPRGBABuffer){
        .rgba = image->pixels, .stride = (int)image->pitch, .size = image->pitch * image->height};
    const VP8StatusCode status = webp.WebPDecode(bytes, decoder->file.count, &config);
    if (status == VP8_STATUS_OUT_OF_MEMORY) return GB_DECODING_OUT_OF_MEMORY;
    return status == VP8_STATUS_OK ? GB_DECODED : GB_UNDECODABLE;
}
#else
gb_decoding gb_webp_decode(gb_decoder *decoder, gb_image *image) {
    (void)image;
    return gb_refuse_image(decoder, MISSING);
}
#endif
