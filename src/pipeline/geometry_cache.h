// What a pass knows of each cluster: a word that holds the serial of the pass that last took it
// through the geometry stages, and where the result is kept.
#ifndef GB_PIPELINE_GEOMETRY_CACHE_H
#define GB_PIPELINE_GEOMETRY_CACHE_H

#include "pipeline/worker.h"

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

// The cull that saved a cluster which was not visited, or GB_FATES where none takes it. A box in
// view that holds no sample counts as hidden.
static inline gb_fate gb_unvisited_fate(const gb_pass *pass, bool outside, bool faces_away) {
    if (outside && gb_stage_is_on(pass, GB_STAGE_FRUSTUM_CULL)) return GB_FATE_FRUSTUM_CULLED;
    if (faces_away) return GB_FATE_CONE_CULLED;
    return !outside && pass->culls_hidden ? GB_FATE_OCCLUSION_CULLED : GB_FATES;
}

#endif
