// Wrong calls, the limits of the vertex format and of the room for results, and the host's modes.
#include "support.h"

#include <fenv.h>

static gb_error error;
static const float triangle[12] = {0, 0, 0.5F, 1, 3, 0, 0.5F, 1, 0, 0.7F, 0.5F, 1};
static const gb_half_space plane = {1, 0, 0, 0};
static float results[64];
static uint32_t counts[4];

static void assert_refused(gb_status status, const char *word) {
    assert_int_equal(status, GB_ERROR_ARGUMENT);
    if (!strstr(error.message, word)) fail_msg("\"%s\" does not name %s", error.message, word);
}

static void wrong_outcode_calls_name_the_argument(void **state) {
    (void)state;
    const float *const t = triangle;
    const gb_points points = {t, t + 1, t + 2, t + 3, 16, 3};
    assert_refused(gb_outcodes_box((gb_isa)77, &points, t, t, counts, &error), "isa");
    const gb_isa foreign = gb_isa_available(GB_ISA_NEON) ? GB_ISA_SSE2 : GB_ISA_NEON;
    assert_refused(gb_outcodes_box(foreign, &points, t, t, counts, &error), gb_isa_name(foreign));
    assert_refused(gb_outcodes_box(0, NULL, t, t, counts, &error), "points");
    assert_refused(gb_outcodes_box(0, &points, NULL, t, counts, &error), "low");
    assert_refused(gb_outcodes_box(0, &points, t, NULL, counts, &error), "high");
    assert_refused(gb_outcodes_box(0, &points, t, t, NULL, &error), "codes");
    assert_refused(gb_outcodes_box(0, &(gb_points){t, t, NULL, t, 4, 1}, t, t, counts, &error),
                   "points->z");
    assert_refused(gb_outcodes_box(0, &(gb_points){t, t, t, t, 0, 1}, t, t, counts, &error),
                   "stride");
    assert_refused(gb_outcodes_clip_space(0, &points, 0, 1, counts, &error), "band_x");
    assert_refused(gb_outcodes_clip_space(0, &points, 1, NAN, counts, &error), "band_y");
    assert_refused(gb_outcodes_planes(0, &points, &plane, 33, counts, &error), "plane_count");
    assert_refused(gb_outcodes_planes(0, &points, NULL, 1, counts, &error), "planes");
    assert_refused(
        gb_outcodes_planes(0, &points, &(gb_half_space){0, 0, INFINITY, 0}, 1, counts, &error),
        "planes[0]");
}

static void wrong_bare_calls_name_the_argument(void **state) {
    (void)state;
    assert_refused(gb_back_faces(0, triangle, 1, NULL, &(bool){0}, &error), "eye");
    assert_refused(gb_clip_triangles(0, NULL, 1, &plane, 1, results, counts, &error), "triangles");
    assert_refused(gb_clip_triangles(0, triangle, 1, &plane, 2, results, counts, &error),
                   "plane_count");
    assert_refused(gb_clip_quads(0, triangle, 1, NULL, 1, results, counts, &error), "planes");
    assert_refused(gb_clip_quads(0, triangle, 1, &plane, 1, NULL, counts, &error), "results");
    assert_refused(gb_clip_quads(0, triangle, 1, &plane, 1, results, NULL, &error),
                   "corner_counts");
}

static void assert_desc_refused(gb_clip_desc desc, const char *word) {
    assert_refused(gb_clip_polygons(&desc, triangle, 1, 3, results, 16, counts, &error), word);
    assert_refused(gb_clip_segments(&desc, triangle, 1, results, counts, &error), word);
}

static void wrong_descs_name_the_field(void **state) {
    (void)state;
    const size_t size = sizeof(gb_clip_desc);
    assert_desc_refused((gb_clip_desc){0}, "size");
    assert_desc_refused((gb_clip_desc){size, .band_x = 1, .band_y = -1}, "band_y");
    assert_desc_refused((gb_clip_desc){size, .band_x = 1, .band_y = 1, .frustum = 64}, "frustum");
    assert_desc_refused((gb_clip_desc){size, .band_x = 1, .band_y = 1, .plane_count = 17},
                        "plane_count");
    assert_desc_refused(
        (gb_clip_desc){size, .attributes = UINT32_MAX, .colors = 2, .band_x = 1, .band_y = 1},
        "attributes");
    assert_refused(gb_clip_polygons(NULL, triangle, 1, 2, results, 16, counts, &error), "corners");
    assert_refused(gb_clip_segments(NULL, NULL, 1, results, counts, &error), "vertices");
}

