// Reading back the JSON that gb_save_view writes. It is one object whose values are words, numbers
// and lists of rows. So a value is taken as its text, and its numbers are read from that in order.
// Keys may come in any order, and unknown ones are passed over, since other programs add to such
// files and write them again.
#include "options/numbers.h"
#include "options/text_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\r\n";

typedef struct span {
    const char *begin, *end;
} span;

static bool is_text(span s, const char *text) {
    return (size_t)(s.end - s.begin) == strlen(text) && !memcmp(s.begin, text, strlen(text));
}

// The key or value that starts at `at`, up to the mark that follows it. It is empty where the text
// ends first.
static span next_piece(const char *at) {
    at += strspn(at, spaces);
    span piece = {at, at};
    bool quoted = false;
    for (size_t depth = 0; *at; at++) {
        if (!quoted && !depth && strchr(":,}]", *at)) return piece;
        if (quoted && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            quoted = !quoted;
        else if (!quoted)
            depth = depth + (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (!strchr(spaces, *at)) piece.end = at + 1;
    }
    return (span){at, at};
}

// The value of a key, which is given with its quotes. It has no beginning where there is none, or
// where the object is cut short.
static span member(const char *text, const char *key) {
    span found = {NULL, NULL};
    const char *at = text + strspn(text, spaces);
    for (char before = '{'; *at == before; before = ',') {
        const span name = next_piece(at + 1);
        at = name.end + strspn(name.end, spaces);
        if (*at != ':') break;
        const span value = next_piece(at + 1);
        if (is_text(name, key)) found = value;
        at = value.end + strspn(value.end, spaces);
    }
    return *at == '}' ? found : (span){NULL, NULL};
}

static bool scan_numbers(span value, double *numbers, size_t count) {
    static const char between[] = " \t\r\n[],";
    const char *at = value.begin;
    for (size_t i = 0; i < count && at; i++) {
        at += strspn(at, between);
        at = at < value.end ? cli_scan_number(at, &numbers[i]) : NULL;
        if (at && !isfinite(numbers[i])) return false;
    }
    return at && at + strspn(at, between) >= value.end;
}

// These two return the key that is at fault, or NULL.
static const char *scan_size(const char *text, uint32_t size[2]) {
    static const char *const keys[] = {"\"width\"", "\"height\""};
    for (int i = 0; i < 2; i++) {
        double side = 0;
        if (!scan_numbers(member(text, keys[i]), &side, 1) || side < 1 ||
            side > GB_MAX_IMAGE_SIDE || side != floor(side))
            return keys[i];
        size[i] = (uint32_t)side;
    }
    return NULL;
}

static const char *scan_view(const char *text, gb_view *view) {
    const span projection = member(text, "\"projection\""), up = member(text, "\"up\"");
    if (up.begin && !scan_numbers(up, view->up, 3)) return "\"up\"";
    if (is_text(projection, "\"matrix\"")) {
        static const char key[] = "\"world_to_clip\"";
        return scan_numbers(member(text, key), view->world_to_clip, 16) ? NULL : key;
    }
    const bool is_orthographic = is_text(projection, "\"orthographic\"");
    if (!is_orthographic && !is_text(projection, "\"perspective\"")) return "\"projection\"";
    view->projection = is_orthographic ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE;
    const struct {
        const char *key;
        double *numbers;
        size_t count;
    } members[] = {{"\"K\"", view->intrinsics, 9},
                   {"\"camera_to_world\"", view->camera_to_world, 16},
                   {"\"near\"", &view->near_distance, 1},
                   {"\"far\"", &view->far_distance, 1}};
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        if (!scan_numbers(member(text, members[i].key), members[i].numbers, members[i].count))
            return members[i].key;
    return NULL;
}

gb_status cli_parse_camera(const char *name, const char *text, cli_stored_camera *camera,
                           gb_error *error) {
    gb_view_defaults(&camera->view, sizeof camera->view);
    const char *fault = scan_view(text, &camera->view);
    if (!fault) fault = scan_size(text, camera->size);
    if (!fault) return GB_OK;
    return cli_fail(error, GB_ERROR_FORMAT, "%s: not a camera as --camera-json writes it: %s is %s",
                    name, fault, member(text, fault).begin ? "wrong" : "missing");
}

gb_status cli_read_camera(const char *path, cli_stored_camera *camera, gb_error *error) {
    char *bytes = NULL;
    size_t length = 0;
    gb_status status = cli_read_file(path, "camera", &bytes, &length, error);
    char *text = status ? NULL : cli_decode_text(bytes, &length);
    if (!status && !text) status = cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    if (!status) status = cli_parse_camera(cli_input_name(path), text, camera, error);
    free(text);
    free(bytes);
    return status;
}
