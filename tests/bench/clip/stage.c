// The renderer's clip stage: triangles in clip space against the near and far planes and the guard
// band, with cuts in doubles.
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

enum { TRIANGLES = 1 << 15 };

static void run_batch(const void *data, const contender *who, size_t first, size_t count) {
    stage_job job = *(const stage_job *)data;
    job.triangles += first;
    job.count = count;
    (who->plain ? who->plain->stage : who->lanes->stage)(&job);
}

// From behind the eye to far before it. Depth is the renderer's, with the near plane at w = 1.
static void make_triangle(uint32_t *seed, float spread, float corners[3][4]) {
    const float x = random_between(seed, -spread, spread),
                y = random_between(seed, -spread, spread);
    for (int k = 0; k < 3; k++) {
        const bool is_behind = k == 0 || (k == 1 && random_between(seed, 0, 1) < 0.5F);
        corners[k][GB_X] = x + random_between(seed, -0.5F, 0.5F);
        corners[k][GB_Y] = y + random_between(seed, -0.5F, 0.5F);
        corners[k][GB_Z] = 1;
        corners[k][GB_W] = is_behind ? random_between(seed, -500, 0) : random_between(seed, 2, 500);
    }
}

static void report(const heat *h, const char *label, float spread) {
    static float first_vertices[BATCH][4];
    float(*const triangles)[3][4] = allocate(TRIANGLES, sizeof *triangles);
    stage_job job = {.triangles = (const float(*)[3][4])triangles,
                     .boundaries = {gb_z_w_boundary(), gb_z_zero_boundary()},
                     .vertices = allocate(BATCH, sizeof(float[GB_MAX_CLIPPED_VERTICES][4])),
                     .first_vertices = first_vertices};
    for (uint32_t side = 0; side < 4; side++)
        job.boundaries[2 + side] = gb_side_boundary(side, (const float[]){8, 8});
    uint32_t seed = 4;
    for (size_t i = 0; i < TRIANGLES; i++) make_triangle(&seed, spread, triangles[i]);
    contender list[CONTENDERS];
    list_contenders(h, list);
    race(h, &(experiment){run_batch, &job, TRIANGLES, first_vertices, sizeof *first_vertices}, list,
         CONTENDERS);
    print_times(label, list);
    printf("\n");
    free(triangles);
    free(job.vertices);
}

void bench_stage(const heat *h) {
    print_heading("The clip stage's kernel, for each triangle", "");
    report(h, "cut by the near plane", 4);
    report(h, "and most by the band", 40);
}
