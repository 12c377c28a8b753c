// Triangles that cross every kind of plane, against a ray cast in double precision. The ray cast
// cuts nothing: it asks of each sample's own point whether the planes keep it.
#include "harness.h"

enum { WIDTH = 61, HEIGHT = 47 };
#define NEAR 1.0
#define FAR 6.0

// The eye is at the origin and looks along +z, so a point's w is its z.
static const double projection[4][4] = {{1, 0, 0, 0},
                                        {0, -1.25, 0, 0},
                                        {0, 0, FAR / (FAR - NEAR), -NEAR *FAR / (FAR - NEAR)},
                                        {0, 0, 1, 0}};

// The corners are red, green and blue, so a pixel's colour is its three weights.
static const float primaries[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

typedef struct hit {
    bool kept;
    double depth, weights[3];
} hit;

static double side_of(const gb_plane *plane, const double p[3]) {
    return plane->a * p[0] + plane->b * p[1] + plane->c * p[2] + plane->d;
}

static double volume(const double ray[3], const float a[3], const float b[3]) {
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        const int i = (k + 1) % 3, j = (k + 2) % 3;
        sum += ray[k] * ((double)a[i] * b[j] - (double)a[j] * b[i]);
    }
    return sum;
}

static bool is_culled(const gb_frame *frame, float corners[3][3]) {
    for (uint32_t i = 0; i < frame->cull_plane_count; i++) {
        int negative = 0;
        for (int k = 0; k < 3; k++) {
            const double corner[] = {corners[k][0], corners[k][1], corners[k][2]};
            negative += side_of(&frame->cull_planes[i], corner) < 0;
        }
        if (negative == 3) return true;
    }
    return false;
}

static hit cast_ray(const gb_frame *frame, float corners[3][3], double x, double y) {
    const double ray[3] = {2 * x / WIDTH - 1, (2 * y / HEIGHT - 1) / 1.25, 1};
    hit at = {.kept = !is_culled(frame, corners)};
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += at.weights[k] = volume(ray, corners[(k + 1) % 3], corners[(k + 2) % 3]);
    for (int k = 0; k < 3; k++) {
        at.weights[k] /= sum;
        at.depth += at.weights[k] * corners[k][2];
        at.kept &= at.weights[k] >= 0;
    }
    at.kept &=
        frame->z_clip == GB_Z_CLIP_CLAMP ? at.depth > 0 : at.depth >= NEAR && at.depth <= FAR;
    const double point[] = {ray[0] * at.depth, ray[1] * at.depth, at.depth};
    for (uint32_t i = 0; i < frame->clip_plane_count; i++)
        at.kept &= side_of(&frame->clip_planes[i], point) >= 0;
    for (int k = 0; k < 3; k++) {
        if (frame->interpolation == GB_INTERPOLATION_FLAT) at.weights[k] = k == 0;
        if (frame->interpolation == GB_INTERPOLATION_LINEAR)
            at.weights[k] *= corners[k][2] / at.depth;
    }
    return at;
}

// Snapping moves a corner by 1/512 pixel, so a pixel may show what any ray very near its centre
// does: a value has to lie between the least and the greatest of four.
static void assert_between(const char *what, double value, const double four[4], double slack) {
    const double least = fmin(fmin(four[0], four[1]), fmin(four[2], four[3]));
    const double greatest = fmax(fmax(four[0], four[1]), fmax(four[2], four[3]));
    if (!(value >= least - slack && value <= greatest + slack))
        fail_msg("%s is %.7g, not from %.7g to %.7g", what, value, least, greatest);
}

static void check_pixel(const rig *test, float corners[3][3], uint32_t x, uint32_t y) {
    double kept[4], depths[4], levels[3][4];
    for (int i = 0; i < 4; i++) {
        const hit at =
            cast_ray(&test->frame, corners, x + (i & 1 ? 0.51 : 0.49), y + (i & 2 ? 0.51 : 0.49));
        kept[i] = at.kept;
        depths[i] = at.depth;
        for (int k = 0; k < 3; k++) levels[k][i] = 255 * at.weights[k];
    }
    const uint32_t pixel = y * WIDTH + x;
    assert_between("coverage", test->out.overdraw[pixel], kept, 0);
    assert_int_equal(test->out.mask[pixel], 255 * test->out.overdraw[pixel]);
    if (!test->out.mask[pixel]) return;
    for (int k = 0; k < 3; k++) assert_between("colour", test->out.color[pixel][k], levels[k], 0.6);
    if (depths[0] > NEAR && depths[0] < FAR)
        assert_between("depth", test->out.depth[pixel], depths, 1e-5 * depths[0]);
}

