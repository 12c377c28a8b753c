// Light from one direction, and the GGX lobe that a surface spreads it into (Walter et al.,
// "Microfacet Models for Refraction through Rough Surfaces"). Light is measured by a white surface,
// so the pi that the books divide by is already out of these formulas.
#ifndef GB_PIPELINE_4_SHADE_STUDIO_LAMPS_H
#define GB_PIPELINE_4_SHADE_STUDIO_LAMPS_H

#include "pipeline/4_shade/studio/studio.h"

typedef struct beam {
    v3 toward, halfway; // unit vectors: to the lamp, and between that and the eye
    v3 light;           // on a surface that faces it
} beam;

// The fall-off is that of KHR_lights_punctual.
INLINE beam beam_of(const gb_lamp *lamp, const shade_run *run, const attributes *at, uint32_t i) {
    v3 toward = v3_all(lamp->toward);
    vf share = lamp->is_main && run->has_main_shares ? run->main_share[i] : vf_all(1);
    if (!lamp->is_distant) {
        const v3 offset = v3_sub(v3_all(lamp->position), at->position[i]);
        const vf squared = vf_clamp(v3_dot(offset, offset), 0x1p-40F, 0x1p100F);
        const vf of_range = squared * lamp->inverse_squared_range;
        toward = v3_unit(offset);
        const vf cone =
            vf_saturate(v3_dot(toward, v3_all(lamp->toward)) * lamp->cone[0] + lamp->cone[1]);
        share *= vf_saturate(1.0F - of_range * of_range) * (cone * cone) / squared;
    }
    return (beam){toward, v3_unit(v3_add(toward, at->eye[i])),
                  v3_scale(v3_all(lamp->color), share)};
}

// A perfect mirror would show a point as nothing at all.
INLINE vf width_under(const gb_lamp *lamp, vf width) {
    return vf_clamp(width + lamp->size, 0.002F, 1);
}

// How many facets mirror the beam to the eye, times how many of those are hidden from neither
// (Heitz's height-correlated Smith term).
INLINE vf ggx(const beam *from, v3 normal, v3 eye, vf width) {
    const vf squared = width * width, to_eye = facing(normal, eye);
    const vf to_lamp = facing(normal, from->toward);
    const v3 tilt = v3_cross(normal, from->halfway); // its sine keeps the digits of a sharp peak
    const vf spread = vf_mix(squared, vf_all(1), vf_saturate(v3_dot(tilt, tilt)));
    const vf hidden = to_lamp * vf_sqrt(vf_mix(squared, vf_all(1), to_eye * to_eye)) +
                      to_eye * vf_sqrt(vf_mix(squared, vf_all(1), to_lamp * to_lamp));
    return 0.5F * squared / (spread * spread * hidden);
}

// The same, for a lobe that is wider along the grain.
INLINE vf stretched_ggx(const beam *from, v3 normal, v3 eye, v3 grain, vf width, vf anisotropy) {
    const vf long_width = vf_mix(width, vf_all(1), anisotropy * anisotropy);
    const v3 across = v3_cross(normal, grain);
    const v3 facet = {v3_dot(grain, from->halfway) / long_width,
                      v3_dot(across, from->halfway) / width, v3_dot(normal, from->halfway)};
    const v3 to_eye = {v3_dot(grain, eye) * long_width, v3_dot(across, eye) * width,
                       facing(normal, eye)};
    const v3 to_lamp = {v3_dot(grain, from->toward) * long_width,
                        v3_dot(across, from->toward) * width, facing(normal, from->toward)};
    const vf spread = vf_max(v3_dot(facet, facet), vf_all(0.001F));
    const vf hidden =
        to_lamp.z * vf_sqrt(v3_dot(to_eye, to_eye)) + to_eye.z * vf_sqrt(v3_dot(to_lamp, to_lamp));
    return 0.5F / (long_width * width * spread * spread * hidden);
}

#endif
