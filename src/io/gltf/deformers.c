// Reading morph targets and skins, for io/model/deform.c to apply.
#include "base/linear.h"
#include "io/gltf/reader.h"

#include <stdio.h>

// ---- Morph targets

bool gb_gltf_add_weights(gb_gltf *reader, const gb_json *mesh, const gb_json *node,
                         gb_range *weights) {
    uint32_t count = 0; // every primitive should have as many
    uint64_t steps = 0;
    for (const gb_json *json = gb_json_first(mesh, "primitives"); json; json = json->next) {
        const uint32_t targets = gb_json_length(json, "targets");
        count = targets > count ? targets : count;
        steps += 1 + targets;
    }
    gb_graph *graph = reader->graph;
    const uint32_t first = (uint32_t)graph->weights.count;
    if (!gb_gltf_spend(reader, steps, 8 * sizeof(gb_weight)) || count > GB_NONE - first ||
        !gb_array_resize(reader->allocator, &graph->weights, (size_t)first + count))
        return false;
    *weights = (gb_range){first, first + count};
    const gb_json *given = gb_json_first(gb_json_member(node, "weights") ? node : mesh, "weights");
    for (uint32_t i = first; i < weights->end; i++, given = given ? given->next : NULL) {
        const float value = given && cJSON_IsNumber(given) ? (float)given->valuedouble : 0;
        graph->weights.items[i] = (gb_weight){value, value};
    }
    return true;
}

bool gb_gltf_own_weights(gb_gltf *reader, uint32_t node) {
    gb_gltf_item *item = &reader->lists[GB_GLTF_NODES].items[node];
    const uint32_t mesh = gb_json_index(item->json, "mesh");
    if (item->is_read || mesh >= reader->lists[GB_GLTF_MESHES].count) return true;
    item->is_read = true;
    gb_range weights;
    if (!gb_gltf_add_weights(reader, reader->lists[GB_GLTF_MESHES].items[mesh].json, item->json,
                             &weights))
        return false;
    reader->graph->nodes.items[node].first_weight = weights.begin;
    reader->graph->nodes.items[node].weight_count = weights.end - weights.begin;
    return true;
}

// `values` are those that it changes. A tangent's side stays, and so does an alpha without an
// offset. glTF's v runs down the image, and a mesh's up.
static bool read_morph(gb_gltf *reader, uint32_t index, gb_selection selection,
                       const gb_floats *values, gb_morph morph, gb_deformer *deformer) {
    const uint32_t components = (uint32_t)(values->count / selection.count);
    gb_accessor accessor;
    if (!gb_gltf_read_accessor(reader, index, components == 2 ? 2 : 3, 4, &accessor)) return false;
    if (!accessor.stride) return true; // all zeros
    if (!gb_array_push(reader->allocator, &deformer->morphs, morph)) return false;
    gb_floats *offsets = &deformer->morphs.items[deformer->morphs.count - 1].offsets;
    if (!gb_gltf_append_floats(reader, &accessor, selection, components, offsets)) return false;
    const bool moves_fourth = morph.kind == GB_MOVED_COLORS && accessor.components == 4;
    for (size_t i = components - 1; i < offsets->count; i += components) {
        if (components == 2) offsets->items[i] = -offsets->items[i];
        if (components == 4 && !moves_fourth) offsets->items[i] = 0;
    }
    return true;
}

static bool read_morphs(gb_gltf *reader, const gb_json *primitive, const gb_gltf_vertices *vertices,
                        const gb_gltf_deformation *deformation, gb_shape *shape,
                        gb_deformer *deformer) {
    const char *const names[GB_MOVED_KINDS] = {
        "POSITION", "NORMAL", "TANGENT", vertices->texcoord_names[0], vertices->texcoord_names[1],
        "COLOR_0"};
    uint32_t weight = deformation->weights.begin;
    for (const gb_json *target = gb_json_first(primitive, "targets"); target;
         target = target->next, weight++) {
        assert(weight < deformation->weights.end);
        if (!deformation->is_animated && reader->graph->weights.items[weight].rest == 0) continue;
        for (gb_moved_kind kind = 0; kind < GB_MOVED_KINDS; kind++) {
            const uint32_t index = gb_json_index(target, names[kind]);
            const gb_floats *values = gb_moved_values(shape, kind);
            const gb_morph morph = {weight, kind, {0}};
            if (index != GB_NONE && values->count &&
                !read_morph(reader, index, vertices->selection, values, morph, deformer) &&
                !gb_gltf_forgive(reader, GB_NOTE_BAD_ANIMATION, "goes without a morph target"))
                return false;
        }
    }
    return true;
}

