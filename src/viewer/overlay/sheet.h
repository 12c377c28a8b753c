// What every overlay is made with: one font size for the window, a few colours, panels and text.
#ifndef VIEWER_SHEET_H
#define VIEWER_SHEET_H

#include "font.h"

#define INK_TEXT 0xffeceef2U
#define INK_FAINT 0xffa3aab8U
#define INK_KEY 0xffffcf70U
#define INK_ACCENT 0xff78c0ffU
#define INK_ALARM 0xffff9585U
#define INK_PANEL 0xe80e1014U
#define INK_ALARM_PANEL 0xf0581a16U
#define INK_TRACK 0x28ffffffU

typedef struct sheet {
    canvas canvas;
    const font *font;
    int unit; // a capital's height, by which all spacing goes
    int line; // from one line of text to the next
} sheet;

// Text grows with the window, more slowly than the window does. `density` is its pixels per point.
int sheet_cap_height(int width, int height, double density);
sheet sheet_on(const canvas *canvas, const font *font);

void sheet_panel(const sheet *sheet, box area, argb color);
void sheet_bar(const sheet *sheet, box area, double share, argb color);

// `y` is the top of the line.
void sheet_text(const sheet *sheet, int x, int y, const char *text, argb color);
void sheet_text_right(const sheet *sheet, int right, int y, const char *text, argb color);

// Text wrapped to the area's width, whose height is not read.
int sheet_paragraph_height(const sheet *sheet, int width, const char *text);
void sheet_paragraph(const sheet *sheet, box area, const char *text, argb color);

#endif
