// A views file is kept as its words, and a line is read again whenever its view is wanted, so that
// a million views take the memory of their text.
#include "options/line.h"
#include "options/text_file.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

typedef struct view_line {
    const char *words; // each ends with a NUL
    size_t count;
    cli_stored_camera *camera; // from its --camera-from, whose file is read only once; or NULL
} view_line;

typedef struct named_environment {
    const char *name;
    gb_environment *loaded; // NULL until then
} named_environment;

struct cli_views {
    cli_settings base;
    cli_camera_reader *read_camera;
    char *text;
    view_line *lines;
    size_t line_count; // 0 without a file
    named_environment *environments;
    size_t environment_count;
};

// ---- Counting: each line is taken round its turns, and each turn through the frames

static size_t lines_of(const cli_views *views) { return views->line_count ? views->line_count : 1; }

static size_t turns_of(const cli_views *views) {
    if (views->base.camera.orbit_views) return views->base.camera.orbit_views;
    return views->base.turntable ? views->base.turntable : 1;
}

static size_t frames_of(const cli_views *views) {
    return views->base.frames ? views->base.frames : 1;
}

size_t cli_views_per_line(const cli_views *views) { return turns_of(views) * frames_of(views); }

size_t cli_views_count(const cli_views *views) {
    return lines_of(views) * cli_views_per_line(views);
}

// ---- From bytes to words

static bool takes_color(const char *name, size_t length) {
    const cli_option *option = cli_find_option(name, length);
    return option && option->kind == CLI_RGBA;
}

// `#` starts a comment, but for the one that starts a colour. The word so far runs up to `end`.
static bool starts_color(const char *previous, const char *word, const char *end) {
    if (word == end) return previous && takes_color(previous, strlen(previous));
    return end[-1] == '=' && takes_color(word, (size_t)(end - 1 - word));
}

// Packs the line's words in place. Quotes hold a word together, as in a shell.
static view_line split_words(char *line) {
    view_line result = {.words = line};
    const char *from = line, *previous = NULL;
    for (char *to = line;; result.count++) {
        from += strspn(from, " \t");
        char *word = to, quote = 0;
        const char *start = from;
        for (; *from && (quote || (*from != ' ' && *from != '\t')); from++) {
            if (!quote && *from == '#' && !starts_color(previous, word, to)) break;
            if (quote ? *from == quote : *from == '"' || *from == '\'')
                quote = (char)(quote ? 0 : *from);
            else
                *to++ = *from;
        }
        if (from == start) return result;
        const bool more = *from == ' ' || *from == '\t';
        from = more ? from + 1 : "";
        *to++ = '\0';
        previous = word;
    }
}

// ---- Environments

// NULL where no view has that name.
static const named_environment *find_environment(const cli_views *views, const char *name) {
    for (size_t i = 0; name && i < views->environment_count; i++)
        if (!strcmp(views->environments[i].name, name)) return &views->environments[i];
    return NULL;
}

static gb_status list_environment(cli_views *views, const char *name, gb_error *error) {
    if (!name || find_environment(views, name)) return GB_OK;
    named_environment *grown =
        realloc(views->environments, (views->environment_count + 1) * sizeof *grown);
    if (!grown) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    views->environments = grown;
    grown[views->environment_count++] = (named_environment){name, NULL};
    return GB_OK;
}

static gb_status load_environments(cli_views *views, gb_error *error) {
    gb_status status = list_environment(views, views->base.environment, error);
    for (size_t i = 0; !status && i < views->environment_count; i++)
        status = gb_environment_load(views->environments[i].name, &views->base.load,
                                     &views->environments[i].loaded, error);
    return status;
}

// ---- From words to settings

static const char *word_after(const char *word) { return word + strlen(word) + 1; }

// Takes one option, with its value, off the front of the words.
static gb_status read_option(cli_line *line, view_line *rest, gb_error *error) {
    if (rest->words[0] != '-')
        return cli_fail(error, GB_ERROR_ARGUMENT, "'%.400s' is not an option", rest->words);
    const char *words[CLI_MOST_WORDS] = {rest->words};
    size_t count = 1, used = 0;
    for (; count < rest->count && count < CLI_MOST_WORDS; count++)
        words[count] = word_after(words[count - 1]);
    const gb_status status = cli_line_read(line, words, count, &used, error);
    assert(used > 0 && used <= count);
    *rest = (view_line){.words = word_after(words[used - 1]), .count = rest->count - used};
    return status;
}

static gb_status read_line(view_line words, cli_line *line, gb_error *error) {
    if (words.camera) line->camera = *words.camera;
    while (words.count) {
        const gb_status status = read_option(line, &words, error);
        if (status) return status;
    }
    const cli_option *misplaced = cli_line_misplaced(line, CLI_IN_VIEWS_FILE);
    if (misplaced)
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s belongs on the command line",
                        misplaced->name);
    cli_line_finish(line);
    return GB_OK;
}