static gb_plane random_plane(uint64_t *seed, float least_offset) {
    double normal[3];
    for (int k = 0; k < 3; k++) normal[k] = random_float(seed, -1, 1);
    const double offset = random_float(seed, least_offset, least_offset + 2);
    return (gb_plane){normal[0], normal[1], normal[2], offset - 3 * normal[2]};
}

// Interpolating on the screen has a meaning only where every corner is in front of the eye.
static void add_random_triangle(rig *test, float corners[3][3], uint64_t *seed) {
    const float least_z = test->frame.interpolation == GB_INTERPOLATION_LINEAR ? 0.05f : -3;
    const float reach = random_bits(seed) % 4 ? 6 : 60;
    for (int i = 0; i < 3; i++) {
        for (int k = 0; k < 2; k++) corners[i][k] = random_float(seed, -reach, reach);
        corners[i][2] = random_float(seed, least_z, random_bits(seed) % 3 ? 10 : 1);
    }
    gb_mesh_desc desc = mesh_of(corners, 3);
    desc.colors = stream_of(primaries, 3, 3);
    rig_clear(test);
    rig_add(test, &desc);
}

typedef struct setting {
    gb_interpolation interpolation;
    gb_z_clip z_clip;
    uint32_t clip_planes, cull_planes; // at most
} setting;

static void check_triangles(void **state) {
    const setting *how = *state;
    rig *test = rig_create(WIDTH, HEIGHT);
    gb_frame *frame = &test->frame;
    memcpy(test->view.world_to_clip, projection, sizeof projection);
    frame->interpolation = how->interpolation;
    frame->z_clip = how->z_clip;
    uint32_t covered = 0;
    for (uint32_t round = 0; round < rounds(120); round++) {
        uint64_t seed = round;
        float corners[3][3];
        add_random_triangle(test, corners, &seed);
        frame->clipper = (gb_clipper)(round % 3);
        frame->disabled = round % 4 ? 0 : GB_STAGE_GUARD_BAND;
        frame->clip_plane_count = how->clip_planes ? 1 + round % how->clip_planes : 0;
        frame->cull_plane_count = how->cull_planes ? 1 + round % how->cull_planes : 0;
        for (int i = 0; i < GB_MAX_PLANES; i++) {
            frame->clip_planes[i] = random_plane(&seed, 0);
            frame->cull_planes[i] = random_plane(&seed, -2);
        }
        rig_render(test);
        for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
            check_pixel(test, corners, i % WIDTH, i / WIDTH);
        covered += picture_covered(&test->out);
    }
    assert_true(covered > rounds(120) * WIDTH * HEIGHT / 100);
    rig_destroy(test);
}

// Whatever is clamped lies at the plane's own depth: it hides all else, and ties with its like.
static void clamped_depths_tie(void **state) {
    (void)state;
    rig *test = rig_create(3, 1);
    test->frame.z_clip = GB_Z_CLIP_CLAMP;
    const struct {
        int32_t x;
        float depth;
    } layers[] = {{0, -1}, {0, -2}, {1, 3}, {1, 2}, {2, 0.01f}, {2, -0.5f}};
    for (size_t i = 0; i < COUNT(layers); i++) {
        const gb_material paint = material_of(i % 2 ? 1 : 0.2f, 0, 0);
        rig_add_rectangle(test, (gb_rect){layers[i].x, 0, 1, 1}, layers[i].depth, &paint);
    }
    rig_render(test);
    assert_int_equal(test->out.color[0][0], 51);
    assert_int_equal(test->out.color[1][0], 51);
    assert_int_equal(test->out.color[2][0], 255);
    rig_destroy(test);
}

