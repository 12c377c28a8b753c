// Running a pass on the workers: the draws are sorted, and then the tiles are shared out.
#include "renderer/renderer.h"

#include "base/error.h"

enum {
    MOST_CACHE_ENTRIES = 1 << 17,
    // A picture with few tiles is drawn in parts of tiles, so that each worker has several.
    PARTS_PER_WORKER = 2,
    SMALLEST_PART = 16,
    // What the occlusion cull takes depends on the parts, and the counts must not on the workers.
    WORKERS_WHEN_COUNTED = 2
};

// ---- Time

static uint64_t begin_shared(const gb_renderer *renderer, gb_timer timer) {
    gb_time(&renderer->workers[0]->watch, timer);
    return renderer->workers[0]->watch.started;
}

static void end_shared(gb_renderer *renderer, uint64_t started) {
    renderer->parallel_ns += begin_shared(renderer, GB_TIMER_IDLE) - started;
}

// ---- Before the passes

static size_t cluster_count(const gb_pass *pass) {
    return pass->draws.starts[pass->draws.count].cluster;
}
static size_t visited_words(const gb_pass *pass) { return (cluster_count(pass) + 31) / 32; }

// A power of two.
static size_t cache_entries(const gb_pass *pass) {
    size_t entries = 1;
    while (entries < cluster_count(pass) && entries < MOST_CACHE_ENTRIES) entries *= 2;
    return entries;
}

static bool has_occlusion(const gb_renderer *renderer) {
    return renderer->pass.target.color && gb_wants_occlusion(&renderer->frame);
}

// Without the frustum cull, the clusters that no tile takes are found and run, to show what it
// saves.
static bool runs_unvisited(const gb_renderer *renderer) {
    return renderer->frame.disabled & GB_STAGE_FRUSTUM_CULL;
}

static bool find_room_for_layers(gb_renderer *renderer) {
    const uint32_t samples = renderer->frame.samples;
    if (samples <= renderer->layered_samples ||
        !gb_picture_blends(&renderer->frame, &renderer->pass.draws))
        return true;
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_layers *layers = gb_allocate(&renderer->allocator, 1, gb_layers_bytes(samples));
        if (!layers) return false;
        gb_release(&renderer->allocator, renderer->workers[i]->tile.layers);
        renderer->workers[i]->tile.layers = layers;
    }
    renderer->layered_samples = samples;
    return true;
}

static bool find_room(gb_renderer *renderer, bool counted) {
    const gb_allocator *allocator = &renderer->allocator;
    gb_pass *pass = &renderer->pass;
    const size_t words = counted || runs_unvisited(renderer) ? visited_words(pass) : 0;
    return find_room_for_layers(renderer) && gb_effects_reserve(renderer) &&
           gb_draw_tree_reserve(&pass->tree, pass->draws.count, allocator) &&
           gb_reserve(allocator, (void *)&pass->cache.entries, &renderer->entry_capacity,
                      cache_entries(pass), sizeof *pass->cache.entries) &&
           gb_reserve(allocator, (void *)&renderer->visited, &renderer->visited_capacity, words,
                      sizeof *renderer->visited) &&
           (!has_occlusion(renderer) ||
            gb_occluders_reserve(&renderer->occluders, &pass->draws, allocator));
}

static gb_status find_draws(gb_renderer *renderer, gb_error *error) {
    gb_pass *pass = &renderer->pass;
    const gb_frame *frame = &renderer->frame;
    const uint64_t started = begin_shared(renderer, GB_TIMER_TRAVERSE);
    const gb_status status =
        gb_draw_table_fill(&pass->draws, frame, renderer->pool, &renderer->allocator, error);
    end_shared(renderer, started);
    gb_caps_release(&renderer->caps);
    if (status != GB_OK || !frame->cap || frame->disabled & GB_STAGE_CLIP) return status;
    gb_prepare_pass(frame, &renderer->view, 0, pass);
    return gb_caps_add(&renderer->caps, &pass->screen, &pass->draws, &renderer->allocator, error);
}

