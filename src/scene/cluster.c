// Cuts the sorted primitives into clusters, each with its own copy of its vertices.
//
// The order is split into chunks of a fixed size, which workers take on their own: once to find the
// cuts, and again, when every chunk's place in the arrays is known, to fill them.
#include "scene/build.h"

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
        job->seams[first] = (uint8_t)length;
        totals.clusters++;
        totals.vertices += vertex_counts[length];
        first += length;
    }
    job->totals[chunk] = totals;
}

// ---- Filling the clusters

static bool comes_before(const gb_mesh *mesh, uint32_t a, uint32_t b) {
    const float *first = gb_mesh_position(mesh, a), *second = gb_mesh_position(mesh, b);
    uint32_t i = 0;
    while (i + 1 < mesh->positions.components && first[i] == second[i]) i++;
    return first[i] < second[i];
}

// The primitive's corners by rising position. Returns whether that reverses the winding.
static bool order_corners(const gb_mesh *mesh, const uint32_t vertex[3], uint32_t corners[3]) {
    for (uint32_t k = 0; k < 3; k++) corners[k] = k;
    if (mesh->corners < 3) return false;
    const uint32_t second_leads = comes_before(mesh, vertex[1], vertex[0]);
    corners[0] = comes_before(mesh, vertex[2], vertex[second_leads]) ? 2 : second_leads;
    const uint32_t next = (corners[0] + 1) % 3, previous = (corners[0] + 2) % 3;
    const bool reversed = comes_before(mesh, vertex[previous], vertex[next]);
    corners[1] = reversed ? previous : next;
    corners[2] = reversed ? next : previous;
    return reversed;
}

static void fill_corners(const gb_mesh *mesh, const gb_cluster *cluster, vertex_table *table) {
    for (uint32_t i = 0; i < cluster->primitive_count; i++) {
        const gb_primitive *primitive =
            &mesh->primitives[mesh->cluster_numbers[cluster->first_primitive + i]];
        uint32_t corners[3];
        const bool reversed = order_corners(mesh, primitive->vertex, corners);
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t side = reversed ? corners[(k + 1) % 3] : corners[k];
            gb_cluster_corner(mesh, cluster, k)[i] =
                (uint8_t)(local_vertex(table, primitive->vertex[corners[k]]) |
                          (primitive->part_and_edges >> side & 1 ? GB_CORNER_EDGE : 0U) |
                          (reversed && k == 0 ? GB_CORNER_REVERSED : 0U));
        }
    }
}

static void fill_vertices(const gb_mesh *mesh, const gb_cluster *cluster,
                          const uint32_t *vertices) {
    const gb_values *const sources[] = {&mesh->positions, &mesh->clip_distances,
                                        &mesh->cull_distances};
    float *next = gb_cluster_component(mesh, cluster, 0);
    for (size_t s = 0; s < sizeof sources / sizeof sources[0]; s++)
        for (size_t c = 0; c < sources[s]->components; c++)
            for (uint32_t i = 0; i < cluster->vertex_count; i++)
                *next++ = sources[s]->values[(size_t)vertices[i] * sources[s]->components + c];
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
        vertex_table table;
        clear_table(&table);
        fill_corners(mesh, cluster, &table);
        cluster->vertex_count = (uint16_t)table.count;
        fill_vertices(mesh, cluster, table.vertices);
        job->bounds[before.clusters] = gb_bound_cluster(mesh, before.clusters);
        before.clusters++;
        before.vertices += table.count;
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

bool gb_build_clusters(gb_mesh *mesh, uint8_t *seams, gb_pool *pool, gb_cluster_bounds **bounds) {
    cluster_job job = {.mesh = mesh,
                       .primitive_count = mesh->primitive_count - mesh->dropped_count};
    const uint32_t chunks = (job.primitive_count + CHUNK_PRIMITIVES - 1) / CHUNK_PRIMITIVES;
    job.seams = seams;
    job.totals = gb_allocate(&mesh->allocator, chunks, sizeof(chunk_totals));
    if (!job.totals) return false;
    gb_pool_run(pool, find_cuts, &job, chunks);
    const bool allocated = allocate_clusters(&job, chunks);
    if (allocated) gb_pool_run(pool, fill_clusters, &job, chunks);
    gb_release(&mesh->allocator, job.totals);
    *bounds = job.bounds;
    return allocated;
}
