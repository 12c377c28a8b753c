// The second step: each of the material's factors, times its map, as a linear number.
#include "pipeline/4_shade/studio/studio.h"
#include "scene/texture.h"

// ---- Factors and maps

enum { RED, GREEN, BLUE, ALPHA };

static int channel_of(const gb_material *look, int role) {
    switch (role) {
    case GB_ROLE_ROUGHNESS: return look->flags & GB_MATERIAL_GLOSSINESS ? ALPHA : GREEN;
    case GB_ROLE_CLEARCOAT_ROUGHNESS:
    case GB_ROLE_THICKNESS:
    case GB_ROLE_IRIDESCENCE_THICKNESS: return GREEN;
    case GB_ROLE_METALLIC: return BLUE;
    case GB_ROLE_SPECULAR_WEIGHT:
    case GB_ROLE_SHEEN_ROUGHNESS: return ALPHA;
    default: return RED;
    }
}

// The map that was sampled last.
typedef struct recent_map {
    const gb_material_map *map;
    v3 stored[RUN_PACKETS];
} recent_map;

static bool samples_alike(const gb_material_map *a, const gb_material_map *b) {
    bool alike = a->texture == b->texture && a->texcoord_set == b->texcoord_set &&
                 a->nearest == b->nearest && a->wrap[0] == b->wrap[0] && a->wrap[1] == b->wrap[1];
    for (int i = 0; i < 6; i++) alike &= a->transform[i / 3][i % 3] == b->transform[i / 3][i % 3];
    return alike;
}

static void read_numbers(const shade_run *run, float factor, int role, recent_map *recent,
                         numbers *read) {
    const gb_material_map *map = gb_map_of(run->look.material, role);
    const int channel = channel_of(&run->look.material->look, role);
    read->mask = mask_for(map && factor > 0 && (channel != ALPHA || map->texture->has_alpha));
    read->of[0] = vf_all(factor);
    if (!map || !read->mask) return;
    if (channel == ALPHA) {
        gb_sample_alphas(run, role, read->of);
    } else {
        if (!recent->map || !samples_alike(recent->map, map))
            gb_sample_colors(run, role, recent->stored);
        recent->map = map;
        for (uint32_t i = 0; i < run->count; i++) {
            const v3 *stored = &recent->stored[i];
            read->of[i] = channel == RED ? stored->x : channel == GREEN ? stored->y : stored->z;
        }
    }
    for (uint32_t i = 0; i < run->count; i++) read->of[i] = read->of[i] / 255.0F * factor;
}

void gb_read_numbers(const shade_run *run, float factor, int role, numbers *read) {
    recent_map recent;
    recent.map = NULL;
    read_numbers(run, factor, role, &recent, read);
}

void gb_read_colors(const shade_run *run, const float factor[3], int role, colors *read) {
    read->mask = mask_for(gb_map_of(run->look.material, role));
    read->of[0] = v3_all(factor);
    if (!read->mask) return;
    gb_sample_light(run, role, read->of);
    for (uint32_t i = 0; i < run->count; i++) read->of[i] = v3_mul(read->of[i], v3_all(factor));
}

// ---- The finish: normals and roughness

// In tangent space, where z is the unbent normal.
INLINE v3 local_normal(v3 stored, int role) {
    const float texels_high = 3; // of a white height over a black one
    if (role == GB_ROLE_SLOPES)
        return (v3){(stored.x - 128.0F) * (texels_high / 255),
                    (stored.z - 128.0F) * (texels_high / 255), vf_all(1)};
    return v3_sub(v3_scale(stored, vf_all(2.0F / 255)), grey(vf_all(1)));
}

static void bend_normals(const shade_run *run, const attributes *at, int role, float strength,
                         finish *found) {
    found->normal = at->normal;
    if (!gb_map_of(run->look.material, role)) return;
    v3 tangents[RUN_PACKETS][2];
    gb_sample_colors(run, role, found->bent);
    gb_find_tangents(run, at, role, tangents);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 local = local_normal(found->bent[i], role);
        const v3 lean = v3_add(v3_scale(tangents[i][0], local.x * strength),
                               v3_scale(tangents[i][1], local.y * strength));
        const vf upright = vf_max(local.z, vf_all(0.05F)) - v3_dot(lean, at->normal[i]);
        found->bent[i] = v3_unit(v3_add(lean, v3_scale(at->normal[i], upright)));
    }
    found->normal = found->bent;
}

static void find_widths(const shade_run *run, const attributes *at, finish *found) {
    found->width.mask = found->roughness.mask | at->blur.mask;
    for (uint32_t i = 0; i < count_for(run, found->width.mask); i++)
        found->width.of[i] =
            vf_max(AT(found->roughness, i) * AT(found->roughness, i), AT(at->blur, i));
}

void gb_read_coat(const shade_run *run, const attributes *at, finish *coat) {
    const gb_material *look = &run->look.material->look;
    gb_read_numbers(run, look->clearcoat_roughness, GB_ROLE_CLEARCOAT_ROUGHNESS, &coat->roughness);
    find_widths(run, at, coat);
    bend_normals(run, at, GB_ROLE_CLEARCOAT_NORMAL, look->clearcoat_bump_scale, coat);
}

// ---- The rest

static void read_occlusion(const shade_run *run, recent_map *recent, numbers *occlusion) {
    const vf strength = vf_all(run->look.material->look.occlusion_strength);
    read_numbers(run, 1, GB_ROLE_OCCLUSION, recent, occlusion);
    for (uint32_t i = 0; occlusion->mask && i < run->count; i++)
        occlusion->of[i] = vf_mix(vf_all(1), occlusion->of[i], strength);
}

