// The file formats. A failure, also for want of memory, is left in the file's `cause`.
#ifndef GB_SAVE_ENCODERS_H
#define GB_SAVE_ENCODERS_H

#include "io/save/whole_file.h"

#include <guardband/save.h>

typedef struct gb_pixel_layout {
    uint32_t channels, channel_bytes;
    char numpy_kind;
    const char *name;
} gb_pixel_layout;

typedef struct gb_raster {
    const void *pixels;
    uint32_t width, height;
    gb_pixel_layout layout;
} gb_raster;

void gb_encode_npy(gb_whole_file *file, const gb_raster *raster);
void gb_encode_png(gb_whole_file *file, const gb_raster *raster, uint32_t threads,
                   const gb_allocator *allocator);
// JPEG, BMP or TGA.
void gb_encode_with_stb(gb_whole_file *file, const gb_raster *raster, gb_file_format format);

#endif
