#include "io/load/smoothing.h"

#include <stdlib.h>

// The crease angle is 41.4 degrees, clear of the 40 and 45 at which regular shapes would tie.
#define CREASE_COSINE 0.75
#define HALF_CREASE_COSINE 0.9355
#define FOLDED_COSINE (-0.999) // the two sides of one sheet

// More triangles than this on one edge are no surface, and stay apart.
enum { MOST_ON_AN_EDGE = 8 };

// One of a wedge's two edges.
struct gb_spoke {
    uint32_t neighbour, wedge;
    bool outgoing;
};

// To within 0.0001, and the same with every C library (Abramowitz and Stegun, 4.4.45).
static double arc_cosine(double x) {
    const double half_turn = 3.14159265358979323846;
    const double a = fabs(x) < 1 ? fabs(x) : 1;
    const double angle =
        sqrt(1 - a) * (1.5707288 + a * (-0.2121144 + a * (0.074261 - 0.0187293 * a)));
    return x < 0 ? half_turn - angle : angle;
}

// A triangle with no area gets a zero normal, which joins nothing.
static void measure(const gb_obj *obj, gb_wedge *wedge, uint32_t number) {
    const gb_vec3 tip = gb_vec3_of_floats(gb_position(obj, wedge->vertex));
    const gb_vec3 a = gb_sub(gb_vec3_of_floats(gb_position(obj, wedge->neighbours[0])), tip);
    const gb_vec3 b = gb_sub(gb_vec3_of_floats(gb_position(obj, wedge->neighbours[1])), tip);
    const gb_vec3 cross = gb_cross(a, b);
    const double area = gb_length(cross);
    wedge->normal = wedge->sum = (gb_vec3){0, 0, 0};
    wedge->parent = number;
    wedge->flipped = false;
    wedge->results[0] = wedge->results[1] = GB_NONE;
    if (!(area > 0 && isfinite(area))) return;
    wedge->normal = gb_scale(cross, 1 / area);
    wedge->sum =
        gb_scale(wedge->normal, arc_cosine(gb_dot(a, b) / sqrt(gb_dot(a, a) * gb_dot(b, b))));
}

// ---- Fans, as disjoint sets that know which members are wound against the root

static uint32_t root_of(gb_wedge *wedges, uint32_t at, bool *flipped) {
    for (*flipped = false; wedges[at].parent != at; at = wedges[at].parent) {
        const gb_wedge *parent = &wedges[wedges[at].parent];
        wedges[at].flipped ^= parent->flipped; // halves the path
        wedges[at].parent = parent->parent;
        *flipped ^= wedges[at].flipped;
    }
    return at;
}

static void join(gb_wedge *wedges, uint32_t a, uint32_t b, bool opposed) {
    bool a_flipped, b_flipped;
    gb_wedge *root = &wedges[root_of(wedges, a, &a_flipped)];
    gb_wedge *child = &wedges[root_of(wedges, b, &b_flipped)];
    if (root == child) return;
    child->parent = root->parent;
    child->flipped = a_flipped ^ b_flipped ^ opposed;
    root->sum = gb_add(root->sum, gb_scale(child->sum, child->flipped ? -1 : 1));
}

// A smoothing group holds at any angle, except where the file has split the vertex.
static bool is_smooth(const gb_wedge *a, const gb_wedge *b, bool opposed) {
    const double cosine = gb_dot(a->normal, b->normal) * (opposed ? -1 : 1);
    const bool stated = a->group != GB_SMOOTHING_UNSTATED && a->vertex == b->vertex &&
                        gb_dot(a->normal, a->normal) > 0 && gb_dot(b->normal, b->normal) > 0;
    return a->group == b->group && cosine > (stated ? FOLDED_COSINE : CREASE_COSINE);
}

// Two triangles that run the same way along their edge are wound inconsistently. Among more than
// two, those belong to different sheets.
static void join_across_edge(gb_wedge *wedges, const gb_spoke *spokes, size_t count) {
    for (size_t i = 0; i < count && count <= MOST_ON_AN_EDGE; i++)
        for (size_t k = i + 1; k < count; k++) {
            const uint32_t a = spokes[i].wedge, b = spokes[k].wedge;
            const bool opposed = spokes[i].outgoing == spokes[k].outgoing;
            if ((!opposed || count == 2) && is_smooth(&wedges[a], &wedges[b], opposed))
                join(wedges, a, b, opposed);
        }
}

static int compare_spokes(const void *first, const void *second) {
    const gb_spoke *a = first, *b = second;
    if (a->neighbour != b->neighbour) return a->neighbour < b->neighbour ? -1 : 1;
    if (a->wedge != b->wedge) return a->wedge < b->wedge ? -1 : 1;
    return a->outgoing - b->outgoing;
}

static bool join_across_edges(gb_smoother *self) {
    gb_wedge *wedges = self->wedges.items;
    const size_t count = 2 * self->wedges.count;
    if (!gb_array_resize(self->allocator, &self->spokes, count)) return false;
    gb_spoke *spokes = self->spokes.items;
    for (size_t i = 0; i < count; i++)
        spokes[i] = (gb_spoke){wedges[i / 2].neighbours[i % 2], (uint32_t)(i / 2), i % 2 == 0};
    qsort(spokes, count, sizeof *spokes, compare_spokes);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && spokes[end].neighbour == spokes[begin].neighbour) end++;
        join_across_edge(wedges, spokes + begin, end - begin);
    }
    return true;
}

// Most vertices have no crease at all, and then their edges need not be found.
static bool is_gentle(const gb_smoother *self) {
    const gb_wedge *wedges = self->wedges.items;
    gb_vec3 sum = {0, 0, 0};
    for (size_t i = 0; i < self->wedges.count; i++) sum = gb_add(sum, wedges[i].sum);
    const double least = HALF_CREASE_COSINE * gb_length(sum);
    for (size_t i = 0; i < self->wedges.count; i++)
        if (wedges[i].group != wedges[0].group || !(gb_dot(wedges[i].normal, sum) > least))
            return false;
    return true;
}

// ---- Results

static bool give_result(gb_smoother *self, uint32_t wedge) {
    bool flipped;
    gb_wedge *root = &self->wedges.items[root_of(self->wedges.items, wedge, &flipped)];
    gb_floats *normals = &self->normals;
    if (root->results[flipped] == GB_NONE && gb_dot(root->sum, root->sum) > 0) {
        if (!gb_array_reserve(self->allocator, normals, normals->count + 3)) return false;
        gb_vec3_store_floats(normals->items + normals->count,
                             gb_scale(gb_unit(root->sum), flipped ? -1 : 1));
        root->results[flipped] = (uint32_t)(normals->count / 3);
        normals->count += 3;
    }
    self->wedges.items[wedge].result = root->results[flipped];
    return true;
}

bool gb_smooth_wedges(gb_smoother *smoother) {
    gb_wedge *wedges = smoother->wedges.items;
    const uint32_t count = (uint32_t)smoother->wedges.count;
    for (uint32_t i = 0; i < count; i++) measure(smoother->obj, &wedges[i], i);
    if (is_gentle(smoother)) {
        for (uint32_t i = 1; i < count; i++) join(wedges, 0, i, false);
    } else if (!join_across_edges(smoother)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++)
        if (!give_result(smoother, i)) return false;
    return true;
}
