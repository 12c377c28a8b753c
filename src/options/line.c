// Options are read one by one; what they mean together is settled at the end of the line.
#include "options/line.h"

#include "options/numbers.h"
#include "options/values.h"
#include "options/words.h"

#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void cli_set_error(gb_error *error, gb_status status, const char *format, ...) {
    if (!error) return;
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

// Where both are set, the stronger option decides. Each is a name, or numbers that NaN unsets.
static const struct {
    const char *stronger, *weaker[14];
} precedence[] = {
    {"--matrix",
     {"--pose", "--eye", "--target", "--azimuth", "--elevation", "--zoom", "--intrinsics", "--fov",
      "--ortho", "--ortho-height", "--near", "--far", "--camera"}},
    {"--camera", {"--pose", "--eye", "--target", "--azimuth", "--elevation", "--zoom"}},
    {"--pose", {"--eye", "--target", "--azimuth", "--elevation", "--zoom"}},
    {"--eye", {"--azimuth", "--elevation", "--zoom"}},
    {"--intrinsics", {"--fov", "--ortho-height"}},
};
enum { PRECEDENCE_COUNT = sizeof precedence / sizeof *precedence };

static const cli_option *row_of(const char *name) {
    const cli_option *row = cli_find_option(name, strlen(name));
    assert(row);
    return row;
}

static bool line_has(const cli_line *line, const char *name) {
    return line->given[row_of(name) - cli_options];
}

static gb_status refuse_unknown(const char *word, size_t length, gb_error *error) {
    cli_speller speller = {.typed = word, .length = length};
    for (size_t i = 0; i < cli_option_count; i++) cli_offer_spelling(&speller, cli_options[i].name);
    return cli_fail(error, GB_ERROR_ARGUMENT, "unknown option '%.*s'; %s %s%s",
                    length < 400 ? (int)length : 400, word,
                    speller.distance <= 2 ? "did you mean" : "the nearest is", speller.nearest,
                    speller.distance <= 2 ? "?" : ", and --help lists them all");
}

// The switch that a word such as --no-ao turns off, or NULL.
static const cli_option *find_negated(const char *word) {
    static const char prefix[] = "--no-";
    if (!cli_is_word(prefix, word, strlen(prefix))) return NULL;
    const char *name = word + strlen(prefix);
    for (const cli_option *option = cli_options; option->name; option++)
        if (!option->value && cli_is_word(option->name + strlen("--"), name, strlen(name)))
            return option;
    return NULL;
}

static bool is_option(const char *word) {
    return cli_find_option(word, strcspn(word, "=")) || find_negated(word) || !strcmp(word, "--");
}

// A value may start with a minus, but a known option in its place means that it was forgotten.
// `next` is NULL at the end of the line.
static gb_status check_next(const cli_option *option, const char *word, const char *next,
                            gb_error *error) {
    if (next && !is_option(next)) return GB_OK;
    if (next && (option->kind == CLI_FILE || option->kind == CLI_FOLDER))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s needs a value, as in %s %s, and '%.200s' is an option; if that is the "
                        "name, write %s=%.200s",
                        word, word, option->value, next, word, next);
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s needs a value, as in %s %s%s", word, word,
                    option->value,
                    option->kind == CLI_RGBA ? "; a shell needs quotes around a #" : "");
}

// A list that lacks numbers goes on in the next words, as in --eye 1 2 3. This joins those of the
// `count` words that belong to it, and returns how many they are.
static size_t join_numbers(const cli_option *option, const char *const *words, size_t count,
                           char *joined, size_t size) {
    const cli_span wanted = cli_numbers_wanted(option);
    double unused[CLI_MOST_NUMBERS];
    size_t taken = 0, length = 0;
    for (int have = 0; taken < count; taken++) {
        const int more = cli_scan_list(words[taken], unused);
        const size_t bytes = strlen(words[taken]) + 1;
        if (more < 0 || bytes == 1 || bytes >= size - length) break;
        have += more;
        if (taken ? have > wanted.most : have >= wanted.usual) break;
        length += (size_t)snprintf(joined + length, size - length, "%s%s", taken ? " " : "",
                                   words[taken]);
    }
    return taken;
}

static gb_status set(cli_line *line, const cli_option *option, const char *text, gb_error *error) {
    const size_t row = (size_t)(option - cli_options);
    assert(row < cli_option_count);
    const bool again = line->given[row];
    line->given[row] = line->settings->given[row] = true;
    const gb_status status = cli_read_value(option, text, again, line->settings, error);
    if (status || option->field != offsetof(cli_settings, camera_from) || !line->read_camera)
        return status;
    return line->read_camera(text, &line->camera, error);
}

