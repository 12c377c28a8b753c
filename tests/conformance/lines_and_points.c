// Lines and points against their distance from each sample, clipped in closed form.
#include "harness.h"

enum { SIDE = 64 };

// The eye is at the origin and looks along +z, with a right angle of view, from z = 1 to z = 5.
static rig *rig_with_perspective(void) {
    const double projection[4][4] = {
        {1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, 1.25, -1.25}, {0, 0, 1, 0}};
    rig *test = rig_create(SIDE, SIDE);
    memcpy(test->view.world_to_clip, projection, sizeof projection);
    return test;
}

static double to_pixels(double across, double z) { return (across / z + 1) * SIDE / 2; }

// The part of a line from `enter` to `leave`, narrowed to where a linear function is positive.
static void keep_positive(double at_start, double at_end, double *enter, double *leave) {
    const double root = at_start / (at_start - at_end);
    if (at_start < 0) *enter = fmax(*enter, at_end < 0 ? 2 : root);
    if (at_end < 0) *leave = fmin(*leave, at_start < 0 ? -1 : root);
}

typedef struct segment {
    double x[2], y[2], z[2], t[2]; // pixels, depth, and the place along the whole line
} segment;

// Near, far, and the clip plane y <= 1.
static bool clip_line(float ends[2][3], segment *kept) {
    *kept = (segment){.t = {0, 1}};
    keep_positive(ends[0][2] - 1, ends[1][2] - 1, &kept->t[0], &kept->t[1]);
    keep_positive(5 - ends[0][2], 5 - ends[1][2], &kept->t[0], &kept->t[1]);
    keep_positive(1 - ends[0][1], 1 - ends[1][1], &kept->t[0], &kept->t[1]);
    for (int i = 0; i < 2; i++) {
        double p[3];
        for (int k = 0; k < 3; k++) p[k] = ends[0][k] + kept->t[i] * (ends[1][k] - ends[0][k]);
        kept->x[i] = to_pixels(p[0], p[2]);
        kept->y[i] = to_pixels(p[1], p[2]);
        kept->z[i] = p[2];
    }
    return kept->t[0] < kept->t[1];
}

// How a line ends is left open, within half its width.
static void check_line_pixel(const rig *test, const segment *line, uint32_t x, uint32_t y) {
    const double dx = line->x[1] - line->x[0], dy = line->y[1] - line->y[0], length = hypot(dx, dy);
    const double along = ((x + 0.5 - line->x[0]) * dx + (y + 0.5 - line->y[0]) * dy) / length;
    const double aside = fabs((x + 0.5 - line->x[0]) * dy - (y + 0.5 - line->y[0]) * dx) / length;
    const double half = test->frame.line_width / 2, past_end = fmax(-along, along - length);
    const uint32_t pixel = y * SIDE + x;
    if (aside > half + 0.02 || past_end > half + 0.02)
        assert_int_equal(test->out.ids[pixel], GB_ID_NONE);
    if (aside > half - 0.02 || past_end > -0.02) return;
    assert_int_equal(test->out.ids[pixel], GB_ID_NO_FACE);
    assert_int_equal(test->out.overdraw[pixel], 0);
    if (length < 8) return;
    const double near_weight = (1 - along / length) / line->z[0],
                 far_weight = along / length / line->z[1];
    const double depth = 1 / (near_weight + far_weight);
    const double t = (near_weight * line->t[0] + far_weight * line->t[1]) * depth;
    assert_true(fabs(test->out.depth[pixel] - depth) < 0.005 * depth);
    assert_color(&test->out, x, y, (double[]){255 * (1 - t), 255 * t, 0}, 2);
}

static void clipped_lines_keep_their_width_depth_and_colour(void **state) {
    (void)state;
    rig *test = rig_with_perspective();
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 1};
    test->frame.clip_plane_count = 1;
    uint32_t covered = 0;
    for (uint32_t round = 0; round < rounds(200); round++) {
        uint64_t seed = round;
        float ends[2][3];
        for (int i = 0; i < 6; i++)
            ends[i / 3][i % 3] = random_float(&seed, -3, i % 3 == 2 ? 8 : 3);
        gb_mesh_desc desc = mesh_of(ends, 2);
        desc.topology = GB_LINES;
        desc.colors = stream_of((float[]){1, 0, 0, 0, 1, 0}, 2, 3);
        rig_clear(test);
        rig_add(test, &desc);
        test->frame.line_width = random_float(&seed, 1, 6);
        test->frame.clipper = (gb_clipper)(round % 3);
        rig_render(test);
        segment kept;
        if (!clip_line(ends, &kept))
            assert_int_equal(picture_covered(&test->out), 0);
        else
            for (uint32_t i = 0; i < SIDE * SIDE; i++)
                check_line_pixel(test, &kept, i % SIDE, i / SIDE);
        covered += picture_covered(&test->out);
    }
    assert_true(covered > rounds(200) * 20);
    rig_destroy(test);
}

// As in OpenGL, a point is kept or dropped whole, by its centre. It covers at least its disc and at
// most its square.
static void points_cover_their_size(void **state) {
    (void)state;
    rig *test = rig_with_perspective();
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 1};
    test->frame.clip_plane_count = 1;
    for (uint32_t round = 0; round < rounds(200); round++) {
        uint64_t seed = round;
        float p[3];
        p[2] = random_float(&seed, -1, 6);
        for (int k = 0; k < 2; k++) p[k] = random_float(&seed, -1.2f, 1.2f) * p[2];
        gb_mesh_desc desc = mesh_of(p, 1);
        desc.topology = GB_POINTS;
        rig_clear(test);
        rig_add(test, &desc);
        const double half = (test->frame.point_size = random_float(&seed, 1, 20)) / 2;
        rig_render(test);
        const bool on_screen = fmaxf(fabsf(p[0]), fabsf(p[1])) <= p[2];
        const bool kept = on_screen && p[2] >= 1 && p[2] <= 5 && p[1] <= 1;
        for (uint32_t i = 0; i < SIDE * SIDE; i++) {
            const uint32_t x = i % SIDE, y = i / SIDE;
            const double dx = x + 0.5 - to_pixels(p[0], p[2]), dy = y + 0.5 - to_pixels(p[1], p[2]);
            if (!kept || fmax(fabs(dx), fabs(dy)) > half + 0.02)
                assert_int_equal(test->out.ids[i], GB_ID_NONE);
            else if (hypot(dx, dy) < half - 0.02 && !(fabsf(test->out.depth[i] - p[2]) < 1e-4f))
                fail_msg("round %u, (%u, %u): depth %g, not %g", round, x, y, test->out.depth[i],
                         p[2]);
        }
    }
    rig_destroy(test);
}

static void a_surface_hides_the_lines_behind_it(void **state) {
    (void)state;
    rig *test = rig_create(40, 9);
    gb_mesh_desc desc = mesh_of((float[]){0, 4.5f, 0.1f, 40, 4.5f, 0.9f}, 2);
    desc.topology = GB_LINES;
    rig_add(test, &desc);
    rig_add_rectangle(test, (gb_rect){0, 0, 40, 9}, 0.5f, NULL);
    rig_render(test);
    for (uint32_t x = 0; x < 40; x++)
        assert_true((test->out.ids[4 * 40 + x] == GB_ID_NO_FACE) == (x < 20));
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clipped_lines_keep_their_width_depth_and_colour),
        cmocka_unit_test(points_cover_their_size),
        cmocka_unit_test(a_surface_hides_the_lines_behind_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
