// Some of a material's primitives may need a look of their own: those in one tile of a texture,
// say, or those under a decal. Parts are then split, and the look is copied once for each variant.
// The scene still counts and names only the file's materials.
#include "io/model/builder.h"

gb_material gb_default_look(const gb_loader *loader) {
    gb_material look;
    gb_material_defaults(&look, sizeof look);
    const uint8_t *color = loader->options.color;
    if (!color[3]) return look;
    for (int i = 0; i < 3; i++) look.color[i] = (float)color[i] / UINT8_MAX;
    look.opacity = (float)color[3] / UINT8_MAX;
    return look;
}

gb_material_map gb_map_in_role(const gb_map *map, gb_map_role role) {
    const gb_wrap wrap = map->clamp ? GB_WRAP_CLAMP : GB_WRAP_REPEAT;
    return (gb_material_map){
        .size = sizeof(gb_material_map),
        .texture = map->texture,
        .role = role,
        .wrap = {wrap, wrap},
        .transform = {{map->scale[0], 0, map->offset[0]}, {0, map->scale[1], map->offset[1]}}};
}

size_t gb_begin_variants(gb_builder *builder) {
    gb_names_release(&builder->variant_numbers);
    builder->variant_numbers = gb_names_empty(builder->loader->allocator, builder->loader->seed);
    return builder->looks.count;
}

static const gb_variant *variant_at(const gb_builder *builder, size_t look) {
    const size_t first = builder->looks.count - builder->variants.count;
    return look >= first && look != GB_NONE ? &builder->variants.items[look - first] : NULL;
}

uint32_t gb_variant_of_look(const gb_builder *builder, size_t look) {
    const gb_variant *variant = variant_at(builder, look);
    return variant ? variant->number : 0;
}

uint32_t gb_material_of_look(const gb_builder *builder, size_t look) {
    const gb_variant *variant = variant_at(builder, look);
    return variant ? variant->material : (uint32_t)look;
}

static bool take_variant(gb_builder *builder, uint32_t number, uint32_t *look) {
    const gb_allocator *allocator = builder->loader->allocator;
    const uint64_t key[2] = {*look, number};
    const uint32_t entry = gb_names_add(&builder->variant_numbers, gb_pair_name(key));
    if (entry == GB_NONE) return false;
    uint32_t *kept = &builder->variant_numbers.entries.items[entry].value;
    if (*kept == GB_NONE) {
        const gb_variant variant = {gb_material_of_look(builder, *look), number};
        const gb_material copy =
            *look == GB_NONE ? gb_default_look(builder->loader) : builder->looks.items[*look];
        *kept = (uint32_t)builder->looks.count;
        if (!gb_array_push(allocator, &builder->variants, variant) ||
            !gb_array_push(allocator, &builder->looks, copy))
            return false;
    }
    *look = *kept;
    return true;
}

static bool split_part(gb_builder *builder, const gb_part *whole, gb_range range,
                       gb_classifier *classify, const void *context, gb_parts *parts) {
    for (uint32_t i = range.begin, last = 0; i < range.end; i++) {
        const uint32_t number = classify(context, whole, i);
        if (i > range.begin && number == last) continue;
        last = number;
        gb_part part = {i, whole->material, whole->segment};
        if ((number && !take_variant(builder, number, &part.material)) ||
            !gb_array_push(builder->loader->allocator, parts, part))
            return false;
    }
    return true;
}

bool gb_vary_looks(gb_builder *builder, gb_built_shape *built, gb_element_kind kind,
                   gb_classifier *classify, const void *context) {
    gb_parts parts = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < built->parts[kind].count; i++)
        ok = split_part(builder, &built->parts[kind].items[i], gb_part_range(built, kind, i),
                        classify, context, &parts);
    gb_array_release(builder->loader->allocator, &built->parts[kind]);
    built->parts[kind] = parts;
    return ok;
}

gb_range gb_part_range(const gb_built_shape *built, gb_element_kind kind, size_t part) {
    const gb_parts *parts = &built->parts[kind];
    return (gb_range){parts->items[part].first, part + 1 < parts->count
                                                    ? parts->items[part + 1].first
                                                    : built->primitives[kind].count};
}

const float *gb_corner_texcoords(const gb_built_shape *built, uint32_t triangle, uint32_t corner) {
    const gb_corners *corners = &built->primitives[GB_FACE].corners;
    const gb_indexing indexing = corners->indexing[GB_TEXCOORD];
    if (indexing == GB_ABSENT) return NULL;
    const uint32_t index = corners->indices[indexing == GB_OWN_INDICES ? GB_TEXCOORD : GB_POSITION]
                               .items[3 * (size_t)triangle + corner];
    if (index >= gb_value_count(&built->shape, GB_TEXCOORD)) return NULL;
    return built->shape.values[GB_TEXCOORD].items + 2 * (size_t)index;
}
