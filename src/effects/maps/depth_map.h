// A depth map is the frame's draws as another camera sees them: a pass of the pipeline that stops
// after the depth test. Shadows, the floor and the form of point clouds are all read from such
// maps.
//
// A map may be 16384 texels a side, and is never drawn whole. It is cut into pages of one tile
// each. A worker draws a page when shading first asks for it, and keeps the pages that it used
// last. It also leaves a copy on a shelf for the others. So only what the picture needs is drawn,
// mostly once, and no worker waits for another.
//
// The rule: a page's texels depend on the page alone, so it does not matter who draws it, or when.
#ifndef GB_EFFECTS_MAPS_DEPTH_MAP_H
#define GB_EFFECTS_MAPS_DEPTH_MAP_H

#include "pipeline/pipeline.h"

// What an effect asks for. The renderer makes a pass of it.
typedef struct gb_map_request {
    double world_to_clip[16];
    uint32_t width, height; // texels, in whole pages
    gb_subject subject;
    gb_cull cull;
    float point_size; // texels
} gb_map_request;

enum { GB_MAP_CACHE_ENTRIES = 1 << 13 };

typedef struct gb_depth_map {
    gb_map_request request;
    uint32_t number; // among the frame's maps
    gb_frame frame;
    gb_view view;
    gb_pass pass;
    _Atomic uint64_t cache_entries[GB_MAP_CACHE_ENTRIES];
} gb_depth_map;

// ---- Pages

enum {
    GB_PAGE_SIDE = GB_TILE_SIDE,
    // To its right and below, a page has room for a copy of its neighbours' first texels, so that a
    // filter's window can be read from the one page that it starts in.
    GB_PAGE_APRON = 16,
    GB_PAGE_PITCH = GB_PAGE_SIDE + GB_PAGE_APRON,
    GB_KEPT_PAGES = 256,
    GB_PAGE_HINTS = 2048,
    GB_SHELF_PLACES = 256
};

// Bits for the parts of a page's apron.
enum { GB_APRON_RIGHT = 1, GB_APRON_BELOW = 2, GB_APRON_CORNER = 4 };

// A page has one place here, by a hash of its name. The first to claim that keeps it for the pass.
typedef struct gb_page_shelf {
    atomic_uint labels[GB_SHELF_PLACES]; // 0 for a free place
    alignas(GB_CACHE_LINE) float texels[GB_SHELF_PLACES][GB_PAGE_SIDE * GB_PAGE_SIDE];
} gb_page_shelf;

// A worker's own.
typedef struct gb_pages {
    gb_page_shelf *shelf;        // NULL for a lone worker
    gb_worker drawer;            // the worker's own is busy with the tile that is being shaded
    const gb_depth_map *drawing; // the map that it is set up for; may be NULL
    uint32_t count, last_found;  // slots
    uint64_t clock;
    uint32_t names[GB_KEPT_PAGES];
    uint64_t last_used[GB_KEPT_PAGES];
    uint8_t aprons[GB_KEPT_PAGES]; // the parts that are filled
    uint8_t hints[GB_PAGE_HINTS];  // by a hash of its name, where a page was last found
    alignas(GB_CACHE_LINE) float texels[GB_KEPT_PAGES][GB_PAGE_PITCH * GB_PAGE_PITCH];
} gb_pages;

static inline void gb_forget_pages(gb_pages *pages, gb_page_shelf *shelf) {
    pages->shelf = shelf;
    pages->drawing = NULL;
    pages->count = pages->last_found = 0;
    pages->names[0] = UINT32_MAX; // of no page
    pages->aprons[0] = 0;
    pages->clock = 0;
    memset(pages->hints, 0, sizeof pages->hints);
}

static inline uint32_t gb_whole_pages(double texels) {
    return (uint32_t)ceil(fmin(fmax(texels, 1), GB_MAX_IMAGE_SIDE) / GB_PAGE_SIDE) * GB_PAGE_SIDE;
}

// pages.c: draws the page with this corner into rows that are `pitch` floats apart. Depth runs from
// 1 at the map's near plane to 0 at its far one, and is GB_DEPTH_EMPTY where nothing is.
#define gb_draw_page PER_ISA(gb_draw_page)
void gb_draw_page(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y, float *texels,
                  size_t pitch);

// pages.c: makes the page with this corner the last found, and fills those parts of its apron.
#define gb_find_page PER_ISA(gb_find_page)
void gb_find_page(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y, uint32_t apron);

INLINE uint32_t name_of_page(const gb_depth_map *map, int32_t x, int32_t y) {
    enum { PAGES = GB_MAX_IMAGE_SIDE / GB_PAGE_SIDE };
    return (map->number * PAGES + (uint32_t)y / GB_PAGE_SIDE) * PAGES + (uint32_t)x / GB_PAGE_SIDE;
}

// The box's first texel, from which all of it can be read. It is good until the next call.
INLINE const float *find_box(gb_pages *pages, const gb_depth_map *map, gb_pixel_box box) {
    const int32_t x = box.left & -GB_PAGE_SIDE, y = box.top & -GB_PAGE_SIDE;
    assert(box.right - x < GB_PAGE_PITCH && box.bottom - y < GB_PAGE_PITCH);
    const uint32_t right = box.right - x >= GB_PAGE_SIDE, below = box.bottom - y >= GB_PAGE_SIDE;
    const uint32_t apron =
        right * GB_APRON_RIGHT | below * GB_APRON_BELOW | (right & below) * GB_APRON_CORNER;
    if (pages->names[pages->last_found] != name_of_page(map, x, y) ||
        apron & ~(uint32_t)pages->aprons[pages->last_found])
        gb_find_page(pages, map, x, y, apron);
    return &pages->texels[pages->last_found][(box.top - y) * GB_PAGE_PITCH + (box.left - x)];
}

// ---- Reading a square window around each of a vector of points

// The lanes whose windows start in one page.
typedef struct page_lanes {
    vm lanes;
    const float *texels;
    vi first; // each window's first texel among those; 0 in the other lanes
} page_lanes;

// Takes the page of the first waiting lane. The windows start at x, y, and lie inside the map.
INLINE page_lanes next_page_lanes(gb_pages *pages, const gb_depth_map *map, vi x, vi y,
                                  int32_t side, vm waiting) {
    const int lane = lowest_bit(vm_bits(waiting));
    const int32_t left = LANE(x, lane) & -GB_PAGE_SIDE, top = LANE(y, lane) & -GB_PAGE_SIDE;
    const vm lanes = waiting & vi_is_zero(((x - left) | (y - top)) & -GB_PAGE_SIDE);
    const vi last_within = vi_all(GB_PAGE_SIDE - side);
    const int32_t across = vm_any(lanes & vi_less(last_within, x - left)) ? GB_PAGE_SIDE : 0;
    const int32_t down = vm_any(lanes & vi_less(last_within, y - top)) ? GB_PAGE_SIDE : 0;
    return (page_lanes){lanes,
                        find_box(pages, map, (gb_pixel_box){left, top, left + across, top + down}),
                        vi_where(lanes, (y - top) * GB_PAGE_PITCH + (x - left))};
}

#endif
