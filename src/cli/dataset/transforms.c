// The lens stands at the top where all views share it, and otherwise in each frame alone, because
// nerfstudio lets a value at the top overrule a frame's. Masks are not named: to nerfstudio a mask
// says which pixels to ignore, and the background is what tells it where nothing is.
#include "cli/dataset/transforms.h"

#include "cli/json.h"
#include "cli/output/shot.h"
#include "cli/output/streams.h"

#include <math.h>
#include <string.h>

// ---- Paths from the file's own folder

static void relate(const char *from_file, const char *to_file, char way[GB_PATH_BYTES]) {
    size_t shared = 0, used = 0;
    for (size_t i = 0; from_file[i] && from_file[i] == to_file[i]; i++)
        if (from_file[i] == '/') shared = i + 1;
    for (const char *at = from_file + shared; (at = strchr(at, '/')); at++)
        if (used + sizeof "../" < GB_PATH_BYTES)
            used += (size_t)snprintf(way + used, GB_PATH_BYTES - used, "../");
    (void)snprintf(way + used, GB_PATH_BYTES - used, "%s", to_file + shared);
}

// A way down is kept as the user wrote it. A way up must start from where links really lead.
static void print_path(FILE *out, const cli_capture *capture, cli_output output, size_t view) {
    const cli_call *call = capture->call;
    char names[2][GB_PATH_BYTES], paths[2][GB_PATH_BYTES], way[GB_PATH_BYTES];
    (void)cli_file_name(call, CLI_TRANSFORMS, capture->scene, 0, names[0]);
    (void)cli_file_name(call, (int)output, capture->scene, view, names[1]);
    if (cli_is_stream(&call->settings, CLI_TRANSFORMS)) memcpy(names[0], "./-", sizeof "./-");
    for (int i = 0; i < 2; i++) gb_place_join(call->here, names[i], paths[i]);
    relate(paths[0], paths[1], way);
    if (!strncmp(way, "../", 3) || strstr(names[0], "..") || strstr(names[1], "..")) {
        for (int i = 0; i < 2; i++) gb_place_spell(names[i], paths[i]);
        relate(paths[0], paths[1], way);
    }
    cli_json_string(out, way);
}

// ---- The lens

// The C library's arc tangent rounds differently from one system to the next. Halving the angle
// a few times leaves a short series.
static double arc_tangent(double x) {
    enum { HALVINGS = 4, LAST_POWER = 17 };
    for (int i = 0; i < HALVINGS; i++) x /= 1 + sqrt(1 + x * x);
    double sum = 0;
    for (int power = LAST_POWER; power > 0; power -= 2) sum = 1.0 / power - x * x * sum;
    return (1 << HALVINGS) * x * sum;
}

static void print_member(FILE *out, const char *indent, const char *key, double number) {
    (void)fprintf(out, "%s\"%s\": ", indent, key);
    cli_json_number(out, number);
    (void)fputs(",\n", out);
}

static void print_lens(FILE *out, const char *indent, const cli_photo *photo) {
    static const char *const keys[] = {"fl_x", "fl_y", "cx", "cy"};
    double pinhole[4];
    cli_photo_pinhole(photo, pinhole);
    for (int i = 0; i < 4; i++) print_member(out, indent, keys[i], pinhole[i]);
    print_member(out, indent, "w", photo->size[0]);
    print_member(out, indent, "h", photo->size[1]);
    print_member(out, indent, "camera_angle_x", 2 * arc_tangent(photo->size[0] / pinhole[0] / 2));
    print_member(out, indent, "camera_angle_y", 2 * arc_tangent(photo->size[1] / pinhole[1] / 2));
}

// ---- The frames

// OpenGL's camera has y up and looks along -z, so the middle two columns change sign.
static void print_pose(FILE *out, const double pose[16]) {
    (void)fputs("      \"transform_matrix\": [", out);
    for (int i = 0; i < 16; i++) {
        (void)fputs(!i ? "\n        [" : i % 4 ? ", " : "],\n        [", out);
        cli_json_number(out, i % 4 == 1 || i % 4 == 2 ? 0 - pose[i] : 0 + pose[i]);
    }
    (void)fputs("]\n      ]\n", out);
}

static bool has_depth_files(const cli_settings *settings) {
    return settings->outputs[CLI_DEPTH] && !cli_is_stream(settings, CLI_DEPTH);
}

static bool has_integer_depth(const cli_settings *settings) {
    return has_depth_files(settings) &&
           gb_format_of_name(settings->outputs[CLI_DEPTH]) == GB_FORMAT_PNG;
}

static void print_files(FILE *out, const cli_capture *capture, size_t view) {
    const cli_settings *settings = &capture->call->settings;
    const struct {
        const char *key;
        cli_output output;
        bool is_there;
    } files[] = {{"file_path", CLI_COLOR, true},
                 {"depth_file_path", CLI_DEPTH, has_depth_files(settings)}, // nerfstudio's
                 {"depth_path", CLI_DEPTH, has_integer_depth(settings)}};   // Instant NGP's
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        if (!files[i].is_there) continue;
        (void)fprintf(out, "      \"%s\": ", files[i].key);
        print_path(out, capture, files[i].output, view);
        (void)fputs(",\n", out);
    }
}

static void print_transforms(FILE *out, const void *user) {
    const cli_capture *capture = user;
    const cli_photo *photos = capture->photos;
    bool has_one_lens = true;
    for (size_t i = 1; i < capture->count; i++) has_one_lens &= cli_same_lens(photos, photos + i);
    (void)fputs("{\n  \"camera_model\": \"OPENCV\",\n", out);
    if (has_one_lens) print_lens(out, "  ", photos);
    if (has_integer_depth(&capture->call->settings))
        print_member(out, "  ", "integer_depth_scale", 1 / capture->call->settings.depth_scale);
    (void)fputs("  \"frames\": [\n", out);
    for (size_t i = 0; i < capture->count; i++) {
        (void)fputs("    {\n", out);
        print_files(out, capture, i);
        if (!has_one_lens) print_lens(out, "      ", photos + i);
        print_pose(out, photos[i].view.camera_to_world);
        (void)fputs(i + 1 < capture->count ? "    },\n" : "    }\n", out);
    }
    (void)fputs("  ]\n}\n", out);
}

gb_status cli_write_transforms(const cli_capture *capture, gb_error *error) {
    return cli_write_text(capture->call, CLI_TRANSFORMS, capture->scene, print_transforms, capture,
                          error);
}
