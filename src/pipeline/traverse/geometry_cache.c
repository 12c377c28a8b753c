// Geometry on demand: the first tile that needs a cluster runs the geometry stages, and leaves the
// triangles that survive for the other tiles.
//
// The rule: the cache only saves time. A worker that finds no result, since another is still at it
// or memory ran out, computes the same one again rather than wait.
#include "pipeline/traverse/geometry_cache.h"

#include "pipeline/bin.h"
#include "pipeline/stages.h"

static gb_triangle_list own_list(const gb_worker *worker) {
    return (gb_triangle_list){worker->rows[0], worker->listed, GB_LONGEST_LIST};
}

// Returns the low half of the cluster's state.
static uint32_t keep_list(gb_worker *worker) {
    const gb_triangle_list list = own_list(worker);
    const gb_pixel_box tiles = tiles_under(list);
    if (tiles.top > tiles.bottom) return GB_KEPT_EMPTY;
    const size_t tile_rows = (size_t)(tiles.bottom - tiles.top) + 1, start = worker->cache_used;
    const size_t header_words = (sizeof(gb_kept_list) + tile_rows * sizeof(gb_tile_span) + 3) / 4;
    // Whole vectors are copied and read, and must not reach into the next list.
    const size_t lines = (header_words + GB_ROWS * list.count) / GB_LINE_WORDS + 2;
    if (start + lines * GB_LINE_WORDS > worker->cache_words) return GB_NOT_KEPT;
    worker->cache_used += lines * GB_LINE_WORDS;

    gb_kept_list *kept = (void *)(worker->cache + start);
    *kept = (gb_kept_list){(uint16_t)list.count, (uint16_t)tiles.top, (uint16_t)tile_rows,
                           (uint16_t)header_words};
    find_spans(list, tiles, kept->spans);
    int32_t *rows = worker->cache + start + header_words;
    for (size_t row = 0; row < GB_ROWS; row++)
        for (uint32_t i = 0; i < list.count; i += LANES)
            vi_store(rows + row * list.count + i, load_row(list, row, i));
    return worker->index << GB_LINE_BITS | (uint32_t)(start / GB_LINE_WORDS + GB_FIRST_LINE);
}

static gb_triangle_list rows_of(const gb_kept_list *kept) {
    return (gb_triangle_list){(const int32_t *)(const void *)kept + kept->header_words, kept->count,
                              kept->count};
}

static bool is_skipped(const gb_pass *pass, gb_tile *tile, const gb_draw_state *draw,
                       const gb_cluster *cluster) {
    if (pass->outputs & GB_OUTPUT_OVERDRAW) return draw->mesh->corners < 3 || draw->is_cap;
    const bool translucent = gb_is_translucent(pass, draw, cluster);
    tile->translucent |= translucent;
    return translucent && tile->opaque_only;
}

void gb_draw_cluster(const gb_pass *pass, gb_worker *worker, const gb_draw_state *draw,
                     uint32_t cluster, bool shared) {
    gb_batch batch = {pass, draw, &draw->mesh->clusters[cluster], worker, &worker->recounts};
    if (is_skipped(pass, &worker->tile, draw, batch.cluster)) return;

    const gb_kept_list *kept = gb_kept_list_of(pass, draw, cluster);
    if (kept) {
        if (kept->count) gb_rasterize(&batch, rows_of(kept));
        return;
    }
    _Atomic uint64_t *state = gb_cluster_state(pass, draw, cluster);
    const uint64_t taken = (uint64_t)pass->serial << GB_SERIAL_SHIFT;
    uint64_t found = atomic_load_explicit(state, memory_order_relaxed);
    const bool first = found < taken && atomic_compare_exchange_strong(state, &found, taken);
    if (first && !draw->is_cap) batch.counts = &worker->counts;
    if (pass->frame.clipper == GB_CLIPPER_HOMOGENEOUS && draw->half_width == 0) {
        gb_transform(&batch);
        gb_rasterize_homogeneous(&batch, true);
        return;
    }
    gb_run_geometry(&batch);
    if (first && shared)
        atomic_store_explicit(state, taken | (worker->listed ? keep_list(worker) : GB_KEPT_EMPTY),
                              memory_order_release);
    if (worker->listed) gb_rasterize(&batch, own_list(worker));
}
