#include "bench.h"

#include "os/os.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

_Noreturn void give_up(const char *why) {
    (void)fprintf(stderr, "clip-bench: %s\n", why);
    exit(1);
}

void expect_ok(gb_status status, const gb_error *error) {
    if (status != GB_OK) give_up(error->message);
}

void *allocate(size_t count, size_t size) {
    void *const block = calloc(count + 1, size);
    if (!block) give_up("out of memory");
    return block;
}

float random_between(uint32_t *seed, float low, float high) {
    *seed = *seed * 747796405U + 2891336453U;
    const uint32_t bits = (*seed ^ *seed >> 15) * 277803737U;
    return low + (high - low) * (float)(bits >> 8) * 0x1p-24F;
}

void list_contenders(const heat *h, contender list[CONTENDERS]) {
    list[UNVECTORIZED] = (contender){.plain = GB_KERNELS_FOR(plain_unvectorized, h->isa)};
    list[VECTORIZED] = (contender){.plain = GB_KERNELS_FOR(plain_vectorized, h->isa)};
    list[OURS] = (contender){.lanes = GB_KERNELS_FOR(lane_kernels, h->isa), .isa = h->isa};
}

static size_t batch_size(const experiment *e, size_t first) {
    return e->count - first < BATCH ? e->count - first : BATCH;
}

static void compare_results(const experiment *e, const contender *list, size_t count) {
    void *const expected = allocate(BATCH, e->result_bytes);
    for (size_t first = 0; first < e->count; first += BATCH) {
        const size_t bytes = batch_size(e, first) * e->result_bytes;
        for (size_t i = 0; i < count; i++) {
            e->run_batch(e->data, &list[i], first, batch_size(e, first));
            if (i == 0) memcpy(expected, e->results, bytes);
            if (!list[i].is_null && memcmp(expected, e->results, bytes) != 0)
                give_up("the library and a baseline disagree");
        }
    }
    free(expected);
}

void race(const heat *h, const experiment *e, contender *list, size_t count) {
    compare_results(e, list, count);
    for (int round = 0; round < h->rounds; round++) {
        for (contender *who = list; who < list + count; who++) {
            const uint64_t start = gb_os_nanoseconds();
            for (size_t first = 0; first < e->count; first += BATCH)
                e->run_batch(e->data, who, first, batch_size(e, first));
            const double each = (double)(gb_os_nanoseconds() - start) / (double)e->count;
            who->nanoseconds = round == 0 ? each : fmin(who->nanoseconds, each);
        }
    }
}

double least_time(const contender *list, size_t count) {
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) least = fmin(least, list[i].nanoseconds);
    return least;
}

void print_heading(const char *title, const char *further_columns) {
    printf("\n%s\n%-26s %7s %7s %7s %7s%s\n", title, "", "C -O2", "C -O3", "ours", "C/ours",
           further_columns);
}

void print_times(const char *label, const contender *list) {
    printf("%-26.26s", label);
    for (size_t i = 0; i < CONTENDERS; i++) printf(" %7.2f", list[i].nanoseconds);
    printf(" %7.2f", least_time(list, OURS) / list[OURS].nanoseconds);
}
