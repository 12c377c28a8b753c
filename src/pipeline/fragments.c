// From visible samples to runs of fragments. The samples of a pixel that show one triangle are one
// fragment. Each triangle gets a slot and is set up once, and fragments are sorted by material.
//
// The rule: every visible triangle is shaded once for each pixel, and nothing hidden is shaded.
#include "pipeline/shade.h"
#include "pipeline/stages.h"

// ---- Slots

static void forget_surfaces(gb_surfaces *surfaces) {
    surfaces->count = 0;
    for (size_t i = 0; i < GB_SLOT_TABLE; i += LANES)
        vi_store(&surfaces->recent_keys[i], vi_all(GB_KEY_NONE));
}

// A key that has been pushed out of the table just gets a second slot.
INLINE int32_t slot_of(gb_surfaces *surfaces, int32_t key, uint32_t *count) {
    const uint32_t entry = (uint32_t)key % GB_SLOT_TABLE;
    const int32_t is_new = surfaces->recent_keys[entry] != key;
    const int32_t known = surfaces->recent_slots[entry];
    const int32_t slot = known ^ ((known ^ (int32_t)*count) & -is_new);
    surfaces->keys[*count] = key;
    surfaces->recent_keys[entry] = key;
    surfaces->recent_slots[entry] = slot;
    *count += (uint32_t)is_new;
    return slot;
}

// ---- Packets

// Fragments on the edges of triangles are few in any one stamp, so they gather here.
typedef struct leftovers {
    int32_t keys[2 * LANES], pixels[2 * LANES], samples[2 * LANES];
    uint32_t count;
} leftovers;

typedef struct collector {
    const gb_pass *pass;
    gb_worker *worker;
    leftovers left;
} collector;

static void shade_queue(const gb_pass *pass, gb_worker *worker);

INLINE void queue_packet(collector *from, vi keys, vi pixels, vi samples, vm live, bool one_stamp) {
    gb_fragment_queue *queue = &from->worker->fragments;
    gb_surfaces *surfaces = &from->worker->surfaces;
    if (queue->packet_count == GB_MAX_FRAGMENTS / LANES) shade_queue(from->pass, from->worker);
    const uint32_t first = queue->packet_count * LANES;
    int32_t lane_keys[LANES];
    vi_store(lane_keys, keys);
    const int32_t key = lane_keys[lowest_bit(vm_bits(live))];
    const bool one_surface = !vm_any(live & ~vi_equal(keys, vi_all(key)));
    uint32_t count = surfaces->count;
    vi_store(&queue->slots[first], vi_all(slot_of(surfaces, key, &count)));
    for (uint32_t lanes = one_surface ? 0 : vm_bits(live); lanes; lanes &= lanes - 1) {
        const uint32_t lane = (uint32_t)lowest_bit(lanes);
        queue->slots[first + lane] = slot_of(surfaces, lane_keys[lane], &count);
    }
    surfaces->count = count;
    vi_store(&queue->pixels[first], pixels);
    vi_store(&queue->samples[first], samples);
    queue->packets[queue->packet_count++] =
        (gb_packet){first, (uint16_t)vm_bits(live), one_surface, one_stamp};
}

static void queue_leftovers(collector *from) {
    leftovers *left = &from->left;
    const vm live = vm_first(left->count);
    queue_packet(from, vi_load(left->keys), vi_where(live, vi_load(left->pixels)),
                 vi_where(live, vi_load(left->samples)), live, false);
    left->count -= vm_count(live);
    vi_store(left->keys, vi_load(left->keys + LANES));
    vi_store(left->pixels, vi_load(left->pixels + LANES));
    vi_store(left->samples, vi_load(left->samples + LANES));
}

INLINE void leave_over(collector *from, vi keys, vi pixels, vi samples, vm live) {
    leftovers *left = &from->left;
    vi_store_packed(&left->keys[left->count], live, keys);
    vi_store_packed(&left->pixels[left->count], live, pixels);
    vi_store_packed(&left->samples[left->count], live, samples);
    left->count += vm_count(live);
    if (left->count >= LANES) queue_leftovers(from);
}

