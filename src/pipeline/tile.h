// A square of the screen, which one worker draws from start to finish within its cache.
#ifndef GB_PIPELINE_TILE_H
#define GB_PIPELINE_TILE_H

#include "base/memory.h"
#include "pipeline/frame/pass.h"

#include <stdalign.h>

enum {
    GB_TILE_SIDE = 64,
    GB_TILE_PIXELS = GB_TILE_SIDE * GB_TILE_SIDE,
    GB_BLOCK_SIDE = 4,
    GB_BLOCK_PIXELS = GB_BLOCK_SIDE * GB_BLOCK_SIDE,
    GB_TILE_BLOCKS = GB_TILE_SIDE / GB_BLOCK_SIDE, // along a side
    // Each sample position has a plane of its own. The padding keeps them in different cache sets.
    GB_SAMPLE_PLANE = GB_TILE_PIXELS + 5 * GB_BLOCK_PIXELS,
    GB_TILE_SAMPLES = GB_MAX_SAMPLES * GB_SAMPLE_PLANE
};

// Pixels are stored in 4x4 blocks, so that a vector of any width covers a compact stamp of them.
// The macros serve for one pixel and for a vector alike.
#define GB_PIXEL_INDEX(x, y) (((y) & ~3) << 6 | ((x) & ~3) << 2 | ((y)&3) << 2 | ((x)&3))
#define GB_PIXEL_X(index) (((index) >> 2 & 60) | ((index)&3))
#define GB_PIXEL_Y(index) (((index) >> 6 & 60) | ((index) >> 2 & 3))

// Depth runs from 0 at the far plane to 1 at the near one.
#define GB_DEPTH_EMPTY (-1.0F)
#define GB_DEPTH_CLOSED INFINITY // a sample that takes nothing more

// For each sample, the surface that is in front so far.
typedef struct gb_layer {
    alignas(GB_CACHE_LINE) float depth[GB_TILE_SAMPLES];
    alignas(GB_CACHE_LINE) int32_t key[GB_TILE_SAMPLES];
} gb_layer;

// A pixel's weight is this much in all, and a sample's GB_CLEAR.
enum { GB_WHOLE_PIXEL = 1 << 16, GB_CLEAR = GB_WHOLE_PIXEL / GB_MAX_SAMPLES };

// Sums over a pixel's fragments: colour times alpha, alpha, and the weight that they have taken.
enum { GB_SUM_ALPHA = 3, GB_SUM_WEIGHT, GB_SUMS };

typedef struct gb_tile {
    int32_t x, y;      // of its corner, in the viewport
    gb_pixel_box area; // the pixels to draw, from that corner
    bool touched;      // until then the buffers hold nothing, not even a clear
    bool translucent;  // something translucent was drawn, so more layers may follow
    bool peeling;      // only what is behind `peeled` is drawn
    bool opaque_only;  // the limit of layers is reached, so translucent clusters are skipped
    bool summing;      // colours go to `sums` rather than straight to `color`

    // No sample of a block is farther than this.
    alignas(GB_CACHE_LINE) float block_depth[GB_TILE_BLOCKS * GB_TILE_BLOCKS];

    alignas(GB_CACHE_LINE) int32_t color[GB_TILE_PIXELS]; // RGBA; or the overdraw counts
    gb_layer front;
    alignas(GB_CACHE_LINE) int32_t sums[GB_SUMS][GB_SAMPLE_PLANE];
    gb_layer peeled;
    alignas(GB_CACHE_LINE) int32_t clearness[GB_TILE_SAMPLES]; // of all the layers in front
} gb_tile;

#endif
