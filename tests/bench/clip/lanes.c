// The vector code that the benchmark needs beside the library's public functions.
#include "bench.h"

#include "clip/batch_corners.h"
#include "clip/lanes.h"

// McGuire's Null: what is wholly beyond the plane is dropped, and the rest passes uncut. Its time
// is that of moving the data.
INLINE void pass_or_drop(gb_bare_job job, size_t corners) {
    const gb_half_space one = job.planes[0];
    vf plane[4] = {vf_all(one.a), vf_all(one.b), vf_all(one.c), vf_all(one.d)};
    for (size_t first = 0; first < job.count; first += LANES) {
        if (job.plane_each) vf_gather4(job.planes + first, vi_lane_numbers(), sizeof one, plane);
        v3 at[5];
        load_corners(job.primitives + 3 * corners * first, corners, at);
        vm dropped = vm_all();
        UNROLL for (size_t i = 0; i < corners; i++) {
            dropped &= vf_is_negative(v3_dot((v3){plane[0], plane[1], plane[2]}, at[i]) + plane[3]);
        }
        at[corners] = at[0];
        float *const results = job.results + 3 * (corners + 1) * first;
        if (vm_every(dropped))
            store_dropped(results, corners);
        else if (!vm_any(dropped))
            store_uncut(results, job.primitives + 3 * corners * first, corners);
        else
            store_corners(results, corners + 1, at, vm_not(dropped));
        vi_store(job.corner_counts + first, vi_where(vm_not(dropped), vi_all((int32_t)corners)));
    }
}

static void null(const gb_bare_job *job) {
    if (job->corners == 3)
        pass_or_drop(*job, 3);
    else
        pass_or_drop(*job, 4);
}

// As the clip stage does it, from fetching the corners to storing the polygons.
static void stage(const stage_job *job) {
    float *next = job->vertices;
    for (size_t first = 0; first < job->count; first += LANES) {
        lane_polygons cut;
        cut.alive = vm_all();
        cut.slots = 3;
        UNROLL for (int k = 0; k < 3; k++) {
            vf_gather4(job->triangles[first][k], vi_lane_numbers(), sizeof *job->triangles,
                       cut.vertices[k]);
        }
        if (!cut_by_boundaries(&cut, job->boundaries, STAGE_BOUNDARIES, GB_POSITION_COMPONENTS))
            give_up("a polygon is not convex");
        for (uint32_t slot = 0; slot < cut.slots; slot++) {
            UNROLL for (int c = 0; c < 4; c++, next += LANES) vf_store(next, cut.vertices[slot][c]);
        }
        UNROLL for (int c = 0; c < 4; c++) cut.vertices[0][c] =
            vf_where(cut.alive, cut.vertices[0][c]);
        vf_scatter4(job->first_vertices[first], sizeof *job->first_vertices, cut.vertices[0]);
    }
}

const lane_kernels PER_ISA(lane_kernels) = {null, stage};
