// Keywords. The table of options says what each row is for, by where it may stand and by the field
// that it fills, and a call's words are read just as a command line's are.
#include "options/line.h"
#include "options/values.h"
#include "python/binding.h"

#include <stdlib.h>
#include <string.h>

const char *py_version(void) { return gb_version(); }

#define FILLS(option, member)                                                                      \
    ((option)->field - offsetof(cli_settings, member) < sizeof((cli_settings *)NULL)->member)

// What both `render` and the viewer take is about the picture, but for these.
static bool is_for_programs(const cli_option *option) {
    static const char *const flags[] = {"--help", "--version", "--quiet", "--list"};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
        if (!strcmp(option->name, flags[i])) return true;
    return !cli_option_serves(option, CLI_RENDER) || !cli_option_serves(option, CLI_VIEW);
}

static const char *use_of(const cli_option *option) {
    if (FILLS(option, load) || FILLS(option, together)) return "load";
    if (option->places & CLI_IN_VIEWS_FILE) return "view";
    if (FILLS(option, renderer)) return "renderer";
    return is_for_programs(option) ? "command" : "call";
}

static const char *form_of(const cli_option *option) {
    if (FILLS(option, environment)) return "environment";
    if (FILLS(option, camera_from)) return "camera";
    if (option->kind == CLI_FILE || option->kind == CLI_FOLDER) return "path";
    if (option->kind == CLI_PLANE) return "planes";
    return "value";
}

bool py_keyword_at(size_t index, py_keyword *keyword) {
    if (index >= cli_option_count) return false;
    const cli_option *option = &cli_options[index];
    *keyword = (py_keyword){.flag = option->name, .use = use_of(option), .form = form_of(option)};
    cli_describe_option(option, keyword->help, sizeof keyword->help);
    return true;
}

// ---- A call

// Python's paths are absolute, so a camera's own JSON cannot be taken for one.
static gb_status read_camera(const char *word, cli_stored_camera *camera, gb_error *error) {
    if (*word != '{') return cli_read_camera(word, camera, error);
    if (!cli_parse_camera("--camera-from", word, camera, error)) return GB_OK;
    return error->status = GB_ERROR_ARGUMENT;
}

static gb_status read_words(py_call *call, size_t bytes, gb_error *error) {
    cli_settings *settings = &call->settings;
    cli_settings_defaults(settings);
    cli_line line = {.settings = settings, .read_camera = read_camera};
    for (const char *word = call->words; word < call->words + bytes; word += strlen(word) + 1) {
        size_t used = 0;
        const gb_status status = cli_line_read(&line, &word, 1, &used, error);
        if (status) return status;
    }
    settings->load.threads = settings->renderer.threads;
    cli_line_finish(&line);
    return cli_check_isa(settings, error);
}

// Views may mend the call's camera, so with them each is checked in its place.
static gb_status read_views(py_call *call, const char *views, gb_error *error) {
    const cli_settings *settings = &call->settings;
    if (views)
        return cli_views_parse(settings, "views", views, strlen(views), read_camera, &call->views,
                               error);
    const gb_status status = settings->views ? GB_OK : cli_check_view(settings, error);
    return status ? status : cli_views_read(settings, &call->views, error);
}

gb_status py_call_create(const char *words, size_t bytes, const char *views, py_call **call,
                         gb_error *error) {
    *call = calloc(1, sizeof **call + bytes);
    if (!*call) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    memcpy((*call)->words, words, bytes);
    gb_status status = read_words(*call, bytes, error);
    if (!status) status = read_views(*call, views, error);
    if (!status) return GB_OK;
    py_call_destroy(*call);
    *call = NULL;
    return status;
}

void py_call_destroy(py_call *call) {
    if (call) cli_views_destroy(call->views);
    free(call);
}

const char *py_loading_option_of(const cli_settings *view) {
    for (size_t i = 0; i < cli_option_count; i++)
        if (view->given[i] && FILLS(&cli_options[i], load)) return cli_options[i].name;
    return NULL;
}

const char *py_call_environment(const py_call *call, size_t view) {
    return cli_views_get(call->views, view).environment;
}

gb_status py_load(const char *const *paths, size_t count, const py_call *call,
                  py_keep_going *keep_going, gb_scene **scene, gb_error *error) {
    py_watch watch = py_watch_start(keep_going);
    gb_load_options options = call->settings.load;
    options.progress = py_watch_check;
    options.progress_user = &watch;
    return gb_scene_load_together(paths, count, &options, scene, error);
}
