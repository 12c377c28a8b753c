// What a pass knows of each cluster: a word that holds the serial of the pass that last took it
// through the geometry stages, and where the result is kept.
#ifndef GB_PIPELINE_GEOMETRY_CACHE_H
#define GB_PIPELINE_GEOMETRY_CACHE_H

#include "pipeline/pass.h"

enum { GB_SERIAL_SHIFT = 32 };

static inline _Atomic uint64_t *gb_cluster_state(const gb_pass *pass, const gb_draw_state *draw,
                                                 uint32_t cluster) {
    return &pass->cluster_states[draw->first_cluster + cluster];
}

// For use once the tiles are done.
static inline bool gb_cluster_was_visited(const gb_pass *pass, const gb_draw_state *draw,
                                          uint32_t cluster) {
    const uint64_t state =
        atomic_load_explicit(gb_cluster_state(pass, draw, cluster), memory_order_relaxed);
    return state >> GB_SERIAL_SHIFT == pass->serial;
}

#endif
