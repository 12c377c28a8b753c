// The mesh's own copies of the caller's streams. They are packed, and safe to index: a stream that
// is too short is filled up, and one more value at the end stands for none.
#include "scene/mesh/build.h"

#include "base/memory.h"

#include <string.h>

enum { CHUNK_VALUES = 1 << 12 }; // few enough to stay in the cache until they are checked

static void fill_with_none(gb_stream_id id, const gb_values *values, gb_run run) {
    const float none = id == GB_POSITIONS ? NAN : id == GB_COLORS ? -1.0F : 0.0F;
    const size_t components = values->components;
    for (size_t i = run.first * components; i < run.end * components; i++) values->values[i] = none;
}

bool gb_allocate_values(const gb_mesh *mesh, gb_stream_id id, gb_values *values) {
    assert(values->components > 0);
    const uint32_t held = gb_held_count(mesh, values);
    values->values = gb_allocate(&mesh->allocator, held + 1, values->components * sizeof(float));
    if (values->values) fill_with_none(id, values, (gb_run){held, held + 1});
    return values->values != NULL;
}

static void copy_run(const gb_mesh *mesh, gb_stream_id id, const gb_stream *stream,
                     const gb_values *values, gb_run run) {
    assert(stream->count == values->given_count && stream->components == values->components);
    const uint32_t count =
        run.first < stream->count ? gb_at_most(run.end, stream->count) - run.first : 0;
    fill_with_none(id, values, (gb_run){run.first + count, run.end});
    if (!count) return;
    const size_t bytes = stream->components * sizeof(float);
    const size_t stride = stream->stride ? stream->stride : bytes;
    const char *from = (const char *)stream->data + run.first * stride;
    float *to = values->values + (size_t)run.first * values->components;
    if (id == GB_NORMALS)
        mesh->kernels->copy_normals(to, from, stride, count);
    else if (stride == bytes)
        memcpy(to, from, count * bytes);
    else
        for (size_t i = 0; i < count; i++)
            memcpy(to + i * values->components, from + i * stride, bytes);
}

gb_run gb_copy_values(gb_mesh *mesh, const gb_mesh_desc *desc, int first, int end, size_t chunk) {
    for (gb_stream_id id = (gb_stream_id)first; (int)id < end; id++) {
        const gb_values *values = gb_mesh_values(mesh, id);
        if (values->values)
            copy_run(mesh, id, gb_desc_stream(desc, id), values,
                     gb_chunk(chunk, CHUNK_VALUES, gb_held_count(mesh, values)));
    }
    return gb_chunk(chunk, CHUNK_VALUES, mesh->positions.given_count);
}

size_t gb_value_chunk_count(gb_mesh *mesh, int first, int end) {
    uint32_t most = 0;
    for (gb_stream_id id = (gb_stream_id)first; (int)id < end; id++) {
        const gb_values *values = gb_mesh_values(mesh, id);
        if (values->values && gb_held_count(mesh, values) > most)
            most = gb_held_count(mesh, values);
    }
    return gb_chunk_count(most, CHUNK_VALUES);
}

// ---- What can be drawn. Cull distances have no say: they are only ever compared with zero.

static bool is_finite(const gb_values *values, uint32_t vertex) {
    bool finite = true;
    for (uint32_t i = 0; i < values->components; i++)
        finite &= isfinite(values->values[(size_t)vertex * values->components + i]) != 0;
    return finite;
}

bool gb_vertex_is_finite(const gb_mesh *mesh, uint32_t vertex) {
    assert(vertex <= mesh->positions.given_count);
    return is_finite(&mesh->positions, vertex) && is_finite(&mesh->clip_distances, vertex);
}

static bool are_finite(const gb_mesh *mesh, const gb_values *values, gb_run run) {
    const size_t components = values->components;
    return !components || mesh->kernels->all_finite(values->values + run.first * components,
                                                    (run.end - run.first) * components);
}

bool gb_vertices_are_finite(const gb_mesh *mesh, gb_run vertices) {
    assert(vertices.first <= vertices.end && vertices.end <= mesh->positions.given_count);
    return are_finite(mesh, &mesh->positions, vertices) &&
           are_finite(mesh, &mesh->clip_distances, vertices);
}
