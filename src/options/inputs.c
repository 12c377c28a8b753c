// From the folders and the list that a call names to its models. The paths lie end to end in one
// block, so that a hundred thousand take little more than their text. Nothing is asked of the
// system about a file whose name says that it is a model.
#include "options/program.h"

#include "options/text_file.h"
#include "options/words.h"
#include "os/places.h"

#include <stdlib.h>
#include <string.h>

typedef struct gathering {
    char *text; // each path, with its NUL
    size_t used, capacity, count;
    bool out_of_memory;
    char here[GB_PATH_BYTES]; // the current folder
    char root[GB_PATH_BYTES]; // absolute, with a slash at its end; empty before the first input
} gathering;

static bool has_model_ending(const char *name) { return cli_model_stem_length(name) >= 0; }

static void add_path(gathering *g, const char *path) {
    const size_t bytes = strlen(path) + 1;
    if (g->capacity - g->used < bytes) {
        char *grown = realloc(g->text, 2 * g->capacity + bytes);
        g->out_of_memory |= !grown;
        if (!grown) return;
        g->text = grown;
        g->capacity = 2 * g->capacity + bytes;
    }
    memcpy(g->text + g->used, path, bytes);
    g->used += bytes;
    g->count++;
}

// NULL where memory runs out.
static const char **point_at_paths(const char *text, size_t count) {
    const char **paths = calloc(count + 1, sizeof *paths);
    for (size_t i = 0; paths && i < count; text += strlen(text) + 1) paths[i++] = text;
    return paths;
}

// ---- Folders

// A folder that cannot be read stays among the models, so that it is reported as a bad one is.
// macOS leaves a "._" twin of each file in archives and on foreign disks.
static void on_found(void *user, const char *path, bool is_closed_folder) {
    const char *name = strrchr(path, '/') + 1;
    if (is_closed_folder || (has_model_ending(name) && strncmp(name, "._", 2) != 0))
        add_path(user, path);
}

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

// False where the name is not that of a folder that can be read.
static bool add_folder(gathering *g, const char *folder) {
    gathering found = {0};
    if (!gb_place_search(folder, on_found, &found)) return false;
    const char **paths = point_at_paths(found.text, found.count);
    g->out_of_memory |= found.out_of_memory || !paths;
    if (paths) qsort(paths, found.count, sizeof *paths, by_bytes);
    for (size_t i = 0; paths && i < found.count; i++) add_path(g, paths[i]);
    free(paths);
    free(found.text);
    return true;
}

// ---- The deepest folder that holds them all

static void widen_root(gathering *g, const char *input, bool is_folder) {
    char path[GB_PATH_BYTES];
    gb_place_join(g->here, input, path);
    size_t length = strlen(path);
    if (is_folder && length > 1 && length + 1 < GB_PATH_BYTES) path[length++] = '/';
    if (g->root[0]) {
        size_t same = 0;
        while (same < length && path[same] == g->root[same]) same++;
        length = same;
    }
    while (path[length - 1] != '/') length--;
    memcpy(g->root, path, length);
    g->root[length] = '\0';
}

static void add_input(gathering *g, const char *input, bool may_be_folder) {
    const bool is_piped = !strcmp(input, "-");
    const bool is_folder = may_be_folder && !is_piped && add_folder(g, input);
    if (!is_folder) add_path(g, input);
    if (!is_piped) widen_root(g, input, is_folder);
}

// ---- The list

// A line is a path as it stands, spaces and all. Where a NUL parts the paths, as from
// `find -print0`, they may even hold line ends.
static void add_lines(gathering *g, char *text, size_t length) {
    const char *ends = strlen(text) < length ? "" : "\r\n";
    for (char *line = text; line < text + length; line += strlen(line) + 1) {
        line[strcspn(line, ends)] = '\0';
        if (line[strspn(line, " \t")])
            add_input(g, strcmp(line, "-") ? line : "./-", !has_model_ending(line));
    }
}

static gb_status add_list(gathering *g, const char *path, gb_error *error) {
    char *bytes = NULL;
    size_t length = 0;
    const gb_status status = cli_read_file(path, "list", &bytes, &length, error);
    char *text = status ? NULL : cli_decode_text(bytes, &length);
    free(bytes);
    g->out_of_memory |= !status && !text;
    if (text) add_lines(g, text, length);
    free(text);
    return status;
}

static gb_status refuse_nothing(const cli_call *call, gb_error *error) {
    if (call->settings.list)
        return cli_fail(error, GB_ERROR_FILE, "%s: the list names no model",
                        cli_input_name(call->settings.list));
    return cli_fail(error, GB_ERROR_FILE,
                    "%s: there is no .obj, .gltf, .glb, .stl, .ply or .3mf file under this folder",
                    call->scenes[0]);
}

gb_status cli_gather_inputs(cli_call *call, gb_error *error) {
    gathering g = {0};
    gb_place_spell(".", g.here);
    for (size_t i = 0; i < call->scene_count; i++) add_input(&g, call->scenes[i], true);
    gb_status status = call->settings.list ? add_list(&g, call->settings.list, error) : GB_OK;
    const size_t count = g.count;
    add_path(&g, g.here);
    add_path(&g, g.root);
    call->paths = g.text;
    if (!status && !count && !g.out_of_memory) status = refuse_nothing(call, error);
    if (status) return status;

    const char **paths = g.out_of_memory ? NULL : point_at_paths(g.text, g.count);
    if (!paths) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    free(call->scenes);
    call->scenes = paths;
    call->scene_count = count;
    call->here = paths[count];
    call->root = paths[count + 1];
    return GB_OK;
}
