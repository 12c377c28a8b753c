// Splitting a concave polygon by ear clipping (Meisters, "Polygons Have Ears"), seen along the axis
// that its normal is nearest to. A convex corner is an ear if no corner that is not convex lies in
// its triangle. Clipping one changes only its neighbours, so only they are looked at again.
//
// Real polygons repeat corners, run straight through them and reach their holes over bridges of no
// width, which is all handled. One that crosses itself runs out of ears, and is then cut anyhow.
#include "base/linear.h"
#include "io/model/point_tree.h"
#include "io/model/polygon.h"

// ---- Fans

static gb_vec3 fan_area(const gb_polygon *polygon, uint32_t corner) {
    const gb_vec3 first = gb_vec3_of_floats(gb_polygon_at(polygon, 0));
    return gb_cross(gb_sub(gb_vec3_of_floats(gb_polygon_at(polygon, corner)), first),
                    gb_sub(gb_vec3_of_floats(gb_polygon_at(polygon, corner + 1)), first));
}

static gb_vec3 area_of(const gb_polygon *polygon) {
    gb_vec3 area = {0, 0, 0};
    for (uint32_t i = 1; i + 1 < polygon->count; i++) area = gb_add(area, fan_area(polygon, i));
    return area;
}

// The signed triangles always add up to the polygon, so they cover it if none is reversed. Rounding
// reverses slivers along straight sides, which may take up a millionth of the area.
bool gb_can_fan(const gb_polygon *polygon) {
    if (polygon->count == 4 && gb_dot(fan_area(polygon, 1), fan_area(polygon, 2)) >= 0) return true;
    const gb_vec3 area = area_of(polygon);
    double reversed = 0;
    for (uint32_t i = 1; i + 1 < polygon->count; i++) {
        const double along = gb_dot(fan_area(polygon, i), area);
        if (along < 0) reversed -= along;
    }
    return !(reversed > 1e-6 * gb_dot(area, area)); // also with a corner that is not finite
}

// ---- The ring of corners that are left

typedef struct ring_corner {
    gb_point point;
    uint32_t before, after;
    uint32_t next_waiting;
    bool waiting, clipped;
} ring_corner;

typedef struct ring {
    ring_corner *corners;
    uint32_t left, any;                   // how many, and one of them
    uint32_t first_waiting, last_waiting; // in turn, so that triangles stay small
    gb_point_tree blockers;
    uint32_t *triples;
} ring;

static bool coincide(gb_point a, gb_point b) { return a.at[0] == b.at[0] && a.at[1] == b.at[1]; }

static void triangle_at(const ring *self, uint32_t corner, gb_point triangle[3]) {
    const ring_corner *tip = &self->corners[corner];
    triangle[0] = self->corners[tip->before].point;
    triangle[1] = tip->point;
    triangle[2] = self->corners[tip->after].point;
}

static double turn_at(const ring *self, uint32_t corner) {
    gb_point triangle[3];
    triangle_at(self, corner, triangle);
    return gb_turn(triangle[0], triangle[1], triangle[2]);
}

// A repeated corner, or the tip of a spike with no width.
static bool is_void(const ring *self, uint32_t corner) {
    gb_point t[3];
    triangle_at(self, corner, t);
    double onward = 0;
    for (int i = 0; i < 2; i++)
        onward += ((double)t[1].at[i] - t[0].at[i]) * ((double)t[2].at[i] - t[1].at[i]);
    return onward <= 0 && gb_turn(t[0], t[1], t[2]) == 0;
}

static void look_again(ring *self, uint32_t corner) {
    gb_point_tree_switch(&self->blockers, corner, turn_at(self, corner) <= 0);
    ring_corner *waiter = &self->corners[corner];
    if (waiter->waiting) return;
    waiter->waiting = true;
    waiter->next_waiting = GB_NONE;
    if (self->first_waiting == GB_NONE)
        self->first_waiting = corner;
    else
        self->corners[self->last_waiting].next_waiting = corner;
    self->last_waiting = corner;
}

static void cut_off(ring *self, uint32_t corner) {
    ring_corner *tip = &self->corners[corner];
    assert(self->left > 2 && !tip->clipped); // so the triples fit
    *self->triples++ = tip->before;
    *self->triples++ = corner;
    *self->triples++ = tip->after;
    self->corners[tip->before].after = tip->after;
    self->corners[tip->after].before = tip->before;
    tip->clipped = true;
    self->left--;
    self->any = tip->after;
    gb_point_tree_switch(&self->blockers, corner, false);
    look_again(self, tip->before);
    look_again(self, tip->after);
}

// Void corners would hide which way the ring turns, so none is left behind.
static void clip(ring *self, uint32_t corner) {
    while (self->left > 2) {
        const ring_corner tip = self->corners[corner];
        cut_off(self, corner);
        corner = is_void(self, tip.before) ? tip.before : tip.after;
        if (!is_void(self, corner)) return;
    }
}

// ---- Ears

