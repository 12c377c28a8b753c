// Each corner of a triangle names a property in a group. A base material becomes a material, a
// colour goes into the shape's palette, and a texture coordinate brings its texture as a material.
#include "io/threemf/model.h"

#include "io/file/finder.h"

// ---- Images

bool gb_3mf_read_image(gb_3mf *model, uint32_t texture, uint32_t *part) {
    enum { STEP_BYTES = 1 << 18 };
    const gb_allocator *allocator = model->loader->allocator;
    const gb_3mf_resource *resource = &model->resources.items[texture];
    const gb_span path = gb_names_text(&model->names, resource->name);
    while (model->images.count < gb_package_count(model->package))
        if (!gb_array_push(allocator, &model->images, (gb_3mf_image){.file = GB_NONE}))
            return false;
    if (!gb_package_find(model->package, path, part)) return false;
    if (*part == GB_NONE) {
        gb_3mf_warn(model, GB_NOTE_MISSING_TEXTURE, resource->part, resource->line,
                    "the package has no texture \"%s\"", gb_excerpt_of(path).text);
        return true;
    }
    gb_3mf_image *image = &model->images.items[*part];
    if (image->is_read) return true;
    image->is_read = true;
    if (!gb_package_start(model->package, *part)) return false;
    gb_chars *bytes = &image->bytes;
    for (size_t wanted = 1024, got;; wanted = gb_smaller(2 * wanted, STEP_BYTES)) {
        if (!gb_array_reserve(allocator, bytes, bytes->count + wanted) ||
            !gb_package_read(model->package, bytes->items + bytes->count, wanted, &got))
            return false;
        bytes->count += got;
        if (got < wanted) return true;
    }
}

// ---- Materials

static bool declare(gb_3mf *model, gb_span name, gb_3mf_look look, uint32_t *material) {
    *material = gb_declare_material(model->builder, name);
    return *material != GB_NONE && gb_array_push(model->loader->allocator, &model->looks, look);
}

// An alpha of zero is a writer's slip: nobody prints what cannot be seen.
static bool declare_base(gb_3mf *model, gb_3mf_property *base) {
    const float *color = base->value;
    const gb_3mf_look look = {
        {color[0], color[1], color[2], color[3] > 0 ? color[3] : 1}, GB_NONE, GB_NONE};
    return base->material != GB_NONE ||
           declare(model, gb_names_text(&model->names, base->name), look, &base->material);
}

// A group of layers is flattened once, as the first triangle that uses it has them.
static bool declare_texture(gb_3mf *model, gb_3mf_resource *group, const gb_3mf_stack corners[3]) {
    if (group->material != GB_NONE) return true;
    gb_3mf_look look = {.texture = corners->groups[corners->top]->texture, .file = GB_NONE};
    const gb_span name =
        gb_base_name(gb_names_text(&model->names, model->resources.items[look.texture].name));
    uint32_t number;
    gb_3mf_blend_colors(corners, look.color);
    if (!gb_3mf_read_image(model, look.texture, &number) ||
        (number != GB_NONE && corners->count > 1 && !gb_3mf_flatten(model, corners, &number)))
        return false;
    gb_3mf_image *image = number == GB_NONE ? NULL : &model->images.items[number];
    if (image && image->file == GB_NONE &&
        !gb_texture_request_bytes(model->loader, &model->builder->textures,
                                  gb_span_of_chars(&image->bytes), gb_excerpt_of(name).text,
                                  &image->file))
        return false;
    if (image) look.file = image->file;
    return declare(model, name, look, &group->material);
}

// A texture's alpha only counts between layers, which are flat by now.
static void apply_look(const gb_3mf *model, const gb_3mf_look *look, gb_material *material,
                       gb_material_map *map) {
    memcpy(material->color, look->color, sizeof material->color);
    material->opacity = look->color[3];
    if (look->file == GB_NONE) return;
    const gb_3mf_resource *texture = &model->resources.items[look->texture];
    gb_material_map_defaults(map, sizeof *map);
    map->texture = model->builder->textures.files->items[look->file].texture;
    if (!map->texture) return;
    memcpy(map->wrap, texture->wrap, sizeof map->wrap);
    map->nearest = texture->is_nearest;
    material->color_map.texture = map->texture;
    material->maps = map;
    material->map_count = 1;
    material->alpha_mode = GB_ALPHA_IGNORE;
}

bool gb_3mf_finish_materials(gb_3mf *model) {
    gb_builder *builder = model->builder;
    const gb_indices *used = &builder->used_materials;
    if (!gb_decode_textures(model->loader, builder->textures.files) ||
        !gb_array_resize(model->loader->allocator, &builder->maps, used->count))
        return false;
    for (size_t i = 0; i < used->count; i++)
        apply_look(model, &model->looks.items[used->items[i]], &builder->looks.items[i],
                   &builder->maps.items[i]);
    return true;
}

// ---- Finding a corner's properties

static bool push_layer(gb_3mf *model, uint32_t number, uint32_t index, gb_3mf_stack *stack) {
    const gb_3mf_resource *group = &model->resources.items[number];
    if (group->kind < GB_3MF_MATERIALS || group->kind == GB_3MF_LAYERS ||
        index >= group->items.end - group->items.begin)
        return false;
    if (group->kind == GB_3MF_TEXCOORDS) {
        if (group->texture == GB_NONE ||
            model->resources.items[group->texture].kind != GB_3MF_TEXTURE)
            return false;
        stack->top = stack->count;
    }
    stack->groups[stack->count] = group;
    stack->properties[stack->count++] = &model->properties.items[group->items.begin + index];
    return true;
}

