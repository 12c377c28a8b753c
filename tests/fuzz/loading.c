#include "fuzz.h"
#include "load/scratch.h"

#include <locale.h>
#include <math.h>
#include <string.h>

// By the C library, which is a second opinion.
static void check_utf8(const char *text) {
    static bool has_locale;
    if (!has_locale) has_locale = setlocale(LC_CTYPE, "C.UTF-8") != NULL;
    REQUIRE(text);
    REQUIRE(!has_locale || mbstowcs(NULL, text, 0) != (size_t)-1);
}

static void check_message(const char *message) {
    check_utf8(message);
    REQUIRE(*message && !strpbrk(message, "\r\n"));
}

static void check_scene(const gb_scene *scene) {
    const gb_scene_info *info = gb_scene_get_info(scene);
    size_t draws;
    REQUIRE(gb_scene_draws(scene, &draws));
    REQUIRE(draws >= (size_t) !!info->triangles + !!info->lines + !!info->points);
    REQUIRE(draws && (draws <= 3 * info->instances || !strcmp(info->format, "gltf")));
    for (int axis = 0; axis < 3; axis++)
        REQUIRE(info->bounds_min[axis] <= info->bounds_max[axis] &&
                isfinite(info->bounds_max[axis] - info->bounds_min[axis]));
    for (uint32_t i = 0; i < info->notes; i++) {
        check_message(gb_scene_note(scene, i)->message);
        check_message(gb_scene_note(scene, i)->file);
    }
    for (uint32_t i = 0; i < info->materials; i++) check_utf8(gb_scene_material_name(scene, i));
    for (uint32_t i = 0; i < info->segments; i++) {
        check_utf8(gb_scene_object_name(scene, i));
        check_utf8(gb_scene_group_name(scene, i));
    }
    REQUIRE(info->segments > 0 && info->files > 0 && !gb_scene_file(scene, info->files));
}

gb_scene *load_and_check(const char *name) {
    gb_load_options options;
    gb_load_options_defaults(&options, sizeof options);
    options.threads = 1;
    options.confine = scratch_enter();
    options.max_file_bytes = 1 << 18;
    options.max_line_bytes = 1 << 17;
    options.max_instances = 1 << 10;
    options.max_expanded_bytes = 1 << 20;
    options.max_texture_side = 256;
    gb_scene *scene;
    gb_error error;
    const gb_status status = gb_scene_load(name, &options, &scene, &error);
    REQUIRE(status == GB_OK || status == GB_ERROR_FORMAT || status == GB_ERROR_LIMIT ||
            (status == GB_ERROR_FILE && strstr(error.message, "buffers[")));
    if (status == GB_OK)
        check_scene(scene);
    else
        check_message(error.message);
    return scene;
}
