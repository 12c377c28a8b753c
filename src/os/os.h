// All that the core asks of the operating system. A port replaces os.c and the types here.
#ifndef GB_OS_OS_H
#define GB_OS_OS_H

#include <guardband/base.h>

#include <pthread.h>

// A steady clock.
uint64_t gb_os_nanoseconds(void);

// It differs in a forked child.
int64_t gb_os_process_number(void);

// Memory straight from the system, on huge pages where it has them. A page fault costs about the
// same whatever the page's size, so on small pages the faults can take much of a short run. Sizes
// are multiples of GB_SMALL_PAGE, which is the largest that any system has.
enum { GB_SMALL_PAGE = 64 << 10, GB_HUGE_PAGE = 2 << 20 };
// Enlarges `pages` without copying them, or starts anew if that is NULL. After a failure, which
// gives NULL, they are still there.
void *gb_os_grow_pages(void *pages, size_t old_bytes, size_t bytes);
void gb_os_release_pages(void *pages, size_t bytes);

// The CPUs that the control groups under `root` allow the process that `membership` describes;
// 0 where they set no quota. These are /sys/fs/cgroup and /proc/self/cgroup, but for tests.
uint32_t gb_os_cpu_quota(const char *root, const char *membership);

typedef pthread_t gb_thread;

// The thread takes no signals, which stay the host's affair.
bool gb_thread_start(gb_thread *thread, void *(*run)(void *), void *argument);
void gb_thread_join(gb_thread thread);

// The CPU that the calling thread is on, or -1.
int gb_thread_cpu(void);
// If the calling thread is on that CPU, this moves it to another that it may use. It may come back.
void gb_thread_leave_cpu(int cpu);

// Runs a function once, however many threads come for it. Each goes on only when it has run.
typedef pthread_once_t gb_once;
#define GB_ONCE_INIT PTHREAD_ONCE_INIT
static inline void gb_run_once(gb_once *once, void (*run)(void)) { (void)pthread_once(once, run); }

// Tells the CPU that this loop only waits.
static inline void gb_pause(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

// A lock and a condition to sleep on.
typedef struct gb_monitor {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
} gb_monitor;

bool gb_monitor_init(gb_monitor *monitor);
void gb_monitor_destroy(gb_monitor *monitor);
void gb_monitor_lock(gb_monitor *monitor);
void gb_monitor_unlock(gb_monitor *monitor);
void gb_monitor_wait(gb_monitor *monitor);
void gb_monitor_wake_all(gb_monitor *monitor);

#endif