gb_status gb_renderer_begin(gb_renderer *renderer, const gb_frame *frame, const gb_target *target,
                            bool counted, gb_error *error) {
    if (!renderer) return gb_fail(error, GB_ERROR_ARGUMENT, "renderer is NULL");
    gb_status status = gb_read_call(frame, target, renderer, error);
    if (status != GB_OK) return status;
    renderer->pass.hit = NULL;
    renderer->parallel_ns = 0;
    renderer->cancelled = false;
    for (uint32_t i = 0; i < renderer->worker_count; i++)
        renderer->workers[i]->watch = (gb_stopwatch){.running = renderer->pass.target.stats};
    status = find_draws(renderer, error);
    if (status == GB_OK) status = gb_reserve_studio(renderer, error);
    if (status != GB_OK) return status;
    return find_room(renderer, counted || renderer->pass.target.stats) ? GB_OK
                                                                       : gb_out_of_memory(error);
}

// ---- Tiles

// The screen's area, cut into squares that are tiles or parts of them.
typedef struct tiling {
    gb_renderer *renderer;
    int32_t side;
    uint32_t columns, count;
} tiling;

static tiling tiling_for(gb_renderer *renderer) {
    const gb_pixel_box area = renderer->pass.screen.area;
    const uint32_t workers =
        renderer->pass.settings.counts_fates ? WORKERS_WHEN_COUNTED : renderer->worker_count;
    tiling tiles = {.renderer = renderer};
    for (int32_t side = GB_TILE_SIDE; side >= SMALLEST_PART && !gb_box_is_empty(area); side /= 2) {
        tiles.side = side;
        tiles.columns = (uint32_t)(area.right / side - area.left / side + 1);
        tiles.count = tiles.columns * (uint32_t)(area.bottom / side - area.top / side + 1);
        if (workers == 1 || tiles.count >= PARTS_PER_WORKER * workers) break;
    }
    return tiles;
}

static gb_pixel_box area_of(const tiling *tiles, uint32_t index) {
    const gb_pixel_box all = tiles->renderer->pass.screen.area;
    const int32_t side = tiles->side, last = side - 1;
    const int32_t x = (all.left / side + (int32_t)(index % tiles->columns)) * side;
    const int32_t y = (all.top / side + (int32_t)(index / tiles->columns)) * side;
    return (gb_pixel_box){x > all.left ? x : all.left, y > all.top ? y : all.top,
                          x + last < all.right ? x + last : all.right,
                          y + last < all.bottom ? y + last : all.bottom};
}

// On the caller's thread. To cancel, it takes all the tiles that are left, so that the other
// workers have nothing more to check.
static bool goes_on(const tiling *tiles) {
    gb_renderer *renderer = tiles->renderer;
    const gb_target *target = &renderer->pass.target;
    if (!target->progress) return true;
    uint32_t left = 0;
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_stretch *stretch = &renderer->stretches[i];
        const uint32_t next = atomic_load_explicit(&stretch->next, memory_order_relaxed);
        left += next < stretch->end ? stretch->end - next : 0;
    }
    const double share = 1 - (double)left / tiles->count;
    renderer->cancelled =
        renderer->cancelled ||
        !target->progress(target->progress_user, renderer->done + renderer->pass_share * share);
    for (uint32_t i = 0; renderer->cancelled && i < renderer->worker_count; i++)
        atomic_store_explicit(&renderer->stretches[i].next, renderer->stretches[i].end,
                              memory_order_relaxed);
    return !renderer->cancelled;
}

// Each worker starts on a stretch of tiles of its own, since neighbours share clusters and texels.
// When that is done it helps with the others'.
static void draw_stretches(void *context, size_t own, uint32_t worker) {
    const tiling *tiles = context;
    const gb_renderer *renderer = tiles->renderer;
    gb_worker *self = gb_worker_at(renderer, worker);
    for (size_t i = 0; i < renderer->worker_count; i++) {
        gb_stretch *stretch = &renderer->stretches[(own + i) % renderer->worker_count];
        while (atomic_load_explicit(&stretch->next, memory_order_relaxed) < stretch->end) {
            if (worker == 0 && !goes_on(tiles)) return;
            const uint32_t tile =
                atomic_fetch_add_explicit(&stretch->next, 1, memory_order_relaxed);
            if (tile < stretch->end)
                renderer->kernels->draw_tile(&renderer->pass, self, area_of(tiles, tile));
        }
    }
}

