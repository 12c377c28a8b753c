// `guardband render`: every view of every scene, which is loaded again only for a view with other
// model options. A failure costs its own scene or view, and the rest go on.
#include "cli/blanks.h"
#include "cli/commands.h"
#include "cli/dataset/summary.h"
#include "cli/draw.h"
#include "cli/json.h"
#include "cli/output/names.h"
#include "cli/output/streams.h"
#include "cli/output/writers.h"
#include "cli/progress.h"
#include "cli/stats.h"
#include "os/console.h"
#include "os/places.h"

#include <string.h>

// After this many views in a row have failed to be written, the rest of their scene is given up.
// Its name may be to blame, but if that goes on through this many scenes, the disk is.
enum { MOST_FAILED_WRITES = 10, MOST_UNWRITTEN_SCENES = 3 };

// Writes that have failed in a row.
typedef struct failed_run {
    size_t views, scenes;
    const char *last_scene;
} failed_run;

typedef struct batch {
    const cli_call *call;
    cli_views *views;
    size_t scene_count, view_count;
    cli_names *names;
    bool needs_studio_maps;
    gb_renderer *renderer;
    cli_writers writers;
    cli_progress progress;
    cli_blanks blanks;
    FILE *reports; // for tables and traces
    size_t skipped_scenes, failures;
    failed_run unwritten;
    gb_error last_failure;
    int exit_status;
} batch;

// What is wrong with one view is often wrong with the next, and is said once.
static void fail(batch *b, const gb_error *error) {
    b->failures++;
    if (!strcmp(error->message, b->last_failure.message)) return;
    b->last_failure = *error;
    cli_progress_clear(&b->progress);
    const int status = cli_report_error(error);
    if (status > b->exit_status) b->exit_status = status;
}

// A NULL scene stands for any other.
static bool is_hopeless(const batch *b, const char *scene) {
    const failed_run *run = &b->unwritten;
    return run->views >= MOST_FAILED_WRITES &&
           (run->scenes >= MOST_UNWRITTEN_SCENES || run->last_scene == scene);
}

static void note_outcome(batch *b, const char *scene, const gb_error *warning,
                         const gb_error *error) {
    if (warning->status && !b->call->settings.quiet) {
        cli_progress_clear(&b->progress);
        cli_report("%s", warning->message);
    }
    if (error) fail(b, error);
    failed_run *run = &b->unwritten;
    if (error && error->status == GB_ERROR_FILE)
        *run = (failed_run){run->views + 1, run->scenes + (run->last_scene != scene), scene};
    else if (!is_hopeless(b, scene))
        *run = (failed_run){0};
}

static void on_written(void *user, const cli_shot *shot, const gb_error *error) {
    note_outcome(user, shot->scene, &shot->warning, error);
}

// ---- What there is to do. The disk is asked only when a view's turn comes, so that a large batch
// starts at once.

static bool is_in_shard(const batch *b, size_t scene, size_t view) {
    const cli_settings *settings = &b->call->settings;
    const size_t unit =
        settings->shard_by == CLI_SHARD_MODELS ? scene : scene * b->view_count + view;
    return unit % settings->shard[1] == settings->shard[0];
}

static size_t views_in_shard(const batch *b) {
    const cli_settings *settings = &b->call->settings;
    const size_t each = settings->shard_by == CLI_SHARD_MODELS ? b->view_count : 1;
    const size_t units = b->scene_count * b->view_count / each;
    return (units + settings->shard[1] - 1 - settings->shard[0]) / settings->shard[1] * each;
}

// Whether --skip-existing finds all that are asked for of the files from `first` up to `end`.
static bool can_skip(const batch *b, const char *scene, size_t view, int first, int end) {
    bool any = false;
    for (int file = first; file < end && b->call->settings.skip_existing; file++) {
        if (!cli_file_pattern(&b->call->settings, file)) continue;
        char name[GB_PATH_BYTES];
        if (!cli_file_name(b->call, file, scene, view, name) || !gb_place_is_filled(name))
            return false;
        any = true;
    }
    return any;
}

static gb_status prepare(batch *b, gb_error *error) {
    const cli_settings *settings = &b->call->settings;
    gb_status status = cli_check_outputs(settings, error);
    if (!status) status = cli_views_open(settings, &b->views, error);
    if (status) return status;
    b->scene_count = cli_scenes_drawn(b->call);
    b->view_count = cli_views_count(b->views);
    b->progress = cli_progress_start(settings, views_in_shard(b));
    b->needs_studio_maps = cli_draws_color(settings) && cli_needs_studio_maps(b->views);
    b->reports = cli_takes_standard_output(settings) ? gb_console_errors() : gb_console_out();
    status = cli_check_reports(settings, b->views, error);
    if (!status) status = cli_check_summary(settings, b->views, error);
    if (!status) status = cli_check_reloads(b->call, b->views, error);
    if (!status) status = cli_names_create(b->call, b->views, &b->names, error);
    if (!status) status = gb_renderer_create(&settings->renderer, &b->renderer, error);
    return status;
}

// ---- A scene is loaded when the first thing is due that needs it

typedef struct subject {
    batch *batch;
    size_t index;
    const char *name;
    bool was_tried;
    gb_load_options options; // of the last try, which gave the scene or else the failure
    gb_scene *scene;
    gb_error failure;
    cli_sweep sweep;
} subject;