static void read_roughness_and_metal(const shade_run *run, recent_map *recent, material *made) {
    const gb_material *look = &run->look.material->look;
    const bool by_gloss = look->flags & GB_MATERIAL_GLOSSINESS;
    numbers *roughness = &made->finish.roughness;
    read_numbers(run, by_gloss ? 1 - look->roughness : look->roughness, GB_ROLE_ROUGHNESS, recent,
                 roughness);
    for (uint32_t i = 0; by_gloss && i < count_for(run, roughness->mask); i++)
        roughness->of[i] = 1.0F - roughness->of[i];
    read_numbers(run, by_gloss ? 0 : look->metallic, GB_ROLE_METALLIC, recent, &made->metallic);
}

// These three often share one map.
static void read_occlusion_roughness_metal(const shade_run *run, material *made) {
    recent_map recent;
    recent.map = NULL;
    read_occlusion(run, &recent, &made->occlusion);
    if (!scatters_only(run)) read_roughness_and_metal(run, &recent, made);
}

// Outside glTF a specular map holds plain shares, and a surface without highlights has none at a
// grazing angle either.
static void read_reflectance(const shade_run *run, material *made) {
    const gb_mesh_material *given = run->look.material;
    const bool is_physical = given->look.flags & (GB_MATERIAL_PHYSICAL | GB_MATERIAL_GLOSSINESS);
    colors tint;
    numbers weight;
    if (is_physical || !gb_map_of(given, GB_ROLE_SPECULAR)) {
        gb_read_colors(run, given->reflectance, GB_ROLE_SPECULAR, &tint);
    } else {
        const v3 factor = v3_scale(v3_all(given->reflectance), vf_all(1.0F / 255));
        gb_sample_colors(run, GB_ROLE_SPECULAR, tint.of);
        for (uint32_t i = 0; i < run->count; i++) tint.of[i] = v3_mul(tint.of[i], factor);
        tint.mask = mask_for(true);
    }
    gb_read_numbers(run, given->look.specular_weight, GB_ROLE_SPECULAR_WEIGHT, &weight);
    made->reflectance.mask = made->grazing.mask = tint.mask | weight.mask;
    for (uint32_t i = 0; i < count_for(run, made->grazing.mask); i++) {
        const v3 color = AT(tint, i);
        const v3 held = v3_min(color, grey(vf_all(1)));
        const vf of_plastic = is_physical ? vf_all(1) : vf_saturate(brightest(color) / 0.04F);
        made->reflectance.of[i] = v3_scale(held, AT(weight, i));
        made->grazing.of[i] = of_plastic * AT(weight, i);
    }
}

static void read_anisotropy(const shade_run *run, const attributes *at, material *made) {
    const gb_mesh_material *given = run->look.material;
    const bool has_map = gb_map_of(given, GB_ROLE_ANISOTROPY);
    v3 tangents[RUN_PACKETS][2];
    gb_find_tangents(run, at, GB_ROLE_ANISOTROPY, tangents);
    if (has_map) gb_sample_colors(run, GB_ROLE_ANISOTROPY, made->grain);
    made->anisotropy.mask = mask_for(true);
    for (uint32_t i = 0; i < run->count; i++) {
        const v3 local = has_map ? local_normal(made->grain[i], GB_ROLE_ANISOTROPY)
                                 : (v3){vf_all(1), vf_all(0), vf_all(1)};
        const float cosine = given->grain[0], sine = given->grain[1];
        const v3 grain = v3_add(v3_scale(tangents[i][0], local.x * cosine - local.y * sine),
                                v3_scale(tangents[i][1], local.x * sine + local.y * cosine));
        const v3 normal = made->finish.normal[i];
        made->grain[i] = v3_unit(v3_sub(grain, v3_scale(normal, v3_dot(normal, grain))));
        made->anisotropy.of[i] = (local.z + 1.0F) * (given->look.anisotropy / 2);
    }
}

// No real paint is wholly white, and a model that was would show no form in the built-in studio.
// The same goes for a metal as far as it is rough, as glTF's default material is.
static void dull_plain_white(const shade_run *run, material *made) {
    const float most_absorbed = 0.2F;
    const gb_material *look = &run->look.material->look;
    if (made->base.mask || run->job->lighting->studio.environment || look->transmission > 0) return;
    const float width = look->roughness * look->roughness;
    const float absorbed = most_absorbed * (1 - look->metallic * (1 - width * width));
    const vf whiteness = fifth_power(brightest(made->base.of[0]));
    made->base.of[0] = v3_scale(made->base.of[0], 1.0F - absorbed * whiteness);
}

void gb_read_material(const shade_run *run, const attributes *at, material *made) {
    const gb_mesh_material *given = run->look.material;
    const gb_material *look = &given->look;
    made->base.mask = mask_for(gb_find_base_light(run, made->base.of));
    dull_plain_white(run, made);
    bend_normals(run, at, gb_map_of(given, GB_ROLE_SLOPES) ? GB_ROLE_SLOPES : GB_ROLE_NORMAL,
                 look->bump_scale, &made->finish);
    read_occlusion_roughness_metal(run, made);
    if (scatters_only(run)) return;
    read_reflectance(run, made);
    find_widths(run, at, &made->finish);
    gb_read_numbers(run, look->transmission, GB_ROLE_TRANSMISSION, &made->transmission);
    if (look->anisotropy > 0) read_anisotropy(run, at, made);
    if (look->iridescence > 0) gb_find_film(run, at, made);
}
