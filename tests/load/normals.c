// Generated normals, against shapes whose normals are known.
#include "load/models.h"

#include <math.h>

#define CUBE_VERTICES                                                                              \
    "v -1 -1 -1\nv 1 -1 -1\nv -1 1 -1\nv 1 1 -1\nv -1 -1 1\nv 1 -1 1\nv -1 1 1\nv 1 1 1\n"
#define CUBE_FACES "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
// Two triangles that meet along the y axis, each tilted 0.1 in 1.
#define ROOF "v 0 0 0\nv 0 1 0\nv -1 0 -0.1\nv 1 0 -0.1\n"

static const float *normal_at(const gb_mesh *mesh, uint32_t triangle, uint32_t corner) {
    static const float none[3];
    return mesh->normals.values ? gb_mesh_value(mesh, &mesh->normals, triangle, corner) : none;
}

static void a_cube_stays_sharp(void **state) {
    (void)state;
    const gb_mesh *mesh = mesh_of(load(CUBE_VERTICES CUBE_FACES), 0);
    for (uint32_t corner = 0; corner < 36; corner++) {
        const uint32_t face = corner / 6;
        const double sign = face % 2 ? 1 : -1;
        assert_triple(normal_at(mesh, corner / 3, corner % 3), face / 2 == 2 ? sign : 0,
                      face / 2 == 1 ? sign : 0, face / 2 == 0 ? sign : 0, 0);
    }
}

// Weighting by angle makes it the diagonal, wherever the quads were split.
static void a_smoothing_group_holds_at_any_angle(void **state) {
    (void)state;
    const gb_mesh *mesh = mesh_of(load(CUBE_VERTICES "s 1\n" CUBE_FACES), 0);
    for (uint32_t corner = 0; corner < 36; corner++) {
        const float *at = corner_position(mesh, corner / 3, corner % 3);
        assert_triple(normal_at(mesh, corner / 3, corner % 3), at[0] / sqrt(3), at[1] / sqrt(3),
                      at[2] / sqrt(3), 1e-3);
    }
}

static void groups_decide_what_joins(void **state) {
    (void)state;
    const double slope = -0.1 / sqrt(1.01), up = 1 / sqrt(1.01);
    const struct {
        const char *faces;
        double x, z; // of the first triangle's normal, on the ridge. Zero is flat
    } cases[] = {{"f 1 2 3\nf 1 4 2\n", 0, 1},
                 {"s 2\nf 1 2 3\ns 2\nf 1 4 2\n", 0, 1},
                 {"s on\nf 1 2 3\nv 0 0 0\nv 0 1 0\nf 5 4 6\n", 0, 1},
                 {"s 1\nf 1 2 3\ns 2\nf 1 4 2\n", slope, up},
                 {"s 1\nf 1 2 3\ns off\nf 1 4 2\n", slope, up},
                 {"s 0\nf 1 2 3\ns 1\nf 1 4 2\n", 0, 0},
                 {"s off\nf 1 2 3\nf 1 4 2\n", 0, 0},
                 {"f 1 2 3\nf 1 2 4\n", 0, 1},                        // wound inconsistently
                 {"s 1\nf 1 2 3\nf 3 2 1\nf 1 4 2\nf 2 4 1\n", 0, 1}, // two-sided
                 {"s 1\nf 1 2 3\nf 1 1 2\nf 1 4 2\n", 0, 1},          // with a triangle of no area
                 {"vn 0 0 0\nvn nan 1 0\nf 1//1 2//1 3//1\nf 1//2 4//2 2//2\n", 0, 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        text *obj = new_text();
        print(obj, ROOF "%s", cases[i].faces);
        assert_triple(normal_at(mesh_of(load(obj->bytes), 0), 0, 0), cases[i].x, 0, cases[i].z,
                      1e-6);
    }
}

static void a_normal_stays_on_its_triangles_front(void **state) {
    (void)state;
    assert_triple(normal_at(mesh_of(load(ROOF "f 1 2 3\nf 1 2 4\n"), 0), 1, 0), 0, 0, -1, 1e-6);
}

enum { RINGS = 60, SIDES = 120 };

static void print_sphere_vertex(text *obj, int ring, int side, double radius) {
    const double down = M_PI * ring / RINGS, around = 2 * M_PI * (side % SIDES) / SIDES;
    const double out = ring % RINGS ? radius * sin(down) : 0;
    print(obj, "v %.9g %.9g %.9g\n", out * cos(around), out * sin(around), radius * cos(down));
}

// No vertex is shared, so only their positions can join the faces.
static const char *loose_sphere(double radius) {
    text *obj = new_text();
    for (int ring = 0; ring < RINGS; ring++)
        for (int side = 0; side < SIDES; side++) {
            print_sphere_vertex(obj, ring, side, radius);
            if (ring + 1 < RINGS) print_sphere_vertex(obj, ring + 1, side, radius);
            print_sphere_vertex(obj, ring + 1, side + 1, radius);
            if (ring > 0) print_sphere_vertex(obj, ring, side + 1, radius);
            print(obj, ring > 0 && ring + 1 < RINGS ? "f -4 -3 -2 -1\n" : "f -3 -2 -1\n");
        }
    return obj->bytes;
}

static void a_sphere_is_smooth_at_any_scale(void **state) {
    (void)state;
    const double radii[] = {1e-20, 1e20};
    for (size_t i = 0; i < COUNT_OF(radii); i++) {
        const gb_mesh *mesh = mesh_of(load(loose_sphere(radii[i])), 0);
        for (uint32_t corner = 0; corner < 3 * mesh->primitive_count; corner++) {
            const float *at = corner_position(mesh, corner / 3, corner % 3);
            assert_triple(normal_at(mesh, corner / 3, corner % 3), at[0] / radii[i],
                          at[1] / radii[i], at[2] / radii[i], 2e-3);
        }
    }
}

static void threads_change_nothing(void **state) {
    (void)state;
    const char *sphere = loose_sphere(1);
    options.threads = 1;
    const uint64_t expected = digest(load(sphere));
    for (options.threads = 2; options.threads < 12; options.threads += 3)
        assert_int_equal(digest(load(sphere)), expected);
}

// This would take minutes if it were quadratic.
static void one_vertex_may_have_very_many_faces(void **state) {
    (void)state;
    enum { FACES = 100000 };
    text *obj = new_text();
    print(obj, "v 0 0 5\n");
    for (int i = 0; i < FACES; i++)
        print(obj, "v %.9f %.9f 0\nf 1 %d %d\n", cos(2 * M_PI * i / FACES),
              sin(2 * M_PI * i / FACES), i + 2, (i + 1) % FACES + 2);
    assert_triple(normal_at(mesh_of(load(obj->bytes), 0), FACES / 3, 0), 0, 0, 1, 1e-2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(a_cube_stays_sharp),
        load_test(a_smoothing_group_holds_at_any_angle),
        load_test(groups_decide_what_joins),
        load_test(a_normal_stays_on_its_triangles_front),
        load_test(a_sphere_is_smooth_at_any_scale),
        load_test(threads_change_nothing),
        load_test(one_vertex_may_have_very_many_faces),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
