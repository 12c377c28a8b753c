// A buffer is turned into its file's pixels in place, so that a large picture is held only once.
#include "cli/output/shot.h"

#include "cli/draw.h"
#include "os/process.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PNG = 1 << GB_FORMAT_PNG, NPY = 1 << GB_FORMAT_NPY, ANY = ~1 };

static const struct kind {
    const char *flag;
    size_t pixel_bytes;
    gb_pixel_type type;
    gb_file_format plain; // for a name with no ending
    int formats;
    const char *endings;
} kinds[CLI_OUTPUT_COUNT] = {
    [CLI_COLOR] = {"-o", 4, GB_PIXELS_RGBA8, GB_FORMAT_PNG, ANY, ".png, .jpg, .bmp, .tga or .npy"},
    [CLI_DEPTH] = {"--depth", 4, GB_PIXELS_FLOAT, GB_FORMAT_NPY, NPY | PNG, ".npy or .png"},
    [CLI_IDS] = {"--ids", 4, GB_PIXELS_INT32, GB_FORMAT_NPY, NPY, ".npy"},
    [CLI_NORMALS] = {"--normals", 12, GB_PIXELS_FLOAT3, GB_FORMAT_NPY, NPY | PNG, ".npy or .png"},
    [CLI_MASK] = {"--mask", 1, GB_PIXELS_GREY8, GB_FORMAT_PNG, NPY | PNG, ".png or .npy"},
    [CLI_SEGMENTS] = {"--segments", 4, GB_PIXELS_INT32, GB_FORMAT_NPY, NPY | PNG, ".npy or .png"},
    [CLI_OVERDRAW] = {"--overdraw", 4, GB_PIXELS_INT32, GB_FORMAT_NPY, NPY, ".npy"},
    [CLI_CAMERA_JSON] = {.flag = "--camera-json"},
};

const char *cli_file_flag(int file) {
    assert(file >= 0 && file < CLI_FILE_COUNT);
    if (file < CLI_OUTPUT_COUNT) return kinds[file].flag;
    return file == CLI_TRANSFORMS ? "--transforms" : "--colmap";
}

// GB_FORMAT_BY_NAME for an ending that is not known.
static gb_file_format format_of(const cli_settings *settings, cli_output output) {
    if (output == CLI_COLOR && settings->format) return settings->format;
    const char *name = settings->outputs[output], *dot = strrchr(name, '.');
    return dot && !strchr(dot, '/') ? gb_format_of_name(name) : kinds[output].plain;
}

gb_status cli_check_ending(const cli_settings *settings, cli_output output, gb_error *error) {
    const struct kind *kind = &kinds[output];
    if (kind->formats & 1 << format_of(settings, output)) return GB_OK;
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s %.800s: the name must end in %s", kind->flag,
                    settings->outputs[output], kind->endings);
}

// ---- Buffers

bool cli_draws_color(const cli_settings *settings) {
    for (cli_output output = 0; output < CLI_CAMERA_JSON; output++)
        if (settings->outputs[output]) return output == CLI_COLOR;
    return settings->stats || settings->json;
}

static size_t pixel_count(const cli_settings *settings) {
    return (size_t)settings->size[0] * settings->size[1];
}

static size_t buffer_bytes(const cli_settings *settings, cli_output output) {
    const bool wanted =
        output == CLI_COLOR ? cli_draws_color(settings) : !!settings->outputs[output];
    return wanted ? pixel_count(settings) * kinds[output].pixel_bytes : 0;
}

size_t cli_shot_bytes(const cli_settings *settings) {
    size_t bytes = 0;
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT; output++)
        bytes += buffer_bytes(settings, output);
    return bytes;
}

gb_status cli_shot_target(cli_shot *shot, gb_target *target, gb_error *error) {
    const cli_settings *settings = &shot->settings;
    if (shot->pixel_count != pixel_count(settings)) cli_shot_release(shot);
    shot->pixel_count = pixel_count(settings);
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT; output++) {
        const size_t bytes = buffer_bytes(settings, output);
        if (!bytes || shot->buffers[output]) continue;
        shot->buffers[output] = cli_allocate_pixels(bytes);
        if (!shot->buffers[output])
            return cli_fail(error, GB_ERROR_MEMORY, "out of memory for %ux%u pixels",
                            settings->size[0], settings->size[1]);
    }
    *target = cli_target(settings, shot->buffers, 0);
    return GB_OK;
}

void cli_shot_release(cli_shot *shot) {
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT; output++) {
        free(shot->buffers[output]);
        shot->buffers[output] = NULL;
    }
}

// ---- Files

// Returns the number of depths that don't fit, whether too far or too near to tell from nothing.
static size_t depth_to_16_bits(void *buffer, size_t count, double scale) {
    size_t lost = 0;
    for (size_t i = 0; i < count; i++) {
        float depth = 0;
        memcpy(&depth, (const char *)buffer + i * sizeof depth, sizeof depth);
        const double scaled = depth * scale + 0.5;
        const uint16_t value = scaled >= 1 && scaled < 65536 ? (uint16_t)scaled : 0;
        lost += depth != 0 && value == 0;
        memcpy((char *)buffer + i * sizeof value, &value, sizeof value);
    }
    return lost;
}

