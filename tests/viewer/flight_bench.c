// Flies through a scene as a user would, and times the viewer's own work for each frame: the
// camera, the picture and the overlays, but not the copy to the display.
//   guardband-flight-bench SCENE [the options of guardband view]
// From each view it flies ahead for a second, swaying from side to side, at 60 frames a second.
#include "viewer/viewer.h"

#include <stdlib.h>
#include <unistd.h>

enum { FRAMES_PER_VIEW = 60 };

typedef struct tally {
    double *milliseconds;
    size_t count;
    size_t at_level[LEVEL_COUNT];
} tally;

static gb_status fly_one_view(viewer *viewer, const canvas *window, tally *tally, gb_error *error) {
    gb_status status = GB_OK;
    viewer_pointer_moved(viewer, (pixel){0, 0});
    viewer_button_down(viewer, MOUSE_LEFT_DRAG);
    viewer_key_down(viewer, 'w', false);
    for (int frame = 0; frame < FRAMES_PER_VIEW && !status; frame++) {
        tally->at_level[viewer->picture.pacer.level]++;
        const double start = clock_seconds();
        const double sway = sin(2 * M_PI * frame / FRAMES_PER_VIEW) * window->height / 16;
        viewer_advance(viewer, viewer->now + 1.0 / FRAMES_PER_VIEW);
        viewer_pointer_moved(viewer, (pixel){(int)sway, 0});
        status = viewer_draw(viewer, window, error);
        tally->milliseconds[tally->count++] = 1e3 * (clock_seconds() - start);
    }
    viewer_button_up(viewer, MOUSE_LEFT_DRAG, false);
    viewer_key_up(viewer, 'w');
    return status;
}

static int compare_times(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_tally(const tally *tally) {
    double *const times = tally->milliseconds;
    qsort(times, tally->count, sizeof *times, compare_times);
    printf("%zu frames: median %.1f ms, 95th percentile %.1f ms, slowest %.1f ms\n", tally->count,
           times[tally->count / 2], times[tally->count * 95 / 100], times[tally->count - 1]);
    printf("%6zu as the full picture\n", tally->at_level[LEVEL_FULL]);
    for (int level = LEVEL_PLAIN; level < LEVEL_COUNT; level++)
        if (tally->at_level[level])
            printf("%6zu with one sample, at 1/%g of the size\n", tally->at_level[level],
                   level_divisor(level));
}

static gb_status fly(viewer *viewer, gb_error *error) {
    const uint32_t *const size = viewer->session.settings.size;
    const size_t views = cli_views_count(viewer->views);
    const canvas window = {calloc((size_t)size[0] * size[1], sizeof(argb)), (int)size[0],
                           (int)size[1], size[0]};
    tally tally = {.milliseconds = calloc(views * FRAMES_PER_VIEW, sizeof(double))};
    gb_status status = cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    if (window.pixels && tally.milliseconds) status = viewer_draw(viewer, &window, error);
    viewer_key_down(viewer, 'f', false);
    for (size_t view = 0; view < views && !status; view++) {
        status = fly_one_view(viewer, &window, &tally, error);
        viewer_key_down(viewer, KEY_PAGE_DOWN, false);
    }
    if (!status) print_tally(&tally);
    free(tally.milliseconds);
    free(window.pixels);
    return status;
}

int main(int argc, char **argv) {
    cli_call call;
    viewer viewer;
    gb_error error;
    if (cli_parse(CLI_VIEW, argv + 1, (size_t)argc - 1, &call, &error))
        return cli_report_error(&error);
    gb_status status = viewer_init(&viewer, &call, &error);
    for (; viewer.loading; usleep(1000)) viewer_advance(&viewer, clock_seconds());
    if (!status && !viewer.session.scene) status = cli_fail(&error, GB_ERROR_FILE, "no scene");
    if (!status) status = fly(&viewer, &error);
    viewer_release(&viewer);
    cli_call_release(&call);
    return status ? cli_report_error(&error) : 0;
}
