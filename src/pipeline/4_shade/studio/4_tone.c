// The last step: light has no upper limit, and a picture has. A tone map bends the one into the
// other. Whatever is NaN or negative here becomes black, and goes no further than its own pixel.
#include "pipeline/4_shade/studio/studio.h"

static const float most_light = 1e6F;

INLINE v3 hold(v3 light, float high) {
    return (v3){vf_clamp(light.x, 0, high), vf_clamp(light.y, 0, high), vf_clamp(light.z, 0, high)};
}

INLINE vf darkest(v3 color) { return vf_min(vf_min(color.x, color.y), color.z); }

// ---- Khronos PBR Neutral: colours stay as they are up to a knee, less what paint mirrors

static const float toe = 0.08F, knee = 0.76F;

INLINE v3 take_off_gloss(v3 light) {
    const vf low = vf_min(darkest(light), vf_all(toe));
    return v3_sub(light, grey(low - low * low * (0.5F / toe)));
}

// Above the knee, the brightest channel nears 1, and the colour pales.
INLINE v3 bend_highlights(v3 light) {
    const float room = 1 - knee, paling = 0.15F;
    const vm above = vf_less(vf_all(knee), brightest(light));
    if (!vm_any(above)) return light;
    const v3 held = hold(light, most_light);
    const vf peak = brightest(held);
    const vf bent = 1.0F - room * room / (peak + (room - knee));
    const vf kept = 1.0F / (paling * (peak - bent) + 1.0F);
    return v3_select(above, v3_add(v3_scale(held, kept * bent / peak), grey(bent - bent * kept)),
                     light);
}

// ---- Stephen Hill's fit of the ACES film look

INLINE v3 times(const float rows[3][3], v3 color) {
    return (v3){row_along(rows[0], color), row_along(rows[1], color), row_along(rows[2], color)};
}

INLINE vf film_curve(vf x) {
    return (x * (x + 0.0245786F) - 0.000090537F) / (x * (0.983729F * x + 0.4329510F) + 0.238081F);
}

INLINE vf with_gamma(vf x) { return vf_exp2(vf_log2(vf_clamp(x, FLT_MIN, 1)) / 2.2F) * 255.0F; }

INLINE v3 aces(v3 light) {
    static const float to_film[3][3] = {{0.59719F, 0.35458F, 0.04823F},
                                        {0.07600F, 0.90834F, 0.01566F},
                                        {0.02840F, 0.13383F, 0.83777F}};
    static const float to_screen[3][3] = {{1.60475F, -0.53108F, -0.07367F},
                                          {-0.10208F, 1.10813F, -0.00605F},
                                          {-0.00327F, -0.07276F, 1.07602F}};
    const v3 film = times(to_film, v3_scale(hold(light, most_light), vf_all(1 / 0.6F)));
    const v3 shown =
        times(to_screen, (v3){film_curve(film.x), film_curve(film.y), film_curve(film.z)});
    return (v3){with_gamma(shown.x), with_gamma(shown.y), with_gamma(shown.z)};
}

// ---- Both ways

// A backdrop is exposed too, so that its bytes go where the picture needs them.
void gb_tone(const gb_studio *studio, v3 *light, uint32_t count) {
    const vf exposure = vf_all(studio->exposure);
    for (uint32_t i = 0; studio->exposure != 1 && i < count; i++)
        light[i] = v3_scale(light[i], exposure);
    if (studio->draws_backdrop) {
        for (uint32_t i = 0; i < count; i++) {
            const v3 held = hold(light[i], most_light);
            light[i] = (v3){pack_light(held.x), pack_light(held.y), pack_light(held.z)};
        }
    } else if (studio->tone_map == GB_TONE_MAP_ACES) {
        for (uint32_t i = 0; i < count; i++) light[i] = aces(light[i]);
    } else if (studio->tone_map == GB_TONE_MAP_NONE) {
        for (uint32_t i = 0; i < count; i++) light[i] = v3_to_stored(hold(light[i], 1));
    } else {
        for (uint32_t i = 0; i < count; i++) light[i] = bend_highlights(take_off_gloss(light[i]));
        for (uint32_t i = 0; i < count; i++) light[i] = v3_to_stored(light[i]);
    }
}

void gb_tone_greys(const gb_studio *studio, v3 *light, uint32_t count) {
    if (studio->draws_backdrop || studio->tone_map != GB_TONE_MAP_NEUTRAL) {
        gb_tone(studio, light, count);
        return;
    }
    const float exposure = studio->exposure;
    for (uint32_t i = 0; i < count; i++)
        light[i] = grey(to_stored(bend_highlights(take_off_gloss(grey(light[i].x * exposure))).x));
}

// It is exact for greys, but for the very brightest.
v3 gb_untone(const gb_studio *studio, v3 stored) {
    v3 light = v3_to_linear(stored);
    if (studio->tone_map == GB_TONE_MAP_NEUTRAL) {
        const float room = 1 - knee;
        const vf bent = vf_clamp(brightest(light), knee, 0.98F);
        light = v3_scale(light, (room * room / (1.0F - bent) - (room - knee)) / bent);
        const vf low = vf_min(darkest(light), vf_all(toe / 2));
        light = v3_add(light, grey(vf_sqrt(low * (2 * toe)) - low));
    }
    return v3_scale(light, vf_all(1 / studio->exposure));
}