gb_status cli_line_read(cli_line *line, const char *const *words, size_t count, size_t *used,
                        gb_error *error) {
    assert(count > 0);
    if (count > CLI_MOST_WORDS) count = CLI_MOST_WORDS;
    *used = 1;
    const char *word = words[0];
    const size_t length = strcspn(word, "=");
    const cli_option *option = cli_find_option(word, length);
    if (!option) {
        option = find_negated(word);
        return option ? set(line, option, "off", error) : refuse_unknown(word, length, error);
    }
    if (word[length]) return set(line, option, word + length + 1, error);
    if (!option->value) return set(line, option, "on", error);

    const gb_status status = check_next(option, word, count > 1 ? words[1] : NULL, error);
    if (status) return status;
    char joined[1024];
    const size_t pieces = join_numbers(option, words + 1, count - 1, joined, sizeof joined);
    *used += pieces ? pieces : 1;
    return set(line, option, pieces ? joined : words[1], error);
}

const cli_option *cli_line_misplaced(const cli_line *line, unsigned places) {
    for (size_t i = 0; i < cli_option_count; i++)
        if (line->given[i] && !(cli_options[i].places & places)) return &cli_options[i];
    return NULL;
}

static void unset(cli_settings *settings, const cli_option *option) {
    if (option->kind == CLI_NAME) *(const char **)((char *)settings + option->field) = NULL;
    assert(option->kind == CLI_NAME || option->kind == CLI_NUMBERS || option->kind == CLI_POSE ||
           option->kind == CLI_PINHOLE);
    double *numbers = (double *)((char *)settings + option->field);
    for (size_t i = 0; i < option->count; i++) numbers[i] = NAN;
    settings->given[option - cli_options] = false;
}

// ---- A stored camera counts as options that were written before the line's own

static void imply(const cli_line *line, const char *name, const void *value, size_t bytes) {
    if (line_has(line, name)) return;
    const cli_option *option = row_of(name);
    memcpy((char *)line->settings + option->field, value, bytes);
    line->settings->given[option - cli_options] = true;
}

// At another size the picture keeps its vertical field of view, as it does with --fov.
static void imply_lens(const cli_line *line) {
    const uint32_t *stored = line->camera.size, *size = line->settings->size;
    const gb_projection projection = line->camera.view.projection;
    if (line_has(line, "--ortho") && line->settings->camera.projection != projection) return;
    const double *k = line->camera.view.intrinsics;
    double pinhole[4] = {k[0], k[4], k[2], k[5]};
    for (int i = 0; i < 2 && (size[0] != stored[0] || size[1] != stored[1]); i++) {
        const double scale = (double)size[1] / stored[1];
        pinhole[i] *= scale;
        pinhole[2 + i] = (pinhole[2 + i] + 0.5 - stored[i] / 2.0) * scale + size[i] / 2.0 - 0.5;
    }
    imply(line, "--intrinsics", pinhole, sizeof pinhole);
    imply(line, "--ortho", &projection, sizeof projection);
}

static bool moves_camera(const cli_line *line) {
    static const char *const moves[] = {"--pose",      "--eye",  "--target", "--azimuth",
                                        "--elevation", "--zoom", "--camera"};
    for (size_t i = 0; i < sizeof moves / sizeof *moves; i++)
        if (line_has(line, moves[i])) return true;
    return line->settings->turntable;
}

static void imply_camera(const cli_line *line) {
    const gb_view *view = &line->camera.view;
    imply(line, "--size", line->camera.size, sizeof line->camera.size);
    imply(line, "--up", view->up, sizeof view->up);
    if (!line_has(line, "--camera")) unset(line->settings, row_of("--camera"));
    if (view->projection == GB_PROJECTION_MATRIX) {
        imply(line, "--matrix", view->world_to_clip, sizeof view->world_to_clip);
        return;
    }
    if (!line_has(line, "--matrix")) unset(line->settings, row_of("--matrix"));
    if (!line_has(line, "--pose")) line->settings->pose_axes = CLI_AXES_OPENCV;
    imply(line, "--pose", view->camera_to_world, sizeof view->camera_to_world);
    imply_lens(line);
    if (moves_camera(line)) return; // from another place the planes could cut the model
    imply(line, "--near", &view->near_distance, sizeof view->near_distance);
    imply(line, "--far", &view->far_distance, sizeof view->far_distance);
}

// ---- The line as a whole

