// Creating a renderer: its workers, and the kernels for this CPU.
#include "renderer/renderer.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"

// The geometry cache, over all workers and for each. Pages that no frame needs are never touched.
enum { CACHE_BYTES = 48 << 20, LEAST_CACHE_BYTES = 1 << 20 };

void gb_renderer_desc_defaults(gb_renderer_desc *desc, size_t size) {
    gb_sized_write(desc, size, &(gb_renderer_desc){0}, sizeof(gb_renderer_desc));
}

static gb_status check_desc(const gb_renderer_desc *desc, gb_error *error) {
    if (!gb_isa_name(desc->isa))
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_renderer_desc.isa is not a gb_isa");
    if (!gb_isa_available(desc->isa))
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_renderer_desc.isa is %s, which this CPU or build lacks",
                       gb_isa_name(desc->isa));
    if (desc->threads > GB_MAX_THREADS)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_renderer_desc.threads is over %d",
                       GB_MAX_THREADS);
    return GB_OK;
}

// A worker is not cleared: most of it is room for the worst case, which stays untouched.
static bool add_worker(gb_renderer *renderer, size_t cache_bytes) {
    gb_worker *worker = gb_allocate(&renderer->allocator, 1, sizeof *worker);
    if (!worker) return false;
    worker->tile.layers = NULL;
    worker->pages = NULL;
    gb_list_store *store = worker->store = &renderer->pass.cache.stores[renderer->worker_count];
    *store =
        (gb_list_store){.capacity = cache_bytes / sizeof(int32_t), .index = renderer->worker_count};
    renderer->workers[renderer->worker_count++] = worker;
    store->words = gb_allocate(&renderer->allocator, store->capacity, sizeof(int32_t));
    return store->words;
}

static bool add_workers(gb_renderer *renderer, uint32_t threads) {
    renderer->pool = gb_pool_create(&renderer->allocator, threads);
    if (!renderer->pool) return false;
    const uint32_t count = gb_pool_size(renderer->pool);
    const size_t share = CACHE_BYTES / count;
    renderer->workers = gb_allocate(&renderer->allocator, count, sizeof(gb_worker *));
    renderer->stretches = gb_allocate(&renderer->allocator, count, sizeof(gb_stretch));
    renderer->pass.cache.stores = gb_allocate(&renderer->allocator, count, sizeof(gb_list_store));
    bool added = renderer->workers && renderer->stretches && renderer->pass.cache.stores;
    while (added && renderer->worker_count < count)
        added = add_worker(renderer, share > LEAST_CACHE_BYTES ? share : LEAST_CACHE_BYTES);
    return added;
}

gb_status gb_renderer_create(const gb_renderer_desc *desc, gb_renderer **renderer,
                             gb_error *error) {
    if (!renderer) return gb_fail(error, GB_ERROR_ARGUMENT, "renderer is NULL");
    *renderer = NULL;
    gb_renderer_desc ours;
    gb_renderer_desc_defaults(&ours, sizeof ours);
    gb_status status = gb_sized_read(&ours, desc, "gb_renderer_desc", error);
    if (status == GB_OK) status = gb_allocator_check(ours.allocator, "gb_renderer_desc", error);
    if (status == GB_OK) status = check_desc(&ours, error);
    if (status != GB_OK) return status;

    gb_renderer *created = gb_allocate_zeroed(ours.allocator, 1, sizeof *created);
    if (!created) return gb_out_of_memory(error);
    created->allocator = gb_allocator_copy(ours.allocator);
    const gb_isa isa = ours.isa == GB_ISA_BEST ? gb_isa_best() : ours.isa;
    created->kernels = GB_KERNELS_FOR(gb_kernels, isa);
    if (!add_workers(created, ours.threads)) {
        gb_renderer_destroy(created);
        return gb_out_of_memory(error);
    }
    *renderer = created;
    return GB_OK;
}

void gb_renderer_destroy(gb_renderer *renderer) {
    if (!renderer) return;
    const gb_allocator allocator = renderer->allocator;
    gb_pool_destroy(renderer->pool);
    for (uint32_t i = 0; i < renderer->worker_count; i++) {
        gb_release(&allocator, renderer->workers[i]->store->words);
        gb_release(&allocator, renderer->workers[i]->tile.layers);
        gb_release(&allocator, renderer->workers[i]->pages);
        gb_release(&allocator, renderer->workers[i]);
    }
    gb_caps_release(&renderer->caps);
    gb_occluders_release(&renderer->occluders, &allocator);
    gb_effects_release(&renderer->effects, &allocator);
    gb_draw_table_release(&renderer->pass.draws, &allocator);
    gb_draw_tree_release(&renderer->pass.tree, &allocator);
    void *const blocks[] = {(void *)renderer->workers,   renderer->stretches,
                            renderer->pass.cache.stores, (void *)renderer->pass.cache.entries,
                            (void *)renderer->visited,   renderer->lamps,
                            renderer->backdrop.texels,   renderer};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) gb_release(&allocator, blocks[i]);
}
