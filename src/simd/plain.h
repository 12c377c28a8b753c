// The back end in plain C, at any width: the definition of every operation.
#ifndef GB_SIMD_PLAIN_H
#define GB_SIMD_PLAIN_H

#include "simd/types.h"

#include <math.h>

typedef uint32_t vm; // a bit for each lane

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the name
#define EACH_LANE(i) for (int i = 0; (i) < LANES; (i)++)

// A function whose result's lane i is the expression.
#define LANEWISE(type, signature, expression)                                                      \
    INLINE type signature {                                                                        \
        type result = {0};                                                                         \
        EACH_LANE(i) LANE(result, i) = (expression);                                               \
        return result;                                                                             \
    }

#define COMPARISON(signature, expression)                                                          \
    INLINE vm signature {                                                                          \
        vm result = 0;                                                                             \
        EACH_LANE(i) result |= (vm)(expression) << i;                                              \
        return result;                                                                             \
    }

// ---- Masks. A comparison with NaN is false.

COMPARISON(vf_less(vf a, vf b), LANE(a, i) < LANE(b, i))
COMPARISON(vf_less_equal(vf a, vf b), LANE(a, i) <= LANE(b, i))
COMPARISON(vf_equal(vf a, vf b), LANE(a, i) == LANE(b, i))
COMPARISON(vi_less(vi a, vi b), LANE(a, i) < LANE(b, i))
COMPARISON(vi_equal(vi a, vi b), LANE(a, i) == LANE(b, i))

INLINE uint32_t vm_bits(vm mask) { return mask; }
INLINE vm vm_of_bits(uint32_t bits) { return bits & ((1U << LANES) - 1); }

LANEWISE(vi, vi_select(vm mask, vi yes, vi no), mask >> i & 1 ? LANE(yes, i) : LANE(no, i))
LANEWISE(vf, vf_select(vm mask, vf yes, vf no), mask >> i & 1 ? LANE(yes, i) : LANE(no, i))

// Adds 1 in the mask's lanes.
INLINE vi vi_count_up(vm mask, vi v) { return vi_select(mask, (vi)((vu)v + 1), v); }

// ---- Arithmetic. Where either is NaN, min and max give the second.

LANEWISE(vf, vf_min(vf a, vf b), LANE(a, i) < LANE(b, i) ? LANE(a, i) : LANE(b, i))
LANEWISE(vf, vf_max(vf a, vf b), LANE(a, i) > LANE(b, i) ? LANE(a, i) : LANE(b, i))
LANEWISE(vi, vi_min(vi a, vi b), LANE(a, i) < LANE(b, i) ? LANE(a, i) : LANE(b, i))
LANEWISE(vi, vi_max(vi a, vi b), LANE(a, i) > LANE(b, i) ? LANE(a, i) : LANE(b, i))
LANEWISE(vf, vf_sqrt(vf v), sqrtf(LANE(v, i)))

// The least lane. None may be NaN.
INLINE float vf_least(vf v) {
    float least = LANE(v, 0);
    EACH_LANE(i) least = LANE(v, i) < least ? LANE(v, i) : least;
    return least;
}

// Takes each lane as two signed halves, multiplies those of a by those of b, and adds the products.
// No half may be -32768.
LANEWISE(vi, vi_dot_halves(vi a, vi b),
         (int16_t)LANE(a, i) * (int16_t)LANE(b, i) + (LANE(a, i) >> 16) * (LANE(b, i) >> 16))

// A pair is two bytes in a lane, at bits 0 and 16. This one is the second and fourth byte.
INLINE vi vi_odd_bytes(vi v) { return v >> 8 & 0x00ff00ff; }

// A lane's first byte as a weight for vi_mix_pairs, in a form of the back end's choice.
INLINE vi vi_pair_weight(vi v) { return v & 255; }

// For both bytes of a pair: a + (b - a) * weight / 256, rounded half up.
INLINE vi vi_mix_pairs(vi a, vi b, vi weight) {
    return (vi)((((vu)a << 8) + (vu)(b - a) * (vu)weight + 0x00800080U) >> 8 & 0x00ff00ffU);
}

// ---- Conversions. Rounding is to nearest, ties to even, and the result must fit.

// Adding this pushes a double's fraction out of its digits.
#define ROUND_DOUBLE(value) ((int32_t)((value) + 0x1.8p52 - 0x1.8p52))

