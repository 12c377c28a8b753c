// Fills the loops by a sweep along y. Between two levels at which no side starts, ends or crosses
// another, the sides are in one order, and the loops around each gap say which solid it is in. A
// trapezoid grows for as long as it keeps its two sides and its solid.
//
// The rule: a loop inside another that runs the other way is a cavity in it. Any other loop but a
// room is a solid, whichever way it runs, and the smallest solid around a point shows.
#include "effects/caps/steps.h"

#include <stdlib.h>

enum { DEEPEST_NESTING = 16, DEEPEST_SPLIT = 8 };

typedef struct side {
    gb_spot low, high;
    const gb_loop *loop;
    size_t corner;
    int32_t direction;
    double x[2]; // at the two levels of the slab

    // The trapezoid that it is the left side of
    const struct side *right; // NULL where there is none
    const gb_loop *solid;
    double since, until;
} side;

typedef struct enclosure {
    const gb_loop *loop;
    int32_t winding;
} enclosure;

typedef struct sweep {
    gb_section_work *work;
    side *sides;
    side **active; // those in the slab, from left to right
    size_t active_count;
    enclosure *around; // the loops around the current gap, from the largest to the smallest
    size_t depth;
    double y[2], hair; // sides within a hair of each other coincide
} sweep;

// ---- Which solid is a gap in?

static void cross_side(sweep *state, const side *crossed) {
    enclosure *around = state->around;
    size_t at = state->depth;
    while (at && around[at - 1].loop != crossed->loop) at--;
    if (at) {
        around[at - 1].winding += crossed->direction;
        if (!around[at - 1].winding)
            memmove(&around[at - 1], &around[at], (state->depth-- - at) * sizeof *around);
        return;
    }
    for (at = state->depth++; at && around[at - 1].loop->area < crossed->loop->area; at--)
        around[at] = around[at - 1];
    around[at] = (enclosure){crossed->loop, crossed->direction};
}

// Where faces disagree about the outside, a loop inside another of its material is a cavity.
static bool is_cavity_of(const gb_loop *inner, const gb_loop *outer, double hair) {
    const gb_area a = inner->bounds, b = outer->bounds;
    const bool within = inner->area < outer->area * (1 - 0x1p-30) && a.low.x > b.low.x - hair &&
                        a.low.y > b.low.y - hair && a.high.x < b.high.x + hair &&
                        a.high.y < b.high.y + hair;
    if (!within || inner->draw != outer->draw) return false;
    if (inner->sense && outer->sense) return inner->sense != outer->sense;
    return inner->part.material == outer->part.material;
}

// NULL outside all solids. Outermost loops past the deepest nesting are left out in pairs.
static const gb_loop *solid_here(const sweep *state) {
    const gb_loop *solids[DEEPEST_NESTING + 1];
    size_t count = 0;
    const size_t first =
        state->depth > DEEPEST_NESTING ? (state->depth - DEEPEST_NESTING) / 2 * 2 : 0;
    for (size_t i = first; i < state->depth; i++) {
        const gb_loop *loop = state->around[i].loop;
        size_t host = count;
        while (host && !is_cavity_of(loop, solids[host - 1], state->hair)) host--;
        if (host)
            memmove(&solids[host - 1], &solids[host], (count-- - host) * sizeof(gb_loop *));
        else if (!loop->is_room)
            solids[count++] = loop;
    }
    return count ? solids[count - 1] : NULL;
}

// ---- One slab

static double x_at(const side *line, double y) {
    if (y >= line->high.y) return line->high.x;
    return line->low.x +
           (line->high.x - line->low.x) * ((y - line->low.y) / (line->high.y - line->low.y));
}

static double middle_of(const side *line) { return line->x[0] + line->x[1]; }

// By insertion, since the order seldom changes.
static void order_sides(const sweep *state) {
    side **active = state->active;
    for (size_t i = 0; i < state->active_count; i++) {
        side *line = active[i];
        for (int level = 0; level < 2; level++) line->x[level] = x_at(line, state->y[level]);
        size_t at = i;
        for (; at && middle_of(active[at - 1]) > middle_of(line); at--) active[at] = active[at - 1];
        active[at] = line;
    }
}

// If any two sides cross in the slab, two neighbours do. Returns whether that has lowered its top.
static bool end_at_crossing(sweep *state) {
    const double bottom = state->y[0], top = state->y[1];
    for (size_t i = 1; i < state->active_count; i++) {
        const double *left = state->active[i - 1]->x, *right = state->active[i]->x;
        const double below = right[0] - left[0], above = right[1] - left[1];
        if (below > -state->hair && above > -state->hair) continue;
        const double crossing = bottom + (top - bottom) * (below / (below - above));
        if (crossing > bottom && crossing < state->y[1]) state->y[1] = crossing;
    }
    return state->y[1] < top;
}

static void close_trapezoid(const sweep *state, side *left) {
    if (!left->right) return;
    const double low = left->since, high = left->until;
    const gb_trapezoid closed = {{low, high},
                                 {x_at(left, low), x_at(left, high)},
                                 {x_at(left->right, low), x_at(left->right, high)},
                                 left->solid};
    gb_append(state->work->allocator, &state->work->trapezoids, &closed, sizeof closed);
    left->right = NULL;
}

static void grow_trapezoid(const sweep *state, side *left, const side *right,
                           const gb_loop *solid) {
    if (left->right != right || left->solid != solid || left->until != state->y[0]) {
        close_trapezoid(state, left);
        left->right = right;
        left->solid = solid;
        left->since = state->y[0];
    }
    left->until = state->y[1];
}

