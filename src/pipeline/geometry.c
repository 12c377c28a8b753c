// The geometry stages in their order, for one cluster: transform, assemble, outcode cull, clip,
// and the culls on the screen.
#include "pipeline/cull.h"

INLINE void queue_for_clipper(gb_clip_queue *queue, const primitives *assembled, vm lanes,
                              vm rejected) {
    const vi *corners = assembled->corners;
    vi_store_packed(&queue->corners[queue->count], lanes,
                    corners[0] | corners[1] << 8 | corners[2] << 16 |
                        vi_where(rejected, vi_all(GB_QUEUED_REJECTED)));
    vi_store_packed(&queue->numbers[queue->count], lanes, assembled->number);
    queue->count += vm_count(lanes);
}

// Returns the triangles that need no cut. With the outcode cull off, those that it would have
// dropped go on, to be clipped away or to cover nothing.
INLINE vm cull_by_outcodes(const gb_batch *batch, const primitives *assembled,
                           gb_clip_queue *queue) {
    if (batch->worker->vertices.all_inside) return assembled->present;
    const verdicts verdict = judge_outcodes(batch, assembled->corners);
    vm culled = verdict.rejected;
    if (!gb_stage_is_on(batch->pass, GB_STAGE_OUTCODE_CULL) && batch->draw->cut_codes)
        culled = verdict.unreachable & ~verdict.crossing;
    count_fate(batch, gb_rejected_fate(batch->pass), assembled->present & culled);
    const vm kept = assembled->present & ~culled;
    if (vm_any(kept & verdict.crossing))
        queue_for_clipper(queue, assembled, kept & verdict.crossing, verdict.rejected);
    return kept & ~verdict.crossing;
}

INLINE void pass_uncut(const gb_batch *batch, const primitives *assembled, vm lanes) {
    const gb_vertices *vertices = &batch->worker->vertices;
    screen_triangles triangles = {.number = assembled->number,
                                  .reversed = is_reversed(assembled->corners[0])};
    UNROLL for (int k = 0; k < 3; k++) {
        const vi corner = assembled->corners[k];
        triangles.corners[k] =
            (screen_points){vertex_int(vertices->x, corner), vertex_int(vertices->y, corner),
                            vertex_float(vertices->depth, corner)};
    }
    count_culls(batch, lanes, cull_and_list(batch, &triangles, lanes, true));
}

void gb_run_geometry(const gb_batch *batch) {
    gb_transform(batch);
    gb_time(batch->worker, GB_TIMER_CULL);
    batch->worker->listed = 0;
    if (batch->draw->half_width > 0) {
        gb_outline(batch);
        return;
    }
    gb_clip_queue queue;
    queue.count = 0;
    for (uint32_t first = 0; first < batch->cluster->primitive_count; first += LANES) {
        const primitives assembled = assemble(batch, first);
        const vm uncut = cull_by_outcodes(batch, &assembled, &queue);
        if (vm_any(uncut)) pass_uncut(batch, &assembled, uncut);
    }
    if (queue.count) gb_clip(batch, &queue);
}
