// From vectors of keys to packets. Most vectors show one triangle or two, and shading has quicker
// ways for those, so a packet says which kind it is.
//
// The vectors are read turned on their side: each has one lane here, and its keys lie in LANES
// vectors. So whatever is asked of a packet is asked of a vector of packets at once.
#include "pipeline/4_shade/shade.h"

// ---- Drafts

INLINE void load_turned(const int32_t *from, vi firsts, vi keys[LANES]) {
    if (LANES == 1) keys[0] = vi_gather(from, firsts);
    lane_indices indices;
    spill_indices(firsts, &indices);
    UNROLL for (int i = 0; i + 4 <= LANES; i += 4) {
        vf columns[4];
        vf_load_elements4(from + i, indices.at, sizeof *from, columns);
        UNROLL for (int k = 0; k < 4; k++) keys[i + k] = vi_of_bits(columns[k]);
    }
}

// A bit for each of a packet's lanes that has the key.
INLINE vi lanes_with(const vi keys[LANES], vi key) {
    vi bits = vi_all(0);
    UNROLL for (int i = LANES - 1; i >= 0; i--) bits =
        vi_count_up(vi_equal(keys[i], key), bits + bits);
    return bits;
}

// GB_KEY_NONE is the greatest of all, and one more than it is the least.
INLINE vi greatest_but_none(const vi keys[LANES]) {
    vi greatest = keys[0] + 1;
    UNROLL for (int i = 1; i < LANES; i++) greatest = vi_max(greatest, keys[i] + 1);
    return greatest - 1;
}

INLINE void add_drafts(gb_packet_drafts *drafts, uint32_t *count, vm lanes, const vi words[2],
                       const vi keys[2], int key_count) {
    UNROLL for (int i = 0; i < 2; i++) {
        vi_store_packed(&drafts->words[i][*count], lanes, words[i]);
        if (i < key_count) vi_store_packed(&drafts->keys[i][*count], lanes, keys[i]);
    }
    *count += vm_count(lanes);
}

// A packet has two surfaces at most if its least key and its greatest are all that it has.
INLINE void draft_packets(const int32_t *from, vi firsts, vi stamps, vm present,
                          gb_packet_drafts drafts[GB_SPREADS], uint32_t counts[GB_SPREADS]) {
    const vi none = vi_all(GB_KEY_NONE);
    vi keys[LANES];
    load_turned(from, vi_where(present, firsts), keys);
    vi least = keys[0], greatest = keys[0], live = vi_all((1 << LANES) - 1);
    UNROLL for (int i = 1; i < LANES; i++) {
        least = vi_min(least, keys[i]);
        greatest = vi_max(greatest, keys[i]);
    }
    if (vm_any(vi_equal(greatest, none))) {
        present &= vi_less(least, none);
        if (!vm_any(present)) return;
        live ^= lanes_with(keys, none);
        greatest = greatest_but_none(keys);
    }
    const vm one = vi_equal(least, greatest);
    const vi second = vi_where(vm_not(one), lanes_with(keys, greatest));
    const vm few = vi_equal(lanes_with(keys, least) | second, live);
    const vi words[2] = {firsts | vi_shift_up(live, 16), second | vi_shift_up(stamps, 16)};
    const vi both[2] = {least, greatest};
    add_drafts(&drafts[GB_ONE_SURFACE], &counts[GB_ONE_SURFACE], present & one, words, both, 1);
    add_drafts(&drafts[GB_TWO_SURFACES], &counts[GB_TWO_SURFACES], present & few & ~one, words,
               both, 2);
    add_drafts(&drafts[GB_MANY_SURFACES], &counts[GB_MANY_SURFACES], present & ~few, words, both,
               1);
}

// Whole stamps have their keys in the tile, and the others follow each other in the queue.
static void draft_all(const int32_t *from, const int32_t *stamps, uint32_t count, bool whole,
                      gb_fragment_queue *queue) {
    uint32_t counts[GB_SPREADS];
    memcpy(counts, queue->counts, sizeof counts);
    for (uint32_t i = 0; i < count; i += LANES) {
        const vi own = vi_load(&stamps[i]);
        draft_packets(from, whole ? own : (vi_lane_numbers() + (int32_t)i) * LANES, own,
                      vm_first(count - i), queue->drafts, counts);
    }
    memcpy(queue->counts, counts, sizeof counts);
}

