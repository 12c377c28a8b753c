// Camera moves, judged by where the library's own matrix puts points in the picture.
#include "support.h"

#include "viewer/control/navigator.h"
#include "viewer/control/section.h"

enum { WIDTH = 800, HEIGHT = 500, ROUNDS = 200 };
static const ball scene = {{{0, 0, 0}}, 10};

static gb_view view_of(const rig *rig) {
    gb_camera camera;
    gb_view view;
    gb_camera_defaults(&camera, sizeof camera);
    gb_view_defaults(&view, sizeof view);
    rig_to_camera(rig, &camera);
    assert_int_equal(gb_camera_resolve(&camera, NULL, 0, WIDTH, HEIGHT, &view, NULL), GB_OK);
    return view;
}

static spot project(const rig *rig, vector point) {
    const gb_view view = view_of(rig);
    const double *const m = view.world_to_clip;
    const double w = dot(vector_at(m + 12, 1), point) + m[15];
    return (spot){(dot(vector_at(m, 1), point) + m[3]) / w * WIDTH / HEIGHT / 2,
                  (dot(vector_at(m + 4, 1), point) + m[7]) / w / 2};
}

static void assert_shown_at(const rig *rig, vector point, spot where) {
    assert_near(project(rig, point).x, where.x, 1e-8);
    assert_near(project(rig, point).y, where.y, 1e-8);
}

static double gap(vector a, vector b) { return length(from_to(a, b)); }

static vector random_vector(uint64_t *seed) {
    vector v;
    for (int i = 0; i < 3; i++) v.at[i] = random_between(seed, -10, 10);
    return v;
}

static spot random_spot(uint64_t *seed) {
    const double x = random_between(seed, -0.8, 0.8);
    return (spot){x, random_between(seed, -0.5, 0.5)};
}

// Any up direction, either projection.
static rig random_rig(uint64_t *seed) {
    rig made = {.fov = random_between(seed, 10, 100)};
    made.ortho = random_between(seed, 0, 1) < 0.4;
    made.ortho_height = random_between(seed, 1, 20);
    made.eye = random_vector(seed);
    made.target = random_vector(seed);
    made.up = random_vector(seed);
    const gb_view view = view_of(&made);
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    rig_to_camera(&made, &camera);
    camera.fov = made.fov;
    return rig_of_view(&camera, &view, HEIGHT);
}

static rig front_rig(void) {
    return (rig){.eye = {{0, 0, 5}}, .up = {{0, 1, 0}}, .right = {{1, 0, 0}}, .fov = 45};
}

static void zoom_keeps_the_point_under_the_pointer(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 1; round < ROUNDS; round++) {
        rig rig = random_rig(&seed);
        const spot pointer = random_spot(&seed);
        const vector point = rig_point_at(&rig, pointer, 7);
        const vector beside = rig_point_at(&rig, (spot){pointer.x + 0.1, pointer.y}, 7);
        assert_shown_at(&rig, point, pointer);
        rig_zoom(&rig, point, 0.25, scene);
        assert_shown_at(&rig, point, pointer);
        assert_shown_at(&rig, beside, (spot){pointer.x + 0.4, pointer.y});
    }
}

static void endless_zoom_passes_the_point_and_comes_back(void **state) {
    (void)state;
    rig rig = front_rig();
    const vector point = {{0.5, 0.2, -3}};
    for (int i = 0; rig_depth(&rig, point) > 0; i++) {
        assert_in_range(i, 0, 12); // nine halvings to a five-hundredth of the radius, then steps
        rig_zoom(&rig, point, 0.5, scene);
    }
    rig_zoom(&rig, rig.eye, 0.5, scene);
    assert_near(rig_forward(&rig).at[2], -1, 1e-9);
    const vector next = {{0, 0, -4}};
    for (int i = 0; i < 5000; i++) rig_zoom(&rig, next, 2, scene);
    assert_near(gap(rig.eye, next), 1e4, 1e-5);
}

static void pan_carries_the_point_with_the_pointer(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 2; round < ROUNDS; round++) {
        rig rig = random_rig(&seed);
        const spot from = random_spot(&seed), to = random_spot(&seed);
        const vector point = rig_point_at(&rig, from, 3);
        rig_pan(&rig, (spot){to.x - from.x, to.y - from.y}, 3);
        assert_shown_at(&rig, point, to);
    }
}

static void the_near_side_follows_an_orbit(void **state) {
    (void)state;
    rig rig = front_rig();
    rig_orbit(&rig, (spot){0.1, 0.05});
    const spot near_side = project(&rig, (vector){{0, 0, 1}});
    assert_true(near_side.x > 0 && near_side.y > 0);
    assert_near(length(rig.eye), 5, 1e-12);
    assert_near(length(rig.target), 0, 0);
}

static void looking_around_turns_toward_the_drag(void **state) {
    (void)state;
    rig rig = front_rig();
    rig_look_around(&rig, (spot){0.1, 0.05});
    assert_true(rig.target.at[0] > 0 && rig.target.at[1] > 0);
    assert_near(gap(rig.eye, front_rig().eye), 0, 0);
}

static void nothing_flips_at_the_poles(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 3; round < 20; round++) {
        rig rig = random_rig(&seed);
        const vector right = rig.right;
        for (int step = 0; step < 90; step++) {
            (round % 2 ? rig_orbit : rig_look_around)(&rig, (spot){0, step < 30 ? 0.2 : -0.2});
            const gb_view view = view_of(&rig);
            assert_near(gap(vector_at(view.camera_to_world, 4), right), 0, 1e-8);
        }
    }
}

