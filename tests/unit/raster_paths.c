// The rasterizer's fast paths and the traversal's fallbacks, each against a plainer way to the same
// picture.
#include "conformance/harness.h"
#include "renderer/renderer.h"

enum { WIDTH = 203, HEIGHT = 150, TRIANGLES = 3000 };

// Bundles of slivers at every slope, as thin as 1/100 of a pixel, among tiny and middling
// triangles.
static void add_thin_and_small(rig *test, uint64_t *seed) {
    float(*corners)[3][3] = allocate_or_exit(TRIANGLES, sizeof *corners);
    float x = 0, y = 0, along_x = 0, along_y = 0, thickness = 0;
    for (size_t i = 0; i < TRIANGLES; i++) {
        if (i % 100 == 0) {
            const float length = i % 500 == 0 ? 2.0F : i % 500 == 100 ? 8.0F : 150.0F;
            x = random_float(seed, 0, WIDTH);
            y = random_float(seed, 0, HEIGHT);
            along_x = i % 700 ? random_float(seed, -length, length) : 0;
            along_y = i % 900 ? random_float(seed, -length, length) : along_x;
            thickness = random_float(seed, 0.01F, 1.2F);
        }
        x += random_float(seed, -1, 1);
        y += random_float(seed, -1, 1);
        for (int k = 0; k < 3; k++) {
            const float along = k == 0 ? -1 : k == 1 ? 1 : random_float(seed, -1, 1);
            corners[i][k][0] = x + along * along_x + random_float(seed, 0, thickness);
            corners[i][k][1] = y + along * along_y + random_float(seed, 0, thickness);
            corners[i][k][2] = random_float(seed, 0.1F, 0.9F);
        }
    }
    const gb_mesh_desc desc = mesh_of(corners, (size_t)3 * TRIANGLES);
    rig_add(test, &desc);
    free(corners);
}

// A depth window sends every triangle down the stamps, and with nothing near it changes no byte.
static void triangles_in_lanes_cover_what_stamps_do(void **state) {
    (void)state;
    gb_isa isas[GB_ISA_NEON];
    const size_t isa_count = available_isas(isas);
    rig *test = rig_create(WIDTH, HEIGHT);
    test->frame.shading = GB_SHADING_IDS;
    uint64_t seed = 5;
    for (uint32_t round = 0; round < rounds(8); round++) {
        rig_clear(test);
        add_thin_and_small(test, &seed);
        test->frame.samples = round % 2 ? 4 : 1;
        test->frame.z_clip = GB_Z_CLIP_PIXEL;
        rig_render(test);
        picture expected = picture_copy(&test->out);
        assert_true(picture_covered(&expected) > 3000);
        test->frame.z_clip = GB_Z_CLIP_GEOMETRY;
        for (size_t i = 0; i < isa_count; i++) {
            rig_use(test, isas[i], 2);
            rig_render(test);
            assert_same_picture(&test->out, &expected, gb_isa_name(isas[i]));
        }
        picture_destroy(&expected);
    }
    rig_destroy(test);
}

static void a_full_geometry_cache_changes_nothing(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add_gallery(test);
    rig_render(test);
    picture expected = picture_copy(&test->out);
    const gb_stats counted = test->stats;
    for (uint32_t i = 0; i < test->renderer->worker_count; i++)
        test->renderer->workers[i]->store->capacity = (size_t)500 * i;
    rig_render(test);
    assert_same_picture(&test->out, &expected, "a full cache");
    assert_int_equal(test->stats.rasterized, counted.rasterized);
    assert_int_equal(test->stats.occlusion_culled, counted.occlusion_culled);
    picture_destroy(&expected);
    rig_destroy(test);
}

// Each draw has a pixel of its own, and all are in one tile.
static void more_draws_than_the_heap_holds_all_show(void **state) {
    (void)state;
    enum { DRAWS = GB_MAX_CANDIDATES + GB_TILE_PIXELS };
    rig *test = rig_create(GB_TILE_SIDE, GB_TILE_SIDE);
    const gb_draw *pixel = rig_add_rectangle(test, (gb_rect){0, 0, 1, 1}, 0, NULL);
    gb_draw *draws = allocate_or_exit(DRAWS, sizeof *draws);
    for (int i = 0; i < DRAWS; i++) {
        const int row = i / GB_TILE_SIDE % GB_TILE_SIDE;
        gb_draw_copy(&draws[i], sizeof *draws, pixel, 0);
        place(&draws[i], 1, i % GB_TILE_SIDE, row, i < GB_MAX_CANDIDATES ? 0.75 : 0.25);
    }
    test->frame.draws = draws;
    test->frame.draw_count = DRAWS;
    rig_render(test);
    assert_int_equal(picture_covered(&test->out), GB_TILE_PIXELS);
    gb_hit hit;
    gb_hit_defaults(&hit, sizeof hit);
    assert_ok(
        gb_pick(test->renderer, &test->frame, GB_TILE_SIDE, GB_TILE_SIDE, 5, 2, &hit, &error));
    assert_int_equal(hit.draw, GB_MAX_CANDIDATES + 2 * GB_TILE_SIDE + 5);
    free(draws);
    rig_destroy(test);
}

// A depth test that is switched off sends points the way of lines, as two triangles each. With
// points at one depth, a later one then wins and no longer an earlier, so only coverage is
// compared.
static void the_kernel_for_points_covers_what_their_triangles_do(void **state) {
    (void)state;
    static const float sizes[] = {0.001f, 0.5f, 1, 1 + 0x1p-8f, 1.7f, 2, 3, 9.3f};
    uint64_t seed = 9;
    for (uint32_t round = 0; round < 3 * COUNT(sizes); round++) {
        rig *test = rig_create(WIDTH, HEIGHT);
        float positions[200][3];
        for (size_t i = 0; i < COUNT(positions); i++) {
            const float step = i % 2 ? 1.0f / 16 : 1.0f / 256; // the first puts sides on samples
            positions[i][0] =
                step * (float)random_integer(&seed, -300, (int32_t)(WIDTH / step) + 300);
            positions[i][1] =
                step * (float)random_integer(&seed, -300, (int32_t)(HEIGHT / step) + 300);
            positions[i][2] = 0.5f;
        }
        gb_mesh_desc desc = mesh_of(positions, COUNT(positions));
        desc.topology = GB_POINTS;
        rig_add(test, &desc);
        test->frame.point_size = sizes[round / 3];
        test->frame.samples = 1u << 2 * (round % 3);
        rig_render(test);
        picture expected = picture_copy(&test->out);
        assert_true(round < 3 || picture_covered(&expected) > 0);
        test->frame.disabled = GB_STAGE_DEPTH_TEST;
        rig_render(test);
        assert_same_picture(&test->out, &expected, "as triangles");
        picture_destroy(&expected);
        rig_destroy(test);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_in_lanes_cover_what_stamps_do),
        cmocka_unit_test(the_kernel_for_points_covers_what_their_triangles_do),
        cmocka_unit_test(a_full_geometry_cache_changes_nothing),
        cmocka_unit_test(more_draws_than_the_heap_holds_all_show),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
