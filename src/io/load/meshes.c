// Handing the arrays to the core, through the same functions that any caller has.
#include "io/load/scene.h"

static gb_stream stream_of(const gb_obj *obj, const gb_corners *corners, gb_value_kind kind) {
    if (corners->indexing[kind] == GB_ABSENT) return (gb_stream){.components = gb_components(kind)};
    const bool is_own = kind != GB_POSITION && corners->indexing[kind] == GB_OWN_INDICES;
    return (gb_stream){.data = obj->values[kind].items,
                       .count = gb_value_count(obj, kind),
                       .components = gb_components(kind),
                       .indices = is_own ? corners->indices[kind].items : NULL};
}

static gb_mesh_desc describe(const gb_loader *loader, const gb_model *model, gb_element_kind kind) {
    static const gb_topology topologies[GB_ELEMENT_KINDS] = {GB_TRIANGLES, GB_LINES, GB_POINTS};
    const gb_obj *obj = &model->obj;
    const gb_primitives *primitives = &model->primitives[kind];
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = topologies[kind];
    desc.positions = stream_of(obj, &primitives->corners, GB_POSITION);
    desc.texcoords = stream_of(obj, &primitives->corners, GB_TEXCOORD);
    desc.normals = stream_of(obj, &primitives->corners, GB_NORMAL);
    if (obj->colors.count)
        desc.colors =
            (gb_stream){.data = obj->colors.items, .count = desc.positions.count, .components = 3};
    desc.indices = primitives->corners.indices[GB_POSITION].items;
    desc.index_count = primitives->corners.indices[GB_POSITION].count;
    desc.materials = model->materials;
    desc.material_count = (uint32_t)model->used_materials.count;
    desc.parts = model->parts[kind].items;
    desc.part_count = (uint32_t)model->parts[kind].count;
    desc.face_ids = kind == GB_FACE ? primitives->elements : NULL;
    desc.edge_flags = primitives->edge_flags;
    desc.threads = loader->options.threads;
    desc.allocator = loader->options.allocator;
    return desc;
}

bool gb_make_draws(gb_loader *loader, const gb_model *model, gb_scene *scene) {
    for (gb_element_kind kind = 0; kind < GB_ELEMENT_KINDS; kind++) {
        if (!model->primitives[kind].count) continue;
        const gb_mesh_desc desc = describe(loader, model, kind);
        gb_mesh **mesh = &scene->meshes[scene->draw_count];
        gb_error error;
        if (gb_mesh_create(&desc, mesh, &error) != GB_OK)
            return gb_load_fail(loader, error.status, gb_model_place(loader, 0), "%s",
                                error.message);
        gb_draw *draw = &scene->draws[scene->draw_count++];
        gb_draw_defaults(draw, sizeof *draw);
        draw->mesh = *mesh;
        for (int axis = 0; axis < 3; axis++)
            draw->transform[4 * axis + 3] = model->obj.origin[axis];
    }
    return true;
}
