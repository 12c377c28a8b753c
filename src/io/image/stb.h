// All that is asked of stb_image, which is compiled into stb.c alone.
#ifndef GB_IO_IMAGE_STB_H
#define GB_IO_IMAGE_STB_H

#include "io/image/image.h"

gb_decoding gb_stb_read_size(const gb_allocator *allocator, gb_span start, gb_image_header *header);
// The image has its size already.
gb_decoding gb_stb_decode(gb_decoder *decoder, gb_image *image);

#endif
