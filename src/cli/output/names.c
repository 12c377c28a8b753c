// A file is known by a hash of its one true path. Before any work the results' hashes are sorted,
// and where two agree the names are made again and compared.
//
// A dataset may have millions of files, and must still start at once. Its names all come from a few
// patterns, so two that collide show up among the views of one scene, or among the first views of
// all scenes, and only those are listed. Whether a file is an input is then asked just before it is
// written, and only if it exists.
#include "cli/output/names.h"

#include "cli/output/shot.h"
#include "cli/output/streams.h"
#include "os/places.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VIEWS_LISTED_IN_FULL = 4096, VIEW_BITS = 28 };

// An open table of hashes, at most half full. 0 marks a free slot.
typedef struct hash_set {
    uint64_t *slots;
    size_t count, capacity;
    bool out_of_memory;
} hash_set;

struct cli_names {
    const cli_call *call;
    hash_set inputs;
    bool knows_scenes; // they are among the inputs
};

static uint64_t hash_of(const char *text) { // FNV-1a
    uint64_t hash = 0xcbf29ce484222325;
    for (; *text; text++) hash = (hash ^ (uint8_t)*text) * 0x100000001b3;
    return hash ? hash : 1;
}

// ---- Inputs

static uint64_t *slot_for(const hash_set *set, uint64_t hash) {
    assert(set->count < set->capacity);
    size_t at = (size_t)(hash ^ hash >> 32) % set->capacity;
    while (set->slots[at] && set->slots[at] != hash) at = (at + 1) % set->capacity;
    return &set->slots[at];
}

static bool make_room(hash_set *set) {
    if (2 * set->count < set->capacity) return true;
    hash_set grown = {.count = set->count, .capacity = 2 * set->capacity + 61};
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots) return false;
    for (size_t i = 0; i < set->capacity; i++)
        if (set->slots[i]) *slot_for(&grown, set->slots[i]) = set->slots[i];
    free(set->slots);
    *set = grown;
    return true;
}

void cli_names_protect(cli_names *names, const char *input) {
    hash_set *set = &names->inputs;
    if (!input || set->out_of_memory) return;
    set->out_of_memory = !make_room(set);
    if (set->out_of_memory) return;
    char path[GB_PATH_BYTES];
    gb_place_spell(strcmp(input, "-") ? input : "/dev/stdin", path);
    uint64_t *slot = slot_for(set, hash_of(path));
    set->count += !*slot;
    *slot = hash_of(path);
}

static gb_status check_input(cli_names *names, int file, const char *name, const char *path,
                             gb_error *error) {
    for (size_t i = 0; !names->knows_scenes && i < names->call->scene_count; i++)
        cli_names_protect(names, names->call->scenes[i]);
    names->knows_scenes = true;
    if (names->inputs.out_of_memory) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    if (gb_place_is_null(path) || !*slot_for(&names->inputs, hash_of(path))) return GB_OK;
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s: %s is an input, and is not replaced",
                    cli_file_flag(file), name);
}

gb_status cli_names_check(cli_names *names, const char *scene, size_t view, int first, int end,
                          gb_error *error) {
    gb_status status = GB_OK;
    for (int file = first; file < end && !status; file++) {
        if (!cli_file_pattern(&names->call->settings, file)) continue;
        char name[GB_PATH_BYTES], path[GB_PATH_BYTES];
        if (!cli_file_name(names->call, file, scene, view, name))
            return cli_fail(error, GB_ERROR_FILE, "%s: the name is too long for %.800s",
                            cli_file_flag(file), scene);
        // A way through "new/.." leads to a file only once that folder has been made.
        if (!gb_place_exists(name) && !strstr(name, "..") && strcmp(name, "-") != 0) continue;
        gb_place_spell(name, path);
        status = check_input(names, file, name, path, error);
    }
    return status;
}

// ---- Results of one name

typedef struct result {
    uint64_t hash;
    uint32_t scene;
    uint32_t view : VIEW_BITS, file : 4;
} result;
_Static_assert(CLI_FILE_COUNT <= 16, "result.file");

typedef struct listing {
    cli_names *names;
    bool is_full;
    result *results;
    size_t count, capacity;
    // Each pattern's folder, before the first thing that is filled in, and its true path.
    size_t fixed_length[CLI_FILE_COUNT];
    char fixed_path[CLI_FILE_COUNT][GB_PATH_BYTES];
    bool is_stream[CLI_FILE_COUNT]; // a descriptor, which takes one view after another
} listing;

static void study_pattern(listing *list, int file, const char *pattern) {
    size_t length = strcspn(pattern, "{");
    while (length && pattern[length - 1] != '/') length--;
    char folder[GB_PATH_BYTES];
    (void)snprintf(folder, sizeof folder, "%.*s.", (int)length, pattern);
    gb_place_spell(folder, list->fixed_path[file]);
    list->fixed_length[file] = length;
    list->is_stream[file] = cli_is_stream(&list->names->call->settings, file);
}

