// Between sRGB and linear light. These are least-squares fits, good to a quarter of an 8-bit level,
// since pow would round differently from one C library to the next.
#ifndef GB_PIPELINE_4_SHADE_SRGB_H
#define GB_PIPELINE_4_SHADE_SRGB_H

#include "simd/simd.h"

INLINE vf polynomial(vf x, const float *coefficients, int count) {
    vf sum = vf_all(coefficients[count - 1]);
    UNROLL for (int i = count - 2; i >= 0; i--) sum = sum * x + coefficients[i];
    return sum;
}

// From 0..255 to 0..1.
INLINE vf to_linear(vf stored) {
    static const float fit[] = {0.00114411F, 0.02645526F, 0.56983616F, 0.5116042F, -0.10965509F};
    const vf x = stored * (1.0F / 255);
    return vf_select(vf_less(x, vf_all(0.04045F)), x * (1 / 12.92F), polynomial(x, fit, 5));
}

// From 0..1 to 0..255.
INLINE vf to_stored(vf light) {
    static const float fit[] = {-0.03978545F, 1.5145339F,  -1.3964991F,
                                2.0451679F,   -1.6647608F, 0.5421899F};
    const vf curved = polynomial(vf_sqrt(light), fit, 6);
    return vf_select(vf_less(light, vf_all(0.0031308F)), light * 12.92F, curved) * 255.0F;
}

INLINE v3 v3_to_linear(v3 stored) {
    return (v3){to_linear(stored.x), to_linear(stored.y), to_linear(stored.z)};
}

#endif
