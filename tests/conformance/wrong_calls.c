// Every wrong call is refused with a message that names the field, and callers that were built
// against another release's structs still work.
#include "harness.h"

// All that a frame takes, valid until a test spoils one field.
typedef struct call {
    gb_texture_desc texture;
    gb_material material;
    gb_part parts[2];
    gb_mesh_desc mesh;
    gb_renderer_desc renderer;
    gb_draw draw;
    gb_view view;
    gb_frame frame;
    gb_rect viewport, scissor;
    gb_stats stats;
    gb_target target;
    uint8_t color[2][2][4];
} call;

static const float corners[3][3] = {{-3, -1, 0.5f}, {3, -1, 0.5f}, {0, 5, 0.5f}};

static void make_valid(call *c) {
    *c = (call){.material = material_of(1, 0, 0),
                .parts = {{0, 0, 0}, {1, 0, 0}},
                .mesh = mesh_of(corners, 3),
                .viewport = {0, 0, 2, 2},
                .scissor = {0, 0, 2, 2}};
    c->texture = (gb_texture_desc){sizeof c->texture, c->color[0][0], 2, 2, 4, 0, NULL};
    c->mesh.materials = &c->material;
    c->mesh.material_count = 1;
    c->mesh.parts = c->parts;
    c->mesh.part_count = 2;
    gb_renderer_desc_defaults(&c->renderer, sizeof c->renderer);
    gb_draw_defaults(&c->draw, sizeof c->draw);
    gb_view_defaults(&c->view, sizeof c->view);
    gb_frame_defaults(&c->frame, sizeof c->frame);
    c->frame.draws = &c->draw;
    c->frame.draw_count = 1;
    c->frame.view = &c->view;
    c->frame.clip_planes[0] = c->frame.cull_planes[0] = (gb_plane){0, 0, 1, 0};
    c->frame.clip_plane_count = c->frame.cull_plane_count = 1;
    gb_stats_defaults(&c->stats, sizeof c->stats);
    c->target = (gb_target){sizeof c->target,  2, 2, &c->viewport, &c->scissor, c->color[0][0],
                            .stats = &c->stats};
}

static gb_status make_call(call *c, gb_error *error) {
    gb_texture *texture = NULL;
    gb_mesh *mesh = NULL;
    gb_renderer *renderer = NULL;
    gb_status status = gb_texture_create(&c->texture, &texture, error);
    if (status == GB_OK) status = gb_mesh_create(&c->mesh, &mesh, error);
    if (status == GB_OK) status = gb_renderer_create(&c->renderer, &renderer, error);
    c->draw.mesh = mesh;
    if (status == GB_OK) status = gb_render(renderer, &c->frame, &c->target, error);
    gb_renderer_destroy(renderer);
    gb_mesh_destroy(mesh);
    gb_texture_destroy(texture);
    return status;
}

static call current;
static int accepted; // wrong calls, so that one run lists them all

static void expect_refusal(const char *change, const char *word) {
    gb_error error = {0};
    const gb_status status = make_call(&current, &error);
    const bool refused = status == GB_ERROR_ARGUMENT || status == GB_ERROR_LIMIT;
    if (!refused || error.status != status || !strstr(error.message, word)) {
        print_error("%s: status %d, \"%s\"\n", change, status, error.message);
        accepted++;
    }
    assert_int_equal(make_call(&current, NULL), status);
}

