// From visible samples to fragments. The samples of a pixel that show one triangle are one
// fragment. A vector of those then becomes a packet (1_collect_packets.c), and each triangle gets a
// slot (1_collect_slots.c).
//
// The rule: every visible fragment is shaded once, and nothing hidden is shaded.
#include "pipeline/4_shade/shade.h"
#include "pipeline/common/layers.h"

// ---- Stamps

// Whether each of a stamp's pixels shows the same at all of its samples.
INLINE bool is_whole(const gb_tile *tile, int32_t stamp, uint32_t samples) {
    const int32_t *keys = &tile->front.key[stamp];
    vm same = vm_all();
    for (size_t s = 1; s < samples; s++)
        same &= vi_equal(vi_load(keys + s * GB_SAMPLE_PLANE), vi_load(keys));
    return !has_layers(tile, stamp) && vm_every(same);
}

// Most stamps of most pictures are whole. Their keys are read from the tile, and not queued.
INLINE void sort_stamps(const gb_tile *tile, uint32_t samples, gb_collecting *next,
                        gb_fragment_queue *restrict queue) {
    const gb_pixel_box area = tile->area;
    const int32_t row_pixels = GB_TILE_BLOCKS * GB_BLOCK_PIXELS;
    const int32_t start = (area.left & -GB_BLOCK_SIDE) * GB_BLOCK_SIDE;
    const int32_t end = ((area.right | (GB_BLOCK_SIDE - 1)) + 1) * GB_BLOCK_SIDE;
    const bool all_whole = samples == 1 && !tile->translucent;
    uint32_t whole_count = 0, mixed_count = 0;
    for (int32_t row = area.top / GB_BLOCK_SIDE * row_pixels;
         row <= area.bottom / GB_BLOCK_SIDE * row_pixels; row += row_pixels) {
        for (int32_t i = 0; all_whole && i < (end - start) / LANES; i += LANES)
            vi_store(&queue->whole_stamps[whole_count + (uint32_t)i],
                     (vi_lane_numbers() + i) * LANES + (row + start));
        if (all_whole) whole_count += (uint32_t)(end - start) / LANES;
        for (int32_t stamp = row + start; !all_whole && stamp < row + end; stamp += LANES) {
            const bool whole = is_whole(tile, stamp, samples);
            queue->whole_stamps[whole_count] = queue->mixed_stamps[mixed_count] = stamp;
            whole_count += whole;
            mixed_count += !whole;
        }
    }
    *next = (gb_collecting){.begun = true, .whole_count = whole_count, .mixed_count = mixed_count};
}

// ---- Mixed stamps

// Fragments on the edges of triangles are few in any one stamp, so they gather here first.
typedef struct leftovers {
    int32_t keys[2 * LANES], pixels[2 * LANES], samples[2 * LANES], weights[2 * LANES];
} leftovers;

typedef struct collector {
    gb_fragment_queue *queue;
    leftovers *left;
    uint32_t queued; // lanes, in the queue's arrays
    uint32_t left_count;
} collector;

INLINE void queue_vector(collector *to, int32_t stamp, vi keys, vi samples, vi weights) {
    gb_fragment_queue *queue = to->queue;
    assert(to->queued + LANES <= GB_MAX_FRAGMENTS);
    queue->stamps[to->queued / LANES] = stamp;
    vi_store(&queue->keys[to->queued], keys);
    vi_store(&queue->samples[to->queued], samples);
    vi_store(&queue->weights[to->queued], weights);
    to->queued += LANES;
}

INLINE void queue_leftovers(collector *to) {
    leftovers *left = to->left;
    const vm live = vm_first(to->left_count);
    vi_store(&to->queue->pixels[to->queued], vi_where(live, vi_load(left->pixels)));
    queue_vector(to, GB_SCATTERED, vi_select(live, vi_load(left->keys), vi_all(GB_KEY_NONE)),
                 vi_load(left->samples), vi_load(left->weights));
    to->left_count -= vm_count(live);
    vi_store(left->keys, vi_load(left->keys + LANES));
    vi_store(left->pixels, vi_load(left->pixels + LANES));
    vi_store(left->samples, vi_load(left->samples + LANES));
    vi_store(left->weights, vi_load(left->weights + LANES));
}

