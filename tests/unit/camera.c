// Cameras against closed forms, and framings against the projected vertices themselves.
#include "conformance/harness.h"
#include "scene/camera_angles.h"

#include <fenv.h>

enum { POINTS = 200 };

typedef struct cloud {
    float points[POINTS][3];
    gb_mesh *mesh;
    gb_draw draw;
} cloud;

// Where the points fall, in clip space divided by w.
typedef struct spread {
    double low[3], high[3];
} spread;

static void expect_close(double value, double wanted, double tolerance) {
    if (!(fabs(value - wanted) <= tolerance)) fail_msg("%.17g is not %.17g", value, wanted);
}

static void make_cloud(cloud *c, uint64_t *seed, gb_vec3 half_size, double offset) {
    const double half[3] = {half_size.x, half_size.y, half_size.z};
    for (int i = 0; i < POINTS; i++)
        for (int k = 0; k < 3; k++) c->points[i][k] = (float)(half[k] * random_float(seed, -1, 1));
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_POINTS;
    desc.positions.data = c->points;
    desc.positions.count = POINTS;
    assert_int_equal(gb_mesh_create(&desc, &c->mesh, NULL), GB_OK);
    gb_draw_defaults(&c->draw, sizeof c->draw);
    c->draw.mesh = c->mesh;
    c->draw.transform[3] = c->draw.transform[11] = offset;
}

static gb_camera default_camera(void) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    return camera;
}

static gb_view resolved(const gb_camera *camera, const cloud *c, uint32_t width, uint32_t height) {
    gb_view view;
    gb_error error;
    gb_view_defaults(&view, sizeof view);
    if (gb_camera_resolve(camera, c ? &c->draw : NULL, c != NULL, width, height, &view, &error))
        fail_msg("%s", error.message);
    return view;
}

static gb_vec3 project(const gb_view *view, gb_vec3 point) {
    const double w = gb_row_at(view->world_to_clip + 12, point);
    assert_true(w > 0);
    return gb_scale(gb_transform_point(view->world_to_clip, point), 1 / w);
}

static gb_vec3 point_of(const cloud *c, int i) {
    return gb_transform_point(c->draw.transform, gb_vec3_of_floats(c->points[i]));
}

static gb_vec3 pose_column(const gb_view *view, int i) {
    const double *m = view->camera_to_world;
    return (gb_vec3){m[i], m[4 + i], m[8 + i]};
}

// Fails unless every point is inside the view volume.
static spread spread_of(const gb_view *view, const cloud *c) {
    spread s = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int i = 0; i < POINTS; i++) {
        double p[3];
        gb_vec3_store(p, project(view, point_of(c, i)));
        assert_true(fabs(p[0]) < 0.97 && fabs(p[1]) < 0.97 && p[2] > 0 && p[2] < 1);
        for (int k = 0; k < 3; k++) {
            s.low[k] = fmin(s.low[k], p[k]);
            s.high[k] = fmax(s.high[k], p[k]);
        }
    }
    return s;
}

static void angles_match_the_c_library(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++) {
        const double degrees = random_float(&seed, -720, 720);
        const gb_angle angle = gb_angle_of_degrees(degrees);
        expect_close(angle.cos, cos(degrees * M_PI / 180), 4e-15);
        expect_close(angle.sin, sin(degrees * M_PI / 180), 4e-15);
    }
    assert_true(gb_angle_of_degrees(90).cos == 0 && gb_angle_of_degrees(-540).cos == -1);
    assert_true(gb_angle_of_degrees(45).cos == gb_angle_of_degrees(45).sin);
}

static void look_at_gives_direct3d_s_matrix(void **state) {
    (void)state;
    gb_camera camera = default_camera();
    gb_vec3_store(camera.eye, (gb_vec3){1, 2, 8});
    gb_vec3_store(camera.target, (gb_vec3){1, 2, 0});
    camera.fov = 90;
    camera.near_distance = 1;
    camera.far_distance = 5;
    const double wanted[16] = {0.5, 0, 0, -0.5, 0, 1, 0, -2, 0, 0, -1.25, 8.75, 0, 0, -1, 8};
    const gb_view view = resolved(&camera, NULL, 200, 100);
    for (int i = 0; i < 16; i++) expect_close(view.world_to_clip[i], wanted[i], 0);
    const double k[9] = {50, 0, 99.5, 0, 50, 49.5, 0, 0, 1};
    for (int i = 0; i < 9; i++) expect_close(view.intrinsics[i], k[i], 0);
}

