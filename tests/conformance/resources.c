// Memory and threads: hooks that count and fail, and renderers that share their meshes.
#include "harness.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct ledger {
    atomic_long calls, live;
    long failing_call; // counted from 1; 0 for none
} ledger;

static void *allocate(void *user, size_t bytes) {
    ledger *book = user;
    if (++book->calls == book->failing_call) return NULL;
    book->live++;
    return malloc(bytes);
}

static void release(void *user, void *block) {
    ((ledger *)user)->live--;
    free(block);
}

// Makes something and destroys it again.
typedef gb_status job(const gb_allocator *allocator, rig *test, gb_error *error);

static void fail_each_allocation(job *run, rig *test) {
    for (long failing = 1;; failing++) {
        ledger book = {.failing_call = failing};
        gb_error error = {0};
        const gb_status status = run(&(gb_allocator){allocate, release, &book}, test, &error);
        assert_int_equal(book.live, 0);
        if (book.calls < failing) {
            assert_true(status == GB_OK && failing > 1);
            return;
        }
        assert_int_equal(status, GB_ERROR_MEMORY);
        assert_true(error.status == status && error.message[0]);
    }
}

static gb_status make_texture(const gb_allocator *allocator, rig *test, gb_error *error) {
    const picture *image = &test->out;
    const gb_texture_desc desc = {sizeof desc, image->color[0], image->width, image->height, 4,
                                  0,           allocator};
    gb_texture *texture = NULL;
    const gb_status status = gb_texture_create(&desc, &texture, error);
    gb_texture_destroy(texture);
    return status;
}

static gb_status make_mesh(const gb_allocator *allocator, rig *test, gb_error *error) {
    shape ball = shape_sphere(20, 30);
    const gb_material material = material_of(1, 1, 1);
    gb_mesh_desc desc = shape_desc(&ball);
    desc.colors = desc.attributes = desc.clip_distances = desc.cull_distances = desc.normals;
    desc.texcoords.indices = ball.indices;
    desc.topology = GB_TRIANGLE_STRIP;
    desc.materials = &material;
    desc.material_count = 1;
    desc.threads = test->frame.samples;
    desc.allocator = allocator;
    gb_mesh *mesh = NULL;
    const gb_status status = gb_mesh_create(&desc, &mesh, error);
    gb_mesh_destroy(mesh);
    shape_destroy(&ball);
    return status;
}

// After a failure the renderer must still be good for the same frame.
static gb_status draw_frame(const gb_allocator *allocator, rig *test, gb_error *error) {
    const gb_renderer_desc desc = {sizeof desc, GB_ISA_BEST, 2, allocator};
    gb_renderer *renderer = NULL;
    gb_status status = gb_renderer_create(&desc, &renderer, error);
    if (status != GB_OK) return status;
    picture again = picture_create(test->out.width, test->out.height);
    const gb_target target = picture_target(&again);
    status = gb_render(renderer, &test->frame, &target, error);
    if (status != GB_OK) assert_int_equal(gb_render(renderer, &test->frame, &target, NULL), GB_OK);
    assert_same_picture(&again, &test->out, "after a failure");
    picture_destroy(&again);
    gb_renderer_destroy(renderer);
    return status;
}

static gb_status observe_frame(const gb_allocator *allocator, rig *test, gb_error *error) {
    const gb_renderer_desc desc = {sizeof desc, GB_ISA_BEST, 1, allocator};
    gb_renderer *renderer = NULL;
    gb_observation *observation = NULL;
    gb_status status = gb_renderer_create(&desc, &renderer, error);
    if (status == GB_OK) status = gb_observe(renderer, &test->frame, 20, 20, &observation, error);
    gb_observation_destroy(observation);
    gb_renderer_destroy(renderer);
    return status;
}

