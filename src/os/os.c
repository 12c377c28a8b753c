#include "os/os.h"

#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { PATH_BYTES = 4096, LEAST_STACK_BYTES = 1 << 20 };

uint64_t gb_os_nanoseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

int64_t gb_os_process_number(void) { return getpid(); }

// Maps one huge page too many, and trims both ends to a boundary.
static char *map_aligned(size_t bytes) {
    char *mapped = mmap(NULL, bytes + GB_HUGE_PAGE, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return NULL;
    const size_t lead = -(uintptr_t)mapped % GB_HUGE_PAGE;
    if (lead) (void)munmap(mapped, lead);
    (void)munmap(mapped + lead + bytes, GB_HUGE_PAGE - lead);
    return mapped + lead;
}

void *gb_os_grow_pages(void *pages, size_t old_bytes, size_t bytes) {
    char *grown = map_aligned(bytes);
    if (!grown) return NULL;
    // If this fails the new range may be gone already, and another thread's by now, so it is left.
    if (pages &&
        mremap(pages, old_bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, grown) == MAP_FAILED)
        return NULL;
    (void)madvise(grown, bytes, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE // one call for the small pages at the end, in place of a fault for each
    const size_t tail = bytes % GB_HUGE_PAGE;
    if (tail) (void)madvise(grown + bytes - tail, tail, MADV_POPULATE_WRITE);
#endif
    return grown;
}

void gb_os_release_pages(void *pages, size_t bytes) { (void)munmap(pages, bytes); }

// ---- Counting CPUs

// Reads up to two numbers. Those that are missing, or spelled "max", become 0.
static void read_numbers(const char *root, const char *group, const char *name, long numbers[2]) {
    char path[2 * PATH_BYTES], text[64] = "";
    (void)snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = fopen(path, "re");
    if (file) {
        if (!fgets(text, sizeof text, file)) text[0] = '\0';
        (void)fclose(file);
    }
    char *rest = text;
    for (int i = 0; i < 2; i++) numbers[i] = strtol(rest, &rest, 10);
}

static uint32_t group_quota(const char *root, const char *group) {
    long quota[2], period[2];
    read_numbers(root, group, "cpu.max", quota);
    period[0] = quota[1];
    if (quota[0] <= 0) { // version 1 of control groups
        char controller[PATH_BYTES];
        (void)snprintf(controller, sizeof controller, "%s/cpu", root);
        read_numbers(controller, group, "cpu.cfs_quota_us", quota);
        read_numbers(controller, group, "cpu.cfs_period_us", period);
    }
    if (quota[0] <= 0 || period[0] <= 0) return 0;
    const long cpus = (quota[0] - 1) / period[0] + 1;
    return cpus < GB_MAX_THREADS ? (uint32_t)cpus : GB_MAX_THREADS;
}

static uint32_t tighter(uint32_t a, uint32_t b) { return !a || (b && b < a) ? b : a; }

// A quota on any group above ours binds us too.
static uint32_t lineage_quota(const char *root, char *group) {
    uint32_t quota = 0;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        quota = tighter(quota, group_quota(root, group));
    }
    return quota;
}

uint32_t gb_os_cpu_quota(const char *root, const char *membership) {
    FILE *file = fopen(membership, "re");
    if (!file) return 0;
    uint32_t quota = 0;
    for (char line[PATH_BYTES]; fgets(line, sizeof line, file);) {
        char *group = strchr(line, '/');
        const bool has_cpu = strstr(line, "::/") || strstr(line, "cpu,") || strstr(line, "cpu:");
        if (group && has_cpu) quota = tighter(quota, lineage_quota(root, group));
    }
    (void)fclose(file);
    return quota;
}

uint32_t gb_cpu_count(void) {
    cpu_set_t allowed;
    const long cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                          ? CPU_COUNT(&allowed)
                          : sysconf(_SC_NPROCESSORS_ONLN);
    const uint32_t quota = gb_os_cpu_quota("/sys/fs/cgroup", "/proc/self/cgroup");
    return tighter(tighter(cpus > 1 ? (uint32_t)cpus : 1, quota), GB_MAX_THREADS);
}

// ---- Threads

bool gb_thread_start(gb_thread *thread, void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return false;
    size_t stack_bytes = 0;
    if (pthread_attr_getstacksize(&attributes, &stack_bytes) != 0 ||
        stack_bytes < LEAST_STACK_BYTES)
        (void)pthread_attr_setstacksize(&attributes, LEAST_STACK_BYTES);
    sigset_t asynchronous, before;
    sigfillset(&asynchronous);
    const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) sigdelset(&asynchronous, faults[i]);
    pthread_sigmask(SIG_BLOCK, &asynchronous, &before);
    const bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

void gb_thread_join(gb_thread thread) { pthread_join(thread, NULL); }

int gb_thread_cpu(void) { return sched_getcpu(); }

void gb_thread_leave_cpu(int cpu) {
    cpu_set_t allowed;
    if (cpu < 0 || cpu != gb_thread_cpu() || sched_getaffinity(0, sizeof allowed, &allowed)) return;
    cpu_set_t others = allowed;
    CPU_CLR((size_t)cpu, &others);
    if (sched_setaffinity(0, sizeof others, &others) == 0)
        (void)sched_setaffinity(0, sizeof allowed, &allowed);
}

bool gb_monitor_init(gb_monitor *monitor) {
    if (pthread_mutex_init(&monitor->mutex, NULL) != 0) return false;
    if (pthread_cond_init(&monitor->changed, NULL) == 0) return true;
    pthread_mutex_destroy(&monitor->mutex);
    return false;
}

void gb_monitor_destroy(gb_monitor *monitor) {
    pthread_cond_destroy(&monitor->changed);
    pthread_mutex_destroy(&monitor->mutex);
}

void gb_monitor_lock(gb_monitor *monitor) { pthread_mutex_lock(&monitor->mutex); }
void gb_monitor_unlock(gb_monitor *monitor) { pthread_mutex_unlock(&monitor->mutex); }
void gb_monitor_wait(gb_monitor *monitor) { pthread_cond_wait(&monitor->changed, &monitor->mutex); }
void gb_monitor_wake_all(gb_monitor *monitor) { pthread_cond_broadcast(&monitor->changed); }