static void azimuth_starts_in_front_and_grows_counter_clockwise(void **state) {
    (void)state;
    static const struct {
        gb_vec3 up;
        double azimuth, elevation;
        gb_vec3 to_eye;
    } cases[] = {{{0, 1, 0}, 0, 0, {0, 0, 1}},    {{0, 1, 0}, 90, 0, {1, 0, 0}},
                 {{0, 0, 1}, 0, 0, {0, -1, 0}},   {{0, 0, 2}, 90, 0, {1, 0, 0}},
                 {{0, -1, 0}, 0, 0, {0, 0, 1}},   {{0, 1, 0}, 10, 90, {0, 1, 0}},
                 {{0, 0, 1}, 0, -90, {0, 0, -1}}, {{1, 0, 0}, 90, 0, {0, -1, 0}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        gb_camera camera = default_camera();
        gb_vec3_store(camera.up, cases[i].up);
        camera.azimuth = cases[i].azimuth;
        camera.elevation = cases[i].elevation;
        const gb_view view = resolved(&camera, NULL, 64, 64);
        expect_close(gb_dot(pose_column(&view, 2), cases[i].to_eye), -1, 1e-12);
        expect_close(gb_dot(gb_unit(pose_column(&view, 3)), cases[i].to_eye), 1, 1e-12);
    }
}

static void a_framing_is_tight_and_centred_at_any_scale(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 120; i++) {
        const double scale = pow(10, random_float(&seed, -6, 6));
        const gb_vec3 size = {scale, scale * random_float(&seed, 0.3F, 3), i % 3 ? scale : 0};
        cloud c;
        make_cloud(&c, &seed, size, i % 2 ? 1e6 * scale : 0);
        gb_camera camera = default_camera();
        camera.projection = i % 4 ? GB_PROJECTION_PERSPECTIVE : GB_PROJECTION_ORTHOGRAPHIC;
        camera.azimuth = random_float(&seed, -60, 60);
        camera.elevation = random_float(&seed, -60, 60);
        camera.fov = random_float(&seed, 5, 70);
        const gb_view view = resolved(&camera, &c, (uint32_t)random_integer(&seed, 100, 900), 400);
        const spread s = spread_of(&view, &c);
        expect_close(fmax(s.high[0] - s.low[0], s.high[1] - s.low[1]), 2 * 0.92, 1e-6);
        expect_close(s.high[0] + s.low[0], 0, 0.02);
        expect_close(s.high[1] + s.low[1], 0, 0.02);
        gb_mesh_destroy(c.mesh);
    }
}

static void a_point_or_a_line_seen_end_on_is_in_view(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < 16; i++) {
        cloud c;
        make_cloud(&c, &seed, (gb_vec3){0, 0, i & 1}, i & 2 ? 5e6 : 0);
        gb_camera camera = default_camera();
        camera.projection = i & 4 ? GB_PROJECTION_PERSPECTIVE : GB_PROJECTION_ORTHOGRAPHIC;
        if (i & 8) camera.azimuth = camera.elevation = 0;
        const gb_view view = resolved(&camera, &c, 64, 48);
        (void)spread_of(&view, &c);
        gb_mesh_destroy(c.mesh);
    }
}

static void a_target_is_in_the_middle_and_zoom_divides_the_distance(void **state) {
    (void)state;
    cloud c;
    make_cloud(&c, &(uint64_t){4}, (gb_vec3){1, 2, 3}, 0);
    const gb_vec3 target = {0.5, 1, -2};
    gb_camera camera = default_camera();
    gb_vec3_store(camera.target, target);
    const gb_view whole = resolved(&camera, &c, 300, 200);
    const spread s = spread_of(&whole, &c);
    expect_close(fmax(fmax(s.high[0], -s.low[0]), fmax(s.high[1], -s.low[1])), 0.92, 1e-9);
    expect_close(hypot(project(&whole, target).x, project(&whole, target).y), 0, 1e-12);
    camera.zoom = 2.5;
    const gb_view close = resolved(&camera, &c, 300, 200);
    expect_close(gb_length(gb_sub(pose_column(&whole, 3), target)),
                 2.5 * gb_length(gb_sub(pose_column(&close, 3), target)), 1e-12);
    gb_mesh_destroy(c.mesh);
}

