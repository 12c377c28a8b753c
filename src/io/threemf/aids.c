// A slicer's project also holds shapes that are never printed: modifiers, which change the settings
// inside them, shapes to subtract, and regions with or without supports. They are often boxes that
// would hide the model, so they are left out, and their triangles keep their numbers.
//
// Each slicer marks them in its own way. model.c sees the marks of Bambu Studio, OrcaSlicer and
// Cura, which are on whole objects. PrusaSlicer joins an object's volumes into one mesh, and says
// in a part of its own which triangles are what:
//
//   <object id="1">
//     <volume firstid="12" lastid="23">
//       <metadata type="volume" key="volume_type" value="ParameterModifier"/>
#include "io/threemf/model.h"

#include "io/file/words.h"
#include "io/threemf/xml.h"

enum { OBJECT_DEPTH = 1, VOLUME_DEPTH, SETTING_DEPTH };

typedef struct config_reader {
    gb_3mf *model;
    uint32_t root;     // the part whose objects are meant
    gb_3mf_mesh *mesh; // of the open object, or NULL
    gb_range volume;   // the open one's triangles
} config_reader;

static uint32_t triangle_count(const gb_3mf_mesh *mesh) {
    return (uint32_t)(mesh->shape.elements[GB_FACE].corners.indices[GB_POSITION].count / 3);
}

// The ranges stay in order and apart.
static bool mark(const gb_3mf *model, gb_3mf_mesh *mesh, gb_range triangles) {
    const uint32_t marked = mesh->aids.count ? mesh->aids.items[mesh->aids.count - 1].end : 0;
    if (triangles.begin < marked) triangles.begin = marked;
    if (triangles.end > triangle_count(mesh)) triangles.end = triangle_count(mesh);
    return triangles.begin >= triangles.end ||
           gb_array_push(model->loader->allocator, &mesh->aids, triangles);
}

static gb_3mf_mesh *mesh_with_id(const config_reader *self, uint32_t id) {
    const gb_3mf *model = self->model;
    const uint64_t pair[2] = {self->root, id};
    const uint32_t resource = gb_names_look_up(&model->ids, gb_pair_name(pair));
    return resource == GB_NONE ? NULL : model->resources.items[resource].mesh;
}

static bool marks_aid(const gb_xml_tag *setting) {
    const gb_span key = gb_xml_value(setting, "key"), value = gb_xml_value(setting, "value");
    return gb_word_is(key, "volume_type") ? !gb_word_is(value, "modelpart")
                                          : gb_word_is(key, "modifier") && gb_word_is(value, "1");
}

static bool read_config_tag(void *context, const gb_xml_tag *tag) {
    config_reader *self = context;
    if (tag->depth == OBJECT_DEPTH)
        self->mesh = mesh_with_id(self, gb_3mf_index_of(gb_xml_value(tag, "id")));
    if (tag->depth == VOLUME_DEPTH)
        self->volume = (gb_range){gb_3mf_index_of(gb_xml_value(tag, "firstid")),
                                  gb_3mf_index_of(gb_xml_value(tag, "lastid")) + 1};
    return tag->depth != SETTING_DEPTH || !self->mesh || !marks_aid(tag) ||
           mark(self->model, self->mesh, self->volume);
}

static bool read_config(gb_3mf *model, uint32_t root) {
    config_reader self = {.model = model, .root = root};
    const gb_xml_handlers handlers = {&self, read_config_tag, NULL};
    uint32_t part;
    return gb_package_find(model->package, gb_span_of("Metadata/Slic3r_PE_model.config"), &part) &&
           (part == GB_NONE || gb_xml_read(model->loader, model->package, part, &handlers));
}

// A file that holds nothing else shows them after all.
bool gb_3mf_find_aids(gb_3mf *model, uint32_t root) {
    gb_loader *loader = model->loader;
    if (!gb_may_guess(loader, GB_NOTE_SLICER_AIDS)) return true;
    if (!read_config(model, root)) return false;
    uint64_t aids = 0, printed_triangles = 0;
    for (size_t i = 0; i < model->resources.count; i++) {
        gb_3mf_mesh *mesh = model->resources.items[i].mesh;
        if (!mesh) continue;
        if (model->resources.items[i].is_aid && !mark(model, mesh, (gb_range){0, UINT32_MAX}))
            return false;
        aids += mesh->aids.count;
        printed_triangles += triangle_count(mesh);
        for (size_t k = 0; k < mesh->aids.count; k++)
            printed_triangles -= mesh->aids.items[k].end - mesh->aids.items[k].begin;
    }
    model->skips_aids = gb_guess(
        loader, GB_NOTE_SLICER_AIDS, gb_model_place(loader, 0), printed_triangles ? aids : 0,
        "a slicer's modifier, negative part or support region is not drawn");
    return true;
}
