// Short messages, each on a panel that is as wide as its text.
#include "overlay.h"

#include <stdio.h>

// Paints the panel, with `extra` rows below the text, and returns the text's area.
static box open_panel(const sheet *sheet, int bottom, int width, const char *text, int extra,
                      argb paper) {
    const int unit = sheet->unit, widest = sheet->canvas.width - 4 * unit;
    box area = {.width = width < widest ? width : widest};
    area.height = sheet_paragraph_height(sheet, area.width, text);
    area.x = (sheet->canvas.width - area.width) / 2;
    area.y = bottom - unit - unit / 2 - extra - area.height;
    const box panel = {area.x - unit, area.y - unit / 2, area.width + 2 * unit,
                       area.height + extra + unit / 2 * 2};
    sheet_panel(sheet, panel, paper);
    return area;
}

int draw_notice(const sheet *sheet, int bottom, const char *text, argb ink, argb paper) {
    if (!*text) return bottom;
    const box area = open_panel(sheet, bottom, font_width(sheet->font, text), text, 0, paper);
    sheet_paragraph(sheet, area, text, ink);
    return area.y;
}

int draw_progress(const sheet *sheet, int bottom, const char *verb, const char *name,
                  double share) {
    char text[320];
    snprintf(text, sizeof text, "%s %s", verb, name);
    const int unit = sheet->unit;
    const box area = open_panel(sheet, bottom, 36 * unit, text, sheet->line, INK_PANEL);
    sheet_paragraph(sheet, area, text, INK_TEXT);
    sheet_bar(sheet, (box){area.x, area.y + area.height + unit / 2, area.width, unit * 2 / 3},
              share, INK_ACCENT);
    return area.y;
}

void draw_welcome(const sheet *sheet) {
    static const struct {
        const char *text;
        argb ink;
    } lines[] = {{"Drop a model on this window,", INK_TEXT},
                 {"or name one: guardband view model.obj", INK_TEXT},
                 {"It reads OBJ, glTF, STL, PLY and 3MF.", INK_TEXT},
                 {"", INK_TEXT},
                 {"H lists the keys.", INK_KEY}};
    const int count = sizeof lines / sizeof *lines;
    const int top = (sheet->canvas.height - count * sheet->line) / 2;
    for (int i = 0; i < count; i++) {
        const int x = (sheet->canvas.width - font_width(sheet->font, lines[i].text)) / 2;
        sheet_text(sheet, x, top + i * sheet->line, lines[i].text, lines[i].ink);
    }
}
