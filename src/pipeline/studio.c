// The default look: a photographer's studio that moves with the camera, computed in linear light.
// All lights are white and add up to about 1 on a surface that faces the camera, so textures keep
// their colours. Highlights follow the GGX distribution (Walter et al.).
#include "pipeline/sample.h"
#include "pipeline/shade.h"
#include "pipeline/srgb.h"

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

typedef struct surface_point {
    v3 normal, toward_eye;
    v3 albedo, specular, emission;
} surface_point;

INLINE v3 grey(vf value) { return (v3){value, value, value}; }

static v3 light_direction(const gb_pass *pass, const light *from) {
    float world[3];
    for (int i = 0; i < 3; i++)
        world[i] = pass->right[i] * from->direction[0] + pass->up[i] * from->direction[1] +
                   pass->backward[i] * from->direction[2];
    return v3_all(world);
}

INLINE v3 toward_eye(const shade_run *run, const fragments *at) {
    const gb_tile *tile = &run->worker->tile;
    const float(*rows)[3] = run->pass->toward_eye;
    const vf x = at->x + (float)(tile->x + GB_TILE_SIDE / 2),
             y = at->y + (float)(tile->y + GB_TILE_SIDE / 2);
    return v3_unit(v3_add(v3_add(v3_scale(v3_all(rows[0]), x), v3_scale(v3_all(rows[1]), y)),
                          v3_all(rows[2])));
}

// ---- The material's maps

static v3 sample_color(const gb_map *map, const pair_points *uv) {
    return texel_colors(sample_map(map, uv));
}

// In tangent space, with z along the unbent normal.
static v3 normal_from_map(const gb_map *map, const pair_points *uv) {
    return v3_sub(v3_scale(sample_color(map, uv), vf_all(2.0F / 255)), grey(vf_all(1)));
}

// The slope is taken over one texel of the level that is sampled, so far bumps fade and do not
// alias.
static v3 normal_from_heights(const gb_map *map, const pair_points *uv) {
    const float texels_high = 3; // of a white texel over a black one
    const map_points here = place_on_map(map, uv);
    const vf step = vf_of_bits(vi_shift_up(here.level, 15) + 0x3f800000); // about 2 ^ level
    map_points along_u = here, along_v = here;
    along_u.u = wrap(here.u + step / (float)map->texture->width[0], map->clamp);
    along_v.v = wrap(here.v + step / (float)map->texture->height[0], map->clamp);
    const map_points *const points[3] = {&here, &along_u, &along_v};
    vf heights[3];
    for (int i = 0; i < 3; i++) heights[i] = texel_colors(sample_at(map, points[i])).y;
    const vf scale = (texels_high / 255) / vf_sqrt(step);
    return (v3){(heights[0] - heights[1]) * scale, (heights[0] - heights[2]) * scale, vf_all(1)};
}

static v3 bend_normal(const shade_run *run, const fragments *at, const pair_points *uv, v3 normal) {
    const gb_material *look = &run->material->look;
    const gb_map *map = look->normal_map.texture ? &look->normal_map : &look->bump_map;
    const v3 local =
        look->normal_map.texture ? normal_from_map(map, uv) : normal_from_heights(map, uv);
    vf axes[GB_SURFACE_FLOATS];
    fetch_section(&run->worker->surfaces, GB_SECTION_TANGENTS, at, 6, axes);
    const float along_u = map->scale[0] < 0 ? -look->bump_scale : look->bump_scale;
    const float along_v = map->scale[1] < 0 ? -look->bump_scale : look->bump_scale;
    v3 lean = v3_add(v3_scale((v3){axes[0], axes[1], axes[2]}, local.x * along_u),
                     v3_scale((v3){axes[3], axes[4], axes[5]}, local.y * along_v));
    lean = v3_sub(lean, v3_scale(normal, v3_dot(lean, normal)));
    return v3_unit(v3_add(lean, v3_scale(normal, vf_max(local.z, vf_all(0.05F)))));
}

static void apply_maps(const shade_run *run, const fragments *at, surface_point *point) {
    const gb_material *look = &run->material->look;
    const pair_points uv = interpolate_pair(&run->worker->surfaces, GB_SECTION_TEXTURE, at);
    if (run->material->traits & GB_TRAIT_BUMPY)
        point->normal = bend_normal(run, at, &uv, point->normal);
    if (look->specular_map.texture)
        point->specular = v3_mul(
            point->specular, v3_scale(sample_color(&look->specular_map, &uv), vf_all(1.0F / 255)));
    if (look->emission_map.texture)
        point->emission =
            v3_mul(point->emission, v3_to_linear(sample_color(&look->emission_map, &uv)));
}

// ---- Light

// Nothing real is blacker than this, and a model that was would show no form.
INLINE v3 lift_black(v3 albedo) {
    const float darkest = 0.02F;
    const vf brightest = vf_max(vf_max(albedo.x, albedo.y), albedo.z);
    return v3_add(albedo, grey(vf_max(darkest - brightest, vf_all(0))));
}

