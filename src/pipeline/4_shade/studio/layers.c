// What glTF's extensions add to metal and paint: a thin film on it, light that comes through it,
// and a fuzz or a lacquer over it.
#include "pipeline/4_shade/studio/lamps.h"
#include "pipeline/common/sampler.h"

// ---- Iridescence (Belcour and Barla, "A Practical Extension to Microfacet Theory for the Modeling
// of Varying Iridescence")
//
// Light that has crossed the film and come back interferes with light that was mirrored on top. The
// eye's response to the resulting ripple in the spectrum is a few Gaussians of the extra path.

// The path is in nanometres.
static v3 ripple_color(vf path) {
    static const struct {
        float height, turns, decay;
    } waves[4] = {{0.84659F, 1.6810e-3F, 2.46492e-7F},
                  {1.00022F, 1.7953e-3F, 5.29946e-7F},
                  {1.00112F, 2.2084e-3F, 3.76594e-7F},
                  {0.15387F, 2.2399e-3F, 2.57905e-7F}};
    static const float to_rgb[3][3] = {{3.2404542F, -1.5371385F, -0.4985314F},
                                       {-0.9692660F, 1.8760108F, 0.0415560F},
                                       {0.0556434F, -0.2040259F, 1.0572252F}};
    vf seen[4];
    for (int k = 0; k < 4; k++)
        seen[k] = waves[k].height * vf_cos(vf_clamp(path * waves[k].turns, 0, 1e3F)) *
                  vf_exp2(vf_max(path * path * -waves[k].decay, vf_all(-30)));
    const v3 xyz = {seen[0] + seen[3], seen[1], seen[2]};
    return (v3){row_along(to_rgb[0], xyz), row_along(to_rgb[1], xyz), row_along(to_rgb[2], xyz)};
}

INLINE vf reflectance_between(vf ior, vf other) {
    const vf ratio = (ior - other) / (ior + other);
    return ratio * ratio;
}

typedef struct film {
    vf ior, cosine; // inside it
    vf top;         // the share that its top mirrors
} film;

// One channel, over a surface of that reflectance, after one and two crossings.
static vf interfere(const film *thin, vf reflectance, vf once, vf twice) {
    const vf root = vf_sqrt(vf_clamp(reflectance, 0, 0.9999F)), ior = (1.0F + root) / (1.0F - root);
    const vf bottom = fresnel(reflectance_between(ior, thin->ior), thin->cosine);
    const vf both = vf_clamp(thin->top * bottom, 1e-5F, 0.9999F), passed = 1.0F - thin->top;
    const vf returned = passed * passed * bottom / (1.0F - both);
    // Light that is mirrored by a denser medium turns its phase by half.
    const vf sign = vf_select(vf_less(ior, thin->ior), vf_all(1), vf_all(-1));
    const vf ripple = vf_sqrt(both) * sign * once + both * twice;
    return vf_saturate(thin->top + returned + 2.0F * (returned - passed) * ripple);
}

void gb_find_film(const shade_run *run, const attributes *at, material *made) {
    const gb_material *look = &run->look.material->look;
    const float *range = look->iridescence_thickness;
    numbers depth;
    gb_read_numbers(run, look->iridescence, GB_ROLE_IRIDESCENCE, &made->iridescence);
    gb_read_numbers(run, 1, GB_ROLE_IRIDESCENCE_THICKNESS, &depth);
    for (uint32_t i = 0; i < run->count; i++) {
        const vf thickness = vf_mix(vf_all(range[0]), vf_all(range[1]), AT(depth, i));
        const vf outside = facing(made->finish.normal[i], at->eye[i]);
        film thin; // one of no thickness is air
        thin.ior = vf_select(vf_is_positive(thickness), vf_all(look->iridescence_ior), vf_all(1));
        thin.cosine = vf_sqrt(1.0F - (1.0F - outside * outside) / (thin.ior * thin.ior));
        thin.top = fresnel(reflectance_between(thin.ior, vf_all(1)), outside);
        const vf path = 2.0F * thin.ior * thickness * thin.cosine;
        const v3 once = ripple_color(path), twice = ripple_color(2.0F * path);
        const v3 under = v3_mix(AT(made->reflectance, i), AT(made->base, i), AT(made->metallic, i));
        made->film[i] = (v3){interfere(&thin, under.x, once.x, twice.x),
                             interfere(&thin, under.y, once.y, twice.y),
                             interfere(&thin, under.z, once.z, twice.z)};
    }
}

