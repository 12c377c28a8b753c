// Textures, environments, materials and meshes from Python's arrays.
#include "python/binding.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

gb_status py_texture_create(const uint8_t *pixels, uint32_t width, uint32_t height,
                            uint32_t channels, gb_texture **texture, gb_error *error) {
    gb_texture_desc desc;
    gb_texture_desc_defaults(&desc, sizeof desc);
    desc.pixels = pixels;
    desc.width = width;
    desc.height = height;
    desc.channels = channels;
    return gb_texture_create(&desc, texture, error);
}

gb_status py_environment_create(const float *pixels, uint32_t width, uint32_t height,
                                gb_environment **environment, gb_error *error) {
    gb_environment_desc desc;
    gb_environment_desc_defaults(&desc, sizeof desc);
    desc.pixels = pixels;
    desc.width = width;
    desc.height = height;
    desc.threads = 0;
    return gb_environment_create(&desc, environment, error);
}

gb_status py_environment_load(const char *path, gb_environment **environment, gb_error *error) {
    return gb_environment_load(path, NULL, environment, error);
}

// ---- Materials

// clang-format off
#define NUMBER(field) {#field, offsetof(gb_material, field), sizeof((gb_material *)NULL)->field}

static const struct {
    const char *name;
    size_t offset, bytes;
} number_fields[] = {
    NUMBER(color), NUMBER(opacity), NUMBER(specular), NUMBER(roughness), NUMBER(metallic),
    NUMBER(emission), NUMBER(bump_scale), NUMBER(alpha_cutoff), NUMBER(occlusion_strength),
    NUMBER(ior), NUMBER(specular_weight), NUMBER(clearcoat), NUMBER(clearcoat_roughness),
    NUMBER(clearcoat_bump_scale), NUMBER(sheen), NUMBER(sheen_roughness), NUMBER(transmission),
    NUMBER(thickness), NUMBER(attenuation_color), NUMBER(attenuation_distance), NUMBER(anisotropy),
    NUMBER(anisotropy_rotation), NUMBER(iridescence), NUMBER(iridescence_ior),
    NUMBER(iridescence_thickness)};

static const char *const map_names[] = { // by gb_map_role
    "color_map", "cutout_map", "emission_map", "specular_map", "normal_map", "bump_map",
    "roughness_map", "metallic_map", "occlusion_map", "specular_weight_map", "clearcoat_map",
    "clearcoat_roughness_map", "clearcoat_normal_map", "sheen_map", "sheen_roughness_map",
    "transmission_map", "thickness_map", "anisotropy_map", "iridescence_map",
    "iridescence_thickness_map"};
// clang-format on

enum {
    NUMBER_FIELDS = sizeof number_fields / sizeof *number_fields,
    ROLES = sizeof map_names / sizeof *map_names
};
_Static_assert(ROLES == GB_ROLE_IRIDESCENCE_THICKNESS + 1, "a name for each role");

struct py_material {
    gb_material material;
    gb_material_map maps[ROLES];
};

const char *py_material_number_at(size_t index, uint32_t *count) {
    if (index >= NUMBER_FIELDS) return NULL;
    *count = (uint32_t)(number_fields[index].bytes / sizeof(float));
    return number_fields[index].name;
}

const char *py_material_map_at(size_t index) { return index < ROLES ? map_names[index] : NULL; }

static void set_numbers(gb_material *material, const float *numbers) {
    for (size_t i = 0; i < NUMBER_FIELDS; i++) {
        if (!isnan(*numbers))
            memcpy((char *)material + number_fields[i].offset, numbers, number_fields[i].bytes);
        numbers += number_fields[i].bytes / sizeof *numbers;
    }
}

static void add_map(py_material *to, const py_map *given) {
    assert(to->material.map_count < ROLES);
    gb_material_map *map = &to->maps[to->material.map_count++];
    gb_material_map_defaults(map, sizeof *map);
    for (size_t role = 0; role < ROLES; role++)
        if (!strcmp(given->name, map_names[role])) map->role = (gb_map_role)role;
    map->texture = given->texture;
    map->nearest = given->nearest;
    memcpy(map->wrap, given->wrap, sizeof map->wrap);
    memcpy(map->transform, given->transform, sizeof map->transform);
}

gb_status py_material_create(const float *numbers, const py_map *maps, uint32_t map_count,
                             uint32_t flags, gb_alpha_mode alpha, py_material **material,
                             gb_error *error) {
    py_material *made = *material = malloc(sizeof *made);
    if (!made) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gb_material_defaults(&made->material, sizeof made->material);
    set_numbers(&made->material, numbers);
    made->material.flags = flags;
    made->material.alpha_mode = alpha;
    made->material.maps = made->maps;
    for (uint32_t i = 0; i < map_count; i++) add_map(made, &maps[i]);
    return GB_OK;
}

void py_material_destroy(py_material *material) { free(material); }

// ---- Meshes

static void set_stream(gb_stream *stream, const float *values, uint32_t count) {
    stream->data = values;
    stream->count = values ? count : 0;
}

static gb_mesh_desc describe(const py_arrays *arrays) {
    enum { VERTICES_WORTH_THREADS = 1 << 14 };
    static const gb_topology by_corners[] = {GB_POINTS, GB_LINES, GB_TRIANGLES};
    assert(arrays->corners >= 1 && arrays->corners <= 3);
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = by_corners[arrays->corners - 1];
    set_stream(&desc.positions, arrays->positions, arrays->vertex_count);
    set_stream(&desc.normals, arrays->normals, arrays->vertex_count);
    set_stream(&desc.texcoords, arrays->uv, arrays->vertex_count);
    set_stream(&desc.colors, arrays->colors, arrays->color_count);
    if (arrays->colors) desc.colors.components = arrays->color_components;
    desc.colors.indices = arrays->color_indices;
    desc.indices = arrays->indices;
    desc.index_count = arrays->index_count;
    desc.face_ids = arrays->face_ids;
    desc.edge_flags = arrays->edge_flags;
    desc.threads = arrays->vertex_count < VERTICES_WORTH_THREADS ? 1 : 0;
    return desc;
}

gb_status py_mesh_create(const py_arrays *arrays, const py_material *material,
                         py_keep_going *keep_going, gb_mesh **mesh, gb_error *error) {
    py_watch watch = py_watch_start(keep_going);
    gb_mesh_desc desc = describe(arrays);
    desc.materials = material ? &material->material : NULL;
    desc.material_count = material ? 1 : 0;
    desc.progress = py_watch_check;
    desc.progress_user = &watch;
    return gb_mesh_create(&desc, mesh, error);
}

gb_status py_mesh_update(gb_mesh *mesh, const py_arrays *arrays, gb_error *error) {
    const gb_mesh_desc desc = describe(arrays);
    return gb_mesh_update(mesh, &desc, error);
}