INLINE vf diffuse_light(const shade_run *run, const surface_point *point, const v3 *directions) {
    const vf upward = v3_dot(point->normal, v3_all(run->pass->sky));
    vf sum = (ground_light + sky_light) / 2 + upward * ((sky_light - ground_light) / 2);
    const vf facing = v3_dot(point->normal, point->toward_eye), squared = facing * facing;
    sum += squared * squared * eye_light;
    UNROLL for (int i = 0; i < LIGHTS; i++) {
        const vf cosine = v3_dot(point->normal, directions[i]);
        sum += vf_max(cosine + lights[i].wrap, vf_all(0)) *
               (lights[i].strength / (1 + lights[i].wrap));
    }
    return sum;
}

// The lights have some size, so even a polished surface shows a highlight.
INLINE vf highlights(const surface_point *point, const v3 *directions, float roughness) {
    const float width = roughness * roughness + 0.04F, squared = width * width;
    const vf facing = v3_dot(point->normal, point->toward_eye);
    vf sum = vf_all(0);
    UNROLL for (int i = KEY; i <= FILL; i++) {
        const vf cosine = v3_dot(point->normal, directions[i]);
        const vf halfway =
            vf_max(2.0F + 2.0F * v3_dot(directions[i], point->toward_eye), vf_all(0.5F));
        const vf aligned = vf_min((cosine + facing) * (cosine + facing) / halfway, vf_all(1));
        const vf spread = aligned * (squared - 1) + 1.0F;
        sum += vf_max(cosine, vf_all(0)) * (lights[i].strength * squared) /
               (spread * spread * halfway);
    }
    return sum;
}

// What a mirror would show: a bright sky over a dark floor, with a horizon that roughness blurs.
INLINE vf surroundings(const shade_run *run, const surface_point *point, vf facing,
                       float roughness) {
    const v3 mirrored = v3_sub(v3_scale(point->normal, 2.0F * facing), point->toward_eye);
    const vf upward = v3_dot(mirrored, v3_all(run->pass->sky));
    return 0.42F + 0.30F * vf_clamp(upward * (1 / (0.15F + roughness)), -1, 1);
}

INLINE v3 reflected_light(const shade_run *run, const surface_point *point, const v3 *directions) {
    const gb_material *look = &run->material->look;
    const vf facing = vf_saturate(v3_dot(point->normal, point->toward_eye));
    const vf around = surroundings(run, point, facing, look->roughness);
    const vf grazing = (1.0F - facing) * (1.0F - facing) * (1.0F - facing) * (1.0F - facing);
    const v3 head_on =
        v3_mix(v3_scale(point->specular, vf_all(0.08F)), point->albedo, vf_all(look->metallic));

    // Paint shows the surroundings only at its rim: all over, they would turn its colours grey.
    const vf mirror =
        highlights(point, directions, look->roughness) + around * (0.1F + 0.9F * look->metallic);
    const vf rim = grazing * around * (0.6F * (1 - look->roughness));
    const vf diffuse = diffuse_light(run, point, directions) * (1 - 0.8F * look->metallic);
    return v3_add(v3_add(v3_scale(lift_black(point->albedo), diffuse), v3_scale(head_on, mirror)),
                  v3_scale(point->specular, rim));
}

// Light above the knee is squeezed toward white rather than cut off, so white keeps its form.
INLINE vf expose(vf light) {
    const float knee = 0.8F, room = 1 - knee;
    const vf above = vf_clamp(light - knee, 0, 1e9F);
    return to_stored(vf_clamp(light, 0, knee) + room * above / (above + room));
}

void gb_light_studio(shade_run *run) {
    const gb_material *look = &run->material->look;
    const bool has_maps = run->material->traits & GB_TRAIT_BUMPY || look->specular_map.texture ||
                          look->emission_map.texture;
    v3 directions[LIGHTS];
    for (int i = 0; i < LIGHTS; i++) directions[i] = light_direction(run->pass, &lights[i]);
    for (uint32_t i = 0; i < run->count; i++) {
        const fragments *at = &run->at[i];
        surface_point point = {.normal = v3_unit(interpolate_normal(&run->worker->surfaces, at)),
                               .toward_eye = toward_eye(run, at),
                               .albedo = v3_to_linear(run->color[i]),
                               .specular = v3_all(look->specular),
                               .emission = v3_all(look->emission)};
        if (has_maps) apply_maps(run, at, &point);
        v3 sum = reflected_light(run, &point, directions);
        if (run->pass->occluders) // more than its share, for the shadows that lights do not cast
            sum = v3_scale(sum, run->open_share[i] * vf_sqrt(run->open_share[i]));
        sum = v3_add(sum, point.emission);
        run->color[i] = (v3){expose(sum.x), expose(sum.y), expose(sum.z)};
    }
}
