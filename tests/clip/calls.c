#include "calls.h"

#include "support.h"

// Stands for the back end that no public call can choose.
#define WIDE GB_ISA_BEST

typedef struct output {
    void *data;
    size_t bytes;
} output;

static void run_everywhere(void (*run)(const void *, gb_isa), const void *job, output a, output b) {
    char *const expected = malloc(a.bytes + b.bytes + 1);
    assert_non_null(expected);
    for (gb_isa isa = WIDE; gb_isa_name(isa); isa++) {
        if (!gb_isa_available(isa)) continue;
        memset(a.data, 0x55, a.bytes);
        memset(b.data, 0x55, b.bytes);
        run(job, isa);
        if (isa == WIDE) {
            memcpy(expected, a.data, a.bytes);
            memcpy(expected + a.bytes, b.data, b.bytes);
        } else if (memcmp(expected, a.data, a.bytes) != 0 ||
                   memcmp(expected + a.bytes, b.data, b.bytes) != 0) {
            fail_msg("%s differs from plain C at 16 lanes", gb_isa_name(isa));
        }
    }
    free(expected);
}

static void run_outcodes(const void *data, gb_isa isa) {
    const gb_outcode_job *const job = data;
    const gb_points *const points = &job->points;
    gb_status status = GB_OK;
    if (isa == WIDE)
        gb_clipper_wide.outcodes(job, 0);
    else if (job->against == GB_AGAINST_BOX)
        status = gb_outcodes_box(isa, points, job->low, job->high, job->codes, NULL);
    else if (job->against == GB_AGAINST_PLANES)
        status = gb_outcodes_planes(isa, points, job->planes, job->plane_count, job->codes, NULL);
    else
        status = gb_outcodes_clip_space(isa, points, job->band[0], job->band[1], job->codes, NULL);
    assert_int_equal(status, GB_OK);
}

void outcodes_everywhere(const gb_outcode_job *job) {
    run_everywhere(run_outcodes, job, (output){job->codes, job->points.count * sizeof(uint32_t)},
                   (output){job->codes, 0});
}

static void run_back_faces(const void *data, gb_isa isa) {
    const gb_facing_job *const job = data;
    gb_status status = GB_OK;
    if (isa == WIDE)
        gb_clipper_wide.back_faces(job, 0);
    else
        status = gb_back_faces(isa, job->triangles, job->count, job->eye, job->is_back, NULL);
    assert_int_equal(status, GB_OK);
}

void back_faces_everywhere(const gb_facing_job *job) {
    run_everywhere(run_back_faces, job, (output){job->is_back, job->count},
                   (output){job->is_back, 0});
}

static void run_bare(const void *data, gb_isa isa) {
    const gb_bare_job *const job = data;
    gb_status status = GB_OK;
    if (isa == WIDE)
        gb_clipper_wide.clip_bare(job, 0);
    else
        status = (job->corners == 3 ? gb_clip_triangles : gb_clip_quads)(
            isa, job->primitives, job->count, job->planes, job->plane_each ? job->count : 1,
            job->results, job->corner_counts, NULL);
    assert_int_equal(status, GB_OK);
}

void clip_bare_everywhere(const gb_bare_job *job) {
    run_everywhere(run_bare, job,
                   (output){job->results, job->count * (job->corners + 1) * 3 * sizeof(float)},
                   (output){job->corner_counts, job->count * sizeof(uint32_t)});
}

static void run_polygons(const void *data, gb_isa isa) {
    gb_polygon_job job = *(const gb_polygon_job *)data;
    job.desc.isa = isa;
    gb_status status = GB_OK;
    if (isa == WIDE)
        status = gb_clipper_wide.clip_polygons(&job) ? GB_OK : GB_ERROR_LIMIT;
    else if (job.corners == 2)
        status = gb_clip_segments(&job.desc, job.vertices, job.count, job.results,
                                  job.corner_counts, NULL);
    else
        status = gb_clip_polygons(&job.desc, job.vertices, job.count, job.corners, job.results,
                                  job.capacity, job.corner_counts, NULL);
    assert_int_equal(status, GB_OK);
}

void clip_polygons_everywhere(const gb_polygon_job *job) {
    const size_t words =
        4 + (size_t)job->desc.attributes + job->desc.screen_attributes + job->desc.colors;
    run_everywhere(run_polygons, job, (output){job->results, job->capacity * words * sizeof(float)},
                   (output){job->corner_counts, job->count * sizeof(uint32_t)});
}
