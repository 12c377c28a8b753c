// The depth test for queued stamps, with its rarer forms. 4_depth.h has the idea and the rule.
#include "pipeline/3_raster/4_depth.h"

// ---- An empty tile

// Blocks outside the area are closed, and so are the samples outside it of the blocks on its rim.
// So a whole stamp can be drawn with no scissor.
static void open_blocks(gb_tile *tile) {
    const gb_pixel_box area = tile->area;
    for (int32_t first = 0; first < GB_TILE_BLOCKS * GB_TILE_BLOCKS; first += LANES) {
        const vi x = (vi_lane_numbers() + first % GB_TILE_BLOCKS) * GB_BLOCK_SIDE;
        const int32_t y = first / GB_TILE_BLOCKS * GB_BLOCK_SIDE, last = GB_BLOCK_SIDE - 1;
        const vm outside = vi_is_negative((x + last - area.left) | (area.right - x) |
                                          ((y + last - area.top) | (area.bottom - y)));
        vf_store(&tile->block_depth[first],
                 vf_select(outside, vf_all(GB_DEPTH_CLOSED), vf_all(GB_DEPTH_EMPTY)));
    }
}

void gb_clear_tile(const gb_screen *screen, const gb_settings *settings, gb_tile *tile) {
    const gb_pixel_box area = tile->area;
    const bool whole_blocks =
        (area.left | area.top | (area.right + 1) | (area.bottom + 1)) % GB_BLOCK_SIDE == 0;
    for (size_t s = 0; s < screen->samples; s++) EACH_STAMP(stamp, area) {
            const vm inside =
                whole_blocks ? vm_all() : stamp_in_box(GB_PIXEL_X(stamp), GB_PIXEL_Y(stamp), area);
            const size_t at = s * GB_SAMPLE_PLANE + (size_t)stamp;
            vf_store(&tile->front.depth[at],
                     vf_select(inside, vf_all(GB_DEPTH_EMPTY), vf_all(GB_DEPTH_CLOSED)));
            vi_store(&tile->front.key[at], vi_all(GB_KEY_NONE));
        }
    open_blocks(tile);
    if (settings->counts_overdraw) memset(tile->overdraw, 0, sizeof tile->overdraw);
    tile->touched = true;
}

// ---- Queued stamps

// Without the test, a later primitive is simply nearer.
static vf depth_by_order(int32_t key) {
    const int32_t least_normal = 0x00800000, greatest = 0x7f7ffffe, number = key & GB_KEY_NUMBER;
    return vf_of_bits(vi_all(number < greatest - least_normal ? least_normal + number : greatest));
}

void gb_queue_stamp(stamp_queue *queue, int32_t place, int32_t key) {
    const gb_tile *tile = queue->tile;
    const size_t samples = queue->batch->screen->samples, first = queue->count * samples;
    assert(first + samples <= QUEUED_VECTORS);
    vm any = vm_none();
    for (size_t i = first, at = (size_t)place; i < first + samples; i++, at += GB_SAMPLE_PLANE) {
        vf depth = vf_saturate(queue->depth[i]);
        if (queue->rules.depth_window) queue->covered[i] &= vf_equal(depth, queue->depth[i]);
        if (!gb_stage_is_on(queue->batch->settings, GB_STAGE_DEPTH_TEST))
            depth = depth_by_order(key);
        if (!queue->rules.counts)
            queue->covered[i] &= is_in_front(depth, vi_all(key), vf_load(&tile->front.depth[at]),
                                             vi_load(&tile->front.key[at]));
        queue->depth[i] = depth;
        any |= queue->covered[i];
    }
    if (!vm_any(any)) return;
    queue->places[queue->count] = place;
    queue->keys[queue->count++] = key;
    if (queue->count * samples == QUEUED_VECTORS) gb_finish_stamps(queue);
}

// Overdraw is counted at one sample a pixel.
static void count_stamps(const stamp_queue *queue) {
    for (size_t i = 0; i < queue->count; i++) {
        int32_t *counts = &queue->tile->overdraw[queue->places[i]];
        vi_store(counts, vi_load(counts) + vi_where(queue->covered[i], vi_all(1)));
    }
}

// They were in front when they were queued, but may hide each other.
static void test_stamps(const stamp_queue *queue) {
    const size_t samples = queue->batch->screen->samples;
    gb_layer *front = &queue->tile->front;
    for (size_t i = 0, count = queue->count; i < count; i++)
        for (size_t s = 0; s < samples; s++)
            test_depth(front, (size_t)queue->places[i] + s * GB_SAMPLE_PLANE,
                       queue->covered[i * samples + s], queue->depth[i * samples + s],
                       vi_all(queue->keys[i]));
}

void gb_finish_stamps(stamp_queue *queue) {
    if (queue->rules.cutout) gb_cut_out(queue);
    if (queue->rules.counts)
        count_stamps(queue);
    else if (queue->rules.translucent)
        gb_add_layers(queue);
    else
        test_stamps(queue);
    queue->count = 0;
}
