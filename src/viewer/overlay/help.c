// Sets the key map's lines in two columns, which part at the heading nearest to the middle.
#include "overlay.h"

#include <stdlib.h>

typedef struct column {
    const help_line *lines;
    int count;
    int keys_width, width, height;
} column;

static int larger(int a, int b) { return a > b ? a : b; }
static bool is_heading(const help_line *line) { return line->keys[0] == '\0'; }

static int line_step(const sheet *sheet, const column *column, int index) {
    const bool ends_group = index + 1 < column->count && is_heading(&column->lines[index + 1]);
    return sheet->line + (ends_group ? sheet->unit / 2 : 0);
}

// States get the room of the longest, so that nothing moves when one changes.
static column measure(const sheet *sheet, const help_line *lines, int count) {
    const int state_width = sheet->unit + font_width(sheet->font, "homogeneous");
    column column = {.lines = lines, .count = count};
    int text_width = 0;
    for (int i = 0; i < count; i++) {
        column.height += line_step(sheet, &column, i);
        if (is_heading(&lines[i])) continue;
        column.keys_width = larger(column.keys_width, font_width(sheet->font, lines[i].keys));
        text_width = larger(text_width, font_width(sheet->font, lines[i].text) +
                                            (*lines[i].state ? state_width : 0));
    }
    column.keys_width += sheet->unit;
    column.width = column.keys_width + text_width;
    return column;
}

static void draw_column(const sheet *sheet, const column *column, int x, int y) {
    for (int i = 0; i < column->count; y += line_step(sheet, column, i++)) {
        const help_line *const line = &column->lines[i];
        if (is_heading(line)) {
            const int taken = font_width(sheet->font, line->text) + sheet->unit / 2;
            const box rule = {x + taken, y + sheet->line / 2, column->width - taken,
                              larger(sheet->unit / 9, 1)};
            sheet_text(sheet, x, y, line->text, INK_ACCENT);
            canvas_fill(&sheet->canvas, rule, 0, INK_TRACK);
            continue;
        }
        sheet_text(sheet, x, y, line->keys, INK_KEY);
        sheet_text(sheet, x + column->keys_width, y, line->text, INK_TEXT);
        sheet_text_right(sheet, x + column->width, y, line->state, INK_FAINT);
    }
}

// Lines move closer together where the window is too low for that many.
static sheet fitted_sheet(sheet fitted, const help_line *lines, int split, int count) {
    const int room = fitted.canvas.height - 2 * fitted.unit - 2;
    while (fitted.line > fitted.unit * 4 / 3 &&
           larger(measure(&fitted, lines, split).height,
                  measure(&fitted, lines + split, count - split).height) > room)
        fitted.line--;
    return fitted;
}

void draw_help(const sheet *whole, const gb_frame *frame, const layout *layout) {
    help_line lines[MAX_HELP_LINES];
    const int count = keymap_help(frame, layout, lines);
    int split = 0;
    for (int i = 0; i < count; i++)
        if (is_heading(&lines[i]) && abs(2 * i - count) < abs(2 * split - count)) split = i;
    const sheet fitted = fitted_sheet(*whole, lines, split, count), *const sheet = &fitted;
    const column left = measure(sheet, lines, split);
    const column right = measure(sheet, lines + split, count - split);

    const int side = sheet->unit * 3 / 2, gutter = 2 * sheet->unit, top = sheet->unit;
    box panel = {0, 0, left.width + gutter + right.width + 2 * side,
                 larger(left.height, right.height) + 2 * top};
    panel.x = larger((sheet->canvas.width - panel.width) / 2, 0);
    panel.y = larger((sheet->canvas.height - panel.height) / 2, 0);
    sheet_panel(sheet, panel, INK_PANEL);
    draw_column(sheet, &left, panel.x + side, panel.y + top);
    draw_column(sheet, &right, panel.x + side + left.width + gutter, panel.y + top);
}
