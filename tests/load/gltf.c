// glTF where the command cannot reach: the calls for poses, memory that runs out, a host's locale.
// The model is the fuzzer's, which has one of everything. Its flag is a square with a skin of two
// joints, and its second joint holds a camera and a lamp.
#include "load/models.h"

#include <guardband/render.h>

#include <locale.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char everything[] = GLTF_FOLDER "/everything";
enum { WAVE, SPIN };

static gb_scene *load_own(void) {
    gb_scene *scene = NULL;
    assert_int_equal(gb_scene_load(everything, &options, &scene, NULL), GB_OK);
    assert_no_warning(scene);
    return scene;
}

static void poses_move_bounds_cameras_and_lights_and_leave_no_trace(void **state) {
    (void)state;
    gb_scene *scene = load_own();
    const gb_scene_info *info = gb_scene_get_info(scene);
    const gb_light *lamp = gb_scene_lights(scene, NULL);
    const uint64_t at_rest = digest(scene);
    assert_true(info->bounds_max[1] == 1 && info->bounds_max[2] == 2.5 && lamp->position[2] == 4);

    // The second joint rises by 1, and takes the square half as far. The morph's weight is 1.
    assert_int_equal(gb_scene_pose(scene, WAVE, 1, NULL), GB_OK);
    assert_true(info->bounds_max[1] == 1.5 && info->bounds_max[2] == 3 && lamp->position[1] == 1);
    assert_true(digest(scene) != at_rest);

    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    assert_int_equal(gb_scene_pose(scene, SPIN, INFINITY, NULL), GB_OK);
    assert_int_equal(gb_scene_camera(scene, 0, &camera, NULL), GB_OK);
    assert_true(camera.pose[7] == 0 && camera.pose[11] == -4 && lamp->direction[2] == 1);

    assert_int_equal(gb_scene_pose(scene, GB_NO_ANIMATION, 0, NULL), GB_OK);
    assert_int_equal(digest(scene), at_rest);
    gb_scene_destroy(scene);
}

static void wrong_calls_are_refused(void **state) {
    (void)state;
    gb_scene *scene = load_own();
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    assert_int_equal(gb_scene_pose(NULL, 0, 0, NULL), GB_ERROR_ARGUMENT);
    assert_int_equal(gb_scene_pose(scene, 2, 0, NULL), GB_ERROR_ARGUMENT);
    assert_int_equal(gb_scene_pose(scene, 0, NAN, NULL), GB_ERROR_ARGUMENT);
    assert_int_equal(gb_scene_camera(scene, 1, &camera, NULL), GB_ERROR_ARGUMENT);
    assert_int_equal(gb_scene_camera(scene, 0, NULL, NULL), GB_ERROR_ARGUMENT);
    assert_null(gb_scene_animation_name(scene, 2));
    assert_null(gb_scene_camera_name(scene, 1));
    gb_scene_destroy(scene);
}

static gb_hit pick_the_last_copy(const gb_scene *scene, size_t first_draw) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.draws = gb_scene_draws(scene, &frame.draw_count) + first_draw;
    frame.draw_count -= first_draw;
    assert_int_equal(frame.draw_count, 5);
    assert_ptr_equal(frame.draws[2].mesh, frame.draws[4].mesh);

    gb_view view; // one pixel, on the last copy's triangle
    gb_view_defaults(&view, sizeof view);
    memcpy(view.world_to_clip,
           (double[16]){100, 0, 0, -550, 0, 100, 0, -25, 0, 0, 0, 0.5, 0, 0, 0, 1},
           sizeof view.world_to_clip);
    frame.view = &view;
    gb_renderer *renderer;
    gb_hit hit;
    gb_hit_defaults(&hit, sizeof hit);
    assert_int_equal(gb_renderer_create(NULL, &renderer, NULL), GB_OK);
    assert_int_equal(gb_pick(renderer, &frame, 1, 1, 0, 0, &hit, NULL), GB_OK);
    gb_renderer_destroy(renderer);
    return hit;
}

static void copies_share_a_mesh_and_a_pick_names_the_scenes_material(void **state) {
    (void)state;
    const gb_scene *scene = load_file(everything);
    const gb_hit hit = pick_the_last_copy(scene, 0);
    assert_true(hit.id == 3 && hit.segment == 2);
    assert_string_equal(gb_scene_material_name(scene, hit.material), "pole");

    gb_scene *pair = NULL;
    assert_int_equal(
        gb_scene_load_together((const char *[]){everything, everything}, 2, &options, &pair, NULL),
        GB_OK);
    const uint32_t material = pick_the_last_copy(pair, 5).material;
    assert_int_equal(material, gb_scene_get_info(scene)->materials + hit.material);
    assert_string_equal(gb_scene_material_name(pair, material), "pole");
    gb_scene_destroy(pair);
}

// ---- Memory, and files that end early

