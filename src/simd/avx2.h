// The back end for AVX2: eight lanes. plain.h says what each operation does.
// Gathers are plain loads, which beat the gather instructions on AMD and on patched Intel cores.
#ifndef GB_SIMD_AVX2_H
#define GB_SIMD_AVX2_H

#define LANES 8
#include "simd/types.h"

#include "simd/lane_masks.h"

#include <immintrin.h>

INLINE uint32_t vm_bits(vm mask) { return (uint32_t)_mm256_movemask_ps((__m256)mask); }
INLINE vf vf_select(vm mask, vf yes, vf no) { return _mm256_blendv_ps(no, yes, (__m256)mask); }
INLINE vi vi_select(vm mask, vi yes, vi no) { return (vi)vf_select(mask, (vf)yes, (vf)no); }

INLINE vf vf_min(vf a, vf b) { return _mm256_min_ps(a, b); }
INLINE vf vf_max(vf a, vf b) { return _mm256_max_ps(a, b); }
INLINE vi vi_min(vi a, vi b) { return (vi)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE vi vi_max(vi a, vi b) { return (vi)_mm256_max_epi32((__m256i)a, (__m256i)b); }
INLINE vf vf_sqrt(vf v) { return _mm256_sqrt_ps(v); }

INLINE __m128 low_half(vf v) { return _mm256_castps256_ps128(v); }
INLINE __m128 high_half(vf v) { return _mm256_extractf128_ps(v, 1); }

INLINE float vf_least(vf v) {
    __m128 least = _mm_min_ps(low_half(v), high_half(v));
    least = _mm_min_ps(least, _mm_movehl_ps(least, least));
    return _mm_min_ps(least, _mm_movehdup_ps(least))[0];
}

INLINE vi vi_dot_halves(vi a, vi b) { return (vi)_mm256_madd_epi16((__m256i)a, (__m256i)b); }
INLINE vi vi_odd_bytes(vi v) { return (vi)_mm256_srli_epi16((__m256i)v, 8); }

// In both halves of the lane, as a fraction of 15 bits.
INLINE vi vi_pair_weight(vi v) {
    const __m128i to_odd_bytes = _mm_setr_epi32(0x00800080, 0x04800480, 0x08800880, 0x0c800c80);
    return (vi)_mm256_srli_epi16(
        _mm256_shuffle_epi8((__m256i)v, _mm256_broadcastsi128_si256(to_odd_bytes)), 1);
}

INLINE vi vi_mix_pairs(vi a, vi b, vi weight) {
    const __m256i difference = _mm256_sub_epi16((__m256i)b, (__m256i)a);
    return (vi)_mm256_add_epi16((__m256i)a, _mm256_mulhrs_epi16(difference, (__m256i)weight));
}

INLINE vi vi_round(vf v) { return (vi)_mm256_cvtps_epi32(v); }

INLINE vd vd_of_floats(vf v) {
    return (vd){_mm256_cvtps_pd(low_half(v)), _mm256_cvtps_pd(high_half(v))};
}

INLINE vd vd_of_ints(vi v) {
    return (vd){_mm256_cvtepi32_pd((__m128i)low_half((vf)v)),
                _mm256_cvtepi32_pd((__m128i)high_half((vf)v))};
}

INLINE vf vf_of_doubles(vd v) {
    return _mm256_set_m128(_mm256_cvtpd_ps(v.high), _mm256_cvtpd_ps(v.low));
}

INLINE __m128i round_half(vh v, double low, double high) {
    const vh raised = _mm256_max_pd(v, _mm256_set1_pd(low));
    return _mm256_cvtpd_epi32(_mm256_min_pd(raised, _mm256_set1_pd(high)));
}

INLINE vi vi_round_doubles(vd v, double low, double high) {
    return (vi)_mm256_set_m128i(round_half(v.high, low, high), round_half(v.low, low, high));
}

INLINE vi vi_load_bytes(const uint8_t *from) {
    return (vi)_mm256_cvtepu8_epi32(_mm_loadu_si64(from));
}

INLINE void vi_store_bytes(uint8_t *to, vi v) {
    const __m128i halves = _mm_packs_epi32((__m128i)low_half((vf)v), (__m128i)high_half((vf)v));
    _mm_storeu_si64(to, _mm_packus_epi16(halves, halves));
}

INLINE vi vi_gather(const void *base, vi index) {
    alignas(vi) int32_t at[LANES];
    vi_store(at, index);
    PIN_IN_MEMORY(at);
    return (vi){word_at(base, at[0]), word_at(base, at[1]), word_at(base, at[2]),
                word_at(base, at[3]), word_at(base, at[4]), word_at(base, at[5]),
                word_at(base, at[6]), word_at(base, at[7])};
}

INLINE vi vi_lookup16(const void *table, vi index) {
    const vf low = _mm256_permutevar8x32_ps(vf_load(table), (__m256i)index);
    const vf high = _mm256_permutevar8x32_ps(vf_load(element_at(table, LANES, 4)), (__m256i)index);
    return (vi)vf_select(index << 28, high, low);
}

INLINE vi vi_lookup64(const void *table, vi index) { return vi_gather(table, index); }

INLINE vi vi_lookup_bytes(const uint8_t table[64], vi indices) {
    const __m256i low_bits = (__m256i)(indices & 0x0f0f0f0f);
    __m256i quarters[4];
    UNROLL for (size_t i = 0; i < 4; i++) {
        quarters[i] = _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(table + 16 * i))), low_bits);
    }
    const __m256i odd = (__m256i)((vu)indices << 3), upper = (__m256i)((vu)indices << 2);
    return (vi)_mm256_blendv_epi8(_mm256_blendv_epi8(quarters[0], quarters[1], odd),
                                  _mm256_blendv_epi8(quarters[2], quarters[3], odd), upper);
}

