// TIFF through libtiff. Grey and RGB samples are taken as they are stored, which keeps floats and
// the colours under a clear alpha. Every other kind goes through libtiff's own conversion to RGBA.
// Only the size is read here, from the first directory, which may lie anywhere in the file.
#include "io/image/codecs.h"

static uint64_t number_at(gb_span file, uint64_t offset, size_t count) {
    const gb_span at = gb_bytes_from(file, offset);
    if (gb_span_length(at) < count) return 0;
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value << 8 | (uint8_t)at.begin[*file.begin == 'M' ? i : count - 1 - i];
    return value;
}

bool gb_tiff_read_size(gb_span start, gb_image_header *header) {
    enum { BIG_TIFF = 43, WIDTH = 256, HEIGHT = 257, SHORT = 3, LONG = 4 };
    const size_t word = number_at(start, 2, 2) == BIG_TIFF ? 8 : 4, count_bytes = word == 8 ? 8 : 2;
    const size_t entry_bytes = 4 + 2 * word;
    uint64_t at = number_at(start, word, word);
    uint64_t entries = number_at(start, at, count_bytes);
    for (at += count_bytes; entries-- && at < gb_span_length(start); at += entry_bytes) {
        const uint64_t tag = number_at(start, at, 2), type = number_at(start, at + 2, 2);
        const uint64_t value = number_at(start, at + 4 + word,
                                         type == SHORT  ? 2
                                         : type == LONG ? 4
                                                        : 8);
        if (tag == WIDTH) header->width = (uint32_t)value;
        if (tag == HEIGHT) header->height = (uint32_t)value;
    }
    return true;
}

#define MISSING "TIFF needs the library libtiff, 4.5 or later, which is missing"

#ifdef GB_LIBTIFF
#include "os/library.h"

#include <stdio.h>
#include <tiffio.h>

// clang-format off
#define FUNCTIONS(X) \
    X(TIFFOpenOptionsAlloc) X(TIFFOpenOptionsFree) X(TIFFOpenOptionsSetMaxSingleMemAlloc) \
    X(TIFFOpenOptionsSetErrorHandlerExtR) X(TIFFOpenOptionsSetWarningHandlerExtR) \
    X(TIFFClientOpenExt) X(TIFFClose) X(TIFFGetFieldDefaulted) X(TIFFIsTiled) \
    X(TIFFReadEncodedStrip) X(TIFFReadEncodedTile) X(TIFFReadRGBAImageOriented)
// clang-format on

typedef struct functions {
    FUNCTIONS(GB_POINTER_TO)
} functions;

static bool load_functions(functions *call) { return GB_LOAD_LISTED(GB_LIBTIFF, FUNCTIONS); }

typedef struct reader {
    functions call;
    gb_decoder *decoder;
    uint64_t offset;
    TIFF *file;
} reader;

// ---- The file, in memory

static tmsize_t on_read(thandle_t handle, void *to, tmsize_t count) {
    reader *self = handle;
    gb_span rest = gb_bytes_from(gb_span_of_chars(&self->decoder->file), self->offset);
    const gb_span taken = gb_take_bytes(&rest, (size_t)count);
    memcpy(to, taken.begin, gb_span_length(taken));
    self->offset += gb_span_length(taken);
    return (tmsize_t)gb_span_length(taken);
}

static toff_t on_size(thandle_t handle) { return ((reader *)handle)->decoder->file.count; }

static toff_t on_seek(thandle_t handle, toff_t offset, int from) {
    reader *self = handle;
    const uint64_t base = from == SEEK_CUR ? self->offset : from == SEEK_END ? on_size(handle) : 0;
    return self->offset = base + offset;
}

static int on_close(thandle_t handle) {
    (void)handle;
    return 0;
}

// Keeps the library from printing.
static int on_message(TIFF *file, void *user, const char *module, const char *format,
                      va_list arguments) {
    (void)file, (void)user, (void)module, (void)format, (void)arguments;
    return true;
}

