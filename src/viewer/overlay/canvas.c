// Blends rounded boxes and stencils into a canvas.
#include "canvas.h"

#include <math.h>

static int clamp(int value, int limit) { return value < 0 ? 0 : value > limit ? limit : value; }

static void blend_span(const canvas *canvas, int y, int from, int to, argb color,
                       uint32_t opacity) {
    argb *const row = canvas_row(canvas, y);
    const int end = clamp(to, canvas->width);
    for (int x = clamp(from, canvas->width); x < end; x++) row[x] = blend(row[x], color, opacity);
}

// For the pixel that is `x` and `y` in from a corner.
static double corner_coverage(int x, int y, int radius) {
    return fmin(fmax(radius + 0.5 - hypot(radius - x - 0.5, radius - y - 0.5), 0), 1);
}

void canvas_fill(const canvas *canvas, box area, int corner_radius, argb color) {
    const int radius = clamp(corner_radius, clamp(area.width, area.height) / 2);
    const int right = area.x + area.width, bottom = area.y + area.height;
    for (int y = clamp(area.y, canvas->height); y < clamp(bottom, canvas->height); y++) {
        const int inset = clamp(y - area.y, bottom - 1 - y);
        const int rounded = inset < radius ? radius : 0;
        for (int x = 0; x < rounded; x++) {
            const uint32_t opacity = (uint32_t)((color >> 24) * corner_coverage(x, inset, radius));
            blend_span(canvas, y, area.x + x, area.x + x + 1, color, opacity);
            blend_span(canvas, y, right - x - 1, right - x, color, opacity);
        }
        blend_span(canvas, y, area.x + rounded, right - rounded, color, color >> 24);
    }
}

void canvas_stencil(const canvas *canvas, box area, const uint8_t *coverage, argb color) {
    const int right = clamp(area.x + area.width, canvas->width);
    const int bottom = clamp(area.y + area.height, canvas->height);
    for (int y = clamp(area.y, canvas->height); y < bottom; y++) {
        argb *const row = canvas_row(canvas, y);
        const uint8_t *const shares = coverage + (y - area.y) * area.width;
        for (int x = clamp(area.x, canvas->width); x < right; x++)
            if (shares[x - area.x]) row[x] = blend(row[x], color, shares[x - area.x]);
    }
}
