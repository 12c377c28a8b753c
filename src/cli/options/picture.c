// The command's pictures and the viewer's screenshots hold the same pixels.
#include "cli/options/options.h"

#include <string.h>

static void lay_over_white(uint8_t *pixels, size_t count) {
    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4)
        for (int i = 0; i < 3; i++)
            pixel[i] = (uint8_t)(255 - ((255 - pixel[i]) * pixel[3] + 127) / 255);
}

gb_pixel_type cli_finish_picture(uint8_t *pixels, size_t count, const gb_frame *frame,
                                 gb_file_format format) {
    if (frame->background[3] < 255) {
        if (format != GB_FORMAT_JPEG) return GB_PIXELS_RGBA8;
        lay_over_white(pixels, count);
    }
    // Each move takes the alpha along, and the next one overwrites it.
    for (size_t i = 1; i < count; i++) memmove(pixels + 3 * i, pixels + 4 * i, 4);
    return GB_PIXELS_RGB8;
}
