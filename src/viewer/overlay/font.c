// Turns pen paths into stencils: a pixel is covered as far as it is near the path. Each letter is
// first stretched so that its stems and bars lie on whole pixels, which keeps small text crisp.
#include "font.h"

#include "glyphs.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { CURVE_STEPS = 10 };

struct font {
    int cap_height;
    int pen_pixels; // the pen's width, rounded
    int margin;     // from a cell's left side to its letter's
    int ascent;     // rows of a cell above the baseline
    int cell_width, cell_height;
    int advances[GLYPH_COUNT];
    uint8_t cells[];
};

typedef struct point {
    double x, y;
} point;

typedef struct pen {
    const font *font;
    uint8_t *cell;
    double x_origin, x_scale; // from design units to the cell's pixels
    point at;                 // design units
} pen;

static size_t cell_offset(const font *font, int index) {
    return (size_t)index * (size_t)font->cell_width * (size_t)font->cell_height;
}

static double pen_width(int cap_height) { return fmax(cap_height / 8.5, 1.1); }

static double pixels_per_unit(const font *font) {
    return (double)(font->cap_height - font->pen_pixels) / GLYPH_CAP_HEIGHT;
}

// Pixels above the baseline. The middle and the top of small letters snap to rows.
static double fitted_height(const font *font, double y) {
    const double scale = pixels_per_unit(font);
    const double half = GLYPH_X_HEIGHT / 2.0, cap = GLYPH_CAP_HEIGHT * scale;
    const double top = round(GLYPH_X_HEIGHT * scale + 0.1), middle = ceil(top / 2);
    if (y < 0) return y / GLYPH_DESCENDER * round(GLYPH_DESCENDER * scale);
    if (y < half) return y / half * middle;
    if (y < GLYPH_X_HEIGHT) return middle + (y - half) / half * (top - middle);
    if (y > GLYPH_CAP_HEIGHT) return cap + (y - GLYPH_CAP_HEIGHT) * scale;
    return top + (y - GLYPH_X_HEIGHT) / (GLYPH_CAP_HEIGHT - GLYPH_X_HEIGHT) * (cap - top);
}

static point in_cell(const pen *pen, point design) {
    const font *const font = pen->font;
    return (point){pen->x_origin + design.x * pen->x_scale,
                   font->ascent - font->pen_pixels / 2.0 - fitted_height(font, design.y)};
}

static double distance_to_segment(point p, point a, point b) {
    const point side = {b.x - a.x, b.y - a.y}, offset = {p.x - a.x, p.y - a.y};
    const double along =
        (offset.x * side.x + offset.y * side.y) / fmax(side.x * side.x + side.y * side.y, 1e-12);
    const double t = fmin(fmax(along, 0), 1);
    return hypot(offset.x - t * side.x, offset.y - t * side.y);
}

static void line_to(pen *pen, point end) {
    const font *const font = pen->font;
    const point a = in_cell(pen, pen->at), b = in_cell(pen, end);
    const double reach = pen_width(font->cap_height) / 2 + 0.5;
    const int right = (int)fmin(fmax(a.x, b.x) + reach + 1, font->cell_width);
    const int bottom = (int)fmin(fmax(a.y, b.y) + reach + 1, font->cell_height);
    for (int y = (int)fmax(fmin(a.y, b.y) - reach, 0); y < bottom; y++)
        for (int x = (int)fmax(fmin(a.x, b.x) - reach, 0); x < right; x++) {
            const double share = reach - distance_to_segment((point){x + 0.5, y + 0.5}, a, b);
            uint8_t *const pixel = &pen->cell[y * font->cell_width + x];
            *pixel = (uint8_t)fmax(*pixel, 255 * fmin(share, 1));
        }
    pen->at = end;
}

// A conic: a weight of 1 gives a parabola, and the root of 1/2 an ellipse.
static void curve_to(pen *pen, point control, double weight, point end) {
    const point start = pen->at;
    for (int step = 1; step <= CURVE_STEPS; step++) {
        const double t = (double)step / CURVE_STEPS;
        const double a = (1 - t) * (1 - t), b = 2 * t * (1 - t) * weight, c = t * t;
        line_to(pen, (point){(a * start.x + b * control.x + c * end.x) / (a + b + c),
                             (a * start.y + b * control.y + c * end.y) / (a + b + c)});
    }
}