typedef struct ledger {
    atomic_long until_failure, live;
} ledger;

static void *allocate(void *user, size_t bytes) {
    ledger *books = user;
    if (atomic_fetch_sub(&books->until_failure, 1) == 0) return NULL;
    atomic_fetch_add(&books->live, 1);
    return malloc(bytes);
}

static void release(void *user, void *block) {
    atomic_fetch_sub(&((ledger *)user)->live, 1);
    free(block);
}

// A pose that fails must work at the next try. Returns whether the failure came to pass.
static bool load_and_pose(const char *path, long failing, uint64_t *result) {
    ledger books = {failing, 0};
    gb_load_options counted = options;
    counted.allocator = &(gb_allocator){allocate, release, &books};
    gb_scene *scene;
    gb_status status = gb_scene_load(path, &counted, &scene, NULL);
    if (status == GB_OK) {
        const uint32_t animation = gb_scene_get_info(scene)->animations ? 0 : GB_NO_ANIMATION;
        status = gb_scene_pose(scene, animation, 0.5, NULL);
        assert_int_equal(gb_scene_pose(scene, animation, 0.5, NULL), GB_OK);
        *result = digest(scene);
    }
    gb_scene_destroy(scene);
    const bool failed = failing >= 0 && books.until_failure < 0;
    assert_int_equal(status, failed ? GB_ERROR_MEMORY : GB_OK);
    assert_int_equal(books.live, 0);
    return failed;
}

static const char *const samples[] = {
    everything,
    GLTF_FOLDER "/text",
#ifndef LACKS_DRACO
    GLTF_FOLDER "/draco",
#endif
#ifndef LACKS_MESHOPTIMIZER
    GLTF_FOLDER "/meshopt",
#endif
};

static void each_allocation_may_fail(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        uint64_t expected = 0;
        (void)load_and_pose(samples[i], -1, &expected);
        long turn = 0;
        for (uint64_t result = expected; load_and_pose(samples[i], turn, &result); turn++)
            assert_int_equal(result, expected);
        assert_true(turn > 40);
    }
}

static void a_file_may_be_cut_at_any_byte(void **state) {
    (void)state;
    options.threads = 1;
    size_t drawn = 0;
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        static char bytes[1 << 14];
        FILE *file = fopen(samples[i], "rb");
        const size_t count = fread(bytes, 1, sizeof bytes, file);
        (void)fclose(file);
        for (size_t length = 0; length + 3 < count; length++) { // the rest may be padding
            scratch_write("cut.glb", bytes, length);
            gb_scene *scene;
            const gb_status status = gb_scene_load("cut.glb", &options, &scene, NULL);
            assert_true(status == GB_OK || status == GB_ERROR_FORMAT);
            if (!scene) continue;
            drawn++;
            assert_non_null(find_note(scene, "cut-short"));
            assert_int_equal(gb_scene_pose(scene, 0, 0.5, NULL), GB_OK);
            gb_scene_destroy(scene);
        }
    }
    assert_true(drawn > 300);
}

// ---- The host

typedef struct watcher {
    int calls_left;
    double done;
} watcher;

static bool watch(void *user, double done) {
    watcher *self = user;
    assert_true(done >= self->done && done <= 1 && self->calls_left >= 0);
    self->done = done;
    return self->calls_left-- > 0;
}

static void a_load_may_be_cancelled_at_each_report(void **state) {
    (void)state;
    watcher self;
    options.progress = watch;
    options.progress_user = &self;
    int calls = 0;
    for (gb_status status = GB_ERROR_CANCELLED; status == GB_ERROR_CANCELLED; calls++) {
        self = (watcher){calls, 0};
        gb_scene *scene;
        status = gb_scene_load(everything, &options, &scene, NULL);
        assert_int_equal(status, self.calls_left < 0 ? GB_ERROR_CANCELLED : GB_OK);
        gb_scene_destroy(scene);
    }
    assert_true(calls > 5 && self.done == 1);
}

static void numbers_are_read_alike_under_a_decimal_comma(void **state) {
    (void)state;
    const uint64_t expected = digest(load_file(everything));
    if (!setlocale(LC_NUMERIC, "comma")) skip();
    const gb_scene *scene = load_file(everything);
    (void)setlocale(LC_NUMERIC, "C");
    assert_int_equal(digest(scene), expected);
    assert_true(gb_scene_lights(scene, NULL)->inner_angle == 0.25);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(poses_move_bounds_cameras_and_lights_and_leave_no_trace),
        load_test(wrong_calls_are_refused),
        load_test(copies_share_a_mesh_and_a_pick_names_the_scenes_material),
        load_test(each_allocation_may_fail),
        load_test(a_file_may_be_cut_at_any_byte),
        load_test(a_load_may_be_cancelled_at_each_report),
        load_test(numbers_are_read_alike_under_a_decimal_comma),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
