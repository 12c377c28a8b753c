// Moving a mesh's vertices. The sort into clusters, which is most of the cost of a new mesh, is
// kept: each cluster is filled again with the same primitives, and the boxes above it are fitted
// anew. The picture does not depend on which cluster a primitive is in, so it is a new mesh's.
//
// An update has two rounds, so that one that fails changes nothing. The first compares the indices,
// and copies positions and distances into spare arrays. The second cannot fail: the spares become
// the mesh's own, and everything else is written in place.
#include "scene/mesh/build.h"

#include "base/error.h"
#include "base/float_mode.h"
#include "base/memory.h"

#include <stdatomic.h>
#include <string.h>

enum {
    FEWEST_FOR_THREADS = 1 << 15, // primitives; on fewer, starting a thread costs what it saves
    CHUNK_CLUSTERS = 64,
    VERTICES_PER_PREFETCH = 3 // neighbours in a cluster mostly share a cache line
};

// What a mesh keeps from its first update on, so that later ones allocate no large block.
struct gb_motion {
    float *spares[GB_CLUSTER_STREAMS];
    gb_recipe *recipes; // these two have an element for each cluster
    gb_cluster_bounds *bounds;
    uint32_t cpu_count; // asking the system reads files; 0 until it has been asked
};

typedef struct update_job {
    const gb_mesh_desc *desc;
    gb_mesh *mesh;
    gb_mesh next; // the mesh, with the spares for values
    size_t index_chunks, cluster_chunks;
    atomic_uint other_indices; // a bit for each stream whose indices differ
    atomic_bool other_finite;  // a vertex has become finite, or has stopped being so
} update_job;

// ---- Does the desc match?

static gb_status mismatch(gb_error *error, const char *stream, const char *field) {
    return gb_fail(error, GB_ERROR_ARGUMENT,
                   "gb_mesh_desc.%s%s%s is not as it was when the mesh was created", stream,
                   *stream ? "." : "", field);
}

// The name of the first field that differs, or NULL.
static const char *other_in_stream(const gb_mesh_desc *desc, const gb_stream *stream,
                                   const gb_values *values) {
    if (!stream->data != !values->values) return "data";
    if (!stream->data) return NULL;
    if (stream->count != values->given_count) return "count";
    if (stream->components != values->components) return "components";
    if (values->indices ? !stream->indices : gb_has_own_indices(desc, stream)) return "indices";
    return NULL;
}

static const char *other_in_topology(const gb_mesh_desc *desc, const gb_mesh *mesh) {
    const gb_mesh_indexing *was = &mesh->indexing;
    if (desc->topology != was->topology) return "topology";
    if (!desc->indices == was->has_indices) return "indices";
    if (!desc->indices) return NULL;
    if (desc->index_count != was->index_count) return "index_count";
    if (desc->index_type != was->index_type) return "index_type";
    if (desc->primitive_restart != was->primitive_restart) return "primitive_restart";
    return gb_topology_count(desc) == mesh->primitive_count ? NULL : "indices";
}

static gb_status compare_counts(const gb_mesh_desc *desc, gb_mesh *mesh, gb_error *error) {
    const char *field = other_in_topology(desc, mesh);
    if (field) return mismatch(error, "", field);
    for (gb_stream_id id = 0; id < GB_STREAMS; id++) {
        field = other_in_stream(desc, gb_desc_stream(desc, id), gb_mesh_values(mesh, id));
        if (field) return mismatch(error, gb_stream_name(id), field);
    }
    return GB_OK;
}

// The usual case at the speed of memory. It also says no where an index is out of range.
static bool is_same_triangle_list(const gb_mesh_desc *desc, const gb_mesh *mesh, gb_run run) {
    if (!gb_is_plain_triangle_list(desc)) return false;
    const uint32_t *given = (const uint32_t *)desc->indices + (size_t)run.first * 3;
    for (uint32_t number = run.first; number < run.end; number++, given += 3)
        if (memcmp(given, mesh->primitives[number].vertex, 3 * sizeof *given) != 0) return false;
    return true;
}

