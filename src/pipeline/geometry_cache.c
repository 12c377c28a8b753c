// Geometry on demand: the first tile that needs a cluster runs the geometry stages, and leaves the
// triangles that survive for the other tiles.
//
// The rule: the cache only saves time. A worker that finds no result, since another is still at it
// or memory ran out, computes the same one again rather than wait.
#include "pipeline/geometry_cache.h"

#include "pipeline/stages.h"

// The low half of a state: a worker's index, and the cache line of its list, counted from 2.
enum { NOT_KEPT = 0, EMPTY = 1, FIRST_LINE = 2, LINE_BITS = 22 };
enum { LINE_WORDS = GB_CACHE_LINE / sizeof(int32_t) };

static gb_triangle_list own_list(const gb_worker *worker) {
    return (gb_triangle_list){worker->rows[0], worker->listed, GB_LONGEST_LIST};
}

// A kept list is its count, then its rows with no gaps.
static uint32_t keep_list(gb_worker *worker) {
    const size_t count = worker->listed, start = worker->cache_used;
    const size_t words = (GB_ROWS * count + LINE_WORDS) / LINE_WORDS * LINE_WORDS;
    // Whole vectors are copied and read, and must not reach into the next list.
    if (start + words + LINE_WORDS > worker->cache_words) return NOT_KEPT;
    worker->cache_used += words + LINE_WORDS;
    int32_t *kept = worker->cache + start;
    *kept++ = (int32_t)count;
    for (size_t row = 0; row < GB_ROWS; row++)
        for (size_t i = 0; i < count; i += LANES)
            vi_store(kept + row * count + i, vi_load(&worker->rows[row][i]));
    return worker->index << LINE_BITS | (uint32_t)(start / LINE_WORDS + FIRST_LINE);
}

static gb_triangle_list kept_list(const gb_pass *pass, uint32_t place) {
    const size_t line = (place & ((1U << LINE_BITS) - 1)) - FIRST_LINE;
    const int32_t *kept = pass->workers[place >> LINE_BITS]->cache + line * LINE_WORDS;
    return (gb_triangle_list){kept + 1, (uint32_t)kept[0], (uint32_t)kept[0]};
}

static bool is_skipped(const gb_pass *pass, gb_tile *tile, const gb_draw_state *draw,
                       const gb_cluster *cluster) {
    if (pass->outputs & GB_OUTPUT_OVERDRAW) return draw->mesh->corners < 3 || draw->is_cap;
    const bool translucent = pass->blends && !draw->draw.shader &&
                             draw->mesh->materials[cluster->material].traits & GB_TRAIT_TRANSLUCENT;
    tile->translucent |= translucent;
    return translucent && tile->opaque_only;
}

void gb_draw_cluster(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                     uint32_t cluster, bool shared) {
    gb_batch batch = {pass, draw, &draw->mesh->clusters[cluster], worker, &worker->recounts};
    if (is_skipped(pass, &worker->tile, draw, batch.cluster)) return;

    _Atomic uint64_t *state = gb_cluster_state(pass, draw, cluster);
    const uint64_t taken = (uint64_t)pass->serial << GB_SERIAL_SHIFT;
    uint64_t found = atomic_load_explicit(state, memory_order_acquire);
    const bool first = found < taken && atomic_compare_exchange_strong(state, &found, taken);
    if (!first && found > taken) {
        if ((uint32_t)found != EMPTY) gb_rasterize(&batch, kept_list(pass, (uint32_t)found));
        return;
    }
    if (first && !draw->is_cap) batch.counts = &worker->counts;
    if (pass->frame.clipper == GB_CLIPPER_HOMOGENEOUS && draw->half_width == 0) {
        gb_transform(&batch);
        gb_rasterize_homogeneous(&batch, true);
        return;
    }
    gb_run_geometry(&batch);
    if (first && shared)
        atomic_store_explicit(state, taken | (worker->listed ? keep_list(worker) : EMPTY),
                              memory_order_release);
    if (worker->listed) gb_rasterize(&batch, own_list(worker));
}
