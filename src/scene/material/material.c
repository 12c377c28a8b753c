// From a caller's material to the mesh's own. Numbers are forced into their ranges, so that nothing
// after this has to look out for NaN. Maps of the old and the new kind become one list.
#include "scene/material.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"
#include "scene/camera_angles.h"
#include "scene/texture.h"
#include "simd/functions.h"

#include <float.h>

void gb_material_defaults(gb_material *material, size_t size) {
    const gb_map none = {.scale = {1, 1}};
    const gb_material defaults = {
        .color = {0.8F, 0.8F, 0.8F},
        .color_map = none,
        .cutout_map = none,
        .opacity = 1,
        .specular = {0.5F, 0.5F, 0.5F},
        .roughness = 0.55F,
        .emission_map = none,
        .specular_map = none,
        .normal_map = none,
        .bump_map = none,
        .bump_scale = 1,
        .number = -1,
        .alpha_cutoff = 0.5F,
        .occlusion_strength = 1,
        .ior = 1.5F,
        .specular_weight = 1,
        .clearcoat_bump_scale = 1,
        .attenuation_color = {1, 1, 1},
        .attenuation_distance = INFINITY,
        .iridescence_ior = 1.3F,
        .iridescence_thickness = {100, 400},
    };
    gb_sized_write(material, size, &defaults, sizeof defaults);
}

void gb_material_map_defaults(gb_material_map *map, size_t size) {
    const gb_material_map defaults = {.transform = {{1, 0, 0}, {0, 1, 0}}};
    gb_sized_write(map, size, &defaults, sizeof defaults);
}

// ---- Numbers

// NaN gives `low`.
static void hold(float *values, int count, float low, float high) {
    for (int i = 0; i < count; i++) values[i] = vf_clamp(values[i], low, high);
}

static void hold_numbers(gb_material *look) {
    const float large = 1e6F, steepest = 1e3F;
    float *const shares[] = {&look->opacity,         &look->roughness,
                             &look->metallic,        &look->occlusion_strength,
                             &look->specular_weight, &look->clearcoat,
                             &look->sheen_roughness, &look->clearcoat_roughness,
                             &look->transmission,    &look->anisotropy,
                             &look->iridescence};
    for (size_t i = 0; i < sizeof shares / sizeof *shares; i++) hold(shares[i], 1, 0, 1);
    hold(look->color, 3, 0, 1);
    hold(look->specular, 3, 0, look->flags & GB_MATERIAL_PHYSICAL ? large : 1);
    hold(look->emission, 3, 0, large);
    hold(look->sheen, 3, 0, 1);
    hold(look->attenuation_color, 3, FLT_MIN, 1);
    hold(&look->recess_gap, 1, 0, INFINITY);
    hold(&look->bump_scale, 1, -steepest, steepest);
    hold(&look->clearcoat_bump_scale, 1, -steepest, steepest);
    hold(&look->alpha_cutoff, 1, 0, 2);
    if (look->ior == 0) look->ior = large;
    hold(&look->ior, 1, 1, large);
    hold(&look->thickness, 1, 0, large * large);
    if (!(look->attenuation_distance > 0)) look->attenuation_distance = INFINITY;
    hold(&look->anisotropy_rotation, 1, -large, large);
    hold(&look->iridescence_ior, 1, 1, steepest);
    hold(look->iridescence_thickness, 2, 0, large);
}

// Outside glTF, a surface without highlights has none at a grazing angle either.
static bool is_matte(const gb_material *look) {
    const bool is_dull = !(look->flags & GB_MATERIAL_PHYSICAL) && gb_is_black(look->specular);
    return (is_dull || look->specular_weight == 0) && !(look->flags & GB_MATERIAL_GLOSSINESS) &&
           look->metallic + look->clearcoat + look->transmission + look->iridescence == 0 &&
           gb_is_black(look->sheen);
}

static void work_out_numbers(gb_mesh_material *material) {
    const gb_material *look = &material->look;
    const bool is_linear = look->flags & (GB_MATERIAL_PHYSICAL | GB_MATERIAL_LINEAR_COLOR);
    const float fresnel = (look->ior - 1) / (look->ior + 1);
    const float head_on = look->flags & GB_MATERIAL_GLOSSINESS ? 1 : 2 * fresnel * fresnel;
    for (int i = 0; i < 3; i++) {
        const float color = look->color[i];
        material->linear_color[i] = is_linear || color == 1 ? color : to_linear(color * 255);
        material->missing_color[i] = look->flags & GB_MATERIAL_PHYSICAL ? 1 : color;
        material->reflectance[i] = head_on * look->specular[i];
        material->absorption[i] =
            vf_clamp(-vf_log2(look->attenuation_color[i]) / look->attenuation_distance, 0, 0x1p60F);
    }
    const gb_angle turn = gb_angle_of_degrees(look->anisotropy_rotation * GB_DEGREES_PER_RADIAN);
    material->is_matte = is_matte(look);
    material->grain[0] = (float)turn.cos;
    material->grain[1] = (float)turn.sin;
}

