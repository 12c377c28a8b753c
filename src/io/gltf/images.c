// From a material's reference to a texture, through its sampler, to the texels of its image. The
// images are decoded last, all at once, and only those of materials that something is drawn with.
#include "io/gltf/reader.h"

#include "scene/camera_angles.h"

// ---- Maps

// OpenGL's numbers.
enum { NEAREST = 9728, CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 };

static gb_wrap wrap_of(uint32_t mode) {
    return mode == CLAMP_TO_EDGE     ? GB_WRAP_CLAMP
           : mode == MIRRORED_REPEAT ? GB_WRAP_MIRROR
                                     : GB_WRAP_REPEAT;
}

// KHR_texture_transform scales, turns and moves coordinates whose v runs down. Ours runs up, so the
// matrix gets v = 1 - v on either side.
static void read_transform(const gb_json *json, float matrix[2][3]) {
    double offset[2] = {0, 0}, scale[2] = {1, 1};
    gb_json_numbers(json, "offset", offset, 2);
    gb_json_numbers(json, "scale", scale, 2);
    const double degrees = GB_DEGREES_PER_RADIAN * gb_json_number(json, "rotation", 0);
    const gb_angle turn = gb_angle_of_degrees(isfinite(degrees) ? degrees : 0);
    const double rows[2][3] = {
        {turn.cos * scale[0], -turn.sin * scale[1], offset[0] + turn.sin * scale[1]},
        {turn.sin * scale[0], turn.cos * scale[1], 1 - offset[1] - turn.cos * scale[1]}};
    for (int row = 0; row < 2; row++)
        for (int i = 0; i < 3; i++)
            matrix[row][i] = fabs(rows[row][i]) < 1e30 ? (float)rows[row][i] : 0;
}

// An extension's image is taken before the plain one only where it can be decoded.
static bool choose_image(gb_gltf *reader, const gb_json *texture, uint32_t *image) {
    const uint32_t plain = gb_json_index(texture, "source");
    const uint32_t webp = gb_json_index(gb_json_extension(texture, "EXT_texture_webp"), "source");
    const uint32_t dds = gb_json_index(gb_json_extension(texture, "MSFT_texture_dds"), "source");
    *image = plain != GB_NONE ? plain : webp != GB_NONE ? webp : dds;
#ifdef GB_LIBWEBP
    if (webp != GB_NONE) *image = webp;
#endif
    if (*image == GB_NONE && gb_json_extension(texture, "KHR_texture_basisu"))
        return gb_gltf_fault(reader, "its only image is KTX2 (KHR_texture_basisu), which is not "
                                     "read; `gltf-transform ktxdecompress` converts the model");
    return gb_gltf_find(reader, GB_GLTF_IMAGES, *image) != NULL;
}

bool gb_gltf_read_map(gb_gltf *reader, const gb_json *reference, gb_material_map *map,
                      uint32_t *image) {
    const gb_gltf_item *texture =
        gb_gltf_find(reader, GB_GLTF_TEXTURES, gb_json_index(reference, "index"));
    if (!texture) return false;
    const uint32_t index = gb_json_index(texture->json, "sampler");
    const gb_json *sampler = index < reader->lists[GB_GLTF_SAMPLERS].count
                                 ? reader->lists[GB_GLTF_SAMPLERS].items[index].json
                                 : NULL;
    gb_material_map_defaults(map, sizeof *map);
    map->wrap[0] = wrap_of(gb_json_index(sampler, "wrapS"));
    map->wrap[1] = wrap_of(gb_json_index(sampler, "wrapT"));
    map->nearest = gb_json_index(sampler, "magFilter") == NEAREST;
    const gb_json *transform = gb_json_extension(reference, "KHR_texture_transform");
    if (transform) read_transform(transform, map->transform);
    return choose_image(reader, texture->json, image);
}

// ---- Images

static bool request_file(gb_gltf *reader, const char *uri, bool only_list, uint32_t *file) {
    gb_builder *builder = reader->builder;
    gb_span spellings[2];
    const gb_texture_request request = {
        .referrer = GB_NONE, .spellings = spellings, .spelling_count = 2, .only_list = only_list};
    return gb_gltf_spell_path(reader, uri, spellings) &&
           gb_texture_request_file(reader->loader, &builder->finder, &builder->textures, &request,
                                   file);
}