static point read_point(const char **path) {
    char *end = NULL;
    const double x = strtod(*path, &end), y = strtod(end, &end);
    *path = *end ? end + 1 : end;
    return (point){x, y};
}

static void trace(pen *pen, const char *path) {
    const double oval = 0.8;
    while (*path) {
        const char step = *path++;
        const point p = read_point(&path);
        switch (step) {
        case 'L': line_to(pen, p); break;
        case 'Q': curve_to(pen, p, 1, read_point(&path)); break;
        case 'h': curve_to(pen, (point){p.x, pen->at.y}, oval, p); break;
        case 'v': curve_to(pen, (point){pen->at.x, p.y}, oval, p); break;
        default: pen->at = p;
        }
    }
}

static double path_width(const char *path) {
    double width = 0;
    while (*path) {
        if (*path >= 'A') path++;
        width = fmax(width, read_point(&path).x);
    }
    return width;
}

// A stem in the middle, as in T and m, is crisp only where the width in pixels is even.
static double fitted_width(const font *font, double width) {
    const double pixels = width * pixels_per_unit(font) * 0.96;
    return font->cap_height < 14 && pixels > 3.6 ? 2 * round(pixels / 2 - 0.05) : round(pixels);
}

static void make_glyph(font *font, int index) {
    const glyph_design design = glyph_design_at(index);
    const double width = path_width(design.path), pixels = fitted_width(font, width);
    pen pen = {.font = font,
               .cell = font->cells + cell_offset(font, index),
               .x_origin = font->margin + font->pen_pixels / 2.0,
               .x_scale = width > 0 ? pixels / width : pixels_per_unit(font)};
    trace(&pen, design.path);
    pen.x_origin += pixels / 2;
    if (design.accent) trace(&pen, design.accent);

    const int gap = (font->cap_height + 3) / 7;
    font->advances[index] = (int)pixels + font->pen_pixels + gap + (index == ' ');
}

font *font_create(int cap_height) {
    const font metrics = {.cap_height = cap_height,
                          .pen_pixels = (int)lround(pen_width(cap_height)),
                          .margin = cap_height / 4,
                          .ascent = cap_height * 3 / 2,
                          .cell_width = cap_height * 7 / 4,
                          .cell_height = cap_height * 2};
    font *const made = calloc(1, sizeof *made + cell_offset(&metrics, GLYPH_COUNT));
    if (!made) return NULL;
    *made = metrics;
    for (int index = 0; index < GLYPH_COUNT; index++) make_glyph(made, index);
    return made;
}

void font_destroy(font *font) { free(font); }

int font_cap_height(const font *font) { return font->cap_height; }

// Steps past one character. A byte that is not UTF-8 is read as Latin-1.
static int next_glyph(const char **text) {
    const uint8_t *const bytes = (const uint8_t *)*text;
    const int length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : bytes[0] >= 0xc2 ? 2 : 1;
    uint32_t code_point = bytes[0] & (0x7fU >> length);
    int read = 1;
    for (; read < length && (bytes[read] & 0xc0) == 0x80; read++)
        code_point = code_point << 6 | (bytes[read] & 0x3fU);
    const bool sequence = length > 1 && read == length;
    *text += sequence ? length : 1;
    return glyph_index(sequence ? code_point : bytes[0]);
}

int font_width(const font *font, const char *text) {
    int width = 0;
    while (*text) width += font->advances[next_glyph(&text)];
    return width;
}

size_t font_fit(const font *font, const char *text, int width) {
    const char *end = text, *word_end = text;
    while (*end) {
        if (*end == ' ' || (end > text && end[-1] == ',')) word_end = end;
        const char *next = end;
        width -= font->advances[next_glyph(&next)];
        if (width < 0 && end > text) return (size_t)((word_end > text ? word_end : end) - text);
        end = next;
    }
    return (size_t)(end - text);
}

void font_draw(const font *font, const canvas *canvas, int x, int baseline, const char *text,
               argb color) {
    while (*text) {
        const int index = next_glyph(&text);
        const box cell = {x - font->margin, baseline - font->ascent, font->cell_width,
                          font->cell_height};
        canvas_stencil(canvas, cell, font->cells + cell_offset(font, index), color);
        x += font->advances[index];
    }
}
