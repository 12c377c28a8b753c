// Shadows, the floor and the form of point clouds, against where geometry says that they must be.
#include "harness.h"

enum { SIDE = 200 };

static const double sun[3] = {-0.6, 1, -0.35};

// The camera looks straight down on x and z from -span to span, so a pixel is a place on the
// ground.
static const double span = 2;

static double place_of(uint32_t pixel) { return ((pixel + 0.5) / SIDE * 2 - 1) * span; }

static void look_down(rig *test, double x, double z) {
    const double to_clip[16] = {1 / span, 0,    0, -x / span, 0, 0, -1 / span, z / span,
                                0,        -0.1, 0, 0.5,       0, 0, 0,         1};
    const double to_world[16] = {1, 0, 0, x, 0, 0, -1, 5, 0, 1, 0, z, 0, 0, 0, 1};
    gb_view_defaults(&test->view, sizeof test->view);
    memcpy(test->view.world_to_clip, to_clip, sizeof to_clip);
    memcpy(test->view.camera_to_world, to_world, sizeof to_world);
}

static rig *sunlit(void) {
    rig *test = rig_create(SIDE, SIDE);
    test->frame.shading = GB_SHADING_STUDIO;
    memcpy(test->frame.sun, sun, sizeof sun);
    look_down(test, 0, 0);
    return test;
}

// From -0.4 to 0.4 in x and z, and from 0 to 1 in y.
static gb_draw *add_box(rig *test) {
    static const uint32_t indices[] = {0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5, 0, 1, 5, 0, 5, 4,
                                       2, 6, 7, 2, 7, 3, 0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6};
    float corners[8][3];
    for (int i = 0; i < 8; i++) {
        corners[i][0] = i & 1 ? 0.4F : -0.4F;
        corners[i][1] = i & 2 ? 1.0F : 0.0F;
        corners[i][2] = i & 4 ? 0.4F : -0.4F;
    }
    gb_mesh_desc desc = mesh_of(corners, 8);
    desc.indices = indices;
    desc.index_count = COUNT(indices);
    return rig_add(test, &desc);
}

static void add_ground(rig *test, double size) {
    place(rig_add_shape(test, shape_sheet(3), NULL), size, 0, 0, 0);
}

// Whether the ray from a place on the ground to the sun meets a box of that height, grown sideways.
static bool is_behind_box(double x, double z, double height, double grown) {
    double enters = 0, leaves = height;
    for (int axis = 0; axis < 3; axis += 2) {
        const double from = axis ? z : x, half = 0.4 + grown;
        const double a = (-half - from) / sun[axis], b = (half - from) / sun[axis];
        enters = fmax(enters, fmin(a, b));
        leaves = fmin(leaves, fmax(a, b));
    }
    return enters < leaves;
}

// Draws the frame with shadows, and returns the picture without them.
static picture draw_both(rig *test) {
    test->frame.shadows = false;
    rig_render(test);
    const picture plain = picture_copy(&test->out);
    test->frame.shadows = true;
    rig_render(test);
    assert_true(picture_data_hash(&test->out) == picture_data_hash(&plain));
    return plain;
}

static int darkening(const rig *test, const picture *plain, uint32_t pixel) {
    return plain->color[pixel][1] - test->out.color[pixel][1];
}

// Outside the shadow nothing changes, so there is no acne; inside it is dark right up to the box.
static void assert_box_shadow(rig *test, double height, double blur) {
    picture plain = draw_both(test);
    uint32_t dark = 0, soft = 0;
    int deepest = 0;
    for (uint32_t i = 0; i < SIDE * SIDE; i++)
        deepest = darkening(test, &plain, i) > deepest ? darkening(test, &plain, i) : deepest;
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        const double x = place_of(i % SIDE), z = place_of(i / SIDE);
        const int lost = darkening(test, &plain, i);
        if (fmax(fabs(x), fabs(z)) < 0.4) continue;
        if (!is_behind_box(x, z, height, blur)) assert_int_equal(lost, 0);
        if (is_behind_box(x, z, height, -blur)) assert_in_range(lost, deepest - 3, deepest);
        dark += lost > deepest / 2;
        soft += lost > deepest / 8 && lost < deepest * 7 / 8;
    }
    const double area = 0.8 * height * (fabs(sun[0]) + fabs(sun[2])), pixel = 2 * span / SIDE;
    assert_true(deepest > 30 && soft > 40);
    assert_true(fabs(dark * pixel * pixel / area - 1) < 0.12);
    picture_destroy(&plain);
}

