// All that the core asks of the operating system. A port replaces os.c and the types here.
#ifndef GB_BASE_OS_H
#define GB_BASE_OS_H

#include <guardband/base.h>

#include <pthread.h>

// A steady clock.
uint64_t gb_os_nanoseconds(void);

// A hint that a block will be used whole. It saves most of the page faults of a large one.
void gb_os_prefer_huge_pages(void *block, size_t bytes);

// The CPUs that the control groups under `root` allow the process that `membership` describes;
// 0 where they set no quota. These are /sys/fs/cgroup and /proc/self/cgroup, but for tests.
uint32_t gb_os_cpu_quota(const char *root, const char *membership);

typedef pthread_t gb_thread;

// The thread takes no signals, which stay the host's affair.
bool gb_thread_start(gb_thread *thread, void *(*run)(void *), void *argument);
void gb_thread_join(gb_thread thread);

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
