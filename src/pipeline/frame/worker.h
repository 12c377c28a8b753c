// All that a worker writes to. It is allocated once, so a frame allocates nothing.
#ifndef GB_PIPELINE_FRAME_WORKER_H
#define GB_PIPELINE_FRAME_WORKER_H

#include "os/os.h"
#include "pipeline/tile.h"
#include "simd/simd.h"

// ---- Between the geometry stages

// A cluster's vertices, transformed.
typedef struct gb_vertices {
    alignas(GB_CACHE_LINE) float clip[GB_MAX_COMPONENTS][GB_CLUSTER_VERTICES];
    int32_t outcodes[GB_CLUSTER_VERTICES], cull_codes[GB_CLUSTER_VERTICES];
    int32_t x[GB_CLUSTER_VERTICES], y[GB_CLUSTER_VERTICES]; // snapped
    float depth[GB_CLUSTER_VERTICES];
    bool all_inside; // no vertex has a code
} gb_vertices;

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
    GB_LONGEST_LIST = GB_CLUSTER_PRIMITIVES * (GB_MAX_CLIPPED_VERTICES - 2) + MAX_LANES
};

enum { GB_NO_PIXEL = 0x7fff7fff }; // a first pixel that makes any box empty

typedef struct gb_triangle_list {
    const int32_t *rows;
    uint32_t count, stride;
} gb_triangle_list;

INLINE vi load_row(gb_triangle_list list, size_t row, uint32_t first) {
    return vi_load(list.rows + row * list.stride + first);
}

// ---- Traversal

// A node's children on the screen. Pixels are packed as x | y << 16.
typedef struct gb_node_view {
    alignas(GB_CACHE_LINE) int32_t first_pixel[GB_NODE_CHILDREN];
    int32_t last_pixel[GB_NODE_CHILDREN];
    float nearest[GB_NODE_CHILDREN]; // the greatest depth in each box
} gb_node_view;

// A node or cluster that waits for its turn.
typedef struct gb_candidate {
    uint64_t rank; // the bits of its nearest depth, over a number that no other has
    uint32_t box;  // its pixels in the tile, a byte for each side
    uint32_t draw;
} gb_candidate;

enum { GB_NODE_VIEWS = 1024, GB_MAX_CANDIDATES = 4096 };

// ---- Between the shading stages

enum { GB_MAX_FRAGMENTS = 2 * GB_TILE_PIXELS, GB_SURFACE_FLOATS = 12, GB_SLOT_TABLE = 1024 };

// What shading needs of a triangle, in sections. Most hold planes a x + b y + c over the pixels
// from the tile's centre; a value is its plane divided by the section's last.
typedef enum gb_section {
    GB_SECTION_NORMAL,   // x, y, z, with no need to divide; then the triangle's own unit normal
    GB_SECTION_TEXTURE,  // u, v, divisor
    GB_SECTION_COLOR,    // red, green, blue, divisor
    GB_SECTION_POSITION, // x, y, z from the pass's origin, divisor
    GB_SECTION_WEIGHTS,  // of the second and third vertex, divisor
    GB_SECTION_EDGES,    // the distance in pixels to each edge, with no need to divide
    GB_SECTION_TANGENTS, // no planes: the unit vectors along u and along v
    GB_SECTION_LABEL,    // no planes: red, green, blue
    GB_SECTIONS
} gb_section;

// The triangles that are being shaded, each in a slot.
typedef struct gb_surfaces {
    alignas(GB_CACHE_LINE) int32_t keys[GB_MAX_FRAGMENTS + MAX_LANES];
    int32_t materials[GB_MAX_FRAGMENTS + MAX_LANES]; // numbered among all draws
    float sections[GB_SECTIONS][GB_MAX_FRAGMENTS + MAX_LANES][GB_SURFACE_FLOATS];
    int32_t recent_keys[GB_SLOT_TABLE];
    uint16_t recent_slots[GB_SLOT_TABLE];
    uint32_t count;
} gb_surfaces;

// How many surfaces a packet's lanes have. Each kind has its own way to fetch their planes.
typedef enum gb_spread { GB_ONE_SURFACE, GB_TWO_SURFACES, GB_MANY_SURFACES, GB_SPREADS } gb_spread;

// A vector's worth of fragments. A fragment is a triangle's part of one pixel.
typedef struct gb_packet {
    uint16_t first;    // its place in the queue's arrays
    uint16_t live;     // a bit for each lane that holds a fragment
    uint16_t second;   // and for each that has the second surface
    int16_t stamp;     // the first pixel where the lanes are one stamp's; else GB_SCATTERED
    uint16_t slots[2]; // of the first two surfaces
    uint32_t spread;
} gb_packet;

