// Running a pass on the workers. Without caps and ambient occlusion, the serial part is a few
// constants for each draw, and does not grow with the number of triangles.
#include "pipeline/frame/options.h"
#include "pipeline/frame/renderer.h"

#include "base/error.h"
#include "scene/extent.h"

enum { NODES_PER_TASK = 64 };

// ---- The draws

static void forget_clusters(gb_renderer *renderer) {
    for (size_t i = 0; i < renderer->cluster_capacity; i++)
        atomic_init(&renderer->cluster_states[i], 0);
    renderer->serial = 0;
}

// Numbers the primitives, clusters and materials through all draws.
static gb_status number_draws(gb_renderer *renderer, gb_error *error) {
    uint64_t primitives = 0, clusters = 0, materials = 0;
    for (uint32_t i = 0; i < renderer->pass.draw_count; i++) {
        gb_draw_state *state = &renderer->draws[i];
        state->first_number = (uint32_t)primitives;
        state->first_cluster = (uint32_t)clusters;
        state->first_material = (uint32_t)materials;
        primitives += state->draw.mesh->primitive_count;
        clusters += state->draw.mesh->cluster_count;
        materials += state->draw.mesh->material_count;
    }
    if (primitives > GB_MAX_PRIMITIVES || materials > GB_MAX_PRIMITIVES)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_frame.draws hold over %d primitives or materials",
                       GB_MAX_PRIMITIVES);
    if (clusters <= renderer->cluster_capacity) return GB_OK;
    if (!gb_reserve(&renderer->allocator, (void *)&renderer->cluster_states,
                    &renderer->cluster_capacity, clusters, sizeof *renderer->cluster_states))
        return gb_out_of_memory(error);
    forget_clusters(renderer);
    return GB_OK;
}

static void reset_timers(gb_renderer *renderer) {
    renderer->parallel_ns = 0;
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_worker *worker = renderer->workers[i];
        worker->timed = renderer->pass.target.stats;
        worker->timer = GB_TIMER_IDLE;
        worker->timer_started = 0;
        memset(worker->nanoseconds, 0, sizeof worker->nanoseconds);
    }
}

gb_status gb_renderer_begin(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                            gb_error *error) {
    if (!renderer) return gb_fail(error, GB_ERROR_ARGUMENT, "renderer is NULL");
    gb_pass *pass = &renderer->pass;
    const gb_status status = gb_pass_read(pass, frame, target, error);
    if (status != GB_OK) return status;
    const size_t count = pass->frame.draw_count;
    if (count > GB_MAX_PRIMITIVES)
        return gb_fail(error, GB_ERROR_LIMIT, "gb_frame.draw_count is over %d", GB_MAX_PRIMITIVES);
    if (!gb_reserve(&renderer->allocator, &renderer->draws, &renderer->draw_capacity,
                    count + GB_MAX_PLANES, sizeof *renderer->draws))
        return gb_out_of_memory(error);
    pass->draws = renderer->draws;
    pass->draw_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++) pass->draws[i].draw = gb_draws_get(pass->frame.draws, i);
    reset_timers(renderer);
    const gb_status capped = gb_caps_add(&renderer->caps, pass, &renderer->allocator, error);
    if (capped != GB_OK) return capped;
    if (pass->target.color && gb_wants_occlusion(&pass->frame) &&
        !gb_occluders_reserve(&renderer->occluders, pass, &renderer->allocator))
        return gb_out_of_memory(error);
    return number_draws(renderer, error);
}

void gb_renderer_prepare(gb_renderer *renderer, uint32_t outputs) {
    gb_pass *pass = &renderer->pass;
    gb_pass_prepare(pass, outputs);
    for (uint32_t i = 0; i < pass->frame.draw_count; i++)
        gb_draw_prepare(pass, &pass->draws[i], GB_MAX_PLANES);
    gb_caps_prepare(&renderer->caps, pass);
    if (renderer->serial == UINT32_MAX) forget_clusters(renderer);
    pass->serial = ++renderer->serial;
    pass->cluster_states = renderer->cluster_states;
    pass->workers = renderer->workers;
}

