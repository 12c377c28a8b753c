// A tile's translucent fragments. An opaque surface replaces what is behind it, so a sample needs
// room for one. Translucent ones all show, so each pixel has a list of them.
#ifndef GB_PIPELINE_COMMON_LAYERS_H
#define GB_PIPELINE_COMMON_LAYERS_H

#include "pipeline/common/tile.h"

enum {
    GB_MAX_LAYERED = 1 << 18, // fragments; an area that has more is drawn in quarters
    GB_PASSES_ALL = 1 << 16,  // the share of the light that an invisible fragment lets through
    GB_PIXEL_SHIFT = 17,
    // A fragment that shows takes some of GB_CLEAR, so a sample never has more of them than that.
    GB_SORT_ROWS = 2 * GB_CLEAR
};

typedef struct gb_layered_fragment {
    int32_t next; // the one of its pixel that was drawn before it; 0 ends a list
    int32_t key;
    float depth; // where there is one sample a pixel
    int32_t pixel_and_passes;
} gb_layered_fragment;

typedef struct gb_layers {
    uint32_t count;   // with fragment 0, which stands for none
    uint32_t kept;    // the count after the last pruning
    uint64_t opacity; // the sum over the fragments since then
    bool overflowed;  // some found no room, so what the tile holds is of no use

    alignas(GB_CACHE_LINE) int32_t heads[GB_TILE_PIXELS];
    gb_layered_fragment fragments[GB_MAX_LAYERED + MAX_LANES];

    // What sorting finds. Each fragment's share of its pixel, and a bit for each sample at which
    // it shows; and for each sample of a stamp with a list, what is left for the surface behind.
    int32_t weights[GB_MAX_LAYERED + MAX_LANES], shown[GB_MAX_LAYERED + MAX_LANES];
    int32_t clearness[GB_TILE_SAMPLES];

    alignas(GB_CACHE_LINE) int32_t sort_room[GB_SORT_ROWS * 3 * MAX_LANES];
    // With several samples a pixel, each fragment's depth at each; GB_DEPTH_EMPTY where it misses.
    float depths[];
} gb_layers;

static inline size_t gb_layers_bytes(uint32_t samples) {
    return sizeof(gb_layers) + (samples > 1 ? sizeof(float) * samples * GB_MAX_LAYERED : 0);
}

INLINE bool has_layers(const gb_tile *tile, int32_t stamp) {
    return tile->translucent && !vm_every(vi_is_zero(vi_load(&tile->layers->heads[stamp])));
}

#endif