// Sets `object.field` of a valid call, and expects a message with `word` in it.
#define REFUSES_AS(word, path, ...)                                                                \
    (make_valid(&current), current.path = __VA_ARGS__,                                             \
     expect_refusal(#path " = " #__VA_ARGS__, word))
#define REFUSES(object, field, ...) REFUSES_AS(#field, object.field, __VA_ARGS__)

static int start_counting(void **state) {
    (void)state;
    accepted = 0;
    return 0;
}

static void *allocate_nothing(void *user, size_t bytes) {
    (void)user;
    (void)bytes;
    return NULL;
}

static const gb_allocator half_an_allocator = {.allocate = allocate_nothing};

static void wrong_textures(void **state) {
    (void)state;
    REFUSES(texture, size, 0);
    REFUSES(texture, pixels, NULL);
    REFUSES(texture, width, 0);
    REFUSES(texture, height, GB_MAX_TEXTURE_SIDE + 1);
    REFUSES(texture, channels, 0);
    REFUSES(texture, channels, 5);
    REFUSES(texture, pitch, 7);
    REFUSES(texture, allocator, &half_an_allocator);
    assert_int_equal(accepted, 0);
}

static void wrong_meshes(void **state) {
    (void)state;
    REFUSES(mesh, size, 3);
    REFUSES(mesh, topology, (gb_topology)6);
    REFUSES(mesh, index_type, (gb_index_type)2);
    REFUSES(mesh, positions, stream_of(NULL, 3, 3));
    REFUSES(mesh, positions, stream_of(corners, 3, 2));
    REFUSES(mesh, normals, stream_of(corners, 1, 4));
    REFUSES(mesh, texcoords, stream_of(corners, 3, 3));
    REFUSES(mesh, colors, stream_of(corners, 3, 1));
    REFUSES(mesh, attributes, stream_of(corners, 0, GB_MAX_ATTRIBUTES + 1));
    REFUSES(mesh, clip_distances, stream_of(corners, 1, GB_MAX_PLANES + 1));
    REFUSES(mesh, cull_distances, stream_of(corners, 1, GB_MAX_PLANES + 1));
    REFUSES(mesh, materials, NULL);
    REFUSES(mesh, parts, NULL);
    REFUSES(mesh, threads, GB_MAX_THREADS + 1);
    REFUSES(mesh, allocator, &half_an_allocator);
    REFUSES_AS("parts", parts[0].first, 2);
    REFUSES(material, size, 0);
    assert_int_equal(accepted, 0);
}

static void wrong_renderers(void **state) {
    (void)state;
    REFUSES(renderer, size, SIZE_MAX);
    REFUSES(renderer, isa, (gb_isa)6);
    REFUSES(renderer, isa, gb_isa_available(GB_ISA_NEON) ? GB_ISA_SSE2 : GB_ISA_NEON);
    REFUSES(renderer, threads, GB_MAX_THREADS + 1);
    REFUSES(renderer, allocator, &half_an_allocator);
    assert_int_equal(accepted, 0);
}

static void wrong_frames(void **state) {
    (void)state;
    REFUSES(frame, size, 0);
    REFUSES(frame, draws, NULL);
    REFUSES(frame, shading, (gb_shading)9);
    REFUSES(frame, samples, 0);
    REFUSES(frame, samples, 8);
    REFUSES(frame, edges, (gb_edges)3);
    REFUSES(frame, point_size, 0);
    REFUSES(frame, point_size, 257);
    REFUSES(frame, line_width, NAN);
    REFUSES(frame, ao_radius, -1);
    REFUSES(frame, disabled, 1u << 9);
    REFUSES(frame, cull, (gb_cull)4);
    REFUSES(frame, front_face, (gb_winding)2);
    REFUSES(frame, clipper, (gb_clipper)3);
    REFUSES(frame, z_clip, (gb_z_clip)3);
    REFUSES(frame, interpolation, (gb_interpolation)3);
    REFUSES(frame, subpixel_bits, 9);
    REFUSES(frame, guard_band, -1);
    REFUSES(frame, guard_band, NAN);
    REFUSES(frame, clip_plane_count, GB_MAX_PLANES + 1);
    REFUSES(frame, cull_plane_count, GB_MAX_PLANES + 1);
    REFUSES_AS("clip_planes", frame.clip_planes[0].a, NAN);
    REFUSES_AS("cull_planes", frame.cull_planes[0].d, INFINITY);
    assert_int_equal(accepted, 0);
}

static void wrong_draws_and_views(void **state) {
    (void)state;
    REFUSES(draw, size, 0);
    REFUSES_AS("transform", draw.transform[3], NAN);
    REFUSES_AS("transform", draw.transform[12], 0.5);
    REFUSES_AS("mesh", frame.draws, &(gb_draw){sizeof(gb_draw), .transform = {[15] = 1}});
    REFUSES(view, size, 0);
    REFUSES(view, projection, (gb_projection)3);
    REFUSES_AS("world_to_clip", view.world_to_clip[5], INFINITY);
    REFUSES_AS("camera_to_world", view.camera_to_world[0], NAN);
    assert_int_equal(accepted, 0);
}

static void wrong_targets(void **state) {
    (void)state;
    REFUSES(target, size, 0);
    REFUSES(target, width, 0);
    REFUSES(target, height, GB_MAX_IMAGE_SIDE + 1);
    REFUSES(target, color_pitch, 7);
    REFUSES(target, byte_order, (gb_byte_order)2);
    REFUSES_AS("viewport", viewport.width, 0);
    REFUSES_AS("viewport", viewport.height, INT32_MAX);
    REFUSES_AS("scissor", scissor.width, -1);
    REFUSES(stats, size, 0);
    assert_int_equal(accepted, 0);
}

static void missing_arguments(void **state) {
    (void)state;
    rig *test = rig_create(2, 2);
    gb_mesh *mesh;
    gb_texture *texture;
    gb_hit hit = {.size = sizeof hit};
    make_valid(&current);
    const gb_status statuses[] = {
        gb_texture_create(NULL, &texture, NULL),
        gb_texture_create(&current.texture, NULL, NULL),
        gb_mesh_create(NULL, &mesh, NULL),
        gb_mesh_create(&current.mesh, NULL, NULL),
        gb_renderer_create(NULL, NULL, NULL),
        gb_render(NULL, &test->frame, &test->target, NULL),
        gb_render(test->renderer, &test->frame, NULL, NULL),
        gb_pick(test->renderer, &test->frame, 2, 2, 0, 0, NULL, NULL),
        gb_pick(test->renderer, &test->frame, 2, 2, 2, 0, &hit, NULL),
        gb_trace_face(test->renderer, &test->frame, 2, 2, 0, NULL, NULL, NULL),
        gb_observe(test->renderer, &test->frame, 2, 2, NULL, NULL),
    };
    for (size_t i = 0; i < COUNT(statuses); i++)
        if (statuses[i] != GB_ERROR_ARGUMENT) fail_msg("call %zu gave %d", i, statuses[i]);
    rig_destroy(test);
}

static void shorter_structs_get_defaults_for_the_rest(void **state) {
    (void)state;
    make_valid(&current);
    current.frame.shading = GB_SHADING_UNLIT;
    current.frame.size = offsetof(gb_frame, disabled);
    current.frame.subpixel_bits = 99; // past its end, as are the next two
    current.stats.size = offsetof(gb_stats, frustum_culled);
    current.stats.rasterized = current.stats.frustum_culled = 77;
    assert_ok(make_call(&current, &error));
    assert_int_equal(current.color[1][1][0], 255);
    assert_true(current.stats.submitted == 1 && current.stats.frustum_culled == 77);
}

static void arrays_of_longer_structs_are_walked_by_their_size(void **state) {
    (void)state;
    struct {
        gb_draw draw;
        double added_later[3];
    } draws[2];
    rig *test = rig_create(2, 1);
    for (int32_t x = 0; x < 2; x++) {
        gb_draw_defaults(&draws[x].draw, sizeof draws[x]);
        draws[x].draw.mesh = rig_add_rectangle(test, (gb_rect){x, 0, 1, 1}, 0.5f, NULL)->mesh;
    }
    test->frame.draws = &draws[0].draw;
    rig_render(test);
    assert_int_equal(picture_covered(&test->out), 2);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(wrong_textures, start_counting, NULL),
        cmocka_unit_test_setup_teardown(wrong_meshes, start_counting, NULL),
        cmocka_unit_test_setup_teardown(wrong_renderers, start_counting, NULL),
        cmocka_unit_test_setup_teardown(wrong_frames, start_counting, NULL),
        cmocka_unit_test_setup_teardown(wrong_draws_and_views, start_counting, NULL),
        cmocka_unit_test_setup_teardown(wrong_targets, start_counting, NULL),
        cmocka_unit_test(missing_arguments),
        cmocka_unit_test(shorter_structs_get_defaults_for_the_rest),
        cmocka_unit_test(arrays_of_longer_structs_are_walked_by_their_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
