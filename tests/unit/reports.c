// The observer and the trace, against the statistics, the picture and closed forms.
#include "base/memory.h"
#include "conformance/harness.h"
#include "scene/draws.h"
#include "scene/mesh.h"

#include <stdio.h>

enum { WIDTH = 150, HEIGHT = 100, SETTINGS = 12, FATES = 8 };

// The gallery, where every triangle is face 0 unless `numbered`.
static rig *gallery(int setting, bool numbered) {
    static const uint32_t disabled[SETTINGS] = {[1] = GB_STAGE_FRUSTUM_CULL,
                                                [2] = GB_STAGE_OCCLUSION_CULL,
                                                [3] = GB_STAGE_GUARD_BAND,
                                                [4] = GB_STAGE_FRUSTUM_CULL |
                                                      GB_STAGE_OUTCODE_CULL | GB_STAGE_SMALL_CULL,
                                                [5] = GB_STAGE_CLIP};
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add_gallery(test);
    for (size_t i = 0; !numbered && i < test->mesh_count; i++)
        test->meshes[i]->face_ids =
            gb_allocate_zeroed(NULL, test->meshes[i]->primitive_count, sizeof(int32_t));
    gb_frame *frame = &test->frame;
    frame->disabled = disabled[setting];
    frame->cull = setting % 2 ? GB_CULL_NONE : GB_CULL_BACK;
    frame->samples = setting % 3 ? 1 : 4;
    frame->clipper = setting == 6 ? GB_CLIPPER_HOMOGENEOUS : GB_CLIPPER_SIMD;
    frame->edges = setting == 7 ? GB_EDGES_ALONE : GB_EDGES_OFF;
    frame->z_clip = setting == 8 ? GB_Z_CLIP_CLAMP : GB_Z_CLIP_GEOMETRY;
    frame->shading = setting == 9 ? GB_SHADING_OVERDRAW : GB_SHADING_STUDIO;
    frame->clip_planes[0] = (gb_plane){-0.3, -1, -0.5, 0.9};
    frame->cull_planes[0] = (gb_plane){-1, 0, 0, 2.3};
    frame->clip_plane_count = frame->cull_plane_count = setting >= 10;
    frame->cap = setting == 11;
    return test;
}

// ---- The trace

typedef struct transcript {
    uint64_t fates[FATES];
    char text[4096]; // the start of it
} transcript;

static void take_line(void *user, const char *line) {
    static const char *const fates[FATES] = {"frustum_culled", "cone_culled",  "occlusion_culled",
                                             "outcode_culled", "clipped_away", "facing_culled",
                                             "small_culled",   "rasterized"};
    transcript *heard = user;
    for (int i = 0; i < FATES && !strncmp(line, "  fate", 6); i++)
        heard->fates[i] += strstr(line, fates[i]) != NULL;
    const size_t length = strlen(heard->text);
    if (length + 1 < sizeof heard->text)
        (void)snprintf(heard->text + length, sizeof heard->text - length, "%s\n", line);
}

static transcript trace(const rig *test, int32_t face) {
    transcript heard = {0};
    assert_ok(gb_trace_face(test->renderer, &test->frame, test->out.width, test->out.height, face,
                            take_line, &heard, &error));
    return heard;
}

static void assert_says(const transcript *heard, const char *words) {
    if (!strstr(heard->text, words)) fail_msg("no \"%s\" in:\n%s", words, heard->text);
}

static void traced_fates_add_up_to_the_statistics(void **state) {
    (void)state;
    for (int setting = 0; setting < (int)rounds(SETTINGS); setting++) {
        rig *test = gallery(setting, false);
        rig_render(test);
        const gb_stats *s = &test->stats;
        const uint64_t counted[FATES] = {s->frustum_culled, s->cone_culled,  s->occlusion_culled,
                                         s->outcode_culled, s->clipped_away, s->facing_culled,
                                         s->small_culled,   s->rasterized};
        const transcript heard = trace(test, 0);
        for (int fate = 0; fate < FATES; fate++) assert_int_equal(heard.fates[fate], counted[fate]);
        rig_destroy(test);
    }
}

static void a_trace_gives_the_numbers_of_each_stage(void **state) {
    (void)state;
    rig *test = rig_create(64, 512);
    const float corners[][3] = {{8, 240, 0.25f}, {8, 272, 0.25f}, {40, 240, -0.25f}, // through near
                                {10, 250, 0.5f}, {10, 260, 0.5f}, {14, 250, 0.5f},   // behind that
                                {NAN, 0, 0},     {0, 1, 0},       {1, 0, 0}};
    const gb_mesh_desc desc = mesh_of(corners, COUNT(corners));
    rig_add(test, &desc);
    const transcript cut = trace(test, 0), hidden = trace(test, 1), broken = trace(test, 2);
    assert_says(&cut, "(0.25, 0.0625, -0.25, 1)  outcode: near\n");
    assert_says(&cut, "cut by near: 3 vertices become 4");
    assert_says(&cut, "(-0.25, 0, 0, 1)  new");
    assert_says(&cut, "(24, 256)  depth 0\n");
    assert_says(&cut, "384 pixels, counter-clockwise on the screen: a front face");
    assert_says(&cut, "centres of 376 pixels"); // the 16 on its slanted side are not its own
    assert_says(&hidden, "centres of 0 pixels; pixel (11, 253), in its middle, shows face 0");
    assert_says(&broken, "a corner is not finite");
    assert_says(&broken, "outcode_culled");

    gb_error error;
    transcript nothing = {0};
    assert_int_equal(
        gb_trace_face(test->renderer, &test->frame, 8, 8, 3, take_line, &nothing, &error),
        GB_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "face 3"));
    assert_string_equal(nothing.text, "");
    rig_destroy(test);
}

