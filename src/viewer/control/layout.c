// Hands out the places in rounds, from the one that a user would try first to any that is left.
#include "layout.h"

#include "keymap.h"

#include <assert.h>
#include <ctype.h>

// Every keyboard has these, and more of them than the key map has printing keys.
static const uint8_t places[] = "wasdqe123456789rtyuiopfghjklzxcvbnm,.;/[]'-=0\\`";

static bool is_letter(uint32_t label) { return label >= 'a' && label <= 'z'; }
static bool is_printing(uint32_t key) { return key > ' ' && key <= '~'; }

static bool is_movement(int key) {
    const binding *const binding = keymap_find(key, PLAIN);
    return binding && binding->command == DO_MOVE;
}

static bool goes_by_place(int key) { return is_movement(key) || (key >= '1' && key <= '9'); }

static bool goes_by_label(uint32_t key) {
    return is_printing(key) && keymap_find((int)key, PLAIN) && !goes_by_place((int)key);
}

// These give KEY_NONE where there is no such place.
static int place_of_key(const layout *layout, int key) {
    int found = KEY_NONE;
    for (const uint8_t *place = places; *place; place++) {
        if (layout->keys[*place] != key) continue;
        if (layout->labels[*place] == (uint32_t)key) return *place;
        if (found == KEY_NONE) found = *place;
    }
    return found;
}

static int place_of_label(const layout *layout, uint32_t label) {
    const uint8_t *place = places;
    while (*place && layout->labels[*place] != label) place++;
    return *place;
}

// One with a letter on it is the easiest to name.
static int free_place(const layout *layout) {
    for (const uint8_t *place = places; *place; place++)
        if (layout->keys[*place] == KEY_NONE && is_letter(layout->labels[*place])) return *place;
    return place_of_key(layout, KEY_NONE);
}

static void place_by_label(layout *layout) {
    // French keyboards print the full stop over the semicolon, and no key types it without Shift.
    const int semicolon = place_of_label(layout, ';');
    if (semicolon && !place_of_label(layout, '.')) layout->labels[semicolon] = '.';

    for (const uint8_t *at = places; *at; at++) {
        const int place = *at;
        if (goes_by_place(place))
            layout->keys[place] = place;
        else if (goes_by_label(layout->labels[place]))
            layout->keys[place] = (int)layout->labels[place];
    }
}

// Keyboards for other scripts have the US characters printed on them too, so there an action keeps
// its US place even if it has another.
static void place_as_in_the_us(layout *layout) {
    for (const uint8_t *at = places; *at; at++) {
        const int key = *at;
        if (goes_by_label((uint32_t)key) && layout->keys[key] == KEY_NONE &&
            (!is_letter(layout->labels[key]) || !place_of_key(layout, key)))
            layout->keys[key] = key;
    }
}

static void place_the_rest(layout *layout) {
    for (const uint8_t *key = places; *key; key++) {
        if (!goes_by_label(*key) || place_of_key(layout, *key)) continue;
        int place = free_place(layout);
        // A label that is on two keys, or an action with a second place, may have used them all up.
        for (const uint8_t *at = places; !place && *at; at++)
            if (place_of_key(layout, layout->keys[*at]) != *at) place = *at;
        assert(place != KEY_NONE);
        layout->keys[place] = *key;
    }
}

void layout_arrange(layout *layout, const uint32_t labels[PLACE_COUNT]) {
    *layout = (struct layout){0};
    for (const uint8_t *place = places; *place; place++)
        layout->labels[*place] = labels ? labels[*place] : *place;
    place_by_label(layout);
    place_as_in_the_us(layout);
    place_the_rest(layout);
}

int layout_key(const layout *layout, int place, unsigned modifiers, bool can_move) {
    assert(place >= 0);
    if (place >= PLACE_COUNT) return place;
    const uint32_t label = layout->labels[place];
    const int key = layout->keys[place];
    // A shortcut with Ctrl goes by its letter, as in other programs, where some key has that.
    if (modifiers & CTRL && !isdigit(key)) {
        if (is_letter(label)) return (int)label;
        return place_of_label(layout, (uint32_t)key) ? KEY_NONE : key;
    }
    return is_movement(key) && !can_move && goes_by_label(label) ? (int)label : key;
}

// The overlays have Latin-1 only. A key with another label goes by its US name.
keycap layout_keycap(const layout *layout, int key) {
    assert(is_printing((uint32_t)key));
    const int place = place_of_key(layout, key);
    const uint32_t label = isdigit(place) ? 0 : layout->labels[place];
    if (label > 0xa0 && label <= 0xff)
        return (keycap){{(char)(0xc0 | label >> 6), (char)(0x80 | (label & 0x3f))}};
    return (keycap){{(char)toupper(is_printing(label) ? (int)label : place)}};
}
