// The third step: how much of the light that arrives goes on toward the eye.
//
// A surface is a metal, or a paint, or a mix of the two. A metal mirrors light in its own colour. A
// paint mirrors a little, without colour, and scatters the rest in its own. For the surroundings,
// that is split into two sums which are known beforehand (Karis): the light that arrives within the
// lobe, and the share that the lobe sends on. Lamps are added one by one.
#include "pipeline/4_shade/studio/lamps.h"
#include "pipeline/4_shade/studio/softboxes.h"

// ---- What a lobe sends on of even light: reflectance * head_on + grazing reflectance * grazing

typedef struct lobe_shares {
    vf head_on, grazing;
    vf lost; // light that meets a second facet
} lobe_shares;

// Least-squares fits to the integrals of the GGX lobe, good to about 0.01. These are the terms that
// depend on the roughness alone.
typedef struct lobe_fit {
    vf lost[3], grazing[2];
} lobe_fit;

INLINE lobe_fit fit_lobe(vf roughness) {
    static const float lost[3][3] = {
        {-1.1694F, 4.1564F, -2.2812F}, {2.6892F, -5.8102F, 2.815F}, {0.4046F, -3.0631F, 2.3515F}};
    static const float grazing[2][5] = {{0, 0.9885F, -2.2569F, 1.3804F, -0.0955F},
                                        {1, -1.7116F, -3.8223F, 10.0236F, -5.4964F}};
    lobe_fit fit;
    UNROLL for (int k = 0; k < 3; k++) {
        fit.lost[k] = polynomial(roughness, lost[k], 3) * (roughness * roughness);
    }
    UNROLL for (int k = 0; k < 2; k++) fit.grazing[k] = polynomial(roughness, grazing[k], 5);
    return fit;
}

INLINE lobe_shares shares_at(const lobe_fit *fit, vf cosine) {
    const vf x = 1.0F - cosine, fifth = fifth_power(x);
    const vf lost = vf_max(fit->lost[0] + fit->lost[1] * x + fit->lost[2] * fifth, vf_all(0));
    const vf grazing = vf_max(fit->grazing[0] * (x * x) + fit->grazing[1] * fifth, vf_all(0));
    return (lobe_shares){1.0F - lost - grazing, grazing, lost};
}

// The lost light bounces on among the facets, and is tinted again each time. With that, a white
// metal sends on all that it gets (Fdez-Agüera, "A Multiple-Scattering Microfacet Model for
// Real-Time Image-based Lighting").
INLINE vf after_bounces(vf once, vf reflectance, const lobe_shares *shares) {
    return once / (1.0F - (reflectance * (20.0F / 21) + 1.0F / 21) * shares->lost);
}

INLINE v3 mirrored_once(v3 reflectance, vf grazing, const lobe_shares *shares) {
    return v3_add(v3_scale(reflectance, shares->head_on), grey(grazing * shares->grazing));
}

INLINE v3 mirrored_in_all(v3 reflectance, vf grazing, const lobe_shares *shares) {
    const v3 once = mirrored_once(reflectance, grazing, shares);
    return (v3){after_bounces(once.x, reflectance.x, shares),
                after_bounces(once.y, reflectance.y, shares),
                after_bounces(once.z, reflectance.z, shares)};
}

// ---- The surroundings

// A stretched lobe is imitated by a normal that leans along the grain, as on a hair.
INLINE v3 lean_with_grain(const material *made, v3 eye, uint32_t i) {
    const v3 normal = made->finish.normal[i], across = v3_cross(normal, made->grain[i]);
    const v3 leaning = v3_cross(v3_cross(across, eye), across);
    const vf kept = 1.0F - made->anisotropy.of[i] * (1.0F - AT(made->finish.roughness, i));
    return v3_unit(v3_mix(leaning, normal, (kept * kept) * (kept * kept)));
}

INLINE bool is_occluded(const shade_run *run, const material *made) {
    return made->occlusion.mask || run->has_open_shares;
}

