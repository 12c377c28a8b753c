// Clip flags in every form and layout, the frustum in object space, and facing.
#include "calls.h"
#include "support.h"

enum { POINTS = 1000 };

static uint32_t bits_of(const bool *outside, int count) {
    uint32_t bits = 0;
    for (int i = 0; i < count; i++) bits |= (uint32_t)outside[i] << i;
    return bits;
}

static uint32_t expected_code(const gb_outcode_job *job, const float p[4]) {
    const float x = p[0], y = p[1], z = p[2], w = p[3];
    if (job->against == GB_AGAINST_BOX)
        return bits_of((bool[]){x < job->low[0], job->high[0] < x, y < job->low[1],
                                job->high[1] < y, z < job->low[2], job->high[2] < z},
                       6);
    if (job->against == GB_AGAINST_CLIP_SPACE) {
        const float band_x = job->band[0] * w, band_y = job->band[1] * w;
        const bool finite = isfinite(x) && isfinite(y) && isfinite(z) && isfinite(w);
        return bits_of((bool[]){x < -w, w < x, y < -w, w < y, z < 0, w < z, w <= 0, x < -band_x,
                                band_x < x, y < -band_y, band_y < y, !finite},
                       12);
    }
    bool outside[32];
    for (uint32_t i = 0; i < job->plane_count; i++) {
        const gb_half_space plane = job->planes[i];
        outside[i] = plane.a * x + plane.b * y + plane.c * z + plane.d * w < 0;
    }
    return bits_of(outside, (int)job->plane_count);
}

// The block ends with the last coordinate, so that a sanitizer sees any read past it.
static void check_layout(gb_outcode_job job, size_t count, size_t coordinates, size_t apart,
                         size_t stride) {
    static uint32_t codes[POINTS];
    const size_t floats = (count - 1) * stride + (coordinates - 1) * apart + 1;
    float *const values = malloc(floats * sizeof *values);
    assert_non_null(values);
    uint32_t seed = (uint32_t)floats;
    for (size_t i = 0; i < floats; i++)
        values[i] = i % 512 < 256 ? wild_float(&seed) : hard_float(&seed, ON_GRID);
    job.points = (gb_points){values,
                             values + apart,
                             values + 2 * apart,
                             coordinates == 4 ? values + 3 * apart : NULL,
                             stride * sizeof *values,
                             count};
    job.codes = codes;
    outcodes_everywhere(&job);
    for (size_t i = 0; i < count; i++) {
        float p[4] = {0, 0, 0, 1};
        for (size_t k = 0; k < coordinates; k++) p[k] = values[i * stride + k * apart];
        const uint32_t expected = expected_code(&job, p);
        if (job.against == GB_AGAINST_CLIP_SPACE && expected & GB_OUTCODE_NOT_FINITE)
            assert_true(codes[i] & GB_OUTCODE_NOT_FINITE);
        else
            assert_int_equal(codes[i], expected);
    }
    free(values);
}

static void check_every_layout(gb_outcode_job job) {
    const size_t counts[] = {1, 15, 16, 17, 32, POINTS};
    for (const size_t *count = counts; count < counts + COUNT_OF(counts); count++) {
        for (size_t coordinates = 3; coordinates <= 4; coordinates++) {
            check_layout(job, *count, coordinates, *count, 1);      // an array each
            check_layout(job, *count, coordinates, 1, coordinates); // packed structures
            check_layout(job, *count, coordinates, 1, 7);           // larger ones
            check_layout(job, *count, coordinates, 2, 9);           // neither
        }
    }
}

static void flags_against_bounds(void **state) {
    (void)state;
    check_every_layout((gb_outcode_job){GB_AGAINST_BOX, .low = {-1, 0, -2}, .high = {0, 1, 1}});
    check_every_layout(
        (gb_outcode_job){GB_AGAINST_BOX, .low = {-INFINITY, 0, 0}, .high = {1, INFINITY, 0}});
}

static void flags_against_planes(void **state) {
    (void)state;
    gb_half_space planes[32];
    uint32_t seed = 1;
    for (int i = 0; i < 32; i++) planes[i] = random_plane(&seed, i % 2 ? ON_GRID : ORDINARY);
    for (uint32_t count = 0; count <= 32; count += 16)
        check_every_layout(
            (gb_outcode_job){GB_AGAINST_PLANES, .planes = planes, .plane_count = count});
}