// For GB_POSITIONS these are the mesh's indices, and for any other stream its own.
static bool has_same_indices(const update_job *job, gb_stream_id id, gb_run run) {
    const gb_mesh_desc *desc = job->desc;
    if (id == GB_POSITIONS && (!desc->indices || is_same_triangle_list(desc, job->mesh, run)))
        return true;
    const gb_stream *stream = gb_desc_stream(desc, id);
    const uint32_t *own = gb_mesh_values(job->mesh, id)->indices;
    gb_topology_walk walk = gb_topology_begin(desc, run.first);
    size_t places[3];
    for (size_t number = run.first; number < run.end && gb_topology_next(&walk, places); number++) {
        const uint32_t *held = own ? own + number * 3 : job->mesh->primitives[number].vertex;
        for (int k = 0; k < 3; k++) {
            const uint32_t given =
                own ? stream->indices[places[k]] : gb_topology_vertex(desc, places[k]);
            if (gb_at_most(given, stream->count) != held[k]) return false;
        }
    }
    return true;
}

static void compare_indices(update_job *job, size_t chunk) {
    const gb_run run =
        gb_chunk(chunk, gb_topology_chunk_size(job->desc), job->mesh->primitive_count);
    for (gb_stream_id id = 0; id < GB_STREAMS; id++) {
        const bool has_indices = id == GB_POSITIONS || gb_mesh_values(job->mesh, id)->indices;
        if (has_indices && !has_same_indices(job, id, run)) job->other_indices |= 1U << id;
    }
}

// ---- The first round

static bool take_spares(update_job *job) {
    gb_mesh *mesh = job->mesh;
    job->next = *mesh;
    for (gb_stream_id id = 0; (int)id < GB_CLUSTER_STREAMS; id++) {
        gb_values *values = gb_mesh_values(&job->next, id);
        if (!values->values) continue;
        values->values = mesh->motion->spares[id];
        if (!values->values && !gb_allocate_values(mesh, id, values)) return false;
        mesh->motion->spares[id] = values->values;
    }
    return true;
}

// Primitives that are not finite are in no cluster, so the old clusters serve only while those stay
// the same ones.
static bool drops_the_same(const gb_mesh *mesh, const gb_mesh *next, gb_run vertices) {
    if (gb_vertices_are_finite(next, vertices) &&
        (!mesh->dropped_count || gb_vertices_are_finite(mesh, vertices)))
        return true;
    for (uint32_t vertex = vertices.first; vertex < vertices.end; vertex++)
        if (gb_vertex_is_finite(mesh, vertex) != gb_vertex_is_finite(next, vertex)) return false;
    return true;
}

static void compare_and_stage(void *context, size_t task, uint32_t worker) {
    (void)worker;
    update_job *job = context;
    if (task < job->index_chunks) {
        compare_indices(job, task);
        return;
    }
    const gb_run vertices =
        gb_copy_values(&job->next, job->desc, 0, GB_CLUSTER_STREAMS, task - job->index_chunks);
    if (!drops_the_same(job->mesh, &job->next, vertices)) job->other_finite = true;
}

// ---- Between the rounds: all that may still run out of memory

static void release_recipes(gb_mesh *mesh) {
    gb_release(&mesh->allocator, mesh->motion->recipes);
    gb_release(&mesh->allocator, mesh->motion->bounds);
    mesh->motion->recipes = NULL;
    mesh->motion->bounds = NULL;
}

static void write_recipes(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const gb_mesh *mesh = context;
    const gb_run run = gb_chunk(chunk, CHUNK_CLUSTERS, mesh->cluster_count);
    for (uint32_t i = run.first; i < run.end; i++)
        (void)gb_write_recipe(mesh, &mesh->clusters[i], &mesh->motion->recipes[i]);
}

static bool prepare_to_refill(update_job *job, gb_pool *pool) {
    gb_mesh *mesh = job->mesh;
    struct gb_motion *motion = mesh->motion;
    job->cluster_chunks = gb_chunk_count(mesh->cluster_count, CHUNK_CLUSTERS);
    if (motion->recipes) return true;
    motion->recipes = gb_allocate(&mesh->allocator, mesh->cluster_count, sizeof *motion->recipes);
    motion->bounds = gb_allocate(&mesh->allocator, mesh->cluster_count, sizeof *motion->bounds);
    if (!motion->recipes || !motion->bounds) {
        release_recipes(mesh);
        return false;
    }
    gb_pool_run(pool, write_recipes, mesh, job->cluster_chunks);
    return true;
}

