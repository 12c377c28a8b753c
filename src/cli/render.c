// `guardband render`: every view of every scene, each scene loaded once. A failure costs its own
// scene or view, and the rest go on.
#include "cli/commands.h"
#include "cli/draw.h"
#include "cli/json.h"
#include "cli/names.h"
#include "cli/progress.h"
#include "cli/stats.h"
#include "cli/writers.h"
#include "os/console.h"
#include "os/places.h"

#include <stdlib.h>
#include <string.h>

// After this many views in a row have failed to be written, the disk is the cause.
enum { MOST_FAILED_WRITES = 10 };

typedef struct batch {
    const cli_call *call;
    cli_views *views;
    size_t view_count;
    cli_names *names;
    bool *is_due; // for each job: scene * view_count + view
    gb_load_options load;
    gb_renderer *renderer;
    cli_writers writers;
    cli_progress progress;
    cli_blanks blanks;
    cli_sweep sweep; // of the scene that is being drawn
    FILE *reports;   // for tables and traces
    size_t skipped_scenes, failed_writes;
    int exit_status;
} batch;

static void fail(batch *b, const gb_error *error) {
    cli_progress_clear(&b->progress);
    const int status = cli_report_error(error);
    if (status > b->exit_status) b->exit_status = status;
}

static bool is_hopeless(const batch *b) { return b->failed_writes >= MOST_FAILED_WRITES; }

static void on_written(void *user, const cli_shot *shot, const gb_error *error) {
    batch *b = user;
    if (shot->warning.status && !shot->settings.quiet) {
        cli_progress_clear(&b->progress);
        cli_report("%s", shot->warning.message);
    }
    if (error) fail(b, error);
    if (!is_hopeless(b))
        b->failed_writes = error && error->status == GB_ERROR_FILE ? b->failed_writes + 1 : 0;
}

// ---- Before any work

static bool is_written(const batch *b, size_t job) {
    bool any = false;
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT; output++) {
        const char *pattern = b->call->settings.outputs[output];
        if (!pattern) continue;
        char name[GB_PATH_BYTES];
        (void)cli_expand_name(pattern, b->call->scenes[job / b->view_count], job % b->view_count,
                              name);
        if (!gb_place_is_filled(name)) return false;
        any = true;
    }
    return any;
}

static gb_status choose_jobs(batch *b, gb_error *error) {
    const cli_settings *settings = &b->call->settings;
    const size_t jobs = b->call->scene_count * b->view_count;
    b->is_due = calloc(jobs, sizeof *b->is_due);
    if (!b->is_due) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    size_t due = 0;
    for (size_t job = settings->shard[0]; job < jobs; job += settings->shard[1])
        due += b->is_due[job] = !settings->skip_existing || !is_written(b, job);
    b->progress = cli_progress_start(settings, due);
    return GB_OK;
}

static gb_status prepare(batch *b, gb_error *error) {
    const cli_settings *settings = &b->call->settings;
    gb_status status = cli_check_outputs(settings, error);
    if (!status) status = cli_views_open(settings, &b->views, error);
    if (status) return status;
    b->view_count = cli_views_count(b->views);
    b->load = cli_load_options(settings, b->views, cli_draws_color(settings));
    b->reports = cli_takes_standard_output(settings) ? gb_console_errors() : gb_console_out();
    status = cli_check_reports(settings, b->views, error);
    if (!status) status = cli_names_create(b->call, b->view_count, &b->names, error);
    if (!status) status = choose_jobs(b, error);
    if (!status) status = gb_renderer_create(&settings->renderer, &b->renderer, error);
    return status;
}

// ---- One view

static void print_heading(const batch *b, const cli_shot *shot) {
    if (b->call->scene_count * b->view_count == 1) return;
    (void)fputc('\n', b->reports);
    cli_print_escaped(b->reports, shot->scene);
    (void)fprintf(b->reports, ", view %zu\n", shot->view_number);
}

static void print_json(const cli_shot *shot, const gb_stats *stats) {
    cli_print("{");
    cli_print_stats_json(gb_console_out(), stats);
    cli_print(", \"frame_ms\": %.6f, \"view\": %zu, \"scene\": ", stats->frame_ms,
              shot->view_number);
    cli_json_string(gb_console_out(), shot->scene);
    cli_print("}\n");
}