// No honest block is larger than the image in its widest samples, plus a tile's overhang.
static uint64_t largest_block(const gb_image *image) {
    enum { OVERHANG = 1024, WIDEST_TEXEL = 32 };
    return ((uint64_t)image->width + OVERHANG) * (image->height + OVERHANG) * WIDEST_TEXEL;
}

static bool open_file(reader *self, const gb_image *image) {
    TIFFOpenOptions *options = self->call.TIFFOpenOptionsAlloc();
    if (!options) return false;
    self->call.TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, NULL);
    self->call.TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, NULL);
    self->call.TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)largest_block(image));
    // Opened for reading, it never writes.
    self->file = self->call.TIFFClientOpenExt("", "rm", self, on_read, on_read, on_seek, on_close,
                                              on_size, NULL, NULL, options);
    self->call.TIFFOpenOptionsFree(options);
    return self->file != NULL;
}

static uint16_t short_field(const reader *self, uint32_t tag) {
    uint16_t value = 0;
    (void)self->call.TIFFGetFieldDefaulted(self->file, tag, &value);
    return value;
}

static uint32_t long_field(const reader *self, uint32_t tag) {
    uint32_t value = 0;
    (void)self->call.TIFFGetFieldDefaulted(self->file, tag, &value);
    return value;
}

// ---- Samples as they are stored. A strip is a tile as wide as the image.

typedef struct layout {
    uint32_t width, height;   // of a block
    uint32_t samples, planes; // of a texel within one block; and the blocks that share a texel
    uint32_t sample_bytes;
    uint32_t channels; // the samples that are used
    bool is_tiled, is_float;
} layout;