static void a_turntable_keeps_one_framing(void **state) {
    (void)state;
    cloud c;
    make_cloud(&c, &(uint64_t){5}, (gb_vec3){4, 1, 0.2}, 7);
    for (int ortho = 0; ortho < 2; ortho++) {
        gb_camera camera = default_camera();
        camera.projection = ortho ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE;
        camera.turn = 0;
        const gb_view first = resolved(&camera, &c, 300, 200);
        double fullest = 0;
        for (int degrees = 0; degrees < 360; degrees += 7) {
            camera.turn = degrees;
            const gb_view view = resolved(&camera, &c, 300, 200);
            const spread s = spread_of(&view, &c);
            fullest = fmax(fullest, fmax(s.high[0], -s.low[1]));
            expect_close(view.intrinsics[0], first.intrinsics[0], 0);
            expect_close(pose_column(&view, 3).y, pose_column(&first, 3).y, 1e-12);
            const gb_vec3 right = pose_column(&view, 0);
            expect_close(right.x, cos((35 + degrees) * M_PI / 180), 1e-12);
            expect_close(right.z, -sin((35 + degrees) * M_PI / 180), 1e-12);
        }
        assert_true(fullest > 0.9);
    }
    gb_mesh_destroy(c.mesh);
}

static void near_and_far_cut_nothing_from_inside(void **state) {
    (void)state;
    cloud c;
    make_cloud(&c, &(uint64_t){6}, (gb_vec3){1e6, 1, 1e6}, 0);
    gb_camera camera = default_camera();
    gb_vec3_store(camera.eye, (gb_vec3){0, 2, 1});
    gb_vec3_store(camera.target, (gb_vec3){0, 2, 0});
    const gb_view view = resolved(&camera, &c, 64, 64);
    assert_true(view.near_distance > 0 && view.near_distance < 0.01);
    for (int i = 0; i < POINTS; i++) assert_true(1 - point_of(&c, i).z < view.far_distance);
    gb_mesh_destroy(c.mesh);
}

static void one_given_plane_leaves_room_for_the_other(void **state) {
    (void)state;
    for (int i = 0; i < 8; i++) {
        gb_camera camera = default_camera();
        camera.projection = i & 1 ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE;
        const double given = i & 2 ? 1e4 : 1e-4;
        *(i & 4 ? &camera.near_distance : &camera.far_distance) = given;
        const gb_view view = resolved(&camera, NULL, 64, 64);
        expect_close(i & 4 ? view.near_distance : view.far_distance, given, 0);
        assert_true(view.near_distance < view.far_distance);
    }
}

static void looking_straight_down_has_x_to_the_right(void **state) {
    (void)state;
    gb_camera camera = default_camera();
    gb_vec3_store(camera.eye, (gb_vec3){0, 5, 0});
    gb_vec3_store(camera.target, (gb_vec3){0, 0, 0});
    const gb_view view = resolved(&camera, NULL, 64, 64);
    expect_close(pose_column(&view, 0).x, 1, 0);
    expect_close(pose_column(&view, 1).z, 1, 0);
}

static void a_field_of_view_is_fitted_from_an_eye(void **state) {
    (void)state;
    cloud c;
    make_cloud(&c, &(uint64_t){7}, (gb_vec3){1, 1, 1}, 0);
    gb_camera camera = default_camera();
    gb_vec3_store(camera.eye, (gb_vec3){3, 2, 2});
    camera.fov = NAN;
    const gb_view view = resolved(&camera, &c, 300, 200);
    const spread s = spread_of(&view, &c);
    expect_close(fmax(s.high[1], -s.low[1]), 0.915, 0.006);
    expect_close(s.high[1] + s.low[1], 0, 0.02);
    gb_mesh_destroy(c.mesh);
}

