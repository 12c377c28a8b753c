// Creating a mesh: copies of the caller's arrays, made safe to index, then the clusters.
#include "scene/mesh.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/linear.h"
#include "base/memory.h"
#include "base/sized.h"
#include "scene/build.h"
#include "scene/mesh_check.h"

#include <string.h>

// Starting threads costs more than they would save on fewer primitives.
enum { FEWEST_FOR_THREADS = 1 << 14 };

static uint32_t at_most(uint32_t value, uint32_t limit) { return value < limit ? value : limit; }

static gb_status copy_materials(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error) {
    mesh->material_count = desc->material_count + 1;
    mesh->materials = gb_allocate(&mesh->allocator, mesh->material_count, sizeof *mesh->materials);
    if (!mesh->materials) return gb_out_of_memory(error);
    gb_status status = GB_OK;
    for (uint32_t i = 0; status == GB_OK && i < mesh->material_count; i++) {
        const void *given = i < desc->material_count ? gb_sized_element(desc->materials, i) : NULL;
        status = gb_material_prepare(given, desc->texcoords.data, &mesh->materials[i], error);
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
        mesh->parts[i].material = at_most(mesh->parts[i].material, desc->material_count);
        mesh->material_traits |= mesh->materials[mesh->parts[i].material].traits;
    }
    return true;
}

static bool copy_primitives(gb_mesh *mesh, const gb_mesh_desc *desc) {
    mesh->primitives = gb_allocate(&mesh->allocator, mesh->primitive_count, sizeof(gb_primitive));
    if (!mesh->primitives) return false;
    const uint32_t all_edges = (1U << GB_EDGE_BITS) - 1;
    gb_topology_walk walk = gb_topology_begin(desc);
    size_t places[3];
    for (uint32_t number = 0, part = 0; gb_topology_next(&walk, places); number++) {
        gb_primitive *primitive = &mesh->primitives[number];
        for (int k = 0; k < 3; k++)
            primitive->vertex[k] =
                at_most(gb_topology_vertex(desc, places[k]), desc->positions.count);
        while (part + 1 < mesh->part_count && mesh->parts[part + 1].first <= number) part++;
        const bool flagged = desc->edge_flags && mesh->corners == 3;
        primitive->part_and_edges =
            part << GB_EDGE_BITS | (flagged ? desc->edge_flags[number] & all_edges : all_edges);
    }
    return true;
}

static bool copy_indices(const gb_mesh *mesh, const gb_mesh_desc *desc, const gb_stream *stream,
                         gb_values *copy) {
    copy->indices = gb_allocate(&mesh->allocator, mesh->primitive_count, 3 * sizeof(uint32_t));
    if (!copy->indices) return false;
    gb_topology_walk walk = gb_topology_begin(desc);
    size_t places[3];
    for (uint32_t *next = copy->indices; gb_topology_next(&walk, places);)
        for (int k = 0; k < 3; k++) *next++ = at_most(stream->indices[places[k]], stream->count);
    return true;
}

static bool has_own_indices(const gb_mesh_desc *desc, const gb_stream *stream) {
    if (!stream->indices) return false;
    const bool comparable =
        desc->indices && desc->index_type == GB_INDEX_U32 && stream->count == desc->positions.count;
    return !comparable ||
           memcmp(stream->indices, desc->indices, desc->index_count * sizeof(uint32_t)) != 0;
}

// Values that the stream lacks, and one after the last, are `missing`.
static bool copy_values(const gb_mesh *mesh, const gb_mesh_desc *desc, const gb_stream *stream,
                        float missing, gb_values *copy) {
    if (!stream->data) return true;
    const bool own_indices = has_own_indices(desc, stream);
    const size_t needed = own_indices ? stream->count : desc->positions.count;
    const size_t given = at_most(stream->count, (uint32_t)needed);
    const size_t components = stream->components, bytes = components * sizeof(float);
    copy->components = stream->components;
    copy->values = gb_allocate(&mesh->allocator, needed + 1, bytes);
    if (!copy->values) return false;
    if (!stream->stride || stream->stride == bytes)
        memcpy(copy->values, stream->data, given * bytes);
    else
        for (size_t i = 0; i < given; i++)
            memcpy(copy->values + i * components, (const char *)stream->data + i * stream->stride,
                   bytes);
    for (size_t i = given * components; i < (needed + 1) * components; i++)
        copy->values[i] = missing;
    return !own_indices || copy_indices(mesh, desc, stream, copy);
}