static void fill_slab(sweep *state) {
    const gb_loop *solid = NULL;
    side *left = NULL;
    for (size_t i = 0; i < state->active_count; i++) {
        side *line = state->active[i];
        cross_side(state, line);
        if (i + 1 < state->active_count &&
            middle_of(state->active[i + 1]) - middle_of(line) < state->hair)
            continue;
        const gb_loop *next = solid_here(state);
        if (next == solid) continue;
        if (solid) grow_trapezoid(state, left, line, solid);
        solid = next;
        left = line;
    }
}

// ---- The sweep

static int by_low_end(const void *first, const void *second) {
    const side *a = first, *b = second;
    int order = gb_compare(a->low.y, b->low.y);
    if (!order) order = gb_compare(a->low.x, b->low.x);
    return order ? order : gb_compare((double)a->corner, (double)b->corner);
}

// Level sides bound no gap, and are left out.
static size_t list_sides(const sweep *state, const gb_loop *loops, size_t loop_count) {
    const gb_spot *corners = state->work->corners.items;
    size_t count = 0;
    for (const gb_loop *loop = loops; loop < loops + loop_count; loop++)
        for (size_t i = 0; i < loop->count; i++) {
            const gb_spot a = corners[loop->first + i],
                          b = corners[loop->first + (i + 1) % loop->count];
            if (a.y == b.y) continue;
            const bool rises = a.y < b.y;
            state->sides[count++] = (side){.low = rises ? a : b,
                                           .high = rises ? b : a,
                                           .loop = loop,
                                           .corner = loop->first + i,
                                           .direction = rises ? 1 : -1};
        }
    qsort(state->sides, count, sizeof(side), by_low_end);
    return count;
}

// Drops the sides that end at the slab's bottom, and lowers its top to where the next one does.
static void retire_sides(sweep *state) {
    size_t kept = 0;
    for (size_t i = 0; i < state->active_count; i++) {
        side *line = state->active[i];
        if (line->high.y > state->y[0]) {
            state->active[kept++] = line;
            state->y[1] = line->high.y < state->y[1] ? line->high.y : state->y[1];
        } else {
            close_trapezoid(state, line);
        }
    }
    state->active_count = kept;
}

static void sweep_loops(sweep *state, const gb_loop *loops, size_t loop_count) {
    side *next = state->sides, *end = next + list_sides(state, loops, loop_count);
    gb_area bounds = loops->bounds;
    for (size_t i = 1; i < loop_count; i++)
        bounds = gb_area_with(gb_area_with(bounds, loops[i].bounds.low), loops[i].bounds.high);
    state->hair = 0x1p-22 * (bounds.high.x - bounds.low.x);
    for (state->y[0] = bounds.low.y; next < end || state->active_count; state->y[0] = state->y[1]) {
        for (; next < end && next->low.y <= state->y[0]; next++)
            state->active[state->active_count++] = next;
        state->y[1] = next < end ? next->low.y : INFINITY;
        retire_sides(state);
        do order_sides(state);
        while (end_at_crossing(state));
        fill_slab(state);
    }
}

// ---- Loops that are apart are swept apart, which keeps the slabs short

static int by_left(const void *first, const void *second) {
    const gb_loop *a = first, *b = second;
    const int order = gb_compare(a->bounds.low.x, b->bounds.low.x);
    return order ? order : gb_compare((double)a->first, (double)b->first);
}

static int by_bottom(const void *first, const void *second) {
    const gb_loop *a = first, *b = second;
    const int order = gb_compare(a->bounds.low.y, b->bounds.low.y);
    return order ? order : by_left(a, b);
}

// Splits at every gap along x, then each group along y, and so on.
// NOLINTNEXTLINE(misc-no-recursion): DEEPEST_SPLIT bounds it
static void sweep_groups(sweep *state, gb_loop *loops, size_t count, uint32_t splits) {
    if (count == 1 || splits == DEEPEST_SPLIT) {
        sweep_loops(state, loops, count);
        return;
    }
    const bool along_y = splits % 2;
    qsort(loops, count, sizeof *loops, along_y ? by_bottom : by_left);
    double reach = -INFINITY;
    for (size_t first = 0, i = 0; i < count; i++) {
        reach = fmax(reach, along_y ? loops[i].bounds.high.y : loops[i].bounds.high.x);
        if (i + 1 < count &&
            (along_y ? loops[i + 1].bounds.low.y : loops[i + 1].bounds.low.x) < reach)
            continue;
        sweep_groups(state, loops + first, i + 1 - first, splits + 1);
        first = i + 1;
    }
}

bool gb_fill_loops(gb_section_work *work) {
    const gb_allocator *allocator = work->allocator;
    sweep state = {.work = work,
                   .sides = gb_allocate(allocator, work->corners.count, sizeof(side)),
                   .active = gb_allocate(allocator, work->corners.count, sizeof(side *)),
                   .around = gb_allocate(allocator, work->loops.count, sizeof(enclosure))};
    const bool has_room = state.sides && state.active && state.around;
    if (has_room) sweep_groups(&state, work->loops.items, work->loops.count, 0);
    gb_release(allocator, state.sides);
    gb_release(allocator, state.active);
    gb_release(allocator, state.around);
    return has_room && !work->trapezoids.failed;
}
