// The work behind guardband/clip.h, as one table for each back end. Arguments have been checked.
#ifndef GB_CLIP_BATCH_H
#define GB_CLIP_BATCH_H

#include "simd/back_ends.h"
#include "simd/simd.h"

#include <guardband/clip.h>

typedef enum gb_against { GB_AGAINST_CLIP_SPACE, GB_AGAINST_BOX, GB_AGAINST_PLANES } gb_against;

typedef struct gb_outcode_job {
    gb_against against;
    gb_points points;
    float band[2];
    float low[3], high[3];
    const gb_half_space *planes;
    uint32_t plane_count;
    uint32_t *codes;
} gb_outcode_job;

typedef struct gb_facing_job {
    const float *triangles, *eye;
    size_t count;
    bool *is_back;
} gb_facing_job;

typedef struct gb_bare_job {
    const float *primitives;
    size_t count;
    uint32_t corners; // 3 or 4
    const gb_half_space *planes;
    bool plane_each;
    float *results;
    uint32_t *corner_counts;
} gb_bare_job;

typedef struct gb_polygon_job {
    gb_clip_desc desc;
    const void *vertices;
    size_t count;
    uint32_t corners; // 2 for segments
    void *results;
    size_t capacity;
    uint32_t *corner_counts;
} gb_polygon_job;

// These start at element `first`, and hand what fills no whole vector to the scalar back end,
// whose bits are the same.
typedef void gb_outcode_kernel(const gb_outcode_job *job, size_t first);
typedef void gb_facing_kernel(const gb_facing_job *job, size_t first);
typedef void gb_bare_kernel(const gb_bare_job *job, size_t first);
// False where the results do not fit.
typedef bool gb_polygon_kernel(const gb_polygon_job *job);

typedef struct gb_clipper_kernels {
    gb_outcode_kernel *outcodes;
    gb_facing_kernel *back_faces;
    gb_bare_kernel *clip_bare;
    gb_polygon_kernel *clip_polygons;
} gb_clipper_kernels;

GB_DECLARE_KERNELS(gb_clipper_kernels, gb_clipper);

gb_outcode_kernel PER_ISA(gb_clipper_outcodes);
gb_facing_kernel PER_ISA(gb_clipper_back_faces);
gb_bare_kernel PER_ISA(gb_clipper_clip_bare);
gb_polygon_kernel PER_ISA(gb_clipper_clip_polygons);

// Rows move four words at a time. The last four overlap those before, to stay inside the row.
INLINE size_t group_start(size_t group, size_t words) {
    return 4 * group + 4 < words ? 4 * group : words - 4;
}

INLINE vf half_space_distance(gb_half_space plane, const vf position[4]) {
    return plane.a * position[0] + plane.b * position[1] + plane.c * position[2] +
           plane.d * position[3];
}

#endif