static bool request_bytes(gb_gltf *reader, gb_span bytes, uint32_t *file) {
    return gb_gltf_spend(reader, gb_span_length(bytes), 1) &&
           gb_texture_request_bytes(reader->loader, &reader->builder->textures, bytes,
                                    reader->place, file);
}

// Images that share a view share their texture.
static bool request_view(gb_gltf *reader, uint32_t index, uint32_t *file) {
    gb_gltf_view view;
    if (!gb_gltf_read_view(reader, index, &view)) return false;
    uint32_t *made = &reader->lists[GB_GLTF_VIEWS].items[index].made;
    if (*made == GB_NONE && !request_bytes(reader, view.bytes, made)) return false;
    *file = *made;
    return true;
}

static bool request_image(gb_gltf *reader, uint32_t index) {
    gb_gltf_item *image = &reader->lists[GB_GLTF_IMAGES].items[index];
    if (image->is_read) return true;
    image->is_read = true;
    gb_gltf_set_place(reader, "images[%u]", index);
    const char *uri = gb_json_text(image->json, "uri");
    gb_span bytes;
    if (gb_is_data_uri(uri))
        return gb_gltf_read_data_uri(reader, uri, &bytes) &&
               request_bytes(reader, bytes, &image->made);
    if (*uri) return request_file(reader, uri, false, &image->made);
    return request_view(reader, gb_json_index(image->json, "bufferView"), &image->made);
}

static bool is_wanted(const gb_gltf *reader, const gb_material_map *map) {
    return map->role == GB_ROLE_COLOR || reader->loader->options.studio_maps;
}

static bool request_images(gb_gltf *reader, const gb_gltf_material *material) {
    for (uint32_t i = 0; i < material->map_count; i++)
        if (is_wanted(reader, &material->maps[i]) && !request_image(reader, material->images[i]) &&
            !gb_gltf_forgive(reader, GB_NOTE_BAD_TEXTURE, "is left out"))
            return false;
    return true;
}

// The scene lists the files of unused images too, so that no output is written over one.
static bool list_other_files(gb_gltf *reader) {
    for (size_t i = 0; i < reader->lists[GB_GLTF_IMAGES].count; i++) {
        const gb_gltf_item *image = &reader->lists[GB_GLTF_IMAGES].items[i];
        const char *uri = gb_json_text(image->json, "uri");
        uint32_t unused;
        if (!image->is_read && *uri && !gb_is_data_uri(uri) &&
            !request_file(reader, uri, true, &unused))
            return false;
    }
    return true;
}

// An emissive factor is meant for the few texels that its map lets through, so without that map
// nothing glows.
static void finish_look(gb_gltf *reader, const gb_gltf_material *material, gb_material *look) {
    gb_builder *builder = reader->builder;
    *look = material->look;
    if (!material->map_count) return;
    gb_material_map *maps = builder->maps.items + builder->maps.count;
    look->maps = maps;
    for (uint32_t i = 0; i < material->map_count; i++) {
        gb_material_map map = material->maps[i];
        const uint32_t file = reader->lists[GB_GLTF_IMAGES].items[material->images[i]].made;
        if (file != GB_NONE && is_wanted(reader, &map))
            map.texture = builder->scene->textures.items[file].texture;
        if (map.texture)
            maps[look->map_count++] = map;
        else if (map.role == GB_ROLE_EMISSION)
            memset(look->emission, 0, sizeof look->emission);
    }
    builder->maps.count += look->map_count;
}

bool gb_gltf_finish_materials(gb_gltf *reader) {
    gb_builder *builder = reader->builder;
    const gb_indices *used = &builder->used_materials;
    size_t map_count = 0;
    for (size_t i = 0; i < used->count; i++) {
        const gb_gltf_material *material = &reader->materials.items[used->items[i]];
        if (!request_images(reader, material)) return false;
        map_count += material->map_count;
    }
    if (!list_other_files(reader) ||
        !gb_decode_textures(reader->loader, &builder->scene->textures) ||
        !gb_array_reserve(reader->allocator, &builder->maps, map_count))
        return false;
    for (size_t i = 0; i < used->count; i++)
        finish_look(reader, &reader->materials.items[used->items[i]], &builder->looks.items[i]);
    return true;
}