enum { GB_SCATTERED = -1 };

// Packets are sorted by their spread, so that the CPU can foresee which way each goes.
typedef struct gb_fragment_queue {
    // Each lane's key, until the packet has slots. After that, its slot where the packet has many.
    alignas(GB_CACHE_LINE) int32_t surfaces[GB_MAX_FRAGMENTS];
    int32_t pixels[GB_MAX_FRAGMENTS];  // of scattered packets
    int32_t samples[GB_MAX_FRAGMENTS]; // a bit for each that the fragment covers
    gb_packet packets[GB_SPREADS][GB_MAX_FRAGMENTS];
    uint32_t counts[GB_SPREADS];
} gb_fragment_queue;

static inline uint32_t gb_slot_in_lane(const gb_fragment_queue *queue, const gb_packet *packet,
                                       int lane) {
    if (packet->spread == GB_MANY_SURFACES) return (uint32_t)queue->surfaces[packet->first + lane];
    return packet->slots[packet->second >> lane & 1];
}

static inline int32_t gb_pixel_in_lane(const gb_fragment_queue *queue, const gb_packet *packet,
                                       int lane) {
    return packet->stamp == GB_SCATTERED ? queue->pixels[packet->first + lane]
                                         : packet->stamp + lane;
}

// ---- Statistics

typedef enum gb_fate {
    GB_FATE_FRUSTUM_CULLED,
    GB_FATE_CONE_CULLED,
    GB_FATE_OCCLUSION_CULLED,
    GB_FATE_OUTCODE_CULLED,
    GB_FATE_CLIPPED_AWAY,
    GB_FATE_FACING_CULLED,
    GB_FATE_SMALL_CULLED,
    GB_FATE_RASTERIZED,
    GB_FATES
} gb_fate;

// Where a rejected primitive is counted, when the outcode cull is off and it goes no further.
static inline gb_fate gb_rejected_fate(const gb_pass *pass) {
    return gb_stage_is_on(pass, GB_STAGE_OUTCODE_CULL) ? GB_FATE_OUTCODE_CULLED
                                                       : GB_FATE_CLIPPED_AWAY;
}

typedef struct gb_counts {
    uint64_t fates[GB_FATES];
    uint64_t clipped;
} gb_counts;

typedef enum gb_timer {
    GB_TIMER_IDLE,
    GB_TIMER_TRAVERSE,
    GB_TIMER_TRANSFORM,
    GB_TIMER_CULL,
    GB_TIMER_CLIP,
    GB_TIMER_RASTER,
    GB_TIMER_AO,
    GB_TIMER_SHADE,
    GB_TIMERS
} gb_timer;

typedef struct gb_worker {
    gb_tile tile;
    gb_vertices vertices;
    alignas(GB_CACHE_LINE) int32_t rows[GB_ROWS][GB_LONGEST_LIST];
    uint32_t listed; // triangles in `rows`
    gb_node_view node_views[GB_NODE_VIEWS];
    uint32_t viewed_nodes[GB_NODE_VIEWS]; // which node each holds, counted from 1
    gb_candidate candidates[GB_MAX_CANDIDATES];
    uint32_t candidate_count;
    gb_fragment_queue fragments;
    gb_surfaces surfaces;

    // Its stretch of tiles, which other workers take from too.
    alignas(GB_CACHE_LINE) atomic_uint next_tile;
    uint32_t end_tile;

    // Lists that other tiles will want. Other workers read them, and this pointer, until the pass
    // ends, so it has a cache line to itself.
    alignas(GB_CACHE_LINE) int32_t *cache;
    alignas(GB_CACHE_LINE) size_t cache_words;
    size_t cache_used;
    uint32_t index;
    bool new_pass; // what it remembers is from the pass before

    gb_counts counts, recounts; // the second takes what must not be counted, and is never read
    bool timed;
    gb_timer timer;
    uint64_t timer_started, nanoseconds[GB_TIMERS];
} gb_worker;

// From now on the worker's time goes to that timer.
static inline void gb_time(gb_worker *worker, gb_timer timer) {
    if (!worker->timed) return;
    const uint64_t now = gb_os_nanoseconds();
    worker->nanoseconds[worker->timer] += now - worker->timer_started;
    worker->timer_started = now;
    worker->timer = timer;
}

#endif
