// The overlay's typeface: each letter is the path of a round pen, so it is sharp at any size.
#ifndef VIEWER_GLYPHS_H
#define VIEWER_GLYPHS_H

#include <stdint.h>

// A path is a list of steps, each a letter and its points. y is 0 on the baseline and grows upward.
//   M x y        lifts the pen and puts it down there
//   L x y        a line
//   Q x y x y    a curve, by its control point and its end
//   h x y        a quarter of an oval that sets out horizontally
//   v x y        one that sets out vertically
enum { GLYPH_DESCENDER = -4, GLYPH_X_HEIGHT = 10, GLYPH_CAP_HEIGHT = 14 };

typedef struct glyph_design {
    const char *path;
    const char *accent; // NULL, or a path about x = 0 that is centred on the letter
} glyph_design;

// ASCII, Latin-1, the arrows, and one empty box for every other character.
enum { GLYPH_COUNT = 0x100 + 4 + 1 };

int glyph_index(uint32_t code_point);
glyph_design glyph_design_at(int index);

#endif