// ---- Maps. While they are sorted out, there is one for each role, with or without a texture.

static void take_plain_maps(const gb_material *look, gb_material_map maps[GB_ROLES]) {
    const gb_map *const plain[] = {
        [GB_ROLE_COLOR] = &look->color_map,       [GB_ROLE_CUTOUT] = &look->cutout_map,
        [GB_ROLE_EMISSION] = &look->emission_map, [GB_ROLE_SPECULAR] = &look->specular_map,
        [GB_ROLE_NORMAL] = &look->normal_map,     [GB_ROLE_BUMP] = &look->bump_map};
    for (size_t role = 0; role < sizeof plain / sizeof plain[0]; role++) {
        const gb_map *map = plain[role];
        const gb_wrap wrap = map->clamp ? GB_WRAP_CLAMP : GB_WRAP_REPEAT;
        maps[role] = (gb_material_map){
            .size = sizeof(gb_material_map),
            .texture = map->texture,
            .role = (gb_map_role)role,
            .wrap = {wrap, wrap},
            .transform = {{map->scale[0], 0, map->offset[0]}, {0, map->scale[1], map->offset[1]}}};
    }
}

static const char *fault_of(const gb_material_map *map) {
    if ((unsigned)map->role >= GB_GIVEN_ROLES) return "role is not a gb_map_role";
    if ((unsigned)map->wrap[0] > GB_WRAP_MIRROR || (unsigned)map->wrap[1] > GB_WRAP_MIRROR)
        return "wrap is not a gb_wrap";
    return map->texcoord_set > 1 ? "texcoord_set is not 0 or 1" : NULL;
}

static gb_status take_listed_maps(const gb_material_map *listed, uint32_t count,
                                  gb_material_map maps[GB_ROLES], gb_error *error) {
    if (count && !listed)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_material.maps is NULL, with a count");
    for (uint32_t i = 0; i < count; i++) {
        gb_material_map map;
        gb_material_map_defaults(&map, sizeof map);
        const gb_status status =
            gb_sized_read(&map, gb_sized_element(listed, i), "gb_material_map", error);
        if (status != GB_OK) return status;
        if (fault_of(&map))
            return gb_fail(error, GB_ERROR_ARGUMENT, "gb_material.maps[%u].%s", i, fault_of(&map));
        if (map.texture) maps[map.role] = map;
    }
    return GB_OK;
}

static uint32_t settle_texcoords(const gb_mesh_desc *mesh, gb_material_map maps[GB_ROLES]) {
    uint32_t traits = 0;
    for (gb_material_map *map = maps; map < maps + GB_GIVEN_ROLES; map++) {
        if (!mesh->second_texcoords.data) map->texcoord_set = 0;
        if (!map->texcoord_set && !mesh->texcoords.data) map->texture = NULL;
        if (!map->texture) continue;
        traits |= map->texcoord_set ? GB_TRAIT_SECOND_TEXCOORDS : GB_TRAIT_TEXTURED;
        if (map->texcoord_set && map->role == GB_ROLE_NORMAL) traits |= GB_TRAIT_SECOND_TANGENTS;
    }
    return traits;
}

static uint32_t settle_alpha(const gb_material *look, const gb_mesh_desc *mesh,
                             gb_material_map maps[GB_ROLES]) {
    if (look->alpha_mode == GB_ALPHA_IGNORE) return 0;
    gb_material_map map = maps[GB_ROLE_CUTOUT];
    if (!map.texture && maps[GB_ROLE_COLOR].texture && maps[GB_ROLE_COLOR].texture->has_alpha)
        map = maps[GB_ROLE_COLOR];
    const bool in_vertices = mesh->colors.data && mesh->colors.components == 4;
    const int least = in_vertices ? 0 : map.texture ? map.texture->alpha_floor : 255;
    const bool cuts = (float)least < look->alpha_cutoff * 255;
    const bool blends = look->alpha_mode == GB_ALPHA_BLEND && (cuts || least < 255);
    if (cuts || blends) maps[GB_ROLE_ALPHA] = map;
    return (cuts ? GB_TRAIT_CUT_OUT : 0U) |
           (blends ? GB_TRAIT_SOFT_ALPHA | GB_TRAIT_TRANSLUCENT : 0U);
}

