// Splitting polygons. Triangles that share the polygon's edges always add up to its signed area, so
// they cover it exactly if none is reversed.
#include "load/models.h"

#include <math.h>
#include <string.h>

typedef struct point {
    int x, y;
} point;

static double turn(const float *a, const float *b, const float *c, int x, int y) {
    return ((double)b[x] - a[x]) * ((double)c[y] - a[y]) -
           ((double)b[y] - a[y]) * ((double)c[x] - a[x]);
}

// In a random axis plane, from a random corner, in a random direction.
static void assert_covered(text *obj, const point *ring, uint32_t count) {
    const int x = (int)random_below(3), y = (x + 1) % 3;
    const uint32_t start = random_below(count), step = random_below(2) ? 1 : count - 1;
    obj->count = 0;
    double area = 0;
    for (uint32_t i = 0, at = start; i < count; i++, at = (at + step) % count) {
        const point here = ring[at], next = ring[(at + step) % count];
        int position[3] = {7, 7, 7};
        position[x] = here.x;
        position[y] = here.y;
        print(obj, "v %d %d %d\n", position[0], position[1], position[2]);
        area += (double)here.x * next.y - (double)here.y * next.x;
    }
    print(obj, "s off\nf");
    for (uint32_t i = 1; i <= count; i++) print(obj, " %u", i);
    const gb_scene *scene = load(obj->bytes);
    const gb_mesh *mesh = mesh_of(scene, 0);
    assert_int_equal(mesh->primitive_count, count - 2);
    double covered = 0;
    uint32_t edges = 0;
    for (uint32_t i = 0; i < count - 2; i++) {
        const double own = turn(corner_position(mesh, i, 0), corner_position(mesh, i, 1),
                                corner_position(mesh, i, 2), x, y);
        covered += area < 0 ? fmax(-own, 0) : fmax(own, 0);
        edges +=
            (uint32_t)__builtin_popcount(mesh->primitives[i].part_and_edges % (1 << GB_EDGE_BITS));
    }
    if (covered != fabs(area)) fail_msg("%g of %g in\n%.900s", covered, area, obj->bytes);
    assert_int_equal(edges, count);
    assert_no_warning(scene);
}

static void a_convex_polygon_is_a_fan(void **state) {
    (void)state;
    const gb_mesh *mesh =
        mesh_of(load("v 0 0 0\nv 1 0 0\nv 2 0 0\nv 3 2 0.5\nv 0 2 0\nf 2 3 4 5 1\n"), 0);
    const uint32_t fan[3][3] = {{1, 2, 3}, {1, 3, 4}, {1, 4, 0}}, edges[3] = {3, 2, 6};
    for (uint32_t i = 0; i < 3; i++) {
        assert_memory_equal(mesh->primitives[i].vertex, fan[i], sizeof fan[i]);
        assert_int_equal(mesh->primitives[i].part_and_edges, edges[i]);
        assert_int_equal(gb_mesh_face_id(mesh, i), 0);
    }
}

// A region grows a cell at a time, by pushing out one edge of its outline. Where it meets itself
// the outline is left as it is, so it is full of bridges, touching corners and straight runs.
static uint32_t grow_outline(point *ring, uint32_t most) {
    enum { SIDE = 9 };
    bool filled[SIDE][SIDE] = {[4][4] = true};
    const point first[] = {{4, 4}, {5, 4}, {5, 5}, {4, 5}};
    memcpy(ring, first, sizeof first);
    uint32_t count = 4;
    for (uint32_t tries = random_below(300); tries > 0 && count + 2 <= most; tries--) {
        const uint32_t at = random_below(count);
        const point a = ring[at], b = ring[(at + 1) % count], out = {b.y - a.y, a.x - b.x};
        const int x = (a.x + b.x + out.x + 1) / 2 - 1, y = (a.y + b.y + out.y + 1) / 2 - 1;
        if (x < 0 || y < 0 || x >= SIDE || y >= SIDE || filled[x][y]) continue;
        filled[x][y] = true;
        memmove(ring + at + 3, ring + at + 1, (count - at - 1) * sizeof *ring);
        ring[at + 1] = (point){a.x + out.x, a.y + out.y};
        ring[at + 2] = (point){b.x + out.x, b.y + out.y};
        count += 2;
    }
    return count;
}

static void outlines_that_touch_themselves_are_covered(void **state) {
    (void)state;
    options.threads = 1;
    text *obj = new_text();
    for (int trial = 0; trial < 1500; trial++) {
        point ring[200];
        uint32_t count = grow_outline(ring, COUNT_OF(ring) - 4);
        for (uint32_t repeats = random_below(4); repeats > 0; repeats--, count++) {
            const uint32_t at = random_below(count);
            memmove(ring + at + 1, ring + at, (count - at) * sizeof *ring);
        }
        assert_covered(obj, ring, count);
    }
}

