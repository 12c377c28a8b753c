// Which of many boxes meet? Space is halved until a cell holds only a few, and a box goes into
// every half that it reaches. A cell whose boxes all have one label is dropped at once, which is
// what makes the search quick: it only descends where unlike things come close.
#include "io/intent/surface.h"

#include <float.h>

enum { FEW = 12, DEEPEST = 64, STEPS_AN_ITEM = 160, FREE_STEPS = 4096 };

gb_value_box gb_triangle_box(const gb_surface *surface, uint32_t triangle, double margin) {
    gb_value_box box;
    for (size_t axis = 0; axis < 3; axis++) {
        float low = FLT_MAX, high = -FLT_MAX;
        for (size_t k = 0; k < 3; k++) {
            const float value = gb_surface_corner(surface, triangle, k)[axis];
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        box.low[axis] = low - margin > -FLT_MAX ? (float)(low - margin) : -FLT_MAX;
        box.high[axis] = high + margin < FLT_MAX ? (float)(high + margin) : FLT_MAX;
    }
    return box;
}

typedef struct search {
    const gb_allocator *allocator;
    gb_items *stack; // a cell's items lie on top of those of the cell that it halves
    gb_pair_visitor *visit;
    void *context;
    int64_t steps_left;
} search;

// A cell holds what is above its low side and not above its high one. A pair belongs to the cell
// that holds the low corner of what the two boxes share.
static bool meet_in(const gb_value_box *a, const gb_value_box *b, const gb_value_box *cell) {
    bool meet = true;
    for (int axis = 0; axis < 3; axis++) {
        const float low = a->low[axis] > b->low[axis] ? a->low[axis] : b->low[axis];
        meet &= (low <= a->high[axis]) & (low <= b->high[axis]) & (low > cell->low[axis]) &
                (low <= cell->high[axis]);
    }
    return meet;
}

static bool try_all_pairs(search *self, size_t first, const gb_value_box *cell) {
    const gb_item *end = self->stack->items + self->stack->count;
    for (const gb_item *a = self->stack->items + first; a < end && self->steps_left > 0; a++) {
        self->steps_left -= end - a;
        for (const gb_item *b = a + 1; b < end; b++)
            if (a->label != b->label && meet_in(&a->box, &b->box, cell) &&
                !self->visit(self->context, a, b))
                return false;
    }
    return true;
}

// Along the axis where the fewest items straddle the middle. -1 where most do along all three.
static int choose_cut(const gb_item *items, size_t count, const gb_value_box *cell, float *cut) {
    gb_value_box all = items->box;
    for (size_t i = 1; i < count; i++) gb_box_merge(&all, &items[i].box);
    int best = -1;
    size_t fewest = count * 2 / 3;
    for (int axis = 0; axis < 3; axis++) {
        const float middle =
            fmaxf(all.low[axis], cell->low[axis]) / 2 + fminf(all.high[axis], cell->high[axis]) / 2;
        size_t straddling = 0;
        for (size_t i = 0; i < count; i++)
            straddling += (items[i].box.low[axis] <= middle) & (items[i].box.high[axis] > middle);
        if (straddling >= fewest || !(all.low[axis] < all.high[axis])) continue;
        fewest = straddling;
        best = axis;
        *cut = middle;
    }
    return best;
}

static bool has_one_label(const gb_item *items, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (items[i].label != items->label) return false;
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it
static bool search_cell(search *self, size_t first, const gb_value_box *cell, int depth) {
    gb_items *stack = self->stack;
    const size_t end = stack->count, count = end - first;
    self->steps_left -= (int64_t)count;
    if (self->steps_left <= 0 || has_one_label(stack->items + first, count)) return true;
    float cut = 0;
    const int axis =
        count > FEW && depth < DEEPEST ? choose_cut(stack->items + first, count, cell, &cut) : -1;
    if (axis < 0) return try_all_pairs(self, first, cell);
    if (!gb_array_reserve(self->allocator, stack, end + count)) return false;
    for (int side = 0; side < 2; side++) {
        gb_value_box half = *cell;
        (side ? half.low : half.high)[axis] = cut;
        for (const gb_item *item = stack->items + first; item < stack->items + end; item++)
            if (side ? item->box.high[axis] > cut : item->box.low[axis] <= cut)
                stack->items[stack->count++] = *item;
        if (!search_cell(self, end, &half, depth + 1)) return false;
        stack->count = end;
    }
    return true;
}

bool gb_visit_pairs(const gb_allocator *allocator, gb_items *items, gb_pair_visitor *visit,
                    void *context) {
    const gb_value_box everywhere = {{-INFINITY, -INFINITY, -INFINITY},
                                     {INFINITY, INFINITY, INFINITY}};
    search self = {allocator, items, visit, context,
                   FREE_STEPS + STEPS_AN_ITEM * (int64_t)items->count};
    return !items->count || search_cell(&self, 0, &everywhere, 0);
}