static bool derive_maps(const gb_mesh_material *material, gb_material_map maps[GB_ROLES]) {
    const gb_texture *alpha = maps[GB_ROLE_ALPHA].texture, *heights = maps[GB_ROLE_BUMP].texture;
    if (alpha && !(material->traits & GB_TRAIT_SOFT_ALPHA) && material->look.alpha_cutoff <= 1) {
        const uint8_t cutoff = (uint8_t)ceilf(material->look.alpha_cutoff * 255);
        maps[GB_ROLE_COVERAGE] = maps[GB_ROLE_ALPHA];
        maps[GB_ROLE_COVERAGE].texture = gb_coverage_of(alpha, cutoff);
        if (!maps[GB_ROLE_COVERAGE].texture) return false;
    }
    if (!heights || maps[GB_ROLE_NORMAL].texture) return true;
    maps[GB_ROLE_SLOPES] = maps[GB_ROLE_BUMP];
    maps[GB_ROLE_SLOPES].texture = gb_slopes_of(heights);
    return maps[GB_ROLE_SLOPES].texture != NULL;
}

static bool keep_maps(gb_mesh_material *material, const gb_material_map maps[GB_ROLES],
                      const gb_allocator *allocator) {
    uint8_t count = 0;
    for (int role = 0; role < GB_ROLES; role++)
        if (maps[role].texture) count++;
    if (!count) return true;
    gb_material_map *kept = gb_allocate(allocator, count, sizeof *kept);
    if (!kept) return false;
    material->look.maps = kept;
    count = 0;
    for (int role = 0; role < GB_ROLES; role++) {
        if (!maps[role].texture) continue;
        kept[count++] = maps[role];
        material->map_numbers[role] = count;
        material->look.map_count += role < GB_GIVEN_ROLES;
    }
    return true;
}

// ---- The whole

static uint32_t other_traits(const gb_material *look, const gb_material_map maps[GB_ROLES]) {
    const bool has_bumps = maps[GB_ROLE_NORMAL].texture || maps[GB_ROLE_BUMP].texture ||
                           maps[GB_ROLE_CLEARCOAT_NORMAL].texture;
    const bool transmits = look->transmission > 0 && !(look->flags & GB_MATERIAL_UNLIT);
    return (has_bumps || look->anisotropy > 0 ? GB_TRAIT_TANGENTS : 0U) |
           (look->opacity < 1 ? GB_TRAIT_TRANSLUCENT : 0U) |
           (look->flags & GB_MATERIAL_SINGLE_SIDED ? GB_TRAIT_SINGLE_SIDED : 0U) |
           (look->flags & GB_MATERIAL_PICTURE_ONLY ? GB_TRAIT_PICTURE_ONLY : 0U) |
           (look->recess[0] || look->recess[1] ? GB_TRAIT_RECESSED : 0U) |
           (look->flags & GB_MATERIAL_PIXEL_ART ? GB_TRAIT_PIXEL_ART : 0U) |
           (transmits ? GB_TRAIT_TRANSMISSIVE : 0U);
}

gb_status gb_material_prepare(const gb_material *given, const gb_mesh_desc *mesh,
                              gb_mesh_material *material, gb_error *error) {
    gb_material *look = &material->look;
    gb_material_defaults(look, sizeof *look);
    gb_material_map maps[GB_ROLES] = {0};
    gb_status status = gb_sized_read(look, given, "gb_material", error);
    take_plain_maps(look, maps);
    if (status == GB_OK) status = take_listed_maps(look->maps, look->map_count, maps, error);
    look->maps = NULL; // they were only borrowed
    look->map_count = 0;
    if (status != GB_OK) return status;
    if ((unsigned)look->alpha_mode > GB_ALPHA_IGNORE)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_material.alpha_mode is not a gb_alpha_mode");

    hold_numbers(look);
    work_out_numbers(material);
    material->traits = settle_texcoords(mesh, maps);
    material->traits |= settle_alpha(look, mesh, maps) | other_traits(look, maps);
    const bool kept = derive_maps(material, maps) && keep_maps(material, maps, mesh->allocator);
    return kept ? GB_OK : gb_out_of_memory(error);
}

void gb_material_release(gb_mesh_material *material, const gb_allocator *allocator) {
    gb_release(allocator, (gb_material_map *)material->look.maps);
}
