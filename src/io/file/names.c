// Open addressing with linear probing.
#include "io/file/names.h"

void gb_names_release(gb_names *names) {
    gb_array_release(names->allocator, &names->text);
    gb_array_release(names->allocator, &names->entries);
    gb_array_release(names->allocator, &names->slots);
}

static uint32_t hash_of(const gb_names *names, gb_span name) {
    const size_t length = gb_span_length(name);
    uint64_t hash = gb_hash_step(names->seed, length);
    for (size_t at = 0; at < length; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, name.begin + at, gb_smaller(sizeof word, length - at));
        hash = gb_hash_step(hash, word);
    }
    return (uint32_t)hash;
}

// The slot that holds the name, or the free one where it belongs.
static uint32_t *slot_of(const gb_names *names, gb_span name, uint32_t hash) {
    assert(names->entries.count < names->slots.count); // so the search ends
    for (size_t at = hash;; at++) {
        uint32_t *slot = &names->slots.items[at & (names->slots.count - 1)];
        if (*slot == GB_NONE) return slot;
        const gb_name *entry = &names->entries.items[*slot];
        if (entry->hash == hash && entry->length == gb_span_length(name) &&
            memcmp(names->text.items + entry->offset, name.begin, entry->length) == 0)
            return slot;
    }
}

static bool make_room(gb_names *names) {
    if (names->entries.count < names->slots.count / 2) return true;
    const size_t slot_count = names->slots.count ? 2 * names->slots.count : 16;
    if (slot_count > UINT32_MAX || !gb_array_resize(names->allocator, &names->slots, slot_count))
        return false;
    memset(names->slots.items, 0xff, slot_count * sizeof(uint32_t));
    for (uint32_t i = 0; i < names->entries.count; i++)
        *slot_of(names, gb_names_text(names, i), names->entries.items[i].hash) = i;
    return true;
}

uint32_t gb_names_add(gb_names *names, gb_span name) {
    if (!make_room(names)) return GB_NONE;
    const gb_name entry = {names->text.count, gb_span_length(name), hash_of(names, name), GB_NONE};
    uint32_t *slot = slot_of(names, name, entry.hash);
    if (*slot != GB_NONE) return *slot;
    if (!gb_chars_append(names->allocator, &names->text, name) ||
        !gb_array_push(names->allocator, &names->entries, entry))
        return GB_NONE;
    names->text.count++; // keeps the zero
    return *slot = (uint32_t)names->entries.count - 1;
}

bool gb_names_define(gb_names *names, gb_span name, uint32_t value) {
    const uint32_t number = gb_names_add(names, name);
    if (number == GB_NONE) return false;
    if (names->entries.items[number].value == GB_NONE) names->entries.items[number].value = value;
    return true;
}

uint32_t gb_names_look_up(const gb_names *names, gb_span name) {
    if (!names->entries.count) return GB_NONE;
    const uint32_t number = *slot_of(names, name, hash_of(names, name));
    return number == GB_NONE ? GB_NONE : names->entries.items[number].value;
}