// On a ground that is 100 times as wide, the finer levels must give the same.
static void a_box_casts_its_closed_form(void **state) {
    (void)state;
    for (int size = 2; size <= 200; size *= 10) {
        rig *test = sunlit();
        add_ground(test, size);
        add_box(test);
        assert_box_shadow(test, 1, 0.2);
        rig_destroy(test);
    }
}

// An even sky of 0.2, with a sun of a few texels around that direction which gives 0.6 more.
static gb_environment *sunny_sky(void) {
    enum { WIDTH = 128, HEIGHT = 64 };
    static float pixels[HEIGHT][WIDTH][3];
    const double pi = 3.14159265358979324, length = hypot(hypot(sun[0], sun[2]), sun[1]);
    const double x = (0.5 + atan2(sun[2], sun[0]) / (2 * pi)) * WIDTH - 0.5;
    const double from_zenith = acos(sun[1] / length), y = from_zenith / pi * HEIGHT - 0.5;
    const double texel = sin(from_zenith) * (2 * pi / WIDTH) * (pi / HEIGHT); // steradians
    for (int row = 0; row < HEIGHT; row++)
        for (int i = 0; i < WIDTH * 3; i++) {
            const int column = i / 3;
            const double share = fmax(1 - fabs(column - x), 0) * fmax(1 - fabs(row - y), 0);
            pixels[row][column][i % 3] = (float)(0.2 + share * 0.6 * pi / texel);
        }
    const gb_environment_desc desc = {.size = sizeof desc,
                                      .pixels = pixels[0][0],
                                      .width = WIDTH,
                                      .height = HEIGHT,
                                      .threads = 1};
    gb_environment *sky = NULL;
    assert_ok(gb_environment_create(&desc, &sky, &error));
    return sky;
}

static void an_environments_sun_casts_it_too(void **state) {
    (void)state;
    gb_material chalk = material_of(1, 1, 1);
    memset(chalk.specular, 0, sizeof chalk.specular);
    gb_environment *sky = sunny_sky();
    rig *test = sunlit();
    memset(test->frame.sun, 0, sizeof test->frame.sun);
    test->frame.environment = sky;
    test->frame.tone_map = GB_TONE_MAP_NONE;
    place(rig_add_shape(test, shape_sheet(1), &chalk), 2, 0, 0, 0);
    add_box(test);
    assert_box_shadow(test, 1, 0.2);
    assert_true(fabs(light_of(test->out.color[110 * SIDE + 130][1]) - 0.2) < 0.01);
    rig_destroy(test);
    gb_environment_destroy(sky);
}

// The ledge is a few texels high, and its shadow 0.6 times as wide as that.
static void a_low_ledge_has_a_straight_shadow(void **state) {
    (void)state;
    const double height = 0.15, pixel = 2 * span / SIDE;
    rig *test = sunlit();
    test->frame.tone_map = GB_TONE_MAP_NONE;
    add_ground(test, 2);
    place(rig_add_shape(test, shape_sheet(1), NULL), 1, 0, height, 0);
    picture plain = draw_both(test);
    const double deepest =
        light_of(plain.color[100 * SIDE + 150][1]) - light_of(test->out.color[100 * SIDE + 150][1]);
    for (uint32_t row = 70; row < 130; row++) {
        double width = 0; // pixels
        for (uint32_t i = row * SIDE + 150; i < row * SIDE + 170; i++)
            width += (light_of(plain.color[i][1]) - light_of(test->out.color[i][1])) / deepest;
        assert_true(fabs(width - 0.6 * height / pixel) < 1);
    }
    picture_destroy(&plain);
    rig_destroy(test);
}

static void planes_and_caps_shape_it(void **state) {
    (void)state;
    rig *test = sunlit();
    add_ground(test, 2);
    add_box(test);
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 0.7};
    test->frame.clip_plane_count = 1;
    test->frame.cap = true;
    assert_box_shadow(test, 0.7, 0.15);

    const uint32_t inside = 90 * SIDE + 90; // the open box's wall shades this, but not its cap
    for (int capped = 0; capped < 2; capped++) {
        test->frame.cap = capped;
        picture plain = draw_both(test);
        assert_int_equal(darkening(test, &plain, inside) == 0, capped);
        picture_destroy(&plain);
    }
    rig_destroy(test);
}