void cli_line_finish(const cli_line *line) {
    if (line_has(line, "--camera-from")) imply_camera(line);
    for (size_t i = 0; i < PRECEDENCE_COUNT; i++) {
        const char *stronger = precedence[i].stronger;
        if (!cli_given(line->settings, stronger) || line_has(line, stronger)) continue;
        for (const char *const *weaker = precedence[i].weaker; *weaker; weaker++)
            if (line_has(line, *weaker)) unset(line->settings, row_of(stronger));
    }
    if (line_has(line, "--ortho-height") && !line_has(line, "--ortho"))
        line->settings->camera.projection = GB_PROJECTION_ORTHOGRAPHIC;
}

// ---- What is wrong with settings, and what has no effect

gb_status cli_check_isa(const cli_settings *settings, gb_error *error) {
    if (gb_isa_available(settings->renderer.isa)) return GB_OK;
    return cli_fail(error, GB_ERROR_ARGUMENT, "--isa %s: this CPU lacks it; its best is %s",
                    gb_isa_name(settings->renderer.isa), gb_isa_name(gb_isa_best()));
}

gb_status cli_check_view(const cli_settings *settings, gb_error *error) {
    if (settings->turntable && !isnan(settings->matrix[0]))
        return cli_fail(error, GB_ERROR_ARGUMENT, "--turntable cannot turn a --matrix");
    const gb_camera *camera = &settings->camera;
    if (camera->orbit_views && settings->turntable)
        return cli_fail(error, GB_ERROR_ARGUMENT, "--orbit and --turntable cannot go together");
    if (camera->orbit_views &&
        (!isnan(settings->matrix[0]) || !isnan(camera->pose[0]) || settings->model_camera))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "--orbit places the camera, so it takes no --pose, --matrix, --camera or "
                        "--camera-from; --eye sets its distance");
    if (camera->orbit_elevation[0] > camera->orbit_elevation[1])
        return cli_fail(error, GB_ERROR_ARGUMENT, "--orbit-elevation takes the lower angle first");
    const double *eye = settings->observer, *target = settings->observer_target;
    if (eye[0] == target[0] && eye[1] == target[1] && eye[2] == target[2])
        return cli_fail(error, GB_ERROR_ARGUMENT, "--observer is on --observer-target");
    gb_view view;
    gb_frame frame;
    return cli_frame(settings, NULL, 0, &view, &frame, error);
}

void cli_list_idle_options(const cli_settings *settings, void (*tell)(void *user, const char *text),
                           void *user) {
    for (size_t i = 0; i < PRECEDENCE_COUNT; i++)
        for (const char *const *weaker = precedence[i].weaker; *weaker; weaker++) {
            const char *stronger = precedence[i].stronger;
            if (!cli_given(settings, stronger) || !cli_given(settings, *weaker)) continue;
            char text[96];
            (void)snprintf(text, sizeof text, "%s has no effect with %s", *weaker, stronger);
            tell(user, text);
        }
    const gb_frame *frame = &settings->frame;
    if (!isnan(frame->ao_radius) && !frame->ambient_occlusion && frame->shading != GB_SHADING_AO)
        tell(user, "--ao-radius has no effect without --ao");
    if (frame->ao_strength != 1 && !frame->ambient_occlusion && frame->shading != GB_SHADING_AO)
        tell(user, "--ao-strength has no effect without --ao");
    if (settings->environment && cli_given(settings, "--lights"))
        tell(user, "--lights has no effect with --environment");
    if (!isnan(settings->observer_target[0]) && isnan(settings->observer[0]))
        tell(user, "--observer-target has no effect without --observer");
    if (settings->frames && !isnan(settings->time))
        tell(user, "--time has no effect with --frames");
    if (settings->camera.orbit_views && cli_given(settings, "--elevation"))
        tell(user, "--elevation has no effect with --orbit, which takes --orbit-elevation");
    if (!settings->camera.orbit_views && cli_given(settings, "--orbit-elevation"))
        tell(user, "--orbit-elevation has no effect without --orbit");
    if (!isnan(frame->floor_height) && !frame->floor)
        tell(user, "--floor-height has no effect without --floor");
    if ((frame->shadows || frame->floor) && frame->shading != GB_SHADING_STUDIO)
        tell(user, "--shadows and --floor have no effect without --shading studio");
    if (frame->cap_color[3] && !frame->cap) tell(user, "--cap-color has no effect without --cap");
    if (frame->cap && !frame->clip_plane_count)
        tell(user, "--cap has no effect without --clip-plane");
}
