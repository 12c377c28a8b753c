// From visible samples to packets of fragments. The samples of a pixel that show one triangle are
// one fragment, and each triangle gets a slot, so that it is set up once for all its fragments.
//
// The rule: every visible fragment is shaded once, and nothing hidden is shaded.
#include "pipeline/4_shade/shade.h"
#include "pipeline/common/layers.h"

// ---- Slots

// A key that has been pushed out of the table just gets a second slot.
INLINE uint16_t slot_of(gb_surfaces *surfaces, int32_t key, uint32_t *count) {
    const uint32_t entry = (uint32_t)key % GB_SLOT_TABLE;
    const uint32_t is_new = surfaces->recent_keys[entry] != key;
    const uint32_t known = surfaces->recent_slots[entry];
    const uint16_t slot = (uint16_t)(known ^ ((known ^ *count) & -is_new));
    surfaces->keys[*count] = key;
    surfaces->recent_keys[entry] = key;
    surfaces->recent_slots[entry] = slot;
    *count += is_new;
    return slot;
}

// Every lane is looked up, since a branch around those that are known would cost more.
INLINE void give_many_slots(int32_t *lanes, gb_packet *packet, gb_surfaces *surfaces,
                            uint32_t *count) {
    alignas(vi) int32_t keys[LANES];
    vi_store(keys, vi_select(vm_of_bits(packet->live), vi_load(lanes),
                             vi_all(lanes[lowest_bit(packet->live)])));
    PIN_IN_MEMORY(keys);
    UNROLL for (int lane = 0; lane < LANES; lane++) lanes[lane] =
        slot_of(surfaces, keys[lane], count);
    packet->slots[0] = packet->slots[1] = (uint16_t)lanes[0];
}

INLINE void give_slots(gb_fragment_queue *queue, gb_surfaces *surfaces, gb_spread spread,
                       uint32_t *count) {
    for (uint32_t i = 0, packets = queue->counts[spread]; i < packets; i++) {
        gb_packet *packet = &queue->packets[spread][i];
        int32_t *lanes = &queue->surfaces[packet->first];
        if (spread == GB_MANY_SURFACES) {
            give_many_slots(lanes, packet, surfaces, count);
            continue;
        }
        packet->slots[0] = slot_of(surfaces, lanes[lowest_bit(packet->live)], count);
        if (spread == GB_TWO_SURFACES)
            packet->slots[1] = slot_of(surfaces, lanes[lowest_bit(packet->second)], count);
    }
}

static void find_surfaces(gb_fragment_queue *queue, gb_surfaces *surfaces) {
    for (size_t i = 0; i < GB_SLOT_TABLE; i += LANES)
        vi_store(&surfaces->recent_keys[i], vi_all(GB_KEY_NONE));
    uint32_t count = 0;
    give_slots(queue, surfaces, GB_ONE_SURFACE, &count);
    give_slots(queue, surfaces, GB_TWO_SURFACES, &count);
    give_slots(queue, surfaces, GB_MANY_SURFACES, &count);
    assert(count <= GB_MAX_FRAGMENTS);
    surfaces->count = count;
}

