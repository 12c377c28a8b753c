// Only a hash of each file's canonical path is kept, in sorted order. Where two hashes agree, the
// names are made again and compared.
#include "cli/names.h"

#include "cli/outputs.h"
#include "os/places.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    uint64_t hash;
    size_t file; // job * CLI_OUTPUT_COUNT + output
} entry;

struct cli_names {
    const cli_call *call;
    size_t view_count;
    entry *entries;
    size_t count, capacity;
    uint8_t *inputs; // for each job, a bit for each output that is a file that was read
};
_Static_assert(CLI_OUTPUT_COUNT <= 8, "cli_names.inputs");

static uint64_t hash_of(const char *text) { // FNV-1a
    uint64_t hash = 0xcbf29ce484222325;
    for (; *text; text++) hash = (hash ^ (uint8_t)*text) * 0x100000001b3;
    return hash;
}

static const char *scene_of(const cli_names *names, size_t file) {
    return names->call->scenes[file / CLI_OUTPUT_COUNT / names->view_count];
}

static size_t view_of(const cli_names *names, size_t file) {
    return file / CLI_OUTPUT_COUNT % names->view_count;
}

static bool name_of(const cli_names *names, size_t file, char name[GB_PATH_BYTES]) {
    return cli_expand_name(names->call->settings.outputs[file % CLI_OUTPUT_COUNT],
                           scene_of(names, file), view_of(names, file), name);
}

static void path_of(const cli_names *names, size_t file, char path[GB_PATH_BYTES]) {
    char name[GB_PATH_BYTES];
    (void)name_of(names, file, name);
    gb_place_spell(name, path);
}

static bool has_path(const cli_names *names, size_t file, const char *path) {
    char own[GB_PATH_BYTES];
    path_of(names, file, own);
    return !strcmp(own, path);
}

static int by_hash(const void *a, const void *b) {
    const entry *x = a, *y = b;
    if (x->hash != y->hash) return x->hash < y->hash ? -1 : 1;
    return (x->file > y->file) - (x->file < y->file);
}

static gb_status list_files(cli_names *names, size_t jobs, gb_error *error) {
    for (size_t file = 0; file < jobs * CLI_OUTPUT_COUNT; file++) {
        if (!names->call->settings.outputs[file % CLI_OUTPUT_COUNT]) continue;
        char name[GB_PATH_BYTES], path[GB_PATH_BYTES];
        if (!name_of(names, file, name))
            return cli_fail(error, GB_ERROR_ARGUMENT, "%s: the name is too long",
                            cli_output_flag(file % CLI_OUTPUT_COUNT));
        gb_place_spell(name, path);
        assert(names->count < names->capacity);
        if (!gb_place_is_null(path)) names->entries[names->count++] = (entry){hash_of(path), file};
    }
    qsort(names->entries, names->count, sizeof *names->entries, by_hash);
    return GB_OK;
}

static gb_status refuse_twins(const cli_names *names, size_t a, size_t b, gb_error *error) {
    char name[GB_PATH_BYTES];
    (void)name_of(names, b, name);
    const char *flag = cli_output_flag(a % CLI_OUTPUT_COUNT);
    if (a % CLI_OUTPUT_COUNT != b % CLI_OUTPUT_COUNT)
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s and %s would both write %s", flag,
                        cli_output_flag(b % CLI_OUTPUT_COUNT), name);
    if (scene_of(names, a) == scene_of(names, b))
        return cli_fail(error, GB_ERROR_ARGUMENT,
                        "%s: views %zu and %zu would both write %s; put {n} in the name", flag,
                        view_of(names, a), view_of(names, b), name);
    const bool has_model = strstr(names->call->settings.outputs[a % CLI_OUTPUT_COUNT], "{model}");
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s: %s and %s would both write %s%s", flag,
                    scene_of(names, a), scene_of(names, b), name,
                    has_model ? "" : "; put {model} in the name");
}

static gb_status check_twins(const cli_names *names, gb_error *error) {
    const entry *end = names->entries + names->count;
    for (const entry *a = names->entries; a < end; a++)
        for (const entry *b = a + 1; b < end && b->hash == a->hash; b++) {
            char path[GB_PATH_BYTES];
            path_of(names, a->file, path);
            if (has_path(names, b->file, path)) return refuse_twins(names, a->file, b->file, error);
        }
    return GB_OK;
}

void cli_names_protect(cli_names *names, const char *input) {
    if (!input) return;
    char path[GB_PATH_BYTES];
    gb_place_spell(strcmp(input, "-") ? input : "/dev/stdin", path);
    const uint64_t hash = hash_of(path);
    size_t low = 0;
    for (size_t high = names->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (names->entries[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < names->count && names->entries[low].hash == hash; low++) {
        const size_t file = names->entries[low].file;
        if (has_path(names, file, path))
            names->inputs[file / CLI_OUTPUT_COUNT] |= (uint8_t)(1U << file % CLI_OUTPUT_COUNT);
    }
}

gb_status cli_names_check_job(const cli_names *names, size_t job, gb_error *error) {
    assert(job < names->call->scene_count * names->view_count);
    for (cli_output output = 0; output < CLI_OUTPUT_COUNT; output++) {
        if (!(names->inputs[job] >> output & 1)) continue;
        char name[GB_PATH_BYTES];
        (void)name_of(names, job * CLI_OUTPUT_COUNT + output, name);
        return cli_fail(error, GB_ERROR_ARGUMENT, "%s: %s is an input, and is not replaced",
                        cli_output_flag(output), name);
    }
    return GB_OK;
}

static gb_status check_all(cli_names *names, size_t jobs, gb_error *error) {
    const cli_call *call = names->call;
    gb_status status = list_files(names, jobs, error);
    if (!status) status = check_twins(names, error);
    if (status) return status;
    cli_names_protect(names, call->settings.views);
    for (size_t i = 0; i < call->scene_count; i++) cli_names_protect(names, call->scenes[i]);
    for (size_t job = 0; job < jobs && !status; job++)
        status = cli_names_check_job(names, job, error);
    return status;
}

gb_status cli_names_create(const cli_call *call, size_t view_count, cli_names **names,
                           gb_error *error) {
    enum { MOST_JOBS = 100000000 };
    assert(call->scene_count > 0 && view_count > 0);
    if (view_count > MOST_JOBS / call->scene_count)
        return cli_fail(error, GB_ERROR_LIMIT, "a batch may hold %d pairs of scene and view",
                        MOST_JOBS);
    const size_t jobs = call->scene_count * view_count;
    size_t outputs = 0;
    for (int i = 0; i < CLI_OUTPUT_COUNT; i++) outputs += call->settings.outputs[i] != NULL;
    cli_names *made = *names = malloc(sizeof *made);
    if (made)
        *made = (cli_names){.call = call,
                            .view_count = view_count,
                            .capacity = jobs * outputs,
                            .entries = calloc(jobs * outputs + 1, sizeof *made->entries),
                            .inputs = calloc(jobs, 1)};
    if (!made || !made->entries || !made->inputs)
        return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    return check_all(made, jobs, error);
}

void cli_names_destroy(cli_names *names) {
    if (!names) return;
    free(names->entries);
    free(names->inputs);
    free(names);
}