static void light_falls_through_a_cut_out(void **state) {
    (void)state;
    uint8_t texels[16][4] = {{0}};
    for (int i = 4; i < 12; i++) texels[i][3] = 255;
    rig *test = sunlit();
    add_ground(test, 2);
    gb_material stripe = material_of(1, 1, 1);
    stripe.cutout_map.texture = rig_texture(test, 16, 1, 4, texels);
    place(rig_add_shape(test, shape_sheet(1), &stripe), 0.8, 0, 2, 0);
    picture plain = draw_both(test);
    for (uint32_t column = 125; column < SIDE; column++) { // its middle falls on 1.2, 0.7
        const double aside = fabs(place_of(column) - 1.2);
        const int lost = darkening(test, &plain, 150 * SIDE + column);
        if (aside < 0.22) assert_true(lost > 30);
        if (aside > 0.58) assert_int_equal(lost, 0);
    }
    picture_destroy(&plain);
    rig_destroy(test);
}

// With no tone map, the light that a sheet takes from the middle of its shadow.
static double light_stopped_by(const gb_material *material) {
    rig *test = sunlit();
    test->frame.tone_map = GB_TONE_MAP_NONE;
    add_ground(test, 2);
    place(rig_add_shape(test, shape_sheet(1), material), 0.6, 0, 2, 0);
    picture plain = draw_both(test);
    const uint32_t middle = 135 * SIDE + 160;
    for (uint32_t i = 1; i < 12; i++) // and it shows no pattern
        assert_true(abs(darkening(test, &plain, middle + i) - darkening(test, &plain, middle)) <=
                    1);
    const double lost = light_of(plain.color[middle][1]) - light_of(test->out.color[middle][1]);
    picture_destroy(&plain);
    rig_destroy(test);
    return lost;
}

static void a_veil_or_glass_stops_its_share(void **state) {
    (void)state;
    gb_material sheet = material_of(1, 1, 1);
    const double all = light_stopped_by(&sheet);
    for (int quarters = 0; quarters < 4; quarters++) {
        sheet.opacity = (float)quarters / 4;
        assert_true(fabs(light_stopped_by(&sheet) / all - sheet.opacity) < 0.03);
    }
    sheet.opacity = sheet.transmission = 1;
    assert_true(fabs(light_stopped_by(&sheet) / all - 0.25) < 0.03);
}

// How many pixels a small cloud darkens, which hangs over the ground.
static uint32_t shadow_of_points(float opacity) {
    enum { ROW = 40 };
    float points[ROW * ROW][3];
    for (int i = 0; i < ROW * ROW; i++) {
        const int column = i % ROW, row = i / ROW;
        points[i][0] = (float)column / ROW - 0.5F;
        points[i][1] = 2;
        points[i][2] = (float)row / ROW - 0.5F;
    }
    gb_material material = material_of(1, 1, 1);
    material.opacity = opacity;
    gb_mesh_desc desc = mesh_of(points, COUNT(points));
    desc.topology = GB_POINTS;
    desc.materials = &material;
    desc.material_count = 1;
    rig *test = sunlit();
    add_ground(test, 2);
    rig_add(test, &desc);
    picture plain = draw_both(test);
    uint32_t darkened = 0;
    for (uint32_t i = 0; i < SIDE * SIDE; i++) darkened += darkening(test, &plain, i) > 2;
    picture_destroy(&plain);
    rig_destroy(test);
    return darkened;
}

static void faint_points_cast_no_shadow(void **state) {
    (void)state;
    assert_true(shadow_of_points(1) > 100);
    assert_int_equal(shadow_of_points(0.01F), 0);
}

