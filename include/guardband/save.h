// Writing pictures, data and cameras to files. This layer stands above the core.
//
// A file appears whole or not at all: it is written aside and then takes its name, so a failure
// leaves the old one as it was. Links are followed, and folders are not created. A pipe, a device,
// and a descriptor ("-" for standard output, or a name such as /dev/stderr) are written as they
// are.
#ifndef GUARDBAND_SAVE_H
#define GUARDBAND_SAVE_H

#include "camera.h"

#ifdef __cplusplus
extern "C" {
#endif

// What one pixel holds, and the formats that can hold it besides NumPy's, which holds any.
typedef enum gb_pixel_type {
    GB_PIXELS_RGBA8 = 0,  // PNG, BMP, TGA; JPEG leaves the alpha out
    GB_PIXELS_RGB8 = 1,   // PNG, BMP, TGA, JPEG
    GB_PIXELS_GREY8 = 2,  // PNG, BMP, TGA, JPEG
    GB_PIXELS_GREY16 = 3, // PNG
    GB_PIXELS_INT32 = 4,
    GB_PIXELS_FLOAT = 5,
    GB_PIXELS_FLOAT3 = 6
} gb_pixel_type;

typedef enum gb_file_format {
    GB_FORMAT_BY_NAME = 0,
    GB_FORMAT_PNG = 1,
    GB_FORMAT_JPEG = 2,
    GB_FORMAT_BMP = 3,
    GB_FORMAT_TGA = 4,
    GB_FORMAT_NPY = 5 // numpy.load gives the shape (height, width) or (height, width, channels)
} gb_file_format;

// By the ending .png, .jpg, .jpeg, .bmp, .tga or .npy, in any letter case. GB_FORMAT_BY_NAME for
// every other name.
GB_API gb_file_format gb_format_of_name(const char *path);

typedef struct gb_save_options {
    size_t size;
    gb_file_format format;         // default GB_FORMAT_BY_NAME
    const gb_allocator *allocator; // default NULL: malloc
    uint32_t threads; // for a PNG; any number gives the same bytes. Default 0: gb_cpu_count()
} gb_save_options;

GB_API void gb_save_options_defaults(gb_save_options *options, size_t size);

// The rows are packed, with row 0 on top, as gb_target has them. NULL options are the default ones.
GB_API gb_status gb_save_pixels(const char *path, const void *pixels, gb_pixel_type type,
                                uint32_t width, uint32_t height, const gb_save_options *options,
                                gb_error *error);

// One JSON object: version, projection, width, height, world_to_clip, up and, unless the view is a
// bare matrix, K, camera_to_world, near and far. Matrices are lists of rows.
GB_API gb_status gb_save_view(const char *path, const gb_view *view, uint32_t width,
                              uint32_t height, gb_error *error);

#ifdef __cplusplus
}
#endif
#endif
