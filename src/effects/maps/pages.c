// Drawing the pages of depth maps, and finding them again. depth_map.h has the idea.
#include "effects/maps/depth_map.h"

// The drawer shares its store of triangle lists with the picture's pass, which is not over.
static void turn_to(gb_pages *pages, const gb_depth_map *map) {
    const size_t used = pages->drawer.store->used;
    gb_begin_pass(&map->pass, &pages->drawer);
    pages->drawer.store->used = used;
    pages->drawing = map;
}

void gb_draw_page(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y, float *texels,
                  size_t pitch) {
    assert(x >= 0 && x < (int32_t)map->request.width && y >= 0 && y < (int32_t)map->request.height);
    if (pages->drawing != map) turn_to(pages, map);
    gb_draw_tile(&map->pass, &pages->drawer,
                 (gb_pixel_box){x, y, x + GB_PAGE_SIDE - 1, y + GB_PAGE_SIDE - 1});
    const gb_tile *tile = &pages->drawer.tile;
    for (int32_t row = 0; row < GB_PAGE_SIDE; row++, texels += pitch) {
        if (!tile->touched) {
            for (size_t i = 0; i < GB_PAGE_SIDE; i += LANES)
                vf_store(texels + i, vf_all(GB_DEPTH_EMPTY));
            continue;
        }
        const float *blocks = &tile->front.depth[GB_PIXEL_INDEX(0, row)];
        UNROLL for (size_t i = 0; i < GB_TILE_BLOCKS; i++) {
            memcpy(texels + i * GB_BLOCK_SIDE, blocks + i * GB_BLOCK_PIXELS,
                   GB_BLOCK_SIDE * sizeof *texels);
        }
    }
}

// ---- The pages that are shared

INLINE uint32_t hash_of(uint32_t name, uint32_t places) {
    return name * 0x9e3779b1U / (UINT32_MAX / places + 1);
}

static void copy_page(float *to, size_t to_pitch, const float *from, size_t from_pitch) {
    for (size_t row = 0; row < GB_PAGE_SIDE; row++)
        memcpy(to + row * to_pitch, from + row * from_pitch, GB_PAGE_SIDE * sizeof *to);
}

static void take_or_draw(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y,
                         uint32_t name, float *texels) {
    enum { FREE, BEING_FILLED, FIRST_NAME };
    gb_page_shelf *shelf = pages->shelf;
    const uint32_t place = hash_of(name, GB_SHELF_PLACES), wanted = FIRST_NAME + name;
    if (shelf && atomic_load_explicit(&shelf->labels[place], memory_order_acquire) == wanted) {
        copy_page(texels, GB_PAGE_PITCH, shelf->texels[place], GB_PAGE_SIDE);
        return;
    }
    gb_draw_page(pages, map, x, y, texels, GB_PAGE_PITCH);
    if (!shelf || !pages->drawer.tile.touched) return;
    if (!atomic_compare_exchange_strong(&shelf->labels[place], &(unsigned){FREE}, BEING_FILLED))
        return;
    copy_page(shelf->texels[place], GB_PAGE_SIDE, texels, GB_PAGE_PITCH);
    atomic_store_explicit(&shelf->labels[place], wanted, memory_order_release);
}

// ---- The pages that a worker keeps

// An unused slot, or else the one that has waited longest.
static uint32_t free_slot(gb_pages *pages) {
    if (pages->count < GB_KEPT_PAGES) return pages->count++;
    uint32_t oldest = 0;
    for (uint32_t slot = 1; slot < GB_KEPT_PAGES; slot++)
        if (pages->last_used[slot] < pages->last_used[oldest]) oldest = slot;
    return oldest;
}

static uint32_t search_or_draw(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y,
                               uint32_t name) {
    for (uint32_t slot = 0; slot < pages->count; slot++)
        if (pages->names[slot] == name) return slot;
    const uint32_t slot = free_slot(pages);
    pages->names[slot] = name;
    pages->aprons[slot] = 0;
    take_or_draw(pages, map, x, y, name, pages->texels[slot]);
    return slot;
}

INLINE uint32_t slot_of(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y) {
    static_assert(GB_KEPT_PAGES <= UINT8_MAX + 1, "a hint is a byte");
    const uint32_t name = name_of_page(map, x, y);
    uint8_t *hint = &pages->hints[hash_of(name, GB_PAGE_HINTS)];
    if (*hint >= pages->count || pages->names[*hint] != name)
        *hint = (uint8_t)search_or_draw(pages, map, x, y, name);
    pages->last_used[*hint] = ++pages->clock;
    return *hint;
}

// The page has just been used, so its neighbour does not push it out.
static void fill_apron(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y,
                       uint32_t slot, uint32_t part) {
    const int32_t across = part == GB_APRON_BELOW ? 0 : GB_PAGE_SIDE;
    const int32_t down = part == GB_APRON_RIGHT ? 0 : GB_PAGE_SIDE;
    const float *from = pages->texels[slot_of(pages, map, x + across, y + down)];
    float *to = &pages->texels[slot][down * GB_PAGE_PITCH + across];
    for (size_t row = 0; row < (down ? GB_PAGE_APRON : GB_PAGE_SIDE); row++)
        for (size_t i = 0; i < (across ? GB_PAGE_APRON : GB_PAGE_SIDE); i += LANES)
            vf_store(to + row * GB_PAGE_PITCH + i, vf_load(from + row * GB_PAGE_PITCH + i));
    pages->aprons[slot] |= (uint8_t)part;
}

void gb_find_page(gb_pages *pages, const gb_depth_map *map, int32_t x, int32_t y, uint32_t apron) {
    const uint32_t slot = pages->last_found = slot_of(pages, map, x, y);
    for (uint32_t parts = apron & ~(uint32_t)pages->aprons[slot]; parts; parts &= parts - 1)
        fill_apron(pages, map, x, y, slot, parts & -parts);
}
