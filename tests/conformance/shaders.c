// An engine's own vertex and fragment stages: clip-space meshes, distances, and the callback.
#include "harness.h"

#include <stdatomic.h>

enum { WIDTH = 96, HEIGHT = 80, PIXELS = WIDTH * HEIGHT };

// A floor of two triangles, in clip space, from behind the eye to w = 5. Wherever it is seen,
// y = -1/2, so w = -1 / (2 y/w), and its x is x/w times that.
static const float floor_corners[4][4] = {
    {-9, -0.5f, -1.5f, -1}, {9, -0.5f, -1.5f, -1}, {9, -0.5f, 4.5f, 5}, {-9, -0.5f, 4.5f, 5}};

static double floor_w(double y) { return -0.5 / (1 - 2 * y / HEIGHT); }
static double floor_x(double x, double y) { return (2 * x / WIDTH - 1) * floor_w(y); }
static bool shows_floor(double y) { return floor_w(y) >= 0.5 && floor_w(y) <= 5; }

static gb_mesh_desc floor_desc(void) {
    gb_mesh_desc desc = mesh_of(floor_corners, 4);
    desc.positions.components = 4;
    desc.topology = GB_TRIANGLE_FAN;
    return desc;
}

static void neither_view_nor_transform_moves_clip_space(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    const gb_mesh_desc desc = floor_desc();
    place(rig_add(test, &desc), -3, 1, 2, 3);
    test->frame.cull = GB_CULL_BACK;
    test->frame.clip_planes[0] = test->frame.cull_planes[0] = (gb_plane){1, 0, 0, -1e6};
    test->frame.clip_plane_count = test->frame.cull_plane_count = 1;
    rig_render(test);
    for (uint32_t y = 0; y < HEIGHT; y++) {
        const double w = shows_floor(y + 0.5) ? floor_w(y + 0.5) : 0;
        for (uint32_t x = 0; x < WIDTH; x++)
            assert_true(fabs(test->out.depth[y * WIDTH + x] - w) <= 1e-3 * w);
    }
    rig_destroy(test);
}

static void clip_distances_cut_and_cull_distances_drop(void **state) {
    (void)state;
    float clip[4][GB_MAX_PLANES], cull[4][2] = {{1, -1}, {1, 1}, {1, -1}, {1, -1}};
    for (int i = 0; i < 4; i++) {
        for (int k = 0; k < GB_MAX_PLANES; k++) clip[i][k] = 1;
        clip[i][0] = 3 - floor_corners[i][3];
        clip[i][GB_MAX_PLANES - 1] = 0.7f - floor_corners[i][0];
    }
    gb_mesh_desc desc = floor_desc();
    desc.clip_distances = stream_of(clip, 4, GB_MAX_PLANES);
    desc.cull_distances = stream_of(cull, 4, 2); // drops the second triangle and cuts neither
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add(test, &desc);
    for (int clipper = 0; clipper < 3; clipper++) {
        test->frame.clipper = (gb_clipper)clipper;
        rig_render(test);
        assert_true(picture_covered(&test->out) > PIXELS / 5);
        for (uint32_t i = 0; i < PIXELS; i++) {
            const uint32_t column = i % WIDTH, row = i / WIDTH;
            const double w = floor_w(row + 0.5), x = floor_x(column + 0.5, row + 0.5);
            const double inside = fmin(fmin(3 - w, 0.7 - x), x / 3 + 2 - w);
            if (fabs(inside) > 0.002)
                assert_int_equal(test->out.ids[i], shows_floor(row + 0.5) && inside > 0 ? 0 : -1);
        }
    }
    rig_destroy(test);
}

typedef struct fragment {
    atomic_int calls;
    uint32_t draw, primitive, attribute_count;
    bool front_facing;
    float value[2], ddx[2], ddy[2]; // of the first attribute and the last
} fragment;

static void record(void *user, const gb_fragments *batch) {
    for (uint32_t i = 0; i < batch->count; i++) {
        fragment *seen = (fragment *)user + (size_t)batch->y[i] * WIDTH + batch->x[i];
        batch->color[0][i] = (float)batch->x[i] / 255;
        batch->color[1][i] = 7;
        batch->color[2][i] = batch->y[i] % 2 ? -1 : NAN;
        if (batch->x[i] % 2) batch->color[3][i] = 0.2f;
        if (atomic_fetch_add(&seen->calls, 1) > 0) continue;
        seen->draw = batch->draw;
        seen->primitive = batch->primitive[i];
        seen->attribute_count = batch->attribute_count;
        seen->front_facing = batch->front_facing[i];
        for (uint32_t k = 0; k < 2 && batch->attribute_count; k++) {
            const uint32_t attribute = k * (batch->attribute_count - 1);
            seen->value[k] = batch->values[attribute][i];
            seen->ddx[k] = batch->ddx[attribute][i];
            seen->ddy[k] = batch->ddy[attribute][i];
        }
    }
}