// False where the file names what it does not define.
static bool find_stack(gb_3mf *model, uint32_t number, uint32_t index, gb_3mf_stack *stack) {
    const gb_3mf_resource *group = &model->resources.items[number];
    stack->count = 0;
    stack->top = GB_NONE;
    stack->multiplied = group->multiplied;
    if (group->kind != GB_3MF_LAYERS) return push_layer(model, number, index, stack);
    const uint64_t count = group->layer_count, row = count * ((uint64_t)index + 1);
    if (!count || row >= group->items.end - group->items.begin) return false;
    const uint32_t *table = model->indices.items + group->items.begin;
    for (size_t layer = 0; layer < count; layer++)
        if (!push_layer(model, table[layer], table[row + layer], stack)) return false;
    return true;
}

// ---- Painting a mesh

typedef struct painter {
    gb_3mf *model;
    const gb_allocator *allocator;
    uint32_t object;
    gb_shape *shape;
    uint32_t triangle;
} painter;

static bool use_material(const painter *self, uint32_t material) {
    gb_shape *shape = self->shape;
    if (shape->runs.count && shape->runs.items[shape->runs.count - 1].material == material)
        return true;
    const gb_run run = {
        .first[GB_FACE] = self->triangle, .material = material, .smoothing = GB_SMOOTHING_UNSTATED};
    return gb_array_push(self->allocator, &shape->runs, run);
}

// Corners before this triangle's that had no value get none.
static bool pad(const painter *self, gb_indices *indices) {
    while (indices->count < 3 * (size_t)self->triangle)
        if (!gb_array_push(self->allocator, indices, GB_NONE)) return false;
    return true;
}

// The shape gets each property's value once.
static bool add_corner(const painter *self, gb_3mf_property *property, size_t components,
                       gb_floats *values, gb_indices *indices) {
    if (property->owner != self->object) {
        property->owner = self->object;
        property->slot = (uint32_t)(values->count / components);
        for (size_t i = 0; i < components; i++)
            if (!gb_array_push(self->allocator, values, property->value[i])) return false;
    }
    return pad(self, indices) && gb_array_push(self->allocator, indices, property->slot);
}

static bool add_color(const painter *self, const gb_3mf_stack *stack) {
    gb_3mf_property blend = {.owner = GB_NONE};
    if (stack->count > 1) gb_3mf_blend_colors(stack, blend.value);
    return add_corner(self, stack->count > 1 ? &blend : stack->properties[0], 3,
                      &self->shape->palette, &self->shape->palette_indices[GB_FACE]);
}

static bool add_texcoord(const painter *self, const gb_3mf_stack *stack) {
    return add_corner(self, stack->properties[stack->top], 2, &self->shape->values[GB_TEXCOORD],
                      &self->shape->elements[GB_FACE].corners.indices[GB_TEXCOORD]);
}

static bool paint_triangle(const painter *self, const gb_3mf_paint *paint) {
    gb_3mf *model = self->model;
    if (paint->group == GB_NONE) return use_material(self, GB_NONE);
    gb_3mf_resource *group = &model->resources.items[paint->group];
    gb_3mf_stack corners[3];
    for (int i = 0; i < 3; i++) {
        if (find_stack(model, paint->group, paint->indices[i], &corners[i])) continue;
        const gb_3mf_resource *object = &model->resources.items[self->object];
        gb_3mf_warn(model, GB_NOTE_MISSING_MATERIAL, object->part, object->line,
                    "triangle %u is grey: property %u of group %u is not defined in full",
                    self->triangle, paint->indices[i], group->id);
        return use_material(self, GB_NONE);
    }
    if (group->kind == GB_3MF_MATERIALS)
        return declare_base(model, corners->properties[0]) &&
               use_material(self, corners->properties[0]->material);
    const bool is_textured = corners->top != GB_NONE;
    if (is_textured && !declare_texture(model, group, corners)) return false;
    for (int i = 0; i < 3; i++)
        if (!(is_textured ? add_texcoord : add_color)(self, &corners[i])) return false;
    return use_material(self, group->material);
}

bool gb_3mf_paint_mesh(gb_3mf *model, uint32_t object, gb_3mf_paint usual) {
    gb_3mf_mesh *mesh = model->resources.items[object].mesh;
    painter self = {model, model->loader->allocator, object, &mesh->shape, 0};
    gb_elements *faces = &mesh->shape.elements[GB_FACE];
    for (; self.triangle < faces->ends.count; self.triangle++) {
        const gb_3mf_paint *own =
            self.triangle < mesh->paints.count ? &mesh->paints.items[self.triangle] : NULL;
        if (!paint_triangle(&self, own && own->group != GB_NONE ? own : &usual)) return false;
    }
    if (!mesh->shape.runs.count && !use_material(&self, GB_NONE)) return false;
    if (!faces->corners.indices[GB_TEXCOORD].count) return true;
    faces->corners.indexing[GB_TEXCOORD] = GB_OWN_INDICES;
    return pad(&self, &faces->corners.indices[GB_TEXCOORD]);
}
