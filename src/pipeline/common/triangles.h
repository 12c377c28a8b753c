// What the geometry stages hand to the rasterizer: a list of triangles on the screen, and the cache
// in which such lists wait for other tiles.
//
// A cluster often reaches several tiles. The first that needs it runs the geometry stages, and
// leaves the list in its worker's store. A table that all workers share says where.
//
// The rule: the cache only saves time. A worker that finds no list, because another is still at it
// or room ran out, computes the same one again rather than wait.
#ifndef GB_PIPELINE_COMMON_TRIANGLES_H
#define GB_PIPELINE_COMMON_TRIANGLES_H

#include "pipeline/common/tile.h"

#include <stdatomic.h>

// A cluster is fine if its box has at most this many pixels along a side, at one sample each. Most
// of its triangles then cover nothing.
enum { GB_FINE_SIDE = 15 };

// ---- Lists

// The rows of a list of triangles that are ready for the rasterizer: snapped, wound clockwise on
// the screen, and with the first and last pixel that they may cover, as x | y << 16.
enum {
    GB_ROW_X = 0,
    GB_ROW_Y = 3,
    GB_ROW_DEPTH = 6,
    GB_ROW_KEY = 9,
    GB_ROW_FIRST_PIXEL,
    GB_ROW_LAST_PIXEL,
    GB_ROWS,
    GB_MOST_WAITING = 96, // triangles of earlier clusters
    GB_LONGEST_LIST =
        GB_MOST_WAITING + GB_CLUSTER_PRIMITIVES * (GB_MAX_CLIPPED_VERTICES - 2) + MAX_LANES
};

// A list to be read: one row after another, `stride` words apart.
typedef struct gb_triangle_list {
    const int32_t *rows;
    uint32_t count, stride;
} gb_triangle_list;

INLINE vi load_row(gb_triangle_list list, size_t row, uint32_t first) {
    return vi_load(list.rows + row * list.stride + first);
}

// A list to be written, with room for all that one more cluster can become.
typedef struct gb_list_buffer {
    alignas(GB_CACHE_LINE) int32_t rows[GB_ROWS * GB_LONGEST_LIST];
    uint32_t count;
} gb_list_buffer;

// Its triangles from `first` on.
static inline gb_triangle_list gb_list_in(const gb_list_buffer *buffer, uint32_t first) {
    return (gb_triangle_list){buffer->rows + first, buffer->count - first, GB_LONGEST_LIST};
}

// ---- The cache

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

// One worker's kept lists. Other workers read them, and `words`, until the pass ends, so that
// pointer has a cache line to itself.
typedef struct gb_list_store {
    alignas(GB_CACHE_LINE) int32_t *words;
    alignas(GB_CACHE_LINE) size_t capacity;
    size_t used;
    uint32_t index; // among the cache's stores
} gb_list_store;

// An entry is a cluster's number among all draws, over a place. A place is one of these, or a
// store's index over the cache line at which the list starts.
enum { GB_CLUSTER_SHIFT = 32, GB_NOT_KEPT = 0, GB_KEPT_EMPTY = 1, GB_FIRST_LINE = 2 };
enum { GB_LINE_BITS = 22, GB_LINE_WORDS = GB_CACHE_LINE / sizeof(int32_t) };

// A cluster has one entry that it can be in, and pushes out whichever was there.
typedef struct gb_list_cache {
    _Atomic uint64_t *entries;
    uint32_t entry_mask;
    gb_list_store *stores;
} gb_list_cache;

// NULL where none is kept.
static inline const gb_kept_list *gb_find_list(const gb_list_cache *cache, uint32_t cluster) {
    static const gb_kept_list empty = {0};
    const uint64_t entry =
        atomic_load_explicit(&cache->entries[cluster & cache->entry_mask], memory_order_acquire);
    const uint32_t place = (uint32_t)entry;
    if (entry >> GB_CLUSTER_SHIFT != cluster || place == GB_NOT_KEPT) return NULL;
    if (place == GB_KEPT_EMPTY) return &empty;
    const size_t line = (place & ((1U << GB_LINE_BITS) - 1)) - GB_FIRST_LINE;
    return (const void *)(cache->stores[place >> GB_LINE_BITS].words + line * GB_LINE_WORDS);
}

static inline gb_triangle_list gb_rows_of(const gb_kept_list *kept) {
    return (gb_triangle_list){(const int32_t *)(const void *)kept + kept->header_words, kept->count,
                              kept->count};
}

static inline bool gb_list_misses_tile(const gb_kept_list *kept, const gb_tile *tile) {
    const uint32_t row = (uint32_t)(tile->y / GB_TILE_SIDE - kept->first_tile_row);
    const int32_t column = tile->x / GB_TILE_SIDE;
    return row >= kept->tile_rows || column < kept->spans[row].first ||
           column > kept->spans[row].last;
}

#endif
