// Writes words that mean the same in a shell and in a views file.
#include "view_line.h"

#include "viewer/control/knobs.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 2, 3))) static void add(view_line *line, const char *format, ...) {
    if (line->length == 0 && *format == ' ') format++;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line->text + line->length, sizeof line->text - line->length, format, arguments);
    va_end(arguments);
    line->length += strlen(line->text + line->length);
    assert(line->length + 1 < sizeof line->text); // nothing was cut off
}

// With no more digits than it takes to read the same number back.
static void add_number(view_line *line, char separator, double value) {
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value == 0 ? 0 : value);
        if (strtod(text, NULL) == value) break;
    }
    add(line, "%c%s", separator, text);
}

// An option whose first number is not finite is at its default.
static void add_numbers(view_line *line, const char *option, const double *values, int count) {
    if (!isfinite(values[0])) return;
    add(line, " %s", option);
    for (int i = 0; i < count; i++) add_number(line, i ? ',' : ' ', values[i]);
}

// For those whose default is 0.
static void add_choice(view_line *line, const char *option, int value) {
    if (value) add(line, " %s %s", option, cli_choice_name(option, value));
}

static void add_camera(view_line *line, const gb_camera *camera) {
    add_numbers(line, "--pose", camera->pose, 16);
    if (isnan(camera->pose[0])) {
        add_numbers(line, "--eye", camera->eye, 3);
        add_numbers(line, "--target", camera->target, 3);
    }
    add_numbers(line, "--up", camera->up, 3);
    add_numbers(line, "--intrinsics", camera->intrinsics, 4);
    if (camera->projection == GB_PROJECTION_ORTHOGRAPHIC) {
        add(line, " --ortho");
        add_numbers(line, "--ortho-height", &camera->ortho_height, 1);
    } else if (isnan(camera->intrinsics[0])) {
        add_numbers(line, "--fov", &camera->fov, 1);
    }
    add_numbers(line, "--near", &camera->near_distance, 1);
    add_numbers(line, "--far", &camera->far_distance, 1);
}

static void add_set(view_line *line, const char *option, uint32_t bits) {
    int named = 0;
    for (const cli_choice *choice = cli_choices(option); choice->name; choice++) {
        if (!(bits & (uint32_t)choice->value)) continue;
        if (!named) add(line, " %s", option);
        add(line, named++ ? ",%s" : " %s", choice->name);
    }
}

static void add_switches(view_line *line, const gb_frame *frame) {
    for (knob knob = 0; knob < KNOB_COUNT; knob++) {
        if (knob_is_default(knob, frame)) continue;
        if (knob == KNOB_EDGES)
            add(line, " --%s", knob_value(knob, frame));
        else
            add(line, " %s %s", knob_option(knob), knob_value(knob, frame));
    }
    if (frame->ambient_occlusion) add(line, " --ao");
    if (frame->cap) add(line, " --cap");
    if (frame->shadows) add(line, " --shadows");
    if (frame->floor) add(line, " --floor");
    if (frame->exposure != 0) add(line, " --exposure %.9g", frame->exposure);
    if (frame->environment_turn != 0)
        add_numbers(line, "--environment-turn", &frame->environment_turn, 1);
    add_set(line, "--disable", frame->disabled);
}

// The path of --texture is left to the command line: it may need quotes, and be of any length.
static void add_model(view_line *line, const gb_load_options *load) {
    const uint8_t *const color = load->color;
    if (color[3]) add(line, " --color=#%02x%02x%02x%02x", color[0], color[1], color[2], color[3]);
    if (load->alpha) add(line, " --alpha %s", cli_choice_name("--alpha", (int)load->alpha));
    if (load->segment_by)
        add(line, " --segment-by %s", cli_choice_name("--segment-by", (int)load->segment_by));
    add_set(line, "--hide", load->hide);
    add_set(line, "--no-guess", load->refused_guesses);
}

