// Pictures go through a private copy of stb_image_write. Its PNGs take one fixed filter, where it
// would try all five on each row, and libdeflate's compression where that is found.
#include "io/save/encoders.h"

#include "base/memory.h"
#include "os/os.h"

#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <setjmp.h>
#include <string.h>

enum { PNG_FILTER_UP = 2, QUICKEST_STB_LEVEL = 5, JPEG_QUALITY = 92 };
_Static_assert((4LL * GB_MAX_IMAGE_SIDE + 1) * GB_MAX_IMAGE_SIDE < INT_MAX, "stb counts in ints");

// ---- stb's memory. Its hooks take no context, and its own compressor cannot survive a failure,
// so its blocks are kept in a ring for each thread, and a failure jumps out of it.

typedef struct block {
    struct block *previous, *next;
} block;

typedef struct encoding {
    const gb_allocator *allocator;
    block ring;
    jmp_buf out_of_memory;
} encoding;

static _Thread_local encoding *current;

static void *resize_block(void *bytes, size_t size) {
    block *old = bytes ? (block *)bytes - 1 : NULL;
    block *resized = gb_reallocate(current->allocator, old, sizeof(block) + size, 1);
    if (!resized) longjmp(current->out_of_memory, 1);
    if (!old) *resized = (block){&current->ring, current->ring.next};
    resized->previous->next = resized->next->previous = resized;
    return resized + 1;
}

static void release_block(void *bytes) {
    assert(bytes);
    block *old = (block *)bytes - 1;
    old->previous->next = old->next;
    old->next->previous = old->previous;
    gb_release(current->allocator, old);
}

#ifdef GB_HAVE_LIBDEFLATE
#include <libdeflate.h>

// Level 1 is the quicker on detail, and level 2 on a plain background, which filters to zeros.
static int quickest_level(const unsigned char *bytes, int length) {
    enum { STEP = 4099, RUN = 16 };
    int plain = 0;
    for (int i = 0; i + RUN <= length; i += STEP) plain += !memcmp(bytes + i, (char[RUN]){0}, RUN);
    return plain > length / STEP * 2 / 3 ? 2 : 1;
}

static unsigned char *compress(const unsigned char *bytes, int length, int *result) {
    const size_t room = libdeflate_zlib_compress_bound(NULL, (size_t)length);
    unsigned char *compressed = resize_block(NULL, room);
    struct libdeflate_compressor *compressor =
        libdeflate_alloc_compressor(quickest_level(bytes, length));
    if (!compressor) longjmp(current->out_of_memory, 1);
    *result = (int)libdeflate_zlib_compress(compressor, bytes, (size_t)length, compressed, room);
    libdeflate_free_compressor(compressor);
    return compressed;
}

#define STBIW_ZLIB_COMPRESS(bytes, length, result, level)                                          \
    ((void)(level), compress(bytes, length, result))
#define STBIW_CRC32(bytes, length) libdeflate_crc32(0, bytes, (size_t)(length))
#endif

#define STBIW_MALLOC(size) resize_block(NULL, (size_t)(size))
#define STBIW_REALLOC(bytes, size) resize_block(bytes, (size_t)(size))
#define STBIW_FREE(bytes) release_block(bytes)
#define STBIW_ASSERT(condition) assert(condition)
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

// stb keeps its settings in variables. Ours are written once, before any is read.
static void configure_stb(void) {
    stbi_write_force_png_filter = PNG_FILTER_UP;
    stbi_write_png_compression_level = QUICKEST_STB_LEVEL;
}

// ---- The formats

static void write_bytes(void *file, void *bytes, int length) {
    gb_whole_file_write(file, bytes, (size_t)length);
}

// stb writes 8 bits alone. But 16-bit grey is filtered and compressed just as 8-bit grey with alpha
// is, so only the header needs mending.
static void encode_png16(gb_whole_file *file, const gb_raster *raster) {
    enum { IHDR_DATA = 16, IHDR_BYTES = 13, BIT_DEPTH = IHDR_DATA + 8, COLOR_TYPE = IHDR_DATA + 9 };
    const uint16_t *values = raster->pixels;
    const size_t count = (size_t)raster->width * raster->height;
    uint8_t *big_endian = resize_block(NULL, 2 * count);
    for (size_t i = 0; i < count; i++) {
        big_endian[2 * i] = (uint8_t)(values[i] >> 8);
        big_endian[2 * i + 1] = (uint8_t)values[i];
    }
    int length = 0;
    uint8_t *png =
        stbi_write_png_to_mem(big_endian, 0, (int)raster->width, (int)raster->height, 2, &length);
    if (!png) longjmp(current->out_of_memory, 1);
    png[BIT_DEPTH] = 16;
    png[COLOR_TYPE] = 0;
    stbiw__wpcrc(&(uint8_t *){png + IHDR_DATA + IHDR_BYTES}, IHDR_BYTES);
    write_bytes(file, png, length);
}

static void encode(gb_whole_file *file, const gb_raster *raster, gb_file_format format) {
    const int width = (int)raster->width, height = (int)raster->height;
    const int channels = (int)raster->layout.channels;
    const void *pixels = raster->pixels;
    if (raster->layout.channel_bytes == 2)
        encode_png16(file, raster);
    else if (format == GB_FORMAT_PNG)
        stbi_write_png_to_func(write_bytes, file, width, height, channels, pixels, 0);
    else if (format == GB_FORMAT_JPEG)
        stbi_write_jpg_to_func(write_bytes, file, width, height, channels, pixels, JPEG_QUALITY);
    else if (format == GB_FORMAT_BMP)
        stbi_write_bmp_to_func(write_bytes, file, width, height, channels, pixels);
    else
        stbi_write_tga_to_func(write_bytes, file, width, height, channels, pixels);
}

static bool try_to_encode(gb_whole_file *file, const gb_raster *raster, gb_file_format format) {
    if (setjmp(current->out_of_memory)) return false;
    encode(file, raster, format);
    return true;
}

void gb_encode_picture(gb_whole_file *file, const gb_raster *raster, gb_file_format format,
                       const gb_allocator *allocator) {
    assert(!current && format != GB_FORMAT_BY_NAME && format != GB_FORMAT_NPY);
    assert(raster->layout.channel_bytes == 1 ||
           (format == GB_FORMAT_PNG && raster->layout.channels == 1));
    static gb_once configured = GB_ONCE_INIT;
    gb_run_once(&configured, configure_stb);
    encoding state = {.allocator = allocator, .ring = {&state.ring, &state.ring}};
    current = &state;
    if (!try_to_encode(file, raster, format)) file->cause = ENOMEM;
    while (state.ring.next != &state.ring) release_block(state.ring.next + 1);
    current = NULL;
}