// Each round takes the first triangle that is left in every pixel, with all its samples.
INLINE void collect_stamp(collector *from, int32_t at, uint32_t samples) {
    const gb_tile *tile = &from->worker->tile;
    const vi none = vi_all(GB_KEY_NONE), pixels = vi_lane_numbers() + at;
    vi left[GB_MAX_SAMPLES];
    for (uint32_t s = 0; s < samples; s++)
        left[s] = vi_load(&tile->front.key[s * GB_SAMPLE_PLANE + (uint32_t)at]);
    for (uint32_t round = 0; round < samples; round++) {
        vi keys = left[0], covered = vi_all(0);
        for (uint32_t s = 1; s < samples; s++) keys = vi_min(keys, left[s]);
        const vm live = vm_not(vi_equal(keys, none));
        if (!vm_any(live)) return;
        for (uint32_t s = 0; s < samples; s++) {
            const vm same = vi_equal(left[s], keys);
            covered |= vi_where(same, vi_all(1 << s));
            left[s] = vi_select(same, none, left[s]);
        }
        if (round == 0 || tile->translucent)
            queue_packet(from, keys, pixels, covered, live, true);
        else
            leave_over(from, keys, pixels, covered, live);
    }
}

// ---- Runs

static void begin_run(shade_run *run, int32_t slot) {
    const gb_surfaces *surfaces = &run->worker->surfaces;
    run->draw = gb_draw_of(run->pass, (uint32_t)(surfaces->keys[slot] & GB_KEY_NUMBER));
    run->material =
        &run->draw->mesh
             ->materials[(uint32_t)surfaces->materials[slot] - run->draw->first_material];
    run->count = 0;
}

INLINE uint16_t lanes_with_material(const gb_worker *worker, gb_packet packet, int32_t material) {
    const int32_t *slots = &worker->fragments.slots[packet.first];
    if (packet.one_surface) return worker->surfaces.materials[*slots] == material ? packet.live : 0;
    const vi materials = vi_gather(worker->surfaces.materials, vi_load(slots));
    return (uint16_t)(vm_bits(vi_equal(materials, vi_all(material))) & packet.live);
}

static bool all_have_material(const gb_surfaces *surfaces, int32_t material) {
    vm differs = vm_none();
    for (uint32_t first = 0; first < surfaces->count; first += LANES)
        differs |= vm_first(surfaces->count - first) &
                   ~vi_equal(vi_load(&surfaces->materials[first]), vi_all(material));
    return !vm_any(differs);
}

// Shades all fragments with the first packet's material, and leaves the others in the queue.
static void shade_one_material(shade_run *run) {
    gb_fragment_queue *queue = &run->worker->fragments;
    const gb_surfaces *surfaces = &run->worker->surfaces;
    const gb_packet leader = queue->packets[0];
    const int32_t slot = queue->slots[leader.first + (uint32_t)lowest_bit(leader.live)];
    const int32_t material = surfaces->materials[slot];
    const bool takes_all = all_have_material(surfaces, material);
    begin_run(run, slot);
    uint32_t waiting = 0;
    for (uint32_t i = 0; i < queue->packet_count; i++) {
        gb_packet taken = queue->packets[i], rest = taken;
        if (!takes_all) taken.live = lanes_with_material(run->worker, taken, material);
        rest.live ^= taken.live;
        run->packets[run->count] = taken;
        run->count += taken.live != 0;
        queue->packets[waiting] = rest;
        waiting += rest.live != 0;
        if (run->count == RUN_PACKETS) gb_shade_run(run);
    }
    if (run->count) gb_shade_run(run);
    queue->packet_count = waiting;
}

static void shade_queue(const gb_pass *pass, gb_worker *worker) {
    gb_prepare_surfaces(pass, worker, pass->needs);
    shade_run run;
    run.pass = pass;
    run.worker = worker;
    while (worker->fragments.packet_count) shade_one_material(&run);
    forget_surfaces(&worker->surfaces);
}

INLINE void collect_stamps(collector *from, uint32_t samples) {
    for (int32_t at = 0; at < GB_TILE_PIXELS; at += LANES) collect_stamp(from, at, samples);
}

void gb_shade_layer(const gb_pass *pass, gb_worker *worker) {
    collector from = {.pass = pass, .worker = worker};
    forget_surfaces(&worker->surfaces);
    if (pass->samples == 1) // a constant gives the usual cases their own loops
        collect_stamps(&from, 1);
    else if (pass->samples == 4)
        collect_stamps(&from, 4);
    else
        collect_stamps(&from, GB_MAX_SAMPLES);
    if (from.left.count) queue_leftovers(&from);
    shade_queue(pass, worker);
}
