// `guardband render`: every view of every scene, which is loaded again only for a view with other
// model options. A failure costs its own scene or view, and the rest go on.
#include "cli/commands.h"
#include "cli/dataset/summary.h"
#include "cli/draw.h"
#include "cli/json.h"
#include "cli/names.h"
#include "cli/progress.h"
#include "cli/stats.h"
#include "cli/writers.h"
#include "os/console.h"
#include "os/places.h"

// After this many views in a row have failed to be written, the disk is the cause.
enum { MOST_FAILED_WRITES = 10 };

typedef struct batch {
    const cli_call *call;
    cli_views *views;
    size_t scene_count, view_count;
    cli_names *names;
    gb_load_options load;
    gb_renderer *renderer;
    cli_writers writers;
    cli_progress progress;
    cli_blanks blanks;
    cli_sweep sweep; // of the scene that is being drawn
    FILE *reports;   // for tables and traces
    size_t skipped_scenes, failures, failed_writes;
    int exit_status;
} batch;

static void fail(batch *b, const gb_error *error) {
    cli_progress_clear(&b->progress);
    const int status = cli_report_error(error);
    b->failures++;
    if (status > b->exit_status) b->exit_status = status;
}

static bool is_hopeless(const batch *b) { return b->failed_writes >= MOST_FAILED_WRITES; }

static void note_outcome(batch *b, const gb_error *warning, const gb_error *error) {
    if (warning->status && !b->call->settings.quiet) {
        cli_progress_clear(&b->progress);
        cli_report("%s", warning->message);
    }
    if (error) fail(b, error);
    if (!is_hopeless(b))
        b->failed_writes = error && error->status == GB_ERROR_FILE ? b->failed_writes + 1 : 0;
}

static void on_written(void *user, const cli_shot *shot, const gb_error *error) {
    note_outcome(user, &shot->warning, error);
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
    b->load = cli_load_options(settings, b->views, cli_draws_color(settings));
    b->reports = cli_takes_standard_output(settings) ? gb_console_errors() : gb_console_out();
    status = cli_check_reports(settings, b->views, error);
    if (!status) status = cli_check_summary(settings, b->views, error);
    if (!status) status = cli_check_reloads(b->call, b->views, error);
    if (!status) status = cli_names_create(b->call, b->views, &b->names, error);
    if (!status) status = gb_renderer_create(&settings->renderer, &b->renderer, error);
    return status;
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

static gb_status render_view(batch *b, gb_scene *scene, const char *name, size_t view,
                             gb_error *error) {
    gb_status status = cli_names_check(b->names, name, view, 0, CLI_OUTPUT_COUNT, error);
    if (status) return status;
    cli_settings settings = cli_views_get(b->views, view);
    status = cli_stage(&b->sweep, scene, &settings, error);
    if (status) return status;
    cli_shot *shot = cli_writers_take(&b->writers, &settings);
    shot->call = b->call;
    shot->scene = name;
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

static gb_scene *load_scene(batch *b, size_t index) {
    gb_scene *scene = NULL;
    gb_error error;
    if (cli_load_with_progress(&b->progress, b->call, index, &b->load, &scene, &error)) {
        fail(b, &error);
        b->skipped_scenes++;
        return NULL;
    }
    if (!b->call->settings.quiet) cli_report_warnings(scene);
    const char *idle = cli_idle_pose_option(scene, &b->call->settings);
    if (idle && !b->call->settings.quiet)
        cli_report("note: %s has no effect on %s, which has no animation", idle,
                   b->call->scenes[index]);
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->files; i++)
        cli_names_protect(b->names, gb_scene_file(scene, i));
    return scene;
}

// A scene is loaded when the first thing is due that needs it.
typedef struct subject {
    size_t index;
    const char *name;
    gb_scene *scene;
    bool was_tried;
} subject;

static bool is_loaded(batch *b, subject *s) {
    if (!s->was_tried) s->scene = load_scene(b, s->index);
    s->was_tried = true;
    return s->scene != NULL;
}

static void take_model_options(batch *b, subject *s, size_t view) {
    gb_load_options wanted = cli_views_get(b->views, view).load;
    if (cli_share_scene(&wanted, &b->load)) return;
    wanted.studio_maps = b->load.studio_maps;
    b->load = wanted;
    if (s->was_tried && !s->scene) b->skipped_scenes--; // it gets another try
    cli_sweep_release(&b->sweep);
    gb_scene_destroy(s->scene);
    *s = (subject){.index = s->index, .name = s->name};
}

static void render_views(batch *b, subject *s) {
    for (size_t view = 0; view < b->view_count && !is_hopeless(b); view++) {
        if (!is_in_shard(b, s->index, view)) continue;
        if (can_skip(b, s->name, view, 0, CLI_OUTPUT_COUNT)) {
            cli_progress_skip(&b->progress, 1);
            continue;
        }
        gb_error error;
        take_model_options(b, s, view);
        if (is_loaded(b, s) && render_view(b, s->scene, s->name, view, &error)) fail(b, &error);
        cli_progress_advance(&b->progress, 1);
    }
}

static void write_summary(batch *b, const subject *s) {
    gb_error warning = {GB_OK, ""}, error;
    gb_status status =
        cli_names_check(b->names, s->name, 0, CLI_OUTPUT_COUNT, CLI_FILE_COUNT, &error);
    const cli_studio studio = {b->views, s->scene, &b->sweep, b->renderer};
    if (!status) status = cli_write_summary(b->call, s->name, &studio, &warning, &error);
    note_outcome(b, &warning, status ? &error : NULL);
}

// The summary comes last, and only after every view, so that it never names a missing picture.
static void render_scene(batch *b, size_t index) {
    subject s = {.index = index, .name = b->call->scenes[index]};
    const size_t earlier_failures = b->failures;
    render_views(b, &s);
    if (cli_has_summary(&b->call->settings) && is_in_shard(b, index, 0)) {
        cli_writers_wait(&b->writers);
        const bool is_due = s.scene || !can_skip(b, s.name, 0, CLI_OUTPUT_COUNT, CLI_FILE_COUNT);
        if (is_due && b->failures == earlier_failures && is_loaded(b, &s)) write_summary(b, &s);
    }
    cli_sweep_release(&b->sweep);
    gb_scene_destroy(s.scene);
}

static void sum_up(batch *b) {
    cli_progress_clear(&b->progress);
    cli_blanks_report(&b->blanks);
    if (is_hopeless(b) && b->progress.done < b->progress.total)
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
        for (size_t i = 0; i < b.scene_count && !is_hopeless(&b); i++) render_scene(&b, i);
    gb_renderer_destroy(b.renderer);
    cli_writers_finish(&b.writers);
    sum_up(&b);
    cli_names_destroy(b.names);
    cli_views_destroy(b.views);
    return b.exit_status;
}