static gb_status report(batch *b, const gb_scene *scene, const cli_shot *shot,
                        const gb_stats *stats, gb_error *error) {
    const cli_settings *settings = &shot->settings;
    const bool traces = settings->trace_face >= 0, tabulates = settings->stats && !settings->json;
    if (!traces && !tabulates && !settings->json) return GB_OK;
    cli_progress_clear(&b->progress);
    if (traces || tabulates) print_heading(b, shot);
    const gb_status status =
        traces ? cli_trace(b->renderer, scene, settings, b->reports, error) : GB_OK;
    if (tabulates) cli_print_funnel(b->reports, stats);
    if (settings->json) print_json(shot, stats);
    (void)fflush(gb_console_out());
    return status;
}

static gb_status render_view(batch *b, gb_scene *scene, size_t job, gb_error *error) {
    gb_status status = cli_names_check_job(b->names, job, error);
    if (status) return status;
    cli_settings settings = cli_views_get(b->views, job % b->view_count);
    status = cli_stage(&b->sweep, scene, &settings, error);
    if (status) return status;
    cli_shot *shot = cli_writers_take(&b->writers, &settings);
    shot->scene = b->call->scenes[job / b->view_count];
    shot->view_number = job % b->view_count;

    gb_target target;
    gb_stats stats;
    gb_stats_defaults(&stats, sizeof stats);
    status = cli_shot_target(shot, &target, error);
    target.stats = settings.stats || settings.json ? &stats : NULL;
    if (!status) status = cli_draw(b->renderer, scene, &settings, &target, &shot->view, error);
    if (!status)
        cli_blanks_check(&b->blanks, b->renderer, scene, &settings, &target, shot->scene,
                         shot->view_number);
    if (!status) status = report(b, scene, shot, &stats, error);
    if (!status) cli_writers_submit(&b->writers);
    return status;
}

// ---- One scene

static gb_scene *load_scene(batch *b, const char *path) {
    gb_scene *scene = NULL;
    gb_error error;
    if (cli_load_with_progress(&b->progress, path, &b->load, &scene, &error)) {
        fail(b, &error);
        b->skipped_scenes++;
        return NULL;
    }
    if (!b->call->settings.quiet) cli_report_warnings(scene);
    const char *idle = cli_idle_pose_option(scene, &b->call->settings);
    if (idle && !b->call->settings.quiet)
        cli_report("note: %s has no effect on %s, which has no animation", idle, path);
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->files; i++)
        cli_names_protect(b->names, gb_scene_file(scene, i));
    return scene;
}

static void render_scene(batch *b, size_t index) {
    const size_t first = index * b->view_count;
    if (!memchr(b->is_due + first, true, b->view_count)) return;
    gb_scene *scene = load_scene(b, b->call->scenes[index]);
    for (size_t job = first; job < first + b->view_count && !is_hopeless(b); job++) {
        if (!b->is_due[job]) continue;
        gb_error error;
        if (scene && render_view(b, scene, job, &error)) fail(b, &error);
        cli_progress_advance(&b->progress, 1);
    }
    cli_sweep_release(&b->sweep);
    gb_scene_destroy(scene);
}

static void sum_up(batch *b) {
    cli_progress_clear(&b->progress);
    cli_blanks_report(&b->blanks);
    if (is_hopeless(b) && b->progress.done < b->progress.total)
        cli_report("stopped, as nothing can be written; --skip-existing will finish the batch");
    if (b->skipped_scenes && b->call->scene_count > 1)
        cli_report("%zu of %zu scenes could not be loaded", b->skipped_scenes,
                   b->call->scene_count);
}

int cli_render(const cli_call *call) {
    const uint32_t threads = call->settings.renderer.threads;
    batch b = {.call = call};
    cli_writers_init(&b.writers, threads ? threads : gb_cpu_count(), on_written, &b);
    gb_error error;
    if (prepare(&b, &error))
        fail(&b, &error);
    else
        for (size_t i = 0; i < call->scene_count && !is_hopeless(&b); i++) render_scene(&b, i);
    gb_renderer_destroy(b.renderer);
    cli_writers_finish(&b.writers);
    sum_up(&b);
    cli_names_destroy(b.names);
    cli_views_destroy(b.views);
    free(b.is_due);
    return b.exit_status;
}
