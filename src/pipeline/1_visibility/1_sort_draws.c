// The tree over a pass's draws. Without it every tile would have to look at every draw.
//
// Any draw may have moved since the last frame, so the tree must be quick to make. It is therefore
// a tree on the screen, made by sorting: draws outside the view are dropped, the others are put in
// an order in which neighbours in the list are neighbours on the screen and in depth, and then each
// run of sixteen becomes a group, each sixteen groups a larger one, and so on up to the root.
//
// The rule: chunks have a fixed size and the sort is stable, so the tree does not depend on the
// number of workers.
#include "pipeline/1_visibility/visibility.h"

enum {
    CHUNK = 4096, // draws for one task
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
    KEY_SHIFT = 32, // an item is a key over a draw's index

    // A key is a class of size, a cell of the screen, and a depth, in that order.
    CELL_BITS = 6, // along one axis
    DEPTH_BITS = 18,
    SMALLEST_CELL_BITS = 5, // a cell's side is at least 2 to this power in pixels
    LARGEST_CLASS = 3
};

typedef struct sorting {
    const gb_screen *screen;
    const gb_draw_table *draws;
    gb_draw_viewer *view_draws;
    gb_draw_tree *tree;
    int cell_bits;
    uint64_t *items, *spare;
    uint32_t count; // of items
    int shift;      // of the digit that is being sorted by
} sorting;

static size_t runs_of(size_t length, size_t count) { return (count + length - 1) / length; }

static uint32_t chunk_end(size_t chunk, uint32_t count) {
    return (chunk + 1) * CHUNK < count ? (uint32_t)(chunk + 1) * CHUNK : count;
}

bool gb_draw_tree_reserve(gb_draw_tree *tree, size_t draws, const gb_allocator *allocator) {
    return gb_reserve(allocator, &tree->groups, &tree->group_capacity,
                      draws / (GB_NODE_CHILDREN - 1) + GB_MAX_GROUP_DEPTH, sizeof *tree->groups) &&
           gb_reserve(allocator, &tree->views, &tree->view_capacity,
                      runs_of(GB_NODE_CHILDREN, draws), sizeof *tree->views) &&
           gb_reserve(allocator, &tree->items, &tree->item_capacity, 2 * draws,
                      sizeof *tree->items) &&
           gb_reserve(allocator, &tree->places, &tree->place_capacity,
                      runs_of(CHUNK, draws) * DIGITS, sizeof *tree->places);
}

void gb_draw_tree_release(gb_draw_tree *tree, const gb_allocator *allocator) {
    void *const blocks[] = {tree->groups, tree->views, tree->items, tree->places};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) gb_release(allocator, blocks[i]);
}

static gb_pixel_box box_in(const gb_node_view *view, uint32_t i) {
    const int32_t first = view->first_pixel[i], last = view->last_pixel[i];
    return (gb_pixel_box){first & 0xffff, first >> 16, last & 0xffff, last >> 16};
}

// ---- Keys

// Puts a zero after each bit, so that two numbers can be interleaved into a Morton curve.
static uint32_t spread_bits(uint32_t bits) {
    bits = (bits | bits << 4) & 0x0f0fU;
    bits = (bits | bits << 2) & 0x3333U;
    return (bits | bits << 1) & 0x5555U;
}

// A large draw among small ones would make their group large, so each size keeps to itself, in
// cells that are four times as wide as the last size's.
static uint32_t key_of(const sorting *sort, gb_pixel_box box, float nearest) {
    const int32_t extent = ((box.right - box.left) | (box.bottom - box.top)) >> sort->cell_bits;
    const uint32_t size = (uint32_t)(extent >= 2) + (extent >= 8) + (extent >= 32);
    const int shift = sort->cell_bits + 1 + 2 * (int)size;
    const uint32_t cell = spread_bits((uint32_t)(box.left + box.right) >> shift) |
                          spread_bits((uint32_t)(box.top + box.bottom) >> shift) << 1;
    assert(size <= LARGEST_CLASS && cell < 1U << 2 * CELL_BITS);
    uint32_t depth = 0; // the bits of floats that are not negative order as their values do
    memcpy(&depth, &nearest, sizeof depth);
    return (size << 2 * CELL_BITS | cell) << DEPTH_BITS | (depth & INT32_MAX) >> (31 - DEPTH_BITS);
}

static bool overlap(gb_pixel_box a, gb_pixel_box b) {
    return a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;
}

// Lists the chunk's draws that are in view at the chunk's start, and their count among the places.
static void cull_chunk(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const sorting *sort = context;
    uint64_t *items = sort->items + chunk * CHUNK;
    uint32_t count = 0;
    const uint32_t end = chunk_end(chunk, sort->draws->count);
    for (uint32_t draw = (uint32_t)chunk * CHUNK; draw < end; draw++) {
        gb_node_view *view = &sort->tree->views[draw / GB_NODE_CHILDREN];
        const uint32_t i = draw % GB_NODE_CHILDREN;
        if (i == 0) sort->view_draws(sort->screen, sort->draws, draw, view);
        const gb_pixel_box box = box_in(view, i);
        if (!overlap(box, sort->screen->area)) continue;
        items[count++] = (uint64_t)key_of(sort, box, view->nearest[i]) << KEY_SHIFT | draw;
    }
    sort->tree->places[chunk] = count;
}

