// Exporters make a surface two-sided by writing each face again, backward. The two must be split
// along the same diagonals, or their depths differ in the last bits and they flicker.
#include "io/model/equals.h"
#include "io/model/polygon.h"

static const float *reached(const gb_polygon *polygon, gb_walk walk, uint32_t steps) {
    return gb_polygon_at(polygon, gb_walk_corner(walk, steps, polygon->count));
}

// Returns how many steps the walks agree for, and in `order` how they then differ.
static uint32_t agreement(const gb_polygon *a, gb_walk on_a, const gb_polygon *b, gb_walk on_b,
                          int *order) {
    uint32_t steps = 0;
    for (*order = 0; steps < a->count; steps++) {
        *order = gb_compare_positions(reached(a, on_a, steps), reached(b, on_b, steps));
        if (*order) break;
    }
    return steps;
}

// The least rotation, in linear time: where two candidates first differ, the greater one is out,
// and so is every start that it has passed.
static gb_walk least_walk(const gb_polygon *polygon, bool backward) {
    const uint32_t count = polygon->count;
    const gb_walk from_zero = {0, backward};
    uint32_t starts[2] = {0, 1};
    for (int order = 1; order && starts[0] < count && starts[1] < count;) {
        const gb_walk a = {gb_walk_corner(from_zero, starts[0], count), backward};
        const gb_walk b = {gb_walk_corner(from_zero, starts[1], count), backward};
        const uint32_t passed = agreement(polygon, a, polygon, b, &order);
        if (order) starts[order < 0] += passed + 1;
        if (starts[0] == starts[1]) starts[1]++;
    }
    const uint32_t least = starts[0] < starts[1] ? starts[0] : starts[1];
    return (gb_walk){gb_walk_corner(from_zero, least, count), backward};
}

gb_walk gb_canonical_walk(const gb_polygon *polygon) {
    const gb_walk forward = least_walk(polygon, false), backward = least_walk(polygon, true);
    int order;
    (void)agreement(polygon, forward, polygon, backward, &order);
    return order <= 0 ? forward : backward;
}

// A quad is known by its two pairs of opposite corners, which is quicker than finding the walk.
static uint64_t hash_quad(const gb_polygon *quad, uint64_t seed) {
    uint64_t pairs[2] = {0, 0};
    for (uint32_t i = 0; i < 4; i++) pairs[i % 2] += gb_hash_position(seed, gb_polygon_at(quad, i));
    return gb_hash_step(seed, pairs[0]) + gb_hash_step(seed, pairs[1]);
}

static uint64_t hash_face(const void *shape, uint32_t face, uint64_t seed) {
    const gb_polygon polygon = gb_face_polygon(shape, face);
    if (polygon.count < 4) return 0;
    if (polygon.count == 4) return hash_quad(&polygon, seed) | 1;
    const gb_walk walk = gb_canonical_walk(&polygon);
    for (uint32_t i = 0; i < polygon.count; i++)
        seed = gb_hash_position(seed, reached(&polygon, walk, i));
    return seed | 1;
}

static bool are_twins(const void *shape, uint32_t face, uint32_t other) {
    const gb_polygon a = gb_face_polygon(shape, face), b = gb_face_polygon(shape, other);
    int order;
    return a.count == b.count &&
           agreement(&a, gb_canonical_walk(&a), &b, gb_canonical_walk(&b), &order) == a.count;
}

uint32_t *gb_first_twins(const gb_loader *loader, const gb_shape *shape, size_t polygons) {
    const gb_equality twins = {shape, hash_face, are_twins, shape->elements[GB_FACE].ends.count,
                               polygons};
    return gb_first_equals(loader, &twins);
}
