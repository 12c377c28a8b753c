// Numbers the primitives and clusters through all of a frame's draws. It is a running sum, taken in
// two rounds so that workers can share it: first each chunk of draws is checked and counted on its
// own, and then, once every chunk knows what comes before it, numbered.
#include "pipeline/common/draws.h"

#include "base/error.h"
#include "base/memory.h"

enum { CHUNK_DRAWS = 2048 };

typedef struct gb_draw_totals {
    uint64_t primitives, clusters; // in the chunk; after the first round, before it
    uint32_t traits, points;
    bool valid;
} gb_draw_totals;

static size_t chunk_end(const gb_draw_table *table, size_t chunk) {
    const size_t end = (chunk + 1) * CHUNK_DRAWS;
    return end < table->count ? end : table->count;
}

// Leaves each draw's own counts in the place of its start.
static void count_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    gb_draw_table *table = context;
    gb_draw_totals totals = {.valid = true};
    for (size_t i = chunk * CHUNK_DRAWS; i < chunk_end(table, chunk); i++) {
        gb_draw spare;
        totals.valid = gb_draws_check_one(table->frame->draws, i, NULL) == GB_OK;
        if (!totals.valid) break;
        const gb_mesh *mesh = gb_draws_at(table->frame->draws, i, &spare)->mesh;
        table->starts[i] = (gb_draw_start){mesh->primitive_count, mesh->cluster_count};
        totals.primitives += mesh->primitive_count;
        totals.clusters += mesh->cluster_count;
        totals.points += mesh->corners == 1 ? mesh->primitive_count : 0;
        totals.traits |= mesh->material_traits;
    }
    table->totals[chunk] = totals;
}

// The first bucket that starts at or after a number.
static uint32_t bucket_from(const gb_draw_table *table, uint32_t number) {
    return (number + ((1U << table->bucket_bits) - 1)) >> table->bucket_bits;
}

static void number_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    gb_draw_table *table = context;
    const gb_draw_totals before = table->totals[chunk];
    gb_draw_start next = {(uint32_t)before.primitives, (uint32_t)before.clusters};
    uint32_t bucket = bucket_from(table, next.number);
    for (size_t i = chunk * CHUNK_DRAWS; i < chunk_end(table, chunk); i++) {
        const gb_draw_start own = table->starts[i];
        table->starts[i] = next;
        next = (gb_draw_start){next.number + own.number, next.cluster + own.cluster};
        for (; bucket < bucket_from(table, next.number); bucket++)
            table->buckets[bucket] = (uint32_t)i;
    }
}

static gb_draw_totals sum_chunks(gb_draw_table *table, size_t chunks) {
    gb_draw_totals sum = {.valid = true};
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        const gb_draw_totals own = table->totals[chunk];
        table->totals[chunk] = sum;
        sum = (gb_draw_totals){sum.primitives + own.primitives, sum.clusters + own.clusters,
                               sum.traits | own.traits, sum.points + own.points,
                               sum.valid && own.valid};
    }
    return sum;
}

static gb_status too_many_primitives(gb_error *error) {
    return gb_fail(error, GB_ERROR_LIMIT, "gb_frame.draws hold over %d primitives",
                   GB_MAX_PRIMITIVES);
}

// There are at most as many buckets as draws, so most hold the start of one or two.
static void end_table(gb_draw_table *table, gb_draw_totals all) {
    const uint32_t primitives = (uint32_t)all.primitives;
    table->traits = all.traits;
    table->points = all.points;
    table->starts[table->count] = (gb_draw_start){primitives, (uint32_t)all.clusters};
    table->bucket_bits = 0;
    while (bucket_from(table, primitives) > table->count) table->bucket_bits++;
    table->buckets[bucket_from(table, primitives)] = table->count - 1;
}

gb_status gb_draw_table_fill(gb_draw_table *table, const gb_frame *frame, gb_pool *pool,
                             const gb_allocator *allocator, gb_error *error) {
    const size_t count = frame->draw_count, chunks = (count + CHUNK_DRAWS - 1) / CHUNK_DRAWS;
    if (count && !frame->draws) return gb_draws_check(NULL, count, error);
    if (count > GB_NO_DRAW - GB_MAX_PLANES)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_frame.draw_count is over %d",
                       GB_NO_DRAW - GB_MAX_PLANES);
    if (!gb_reserve(allocator, &table->starts, &table->start_capacity, count + GB_MAX_PLANES + 1,
                    sizeof *table->starts) ||
        !gb_reserve(allocator, &table->buckets, &table->bucket_capacity, count + 1,
                    sizeof *table->buckets) ||
        !gb_reserve(allocator, &table->totals, &table->total_capacity, chunks,
                    sizeof *table->totals))
        return gb_out_of_memory(error);
    table->frame = frame;
    table->count = (uint32_t)count;
    gb_pool_run(pool, count_chunk, table, chunks);
    const gb_draw_totals all = sum_chunks(table, chunks);
    if (!all.valid) return gb_draws_check(frame->draws, count, error); // names the first fault
    if (all.primitives > GB_MAX_PRIMITIVES) return too_many_primitives(error);
    end_table(table, all);
    gb_pool_run(pool, number_chunk, table, chunks);
    return GB_OK;
}