static void unload(subject *s) {
    cli_sweep_release(&s->sweep);
    gb_scene_destroy(s->scene);
    s->scene = NULL;
}

static void load(subject *s, const gb_load_options *options) {
    batch *b = s->batch;
    unload(s);
    s->was_tried = true;
    s->options = *options;
    s->options.studio_maps = b->needs_studio_maps;
    if (cli_load_with_progress(&b->progress, b->call, s->index, &s->options, &s->scene,
                               &s->failure))
        return;
    for (uint32_t i = 0; i < gb_scene_get_info(s->scene)->files; i++)
        cli_names_protect(b->names, gb_scene_file(s->scene, i));
    if (b->call->settings.quiet) return;
    cli_report_warnings(s->scene);
    const char *idle = cli_idle_pose_option(s->scene, &b->call->settings);
    if (!idle) return;
    cli_progress_clear(&b->progress);
    cli_report("note: %s has no effect on %s, which has no animation", idle, s->name);
}

// As cli_stager's.
static gb_status stage(void *user, size_t view, cli_settings *settings, gb_scene **scene,
                       gb_error *error) {
    subject *s = user;
    *settings = cli_views_get(s->batch->views, view);
    if (!s->was_tried || !cli_share_scene(&settings->load, &s->options)) load(s, &settings->load);
    *scene = s->scene;
    if (s->scene) return cli_stage(&s->sweep, s->scene, settings, error);
    *error = s->failure;
    return error->status;
}

// ---- One view

static void print_heading(const batch *b, const cli_shot *shot) {
    if (b->scene_count * b->view_count == 1) return;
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

static gb_status render_view(subject *s, size_t view, gb_error *error) {
    batch *b = s->batch;
    cli_settings settings;
    gb_scene *scene = NULL;
    gb_status status = stage(s, view, &settings, &scene, error);
    if (!status) status = cli_names_check(b->names, s->name, view, 0, CLI_OUTPUT_COUNT, error);
    if (status) return status;
    cli_shot *shot = cli_writers_take(&b->writers, &settings);
    shot->call = b->call;
    shot->scene = s->name;
    shot->view_number = view;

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

static void render_views(subject *s) {
    batch *b = s->batch;
    for (size_t view = 0; view < b->view_count && !is_hopeless(b, s->name); view++) {
        if (!is_in_shard(b, s->index, view)) continue;
        if (can_skip(b, s->name, view, 0, CLI_OUTPUT_COUNT)) {
            cli_progress_skip(&b->progress, 1);
            continue;
        }
        gb_error error;
        if (render_view(s, view, &error)) fail(b, &error);
        cli_progress_advance(&b->progress, 1);
    }
}

// Loading comes before the check of the names, which must know the scene's files.
static void write_summary(subject *s) {
    batch *b = s->batch;
    const cli_stager stager = {stage, s, b->view_count, b->renderer};
    gb_error warning = {GB_OK, ""}, error;
    cli_settings unused;
    gb_scene *scene = NULL;
    if (!s->was_tried && stage(s, 0, &unused, &scene, &error)) {
        fail(b, &error);
        return;
    }
    gb_status status =
        cli_names_check(b->names, s->name, 0, CLI_OUTPUT_COUNT, CLI_FILE_COUNT, &error);
    if (!status) status = cli_write_summary(b->call, s->name, &stager, &warning, &error);
    note_outcome(b, s->name, &warning, status ? &error : NULL);
}

// The summary comes last, and only after every view, so that it never names a missing picture.
static void render_scene(batch *b, size_t index) {
    subject s = {.batch = b, .index = index, .name = b->call->scenes[index]};
    const size_t earlier_failures = b->failures;
    render_views(&s);
    if (cli_has_summary(&b->call->settings) && is_in_shard(b, index, 0)) {
        cli_writers_wait(&b->writers);
        const bool is_due =
            s.was_tried || !can_skip(b, s.name, 0, CLI_OUTPUT_COUNT, CLI_FILE_COUNT);
        if (is_due && b->failures == earlier_failures) write_summary(&s);
    }
    b->skipped_scenes += s.was_tried && !s.scene;
    unload(&s);
}

static void sum_up(batch *b) {
    cli_progress_clear(&b->progress);
    cli_blanks_report(&b->blanks);
    if (b->unwritten.views >= MOST_FAILED_WRITES && b->progress.done < b->progress.total)
        cli_report("stopped, as nothing can be written; --skip-existing will finish the batch");
    if (b->skipped_scenes && b->scene_count > 1)
        cli_report("%zu of %zu scenes could not be loaded", b->skipped_scenes, b->scene_count);
}

int cli_render(const cli_call *call) {
    batch b = {.call = call};
    cli_writers_init(&b.writers, &call->settings, on_written, &b);
    gb_error error;
    if (prepare(&b, &error))
        fail(&b, &error);
    else
        for (size_t i = 0; i < b.scene_count && !is_hopeless(&b, NULL); i++) render_scene(&b, i);
    gb_renderer_destroy(b.renderer);
    cli_writers_finish(&b.writers);
    sum_up(&b);
    cli_names_destroy(b.names);
    cli_views_destroy(b.views);
    return b.exit_status;
}
