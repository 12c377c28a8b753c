// Pixels in the window's format, and the few shapes that overlays are made of.
#ifndef VIEWER_CANVAS_H
#define VIEWER_CANVAS_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>

// 0xAARRGGBB, with straight alpha.
typedef uint32_t argb;

typedef struct canvas {
    argb *pixels;
    int width, height;
    size_t stride; // pixels from row to row
} canvas;

typedef struct box {
    int x, y, width, height;
} box;

static inline argb *canvas_row(const canvas *canvas, int y) {
    assert(y >= 0 && y < canvas->height);
    return canvas->pixels + (size_t)y * canvas->stride;
}

// The opaque colour of `over`, at that opacity from 0 to 255, on `under`.
static inline argb blend(argb under, argb over, uint32_t opacity) {
    const uint32_t share = opacity + (opacity >> 7), rest = 256 - share;
    const uint32_t red_blue = (over & 0xff00ff) * share + (under & 0xff00ff) * rest;
    const uint32_t green = (over & 0xff00) * share + (under & 0xff00) * rest;
    return 0xff000000 | ((red_blue & 0xff00ff00) | (green & 0xff0000)) >> 8;
}

// These may reach past the canvas.
void canvas_fill(const canvas *canvas, box area, int corner_radius, argb color);
// `coverage` has a byte for each pixel of the area, in packed rows.
void canvas_stencil(const canvas *canvas, box area, const uint8_t *coverage, argb color);

#endif