// ---- Skins

// glTF's matrices are by columns. Without one, a joint was bound where the mesh is.
static bool add_joints(gb_gltf *reader, const gb_json *skin, const gb_floats *matrices) {
    size_t number = 0;
    for (const gb_json *json = gb_json_first(skin, "joints"); json; json = json->next, number++) {
        const gb_gltf_item *node = gb_gltf_find(reader, GB_GLTF_NODES, gb_json_as_index(json));
        if (!node) return false;
        gb_joint joint = {.site = node->made};
        memcpy(joint.inverse_bind, gb_identity_matrix(), sizeof joint.inverse_bind);
        for (size_t i = 0; i < 12 && matrices->count; i++)
            joint.inverse_bind[i] = matrices->items[16 * number + i % 4 * 4 + i / 4];
        if (!gb_array_push(reader->allocator, &reader->graph->joints, joint)) return false;
    }
    return true;
}

static bool read_inverse_binds(gb_gltf *reader, const gb_json *skin, uint32_t joint_count,
                               gb_floats *matrices) {
    const uint32_t index = gb_json_index(skin, "inverseBindMatrices");
    gb_accessor accessor;
    if (index == GB_NONE) return true;
    if (!gb_gltf_read_accessor(reader, index, 16, 16, &accessor)) return false;
    if (accessor.count < joint_count)
        return gb_gltf_fault(reader, "it has %u inverse bind matrices for %u joints",
                             accessor.count, joint_count);
    return gb_gltf_append_floats(reader, &accessor, (gb_selection){NULL, joint_count}, 16,
                                 matrices);
}

static bool read_skin(gb_gltf *reader, uint32_t index) {
    gb_graph *graph = reader->graph;
    gb_gltf_item *item = gb_gltf_find(reader, GB_GLTF_SKINS, index);
    if (!item || item->is_read) return item != NULL;
    item->is_read = true;
    const uint32_t count = gb_json_length(item->json, "joints");
    if (!count) return gb_gltf_fault(reader, "it has no joints");
    const uint32_t first = (uint32_t)graph->joints.count;
    const gb_skin skin = {{first, first + count}, (uint32_t)graph->sites.count};
    gb_floats matrices = {0};
    const bool ok = gb_gltf_spend(reader, count, sizeof(gb_joint)) &&
                    read_inverse_binds(reader, item->json, count, &matrices) &&
                    add_joints(reader, item->json, &matrices) &&
                    gb_array_push(reader->allocator, &graph->sites, (gb_site){.node = GB_NONE}) &&
                    gb_array_push(reader->allocator, &graph->skins, skin);
    gb_array_release(reader->allocator, &matrices);
    if (ok) item->made = (uint32_t)graph->skins.count - 1;
    return ok;
}

bool gb_gltf_read_skins(gb_gltf *reader) {
    for (size_t site = 0; site < reader->shown_sites; site++) {
        const uint32_t index = gb_json_index(gb_gltf_node_at(reader, site), "skin");
        if (index == GB_NONE) continue;
        gb_gltf_set_place(reader, "the skin of nodes[%u]", reader->graph->sites.items[site].node);
        if (!read_skin(reader, index) &&
            !gb_gltf_forgive(reader, GB_NOTE_BAD_ANIMATION, "is ignored"))
            return false;
    }
    return true;
}

// ---- Each vertex's joints, which come in sets of four

enum { SET_SIZE = 4, MOST_SETS = 16 };

static const char *set_name(char name[GB_GLTF_NAME_BYTES], const char *prefix, uint32_t set) {
    (void)snprintf(name, GB_GLTF_NAME_BYTES, "%s_%u", prefix, set);
    return name;
}