// False if the samples need libtiff's conversion.
static bool read_layout(const reader *self, const gb_image *image, layout *blocks) {
    const uint32_t model = short_field(self, TIFFTAG_PHOTOMETRIC);
    const uint32_t bits = short_field(self, TIFFTAG_BITSPERSAMPLE);
    const uint32_t samples = short_field(self, TIFFTAG_SAMPLESPERPIXEL);
    const uint32_t colors = model == PHOTOMETRIC_RGB ? 3 : 1;
    const bool is_planar = short_field(self, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    *blocks = (layout){.samples = is_planar ? 1 : samples,
                       .sample_bytes = bits / 8,
                       .channels = colors + (samples > colors),
                       .is_tiled = self->call.TIFFIsTiled(self->file),
                       .is_float = short_field(self, TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_IEEEFP};
    blocks->planes = is_planar ? blocks->channels : 1;
    blocks->width = blocks->is_tiled ? long_field(self, TIFFTAG_TILEWIDTH) : image->width;
    blocks->height = blocks->is_tiled ? long_field(self, TIFFTAG_TILELENGTH)
                                      : (uint32_t)gb_smaller(long_field(self, TIFFTAG_ROWSPERSTRIP),
                                                             image->height);
    const uint64_t texels = (uint64_t)blocks->width * blocks->height;
    return (model == PHOTOMETRIC_RGB || model == PHOTOMETRIC_MINISBLACK) && samples >= colors &&
           (bits == 16 || bits == (blocks->is_float ? 32 : 8)) && texels &&
           texels <= largest_block(image) / blocks->samples / blocks->sample_bytes &&
           short_field(self, TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT;
}

// The library has put the sample in this CPU's byte order.
static void copy_sample(const layout *blocks, const char *from, uint8_t *row, size_t index) {
    uint16_t narrow = 0;
    float wide = 0;
    if (blocks->sample_bytes == 2) memcpy(&narrow, from, sizeof narrow);
    if (!blocks->is_float) {
        row[index] = blocks->sample_bytes == 1 ? (uint8_t)*from : (uint8_t)((narrow + 128) / 257);
        return;
    }
    if (blocks->sample_bytes == 2)
        wide = gb_half_to_float(narrow);
    else
        memcpy(&wide, from, sizeof wide);
    memcpy(row + index * sizeof wide, &wide, sizeof wide);
}

static void copy_block(const layout *blocks, const char *block, uint32_t plane, uint32_t left,
                       uint32_t top, const gb_image *image) {
    const size_t width = gb_smaller(blocks->width, image->width - left);
    const size_t height = gb_smaller(blocks->height, image->height - top);
    const size_t used = gb_smaller(blocks->samples, blocks->channels);
    for (size_t y = 0; y < height; y++) {
        uint8_t *row = gb_image_row(image, top + y);
        for (size_t x = 0; x < width; x++)
            for (size_t k = 0; k < used; k++) {
                const size_t sample = (y * blocks->width + x) * blocks->samples + k;
                copy_sample(blocks, block + sample * blocks->sample_bytes, row,
                            (left + x) * image->channels + plane + k);
            }
    }
}

static gb_decoding read_samples(const reader *self, const layout *blocks, gb_image *image) {
    gb_chars *block = &self->decoder->rows;
    const size_t row_bytes = (size_t)blocks->width * blocks->samples * blocks->sample_bytes;
    image->is_float = blocks->is_float;
    if (!gb_image_allocate(self->decoder, image, blocks->channels) ||
        !gb_array_reserve(self->decoder->allocator, block, row_bytes * blocks->height))
        return GB_DECODING_OUT_OF_MEMORY;
    uint32_t number = 0;
    for (uint32_t plane = 0; plane < blocks->planes; plane++)
        for (uint32_t top = 0; top < image->height; top += blocks->height)
            for (uint32_t left = 0; left < image->width; left += blocks->width) {
                const size_t bytes = row_bytes * gb_smaller(blocks->height, image->height - top);
                if ((blocks->is_tiled ? self->call.TIFFReadEncodedTile
                                      : self->call.TIFFReadEncodedStrip)(
                        self->file, number++, block->items, (tmsize_t)bytes) != (tmsize_t)bytes)
                    return GB_UNDECODABLE;
                copy_block(blocks, block->items, plane, left, top, image);
            }
    uint16_t extras = 0, *meanings = NULL;
    (void)self->call.TIFFGetFieldDefaulted(self->file, TIFFTAG_EXTRASAMPLES, &extras, &meanings);
    image->is_premultiplied = extras && meanings[0] == EXTRASAMPLE_ASSOCALPHA;
    return GB_DECODED;
}

// ---- Palettes, inks, YCbCr, narrow samples and turned images

static gb_decoding read_converted(const reader *self, gb_image *image) {
    if (!gb_image_allocate(self->decoder, image, 4)) return GB_DECODING_OUT_OF_MEMORY;
    uint32_t *texels = (uint32_t *)(void *)image->pixels;
    if (!self->call.TIFFReadRGBAImageOriented(self->file, image->width, image->height, texels,
                                              ORIENTATION_TOPLEFT, true))
        return GB_UNDECODABLE;
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) {
        const uint32_t texel = texels[i];
        for (size_t k = 0; k < 4; k++) image->pixels[4 * i + k] = (uint8_t)(texel >> 8 * k);
    }
    image->is_premultiplied = true;
    return GB_DECODED;
}

gb_decoding gb_tiff_decode(gb_decoder *decoder, gb_image *image) {
    reader self = {.decoder = decoder};
    if (!load_functions(&self.call)) return gb_refuse_image(decoder, MISSING);
    if (!open_file(&self, image)) return GB_UNDECODABLE;
    layout blocks;
    gb_decoding result = GB_UNDECODABLE;
    if (long_field(&self, TIFFTAG_IMAGEWIDTH) == image->width &&
        long_field(&self, TIFFTAG_IMAGELENGTH) == image->height)
        result = read_layout(&self, image, &blocks) ? read_samples(&self, &blocks, image)
                                                    : read_converted(&self, image);
    self.call.TIFFClose(self.file);
    return result;
}
#else
gb_decoding gb_tiff_decode(gb_decoder *decoder, gb_image *image) {
    (void)image;
    return gb_refuse_image(decoder, MISSING);
}
#endif
