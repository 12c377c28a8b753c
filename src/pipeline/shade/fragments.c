// From visible samples to runs of fragments. The samples of a pixel that show one triangle are one
// fragment. Each triangle gets a slot and is set up once, and fragments are sorted by material.
//
// The rule: every visible triangle is shaded once for each pixel, and nothing hidden is shaded.
#include "pipeline/shade.h"
#include "pipeline/stages.h"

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

INLINE void give_slots(gb_worker *worker, gb_spread spread, uint32_t *count) {
    gb_fragment_queue *queue = &worker->fragments;
    for (uint32_t i = 0, packets = queue->counts[spread]; i < packets; i++) {
        gb_packet *packet = &queue->packets[spread][i];
        int32_t *lanes = &queue->surfaces[packet->first];
        const int32_t key = lanes[lowest_bit(packet->live)];
        packet->slots[0] = slot_of(&worker->surfaces, key, count);
        if (spread == GB_ONE_SURFACE) continue;
        packet->slots[1] = slot_of(&worker->surfaces, lanes[lowest_bit(packet->second)], count);
        if (spread == GB_TWO_SURFACES) continue;

        int32_t keys[LANES];
        memcpy(keys, lanes, sizeof keys);
        vi_store(lanes, vi_select(vm_of_bits(packet->second), vi_all(packet->slots[1]),
                                  vi_all(packet->slots[0])));
        const uint32_t known = packet->second | vm_bits(vi_equal(vi_load(keys), vi_all(key)));
        for (uint32_t waiting = packet->live & ~known; waiting; waiting &= waiting - 1)
            lanes[lowest_bit(waiting)] =
                slot_of(&worker->surfaces, keys[lowest_bit(waiting)], count);
    }
}

static void find_surfaces(gb_worker *worker) {
    for (size_t i = 0; i < GB_SLOT_TABLE; i += LANES)
        vi_store(&worker->surfaces.recent_keys[i], vi_all(GB_KEY_NONE));
    uint32_t count = 0;
    give_slots(worker, GB_ONE_SURFACE, &count);
    give_slots(worker, GB_TWO_SURFACES, &count);
    give_slots(worker, GB_MANY_SURFACES, &count);
    worker->surfaces.count = count;
}

// ---- Runs

static void choose_material(shade_run *run, uint32_t slot) {
    const gb_surfaces *surfaces = &run->worker->surfaces;
    run->draw = gb_draw_of(run->pass, (uint32_t)(surfaces->keys[slot] & GB_KEY_NUMBER));
    run->material =
        &run->draw->mesh
             ->materials[(uint32_t)surfaces->materials[slot] - run->draw->first_material];
}

static void shade_packets(shade_run *run, const gb_packet *packets, uint32_t count) {
    for (uint32_t first = 0; first < count; first += RUN_PACKETS) {
        run->packets = packets + first;
        run->count = count - first < RUN_PACKETS ? count - first : RUN_PACKETS;
        gb_shade_run(run);
    }
}

static bool all_have_one_material(const gb_surfaces *surfaces) {
    vm differs = vm_none();
    for (uint32_t first = 0; first < surfaces->count; first += LANES)
        differs |= vm_first(surfaces->count - first) &
                   ~vi_equal(vi_load(&surfaces->materials[first]), vi_all(surfaces->materials[0]));
    return !vm_any(differs);
}

INLINE uint16_t lanes_with_material(const gb_worker *worker, const gb_packet *packet,
                                    int32_t material) {
    const int32_t *materials = worker->surfaces.materials;
    if (packet->spread == GB_MANY_SURFACES) {
        const vi own = vi_gather(materials, vi_load(&worker->fragments.surfaces[packet->first]));
        return (uint16_t)(vm_bits(vi_equal(own, vi_all(material))) & packet->live);
    }
    const int32_t first = -(materials[packet->slots[0]] == material) & ~packet->second;
    const int32_t second = -(materials[packet->slots[1]] == material) & packet->second;
    return (uint16_t)((first | second) & packet->live);
}

// Shades the fragments with the first packet's material, and returns how many packets are left.
static uint32_t shade_one_material(shade_run *run, gb_packet *packets, uint32_t count) {
    const uint32_t slot =
        gb_slot_in_lane(&run->worker->fragments, packets, lowest_bit(packets->live));
    const int32_t material = run->worker->surfaces.materials[slot];
    choose_material(run, slot);
    gb_packet taken[RUN_PACKETS];
    uint32_t taken_count = 0, left = 0;
    for (uint32_t i = 0; i < count; i++) {
        const gb_packet packet = packets[i];
        const uint16_t lanes = lanes_with_material(run->worker, &packet, material);
        taken[taken_count] = packets[left] = packet;
        taken[taken_count].live = lanes;
        packets[left].live = packet.live ^ lanes;
        taken_count += lanes != 0;
        left += lanes != packet.live;
        if (taken_count < RUN_PACKETS && i + 1 < count) continue;
        shade_packets(run, taken, taken_count);
        taken_count = 0;
    }
    return left;
}

