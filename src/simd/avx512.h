// The back end for AVX-512 (F, BW, DQ and VL): sixteen lanes. plain.h says what each operation
// does.
#ifndef GB_SIMD_AVX512_H
#define GB_SIMD_AVX512_H

#define LANES 16
#include "simd/types.h"

#include <immintrin.h>

typedef __mmask16 vm;

INLINE vm vf_less(vf a, vf b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
INLINE vm vf_less_equal(vf a, vf b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
INLINE vm vf_equal(vf a, vf b) { return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ); }
INLINE vm vi_less(vi a, vi b) { return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b); }
INLINE vm vi_equal(vi a, vi b) { return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b); }

INLINE uint32_t vm_bits(vm mask) { return mask; }
INLINE vm vm_of_bits(uint32_t bits) { return (vm)bits; }
INLINE vf vf_select(vm mask, vf yes, vf no) { return _mm512_mask_blend_ps(mask, no, yes); }

INLINE vi vi_select(vm mask, vi yes, vi no) {
    return (vi)_mm512_mask_blend_epi32(mask, (__m512i)no, (__m512i)yes);
}

INLINE vi vi_count_up(vm mask, vi v) { return vi_select(mask, (vi)((vu)v + 1), v); }

INLINE vf vf_min(vf a, vf b) { return _mm512_min_ps(a, b); }
INLINE vf vf_max(vf a, vf b) { return _mm512_max_ps(a, b); }
INLINE vi vi_min(vi a, vi b) { return (vi)_mm512_min_epi32((__m512i)a, (__m512i)b); }
INLINE vi vi_max(vi a, vi b) { return (vi)_mm512_max_epi32((__m512i)a, (__m512i)b); }
INLINE vf vf_sqrt(vf v) { return _mm512_sqrt_ps(v); }
INLINE float vf_least(vf v) { return _mm512_reduce_min_ps(v); }

INLINE vi vi_dot_halves(vi a, vi b) { return (vi)_mm512_madd_epi16((__m512i)a, (__m512i)b); }
INLINE vi vi_odd_bytes(vi v) { return (vi)_mm512_srli_epi16((__m512i)v, 8); }

// In both halves of the lane, as a fraction of 15 bits.
INLINE vi vi_pair_weight(vi v) {
    const __m128i to_odd_bytes = _mm_setr_epi32(0x00800080, 0x04800480, 0x08800880, 0x0c800c80);
    return (vi)_mm512_srli_epi16(
        _mm512_shuffle_epi8((__m512i)v, _mm512_broadcast_i32x4(to_odd_bytes)), 1);
}

INLINE vi vi_mix_pairs(vi a, vi b, vi weight) {
    const __m512i difference = _mm512_sub_epi16((__m512i)b, (__m512i)a);
    return (vi)_mm512_add_epi16((__m512i)a, _mm512_mulhrs_epi16(difference, (__m512i)weight));
}

INLINE __m256 low_half(vf v) { return _mm512_castps512_ps256(v); }
INLINE __m256 high_half(vf v) { return _mm512_extractf32x8_ps(v, 1); }

INLINE vf join_halves(__m256 low, __m256 high) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(low), high, 1);
}

INLINE vf vf_of(vi v) { return _mm512_cvtepi32_ps((__m512i)v); }
INLINE vi vi_round(vf v) { return (vi)_mm512_cvtps_epi32(v); }

INLINE vd vd_of_floats(vf v) {
    return (vd){_mm512_cvtps_pd(low_half(v)), _mm512_cvtps_pd(high_half(v))};
}

INLINE vd vd_of_ints(vi v) {
    return (vd){_mm512_cvtepi32_pd((__m256i)low_half((vf)v)),
                _mm512_cvtepi32_pd((__m256i)high_half((vf)v))};
}

INLINE vf vf_of_doubles(vd v) {
    return join_halves(_mm512_cvtpd_ps(v.low), _mm512_cvtpd_ps(v.high));
}

INLINE __m256 round_half(vh v, double low, double high) {
    const vh raised = _mm512_max_pd(v, _mm512_set1_pd(low));
    return (__m256)_mm512_cvtpd_epi32(_mm512_min_pd(raised, _mm512_set1_pd(high)));
}

INLINE vi vi_round_doubles(vd v, double low, double high) {
    return (vi)join_halves(round_half(v.low, low, high), round_half(v.high, low, high));
}

INLINE vi vi_load_bytes(const uint8_t *from) {
    return (vi)_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)from));
}

INLINE void vi_store_bytes(uint8_t *to, vi v) {
    _mm_storeu_si128((void *)to, _mm512_cvtepi32_epi8((__m512i)v));
}

// Without optimization gcc's gathers are macros that convert their own mask.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion"
INLINE vi vi_gather(const void *base, vi index) {
    return (vi)_mm512_i32gather_epi32((__m512i)index, base, 4);
}
#pragma GCC diagnostic pop

