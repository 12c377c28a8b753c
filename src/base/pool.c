#include "base/pool.h"

#include "base/float_mode.h"
#include "base/memory.h"
#include "os/os.h"

#include <stdalign.h>
#include <stdatomic.h>

typedef struct helper {
    gb_pool *pool;
    gb_thread thread;
    uint32_t worker;
} helper;

struct gb_pool {
    alignas(GB_CACHE_LINE) atomic_size_t next_task;

    // The monitor guards these. Only helpers that joined the job while it was open are waited for,
    // so one that wakes late costs nothing.
    alignas(GB_CACHE_LINE) gb_monitor monitor;
    gb_task *task;
    void *context;
    size_t task_count;
    int callers_cpu;          // -1 where helpers may share it
    atomic_uint job, working; // these two may also be watched without it
    bool open, stopping;

    gb_progress *progress;
    void *progress_user;
    double done; // the most that was reported
    atomic_bool cancelled;

    gb_allocator allocator;
    bool watches; // not with more workers than CPUs, where it would keep another from its work
    uint32_t helper_count;
    helper helpers[];
};

static void run_tasks(gb_pool *pool, uint32_t worker) {
    for (;;) {
        const size_t index = atomic_fetch_add_explicit(&pool->next_task, 1, memory_order_relaxed);
        if (index >= pool->task_count) return;
        pool->task(pool->context, index, worker);
    }
}

// Waking a thread takes about as long as a small picture, so a worker looks for a moment before it
// sleeps. Returns when the number is `value`, or with `until` false when it no longer is.
static void watch(gb_pool *pool, const atomic_uint *number, uint32_t value, bool until) {
    enum { WATCH_NANOSECONDS = 60000, PAUSES = 16 };
    if (!pool->watches) return;
    gb_monitor_unlock(&pool->monitor);
    const uint64_t start = gb_os_nanoseconds();
    while ((atomic_load_explicit(number, memory_order_relaxed) == value) != until &&
           gb_os_nanoseconds() - start < WATCH_NANOSECONDS)
        for (int i = 0; i < PAUSES; i++) gb_pause();
    gb_monitor_lock(&pool->monitor);
}

static void *serve(void *argument) {
    const helper *self = argument;
    gb_pool *pool = self->pool;
    (void)gb_float_mode_enter();
    gb_monitor_lock(&pool->monitor);
    for (uint32_t last_job = 0; !pool->stopping;) {
        if (!pool->open || pool->job == last_job) {
            gb_monitor_wait(&pool->monitor);
            continue;
        }
        last_job = pool->job;
        pool->working++;
        gb_monitor_unlock(&pool->monitor);
        // In a virtual machine Linux often wakes a thread on its waker's CPU though another is
        // idle, and leaves both there for tens of milliseconds.
        gb_thread_leave_cpu(pool->callers_cpu);
        run_tasks(pool, self->worker);
        gb_monitor_lock(&pool->monitor);
        if (--pool->working == 0) gb_monitor_wake_all(&pool->monitor);
        watch(pool, &pool->job, last_job, false);
    }
    gb_monitor_unlock(&pool->monitor);
    return NULL;
}

gb_pool *gb_pool_create(const gb_allocator *allocator, uint32_t threads) {
    const uint32_t cpus = threads == 1 ? 1 : gb_cpu_count();
    if (threads == 0) threads = cpus;
    if (threads > GB_MAX_THREADS) threads = GB_MAX_THREADS;
    gb_pool *pool = gb_allocate_zeroed(allocator, 1, sizeof *pool + threads * sizeof(helper));
    if (!pool) return NULL;
    if (!gb_monitor_init(&pool->monitor)) {
        gb_release(allocator, pool);
        return NULL;
    }
    pool->allocator = gb_allocator_copy(allocator);
    pool->watches = threads <= cpus;
    for (; pool->helper_count + 1 < threads; pool->helper_count++) {
        helper *next = &pool->helpers[pool->helper_count];
        *next = (helper){.pool = pool, .worker = pool->helper_count + 1};
        if (!gb_thread_start(&next->thread, serve, next)) break;
    }
    return pool;
}

void gb_pool_destroy(gb_pool *pool) {
    if (!pool) return;
    gb_monitor_lock(&pool->monitor);
    pool->stopping = true;
    pool->job++;
    gb_monitor_wake_all(&pool->monitor);
    gb_monitor_unlock(&pool->monitor);
    for (uint32_t i = 0; i < pool->helper_count; i++) gb_thread_join(pool->helpers[i].thread);
    gb_monitor_destroy(&pool->monitor);
    const gb_allocator allocator = pool->allocator;
    gb_release(&allocator, pool);
}

uint32_t gb_pool_size(const gb_pool *pool) { return pool->helper_count + 1; }

void gb_pool_run(gb_pool *pool, gb_task *task, void *context, size_t count) {
    if (count < 2 || pool->helper_count == 0) {
        for (size_t index = 0; index < count; index++) task(context, index, 0);
        return;
    }
    gb_monitor_lock(&pool->monitor);
    pool->task = task;
    pool->context = context;
    pool->task_count = count;
    pool->callers_cpu = pool->watches ? gb_thread_cpu() : -1;
    atomic_store_explicit(&pool->next_task, 0, memory_order_relaxed);
    pool->job++;
    pool->open = true;
    gb_monitor_unlock(&pool->monitor);
    gb_monitor_wake_all(&pool->monitor);

    run_tasks(pool, 0);

    gb_monitor_lock(&pool->monitor);
    pool->open = false;
    if (pool->working) watch(pool, &pool->working, 0, true);
    while (pool->working) gb_monitor_wait(&pool->monitor);
    gb_monitor_unlock(&pool->monitor);
}

// ---- Stages

typedef struct stage {
    gb_pool *pool;
    gb_task *task;
    void *context;
    double from, step;
} stage;

void gb_pool_watch(gb_pool *pool, gb_progress *progress, void *user) {
    pool->progress = progress;
    pool->progress_user = user;
    pool->done = 0;
}

bool gb_pool_is_cancelled(const gb_pool *pool) { return atomic_load(&pool->cancelled); }

static void report(gb_pool *pool, double done) {
    if (done > pool->done) pool->done = done;
    if (!gb_pool_is_cancelled(pool) && !pool->progress(pool->progress_user, pool->done))
        atomic_store(&pool->cancelled, true);
}

static void run_watched(void *context, size_t index, uint32_t worker) {
    const stage *self = context;
    if (worker == 0) report(self->pool, self->from + self->step * (double)index);
    if (!gb_pool_is_cancelled(self->pool)) self->task(self->context, index, worker);
}

bool gb_pool_run_stage(gb_pool *pool, gb_task *task, void *context, size_t count, double from,
                       double to) {
    stage watched = {pool, task, context, from, count ? (to - from) / (double)count : 0};
    if (pool->progress)
        gb_pool_run(pool, run_watched, &watched, count);
    else
        gb_pool_run(pool, task, context, count);
    return !gb_pool_is_cancelled(pool);
}
