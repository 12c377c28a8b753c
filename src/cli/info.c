// `guardband info`: what the loader found, and what it had to guess.
#include "cli/commands.h"
#include "cli/json.h"
#include "cli/progress.h"
#include "os/console.h"

#include <inttypes.h>

static void print_counts(const gb_scene_info *info, bool json) {
    const struct {
        const char *name;
        uint64_t count;
    } counts[] = {{"vertices", info->vertices},   {"faces", info->faces},
                  {"triangles", info->triangles}, {"lines", info->lines},
                  {"points", info->points},       {"materials", info->materials},
                  {"textures", info->textures},   {"instances", info->instances}};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        cli_print(json ? ", \"%s\": %" PRIu64 : "%-10s %" PRIu64 "\n", counts[i].name,
                  counts[i].count);
}

// ---- As JSON

static const char *comma(uint32_t index) { return index ? ", " : ""; }

static void json_member(const char *before, const char *key, const char *text) {
    cli_print("%s\"%s\": ", before, key);
    cli_json_string(gb_console_out(), text);
}

static void json_point(const char *before, const double point[3]) {
    for (int i = 0; i < 3; i++) {
        cli_print("%s", i ? ", " : before);
        cli_json_number(gb_console_out(), point[i]);
    }
}

static void json_names(const char *key, const gb_scene *scene, uint32_t count,
                       const char *(*name)(const gb_scene *, uint32_t)) {
    cli_print(", \"%s\": [", key);
    for (uint32_t i = 0; i < count; i++) {
        cli_print("%s", comma(i));
        cli_json_string(gb_console_out(), name(scene, i));
    }
    cli_print("]");
}

static void json_notes(const gb_scene *scene, bool warnings) {
    cli_print(", \"%s\": [", warnings ? "warnings" : "guesses");
    uint32_t printed = 0;
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++) {
        const gb_note *note = gb_scene_note(scene, i);
        if (note->warning != warnings) continue;
        json_member(printed++ ? ", {" : "{", "kind", note->kind);
        json_member(", ", "message", note->message);
        json_member(", ", "file", note->file);
        cli_print(", \"line\": %" PRIu64 ", \"count\": %" PRIu64 "}", note->line, note->count);
    }
    cli_print("]");
}

static void json_animations(const gb_scene *scene) {
    cli_print(", \"animations\": [");
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->animations; i++) {
        json_member(i ? ", {" : "{", "name", gb_scene_animation_name(scene, i));
        cli_print(", \"duration\": ");
        cli_json_number(gb_console_out(), gb_scene_animation_duration(scene, i));
        cli_print("}");
    }
    cli_print("]");
}

static const char *projection_of(const gb_scene *scene, uint32_t index) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    (void)gb_scene_camera(scene, index, &camera, NULL);
    return camera.projection == GB_PROJECTION_ORTHOGRAPHIC ? "orthographic" : "perspective";
}

static void json_cameras(const gb_scene *scene) {
    cli_print(", \"cameras\": [");
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->cameras; i++) {
        json_member(i ? ", {" : "{", "name", gb_scene_camera_name(scene, i));
        json_member(", ", "object", gb_scene_camera_object_name(scene, i));
        json_member(", ", "projection", projection_of(scene, i));
        cli_print("}");
    }
    cli_print("]");
}

static void print_json(const char *path, const gb_scene *scene) {
    const gb_scene_info *info = gb_scene_get_info(scene);
    json_member("{", "scene", path);
    json_member(", ", "format", info->format);
    print_counts(info, true);
    json_point(", \"bounds\": {\"min\": [", info->bounds_min);
    json_point("], \"max\": [", info->bounds_max);
    cli_print("]}");
    json_names("material_names", scene, info->materials, gb_scene_material_name);
    cli_print(", \"segments\": [");
    for (uint32_t i = 0; i < info->segments; i++) {
        json_member(i ? ", {" : "{", "object", gb_scene_object_name(scene, i));
        json_member(", ", "group", gb_scene_group_name(scene, i));
        cli_print("}");
    }
    cli_print("]");
    json_animations(scene);
    json_cameras(scene);
    json_names("files", scene, info->files, gb_scene_file);
    json_notes(scene, true);
    json_notes(scene, false);
    cli_print("}\n");
}

// ---- As text

static void text_name(const char *before, const char *name) {
    cli_print("%s", before);
    cli_print_escaped(gb_console_out(), name && *name ? name : "(none)");
}

static void text_bounds(const gb_scene_info *info) {
    const double *low = info->bounds_min, *high = info->bounds_max;
    cli_print("bounds     %.10g,%.10g,%.10g to %.10g,%.10g,%.10g\n", low[0], low[1], low[2],
              high[0], high[1], high[2]);
    cli_print("size       %g x %g x %g\n", high[0] - low[0], high[1] - low[1], high[2] - low[2]);
}

static void text_notes(const gb_scene *scene, bool warnings) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++)
        count += gb_scene_note(scene, i)->warning == warnings;
    cli_print("%-10s %u\n", warnings ? "warnings" : "guesses", count);
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++) {
        const gb_note *note = gb_scene_note(scene, i);
        if (note->warning != warnings) continue;
        text_name("  ", note->file);
        if (note->line) cli_print(":%" PRIu64, note->line);
        text_name(": ", note->message);
        if (note->count > 1) cli_print(" (%" PRIu64 " times)", note->count);
        cli_print("\n");
    }
}

static void text_animations_and_cameras(const gb_scene *scene) {
    const gb_scene_info *info = gb_scene_get_info(scene);
    for (uint32_t i = 0; i < info->animations; i++) {
        cli_print("animation %-3u", i);
        text_name(" ", gb_scene_animation_name(scene, i));
        cli_print(", %g s\n", gb_scene_animation_duration(scene, i));
    }
    for (uint32_t i = 0; i < info->cameras; i++) {
        cli_print("camera   %-4u", i);
        text_name(" ", gb_scene_camera_name(scene, i));
        text_name(", object ", gb_scene_camera_object_name(scene, i));
        cli_print(", %s\n", projection_of(scene, i));
    }
}

static void print_text(const char *path, const gb_scene *scene) {
    const gb_scene_info *info = gb_scene_get_info(scene);
    text_name("scene      ", path);
    cli_print("\nformat     %s\n", info->format);
    print_counts(info, false);
    text_bounds(info);
    text_notes(scene, true);
    text_notes(scene, false);
    cli_print("\n");
    text_animations_and_cameras(scene);
    for (uint32_t i = 0; i < info->materials; i++) {
        cli_print("material %-4u", i);
        text_name(" ", gb_scene_material_name(scene, i));
        cli_print("\n");
    }
    for (uint32_t i = 0; i < info->segments; i++) {
        cli_print("segment  %-4u", i);
        text_name(" object ", gb_scene_object_name(scene, i));
        text_name(", group ", gb_scene_group_name(scene, i));
        cli_print("\n");
    }
}

int cli_info(const cli_call *call) {
    const cli_settings *settings = &call->settings;
    int exit_status = 0;
    for (size_t i = 0; i < cli_scenes_drawn(call); i++) {
        cli_progress progress = cli_progress_start(settings, 1);
        gb_scene *scene = NULL;
        gb_error error;
        if (cli_load_with_progress(&progress, call, i, &settings->load, &scene, &error)) {
            exit_status = cli_report_error(&error);
            continue;
        }
        if (settings->json && !settings->quiet) cli_report_warnings(scene);
        if (!settings->json && i) cli_print("\n");
        (settings->json ? print_json : print_text)(call->scenes[i], scene);
        gb_scene_destroy(scene);
    }
    return exit_status;
}