static void flags_in_clip_space(void **state) {
    (void)state;
    check_every_layout((gb_outcode_job){GB_AGAINST_CLIP_SPACE, .band = {2, 1.5F}});
}

static void object_space_agrees_with_clip_space(void **state) {
    (void)state;
    uint32_t seed = 2;
    for (int round = 0; round < 1000; round++) {
        double matrix[16], clip[4] = {0};
        float p[4] = {0, 0, 0, 1};
        for (int i = 0; i < 3; i++) p[i] = hard_float(&seed, ORDINARY);
        for (int i = 0; i < 16; i++) {
            matrix[i] = hard_float(&seed, ORDINARY);
            clip[i / 4] += matrix[i] * p[i % 4];
        }
        gb_half_space planes[6];
        gb_frustum_planes(matrix, planes);
        uint32_t code = 0;
        outcodes_everywhere(&(gb_outcode_job){GB_AGAINST_PLANES,
                                              {p, p + 1, p + 2, NULL, 12, 1},
                                              .planes = planes,
                                              .plane_count = 6,
                                              .codes = &code});
        const double x = clip[0], y = clip[1], z = clip[2], w = clip[3];
        assert_int_equal(code, bits_of((bool[]){x < -w, w < x, y < -w, w < y, z < 0, w < z}, 6));
    }
}

static void frustum_planes_measure_distances(void **state) {
    (void)state;
    // 90 degrees along -z, with the near plane at 2 and no far plane.
    gb_half_space planes[6];
    gb_frustum_planes((const double[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, -2, 0, 0, -1, 0}, planes);
    const float s = sqrtf(0.5F);
    const gb_half_space expected[6] = {{s, 0, -s, 0},  {-s, 0, -s, 0}, {0, s, -s, 0},
                                       {0, -s, -s, 0}, {0, 0, -1, -2}, {0, 0, 0, 2}};
    for (int i = 0; i < 6; i++) {
        assert_true(planes[i].a == expected[i].a && planes[i].b == expected[i].b);
        assert_true(planes[i].c == expected[i].c && planes[i].d == expected[i].d);
    }
}

// Twice the signed area of the triangle's picture, from an eye that looks down the z axis.
static double picture_area(const float *t, const float eye[4]) {
    double p[3][2];
    for (int i = 0; i < 3; i++) {
        const double height = eye[2] - t[3 * i + 2] * eye[3];
        for (int k = 0; k < 2; k++)
            p[i][k] = ((double)t[3 * i + k] * eye[2] - (double)eye[k] * t[3 * i + 2]) / height;
    }
    return (p[1][0] - p[0][0]) * (p[2][1] - p[0][1]) - (p[2][0] - p[0][0]) * (p[1][1] - p[0][1]);
}

static void back_faces_are_clockwise_in_the_picture(void **state) {
    (void)state;
    static float triangles[POINTS * 9];
    static bool is_back[POINTS], flipped[POINTS];
    uint32_t seed = 3;
    for (size_t i = 0; i < COUNT_OF(triangles); i++) triangles[i] = hard_float(&seed, ORDINARY);
    const float eyes[2][4] = {{1, -2, 5, 1}, {0.3F, 0.2F, 1, 0}};
    for (int e = 0; e < 2; e++) {
        const float *const eye = eyes[e], negated[4] = {-eye[0], -eye[1], -eye[2], -eye[3]};
        back_faces_everywhere(&(gb_facing_job){triangles, eye, POINTS, is_back});
        back_faces_everywhere(&(gb_facing_job){triangles, negated, POINTS, flipped});
        for (size_t i = 0; i < POINTS; i++) {
            assert_int_equal(is_back[i], picture_area(triangles + 9 * i, eye) < 0);
            assert_int_equal(flipped[i], !is_back[i]);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_against_bounds),
        cmocka_unit_test(flags_against_planes),
        cmocka_unit_test(flags_in_clip_space),
        cmocka_unit_test(object_space_agrees_with_clip_space),
        cmocka_unit_test(frustum_planes_measure_distances),
        cmocka_unit_test(back_faces_are_clockwise_in_the_picture),
    };
    return cmocka_run_group_tests(tests, name_skipped_back_ends, NULL);
}