static void centering_puts_the_point_in_the_middle(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 4; round < ROUNDS; round++) {
        rig rig = random_rig(&seed);
        const vector point = rig_point_at(&rig, random_spot(&seed), 4);
        rig_center_on(&rig, point);
        assert_shown_at(&rig, rig_point_at(&rig, (spot){0.3, 0.2}, 1), (spot){0.3, 0.2});
        rig_orbit(&rig, random_spot(&seed));
        assert_shown_at(&rig, point, (spot){0, 0});
    }
}

static void changing_the_projection_keeps_sizes_at_the_target(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 5; round < ROUNDS; round++) {
        rig rig = random_rig(&seed);
        const spot where = random_spot(&seed);
        const vector point = rig_point_at(&rig, where, gap(rig.eye, rig.target));
        rig_set_ortho(&rig, !rig.ortho);
        assert_shown_at(&rig, point, where);
    }
}

static void a_glide_leaves_from_what_was_shown_and_ends_on_the_goal(void **state) {
    (void)state;
    navigator navigator = {.goal = front_rig()};
    navigator_glide(&navigator);
    rig_orbit(&navigator.goal, (spot){0.6, -0.2});
    assert_near(gap(navigator_shown(&navigator).eye, front_rig().eye), 0, 1e-12);
    navigator_advance(&navigator, 0.05, scene);
    assert_true(navigator_is_moving(&navigator));
    assert_near(length(navigator_shown(&navigator).eye), 5, 1e-12); // around, not through
    navigator_advance(&navigator, 1, scene);
    assert_false(navigator_is_moving(&navigator));
    assert_near(gap(navigator_shown(&navigator).eye, navigator.goal.eye), 0, 0);
}

static vector flown_in_a_second(flight_direction direction, int frames, double radius) {
    const ball bounds = {.radius = radius};
    navigator navigator = {.goal = front_rig()};
    navigator_press(&navigator, direction, bounds);
    for (int frame = 0; frame < frames; frame++)
        navigator_advance(&navigator, 1.0 / frames, bounds);
    navigator_release(&navigator, direction);
    navigator_advance(&navigator, 0.1, bounds);
    return from_to(front_rig().eye, navigator.goal.eye);
}

static void flight_goes_by_time_and_by_the_scene_s_size(void **state) {
    (void)state;
    const vector ways[] = {
        [FLY_LEFT] = {{-1, 0, 0}}, [FLY_RIGHT] = {{1, 0, 0}}, [FLY_DOWN] = {{0, -1, 0}},
        [FLY_UP] = {{0, 1, 0}},    [FLY_BACK] = {{0, 0, 1}},  [FLY_FORWARD] = {{0, 0, -1}}};
    for (flight_direction direction = FLY_LEFT; direction <= FLY_FORWARD; direction++) {
        const vector flown = flown_in_a_second(direction, 10, 1);
        assert_near(gap(unit(flown), ways[direction]), 0, 1e-12);
        assert_near(gap(flown_in_a_second(direction, 240, 1), flown), 0, 1e-12);
        assert_near(length(flown_in_a_second(direction, 60, 1000)), 1000 * length(flown), 1e-9);
    }
}

static double side_of(const section *section, vector point) {
    const gb_plane plane = section_plane(section);
    return plane.a * point.at[0] + plane.b * point.at[1] + plane.c * point.at[2] + plane.d;
}

static void the_section_opens_toward_the_eye_and_stays_in_the_scene(void **state) {
    (void)state;
    const rig rig = front_rig();
    const ball bounds = {{{1, 2, -3}}, 2};
    section section = {0};
    section_switch_on(&section, &rig, bounds);
    assert_near(side_of(&section, rig.eye), -8, 0);
    section_slide(&section, 25, bounds);
    assert_near(side_of(&section, bounds.center), -1, 1e-12);
    section_turn(&section, &rig, (spot){0.5, 0});
    assert_near(fabs(section_plane(&section).a), 1, 1e-12);
    section_slide(&section, 1e6, bounds);
    assert_near(side_of(&section, bounds.center), -2, 1e-12);
    section_flip(&section);
    assert_near(side_of(&section, bounds.center), 2, 1e-12);
    section_next_axis(&section, &rig, bounds);
    assert_near(fabs(section_plane(&section).b), 1, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zoom_keeps_the_point_under_the_pointer),
        cmocka_unit_test(endless_zoom_passes_the_point_and_comes_back),
        cmocka_unit_test(pan_carries_the_point_with_the_pointer),
        cmocka_unit_test(the_near_side_follows_an_orbit),
        cmocka_unit_test(looking_around_turns_toward_the_drag),
        cmocka_unit_test(nothing_flips_at_the_poles),
        cmocka_unit_test(centering_puts_the_point_in_the_middle),
        cmocka_unit_test(changing_the_projection_keeps_sizes_at_the_target),
        cmocka_unit_test(a_glide_leaves_from_what_was_shown_and_ends_on_the_goal),
        cmocka_unit_test(flight_goes_by_time_and_by_the_scene_s_size),
        cmocka_unit_test(the_section_opens_toward_the_eye_and_stays_in_the_scene),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