// A ceiling faces down, and a roof up.
static void the_studios_light_goes_into_a_room_but_no_sun(void **state) {
    (void)state;
    const uint32_t floor_ahead = (SIDE - 10) * SIDE + SIDE / 2;
    for (int kind = 0; kind < 3; kind++) {
        const bool faces_up = kind == 1, has_sun = kind == 2;
        rig *test = sunlit();
        if (!has_sun) memset(test->frame.sun, 0, sizeof test->frame.sun);
        add_ground(test, 20);
        gb_draw *ceiling = rig_add_shape(test, shape_sheet(1), NULL);
        place(ceiling, 20, 0, 3, 0);
        if (!faces_up) ceiling->transform[5] = ceiling->transform[10] = -20;
        rig_look(test, (double[]){0, 1.5, 4}, (double[]){0, 0, 0}, 45, 0.1, 50);
        picture plain = draw_both(test);
        assert_int_equal(darkening(test, &plain, floor_ahead) > 30, faces_up || has_sun);
        picture_destroy(&plain);
        rig_destroy(test);
    }
}

static void a_ball_does_not_shadow_its_lit_side(void **state) {
    (void)state;
    rig *test = sunlit();
    place(rig_add_shape(test, shape_sphere(16, 32), NULL), 1.8, 0, 0, 0);
    picture plain = draw_both(test);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        const float *normal = plain.normals[i];
        if (normal[0] * sun[0] + normal[1] * sun[1] + normal[2] * sun[2] > 0.3)
            assert_int_equal(darkening(test, &plain, i), 0);
    }
    picture_destroy(&plain);
    rig_destroy(test);
}

// The camera moves by whole pixels, which are no whole texels.
static void shadows_stand_still_under_a_moving_camera(void **state) {
    (void)state;
    rig *test = sunlit();
    add_ground(test, 500);
    add_box(test);
    test->frame.shadows = true;
    rig_render(test);
    picture before = picture_copy(&test->out);
    look_down(test, 7 * 2 * span / SIDE, 3 * 2 * span / SIDE);
    rig_render(test);
    for (uint32_t y = 3; y < SIDE; y++)
        for (uint32_t x = 7; x < SIDE; x++)
            assert_true(abs(before.color[y * SIDE + x][1] -
                            test->out.color[(y - 3) * SIDE + x - 7][1]) <= 1);
    picture_destroy(&before);
    rig_destroy(test);
}

static void every_instance_casts_one(void **state) {
    (void)state;
    enum { ROW = 5 };
    rig *test = sunlit();
    add_ground(test, 2);
    gb_draw *box = add_box(test);
    for (int z = 0; z < ROW; z++)
        for (int x = 0; x < ROW; x++)
            place(x || z ? rig_repeat(test, box) : box, 0.4, 0.8 * x - 1.7, 0, 0.8 * z - 1.7);
    picture plain = draw_both(test);
    for (uint32_t z = 15; z < SIDE; z += SIDE / ROW)
        for (uint32_t x = 15; x < SIDE; x += SIDE / ROW) {
            assert_true(darkening(test, &plain, (z + 3) * SIDE + x + 12) > 30);
            assert_int_equal(darkening(test, &plain, (z - 12) * SIDE + x - 10), 0);
        }
    picture_destroy(&plain);
    rig_destroy(test);
}

static void the_floor_is_alpha_and_no_data(void **state) {
    (void)state;
    rig *test = sunlit();
    add_box(test);
    test->frame.background[3] = 0;
    rig_render(test);
    const uint64_t data = picture_data_hash(&test->out);
    test->frame.floor = true;
    rig_render(test);
    assert_true(picture_data_hash(&test->out) == data);
    picture clear = picture_copy(&test->out);
    memset(test->frame.background, 255, sizeof test->frame.background);
    rig_render(test);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        const double x = place_of(i % SIDE), z = place_of(i / SIDE);
        const int alpha = clear.color[i][3];
        if (clear.mask[i]) continue;
        assert_true(abs(test->out.color[i][0] - (255 - alpha)) <= 1);
        if (is_behind_box(x, z, 1, -0.1)) assert_true(alpha > 60);
        if (!is_behind_box(x, z, 1, 0.35)) assert_true(alpha < 4);
    }
    assert_true(clear.color[100 * SIDE + 79][3] > 25); // contact shade, on the side of the sun

    rig_look(test, (double[]){3, -1, 3}, (double[]){0, 0, 0}, 45, 0.1, 20); // from below
    rig_render(test);
    for (uint32_t i = 0; i < SIDE * SIDE; i++)
        assert_true(test->out.mask[i] || test->out.color[i][0] == 255);
    picture_destroy(&clear);
    rig_destroy(test);
}

