// One scene on both sides. A first pass warms them up and compares their pictures. Then they take
// turns at whole rounds of views, and each is credited with its median round.
#include "race.h"

#include <time.h>

typedef struct track {
    const course *scene;
    gb_view views[VIEWS];
    gb_renderer *renderer;
    gb_frame frame;
    gb_target target;
} track;

static double now_ms(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static void draw_ours(track *lap, int view) {
    gb_error error;
    lap->frame.view = &lap->views[view];
    if (gb_render(lap->renderer, &lap->frame, &lap->target, &error))
        give_up(lap->scene->name, error.message);
}

static void draw_theirs(track *lap, int view) {
    llvmpipe_draw(&lap->views[view], lap->scene->draw.transform);
}

static void prepare(track *lap, const settings *how) {
    gb_error error;
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.threads = how->threads;
    if (gb_renderer_create(&desc, &lap->renderer, &error)) give_up("guardband", error.message);
    for (int i = 0; i < VIEWS; i++) {
        gb_view_defaults(&lap->views[i], sizeof(gb_view));
        if (gb_camera_resolve(&lap->scene->cameras[i], &lap->scene->draw, 1, how->width,
                              how->height, &lap->views[i], &error))
            give_up(lap->scene->name, error.message);
    }
    gb_frame_defaults(&lap->frame, sizeof lap->frame);
    lap->frame.draws = &lap->scene->draw;
    lap->frame.draw_count = 1;
    lap->frame.shading = GB_SHADING_HEADLIGHT;
    lap->frame.cull = GB_CULL_BACK;
    lap->frame.samples = 1;
    memset(lap->frame.background, 0, 3);
    gb_target_defaults(&lap->target, sizeof lap->target);
    lap->target.width = how->width;
    lap->target.height = how->height;
    lap->target.color = resize(NULL, (size_t)how->width * how->height, 4);
}

static void save_picture(const track *lap, const settings *how, const char *side,
                         const uint8_t *pixels) {
    char path[4096];
    gb_error error;
    (void)snprintf(path, sizeof path, "%s/%s-%s.png", how->pictures, lap->scene->name, side);
    if (gb_save_pixels(path, pixels, GB_PIXELS_RGBA8, how->width, how->height, NULL, &error))
        give_up("a picture", error.message);
}

// The share of pixels on which no channel is more than 16 levels apart.
static double compare_pictures(track *lap, const settings *how) {
    const size_t row = 4 * (size_t)how->width, bytes = row * how->height;
    uint8_t *theirs = resize(NULL, 2, bytes), *upside_down = theirs + bytes;
    size_t alike = 0;
    for (int view = 0; view < VIEWS; view++) {
        draw_ours(lap, view);
        draw_theirs(lap, view);
        llvmpipe_read(how, upside_down);
        for (size_t y = 0; y < bytes; y += row)
            memcpy(theirs + y, upside_down + bytes - row - y, row);
        for (size_t i = 0; i < bytes; i += 4) {
            const uint8_t *a = lap->target.color + i, *b = theirs + i;
            alike += abs(a[0] - b[0]) <= 16 && abs(a[1] - b[1]) <= 16 && abs(a[2] - b[2]) <= 16;
        }
    }
    if (how->pictures) save_picture(lap, how, "guardband", lap->target.color);
    if (how->pictures) save_picture(lap, how, "llvmpipe", theirs);
    free(theirs);
    return 4.0 * (double)alike / (double)(VIEWS * bytes);
}

static double time_round(track *lap, void (*draw)(track *, int)) {
    const double start = now_ms();
    for (int view = 0; view < VIEWS; view++) draw(lap, view);
    return (now_ms() - start) / VIEWS;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

result run_race(const course *scene, const settings *how) {
    track lap = {.scene = scene};
    result outcome = {.triangles = captured.index_count / 3};
    memcpy(outcome.name, scene->name, sizeof outcome.name);
    prepare(&lap, how);
    llvmpipe_load(&captured);
    outcome.agreement = compare_pictures(&lap, how);
    double *ours = resize(NULL, how->rounds, 2 * sizeof *ours), *theirs = ours + how->rounds;
    for (uint32_t round = 0; round < how->rounds; round++) {
        ours[round] = time_round(&lap, draw_ours);
        theirs[round] = time_round(&lap, draw_theirs);
    }
    outcome.ours_ms = median(ours, how->rounds);
    outcome.theirs_ms = median(theirs, how->rounds);
    free(ours);
    llvmpipe_unload();
    free(lap.target.color);
    gb_renderer_destroy(lap.renderer);
    return outcome;
}
