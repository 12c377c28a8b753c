// Creating a mesh: copies of the caller's arrays, made safe to index, then the clusters.
#include "scene/mesh/build.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/memory.h"
#include "base/sized.h"

#include <string.h>

// Starting threads costs more than they would save on fewer primitives.
enum { FEWEST_FOR_THREADS = 1 << 14 };

typedef struct copy_job {
    gb_mesh *mesh;
    const gb_mesh_desc *desc;
    int first_stream, end_stream;
    size_t index_chunks;
} copy_job;

const gb_mesh_kernels *gb_mesh_kernels_for(gb_isa isa) {
    assert(isa != GB_ISA_BEST && gb_isa_available(isa));
    return GB_KERNELS_FOR(gb_mesh_kernels, isa);
}

// ---- Materials and parts

static gb_status copy_materials(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error) {
    const uint32_t count = desc->material_count + 1;
    mesh->materials = gb_allocate_zeroed(&mesh->allocator, count, sizeof *mesh->materials);
    if (!mesh->materials) return gb_out_of_memory(error);
    mesh->material_count = count;
    gb_status status = GB_OK;
    for (uint32_t i = 0; status == GB_OK && i < mesh->material_count; i++) {
        const void *given = i < desc->material_count ? gb_sized_element(desc->materials, i) : NULL;
        status = gb_material_prepare(given, desc, &mesh->materials[i], error);
    }
    return status;
}

static bool copy_parts(gb_mesh *mesh, const gb_mesh_desc *desc) {
    mesh->parts = gb_allocate(&mesh->allocator, desc->part_count + 1, sizeof(gb_part));
    if (!mesh->parts) return false;
    if (!desc->part_count || desc->parts[0].first) mesh->parts[mesh->part_count++] = (gb_part){0};
    for (uint32_t i = 0; i < desc->part_count; i++)
        mesh->parts[mesh->part_count++] = desc->parts[i];
    for (uint32_t i = 0; i < mesh->part_count; i++) {
        mesh->parts[i].material = gb_at_most(mesh->parts[i].material, desc->material_count);
        mesh->material_traits |= mesh->materials[mesh->parts[i].material].traits;
    }
    return true;
}

// The last part that starts at or before the primitive.
static uint32_t part_of(const gb_mesh *mesh, uint32_t number) {
    uint32_t low = 0, high = mesh->part_count;
    while (high - low > 1) {
        const uint32_t middle = low + (high - low) / 2;
        *(mesh->parts[middle].first <= number ? &low : &high) = middle;
    }
    return low;
}

// ---- Indices and values

// Writes three indices for each primitive, `stride` bytes apart. `own` is NULL for the mesh's.
static void copy_indices(const gb_mesh_desc *desc, const uint32_t *own, uint32_t limit, gb_run run,
                         void *to, size_t stride) {
    const bool plain = gb_is_plain_triangle_list(desc);
    const uint32_t *indices = own || !plain ? own : desc->indices;
    gb_topology_walk walk = gb_topology_begin(desc, run.first);
    for (size_t number = run.first; number < run.end; number++) {
        size_t places[3] = {3 * number, 3 * number + 1, 3 * number + 2};
        const bool exists = plain || gb_topology_next(&walk, places);
        assert(exists);
        uint32_t *corners = (uint32_t *)((char *)to + number * stride);
        for (int k = 0; exists && k < 3; k++)
            corners[k] = gb_at_most(
                indices ? indices[places[k]] : gb_topology_vertex(desc, places[k]), limit);
    }
}

static void copy_primitives(const gb_mesh *mesh, const gb_mesh_desc *desc, gb_run run) {
    static_assert(offsetof(gb_primitive, vertex) == 0, "copy_indices writes there");
    copy_indices(desc, NULL, desc->positions.count, run, mesh->primitives, sizeof(gb_primitive));
    const uint32_t all_edges = (1U << GB_EDGE_BITS) - 1;
    const bool flagged = desc->edge_flags && mesh->corners == 3;
    for (uint32_t number = run.first, part = part_of(mesh, number); number < run.end; number++) {
        while (part + 1 < mesh->part_count && mesh->parts[part + 1].first <= number) part++;
        mesh->primitives[number].part_and_edges =
            part << GB_EDGE_BITS | (flagged ? desc->edge_flags[number] & all_edges : all_edges);
    }
}

static void copy_chunk(void *context, size_t task, uint32_t worker) {
    (void)worker;
    const copy_job *job = context;
    gb_mesh *mesh = job->mesh;
    if (task >= job->index_chunks) {
        (void)gb_copy_values(mesh, job->desc, job->first_stream, job->end_stream,
                             task - job->index_chunks);
        return;
    }
    const gb_run run = gb_chunk(task, gb_topology_chunk_size(job->desc), mesh->primitive_count);
    for (gb_stream_id id = (gb_stream_id)job->first_stream; (int)id < job->end_stream; id++) {
        uint32_t *own = gb_mesh_values(mesh, id)->indices;
        if (id == GB_POSITIONS) copy_primitives(mesh, job->desc, run);
        const gb_stream *stream = gb_desc_stream(job->desc, id);
        if (own) copy_indices(job->desc, stream->indices, stream->count, run, own, 3 * sizeof *own);
    }
}