INLINE void leave_over(collector *to, vm live, vi keys, vi pixels, vi samples, vi weights) {
    vi_store_packed(&to->left->keys[to->left_count], live, keys);
    vi_store_packed(&to->left->pixels[to->left_count], live, pixels);
    vi_store_packed(&to->left->samples[to->left_count], live, samples);
    vi_store_packed(&to->left->weights[to->left_count], live, weights);
    to->left_count += vm_count(live);
    if (to->left_count >= LANES) queue_leftovers(to);
}

// Each round takes one of the triangles that are left in every pixel, with all its samples.
INLINE void collect_mixed(collector *to, const gb_tile *tile, int32_t stamp, uint32_t samples) {
    const vi none = vi_all(GB_KEY_NONE);
    const int32_t *clearness = has_layers(tile, stamp) ? &tile->layers->clearness[stamp] : NULL;
    vi waiting[GB_MAX_SAMPLES];
    for (uint32_t s = 0; s < samples; s++)
        waiting[s] = vi_load(&tile->front.key[s * GB_SAMPLE_PLANE + (uint32_t)stamp]);
    for (uint32_t round = 0; round < samples; round++) {
        vi keys = waiting[0], covered = vi_all(0), weights = vi_all(0);
        for (uint32_t s = 1; s < samples; s++) keys = vi_min(keys, waiting[s]);
        const vm live = vi_less(keys, none);
        if (!vm_any(live)) return;
        for (uint32_t s = 0; s < samples; s++) {
            const vm same = vi_equal(waiting[s], keys);
            covered |= vi_where(same, vi_all(1 << s));
            weights += vi_where(same, clearness ? vi_load(clearness + (size_t)s * GB_SAMPLE_PLANE)
                                                : vi_all(GB_CLEAR));
            waiting[s] = vi_select(same, none, waiting[s]);
        }
        weights *= (int32_t)(GB_MAX_SAMPLES / samples);
        if (round == 0)
            queue_vector(to, stamp, keys, covered, weights);
        else
            leave_over(to, live, keys, vi_lane_numbers() + stamp, covered, weights);
    }
}

// Returns how many vectors it has queued. The whole stamps become packets with the first of those,
// so both together must fit.
INLINE uint32_t collect_stamps(const gb_tile *tile, uint32_t samples, gb_collecting *next,
                               gb_fragment_queue *queue, gb_colors *colors) {
    if (!next->begun) sort_stamps(tile, samples, next, queue);
    leftovers left = {0};
    collector to = {.queue = queue, .left = &left};
    const uint32_t room = GB_MAX_FRAGMENTS - (next->whole_count + samples + 1) * LANES;
    uint32_t i = next->mixed;
    for (const uint32_t end = next->mixed_count; i < end && to.queued <= room; i++) {
        open_sums(colors, queue->mixed_stamps[i]);
        collect_mixed(&to, tile, queue->mixed_stamps[i], samples);
    }
    next->mixed = i;
    if (to.left_count) queue_leftovers(&to);
    return to.queued / LANES;
}

// ---- Translucent fragments, which come after the opaque ones, in the order in which they were
// drawn

// For each lane, how many of the mask's lanes are at or below it.
INLINE vi running_count(vm mask) {
    static const int32_t below[MAX_LANES] = {0x1,    0x3,    0x7,    0xf,   0x1f,  0x3f,
                                             0x7f,   0xff,   0x1ff,  0x3ff, 0x7ff, 0xfff,
                                             0x1fff, 0x3fff, 0x7fff, 0xffff};
    vi bits = vi_load(below) & (int32_t)vm_bits(mask);
    bits -= bits >> 1 & 0x5555;
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
    bits = (bits + (bits >> 4)) & 0x0f0f;
    return (bits + (bits >> 8)) & 31;
}

