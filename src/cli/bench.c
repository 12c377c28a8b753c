// `guardband bench`. A frame is timed from its settings to finished pixels in memory,
// posing included.
#include "cli/blanks.h"
#include "cli/commands.h"
#include "cli/draw.h"
#include "cli/json.h"
#include "cli/progress.h"
#include "cli/stats.h"
#include "os/console.h"

#include <assert.h>
#include <stdlib.h>

typedef struct bench {
    const cli_call *call;
    cli_views *views;
    gb_scene *scene;
    gb_load_options load; // that it was loaded with
    gb_renderer *renderer;
    uint8_t *pixels;
    double *round_ms; // for each frame of the round
    double load_ms;
    gb_stats sum; // over the timed frames, with --stats
    cli_blanks blanks;
    cli_sweep sweep;
} bench;

static gb_status allocate(bench *b, gb_error *error) {
    size_t most_pixels = 1;
    for (size_t i = 0; i < cli_views_count(b->views); i++) {
        const cli_settings settings = cli_views_get(b->views, i);
        const size_t pixels = (size_t)settings.size[0] * settings.size[1];
        if (pixels > most_pixels) most_pixels = pixels;
    }
    b->pixels = cli_allocate_pixels(4 * most_pixels);
    b->round_ms = calloc(b->call->settings.rounds, sizeof *b->round_ms);
    return b->pixels && b->round_ms ? GB_OK : cli_fail(error, GB_ERROR_MEMORY, "out of memory");
}

static gb_status load(bench *b, const cli_settings *settings, cli_progress *progress,
                      gb_error *error) {
    if (b->scene && cli_share_scene(&settings->load, &b->load)) return GB_OK;
    cli_sweep_release(&b->sweep);
    gb_scene_destroy(b->scene);
    b->load = settings->load;
    b->load.studio_maps = cli_needs_studio_maps(b->views);
    const double start = cli_seconds();
    const gb_status status =
        cli_load_with_progress(progress, b->call, 0, &b->load, &b->scene, error);
    b->load_ms = 1e3 * (cli_seconds() - start);
    if (!status && !settings->quiet) cli_report_warnings(b->scene);
    return status;
}

// The round that warms up has no `sum`. It looks for empty pictures, whose time would mislead.
static gb_status draw_round(bench *b, cli_progress *progress, double *frame_ms, gb_stats *sum,
                            gb_error *error) {
    const size_t count = cli_views_count(b->views);
    for (size_t i = 0; i < count; i++) {
        cli_settings settings = cli_views_get(b->views, i);
        gb_view view;
        gb_stats stats;
        gb_target target;
        gb_stats_defaults(&stats, sizeof stats);
        gb_target_defaults(&target, sizeof target);
        target.width = settings.size[0];
        target.height = settings.size[1];
        target.color = b->pixels;
        target.stats = settings.stats ? &stats : NULL;

        gb_status status = load(b, &settings, progress, error);
        if (status) return status;
        const double start = cli_seconds();
        status = cli_stage(&b->sweep, b->scene, &settings, error);
        if (!status) status = cli_draw(b->renderer, b->scene, &settings, &target, &view, error);
        *frame_ms += 1e3 * (cli_seconds() - start) / (double)count;
        if (status) return status;
        if (sum)
            cli_stats_add(sum, &stats);
        else
            cli_blanks_check(&b->blanks, b->renderer, b->scene, &settings, &target,
                             b->call->scenes[0], i);
    }
    return GB_OK;
}