static gb_status add_line(cli_views *views, char *line, size_t *capacity, gb_error *error) {
    view_line words = split_words(line);
    if (!words.count) return GB_OK;
    cli_settings settings = views->base;
    cli_line read = {.settings = &settings, .read_camera = views->read_camera};
    gb_status status = read_line(words, &read, error);
    if (!status) status = cli_check_view(&settings, error);
    if (!status) status = list_environment(views, settings.environment, error);
    if (status) return status;
    if (views->line_count == *capacity) {
        *capacity = 2 * *capacity + 16;
        view_line *grown = realloc(views->lines, *capacity * sizeof *grown);
        if (!grown) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
        views->lines = grown;
    }
    if (settings.camera_from != views->base.camera_from) {
        words.camera = malloc(sizeof *words.camera);
        if (!words.camera) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
        *words.camera = read.camera;
    }
    views->lines[views->line_count++] = words;
    return GB_OK;
}

static gb_status add_lines(cli_views *views, const char *name, gb_error *error) {
    size_t capacity = 0, number = 1;
    for (char *line = views->text; *line; number++) {
        char *end = line + strcspn(line, "\r\n");
        char *next = end + (!*end ? 0 : end[0] == '\r' && end[1] == '\n' ? 2 : 1);
        *end = '\0';
        gb_error cause;
        const gb_status status = add_line(views, line, &capacity, &cause);
        if (status) return cli_fail(error, status, "%s:%zu: %s", name, number, cause.message);
        line = next;
    }
    if (views->line_count) return GB_OK;
    return cli_fail(error, GB_ERROR_ARGUMENT, "--views: %s holds no view", name);
}

static gb_status add_text(cli_views *views, const char *name, const void *bytes, size_t length,
                          gb_error *error) {
    views->text = cli_decode_text(bytes, &length);
    if (!views->text) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    if (memchr(views->text, 0, length))
        return cli_fail(error, GB_ERROR_ARGUMENT, "--views: %s is not a text file", name);
    return add_lines(views, name, error);
}

static gb_status create(const cli_settings *settings, cli_views **views, gb_error *error) {
    *views = calloc(1, sizeof **views);
    if (!*views) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    (*views)->base = *settings;
    return GB_OK;
}

// Passes the status on, and leaves no views after a failure.
static gb_status finish(cli_views **views, gb_status status, gb_error *error) {
    enum { MOST_VIEWS = 100000000 };
    if (!status && lines_of(*views) > MOST_VIEWS / cli_views_per_line(*views))
        status = cli_fail(error, GB_ERROR_ARGUMENT, "a scene may have %d views", MOST_VIEWS);
    if (!status) return GB_OK;
    cli_views_destroy(*views);
    *views = NULL;
    return status;
}

gb_status cli_views_parse(const cli_settings *settings, const char *name, const void *bytes,
                          size_t length, cli_camera_reader *read_camera, cli_views **views,
                          gb_error *error) {
    const gb_status status = create(settings, views, error);
    if (status) return status;
    (*views)->read_camera = read_camera;
    return finish(views, add_text(*views, name, bytes, length, error), error);
}

gb_status cli_views_read(const cli_settings *settings, cli_views **views, gb_error *error) {
    if (!settings->views) return finish(views, create(settings, views, error), error);
    char *bytes = NULL;
    size_t length = 0;
    const char *name = cli_input_name(settings->views);
    gb_status status = cli_read_file(settings->views, "views", &bytes, &length, error);
    if (!status)
        status = cli_views_parse(settings, name, bytes, length, cli_read_camera, views, error);
    free(bytes);
    return status;
}

gb_status cli_views_open(const cli_settings *settings, cli_views **views, gb_error *error) {
    const gb_status status = cli_views_read(settings, views, error);
    return status ? status : finish(views, load_environments(*views, error), error);
}

cli_settings cli_views_get(const cli_views *views, size_t index) {
    assert(index < cli_views_count(views));
    cli_settings settings = views->base;
    settings.frame_number = (uint32_t)(index % frames_of(views));
    index /= frames_of(views);
    const size_t turns = turns_of(views);
    gb_error unused; // the line was checked when the file was read
    if (views->line_count)
        (void)read_line(views->lines[index / turns], &(cli_line){.settings = &settings}, &unused);
    if (settings.camera.orbit_views) settings.camera.orbit_view = (uint32_t)(index % turns);
    if (settings.turntable) settings.camera.turn = 360.0 * (double)(index % turns) / (double)turns;
    const named_environment *environment = find_environment(views, settings.environment);
    if (environment) settings.frame.environment = environment->loaded;
    return settings;
}

void cli_views_destroy(cli_views *views) {
    if (!views) return;
    for (size_t i = 0; i < views->environment_count; i++)
        gb_environment_destroy(views->environments[i].loaded);
    free(views->environments);
    for (size_t i = 0; i < views->line_count; i++) free(views->lines[i].camera);
    free(views->text);
    free(views->lines);
    free(views);
}
