// Where pixels go: viewports, scissors, pitches, byte orders, and any choice of outputs.
#include "harness.h"

enum { WIDTH = 90, HEIGHT = 70 };

static rig *drawn_gallery(uint32_t samples) {
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add_gallery(test);
    test->frame.samples = samples;
    rig_render(test);
    return test;
}

static bool holds(const gb_rect *area, int32_t x, int32_t y) {
    return x >= area->x && x - area->x < area->width && y >= area->y && y - area->y < area->height;
}

static void copy_pixel(const picture *to, size_t i, const picture *from, size_t k) {
    memcpy(to->color[i], from->color[k], sizeof *to->color);
    memcpy(to->normals[i], from->normals[k], sizeof *to->normals);
    to->depth[i] = from->depth[k];
    to->ids[i] = from->ids[k];
    to->mask[i] = from->mask[k];
    to->segments[i] = from->segments[k];
    to->overdraw[i] = from->overdraw[k];
}

// A viewport moves the picture and a scissor crops it. Neither changes a pixel, or touches others.
static void check_window(const rig *whole, gb_rect viewport, gb_rect scissor) {
    picture actual = picture_create(150, 100), expected = picture_create(150, 100);
    picture_scribble(&actual);
    picture_scribble(&expected);
    for (int32_t y = 0; y < 100; y++)
        for (int32_t x = 0; x < 150; x++)
            if (holds(&viewport, x, y) && holds(&scissor, x, y))
                copy_pixel(&expected, (size_t)y * 150 + (size_t)x, &whole->out,
                           (size_t)(y - viewport.y) * WIDTH + (size_t)(x - viewport.x));
    gb_target target = picture_target(&actual);
    target.viewport = &viewport;
    target.scissor = &scissor;
    assert_ok(gb_render(whole->renderer, &whole->frame, &target, &error));
    assert_same_picture(&actual, &expected, "in a window");
    picture_destroy(&actual);
    picture_destroy(&expected);
}

static void viewports_and_scissors_show_part_of_the_same_picture(void **state) {
    (void)state;
    const gb_rect everything = {-1000, -1000, 3000, 3000};
    for (uint32_t samples = 1; samples <= 4; samples *= 4) {
        rig *whole = drawn_gallery(samples);
        check_window(whole, (gb_rect){0, 0, WIDTH, HEIGHT}, everything);
        check_window(whole, (gb_rect){33, 7, WIDTH, HEIGHT}, everything);
        check_window(whole, (gb_rect){-21, 55, WIDTH, HEIGHT}, everything);
        check_window(whole, (gb_rect){101, -30, WIDTH, HEIGHT}, (gb_rect){0, 3, 149, 20});
        check_window(whole, (gb_rect){5, 5, WIDTH, HEIGHT}, (gb_rect){63, 31, 3, 35});
        check_window(whole, (gb_rect){5, 5, WIDTH, HEIGHT}, (gb_rect){10, 10, 0, 0});
        check_window(whole, (gb_rect){400, 5, WIDTH, HEIGHT}, everything);
        rig_destroy(whole);
    }
}

static void rows_may_have_any_pitch_and_either_byte_order(void **state) {
    (void)state;
    enum { PITCH = 4 * WIDTH + 7 };
    static uint8_t rows[HEIGHT * PITCH + 1];
    rig *test = drawn_gallery(4);
    memset(rows, SCRIBBLE, sizeof rows);
    test->target.color = rows + 1;
    test->target.color_pitch = PITCH;
    test->target.byte_order = GB_ORDER_BGRA;
    assert_ok(gb_render(test->renderer, &test->frame, &test->target, &error));
    for (size_t i = 0; i < sizeof rows - 1; i++) {
        const size_t x = i % PITCH / 4, y = i / PITCH,
                     channel = (size_t[]){2, 1, 0, 3}[i % PITCH % 4];
        assert_int_equal(rows[i + 1],
                         x < WIDTH ? test->out.color[y * WIDTH + x][channel] : SCRIBBLE);
    }
    rig_destroy(test);
}

