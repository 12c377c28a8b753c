// The thread and its starter each say once that they are through with the job; where it was
// abandoned, the second of them frees it.
#include "loading.h"

#include "os/unattended.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct loading {
    gb_thread thread;
    _Atomic double progress;
    atomic_bool released; // by one of the two
    gb_load_options options;
    gb_scene *scene;
    gb_error error;
    size_t count;
    const char *paths[]; // and then their text
};

static void release(loading *loading) {
    if (!atomic_exchange(&loading->released, true)) return;
    gb_scene_destroy(loading->scene);
    free(loading);
}

static bool note_progress(void *user, double done) {
    loading *const job = user;
    job->progress = done;
    return !job->released;
}

static void *load(void *user) {
    loading *const job = user;
    if (gb_scene_load_together(job->paths, job->count, &job->options, &job->scene, &job->error) !=
        GB_OK)
        job->scene = NULL;
    release(job);
    return NULL;
}

loading *loading_start(const char *const *paths, size_t count, const gb_load_options *options) {
    size_t bytes = sizeof(loading) + count * sizeof *paths;
    for (size_t i = 0; i < count; i++) bytes += strlen(paths[i]) + 1;
    loading *const job = calloc(1, bytes);
    if (!job) return NULL;
    char *text = (char *)(job->paths + count);
    for (size_t i = 0; i < count; text += strlen(text) + 1, i++)
        job->paths[i] = memcpy(text, paths[i], strlen(paths[i]) + 1);
    job->count = count;
    job->options = *options;
    job->options.studio_maps = true; // a key may ask for them later
    job->options.progress = note_progress;
    job->options.progress_user = job;
    if (gb_thread_start(&job->thread, load, job)) return job;
    free(job);
    return NULL;
}

double loading_progress(const loading *loading) { return loading->progress; }
bool loading_is_done(const loading *loading) { return loading->released; }

gb_scene *loading_finish(loading *loading, gb_error *error) {
    gb_thread_join(loading->thread);
    assert(loading->released);
    gb_scene *const scene = loading->scene;
    *error = loading->error;
    free(loading);
    return scene;
}

void loading_abandon(loading *loading) {
    if (!loading) return;
    gb_thread_detach(loading->thread);
    release(loading);
}
