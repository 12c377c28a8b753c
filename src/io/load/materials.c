// The materials that a model uses: each is looked up, the textures of all are decoded together, and
// then each is converted.
#include "io/load/appearance.h"
#include "io/load/scene.h"
#include "io/load/statement.h"

typedef struct binding {
    const gb_mtl_material *stated; // NULL if no library defines it
    uint32_t files[GB_MTL_SLOTS];
} binding;

typedef struct binder {
    gb_loader *loader;
    gb_model *model;
    gb_finder finder;
    gb_library library;
    gb_texture_set textures;
    binding *bindings; // one for each used material
} binder;

// Exporters write these for "no material".
static bool is_placeholder(gb_span name) {
    return gb_span_is_empty(name) || gb_word_is(name, "(null)") || gb_word_is(name, "none") ||
           gb_word_is(name, "default");
}

static bool request_maps(binder *self, binding *bound, bool only_list) {
    const int slots = only_list || self->loader->options.studio_maps ? GB_MTL_SLOTS : GB_MAP_KE;
    for (int slot = 0; slot < slots; slot++) {
        const gb_mtl_map *map = &bound->stated->maps[slot];
        if (!map->line) continue;
        const gb_texture_request request = {bound->stated->file, map->line, map->name,
                                            gb_names_text(&self->library.map_names, map->name),
                                            only_list};
        if (!gb_texture_request_file(self->loader, &self->finder, &self->textures, &request,
                                     &bound->files[slot]))
            return false;
    }
    return true;
}

// So that a caller can keep from overwriting them.
static bool list_unused_maps(binder *self) {
    for (size_t i = 0; i < self->library.materials.count; i++)
        if (!request_maps(self, &(binding){.stated = &self->library.materials.items[i]}, true))
            return false;
    return true;
}

static bool bind_material(binder *self, uint32_t mention, binding *bound) {
    const gb_mentions *mentions = &self->model->obj.materials;
    const gb_span name = gb_names_text(&mentions->names, mention);
    uint32_t material;
    bound->stated = NULL;
    memset(bound->files, 0xff, sizeof bound->files);
    if (!gb_library_find(&self->library, name, &material)) return false;
    if (material != GB_NONE) {
        bound->stated = &self->library.materials.items[material];
        return request_maps(self, bound, false);
    }
    if (!self->library.incomplete && !is_placeholder(name))
        gb_notes_add(self->loader->notes, GB_NOTE_MISSING_MATERIAL,
                     gb_model_place(self->loader, mentions->lines.items[mention]), 1,
                     "no material library defines \"%s\", so it is grey", gb_excerpt_of(name).text);
    return true;
}

static void convert(const binder *self, const binding *bound, gb_material *material) {
    gb_material_defaults(material, sizeof *material);
    if (!bound->stated) return;
    const gb_texture_file *maps[GB_MTL_SLOTS];
    for (int slot = 0; slot < GB_MTL_SLOTS; slot++)
        maps[slot] =
            bound->files[slot] == GB_NONE ? NULL : &self->textures.files->items[bound->files[slot]];
    gb_convert_material(self->loader, bound->stated, maps, material);
}

// A few exporters take d for transparency, and would leave the picture empty.
static void reveal_if_all_invisible(const binder *self) {
    const gb_model *model = self->model;
    const size_t count = model->used_materials.count;
    if (model->uses_default_material) return;
    for (size_t i = 0; i < count; i++)
        if (model->materials[i].opacity > 0) return;
    for (size_t i = 0; i < count; i++) model->materials[i].opacity = 1;
    gb_notes_add(self->loader->notes, GB_NOTE_INVISIBLE, gb_model_place(self->loader, 0), count,
                 "every material has d 0, which would leave nothing to see; they are drawn opaque");
}

static bool bind_and_convert(binder *self) {
    gb_model *model = self->model;
    const gb_indices *used = &model->used_materials;
    self->bindings = gb_allocate(self->loader->allocator, used->count, sizeof *self->bindings);
    model->materials = gb_allocate(self->loader->allocator, used->count, sizeof *model->materials);
    if (!self->bindings || !model->materials) return false;
    for (size_t i = 0; i < used->count; i++)
        if (!bind_material(self, used->items[i], &self->bindings[i])) return false;
    if (!gb_load_check_strict(self->loader) || !list_unused_maps(self) ||
        !gb_decode_textures(self->loader, self->textures.files))
        return false;
    for (size_t i = 0; i < used->count; i++)
        convert(self, &self->bindings[i], &model->materials[i]);
    reveal_if_all_invisible(self);
    return true;
}

bool gb_load_materials(gb_loader *loader, gb_model *model, gb_scene *scene) {
    const gb_names none = gb_names_empty(loader->allocator, loader->seed);
    binder self = {.loader = loader,
                   .model = model,
                   .finder = gb_finder_empty(loader),
                   .textures = {.files = &scene->textures, .requests = none, .identities = none}};
    const bool ok = gb_library_read(loader, &self.finder, &model->obj, &self.library) &&
                    bind_and_convert(&self);
    gb_release(loader->allocator, self.bindings);
    gb_names_release(&self.textures.requests);
    gb_names_release(&self.textures.identities);
    gb_library_release(loader, &self.library);
    gb_finder_release(&self.finder);
    return ok;
}