// ---- The observer

static gb_observation *observe(const rig *test) {
    gb_observation *observation = NULL;
    assert_ok(gb_observe(test->renderer, &test->frame, test->out.width, test->out.height,
                         &observation, &error));
    return observation;
}

// Draws what `test` kept with the rig `onlooker`, with or without lines.
static void show(const rig *test, rig *onlooker, bool lines) {
    gb_observation *observation = observe(test);
    size_t count = 0;
    const gb_draw *draws = gb_observation_draws(observation, &count);
    onlooker->frame.draw_count = 0;
    for (size_t i = 0; i < count; i++)
        if (lines || draws[i].mesh->corners == 3) rig_repeat(onlooker, &draws[i]);
    rig_render(onlooker);
    gb_observation_destroy(observation);
}

static void from_the_camera_an_observation_looks_like_the_frame(void **state) {
    (void)state;
    const int settings[] = {0, 3, 10, 11};
    for (size_t i = 0; i < COUNT(settings); i++) {
        rig *test = gallery(settings[i], true), *onlooker = rig_create(WIDTH, HEIGHT);
        test->frame.draw_count -= 2; // the lines and points
        // A cut triangle's pieces are shaded at other places in a pixel, which a sharp floor shows.
        test->frame.filter = onlooker->frame.filter = GB_FILTER_TRILINEAR;
        rig_render(test);
        onlooker->view = test->view;
        onlooker->frame.shading = test->frame.shading;
        onlooker->frame.samples = test->frame.samples;
        show(test, onlooker, false);
        uint32_t different = 0;
        for (uint32_t at = 0; at < WIDTH * HEIGHT; at++)
            different += onlooker->out.ids[at] != test->out.ids[at] ||
                         onlooker->out.segments[at] != test->out.segments[at] ||
                         abs(onlooker->out.color[at][1] - test->out.color[at][1]) > 2;
        assert_in_range(different, 0, WIDTH * HEIGHT / 500);
        rig_destroy(onlooker);
        rig_destroy(test);
    }
}

// With nothing cut, each kept triangle is one of the observation's.
static void what_is_kept_is_what_is_counted(void **state) {
    (void)state;
    const gb_stage stages[] = {0, GB_STAGE_OCCLUSION_CULL, GB_STAGE_SMALL_CULL,
                               GB_STAGE_BACKFACE_CULL};
    rig *test = gallery(0, true), *onlooker = rig_create(8, 8);
    test->frame.draws = test->draws + 1; // all but the floor, and then what crosses a plane
    test->frame.draw_count -= 5;
    uint64_t least = 0;
    for (size_t i = 0; i < COUNT(stages); i++) {
        test->frame.disabled = stages[i];
        rig_render(test);
        show(test, onlooker, true);
        assert_int_equal(test->stats.clipped, 0);
        assert_int_equal(onlooker->stats.submitted, test->stats.rasterized);
        assert_true(test->stats.rasterized > least);
        if (!i) least = test->stats.rasterized;
    }
    test->frame.disabled |= GB_STAGE_FRUSTUM_CULL; // what that would have culled is shown too
    const uint64_t culled = test->stats.frustum_culled;
    show(test, onlooker, true);
    assert_true(culled > 0);
    assert_int_equal(onlooker->stats.submitted, test->stats.rasterized + culled);
    rig_destroy(onlooker);
    rig_destroy(test);
}

static void cut_polygons_and_lines_end_at_the_plane(void **state) {
    (void)state;
    rig *test = rig_create(64, 64), *onlooker = rig_create(64, 64);
    rig_add_rectangle(test, (gb_rect){8, 8, 48, 24}, 0.5f, NULL);
    gb_mesh_desc line = mesh_of((const float[]){60, 48.5f, 0.5f, 8, 48.5f, 0.5f}, 2);
    line.topology = GB_LINES;
    rig_add(test, &line);
    test->frame.clip_planes[0] = (gb_plane){-1, 0, 0, 40.25};
    test->frame.clip_plane_count = 1;
    show(test, onlooker, true);
    const picture *seen = &onlooker->out;
    assert_int_equal(seen->ids[12 * 64 + 38], 1);
    assert_color(seen, 40, 12, (double[]){255, 178.5, 25.5}, 1); // the outline of a cut polygon
    assert_int_equal(seen->ids[12 * 64 + 41], GB_ID_NONE);
    for (int x = 2; x < 62; x++)
        assert_int_equal(seen->mask[48 * 64 + x], x >= 8 && x < 40 ? 255 : 0);
    rig_destroy(onlooker);
    rig_destroy(test);
}

