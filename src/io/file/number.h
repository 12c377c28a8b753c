// Reading numbers, in any locale.
//
// A number is returned as a double that is good to about 15 digits, and that rounds to the float
// nearest to the decimal itself. A few units of error in a double only matter when it lies next to
// the midpoint of two floats, so only then is the exact, slow conversion asked which side is right.
#ifndef GB_IO_FILE_NUMBER_H
#define GB_IO_FILE_NUMBER_H

#include "io/file/words.h"

// ---- Every spelling

enum { GB_MOST_NUMBERS = 7 };

typedef struct gb_numbers {
    double values[GB_MOST_NUMBERS];
    uint32_t count;     // any more are ignored
    bool malformed;     // they stop at a word that is no number
    bool decimal_comma; // one was written with it
} gb_numbers;

// Whether the whole word is a number.
bool gb_parse_number(gb_span word, double *value);
// The numbers on a line, up to a comment that starts with #.
gb_numbers gb_parse_numbers(gb_span arguments);

// ---- The usual spellings, quickly. These read up to 8 bytes past the number.

// Reads up to 8 digits at once, and returns how many there were.
static inline uint32_t gb_take_digits(const char **at, uint64_t *value) {
    uint64_t bytes;
    memcpy(&bytes, *at, sizeof bytes);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bytes = __builtin_bswap64(bytes);
#endif
    bytes ^= 0x3030303030303030U; // digits become 0 to 9
    const uint64_t others = (bytes | (bytes + 0x7676767676767676U)) & 0x8080808080808080U;
    const uint32_t count = others ? (uint32_t)__builtin_ctzll(others) / 8 : 8;
    // Shifts zeros in front, then sums neighbours three times: 8 digits, 4 pairs, 2 fours, 1 value.
    bytes = bytes << (32 - 4 * count) << (32 - 4 * count);
    bytes = (bytes * (1 + (10U << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    bytes = (bytes * (1 + (100U << 16)) >> 16) & 0x0000ffff0000ffffU;
    *value = bytes * (1 + ((uint64_t)10000 << 32)) >> 32;
    *at += count;
    return count;
}

// Appends a run of digits to `*value`, which wraps after 19 in all, and returns its length.
static inline size_t gb_append_digits(const char **at, uint64_t *value) {
    static const uint32_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    for (size_t total = 0;; total += 8) {
        uint64_t digits;
        const uint32_t count = gb_take_digits(at, &digits);
        *value = *value * tens[count] + digits;
        if (count < 8) return total + count;
    }
}

enum { GB_EXACT_POWERS = 22 };

// Up to GB_EXACT_POWERS, all of which a double holds exactly.
static inline double gb_power_of_ten(size_t exponent) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    assert(exponent <= GB_EXACT_POWERS);
    return powers[exponent];
}

// For a value in the range of normal floats, which drop a double's last 29 bits.
static inline bool gb_is_near_float_midpoint(double value) {
    enum { DROPPED = (1 << 29) - 1, MIDPOINT = 1 << 28, MARGIN = 16 };
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return ((bits - (MIDPOINT - MARGIN)) & DROPPED) <= 2 * MARGIN;
}

// Reads what printf's %f, %e and %g write, and returns where it ends. NULL leaves the number to
// gb_parse_number.
static inline const char *gb_take_plain_number(const char *at, double *value) {
    const bool negative = *at == '-';
    at += negative;
    const char *first = at;
    uint64_t digits = 0;
    for (; gb_is_digit(*at); at++) digits = digits * 10 + (uint64_t)(*at - '0');
    const size_t whole = (size_t)(at - first);
    size_t places = 0;
    if (*at == '.') {
        at++;
        places = gb_append_digits(&at, &digits);
    }
    if (whole + places == 0 || whole + places > 19) return NULL;
    if ((*at | 0x20) == 'e' && (at[1] == '-' || at[1] == '+')) {
        const bool downward = at[1] == '-';
        uint64_t exponent;
        at += 2;
        if (!gb_take_digits(&at, &exponent)) return NULL;
        places = downward ? places + exponent : places - exponent;
        if (places > GB_EXACT_POWERS) return NULL;
    }
    *value = (double)digits / gb_power_of_ten(places) * (1 - 2 * negative);
    return gb_is_near_float_midpoint(*value) ? NULL : at;
}

#endif
