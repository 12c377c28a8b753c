// A draft is the same view with fewer samples and pixels. A band is the full frame under a scissor,
// which changes none of its bytes.
#include "picture.h"

#include "options/options.h"
#include "os/os.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Input waits for a frame in one piece, or for a band, no longer than about this.
static const double one_piece_seconds = 0.15, band_seconds = 0.05;
// With more triangles, one frame's time says too little about the next to risk the full picture.
enum { HEAVY_SCENE = 1000000 };
// The maps of shadows take the geometry again, which fewer pixels do not make cheaper.
enum { SHADOWLESS_DIVISOR = 3 };
enum { FEWEST_BAND_ROWS = 16, CHECKER_SHIFT = 4 };

double clock_seconds(void) { return (double)gb_os_nanoseconds() * 1e-9; }

void picture_release(picture *picture) {
    free(picture->full.pixels);
    picture->full = picture->draft = (canvas){0};
    picture->finished_rows = 0;
}

gb_status picture_resize(picture *picture, int width, int height, gb_error *error) {
    assert(width > 0 && width <= GB_MAX_IMAGE_SIDE && height > 0 && height <= GB_MAX_IMAGE_SIDE);
    picture_release(picture);
    const size_t count = (size_t)width * (size_t)height;
    argb *const pixels = calloc(2 * count, sizeof *pixels);
    if (!pixels)
        return cli_fail(error, GB_ERROR_MEMORY, "out of memory for %dx%d pixels", width, height);
    picture->full = (canvas){pixels, width, height, (size_t)width};
    picture->draft = (canvas){pixels + count, width, height, (size_t)width};
    return GB_OK;
}

// The full picture's time over a plain one's, roughly.
static double full_cost(const gb_frame *frame) {
    if (frame->ambient_occlusion || frame->shading == GB_SHADING_AO) return INFINITY;
    return sqrt(frame->samples);
}

void picture_forget_times(picture *picture, const gb_frame *frame, uint64_t triangles) {
    pacer_reset(&picture->pacer, triangles > HEAVY_SCENE ? INFINITY : full_cost(frame));
}

static gb_frame draft_of(gb_frame frame, double divisor, bool shadowless) {
    frame.samples = 1;
    if (shadowless) frame.shadows = frame.floor = false;
    frame.ambient_occlusion = false;
    if (frame.shading == GB_SHADING_AO) frame.shading = GB_SHADING_HEADLIGHT;
    frame.line_width = fmaxf(frame.line_width / (float)divisor, 1);
    frame.point_size = fmaxf(frame.point_size / (float)divisor, 1);
    return frame;
}

static gb_target target_of(const canvas *to) {
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = (uint32_t)to->width;
    target.height = (uint32_t)to->height;
    target.color = (uint8_t *)to->pixels;
    target.color_pitch = to->stride * sizeof *to->pixels;
    target.byte_order = GB_ORDER_BGRA;
    return target;
}

// Adds the time that it takes to `seconds`.
static gb_status draw(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                      const canvas *to, const gb_rect *band, double *seconds, gb_error *error) {
    gb_target target = target_of(to);
    target.scissor = band;
    if (picture->counting && !band) {
        gb_stats_defaults(&picture->stats, sizeof picture->stats);
        target.stats = &picture->stats;
        picture->stats_are_draft = to == &picture->draft;
    }
    const double start = clock_seconds();
    const gb_status status = gb_render(renderer, frame, &target, error);
    *seconds += clock_seconds() - start;
    return status;
}

static gb_status draw_full(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                           gb_error *error) {
    picture->finished_rows = picture->full.height;
    return draw(picture, renderer, frame, &picture->full, NULL, &picture->full_seconds, error);
}

static gb_status draw_draft(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                            double divisor, gb_error *error) {
    assert(divisor >= 1); // the draft has the room of the full picture
    const gb_frame draft = draft_of(*frame, divisor, picture->shadowless);
    picture->draft.width = (int)ceil(picture->full.width / divisor);
    picture->draft.height = (int)ceil(picture->full.height / divisor);
    return draw(picture, renderer, &draft, &picture->draft, NULL, &picture->draft_seconds, error);
}