// Empties the queue.
static void shade_queue(const gb_pass *pass, gb_worker *worker) {
    find_surfaces(worker);
    if (!worker->surfaces.count) return;
    gb_prepare_surfaces(pass, worker, pass->needs);
    shade_run run;
    run.pass = pass;
    run.worker = worker;
    choose_material(&run, 0);
    const bool one_material = all_have_one_material(&worker->surfaces);
    for (int spread = 0; spread < GB_SPREADS; spread++) {
        gb_packet *packets = worker->fragments.packets[spread];
        uint32_t count = worker->fragments.counts[spread];
        if (one_material) shade_packets(&run, packets, count);
        while (!one_material && count) count = shade_one_material(&run, packets, count);
        worker->fragments.counts[spread] = 0;
    }
}

// ---- Packets

typedef struct collector {
    const gb_pass *pass;
    gb_worker *worker;
    uint32_t queued; // lanes, in the queue's arrays
    uint32_t left_count;
} collector;

// Fragments on the edges of triangles are few in any one stamp, so they gather here.
typedef struct leftovers {
    int32_t keys[2 * LANES], pixels[2 * LANES], samples[2 * LANES];
} leftovers;

// Returns the packet's place in the queue's arrays.
INLINE uint32_t queue_packet(collector *from, vi keys, vm live, int32_t stamp) {
    gb_fragment_queue *queue = &from->worker->fragments;
    if (from->queued == GB_MAX_FRAGMENTS) {
        shade_queue(from->pass, from->worker);
        from->queued = 0;
    }
    const uint32_t first = from->queued;
    const int32_t *lanes = &queue->surfaces[first];
    from->queued += LANES;
    vi_store(&queue->surfaces[first], keys);
    const uint32_t others =
        vm_bits(live & ~vi_equal(keys, vi_all(lanes[lowest_bit(vm_bits(live))])));
    const uint32_t second =
        others & vm_bits(vi_equal(keys, vi_all(lanes[lowest_bit(others | 1U << (LANES - 1))])));
    const uint32_t spread = (uint32_t)(others != 0) + (others != second);
    queue->packets[spread][queue->counts[spread]++] = (gb_packet){
        (uint16_t)first, (uint16_t)vm_bits(live), (uint16_t)second, (int16_t)stamp, {0, 0}, spread};
    return first;
}

INLINE void queue_leftovers(collector *from, leftovers *left) {
    gb_fragment_queue *queue = &from->worker->fragments;
    const vm live = vm_first(from->left_count);
    const uint32_t first = queue_packet(from, vi_load(left->keys), live, GB_SCATTERED);
    vi_store(&queue->pixels[first], vi_where(live, vi_load(left->pixels)));
    vi_store(&queue->samples[first], vi_load(left->samples));
    from->left_count -= vm_count(live);
    vi_store(left->keys, vi_load(left->keys + LANES));
    vi_store(left->pixels, vi_load(left->pixels + LANES));
    vi_store(left->samples, vi_load(left->samples + LANES));
}

INLINE void leave_over(collector *from, leftovers *left, vi keys, int32_t stamp, vi samples,
                       vm live) {
    vi_store_packed(&left->keys[from->left_count], live, keys);
    vi_store_packed(&left->pixels[from->left_count], live, vi_lane_numbers() + stamp);
    vi_store_packed(&left->samples[from->left_count], live, samples);
    from->left_count += vm_count(live);
    if (from->left_count >= LANES) queue_leftovers(from, left);
}

// Each round takes one of the triangles that are left in every pixel, with all its samples.
INLINE void collect_stamp(collector *from, leftovers *left, int32_t stamp, uint32_t samples) {
    gb_worker *worker = from->worker;
    const vi none = vi_all(GB_KEY_NONE);
    vi waiting[GB_MAX_SAMPLES];
    for (uint32_t s = 0; s < samples; s++)
        waiting[s] = vi_load(&worker->tile.front.key[s * GB_SAMPLE_PLANE + (uint32_t)stamp]);
    for (uint32_t round = 0; round < samples; round++) {
        vi keys = waiting[0], covered = vi_all(0);
        for (uint32_t s = 1; s < samples; s++) keys = vi_min(keys, waiting[s]);
        const vm live = vm_not(vi_equal(keys, none));
        if (!vm_any(live)) return;
        for (uint32_t s = 0; s < samples; s++) {
            const vm same = vi_equal(waiting[s], keys);
            covered |= vi_where(same, vi_all(1 << s));
            waiting[s] = vi_select(same, none, waiting[s]);
        }
        if (round > 0 && !worker->tile.translucent) {
            leave_over(from, left, keys, stamp, covered, live);
            continue;
        }
        const uint32_t first = queue_packet(from, keys, live, stamp);
        if (worker->tile.summing) vi_store(&worker->fragments.samples[first], covered);
    }
}

INLINE void collect_stamps(const gb_pass *pass, gb_worker *worker, uint32_t samples) {
    collector from = {.pass = pass, .worker = worker};
    leftovers left = {0};
    for (int32_t stamp = 0; stamp < GB_TILE_PIXELS; stamp += LANES)
        collect_stamp(&from, &left, stamp, samples);
    if (from.left_count) queue_leftovers(&from, &left);
}

void gb_shade_layer(const gb_pass *pass, gb_worker *worker) {
    memset(worker->fragments.counts, 0, sizeof worker->fragments.counts);
    if (pass->samples == 1) // a constant gives the usual cases their own loops
        collect_stamps(pass, worker, 1);
    else if (pass->samples == 4)
        collect_stamps(pass, worker, 4);
    else
        collect_stamps(pass, worker, GB_MAX_SAMPLES);
    shade_queue(pass, worker);
}
