// Creating a renderer: its workers, and the kernels for this CPU.
#include "pipeline/frame/renderer.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/sized.h"

// The geometry cache, over all workers and for each. Pages that no frame needs are never touched.
enum { CACHE_BYTES = 48 << 20, LEAST_CACHE_BYTES = 1 << 20 };

void gb_renderer_desc_defaults(gb_renderer_desc *desc, size_t size) {
    gb_sized_write(desc, size, &(gb_renderer_desc){0}, sizeof(gb_renderer_desc));
}

static const gb_kernels *kernels_for(gb_isa isa) {
    switch (isa == GB_ISA_BEST ? gb_isa_best() : isa) {
#if defined(__x86_64__)
    case GB_ISA_SSE2: return &gb_kernels_sse2;
    case GB_ISA_AVX2: return &gb_kernels_avx2;
    case GB_ISA_AVX512: return &gb_kernels_avx512;
#elif defined(__aarch64__)
    case GB_ISA_NEON: return &gb_kernels_neon;
#endif
    default: return &gb_kernels_scalar;
    }
}

static gb_status check_desc(const gb_renderer_desc *desc, gb_error *error) {
    if (!gb_isa_name(desc->isa))
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_renderer_desc.isa is not a gb_isa");
    if (!gb_isa_available(desc->isa))
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_renderer_desc.isa is %s, which this CPU lacks",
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
    worker->index = renderer->worker_count;
    renderer->workers[renderer->worker_count++] = worker;
    worker->recounts = (gb_counts){0};
    worker->cache_words = cache_bytes / sizeof(int32_t);
    worker->cache = gb_allocate(&renderer->allocator, worker->cache_words, sizeof(int32_t));
    return worker->cache;
}

static bool add_workers(gb_renderer *renderer, uint32_t threads) {
    renderer->pool = gb_pool_create(&renderer->allocator, threads);
    if (!renderer->pool) return false;
    const uint32_t count = gb_pool_size(renderer->pool);
    const size_t share = CACHE_BYTES / count;
    renderer->workers = gb_allocate(&renderer->allocator, count, sizeof(gb_worker *));
    bool added = renderer->workers;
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
    created->kernels = kernels_for(ours.isa);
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
        gb_release(&allocator, renderer->workers[i]->cache);
        gb_release(&allocator, renderer->workers[i]);
    }
    gb_release(&allocator, renderer->workers);
    gb_caps_release(&renderer->caps);
    gb_release(&allocator, renderer->draws);
    gb_occluders_release(&renderer->occluders, &allocator);
    gb_release(&allocator, (void *)renderer->cluster_states);
    gb_release(&allocator, renderer);
}
