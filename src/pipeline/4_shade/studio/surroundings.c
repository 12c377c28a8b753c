// The light that arrives from all around: from an environment's blurred pictures, or from the
// built-in studio.
#include "pipeline/4_shade/studio/softboxes.h"
#include "scene/environment.h"

// ---- An environment

typedef struct bearings {
    vf u, v; // from 0 to 1
} bearings;

// The direction may have any length.
INLINE bearings bearings_of(const gb_studio *studio, v3 direction) {
    const vf x = row_along(studio->axes[0], direction), y = row_along(studio->axes[1], direction),
             z = row_along(studio->axes[2], direction);
    return (bearings){vf_saturate(0.5F + vf_atan2(z, x)),
                      vf_saturate(2.0F * vf_atan2(vf_sqrt(x * x + z * z), y))};
}

INLINE v3 mix_row(const gb_environment *environment, vi first, vf share) {
    const size_t stride = 3 * sizeof(float);
    return v3_mix(gather_vector(environment->texels, first, stride),
                  gather_vector(environment->texels + 3, first, stride), share);
}

// With the border, texel n has its centre at n - 1/2.
INLINE v3 sample_level(const gb_environment *environment, bearings at, vi level) {
    const vf x = at.u * vf_lookup16(environment->width, level);
    const vf y = at.v * vf_lookup16(environment->height, level);
    const vi column = vi_round(x), row = vi_round(y);
    const vi pitch = vi_lookup16(environment->pitch, level);
    const vi first = vi_lookup16(environment->start, level) + row * pitch + column;
    const vf across = x - vf_of(column) + 0.5F, down = y - vf_of(row) + 0.5F;
    return v3_mix(mix_row(environment, first, across), mix_row(environment, first + pitch, across),
                  down);
}

static v3 sample_environment(const gb_studio *studio, bearings at, vf width) {
    const vf of_finest = vf_saturate(width) * (float)(1 << (GB_BLURRIEST - 1));
    const vf level = vf_min(of_finest, vf_all(1)) + vf_log2(vf_max(of_finest, vf_all(1)));
    const vi fine_level = vi_round(level * 256.0F);
    const v3 sharper = sample_level(studio->environment, at, fine_level >> 8);
    if (!vm_any(vi_has(fine_level, 255))) return sharper;
    return v3_mix(sharper, sample_level(studio->environment, at, (fine_level + 255) >> 8),
                  vf_of(fine_level & 255) * (1.0F / 256));
}

// Without the sun, a lobe has no more than a matte surface would get, or a few times that if it is
// narrow. So a highlight goes, and the rest of the reflection stays.
static v3 in_shadow(const gb_studio *studio, bearings at, vf width, vf main_share, v3 light) {
    if (!studio->main_is_in_environment || !vm_any(vf_less(main_share, vf_all(1)))) return light;
    const v3 most = v3_scale(sample_level(studio->environment, at, vi_all(GB_SUNLESS)),
                             4.0F - 3.0F * vf_saturate(width));
    return v3_mix(light, v3_min(light, most), 1.0F - main_share);
}

// ---- The built-in studio

static void light_matte_in_studio(const gb_studio *studio, const v3 *normals, const vf *main_share,
                                  uint32_t count, v3 *restrict light) {
    const matte_rows rows = matte_rows_of(studio);
    for (uint32_t i = 0; i < count; i++)
        light[i] = grey(matte_in_studio(&rows, normals[i], main_share, i));
}

static void light_mirrors_in_studio(const gb_studio *given, const v3 *directions,
                                    const numbers *width, const vf *main_share, uint32_t count,
                                    v3 *light) {
    const gb_studio studio = *given; // which no store can then change
    const studio_blur first = blur_studio(&studio, width->of[0]);
    for (uint32_t i = 0; i < count; i++) {
        const studio_blur blur = width->mask ? blur_studio(&studio, width->of[i]) : first;
        const bool is_crisp = vm_any(vf_is_positive(blur.crispness));
        light[i] = grey(mirror_studio(&studio, &blur, is_crisp, directions[i], main_share, i));
    }
}

// ---- Either

void gb_find_matte_light(const gb_studio *studio, const v3 *normals, const vf *main_share,
                         uint32_t count, v3 *light) {
    if (!studio->environment) light_matte_in_studio(studio, normals, main_share, count, light);
    for (uint32_t i = 0; studio->environment && i < count; i++) {
        const bearings at = bearings_of(studio, normals[i]);
        light[i] = sample_level(studio->environment, at, vi_all(GB_BLURRIEST));
        if (main_share) light[i] = in_shadow(studio, at, vf_all(1), main_share[i], light[i]);
    }
}

void gb_find_mirrored_light(const gb_studio *studio, const v3 *directions, const numbers *width,
                            const vf *main_share, uint32_t count, v3 *light) {
    if (!studio->environment)
        light_mirrors_in_studio(studio, directions, width, main_share, count, light);
    for (uint32_t i = 0; studio->environment && i < count; i++) {
        const bearings at = bearings_of(studio, directions[i]);
        light[i] = sample_environment(studio, at, AT(*width, i));
        if (main_share) light[i] = in_shadow(studio, at, AT(*width, i), main_share[i], light[i]);
    }
}
