// The typeface at one size, and lines of UTF-8 text in it.
#ifndef VIEWER_FONT_H
#define VIEWER_FONT_H

#include "canvas.h"

typedef struct font font;

// `cap_height` is a capital's height in pixels. NULL where memory runs out.
font *font_create(int cap_height);
void font_destroy(font *font);

int font_cap_height(const font *font);
int font_width(const font *font, const char *text);
// How many bytes of the text go on a line that wide: whole words where one fits, and at least one
// character.
size_t font_fit(const font *font, const char *text, int width);

// Draws from `x`, standing on the row above `baseline`.
void font_draw(const font *font, const canvas *canvas, int x, int baseline, const char *text,
               argb color);

#endif