// Plain loads take half the time of the gather instruction.
INLINE __m512i load_eight_pairs(const void *base, const int32_t *at) {
    __m512i pairs = _mm512_broadcastq_epi64(_mm_loadu_si64(element_at(base, at[0], 4)));
    UNROLL for (int i = 1; i < 8; i++) {
        long long pair = 0;
        memcpy(&pair, element_at(base, at[i], 4), sizeof pair);
        pairs = _mm512_mask_set1_epi64(pairs, (__mmask8)(1 << i), pair);
    }
    return pairs;
}

INLINE void vi_load_pairs(const void *base, const int32_t *at, vi pair[2]) {
    const __m512i low = load_eight_pairs(base, at), high = load_eight_pairs(base, at + 8);
    const vi even = vi_lane_numbers() * 2;
    pair[0] = (vi)_mm512_permutex2var_epi32(low, (__m512i)even, high);
    pair[1] = (vi)_mm512_permutex2var_epi32(low, (__m512i)(even + 1), high);
}

INLINE vi vi_lookup16(const void *table, vi index) {
    return (vi)_mm512_permutexvar_epi32((__m512i)index, _mm512_loadu_si512(table));
}

INLINE vi lookup32(const float *table, vi index) {
    return (vi)_mm512_permutex2var_ps(vf_load(table), (__m512i)index, vf_load(table + 16));
}

INLINE vi vi_lookup64(const void *table, vi index) {
    const float *words = table;
    return vi_select(vi_less(index, vi_all(32)), lookup32(words, index),
                     lookup32(words + 32, index));
}

INLINE vi vi_lookup_bytes(const uint8_t table[64], vi indices) {
    const __m512i low_bits = (__m512i)(indices & 0x0f0f0f0f);
    __m512i quarters[4];
    UNROLL for (size_t i = 0; i < 4; i++) {
        quarters[i] = _mm512_shuffle_epi8(
            _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)(table + 16 * i))), low_bits);
    }
    const __mmask64 odd = _mm512_test_epi8_mask((__m512i)indices, _mm512_set1_epi8(16));
    const __mmask64 upper = _mm512_test_epi8_mask((__m512i)indices, _mm512_set1_epi8(32));
    return (vi)_mm512_mask_blend_epi8(upper, _mm512_mask_blend_epi8(odd, quarters[0], quarters[1]),
                                      _mm512_mask_blend_epi8(odd, quarters[2], quarters[3]));
}

// Transposes each quarter on its own.
INLINE void transpose4(const vf in[4], vf out[4]) {
    const vf a = _mm512_unpacklo_ps(in[0], in[1]), b = _mm512_unpacklo_ps(in[2], in[3]);
    const vf c = _mm512_unpackhi_ps(in[0], in[1]), d = _mm512_unpackhi_ps(in[2], in[3]);
    out[0] = _mm512_shuffle_ps(a, b, 0x44);
    out[1] = _mm512_shuffle_ps(a, b, 0xee);
    out[2] = _mm512_shuffle_ps(c, d, 0x44);
    out[3] = _mm512_shuffle_ps(c, d, 0xee);
}

INLINE void vf_load_elements4(const void *base, const int32_t *at, size_t stride, vf columns[4]) {
    vf rows[4];
    UNROLL for (int i = 0; i < 4; i++) {
        vf row = _mm512_castps128_ps512(_mm_loadu_ps(element_at(base, at[i], stride)));
        row = _mm512_insertf32x4(row, _mm_loadu_ps(element_at(base, at[i + 4], stride)), 1);
        row = _mm512_insertf32x4(row, _mm_loadu_ps(element_at(base, at[i + 8], stride)), 2);
        rows[i] = _mm512_insertf32x4(row, _mm_loadu_ps(element_at(base, at[i + 12], stride)), 3);
    }
    transpose4(rows, columns);
}

INLINE void vf_load4(const float *const *rows, size_t first, vf columns[4]) {
    vf loaded[4];
    UNROLL for (int i = 0; i < 4; i++) {
        loaded[i] = join_halves(_mm256_loadu2_m128(rows[i + 4] + first, rows[i] + first),
                                _mm256_loadu2_m128(rows[i + 12] + first, rows[i + 8] + first));
    }
    transpose4(loaded, columns);
}

INLINE void vf_scatter4(void *first, size_t stride, const vf columns[4]) {
    vf rows[4];
    transpose4(columns, rows);
    UNROLL for (size_t i = 0; i < 4; i++) {
        char *row = (char *)first + i * stride;
        _mm_storeu_ps((void *)row, _mm512_castps512_ps128(rows[i]));
        _mm_storeu_ps((void *)(row + 4 * stride), _mm512_extractf32x4_ps(rows[i], 1));
        _mm_storeu_ps((void *)(row + 8 * stride), _mm512_extractf32x4_ps(rows[i], 2));
        _mm_storeu_ps((void *)(row + 12 * stride), _mm512_extractf32x4_ps(rows[i], 3));
    }
}

// Packing in a register and then storing avoids the packing store, which is very slow on Zen 4.
INLINE void vi_store_packed(int32_t *to, vm mask, vi v) {
    vi_store(to, (vi)_mm512_maskz_compress_epi32(mask, (__m512i)v));
}

#endif
