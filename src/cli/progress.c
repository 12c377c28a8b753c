// The bar is one line, drawn again after a carriage return. It needs no escape codes.
#include "cli/progress.h"

#include "os/console.h"
#include "os/os.h"
#include "os/writing.h"

#include <assert.h>

enum { BAR_CELLS = 24, USUAL_TERMINAL_WIDTH = 80 };
static const double REDRAW_SECONDS = 0.1, LONG_LOAD_SECONDS = 0.25;

double cli_seconds(void) { return 1e-9 * (double)gb_os_nanoseconds(); }

cli_progress cli_progress_start(const cli_settings *settings, size_t total) {
    return (cli_progress){.enabled = !settings->quiet && gb_is_terminal(GB_STANDARD_ERROR),
                          .total = total,
                          .started = cli_seconds()};
}

static int terminal_width(void) {
    const int width = gb_terminal_width(GB_STANDARD_ERROR);
    return width ? width : USUAL_TERMINAL_WIDTH;
}

static void describe_time_left(char *text, size_t size, double share, double elapsed) {
    const double estimate = share > 0 ? elapsed * (1 - share) / share : -1;
    if (estimate < 0 || estimate > 1e8) return;
    const int left = (int)estimate + 1;
    if (left < 3600)
        (void)snprintf(text, size, ", about %d:%02d left", left / 60, left % 60);
    else
        (void)snprintf(text, size, ", about %d:%02d:%02d left", left / 3600, left / 60 % 60,
                       left % 60);
}

static void draw(cli_progress *progress, const char *label, double share, double since) {
    const double now = cli_seconds();
    if (progress->width && now - progress->drawn < REDRAW_SECONDS) return;
    progress->drawn = now;
    char bar[BAR_CELLS + 1] = "", left[48] = "", line[192];
    for (int i = 0; i < BAR_CELLS; i++) bar[i] = i + 1 <= share * BAR_CELLS ? '#' : '-';
    describe_time_left(left, sizeof left, share, now - since);
    (void)snprintf(line, sizeof line, "[%s] %3d%% %s%s", bar, (int)(100 * share), label, left);
    progress->width =
        fprintf(gb_console_errors(), "\r%-*.*s", progress->width, terminal_width() - 1, line) - 1;
    (void)fflush(gb_console_errors());
}

void cli_progress_advance(cli_progress *progress, size_t views) {
    progress->done += views;
    assert(progress->done <= progress->total);
    if (!progress->enabled || progress->total < 2) return;
    char label[64];
    (void)snprintf(label, sizeof label, "%zu/%zu views", progress->done, progress->total);
    draw(progress, label, (double)progress->done / (double)progress->total, progress->started);
}

void cli_progress_skip(cli_progress *progress, size_t views) {
    progress->total -= views;
    if (!progress->done) progress->started = cli_seconds();
    cli_progress_advance(progress, 0);
}

void cli_progress_clear(cli_progress *progress) {
    if (progress->width <= 0) return;
    (void)fprintf(gb_console_errors(), "\r%*s\r", progress->width, "");
    (void)fflush(gb_console_errors());
    progress->width = 0;
}

static bool show_loading(void *user, double share) {
    cli_progress *progress = user;
    if (cli_seconds() - progress->load_started < LONG_LOAD_SECONDS) return true;
    char label[80] = "loading";
    if (progress->total > 1)
        (void)snprintf(label, sizeof label, "loading, after %zu/%zu views", progress->done,
                       progress->total);
    draw(progress, label, share, progress->load_started);
    return true;
}

static bool has_warnings(const gb_scene *scene) {
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++)
        if (gb_scene_note(scene, i)->warning) return true;
    return false;
}

gb_status cli_load_with_progress(cli_progress *progress, const cli_call *call, size_t index,
                                 const gb_load_options *options, gb_scene **scene,
                                 gb_error *error) {
    gb_load_options watched = *options;
    watched.progress = progress->enabled ? show_loading : NULL;
    watched.progress_user = progress;
    progress->load_started = cli_seconds();
    const gb_status status = gb_scene_load_together(call->scenes + index, cli_files_in_scene(call),
                                                    &watched, scene, error);
    if (status || progress->total < 2 || has_warnings(*scene)) cli_progress_clear(progress);
    return status;
}
