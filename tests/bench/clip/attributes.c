// Zohar's task whole: clip flags, then cuts with attributes, for triangles against the frustum.
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

enum { TRIANGLES = 1 << 15, ROOM = 9 }; // vertices, for each triangle

// His vertex: a position, two pairs of texture coordinates and two colours.
typedef struct full_vertex {
    float position[4], texcoords[4];
    uint32_t colors[2];
} full_vertex;

typedef struct workload {
    full_vertex *vertices, *results;
    uint32_t *corner_counts;
} workload;

static void run_batch(const void *data, const contender *who, size_t first, size_t count) {
    const workload *const w = data;
    gb_polygon_job job = {{0},          w->vertices + 3 * first, count, 3, w->results,
                          ROOM * count, w->corner_counts};
    gb_clip_desc_defaults(&job.desc, sizeof job.desc);
    job.desc.isa = who->isa;
    job.desc.attributes = 4;
    job.desc.colors = 2;
    gb_error error;
    if (who->plain)
        (who->is_specialized ? who->plain->clip_zohars_vertices
                             : who->plain->clip_any_vertices)(&job);
    else
        expect_ok(gb_clip_polygons(&job.desc, job.vertices, count, 3, job.results, job.capacity,
                                   job.corner_counts, &error),
                  &error);
}

// A triangle about a fifth of the screen across, somewhere in or near the view. Returns whether it
// has to enter the clipper.
static bool make_triangle(uint32_t *seed, full_vertex triangle[3]) {
    const float depth = random_between(seed, 1, 10);
    const float x = random_between(seed, -1.2F, 1.2F), y = random_between(seed, -1.2F, 1.2F);
    for (full_vertex *v = triangle; v < triangle + 3; v++) {
        const float w = depth * random_between(seed, 0.7F, 1.3F);
        v->position[0] = depth * (x + random_between(seed, -0.3F, 0.3F));
        v->position[1] = depth * (y + random_between(seed, -0.3F, 0.3F));
        v->position[2] = (w - 1) * 1.01F;
        v->position[3] = w;
        for (int i = 0; i < 4; i++) v->texcoords[i] = random_between(seed, 0, 4);
        for (int i = 0; i < 8; i++)
            v->colors[i / 4] = v->colors[i / 4] << 8 | (uint8_t)random_between(seed, 0, 255.9F);
    }
    const float *const p = triangle->position;
    uint32_t codes[3];
    gb_error error;
    expect_ok(gb_outcodes_clip_space(GB_ISA_SCALAR,
                                     &(gb_points){p, p + 1, p + 2, p + 3, sizeof *triangle, 3}, 1,
                                     1, codes, &error),
              &error);
    return (codes[0] | codes[1] | codes[2]) && !(codes[0] & codes[1] & codes[2]);
}

static void report(const heat *h, const char *label, const workload *w, float share_cut) {
    uint32_t seed = 3;
    for (size_t i = 0; i < TRIANGLES; i++) {
        const bool cut = random_between(&seed, 0, 1) < share_cut;
        while (make_triangle(&seed, w->vertices + 3 * i) != cut) continue;
    }
    contender list[CONTENDERS + OURS], *const specialized = list + CONTENDERS;
    list_contenders(h, list);
    for (size_t i = 0; i < OURS; i++)
        specialized[i] = (contender){list[i].plain, .is_specialized = true};
    race(h, &(experiment){run_batch, w, TRIANGLES, w->results, ROOM * sizeof *w->results}, list,
         CONTENDERS + OURS);
    print_times(label, list);
    printf(" %24.2f\n", least_time(specialized, OURS));
}

void bench_attributes(const heat *h) {
    const workload w = {allocate(TRIANGLES, 3 * sizeof(full_vertex)),
                        allocate(BATCH, ROOM * sizeof(full_vertex)),
                        allocate(BATCH, sizeof(uint32_t))};
    print_heading("Flags and cuts with attributes, for each triangle", "  C for this vertex alone");
    report(h, "every triangle is cut", &w, 1);
    report(h, "one in four is cut", &w, 0.25F);
    report(h, "none is cut", &w, 0);
    free(w.vertices);
    free(w.results);
    free(w.corner_counts);
}
