// The steps that make one plane's cap, in their order. Each that returns false is out of memory.
#ifndef GB_EFFECTS_CAPS_STEPS_H
#define GB_EFFECTS_CAPS_STEPS_H

#include "base/linear.h"
#include "base/list.h"
#include "pipeline/common/draws.h"

// In the plane, as it is seen from the side that is cut away.
typedef struct gb_spot {
    double x, y;
} gb_spot;

typedef struct gb_area {
    gb_spot low, high;
} gb_area;

static inline gb_area gb_area_with(gb_area area, gb_spot spot) {
    return (gb_area){{fmin(area.low.x, spot.x), fmin(area.low.y, spot.y)},
                     {fmax(area.high.x, spot.x), fmax(area.high.y, spot.y)}};
}

// Where a triangle meets the plane. It runs counter-clockwise around a solid that faces outward.
typedef struct gb_chord {
    gb_spot ends[2];
    uint32_t nodes[2]; // ends at one place have one node
    uint32_t primitive;
    gb_part part; // with its material's number
    float color[3];
    bool is_bridge; // no triangle's: it crosses a gap
} gb_chord;

typedef struct gb_loop {
    size_t first, count; // among the corners
    gb_area bounds;
    double area;
    int32_t sense; // 1 around a solid, -1 inside out or around a cavity, 0 where its faces disagree
    bool is_bridged;
    bool is_room; // it may be a cavity, but no solid
    uint32_t draw;
    gb_part part; // with its material's number
    int32_t segment;
    float color[3];
} gb_loop;

// Between two levels of y; the sides' x are given at each.
typedef struct gb_trapezoid {
    double y[2], left[2], right[2];
    const gb_loop *solid;
} gb_trapezoid;

typedef struct gb_section_work {
    const gb_allocator *allocator;
    const gb_frame *frame;
    uint32_t plane;
    gb_vec3 origin, axes[3]; // x, y, and toward the side that is cut away
    gb_list chords;          // of one draw
    uint32_t node_count;
    gb_list corners, loops, trapezoids; // of all draws
} gb_section_work;

// section.c: replaces the chords by those of a prepared draw, in the order of its primitives.
bool gb_find_chords(gb_section_work *work, const gb_draw_state *draw);

// weld.c: gives the chords their nodes, and bridges gaps: hairlines, or else a few holes of any
// size.
bool gb_weld_chords(gb_section_work *work, bool holes);

// loops.c: moves the chords that form closed loops to the loops.
bool gb_find_loops(gb_section_work *work, const gb_draw_state *draw);

// rooms.c: marks the rooms among one draw's loops, which start at `first`.
void gb_find_rooms(gb_section_work *work, size_t first);

// fill.c: covers what is solid with trapezoids. Reorders the loops.
bool gb_fill_loops(gb_section_work *work);

// For qsort, whose result must not depend on the C library: every order here is total.
static inline int gb_compare(double a, double b) { return (a > b) - (a < b); }

#endif