static void each_output_is_the_same_alone(void **state) {
    (void)state;
    rig *test = drawn_gallery(4);
    picture apart = picture_create(WIDTH, HEIGHT);
    const gb_target all = picture_target(&apart);
    const gb_target singles[] = {{.color = all.color},       {.depth = all.depth},
                                 {.ids = all.ids},           {.normals = all.normals},
                                 {.segments = all.segments}, {.mask = all.mask},
                                 {.overdraw = all.overdraw}, {0}};
    for (size_t i = 0; i < COUNT(singles); i++) {
        gb_target target = singles[i];
        target.size = sizeof target;
        target.width = WIDTH;
        target.height = HEIGHT;
        assert_ok(gb_render(test->renderer, &test->frame, &target, &error));
    }
    assert_same_picture(&apart, &test->out, "one output at a time");
    picture_destroy(&apart);
    rig_destroy(test);
}

static void data_outputs_ignore_samples_shading_and_edges(void **state) {
    (void)state;
    rig *test = drawn_gallery(1);
    const uint64_t expected = picture_data_hash(&test->out);
    for (uint32_t round = 0; round < 9; round++) {
        test->frame.shading = (gb_shading)round;
        test->frame.ao_radius = 0.1;
        test->frame.samples = 1u << 2 * (round % 3);
        test->frame.edges = (gb_edges)(round / 3);
        rig_render(test);
        assert_int_equal(picture_data_hash(&test->out), expected);
    }
    rig_destroy(test);
}

static void picking_agrees_with_the_data_outputs(void **state) {
    (void)state;
    rig *test = drawn_gallery(4);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i += 97) {
        gb_hit hit;
        gb_hit_defaults(&hit, sizeof hit);
        assert_ok(gb_pick(test->renderer, &test->frame, WIDTH, HEIGHT, i % WIDTH, i / WIDTH, &hit,
                          &error));
        assert_int_equal(hit.id, test->out.ids[i]);
        if (hit.id == GB_ID_NONE) continue;
        assert_int_equal(hit.segment, test->out.segments[i]);
        const double *to_w = &test->view.world_to_clip[12], *p = hit.position;
        const double depth = to_w[0] * p[0] + to_w[1] * p[1] + to_w[2] * p[2] + to_w[3];
        assert_true(fabs(depth - test->out.depth[i]) < 1e-4 * depth);
    }
    rig_destroy(test);
}

static void an_empty_frame_is_all_background(void **state) {
    (void)state;
    rig *test = rig_create(3, 2);
    gb_frame_defaults(&test->frame, sizeof test->frame);
    rig_render(test);
    for (int i = 0; i < 6; i++) {
        const picture *out = &test->out;
        assert_memory_equal(out->color[i], test->frame.background, 4);
        assert_true(out->ids[i] == GB_ID_NONE && out->segments[i] == GB_ID_NONE);
        assert_true(out->depth[i] == 0 && out->normals[i][2] == 0);
        assert_true(out->mask[i] == 0 && out->overdraw[i] == 0);
    }
    rig_destroy(test);
}

typedef struct onlooker {
    double done;
    uint32_t questions, patience;
} onlooker;

static bool look_on(void *user, double done) {
    onlooker *self = user;
    assert_true(done >= self->done && done <= 1 && self->questions <= self->patience);
    self->done = done;
    return self->questions++ < self->patience;
}

static void a_cancelled_frame_stops_and_leaves_no_trace_in_the_next(void **state) {
    (void)state;
    rig *test = rig_create(200, 150);
    rig_add_gallery(test);
    rig_use(test, GB_ISA_BEST, 1);
    rig_render(test);
    picture whole = picture_copy(&test->out);
    onlooker watcher = {.patience = 2};
    test->target.progress = look_on;
    test->target.progress_user = &watcher;
    picture_scribble(&test->out);
    assert_int_equal(gb_render(test->renderer, &test->frame, &test->target, NULL),
                     GB_ERROR_CANCELLED);
    assert_int_equal(test->out.color[200 * 150 - 1][0], SCRIBBLE);

    watcher = (onlooker){.patience = UINT32_MAX};
    rig_render(test);
    assert_same_picture(&test->out, &whole, "after a cancelled frame");
    assert_true(watcher.done > 0.9);
    picture_destroy(&whole);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(viewports_and_scissors_show_part_of_the_same_picture),
        cmocka_unit_test(rows_may_have_any_pitch_and_either_byte_order),
        cmocka_unit_test(each_output_is_the_same_alone),
        cmocka_unit_test(data_outputs_ignore_samples_shading_and_edges),
        cmocka_unit_test(picking_agrees_with_the_data_outputs),
        cmocka_unit_test(an_empty_frame_is_all_background),
        cmocka_unit_test(a_cancelled_frame_stops_and_leaves_no_trace_in_the_next),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
