// The diagnostic shading modes, edges and wireframes, on scenes laid out in pixels.
#include "conformance/harness.h"

enum { SIDE = 64 };

static const uint8_t *color_at(const rig *test, uint32_t x, uint32_t y) {
    return test->out.color[y * SIDE + x];
}

static void normals_are_colours_in_world_space(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, SIDE);
    rig_add_shape(test, shape_sphere(12, 20), NULL);
    rig_look(test, (double[]){2, 1, 3}, (double[]){0, 0, 0}, 35, 1, 10);
    test->frame.shading = GB_SHADING_NORMALS;
    rig_render(test);
    assert_true(picture_covered(&test->out) > SIDE * SIDE / 2);
    for (uint32_t at = 0; at < SIDE * SIDE; at++) {
        const float *n = test->out.normals[at];
        const double expected[] = {127.5 * (1 + n[0]), 127.5 * (1 + n[1]), 127.5 * (1 + n[2])};
        const bool near_the_rim = 2 * n[0] + n[1] + 3 * n[2] < 1.5; // the data output turns these
        if (!near_the_rim) assert_color(&test->out, at % SIDE, at / SIDE, expected, 0.6);
    }
    rig_destroy(test);
}

static void depth_runs_from_white_to_dark_over_the_scene(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, SIDE);
    for (int32_t i = 0; i < 5; i++)
        rig_add_rectangle(test, (gb_rect){8 * i, 0, 8, 8}, 0.5f + (float)i / 16, NULL);
    test->frame.shading = GB_SHADING_DEPTH;
    rig_render(test);
    for (uint32_t i = 0; i < 5; i++) {
        const double grey = 255 - 235 * i / 4.0;
        assert_color(&test->out, 8 * i + 3, 3, (double[]){grey, grey, grey}, 0.51);
    }
    rig_destroy(test);
}

static void a_face_has_one_colour_and_its_neighbours_others(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, SIDE);
    shape sheet = shape_sheet(8);
    int32_t ids[128];
    for (int32_t i = 0; i < 128; i++) ids[i] = i / 2;
    gb_mesh_desc desc = shape_desc(&sheet);
    desc.face_ids = ids;
    memcpy(rig_add(test, &desc)->transform, (double[]){32, 0, 0, 32, 0, 0, 32, 32, 0, 1, 0, 0.5},
           12 * sizeof(double));
    shape_destroy(&sheet);
    test->frame.shading = GB_SHADING_IDS;
    rig_render(test);
    for (uint32_t at = 0; at < SIDE * (SIDE - 1); at++)
        for (uint32_t next = at + 1; next <= at + SIDE; next += SIDE - 1) {
            const uint8_t *a = test->out.color[at], *b = test->out.color[next];
            const int difference = abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]);
            assert_true(test->out.ids[at] == test->out.ids[next] ? difference == 0
                                                                 : difference > 12);
        }
    rig_destroy(test);
}

// The legend of docs/pipeline.md.
static void overdraw_has_a_colour_for_each_count(void **state) {
    (void)state;
    static const struct {
        uint32_t count;
        double color[3];
    } legend[] = {{0, {0, 0, 0}},        {1, {44, 74, 170}},   {2, {40, 140, 200}},
                  {3, {50, 180, 150}},   {4, {130, 200, 70}},  {5, {235, 215, 60}},
                  {6, {245, 160, 45}},   {7, {235, 100, 45}},  {8, {205, 45, 55}},
                  {9, {225, 90, 140}},   {16, {225, 90, 140}}, {17, {240, 170, 205}},
                  {32, {240, 170, 205}}, {33, {255, 255, 255}}};
    rig *test = rig_create(SIDE, SIDE);
    for (int32_t x = 1; x <= 33; x++)
        rig_add_rectangle(test, (gb_rect){x, 0, SIDE - x, 8}, (float)x / 64, NULL);
    test->frame.shading = GB_SHADING_OVERDRAW;
    rig_render(test);
    for (size_t i = 0; i < COUNT(legend); i++) {
        assert_int_equal(test->out.overdraw[legend[i].count], legend[i].count);
        assert_color(&test->out, legend[i].count, 0, legend[i].color, 0);
    }
    rig_destroy(test);
}

