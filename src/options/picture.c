// Pixels on their way to a file, alike for the command's pictures and the viewer's screenshots.
#include "options/options.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void *cli_allocate_pixels(size_t bytes) {
    const size_t huge_page = (size_t)2 << 20, alignment = bytes < huge_page ? 64 : huge_page;
    const size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    void *pixels = aligned_alloc(alignment, rounded);
#ifdef MADV_HUGEPAGE
    if (pixels && alignment == huge_page) (void)madvise(pixels, rounded, MADV_HUGEPAGE);
#endif
    return pixels;
}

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
