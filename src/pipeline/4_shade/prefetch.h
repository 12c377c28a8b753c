// Asks early for what the surfaces of a large mesh will read. A triangle's values are two reads
// away, and each is likely to miss the cache. So its indices are asked for two steps ahead, and its
// values one. That is done for the slots that belong to the draw at hand.
#ifndef GB_PIPELINE_4_SHADE_PREFETCH_H
#define GB_PIPELINE_4_SHADE_PREFETCH_H

#include "pipeline/4_shade/shade.h"
#include "pipeline/common/corners.h"

// The slots to ask for now. At the start they are all the ones up to there.
typedef struct slot_range {
    uint32_t first, end;
} slot_range;

INLINE slot_range slots_ahead(const gb_surfaces *surfaces, uint32_t first, uint32_t steps) {
    const uint32_t start = first + steps * MAX_LANES;
    return (slot_range){first ? start : 0,
                        start + LANES < surfaces->count ? start + LANES : surfaces->count};
}

INLINE size_t number_in(const gb_draw_state *draw, int32_t key) {
    return (uint32_t)(key & GB_KEY_NUMBER) - draw->first_number;
}

INLINE void prefetch_points(const gb_draw_state *draw, const int32_t *keys, slot_range slots) {
    const gb_mesh *mesh = draw->mesh;
    for (uint32_t i = slots.first; i < slots.end; i++) {
        const size_t number = number_in(draw, keys[i]);
        if (number >= mesh->primitive_count) continue;
        if (mesh->colors.values && !mesh->colors.indices)
            __builtin_prefetch(&mesh->colors.values[3 * number]);
        if (mesh->normals.values && !mesh->normals.indices)
            __builtin_prefetch(&mesh->normals.values[3 * number]);
    }
}

// `first` is the slot that is about to be set up, and `needs` has gb_need bits.
INLINE void prefetch_surfaces(const gb_draw_state *draw, const gb_surfaces *surfaces,
                              uint32_t first, uint32_t needs) {
    const gb_mesh *mesh = draw->mesh;
    if (gb_stays_in_cache(mesh)) return;
    const slot_range far = slots_ahead(surfaces, first, 2), near = slots_ahead(surfaces, first, 1);
    if (gb_is_plain_cloud(mesh)) {
        prefetch_points(draw, surfaces->keys, far);
        return;
    }
    const bool normals = needs & GB_NEED_NORMAL && mesh->normals.values;
    const bool texcoords = needs & GB_NEED_TEXTURE && mesh->texcoords.values;
    for (uint32_t i = far.first; i < far.end; i++) {
        const size_t number = number_in(draw, surfaces->keys[i]);
        if (number >= mesh->primitive_count) continue;
        __builtin_prefetch(&mesh->primitives[number]);
        if (normals && mesh->normals.indices)
            __builtin_prefetch(&mesh->normals.indices[3 * number]);
        if (texcoords && mesh->texcoords.indices)
            __builtin_prefetch(&mesh->texcoords.indices[3 * number]);
    }
    for (uint32_t i = near.first; i < near.end; i++) {
        const uint32_t number = (uint32_t)number_in(draw, surfaces->keys[i]);
        if (number >= mesh->primitive_count) continue;
        UNROLL for (uint32_t k = 0; k < 3; k += 2) {
            __builtin_prefetch(gb_mesh_position(mesh, mesh->primitives[number].vertex[k]));
            if (normals) __builtin_prefetch(gb_mesh_value(mesh, &mesh->normals, number, k));
            if (texcoords) __builtin_prefetch(gb_mesh_value(mesh, &mesh->texcoords, number, k));
        }
    }
}

#endif
