// The things that are drawn over the picture.
#ifndef VIEWER_OVERLAY_H
#define VIEWER_OVERLAY_H

#include "sheet.h"

#include "viewer/control/keymap.h"

// Every key, with the state of the frame's options. In the middle.
void draw_help(const sheet *whole, const gb_frame *frame, const layout *layout);

typedef struct frame_report {
    double milliseconds;
    int width, height; // that were drawn in that time
    uint32_t samples;
    const gb_stats *stats;
    const char *counted; // what the counts are of
} frame_report;

// The frame's time, each fate's count, and the options that are not the default. At the top left.
void draw_funnel(const sheet *sheet, const frame_report *report, const gb_frame *frame);

// These stack upward from the bottom of the window: each takes the lowest free row, and returns the
// next. Empty text takes no room.
int draw_notice(const sheet *sheet, int bottom, const char *text, argb ink, argb paper);
int draw_progress(const sheet *sheet, int bottom, const char *verb, const char *name, double share);

// What to do where there is no model. In the middle.
void draw_welcome(const sheet *sheet);

#endif
