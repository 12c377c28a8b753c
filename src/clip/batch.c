// The entry points of guardband/clip.h: each checks its call, and hands it to a back end.
#include "clip/batch.h"
#include "base/error.h"
#include "base/float_mode.h"
#include "base/linear.h"
#include "base/sized.h"

#include <math.h>

enum { MAX_OUTCODE_PLANES = 32 };

static const gb_clipper_kernels *kernels_for(gb_isa isa) {
    if (isa == GB_ISA_BEST) isa = gb_isa_best();
    return GB_KERNELS_FOR(gb_clipper, isa);
}

// `missing` names an array that is NULL, if any is. An empty batch needs none.
static gb_status check_batch(gb_isa isa, size_t count, const char *missing, gb_error *error) {
    if (!gb_isa_available(isa))
        return gb_fail(error, GB_ERROR_ARGUMENT, "isa is %s, which this CPU or build lacks",
                       gb_isa_name(isa) ? gb_isa_name(isa) : "unknown");
    if (count > 0 && missing) return gb_fail(error, GB_ERROR_ARGUMENT, "%s is NULL", missing);
    return GB_OK;
}

// For chaining: MISSING(a, MISSING(b, NULL)) is the name of the first that is NULL.
#define MISSING(pointer, otherwise) ((pointer) ? (otherwise) : #pointer)

static gb_status check_planes(const gb_half_space *planes, uint32_t count, uint32_t most,
                              gb_error *error) {
    if (count > most)
        return gb_fail(error, GB_ERROR_ARGUMENT, "plane_count is %u, and the most is %u", count,
                       most);
    if (count > 0 && !planes) return gb_fail(error, GB_ERROR_ARGUMENT, "planes is NULL");
    for (uint32_t i = 0; i < count; i++)
        if (!isfinite(planes[i].a) || !isfinite(planes[i].b) || !isfinite(planes[i].c) ||
            !isfinite(planes[i].d))
            return gb_fail(error, GB_ERROR_ARGUMENT, "planes[%u] is not finite", i);
    return GB_OK;
}

static gb_status check_band(float x, float y, gb_error *error) {
    if (isnormal(x) && isnormal(y) && x > 0 && y > 0) return GB_OK;
    return gb_fail(error, GB_ERROR_ARGUMENT, "band_x and band_y must be positive and finite");
}

// ---- Outcodes

static gb_status run_outcodes(gb_isa isa, const gb_points *points, gb_outcode_job job,
                              uint32_t *codes, gb_error *error) {
    if (!points) return gb_fail(error, GB_ERROR_ARGUMENT, "points is NULL");
    const char *const missing =
        MISSING(points->x, MISSING(points->y, MISSING(points->z, MISSING(codes, NULL))));
    const gb_status status = check_batch(isa, points->count, missing, error);
    if (status != GB_OK || points->count == 0) return status;
    if (points->stride < sizeof(float))
        return gb_fail(error, GB_ERROR_ARGUMENT, "points->stride is %zu, less than a float",
                       points->stride);
    job.points = *points;
    job.codes = codes;
    const gb_float_mode host = gb_float_mode_enter();
    kernels_for(isa)->outcodes(&job, 0);
    gb_float_mode_leave(&host);
    return GB_OK;
}

gb_status gb_outcodes_clip_space(gb_isa isa, const gb_points *points, float band_x, float band_y,
                                 uint32_t *codes, gb_error *error) {
    const gb_outcode_job job = {GB_AGAINST_CLIP_SPACE, .band = {band_x, band_y}};
    const gb_status status = check_band(band_x, band_y, error);
    return status == GB_OK ? run_outcodes(isa, points, job, codes, error) : status;
}

gb_status gb_outcodes_box(gb_isa isa, const gb_points *points, const float low[3],
                          const float high[3], uint32_t *codes, gb_error *error) {
    if (!low || !high) return gb_fail(error, GB_ERROR_ARGUMENT, "%s is NULL", low ? "high" : "low");
    const gb_outcode_job job = {GB_AGAINST_BOX, .low = {low[0], low[1], low[2]},
                                .high = {high[0], high[1], high[2]}};
    return run_outcodes(isa, points, job, codes, error);
}

gb_status gb_outcodes_planes(gb_isa isa, const gb_points *points, const gb_half_space *planes,
                             uint32_t plane_count, uint32_t *codes, gb_error *error) {
    const gb_outcode_job job = {GB_AGAINST_PLANES, .planes = planes, .plane_count = plane_count};
    const gb_status status = check_planes(planes, plane_count, MAX_OUTCODE_PLANES, error);
    return status == GB_OK ? run_outcodes(isa, points, job, codes, error) : status;
}

// A plane is a row, so it moves back through the matrix without an inverse.
void gb_frustum_planes(const double to_clip_space[16], gb_half_space planes[6]) {
    static const double in_clip_space[6][4] = {{1, 0, 0, 1},  {-1, 0, 0, 1}, {0, 1, 0, 1},
                                               {0, -1, 0, 1}, {0, 0, 1, 0},  {0, 0, -1, 1}};
    if (!to_clip_space || !planes) return;
    const gb_float_mode host = gb_float_mode_enter();
    for (int i = 0; i < 6; i++) {
        double row[4];
        gb_row_times(row, in_clip_space[i], to_clip_space);
        const double length = gb_length(gb_vec3_of(row));
        const double scale = length > 0 ? length : 1; // a far plane at infinity has no normal
        planes[i] = (gb_half_space){(float)(row[0] / scale), (float)(row[1] / scale),
                                    (float)(row[2] / scale), (float)(row[3] / scale)};
    }
    gb_float_mode_leave(&host);
}