LANEWISE(vf, vf_of(vi v), (float)LANE(v, i))
LANEWISE(vi, vi_round(vf v), ROUND_DOUBLE((double)LANE(v, i)))

INLINE double vd_lane(vd v, int lane) {
    const int half = (LANES + 1) / 2;
    return lane < half ? LANE(v.low, lane) : LANE(v.high, lane - half);
}

#define WIDENING(signature)                                                                        \
    INLINE vd signature {                                                                          \
        vd result = {0};                                                                           \
        for (int i = 0; i < (LANES + 1) / 2; i++) {                                                \
            LANE(result.low, i) = LANE(v, i);                                                      \
            LANE(result.high, i) = LANE(v, (LANES >> 1) + i);                                      \
        }                                                                                          \
        return result;                                                                             \
    }

WIDENING(vd_of_floats(vf v))
WIDENING(vd_of_ints(vi v))
LANEWISE(vf, vf_of_doubles(vd v), (float)vd_lane(v, i))

// Rounds after clamping to the range from `low` to `high`; NaN gives `low`.
INLINE vi vi_round_doubles(vd v, double low, double high) {
    vi result = {0};
    EACH_LANE(i) {
        const double raised = vd_lane(v, i) > low ? vd_lane(v, i) : low;
        LANE(result, i) = ROUND_DOUBLE(raised < high ? raised : high);
    }
    return result;
}

// ---- Memory. Gathers read in every lane, so idle lanes need a valid index too.

LANEWISE(vi, vi_load_bytes(const uint8_t *from), from[i])
LANEWISE(vi, vi_gather(const void *base, vi index), word_at(base, LANE(index, i)))

// Every lane must hold 0 to 255.
INLINE void vi_store_bytes(uint8_t *to, vi v) { EACH_LANE(i) to[i] = (uint8_t)LANE(v, i); }

// Gathers from a table of that many entries, all of which may be read.
INLINE vi vi_lookup16(const void *table, vi index) { return vi_gather(table, index); }
INLINE vi vi_lookup64(const void *table, vi index) { return vi_gather(table, index); }

// Looks up each of a lane's first three bytes, by its low six bits. The fourth byte is anything.
INLINE vi vi_lookup_bytes(const uint8_t table[64], vi indices) {
    vi result = {0};
    EACH_LANE(i) {
        for (int k = 0; k < 24; k += 8) LANE(result, i) |= table[LANE(indices, i) >> k & 63] << k;
    }
    return result;
}

// Gathers the words at each of these indices, and those that follow them.
INLINE void vi_load_pairs(const void *base, const int32_t *at, vi pair[2]) {
    pair[0] = vi_gather(base, vi_load(at));
    pair[1] = vi_gather(base, vi_load(at) + 1);
}

// Gathers the first four words of the elements at these indices, which are `stride` bytes apart.
INLINE void vf_load_elements4(const void *base, const int32_t *at, size_t stride, vf columns[4]) {
    float words[4][LANES];
    EACH_LANE(i) {
        const char *row = element_at(base, at[i], stride);
        for (int k = 0; k < 4; k++) memcpy(&words[k][i], row + 4 * k, 4);
    }
    memcpy(columns, words, sizeof words);
}

// The same from a pointer for each lane, starting at word `first`.
INLINE void vf_load4(const float *const *rows, size_t first, vf columns[4]) {
    float words[4][LANES];
    EACH_LANE(i) {
        for (size_t k = 0; k < 4; k++) memcpy(&words[k][i], rows[i] + first + k, 4);
    }
    memcpy(columns, words, sizeof words);
}

// The reverse, to LANES elements in a row.
INLINE void vf_scatter4(void *first, size_t stride, const vf columns[4]) {
    float words[4][LANES];
    memcpy(words, columns, sizeof words);
    EACH_LANE(i) {
        char *row = (char *)first + (size_t)i * stride;
        for (int k = 0; k < 4; k++) memcpy(row + 4 * k, &words[k][i], 4);
    }
}

// Stores the lanes of the mask side by side. It may write a whole vector.
INLINE void vi_store_packed(int32_t *to, vm mask, vi v) {
    EACH_LANE(i) {
        *to = LANE(v, i);
        to += mask >> i & 1;
    }
}

#endif