// The segment plus 1, so that nothing is 0. False where one does not fit.
static bool segments_to_16_bits(void *buffer, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int32_t segment = 0;
        memcpy(&segment, (const char *)buffer + i * sizeof segment, sizeof segment);
        if (segment >= UINT16_MAX) return false;
        const uint16_t value = segment < 0 ? 0 : (uint16_t)(segment + 1);
        memcpy((char *)buffer + i * sizeof value, &value, sizeof value);
    }
    return true;
}

// -1 to 1 becomes 0 to 255, and nothing stays black.
static void normals_to_8_bits(void *buffer, size_t count) {
    for (size_t i = 0; i < count; i++) {
        float normal[3];
        memcpy(normal, (const float *)buffer + 3 * i, sizeof normal);
        const float sum = fabsf(normal[0]) + fabsf(normal[1]) + fabsf(normal[2]);
        const bool is_empty = !(sum > 0); // or not a number
        for (size_t k = 0; k < 3; k++) {
            // Converting a float that does not fit is undefined, so rounding may not carry it out.
            const float level = normal[k] * 127.5F + 128;
            ((uint8_t *)buffer)[3 * i + k] = is_empty || !(level > 0) ? 0
                                             : level < 255            ? (uint8_t)level
                                                                      : 255;
        }
    }
}

static gb_pixel_type convert(cli_shot *shot, cli_output output, const char *name) {
    const cli_settings *settings = &shot->settings;
    const gb_file_format format = format_of(settings, output);
    void *buffer = shot->buffers[output];
    assert(buffer && shot->pixel_count == pixel_count(settings));
    assert(kinds[output].formats & 1 << format);
    if (output == CLI_COLOR)
        return cli_finish_picture(buffer, shot->pixel_count, &settings->frame, format);
    if (format == GB_FORMAT_NPY || output == CLI_MASK) return kinds[output].type;
    if (output == CLI_SEGMENTS) return GB_PIXELS_GREY16;
    if (output == CLI_NORMALS) {
        normals_to_8_bits(buffer, shot->pixel_count);
        return GB_PIXELS_RGB8;
    }
    const size_t lost = depth_to_16_bits(buffer, shot->pixel_count, settings->depth_scale);
    if (lost)
        cli_set_error(
            &shot->warning, GB_ERROR_LIMIT,
            "%s: %s%zu depths don't fit 16 bits at --depth-scale %g, which holds %g to %g", name,
            settings->load.strict ? "" : "warning: ", lost, settings->depth_scale,
            1 / settings->depth_scale, 65535 / settings->depth_scale);
    return GB_PIXELS_GREY16;
}

static gb_status save(cli_shot *shot, cli_output output, const char *name, gb_error *error) {
    const cli_settings *settings = &shot->settings;
    const uint32_t width = settings->size[0], height = settings->size[1];
    if (output == CLI_CAMERA_JSON) return gb_save_view(name, &shot->view, width, height, error);
    if (output == CLI_SEGMENTS && format_of(settings, output) == GB_FORMAT_PNG &&
        !segments_to_16_bits(shot->buffers[output], shot->pixel_count))
        return cli_fail(error, GB_ERROR_LIMIT, "%s: a .png holds %d segments; use .npy for more",
                        name, UINT16_MAX);
    const gb_pixel_type type = convert(shot, output, name);
    if (shot->warning.status && settings->load.strict) {
        *error = shot->warning;
        shot->warning.status = GB_OK;
        return error->status;
    }
    gb_save_options options;
    gb_save_options_defaults(&options, sizeof options);
    options.format = format_of(settings, output);
    options.threads = settings->renderer.threads;
    return gb_save_pixels(name, shot->buffers[output], type, width, height, &options, error);
}

static gb_status make_folders(const char *name, gb_error *error) {
    char folder[GB_PATH_BYTES];
    const int failure = gb_place_make_folders(name, folder);
    if (!failure) return GB_OK;
    return cli_fail(error, GB_ERROR_FILE, "%s: cannot create the folder %s: %s", name, folder,
                    gb_cause_of(failure).text);
}

gb_status cli_shot_write(cli_shot *shot, gb_error *error) {
    gb_status status = GB_OK;
    shot->warning.status = GB_OK;
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT && !status; output++) {
        char name[GB_PATH_BYTES];
        if (!shot->settings.outputs[output] ||
            !cli_file_name(shot->call, (int)output, shot->scene, shot->view_number, name))
            continue;
        gb_process_begin_writing();
        status = make_folders(name, error);
        if (!status) status = save(shot, output, name, error);
        gb_process_end_writing();
    }
    return status;
}

gb_status cli_write_text(const cli_call *call, int file, const char *scene, gb_printer *print,
                         const void *user, gb_error *error) {
    char name[GB_PATH_BYTES];
    (void)cli_file_name(call, file, scene, 0, name);
    gb_process_begin_writing();
    const gb_status status = make_folders(name, error);
    const int failure = status ? 0 : gb_place_print(name, print, user);
    gb_process_end_writing();
    if (!failure) return status;
    return cli_fail(error, GB_ERROR_FILE, "%s: cannot write: %s",
                    strcmp(name, "-") ? name : "standard output", gb_cause_of(failure).text);
}