// Surfaces are set up a vector and a draw at a time. Small instances take turns along a row of
// pixels, and would leave most lanes idle, so their slots are put in the order of their draws.
static void group_by_draw(const gb_draw_table *draws, gb_fragment_queue *queue,
                          gb_surfaces *surfaces) {
    enum { GROUPS = 1024 };
    const uint32_t count = surfaces->count;
    int32_t *moved_to = surfaces->look_of, keys[GB_MAX_FRAGMENTS]; // the looks come later
    uint32_t changes = 0;
    for (uint32_t i = 0; i < count; i++) {
        moved_to[i] =
            (int32_t)(gb_find_draw(draws, (uint32_t)(surfaces->keys[i] & GB_KEY_NUMBER)) % GROUPS);
        changes += i && moved_to[i] != moved_to[i - 1];
    }
    if (changes <= count / LANES) return;
    uint16_t starts[GROUPS + 1] = {0};
    for (uint32_t i = 0; i < count; i++) starts[moved_to[i] + 1]++;
    for (uint32_t group = 1, sum = 0; group <= GROUPS; group++)
        starts[group] = (uint16_t)(sum += starts[group]);
    memcpy(keys, surfaces->keys, count * sizeof *keys);
    for (uint32_t i = 0; i < count; i++) {
        moved_to[i] = starts[moved_to[i]]++;
        surfaces->keys[moved_to[i]] = keys[i];
    }
    for (gb_spread spread = 0; spread < GB_SPREADS; spread++)
        for (uint32_t i = 0; i < queue->counts[spread]; i++) {
            gb_packet *packet = &queue->packets[spread][i];
            int32_t *lanes = &queue->surfaces[packet->first];
            for (int k = 0; k < 2; k++) packet->slots[k] = (uint16_t)moved_to[packet->slots[k]];
            if (spread == GB_MANY_SURFACES) vi_store(lanes, vi_gather(moved_to, vi_load(lanes)));
        }
}

// ---- Packets

// Fragments on the edges of triangles are few in any one stamp, so they gather here first.
typedef struct leftovers {
    int32_t keys[2 * LANES], pixels[2 * LANES], samples[2 * LANES], weights[2 * LANES];
} leftovers;

typedef struct collector {
    gb_fragment_queue *queue;
    leftovers *left;
    uint32_t queued; // lanes, in the queue's arrays
    uint32_t left_count;
    uint64_t counts; // of packets, 16 bits for each spread, so that they stay in a register
} collector;

INLINE void add_packet(collector *to, gb_packet packet) {
    to->queue->packets[packet.spread][(uint16_t)(to->counts >> 16 * packet.spread)] = packet;
    to->counts += (uint64_t)1 << 16 * packet.spread;
}

INLINE void count_packets(const collector *to) {
    for (int spread = 0; spread < GB_SPREADS; spread++)
        to->queue->counts[spread] = (uint16_t)(to->counts >> 16 * spread);
}

// Returns the packet's place in the queue's arrays. `stored` is where the keys are in memory, if
// they are. Reading back what was just written would keep the CPU from starting on the next packet.
INLINE uint32_t queue_packet(collector *to, vi keys, const int32_t *stored, vm live, int32_t stamp,
                             bool whole) {
    gb_fragment_queue *queue = to->queue;
    const uint32_t first = to->queued;
    assert(first + LANES <= GB_MAX_FRAGMENTS);
    const int32_t *lanes = stored ? stored : &queue->surfaces[first];
    to->queued += LANES;
    vi_store(&queue->surfaces[first], keys);
    const uint32_t others =
        vm_bits(live & ~vi_equal(keys, vi_all(lanes[lowest_bit(vm_bits(live))])));
    const uint32_t second =
        others & vm_bits(vi_equal(keys, vi_all(lanes[lowest_bit(others | 1U << (LANES - 1))])));
    const uint32_t spread = (uint32_t)(others != 0) + (others != second);
    add_packet(to, (gb_packet){(uint16_t)first,
                               (uint16_t)vm_bits(live),
                               (uint16_t)second,
                               (int16_t)stamp,
                               {0, 0},
                               (uint8_t)spread,
                               whole});
    return first;
}