gb_status picture_begin(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                        double budget, gb_error *error) {
    const int level = picture->pacer.level;
    picture->finished_rows = 0;
    picture->failed = false;
    picture->band_rows = FEWEST_BAND_ROWS;
    picture->draft_seconds = picture->full_seconds = 0;
    picture->translucent = frame->background[3] != 255;
    picture->shadowless |=
        (frame->shadows || frame->floor) && level_divisor(level) >= SHADOWLESS_DIVISOR;

    const bool full = level == LEVEL_FULL || (level == LEVEL_PLAIN && full_cost(frame) == 1);
    const gb_status status =
        full && !picture->shadowless
            ? draw_full(picture, renderer, frame, error)
            : draw_draft(picture, renderer, frame, level_divisor(level), error);
    pacer_record(&picture->pacer, picture->draft_seconds + picture->full_seconds, budget);
    return status;
}

// Every band pays for the geometry again, so one may take twice as long as the draft did.
static gb_status draw_band(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                           gb_error *error) {
    const int rows_left = picture->full.height - picture->finished_rows;
    assert(rows_left > 0);
    const gb_rect band = {0, picture->finished_rows, picture->full.width,
                          picture->band_rows < rows_left ? picture->band_rows : rows_left};
    double seconds = 0;
    const gb_status status = draw(picture, renderer, frame, &picture->full, &band, &seconds, error);
    const double growth = fmin(fmax(band_seconds, 2 * picture->draft_seconds) / seconds, 2);
    picture->band_rows = (int)fmax(band.height * growth, FEWEST_BAND_ROWS);
    picture->finished_rows += band.height;
    picture->full_seconds += seconds;
    return status;
}

gb_status picture_refine(picture *picture, gb_renderer *renderer, const gb_frame *frame,
                         gb_error *error) {
    picture->shadowless = false;
    const double pixel_ratio = pow((double)picture->full.width / picture->draft.width, 2);
    const double expected = picture->draft_seconds * pixel_ratio * full_cost(frame);
    if (picture->finished_rows == 0 && expected < one_piece_seconds)
        return draw_full(picture, renderer, frame, error);
    return draw_band(picture, renderer, frame, error);
}

void picture_give_up(picture *picture) {
    picture->finished_rows = picture->full.height;
    picture->failed = true;
}

bool picture_is_finished(const picture *picture) {
    return picture->finished_rows == picture->full.height;
}

// The counts depend on the samples, which only a frame with colour has.
gb_status picture_count(const picture *picture, gb_renderer *renderer, const gb_frame *frame,
                        gb_stats *stats, gb_error *error) {
    canvas scratch = picture->full;
    scratch.pixels = malloc(scratch.stride * (size_t)scratch.height * sizeof(argb));
    if (!scratch.pixels) return cli_fail(error, GB_ERROR_MEMORY, "out of memory for counting");
    gb_frame plain = draft_of(*frame, 1, true);
    plain.samples = frame->samples;
    gb_target target = target_of(&scratch);
    target.stats = stats;
    const gb_status status = gb_render(renderer, &plain, &target, error);
    free(scratch.pixels);
    return status;
}

_Static_assert(GB_MAX_IMAGE_SIDE < 1 << 16, "stretch_row counts in 16.16 fixed point");

static void stretch_row(argb *to, int to_width, const argb *from, int from_width) {
    if (to_width == from_width) {
        memcpy(to, from, (size_t)to_width * sizeof *to);
        return;
    }
    const uint32_t step = ((uint32_t)from_width << 16) / (uint32_t)to_width;
    uint32_t position = step / 2;
    for (int x = 0; x < to_width; x++, position += step) to[x] = from[position >> 16];
}

static void lay_over_checkers(const canvas *window) {
    for (int y = 0; y < window->height; y++) {
        argb *const row = canvas_row(window, y);
        for (int x = 0; x < window->width; x++)
            row[x] =
                blend((x ^ y) >> CHECKER_SHIFT & 1 ? 0x585858 : 0x707070, row[x], row[x] >> 24);
    }
}

void picture_show(const picture *picture, const canvas *window) {
    const int width = window->width;
    assert(width == picture->full.width && window->height == picture->full.height);
    int last_source = -1;
    for (int y = 0; y < window->height; y++) {
        argb *const row = canvas_row(window, y);
        if (y < picture->finished_rows) {
            stretch_row(row, width, canvas_row(&picture->full, y), width);
            continue;
        }
        const int source = (2 * y + 1) * picture->draft.height / (2 * window->height);
        if (source == last_source)
            stretch_row(row, width, canvas_row(window, y - 1), width);
        else
            stretch_row(row, width, canvas_row(&picture->draft, source), picture->draft.width);
        last_source = source;
    }
    if (picture->translucent) lay_over_checkers(window);
}
