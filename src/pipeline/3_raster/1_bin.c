// Binning: which tiles can a list of triangles reach? The answer is a span of columns for each row
// of tiles. It follows the triangles' edges, so a diagonal sliver claims its length, not its box.
//
// The rule: a span may be too wide, never too narrow.
#include "pipeline/3_raster/raster.h"

// A vector of boxes, in pixels. Idle lanes hold one that is empty.
typedef struct pixel_boxes {
    vf left, top, right, bottom;
} pixel_boxes;

enum { PAST_ALL_PIXELS = 2 * GB_MAX_IMAGE_SIDE };

INLINE pixel_boxes load_boxes(gb_triangle_list list, uint32_t first) {
    const vi low = load_row(list, GB_ROW_FIRST_PIXEL, first);
    const vi high = load_row(list, GB_ROW_LAST_PIXEL, first);
    const vm real = vm_first(list.count - first) & ~vi_less(high, low);
    const vf past = vf_all(PAST_ALL_PIXELS);
    return (pixel_boxes){
        vf_select(real, vf_of(low & 0xffff), past), vf_select(real, vf_of(low >> 16), past),
        vf_select(real, vf_of(high & 0xffff), -past), vf_select(real, vf_of(high >> 16), -past)};
}

INLINE int32_t first_tile(vf pixels) { return (int32_t)vf_least(pixels) / GB_TILE_SIDE; }
INLINE int32_t last_tile(vf pixels) { return (int32_t)-vf_least(-pixels) / GB_TILE_SIDE; }

// The box of tiles around the whole list.
INLINE gb_pixel_box tiles_under(gb_triangle_list list) {
    pixel_boxes all = load_boxes(list, 0);
    for (uint32_t first = LANES; first < list.count; first += LANES) {
        const pixel_boxes more = load_boxes(list, first);
        all = (pixel_boxes){vf_min(all.left, more.left), vf_min(all.top, more.top),
                            vf_max(all.right, more.right), vf_max(all.bottom, more.bottom)};
    }
    return (gb_pixel_box){first_tile(all.left), first_tile(all.top), last_tile(all.right),
                          last_tile(all.bottom)};
}

// An edge as x = origin_x + slope * (y - origin_y), in pixels.
typedef struct edge_lines {
    vf origin_x, origin_y, slope;
    vm on_left, on_right; // of its triangle; a level edge is neither
} edge_lines;

INLINE edge_lines load_edges(gb_triangle_list list, uint32_t first, size_t from) {
    const size_t to = (from + 1) % 3;
    const vi x = load_row(list, GB_ROW_X + from, first), y = load_row(list, GB_ROW_Y + from, first);
    const vi down = load_row(list, GB_ROW_Y + to, first) - y;
    return (edge_lines){vf_of(x) / GB_SUBPIXELS, vf_of(y) / GB_SUBPIXELS,
                        vf_of(load_row(list, GB_ROW_X + to, first) - x) / vf_of(down),
                        vi_is_negative(down), vi_less(vi_all(0), down)};
}

INLINE void widen_span(const pixel_boxes *boxes, const edge_lines edges[3], int32_t row,
                       gb_tile_span *span) {
    const float top = (float)(row * GB_TILE_SIDE), bottom = top + GB_TILE_SIDE, margin = 1;
    vf left = boxes->left, right = boxes->right;
    UNROLL for (int k = 0; k < 3; k++) {
        const vf at_top = edges[k].origin_x + edges[k].slope * (top - edges[k].origin_y);
        const vf at_bottom = edges[k].origin_x + edges[k].slope * (bottom - edges[k].origin_y);
        left = vf_select(edges[k].on_left, vf_max(left, vf_min(at_top, at_bottom) - margin), left);
        right =
            vf_select(edges[k].on_right, vf_min(right, vf_max(at_top, at_bottom) + margin), right);
    }
    const vm in_row = vf_less(boxes->top, vf_all(bottom)) &
                      vf_less_equal(vf_all(top), boxes->bottom) & vf_less_equal(left, right);
    if (!vm_any(in_row)) return;
    const int32_t first = first_tile(vf_select(in_row, left, vf_all(PAST_ALL_PIXELS)));
    const int32_t last = last_tile(vf_where(in_row, right));
    if (first < span->first) span->first = (uint8_t)first;
    if (last > span->last) span->last = (uint8_t)last;
}

// Fills a span for each row of `tiles`. For a few tiles their box is as good.
INLINE void find_spans(gb_triangle_list list, gb_pixel_box tiles, gb_tile_span *spans) {
    const bool few = tiles.right - tiles.left < 2 || tiles.bottom - tiles.top < 2;
    const gb_tile_span whole = {(uint8_t)tiles.left, (uint8_t)tiles.right}, none = {UINT8_MAX, 0};
    for (int32_t row = tiles.top; row <= tiles.bottom; row++)
        spans[row - tiles.top] = few ? whole : none;
    for (uint32_t first = 0; !few && first < list.count; first += LANES) {
        const pixel_boxes boxes = load_boxes(list, first);
        const edge_lines edges[3] = {load_edges(list, first, 0), load_edges(list, first, 1),
                                     load_edges(list, first, 2)};
        for (int32_t row = first_tile(boxes.top), end = last_tile(boxes.bottom); row <= end; row++)
            widen_span(&boxes, edges, row, &spans[row - tiles.top]);
    }
}

// ---- Keeping the list

// Returns its place.
static uint32_t store_list(gb_triangle_list list, gb_list_store *store) {
    if (!list.count) return GB_KEPT_EMPTY;
    const gb_pixel_box tiles = tiles_under(list);
    if (tiles.top > tiles.bottom) return GB_KEPT_EMPTY;
    const size_t tile_rows = (size_t)(tiles.bottom - tiles.top) + 1, start = store->used;
    const size_t header_words = (sizeof(gb_kept_list) + tile_rows * sizeof(gb_tile_span) + 3) / 4;
    // Whole vectors are copied and read, and must not reach into the next list.
    const size_t lines = (header_words + GB_ROWS * list.count) / GB_LINE_WORDS + 2;
    if (start + lines * GB_LINE_WORDS > store->capacity) return GB_NOT_KEPT;
    store->used += lines * GB_LINE_WORDS;

    gb_kept_list *kept = (void *)(store->words + start);
    *kept = (gb_kept_list){(uint16_t)list.count, (uint16_t)tiles.top, (uint16_t)tile_rows,
                           (uint16_t)header_words};
    find_spans(list, tiles, kept->spans);
    int32_t *rows = store->words + start + header_words;
    for (size_t row = 0; row < GB_ROWS; row++)
        for (uint32_t i = 0; i < list.count; i += LANES)
            vi_store(rows + row * list.count + i, load_row(list, row, i));
    return store->index << GB_LINE_BITS | (uint32_t)(start / GB_LINE_WORDS + GB_FIRST_LINE);
}

void gb_keep_list(const gb_list_cache *cache, uint32_t cluster, gb_triangle_list list,
                  gb_list_store *store) {
    static_assert(GB_MAX_IMAGE_SIDE / GB_TILE_SIDE <= UINT8_MAX + 1, "a span's ends are bytes");
    assert(list.count <= UINT16_MAX &&
           store->capacity / GB_LINE_WORDS + GB_FIRST_LINE <= 1U << GB_LINE_BITS);
    const uint32_t place = store_list(list, store);
    if (place == GB_NOT_KEPT) return;
    atomic_store_explicit(&cache->entries[cluster & cache->entry_mask],
                          (uint64_t)cluster << GB_CLUSTER_SHIFT | place, memory_order_release);
}
