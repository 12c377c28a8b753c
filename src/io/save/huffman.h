// Huffman codes in deflate's form, in which the lengths alone fix the codes.
#ifndef GB_SAVE_HUFFMAN_H
#define GB_SAVE_HUFFMAN_H

#include <stdint.h>

enum { GB_MOST_SYMBOLS = 286 };

typedef struct gb_code {
    uint16_t bits[GB_MOST_SYMBOLS];   // reversed, since the highest goes out first
    uint8_t lengths[GB_MOST_SYMBOLS]; // 0 for a symbol that has no code
    uint32_t count;                   // up to the last that has one
} gb_code;

// `counts` says how often each of at least two symbols occurs. No code is longer than `longest`.
gb_code gb_make_code(const uint32_t *counts, uint32_t symbols, uint32_t longest);

#endif
