// The results as an SVG bar chart. Each scene has its own scale, on which the slower side is full.
#include "race.h"

#include <math.h>

enum { WIDTH = 720, LEFT = 130, FULL = 420, TOP = 44, ROW = 54, BAR = 18 };

static void write_text(FILE *file, int x, int y, const char *style, const char *text) {
    (void)fprintf(file, "<text x=\"%d\" y=\"%d\" %s>", x, y, style);
    for (const char *c = text; *c; c++) (void)fputc(*c < ' ' || strchr("<>&", *c) ? '?' : *c, file);
    (void)fputs("</text>\n", file);
}

static void write_bar(FILE *file, int y, const char *color, const char *side, double ms,
                      double full_ms) {
    char label[64];
    const int length = (int)ceil(FULL * ms / full_ms);
    (void)fprintf(file, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"%s\"/>\n", LEFT,
                  y, length, BAR, color);
    (void)snprintf(label, sizeof label, "%s %.1f ms", side, ms);
    write_text(file, LEFT + length + 6, y + 14, "", label);
}

static void write_row(FILE *file, int y, const result *row) {
    char label[64];
    const double full_ms = fmax(row->ours_ms, row->theirs_ms);
    write_text(file, 12, y + 14, "font-weight=\"bold\"", row->name);
    (void)snprintf(label, sizeof label, "%.0f k primitives", (double)row->primitives / 1000);
    write_text(file, 12, y + BAR + 14, "fill=\"#666\" font-size=\"11\"", label);
    write_bar(file, y, "#b8bcc2", "llvmpipe", row->theirs_ms, full_ms);
    write_bar(file, y + BAR + 2, "#1f7a80", "guardband", row->ours_ms, full_ms);
    (void)snprintf(label, sizeof label, "%.1f&#215;", row->theirs_ms / row->ours_ms);
    (void)fprintf(
        file,
        "<text x=\"%d\" y=\"%d\" text-anchor=\"end\" font-size=\"18\" font-weight=\"bold\" "
        "fill=\"#1f7a80\">%s</text>\n",
        WIDTH - 12, y + BAR + 16, label);
}

bool write_chart(const char *path, const result *results, size_t count, const char *caption) {
    FILE *file = fopen(path, "w");
    if (!file) return false;
    (void)fprintf(file,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
                  "font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
                  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                  WIDTH, TOP + ROW * count);
    write_text(file, 12, 24, "fill=\"#666\"", caption);
    for (size_t i = 0; i < count; i++) write_row(file, TOP + ROW * (int)i, &results[i]);
    (void)fputs("</svg>\n", file);
    return fclose(file) == 0;
}
