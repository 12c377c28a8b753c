// Operations along one short row of values, rather than across lanes. They are as wide on every
// vector back end, and the plain C form is their definition.
#ifndef GB_SIMD_ROWS_H
#define GB_SIMD_ROWS_H

#include "simd/simd.h"

#ifdef GB_SIMD_PLAIN_H

// vf_mix for four floats.
INLINE void mix_four_floats(void *to, const void *from, const void *toward, float share) {
    float a[4], b[4];
    memcpy(a, from, sizeof a);
    memcpy(b, toward, sizeof b);
    for (int i = 0; i < 4; i++) a[i] += (b[i] - a[i]) * share;
    memcpy(to, a, sizeof a);
}

INLINE void add_four_ints(int32_t sums[4], const int32_t terms[4]) {
    for (int i = 0; i < 4; i++) sums[i] += terms[i];
}

// a + (b - a) * weight / 256, rounded half up, for a weight from 0 to 256.
INLINE void mix_eight_bytes(void *to, const void *from, const void *toward, int32_t weight) {
    const uint8_t *const a = from, *const b = toward;
    for (int i = 0; i < 8; i++)
        ((uint8_t *)to)[i] = (uint8_t)((a[i] * 256 + (b[i] - a[i]) * weight + 128) >> 8);
}

#else

INLINE void mix_four_floats(void *to, const void *from, const void *toward, float share) {
    float a __attribute__((vector_size(16))), b __attribute__((vector_size(16)));
    memcpy(&a, from, sizeof a);
    memcpy(&b, toward, sizeof b);
    a += (b - a) * share;
    memcpy(to, &a, sizeof a);
}

INLINE void add_four_ints(int32_t sums[4], const int32_t terms[4]) {
    int32_t a __attribute__((vector_size(16))), b __attribute__((vector_size(16)));
    memcpy(&a, sums, sizeof a);
    memcpy(&b, terms, sizeof b);
    a += b;
    memcpy(sums, &a, sizeof a);
}

typedef uint16_t row_halves __attribute__((vector_size(16)));

#ifdef GB_SIMD_NEON
INLINE row_halves load_row_bytes(const void *from) { return vmovl_u8(vld1_u8(from)); }
INLINE void store_row_bytes(void *to, row_halves v) { vst1_u8(to, vmovn_u16(v)); }
#else
INLINE row_halves load_row_bytes(const void *from) {
    return (row_halves)_mm_unpacklo_epi8(_mm_loadu_si64(from), _mm_setzero_si128());
}

INLINE void store_row_bytes(void *to, row_halves v) {
    _mm_storeu_si64(to, _mm_packus_epi16((__m128i)v, (__m128i)v));
}
#endif

INLINE void mix_eight_bytes(void *to, const void *from, const void *toward, int32_t weight) {
    const row_halves a = load_row_bytes(from), b = load_row_bytes(toward);
    store_row_bytes(to, ((a << 8) + (b - a) * (uint16_t)weight + 128) >> 8);
}

#endif
#endif
