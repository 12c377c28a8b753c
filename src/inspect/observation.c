// gb_observe: what a frame's pipeline kept, as ordinary meshes. Kept means what the statistics
// count as rasterized.
//
// The frustum and outcode culls only save work: without them a later stage drops the same
// primitives. So that switching them off shows too, what they spared is there in a dull colour.
#include "base/error.h"
#include "base/float_mode.h"
#include "inspect/observed_mesh.h"
#include "inspect/replay.h"

struct gb_observation {
    gb_allocator allocator;
    gb_draw *draws; // it owns their meshes
    size_t count, capacity;
};

// ---- Marking the primitives

typedef struct marking {
    const gb_renderer *renderer;
    uint8_t *marks;                 // for all draws
    float farthest[GB_MAX_THREADS]; // the least reversed depth that each worker has kept
} marking;

static gb_mark mark_kept(const gb_pass *pass, const gb_draw_state *draw, uint32_t primitive,
                         float *farthest) {
    gb_polygon polygon;
    const bool cut = gb_cut_primitive(pass, draw, primitive, &polygon);
    for (uint32_t i = 0; i < polygon.count; i++) {
        const float *vertex = polygon.vertices[i];
        if (vertex[GB_W] > 0) *farthest = fminf(*farthest, vertex[GB_Z] / vertex[GB_W]);
    }
    return cut ? GB_MARK_CUT : GB_MARK_KEPT;
}

static void mark_cluster(const marking *job, const gb_draw_state *draw, gb_replay *replay,
                         gb_cluster_verdict whole, float *farthest) {
    const bool culls_outcodes = gb_stage_is_on(&replay->pass->settings, GB_STAGE_OUTCODE_CULL);
    for (uint32_t slot = 0; slot < whole.cluster->primitive_count; slot++) {
        const gb_verdict verdict = gb_replay_primitive(replay, whole.cluster, slot);
        uint8_t *mark = &job->marks[draw->first_number + replay->number];
        if (verdict.fate == GB_FATE_RASTERIZED)
            *mark = (uint8_t)mark_kept(replay->pass, draw, replay->number, farthest);
        else if (whole.outside || (verdict.rejected && !culls_outcodes))
            *mark = GB_MARK_SPARED;
    }
}

// A mesh in clip space has no place in the world.
static void mark_nodes(void *context, uint32_t index, uint32_t first, uint32_t end,
                       uint32_t worker) {
    marking *job = context;
    const gb_pass *pass = &job->renderer->pass;
    gb_worker *self = gb_worker_at(job->renderer, worker);
    const gb_draw_state *draw = gb_state_of(&self->draws, index);
    if (gb_mesh_in_clip_space(draw->mesh)) return;
    float farthest = job->farthest[worker];
    gb_replay replay;
    gb_replay_begin(&replay, pass, draw, self);
    for (const gb_node *node = &draw->mesh->nodes[first]; node < &draw->mesh->nodes[end]; node++) {
        gb_cluster_verdict whole[GB_NODE_CHILDREN];
        gb_judge_children(pass, draw, node, whole);
        for (uint32_t i = 0; i < node->child_count; i++)
            if (whole[i].cluster && whole[i].fate == GB_FATES)
                mark_cluster(job, draw, &replay, whole[i], &farthest);
    }
    job->farthest[worker] = farthest;
}

// Returns the depth of the farthest kept vertex.
static float mark_draws(marking *job) {
    const gb_renderer *renderer = job->renderer;
    for (uint32_t i = 0; i < renderer->worker_count; i++) job->farthest[i] = INFINITY;
    gb_for_all_nodes(&renderer->pass.draws, renderer->pool, mark_nodes, job);
    float farthest = INFINITY;
    for (uint32_t i = 0; i < renderer->worker_count; i++)
        farthest = fminf(farthest, job->farthest[i]);
    return farthest;
}

// ---- The draws

