// A view as JSON, with numbers that read back to the same doubles.
#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"
#include "io/save/whole_file.h"

#include <guardband/save.h>

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void put_text(gb_whole_file *file, const char *text) {
    gb_whole_file_write(file, text, strlen(text));
}

// The C library writes the decimal mark of the host's locale, which may take several bytes.
static void mend_decimal_point(char *number) {
    char *mark = number + strspn(number, "-0123456789");
    if (!*mark || *mark == 'e') return;
    const char *fraction = mark + strcspn(mark, "0123456789");
    *mark = '.';
    memmove(mark + 1, fraction, strlen(fraction) + 1);
}

static void put_number(gb_whole_file *file, double number) {
    char text[48] = "null";
    for (int digits = 15; digits <= 17 && isfinite(number); digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, number == 0 ? 0 : number);
        if (strtod(text, NULL) == number) break;
    }
    if (isfinite(number)) mend_decimal_point(text);
    put_text(file, text);
}

static void put_key(gb_whole_file *file, const char *key) {
    put_text(file, ",\n  \"");
    put_text(file, key);
    put_text(file, "\": ");
}

static void put_member(gb_whole_file *file, const char *key, double number) {
    put_key(file, key);
    put_number(file, number);
}

static void put_matrix(gb_whole_file *file, const char *key, const double *matrix, int side) {
    put_key(file, key);
    for (int i = 0; i < side * side; i++) {
        put_text(file, !i ? "[\n    [" : i % side ? ", " : "],\n    [");
        put_number(file, matrix[i]);
    }
    put_text(file, "]\n  ]");
}

static void put_view(gb_whole_file *file, const gb_view *view, uint32_t width, uint32_t height) {
    static const char *const projections[] = {"\"perspective\"", "\"orthographic\"", "\"matrix\""};
    assert((size_t)view->projection < sizeof projections / sizeof *projections);
    put_text(file, "{\n  \"version\": 1");
    put_key(file, "projection");
    put_text(file, projections[view->projection]);
    put_member(file, "width", width);
    put_member(file, "height", height);
    put_matrix(file, "world_to_clip", view->world_to_clip, 4);
    if (view->projection != GB_PROJECTION_MATRIX) {
        put_matrix(file, "K", view->intrinsics, 3);
        put_matrix(file, "camera_to_world", view->camera_to_world, 4);
        put_member(file, "near", view->near_distance);
        put_member(file, "far", view->far_distance);
    }
    put_key(file, "up");
    for (int i = 0; i < 3; i++) {
        put_text(file, i ? ", " : "[");
        put_number(file, view->up[i]);
    }
    put_text(file, "]");
    put_text(file, "\n}\n");
}

static gb_status save(const char *path, const gb_view *view, uint32_t width, uint32_t height,
                      gb_error *error) {
    gb_whole_file file;
    const gb_status status = gb_whole_file_open(&file, path, error);
    if (status) return status;
    put_view(&file, view, width, height);
    return gb_whole_file_close(&file, error);
}

gb_status gb_save_view(const char *path, const gb_view *view, uint32_t width, uint32_t height,
                       gb_error *error) {
    if (!path || !view)
        return gb_fail(error, GB_ERROR_ARGUMENT, "%s is NULL", path ? "view" : "path");
    gb_view known;
    gb_view_defaults(&known, sizeof known);
    gb_status status = gb_sized_read(&known, view, "gb_view", error);
    if (status) return status;
    if ((unsigned)known.projection > GB_PROJECTION_MATRIX)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_view.projection is not a projection");

    const gb_float_mode host_mode = gb_float_mode_enter();
    status = save(path, &known, width, height, error);
    gb_float_mode_leave(&host_mode);
    return status;
}
