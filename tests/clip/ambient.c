// Ambient occlusion against closed forms and against rays.
#include "conformance/harness.h"

#include "base/linear.h"

// One pixel, which shows the origin on a floor at y = 0 from just above. The radius is 1, and every
// occluder is off screen.
static int look_at_floor(void **state) {
    rig *test = *state = rig_create(1, 1);
    rig_look(test, (const double[]){0, 0.004, 0.001}, (const double[]){0, 0, 0}, 10, 1e-4, 1);
    test->frame.shading = GB_SHADING_AO;
    test->frame.ao_radius = 1;
    return 0;
}

static int tear_down(void **state) {
    rig_destroy(*state);
    return 0;
}

static void start_over(rig *test) {
    rig_clear(test);
    place(rig_add_shape(test, shape_sheet(3), NULL), 4, 0.1, 0, 0.2);
}

static void assert_open(rig *test, double share, double within) {
    rig_render(test);
    assert_true(test->out.mask[0]);
    assert_color(&test->out, 0, 0, (const double[]){255 * share, 255 * share, 255 * share},
                 255 * within);
}

static gb_draw *add_ceiling(rig *test, uint32_t cells, double height, const gb_material *material) {
    gb_draw *draw = rig_add_shape(test, shape_sheet(cells), material);
    place(draw, 1.7, 0.13, height, -0.21);
    return draw;
}

// It reaches as far below the floor as above it.
static void add_wall(rig *test, uint32_t cells, double x, double facing) {
    const double turned[16] = {0, facing, 0, x, -3 * facing, 0, 0, 0.1, 0, 0, 3, 0.2, 0, 0, 0, 1};
    memcpy(rig_add_shape(test, shape_sheet(cells), NULL)->transform, turned, sizeof turned);
}

// The integral of (1 - r^4) cos over the sky, under a ceiling without end.
static double under_ceiling(double height) { return (1 - height * height) * (1 - height * height); }

static void a_ceiling_has_its_closed_form_however_it_is_triangulated(void **state) {
    rig *test = *state;
    const uint32_t cells[] = {1, 2, 7, 40, 200};
    for (size_t i = 0; i < COUNT(cells); i++) {
        start_over(test);
        gb_draw *ceiling = add_ceiling(test, cells[i], 0, NULL);
        for (int tenths = 5; tenths <= 11; tenths++) {
            ceiling->transform[7] = tenths / 10.0;
            ceiling->transform[5] *= -1; // so that it shows its other side
            assert_open(test, tenths < 10 ? 1 - under_ceiling(tenths / 10.0) : 1,
                        cells[i] < 10 ? 0.004 : 0.015);
        }
    }
}

static void the_foot_of_a_wall_is_half_open_whatever_is_behind_it(void **state) {
    rig *test = *state;
    for (uint32_t cells = 1; cells <= 100; cells *= 10) {
        start_over(test);
        for (int layer = 0; layer < 6; layer++) {
            add_wall(test, cells, 0.002 * (layer + 1), layer % 3 ? 1 : -1);
            assert_open(test, 0.5, 0.015);
        }
    }
}

static void layers_overhead_do_not_go_black(void **state) {
    rig *test = *state;
    start_over(test);
    for (int layer = 1; layer <= 8; layer++) add_ceiling(test, 2, 0.05 * layer, NULL);
    assert_open(test, 0.15, 0.004);
}

// ---- Any triangle

// Möller and Trumbore's test, for a ray from the origin. Infinity where it misses.
static double distance_to(const float *corners, gb_vec3 ray) {
    const gb_vec3 a = gb_vec3_of_floats(corners), back = gb_scale(a, -1);
    const gb_vec3 ab = gb_sub(gb_vec3_of_floats(corners + 3), a),
                  ac = gb_sub(gb_vec3_of_floats(corners + 6), a);
    const gb_vec3 p = gb_cross(ray, ac), q = gb_cross(back, ab);
    const double scale = 1 / gb_dot(ab, p), u = gb_dot(back, p) * scale, v = gb_dot(ray, q) * scale;
    const double distance = gb_dot(ac, q) * scale;
    return u >= 0 && v >= 0 && u + v <= 1 && distance > 0 ? distance : INFINITY;
}

// Rays through an even grid on the unit disc, lifted to the hemisphere, are spread by the cosine.
static double hidden_from_rays(const float *corners, size_t triangles, int steps) {
    double sum = 0, rays = 0;
    for (int row = 0; row < steps; row++) {
        for (int column = 0; column < steps; column++) {
            const double x = (2.0 * column + 1) / steps - 1, z = (2.0 * row + 1) / steps - 1;
            if (x * x + z * z >= 1) continue;
            double r = INFINITY;
            for (size_t i = 0; i < triangles; i++)
                r = fmin(r, distance_to(corners + 9 * i, (gb_vec3){x, sqrt(1 - x * x - z * z), z}));
            sum += r < 1 ? 1 - r * r * r * r : 0;
            rays++;
        }
    }
    return sum / rays;
}

