// The outcode cull sorts triangles three ways by their vertices' outcodes (clip/outcode.h). Those
// that are wholly beyond one plane are dropped. Those that may cross a plane that cuts are queued
// for the clipper, packed together so that its lanes are full. The rest, nearly all, pass as they
// are.
#include "pipeline/2_geometry/geometry.h"

INLINE verdicts judge(const gb_draw_state *draw, const gb_vertices *vertices, vi corners) {
    const bool has_cull_codes = draw->cull_plane_count || draw->mesh->cull_distances.components;
    vi all = vi_all(-1), any = vi_all(0), all_culled = vi_all(has_cull_codes ? -1 : 0);
    UNROLL for (int k = 0; k < 3; k++) {
        const vi codes = vi_lookup64(vertices->outcodes, corner_vertex(corners, k));
        all &= codes;
        any |= codes;
        if (has_cull_codes)
            all_culled &= vi_lookup64(vertices->cull_codes, corner_vertex(corners, k));
    }
    const vi beyond = (all & draw->reject_codes) | (any & GB_OUT_NOT_FINITE);
    return (verdicts){.rejected = vi_has(beyond | all_culled, -1),
                      .unreachable = vi_has((beyond & ~GB_OUT_SIDES) | all_culled, -1),
                      .crossing = vi_has(any, draw->cut_codes)};
}

verdicts gb_judge_outcodes(const gb_draw_state *draw, const gb_vertices *vertices,
                           const vi *corners) {
    if (vertices->all_inside) return (verdicts){vm_none(), vm_none(), vm_none()};
    return judge(draw, vertices, *corners);
}

void gb_cull_by_outcodes(const gb_batch *batch, const gb_vertices *vertices,
                         gb_primitives *triangles, gb_primitives *crossing, gb_counts *counts) {
    assert(!vertices->all_inside);
    // With the cull off, what it would have dropped goes on, to be clipped away or to cover
    // nothing.
    const bool lets_through =
        !gb_stage_is_on(batch->settings, GB_STAGE_OUTCODE_CULL) && batch->draw->cut_codes;
    const uint32_t count = triangles->count;
    triangles->count = crossing->count = 0;
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi corners = vi_load(&triangles->corners[first]),
                 numbers = vi_load(&triangles->numbers[first]);
        const verdicts verdict = judge(batch->draw, vertices, corners);
        const vm culled = lets_through ? verdict.unreachable & ~verdict.crossing : verdict.rejected;
        const vm present = vm_first(count - first), kept = present & ~culled;
        count_fate(counts, gb_rejected_fate(batch->settings), present & culled);
        queue_lanes(triangles, kept & ~verdict.crossing, corners, numbers);
        if (vm_any(kept & verdict.crossing))
            queue_lanes(crossing, kept & verdict.crossing,
                        corners | vi_where(verdict.rejected, vi_all(GB_QUEUED_REJECTED)), numbers);
    }
}
