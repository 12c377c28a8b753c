// The light that arrives from all around: from an environment's blurred pictures, or from the
// built-in studio.
//
// That is three softboxes under a dome, all white. It is a formula and no picture, so it costs
// nothing to prepare. A surface that faces the camera gets about 1 in all, and shows its own
// colour.
#include "pipeline/4_shade/studio/studio.h"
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

// The dome is dim for matte surfaces, to bring out their form. This is its light from the side, and
// how much more comes from above.
static const float matte_dome[2] = {0.16F, 0.07F};

// Mirrors see it brighter, as if between white cards, or metal would be mostly black. Its contrast
// is greatest at the horizon, and it brightens toward the key light, so no two flat faces are
// alike.
static const struct {
    float level, horizon, height, toward_key;
} mirrored_dome = {0.54F, 0.32F, -0.20F, 0.22F};

INLINE vf box_share(int box, const vf *main_share, uint32_t i, vf light) {
    return box == GB_KEY_LIGHT && main_share ? light * main_share[i] : light;
}

static void light_matte_in_studio(const gb_studio *studio, const v3 *normals, const vf *main_share,
                                  uint32_t count, v3 *restrict light) {
    // A row for the dome and for each box, whose value at a normal is the light.
    float dome[4] = {[3] = matte_dome[0]}, boxes[GB_SOFTBOXES][4];
    for (int c = 0; c < 3; c++) dome[c] = studio->axes[1][c] * matte_dome[1];
    for (int k = 0; k < GB_SOFTBOXES; k++) {
        const gb_softbox *box = &studio->boxes[k];
        for (int c = 0; c < 4; c++)
            boxes[k][c] = (c < 3 ? box->toward[c] : box->wrap) * (box->strength / (1 + box->wrap));
    }
    for (uint32_t i = 0; i < count; i++) {
        vf sum = row_at(dome, normals[i]);
        UNROLL for (int k = 0; k < GB_SOFTBOXES; k++) {
            sum += box_share(k, main_share, i, vf_max(row_at(boxes[k], normals[i]), vf_all(0)));
        }
        light[i] = grey(sum);
    }
}

// What depends on the lobe's width alone.
typedef struct studio_blur {
    vf peak[GB_SOFTBOXES], slope[GB_SOFTBOXES]; // of each box's lobe
    vf steepness;                               // of the horizon
    vf crispness;                               // how far the boxes show as rectangles
} studio_blur;

// A blurred box is a GGX lobe that is wider by the box's size. The polynomial keeps its total
// light.
INLINE studio_blur blur_studio(const gb_studio *studio, vf width) {
    static const float inverse_total[] = {0.24424F, 0.19415F, 0.56047F};
    const float widest_crisp = 0.08F;
    studio_blur blur = {.steepness = 1.0F / (0.04F + 1.5F * width),
                        .crispness = vf_saturate(1.0F - width * (1 / widest_crisp))};
    UNROLL for (int k = 0; k < GB_SOFTBOXES; k++) {
        const float size = studio->boxes[k].size;
        const vf squared = vf_min(width * width + size * size, vf_all(1));
        blur.peak[k] =
            squared * polynomial(vf_sqrt(squared), inverse_total, 3) * studio->boxes[k].strength;
        blur.slope[k] = 0.5F - 0.5F * squared;
    }
    return blur;
}

INLINE vf crisp_box(const gb_softbox *box, v3 direction, vf cosine, vf steepness) {
    vf inside = vf_where(vf_is_positive(cosine), vf_all(box->radiance));
    UNROLL for (int k = 0; k < 2; k++) {
        const vf from_edge = 1.0F - vf_abs(row_along(box->sides[k], direction));
        inside *= vf_saturate(0.5F + from_edge * steepness * 0.12F);
    }
    return inside;
}

INLINE vf mirror_studio(const gb_studio *studio, const studio_blur *blur, bool is_crisp,
                        v3 direction, const vf *main_share, uint32_t i) {
    const vf height = row_along(studio->axes[1], direction);
    vf sum = mirrored_dome.level + height * mirrored_dome.height +
             vf_clamp(height * blur->steepness, -1, 1) * mirrored_dome.horizon;
    UNROLL for (int k = 0; k < GB_SOFTBOXES; k++) {
        const vf cosine = row_along(studio->boxes[k].toward, direction);
        if (k == GB_KEY_LIGHT) sum += cosine * mirrored_dome.toward_key;
        const vf spread = 1.0F - blur->slope[k] * (1.0F + cosine);
        vf light = blur->peak[k] * vf_max(cosine, vf_all(0)) / (spread * spread);
        if (is_crisp)
            light = vf_mix(light, crisp_box(&studio->boxes[k], direction, cosine, blur->steepness),
                           blur->crispness);
        sum += box_share(k, main_share, i, light);
    }
    return sum;
}

static void light_mirrors_in_studio(const gb_studio *given, const v3 *directions,
                                    const numbers *width, const vf *main_share, uint32_t count,
                                    v3 *light) {
    const gb_studio studio = *given; // which no store can then change
    const studio_blur first = blur_studio(&studio, width->of[0]);
    if (!width->mask && !vm_any(vf_is_positive(first.crispness))) {
        for (uint32_t i = 0; i < count; i++)
            light[i] = grey(mirror_studio(&studio, &first, false, directions[i], main_share, i));
        return;
    }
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
