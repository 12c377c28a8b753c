// Cuts the sorted primitives into clusters, each with its own copy of its vertices.
//
// The order is split into chunks of a fixed size, which workers take on their own: once to find the
// cuts, and again, when every chunk's place in the arrays is known, to fill them.
#include "scene/mesh/build.h"

#include "base/memory.h"

#include <string.h>

enum { CHUNK_PRIMITIVES = 1 << 13, TABLE_SLOTS = 256 };

// The numbers, within a cluster, of the mesh's vertices.
typedef struct vertex_table {
    uint8_t slots[TABLE_SLOTS]; // one more than the number; 0 is free
    uint32_t vertices[GB_CLUSTER_VERTICES + 3];
    uint32_t count;
} vertex_table;

typedef struct chunk_totals {
    uint32_t clusters;
    size_t vertices;
} chunk_totals;

typedef struct cluster_job {
    gb_mesh *mesh;
    uint32_t primitive_count;
    uint8_t *seams;       // after the first round: a cluster's length, at its first primitive
    chunk_totals *totals; // after the first round and a running sum: what comes before the chunk
    gb_cluster_bounds *bounds;
} cluster_job;

static void clear_table(vertex_table *table) {
    memset(table->slots, 0, sizeof table->slots);
    table->count = 0;
}

static uint32_t local_vertex(vertex_table *table, uint32_t vertex) {
    uint32_t slot = vertex * 0x9e3779b1U >> 24;
    while (table->slots[slot] && table->vertices[table->slots[slot] - 1] != vertex)
        slot = (slot + 1) % TABLE_SLOTS;
    if (!table->slots[slot]) {
        assert(table->count < sizeof table->vertices / sizeof *table->vertices);
        table->vertices[table->count++] = vertex;
        table->slots[slot] = (uint8_t)table->count;
    }
    return table->slots[slot] - 1U;
}

static uint32_t chunk_end(const cluster_job *job, size_t chunk) {
    const size_t end = (chunk + 1) * CHUNK_PRIMITIVES;
    return end < job->primitive_count ? (uint32_t)end : job->primitive_count;
}

// ---- Finding the cuts

// How many primitives from `first` fit. vertex_counts[n] gets the vertices of the first n.
static uint32_t longest_cluster(const cluster_job *job, uint32_t first, uint32_t end,
                                uint8_t *vertex_counts) {
    vertex_table table;
    clear_table(&table);
    uint32_t length = 0;
    do {
        const gb_primitive *next =
            &job->mesh->primitives[job->mesh->cluster_numbers[first + length]];
        for (int corner = 0; corner < 3; corner++) local_vertex(&table, next->vertex[corner]);
        if (table.count > GB_CLUSTER_VERTICES) break;
        vertex_counts[++length] = (uint8_t)table.count;
    } while (length < GB_CLUSTER_PRIMITIVES && first + length < end &&
             job->seams[first + length] != GB_SEAM_ALWAYS);
    return length;
}

// Gives up a little of the longest cluster where that ends it at a jump of the curve.
static uint32_t best_length(const uint8_t *seams, uint32_t longest) {
    uint32_t best = longest;
    for (uint32_t length = longest; length > longest * 2 / 3; length--)
        if (seams[length] > seams[best]) best = length;
    return best;
}

static void find_cuts(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const cluster_job *job = context;
    chunk_totals totals = {0};
    const uint32_t end = chunk_end(job, chunk);
    for (uint32_t first = (uint32_t)chunk * CHUNK_PRIMITIVES; first < end;) {
        uint8_t vertex_counts[GB_CLUSTER_PRIMITIVES + 1] = {0};
        uint32_t length = longest_cluster(job, first, end, vertex_counts);
        if (first + length < end) length = best_length(job->seams + first, length);
        assert(length > 0 && length <= GB_CLUSTER_PRIMITIVES);
        job->seams[first] = (uint8_t)length;
        totals.clusters++;
        totals.vertices += vertex_counts[length];
        first += length;
    }
    job->totals[chunk] = totals;
}

// ---- Filling the clusters

uint32_t gb_write_recipe(const gb_mesh *mesh, const gb_cluster *cluster, gb_recipe *recipe) {
    const uint32_t count = cluster->primitive_count;
    assert(count > 0 && count <= GB_CLUSTER_PRIMITIVES);
    const uint32_t *numbers = mesh->cluster_numbers + cluster->first_primitive;
    vertex_table table;
    clear_table(&table);
    for (uint32_t i = 0; i < count; i++) {
        const gb_primitive primitive = mesh->primitives[numbers[i]];
        for (uint32_t k = 0; k < 3; k++)
            recipe->corners[k][i] =
                (uint8_t)(local_vertex(&table, primitive.vertex[k]) |
                          (primitive.part_and_edges >> k & 1 ? GB_CORNER_EDGE : 0U));
    }
    assert(table.count > 0 && table.count <= GB_CLUSTER_VERTICES);
    for (uint32_t i = count; i % GB_RECIPE_STEP; i++)
        for (uint32_t k = 0; k < 3; k++) recipe->corners[k][i] = recipe->corners[k][count - 1];
    for (uint32_t i = 0; i < GB_CLUSTER_VERTICES; i++)
        recipe->vertices[i] = table.vertices[gb_at_most(i, table.count - 1)];
    return table.count;
}

