// gb_render and gb_pick: which passes a call needs, and its statistics.
#include "renderer/renderer.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"

enum { MAX_PASSES = 3 };

// The picture shares a pass with the data where it has the same samples and surfaces. The first
// pass is the one that is counted.
static size_t plan_passes(const gb_frame *frame, const gb_draw_table *draws,
                          const gb_target *target, uint32_t passes[MAX_PASSES]) {
    const bool data =
        target->depth || target->ids || target->normals || target->mask || target->segments;
    const bool heat_map = target->color && frame->shading == GB_SHADING_OVERDRAW;
    const bool has_own_holes =
        frame->shading == GB_SHADING_STUDIO && draws->traits & GB_TRAIT_PIXEL_ART;
    const bool shares = !heat_map && !has_own_holes && frame->samples == 1 &&
                        frame->edges != GB_EDGES_ALONE && !gb_picture_blends(frame, draws) &&
                        !(draws->traits & GB_TRAIT_PICTURE_ONLY);
    size_t count = 0;
    if (target->color)
        passes[count++] = GB_OUTPUT_PICTURE | (heat_map ? GB_OUTPUT_OVERDRAW : 0U) |
                          (data && shares ? GB_OUTPUT_DATA : 0U);
    if (data && !(target->color && shares)) passes[count++] = GB_OUTPUT_DATA;
    if (target->overdraw && !heat_map) passes[count++] = GB_OUTPUT_OVERDRAW;
    if (!count) passes[count++] = 0; // visibility alone, for the statistics
    return count;
}

static void sum_counts(const gb_renderer *renderer, gb_stats *stats) {
    gb_counts sum = {0};
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        const gb_counts *counts = &renderer->workers[i]->counts;
        for (int fate = 0; fate < GB_FATES; fate++) sum.fates[fate] += counts->fates[fate];
        sum.clipped += counts->clipped;
    }
    for (size_t i = 0; i < renderer->frame.draw_count; i++) {
        gb_draw spare;
        const gb_mesh *mesh = gb_draws_at(renderer->frame.draws, i, &spare)->mesh;
        if (mesh->corners < 3) continue;
        stats->submitted += mesh->primitive_count;
        sum.fates[gb_rejected_fate(&renderer->pass.settings)] += mesh->dropped_count;
    }
    stats->frustum_culled = sum.fates[GB_FATE_FRUSTUM_CULLED];
    stats->cone_culled = sum.fates[GB_FATE_CONE_CULLED];
    stats->occlusion_culled = sum.fates[GB_FATE_OCCLUSION_CULLED];
    stats->outcode_culled = sum.fates[GB_FATE_OUTCODE_CULLED];
    stats->clipped_away = sum.fates[GB_FATE_CLIPPED_AWAY];
    stats->facing_culled = sum.fates[GB_FATE_FACING_CULLED];
    stats->small_culled = sum.fates[GB_FATE_SMALL_CULLED];
    stats->rasterized = sum.fates[GB_FATE_RASTERIZED];
    stats->clipped = sum.clipped;
}

static double milliseconds(uint64_t nanoseconds) { return (double)nanoseconds / 1e6; }

static void sum_times(const gb_renderer *renderer, uint64_t started, gb_stats *stats) {
    double *const times[GB_TIMERS] = {
        [GB_TIMER_TRAVERSE] = &stats->traverse_ms, [GB_TIMER_TRANSFORM] = &stats->transform_ms,
        [GB_TIMER_CULL] = &stats->cull_ms,         [GB_TIMER_CLIP] = &stats->clip_ms,
        [GB_TIMER_RASTER] = &stats->raster_ms,     [GB_TIMER_AO] = &stats->ao_ms,
        [GB_TIMER_SHADE] = &stats->shade_ms};
    for (uint32_t i = 0; i < renderer->worker_count; i++)
        for (int timer = GB_TIMER_IDLE + 1; timer < GB_TIMERS; timer++)
            *times[timer] += milliseconds(renderer->workers[i]->watch.nanoseconds[timer]);
    const uint64_t elapsed = gb_os_nanoseconds() - started;
    stats->frame_ms = milliseconds(elapsed);
    stats->serial_ms = milliseconds(elapsed - renderer->parallel_ns);
}

static void run_passes(gb_renderer *renderer, uint64_t started) {
    gb_stats *wanted = renderer->pass.target.stats, stats = {0};
    uint32_t passes[MAX_PASSES];
    const size_t count =
        plan_passes(&renderer->frame, &renderer->pass.draws, &renderer->pass.target, passes);
    const size_t before = gb_needs_backdrop(renderer);
    renderer->done = 0;
    renderer->pass_share = 1 / (double)(before + count);
    if (before) gb_draw_backdrop(renderer);
    if (renderer->cancelled) return;
    for (size_t i = 0; i < count; i++) {
        renderer->done = (double)(before + i) * renderer->pass_share;
        gb_renderer_run(renderer, passes[i] | (wanted && i == 0 ? GB_OUTPUT_FATES : 0U));
        if (renderer->cancelled) return;
        gb_renderer_count_unvisited(renderer);
        if (wanted && i == 0) sum_counts(renderer, &stats);
    }
    if (!wanted) return;
    sum_times(renderer, started, &stats);
    gb_sized_write(wanted, wanted->size, &stats, sizeof stats);
}

gb_status gb_render(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                    gb_error *error) {
    const uint64_t started = gb_os_nanoseconds();
    const gb_float_mode host_mode = gb_float_mode_enter();
    const gb_status status = gb_renderer_begin(renderer, frame, target, false, error);
    if (status == GB_OK) run_passes(renderer, started);
    gb_float_mode_leave(&host_mode);
    if (status == GB_OK && renderer->cancelled)
        return gb_fail(error, GB_ERROR_CANCELLED, "the frame was cancelled");
    return status;
}

// A pick is a pass over one pixel.
gb_status gb_pick(gb_renderer *renderer, const gb_frame *frame, uint32_t width, uint32_t height,
                  uint32_t x, uint32_t y, gb_hit *hit, gb_error *error) {
    if (!hit) return gb_fail(error, GB_ERROR_ARGUMENT, "hit is NULL");
    gb_status status = gb_sized_read(&(gb_hit){.size = sizeof(gb_hit)}, hit, "gb_hit", error);
    if (status != GB_OK) return status;
    if (x >= width || y >= height)
        return gb_fail(error, GB_ERROR_ARGUMENT, "x, y is %u, %u: outside the width and height", x,
                       y);
    const gb_rect pixel = {(int32_t)x, (int32_t)y, 1, 1};
    const gb_target target = {
        .size = sizeof target, .width = width, .height = height, .scissor = &pixel};
    const gb_float_mode host_mode = gb_float_mode_enter();
    status = gb_renderer_begin(renderer, frame, &target, false, error);
    if (status == GB_OK) {
        gb_hit_defaults(hit, hit->size);
        renderer->pass.hit = hit;
        gb_renderer_run(renderer, 0);
    }
    gb_float_mode_leave(&host_mode);
    return status;
}
