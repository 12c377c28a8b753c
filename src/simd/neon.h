// The back end for 64-bit ARM: four lanes. plain.h says what each operation does.
#ifndef GB_SIMD_NEON_H
#define GB_SIMD_NEON_H

#define LANES 4
#include "simd/types.h"

#include "simd/four_lanes.h"

#include <arm_neon.h>

INLINE uint32_t vm_bits(vm mask) { return (uint32_t)vaddvq_s32(mask & (vi){1, 2, 4, 8}); }

// NEON's own min and max treat NaN and the sign of zero otherwise.
INLINE vf vf_min(vf a, vf b) { return vf_select(a < b, a, b); }
INLINE vf vf_max(vf a, vf b) { return vf_select(a > b, a, b); }
INLINE vf vf_sqrt(vf v) { return vsqrtq_f32(v); }
INLINE float vf_least(vf v) { return vminvq_f32(v); }

INLINE vi vi_dot_halves(vi a, vi b) {
    const int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    return vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
}

INLINE vi vi_odd_bytes(vi v) { return (vi)vshrq_n_u16((uint16x8_t)v, 8); }
INLINE vi vi_pair_weight(vi v) { return (v & 255) * (0x10001 << 7); }

INLINE vi vi_mix_pairs(vi a, vi b, vi weight) {
    const int16x8_t difference = (int16x8_t)b - (int16x8_t)a;
    return (vi)((int16x8_t)a + vqrdmulhq_s16(difference, (int16x8_t)weight));
}

INLINE vi vi_round(vf v) { return vcvtnq_s32_f32(v); }
INLINE vd vd_of_floats(vf v) { return (vd){vcvt_f64_f32(vget_low_f32(v)), vcvt_high_f64_f32(v)}; }

INLINE vd vd_of_ints(vi v) {
    return (vd){vcvtq_f64_s64(vmovl_s32(vget_low_s32(v))), vcvtq_f64_s64(vmovl_high_s32(v))};
}

INLINE vf vf_of_doubles(vd v) { return vcvt_high_f32_f64(vcvt_f32_f64(v.low), v.high); }

INLINE int32x2_t round_half(vh v, double low, double high) {
    const vh raised = vbslq_f64(vcgtq_f64(v, vdupq_n_f64(low)), v, vdupq_n_f64(low));
    return vmovn_s64(vcvtnq_s64_f64(vminq_f64(raised, vdupq_n_f64(high))));
}

INLINE vi vi_round_doubles(vd v, double low, double high) {
    return vcombine_s32(round_half(v.low, low, high), round_half(v.high, low, high));
}

INLINE vi vi_load_bytes(const uint8_t *from) { return (vi){from[0], from[1], from[2], from[3]}; }

INLINE vi vi_lookup_bytes(const uint8_t table[64], vi indices) {
    const uint8x16x4_t quarters = {
        {vld1q_u8(table), vld1q_u8(table + 16), vld1q_u8(table + 32), vld1q_u8(table + 48)}};
    return (vi)vqtbl4q_u8(quarters, (uint8x16_t)(indices & 0x3f3f3f3f));
}

INLINE void vi_store_bytes(uint8_t *to, vi v) {
    UNROLL for (int i = 0; i < LANES; i++) to[i] = (uint8_t)v[i];
}

#endif