static void make_unit(const gb_values *normals, size_t count) {
    for (float *normal = normals->values; normal < normals->values + 3 * count; normal += 3)
        gb_vec3_store_floats(normal, gb_unit(gb_vec3_of_floats(normal)));
}

static bool copy_shading_values(gb_mesh *mesh, const gb_mesh_desc *desc) {
    if (!copy_values(mesh, desc, &desc->normals, 0, &mesh->normals) ||
        !copy_values(mesh, desc, &desc->texcoords, 0, &mesh->texcoords) ||
        !copy_values(mesh, desc, &desc->colors, -1, &mesh->colors) ||
        !copy_values(mesh, desc, &desc->attributes, 0, &mesh->attributes))
        return false;
    if (mesh->normals.values)
        make_unit(&mesh->normals,
                  mesh->normals.indices ? desc->normals.count : desc->positions.count);
    if (!desc->face_ids || mesh->corners < 3) return true;
    mesh->face_ids = gb_allocate(&mesh->allocator, mesh->primitive_count, sizeof(int32_t));
    if (!mesh->face_ids) return false;
    memcpy(mesh->face_ids, desc->face_ids, mesh->primitive_count * sizeof(int32_t));
    return true;
}

static bool build_clusters(gb_mesh *mesh, const gb_mesh_desc *desc) {
    const gb_allocator *allocator = &mesh->allocator;
    gb_pool *pool =
        gb_pool_create(allocator, mesh->primitive_count < FEWEST_FOR_THREADS ? 1 : desc->threads);
    uint8_t *seams = gb_allocate(allocator, mesh->primitive_count, 1);
    gb_cluster_bounds *bounds = NULL;
    const bool built =
        pool && seams && gb_order_primitives(mesh, desc->positions.count + 1, seams, pool) &&
        gb_build_clusters(mesh, seams, pool, &bounds) && gb_build_hierarchy(mesh, bounds);
    gb_release(allocator, bounds);
    gb_release(allocator, seams);
    gb_pool_destroy(pool);
    return built;
}

// What only shading needs comes last, when the sort's memory is free again.
static gb_status build_mesh(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error) {
    mesh->corners = gb_topology_corners(desc->topology);
    mesh->primitive_count = (uint32_t)gb_topology_count(desc);
    const gb_status status = copy_materials(mesh, desc, error);
    if (status != GB_OK) return status;
    const bool built = copy_parts(mesh, desc) && copy_primitives(mesh, desc) &&
                       copy_values(mesh, desc, &desc->positions, NAN, &mesh->positions) &&
                       copy_values(mesh, desc, &desc->clip_distances, 0, &mesh->clip_distances) &&
                       copy_values(mesh, desc, &desc->cull_distances, 0, &mesh->cull_distances) &&
                       build_clusters(mesh, desc) && copy_shading_values(mesh, desc);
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
    const gb_values values[] = {mesh->positions,     mesh->normals,    mesh->texcoords,
                                mesh->colors,        mesh->attributes, mesh->clip_distances,
                                mesh->cull_distances};
    for (size_t i = 0; i < sizeof values / sizeof values[0]; i++) {
        gb_release(&allocator, values[i].values);
        gb_release(&allocator, values[i].indices);
    }
    void *const blocks[] = {mesh->primitives,      mesh->face_ids,
                            mesh->parts,           mesh->materials,
                            mesh->clusters,        mesh->cluster_vertices,
                            mesh->cluster_corners, mesh->cluster_numbers,
                            mesh->nodes,           mesh};
    for (size_t i = 0; i < sizeof blocks / sizeof blocks[0]; i++) gb_release(&allocator, blocks[i]);
}
