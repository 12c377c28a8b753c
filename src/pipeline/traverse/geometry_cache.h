// What a pass knows of each cluster: a word that holds the serial of the pass that last took it
// through the geometry stages, and where the result is kept.
#ifndef GB_PIPELINE_TRAVERSE_GEOMETRY_CACHE_H
#define GB_PIPELINE_TRAVERSE_GEOMETRY_CACHE_H

#include "pipeline/frame/worker.h"

// The low half of the word is one of these, or a worker's index over the cache line of a kept list.
enum { GB_SERIAL_SHIFT = 32, GB_NOT_KEPT = 0, GB_KEPT_EMPTY = 1, GB_FIRST_LINE = 2 };
enum { GB_LINE_BITS = 22, GB_LINE_WORDS = GB_CACHE_LINE / sizeof(int32_t) };

// The first and last column of tiles.
typedef struct gb_tile_span {
    uint8_t first, last;
} gb_tile_span;

// It is followed by the list's rows, with no gaps.
typedef struct gb_kept_list {
    uint16_t count;
    uint16_t first_tile_row, tile_rows;
    uint16_t header_words;
    gb_tile_span spans[]; // that its triangles reach, in each row of tiles
} gb_kept_list;

static inline _Atomic uint64_t *gb_cluster_state(const gb_pass *pass, const gb_draw_state *draw,
                                                 uint32_t cluster) {
    return &pass->cluster_states[draw->first_cluster + cluster];
}

// NULL where this pass has kept none so far.
static inline const gb_kept_list *gb_kept_list_of(const gb_pass *pass, const gb_draw_state *draw,
                                                  uint32_t cluster) {
    static const gb_kept_list empty = {0};
    const uint64_t state =
        atomic_load_explicit(gb_cluster_state(pass, draw, cluster), memory_order_acquire);
    if (state <= (uint64_t)pass->serial << GB_SERIAL_SHIFT) return NULL;
    const uint32_t place = (uint32_t)state;
    if (place == GB_KEPT_EMPTY) return &empty;
    const size_t line = (place & ((1U << GB_LINE_BITS) - 1)) - GB_FIRST_LINE;
    return (const void *)(pass->workers[place >> GB_LINE_BITS]->cache + line * GB_LINE_WORDS);
}

static inline bool gb_list_misses_tile(const gb_kept_list *kept, const gb_tile *tile) {
    const uint32_t row = (uint32_t)(tile->y / GB_TILE_SIDE - kept->first_tile_row);
    const int32_t column = tile->x / GB_TILE_SIDE;
    return row >= kept->tile_rows || column < kept->spans[row].first ||
           column > kept->spans[row].last;
}

static inline bool gb_cluster_was_visited(const gb_pass *pass, const gb_draw_state *draw,
                                          uint32_t cluster) {
    const uint64_t state =
        atomic_load_explicit(gb_cluster_state(pass, draw, cluster), memory_order_relaxed);
    return state >> GB_SERIAL_SHIFT == pass->serial;
}

// The cull that saved a cluster which was not visited, or GB_FATES where none takes it. A box in
// view that holds no sample counts as hidden.
static inline gb_fate gb_unvisited_fate(const gb_pass *pass, bool outside, bool faces_away) {
    if (outside && gb_stage_is_on(pass, GB_STAGE_FRUSTUM_CULL)) return GB_FATE_FRUSTUM_CULLED;
    if (faces_away) return GB_FATE_CONE_CULLED;
    return !outside && pass->culls_hidden ? GB_FATE_OCCLUSION_CULLED : GB_FATES;
}

#endif