static void draw_tiles(gb_renderer *renderer) {
    tiling tiles = tiling_for(renderer);
    const uint32_t workers = renderer->worker_count;
    for (uint32_t i = 0; i < workers; i++) {
        gb_stretch *stretch = &renderer->stretches[i];
        atomic_init(&stretch->next, tiles.count * i / workers);
        stretch->end = tiles.count * (i + 1) / workers;
        stretch->begun = false;
        renderer->workers[i]->counts = (gb_counts){0};
    }
    const uint64_t started = begin_shared(renderer, GB_TIMER_IDLE);
    gb_pool_run(renderer->pool, draw_stretches, &tiles,
                tiles.count < workers ? tiles.count : workers);
    end_shared(renderer, started);
}

// ---- A pass

// No worker runs, so plain stores will do.
static void forget_clusters(gb_renderer *renderer) {
    gb_pass *pass = &renderer->pass;
    pass->cache.entry_mask = (uint32_t)cache_entries(pass) - 1;
    memset((void *)pass->cache.entries, 0, cache_entries(pass) * sizeof *pass->cache.entries);
    pass->visited =
        pass->settings.counts_fates || runs_unvisited(renderer) ? renderer->visited : NULL;
    assert(!pass->visited || visited_words(pass) <= renderer->visited_capacity);
    if (pass->visited)
        memset((void *)pass->visited, 0, visited_words(pass) * sizeof *pass->visited);
}

static void find_occluders(gb_renderer *renderer) {
    gb_pass *pass = &renderer->pass;
    const bool wanted = pass->outputs & GB_OUTPUT_PICTURE && has_occlusion(renderer);
    pass->find_open_shares = wanted ? renderer->kernels->find_open_shares : NULL;
    pass->occluders = &renderer->occluders;
    if (!wanted) return;
    const uint64_t started = begin_shared(renderer, GB_TIMER_AO);
    gb_occluders_fill(&renderer->occluders, &pass->draws, renderer->pool);
    end_shared(renderer, started);
}

void gb_renderer_run(gb_renderer *renderer, uint32_t outputs) {
    gb_pass *pass = &renderer->pass;
    gb_prepare_pass(&renderer->frame, &renderer->view, outputs, pass);
    if (pass->settings.is_studio) gb_prepare_studio(renderer);
    forget_clusters(renderer);
    find_occluders(renderer);
    const uint64_t started = begin_shared(renderer, GB_TIMER_TRAVERSE);
    gb_sort_draws(&pass->screen, &pass->draws, renderer->kernels->view_draws, renderer->pool,
                  &pass->tree);
    gb_effects_prepare(renderer);
    end_shared(renderer, started);
    draw_tiles(renderer);
}

static void count_nodes(void *context, uint32_t index, uint32_t first, uint32_t end,
                        uint32_t worker) {
    const gb_renderer *renderer = context;
    gb_worker *self = gb_worker_at(renderer, worker);
    const gb_draw_state *draw = gb_state_of(&self->draws, index);
    if (draw->is_cap || draw->mesh->corners < 3) return;
    for (uint32_t node = first; node < end; node++)
        renderer->kernels->count_unvisited(&renderer->pass, self, draw, &draw->mesh->nodes[node]);
    gb_time(&self->watch, GB_TIMER_IDLE);
}

void gb_renderer_count_unvisited(gb_renderer *renderer) {
    if (!renderer->pass.visited) return;
    const uint64_t started = begin_shared(renderer, GB_TIMER_IDLE);
    gb_for_all_nodes(&renderer->pass.draws, renderer->pool, count_nodes, renderer);
    end_shared(renderer, started);
}