static gb_status run(bench *b, gb_error *error) {
    const cli_settings *settings = &b->call->settings;
    gb_status status = cli_views_open(settings, &b->views, error);
    if (status) return status;
    const size_t count = cli_views_count(b->views);
    cli_progress progress = cli_progress_start(settings, count * (settings->rounds + 1));
    cli_settings first = cli_views_get(b->views, 0);
    status = cli_check_reloads(b->call, b->views, error);
    if (!status) status = load(b, &first, &progress, error);
    if (!status) status = allocate(b, error);
    if (!status) status = gb_renderer_create(&settings->renderer, &b->renderer, error);
    if (!status && settings->trace_face >= 0) {
        status = cli_stage(&b->sweep, b->scene, &first, error);
        if (!status)
            status = cli_trace(b->renderer, b->scene, &first,
                               settings->json ? gb_console_errors() : gb_console_out(), error);
    }
    if (!status) status = draw_round(b, &progress, &(double){0}, NULL, error);
    for (uint32_t round = 0; round < settings->rounds && !status; round++) {
        cli_progress_advance(&progress, count);
        status = draw_round(b, &progress, &b->round_ms[round], &b->sum, error);
    }
    cli_progress_clear(&progress);
    cli_blanks_report(&b->blanks);
    return status;
}

// ---- The report

typedef struct result {
    double median, fastest, slowest;
    size_t views;
    uint32_t rounds, width, height, threads;
    const char *isa;
    gb_stats mean;
} result;

static int by_value(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static result summarize(const bench *b) {
    const cli_settings first = cli_views_get(b->views, 0);
    const gb_renderer_desc *renderer = &first.renderer;
    const uint32_t rounds = first.rounds;
    assert(rounds > 0);
    qsort(b->round_ms, rounds, sizeof *b->round_ms, by_value);
    return (result){
        .median = (b->round_ms[(rounds - 1) / 2] + b->round_ms[rounds / 2]) / 2,
        .fastest = b->round_ms[0],
        .slowest = b->round_ms[rounds - 1],
        .views = cli_views_count(b->views),
        .rounds = rounds,
        .width = first.size[0],
        .height = first.size[1],
        .threads = renderer->threads ? renderer->threads : gb_cpu_count(),
        .isa = gb_isa_name(renderer->isa == GB_ISA_BEST ? gb_isa_best() : renderer->isa),
        .mean = cli_stats_mean(&b->sum, cli_views_count(b->views) * rounds),
    };
}

static void print_json(const bench *b, const result *r) {
    cli_print(
        "{\"frame_ms\": %.6f, \"fastest_ms\": %.6f, \"slowest_ms\": %.6f, \"load_ms\": %.3f, ",
        r->median, r->fastest, r->slowest, b->load_ms);
    cli_print("\"views\": %zu, \"rounds\": %u, \"width\": %u, \"height\": %u, \"threads\": %u, ",
              r->views, r->rounds, r->width, r->height, r->threads);
    cli_print("\"isa\": \"%s\", \"scene\": ", r->isa);
    cli_json_string(gb_console_out(), b->call->scenes[0]);
    if (b->call->settings.stats) {
        cli_print(", ");
        cli_print_stats_json(gb_console_out(), &r->mean);
    }
    cli_print("}\n");
}

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static void print_text(const bench *b, const result *r) {
    cli_print("%.3f ms a frame (%.1f a second), from %.3f to %.3f over %u round%s\n", r->median,
              1e3 / r->median, r->fastest, r->slowest, r->rounds, plural(r->rounds));
    cli_print("%zu view%s at %ux%u, %s, %u thread%s; loaded in %.0f ms\n", r->views,
              plural(r->views), r->width, r->height, r->isa, r->threads, plural(r->threads),
              b->load_ms);
    if (!b->call->settings.stats) return;
    cli_print("\nThe mean frame:\n");
    cli_print_funnel(gb_console_out(), &r->mean);
}

int cli_bench(const cli_call *call) {
    bench b = {.call = call};
    gb_error error;
    const gb_status status = run(&b, &error);
    if (!status) {
        const result r = summarize(&b);
        (call->settings.json ? print_json : print_text)(&b, &r);
    }
    gb_renderer_destroy(b.renderer);
    cli_sweep_release(&b.sweep);
    gb_scene_destroy(b.scene);
    cli_views_destroy(b.views);
    free(b.pixels);
    free(b.round_ms);
    return status ? cli_report_error(&error) : 0;
}