static void cull_draws(sorting *sort, gb_pool *pool) {
    const size_t chunks = runs_of(CHUNK, sort->draws->count);
    gb_pool_run(pool, cull_chunk, sort, chunks);
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        const uint32_t count = sort->tree->places[chunk];
        memmove(sort->items + sort->count, sort->items + chunk * CHUNK, count * sizeof(uint64_t));
        sort->count += count;
    }
}

// ---- A radix sort, from the lowest digit of the keys to the highest

static void count_digits(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const sorting *sort = context;
    uint32_t *counts = memset(sort->tree->places + chunk * DIGITS, 0, DIGITS * sizeof(uint32_t));
    for (size_t i = chunk * CHUNK, end = chunk_end(chunk, sort->count); i < end; i++)
        counts[(sort->items[i] >> sort->shift) % DIGITS]++;
}

static void move_items(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const sorting *sort = context;
    uint32_t *places = sort->tree->places + chunk * DIGITS;
    for (size_t i = chunk * CHUNK, end = chunk_end(chunk, sort->count); i < end; i++)
        sort->spare[places[(sort->items[i] >> sort->shift) % DIGITS]++] = sort->items[i];
}

static void sort_by_digit(sorting *sort, gb_pool *pool) {
    const size_t chunks = runs_of(CHUNK, sort->count);
    gb_pool_run(pool, count_digits, sort, chunks);
    uint32_t next = 0;
    for (size_t digit = 0; digit < DIGITS; digit++)
        for (size_t chunk = 0; chunk < chunks; chunk++) {
            uint32_t *place = &sort->tree->places[chunk * DIGITS + digit];
            const uint32_t count = *place;
            *place = next;
            next += count;
        }
    gb_pool_run(pool, move_items, sort, chunks);
    uint64_t *sorted = sort->spare;
    sort->spare = sort->items;
    sort->items = sorted;
}

// ---- Groups

static void empty_group(gb_draw_group *group) {
    *group = (gb_draw_group){0};
    for (size_t i = 0; i < GB_NODE_CHILDREN; i++) group->view.first_pixel[i] = GB_NO_PIXEL;
}

static void group_draws(void *context, size_t chunk, uint32_t worker) {
    (void)worker;
    const sorting *sort = context;
    for (size_t i = chunk * CHUNK, end = chunk_end(chunk, sort->count); i < end; i++) {
        const uint32_t draw = (uint32_t)sort->items[i], from = draw % GB_NODE_CHILDREN;
        const gb_node_view *view = &sort->tree->views[draw / GB_NODE_CHILDREN];
        gb_draw_group *group = &sort->tree->groups[i / GB_NODE_CHILDREN];
        const size_t to = i % GB_NODE_CHILDREN;
        if (to == 0) empty_group(group);
        group->child[to] = GB_CHILD_IS_DRAW | draw;
        group->view.first_pixel[to] = view->first_pixel[from];
        group->view.last_pixel[to] = view->last_pixel[from];
        group->view.nearest[to] = view->nearest[from];
    }
}

static void bound_group(const gb_node_view *children, gb_node_view *parent, size_t slot) {
    gb_pixel_box all = box_in(children, 0);
    float nearest = children->nearest[0];
    for (uint32_t i = 1; i < GB_NODE_CHILDREN; i++) {
        const gb_pixel_box box = box_in(children, i);
        all = (gb_pixel_box){box.left < all.left ? box.left : all.left,
                             box.top < all.top ? box.top : all.top,
                             box.right > all.right ? box.right : all.right,
                             box.bottom > all.bottom ? box.bottom : all.bottom};
        nearest = children->nearest[i] > nearest ? children->nearest[i] : nearest;
    }
    parent->first_pixel[slot] = all.left | all.top << 16;
    parent->last_pixel[slot] = all.right | all.bottom << 16;
    parent->nearest[slot] = nearest;
}

// Adds level after level, until one has a single group.
static void group_groups(gb_draw_tree *tree) {
    for (uint32_t first = 0, end = tree->group_count; end - first > 1;
         first = end, end = tree->group_count)
        for (uint32_t child = first; child < end; child++) {
            const uint32_t slot = (child - first) % GB_NODE_CHILDREN;
            assert(slot || tree->group_count < tree->group_capacity);
            if (slot == 0) empty_group(&tree->groups[tree->group_count++]);
            gb_draw_group *parent = &tree->groups[tree->group_count - 1];
            parent->child[slot] = child;
            bound_group(&tree->groups[child].view, &parent->view, slot);
        }
}

void gb_sort_draws(const gb_screen *screen, const gb_draw_table *draws, gb_draw_viewer *view_draws,
                   gb_pool *pool, gb_draw_tree *tree) {
    tree->group_count = 0;
    if (!draws->count) return;
    assert(2 * (size_t)draws->count <= tree->item_capacity);
    sorting sort = {screen,
                    draws,
                    view_draws,
                    tree,
                    SMALLEST_CELL_BITS,
                    tree->items,
                    tree->items + draws->count,
                    0,
                    KEY_SHIFT};
    const int32_t last_pixels = (screen->viewport.width - 1) | (screen->viewport.height - 1);
    while (last_pixels >> sort.cell_bits >= 1 << CELL_BITS) sort.cell_bits++;
    cull_draws(&sort, pool);
    for (; sort.count > GB_NODE_CHILDREN && sort.shift < 2 * KEY_SHIFT; sort.shift += DIGIT_BITS)
        sort_by_digit(&sort, pool);
    gb_pool_run(pool, group_draws, &sort, runs_of(CHUNK, sort.count));
    tree->group_count = (uint32_t)runs_of(GB_NODE_CHILDREN, sort.count);
    group_groups(tree);
}