static void fill_clusters(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const cluster_job *job = context;
    const gb_mesh *mesh = job->mesh;
    chunk_totals before = job->totals[chunk];
    for (uint32_t first = (uint32_t)chunk * CHUNK_PRIMITIVES; first < chunk_end(job, chunk);) {
        gb_cluster *cluster = &mesh->clusters[before.clusters];
        *cluster =
            (gb_cluster){.first_vertex = (uint32_t)before.vertices,
                         .first_primitive = first,
                         .material = gb_mesh_part(mesh, mesh->cluster_numbers[first])->material,
                         .primitive_count = job->seams[first]};
        gb_recipe recipe;
        cluster->vertex_count = (uint16_t)gb_write_recipe(mesh, cluster, &recipe);
        job->bounds[before.clusters] = mesh->kernels->fill_cluster(mesh, before.clusters, &recipe);
        before.clusters++;
        before.vertices += cluster->vertex_count;
        first += cluster->primitive_count;
    }
}

static bool allocate_clusters(cluster_job *job, uint32_t chunks) {
    chunk_totals sum = {0};
    for (uint32_t chunk = 0; chunk < chunks; chunk++) {
        const chunk_totals own = job->totals[chunk];
        job->totals[chunk] = sum;
        sum = (chunk_totals){sum.clusters + own.clusters, sum.vertices + own.vertices};
    }
    if (sum.vertices > UINT32_MAX) return false;
    gb_mesh *mesh = job->mesh;
    const gb_allocator *allocator = &mesh->allocator;
    mesh->cluster_count = sum.clusters;
    mesh->cluster_components = mesh->positions.components + mesh->clip_distances.components +
                               mesh->cull_distances.components;
    mesh->clusters = gb_allocate(allocator, sum.clusters, sizeof(gb_cluster));
    mesh->cluster_vertices =
        gb_allocate(allocator, sum.vertices, mesh->cluster_components * sizeof(float));
    mesh->cluster_corners = gb_allocate(allocator, job->primitive_count, 3);
    job->bounds = gb_allocate(allocator, sum.clusters, sizeof(gb_cluster_bounds));
    return mesh->clusters && mesh->cluster_vertices && mesh->cluster_corners && job->bounds;
}

static bool cut_and_fill(cluster_job *job, gb_pool *pool) {
    job->primitive_count = job->mesh->primitive_count - job->mesh->dropped_count;
    const uint32_t chunks = (uint32_t)gb_chunk_count(job->primitive_count, CHUNK_PRIMITIVES);
    job->totals = gb_allocate(&job->mesh->allocator, chunks, sizeof(chunk_totals));
    if (!job->totals) return false;
    return gb_pool_run_stage(pool, find_cuts, job, chunks, GB_BUILT_ORDER, GB_BUILT_CUTS) &&
           allocate_clusters(job, chunks) &&
           gb_pool_run_stage(pool, fill_clusters, job, chunks, GB_BUILT_CUTS, GB_BUILT_CLUSTERS);
}

bool gb_build_clusters(gb_mesh *mesh, gb_pool *pool) {
    assert(!mesh->clusters && !mesh->cluster_numbers && !mesh->nodes);
    cluster_job job = {.mesh = mesh,
                       .seams = gb_allocate(&mesh->allocator, mesh->primitive_count, 1)};
    const bool built = job.seams && gb_order_primitives(mesh, job.seams, pool) &&
                       cut_and_fill(&job, pool) && gb_build_hierarchy(mesh, job.bounds);
    gb_release(&mesh->allocator, job.seams);
    gb_release(&mesh->allocator, job.totals);
    gb_release(&mesh->allocator, job.bounds);
    return built;
}

void gb_forget_clusters(gb_mesh *mesh) {
    mesh->clusters = NULL;
    mesh->cluster_vertices = NULL;
    mesh->cluster_corners = NULL;
    mesh->cluster_numbers = NULL;
    mesh->nodes = NULL;
    mesh->cluster_count = mesh->node_count = 0;
}

void gb_release_clusters(gb_mesh *mesh) {
    void *const blocks[] = {mesh->clusters, mesh->cluster_vertices, mesh->cluster_corners,
                            mesh->cluster_numbers, mesh->nodes};
    for (size_t i = 0; i < sizeof blocks / sizeof blocks[0]; i++)
        gb_release(&mesh->allocator, blocks[i]);
    gb_forget_clusters(mesh);
}