// ---- Transmission and volume
//
// The ray is bent at the surface, and goes on for the material's thickness. The backdrop is read
// where that ends, from a level that is as blurred as the surface is rough.

INLINE v3 refract(v3 eye, v3 normal, float ior) {
    const vf outside = v3_dot(normal, eye);
    const vf inside = vf_sqrt(vf_saturate(1.0F - (1.0F - outside * outside) * (1 / (ior * ior))));
    return v3_sub(v3_scale(normal, outside / ior - inside), v3_scale(eye, vf_all(1 / ior)));
}

// Four samples around the place hide the shape of a small level's texels.
static v3 sample_backdrop(const gb_studio *studio, v3 position, vf level) {
    static const float around[4][2] = {{0.2F, 0.6F}, {0.6F, -0.2F}, {-0.2F, -0.6F}, {-0.6F, 0.2F}};
    const gb_material_map map = {.texture = studio->backdrop,
                                 .wrap = {GB_WRAP_CLAMP, GB_WRAP_CLAMP}};
    const vf w = vf_max(row_at(studio->to_backdrop[2], position), vf_all(FLT_MIN));
    const vf u = row_at(studio->to_backdrop[0], position) / w;
    const vf v = row_at(studio->to_backdrop[1], position) / w;
    const vf side = vf_exp2(level), reach = side - 1.0F;
    v3 sum = grey(vf_all(0));
    for (int k = 0; k < 4; k++) {
        const map_points at =
            place_points(&map, u + reach * (around[k][0] / (float)map.texture->width[0]),
                         v + reach * (around[k][1] / (float)map.texture->height[0]), side * side);
        footprints found = {0};
        find_footprints(&map, &at, &found);
        sum = v3_add(sum, texel_colors(filter_levels(map.texture, &found)));
    }
    const v3 light = {unpack_light(sum.x / 4.0F), unpack_light(sum.y / 4.0F),
                      unpack_light(sum.z / 4.0F)};
    return v3_scale(light, vf_all(1 / studio->exposure));
}

void gb_transmit(const shade_run *run, const attributes *at, const material *made, v3 *matte) {
    const gb_studio *studio = &run->job->lighting->studio;
    const gb_mesh_material *given = run->look.material;
    if (!studio->backdrop) return;
    // Rough glass with the index of air blurs nothing.
    const float blur = given->look.ior < 1.5F ? 2 * given->look.ior - 2 : 1;
    numbers thickness;
    gb_read_numbers(run, given->look.thickness, GB_ROLE_THICKNESS, &thickness);
    for (uint32_t i = 0; i < run->count; i++) {
        vf scale[GB_SURFACE_FLOATS];
        fetch_section(run->surfaces, GB_SECTION_SCALE, &run->at[i], 1, scale);
        const vf length = AT(thickness, i) * scale[0];
        const v3 ray = refract(at->eye[i], made->finish.normal[i], given->look.ior);
        // Blur doubles with each tenth of roughness, and more quickly from a sharp picture.
        const vf rough = AT(made->finish.roughness, i) * blur;
        const vf level = vf_min(studio->backdrop_level - 10.0F * (1.0F - rough), 20.0F * rough);
        const v3 behind = sample_backdrop(studio, v3_add(at->position[i], v3_scale(ray, length)),
                                          vf_max(level, vf_all(0)));
        const v3 halvings = v3_scale(v3_all(given->absorption), -length);
        const v3 left = {vf_exp2(halvings.x), vf_exp2(halvings.y), vf_exp2(halvings.z)};
        matte[i] = v3_mix(matte[i], v3_mul(behind, left), AT(made->transmission, i));
    }
}

// ---- Sheen: fibres that stand up, and catch the light at a slant (Estevez and Kulla, "Production
// Friendly Microfacet Sheen BRDF")