// ---- Their keys, in one row: all the lanes of packets with many, and then one or two a packet

// Idle lanes get a key of their packet, so that every lane has a surface to read.
static void list_many(const int32_t *from, uint32_t first, uint32_t end, gb_fragment_queue *queue) {
    const gb_packet_drafts *drafts = &queue->drafts[GB_MANY_SURFACES];
    for (size_t i = first; i < end; i++) {
        const vi keys = vi_load(&from[drafts->words[0][i] & 0xffff]);
        vi_store(&queue->slots[i * LANES],
                 vi_select(vi_equal(keys, vi_all(GB_KEY_NONE)), vi_all(drafts->keys[0][i]), keys));
    }
}

// Returns where the row goes on.
INLINE int32_t *list_keys(int32_t *to, const int32_t *keys, uint32_t count) {
    for (uint32_t i = 0; i < count; i += LANES) vi_store(&to[i], vi_load(&keys[i]));
    return to + count;
}

// ---- Packets

// The first `whole_count` of them are whole.
INLINE void write_packets(gb_spread spread, const int32_t *slots, uint32_t whole_count,
                          gb_fragment_queue *queue) {
    static_assert(sizeof(gb_packet) == 16 && offsetof(gb_packet, slots) == 8, "it is four words");
    const gb_packet_drafts *drafts = &queue->drafts[spread];
    const uint32_t count = queue->counts[spread];
    for (uint32_t i = 0; i < count; i += LANES) {
        const vi index = vi_lane_numbers() + (int32_t)i;
        vi both = spread == GB_MANY_SURFACES ? vi_all(0) : vi_load(&slots[i]);
        if (spread == GB_TWO_SURFACES) both |= vi_shift_up(vi_load(&slots[count + i]), 16);
        const vi kind = (spread == GB_MANY_SURFACES ? index * LANES : vi_all(0)) |
                        (int32_t)spread << 16 |
                        vi_where(vi_less(index, vi_all((int32_t)whole_count)), vi_all(1 << 24));
        vf_scatter4(&queue->packets[spread][i], sizeof(gb_packet),
                    (const vf[]){vf_load(&drafts->words[0][i]), vf_load(&drafts->words[1][i]),
                                 vf_of_bits(both), vf_of_bits(kind)});
    }
}

void gb_make_packets(const gb_shading_job *job, uint32_t whole_stamps, uint32_t key_vectors,
                     gb_fragment_queue *queue, gb_surfaces *surfaces) {
    assert((whole_stamps + key_vectors) * LANES <= GB_MAX_FRAGMENTS);
    const uint32_t *const counts = memset(queue->counts, 0, sizeof queue->counts);
    uint32_t whole[GB_SPREADS];
    draft_all(job->tile->front.key, queue->whole_stamps, whole_stamps, true, queue);
    memcpy(whole, counts, sizeof whole);
    draft_all(queue->keys, queue->stamps, key_vectors, false, queue);

    list_many(job->tile->front.key, 0, whole[GB_MANY_SURFACES], queue);
    list_many(queue->keys, whole[GB_MANY_SURFACES], counts[GB_MANY_SURFACES], queue);
    int32_t *const ones = &queue->slots[(size_t)counts[GB_MANY_SURFACES] * LANES];
    int32_t *const twos =
        list_keys(ones, queue->drafts[GB_ONE_SURFACE].keys[0], counts[GB_ONE_SURFACE]);
    int32_t *end = twos;
    for (int k = 0; k < 2; k++)
        end = list_keys(end, queue->drafts[GB_TWO_SURFACES].keys[k], counts[GB_TWO_SURFACES]);
    gb_give_slots(job->draws->table, queue->slots, (uint32_t)(end - queue->slots), surfaces);

    write_packets(GB_ONE_SURFACE, ones, whole[GB_ONE_SURFACE], queue);
    write_packets(GB_TWO_SURFACES, twos, whole[GB_TWO_SURFACES], queue);
    write_packets(GB_MANY_SURFACES, NULL, whole[GB_MANY_SURFACES], queue);
}
