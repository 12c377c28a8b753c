// Lays the key map's printing keys out on the user's keyboard.
//
// A key has a place, named by the character that a US keyboard has there, and a label, which is the
// character that it types without Shift. Movement and digits go by place, since the hand finds
// them. The other actions go by label, since the eye does. An action whose label the keyboard
// lacks, or has among the movement keys, gets a key that is free, so that none is out of reach.
#ifndef VIEWER_LAYOUT_H
#define VIEWER_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

enum { PLACE_COUNT = 128 };

typedef struct layout {
    uint32_t labels[PLACE_COUNT]; // Unicode; 0 where there is none
    int keys[PLACE_COUNT];        // of the key map
} layout;

// NULL stands for the labels of a US keyboard.
void layout_arrange(layout *layout, const uint32_t labels[PLACE_COUNT]);

// The key map's key for a place; a key that prints nothing is its own. While there is nothing to
// move, a movement key does what its label says.
int layout_key(const layout *layout, int place, unsigned modifiers, bool can_move);

typedef struct keycap {
    char text[3]; // UTF-8
} keycap;

// What is printed on the key that gives this printing key of the key map.
keycap layout_keycap(const layout *layout, int key);

#endif
