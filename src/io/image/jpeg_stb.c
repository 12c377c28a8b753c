// JPEG through stb_image, for builds without libjpeg-turbo and files that it refuses.
//
// stb_image's allocation hooks take no context, so the call in progress is kept per thread. When
// memory runs out, the call is abandoned and its blocks are released from here: not every version
// of stb_image checks every allocation.
#include "io/image/codecs.h"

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

static gb_decoding read_image(gb_decoder *decoder, gb_image *image) {
    int width = 0, height = 0, channels = 0;
    stbi_uc *pixels = stbi_load_from_memory((const stbi_uc *)decoder->file.items,
                                            (int)gb_smaller(decoder->file.count, INT_MAX), &width,
                                            &height, &channels, 0);
    if (!pixels || (uint32_t)width != image->width || (uint32_t)height != image->height)
        return GB_UNDECODABLE;
    *slot_of(pixels) = NULL; // it is the decoder's now
    decoder->pixels.items = (char *)pixels;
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

gb_decoding gb_jpeg_decode_with_stb(gb_decoder *decoder, gb_image *image) {
    // No block holds over four bytes a texel, unless the file has a second, larger frame.
    enum { TEXEL_BYTES = 4, BLOCK_SIDE = 32, FIXED_BYTES = 1 << 20 };
    const size_t texels = ((size_t)image->width + BLOCK_SIDE) * (image->height + BLOCK_SIDE);
    call self = {.allocator = decoder->allocator,
                 .largest_block = TEXEL_BYTES * texels + FIXED_BYTES};
    gb_array_release(decoder->allocator, &decoder->pixels);
    current = &self;
    const gb_decoding result = attempt(decoder, image);
    current = NULL;
    for (size_t i = 0; i < MOST_BLOCKS; i++) gb_release(decoder->allocator, self.blocks[i]);
    return result;
}