// ---- The workers

static void run_parallel(gb_renderer *renderer, gb_task *task, void *context, size_t count) {
    const bool timed = renderer->pass.target.stats;
    const uint64_t start = timed ? gb_os_nanoseconds() : 0;
    gb_pool_run(renderer->pool, task, context, count);
    if (timed) renderer->parallel_ns += gb_os_nanoseconds() - start;
}

// Each worker starts on a stretch of tiles of its own, since neighbours share clusters and texels.
// When that is done it helps with the others'.
static void draw_tiles(void *context, size_t own, uint32_t worker) {
    const gb_renderer *renderer = context;
    for (size_t i = 0; i < renderer->worker_count; i++) {
        gb_worker *owner = renderer->workers[(own + i) % renderer->worker_count];
        while (atomic_load_explicit(&owner->next_tile, memory_order_relaxed) < owner->end_tile) {
            const uint32_t tile =
                atomic_fetch_add_explicit(&owner->next_tile, 1, memory_order_relaxed);
            if (tile < owner->end_tile)
                renderer->kernels->draw_tile(&renderer->pass, renderer->workers[worker], tile);
        }
    }
}

typedef struct settling {
    const gb_renderer *renderer;
    const gb_draw_state *draw;
} settling;

static void settle_nodes(void *context, size_t task, uint32_t index) {
    const settling *job = context;
    const gb_mesh *mesh = job->draw->mesh;
    gb_worker *worker = job->renderer->workers[index];
    for (size_t i = task * NODES_PER_TASK; i < (task + 1) * NODES_PER_TASK && i < mesh->node_count;
         i++) {
        gb_time(worker, GB_TIMER_TRAVERSE);
        job->renderer->kernels->settle_unvisited(&job->renderer->pass, worker, job->draw,
                                                 &mesh->nodes[i]);
    }
    gb_time(worker, GB_TIMER_IDLE);
}

typedef struct patching {
    const gb_renderer *renderer;
    const gb_occluder_draw *draw;
} patching;

static void fill_patches(void *context, size_t node, uint32_t worker) {
    const patching *job = context;
    gb_time(job->renderer->workers[worker], GB_TIMER_AO);
    gb_fill_cluster_patches(job->draw, (uint32_t)node);
    gb_time(job->renderer->workers[worker], GB_TIMER_IDLE);
}

static void find_occluders(gb_renderer *renderer) {
    gb_pass *pass = &renderer->pass;
    const bool wanted = pass->outputs & GB_OUTPUT_PICTURE && gb_wants_occlusion(&pass->frame);
    pass->occluders = wanted ? &renderer->occluders : NULL;
    if (!wanted) return;
    gb_occluders_prepare(&renderer->occluders, pass);
    for (uint32_t i = 0; i < renderer->occluders.draw_count; i++) {
        patching job = {renderer, &renderer->occluders.draws[i]};
        run_parallel(renderer, fill_patches, &job, job.draw->state->mesh->node_count);
        gb_fill_node_patches(job.draw);
    }
}

void gb_renderer_run(gb_renderer *renderer, bool counted) {
    find_occluders(renderer);
    const gb_pass *pass = &renderer->pass;
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_worker *worker = renderer->workers[i];
        atomic_init(&worker->next_tile, pass->tile_count * i / renderer->worker_count);
        worker->end_tile = pass->tile_count * (i + 1) / renderer->worker_count;
        worker->new_pass = true;
        worker->counts = (gb_counts){0};
    }
    run_parallel(renderer, draw_tiles, renderer,
                 pass->tile_count < renderer->worker_count ? pass->tile_count
                                                           : renderer->worker_count);
    if (!counted && gb_stage_is_on(pass, GB_STAGE_FRUSTUM_CULL)) return;
    for (uint32_t i = 0; i < pass->frame.draw_count; i++) {
        settling job = {renderer, &pass->draws[i]};
        if (job.draw->mesh->corners < 3) continue;
        run_parallel(renderer, settle_nodes, &job,
                     (job.draw->mesh->node_count + NODES_PER_TASK - 1) / NODES_PER_TASK);
    }
}