gb_status gb_draw_table_add_cap(gb_draw_table *table, const gb_cap_draw *cap, gb_error *error) {
    assert(table->count - table->frame->draw_count < GB_MAX_PLANES);
    const gb_draw_start start = table->starts[table->count];
    const gb_mesh *mesh = cap->draw.mesh;
    if (mesh->primitive_count > GB_MAX_PRIMITIVES - start.number) return too_many_primitives(error);
    table->caps[table->count - table->frame->draw_count] = *cap;
    table->starts[++table->count] =
        (gb_draw_start){start.number + mesh->primitive_count, start.cluster + mesh->cluster_count};
    return GB_OK;
}

void gb_draw_table_release(gb_draw_table *table, const gb_allocator *allocator) {
    gb_release(allocator, table->starts);
    gb_release(allocator, table->buckets);
    gb_release(allocator, table->totals);
}

// ---- Work on all nodes

// The table counts clusters, so a task is a range of those, and takes that share of a mesh's nodes.
enum { TASK_CLUSTERS = 64 };

typedef struct node_job {
    const gb_draw_table *table;
    gb_node_task *task;
    void *context;
} node_job;

static uint32_t nodes_before(const gb_mesh *mesh, gb_draw_start start, uint32_t cluster) {
    if (cluster <= start.cluster) return 0;
    if (cluster - start.cluster >= mesh->cluster_count) return mesh->node_count;
    return (uint32_t)((uint64_t)(cluster - start.cluster) * mesh->node_count / mesh->cluster_count);
}

static void run_node_task(void *context, size_t index, uint32_t worker) {
    const node_job *job = context;
    const gb_draw_table *table = job->table;
    const uint32_t from = (uint32_t)index * TASK_CLUSTERS, to = from + TASK_CLUSTERS;
    uint32_t draw = 0;
    for (uint32_t count = table->count; count > 1; count -= count / 2)
        if (table->starts[draw + count / 2].cluster <= from) draw += count / 2;
    for (; draw < table->count && table->starts[draw].cluster < to; draw++) {
        gb_draw spare;
        const gb_mesh *mesh = gb_draw_in(table, draw, &spare)->mesh;
        const uint32_t first = nodes_before(mesh, table->starts[draw], from);
        const uint32_t end = nodes_before(mesh, table->starts[draw], to);
        if (first < end) job->task(job->context, draw, first, end, worker);
    }
}

void gb_for_all_nodes(const gb_draw_table *table, gb_pool *pool, gb_node_task *task,
                      void *context) {
    const size_t clusters = table->starts[table->count].cluster;
    gb_pool_run(pool, run_node_task, &(node_job){table, task, context},
                (clusters + TASK_CLUSTERS - 1) / TASK_CLUSTERS);
}

void gb_draw_table_aim(gb_draw_table *table, const gb_view *view, const gb_screen *screen,
                       const gb_settings *settings) {
    table->view = view;
    table->settings = settings;
    gb_vec3 origin = {0, 0, 0};
    if (table->frame->draw_count)
        origin = gb_transform_point(gb_draws_get(table->frame->draws, 0).transform, origin);
    gb_vec3_store(table->origin, origin);

    if (view->projection != GB_PROJECTION_MATRIX) {
        const double *m = view->camera_to_world;
        const gb_vec3 axis = gb_unit((gb_vec3){m[2], m[6], m[10]}), eye = {m[3], m[7], m[11]};
        gb_vec3_store(table->depth_row, axis);
        table->depth_row[3] = -gb_dot(axis, eye);
    }

    gb_boundary *next = table->boundaries;
    *next++ = gb_z_w_boundary();
    *next++ = gb_z_zero_boundary();
    for (uint32_t side = 0; side < GB_BAND_BOUNDARIES; side++)
        *next++ = gb_side_boundary(side, screen->guard_band);
    for (uint32_t i = 0; i < GB_MAX_USER_BOUNDARIES; i++)
        *next++ = gb_distance_boundary(GB_POSITION_COMPONENTS + i);
}
