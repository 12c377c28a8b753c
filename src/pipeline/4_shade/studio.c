// The default look: a photographer's studio that moves with the camera, computed in linear light.
// All lights are white and add up to about 1 on a surface that faces the camera, so textures keep
// their colours. Highlights follow the GGX distribution (Walter et al.).
#include "pipeline/4_shade/interpolate.h"
#include "pipeline/4_shade/srgb.h"

typedef struct light {
    float direction[3]; // toward it: right, up and back from the camera
    float strength;
    float wrap; // how far past the terminator it reaches, as a large soft box would
} light;

enum { KEY, FILL, RIM, LIGHTS };

static const light lights[LIGHTS] = {
    [KEY] = {{-0.52F, 0.64F, 0.566F}, 0.92F, 0.05F},
    [FILL] = {{0.76F, -0.12F, 0.639F}, 0.17F, 0.25F},
    [RIM] = {{0.62F, 0.45F, -0.643F}, 0.30F, 0.05F},
};

static const float ground_light = 0.04F, sky_light = 0.15F;
static const float eye_light = 0.22F; // a narrow one at the camera, which rounds every form

// How much light comes off a fragment in each way, before the material colours it.
typedef struct light_shares {
    vf diffuse, mirrored, rim;
} light_shares;

INLINE v3 grey(vf value) { return (v3){value, value, value}; }

static v3 light_direction(const gb_lighting *lighting, const light *from) {
    float world[3];
    for (int i = 0; i < 3; i++)
        world[i] = lighting->right[i] * from->direction[0] + lighting->up[i] * from->direction[1] +
                   lighting->backward[i] * from->direction[2];
    return v3_all(world);
}

INLINE v3 toward_eye(const shade_run *run, const fragments *at) {
    const gb_tile *tile = run->job->tile;
    const float(*rows)[3] = run->job->lighting->toward_eye;
    const vf x = at->x + ((float)tile->x + GB_TILE_SIDE / 2.0F),
             y = at->y + ((float)tile->y + GB_TILE_SIDE / 2.0F);
    return v3_unit(v3_add(v3_add(v3_scale(v3_all(rows[0]), x), v3_scale(v3_all(rows[1]), y)),
                          v3_all(rows[2])));
}

// ---- Light

// Cosines with the unit normal, and others that the models below need.
typedef struct angles {
    vf eye, sky, lights[LIGHTS];
    vf eye_to_sky, eye_to_lights[LIGHTS];
} angles;

INLINE angles measure_angles(v3 normal, v3 eye, v3 sky, const v3 directions[LIGHTS]) {
    angles cosine = {
        .eye = v3_dot(normal, eye), .sky = v3_dot(normal, sky), .eye_to_sky = v3_dot(eye, sky)};
    UNROLL for (int i = 0; i < LIGHTS; i++) {
        cosine.lights[i] = v3_dot(normal, directions[i]);
        cosine.eye_to_lights[i] = v3_dot(eye, directions[i]);
    }
    return cosine;
}

INLINE vf fourth_power(vf x) { return (x * x) * (x * x); }

INLINE vf diffuse_light(const angles *cosine) {
    vf sum = (ground_light + sky_light) / 2 + cosine->sky * ((sky_light - ground_light) / 2) +
             fourth_power(cosine->eye) * eye_light;
    UNROLL for (int i = 0; i < LIGHTS; i++) {
        sum += vf_max(cosine->lights[i] + lights[i].wrap, vf_all(0)) *
               (lights[i].strength / (1 + lights[i].wrap));
    }
    return sum;
}

// The lights have some size, so even a polished surface shows a highlight. The vector halfway
// between a light and the eye is never made unit: its squared length cancels out.
INLINE vf highlights(const angles *cosine, float roughness) {
    const float width = roughness * roughness + 0.04F, squared = width * width;
    vf sum = vf_all(0);
    UNROLL for (int i = KEY; i <= FILL; i++) {
        const vf halfway = vf_max(2.0F + 2.0F * cosine->eye_to_lights[i], vf_all(0.5F));
        const vf along = cosine->lights[i] + cosine->eye;
        const vf spread = vf_min(along * along, halfway) * (squared - 1) + halfway;
        sum += vf_max(cosine->lights[i], vf_all(0)) * (lights[i].strength * squared) * halfway /
               (spread * spread);
    }
    return sum;
}

