// The light of the built-in studio: three softboxes under a dome, all white. It is a formula and no
// picture, so it costs nothing to prepare. A surface that faces the camera gets about 1 in all, and
// shows its own colour.
#ifndef GB_PIPELINE_4_SHADE_STUDIO_SOFTBOXES_H
#define GB_PIPELINE_4_SHADE_STUDIO_SOFTBOXES_H

#include "pipeline/4_shade/studio/studio.h"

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

// ---- On a matte surface

// The value of each at a normal is its light.
typedef struct matte_rows {
    float dome[4], boxes[GB_SOFTBOXES][4];
} matte_rows;

INLINE matte_rows matte_rows_of(const gb_studio *studio) {
    matte_rows rows = {.dome[3] = matte_dome[0]};
    for (int c = 0; c < 3; c++) rows.dome[c] = studio->axes[1][c] * matte_dome[1];
    for (int k = 0; k < GB_SOFTBOXES; k++) {
        const gb_softbox *box = &studio->boxes[k];
        for (int c = 0; c < 4; c++)
            rows.boxes[k][c] =
                (c < 3 ? box->toward[c] : box->wrap) * (box->strength / (1 + box->wrap));
    }
    return rows;
}

INLINE vf matte_in_studio(const matte_rows *rows, v3 normal, const vf *main_share, uint32_t i) {
    vf sum = row_at(rows->dome, normal);
    UNROLL for (int k = 0; k < GB_SOFTBOXES; k++) {
        sum += box_share(k, main_share, i, vf_max(row_at(rows->boxes[k], normal), vf_all(0)));
    }
    return sum;
}

// ---- Within a lobe

// What depends on the lobe's width alone.
typedef struct studio_blur {
    vf peak[GB_SOFTBOXES], pole[GB_SOFTBOXES]; // a box's lobe is peak cosine / (pole - cosine)^2
    vf steepness;                              // of the horizon
    vf crispness;                              // how far the boxes show as rectangles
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
        const vf squared = vf_min(width * width + size * size, vf_all(0.999F));
        const vf stretch = 2.0F / (1.0F - squared);
        blur.peak[k] = squared * polynomial(vf_sqrt(squared), inverse_total, 3) *
                       (stretch * stretch * studio->boxes[k].strength);
        blur.pole[k] = stretch - 1.0F;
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
        const vf spread = blur->pole[k] - cosine;
        vf light = blur->peak[k] * vf_max(cosine, vf_all(0)) / (spread * spread);
        if (is_crisp)
            light = vf_mix(light, crisp_box(&studio->boxes[k], direction, cosine, blur->steepness),
                           blur->crispness);
        sum += box_share(k, main_share, i, light);
    }
    return sum;
}

#endif