static void neither_threads_nor_back_ends_change_an_observation(void **state) {
    (void)state;
    gb_isa isas[GB_ISA_NEON];
    const size_t isa_count = available_isas(isas);
    rig *test = gallery(11, true), *onlooker = rig_create(WIDTH, HEIGHT);
    rig_look(onlooker, (double[]){9, 8, 4}, (double[]){0, 0, 0}, 50, 1, 100);
    rig_use(test, GB_ISA_SCALAR, 1);
    show(test, onlooker, true);
    picture expected = picture_copy(&onlooker->out);
    for (uint32_t i = 0; i < isa_count; i++) {
        rig_use(test, isas[i], 2 + i);
        show(test, onlooker, true);
        assert_same_picture(&onlooker->out, &expected, gb_isa_name(isas[i]));
    }
    picture_destroy(&expected);
    rig_destroy(onlooker);
    rig_destroy(test);
}

// A wall 10 away that reaches 60 times as far as the view, and a far plane at 5000.
static void an_observation_is_about_as_large_as_what_was_in_view(void **state) {
    (void)state;
    rig *test = rig_create(64, 64);
    rig_add_rectangle(test, (gb_rect){-600, -600, 1200, 1200}, -10, NULL);
    rig_look(test, (double[]){0, 0, 0}, (double[]){0, 0, -1}, 90, 1, 5000);
    gb_observation *observation = observe(test);
    size_t count = 0;
    const gb_draw *draws = gb_observation_draws(observation, &count);
    gb_vec3 low, high;
    assert_true(gb_draws_bounds(draws, count, &low, &high));
    assert_true(high.x > 15 && high.x < 30 && low.z > -11 && low.z <= -10);
    assert_true(gb_draws_bounds(&draws[count - 1], 1, &low, &high)); // the frustum
    assert_true(fabs(high.x + low.z) + fabs(low.y - low.z) + fabs(high.z) < 1e-4);
    gb_observation_destroy(observation);

    memset(test->view.world_to_clip, 0, sizeof test->view.world_to_clip); // no frustum at all
    observation = observe(test);
    draws = gb_observation_draws(observation, &count);
    assert_false(gb_draws_bounds(draws, count, &low, &high));
    gb_observation_destroy(observation);
    rig_destroy(test);
}

static uint32_t pixels_of_color(const picture *image, bool (*is_wanted)(const uint8_t *color)) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < image->width * image->height; i++) count += is_wanted(image->color[i]);
    return count;
}

static bool is_red(const uint8_t *c) { return c[0] > 2 * c[1] && c[0] > 2 * c[2]; }
static bool is_frustum_blue(const uint8_t *c) { return c[0] == 26 && c[1] == 191 && c[2] == 255; }

// A floor that passes through the near plane, seen from so far off that nothing is cut again.
static void an_observer_sees_what_was_cut_and_the_frustum_in_any_shading(void **state) {
    (void)state;
    rig *test = rig_create(160, 120);
    place(rig_add_shape(test, shape_sheet(1), NULL), 3, 0, -0.3, 0);
    rig_look(test, (double[]){0, 0, 1}, (double[]){0, 0, 0}, 60, 0.5, 6);
    gb_observation *observation = observe(test);
    rig_look(test, (double[]){6, 9, 8}, (double[]){0, 0, -1}, 60, 0.5, 100);
    test->frame.draws = gb_observation_draws(observation, &test->frame.draw_count);
    memset(test->frame.background, 255, 4);
    for (gb_shading shading = 0; shading <= GB_SHADING_AO; shading++) {
        test->frame.shading = shading;
        rig_render(test);
        assert_true(pixels_of_color(&test->out, is_frustum_blue) > 50);
        if (shading == GB_SHADING_CLIP) assert_true(pixels_of_color(&test->out, is_red) > 300);
    }
    gb_observation_destroy(observation);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(traced_fates_add_up_to_the_statistics),
        cmocka_unit_test(a_trace_gives_the_numbers_of_each_stage),
        cmocka_unit_test(from_the_camera_an_observation_looks_like_the_frame),
        cmocka_unit_test(what_is_kept_is_what_is_counted),
        cmocka_unit_test(cut_polygons_and_lines_end_at_the_plane),
        cmocka_unit_test(an_observer_sees_what_was_cut_and_the_frustum_in_any_shading),
        cmocka_unit_test(neither_threads_nor_back_ends_change_an_observation),
        cmocka_unit_test(an_observation_is_about_as_large_as_what_was_in_view),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
