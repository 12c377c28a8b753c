// Every way to hand geometry over gives the picture of its plainest twin.
#include "harness.h"

#include <float.h>

enum { WIDTH = 48, HEIGHT = 40, VERTICES = 12 };

// Deliberately packed, so that no float is aligned.
typedef struct vertex {
    char flag;
    char position[12], color[12];
} vertex;

typedef struct cloud {
    float positions[VERTICES][3], colors[VERTICES][3];
} cloud;

static cloud random_cloud(uint64_t seed) {
    const float extent[] = {WIDTH, HEIGHT, 1};
    cloud made;
    for (int i = 0; i < 3 * VERTICES; i++) {
        made.positions[i / 3][i % 3] = random_float(&seed, 0, extent[i % 3]);
        made.colors[i / 3][i % 3] = random_float(&seed, 0, 1);
    }
    return made;
}

static gb_mesh_desc cloud_desc(const cloud *points, gb_topology topology, const uint32_t *indices,
                               size_t count) {
    gb_mesh_desc desc = mesh_of(points->positions, VERTICES);
    desc.colors = stream_of(points->colors, VERTICES, 3);
    desc.topology = topology;
    desc.indices = indices;
    desc.index_count = count;
    return desc;
}

// Culling shows the winding, and flat colours show which vertex comes first.
static void assert_twins(const gb_mesh_desc *fancy, const gb_mesh_desc *plain) {
    rig *a = rig_create(WIDTH, HEIGHT), *b = rig_create(WIDTH, HEIGHT);
    rig_add(a, fancy);
    rig_add(b, plain);
    for (int round = 2; round >= 0; round--) {
        a->frame.cull = b->frame.cull = (gb_cull)round;
        a->frame.interpolation = b->frame.interpolation = (gb_interpolation)round;
        rig_render(a);
        rig_render(b);
        assert_same_picture(&a->out, &b->out, "a twin");
    }
    assert_true(picture_covered(&a->out) > 0);
    rig_destroy(a);
    rig_destroy(b);
}