static void a_hole_is_reached_over_a_bridge(void **state) {
    (void)state;
    const point ring[] = {{0, 0}, {9, 0}, {9, 9}, {0, 9}, {0, 0},
                          {2, 3}, {3, 7}, {7, 6}, {6, 2}, {2, 3}};
    text *obj = new_text();
    for (int trial = 0; trial < 40; trial++) assert_covered(obj, ring, COUNT_OF(ring));
}

static point on_circle(uint32_t step, uint32_t steps, double radius) {
    const double angle = 2 * M_PI * step / steps;
    return (point){(int)lround(radius * cos(angle)), (int)lround(radius * sin(angle))};
}

// Each would take minutes if it were quadratic.
static void very_long_polygons_are_covered(void **state) {
    (void)state;
    enum { COUNT = 100000 };
    static point ring[COUNT];
    text *obj = new_text();
    for (uint32_t i = 0; i < COUNT; i++) // a ragged star
        ring[i] = on_circle(i, COUNT, 2000000 + random_below(4000000));
    assert_covered(obj, ring, COUNT);
    for (int i = 0; i < COUNT - 2; i++) ring[i] = (point){i, i % 2 ? 5000 : 1}; // a comb
    ring[COUNT - 2] = (point){COUNT, 0};
    ring[COUNT - 1] = (point){0, 0};
    assert_covered(obj, ring, COUNT);
    for (uint32_t i = 0; i < COUNT / 2; i++) { // a spiral
        ring[i] = on_circle(i, 500, 100000 + 40 * i);
        ring[COUNT - 1 - i] = on_circle(i, 500, 90000 + 40 * i);
    }
    assert_covered(obj, ring, COUNT);
}

static void a_polygon_that_crosses_itself_is_a_warning(void **state) {
    (void)state;
    enum { COUNT = 20000 };
    text *obj = new_text();
    for (int i = 0; i < COUNT; i++)
        print(obj, "v %u %u 0\n", random_below(9999), random_below(9999));
    print(obj, "f");
    for (int i = 1; i <= COUNT; i++) print(obj, " %d", i);
    const gb_scene *scene = load(obj->bytes);
    assert_note(scene, "tangled-polygon", COUNT + 1, 1);
    assert_int_equal(gb_scene_get_info(scene)->triangles, COUNT - 2);
}

static void assert_same_triangle(const gb_mesh *mesh, uint32_t a, uint32_t b, bool reversed) {
    for (uint32_t shift = 0; shift < 3; shift++) {
        uint32_t matches = 0;
        for (uint32_t k = 0; k < 3; k++) {
            const float *p = corner_position(mesh, a, k);
            const float *q = corner_position(mesh, b, (shift + (reversed ? 3 - k : k)) % 3);
            matches += p[0] == q[0] && p[1] == q[1] && p[2] == q[2];
        }
        if (matches == 3) return;
    }
    fail_msg("triangles %u and %u differ", a, b);
}

// The twins have vertices of their own, and lie in other blocks of faces.
static void twins_are_split_alike(void **state) {
    (void)state;
    enum { POLYGONS = 5000, MOST = 7 };
    static uint32_t counts[POLYGONS];
    static bool reversed[POLYGONS];
    text *obj = new_text(), *twins = new_text();
    for (uint32_t i = 0; i < POLYGONS; i++) {
        const uint32_t count = counts[i] = 4 + random_below(MOST - 3), start = random_below(count);
        reversed[i] = random_below(2);
        uint32_t corners[MOST][2];
        for (uint32_t k = 0; k < count; k++)
            corners[k][0] = random_below(99), corners[k][1] = random_below(99);
        if (count > 5) memcpy(corners[3], corners[0], sizeof corners[0]);
        for (uint32_t k = 0; k < count; k++) {
            const uint32_t *other = corners[(start + (reversed[i] ? count - k : k)) % count];
            print(obj, "v %u %u %u\n", corners[k][0], corners[k][1], i);
            print(twins, "v %u %u %u\n", other[0], other[1], i);
        }
        for (uint32_t k = 0; k < 2 * count; k++)
            print(k < count ? obj : twins, "%s -%u%s", k % count ? "" : "f", count - k % count,
                  k % count == count - 1 ? "\n" : "");
    }
    append(obj, twins->bytes, twins->count);
    const gb_mesh *mesh = mesh_of(load(obj->bytes), 0);
    for (uint32_t i = 0, triangle = 0; i < POLYGONS; i++)
        for (uint32_t k = 2; k < counts[i]; k++, triangle++)
            assert_same_triangle(mesh, triangle, triangle + mesh->primitive_count / 2, reversed[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(a_convex_polygon_is_a_fan),
        load_test(outlines_that_touch_themselves_are_covered),
        load_test(a_hole_is_reached_over_a_bridge),
        load_test(very_long_polygons_are_covered),
        load_test(a_polygon_that_crosses_itself_is_a_warning),
        load_test(twins_are_split_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