// What a mirror would show: a bright sky over a dark floor, with a horizon that roughness blurs.
INLINE vf surroundings(const angles *cosine, float roughness) {
    const vf upward = 2.0F * cosine->eye * cosine->sky - cosine->eye_to_sky;
    return 0.42F + 0.30F * vf_clamp(upward * (1 / (0.15F + roughness)), -1, 1);
}

// Paint shows the surroundings only at its rim: all over, they would turn its colours grey.
static void share_out_light(const shade_run *run, const v3 *normals,
                            light_shares *restrict shares) {
    const float roughness = run->look.material->look.roughness,
                metallic = run->look.material->look.metallic;
    v3 directions[LIGHTS], eyes[RUN_PACKETS];
    for (int i = 0; i < LIGHTS; i++)
        directions[i] = light_direction(run->job->lighting, &lights[i]);
    for (uint32_t i = 0; i < run->count; i++) eyes[i] = toward_eye(run, &run->at[i]);
    for (uint32_t i = 0; i < run->count; i++) {
        const angles cosine =
            measure_angles(normals[i], eyes[i], v3_all(run->job->lighting->sky), directions);
        const vf around = surroundings(&cosine, roughness);
        shares[i] = (light_shares){
            diffuse_light(&cosine) * (1 - 0.8F * metallic),
            highlights(&cosine, roughness) + around * (0.1F + 0.9F * metallic),
            fourth_power(1.0F - vf_saturate(cosine.eye)) * around * (0.6F * (1 - roughness))};
    }
}

// ---- Colour

// Nothing real is wholly black or white, and a model that was would show no form.
INLINE v3 real_albedo(v3 albedo) {
    const float darkest = 0.02F, most_absorbed = 0.14F;
    const vf brightest = vf_max(vf_max(albedo.x, albedo.y), albedo.z);
    return v3_add(v3_scale(albedo, 1.0F - most_absorbed * brightest * brightest),
                  grey(vf_max(darkest - brightest, vf_all(0))));
}

// From base colours to linear light.
static void reflect(shade_run *run, const light_shares *shares) {
    const gb_material *look = &run->look.material->look;
    v3 mapped[RUN_PACKETS];
    if (look->specular_map.texture) gb_sample_run(run, &look->specular_map, mapped);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 albedo = v3_to_linear(run->color[i]);
        v3 specular = v3_all(look->specular);
        if (look->specular_map.texture)
            specular = v3_mul(specular, v3_scale(mapped[i], vf_all(1.0F / 255)));
        const vf of_metal = shares[i].mirrored * look->metallic;
        const vf of_paint = (shares[i].mirrored - of_metal) * 0.08F + shares[i].rim;
        run->color[i] = v3_add(v3_scale(real_albedo(albedo), shares[i].diffuse + of_metal),
                               v3_scale(specular, of_paint));
    }
}

// By more than its share, for the shadows that the lights do not cast.
static void occlude(shade_run *run) {
    for (uint32_t i = 0; i < run->count; i++)
        run->color[i] = v3_scale(run->color[i], run->open_share[i] * vf_sqrt(run->open_share[i]));
}

static void emit(shade_run *run) {
    const gb_material *look = &run->look.material->look;
    if (look->emission[0] + look->emission[1] + look->emission[2] == 0) return;
    v3 mapped[RUN_PACKETS];
    if (look->emission_map.texture) gb_sample_run(run, &look->emission_map, mapped);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 share = look->emission_map.texture ? v3_to_linear(mapped[i]) : grey(vf_all(1));
        run->color[i] = v3_add(run->color[i], v3_mul(v3_all(look->emission), share));
    }
}

// Light above the knee bends toward white rather than being cut off.
INLINE vf expose(vf light) {
    const float knee = 0.75F, room = 1 - knee;
    const vf held = vf_clamp(light, 0, knee + 2 * room), above = vf_max(held - knee, vf_all(0));
    return to_stored(held - above * above * (1 / (4 * room)));
}

void gb_light_studio(shade_run *run) {
    v3 normals[RUN_PACKETS];
    for (uint32_t i = 0; i < run->count; i++)
        normals[i] = v3_unit(interpolate_normal(run->surfaces, &run->at[i]));
    if (run->look.material->traits & GB_TRAIT_BUMPY) gb_bend_normals(run, normals);
    light_shares shares[RUN_PACKETS];
    share_out_light(run, normals, shares);
    reflect(run, shares);
    if (run->has_open_shares) occlude(run);
    emit(run);
    for (uint32_t i = 0; i < run->count; i++)
        run->color[i] =
            (v3){expose(run->color[i].x), expose(run->color[i].y), expose(run->color[i].z)};
}