INLINE __m128 load_two_pairs(const void *base, const int32_t *at) {
    return _mm_loadh_pi((__m128)_mm_loadu_si64(element_at(base, at[0], 4)),
                        element_at(base, at[1], 4));
}

INLINE void vi_load_pairs(const void *base, const int32_t *at, vi pair[2]) {
    const vf a = _mm256_set_m128(load_two_pairs(base, at + 4), load_two_pairs(base, at));
    const vf b = _mm256_set_m128(load_two_pairs(base, at + 6), load_two_pairs(base, at + 2));
    pair[0] = (vi)_mm256_shuffle_ps(a, b, 0x88);
    pair[1] = (vi)_mm256_shuffle_ps(a, b, 0xdd);
}

// Transposes each half on its own.
INLINE void transpose4(const vf in[4], vf out[4]) {
    const vf a = _mm256_unpacklo_ps(in[0], in[1]), b = _mm256_unpacklo_ps(in[2], in[3]);
    const vf c = _mm256_unpackhi_ps(in[0], in[1]), d = _mm256_unpackhi_ps(in[2], in[3]);
    out[0] = _mm256_shuffle_ps(a, b, 0x44);
    out[1] = _mm256_shuffle_ps(a, b, 0xee);
    out[2] = _mm256_shuffle_ps(c, d, 0x44);
    out[3] = _mm256_shuffle_ps(c, d, 0xee);
}

INLINE void vf_load_elements4(const void *base, const int32_t *at, size_t stride, vf columns[4]) {
    vf rows[4];
    UNROLL for (int i = 0; i < 4; i++) {
        rows[i] = _mm256_set_m128(_mm_loadu_ps(element_at(base, at[i + 4], stride)),
                                  _mm_loadu_ps(element_at(base, at[i], stride)));
    }
    transpose4(rows, columns);
}

INLINE void vf_load4(const float *const *rows, size_t first, vf columns[4]) {
    vf loaded[4];
    UNROLL for (int i = 0; i < 4; i++) loaded[i] =
        _mm256_loadu2_m128(rows[i + 4] + first, rows[i] + first);
    transpose4(loaded, columns);
}

INLINE void vf_scatter4(void *first, size_t stride, const vf columns[4]) {
    vf rows[4];
    transpose4(columns, rows);
    UNROLL for (size_t i = 0; i < 4; i++) {
        _mm_storeu_ps((void *)((char *)first + i * stride), low_half(rows[i]));
        _mm_storeu_ps((void *)((char *)first + (i + 4) * stride), high_half(rows[i]));
    }
}

// For each mask, the numbers of its true lanes, a byte each.
extern const uint64_t gb_true_lanes[256] __attribute__((visibility("hidden")));

INLINE void vi_store_packed(int32_t *to, vm mask, vi v) {
    const __m256i order = _mm256_cvtepu8_epi32(_mm_loadu_si64(&gb_true_lanes[vm_bits(mask)]));
    vi_store(to, (vi)_mm256_permutevar8x32_epi32((__m256i)v, order));
}

#endif
