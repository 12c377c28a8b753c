// Coverage: which samples of the tile does each triangle cover? There are four ways to ask.
// Tiny triangles and slivers take a lane each (3_coverage_lanes.h), so a sliver costs its length.
// Middling ones test the stamps of their box, and large ones first find their blocks
// (3_coverage_stamps.h). Large opaque ones may wait a while for that (3_coverage_postponed.c).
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

// Returns the triangles that are left. One or two among larger ones are not worth a vector's time.
INLINE vm draw_any_tiny(raster_job job, const triangle_set *set, vi longer_side, vm lanes,
                        sample_queue *queue, uint32_t *count) {
    const vm tiny = lanes & vi_less(longer_side, vi_all(tiny_side(job)));
    if (vm_bits(tiny) != vm_bits(lanes) && vm_count(tiny) <= LANES / 4) return lanes;
    const bool within_two = job.samples > 1 || !vm_any(tiny & vi_less(vi_all(1), longer_side));
    const vi bits = within_two ? find_tiny_coverage(job, set, 2) : find_tiny_coverage(job, set, 4);
    if (*count + (TINY_SAMPLES + 1) * LANES > SAMPLE_QUEUE_LENGTH) {
        test_queue(&job.tile->front, queue, *count);
        *count = 0;
    }
    *count = queue_tiny(job, set, vi_where(tiny, bits), queue, *count);
    return lanes & ~tiny;
}

// Returns the triangles that are left.
INLINE vm draw_any_middling(raster_job job, const triangle_set *set, vi longer_side, vm lanes) {
    const short_steps steps = shorten_steps(set);
    const vm middling = lanes & steps.fit & vi_less(longer_side, vi_all(MIDDLING_SIDE));
    if (vm_any(middling)) draw_middling(job, set, &steps, middling);
    return lanes & ~middling;
}

INLINE void draw_list(raster_job job, gb_triangle_list list) {
    sample_queue queue;
    triangle_set own;
    uint32_t queued = 0;
    for (uint32_t first = 0; first < list.count; first += LANES) {
        triangle_set *set =
            job.plain ? gb_postponed_set(job.tile, job.tile->postponed.set_count) : &own;
        vm lanes = set_up(job, list, first, set);
        if (!vm_any(lanes)) continue;
        const vi longer_side =
            vi_max(set->box.right - set->box.left, set->box.bottom - set->box.top);
        if (job.plain) lanes = draw_any_tiny(job, set, longer_side, lanes, &queue, &queued);
        if (!vm_any(lanes)) continue;
        lanes = draw_any_middling(job, set, longer_side, lanes);
        if (job.plain) lanes = draw_any_slivers(job, set, lanes);
        if (job.plain && vm_any(lanes)) gb_postpone(job.batch, vm_bits(lanes), job.tile);
        for (uint32_t large = job.plain ? 0 : vm_bits(lanes); large; large &= large - 1)
            draw_large(job, set, lowest_bit(large));
    }
    if (job.plain) test_queue(&job.tile->front, &queue, queued);
}

// Constants give each of the usual cases loops of its own.
#define NOT_INLINED __attribute__((noinline))

static NOT_INLINED void draw_plain(const gb_batch *batch, gb_triangle_list list, gb_tile *tile) {
    draw_list((raster_job){1, true, true, batch, tile, NULL, NULL}, list);
}

static NOT_INLINED void draw_plain_multisampled(const gb_batch *batch, gb_triangle_list list,
                                                gb_tile *tile) {
    draw_list((raster_job){4, true, true, batch, tile, NULL, NULL}, list);
}

static NOT_INLINED void queue_usual(gb_triangle_list list, stamp_queue *queue) {
    uint32_t queued = 0;
    draw_list((raster_job){1, true, false, queue->batch, queue->tile, queue, &queued}, list);
    queue->count = queued;
}

static NOT_INLINED void queue_usual_multisampled(gb_triangle_list list, stamp_queue *queue) {
    uint32_t queued = 0;
    draw_list((raster_job){4, true, false, queue->batch, queue->tile, queue, &queued}, list);
    queue->count = queued;
}

static NOT_INLINED void queue_by_rules(gb_triangle_list list, stamp_queue *queue) {
    draw_list((raster_job){queue->batch->screen->samples, false, false, queue->batch, queue->tile,
                           queue, NULL},
              list);
}

void gb_rasterize_plain(const gb_screen *screen, const gb_settings *settings, gb_triangle_list list,
                        gb_tile *tile) {
    assert(screen->samples < GB_MAX_SAMPLES);
    const gb_batch batch = {.screen = screen, .settings = settings};
    (screen->samples == 1 ? draw_plain : draw_plain_multisampled)(&batch, list, tile);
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
        gb_rasterize_plain(batch->screen, batch->settings, list, tile);
    if (queue.count) gb_finish_stamps(&queue);
}
