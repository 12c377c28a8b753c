// McGuire's Null on a vector back end: what is wholly beyond the plane is dropped, and the rest
// passes uncut. Its time is that of moving the data.
#include "bench.h"

#include "clip/batch_corners.h"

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

void PER_ISA(null)(const gb_bare_job *job) {
    if (job->corners == 3)
        pass_or_drop(*job, 3);
    else
        pass_or_drop(*job, 4);
}
