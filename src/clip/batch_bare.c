// Batches of bare triangles and quads, tested for facing or cut by a plane, one in each lane.
#include "clip/batch_corners.h"
#include "clip/cycle.h"

// ---- Facing, by the eye's side of the triangle's plane (Sung-eui Yoon, "Rendering", chapter 6)

void PER_ISA(gb_clipper_back_faces)(const gb_facing_job *job, size_t first) {
    const v3 eye = v3_all(job->eye);
    const vf eye_w = vf_all(job->eye[GB_W]);
    for (; first + LANES <= job->count; first += LANES) {
        v3 at[3];
        load_corners(job->triangles + 9 * first, 3, at);
        const v3 normal = v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0]));
        const vf side = v3_dot(normal, v3_sub(eye, v3_scale(at[0], eye_w)));
        const uint32_t behind = vm_bits(vf_is_negative(side));
        UNROLL for (size_t i = 0; i < LANES; i++) job->is_back[first + i] = behind >> i & 1;
    }
    if (first < job->count) gb_clipper_scalar.back_faces(job, first);
}

// ---- Cuts

// Zero in the lanes where every coordinate is finite.
INLINE vf finite_test(const v3 *at, size_t count) {
    v3 zeros = v3_scale(at[0], vf_all(0));
    UNROLL for (size_t i = 1; i < count; i++) zeros = v3_mul(zeros, at[i]);
    return zeros.x + zeros.y + zeros.z;
}

INLINE vi cut_corners(const corner *in, size_t corners, vm in_range, float *results) {
    v3 out[5];
    const vi counts = corners == 3 ? clip3(in, out) : clip4(in, out);
    const vm kept =
        in_range & vf_equal(finite_test(out + 1, corners), vf_all(0)) & ~vi_is_zero(counts);
    store_corners(results, corners + 1, out, kept);
    return vi_where(kept, counts);
}

// Returns the counts of corners.
INLINE vi clip_vector(const float *primitives, size_t corners, const vf plane[4], float *results) {
    v3 at[4];
    corner in[4];
    load_corners(primitives, corners, at);
    vm all_outside = vm_all(), any_outside = vm_none();
    vf reach = vf_all(0); // a coordinate that is not finite spoils its distance
    UNROLL for (size_t i = 0; i < corners; i++) {
        in[i] = (corner){at[i], v3_dot((v3){plane[0], plane[1], plane[2]}, at[i]) + plane[3]};
        all_outside &= is_outside_corner(in[i]);
        any_outside |= is_outside_corner(in[i]);
        reach += vf_abs(in[i].distance);
    }
    if (vm_every(all_outside)) {
        store_dropped(results, corners);
        return vi_all(0);
    }
    const vm in_range = vf_less_equal(reach, vf_all(FLT_MAX));
    if (!vm_every(in_range & ~any_outside)) return cut_corners(in, corners, in_range, results);
    store_uncut(results, primitives, corners);
    return vi_all((int32_t)corners);
}

// The job is a copy, so that the compiler need not read it again after every store.
INLINE size_t clip_vectors(gb_bare_job job, size_t corners, size_t first) {
    const gb_half_space one = job.planes[0];
    vf plane[4] = {vf_all(one.a), vf_all(one.b), vf_all(one.c), vf_all(one.d)};
    for (; first + LANES <= job.count; first += LANES) {
        if (job.plane_each) vf_gather4(job.planes + first, vi_lane_numbers(), sizeof one, plane);
        float *const results = job.results + 3 * (corners + 1) * first;
        vi_store(job.corner_counts + first,
                 clip_vector(job.primitives + 3 * corners * first, corners, plane, results));
    }
    return first;
}

void PER_ISA(gb_clipper_clip_bare)(const gb_bare_job *job, size_t first) {
    first = job->corners == 3 ? clip_vectors(*job, 3, first) : clip_vectors(*job, 4, first);
    if (first < job->count) gb_clipper_scalar.clip_bare(job, first);
}
