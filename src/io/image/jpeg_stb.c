// JPEG through stb_image, for builds without libjpeg-turbo and files that it refuses.
//
// stb_image's allocation hooks take no context, so the call in progress is kept per thread. When
// memory runs out, the call is abandoned and its blocks are released from here: not every version
// of stb_image checks every allocation.
#include "io/image/codecs.h"

#include <setjmp.h>

enum { MOST_BLOCKS = 32 }; // a progressive JPEG of four components holds 14

// The file, as stb_image gets it. That library goes on in silence where a scan's data runs out, so
// a few zeros are put after the last scan, more than it reads ahead. It asks whether the file has
// ended before each spare byte that it skips, and never while it decodes. So if it reads past the
// zeros without asking, the scan has a hole.
typedef struct feed {
    gb_span parts[3]; // up to the end of the scans, the zeros, and the rest
    bool was_asked, has_read_zeros, has_hole;
} feed;

typedef struct call {
    feed input;
    const gb_allocator *allocator;
    size_t largest_block;
    void *blocks[MOST_BLOCKS];
    jmp_buf abandon;
} call;

static _Thread_local call *current;

static void **slot_of(const void *block) {
    for (size_t i = 0; i < MOST_BLOCKS; i++)
        if (current->blocks[i] == block) return &current->blocks[i];
    longjmp(current->abandon, GB_UNDECODABLE);
}

// New blocks are zeroed, since a damaged file leaves some of them unwritten.
static void *reallocate(void *block, size_t bytes) {
    void **slot = slot_of(block);
    if (bytes > current->largest_block) longjmp(current->abandon, GB_UNDECODABLE);
    void *moved = block ? gb_reallocate(current->allocator, block, bytes, 1)
                        : gb_allocate_zeroed(current->allocator, bytes, 1);
    if (!moved) longjmp(current->abandon, GB_DECODING_OUT_OF_MEMORY);
    return *slot = moved;
}

static void release(void *block) {
    if (block) *slot_of(block) = NULL;
    gb_release(current->allocator, block);
}

#define STBI_MALLOC(bytes) reallocate(NULL, bytes)
#define STBI_REALLOC(block, bytes) reallocate(block, bytes)
#define STBI_FREE(block) release(block)
#define STBI_ASSERT(condition) ((condition) ? (void)0 : longjmp(current->abandon, GB_UNDECODABLE))
#define STBI_ONLY_JPEG
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_NO_FAILURE_STRINGS
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
// gcc reports these two even in a system header.
#pragma GCC diagnostic ignored "-Wunused-function"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <stb_image.h>

static int give_bytes(void *user, char *to, int most) {
    feed *self = user;
    size_t part = 0;
    while (part < 2 && gb_span_is_empty(self->parts[part])) part++;
    if (part == 2 && self->has_read_zeros) self->has_hole = !self->was_asked;
    self->has_read_zeros = part == 1;
    self->was_asked = false;
    const gb_span bytes = gb_take_bytes(&self->parts[part], (size_t)most);
    memcpy(to, bytes.begin, gb_span_length(bytes));
    return (int)gb_span_length(bytes);
}

static void skip_bytes(void *user, int count) {
    feed *self = user;
    size_t left = (size_t)count;
    for (size_t part = 0; part < GB_COUNT_OF(self->parts); part++)
        left -= gb_span_length(gb_take_bytes(&self->parts[part], left));
}

static int has_ended(void *user) {
    feed *self = user;
    self->was_asked = true;
    return gb_span_is_empty(self->parts[2]);
}

static gb_decoding read_image(gb_decoder *decoder, gb_image *image) {
    const stbi_io_callbacks callbacks = {give_bytes, skip_bytes, has_ended};
    int width = 0, height = 0, channels = 0;
    stbi_uc *pixels =
        stbi_load_from_callbacks(&callbacks, &current->input, &width, &height, &channels, 0);
    if (!pixels || (uint32_t)width != image->width || (uint32_t)height != image->height)
        return GB_UNDECODABLE;
    *slot_of(pixels) = NULL; // it is the decoder's now
    decoder->pixels.items = (char *)pixels;
    if (current->input.has_hole) image->damage = GB_CORRUPT;
    image->pixels = pixels;
    image->channels = (uint32_t)channels;
    image->pitch = (size_t)image->width * image->channels;
    return GB_DECODED;
}

// The call lives outside this frame, because a longjmp may undo changes to this frame's variables.
static gb_decoding attempt(gb_decoder *decoder, gb_image *image) {
    switch (setjmp(current->abandon)) {
    case 0: return read_image(decoder, image);
    case GB_UNDECODABLE: return GB_UNDECODABLE;
    default: return GB_DECODING_OUT_OF_MEMORY;
    }
}

gb_decoding gb_jpeg_decode_with_stb(gb_decoder *decoder, size_t end_of_scans, gb_image *image) {
    // No block holds over four bytes a texel, unless the file has a second, larger frame.
    enum { TEXEL_BYTES = 4, BLOCK_SIDE = 32, FIXED_BYTES = 1 << 20 };
    const size_t texels = ((size_t)image->width + BLOCK_SIDE) * (image->height + BLOCK_SIDE);
    static const char zeros[8] = {0};
    gb_span rest = gb_span_of_chars(&decoder->file);
    const gb_span scans = gb_take_bytes(&rest, end_of_scans);
    call self = {.input.parts = {scans, {zeros, zeros + sizeof zeros}, rest},
                 .allocator = decoder->allocator,
                 .largest_block = TEXEL_BYTES * texels + FIXED_BYTES};
    gb_array_release(decoder->allocator, &decoder->pixels);
    current = &self;
    const gb_decoding result = attempt(decoder, image);
    current = NULL;
    for (size_t i = 0; i < MOST_BLOCKS; i++) gb_release(decoder->allocator, self.blocks[i]);
    return result;
}