static void add_appearance(view_line *line, const gb_frame *frame) {
    gb_frame usual;
    gb_frame_defaults(&usual, sizeof usual);
    const uint8_t *const color = frame->background;
    if (frame->show_environment)
        add(line, " --background environment");
    else if (color[3] == 0)
        add(line, " --background transparent");
    else if (color[3] < 255)
        add(line, " --background=#%02x%02x%02x%02x", color[0], color[1], color[2], color[3]);
    else if (memcmp(color, usual.background, sizeof usual.background) != 0)
        add(line, " --background=#%02x%02x%02x", color[0], color[1], color[2]);
    if (frame->point_size != usual.point_size) add(line, " --point-size %.9g", frame->point_size);
    if (frame->line_width != usual.line_width) add(line, " --line-width %.9g", frame->line_width);
    add_numbers(line, "--ao-radius", &frame->ao_radius, 1);
    if (frame->ao_strength != usual.ao_strength)
        add(line, " --ao-strength %.9g", frame->ao_strength);
    add_choice(line, "--filter", (int)frame->filter);
    const uint8_t *const cap = frame->cap_color;
    if (cap[3]) add(line, " --cap-color=#%02x%02x%02x", cap[0], cap[1], cap[2]);
}

// In quotes where it needs them. A views file has no backslash, so a quote goes in the other kind.
static void add_path(view_line *line, const char *option, const char *path) {
    bool plain = true;
    for (const char *at = path; *at; at++)
        plain &= isalnum((unsigned char)*at) || strchr("/._-+", *at);
    add(line, plain ? " %s=" : " %s='", option);
    for (const char *at = path; *at; at++) add(line, *at == '\'' ? "'\"%c\"'" : "%c", *at);
    if (!plain) add(line, "'");
}

static void add_light(view_line *line, const cli_settings *settings) {
    const gb_frame *const frame = &settings->frame;
    if (settings->environment) add_path(line, "--environment", settings->environment);
    if (frame->sun[0] != 0 || frame->sun[1] != 0 || frame->sun[2] != 0)
        add_numbers(line, "--sun", frame->sun, 3);
    add_choice(line, "--lights", (int)frame->studio_anchor);
    add_choice(line, "--tone-map", (int)frame->tone_map);
    add_numbers(line, "--floor-height", &frame->floor_height, 1);
}

static void add_planes(view_line *line, const char *option, const gb_plane *planes,
                       uint32_t count) {
    for (const gb_plane *plane = planes; plane < planes + count; plane++)
        add_numbers(line, option, (double[]){plane->a, plane->b, plane->c, plane->d}, 4);
}

view_line view_line_of(const cli_settings *settings) {
    const gb_frame *const frame = &settings->frame;
    const gb_camera camera = cli_camera(settings);
    view_line line = {.length = 0};
    add_numbers(&line, "--matrix", settings->matrix, 16);
    if (isnan(settings->matrix[0])) add_camera(&line, &camera);
    if (settings->posed_animation != GB_NO_ANIMATION) {
        add(&line, " --animation %u", settings->posed_animation);
        add_numbers(&line, "--time", &settings->time, 1);
    }
    add_switches(&line, frame);
    add_model(&line, &settings->load);
    add_appearance(&line, frame);
    add_light(&line, settings);
    add_numbers(&line, "--guard-band", &frame->guard_band, 1);
    add_planes(&line, "--clip-plane", frame->clip_planes, frame->clip_plane_count);
    add_planes(&line, "--cull-plane", frame->cull_planes, frame->cull_plane_count);
    add_numbers(&line, "--observer", settings->observer, 3);
    if (!isnan(settings->observer[0]))
        add_numbers(&line, "--observer-target", settings->observer_target, 3);
    return line;
}

view_line view_line_of_switches(const gb_frame *frame) {
    view_line line = {.length = 0};
    add_switches(&line, frame);
    return line;
}