// ---- Bare triangles and quads

gb_status gb_back_faces(gb_isa isa, const float *triangles, size_t count, const float eye[4],
                        bool *is_back, gb_error *error) {
    const char *const missing = MISSING(triangles, MISSING(eye, MISSING(is_back, NULL)));
    const gb_status status = check_batch(isa, count, missing, error);
    if (status != GB_OK || count == 0) return status;
    const gb_float_mode host = gb_float_mode_enter();
    kernels_for(isa)->back_faces(&(gb_facing_job){triangles, eye, count, is_back}, 0);
    gb_float_mode_leave(&host);
    return GB_OK;
}

static gb_status run_bare(gb_isa isa, gb_bare_job job, size_t plane_count, float *results,
                          uint32_t *corner_counts, gb_error *error) {
    const gb_half_space *const planes = job.planes;
    const char *missing = MISSING(planes, MISSING(results, MISSING(corner_counts, NULL)));
    if (!job.primitives) missing = job.corners == 3 ? "triangles" : "quads";
    const gb_status status = check_batch(isa, job.count, missing, error);
    if (status != GB_OK || job.count == 0) return status;
    if (plane_count != 1 && plane_count != job.count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "plane_count is %zu, and must be 1 or count, %zu",
                       plane_count, job.count);
    job.plane_each = plane_count > 1;
    job.results = results;
    job.corner_counts = corner_counts;
    const gb_float_mode host = gb_float_mode_enter();
    kernels_for(isa)->clip_bare(&job, 0);
    gb_float_mode_leave(&host);
    return GB_OK;
}

gb_status gb_clip_triangles(gb_isa isa, const float *triangles, size_t count,
                            const gb_half_space *planes, size_t plane_count, float *results,
                            uint32_t *corner_counts, gb_error *error) {
    const gb_bare_job job = {triangles, count, .corners = 3, .planes = planes};
    return run_bare(isa, job, plane_count, results, corner_counts, error);
}

gb_status gb_clip_quads(gb_isa isa, const float *quads, size_t count, const gb_half_space *planes,
                        size_t plane_count, float *results, uint32_t *corner_counts,
                        gb_error *error) {
    const gb_bare_job job = {quads, count, .corners = 4, .planes = planes};
    return run_bare(isa, job, plane_count, results, corner_counts, error);
}

// ---- Polygons and segments with attributes

static const gb_clip_desc default_desc = {
    .size = sizeof(gb_clip_desc), .frustum = GB_OUTCODE_FRUSTUM, .band_x = 1, .band_y = 1};

void gb_clip_desc_defaults(gb_clip_desc *desc, size_t size) {
    gb_sized_write(desc, size, &default_desc, sizeof default_desc);
}

static gb_status read_desc(gb_clip_desc *desc, const gb_clip_desc *theirs, gb_error *error) {
    gb_status status = gb_sized_read(desc, theirs, "gb_clip_desc", error);
    if (status == GB_OK) status = check_band(desc->band_x, desc->band_y, error);
    if (status == GB_OK)
        status = check_planes(desc->planes, desc->plane_count, GB_MAX_CLIPPER_PLANES, error);
    if (status != GB_OK) return status;
    if (desc->frustum > GB_OUTCODE_FRUSTUM)
        return gb_fail(error, GB_ERROR_ARGUMENT, "frustum has bits beyond GB_OUTCODE_FRUSTUM");
    if ((uint64_t)desc->attributes + desc->screen_attributes + desc->colors >
        GB_MAX_CLIP_VERTEX_WORDS - 4)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "attributes, screen_attributes and colors add up to more than %d",
                       GB_MAX_CLIP_VERTEX_WORDS - 4);
    return GB_OK;
}

static gb_status run_polygons(const gb_clip_desc *desc, const void *vertices, size_t count,
                              uint32_t corners, void *results, size_t capacity,
                              uint32_t *corner_counts, gb_error *error) {
    gb_polygon_job job = {default_desc, vertices, count, corners, results, capacity, NULL};
    job.corner_counts = corner_counts;
    const char *const missing = MISSING(vertices, MISSING(results, MISSING(corner_counts, NULL)));
    gb_status status = read_desc(&job.desc, desc, error);
    if (status == GB_OK) status = check_batch(job.desc.isa, count, missing, error);
    if (status != GB_OK) return status;
    const gb_float_mode host = gb_float_mode_enter();
    const bool fits = kernels_for(job.desc.isa)->clip_polygons(&job);
    gb_float_mode_leave(&host);
    if (fits) return GB_OK;
    return gb_fail(error, GB_ERROR_LIMIT, "the results need more than a capacity of %zu vertices",
                   capacity);
}

gb_status gb_clip_polygons(const gb_clip_desc *desc, const void *vertices, size_t count,
                           uint32_t corners, void *results, size_t capacity,
                           uint32_t *corner_counts, gb_error *error) {
    if (corners < 3)
        return gb_fail(error, GB_ERROR_ARGUMENT, "corners is %u, and a polygon has 3 or more",
                       corners);
    return run_polygons(desc, vertices, count, corners, results, capacity, corner_counts, error);
}

gb_status gb_clip_segments(const gb_clip_desc *desc, const void *vertices, size_t count,
                           void *results, uint32_t *corner_counts, gb_error *error) {
    return run_polygons(desc, vertices, count, 2, results, 2 * count, corner_counts, error);
}