static void gather_light(const shade_run *run, const attributes *at, const material *made,
                         arrivals *restrict light) {
    const gb_studio *studio = &run->job->lighting->studio;
    const finish *surface = &made->finish;
    const bool has_grain = run->look.material->look.anisotropy > 0;
    for (uint32_t i = 0; i < run->count; i++)
        light->mirrored[i] = mirror(at->eye[i], has_grain ? lean_with_grain(made, at->eye[i], i)
                                                          : surface->normal[i]);
    // A wide lobe's peak is nearer to the normal than the mirror's direction is.
    for (uint32_t i = 0; studio->environment && i < run->count; i++)
        light->mirrored[i] = v3_mix(light->mirrored[i], surface->normal[i],
                                    AT(surface->width, i) * AT(surface->width, i));
    gb_find_mirrored_light(studio, light->mirrored, &surface->width, main_share_of(run), run->count,
                           light->mirrored);
    gb_find_matte_light(studio, surface->normal, main_share_of(run), run->count, light->matte);
    // Only what is smooth enough to show them gets the studio's white cards, or rough metal glares.
    const bool tempers = !studio->environment && run->look.material->look.metallic > 0;
    for (uint32_t i = 0; tempers && i < run->count; i++)
        light->mirrored[i] = v3_mix(light->mirrored[i], light->matte[i],
                                    AT(surface->width, i) * AT(surface->width, i));
    for (uint32_t i = 0; is_occluded(run, made) && i < run->count; i++) {
        light->matte[i] = v3_scale(light->matte[i], openness(run, made, i));
        light->mirrored[i] = v3_scale(light->mirrored[i], openness(run, made, i));
    }
}

// The neutral tone map takes 4% off every colour, for what paint mirrors of even light. The
// built-in studio sees to it that there is that much to take, so a dark texture keeps its colours.
static float haze_of(const gb_studio *studio) {
    return !studio->environment && studio->tone_map == GB_TONE_MAP_NEUTRAL ? 0.04F : 0;
}

static void scatter(shade_run *restrict run, const material *made) {
    const gb_studio *studio = &run->job->lighting->studio;
    const v3 haze = grey(vf_all(haze_of(studio)));
    gb_find_matte_light(studio, made->finish.normal, main_share_of(run), run->count, run->color);
    for (uint32_t i = 0; is_occluded(run, made) && i < run->count; i++)
        run->color[i] = v3_scale(run->color[i], openness(run, made, i));
    for (uint32_t i = 0; i < run->count; i++)
        run->color[i] = v3_mul(run->color[i], v3_add(AT(made->base, i), haze));
}

static void reflect_as_anything(shade_run *restrict run, const studio_room *room) {
    const material *made = &room->made;
    const bool has_film = run->look.material->look.iridescence > 0;
    const vf haze = vf_all(haze_of(&run->job->lighting->studio));
    for (uint32_t i = 0; i < run->count; i++) {
        const lobe_fit fit = fit_lobe(AT(made->finish.roughness, i));
        const lobe_shares shares = shares_at(&fit, facing(made->finish.normal[i], room->at.eye[i]));
        v3 of_paint = mirrored_in_all(AT(made->reflectance, i), AT(made->grazing, i), &shares);
        v3 of_metal = mirrored_in_all(AT(made->base, i), vf_all(1), &shares);
        if (has_film) {
            of_paint = v3_mix(of_paint, made->film[i], AT(made->iridescence, i));
            of_metal = v3_mix(of_metal, made->film[i], AT(made->iridescence, i));
        }
        const v3 matte = room->light.matte[i], mirrored = room->light.mirrored[i];
        const v3 gloss = v3_max(v3_mul(of_paint, mirrored), v3_scale(matte, haze));
        const v3 scattered = v3_scale(v3_mul(AT(made->base, i), matte), 1.0F - brightest(of_paint));
        run->color[i] =
            v3_mix(v3_add(gloss, scattered), v3_mul(of_metal, mirrored), AT(made->metallic, i));
    }
}

// ---- The usual case: nothing but paint, of one roughness, in the built-in studio
//
// That light is white, so one number stands for it, and all is done in one loop.

static bool is_plain_paint(const shade_run *run, const material *made) {
    const gb_material *look = &run->look.material->look;
    const gb_studio *studio = &run->job->lighting->studio;
    return !studio->environment && !studio->lamp_count && !made->finish.roughness.mask &&
           look->metallic + look->transmission + look->iridescence + look->anisotropy == 0 &&
           !(look->flags & GB_MATERIAL_GLOSSINESS);
}

