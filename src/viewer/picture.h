// The pipeline's pixels for the window: a quick draft while things change, then the full picture.
// A slow one is drawn in bands, between which input is read.
#ifndef VIEWER_PICTURE_H
#define VIEWER_PICTURE_H

#include "overlay/canvas.h"
#include "pacer.h"

#include <guardband/render.h>

// Zeroed, it is ready for picture_resize.
typedef struct picture {
    canvas full, draft; // the draft uses a corner of a buffer as large as the full picture's
    int finished_rows;  // of the full picture, from the top
    int band_rows;
    bool translucent;
    bool
        shadowless; // drafts that have lost their shadows stay so until a rest, or they would blink
    bool failed;    // it counts as finished, but holds no picture

    pacer pacer;
    double draft_seconds, full_seconds;

    bool counting;
    gb_stats stats; // of the last frame that was drawn in one piece, where counting
    bool stats_are_draft;
} picture;

double clock_seconds(void);

gb_status picture_resize(picture *picture, int width, int height, gb_error *error);
void picture_release(picture *picture);
// Call it when the scene, the size or an option changes.
void picture_forget_times(picture *picture, const gb_frame *frame, uint64_t triangles);

// Starts a new picture with the best frame that should take no more than `budget` seconds.
gb_status picture_begin(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                        double budget, gb_error *error);
// Draws the rest of the same frame if that is quick, else one more band.
gb_status picture_refine(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                         gb_error *error);
// After a failure: the picture counts as finished, and is whatever its buffer holds.
void picture_give_up(picture *picture);
bool picture_is_finished(const picture *picture);

// The counts of another frame at the picture's size. The picture stays as it is.
gb_status picture_count(const picture *picture, gb_renderer *renderer, const gb_frame *frame,
                        gb_stats *stats, gb_error *error);

// Fills a canvas of the picture's size with the best that there is.
void picture_show(const picture *picture, const canvas *window);

#endif