// The share of even light that they send on, by a least-squares fit.
INLINE vf sheen_share(vf roughness, vf cosine) {
    static const float fit[3][4] = {{0.0569F, -0.4693F, 1.2073F, -0.5994F},
                                    {-0.8084F, 4.5785F, -4.5414F, 1.4039F},
                                    {2.071F, -6.5268F, 6.341F, -1.9213F}};
    const vf x = 1.0F - cosine;
    return vf_saturate(polynomial(roughness, fit[0], 4) + polynomial(roughness, fit[1], 4) * x * x +
                       polynomial(roughness, fit[2], 4) * fifth_power(x));
}

INLINE vf sheen_lobe(const beam *from, v3 normal, v3 eye, vf roughness) {
    const vf power = 1.0F / vf_max(roughness * roughness, vf_all(0.005F));
    const vf cosine = v3_dot(normal, from->halfway);
    const vf squared_sine = vf_max(1.0F - cosine * cosine, vf_all(FLT_MIN));
    const vf fibres = (1.0F + 0.5F * power) * vf_exp2(vf_log2(squared_sine) * 0.5F * power);
    const vf to_eye = facing(normal, eye), to_lamp = facing(normal, from->toward);
    return fibres * vf_min(0.25F / (to_eye + to_lamp - to_eye * to_lamp), vf_all(1));
}

void gb_add_sheen(shade_run *run, studio_room *room) {
    const gb_studio *studio = &run->job->lighting->studio;
    const gb_material *look = &run->look.material->look;
    const v3 *normal = room->made.finish.normal, *eye = room->at.eye;
    v3 *light = room->light.mirrored;
    colors color;
    numbers roughness, width;
    gb_read_colors(run, look->sheen, GB_ROLE_SHEEN, &color);
    gb_read_numbers(run, look->sheen_roughness, GB_ROLE_SHEEN_ROUGHNESS, &roughness);
    width.mask = 0;
    width.of[0] = vf_all(0.5F); // the lobe is broad whatever the roughness
    for (uint32_t i = 0; i < run->count; i++) light[i] = mirror(eye[i], normal[i]);
    gb_find_mirrored_light(studio, light, &width, main_share_of(run), run->count, light);
    for (uint32_t i = 0; i < run->count; i++) {
        const vf share = sheen_share(AT(roughness, i), facing(normal[i], eye[i]));
        v3 sent = v3_scale(light[i], share * openness(run, &room->made, i));
        for (uint32_t k = 0; k < studio->lamp_count; k++) {
            const beam from = beam_of(&studio->lamps[k], run, &room->at, i);
            const vf lit = vf_saturate(v3_dot(normal[i], from.toward));
            const vf lobe = sheen_lobe(&from, normal[i], eye[i], AT(roughness, i));
            sent = v3_add(sent, v3_scale(from.light, lobe * lit));
        }
        run->color[i] = v3_add(v3_scale(run->color[i], 1.0F - share * brightest(AT(color, i))),
                               v3_mul(sent, AT(color, i)));
    }
}

// ---- Clearcoat: a second, colourless mirror, which takes its share from all that is under it

void gb_add_coat(shade_run *run, studio_room *room) {
    const gb_studio *studio = &run->job->lighting->studio;
    const v3 *eye = room->at.eye;
    v3 *light = room->light.mirrored;
    numbers amount;
    finish *coat = &room->made.finish; // nothing else needs it any more
    gb_read_numbers(run, run->look.material->look.clearcoat, GB_ROLE_CLEARCOAT, &amount);
    gb_read_coat(run, &room->at, coat);
    for (uint32_t i = 0; i < run->count; i++) light[i] = mirror(eye[i], coat->normal[i]);
    gb_find_mirrored_light(studio, light, &coat->width, main_share_of(run), run->count, light);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 normal = coat->normal[i];
        v3 sent = v3_scale(light[i], openness(run, &room->made, i));
        for (const gb_lamp *lamp = studio->lamps; lamp != studio->lamps + studio->lamp_count;
             lamp++) {
            const beam from = beam_of(lamp, run, &room->at, i);
            const vf lobe = ggx(&from, normal, eye[i], width_under(lamp, AT(coat->width, i)));
            sent =
                v3_add(sent, v3_scale(from.light, lobe * vf_saturate(v3_dot(normal, from.toward))));
        }
        const vf share = AT(amount, i) * fresnel(vf_all(0.04F), facing(normal, eye[i]));
        run->color[i] = v3_mix(run->color[i], sent, share);
    }
}