static void any_allocation_may_fail(void **state) {
    (void)state;
    rig *test = rig_create(70, rounds(20));
    rig_add_gallery(test);
    rig_render(test);
    fail_each_allocation(make_texture, test);
    fail_each_allocation(make_mesh, test);
    fail_each_allocation(draw_frame, test);

    test->frame.draw_count = 3;
    test->frame.samples = 4;
    test->frame.edges = GB_EDGES_OVER_SURFACE;
    test->frame.ambient_occlusion = test->frame.cap = true;
    test->frame.shadows = test->frame.floor = true;
    test->frame.ao_radius = 0.1;
    test->frame.clip_planes[0] = (gb_plane){0, 0, -1, 0.7};
    test->frame.clip_plane_count = 1;
    rig_render(test);
    fail_each_allocation(make_mesh, test);
    fail_each_allocation(draw_frame, test);
    fail_each_allocation(observe_frame, test);
    rig_destroy(test);
}

// However the workers happen to share the tiles out.
static void a_steady_frame_allocates_nothing(void **state) {
    (void)state;
    ledger book = {0};
    rig *test = rig_create(200, 140);
    rig_add_gallery(test);
    test->allocator = &(gb_allocator){allocate, release, &book};
    for (uint32_t round = 0; round < 4; round++) {
        rig_use(test, GB_ISA_BEST, 1 + 2 * round);
        test->frame.samples = round % 2 ? 4 : 1;
        test->frame.ambient_occlusion = round == 2;
        test->frame.ao_radius = 0.05;
        test->frame.shadows = test->frame.floor = round == 1;
        rig_render(test);
        const long calls = book.calls;
        for (uint32_t i = 0; i < rounds(8); i++) rig_render(test);
        assert_int_equal(book.calls, calls);
    }
    rig_destroy(test);
    assert_int_equal(book.live, 0);
}

typedef struct sharer {
    const gb_frame *frame;
    picture out;
    gb_status status;
} sharer;

static void *render_on_own_thread(void *argument) {
    sharer *self = argument;
    const gb_target target = picture_target(&self->out);
    gb_renderer *renderer = NULL;
    self->status = gb_renderer_create(NULL, &renderer, NULL);
    for (int i = 0; i < 4 && self->status == GB_OK; i++)
        self->status = gb_render(renderer, self->frame, &target, NULL);
    gb_renderer_destroy(renderer);
    return NULL;
}

static void two_renderers_share_a_frame_and_its_meshes(void **state) {
    (void)state;
    rig *test = rig_create(120, 70);
    rig_add_gallery(test);
    sharer sharers[2];
    pthread_t threads[2];
    // The stack that the manual promises to be enough. A sanitizer needs more.
    pthread_attr_t attributes;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(
        pthread_attr_setstacksize(&attributes, getenv("GUARDBAND_SLOW") ? 4 << 20 : 256 << 10), 0);
    for (int i = 0; i < 2; i++) {
        sharers[i] = (sharer){&test->frame, picture_create(120, 70), GB_OK};
        assert_int_equal(
            pthread_create(&threads[i], &attributes, render_on_own_thread, &sharers[i]), 0);
    }
    assert_int_equal(pthread_attr_destroy(&attributes), 0);
    rig_render(test);
    for (int i = 0; i < 2; i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(sharers[i].status, GB_OK);
        assert_same_picture(&sharers[i].out, &test->out, "on another thread");
        picture_destroy(&sharers[i].out);
    }
    rig_destroy(test);
}

static void threads_that_build_a_mesh_change_nothing(void **state) {
    (void)state;
    rig *one = rig_create(120, 70), *many = rig_create(120, 70);
    shape ring = shape_torus(rounds(400), 200, 0.4f);
    gb_mesh_desc desc = shape_desc(&ring);
    rig_add(one, &desc);
    desc.threads = 5;
    rig_add(many, &desc);
    rig_look(one, (double[]){0, 1, 2}, (double[]){0, 0, 0}, 50, 1, 5);
    many->view = one->view;
    one->frame.cull = many->frame.cull = GB_CULL_BACK;
    rig_render(one);
    rig_render(many);
    assert_same_picture(&many->out, &one->out, "built on five threads");
    assert_int_equal(many->stats.cone_culled, one->stats.cone_culled);
    shape_destroy(&ring);
    rig_destroy(one);
    rig_destroy(many);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_steady_frame_allocates_nothing),
        cmocka_unit_test(two_renderers_share_a_frame_and_its_meshes),
        cmocka_unit_test(threads_that_build_a_mesh_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
