// glTF's material and its KHR_materials extensions. gb_material follows them closely, so most of
// this is two tables: where each number is in the JSON, and where each map is.
#include "io/gltf/reader.h"

#include <stddef.h>

// The objects that hold a material's members.
typedef enum part {
    CORE,
    METALLIC,
    GLOSSINESS,
    ANISOTROPY,
    CLEARCOAT,
    IOR,
    IRIDESCENCE,
    SHEEN,
    SPECULAR,
    TRANSMISSION,
    VOLUME,
    STRENGTH,
    UNLIT,
    PARTS
} part;

// Where a file has both models, the older one is what its author made, and the other a fallback.
static void find_parts(const gb_json *material, const gb_json *parts[PARTS]) {
    static const char *const extensions[PARTS] = {[GLOSSINESS] =
                                                      "KHR_materials_pbrSpecularGlossiness",
                                                  [ANISOTROPY] = "KHR_materials_anisotropy",
                                                  [CLEARCOAT] = "KHR_materials_clearcoat",
                                                  [IOR] = "KHR_materials_ior",
                                                  [IRIDESCENCE] = "KHR_materials_iridescence",
                                                  [SHEEN] = "KHR_materials_sheen",
                                                  [SPECULAR] = "KHR_materials_specular",
                                                  [TRANSMISSION] = "KHR_materials_transmission",
                                                  [VOLUME] = "KHR_materials_volume",
                                                  [STRENGTH] = "KHR_materials_emissive_strength",
                                                  [UNLIT] = "KHR_materials_unlit"};
    for (size_t i = GLOSSINESS; i < PARTS; i++)
        parts[i] = gb_json_extension(material, extensions[i]);
    parts[CORE] = material;
    parts[METALLIC] = parts[GLOSSINESS] ? NULL : gb_json_member(material, "pbrMetallicRoughness");
    if (parts[GLOSSINESS]) parts[SPECULAR] = NULL;
}

// ---- Numbers

#define AT(field) offsetof(gb_material, field)

static const struct {
    part owner;
    const char *map; // the member that holds the key, or NULL
    const char *key;
    size_t field, count;
} numbers[] = {
    {CORE, NULL, "emissiveFactor", AT(emission), 3},
    {CORE, NULL, "alphaCutoff", AT(alpha_cutoff), 1},
    {CORE, "normalTexture", "scale", AT(bump_scale), 1},
    {CORE, "occlusionTexture", "strength", AT(occlusion_strength), 1},
    {METALLIC, NULL, "metallicFactor", AT(metallic), 1},
    {METALLIC, NULL, "roughnessFactor", AT(roughness), 1},
    {GLOSSINESS, NULL, "specularFactor", AT(specular), 3},
    {ANISOTROPY, NULL, "anisotropyStrength", AT(anisotropy), 1},
    {ANISOTROPY, NULL, "anisotropyRotation", AT(anisotropy_rotation), 1},
    {CLEARCOAT, NULL, "clearcoatFactor", AT(clearcoat), 1},
    {CLEARCOAT, NULL, "clearcoatRoughnessFactor", AT(clearcoat_roughness), 1},
    {CLEARCOAT, "clearcoatNormalTexture", "scale", AT(clearcoat_bump_scale), 1},
    {IOR, NULL, "ior", AT(ior), 1},
    {IRIDESCENCE, NULL, "iridescenceFactor", AT(iridescence), 1},
    {IRIDESCENCE, NULL, "iridescenceIor", AT(iridescence_ior), 1},
    {IRIDESCENCE, NULL, "iridescenceThicknessMinimum", AT(iridescence_thickness[0]), 1},
    {IRIDESCENCE, NULL, "iridescenceThicknessMaximum", AT(iridescence_thickness[1]), 1},
    {SHEEN, NULL, "sheenColorFactor", AT(sheen), 3},
    {SHEEN, NULL, "sheenRoughnessFactor", AT(sheen_roughness), 1},
    {SPECULAR, NULL, "specularFactor", AT(specular_weight), 1},
    {SPECULAR, NULL, "specularColorFactor", AT(specular), 3},
    {TRANSMISSION, NULL, "transmissionFactor", AT(transmission), 1},
    {VOLUME, NULL, "thicknessFactor", AT(thickness), 1},
    {VOLUME, NULL, "attenuationDistance", AT(attenuation_distance), 1},
    {VOLUME, NULL, "attenuationColor", AT(attenuation_color), 3},
};