// Only a full listing can afford to ask the system about every step of every name.
static bool spell(const listing *list, result r, char name[GB_PATH_BYTES],
                  char path[GB_PATH_BYTES]) {
    const cli_call *call = list->names->call;
    if (!cli_file_name(call, r.file, call->scenes[r.scene], r.view, name)) return false;
    if (list->is_full || list->is_stream[r.file])
        gb_place_spell(name, path);
    else
        gb_place_join(list->fixed_path[r.file], name + list->fixed_length[r.file], path);
    return true;
}

static gb_status list_view(listing *list, size_t scene, size_t view, gb_error *error) {
    gb_status status = GB_OK;
    for (int file = 0; file < (view ? CLI_OUTPUT_COUNT : CLI_FILE_COUNT) && !status; file++) {
        if (!cli_file_pattern(&list->names->call->settings, file)) continue;
        if (list->is_stream[file] && (scene || view)) continue;
        result r = {.scene = (uint32_t)scene,
                    .view = view & ((1U << VIEW_BITS) - 1),
                    .file = (unsigned)file & 0xf};
        char name[GB_PATH_BYTES], path[GB_PATH_BYTES];
        if (!spell(list, r, name, path))
            return cli_fail(error, GB_ERROR_ARGUMENT, "%s: the name is too long",
                            cli_file_flag(file));
        r.hash = hash_of(path);
        assert(list->count < list->capacity);
        if (!gb_place_is_null(path)) list->results[list->count++] = r;
        if (list->is_full) status = check_input(list->names, file, name, path, error);
    }
    return status;
}

static int by_hash(const void *a, const void *b) {
    const result *x = a, *y = b;
    if (x->hash != y->hash) return x->hash < y->hash ? -1 : 1;
    if (x->scene != y->scene) return x->scene < y->scene ? -1 : 1;
    return x->view != y->view ? (int)x->view - (int)y->view : (int)x->file - (int)y->file;
}

static gb_status refuse_twins(const cli_call *call, result a, result b, const char *name,
                              gb_error *error) {
    const char *flag = cli_file_flag(a.file), *pattern = cli_file_pattern(&call->settings, a.file);
    if (a.file != b.file)
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s and %s would both write %s", flag,
                        cli_file_flag(b.file), name);
    if (a.scene == b.scene)
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s: views %d and %d would both write %s; put {n} in the name", flag,
                        (int)a.view, (int)b.view, name);
    const char *advice = strstr(pattern, "{path}") ? "; --list can name just one of each such pair"
                         : strstr(pattern, "{model}") ? "; {path} keeps their folders"
                                                      : "; put {model} or {path} in the name";
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s: %s and %s would both write %s%s", flag,
                    call->scenes[a.scene], call->scenes[b.scene], name, advice);
}

static gb_status check_twins(const listing *list, gb_error *error) {
    qsort(list->results, list->count, sizeof *list->results, by_hash);
    const result *end = list->results + list->count;
    for (const result *a = list->results; a < end; a++)
        for (const result *b = a + 1; b < end && b->hash == a->hash; b++) {
            char name[GB_PATH_BYTES], path[GB_PATH_BYTES], other[GB_PATH_BYTES];
            if (spell(list, *a, name, other) && spell(list, *b, name, path) && !strcmp(path, other))
                return refuse_twins(list->names->call, *a, *b, name, error);
        }
    return GB_OK;
}

static gb_status check_results(cli_names *names, size_t views, gb_error *error) {
    const size_t scenes = cli_scenes_drawn(names->call);
    listing list = {.names = names, .is_full = scenes * views <= MOST_VIEWS_LISTED_IN_FULL};
    for (int file = 0; file < CLI_FILE_COUNT; file++) {
        const char *pattern = cli_file_pattern(&names->call->settings, file);
        if (!pattern) continue;
        study_pattern(&list, file, pattern);
        list.capacity += list.is_full ? scenes * views : scenes + views;
    }
    list.results = calloc(list.capacity + 1, sizeof *list.results);
    if (!list.results) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gb_status status = GB_OK;
    for (size_t scene = 0; scene < scenes && !status; scene++)
        for (size_t view = 0; view < (list.is_full || !scene ? views : 1) && !status; view++)
            status = list_view(&list, scene, view, error);
    if (!status) status = check_twins(&list, error);
    free(list.results);
    return status;
}

gb_status cli_names_create(const cli_call *call, const cli_views *views, cli_names **names,
                           gb_error *error) {
    const size_t count = cli_views_count(views);
    assert(call->scene_count > 0 && call->scene_count <= UINT32_MAX && count < 1 << VIEW_BITS);
    cli_names *made = *names = malloc(sizeof *made);
    if (!made) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    *made = (cli_names){.call = call};
    cli_names_protect(made, call->settings.views);
    cli_names_protect(made, call->settings.list);
    cli_names_protect(made, call->settings.camera_from);
    for (size_t i = 0; i < count; i += cli_views_per_line(views)) {
        const cli_settings view = cli_views_get(views, i);
        cli_names_protect(made, view.camera_from);
        cli_names_protect(made, view.environment);
        cli_names_protect(made, view.load.texture);
    }
    return check_results(made, count, error);
}

void cli_names_destroy(cli_names *names) {
    if (!names) return;
    free(names->inputs.slots);
    free(names);
}