// On a ball around the target, the normal is the way from the centre to the point that is seen.
static void normals_and_headlight_follow_a_ball(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    memcpy(test->view.world_to_clip, projection, sizeof projection);
    place(rig_add_shape(test, shape_sphere(40, 80), NULL), 2, 0, 0, 3.5);
    test->frame.shading = GB_SHADING_HEADLIGHT;
    rig_render(test);
    assert_true(picture_covered(&test->out) > WIDTH * HEIGHT / 3);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        const uint32_t x = i % WIDTH, y = i / WIDTH;
        const double z = test->out.depth[i];
        const double outward[] = {((2 * x + 1.0) / WIDTH - 1) * z / 2,
                                  ((2 * y + 1.0) / HEIGHT - 1) * z / 2.5, (z - 3.5) / 2};
        for (int k = 0; k < 3; k++)
            assert_true(fabs(test->out.normals[i][k] - (z > 0 ? outward[k] : 0)) < 0.005);
        const double level = z > 0 ? 204 * (0.2 + 0.8 * fabs(outward[2])) : 0;
        assert_color(&test->out, x, y, (double[]){level, level, level}, 1.2);
    }
    rig_destroy(test);
}

#define WITH(title, ...)                                                                           \
    {                                                                                              \
        .name = (title), .test_func = check_triangles, .initial_state = &(setting) { __VA_ARGS__ } \
    }

// The floor's edges are a million times as long as the eye is high, so its cuts cancel six digits.
static void a_long_floor_reaches_the_viewports_sides(void **state) {
    (void)state;
    enum { SIDE = 160 };
    rig *test = rig_create(SIDE, SIDE);
    place(rig_add_shape(test, shape_sheet(1), NULL), 1e4, 0, 0, 0);
    for (int round = 0; round < 8; round++) {
        const double eye[3] = {0, 0.01, 0}, target[3] = {0.37 * (round >> 1), 0.01, -1};
        rig_look(test, eye, target, 45, round % 2 ? 0.0088 : 1e-5, 1e5);
        test->frame.disabled = GB_STAGE_GUARD_BAND;
        rig_render(test);
        assert_int_equal(picture_covered(&test->out), SIDE * SIDE / 2);
    }
    rig_destroy(test);
}

// A black hub and a white rim, with so many spokes that each is a ten-thousandth of a pixel thick.
static void hair_thin_triangles_shade_along_their_length(void **state) {
    (void)state;
    enum { SPOKES = 100000, LENGTH = 50 };
    float(*positions)[3] = allocate_or_exit(SPOKES + 2, sizeof *positions);
    float(*colors)[3] = allocate_or_exit(SPOKES + 2, sizeof *colors);
    positions[0][1] = 5;
    for (int i = 1; i < SPOKES + 2; i++) {
        positions[i][0] = LENGTH;
        positions[i][1] = (float)(i - 1) * 10 / SPOKES;
        colors[i][0] = colors[i][1] = colors[i][2] = 1;
    }
    gb_mesh_desc desc = mesh_of(positions, SPOKES + 2);
    desc.topology = GB_TRIANGLE_FAN;
    desc.colors = stream_of(colors, SPOKES + 2, 3);
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add(test, &desc);
    rig_render(test);
    for (uint32_t x = 10; x < LENGTH; x++) {
        const double grey = 255 * (x + 0.5) / LENGTH;
        assert_color(&test->out, x, 5, (const double[]){grey, grey, grey}, 1);
    }
    free(positions);
    free(colors);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH("perspective", .interpolation = GB_INTERPOLATION_PERSPECTIVE),
        WITH("linear", .interpolation = GB_INTERPOLATION_LINEAR, .clip_planes = 1),
        WITH("flat", .interpolation = GB_INTERPOLATION_FLAT, .clip_planes = 1),
        WITH("near_and_far_at_each_sample", .z_clip = GB_Z_CLIP_PIXEL),
        WITH("depth_clamp", .z_clip = GB_Z_CLIP_CLAMP),
        WITH("clip_planes", .clip_planes = GB_MAX_PLANES),
        WITH("cull_planes", .cull_planes = GB_MAX_PLANES),
        cmocka_unit_test(clamped_depths_tie),
        cmocka_unit_test(hair_thin_triangles_shade_along_their_length),
        cmocka_unit_test(a_long_floor_reaches_the_viewports_sides),
        cmocka_unit_test(normals_and_headlight_follow_a_ball),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