// A mask compares the product of the alphas with its cutoff, so the factor divides the cutoff.
static void apply_alpha(const gb_json *material, float alpha, gb_material *look) {
    look->alpha_mode = GB_ALPHA_IGNORE;
    if (gb_json_says(material, "alphaMode", "BLEND")) {
        look->alpha_mode = GB_ALPHA_BLEND;
        look->alpha_cutoff = 0.5F;
        look->opacity = alpha;
    } else if (gb_json_says(material, "alphaMode", "MASK") && look->alpha_cutoff > 0) {
        look->alpha_mode = GB_ALPHA_CUT;
        look->alpha_cutoff = alpha >= look->alpha_cutoff ? look->alpha_cutoff / alpha : 2;
    }
}

static void read_numbers(const gb_json *const parts[PARTS], gb_material *look) {
    gb_material_defaults(look, sizeof *look);
    look->metallic = look->roughness = 1;
    for (int i = 0; i < 3; i++) look->specular[i] = 1;
    for (size_t i = 0; i < GB_COUNT_OF(numbers); i++) {
        const gb_json *owner = parts[numbers[i].owner];
        gb_json_floats(numbers[i].map ? gb_json_member(owner, numbers[i].map) : owner,
                       numbers[i].key, (float *)((char *)look + numbers[i].field),
                       numbers[i].count);
    }
    float color[4] = {1, 1, 1, 1}, strength = 1, glossiness = 1;
    gb_json_floats(parts[METALLIC], "baseColorFactor", color, 4);
    gb_json_floats(parts[GLOSSINESS], "diffuseFactor", color, 4);
    gb_json_floats(parts[GLOSSINESS], "glossinessFactor", &glossiness, 1);
    gb_json_floats(parts[STRENGTH], "emissiveStrength", &strength, 1);
    for (int i = 0; i < 3; i++) {
        look->color[i] = color[i];
        look->emission[i] *= strength;
        if (!parts[GLOSSINESS]) look->specular[i] /= 2;
    }
    apply_alpha(parts[CORE], color[3], look);

    look->flags = GB_MATERIAL_PHYSICAL;
    if (!gb_json_flag(parts[CORE], "doubleSided", false)) look->flags |= GB_MATERIAL_SINGLE_SIDED;
    if (parts[UNLIT]) look->flags |= GB_MATERIAL_UNLIT;
    if (!parts[GLOSSINESS]) return;
    look->flags |= GB_MATERIAL_GLOSSINESS;
    look->metallic = 0;
    look->roughness = 1 - glossiness;
}

// ---- Maps

static const struct {
    part owner;
    const char *key;
    gb_map_role role;
} maps[] = {
    {METALLIC, "baseColorTexture", GB_ROLE_COLOR},
    {GLOSSINESS, "diffuseTexture", GB_ROLE_COLOR},
    {CORE, "normalTexture", GB_ROLE_NORMAL},
    {METALLIC, "metallicRoughnessTexture", GB_ROLE_ROUGHNESS},
    {METALLIC, "metallicRoughnessTexture", GB_ROLE_METALLIC},
    {GLOSSINESS, "specularGlossinessTexture", GB_ROLE_SPECULAR},
    {GLOSSINESS, "specularGlossinessTexture", GB_ROLE_ROUGHNESS},
    {CORE, "emissiveTexture", GB_ROLE_EMISSION},
    {CORE, "occlusionTexture", GB_ROLE_OCCLUSION},
    {ANISOTROPY, "anisotropyTexture", GB_ROLE_ANISOTROPY},
    {CLEARCOAT, "clearcoatTexture", GB_ROLE_CLEARCOAT},
    {CLEARCOAT, "clearcoatRoughnessTexture", GB_ROLE_CLEARCOAT_ROUGHNESS},
    {CLEARCOAT, "clearcoatNormalTexture", GB_ROLE_CLEARCOAT_NORMAL},
    {IRIDESCENCE, "iridescenceTexture", GB_ROLE_IRIDESCENCE},
    {IRIDESCENCE, "iridescenceThicknessTexture", GB_ROLE_IRIDESCENCE_THICKNESS},
    {SHEEN, "sheenColorTexture", GB_ROLE_SHEEN},
    {SHEEN, "sheenRoughnessTexture", GB_ROLE_SHEEN_ROUGHNESS},
    {SPECULAR, "specularTexture", GB_ROLE_SPECULAR_WEIGHT},
    {SPECULAR, "specularColorTexture", GB_ROLE_SPECULAR},
    {TRANSMISSION, "transmissionTexture", GB_ROLE_TRANSMISSION},
    {VOLUME, "thicknessTexture", GB_ROLE_THICKNESS},
};