typedef struct ear {
    const ring *ring;
    gb_point triangle[3];
} ear;

// The ring may touch itself at the ear's corners. At the tip, that is in the way only if it comes
// and goes through the ear, which is then part of a bridge.
static bool blocks(const void *context, uint32_t corner) {
    const ear *candidate = context;
    const gb_point *t = candidate->triangle;
    gb_point other[3];
    triangle_at(candidate->ring, corner, other);
    if (coincide(other[1], t[0]) || coincide(other[1], t[2])) return false;
    if (!coincide(other[1], t[1])) return true;
    return gb_turn(t[0], t[1], other[0]) >= 0 && gb_turn(t[1], t[2], other[0]) >= 0 &&
           gb_turn(t[0], t[1], other[2]) >= 0 && gb_turn(t[1], t[2], other[2]) >= 0;
}

static bool is_ear(ring *self, uint32_t corner) {
    ear candidate = {.ring = self};
    triangle_at(self, corner, candidate.triangle);
    return turn_at(self, corner) > 0 &&
           !gb_point_tree_any(&self->blockers, candidate.triangle, blocks, &candidate);
}

// Searches cost about the root of the count each. This leaves room for that, and bounds the time
// that a polygon can take whatever its shape.
static bool is_over_budget(const ring *self) {
    return self->blockers.visits > (uint64_t)self->blockers.count * 2048;
}

static void clip_waiting_ears(ring *self) {
    while (self->first_waiting != GB_NONE && self->left > 2 && !is_over_budget(self)) {
        const uint32_t corner = self->first_waiting;
        ring_corner *waiter = &self->corners[corner];
        self->first_waiting = waiter->next_waiting;
        waiter->waiting = false;
        if (!waiter->clipped && is_ear(self, corner)) clip(self, corner);
    }
}

// A straight corner if there is one, which changes no area, else a convex one.
static uint32_t least_harmful(const ring *self) {
    uint32_t corner = self->any, convex = corner;
    for (uint32_t i = 0; i < self->left; i++, corner = self->corners[corner].after) {
        if (turn_at(self, corner) == 0) return corner;
        if (turn_at(self, corner) > 0) convex = corner;
    }
    return convex;
}

static gb_split clip_all(ring *self) {
    bool tangled = false;
    for (uint32_t i = 0; i < self->blockers.count; i++)
        if (!self->corners[i].clipped && is_void(self, i)) clip(self, i);
    while (self->left > 2 && !is_over_budget(self)) {
        const uint32_t before = self->left;
        for (uint32_t i = 0, at = self->any; i < before; i++, at = self->corners[at].after)
            look_again(self, at);
        self->blockers.visits += 16 * (uint64_t)before; // about what that took
        clip_waiting_ears(self);
        if (self->left < before) continue;
        const uint32_t corner = least_harmful(self);
        tangled |= turn_at(self, corner) != 0;
        clip(self, corner);
    }
    for (; self->left > 2; tangled = true) clip(self, self->any);
    return tangled ? GB_SPLIT_TANGLED : GB_SPLIT_DONE;
}

// Drops one coordinate, and orders the other two so that the ring runs counter-clockwise.
static void flatten(ring *self, const gb_polygon *polygon) {
    double normal[3];
    gb_vec3_store(normal, area_of(polygon));
    int axis = 0;
    for (int i = 1; i < 3; i++)
        if (fabs(normal[i]) > fabs(normal[axis])) axis = i;
    const int x = (axis + (normal[axis] > 0 ? 1 : 2)) % 3, y = 3 - axis - x;
    for (uint32_t i = 0, count = polygon->count; i < count; i++) {
        const gb_point point = {{gb_polygon_at(polygon, i)[x], gb_polygon_at(polygon, i)[y]}};
        self->corners[i] = (ring_corner){
            .point = point, .before = (i ? i : count) - 1, .after = i + 1 < count ? i + 1 : 0};
        self->blockers.nodes[i] = (gb_point_node){.point = point, .corner = i};
    }
}

gb_split gb_clip_ears(const gb_allocator *allocator, const gb_polygon *polygon, uint32_t *triples) {
    const uint32_t count = polygon->count;
    assert(count >= 3);
    ring self = {.left = count, .first_waiting = GB_NONE, .blockers.count = count};
    self.triples = triples;
    self.corners = gb_allocate(allocator, count, sizeof *self.corners);
    self.blockers.nodes = gb_allocate(allocator, count, sizeof *self.blockers.nodes);
    self.blockers.node_of = gb_allocate(allocator, count, sizeof *self.blockers.node_of);
    gb_split result = GB_SPLIT_OUT_OF_MEMORY;
    if (self.corners && self.blockers.nodes && self.blockers.node_of) {
        flatten(&self, polygon);
        gb_point_tree_build(&self.blockers);
        result = clip_all(&self);
    }
    gb_release(allocator, self.corners);
    gb_release(allocator, self.blockers.nodes);
    gb_release(allocator, self.blockers.node_of);
    return result;
}
