// stb_image's allocation hooks take no context, so the call in progress is kept per thread. When
// memory runs out, the call is abandoned and its blocks are released from here: not every version
// of stb_image checks every allocation.
#include "io/image/stb.h"

#include <limits.h>
#include <setjmp.h>

enum { MOST_BLOCKS = 32 }; // a progressive JPEG of four components holds 14

typedef struct call {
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
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_BMP
#define STBI_ONLY_TGA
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

typedef gb_decoding stb_work(void *context);

// The call lives outside this frame, because a longjmp may undo changes to this frame's variables.
static gb_decoding attempt(stb_work *work, void *context) {
    switch (setjmp(current->abandon)) {
    case 0: return work(context);
    case GB_UNDECODABLE: return GB_UNDECODABLE;
    default: return GB_DECODING_OUT_OF_MEMORY;
    }
}

static gb_decoding run(const gb_allocator *allocator, size_t largest_block, stb_work *work,
                       void *context) {
    call self = {.allocator = allocator, .largest_block = largest_block};
    current = &self;
    const gb_decoding result = attempt(work, context);
    current = NULL;
    for (size_t i = 0; i < MOST_BLOCKS; i++) gb_release(allocator, self.blocks[i]);
    return result;
}

enum { DECODER_BYTES = 1 << 20 }; // above all that does not grow with the image

typedef struct request {
    gb_span bytes;
    int width, height, channels;
    bool decode;
    stbi_uc *pixels;
} request;

static gb_decoding read_image(void *context) {
    request *self = context;
    const stbi_uc *bytes = (const stbi_uc *)self->bytes.begin;
    const int length = (int)gb_smaller(gb_span_length(self->bytes), INT_MAX);
    if (!self->decode)
        return stbi_info_from_memory(bytes, length, &self->width, &self->height, &self->channels)
                   ? GB_DECODED
                   : GB_UNDECODABLE;
    self->pixels =
        stbi_load_from_memory(bytes, length, &self->width, &self->height, &self->channels, 0);
    if (self->pixels) *slot_of(self->pixels) = NULL; // it is the caller's now
    return self->pixels ? GB_DECODED : GB_UNDECODABLE;
}

gb_decoding gb_stb_read_size(const gb_allocator *allocator, gb_span start,
                             gb_image_header *header) {
    request self = {.bytes = start};
    const gb_decoding result = run(allocator, DECODER_BYTES, read_image, &self);
    header->width = (uint32_t)self.width;
    header->height = (uint32_t)llabs(self.height); // negative in a BMP that starts at the top
    return result;
}

gb_decoding gb_stb_decode(gb_decoder *decoder, gb_image *image) {
    // Eight bytes a texel, in a buffer that doubles. More would be a stream that outgrows its
    // header.
    const size_t largest = 16 * ((size_t)image->width + 32) * (image->height + 32) +
                           2 * decoder->file.count + DECODER_BYTES;
    request self = {.bytes = gb_span_of_chars(&decoder->file), .decode = true};
    gb_array_release(decoder->allocator, &decoder->pixels);
    const gb_decoding result = run(decoder->allocator, largest, read_image, &self);
    if (result != GB_DECODED) return result;
    decoder->pixels.items = (char *)self.pixels;
    image->pixels = self.pixels;
    image->channels = (uint32_t)self.channels;
    image->pitch = (size_t)image->width * image->channels;
    const bool as_promised =
        (uint32_t)self.width == image->width && (uint32_t)self.height == image->height;
    return as_promised ? GB_DECODED : GB_UNDECODABLE;
}
