// Translucent surfaces blend by depth at each sample, and backgrounds composite as expected.
#include "harness.h"

enum { WIDTH = 80, HEIGHT = 24 };

static rig *studio_rig(uint32_t samples) {
    rig *test = rig_create(WIDTH, HEIGHT);
    test->frame.shading = GB_SHADING_STUDIO;
    test->frame.samples = samples;
    return test;
}

// Without highlights, a flat pane's colour does not depend on where it is.
static gb_material tint(float red, float green, float blue, float opacity) {
    gb_material material = material_of(red, green, blue);
    memset(material.specular, 0, sizeof material.specular);
    material.opacity = opacity;
    return material;
}

static gb_draw *add_pane(rig *test, float depth, gb_material material) {
    return rig_add_rectangle(test, (gb_rect){0, 0, WIDTH, HEIGHT}, depth, &material);
}

// Red runs away to the right and blue to the left. With no gap they cross in the middle.
static picture draw_two_panes(uint32_t samples, float gap, bool blue_first) {
    rig *test = studio_rig(samples);
    for (int i = 0; i < 2; i++) {
        const bool blue = (i == 0) == blue_first;
        gb_draw *pane = add_pane(test, blue ? 0.5f + gap : 0.5f,
                                 blue ? tint(0, 0, 1, 0.6f) : tint(1, 0, 0, 0.6f));
        pane->transform[8] = (blue ? -0.1 : 0.1) / WIDTH;
        pane->transform[11] = blue ? 0.05 : -0.05;
    }
    rig_render(test);
    const picture drawn = picture_copy(&test->out);
    rig_destroy(test);
    return drawn;
}

static void crossing_panes_change_order_where_they_cross(void **state) {
    (void)state;
    for (uint32_t round = 0; round < 6; round++) {
        const uint32_t samples = 1u << 2 * (round / 2);
        picture crossing = draw_two_panes(samples, 0, round % 2);
        picture red_ahead = draw_two_panes(samples, 0.2f, false);
        picture blue_ahead = draw_two_panes(samples, -0.2f, false);
        assert_true(red_ahead.color[0][0] > red_ahead.color[0][2] + 20);
        assert_true(blue_ahead.color[0][2] > blue_ahead.color[0][0] + 20);
        for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
            const uint8_t *c = (i % WIDTH < WIDTH / 2 ? red_ahead : blue_ahead).color[i];
            assert_color(&crossing, i % WIDTH, i / WIDTH, (double[]){c[0], c[1], c[2]}, 1);
        }
        picture_destroy(&crossing);
        picture_destroy(&red_ahead);
        picture_destroy(&blue_ahead);
    }
}

static void add_stack(rig *test, uint32_t stride) {
    enum { LAYERS = 41 };
    rig_clear(test);
    for (uint32_t i = 0; i < LAYERS; i++) {
        const uint32_t layer = i * stride % LAYERS;
        add_pane(test, (float)(layer + 1) / 50,
                 tint((float)(layer % 2), (float)(layer % 3) / 2, (float)layer / LAYERS, 0.05f));
    }
}

static void a_deep_stack_loses_no_layer_in_any_order(void **state) {
    (void)state;
    rig *test = studio_rig(4);
    test->frame.background[3] = 0;
    add_stack(test, 1);
    rig_render(test);
    assert_true(fabs(test->out.color[0][3] - 255 * (1 - pow(0.95, 41))) <= 1.5);
    picture expected = picture_copy(&test->out);
    for (uint32_t stride = 17; stride <= 40; stride += 23) {
        add_stack(test, stride);
        rig_render(test);
        assert_same_picture(&test->out, &expected, "in another order");
    }
    picture_destroy(&expected);
    rig_destroy(test);
}

// A sheet whose vertices lie on samples, and then anywhere, must look like one large rectangle.
static void shared_edges_leave_no_seam(void **state) {
    (void)state;
    const gb_material glass = tint(0.9f, 0.5f, 0.1f, 0.5f);
    uint64_t seed = 1;
    for (uint32_t round = 0; round < 6; round++) {
        rig *whole = studio_rig(1u << 2 * (round / 2)), *tiled = studio_rig(whole->frame.samples);
        add_pane(whole, 0.5f, glass);
        const shape sheet = shape_sheet(16);
        for (uint32_t i = 0; i < sheet.vertex_count; i++) {
            const float x = 48 * sheet.positions[i][0] + 40.5f,
                        y = 48 * sheet.positions[i][2] + 8.5f;
            const float jitter = round % 2 ? random_float(&seed, -1, 1) : 0;
            memcpy(sheet.positions[i], (float[]){x + jitter, y - jitter, 0.5f}, sizeof(float[3]));
            memcpy(sheet.normals[i], (float[]){0, 0, -1}, sizeof(float[3]));
        }
        rig_add_shape(tiled, sheet, &glass);
        rig_render(whole);
        rig_render(tiled);
        for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
            const uint8_t *c = whole->out.color[i];
            assert_color(&tiled->out, i % WIDTH, i / WIDTH, (double[]){c[0], c[1], c[2]}, 1);
        }
        rig_destroy(whole);
        rig_destroy(tiled);
    }
}