// A flat field of points with a ridge along z, whose sides have a slope of 2.
static void add_cloud(rig *test) {
    enum { ROW = 150 };
    static float points[ROW * ROW][3];
    for (int i = 0; i < ROW * ROW; i++) {
        const int column = i % ROW, row = i / ROW;
        points[i][0] = (float)column * (4.0F / ROW) - 2;
        points[i][1] = fmaxf(1 - 2 * fabsf(points[i][0] - 1), 0);
        points[i][2] = (float)row * (4.0F / ROW) - 2;
    }
    gb_mesh_desc desc = mesh_of(points, COUNT(points));
    desc.topology = GB_POINTS;
    rig_add(test, &desc);
}

// The ridge crosses tiles' borders, and must look the same all along.
static void a_cloud_shows_its_slopes(void **state) {
    (void)state;
    rig *test = sunlit();
    add_cloud(test);
    rig_render(test);
    for (size_t y = 10; y < SIDE - 10; y++) {
        const uint8_t(*row)[4] = (const uint8_t(*)[4])test->out.color + y * SIDE;
        assert_true(abs(row[30][1] - row[64][1]) <= 1);
        assert_true(row[137][1] < 0.9 * row[30][1] && row[162][1] < 0.8 * row[30][1]);
        assert_true(abs(row[137][1] - test->out.color[10 * SIDE + 137][1]) <= 1);
    }
    rig_destroy(test);
}

static void a_scissor_changes_no_byte(void **state) {
    (void)state;
    rig *test = sunlit();
    add_cloud(test);
    add_box(test);
    rig_look(test, (double[]){3, 2.5, 4}, (double[]){0, 0, 0}, 45, 0.1, 20);
    test->frame.shadows = test->frame.floor = true;
    test->frame.floor_height = -0.5;
    test->frame.samples = 4;
    rig_render(test);
    picture whole = picture_copy(&test->out);
    const gb_rect part = {61, 70, 103, 91};
    test->target.scissor = &part;
    rig_use(test, GB_ISA_BEST, 5);
    rig_render(test);
    for (int32_t y = part.y; y < part.y + part.height; y++)
        assert_memory_equal(test->out.color[y * SIDE + part.x], whole.color[y * SIDE + part.x],
                            4 * (size_t)part.width);
    picture_destroy(&whole);
    rig_destroy(test);
}

// The cap faces the same way as the top that it replaces, so only its colour can tell them apart.
static void a_cap_stands_out(void **state) {
    (void)state;
    const uint32_t middle = SIDE / 2 * SIDE + SIDE / 2;
    rig *test = sunlit();
    add_box(test);
    rig_render(test);
    const int top = test->out.color[middle][1];
    test->frame.clip_planes[0] = (gb_plane){0, -1, 0, 0.7};
    test->frame.clip_plane_count = 1;
    test->frame.cap = true;
    rig_render(test);
    assert_true(abs(test->out.color[middle][1] - top) > 40);
    memcpy(test->frame.cap_color, (uint8_t[]){10, 200, 90, 255}, 4);
    test->frame.shading = GB_SHADING_UNLIT;
    rig_render(test);
    assert_color(&test->out, SIDE / 2, SIDE / 2, (double[]){10, 200, 90}, 0);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_casts_its_closed_form),
        cmocka_unit_test(an_environments_sun_casts_it_too),
        cmocka_unit_test(a_low_ledge_has_a_straight_shadow),
        cmocka_unit_test(planes_and_caps_shape_it),
        cmocka_unit_test(light_falls_through_a_cut_out),
        cmocka_unit_test(a_veil_or_glass_stops_its_share),
        cmocka_unit_test(faint_points_cast_no_shadow),
        cmocka_unit_test(the_studios_light_goes_into_a_room_but_no_sun),
        cmocka_unit_test(a_ball_does_not_shadow_its_lit_side),
        cmocka_unit_test(shadows_stand_still_under_a_moving_camera),
        cmocka_unit_test(every_instance_casts_one),
        cmocka_unit_test(the_floor_is_alpha_and_no_data),
        cmocka_unit_test(a_cloud_shows_its_slopes),
        cmocka_unit_test(a_scissor_changes_no_byte),
        cmocka_unit_test(a_cap_stands_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
