// From inside a closed mesh, every sample is covered an odd number of times. One crack, or one
// sample drawn twice, makes the count even.
//
// An argument gives the millions of samples for each way of clipping: `test_watertight 200`.
#include "harness.h"

static double millions = 3;

// Depends on the position alone, so that the copies of a seam's vertex stay together.
static float bump(const float position[3], uint64_t seed) {
    for (int k = 0; k < 3; k++) seed = seed * 1000003 + (uint64_t)(int64_t)(position[k] * 65536);
    return random_float(&seed, 1, 3);
}

static void shuffle(uint32_t (*triangles)[3], uint32_t count, uint64_t *seed) {
    for (uint32_t i = count - 1; i > 0; i--) {
        uint32_t *other = triangles[random_bits(seed) % (i + 1)];
        const uint32_t turn = random_bits(seed) % 3;
        const uint32_t turned[3] = {other[turn], other[(turn + 1) % 3], other[(turn + 2) % 3]};
        memmove(other, triangles[i], sizeof turned);
        memcpy(triangles[i], turned, sizeof turned);
    }
}

// A lumpy, stretched ball that holds the cube from -0.25 to 0.25 times `stretch`. Its faces come
// in any order and share no vertex.
static void add_cave(rig *test, const float stretch[3], uint64_t *seed) {
    const uint32_t grids[][2] = {{2, 4}, {2, 300}, {4, 100}, {20, 40}, {100, 5}, {60, 120}};
    const uint32_t *cells = grids[random_bits(seed) % COUNT(grids)];
    const bool lumpy = random_bits(seed) % 4 != 0;
    shape ball = shape_sphere(cells[0], cells[1]);
    shuffle((uint32_t(*)[3])ball.indices, ball.index_count / 3, seed);
    float(*corners)[3] = allocate_or_exit(ball.index_count, sizeof *corners);
    for (uint32_t i = 0; i < ball.index_count; i++) {
        const float *position = ball.positions[ball.indices[i]];
        const float radius = lumpy ? bump(position, *seed) : 1;
        for (int k = 0; k < 3; k++) corners[i][k] = position[k] * radius * stretch[k];
    }
    const gb_mesh_desc desc = mesh_of(corners, ball.index_count);
    rig_add(test, &desc);
    free(corners);
    shape_destroy(&ball);
}

static void enter_a_cave(rig *test, uint64_t *seed) {
    float stretch[3];
    double eye[3], target[3];
    for (int k = 0; k < 3; k++) {
        stretch[k] = random_bits(seed) % 3 ? 1 : random_float(seed, 0.1f, 250);
        eye[k] = random_float(seed, -0.25f, 0.25f) * stretch[k];
        target[k] = eye[k] + random_float(seed, -1, 1);
    }
    add_cave(test, stretch, seed);
    // The field of view is that of the longer side.
    const double narrowing = fmin(1, (double)test->out.height / test->out.width);
    const double half_angle = random_float(seed, 5, 110) * M_PI / 360;
    rig_look(test, eye, target, atan(tan(half_angle) * narrowing) * 360 / M_PI, 0.001, 1000);
}

static uint64_t count_exceptions(const gb_frame *how, gb_isa isa, uint32_t view) {
    const uint32_t sizes[][2] = {{320, 180}, {255, 257}, {97, 401}, {8191, 37}, {641, 359}};
    const uint32_t *size = sizes[view % COUNT(sizes)];
    rig *test = rig_create(size[0], size[1]);
    rig_use(test, isa, 2);
    test->frame = *how;
    test->frame.draws = test->draws;
    test->frame.view = &test->view;
    test->target = (gb_target){.size = sizeof(gb_target),
                               .width = size[0],
                               .height = size[1],
                               .overdraw = test->out.overdraw};
    uint64_t seed = view, exceptions = 0;
    enter_a_cave(test, &seed);
    rig_render(test);
    for (uint32_t i = 0; i < size[0] * size[1]; i++) exceptions += test->out.overdraw[i] % 2 != 1;
    rig_destroy(test);
    return exceptions;
}

static void check_watertight(const gb_frame *how) {
    const double mean_samples = (320 * 180 + 255 * 257 + 97 * 401 + 8191 * 37 + 641 * 359) / 5.0;
    const uint32_t views = 5 * rounds((uint32_t)ceil(millions * 1e6 / mean_samples / 5));
    for (uint32_t view = 0; view < views; view++) {
        const gb_isa isa = (gb_isa)(view % (GB_ISA_NEON + 1));
        const uint64_t exceptions = count_exceptions(how, gb_isa_available(isa) ? isa : 0, view);
        if (exceptions) fail_msg("view %u has %u even samples", view, (unsigned)exceptions);
    }
    print_message("no exception in %.0f samples of %u views\n", views * mean_samples, views);
}

static gb_frame default_frame(void) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    return frame;
}

static void by_default(void **state) {
    (void)state;
    const gb_frame how = default_frame();
    check_watertight(&how);
}

static void without_a_guard_band(void **state) {
    (void)state;
    gb_frame how = default_frame();
    how.disabled = GB_STAGE_GUARD_BAND;
    check_watertight(&how);
}

static void with_a_narrow_band_and_a_coarse_grid(void **state) {
    (void)state;
    gb_frame how = default_frame();
    how.guard_band = 7.5;
    how.subpixel_bits = 3;
    check_watertight(&how);
}

static void with_near_and_far_tested_at_each_sample(void **state) {
    (void)state;
    gb_frame how = default_frame();
    how.z_clip = GB_Z_CLIP_PIXEL;
    check_watertight(&how);
}

static void with_depth_clamped(void **state) {
    (void)state;
    gb_frame how = default_frame();
    how.z_clip = GB_Z_CLIP_CLAMP;
    check_watertight(&how);
}

static void with_no_clipper(void **state) {
    (void)state;
    gb_frame how = default_frame();
    how.clipper = GB_CLIPPER_HOMOGENEOUS;
    check_watertight(&how);
}

int main(int argc, char **argv) {
    if (argc > 1) millions = strtod(argv[1], NULL);
    if (!(millions > 0 && millions < 1e6)) return 2;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(by_default),
        cmocka_unit_test(without_a_guard_band),
        cmocka_unit_test(with_a_narrow_band_and_a_coarse_grid),
        cmocka_unit_test(with_near_and_far_tested_at_each_sample),
        cmocka_unit_test(with_depth_clamped),
        cmocka_unit_test(with_no_clipper),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
