// Slots: each triangle that shows gets one, so that it is set up once for all its fragments.
//
// To look every key up, and add it if it is new, would make each step wait for the one before. So
// all keys are first just written to a small table, then the entries that were hit are numbered,
// and then every key reads its number back. No step of those three loops depends on another.
//
// The rule: a triangle may get more than one slot, which only costs time.
#include "pipeline/4_shade/shade.h"

enum { FEWEST_ENTRIES = 64, MOST_ENTRIES = GB_TILE_PIXELS };

// An entry holds a key, and later a slot in place of that key's low bits. The entry's place and
// the high bits still tell the key.
typedef struct slot_table {
    int32_t *entries;
    int bits;
    int32_t mask;
} slot_table;

// Neighbouring numbers stay neighbours, so that slots follow the mesh's order in memory.
INLINE vi entries_of(slot_table table, vi keys) {
    const int32_t scatter = 683;
    return (keys + vi_shift_down(keys, table.bits) * scatter) & table.mask;
}

INLINE void enter_keys(slot_table table, const int32_t *keys, uint32_t count) {
    for (int32_t i = 0; i <= table.mask; i += LANES)
        vi_store(&table.entries[i], vi_all(GB_KEY_NONE));
    for (uint32_t first = 0; first < count; first += LANES) {
        lane_indices entries;
        spill_indices(entries_of(table, vi_load(&keys[first])), &entries);
        UNROLL for (size_t lane = 0; lane < LANES; lane++) table.entries[entries.at[lane]] =
            keys[first + lane];
    }
}

// Lists the keys that stayed in the table, and returns their count.
INLINE uint32_t number_entries(slot_table table, int32_t *listed, int32_t *places) {
    uint32_t count = 0;
    for (int32_t i = 0; i <= table.mask; i += LANES) {
        const vi keys = vi_load(&table.entries[i]);
        const vm taken = vi_less(keys, vi_all(GB_KEY_NONE));
        vi_store_packed(&listed[count], taken, keys);
        vi_store_packed(&places[count], taken, vi_lane_numbers() + i);
        count += vm_count(taken);
    }
    for (uint32_t slot = 0; slot < count; slot++)
        table.entries[places[slot]] = (listed[slot] & ~table.mask) | (int32_t)slot;
    return count;
}

// A key that another has pushed out of the table stays as it is. Returns how many those are.
INLINE uint32_t read_slots(slot_table table, int32_t *keys, uint32_t count, int32_t *pushed_out) {
    uint32_t left = 0;
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi own = vi_load(&keys[first]);
        const vi entries = vi_gather(table.entries, entries_of(table, own));
        const vm lost = vi_less(vi_all(0), vi_shift_down(entries ^ own, table.bits));
        vi_store(&keys[first], vi_select(lost, own, entries & table.mask));
        vi_store_packed(&pushed_out[left], lost, vi_lane_numbers() + (int32_t)first);
        left += vm_count(lost & vm_first(count - first));
    }
    return left;
}

// Those few take the slow way, with a table of their own.
static void add_pushed_out(int32_t *keys, const int32_t *places, uint32_t count,
                           gb_surfaces *surfaces) {
    enum { RECENT = 128 };
    uint16_t recent[RECENT] = {0};
    uint32_t slots = surfaces->count;
    for (uint32_t i = 0; i < count; i++) {
        const int32_t key = keys[places[i]];
        uint16_t *known = &recent[(uint32_t)key % RECENT];
        const uint32_t is_new = surfaces->keys[*known] != key;
        surfaces->keys[slots] = key;
        keys[places[i]] = *known = (uint16_t)(*known ^ ((*known ^ slots) & -is_new));
        slots += is_new;
    }
    surfaces->count = slots;
}

// ---- The order of the slots

// As gb_find_draw, but a cap counts to the draw before it.
INLINE vi find_draws(const gb_draw_table *draws, vi keys) {
    const int32_t last = (int32_t)draws->starts[draws->frame->draw_count].number - 1;
    const vi numbers = vi_min(keys & GB_KEY_NUMBER, vi_all(last));
    vi range[2];
    vi_gather_pair(draws->buckets, numbers >> (int)draws->bucket_bits, range);
    do {
        const vi middle = (range[0] + range[1] + 1) >> 1;
        const vm before = vi_less(numbers, vi_gather(draws->starts, middle + middle));
        range[0] = vi_select(before, range[0], middle);
        range[1] = vi_select(before, middle - 1, range[1]);
    } while (vm_any(vi_less(range[0], range[1])));
    return range[0];
}

// Surfaces are set up a vector and a draw at a time. Small draws would take turns and leave most
// lanes idle, so a counting sort brings each one's slots together. False where that is not needed.
static bool group_by_draw(const gb_draw_table *draws, int32_t groups, gb_surfaces *surfaces,
                          int32_t *moved_to) {
    const uint32_t count = surfaces->count;
    int32_t *const keys = surfaces->look_of; // the looks come later
    uint32_t changes = 0;
    vi_store(&surfaces->keys[count], vi_all(surfaces->keys[0]));
    for (uint32_t first = 0; first < count; first += LANES) {
        const vi own = vi_load(&surfaces->keys[first]),
                 group = find_draws(draws, own) & (groups - 1);
        vi_store(&keys[first], own);
        vi_store(&moved_to[first], group);
    }
    for (uint32_t first = 1; first < count; first += LANES)
        changes += vm_count(vm_first(count - first) &
                            ~vi_equal(vi_load(&moved_to[first]), vi_load(&moved_to[first - 1])));
    if (changes <= count / LANES / 4 + 1) return false;
    uint16_t starts[MOST_ENTRIES / 4 + 1];
    memset(starts, 0, ((size_t)groups + 1) * sizeof *starts);
    for (uint32_t i = 0; i < count; i++) starts[moved_to[i] + 1]++;
    for (int32_t group = 1, sum = 0; group <= groups; group++)
        starts[group] = (uint16_t)(sum += starts[group]);
    for (uint32_t i = 0; i < count; i++) {
        moved_to[i] = starts[moved_to[i]]++;
        surfaces->keys[moved_to[i]] = keys[i];
    }
    return true;
}

void gb_give_slots(const gb_draw_table *draws, int32_t *keys, uint32_t count,
                   gb_surfaces *surfaces) {
    assert(count <= GB_MAX_FRAGMENTS);
    surfaces->count = 0;
    if (!count) return;
    slot_table table = {surfaces->slot_table, lowest_bit(FEWEST_ENTRIES), FEWEST_ENTRIES - 1};
    for (; (uint32_t)table.mask + 1 < count && table.mask + 1 < MOST_ENTRIES; table.bits++)
        table.mask += table.mask + 1;
    int32_t *const room = surfaces->slot_room;
    vi_store(&keys[count], vi_all(keys[0]));
    enter_keys(table, keys, count);
    surfaces->count = number_entries(table, surfaces->keys, room);
    add_pushed_out(keys, room, read_slots(table, keys, count, room), surfaces);

    if (LANES == 1 || draws->frame->draw_count < 2 ||
        !group_by_draw(draws, (table.mask + 1) / 4, surfaces, room))
        return;
    vi_store(&keys[count], vi_all(0));
    for (uint32_t first = 0; first < count; first += LANES)
        vi_store(&keys[first], vi_gather(room, vi_load(&keys[first])));
}
