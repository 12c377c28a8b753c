// Options are read one by one; what they mean together is settled at the end of the line.
#include "options/line.h"

#include "options/spelling.h"
#include "options/values.h"

#include <math.h>
#include <string.h>

// Where both are set, the stronger option decides. Each is made of numbers that NaN unsets.
static const struct {
    const char *stronger, *weaker[13];
} precedence[] = {
    {"--matrix",
     {"--pose", "--eye", "--target", "--azimuth", "--elevation", "--zoom", "--intrinsics", "--fov",
      "--ortho", "--ortho-height", "--near", "--far"}},
    {"--pose", {"--eye", "--target", "--azimuth", "--elevation", "--zoom"}},
    {"--eye", {"--azimuth", "--elevation", "--zoom"}},
    {"--intrinsics", {"--fov", "--ortho-height"}},
};
enum { PRECEDENCE_COUNT = sizeof precedence / sizeof *precedence };

static const cli_option *row_of(const char *name) { return cli_find_option(name, strlen(name)); }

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

gb_status cli_line_read(cli_line *line, const char *word, const char *next, bool *took_next,
                        gb_error *error) {
    const size_t length = strcspn(word, "=");
    const cli_option *option = cli_find_option(word, length);
    if (!option) return refuse_unknown(word, length, error);
    *took_next = option->value && !word[length];
    if (*took_next && !next)
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s needs a value, as in %s %s", word, word,
                        option->value);
    const char *text = *took_next ? next : word[length] ? word + length + 1 : NULL;
    const size_t row = (size_t)(option - cli_options);
    const bool again = line->given[row];
    line->given[row] = line->settings->given[row] = true;
    return cli_read_value(option, text, again, line->settings, error);
}

const cli_option *cli_line_misplaced(const cli_line *line, unsigned places) {
    for (size_t i = 0; i < cli_option_count; i++)
        if (line->given[i] && !(cli_options[i].places & places)) return &cli_options[i];
    return NULL;
}

static void unset(cli_settings *settings, const cli_option *option) {
    double *numbers = (double *)((char *)settings + option->field);
    for (size_t i = 0; i < option->count; i++) numbers[i] = NAN;
    settings->given[option - cli_options] = false;
}

void cli_line_finish(const cli_line *line) {
    for (size_t i = 0; i < PRECEDENCE_COUNT; i++) {
        const char *stronger = precedence[i].stronger;
        if (!cli_given(line->settings, stronger) || line_has(line, stronger)) continue;
        for (const char *const *weaker = precedence[i].weaker; *weaker; weaker++)
            if (line_has(line, *weaker)) unset(line->settings, row_of(stronger));
    }
    if (line_has(line, "--ortho-height") && !line_has(line, "--ortho"))
        line->settings->camera.projection = GB_PROJECTION_ORTHOGRAPHIC;
}

void cli_report_idle_options(const cli_settings *settings) {
    if (settings->quiet || settings->views) return;
    for (size_t i = 0; i < PRECEDENCE_COUNT; i++)
        for (const char *const *weaker = precedence[i].weaker; *weaker; weaker++)
            if (cli_given(settings, precedence[i].stronger) && cli_given(settings, *weaker))
                cli_report("note: %s has no effect with %s", *weaker, precedence[i].stronger);
    const gb_frame *frame = &settings->frame;
    if (!isnan(frame->ao_radius) && !frame->ambient_occlusion && frame->shading != GB_SHADING_AO)
        cli_report("note: --ao-radius has no effect without --ao");
    if (!isnan(settings->observer_target[0]) && isnan(settings->observer[0]))
        cli_report("note: --observer-target has no effect without --observer");
    if (frame->cap && !frame->clip_plane_count)
        cli_report("note: --cap has no effect without --clip-plane");
}
