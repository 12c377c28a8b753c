// Clip flags in each form, for points that stay in the cache.
#include "bench.h"

#include <stdio.h>

enum { POINTS = 1 << 14 };

static void run_batch(const void *data, const contender *who, size_t first, size_t count) {
    gb_outcode_job job = *(const gb_outcode_job *)data;
    gb_points *const p = &job.points;
    const size_t offset = first * p->stride / sizeof(float);
    *p = (gb_points){p->x + offset, p->y + offset, p->z + offset, p->w ? p->w + offset : NULL,
                     p->stride,     count};
    gb_error error;
    if (who->plain)
        who->plain->outcodes(&job);
    else if (job.against == GB_AGAINST_BOX)
        expect_ok(gb_outcodes_box(who->isa, p, job.low, job.high, job.codes, &error), &error);
    else if (job.against == GB_AGAINST_PLANES)
        expect_ok(gb_outcodes_planes(who->isa, p, job.planes, 6, job.codes, &error), &error);
    else
        expect_ok(gb_outcodes_clip_space(who->isa, p, job.band[0], job.band[1], job.codes, &error),
                  &error);
}

static void report(const heat *h, const char *form, const float *values, gb_outcode_job job) {
    static uint32_t codes[BATCH];
    job.codes = codes;
    for (int structures = 0; structures < 2; structures++) {
        const size_t apart = structures ? 1 : POINTS;
        const float *const w = job.against == GB_AGAINST_CLIP_SPACE ? values + 3 * apart : NULL;
        job.points = (gb_points){
            values, values + apart, values + 2 * apart, w, (structures ? 4 : 1) * sizeof(float),
            POINTS};
        contender list[CONTENDERS];
        list_contenders(h, list);
        race(&(heat){h->isa, 4 * h->rounds},
             &(experiment){run_batch, &job, POINTS, codes, sizeof *codes}, list, CONTENDERS);
        char label[32];
        (void)snprintf(label, sizeof label, "%s, %s", form, structures ? "AoS" : "SoA");
        print_times(label, list);
        printf("\n");
    }
}

void bench_flags(const heat *h) {
    static float values[4 * POINTS];
    uint32_t seed = 2;
    for (size_t i = 0; i < 4 * (size_t)POINTS; i++) values[i] = random_between(&seed, -2, 2);
    gb_half_space planes[6];
    gb_frustum_planes(
        (const double[]){1, 0.2, 0.1, 0, 0.1, 1, 0.3, 0, 0.2, 0.1, 1, 1, 0.2, 0.1, 0.9, 2}, planes);

    print_heading("Clip flags, for each point", "");
    report(h, "screen bounds", values,
           (gb_outcode_job){GB_AGAINST_BOX, .low = {-1, -1, 0}, .high = {1, 1, 1}});
    report(h, "six planes", values, (gb_outcode_job){GB_AGAINST_PLANES, .planes = planes});
    report(h, "homogeneous", values, (gb_outcode_job){GB_AGAINST_CLIP_SPACE, .band = {4, 8}});
}
