// All that is asked of stb_image, which is compiled into stb.c alone.
#ifndef GB_IO_LOAD_STB_H
#define GB_IO_LOAD_STB_H

#include "io/load/image.h"

gb_decoding gb_stb_read_size(const gb_allocator *allocator, gb_span start, gb_image_header *header);
// The image has its size already.
gb_decoding gb_stb_decode(gb_decoder *decoder, gb_image *image);

typedef struct gb_inflated {
    size_t read, written;
    bool complete, needs_room;
} gb_inflated;

// A raw deflate stream, into fewer than 2^31 bytes.
gb_inflated gb_stb_inflate(gb_span stream, char *to, size_t room);

#endif
