// A pool of workers that run numbered tasks, and sleep in between.
#ifndef GB_BASE_POOL_H
#define GB_BASE_POOL_H

#include <guardband/base.h>

typedef struct gb_pool gb_pool;

// `worker` is below gb_pool_size, and no two tasks run with the same one at once. The caller of
// gb_pool_run is worker 0.
typedef void gb_task(void *context, size_t index, uint32_t worker);

// `threads` counts the caller, and 0 is gb_cpu_count(). Where the system refuses a thread, the pool
// is that much smaller. NULL means out of memory.
gb_pool *gb_pool_create(const gb_allocator *allocator, uint32_t threads);
void gb_pool_destroy(gb_pool *pool);
uint32_t gb_pool_size(const gb_pool *pool);

// Runs the tasks from 0 to count - 1, starting them in that order, and returns when all are done.
void gb_pool_run(gb_pool *pool, gb_task *task, void *context, size_t count);

// A long job is several stages, each from one share of the whole to another. Between a stage's
// tasks, the calling thread reports to `progress`, which may be NULL.
void gb_pool_watch(gb_pool *pool, gb_progress *progress, void *user);
// As gb_pool_run. False if the job was cancelled, and then some tasks may not have run.
bool gb_pool_run_stage(gb_pool *pool, gb_task *task, void *context, size_t count, double from,
                       double to);
bool gb_pool_is_cancelled(const gb_pool *pool);

#endif