// A triangle's fragments mostly follow each other, so a slot is simply a run of one key.
static void packet_runs(const int32_t *keys, uint32_t count, gb_fragment_queue *queue,
                        gb_surfaces *surfaces) {
    uint64_t counts = 0; // of packets, 16 bits for each spread, so that they stay in a register
    uint32_t slots = 0;
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi own = vi_load(&keys[first]);
        const vm live = vm_first(count - first),
                 starts = live & ~vi_equal(own, vi_load(&keys[first] - 1));
        const vi slot = running_count(starts) + ((int32_t)slots - 1);
        vi_store(&queue->slots[first], slot);
        vi_store_packed(&surfaces->keys[slots], starts, own);
        const uint32_t later = vm_bits(starts) & ~1U, lowest = slots - 1 + (vm_bits(starts) & 1);
        const uint32_t spread = (uint32_t)(later != 0) + ((later & (later - 1)) != 0);
        queue->packets[spread][(uint16_t)(counts >> 16 * spread)] =
            (gb_packet){.first = (uint16_t)first,
                        .live = (uint16_t)vm_bits(live),
                        .second = (uint16_t)(vm_bits(live) & (later | -later)),
                        .stamp = GB_SCATTERED,
                        .slots = {(uint16_t)lowest, (uint16_t)(lowest + (later != 0))},
                        .many = (uint16_t)first,
                        .spread = (uint8_t)spread};
        counts += (uint64_t)1 << 16 * spread;
        slots += vm_count(starts);
    }
    for (int spread = 0; spread < GB_SPREADS; spread++)
        queue->counts[spread] = (uint16_t)(counts >> 16 * spread);
    surfaces->count = slots;
}

// Returns the first fragment that found no room.
static uint32_t collect_layers(const gb_layers *layers, uint32_t first,
                               gb_fragment_queue *restrict queue, gb_surfaces *surfaces) {
    int32_t keys[1 + GB_MAX_FRAGMENTS];
    keys[0] = GB_KEY_NONE;
    uint32_t count = 0;
    for (const uint32_t end = layers->count; first < end && count + 2 * LANES <= GB_MAX_FRAGMENTS;
         first += LANES) {
        vf words[4];
        vf_gather4(&layers->fragments[first], vi_lane_numbers(), sizeof *layers->fragments, words);
        const vi weights = vi_load(&layers->weights[first]);
        const vm shows = vm_first(end - first) & vi_has(weights, -1);
        vi_store_packed(&keys[1 + count], shows, vi_of_bits(words[1]));
        vi_store_packed(&queue->pixels[count], shows, vi_of_bits(words[3]) >> GB_PIXEL_SHIFT);
        vi_store_packed(&queue->samples[count], shows, vi_load(&layers->shown[first]));
        vi_store_packed(&queue->weights[count], shows, weights);
        count += vm_count(shows);
    }
    vi_store(&queue->pixels[count], vi_all(0));
    vi_store(&keys[1 + count], vi_all(0));
    packet_runs(keys + 1, count, queue, surfaces);
    return first;
}

bool gb_collect(const gb_shading_job *job, gb_collecting *next, gb_fragment_queue *queue,
                gb_surfaces *surfaces, gb_colors *colors) {
    const gb_tile *tile = job->tile;
    if (next->begun && next->mixed == next->mixed_count) {
        if (!tile->translucent || next->fragment >= tile->layers->count) return false;
        next->fragment = collect_layers(tile->layers, next->fragment, queue, surfaces);
        return true;
    }
    const uint32_t samples = job->screen->samples; // a constant gives each case its own loops
    const uint32_t vectors = samples == 1 ? collect_stamps(tile, 1, next, queue, colors)
                             : samples == 4
                                 ? collect_stamps(tile, 4, next, queue, colors)
                                 : collect_stamps(tile, GB_MAX_SAMPLES, next, queue, colors);
    gb_make_packets(job, next->whole_count, vectors, queue, surfaces);
    next->whole_count = 0;
    return true;
}