// Returns whether they hide enough to tell. Those in the eye's way, or in deep shade, are left out.
static bool compare_with_rays(rig *test, const float *corners, uint32_t triangles) {
    const double hidden = hidden_from_rays(corners, triangles, 150);
    if (hidden > 0.6) return false;
    for (size_t i = 0; i < triangles; i++)
        if (distance_to(corners + 9 * i, (gb_vec3){0, 1, 0.25}) < 0.05) return false;
    start_over(test);
    const gb_mesh_desc mesh = mesh_of(corners, 3 * (size_t)triangles);
    rig_add(test, &mesh);
    assert_open(test, 1 - hidden, 0.008);
    return hidden > 0.05;
}

static void any_triangle_hides_what_rays_find(void **state) {
    rig *test = *state;
    uint64_t seed = 1;
    uint32_t telling = 0;
    for (uint32_t round = 0; round < rounds(300); round++) {
        float corners[9];
        const float size = (float[]){0.3F, 1, 3}[round % 3];
        for (int i = 0; i < 9; i++) corners[i] = random_float(&seed, -size, size);
        telling += compare_with_rays(test, corners, 1);
    }
    assert_true(telling > rounds(300) / 10);
}

// Two triangles in one plane are joined where that is convex, and small ones are taken as points.
static void any_flat_pair_hides_what_rays_find(void **state) {
    rig *test = *state;
    uint64_t seed = 2;
    uint32_t telling = 0;
    for (uint32_t round = 0; round < rounds(200); round++) {
        float corners[18], offset[3];
        const float size = (float[]){0.15F, 0.4F, 1, 2}[round % 4];
        const float along = random_float(&seed, -0.5F, 1.5F), out = random_float(&seed, 0.2F, 1);
        for (int i = 0; i < 3; i++) offset[i] = random_float(&seed, -0.4F, 0.4F);
        for (int i = 0; i < 9; i++) corners[i] = offset[i % 3] + random_float(&seed, -size, size);
        for (int i = 0; i < 3; i++) {
            const float a = corners[12 + i] = corners[i], b = corners[9 + i] = corners[3 + i];
            corners[15 + i] = a + (b - a) * along + ((a + b) / 2 - corners[6 + i]) * out;
        }
        telling += compare_with_rays(test, corners, 2);
    }
    assert_true(telling > rounds(200) / 10);
}

// ---- What counts as an occluder

static void planes_remove_occluders(void **state) {
    rig *test = *state;
    start_over(test);
    add_ceiling(test, 3, 0.5, NULL);
    test->frame.clip_planes[0] = (gb_plane){1, 0, 0, 0.001};
    test->frame.clip_plane_count = 1;
    assert_open(test, 1 - under_ceiling(0.5) / 2, 0.004);
    test->frame.cull_planes[0] = (gb_plane){0, -1, 0, 0.4};
    test->frame.cull_plane_count = 1;
    assert_open(test, 1, 0);
}

static void what_lets_light_through_counts_for_less(void **state) {
    rig *test = *state;
    gb_material glass = material_of(1, 1, 1), lattice = glass;
    glass.opacity = 0.5F;
    lattice.cutout_map.texture = rig_texture(test, 2, 2, 1, (const uint8_t[]){255, 0, 0, 0});
    start_over(test);
    add_ceiling(test, 3, 0.5, &glass);
    assert_open(test, 1 - under_ceiling(0.5) / 2, 0.004);
    start_over(test);
    add_ceiling(test, 3, 0.5, &lattice);
    assert_open(test, 1 - under_ceiling(0.5) / 4, 0.004);
}

// Uncut, what is below the floor counts against what is above it.
static void without_the_clipper_a_wall_is_lost(void **state) {
    rig *test = *state;
    start_over(test);
    add_wall(test, 1, 0.01, 1);
    assert_open(test, 0.5, 0.015);
    test->frame.disabled = GB_STAGE_CLIP;
    assert_open(test, 1, 0.01);
}

static void it_darkens_reflected_light_and_not_emission(void **state) {
    rig *test = *state;
    gb_material floor = material_of(0.8F, 0.8F, 0.8F);
    floor.emission[0] = 0.5F;
    floor.color[0] = floor.specular[0] = 0;
    place(rig_add_shape(test, shape_sheet(1), &floor), 4, 0.1, 0, 0.2);
    add_ceiling(test, 1, 0.5, NULL);
    test->frame.tone_map = GB_TONE_MAP_NONE;
    for (gb_shading mode = GB_SHADING_STUDIO; mode <= GB_SHADING_NORMALS; mode++) {
        test->frame.shading = mode;
        test->frame.ambient_occlusion = false;
        rig_render(test);
        const uint8_t *lit = test->out.color[0];
        const double open = mode == GB_SHADING_NORMALS ? 1 : 1 - under_ceiling(0.5);
        const double share = mode == GB_SHADING_STUDIO ? pow(open, 1.5 / 2.2) : open;
        const double expected[3] = {lit[0], lit[1] * share, lit[2] * share};
        test->frame.ambient_occlusion = true;
        rig_render(test);
        assert_color(&test->out, 0, 0, expected, 3);
    }
}