// Its other legend. Each triangle takes eight rows, and its third corner decides.
static void clip_colours_name_the_plane_that_cut(void **state) {
    (void)state;
    static const struct {
        float x, z;
        double color[3];
    } legend[] = {{40, 0.5f, {200, 203, 208}}, {70, 0.5f, {86, 180, 110}},
                  {200, 0.5f, {244, 190, 60}}, {40, -0.5f, {232, 84, 72}},
                  {40, 1.5f, {176, 112, 220}}, {40, 0.5f, {70, 150, 240}}};
    rig *test = rig_create(SIDE, SIDE);
    for (uint32_t i = 0; i < COUNT(legend); i++) {
        const float y = 8 * (float)i;
        const float corners[][3] = {{2, y, 0.5f}, {2, y + 7, 0.5f}, {legend[i].x, y, legend[i].z}};
        const gb_mesh_desc desc = mesh_of(corners, 3);
        rig_add(test, &desc);
    }
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 45};
    test->frame.clip_plane_count = 1;
    test->frame.guard_band = 16;
    test->frame.shading = GB_SHADING_CLIP;
    rig_render(test);
    for (uint32_t i = 0; i < COUNT(legend); i++)
        assert_color(&test->out, 4, 8 * i + 1, legend[i].color, 1);
    rig_destroy(test);
}

// A square with its sides through pixel centres, whose diagonal is no edge. The far plane and a
// clip plane each cut a part of it away.
static rig *cut_square(gb_edges edges) {
    const float corners[][3] = {
        {8.5f, 8.5f, 0.2f}, {8.5f, 56.5f, 0.2f}, {56.5f, 56.5f, 1.16f}, {56.5f, 8.5f, 1.16f}};
    gb_mesh_desc desc = mesh_of(corners, 4);
    desc.topology = GB_TRIANGLE_FAN;
    desc.edge_flags = (const uint8_t[]){3, 6};
    rig *test = rig_create(SIDE, SIDE);
    rig_add(test, &desc);
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 48};
    test->frame.clip_plane_count = 1;
    test->frame.edges = edges;
    test->frame.line_width = 1;
    rig_render(test);
    return test;
}

static void edges_show_neither_diagonals_nor_cuts(void **state) {
    (void)state;
    rig *over = cut_square(GB_EDGES_OVER_SURFACE), *alone = cut_square(GB_EDGES_ALONE);
    for (uint32_t y = 0; y < SIDE; y++)
        for (uint32_t x = 0; x < SIDE; x++) {
            if (x == 48 || (x == 8 && y == 8)) continue; // where lines end on a sample
            const bool inside = x >= 8 && x < 48 && y >= 8 && y < 48,
                       on_edge = inside && (x == 8 || y == 8);
            assert_int_equal(color_at(over, x, y)[0], on_edge ? 20 : inside ? 204 : 0);
            assert_int_equal(color_at(alone, x, y)[0], on_edge ? 226 : 0);
        }
    rig_destroy(over);
    rig_destroy(alone);
}

static void a_wireframe_hides_nothing_and_stands_out_on_white(void **state) {
    (void)state;
    rig *test = cut_square(GB_EDGES_OVER_SURFACE);
    rig_add_rectangle(test, (gb_rect){2, 12, 30, 30}, 0.1f, NULL);
    memset(test->frame.background, 255, sizeof test->frame.background);
    rig_render(test);
    assert_int_equal(color_at(test, 8, 30)[0], 204);
    test->frame.edges = GB_EDGES_ALONE;
    rig_render(test);
    assert_int_equal(color_at(test, 8, 30)[0], 20);
    assert_int_equal(color_at(test, 12, 30)[0], 255);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normals_are_colours_in_world_space),
        cmocka_unit_test(depth_runs_from_white_to_dark_over_the_scene),
        cmocka_unit_test(a_face_has_one_colour_and_its_neighbours_others),
        cmocka_unit_test(overdraw_has_a_colour_for_each_count),
        cmocka_unit_test(clip_colours_name_the_plane_that_cut),
        cmocka_unit_test(edges_show_neither_diagonals_nor_cuts),
        cmocka_unit_test(a_wireframe_hides_nothing_and_stands_out_on_white),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
