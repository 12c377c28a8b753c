// The pipeline as a funnel: each row is a stage, with the triangles that it dropped and a bar for
// those that are left.
#include "overlay.h"

#include "viewer/control/knobs.h"
#include "viewer/files/view_line.h"

// In units of the sheet.
enum { PANEL_WIDTH = 28, COUNT_END = 18 };
enum { STAGE_COUNT = 7, LINES = STAGE_COUNT + 5, COUNT_BYTES = 32 };

typedef struct row {
    const char *label;
    char count[COUNT_BYTES];
    double share; // of the bar; negative: none
    argb ink;
} row;

static row counted_row(const char *label, const char *sign, uint64_t count, double share) {
    row row = {label, "", share, count ? INK_TEXT : INK_FAINT};
    char digits[COUNT_BYTES];
    char *first = digits + sizeof digits - 1;
    *first = '\0';
    for (int place = 0; place == 0 || count; place++, count /= 10) {
        if (place && place % 3 == 0) *--first = ',';
        *--first = (char)('0' + count % 10);
    }
    snprintf(row.count, sizeof row.count, "%s%.27s", *first == '0' ? "" : sign, first);
    return row;
}

static int draw_row(const sheet *sheet, box area, row row) {
    const int bar_x = (COUNT_END + 1) * sheet->unit, bar_height = sheet->unit * 2 / 3;
    const box bar = {area.x + bar_x, area.y + (sheet->line - bar_height) / 2, area.width - bar_x,
                     bar_height};
    sheet_text(sheet, area.x, area.y, row.label, row.ink);
    sheet_text_right(sheet, area.x + COUNT_END * sheet->unit, area.y, row.count, row.ink);
    if (row.share >= 0) sheet_bar(sheet, bar, row.share, INK_ACCENT);
    return area.y + sheet->line;
}

static int draw_stages(const sheet *sheet, box area, const gb_stats *stats, uint32_t disabled) {
    const struct {
        gb_stage stage;
        uint64_t dropped;
    } stages[STAGE_COUNT] = {{GB_STAGE_FRUSTUM_CULL, stats->frustum_culled},
                             {GB_STAGE_CONE_CULL, stats->cone_culled},
                             {GB_STAGE_OCCLUSION_CULL, stats->occlusion_culled},
                             {GB_STAGE_OUTCODE_CULL, stats->outcode_culled},
                             {GB_STAGE_CLIP, stats->clipped_away},
                             {GB_STAGE_BACKFACE_CULL, stats->facing_culled},
                             {GB_STAGE_SMALL_CULL, stats->small_culled}};
    const double each = stats->submitted ? 1 / (double)stats->submitted : 0;
    double left = (double)stats->submitted;
    area.y = draw_row(sheet, area, counted_row("submitted", "", stats->submitted, left * each));
    for (int i = 0; i < STAGE_COUNT; i++) {
        left -= (double)stages[i].dropped;
        row row = counted_row(stage_name(stages[i].stage), "-", stages[i].dropped, left * each);
        if (disabled & stages[i].stage) row = (struct row){row.label, "off", row.share, INK_ALARM};
        area.y = draw_row(sheet, area, row);
    }
    area.y = draw_row(sheet, area, counted_row("rasterized", "", stats->rasterized, left * each));
    return draw_row(sheet, area, counted_row("entered clipper", "", stats->clipped, -1));
}

static int draw_heading(const sheet *sheet, box area, const frame_report *report) {
    char time[32], size[64];
    snprintf(time, sizeof time, "%.1f ms", report->milliseconds);
    snprintf(size, sizeof size, "%dx%d, %u sample%s", report->width, report->height,
             report->samples, report->samples == 1 ? "" : "s");
    sheet_text(sheet, area.x, area.y, time, INK_KEY);
    sheet_text_right(sheet, area.x + area.width, area.y, size, INK_FAINT);
    area.y += sheet->line + sheet->unit / 2;
    sheet_text(sheet, area.x, area.y, report->counted, INK_ACCENT);
    sheet_text_right(sheet, area.x + area.width, area.y, "left", INK_ACCENT);
    return area.y + sheet->line;
}

void draw_funnel(const sheet *sheet, const frame_report *report, const gb_frame *frame) {
    const view_line switches = view_line_of_switches(frame);
    const int unit = sheet->unit, gap = unit / 2;
    box area = {2 * unit, unit + gap, (PANEL_WIDTH - 2) * unit, 0};
    const int switches_height =
        switches.length ? gap + sheet_paragraph_height(sheet, area.width, switches.text) : 0;
    const int height = LINES * sheet->line + 3 * gap + switches_height;

    sheet_panel(sheet, (box){unit, unit, PANEL_WIDTH * unit, height}, INK_PANEL);
    area.y = draw_heading(sheet, area, report);
    area.y = draw_stages(sheet, area, report->stats, frame->disabled) + gap;
    sheet_paragraph(sheet, area, switches.text, INK_KEY);
}