// ---- Whole pictures

static void nothing_darkens_itself(void **state) {
    (void)state;
    const double scales[] = {1e-9, 1, 1e9}, radii[] = {NAN, 1e-30, 0.01, 3, 1e30};
    rig *test = rig_create(48, 32);
    test->frame.shading = GB_SHADING_AO;
    test->frame.samples = 4;
    memset(test->frame.background, 255, sizeof test->frame.background);
    for (size_t i = 0; i < 3 * COUNT(scales) * COUNT(radii); i++) {
        const double s = scales[i / 3 % COUNT(scales)];
        rig_clear(test);
        gb_draw *draw = rig_add_shape(test,
                                      i % 3 == 0   ? shape_sheet(9)
                                      : i % 3 == 1 ? shape_sphere(3, 4)
                                                   : shape_sphere(40, 60),
                                      NULL);
        place(draw, s, 0, 0, 0);
        draw->transform[4] = 0.3 * s; // no face is parallel to an axis
        rig_look(test, (const double[]){s, 1.5 * s, 2 * s}, (const double[]){0, 0, 0}, 50, s / 10,
                 s * 10);
        test->frame.ao_radius = s * radii[i / 3 / COUNT(scales)];
        rig_render(test);
        assert_true(picture_covered(&test->out) > 100);
        for (uint32_t pixel = 0; pixel < 48 * 32; pixel++)
            if (test->out.color[pixel][0] < 253)
                fail_msg("case %zu has %d at pixel %u", i, test->out.color[pixel][0], pixel);
    }
    rig_destroy(test);
}

static void the_default_radius_follows_the_scene(void **state) {
    rig *test = *state;
    start_over(test);
    gb_draw *ceiling = add_ceiling(test, 1, 0, NULL);
    test->frame.ao_radius = NAN;
    place(ceiling, 2, 0.1, 0.7, 0.2); // little surface: a tenth of the diagonal
    assert_open(test, 1 - under_ceiling(0.7 / (0.1 * sqrt(128.49))), 0.004);
    place(rig_repeat(test, ceiling), 4, 0.1, -0.1, 0.2); // 64 more, under the floor
    assert_open(test, 1 - under_ceiling(0.7 / (0.085 * pow(128.64, 1.5) / 144)), 0.004);
    place(rig_repeat(test, ceiling), 0.5, 100, 0, 0); // a quarter of the width
    assert_open(test, 1 - under_ceiling(0.35) + 0.15 * pow((under_ceiling(0.35) - 0.6) / 0.4, 2),
                0.004);
}

static void every_clipper_and_back_end_gives_the_same_bytes(void **state) {
    (void)state;
    rig *test = rig_create(37, 23);
    rig_add_gallery(test);
    test->frame.shading = GB_SHADING_AO;
    test->frame.samples = 4;
    test->frame.ao_radius = 0.8;
    rig_render(test);
    picture expected = picture_copy(&test->out);
    gb_isa isas[GB_ISA_NEON];
    for (size_t i = 0, count = available_isas(isas); i < 2 * count; i++) {
        rig_use(test, isas[i / 2], 1 + (uint32_t)i % 3);
        test->frame.clipper = i % 2 ? GB_CLIPPER_SCALAR : GB_CLIPPER_SIMD;
        rig_render(test);
        assert_same_picture(&test->out, &expected, gb_isa_name(isas[i / 2]));
    }
    picture_destroy(&expected);
    rig_destroy(test);
}

#define ON_THE_FLOOR(test) cmocka_unit_test_setup_teardown(test, look_at_floor, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_THE_FLOOR(a_ceiling_has_its_closed_form_however_it_is_triangulated),
        ON_THE_FLOOR(the_foot_of_a_wall_is_half_open_whatever_is_behind_it),
        ON_THE_FLOOR(layers_overhead_do_not_go_black),
        ON_THE_FLOOR(any_triangle_hides_what_rays_find),
        ON_THE_FLOOR(any_flat_pair_hides_what_rays_find),
        ON_THE_FLOOR(planes_remove_occluders),
        ON_THE_FLOOR(what_lets_light_through_counts_for_less),
        ON_THE_FLOOR(without_the_clipper_a_wall_is_lost),
        ON_THE_FLOOR(it_darkens_reflected_light_and_not_emission),
        ON_THE_FLOOR(the_default_radius_follows_the_scene),
        cmocka_unit_test(nothing_darkens_itself),
        cmocka_unit_test(every_clipper_and_back_end_gives_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