static void opaque_surfaces_hide_glass_and_data_outputs_see_it(void **state) {
    (void)state;
    rig *test = studio_rig(4);
    const gb_material wall = tint(0, 1, 0, 1);
    rig_add_rectangle(test, (gb_rect){0, 0, 1, HEIGHT}, 0.2f, &wall);
    add_pane(test, 0.4f, tint(1, 0, 0, 0.3f));
    rig_render(test);
    assert_true(test->out.color[0][1] > 60 && test->out.color[0][0] == test->out.color[0][2]);
    assert_int_equal(picture_covered(&test->out), WIDTH * HEIGHT);
    test->frame.shading = GB_SHADING_UNLIT; // which ignores opacity
    rig_render(test);
    assert_color(&test->out, 1, 0, (double[]){255, 0, 0}, 0);
    rig_destroy(test);
}

static void a_transparent_picture_over_white_is_the_white_one(void **state) {
    (void)state;
    rig *test = rig_create(150, 100);
    rig_add_gallery(test);
    for (test->frame.samples = 1; test->frame.samples <= 16; test->frame.samples *= 4) {
        memset(test->frame.background, 0, 4);
        rig_render(test);
        picture layer = picture_copy(&test->out);
        memset(test->frame.background, 255, 4);
        rig_render(test);
        for (uint32_t i = 0; i < 150 * 100; i++) {
            const double alpha = layer.color[i][3] / 255.0;
            double over[3];
            for (int k = 0; k < 3; k++) over[k] = layer.color[i][k] * alpha + 255 * (1 - alpha);
            assert_color(&test->out, i % 150, i / 150, over, 3);
            assert_int_equal(test->out.color[i][3], 255);
        }
        picture_destroy(&layer);
    }
    rig_destroy(test);
}

static void any_background_comes_out_exactly(void **state) {
    (void)state;
    rig *test = studio_rig(1);
    rig_add_rectangle(test, (gb_rect){2, 0, 3, 3}, 0.5f, NULL);
    for (uint32_t level = 0; level < 256; level++) {
        const uint8_t background[4] = {(uint8_t)level, (uint8_t)(level * 7), (uint8_t)~level, 255};
        memcpy(test->frame.background, background, 4);
        test->frame.samples = 1u << 2 * (level % 3);
        rig_render(test);
        assert_memory_equal(test->out.color[0], background, 4);
        assert_memory_equal(test->out.color[WIDTH * HEIGHT - 1], background, 4);
    }
    rig_destroy(test);
}

static void clear_red(void *user, const gb_fragments *fragments) {
    (void)user;
    for (uint32_t i = 0; i < fragments->count; i++) {
        fragments->color[0][i] = 1;
        fragments->color[3][i] = 0;
    }
}

// The pixels beside the glass share its vectors, and those further off do not.
static void glass_does_not_change_its_neighbours(void **state) {
    (void)state;
    rig *test = studio_rig(1);
    const gb_material glass = tint(0, 1, 0, 0.5f);
    add_pane(test, 0.6f, tint(1, 1, 1, 1))->shader = clear_red;
    rig_add_rectangle(test, (gb_rect){0, 0, 1, 1}, 0.3f, &glass);
    rig_render(test);
    for (uint32_t i = 1; i < WIDTH * HEIGHT; i++)
        assert_memory_equal(test->out.color[i], ((uint8_t[]){0, 0, 0, 0}), 4);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crossing_panes_change_order_where_they_cross),
        cmocka_unit_test(a_deep_stack_loses_no_layer_in_any_order),
        cmocka_unit_test(shared_edges_leave_no_seam),
        cmocka_unit_test(opaque_surfaces_hide_glass_and_data_outputs_see_it),
        cmocka_unit_test(a_transparent_picture_over_white_is_the_white_one),
        cmocka_unit_test(glass_does_not_change_its_neighbours),
        cmocka_unit_test(any_background_comes_out_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
