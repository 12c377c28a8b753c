// Loads a scene on a thread of its own, so that the window stays alive.
#ifndef VIEWER_LOADING_H
#define VIEWER_LOADING_H

#include <guardband/load.h>

typedef struct loading loading;

// NULL where memory or threads run out. End it with loading_finish or loading_abandon.
// Several paths make one scene together.
loading *loading_start(const char *const *paths, size_t count, const gb_load_options *options);
double loading_progress(const loading *loading);
bool loading_is_done(const loading *loading);

// Waits for the end. The caller owns the scene; it is NULL, with the error filled, after a failure.
gb_scene *loading_finish(loading *loading, gb_error *error);
// Cancels without waiting, because a read from a pipe may never return. Accepts NULL.
void loading_abandon(loading *loading);

#endif
