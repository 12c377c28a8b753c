// Large triangles wait their turn. A cluster of them, such as a room's walls, has a box that comes
// near, so it is drawn early, although in this tile most of them are far away and will be hidden.
// So each is put off until the tile's walk has reached the nearest depth that it has in the tile.
//
// The rule: until then it could not have hidden any box. So the occlusion cull takes what it would
// have taken, whichever triangles a back end counts as large.
#include "pipeline/1_visibility/visibility.h"
#include "pipeline/3_raster/3_coverage_stamps.h"

enum { MOST_SETS = GB_POSTPONED_BYTES / sizeof(triangle_set) };

// No sample of a triangle's box is nearer, for the reason that next_corner_depth gives.
INLINE vf nearest_in_boxes(uint32_t samples, const triangle_set *set) {
    const depth_planes *plane = &set->depth;
    const vi x = vi_select(vf_is_positive(plane->step_x), set->box.right, set->box.left);
    const vi y = vi_select(vf_is_positive(plane->step_y), set->box.bottom, set->box.top);
    const vf centre = centre_depth(plane, vf_of(x), vf_of(y));
    return hold_depth(plane, samples > 1 ? centre + sample_margin(plane) : centre);
}

void gb_postpone(const gb_batch *batch, uint32_t lanes, gb_tile *tile) {
    gb_postponed *postponed = &tile->postponed;
    assert(postponed->count + LANES <= GB_MOST_POSTPONED && postponed->set_count < MOST_SETS);
    const uint16_t set = (uint16_t)postponed->set_count++;
    const vf nearest = nearest_in_boxes(batch->screen->samples, gb_postponed_set(tile, set));
    for (; lanes; lanes &= lanes - 1) {
        const int lane = lowest_bit(lanes);
        const float own = LANE(nearest, lane);
        gb_postponed_triangle *place = &postponed->triangles[++postponed->count];
        for (; place[-1].nearest > own; place--) *place = place[-1];
        *place = (gb_postponed_triangle){own, set, (uint16_t)lane};
    }
    if (postponed->set_count == MOST_SETS || postponed->count + LANES > GB_MOST_POSTPONED)
        gb_draw_postponed(batch->screen, batch->settings, 0, tile);
}

INLINE void draw_postponed(raster_job job, float depth) {
    gb_postponed *postponed = &job.tile->postponed;
    while (gb_nearest_postponed(postponed) >= depth) {
        const gb_postponed_triangle next = postponed->triangles[postponed->count--];
        const triangle_set *set = gb_postponed_set(job.tile, next.set);
        if (job.batch->settings->culls_hidden &&
            gb_is_hidden(job.tile, job.samples, box_in_lane(set, next.lane), next.nearest))
            continue;
        draw_large(job, set, next.lane);
    }
    if (!postponed->count) postponed->set_count = 0;
}

void gb_draw_postponed(const gb_screen *screen, const gb_settings *settings, float depth,
                       gb_tile *tile) {
    assert(depth >= 0);
    const gb_batch batch = {.screen = screen, .settings = settings};
    if (screen->samples == 1)
        draw_postponed((raster_job){1, true, true, &batch, tile, NULL, NULL}, depth);
    else
        draw_postponed((raster_job){4, true, true, &batch, tile, NULL, NULL}, depth);
}