static bool allocate_stream(gb_mesh *mesh, const gb_mesh_desc *desc, gb_stream_id id) {
    const gb_stream *stream = gb_desc_stream(desc, id);
    if (!stream->data) return true;
    gb_values *values = gb_mesh_values(mesh, id);
    values->components = stream->components;
    values->given_count = stream->count;
    if (gb_has_own_indices(desc, stream)) {
        values->indices =
            gb_allocate(&mesh->allocator, mesh->primitive_count, 3 * sizeof(uint32_t));
        if (!values->indices) return false;
    }
    return gb_allocate_values(mesh, id, values);
}

// The primitives come with the positions, as a stream's own indices come with its values.
static bool copy_streams(gb_mesh *mesh, const gb_mesh_desc *desc, int first, int end,
                         gb_pool *pool) {
    for (gb_stream_id id = (gb_stream_id)first; (int)id < end; id++)
        if (!allocate_stream(mesh, desc, id)) return false;
    copy_job job = {mesh, desc, first, end,
                    gb_chunk_count(mesh->primitive_count, gb_topology_chunk_size(desc))};
    return gb_pool_run_stage(pool, copy_chunk, &job,
                             job.index_chunks + gb_value_chunk_count(mesh, first, end),
                             first ? GB_BUILT_CLUSTERS : 0, first ? 1 : GB_BUILT_COPIES);
}

static bool copy_face_ids(gb_mesh *mesh, const gb_mesh_desc *desc) {
    if (!desc->face_ids || mesh->corners < 3) return true;
    mesh->face_ids = gb_allocate(&mesh->allocator, mesh->primitive_count, sizeof(int32_t));
    if (!mesh->face_ids) return false;
    memcpy(mesh->face_ids, desc->face_ids, mesh->primitive_count * sizeof(int32_t));
    return true;
}

// ---- The whole

// What only shading needs comes last, when the sort's memory is free again.
static gb_status build_mesh(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error) {
    mesh->kernels = gb_mesh_kernels_for(gb_isa_best());
    mesh->indexing = (gb_mesh_indexing){desc->topology, desc->index_type, desc->index_count,
                                        desc->indices != NULL, desc->primitive_restart};
    mesh->corners = gb_topology_corners(desc->topology);
    mesh->primitive_count = (uint32_t)gb_topology_count(desc);
    const gb_status status = copy_materials(mesh, desc, error);
    if (status != GB_OK) return status;
    mesh->primitives = gb_allocate(&mesh->allocator, mesh->primitive_count, sizeof(gb_primitive));
    gb_pool *pool = gb_pool_create(&mesh->allocator,
                                   mesh->primitive_count < FEWEST_FOR_THREADS ? 1 : desc->threads);
    if (pool) gb_pool_watch(pool, desc->progress, desc->progress_user);
    const bool built =
        mesh->primitives && pool && copy_parts(mesh, desc) &&
        copy_streams(mesh, desc, 0, GB_CLUSTER_STREAMS, pool) && gb_build_clusters(mesh, pool) &&
        copy_streams(mesh, desc, GB_CLUSTER_STREAMS, GB_STREAMS, pool) && copy_face_ids(mesh, desc);
    const bool cancelled = pool && gb_pool_is_cancelled(pool);
    gb_pool_destroy(pool);
    if (cancelled) return gb_fail(error, GB_ERROR_CANCELLED, "cancelled");
    return built ? GB_OK : gb_out_of_memory(error);
}

gb_status gb_mesh_create(const gb_mesh_desc *desc, gb_mesh **mesh, gb_error *error) {
    if (!mesh) return gb_fail(error, GB_ERROR_ARGUMENT, "mesh is NULL");
    *mesh = NULL;
    gb_mesh_desc ours;
    gb_status status = gb_mesh_desc_read(&ours, desc, error);
    if (status != GB_OK) return status;
    gb_mesh *created = gb_allocate_zeroed(ours.allocator, 1, sizeof *created);
    if (!created) return gb_out_of_memory(error);
    created->allocator = gb_allocator_copy(ours.allocator);

    const gb_float_mode host_mode = gb_float_mode_enter();
    status = build_mesh(created, &ours, error);
    gb_float_mode_leave(&host_mode);
    if (status == GB_OK)
        *mesh = created;
    else
        gb_mesh_destroy(created);
    return status;
}

void gb_mesh_destroy(gb_mesh *mesh) {
    if (!mesh) return;
    const gb_allocator allocator = mesh->allocator;
    gb_release_motion(mesh);
    gb_release_clusters(mesh);
    for (gb_stream_id id = 0; id < GB_STREAMS; id++) {
        gb_release(&allocator, gb_mesh_values(mesh, id)->values);
        gb_release(&allocator, gb_mesh_values(mesh, id)->indices);
    }
    for (uint32_t i = 0; i < mesh->material_count; i++)
        gb_material_release(&mesh->materials[i], &allocator);
    void *const blocks[] = {mesh->primitives, mesh->face_ids, mesh->parts, mesh->materials, mesh};
    for (size_t i = 0; i < sizeof blocks / sizeof blocks[0]; i++) gb_release(&allocator, blocks[i]);
}