// Takes the mesh over, unless it is NULL. It is placed and numbered as its source, if it has one.
static gb_status add_draw(gb_observation *observation, gb_mesh *mesh, const gb_draw_state *source,
                          gb_error *error) {
    if (!mesh) return GB_OK;
    if (!gb_reserve(&observation->allocator, &observation->draws, &observation->capacity,
                    observation->count + 1, sizeof(gb_draw))) {
        gb_observed_mesh_destroy(mesh);
        return gb_out_of_memory(error);
    }
    gb_draw *draw = &observation->draws[observation->count++];
    gb_draw_defaults(draw, sizeof *draw);
    draw->mesh = mesh;
    if (!source) return GB_OK;
    memcpy(draw->transform, source->transform, sizeof draw->transform);
    draw->first_id = source->first_id;
    draw->first_segment = source->first_segment;
    return GB_OK;
}

static gb_status add_layers(gb_observation *observation, const gb_observed_draw *from,
                            gb_error *error) {
    gb_status status = GB_OK;
    for (gb_observed_layer layer = 0; status == GB_OK && layer < GB_OBSERVED_LAYERS; layer++) {
        gb_mesh *mesh = NULL;
        status = gb_observed_mesh(from, layer, &mesh, error);
        if (status == GB_OK) status = add_draw(observation, mesh, from->draw, error);
    }
    return status;
}

static gb_status add_marked(gb_observation *observation, marking *job, gb_error *error) {
    const gb_pass *pass = &job->renderer->pass;
    const gb_frustum frustum = gb_frustum_of(&job->renderer->view, mark_draws(job));
    const bool trims =
        !(pass->settings.disabled & (GB_STAGE_FRUSTUM_CULL | GB_STAGE_OUTCODE_CULL)) &&
        frustum.half_side > 0 && isfinite(frustum.half_side);
    gb_status status = GB_OK;
    for (uint32_t i = 0; status == GB_OK && i < pass->draws.count; i++) {
        const gb_draw_state *draw = gb_state_of(&gb_worker_at(job->renderer, 0)->draws, i);
        const gb_observed_draw from = {job->renderer, draw, job->marks + draw->first_number,
                                       trims ? &frustum : NULL};
        status = add_layers(observation, &from, error);
    }
    gb_mesh *outline = NULL;
    if (status == GB_OK)
        status = gb_frustum_outline(&frustum, &observation->allocator, &outline, error);
    return status == GB_OK ? add_draw(observation, outline, NULL, error) : status;
}

static gb_status observe(const gb_renderer *renderer, gb_observation **observation,
                         gb_error *error) {
    const gb_allocator *allocator = &renderer->allocator;
    const size_t primitives = renderer->pass.draws.starts[renderer->pass.draws.count].number;
    marking job = {.renderer = renderer, .marks = gb_allocate_zeroed(allocator, primitives, 1)};
    gb_observation *created = gb_allocate_zeroed(allocator, 1, sizeof *created);
    if (created) created->allocator = *allocator;
    const gb_status status =
        created && job.marks ? add_marked(created, &job, error) : gb_out_of_memory(error);
    gb_release(allocator, job.marks);
    if (status == GB_OK)
        *observation = created;
    else
        gb_observation_destroy(created);
    return status;
}

gb_status gb_observe(gb_renderer *renderer, const gb_frame *frame, uint32_t width, uint32_t height,
                     gb_observation **observation, gb_error *error) {
    if (!observation) return gb_fail(error, GB_ERROR_ARGUMENT, "observation is NULL");
    *observation = NULL;
    const gb_float_mode host_mode = gb_float_mode_enter();
    gb_status status = gb_survey(renderer, frame, width, height, error);
    if (status == GB_OK) status = observe(renderer, observation, error);
    gb_float_mode_leave(&host_mode);
    return status;
}

const gb_draw *gb_observation_draws(const gb_observation *observation, size_t *count) {
    if (count) *count = observation ? observation->count : 0;
    return observation ? observation->draws : NULL;
}

void gb_observation_destroy(gb_observation *observation) {
    if (!observation) return;
    const gb_allocator allocator = observation->allocator;
    for (size_t i = 0; i < observation->count; i++)
        gb_observed_mesh_destroy((gb_mesh *)observation->draws[i].mesh);
    gb_release(&allocator, observation->draws);
    gb_release(&allocator, observation);
}
