// Memory, the pool, and counting CPUs.
#include "conformance/harness.h"

#include "base/memory.h"
#include "base/pool.h"
#include "os/os.h"

#include <ftw.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>

static void a_growing_block_keeps_its_contents(void **state) {
    (void)state;
    uint32_t *words = NULL;
    size_t capacity = 0;
    const uint32_t count = 3 * GB_HUGE_PAGE / 4; // from malloc's blocks to pages of its own
    for (uint32_t i = 0; i < count; i++) {
        if (!gb_reserve(NULL, &words, &capacity, i + 1, sizeof *words)) abort();
        words[i] = i * 7;
    }
    assert_int_equal((uintptr_t)words % GB_CACHE_LINE, 0);
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < count; i++) wrong += words[i] != i * 7;
    assert_int_equal(wrong, 0);
    assert_null(gb_reallocate(NULL, words, SIZE_MAX / 2, 4));
    assert_null(gb_allocate(NULL, SIZE_MAX / 2, 4));
    gb_release(NULL, words);
}

enum { TASKS = 1000, THREADS = 5 };

static void count_task(void *context, size_t index, uint32_t worker) {
    atomic_uint *runs = context;
    atomic_fetch_add(&runs[index], worker < THREADS ? 1 : 100);
}

static void every_task_runs_once(void **state) {
    (void)state;
    gb_pool *pool = gb_pool_create(NULL, THREADS);
    assert_non_null(pool);
    atomic_uint runs[TASKS] = {0};
    for (size_t count = 0; count <= TASKS; count += 10) gb_pool_run(pool, count_task, runs, count);
    for (size_t i = 0; i < TASKS; i++) assert_int_equal(runs[i], TASKS / 10 - i / 10);
    gb_pool_destroy(pool);
}

// ---- Control groups, in a folder that stands in for the system's

static void write_file(const char *root, const char *name, const char *text) {
    char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    if (!file || fputs(text, file) < 0 || fclose(file) != 0) fail_msg("cannot write %s", path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void the_tightest_quota_above_the_process_counts(void **state) {
    (void)state;
    char root[] = "groups-XXXXXX", membership[64];
    assert_non_null(mkdtemp(root));
    (void)snprintf(membership, sizeof membership, "%s/self", root);
    assert_int_equal(gb_os_cpu_quota(root, membership), 0);

    write_file(root, "self", "0::/pods/one\n");
    write_file(root, "pods/one/cpu.max", "max 100000\n");
    assert_int_equal(gb_os_cpu_quota(root, membership), 0);
    write_file(root, "pods/one/cpu.max", "650000 100000\n");
    assert_int_equal(gb_os_cpu_quota(root, membership), 7);
    write_file(root, "pods/cpu.max", "300000 100000\n");
    assert_int_equal(gb_os_cpu_quota(root, membership), 3);

    write_file(root, "self", "5:memory:/other\n4:cpu,cpuacct:/old\n");
    write_file(root, "cpu/old/cpu.cfs_period_us", "100000\n");
    write_file(root, "cpu/old/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(gb_os_cpu_quota(root, membership), 0);
    write_file(root, "cpu/old/cpu.cfs_quota_us", "50000\n");
    assert_int_equal(gb_os_cpu_quota(root, membership), 1);
    assert_int_equal(nftw(root, remove_entry, 8, FTW_DEPTH), 0);
}

static void affinity_limits_the_cpus(void **state) {
    (void)state;
    cpu_set_t before, one;
    assert_int_equal(sched_getaffinity(0, sizeof before, &before), 0);
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(gb_cpu_count(), 1);
    assert_int_equal(sched_setaffinity(0, sizeof before, &before), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_growing_block_keeps_its_contents),
        cmocka_unit_test(every_task_runs_once),
        cmocka_unit_test(the_tightest_quota_above_the_process_counts),
        cmocka_unit_test(affinity_limits_the_cpus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