static void strides_and_index_types_change_nothing(void **state) {
    (void)state;
    const cloud points = random_cloud(1);
    const uint32_t in_order[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    const gb_mesh_desc plain = cloud_desc(&points, GB_TRIANGLES, in_order, VERTICES);
    gb_mesh_desc fancy = cloud_desc(&points, GB_TRIANGLES, NULL, 0);
    assert_twins(&fancy, &plain);

    vertex reversed[VERTICES];
    uint16_t backward[VERTICES];
    for (int i = 0; i < VERTICES; i++) {
        backward[i] = (uint16_t)(VERTICES - 1 - i);
        memcpy(reversed[backward[i]].position, points.positions[i], 12);
        memcpy(reversed[backward[i]].color, points.colors[i], 12);
    }
    fancy.positions.data = reversed->position;
    fancy.colors.data = reversed->color;
    fancy.positions.stride = fancy.colors.stride = sizeof(vertex);
    fancy.indices = backward;
    fancy.index_count = VERTICES;
    fancy.index_type = GB_INDEX_U16;
    assert_twins(&fancy, &plain);

    fancy.colors = plain.colors;
    fancy.colors.indices = in_order;
    assert_twins(&fancy, &plain);
}

#define RESTART UINT32_MAX

static void check_topology(gb_topology topology, gb_topology list, const uint32_t *expanded,
                           size_t count) {
    const uint32_t indices[] = {0, 1, 2, 3, 4, RESTART, RESTART, 5, RESTART, 8, 9, 10, 11, RESTART};
    uint16_t narrow[COUNT(indices)];
    for (size_t i = 0; i < COUNT(indices); i++) narrow[i] = (uint16_t)indices[i];
    for (uint64_t seed = 0; seed < 4; seed++) {
        const cloud points = random_cloud(seed);
        const gb_mesh_desc plain = cloud_desc(&points, list, expanded, count);
        gb_mesh_desc fancy = cloud_desc(&points, topology, indices, COUNT(indices));
        fancy.primitive_restart = true;
        if (seed % 2) fancy.indices = narrow;
        fancy.index_type = seed % 2 ? GB_INDEX_U16 : GB_INDEX_U32;
        assert_twins(&fancy, &plain);
    }
}

static void strips_fans_and_restarts_expand_to_lists(void **state) {
    (void)state;
    const uint32_t strip[] = {0, 1, 2, 1, 3, 2, 2, 3, 4, 8, 9, 10, 9, 11, 10};
    const uint32_t fan[] = {0, 1, 2, 0, 2, 3, 0, 3, 4, 8, 9, 10, 8, 10, 11};
    const uint32_t line_strip[] = {0, 1, 1, 2, 2, 3, 3, 4, 8, 9, 9, 10, 10, 11};
    check_topology(GB_TRIANGLE_STRIP, GB_TRIANGLES, strip, COUNT(strip));
    check_topology(GB_TRIANGLE_FAN, GB_TRIANGLES, fan, COUNT(fan));
    check_topology(GB_LINE_STRIP, GB_LINES, line_strip, COUNT(line_strip));
    check_topology(GB_TRIANGLES, GB_TRIANGLES, (uint32_t[]){0, 1, 2, 8, 9, 10}, 6);
    check_topology(GB_LINES, GB_LINES, (uint32_t[]){0, 1, 2, 3, 8, 9, 10, 11}, 8);
    check_topology(GB_POINTS, GB_POINTS, (uint32_t[]){0, 1, 2, 3, 4, 5, 8, 9, 10, 11}, 10);
}

static void bad_primitives_keep_their_numbers_and_draw_nothing(void **state) {
    (void)state;
    cloud points = random_cloud(5);
    points.positions[9][0] = NAN;
    points.positions[10][2] = INFINITY;
    const uint32_t spoiled[] = {0,        1, 9,       0, 1, 2, 10, 3, 4, 5,
                                VERTICES, 6, RESTART, 7, 8, 3, 4,  5, 0};
    const gb_mesh_desc fancy = cloud_desc(&points, GB_TRIANGLES, spoiled, COUNT(spoiled));
    gb_mesh_desc plain = cloud_desc(&points, GB_TRIANGLES, (uint32_t[]){0, 1, 2, 3, 4, 5}, 6);
    plain.face_ids = (int32_t[]){1, 5};
    assert_twins(&fancy, &plain);
}

static void parts_choose_materials_and_segments(void **state) {
    (void)state;
    float corners[4][3][3];
    for (int i = 0; i < 4; i++) {
        const float x = (float)i,
                    one[3][3] = {{x, -1, 0.5f}, {x + 0.5f, 2, 0.5f}, {x + 1, -1, 0.5f}};
        memcpy(corners[i], one, sizeof one);
    }
    gb_mesh_desc desc = mesh_of(corners, 12);
    desc.materials = (gb_material[]){material_of(1, 0, 0), material_of(0, 1, 0)};
    desc.material_count = 2;
    desc.parts = (gb_part[]){{0, 1, 70}, {2, 0, 5}, {3, 9, 0}};
    desc.part_count = 3;
    desc.face_ids = (int32_t[]){8, 8, 1000000, 0};
    rig *test = rig_create(4, 1);
    rig_add(test, &desc);
    rig_render(test);
    const uint8_t colors[4][4] = {
        {0, 255, 0, 255}, {0, 255, 0, 255}, {255, 0, 0, 255}, {204, 204, 204, 255}};
    const int32_t segments[] = {70, 70, 5, 0};
    assert_memory_equal(test->out.color, colors, sizeof colors);
    assert_memory_equal(test->out.segments, segments, sizeof segments);
    assert_memory_equal(test->out.ids, desc.face_ids, sizeof segments);
    rig_destroy(test);
}

// Swapping axes and scaling by powers of two is exact, so moving the vertices beforehand must give
// the same faces. A mirror turns the twin's winding over. Normals may be made unit before or after
// the transform, so the mesh is fine enough for that not to matter.
static void check_transform(bool mirrors) {
    const float flip = mirrors ? -2 : 2;
    rig *moved = rig_create(WIDTH, HEIGHT), *twin = rig_create(WIDTH, HEIGHT);
    gb_draw *draw = rig_add_shape(moved, shape_torus(120, 120, 0.4f), NULL);
    memcpy(draw->transform, (double[]){0, 0, flip, 0, 1, 0, 0, 0, 0, 0.5, 0, 0},
           12 * sizeof(double));
    const shape baked = shape_torus(120, 120, 0.4f);
    for (uint32_t i = 0; i < baked.vertex_count; i++) {
        const float *p = baked.positions[i], *n = baked.normals[i];
        memcpy(baked.positions[i], (float[]){flip * p[2], p[0], p[1] / 2}, sizeof(float[3]));
        memcpy(baked.normals[i], (float[]){n[2] / flip, n[0], 2 * n[1]}, sizeof(float[3]));
    }
    rig_add_shape(twin, baked, NULL);
    rig_look(moved, (double[]){2, 1, 5}, (double[]){0, 0, 0}, 50, 1, 10);
    twin->view = moved->view;
    moved->frame.cull = GB_CULL_BACK;
    twin->frame.cull = mirrors ? GB_CULL_FRONT : GB_CULL_BACK;
    rig_render(moved);
    rig_render(twin);
    assert_true(picture_covered(&moved->out) > 200);
    assert_memory_equal(moved->out.ids, twin->out.ids, sizeof(int32_t[HEIGHT][WIDTH]));
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++)
        assert_true(fabsf(moved->out.normals[i / 3][i % 3] - twin->out.normals[i / 3][i % 3]) <
                    0.005f);
    rig_destroy(moved);
    rig_destroy(twin);
}

