// Functions that the C library also has, but rounds differently from one system to the next. These
// are least-squares polynomials, so they give the same bits everywhere. Angles are in turns.
#ifndef GB_SIMD_FUNCTIONS_H
#define GB_SIMD_FUNCTIONS_H

#include "simd/simd.h"

// The constant term comes first.
INLINE vf polynomial(vf x, const float *coefficients, int count) {
    vf sum = vf_all(coefficients[count - 1]);
    UNROLL for (int i = count - 2; i >= 0; i--) sum = sum * x + coefficients[i];
    return sum;
}

// 2 to a whole power, from -126 to 127.
INLINE vf vf_power_of_two(vi exponent) { return vf_of_bits(vi_shift_up(exponent + 127, 23)); }

// Within 1 part in 100,000, and exact at whole numbers. The result is finite and above 0.
INLINE vf vf_exp2(vf x) {
    static const float fit[] = {1, 0.69312723F, 0.24022309F, 0.05587587F, 0.0096673F};
    const vf held = vf_clamp(x, -125, 125);
    const vi whole = vi_round(held);
    return polynomial(held - vf_of(whole), fit, 5) * vf_power_of_two(whole);
}

// Within 0.0002, for up to a million turns.
INLINE vf vf_cos(vf turns) {
    static const float fit[] = {0.99997096F, -19.732773F, 64.713774F, -82.696432F, 46.298498F};
    const vf rest = turns - vf_of(vi_round(turns));
    return polynomial(rest * rest, fit, 5);
}

// From -1/2 to 1/2, within 0.000005. NaN gives some angle.
INLINE vf vf_atan2(vf y, vf x) {
    static const float fit[] = {0.15913635F, -0.05261605F, 0.02887661F, -0.01387041F, 0.00347834F};
    const vf across = vf_abs(x), up = vf_abs(y);
    const vf ratio = vf_saturate(vf_min(across, up) / vf_max(across, up));
    const vf in_octant = ratio * polynomial(ratio * ratio, fit, 5);
    const vf in_quadrant = vf_select(vf_less(across, up), 0.25F - in_octant, in_octant);
    const vf in_half = vf_select(vf_is_negative(x), 0.5F - in_quadrant, in_quadrant);
    return vf_select(vf_is_negative(y), -in_half, in_half);
}

// ---- Between sRGB and linear light, good to a quarter of an 8-bit level

// From 0..255 to 0..1.
INLINE vf to_linear(vf stored) {
    static const float fit[] = {0.00114411F, 0.02645526F / 255, 0.56983616F / 255 / 255,
                                0.5116042F / 255 / 255 / 255, -0.10965509F / 255 / 255 / 255 / 255};
    return vf_select(vf_less(stored, vf_all(0.04045F * 255)), stored * (1 / 12.92F / 255),
                     polynomial(stored, fit, 5));
}

// From 0..1 to 0..255.
INLINE vf to_stored(vf light) {
    static const float fit[] = {-0.03978545F * 255, 1.5145339F * 255,  -1.3964991F * 255,
                                2.0451679F * 255,   -1.6647608F * 255, 0.5421899F * 255};
    return vf_select(vf_less(light, vf_all(0.0031308F)), light * (12.92F * 255),
                     polynomial(vf_sqrt(light), fit, 6));
}

INLINE v3 v3_to_linear(v3 stored) {
    return (v3){to_linear(stored.x), to_linear(stored.y), to_linear(stored.z)};
}

INLINE v3 v3_to_stored(v3 light) {
    return (v3){to_stored(light.x), to_stored(light.y), to_stored(light.z)};
}

#endif
