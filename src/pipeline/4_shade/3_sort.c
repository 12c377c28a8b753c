// Sorts packets by their look, and starts runs on them. It is a counting sort, so a tile with a
// thousand materials costs no more for each fragment than a tile with two.
//
// The rule: a fragment is shaded at the mean of the samples at which it shows. That is the pixel's
// centre where it covers all, and always lies on the triangle, so nothing bleeds in from beyond.
#include "pipeline/4_shade/shade.h"

// ---- Sorting

// Lists a packet's lanes that have one look, and returns the list's new length. `starts` holds each
// look's count for now.
INLINE size_t add_part(gb_sorted_packets *sorted, size_t count, uint32_t packet, uint32_t lanes,
                       int32_t look) {
    assert(count < GB_MAX_FRAGMENTS);
    sorted->parts[count] = (gb_packet_part){packet, (uint16_t)lanes, (uint16_t)look};
    sorted->starts[look]++;
    return count + 1;
}

INLINE size_t split_packet(const gb_fragment_queue *queue, const int32_t *look_of, gb_spread spread,
                           uint32_t index, gb_sorted_packets *sorted, size_t count) {
    const gb_packet *packet = &queue->packets[spread][index];
    const uint32_t offset = (uint32_t)((const char *)packet - (const char *)queue->packets);
    if (spread != GB_MANY_SURFACES) {
        const int32_t first = look_of[packet->slots[0]];
        if (spread == GB_ONE_SURFACE || look_of[packet->slots[1]] == first)
            return add_part(sorted, count, offset, packet->live, first);
        count = add_part(sorted, count, offset, packet->live & ~(uint32_t)packet->second, first);
        return add_part(sorted, count, offset, packet->second, look_of[packet->slots[1]]);
    }
    const int32_t *slots = &queue->slots[packet->many];
    int32_t differing = 0;
    UNROLL for (int lane = 1; lane < LANES; lane++) differing |=
        look_of[slots[lane]] ^ look_of[slots[0]];
    if (!differing) return add_part(sorted, count, offset, packet->live, look_of[slots[0]]);
    const vi looks = vi_gather(look_of, vi_load(slots));
    for (uint32_t waiting = packet->live; waiting;) {
        const int32_t look = look_of[slots[lowest_bit(waiting)]];
        const uint32_t same = waiting & vm_bits(vi_equal(looks, vi_all(look)));
        count = add_part(sorted, count, offset, same, look);
        waiting ^= same;
    }
    return count;
}

static void join_spreads(const gb_fragment_queue *queue, gb_sorted_packets *sorted) {
    uint32_t count = 0;
    for (int spread = 0; spread < GB_SPREADS; spread++) {
        memcpy(sorted->packets + count, queue->packets[spread],
               queue->counts[spread] * sizeof(gb_packet));
        count += queue->counts[spread];
    }
    sorted->starts[0] = 0;
    sorted->starts[1] = count;
}

void gb_sort_packets(const gb_fragment_queue *queue, const gb_surfaces *surfaces,
                     gb_sorted_packets *sorted) {
    const uint32_t looks = surfaces->look_count;
    if (looks == 1) {
        join_spreads(queue, sorted);
        return;
    }
    memset(sorted->starts, 0, (looks + 1) * sizeof *sorted->starts);
    size_t count = 0;
    UNROLL for (gb_spread spread = 0; spread < GB_SPREADS; spread++) {
        for (uint32_t i = 0, end = queue->counts[spread]; i < end; i++)
            count = split_packet(queue, surfaces->look_of, spread, i, sorted, count);
    }
    for (uint32_t look = 1; look <= looks; look++) sorted->starts[look] += sorted->starts[look - 1];
    while (count-- > 0) {
        const gb_packet_part part = sorted->parts[count];
        gb_packet *to = &sorted->packets[--sorted->starts[part.look]];
        memcpy(to, (const char *)queue->packets + part.offset, sizeof *to);
        to->live = part.lanes;
    }
}

// ---- Runs

static void move_to_centroid(const gb_screen *screen, vi samples, fragments *at) {
    if (vm_every(vi_equal(samples, vi_all((1 << screen->samples) - 1)))) return;
    vi x = vi_all(0), y = vi_all(0), count = vi_all(0);
    for (uint32_t s = 0; s < screen->samples; s++) {
        const vm covered = vi_has(samples, 1 << s);
        x += vi_where(covered, vi_all(screen->sample_offsets[s][0]));
        y += vi_where(covered, vi_all(screen->sample_offsets[s][1]));
        count += vi_where(covered, vi_all(1));
    }
    const vm partial = vi_less(vi_all(0), count) & vi_less(count, vi_all((int32_t)screen->samples));
    const vf scale = vf_where(partial, (1.0F / 16) / vf_of(count));
    at->x += vf_of(x) * scale;
    at->y += vf_of(y) * scale;
}

void gb_begin_run(const gb_packet *packets, uint32_t count, shade_run *run) {
    const gb_fragment_queue *queue = run->queue;
    run->packets = packets;
    run->count = count < RUN_PACKETS ? count : RUN_PACKETS;
    run->has_alpha = run->has_open_shares = run->has_main_shares = false;
    for (uint32_t i = 0; i < run->count; i++) {
        const gb_packet *packet = &run->packets[i];
        fragments *at = &run->at[i];
        at->packet = packet;
        at->slots = &queue->slots[packet->many];
        const vi pixels = packet->stamp == GB_SCATTERED ? vi_load(&queue->pixels[packet->first])
                                                        : vi_lane_numbers() + packet->stamp;
        at->x = from_tile_centre(GB_PIXEL_X(pixels));
        at->y = from_tile_centre(GB_PIXEL_Y(pixels));
        if (run->job->screen->samples > 1 && !packet->whole)
            move_to_centroid(run->job->screen, vi_load(&queue->samples[packet->first]), at);
    }
}