// A mesh has two sets of texture coordinates. They are the first two that the material asks for,
// whatever their numbers in the file.
static bool choose_set(gb_gltf *reader, const gb_json *reference, gb_gltf_material *material,
                       uint32_t *slot) {
    const gb_json *transform = gb_json_extension(reference, "KHR_texture_transform");
    const gb_json *owner = gb_json_member(transform, "texCoord") ? transform : reference;
    const uint32_t wanted =
        gb_json_member(owner, "texCoord") ? gb_json_index(owner, "texCoord") : 0;
    for (*slot = 0; *slot < 2; ++*slot) {
        uint32_t *set = &material->texcoord_sets[*slot];
        if (*set == GB_NONE) *set = wanted;
        if (*set == wanted) return true;
    }
    return gb_gltf_fault(reader, "it needs a third set of texture coordinates");
}

static bool read_maps(gb_gltf *reader, const gb_json *const parts[PARTS],
                      gb_gltf_material *material) {
    material->needs_tangents = material->look.anisotropy != 0;
    for (size_t i = 0; i < GB_COUNT_OF(maps); i++) {
        const gb_json *reference = gb_json_member(parts[maps[i].owner], maps[i].key);
        if (!reference || (parts[UNLIT] && maps[i].role != GB_ROLE_COLOR)) continue;
        assert(material->map_count < GB_GLTF_MOST_MAPS);
        gb_material_map *map = &material->maps[material->map_count];
        if (!gb_gltf_read_map(reader, reference, map, &material->images[material->map_count]) ||
            !choose_set(reader, reference, material, &map->texcoord_set)) {
            if (!gb_gltf_forgive(reader, GB_NOTE_MISSING_TEXTURE, "goes without a map"))
                return false;
            continue;
        }
        map->role = maps[i].role;
        material->needs_tangents |=
            map->role == GB_ROLE_NORMAL || map->role == GB_ROLE_CLEARCOAT_NORMAL;
        material->map_count++;
    }
    return true;
}

// ---- The whole

// NULL is the default material, which is one whose every member is missing.
static bool add_material(gb_gltf *reader, const gb_json *json, uint32_t *made) {
    const gb_json *parts[PARTS];
    find_parts(json, parts);
    gb_gltf_material material = {.texcoord_sets = {GB_NONE, GB_NONE}};
    read_numbers(parts, &material.look);
    gb_span name;
    if (!read_maps(reader, parts, &material) || !gb_gltf_name(reader, json, &name)) return false;
    material.declared = gb_declare_material(reader->builder, name);
    *made = (uint32_t)reader->materials.count;
    assert(material.declared == GB_NONE || material.declared == *made);
    if (material.declared == GB_NONE) return false;
    if (!gb_json_member(parts[METALLIC], "baseColorFactor") &&
        !gb_json_member(parts[GLOSSINESS], "diffuseFactor"))
        gb_offer_color(reader->builder, material.declared);
    return gb_array_push(reader->allocator, &reader->materials, material);
}

const gb_gltf_material *gb_gltf_material_of(gb_gltf *reader, uint32_t index) {
    gb_gltf_item *item = index == GB_NONE ? NULL : gb_gltf_find(reader, GB_GLTF_MATERIALS, index);
    (void)gb_gltf_forgive(reader, GB_NOTE_MISSING_MATERIAL, "gets the default material");
    uint32_t *made = item ? &item->made : &reader->default_material;
    if (*made == GB_NONE) {
        char place[sizeof reader->place];
        memcpy(place, reader->place, sizeof place);
        gb_gltf_set_place(reader, "materials[%u]", index);
        if (!add_material(reader, item ? item->json : NULL, made)) return NULL;
        memcpy(reader->place, place, sizeof place);
    }
    return &reader->materials.items[*made];
}