static void empty_batches_need_no_arrays(void **state) {
    (void)state;
    assert_int_equal(gb_outcodes_clip_space(0, &(gb_points){0}, 1, 1, NULL, NULL), GB_OK);
    assert_int_equal(gb_back_faces(0, NULL, 0, NULL, NULL, NULL), GB_OK);
    assert_int_equal(gb_clip_triangles(0, NULL, 0, NULL, 0, NULL, NULL, NULL), GB_OK);
    assert_int_equal(gb_clip_polygons(NULL, NULL, 0, 3, NULL, 0, NULL, NULL), GB_OK);
}

// One corner is cut off, so the polygon gains one. Each block is exactly as large as it says.
static void results_stay_within_their_room(void **state) {
    (void)state;
    for (uint32_t corners = 3; corners < 100; corners += 30) {
        float polygon[100][4];
        for (uint32_t i = 0; i < corners; i++) {
            const float y = (float)i / 100;
            memcpy(polygon[i], (float[]){i ? -y * y : 2, y, 0.5F, 1}, sizeof *polygon);
        }
        for (size_t room = corners - 1; room <= corners + 1; room++) {
            void *const block = malloc(room * sizeof *polygon);
            const gb_status status =
                gb_clip_polygons(NULL, polygon, 1, corners, block, room, counts, NULL);
            free(block);
            assert_int_equal(status, room > corners ? GB_OK : GB_ERROR_LIMIT);
        }
        assert_int_equal(counts[0], corners + 1);
    }
}

// Halfway along a segment, for every length of vertex and with the most planes.
static void every_vertex_size(void **state) {
    (void)state;
    const gb_half_space planes[GB_MAX_CLIPPER_PLANES] = {
        [GB_MAX_CLIPPER_PLANES - 1] = {-1, 0, 0, 4}};
    for (uint32_t words = 4; words <= GB_MAX_CLIP_VERTEX_WORDS; words++) {
        float in[2 * GB_MAX_CLIP_VERTEX_WORDS], out[2 * GB_MAX_CLIP_VERTEX_WORDS + 1] = {0};
        for (uint32_t i = 0; i < words; i++) {
            in[i] = i == 3 ? 1 : (float)i;
            in[words + i] = i == 3 ? 1 : (float)i + 8;
        }
        const gb_clip_desc desc = {sizeof desc,
                                   .attributes = words / 2 - 2,
                                   .screen_attributes = (words + 1) / 2 - 2,
                                   .band_x = 1,
                                   .band_y = 1,
                                   .plane_count = GB_MAX_CLIPPER_PLANES,
                                   .planes = planes};
        assert_int_equal(gb_clip_segments(&desc, in, 1, out, counts, NULL), GB_OK);
        assert_memory_equal(out, in, words * sizeof *in);
        for (uint32_t i = 0; i < words; i++)
            assert_true(out[words + i] == (in[i] + in[words + i]) / 2);
        assert_true(out[2 * words] == 0);
    }
}

static void the_hosts_rounding_mode_changes_nothing(void **state) {
    (void)state;
    float upward[64];
    assert_int_equal(gb_clip_polygons(NULL, triangle, 1, 3, results, 16, counts, NULL), GB_OK);
    assert_int_equal(fesetround(FE_UPWARD), 0);
    const gb_status status = gb_clip_polygons(NULL, triangle, 1, 3, upward, 16, counts, NULL);
    const int mode = fegetround();
    assert_int_equal(fesetround(FE_TONEAREST), 0);
    assert_int_equal(status, GB_OK);
    assert_int_equal(mode, FE_UPWARD);
    assert_memory_equal(upward, results, 4 * 4 * sizeof(float));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_outcode_calls_name_the_argument),
        cmocka_unit_test(wrong_bare_calls_name_the_argument),
        cmocka_unit_test(wrong_descs_name_the_field),
        cmocka_unit_test(empty_batches_need_no_arrays),
        cmocka_unit_test(results_stay_within_their_room),
        cmocka_unit_test(every_vertex_size),
        cmocka_unit_test(the_hosts_rounding_mode_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
