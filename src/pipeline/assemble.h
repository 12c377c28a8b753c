// Primitive assembly: a vector of primitives gathers its vertices, and their outcodes say whether
// each is dropped, cut, or passed on as it is.
//
// The rule: a cluster holds whole primitives and all their vertices, so batches are independent.
#ifndef GB_PIPELINE_ASSEMBLE_H
#define GB_PIPELINE_ASSEMBLE_H

#include "pipeline/stages.h"
#include "pipeline/viewport.h"

typedef struct primitives {
    vi corners[3]; // with their flags
    vi number;     // among all draws
    vm present;
} primitives;

INLINE primitives assemble(const gb_batch *batch, uint32_t first) {
    const gb_mesh *mesh = batch->draw->mesh;
    const gb_cluster *cluster = batch->cluster;
    primitives assembled = {.present = vm_first(cluster->primitive_count - first)};
    UNROLL for (uint32_t k = 0; k < 3; k++) {
        assembled.corners[k] = vi_load_bytes(gb_cluster_corner(mesh, cluster, k) + first);
    }
    assembled.number = vi_load(mesh->cluster_numbers + cluster->first_primitive + first) +
                       (int32_t)batch->draw->first_number;
    return assembled;
}

INLINE vi vertex_int(const int32_t *values, vi corner) {
    return vi_lookup64(values, corner & GB_CORNER_VERTEX);
}

INLINE vf vertex_float(const float *values, vi corner) {
    return vf_lookup64(values, corner & GB_CORNER_VERTEX);
}

INLINE void gather_vertex(const gb_vertices *vertices, vi corner, uint32_t components, vf *vertex) {
    for (uint32_t c = 0; c < components; c++) vertex[c] = vertex_float(vertices->clip[c], corner);
}

INLINE vm is_reversed(vi first_corner) { return vi_has(first_corner, GB_CORNER_REVERSED); }

typedef struct verdicts {
    vm rejected;    // wholly beyond one plane, or not finite
    vm unreachable; // of those, the ones that no later stage would drop
    vm crossing;    // needs the clipper
} verdicts;

INLINE verdicts judge_outcodes(const gb_batch *batch, const vi corners[3]) {
    const gb_vertices *vertices = &batch->worker->vertices;
    if (vertices->all_inside) return (verdicts){vm_none(), vm_none(), vm_none()};
    vi all = vi_all(-1), any = vi_all(0), all_culled = vi_all(-1);
    UNROLL for (int k = 0; k < 3; k++) {
        const vi codes = vertex_int(vertices->outcodes, corners[k]);
        all &= codes;
        any |= codes;
        all_culled &= vertex_int(vertices->cull_codes, corners[k]);
    }
    const vi beyond = (all & batch->draw->reject_codes) | (any & GB_OUT_NOT_FINITE);
    return (verdicts){.rejected = vi_has(beyond | all_culled, -1),
                      .unreachable = vi_has((beyond & ~GB_OUT_SIDES) | all_culled, -1),
                      .crossing = vi_has(any, batch->draw->cut_codes)};
}

INLINE void count_fate(const gb_batch *batch, gb_fate fate, vm lanes) {
    batch->counts->fates[fate] += vm_count(lanes);
}

#endif
