// A caller's description of a mesh: its defaults, its streams, and what makes one wrong.
#include "scene/mesh/build.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"

#include <string.h>

enum { MAX_VALUES = INT32_MAX, MAX_PARTS = (1 << (32 - GB_EDGE_BITS)) - 2 };

void gb_mesh_desc_defaults(gb_mesh_desc *desc, size_t size) {
    const gb_mesh_desc defaults = {
        .positions.components = 3,
        .normals.components = 3,
        .texcoords.components = 2,
        .colors.components = 3,
        .threads = 1,
        .second_texcoords.components = 2,
        .tangents.components = 4,
    };
    gb_sized_write(desc, size, &defaults, sizeof defaults);
}

// ---- The streams

typedef struct stream_rule {
    const char *name;
    size_t in_desc, in_mesh; // offsets
    uint32_t fewest, most;   // components
} stream_rule;

#define NAME_AND_OFFSETS(field) #field, offsetof(gb_mesh_desc, field), offsetof(gb_mesh, field)

static const stream_rule rules[GB_STREAMS] = {
    [GB_POSITIONS] = {NAME_AND_OFFSETS(positions), 3, 4},
    [GB_CLIP_DISTANCES] = {NAME_AND_OFFSETS(clip_distances), 1, GB_MAX_PLANES},
    [GB_CULL_DISTANCES] = {NAME_AND_OFFSETS(cull_distances), 1, GB_MAX_PLANES},
    [GB_NORMALS] = {NAME_AND_OFFSETS(normals), 3, 3},
    [GB_TEXCOORDS] = {NAME_AND_OFFSETS(texcoords), 2, 2},
    [GB_COLORS] = {NAME_AND_OFFSETS(colors), 3, 4},
    [GB_ATTRIBUTES] = {NAME_AND_OFFSETS(attributes), 1, GB_MAX_ATTRIBUTES},
    [GB_SECOND_TEXCOORDS] = {NAME_AND_OFFSETS(second_texcoords), 2, 2},
    [GB_TANGENTS] = {NAME_AND_OFFSETS(tangents), 4, 4},
};

const char *gb_stream_name(gb_stream_id id) { return rules[id].name; }

const gb_stream *gb_desc_stream(const gb_mesh_desc *desc, gb_stream_id id) {
    return (const gb_stream *)((const char *)desc + rules[id].in_desc);
}

gb_values *gb_mesh_values(gb_mesh *mesh, gb_stream_id id) {
    return (gb_values *)((char *)mesh + rules[id].in_mesh);
}

bool gb_has_own_indices(const gb_mesh_desc *desc, const gb_stream *stream) {
    if (!stream->indices) return false;
    if (!desc->indices || desc->index_type != GB_INDEX_U32 ||
        stream->count != desc->positions.count)
        return true;
    return stream->indices != desc->indices &&
           memcmp(stream->indices, desc->indices, desc->index_count * sizeof(uint32_t)) != 0;
}

// ---- Checks

static gb_status check_stream(const gb_mesh_desc *desc, gb_stream_id id, gb_error *error) {
    const gb_stream *stream = gb_desc_stream(desc, id);
    const stream_rule *rule = &rules[id];
    if (!stream->data) return GB_OK;
    if (stream->components < rule->fewest || stream->components > rule->most)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.%s.components is %u, not %u to %u",
                       rule->name, stream->components, rule->fewest, rule->most);
    if (stream->stride && stream->stride < stream->components * sizeof(float))
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.%s.stride is shorter than a value",
                       rule->name);
    if (stream->indices && (int)id < GB_CLUSTER_STREAMS)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_mesh_desc.%s.indices is set, but this stream uses the mesh's indices",
                       rule->name);
    if (stream->count >= MAX_VALUES)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_mesh_desc.%s.count is past the limit of %d",
                       rule->name, MAX_VALUES - 1);
    return GB_OK;
}

static gb_status check_streams(const gb_mesh_desc *desc, gb_error *error) {
    if (!desc->positions.data)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.positions.data is NULL");
    gb_status status = GB_OK;
    for (gb_stream_id id = 0; status == GB_OK && id < GB_STREAMS; id++)
        status = check_stream(desc, id, error);
    return status;
}

static gb_status check_indices(const gb_mesh_desc *desc, gb_error *error) {
    if ((unsigned)desc->topology > GB_POINTS)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.topology is not a gb_topology");
    if ((unsigned)desc->index_type > GB_INDEX_U16)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.index_type is not a gb_index_type");
    if (!desc->indices && desc->index_count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.indices is NULL, with a count");
    if (gb_topology_count(desc) > GB_MAX_PRIMITIVES)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_mesh_desc.index_count gives over %d primitives",
                       GB_MAX_PRIMITIVES);
    return GB_OK;
}

static gb_status check_parts(const gb_mesh_desc *desc, gb_error *error) {
    if (!desc->materials && desc->material_count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.materials is NULL, with a count");
    if (!desc->parts && desc->part_count)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.parts is NULL, with a count");
    if (desc->part_count > MAX_PARTS || desc->material_count > MAX_PARTS)
        return gb_fail(error, GB_ERROR_LIMIT,
                       "gb_mesh_desc.part_count or .material_count is past the limit of %d",
                       MAX_PARTS);
    for (uint32_t i = 1; i < desc->part_count; i++)
        if (desc->parts[i].first < desc->parts[i - 1].first)
            return gb_fail(error, GB_ERROR_ARGUMENT,
                           "gb_mesh_desc.parts[%u].first is below the one before", i);
    return GB_OK;
}

gb_status gb_mesh_desc_read(gb_mesh_desc *desc, const gb_mesh_desc *given, gb_error *error) {
    gb_mesh_desc_defaults(desc, sizeof *desc);
    gb_status status = gb_sized_read(desc, given, "gb_mesh_desc", error);
    if (status == GB_OK) status = gb_allocator_check(desc->allocator, "gb_mesh_desc", error);
    if (status == GB_OK) status = check_streams(desc, error);
    if (status == GB_OK) status = check_indices(desc, error);
    if (status == GB_OK) status = check_parts(desc, error);
    if (status == GB_OK && desc->threads > GB_MAX_THREADS)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_mesh_desc.threads is over %d", GB_MAX_THREADS);
    return status;
}
