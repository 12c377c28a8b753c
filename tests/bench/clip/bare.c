// McGuire's comparison of Null, Direct and the vector clipper: where every primitive is cut, and
// his first experiment, every triangle of a model against one plane through it.
#include "bench.h"

#include "base/linear.h"
#include "scene/mesh.h"

#include <guardband/load.h>

#include <stdio.h>
#include <stdlib.h>

enum { CUT_PRIMITIVES = 1 << 16 };

static void run_batch(const void *data, const contender *who, size_t first, size_t count) {
    gb_bare_job job = *(const gb_bare_job *)data;
    job.primitives += first * 3 * job.corners;
    job.planes += job.plane_each ? first : 0;
    job.count = count;
    gb_error error;
    if (who->plain)
        (who->is_null ? who->plain->null : who->plain->direct)(&job);
    else if (who->is_null)
        who->lanes->null(&job);
    else
        expect_ok((job.corners == 3 ? gb_clip_triangles : gb_clip_quads)(
                      who->isa, job.primitives, count, job.planes, job.plane_each ? count : 1,
                      job.results, job.corner_counts, &error),
                  &error);
}

// Null is the fastest of its builds: beside a slow one, any clipper looks free.
static void report(const heat *h, const char *label, gb_bare_job job) {
    static float results[BATCH * 15];
    static uint32_t corner_counts[BATCH];
    job.results = results;
    job.corner_counts = corner_counts;
    contender list[2 * CONTENDERS], *const nulls = list + CONTENDERS;
    list_contenders(h, list);
    list_contenders(h, nulls);
    for (size_t i = 0; i < CONTENDERS; i++) nulls[i].is_null = true;
    // Cycling starts a polygon at another corner, so the counts are what can be compared.
    race(h, &(experiment){run_batch, &job, job.count, corner_counts, sizeof *corner_counts}, list,
         2 * (size_t)CONTENDERS);

    const double direct = least_time(list, OURS), ours = list[OURS].nanoseconds;
    const double null = least_time(nulls, CONTENDERS);
    print_times(label, list);
    if (ours > null)
        printf(" %7.2f %21.1f\n", null, (direct - null) / (ours - null));
    else
        printf(" %7.2f %21s\n", null, "no slower than Null");
}

static void print_ratios_heading(const char *title) {
    print_heading(title, "    Null  (C-Null)/(ours-Null)");
}

static gb_half_space random_plane(uint32_t *seed) {
    gb_half_space plane;
    float *const coefficients[4] = {&plane.a, &plane.b, &plane.c, &plane.d};
    for (int i = 0; i < 4; i++) *coefficients[i] = random_between(seed, -1, 1);
    return plane;
}

// A random triangle, or the parallelogram on it, with corners on both sides of the plane.
static void make_crossing(uint32_t *seed, gb_half_space plane, uint32_t corners, float *at) {
    for (uint32_t outside = 0; outside == 0 || outside == corners;) {
        for (int i = 0; i < 9; i++) at[i] = random_between(seed, -100, 100);
        for (uint32_t i = 9; i < 3 * corners; i++) at[i] = at[i - 9] + at[i - 3] - at[i - 6];
        outside = 0;
        for (const float *p = at; p < at + 3 * corners; p += 3)
            outside += half_space_distance(plane, (const float[]){p[0], p[1], p[2], 1}) < 0;
    }
}

void bench_cut_primitives(const heat *h) {
    static const char *const labels[2][2] = {{"triangles, one plane", "triangles, a plane each"},
                                             {"quads, one plane", "quads, a plane each"}};
    float *const primitives = allocate(CUT_PRIMITIVES, 12 * sizeof(float));
    gb_half_space *const planes = allocate(CUT_PRIMITIVES, sizeof *planes);
    uint32_t seed = 1;
    for (size_t i = 0; i < CUT_PRIMITIVES; i++) planes[i] = random_plane(&seed);
    print_ratios_heading("Every primitive is cut");
    for (uint32_t corners = 3; corners <= 4; corners++) {
        for (int each = 0; each < 2; each++) {
            for (size_t i = 0; i < CUT_PRIMITIVES; i++)
                make_crossing(&seed, planes[each ? i : 0], corners, primitives + i * 3 * corners);
            report(h, labels[corners - 3][each],
                   (gb_bare_job){primitives, CUT_PRIMITIVES, corners, planes, .plane_each = each});
        }
    }
    free(primitives);
    free(planes);
}

// The triangles in the file's order, and a slanted plane through the middle of their bounds.
static void bench_mesh(const heat *h, const char *label, const gb_mesh *mesh,
                       const gb_scene_info *info) {
    const size_t count = ((size_t)mesh->primitive_count + MAX_LANES - 1) / MAX_LANES * MAX_LANES;
    float *const triangles = allocate(count, 9 * sizeof(float));
    for (size_t i = 0; i < 3 * count; i++) {
        const gb_primitive *const triangle = &mesh->primitives[i / 3 % mesh->primitive_count];
        memcpy(triangles + 3 * i, gb_mesh_position(mesh, triangle->vertex[i % 3]),
               3 * sizeof(float));
    }
    const gb_vec3 normal = {0.8, 0.48, 0.36};
    const gb_vec3 middle =
        gb_scale(gb_add(gb_vec3_of(info->bounds_min), gb_vec3_of(info->bounds_max)), 0.5);
    const gb_half_space plane = {(float)normal.x, (float)normal.y, (float)normal.z,
                                 (float)-gb_dot(normal, middle)};
    report(h, label, (gb_bare_job){triangles, count, 3, &plane, .plane_each = false});
    free(triangles);
}

void bench_models(const heat *h, char *const *paths, int count) {
    print_ratios_heading("Every triangle of a model against one plane through it");
    for (int i = 0; i < count; i++) {
        gb_scene *scene = NULL;
        gb_error error;
        expect_ok(gb_scene_load(paths[i], NULL, &scene, &error), &error);
        const char *const slash = strrchr(paths[i], '/');
        size_t draw_count = 0;
        const gb_draw *const draws = gb_scene_draws(scene, &draw_count);
        for (size_t d = 0; d < draw_count; d++)
            if (draws[d].mesh->corners == 3)
                bench_mesh(h, slash ? slash + 1 : paths[i], draws[d].mesh,
                           gb_scene_get_info(scene));
        gb_scene_destroy(scene);
    }
}