static void transforms_move_positions_and_normals(void **state) {
    (void)state;
    check_transform(false);
    check_transform(true);
}

static float wild_float(uint64_t *seed) {
    const float specials[] = {0, NAN, INFINITY, FLT_MAX, FLT_MIN, 0x1p-140f, 1e9f, 1e19f, 1};
    const float plain = random_float(seed, -2, 2);
    return random_bits(seed) % 6 ? plain
                                 : copysignf(specials[random_bits(seed) % COUNT(specials)], plain);
}

static void add_wild_mesh(rig *test, const gb_material *material, uint64_t *seed) {
    float values[5][40 * 4];
    uint32_t indices[90];
    for (size_t i = 0; i < sizeof values / sizeof(float); i++)
        values[i % 5][i / 5] = wild_float(seed);
    for (size_t i = 0; i < COUNT(indices); i++) indices[i] = random_bits(seed) % 42;
    gb_mesh_desc desc = mesh_of(values[0], 40);
    desc.positions.components = random_bits(seed) % 2 ? 3 : 4;
    desc.topology = (gb_topology)(random_bits(seed) % 6);
    desc.normals = stream_of(values[1], 40, 3);
    desc.texcoords = stream_of(values[2], 38, 2);
    desc.colors = stream_of(values[3], 39, 3);
    if (random_bits(seed) % 3 == 0) desc.clip_distances = stream_of(values[4], 40, 2);
    desc.indices = indices;
    desc.index_count = COUNT(indices);
    desc.materials = material;
    desc.material_count = random_bits(seed) % 2;
    rig_add(test, &desc);
}

// The sanitizers watch this one. Even nonsense has to be the same nonsense on every back end.
static void wild_values_are_safe(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    gb_material material = material_of(1, 1, 1);
    material.color_map.texture = material.normal_map.texture =
        rig_texture(test, 3, 2, 2, "\1\xff\x80\x90 ~\xf0\xf0x\0\7\xee");
    rig_look(test, (double[]){0, 0, 2}, (double[]){0, 0, 0}, 70, 0.1, 10);
    for (uint32_t round = 0; round < rounds(100); round++) {
        uint64_t seed = round;
        rig_clear(test);
        material.opacity = round % 5 ? 1 : 0.5f;
        add_wild_mesh(test, &material, &seed);
        test->frame.shading = (gb_shading)(random_bits(&seed) % 8);
        test->frame.samples = random_bits(&seed) % 2 ? 1 : 4;
        test->frame.clipper = (gb_clipper)(random_bits(&seed) % 3);
        test->frame.z_clip = (gb_z_clip)(random_bits(&seed) % 3);
        test->frame.disabled = random_bits(&seed) % 2 ? 0 : random_bits(&seed) % 512;
        rig_use(test, GB_ISA_SCALAR, 1);
        rig_render(test);
        picture expected = picture_copy(&test->out);
        rig_use(test, GB_ISA_BEST, 2);
        rig_render(test);
        assert_same_picture(&test->out, &expected, "wild values");
        picture_destroy(&expected);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strides_and_index_types_change_nothing),
        cmocka_unit_test(strips_fans_and_restarts_expand_to_lists),
        cmocka_unit_test(bad_primitives_keep_their_numbers_and_draw_nothing),
        cmocka_unit_test(parts_choose_materials_and_segments),
        cmocka_unit_test(transforms_move_positions_and_normals),
        cmocka_unit_test(wild_values_are_safe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