INLINE void queue_leftovers(collector *to) {
    leftovers *left = to->left;
    const vm live = vm_first(to->left_count);
    const uint32_t first =
        queue_packet(to, vi_load(left->keys), left->keys, live, GB_SCATTERED, false);
    vi_store(&to->queue->pixels[first], vi_where(live, vi_load(left->pixels)));
    vi_store(&to->queue->samples[first], vi_load(left->samples));
    vi_store(&to->queue->weights[first], vi_load(left->weights));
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

// ---- The front layer

// Each round takes one of the triangles that are left in every pixel, with all its samples.
INLINE void collect_mixed(collector *to, const gb_tile *tile, int32_t stamp, vi *waiting,
                          uint32_t samples) {
    const vi none = vi_all(GB_KEY_NONE);
    const int32_t *clearness = has_layers(tile, stamp) ? &tile->layers->clearness[stamp] : NULL;
    for (uint32_t round = 0; round < samples; round++) {
        vi keys = waiting[0], covered = vi_all(0), weights = vi_all(0);
        for (uint32_t s = 1; s < samples; s++) keys = vi_min(keys, waiting[s]);
        const vm live = vm_not(vi_equal(keys, none));
        if (!vm_any(live)) return;
        for (uint32_t s = 0; s < samples; s++) {
            const vm same = vi_equal(waiting[s], keys);
            covered |= vi_where(same, vi_all(1 << s));
            weights += vi_where(same, clearness ? vi_load(clearness + (size_t)s * GB_SAMPLE_PLANE)
                                                : vi_all(GB_CLEAR));
            waiting[s] = vi_select(same, none, waiting[s]);
        }
        weights *= (int32_t)(GB_MAX_SAMPLES / samples);
        if (round > 0) {
            leave_over(to, live, keys, vi_lane_numbers() + stamp, covered, weights);
            continue;
        }
        const uint32_t first = queue_packet(to, keys, NULL, live, stamp, false);
        vi_store(&to->queue->samples[first], covered);
        vi_store(&to->queue->weights[first], weights);
    }
}

INLINE void collect_stamp(collector *to, const gb_tile *tile, int32_t stamp, uint32_t samples,
                          gb_colors *colors) {
    vi keys[GB_MAX_SAMPLES], differing = vi_all(0);
    for (uint32_t s = 0; s < samples; s++) {
        keys[s] = vi_load(&tile->front.key[s * GB_SAMPLE_PLANE + (uint32_t)stamp]);
        differing |= keys[s] ^ keys[0];
    }
    if (has_layers(tile, stamp) || !vm_every(vi_is_zero(differing))) {
        open_sums(colors, stamp);
        collect_mixed(to, tile, stamp, keys, samples);
        return;
    }
    const vm live = vm_not(vi_equal(keys[0], vi_all(GB_KEY_NONE)));
    if (vm_any(live)) (void)queue_packet(to, keys[0], &tile->front.key[stamp], live, stamp, true);
}

// Whether one triangle, or nothing, shows at all of a stamp's samples.
INLINE bool is_uniform(const gb_tile *tile, int32_t stamp, uint32_t samples) {
    const int32_t *keys = &tile->front.key[stamp];
    vm same = vi_equal(vi_load(keys), vi_all(*keys));
    for (size_t s = 1; s < samples; s++)
        same &= vi_equal(vi_load(keys + s * GB_SAMPLE_PLANE), vi_all(*keys));
    return !has_layers(tile, stamp) && vm_every(same);
}

// Most stamps of most pictures are uniform. They are picked out first, with no branch to mistake,
// and need no room in the queue's arrays.
INLINE void sort_stamps(const gb_tile *tile, uint32_t samples, gb_collecting *next,
                        gb_fragment_queue *queue) {
    const gb_pixel_box area = tile->area;
    const int32_t row_pixels = GB_TILE_BLOCKS * GB_BLOCK_PIXELS;
    const int32_t start = (area.left & -GB_BLOCK_SIDE) * GB_BLOCK_SIDE;
    const int32_t end = ((area.right | (GB_BLOCK_SIDE - 1)) + 1) * GB_BLOCK_SIDE;
    uint32_t uniform_count = 0, other_count = 0;
    for (int32_t row = area.top / GB_BLOCK_SIDE; row <= area.bottom / GB_BLOCK_SIDE; row++)
        for (int32_t stamp = row * row_pixels + start; stamp < row * row_pixels + end;
             stamp += LANES) {
            const bool uniform = is_uniform(tile, stamp, samples);
            queue->uniform_stamps[uniform_count] = queue->other_stamps[other_count] =
                (int16_t)stamp;
            uniform_count += uniform & (tile->front.key[stamp] != GB_KEY_NONE);
            other_count += !uniform;
        }
    *next =
        (gb_collecting){.begun = true, .uniform_count = uniform_count, .other_count = other_count};
}

// Returns the number of slots.
static uint32_t add_uniform(const gb_tile *tile, uint32_t stamps, gb_fragment_queue *queue,
                            gb_surfaces *surfaces, uint32_t count) {
    gb_packet *packets = &queue->packets[GB_ONE_SURFACE][queue->counts[GB_ONE_SURFACE]];
    int32_t last_key = GB_KEY_NONE;
    gb_packet packet = {
        .live = (uint16_t)((1U << LANES) - 1), .spread = GB_ONE_SURFACE, .whole = true};
    for (uint32_t i = 0; i < stamps; i++) {
        const int32_t key = tile->front.key[queue->uniform_stamps[i]];
        if (key != last_key) packet.slots[0] = slot_of(surfaces, key, &count);
        last_key = key;
        packets[i] = packet;
        packets[i].stamp = queue->uniform_stamps[i];
    }
    queue->counts[GB_ONE_SURFACE] += stamps;
    return count;
}

// The uniform stamps join the first queue, so that must leave them a slot each.
INLINE void collect_stamps(const gb_tile *tile, uint32_t samples, gb_collecting *next,
                           gb_fragment_queue *queue, gb_colors *colors) {
    if (!next->begun) sort_stamps(tile, samples, next, queue);
    leftovers left = {0};
    collector to = {.queue = queue, .left = &left};
    const uint32_t room = GB_MAX_FRAGMENTS - next->uniform_count - (samples + 1) * LANES;
    uint32_t i = next->other;
    for (const uint32_t end = next->other_count; i < end && to.queued <= room; i++)
        collect_stamp(&to, tile, queue->other_stamps[i], samples, colors);
    next->other = i;
    if (to.left_count) queue_leftovers(&to);
    count_packets(&to);
}

// ---- Translucent fragments, which come after it, in the order in which they were drawn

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
    collector to = {.queue = queue};
    uint32_t slots = 0;
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi own = vi_load(&keys[first]);
        const vm live = vm_first(count - first),
                 starts = live & ~vi_equal(own, vi_load(&keys[first] - 1));
        const vi slot = running_count(starts) + ((int32_t)slots - 1);
        vi_store(&queue->surfaces[first], slot);
        vi_store_packed(&surfaces->keys[slots], starts, own);
        const uint32_t later = vm_bits(starts) & ~1U, lowest = slots - 1 + (vm_bits(starts) & 1);
        const uint32_t spread = (uint32_t)(later != 0) + ((later & (later - 1)) != 0);
        add_packet(&to, (gb_packet){(uint16_t)first,
                                    (uint16_t)vm_bits(live),
                                    (uint16_t)(vm_bits(live) & (later | -later)),
                                    GB_SCATTERED,
                                    {(uint16_t)lowest, (uint16_t)(lowest + (later != 0))},
                                    (uint8_t)spread,
                                    false});
        slots += vm_count(starts);
    }
    count_packets(&to);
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
    if (next->begun && next->other == next->other_count) {
        if (!tile->translucent || next->fragment >= tile->layers->count) return false;
        next->fragment = collect_layers(tile->layers, next->fragment, queue, surfaces);
        return true;
    }
    if (job->screen->samples == 1) { // a constant gives the usual cases their own loops
        collect_stamps(tile, 1, next, queue, colors);
    } else if (job->screen->samples == 4) {
        collect_stamps(tile, 4, next, queue, colors);
    } else {
        collect_stamps(tile, GB_MAX_SAMPLES, next, queue, colors);
    }
    find_surfaces(queue, surfaces);
    surfaces->count = add_uniform(tile, next->uniform_count, queue, surfaces, surfaces->count);
    next->uniform_count = 0;
    if (LANES > 1 && job->draws->table->count > GB_KEPT_STATES && surfaces->count > 8 * LANES)
        group_by_draw(job->draws->table, queue, surfaces);
    return true;
}
