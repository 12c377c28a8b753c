// The stages that exist only for speed change no byte, and each triangle has one fate.
#include "harness.h"

#define FOR_SPEED                                                                                  \
    (GB_STAGE_FRUSTUM_CULL | GB_STAGE_OCCLUSION_CULL | GB_STAGE_OUTCODE_CULL | GB_STAGE_SMALL_CULL)

static void assert_disabled_stages_count_nothing(const rig *test) {
    const uint32_t off = test->frame.disabled;
    if (off & GB_STAGE_FRUSTUM_CULL) assert_int_equal(test->stats.frustum_culled, 0);
    if (off & GB_STAGE_OCCLUSION_CULL) assert_int_equal(test->stats.occlusion_culled, 0);
    if (off & GB_STAGE_OUTCODE_CULL) assert_int_equal(test->stats.outcode_culled, 0);
    if (off & GB_STAGE_SMALL_CULL) assert_int_equal(test->stats.small_culled, 0);
}

static void assert_same_without(rig *test, const picture *expected, uint32_t stages) {
    test->frame.disabled ^= stages;
    rig_render(test);
    assert_same_picture(&test->out, expected, "with stages disabled");
    assert_disabled_stages_count_nothing(test);
    test->frame.disabled ^= stages;
}

// Counting hidden layers rules out occlusion culling, so most of these frames go without.
static picture render_reference(rig *test, bool with_overdraw) {
    test->target.overdraw = with_overdraw ? test->out.overdraw : NULL;
    rig_render(test);
    return picture_copy(&test->out);
}

static void every_combination_gives_the_same_bytes(void **state) {
    (void)state;
    rig *test = rig_create(131, 83);
    rig_add_gallery(test);
    for (uint32_t round = 0; round < rounds(2); round++) {
        picture expected = render_reference(test, round == 1);
        for (uint32_t stages = 1; stages <= FOR_SPEED; stages++)
            assert_same_without(test, &expected, stages);
        picture_destroy(&expected);
    }
    rig_destroy(test);
}

static void choose_at_random(rig *test, uint64_t *seed) {
    const gb_shading shadings[] = {GB_SHADING_STUDIO, GB_SHADING_UNLIT, GB_SHADING_CLIP};
    double eye[3], target[3];
    for (int k = 0; k < 3; k++) {
        eye[k] = random_float(seed, k == 1 ? -1.2f : -4, 4);
        target[k] = random_float(seed, -1, 1);
    }
    const double near_distance = random_bits(seed) % 2 ? 0.001 : 1.5;
    rig_look(test, eye, target, random_float(seed, 5, 120), near_distance, 9);
    gb_frame *frame = &test->frame;
    frame->samples = 1u << 2 * (random_bits(seed) % 3);
    frame->shading = shadings[random_bits(seed) % COUNT(shadings)];
    frame->cull = (gb_cull)(random_bits(seed) % 3);
    frame->z_clip = (gb_z_clip)(random_bits(seed) % 3);
    frame->edges = (gb_edges)(random_bits(seed) % 6 == 0);
    frame->subpixel_bits = random_bits(seed) % 4 ? 8 : random_bits(seed) % 8;
    frame->guard_band = random_bits(seed) % 3 ? INFINITY : random_float(seed, 0, 40);
    frame->disabled = random_bits(seed) % 8 ? 0 : (uint32_t)GB_STAGE_GUARD_BAND << *seed % 3;
    frame->clip_planes[0] = (gb_plane){target[2], target[0], 0.3, 0.5};
    frame->clip_plane_count = random_bits(seed) % 3 == 0;
}

static void no_camera_or_option_makes_them_matter(void **state) {
    (void)state;
    rig *test = rig_create(97, 66);
    rig_add_gallery(test);
    for (uint32_t round = 0; round < rounds(60); round++) {
        uint64_t seed = round;
        choose_at_random(test, &seed);
        test->frame.clipper = GB_CLIPPER_SIMD;
        picture expected = render_reference(test, round % 5 == 4);
        assert_same_without(test, &expected, round % 2 ? FOR_SPEED : 1u << round / 2 % 4);
        test->frame.clipper = GB_CLIPPER_SCALAR;
        assert_same_without(test, &expected, 0);
        picture_destroy(&expected);
    }
    rig_destroy(test);
}

static void every_stage_has_work_in_the_gallery(void **state) {
    (void)state;
    rig *test = rig_create(320, 200);
    rig_add_gallery(test);
    test->target.overdraw = NULL;
    test->frame.cull = GB_CULL_BACK;
    rig_render(test);
    const gb_stats *count = &test->stats;
    assert_true(count->frustum_culled && count->cone_culled && count->outcode_culled);
    assert_true(count->facing_culled && count->small_culled && count->clipped && count->rasterized);
    test->frame.disabled = GB_STAGE_CONE_CULL;
    rig_render(test);
    assert_int_equal(count->cone_culled, 0);
    rig_destroy(test);
}

static void without_the_backface_stage_nothing_is_culled_for_facing(void **state) {
    (void)state;
    rig *test = rig_create(97, 66);
    rig_add_gallery(test);
    picture expected = render_reference(test, true);
    test->frame.cull = GB_CULL_FRONT;
    assert_same_without(test, &expected, GB_STAGE_BACKFACE_CULL);
    assert_int_equal(test->stats.facing_culled + test->stats.cone_culled, 0);
    picture_destroy(&expected);
    rig_destroy(test);
}

// A dense sheet lies far behind a wall, or as close behind it as floats can tell, or in it.
static void only_what_is_truly_hidden_is_occluded(void **state) {
    (void)state;
    const double gaps[] = {0.4, 0x1p-23, 0, -0x1p-24};
    for (size_t i = 0; i < COUNT(gaps); i++) {
        rig *test = rig_create(256, 192);
        gb_draw *sheet = rig_add_shape(test, shape_sheet(64), NULL);
        memcpy(sheet->transform, (double[]){120, 0, 0, 128, 0, 0, 90, 96, 0, -1, 0, 0.5 + gaps[i]},
               12 * sizeof(double));
        rig_add_rectangle(test, (gb_rect){0, 0, 200, 192}, 0.5f, NULL);
        rig_add_rectangle(test, (gb_rect){201, 0, 55, 192}, 0.5f, NULL); // past a slit
        picture expected = render_reference(test, false);
        if (i == 0) assert_true(test->stats.occlusion_culled > 64 * 64 / 2);
        assert_same_without(test, &expected, GB_STAGE_OCCLUSION_CULL);
        picture_destroy(&expected);
        rig_destroy(test);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_combination_gives_the_same_bytes),
        cmocka_unit_test(no_camera_or_option_makes_them_matter),
        cmocka_unit_test(every_stage_has_work_in_the_gallery),
        cmocka_unit_test(without_the_backface_stage_nothing_is_culled_for_facing),
        cmocka_unit_test(only_what_is_truly_hidden_is_occluded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
