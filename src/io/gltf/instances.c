// Placing the meshes. A mesh is read once and shared by all its nodes, but for a node that deforms
// it in its own way, with a skin or with weights of its own. Each copy is a segment.
#include "base/linear.h"
#include "io/gltf/reader.h"

// ---- EXT_mesh_gpu_instancing: a node that stands for many copies, each with its own stance

typedef struct copies {
    uint32_t count;
    gb_floats parts[3]; // by gb_property. Each is empty, or has a value for every copy
} copies;

static bool read_copies(gb_gltf *reader, const gb_json *node, copies *found) {
    static const char *const names[] = {"TRANSLATION", "ROTATION", "SCALE"};
    const gb_json *attributes =
        gb_json_member(gb_json_extension(node, "EXT_mesh_gpu_instancing"), "attributes");
    gb_accessor accessors[3] = {{0}};
    uint32_t count = GB_NONE;
    for (size_t i = 0; i < 3; i++) {
        const uint32_t index = gb_json_index(attributes, names[i]), size = i == GB_ROTATION ? 4 : 3;
        if (index == GB_NONE) continue;
        if (!gb_gltf_read_accessor(reader, index, size, size, &accessors[i])) return false;
        count = accessors[i].count < count ? accessors[i].count : count;
        found->count = count;
    }
    if (!gb_check_instances(reader->loader, found->count)) return false;
    for (size_t i = 0; i < 3; i++)
        if (accessors[i].components &&
            !gb_gltf_append_floats(reader, &accessors[i], (gb_selection){NULL, count},
                                   accessors[i].components, &found->parts[i]))
            return false;
    return true;
}

static void offset_of(const copies *found, size_t copy, double offset[16]) {
    gb_stance stance = GB_NEUTRAL_STANCE;
    double *const parts[] = {stance.translation, stance.rotation, stance.scale};
    for (size_t i = 0; i < 3; i++) {
        const size_t size = i == GB_ROTATION ? 4 : 3;
        for (size_t k = 0; k < size && found->parts[i].count; k++)
            parts[i][k] = found->parts[i].items[size * copy + k];
    }
    gb_stance_matrix(&stance, offset);
}

// ---- A node's pieces

static bool read_pieces(gb_gltf *reader, uint32_t mesh, const gb_gltf_deformation *deformation,
                        gb_range *pieces) {
    pieces->begin = (uint32_t)reader->pieces.count;
    const bool ok = gb_gltf_read_mesh(reader, mesh, deformation);
    pieces->end = (uint32_t)reader->pieces.count;
    return ok;
}

static bool shared_pieces(gb_gltf *reader, uint32_t index, gb_range *pieces) {
    gb_gltf_item *mesh = &reader->lists[GB_GLTF_MESHES].items[index];
    if (mesh->made != GB_NONE) {
        *pieces = (gb_range){mesh->made, mesh->made + mesh->made_count};
        return true;
    }
    gb_gltf_deformation deformation = {.skin = GB_NONE};
    if (!gb_gltf_add_weights(reader, mesh->json, NULL, &deformation.weights) ||
        !read_pieces(reader, index, &deformation, pieces))
        return false;
    mesh->made = pieces->begin;
    mesh->made_count = pieces->end - pieces->begin;
    return true;
}

static bool pieces_of(gb_gltf *reader, uint32_t node_index, uint32_t mesh, gb_range *pieces) {
    const gb_json *json = reader->lists[GB_GLTF_NODES].items[node_index].json;
    const uint32_t skin_index = gb_json_index(json, "skin");
    const uint32_t skin = skin_index < reader->lists[GB_GLTF_SKINS].count
                              ? reader->lists[GB_GLTF_SKINS].items[skin_index].made
                              : GB_NONE;
    if ((skin != GB_NONE || gb_json_member(json, "weights")) &&
        !gb_gltf_own_weights(reader, node_index))
        return false;
    const gb_graph_node *node = &reader->graph->nodes.items[node_index];
    if (skin == GB_NONE && !node->weight_count) return shared_pieces(reader, mesh, pieces);
    const gb_gltf_deformation own = {{node->first_weight, node->first_weight + node->weight_count},
                                     skin,
                                     reader->graph->clips.count > 0};
    return read_pieces(reader, mesh, &own, pieces);
}

