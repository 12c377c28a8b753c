// The back end for every x86-64: four lanes. plain.h says what each operation does.
#ifndef GB_SIMD_SSE2_H
#define GB_SIMD_SSE2_H

#define LANES 4
#include "simd/types.h"

#include "simd/four_lanes.h"

#include <emmintrin.h>

INLINE uint32_t vm_bits(vm mask) { return (uint32_t)_mm_movemask_ps((__m128)mask); }

INLINE vf vf_min(vf a, vf b) { return _mm_min_ps(a, b); }
INLINE vf vf_max(vf a, vf b) { return _mm_max_ps(a, b); }
INLINE vf vf_sqrt(vf v) { return _mm_sqrt_ps(v); }

INLINE float vf_least(vf v) {
    v = vf_min(v, _mm_movehl_ps(v, v));
    return vf_min(v, _mm_shuffle_ps(v, v, 1))[0];
}

INLINE vi vi_dot_halves(vi a, vi b) { return (vi)_mm_madd_epi16((__m128i)a, (__m128i)b); }
INLINE vi vi_odd_bytes(vi v) { return (vi)_mm_srli_epi16((__m128i)v, 8); }
INLINE vi vi_pair_weight(vi v) { return (v & 255) | (v & 255) << 16; }

INLINE vi vi_mix_pairs(vi a, vi b, vi weight) {
    typedef uint16_t halves __attribute__((vector_size(16)));
    return (vi)((((halves)a << 8) + ((halves)b - (halves)a) * (halves)weight + 128) >> 8);
}

INLINE vi vi_round(vf v) { return (vi)_mm_cvtps_epi32(v); }
INLINE vd vd_of_floats(vf v) { return (vd){_mm_cvtps_pd(v), _mm_cvtps_pd(_mm_movehl_ps(v, v))}; }

INLINE vd vd_of_ints(vi v) {
    return (vd){_mm_cvtepi32_pd((__m128i)v), _mm_cvtepi32_pd(_mm_srli_si128((__m128i)v, 8))};
}

INLINE vf vf_of_doubles(vd v) { return _mm_movelh_ps(_mm_cvtpd_ps(v.low), _mm_cvtpd_ps(v.high)); }

INLINE __m128i round_half(vh v, double low, double high) {
    return _mm_cvtpd_epi32(_mm_min_pd(_mm_max_pd(v, _mm_set1_pd(low)), _mm_set1_pd(high)));
}

INLINE vi vi_round_doubles(vd v, double low, double high) {
    return (vi)_mm_unpacklo_epi64(round_half(v.low, low, high), round_half(v.high, low, high));
}

INLINE vi vi_load_bytes(const uint8_t *from) {
    const __m128i zero = _mm_setzero_si128();
    return (vi)_mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_loadu_si32(from), zero), zero);
}

INLINE vi vi_lookup_bytes(const uint8_t table[64], vi indices) {
    int32_t words[LANES];
    vi_store(words, indices);
    UNROLL for (int i = 0; i < LANES; i++) {
        words[i] = table[words[i] & 63] | table[words[i] >> 8 & 63] << 8 |
                   table[words[i] >> 16 & 63] << 16;
    }
    return (vi){words[0], words[1], words[2], words[3]};
}

INLINE void vi_store_bytes(uint8_t *to, vi v) {
    const __m128i halves = _mm_packs_epi32((__m128i)v, (__m128i)v);
    _mm_storeu_si32(to, _mm_packus_epi16(halves, halves));
}

#endif
