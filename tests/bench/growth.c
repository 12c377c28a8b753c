// How a frame's time and a renderer's memory grow with the number of draws. The instances keep
// their density, and the cameras draw back to see the same share of them.
#include "race.h"

#include <malloc.h>
#include <stdatomic.h>

typedef struct meter {
    atomic_size_t bytes, peak;
} meter;

static void *allocate(void *user, size_t size) {
    meter *used = user;
    void *block = malloc(size);
    const size_t given = malloc_usable_size(block);
    const size_t bytes = atomic_fetch_add(&used->bytes, given) + given;
    for (size_t peak = used->peak; peak < bytes;)
        if (atomic_compare_exchange_weak(&used->peak, &peak, bytes)) break;
    return block;
}

static void release(void *user, void *block) {
    ((meter *)user)->bytes -= malloc_usable_size(block);
    free(block);
}

void report_growth(const settings *how) {
    printf("Instances at %ux%u, %u threads: guardband (%s)\n\n%10s %12s %8s %14s %8s\n", how->width,
           how->height, how->threads, gb_isa_name(gb_isa_best()), "draws", "ms a frame", "growth",
           "renderer MiB", "growth");
    double last_ms = 0, last_mib = 0;
    for (uint32_t share = 100; share > 0; share /= 10) {
        if (how->growth < share) continue;
        course scene = generate_herd(how->growth / share);
        // Hooks get no huge pages, so the time comes from a renderer without them.
        const double ms = run_alone(&scene, how, NULL);
        meter used = {0};
        settings warm_up_only = *how;
        warm_up_only.rounds = 0;
        (void)run_alone(&scene, &warm_up_only, &(gb_allocator){allocate, release, &used});
        const double mib = (double)used.peak / (1 << 20);
        if (last_ms > 0)
            printf("%10zu %12.2f %7.1fx %14.1f %7.1fx\n", scene.draw_count, ms, ms / last_ms, mib,
                   mib / last_mib);
        else
            printf("%10zu %12.2f %8s %14.1f\n", scene.draw_count, ms, "", mib);
        (void)fflush(stdout);
        last_ms = ms;
        last_mib = mib;
        destroy_generated(&scene);
    }
}
