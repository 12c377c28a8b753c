// A cap across a building would hide all of it, yet its walls close as a solid's do, and face
// inward as those of a solid that is inside out do. What is inside tells them apart: a room has
// open surfaces, a solid of another material, or several solids. The largest loop speaks for its
// draw.
#include "effects/caps/steps.h"

static bool holds(gb_area area, gb_spot a, gb_spot b) {
    return fmin(a.x, b.x) > area.low.x && fmax(a.x, b.x) < area.high.x &&
           fmin(a.y, b.y) > area.low.y && fmax(a.y, b.y) < area.high.y;
}

static double open_length_in(const gb_section_work *work, gb_area area) {
    const gb_chord *chords = work->chords.items;
    double length = 0;
    for (const gb_chord *chord = chords; chord < chords + work->chords.count; chord++) {
        const gb_spot a = chord->ends[0], b = chord->ends[1];
        if (!chord->is_bridge && holds(area, a, b))
            length += gb_length((gb_vec3){b.x - a.x, b.y - a.y, 0});
    }
    return length;
}

static bool holds_solids(const gb_loop *room, const gb_loop *loops, size_t count) {
    size_t solids = 0;
    for (const gb_loop *loop = loops; loop < loops + count; loop++) {
        if (loop->sense <= 0 || !holds(room->bounds, loop->bounds.low, loop->bounds.high)) continue;
        if (loop->part.material != room->part.material || ++solids > 2) return true;
    }
    return false;
}

// Walls that face outward need more to be a room's: more open surface than could run once through.
static bool is_room(const gb_section_work *work, const gb_loop *walls, const gb_loop *loops,
                    size_t count) {
    const gb_area area = walls->bounds;
    const double open = open_length_in(work, area);
    if (walls->sense < 0) return open > 0 || walls->is_bridged || holds_solids(walls, loops, count);
    return open > area.high.x - area.low.x + area.high.y - area.low.y;
}

void gb_find_rooms(gb_section_work *work, size_t first) {
    const size_t count = work->loops.count - first;
    if (!count) return;
    gb_loop *loops = (gb_loop *)work->loops.items + first, *largest = loops;
    for (size_t i = 1; i < count; i++)
        if (loops[i].area > largest->area) largest = &loops[i];
    if (!is_room(work, largest, loops, count)) return;
    for (size_t i = 0; i < count; i++) loops[i].is_room = loops[i].sense < 0;
    largest->is_room = true;
}