static void pose_and_intrinsics_follow_opencv(void **state) {
    (void)state;
    gb_camera camera = default_camera();
    const double pose[16] = {0, 0.6, 0.8, 1, 1, 0, 0, 2, 0, 0.8, -0.6, 3, 0, 0, 0, 1};
    memcpy(camera.pose, pose, sizeof pose);
    memcpy(camera.intrinsics, (double[]){500, 420, 300.25, 190}, sizeof camera.intrinsics);
    const gb_view view = resolved(&camera, NULL, 640, 480);
    const gb_vec3 p = project(&view, gb_transform_point(pose, (gb_vec3){0.3, -0.2, 2}));
    expect_close((p.x + 1) * 320 - 0.5, 500 * 0.3 / 2 + 300.25, 1e-9);
    expect_close((1 - p.y) * 240 - 0.5, 420 * -0.2 / 2 + 190, 1e-9);
    assert_memory_equal(view.camera_to_world, pose, sizeof pose);
}

static void the_host_s_rounding_changes_nothing(void **state) {
    (void)state;
    const gb_view plain = resolved(NULL, NULL, 641, 479);
    assert_int_equal(fesetround(FE_UPWARD), 0);
    const gb_view upward = resolved(NULL, NULL, 641, 479);
    const int afterwards = fegetround();
    assert_int_equal(fesetround(FE_TONEAREST), 0);
    assert_int_equal(afterwards, FE_UPWARD);
    assert_memory_equal(plain.world_to_clip, upward.world_to_clip, sizeof plain.world_to_clip);
}

static void expect_refusal(const gb_camera *camera, uint32_t width, const char *word) {
    gb_view view;
    gb_error error;
    gb_view_defaults(&view, sizeof view);
    assert_int_equal(gb_camera_resolve(camera, NULL, 0, width, 8, &view, &error),
                     GB_ERROR_ARGUMENT);
    if (!strstr(error.message, word)) fail_msg("'%s' lacks '%s'", error.message, word);
}

static void a_wrong_camera_is_named(void **state) {
    (void)state;
    static const struct {
        size_t field;
        double value;
        const char *word;
    } cases[] = {{offsetof(gb_camera, eye), 1, "eye"},
                 {offsetof(gb_camera, up[1]), 0, "up"},
                 {offsetof(gb_camera, azimuth), INFINITY, "azimuth"},
                 {offsetof(gb_camera, zoom), 0, "zoom"},
                 {offsetof(gb_camera, zoom), 1e-320, "too large or too small"},
                 {offsetof(gb_camera, fov), 180, "fov"},
                 {offsetof(gb_camera, near_distance), 0, "near_distance"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        gb_camera camera = default_camera();
        memcpy((char *)&camera + cases[i].field, &cases[i].value, sizeof(double));
        expect_refusal(&camera, 8, cases[i].word);
    }
    expect_refusal(NULL, 0, "width");
    expect_refusal(&(gb_camera){0}, 8, "gb_camera_defaults");
    gb_camera camera = default_camera();
    camera.projection = GB_PROJECTION_MATRIX;
    expect_refusal(&camera, 8, "projection");
    assert_int_equal(gb_camera_resolve(NULL, NULL, 0, 8, 8, NULL, NULL), GB_ERROR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(angles_match_the_c_library),
        cmocka_unit_test(look_at_gives_direct3d_s_matrix),
        cmocka_unit_test(azimuth_starts_in_front_and_grows_counter_clockwise),
        cmocka_unit_test(a_framing_is_tight_and_centred_at_any_scale),
        cmocka_unit_test(a_point_or_a_line_seen_end_on_is_in_view),
        cmocka_unit_test(a_target_is_in_the_middle_and_zoom_divides_the_distance),
        cmocka_unit_test(a_turntable_keeps_one_framing),
        cmocka_unit_test(near_and_far_cut_nothing_from_inside),
        cmocka_unit_test(one_given_plane_leaves_room_for_the_other),
        cmocka_unit_test(looking_straight_down_has_x_to_the_right),
        cmocka_unit_test(a_field_of_view_is_fitted_from_an_eye),
        cmocka_unit_test(pose_and_intrinsics_follow_opencv),
        cmocka_unit_test(the_host_s_rounding_changes_nothing),
        cmocka_unit_test(a_wrong_camera_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
