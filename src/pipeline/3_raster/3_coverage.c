// Coverage: which samples of the tile does each triangle cover? There are four ways to ask.
// Tiny triangles and slivers take a lane each (3_coverage_lanes.h), so a sliver costs its length.
// Middling ones test the stamps of their box, and large ones first find their blocks
// (3_coverage_stamps.h).
//
// The rule: all four read the same edge functions and depth plane (2_setup.h), so they agree on
// every sample, and the choice between them is only one of speed.
#include "pipeline/3_raster/3_coverage_lanes.h"
#include "pipeline/3_raster/3_coverage_stamps.h"

// A walk takes as long for one sliver as for a vector of them.
enum { FEWEST_SLIVERS = (LANES + 2) / 3 };

// Returns the triangles that are left.
INLINE vm draw_any_slivers(raster_job job, const triangle_set *set, vm lanes) {
    if (vm_count(lanes) < FEWEST_SLIVERS) return lanes;
    const slivers found = find_slivers(set);
    if (vm_count(lanes & found.thin) < FEWEST_SLIVERS) return lanes;
    draw_slivers(job, set, &found, lanes & found.thin);
    return lanes & ~found.thin;
}

INLINE void draw_set(raster_job job, const triangle_set *set, vm lanes) {
    const vi longer_side = vi_max(set->box.right - set->box.left, set->box.bottom - set->box.top);
    if (job.plain) {
        const vm tiny = lanes & vi_less(longer_side, vi_all(TINY_SIDE));
        if (vm_any(tiny)) draw_tiny(job, set, tiny);
        lanes = lanes & ~tiny;
    }
    const vm middling = lanes & vi_less(longer_side, vi_all(MIDDLING_SIDE));
    if (vm_any(middling)) draw_middling(job, set, middling);
    lanes = lanes & ~middling;
    if (job.plain) lanes = draw_any_slivers(job, set, lanes);
    for (uint32_t large = vm_bits(lanes); large; large &= large - 1)
        draw_large(job, set, lowest_bit(large));
}

INLINE void draw_list(raster_job job, gb_triangle_list list) {
    for (uint32_t first = 0; first < list.count; first += LANES) {
        triangle_set set;
        const vm lanes = set_up(job, list, first, &set);
        if (vm_any(lanes)) draw_set(job, &set, lanes);
    }
}

// Constants give each of the usual cases loops of its own.
#define NOT_INLINED __attribute__((noinline))

static NOT_INLINED void draw_plain(const gb_batch *batch, gb_triangle_list list, gb_tile *tile) {
    draw_list((raster_job){1, true, true, batch, tile, NULL}, list);
}

static NOT_INLINED void draw_plain_multisampled(const gb_batch *batch, gb_triangle_list list,
                                                gb_tile *tile) {
    draw_list((raster_job){4, true, true, batch, tile, NULL}, list);
}

static NOT_INLINED void queue_usual(gb_triangle_list list, stamp_queue *queue) {
    draw_list((raster_job){1, true, false, queue->batch, queue->tile, queue}, list);
}

static NOT_INLINED void queue_usual_multisampled(gb_triangle_list list, stamp_queue *queue) {
    draw_list((raster_job){4, true, false, queue->batch, queue->tile, queue}, list);
}

static NOT_INLINED void queue_by_rules(gb_triangle_list list, stamp_queue *queue) {
    draw_list(
        (raster_job){queue->batch->screen->samples, false, false, queue->batch, queue->tile, queue},
        list);
}

void gb_rasterize(const gb_batch *batch, gb_triangle_list list, gb_tile *tile) {
    stamp_queue queue;
    gb_begin_stamps(batch, tile, &queue);
    const uint32_t samples = batch->screen->samples;
    if (!queue.rules.usual || samples == GB_MAX_SAMPLES)
        queue_by_rules(list, &queue);
    else if (!queue.rules.plain)
        (samples == 1 ? queue_usual : queue_usual_multisampled)(list, &queue);
    else
        (samples == 1 ? draw_plain : draw_plain_multisampled)(batch, list, tile);
    if (queue.count) gb_finish_stamps(&queue);
}