// The object is the node, and the group its mesh. A node without a name goes by its mesh's.
static uint32_t declare_segment(gb_gltf *reader, const gb_json *node, const gb_json *mesh) {
    gb_span name;
    if (!gb_gltf_name(reader, mesh, &name)) return GB_NONE;
    gb_chars group = reader->text;
    reader->text = (gb_chars){0};
    const bool ok = gb_gltf_name(reader, *gb_json_text(node, "name") ? node : mesh, &name);
    const uint32_t segment =
        ok ? gb_declare_segment(reader->builder, name, gb_span_of_chars(&group)) : GB_NONE;
    gb_array_release(reader->allocator, &group);
    return segment;
}

// A skinned piece follows its joints, and not its node.
static bool place_copies(gb_gltf *reader, uint32_t site, const gb_json *mesh, gb_range pieces,
                         const copies *found) {
    gb_builder *builder = reader->builder;
    if (pieces.begin == pieces.end) return true;
    const uint64_t count = (uint64_t)found->count * (pieces.end - pieces.begin);
    if (!gb_check_instances(reader->loader, builder->placements.count + count)) return false;
    for (size_t copy = 0; copy < found->count; copy++) {
        double offset[16];
        offset_of(found, copy, offset);
        const uint32_t segment = declare_segment(reader, gb_gltf_node_at(reader, site), mesh);
        if (segment == GB_NONE) return false;
        for (uint32_t i = pieces.begin; i < pieces.end; i++) {
            const gb_gltf_piece piece = reader->pieces.items[i];
            const uint32_t anchor =
                piece.skin == GB_NONE ? site : reader->graph->skins.items[piece.skin].site;
            if (!gb_attach_shape(builder, piece.shape, anchor, offset, segment)) return false;
        }
    }
    return true;
}

static bool place_node(gb_gltf *reader, uint32_t site) {
    const uint32_t node = reader->graph->sites.items[site].node;
    const gb_json *json = gb_gltf_node_at(reader, site);
    const uint32_t index = gb_json_index(json, "mesh");
    if (index == GB_NONE) return true;
    gb_gltf_set_place(reader, "nodes[%u]", node);
    const gb_gltf_item *mesh = gb_gltf_find(reader, GB_GLTF_MESHES, index);
    copies found = {.count = 1};
    gb_range pieces;
    const bool ok = mesh && read_copies(reader, json, &found) &&
                    pieces_of(reader, node, index, &pieces) &&
                    place_copies(reader, site, mesh->json, pieces, &found);
    for (size_t i = 0; i < 3; i++) gb_array_release(reader->allocator, &found.parts[i]);
    return ok || gb_gltf_forgive(reader, GB_NOTE_MISSING_OBJECT, "is skipped");
}

// A file without nodes is a library of meshes, and each is shown where it lies.
static bool place_bare_mesh(gb_gltf *reader, uint32_t index) {
    gb_range pieces;
    const gb_json *mesh = reader->lists[GB_GLTF_MESHES].items[index].json;
    const uint32_t segment = declare_segment(reader, NULL, mesh);
    if (segment == GB_NONE || !shared_pieces(reader, index, &pieces)) return false;
    for (uint32_t i = pieces.begin; i < pieces.end; i++)
        if (!gb_place_shape(reader->builder, reader->pieces.items[i].shape, gb_identity_matrix(),
                            segment))
            return false;
    return true;
}

bool gb_gltf_place_meshes(gb_gltf *reader) {
    const size_t mesh_count = reader->lists[GB_GLTF_MESHES].count;
    for (size_t i = 0; i < mesh_count; i++)
        reader->primitive_count +=
            gb_json_length(reader->lists[GB_GLTF_MESHES].items[i].json, "primitives");
    for (uint32_t i = 0; i < mesh_count && !reader->lists[GB_GLTF_NODES].count; i++)
        if (!place_bare_mesh(reader, i)) return false;
    for (uint32_t site = 0; site < reader->shown_sites; site++)
        if (!place_node(reader, site)) return false;
    return true;
}
