// Lays text out in lines and paragraphs.
#include "sheet.h"

#include <math.h>
#include <stdio.h>

enum { LINE_BYTES = 512 };

// The help fills a window of 640x480 at 9 pixels, and no size here makes it larger than its window.
int sheet_cap_height(int width, int height, double density) {
    const double fit = fmin(width / 640.0, height / 480.0);
    const double comfortable = fmax(5 + 4 * fit, 10 * density);
    // Letters are fitted to whole pixels, which widens them at some sizes.
    const double largest = fmin(9 * fit, fmax(width / 80.0, 9));
    return (int)fmax(fmin(comfortable, largest), 7);
}

sheet sheet_on(const canvas *canvas, const font *font) {
    const int unit = font_cap_height(font);
    return (sheet){*canvas, font, unit, unit * 5 / 3};
}

void sheet_panel(const sheet *sheet, box area, argb color) {
    canvas_fill(&sheet->canvas, area, sheet->unit * 2 / 3, color);
}

void sheet_bar(const sheet *sheet, box area, double share, argb color) {
    canvas_fill(&sheet->canvas, area, sheet->unit / 4, INK_TRACK);
    area.width = (int)ceil(area.width * fmin(fmax(share, 0), 1));
    canvas_fill(&sheet->canvas, area, sheet->unit / 4, color);
}

void sheet_text(const sheet *sheet, int x, int y, const char *text, argb color) {
    font_draw(sheet->font, &sheet->canvas, x, y + (sheet->line + sheet->unit) / 2, text, color);
}

void sheet_text_right(const sheet *sheet, int right, int y, const char *text, argb color) {
    sheet_text(sheet, right - font_width(sheet->font, text), y, text, color);
}

// Copies what goes on one line, and returns the rest.
static const char *take_line(const sheet *sheet, int width, const char *text,
                             char line[LINE_BYTES]) {
    const size_t fits = font_fit(sheet->font, text, width);
    const int length = fits < LINE_BYTES ? (int)fits : LINE_BYTES - 1;
    snprintf(line, LINE_BYTES, "%.*s", length, text);
    return text + length + (text[length] == ' ');
}

int sheet_paragraph_height(const sheet *sheet, int width, const char *text) {
    char line[LINE_BYTES];
    int height = 0;
    for (; *text; height += sheet->line) text = take_line(sheet, width, text, line);
    return height;
}

void sheet_paragraph(const sheet *sheet, box area, const char *text, argb color) {
    char line[LINE_BYTES];
    for (int y = area.y; *text; y += sheet->line) {
        text = take_line(sheet, area.width, text, line);
        sheet_text(sheet, area.x, y, line, color);
    }
}