static void assert_near(double actual, double expected) {
    if (!(fabs(actual - expected) <= 0.002 * fabs(expected) + 1e-4))
        fail_msg("%g is not %g", actual, expected);
}

static void check_floor_fragment(const fragment *seen, double x, double y) {
    const double step = 1e-4;
    assert_true(seen->draw == 1 && seen->front_facing &&
                seen->attribute_count == GB_MAX_ATTRIBUTES);
    assert_near(seen->value[0], floor_x(x, y));
    assert_near(seen->value[1], floor_w(y));
    assert_near(seen->ddx[0], (floor_x(x + step, y) - floor_x(x, y)) / step);
    assert_near(seen->ddx[1], 0);
    assert_near(seen->ddy[0], (floor_x(x, y + step) - floor_x(x, y)) / step);
    assert_near(seen->ddy[1], (floor_w(y + step) - floor_w(y)) / step);
}

static void a_shader_gets_each_visible_fragment_once(void **state) {
    (void)state;
    float attributes[4][GB_MAX_ATTRIBUTES] = {{0}};
    for (int i = 0; i < 4; i++) {
        attributes[i][0] = floor_corners[i][0];
        attributes[i][GB_MAX_ATTRIBUTES - 1] = floor_corners[i][3];
    }
    gb_mesh_desc desc = floor_desc();
    desc.attributes = stream_of(attributes, 4, GB_MAX_ATTRIBUTES);
    fragment *seen = allocate_or_exit(PIXELS, sizeof *seen);
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add_rectangle(test, (gb_rect){0, 0, 10, HEIGHT}, 0, NULL); // hides the floor's left end
    gb_draw *draw = rig_add(test, &desc);
    draw->shader = record;
    draw->shader_user = seen;
    rig_render(test);
    for (uint32_t i = 0; i < PIXELS; i++) {
        const uint32_t x = i % WIDTH, y = i / WIDTH;
        assert_int_equal(seen[i].calls, x >= 10 && shows_floor(y + 0.5));
        if (!seen[i].calls) continue;
        check_floor_fragment(&seen[i], x + 0.5, y + 0.5);
        assert_int_equal(seen[i].primitive, test->out.ids[i]);
        const uint8_t stored[4] = {(uint8_t)x, 255, 0, x % 2 ? 51 : 255};
        assert_memory_equal(test->out.color[i], stored, 4);
    }
    free(seen);
    rig_destroy(test);
}

// In a viewport, from behind, with no attributes, and once for each triangle of a pixel.
static void a_multisampled_pixel_is_shaded_once_a_triangle(void **state) {
    (void)state;
    fragment *seen = allocate_or_exit(PIXELS, sizeof *seen);
    rig *test = rig_create(WIDTH, HEIGHT);
    gb_draw *draw = rig_add_rectangle(test, (gb_rect){0, 0, WIDTH, HEIGHT}, 0.5f, NULL);
    draw->shader = record;
    draw->shader_user = seen;
    test->frame.samples = 4;
    test->frame.front_face = GB_WINDING_CW;
    test->target.viewport = &(gb_rect){20, 10, 64, 64};
    rig_render(test);
    for (uint32_t i = 0; i < PIXELS; i++) {
        const uint32_t x = i % WIDTH - 20, y = i / WIDTH - 10;
        assert_int_equal(seen[i].calls, x >= 64 || y >= 64 ? 0 : x == y ? 2 : 1);
        assert_false(seen[i].front_facing);
    }
    free(seen);
    rig_destroy(test);
}

static void paint_red_with_alpha(void *user, const gb_fragments *fragments) {
    for (uint32_t i = 0; i < fragments->count; i++) {
        fragments->color[0][i] = 1;
        fragments->color[3][i] = *(const float *)user;
    }
}

static void a_shaders_alpha_is_stored_and_not_blended(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    gb_draw *draw = rig_add_rectangle(test, (gb_rect){0, 0, 8, 8}, 0.5f, NULL);
    float alpha = 0;
    draw->shader = paint_red_with_alpha;
    draw->shader_user = &alpha;
    for (test->frame.samples = 1; test->frame.samples <= 16; test->frame.samples *= 4)
        for (int level = 0; level <= 255; level += 85) {
            alpha = (float)level / 255;
            rig_render(test);
            assert_int_equal(test->out.color[WIDTH + 4][3], level);
            if (level) assert_color(&test->out, 4, 1, (const double[]){255, 0, 0}, 0);
        }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_view_nor_transform_moves_clip_space),
        cmocka_unit_test(clip_distances_cut_and_cull_distances_drop),
        cmocka_unit_test(a_shader_gets_each_visible_fragment_once),
        cmocka_unit_test(a_multisampled_pixel_is_shaded_once_a_triangle),
        cmocka_unit_test(a_shaders_alpha_is_stored_and_not_blended),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