static bool build_other_clusters(update_job *job, gb_pool *pool) {
    gb_forget_clusters(&job->next);
    const bool built = gb_build_clusters(&job->next, pool);
    gb_release_clusters(built ? job->mesh : &job->next);
    if (built) release_recipes(job->mesh);
    return built;
}

// ---- The second round

static void refill_and_copy(void *context, size_t task, uint32_t worker) {
    (void)worker;
    const update_job *job = context;
    gb_mesh *mesh = job->mesh;
    if (task >= job->cluster_chunks) {
        (void)gb_copy_values(mesh, job->desc, GB_CLUSTER_STREAMS, GB_STREAMS,
                             task - job->cluster_chunks);
        return;
    }
    const gb_run run = gb_chunk(task, CHUNK_CLUSTERS, mesh->cluster_count);
    const gb_recipe *recipes = mesh->motion->recipes;
    for (uint32_t i = run.first; i < run.end; i++) {
        if (i + 2 < run.end) gb_prefetch(&recipes[i + 2], sizeof *recipes);
        for (uint32_t k = 0; i + 1 < run.end && k < GB_CLUSTER_VERTICES; k += VERTICES_PER_PREFETCH)
            gb_prefetch(gb_mesh_position(mesh, recipes[i + 1].vertices[k]), 1);
        mesh->motion->bounds[i] = mesh->kernels->fill_cluster(mesh, i, &recipes[i]);
    }
}

static gb_status update(update_job *job, gb_pool *pool, gb_error *error) {
    gb_mesh *mesh = job->mesh;
    if (!take_spares(job)) return gb_out_of_memory(error);
    job->index_chunks = gb_chunk_count(mesh->primitive_count, gb_topology_chunk_size(job->desc));
    gb_pool_run(pool, compare_and_stage, job,
                job->index_chunks + gb_value_chunk_count(mesh, 0, GB_CLUSTER_STREAMS));
    if (job->other_indices) {
        const gb_stream_id id = (gb_stream_id)__builtin_ctz(job->other_indices);
        return mismatch(error, id == GB_POSITIONS ? "" : gb_stream_name(id), "indices");
    }
    const bool refills = !job->other_finite;
    if (!(refills ? prepare_to_refill(job, pool) : build_other_clusters(job, pool)))
        return gb_out_of_memory(error);

    for (gb_stream_id id = 0; (int)id < GB_CLUSTER_STREAMS; id++)
        mesh->motion->spares[id] = gb_mesh_values(mesh, id)->values;
    *mesh = job->next;
    gb_pool_run(pool, refill_and_copy, job,
                job->cluster_chunks + gb_value_chunk_count(mesh, GB_CLUSTER_STREAMS, GB_STREAMS));
    if (refills) gb_fit_hierarchy(mesh, mesh->motion->bounds);
    return GB_OK;
}

static uint32_t threads_for(const gb_mesh *mesh, uint32_t wanted) {
    if (mesh->primitive_count < FEWEST_FOR_THREADS) return 1;
    if (!wanted && !mesh->motion->cpu_count) mesh->motion->cpu_count = gb_cpu_count();
    return wanted ? wanted : mesh->motion->cpu_count;
}

gb_status gb_mesh_update(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error) {
    if (!mesh) return gb_fail(error, GB_ERROR_ARGUMENT, "mesh is NULL");
    gb_mesh_desc ours;
    gb_status status = gb_mesh_desc_read(&ours, desc, error);
    if (status == GB_OK) status = compare_counts(&ours, mesh, error);
    if (status != GB_OK) return status;
    if (!mesh->motion) mesh->motion = gb_allocate_zeroed(&mesh->allocator, 1, sizeof *mesh->motion);
    gb_pool *pool =
        mesh->motion ? gb_pool_create(&mesh->allocator, threads_for(mesh, ours.threads)) : NULL;
    if (!pool) return gb_out_of_memory(error);
    const gb_float_mode host_mode = gb_float_mode_enter();
    status = update(&(update_job){.desc = &ours, .mesh = mesh}, pool, error);
    gb_float_mode_leave(&host_mode);
    gb_pool_destroy(pool);
    return status;
}

void gb_release_motion(gb_mesh *mesh) {
    if (!mesh->motion) return;
    release_recipes(mesh);
    for (int id = 0; id < GB_CLUSTER_STREAMS; id++)
        gb_release(&mesh->allocator, mesh->motion->spares[id]);
    gb_release(&mesh->allocator, mesh->motion);
    mesh->motion = NULL;
}
