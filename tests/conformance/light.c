// Studio light and texture filtering against closed forms. With no tone map, a pixel is the sRGB of
// its light.
#include "harness.h"

enum { SIDE = 64, MIDDLE = SIDE / 2, SKY_WIDTH = 64, SKY_HEIGHT = 32 };

static const double pi = 3.14159265358979324;

static double light_at(const rig *test, uint32_t x, uint32_t y, int channel) {
    return light_of(test->out.color[y * test->out.width + x][channel]);
}

// Unlike cmocka's, this takes doubles.
#define assert_within(actual, expected, most)                                                      \
    do {                                                                                           \
        const double is = (actual), should = (expected);                                           \
        if (!(fabs(is - should) <= (most))) fail_msg("%s is %g, not %g", #actual, is, should);     \
    } while (0)

#define assert_near(actual, expected, share)                                                       \
    assert_within(actual, expected, should *(share) + 0.002)

typedef float sky[SKY_HEIGHT][SKY_WIDTH][3];

static gb_environment *environment_of(sky pixels, uint32_t threads) {
    gb_environment_desc desc;
    gb_environment_desc_defaults(&desc, sizeof desc);
    desc.pixels = pixels[0][0];
    desc.width = SKY_WIDTH;
    desc.height = SKY_HEIGHT;
    desc.threads = threads;
    gb_environment *environment = NULL;
    assert_ok(gb_environment_create(&desc, &environment, &error));
    return environment;
}

// Even light of 1/2; and red toward +x, green toward +y and blue toward +z, where each is 1/2.
static gb_environment *even, *coloured;

static int make_skies(void **state) {
    (void)state;
    static sky pixels;
    for (size_t i = 0; i < SKY_HEIGHT * SKY_WIDTH * 3; i++)
        pixels[i / 3 / SKY_WIDTH][i / 3 % SKY_WIDTH][i % 3] = 0.5f;
    even = environment_of(pixels, 1);
    for (int y = 0; y < SKY_HEIGHT; y++)
        for (int x = 0; x < SKY_WIDTH; x++) {
            pixels[y][x][0] = x >= SKY_WIDTH / 4 && x < SKY_WIDTH * 3 / 4 ? 0.5f : 0;
            pixels[y][x][1] = y < SKY_HEIGHT / 2 ? 0.5f : 0;
            pixels[y][x][2] = x >= SKY_WIDTH / 2 ? 0.5f : 0;
        }
    // One bad texel of each kind, behind the ball and where the sky is black in any case.
    pixels[22][8][0] = NAN;
    pixels[22][8][1] = INFINITY;
    pixels[22][8][2] = -1e9f;
    coloured = environment_of(pixels, 3);
    return 0;
}

static int destroy_skies(void **state) {
    (void)state;
    gb_environment_destroy(even);
    gb_environment_destroy(coloured);
    return 0;
}

static gb_material physical(float grey, float metallic, float roughness) {
    gb_material material = material_of(grey, grey, grey);
    material.flags = GB_MATERIAL_PHYSICAL;
    material.metallic = metallic;
    material.roughness = roughness;
    return material;
}

static rig *studio_under(const gb_environment *environment) {
    rig *test = rig_create(SIDE, SIDE);
    test->frame.shading = GB_SHADING_STUDIO;
    test->frame.tone_map = GB_TONE_MAP_NONE;
    test->frame.environment = environment;
    return test;
}

// From far along +z, where the ball all but fills the picture.
static rig *ball_under(const gb_environment *environment, const gb_material *material) {
    rig *test = studio_under(environment);
    rig_add_shape(test, shape_sphere(32, 64), material);
    rig_look(test, (double[]){0, 0, 100}, (double[]){0, 0, 0}, 1.2, 90, 110);
    return test;
}

// ---- The surroundings

static void a_white_ball_vanishes_in_even_light(void **state) {
    (void)state;
    for (int i = 0; i < 18; i++) {
        gb_material material = physical(1, (float)(i % 3) / 2, (float)(i / 3 % 5) / 4);
        material.clearcoat = (float)(i == 15);
        material.sheen[0] = material.sheen[1] = material.sheen[2] = (float)(i == 16);
        material.sheen_roughness = 0.5f;
        material.transmission = i == 17 ? 1 : 0;
        rig *test = ball_under(even, &material);
        test->frame.show_environment = true;
        rig_render(test);
        for (uint32_t at = 0; at < SIDE * SIDE; at++)
            assert_near(light_at(test, at % SIDE, at / SIDE, i % 3), 0.5, 0.02);
        rig_destroy(test);
    }
}

static void a_mirror_ball_shows_the_sky(void **state) {
    (void)state;
    const gb_material chrome = physical(1, 1, 0);
    rig *test = ball_under(coloured, &chrome);
    for (int turned = 0; turned < 2; turned++) {
        test->frame.environment_turn = 90 * turned; // which takes +z to +x, and +x to -z
        rig_render(test);
        for (uint32_t corner = 0; corner < 4; corner++) {
            const bool right = corner % 2, up = corner / 2;
            const uint32_t x = right ? MIDDLE + 9 : MIDDLE - 10, y = up ? MIDDLE - 10 : MIDDLE + 9;
            assert_within(light_at(test, x, y, 0), right && !turned ? 0.5 : 0, 0.01);
            assert_within(light_at(test, x, y, 1), up ? 0.5 : 0, 0.01);
            assert_within(light_at(test, x, y, 2), right || !turned ? 0.5 : 0, 0.01);
        }
    }
    rig_destroy(test);
}

// Half a sky gives (1 + the cosine toward its middle) / 2 of a whole one's light.
static void a_matte_ball_gets_its_share_of_half_a_sky(void **state) {
    (void)state;
    gb_material chalk = physical(1, 0, 1);
    chalk.specular_weight = 0;
    rig *test = ball_under(coloured, &chalk);
    rig_render(test);
    for (uint32_t at = 0; at < SIDE * SIDE; at++)
        for (int c = 0; test->out.normals[at][2] > 0.2f && c < 3; c++)
            assert_within(light_at(test, at % SIDE, at / SIDE, c),
                          (1 + test->out.normals[at][c]) / 4, 0.008);
    rig_destroy(test);
}

// A lamp that gives nothing takes the ball the long way through the steps.
static void the_short_way_for_chalk_gives_the_same_light(void **state) {
    (void)state;
    gb_material chalk = material_of(0.7f, 0.4f, 0.1f);
    memset(chalk.specular, 0, sizeof chalk.specular);
    chalk.emission[2] = 0.2f;
    gb_light dark;
    gb_light_defaults(&dark, sizeof dark);
    memset(dark.intensity, 0, sizeof dark.intensity);
    for (int outdoors = 0; outdoors < 2; outdoors++) {
        rig *test = ball_under(outdoors ? coloured : NULL, &chalk);
        test->frame.tone_map = GB_TONE_MAP_NEUTRAL;
        rig_render(test);
        picture quick = picture_copy(&test->out);
        test->frame.lights = &dark;
        test->frame.light_count = 1;
        rig_render(test);
        for (uint32_t at = 0; at < SIDE * SIDE; at++)
            for (int c = 0; c < 3; c++)
                assert_within(quick.color[at][c], test->out.color[at][c], 1);
        picture_destroy(&quick);
        rig_destroy(test);
    }
}

// One has its three channels worked out as one, and the other does not.
static void grey_paint_is_lit_as_nearly_grey_paint_is(void **state) {
    (void)state;
    picture seen[2];
    for (int i = 0; i < 2; i++) {
        const gb_material paint = material_of(0.8f, 0.8f, 0.8f - (float)i * 1e-6f);
        rig *test = ball_under(NULL, &paint);
        test->frame.tone_map = GB_TONE_MAP_NEUTRAL;
        test->frame.exposure = 1;
        rig_render(test);
        seen[i] = picture_copy(&test->out);
        rig_destroy(test);
    }
    for (uint32_t at = 0; at < SIDE * SIDE; at++)
        for (int c = 0; c < 3; c++) assert_within(seen[0].color[at][c], seen[1].color[at][c], 1);
    for (int i = 0; i < 2; i++) picture_destroy(&seen[i]);
}

// The second of these is glTF's default material.
static void white_shows_its_form_in_the_studio(void **state) {
    (void)state;
    for (int metallic = 0; metallic < 2; metallic++) {
        const gb_material white = physical(1, (float)metallic, 1);
        rig *test = ball_under(NULL, &white);
        test->frame.tone_map = GB_TONE_MAP_NEUTRAL;
        rig_render(test);
        uint32_t glaring = 0;
        for (uint32_t at = 0; at < SIDE * SIDE; at++) glaring += test->out.color[at][1] > 243;
        assert_int_equal(glaring, 0);
        assert_true(test->out.color[20 * SIDE + 20][1] - test->out.color[44 * SIDE + 44][1] > 50);
        rig_destroy(test);
    }
}

// ---- Lamps, exposure and tone

// A sheet that is 2 wide, from straight above. It is lit by the lamps alone, under 2^-20 of a sky.
static rig *sheet_under(const gb_light *light) {
    gb_material chalk = physical(1, 0, 1);
    chalk.specular_weight = 0;
    rig *test = studio_under(even);
    rig_add_shape(test, shape_sheet(1), &chalk);
    rig_look(test, (double[]){0, 1, 1e-6}, (double[]){0, 0, 0}, 90, 0.5, 2);
    test->frame.lights = light;
    test->frame.light_count = 1;
    test->frame.light_scale = 0x1p20f;
    test->frame.exposure = -20;
    return test;
}

static void a_lamp_falls_off_with_distance_range_and_angle(void **state) {
    (void)state;
    gb_light light;
    gb_light_defaults(&light, sizeof light);
    light.position[1] = 0.7;
    memcpy(light.direction, (double[]){0, -2, 0}, sizeof light.direction);
    light.inner_angle = 0.3;
    rig *test = sheet_under(&light);
    for (int kind = 0; kind < 4; kind++) {
        light.type = kind == 3 ? GB_LIGHT_POINT : (gb_light_type)kind;
        light.range = kind == 3 ? 1.1 : INFINITY;
        rig_render(test);
        for (uint32_t x = 0; x < SIDE; x++) {
            const double across = (x + 0.5) / MIDDLE - 1, down = 0.5 / MIDDLE;
            const double squared = across * across + down * down + 0.49,
                         cosine = 0.7 / sqrt(squared);
            const double cone = (cosine - cos(pi / 4)) / (cos(0.3) - cos(pi / 4));
            const double lux[] = {1, cosine / squared,
                                  cosine / squared * pow(fmin(fmax(cone, 0), 1), 2),
                                  cosine / squared * fmax(1 - pow(squared / 1.21, 2), 0)};
            assert_near(light_at(test, x, MIDDLE, 0), lux[kind] / pi, 0.02);
        }
    }
    rig_destroy(test);
}

static void a_stop_doubles_the_light_but_not_an_unlit_colour(void **state) {
    (void)state;
    gb_material material = physical(0.3f, 0, 0.5f);
    rig *test = ball_under(NULL, &material);
    rig_render(test);
    const double before = light_at(test, MIDDLE, MIDDLE, 1);
    assert_near(before, 0.3, 0.15); // what faces the camera shows about its own colour
    test->frame.exposure = 1;
    rig_render(test);
    assert_near(light_at(test, MIDDLE, MIDDLE, 1), 2 * before, 0.02);

    material.flags |= GB_MATERIAL_UNLIT;
    rig_clear(test);
    rig_add_shape(test, shape_sphere(8, 8), &material);
    test->frame.tone_map = GB_TONE_MAP_ACES;
    rig_render(test);
    assert_near(light_at(test, MIDDLE, MIDDLE, 1), 0.3, 0.01);
    rig_destroy(test);
}

static void the_tone_maps_follow_their_formulas(void **state) {
    (void)state;
    rig *test = studio_under(even);
    test->frame.show_environment = true;
    for (int stops = -6; stops <= 4; stops++) {
        const double light = ldexp(0.5, stops), x = light / 0.6;
        test->frame.exposure = (float)stops;
        test->frame.tone_map = GB_TONE_MAP_NEUTRAL;
        rig_render(test);
        const double less = light < 0.08 ? 6.25 * light * light : light - 0.04;
        assert_near(light_at(test, 0, 0, 0), less < 0.76 ? less : 1 - 0.0576 / (less - 0.52),
                    0.015);
        test->frame.tone_map = GB_TONE_MAP_ACES;
        rig_render(test);
        const double film =
            (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
        assert_within(test->out.color[0][1], 255 * pow(film, 1 / 2.2), 0.8);
    }
    rig_destroy(test);
}

// ---- Glass

// It has the index of air, so it mirrors nothing head-on, and Beer's law is all that is left.
static void a_solid_absorbs_by_its_thickness(void **state) {
    (void)state;
    gb_material glass = physical(1, 0, 0);
    glass.transmission = glass.ior = 1;
    glass.thickness = 2;
    glass.attenuation_distance = 1;
    glass.attenuation_color[0] = 0.5f;
    rig *test = ball_under(even, &glass);
    place(&test->draws[0], 0.5, 0, 0, 0);
    memcpy(test->frame.background, (uint8_t[]){203, 203, 0, 255}, 4); // 0.6 of white
    rig_render(test);
    assert_near(light_at(test, MIDDLE, MIDDLE, 0), 0.3, 0.03);
    assert_near(light_at(test, MIDDLE, MIDDLE, 1), 0.6, 0.03);
    assert_near(light_at(test, MIDDLE, MIDDLE, 2), 0, 0);
    rig_destroy(test);
}

// ---- Maps

static rig *panel(uint32_t side, uint32_t channels, const void *pixels, gb_material material,
                  gb_material_map map) {
    rig *test = studio_under(NULL);
    map.size = sizeof map;
    map.texture = rig_texture(test, side, side, channels, pixels);
    material.flags |= GB_MATERIAL_UNLIT;
    material.maps = &map;
    material.map_count = 1;
    rig_add_rectangle(test, (gb_rect){0, 0, SIDE, SIDE}, 0.5f, &material);
    return test;
}

static void a_map_is_mirrored_turned_and_crisp(void **state) {
    (void)state;
    const gb_material_map map = {
        .wrap = {GB_WRAP_MIRROR, GB_WRAP_CLAMP}, .transform = {{0, 2, 0}, {2, 0, 0}}, .nearest = 1};
    const uint8_t texels[2][2] = {{40, 80}, {120, 160}};
    rig *test = panel(2, 1, texels, material_of(1, 1, 1), map);
    rig_render(test);
    for (uint32_t at = 0; at < SIDE * SIDE; at++) {
        const uint32_t across = at % SIDE / 16, down = at / SIDE / 16;
        assert_int_equal(test->out.color[at][0], texels[across == 0][down == 1 || down == 2]);
    }
    rig_destroy(test);
}

static void stripes_survive_a_slant(void **state) {
    (void)state;
    static uint8_t stripes[SIDE][SIDE];
    for (int at = 0; at < SIDE * SIDE; at++) stripes[at / SIDE][at % SIDE] = at % 16 < 8 ? 255 : 0;
    rig *test = panel(SIDE, 1, stripes, material_of(1, 1, 1),
                      (gb_material_map){.transform = {{1, 0, 0}, {0, 16, 0}}});
    rig_render(test);
    for (uint32_t x = 3; x < SIDE; x += 8) assert_int_equal(test->out.color[x][0], stripes[0][x]);
    test->frame.filter = GB_FILTER_TRILINEAR;
    rig_render(test);
    for (uint32_t x = 0; x < SIDE; x++) assert_in_range(test->out.color[x][0], 126, 129);
    rig_destroy(test);
}

static void a_far_fence_keeps_its_coverage_and_soft_alpha_blends(void **state) {
    (void)state;
    uint8_t fence[8][8][2];
    for (int at = 0; at < 64; at++)
        memcpy(fence[at / 8][at % 8], (uint8_t[]){255, at % 8 < 3 ? 140 : 20}, 2);
    const double shown[] = {3.0 / 8, (3 * 140 + 5 * 20) / 8.0 / 255, 1};
    for (gb_alpha_mode mode = GB_ALPHA_CUT; mode <= GB_ALPHA_IGNORE; mode++) {
        gb_material material = material_of(1, 1, 1);
        material.alpha_mode = mode;
        rig *test =
            panel(8, 2, fence, material, (gb_material_map){.transform = {{99, 0, 0}, {0, 99, 0}}});
        test->frame.samples = 4;
        rig_render(test);
        double sum = 0;
        for (uint32_t at = 0; at < SIDE * SIDE; at++) sum += test->out.color[at][0];
        assert_near(sum / 255 / SIDE / SIDE, shown[mode], 0.02);
        assert_int_equal(picture_covered(&test->out), mode == GB_ALPHA_IGNORE ? SIDE * SIDE : 0);
        rig_destroy(test);
    }
}

// ---- Wrong numbers

static void numbers_that_make_no_sense_do_no_harm(void **state) {
    (void)state;
    gb_material material = physical(1, 0, 0.5f);
    material.clearcoat = material.iridescence = material.anisotropy = material.sheen[0] = NAN;
    material.transmission = material.emission[1] = material.metallic = -INFINITY;
    material.thickness = material.anisotropy_rotation = material.attenuation_distance = NAN;
    gb_light lights[2];
    for (int i = 0; i < 2; i++) gb_light_defaults(&lights[i], sizeof *lights);
    memcpy(lights[0].intensity, (float[]){NAN, INFINITY, -1}, sizeof lights->intensity);
    lights[1].type = GB_LIGHT_SPOT;
    lights[1].position[0] = lights[1].outer_angle = NAN;
    rig *test = ball_under(even, &material);
    test->frame.lights = lights;
    test->frame.light_count = 2;
    rig_render(test);
    for (int c = 0; c < 3; c++) assert_near(light_at(test, MIDDLE, MIDDLE, c), 0.5, 0.02);

    gb_error error;
    lights[1].type = (gb_light_type)3;
    assert_int_equal(gb_render(test->renderer, &test->frame, &test->target, &error),
                     GB_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "gb_frame.lights[1].type"));
    rig_destroy(test);
}

// ---- All at once

static rig *everything(void) {
    uint64_t seed = 14;
    rig *test = studio_under(NULL);
    uint8_t noise[13 * 7 * 4];
    gb_material_map maps[GB_ROLE_IRIDESCENCE_THICKNESS + 1];
    for (size_t role = 0; role < COUNT(maps); role++) {
        for (size_t i = 0; i < sizeof noise; i++) noise[i] = (uint8_t)random_bits(&seed);
        maps[role] = (gb_material_map){
            .size = sizeof *maps,
            .texture = rig_texture(test, 13, 7, 4, noise),
            .role = (gb_map_role)role,
            .wrap = {(gb_wrap)(role % 3), (gb_wrap)(role / 3 % 3)},
            .transform = {{(float)(role % 4 * 3) + 0.4f, (float)(role % 2), 0}, {0, 1, 0.1f}},
            .nearest = role % 5 == 4};
    }
    for (int i = 0; i < 4; i++) {
        gb_material material = physical(0.9f, 0.6f, 0.7f);
        material.maps = maps;
        material.map_count = i ? COUNT(maps) : 0;
        material.alpha_mode = (gb_alpha_mode)(i % 3);
        material.clearcoat = material.clearcoat_roughness = material.emission[2] = 0.3f;
        material.sheen[0] = material.sheen_roughness = material.thickness = 0.5f;
        material.anisotropy = material.iridescence = i % 2 ? 0.8f : 0;
        material.transmission = i / 2 ? 0.9f : 0;
        place(rig_add_shape(test, shape_sphere(12, 16), &material), 1, i % 2 - 0.5, (i >> 1) - 0.5,
              i);
    }
    rig_look(test, (double[]){1, 1, 8}, (double[]){0, 0, 2}, 35, 1, 20);
    test->frame.samples = 4;
    test->frame.shadows = test->frame.floor = test->frame.ambient_occlusion = true;
    test->frame.exposure = 0.3f;
    test->frame.environment_turn = 25;
    return test;
}

static void everything_gives_the_same_bytes_everywhere(void **state) {
    (void)state;
    static const uint64_t hashes[] = {0x331e04d3c750c1c2, 0x5985948c36a42316, 0xcd483c9f41bc46f3};
    gb_isa isas[GB_ISA_NEON];
    const size_t isa_count = available_isas(isas);
    gb_light spot;
    gb_light_defaults(&spot, sizeof spot);
    spot.type = GB_LIGHT_SPOT;
    spot.position[2] = 5;
    rig *test = everything();
    test->frame.lights = &spot;
    test->frame.light_count = 1;
    for (size_t i = 0; i < COUNT(hashes) * isa_count; i++) {
        const size_t kind = i % COUNT(hashes), turn = i / COUNT(hashes);
        test->frame.environment = kind ? coloured : NULL;
        test->frame.show_environment = kind;
        test->frame.sun[1] = test->frame.sun[2] = kind == 2;
        test->frame.tone_map = (gb_tone_map)kind;
        rig_use(test, isas[turn], (uint32_t)(1 + turn));
        rig_render(test);
        assert_int_equal(picture_color_hash(&test->out), hashes[kind]);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_white_ball_vanishes_in_even_light),
        cmocka_unit_test(a_mirror_ball_shows_the_sky),
        cmocka_unit_test(a_matte_ball_gets_its_share_of_half_a_sky),
        cmocka_unit_test(the_short_way_for_chalk_gives_the_same_light),
        cmocka_unit_test(grey_paint_is_lit_as_nearly_grey_paint_is),
        cmocka_unit_test(white_shows_its_form_in_the_studio),
        cmocka_unit_test(a_lamp_falls_off_with_distance_range_and_angle),
        cmocka_unit_test(a_stop_doubles_the_light_but_not_an_unlit_colour),
        cmocka_unit_test(the_tone_maps_follow_their_formulas),
        cmocka_unit_test(a_solid_absorbs_by_its_thickness),
        cmocka_unit_test(a_map_is_mirrored_turned_and_crisp),
        cmocka_unit_test(stripes_survive_a_slant),
        cmocka_unit_test(a_far_fence_keeps_its_coverage_and_soft_alpha_blends),
        cmocka_unit_test(numbers_that_make_no_sense_do_no_harm),
        cmocka_unit_test(everything_gives_the_same_bytes_everywhere),
    };
    return cmocka_run_group_tests(tests, make_skies, destroy_skies);
}