static bool read_set(gb_gltf *reader, gb_gltf_vertices *vertices, uint32_t set, gb_floats *joints,
                     gb_floats *weights, gb_deformer *deformer) {
    char name[GB_GLTF_NAME_BYTES];
    if (!gb_gltf_read_attribute(reader, vertices, set_name(name, "JOINTS", set), SET_SIZE,
                                joints) ||
        !gb_gltf_read_attribute(reader, vertices, set_name(name, "WEIGHTS", set), SET_SIZE,
                                weights))
        return false;
    if (!joints->count || !weights->count) return gb_gltf_fault(reader, "%s is missing", name);
    const gb_range known = reader->graph->skins.items[deformer->skin].joints;
    uint64_t strays = 0;
    for (size_t i = 0; i < joints->count; i++) {
        const bool counts = weights->items[i] > 0 && isfinite(weights->items[i]);
        const bool is_known =
            joints->items[i] >= 0 && joints->items[i] < (double)(known.end - known.begin);
        strays += counts && !is_known;
        const size_t place = i / SET_SIZE * deformer->influences_per_vertex + set * SET_SIZE;
        deformer->influences.items[place + i % SET_SIZE] =
            counts && is_known ? (gb_influence){(uint32_t)joints->items[i], weights->items[i]}
                               : (gb_influence){0, 0};
    }
    gb_notes_add(reader->loader->notes, GB_NOTE_BAD_ANIMATION, gb_model_place(reader->loader, 0),
                 strays, "%s names a joint that its skin lacks", reader->place);
    return true;
}

// Rounding, or a careless writer, leaves sums other than 1. With none, the first joint leads.
static void normalize_weights(gb_deformer *deformer) {
    const size_t each = deformer->influences_per_vertex;
    for (size_t first = 0; first < deformer->influences.count; first += each) {
        gb_influence *influences = deformer->influences.items + first;
        double sum = 0;
        for (size_t i = 0; i < each; i++) sum += influences[i].weight;
        for (size_t i = 0; i < each; i++)
            influences[i].weight = (float)(sum > 0 ? influences[i].weight / sum : i == 0);
    }
}

static bool read_influences(gb_gltf *reader, gb_gltf_vertices *vertices, uint32_t skin,
                            gb_deformer *deformer) {
    char name[GB_GLTF_NAME_BYTES];
    uint32_t sets = 0;
    while (sets < MOST_SETS && gb_json_member(vertices->attributes, set_name(name, "JOINTS", sets)))
        sets++;
    if (!sets) return true;
    deformer->skin = skin;
    deformer->influences_per_vertex = SET_SIZE * sets;
    const size_t count = (size_t)vertices->selection.count * SET_SIZE * sets;
    gb_floats joints = {0}, weights = {0};
    bool ok = gb_gltf_spend(reader, count, sizeof(gb_influence)) &&
              gb_array_resize(reader->allocator, &deformer->influences, count);
    for (uint32_t set = 0; ok && set < sets; set++)
        ok = read_set(reader, vertices, set, &joints, &weights, deformer);
    gb_array_release(reader->allocator, &joints);
    gb_array_release(reader->allocator, &weights);
    if (ok)
        normalize_weights(deformer);
    else
        deformer->skin = GB_NONE;
    return ok || gb_gltf_forgive(reader, GB_NOTE_BAD_ANIMATION, "goes without its skin");
}

bool gb_gltf_read_deformer(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices,
                           const gb_gltf_deformation *deformation, gb_shape *shape,
                           gb_deformer *deformer) {
    if (!read_morphs(reader, primitive, vertices, deformation, shape, deformer) ||
        (deformation->skin != GB_NONE &&
         !read_influences(reader, vertices, deformation->skin, deformer)))
        return false;
    if (!deformer->morphs.count && deformer->skin == GB_NONE) return true;
    for (gb_moved_kind kind = 0; kind < GB_MOVED_KINDS; kind++) {
        gb_floats *values = gb_moved_values(shape, kind), *rest = &deformer->rest[kind];
        *rest = *values;
        *values = (gb_floats){0};
        if (!gb_gltf_spend(reader, rest->count, sizeof(float)) ||
            !gb_array_resize(reader->allocator, values, rest->count))
            return false;
    }
    return true;
}