INLINE void reflect_paint(shade_run *restrict run, const studio_room *room, bool is_grey) {
    const gb_studio studio = run->job->lighting->studio; // which no store can then change
    const material *made = &room->made;
    const vf *main_share = main_share_of(run);
    const matte_rows rows = matte_rows_of(&studio);
    const studio_blur blur = blur_studio(&studio, made->finish.width.of[0]);
    const lobe_fit fit = fit_lobe(made->finish.roughness.of[0]);
    const bool is_crisp = vm_any(vf_is_positive(blur.crispness)), is_open = !is_occluded(run, made);
    const float haze = haze_of(&studio);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = made->finish.normal[i], eye = room->at.eye[i];
        vf matte = matte_in_studio(&rows, normal, main_share, i);
        vf mirrored = mirror_studio(&studio, &blur, is_crisp, mirror(eye, normal), main_share, i);
        if (!is_open) {
            matte *= openness(run, made, i);
            mirrored *= openness(run, made, i);
        }
        const v3 base = is_grey ? grey(made->base.of[0].x) : AT(made->base, i);
        const v3 reflectance = is_grey ? grey(made->reflectance.of[0].x) : AT(made->reflectance, i);
        const lobe_shares shares = shares_at(&fit, facing(normal, eye));
        const v3 share = mirrored_once(reflectance, AT(made->grazing, i), &shares);
        const v3 gloss = v3_max(v3_scale(share, mirrored), grey(matte * haze));
        run->color[i] = v3_add(gloss, v3_scale(base, (1.0F - brightest(share)) * matte));
    }
}

static bool is_one_grey(const colors *values) {
    const v3 first = values->of[0];
    return !values->mask && vm_every(vf_equal(first.x, first.y) & vf_equal(first.x, first.z));
}

// Returns whether it is grey, as a model with no material is. The compiler then finds that the
// three channels are one.
static bool reflect_as_paint(shade_run *run, const studio_room *room) {
    if (is_one_grey(&room->made.base) && is_one_grey(&room->made.reflectance)) {
        reflect_paint(run, room, true);
        return true;
    }
    reflect_paint(run, room, false);
    return false;
}

// ---- Lamps

static void add_lamp(shade_run *restrict run, const studio_room *room, const gb_lamp *lamp) {
    const gb_material *look = &run->look.material->look;
    const material *made = &room->made;
    for (uint32_t i = 0; i < run->count; i++) {
        const beam from = beam_of(lamp, run, &room->at, i);
        const v3 normal = made->finish.normal[i], eye = room->at.eye[i], base = AT(made->base, i);
        const vf width = width_under(lamp, AT(made->finish.width, i));
        const vf lobe = look->anisotropy > 0 ? stretched_ggx(&from, normal, eye, made->grain[i],
                                                             width, made->anisotropy.of[i])
                                             : ggx(&from, normal, eye, width);
        const vf slant = fifth_power(1.0F - facing(from.halfway, eye));
        const v3 of_paint = v3_mix(AT(made->reflectance, i), grey(AT(made->grazing, i)), slant);
        v3 share = v3_mix(of_paint, v3_mix(base, grey(vf_all(1)), slant), AT(made->metallic, i));
        if (look->iridescence > 0) share = v3_mix(share, made->film[i], AT(made->iridescence, i));
        const vf scattered = (1.0F - AT(made->metallic, i)) * (1.0F - AT(made->transmission, i)) *
                             (1.0F - brightest(of_paint));
        const v3 sent = v3_add(v3_scale(share, lobe), v3_scale(base, scattered));
        const v3 light = v3_scale(from.light, vf_saturate(v3_dot(normal, from.toward)));
        run->color[i] = v3_add(run->color[i], v3_mul(sent, light));
    }
}

// ---- The whole

static void emit(shade_run *run) {
    colors emission;
    gb_read_colors(run, run->look.material->look.emission, GB_ROLE_EMISSION, &emission);
    for (uint32_t i = 0; i < run->count; i++)
        run->color[i] = v3_add(run->color[i], AT(emission, i));
}

bool gb_reflect(shade_run *run, studio_room *room) {
    const gb_studio *studio = &run->job->lighting->studio;
    const gb_material *look = &run->look.material->look;
    const bool has_sheen = !gb_is_black(look->sheen), emits = !gb_is_black(look->emission);
    bool is_grey = false;
    if (scatters_only(run)) {
        scatter(run, &room->made);
    } else if (is_plain_paint(run, &room->made)) {
        is_grey = reflect_as_paint(run, room);
    } else {
        gather_light(run, &room->at, &room->made, &room->light);
        if (look->transmission > 0) gb_transmit(run, &room->at, &room->made, room->light.matte);
        reflect_as_anything(run, room);
        for (uint32_t i = 0; i < studio->lamp_count; i++) add_lamp(run, room, &studio->lamps[i]);
    }
    if (has_sheen) gb_add_sheen(run, room);
    if (emits) emit(run);
    if (look->clearcoat > 0) gb_add_coat(run, room);
    return is_grey && !has_sheen && !emits;
}
