// McGuire's clip3 and clip4, through gb_clip_triangles and gb_clip_quads.
#include "calls.h"
#include "oracle.h"

enum { COUNT = 1003 }; // leaves some over at every width

typedef struct batch {
    uint32_t corners;
    float in[COUNT * 12], out[COUNT * 15];
    gb_half_space planes[COUNT];
    uint32_t counts[COUNT];
} batch;

static float *corner_in(batch *b, size_t i, size_t k) { return b->in + 3 * (i * b->corners + k); }
static float *corner_out(batch *b, size_t i, size_t k) {
    return b->out + 3 * (i * (b->corners + 1) + k);
}

static void run(batch *b, bool plane_each) {
    clip_bare_everywhere(
        &(gb_bare_job){b->in, COUNT, b->corners, b->planes, plane_each, b->out, b->counts});
    for (size_t i = 0; i < COUNT; i++) {
        const float zero[3] = {0};
        assert_true(b->counts[i] == 0 || (b->counts[i] >= 3 && b->counts[i] <= b->corners + 1));
        for (size_t k = b->counts[i]; k <= b->corners; k++)
            assert_memory_equal(corner_out(b, i, k), b->counts[i] ? corner_out(b, i, 0) : zero,
                                sizeof zero);
    }
}

static exact_polygon exact_of(const float *corners, size_t count) {
    exact_polygon polygon = {.count = count};
    for (size_t k = 0; k < count; k++) {
        for (size_t c = 0; c < 3; c++) polygon.at[k][c] = corners[3 * k + c];
        polygon.at[k][3] = 1;
    }
    return polygon;
}

// The greatest difference of a coordinate, for the best choice of a first corner.
static double difference(const exact_polygon *a, const exact_polygon *b) {
    double best = a->count ? INFINITY : 0;
    for (size_t start = 0; start < a->count; start++) {
        double worst = 0;
        for (size_t i = 0; i < 3 * a->count; i++)
            worst =
                fmax(worst, fabs(a->at[i / 3][i % 3] - b->at[(i / 3 + start) % a->count][i % 3]));
        best = fmin(best, worst);
    }
    return best;
}

static void check_against_oracle(batch *b, size_t i, gb_half_space plane, double within) {
    exact_polygon expected = exact_of(corner_in(b, i, 0), b->corners);
    exact_cut(&expected, plane, 0);
    const exact_polygon got = exact_of(corner_out(b, i, 0), b->counts[i]);
    if (expected.count == 6) { // a saddle: no flat quad is one, and the result need only be inside
        assert_int_equal(got.count, 5);
        for (size_t k = 0; k < got.count; k++)
            assert_true(exact_distance(plane, got.at[k]) >= -within);
        return;
    }
    assert_int_equal(got.count, expected.count);
    assert_near(difference(&got, &expected), 0, within);
}

static bool holds_corner(batch *b, size_t i, const float *corner) {
    for (size_t k = 0; k < b->counts[i]; k++)
        if (memcmp((const void *)corner_out(b, i, k), (const void *)corner, 12) == 0) return true;
    return false;
}

// Each corner of a unit square is below, on or above the plane z = 0: all 8 and 16 sign patterns,
// with either sign that counts as inside, and every pattern in every lane.
static void every_sign_pattern(void **state) {
    batch *const b = *state;
    b->planes[0] = (gb_half_space){0, 0, 1, 0};
    for (size_t i = 0; i < COUNT; i++) {
        for (size_t k = 0, digits = i; k < b->corners; k++, digits /= 3) {
            const float corner[3] = {k == 1 || k == 2 ? 1 : 0, k >= 2 ? 1 : 0,
                                     (float[]){-3, 0, 1}[digits % 3]};
            memcpy(corner_in(b, i, k), corner, sizeof corner);
        }
    }
    run(b, false);
    for (size_t i = 0; i < COUNT; i++) check_against_oracle(b, i, b->planes[0], 0);
}

static void whole_vectors_inside_or_outside(void **state) {
    batch *const b = *state;
    uint32_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(b->in); i++) b->in[i] = hard_float(&seed, ORDINARY);
    for (size_t i = 0; i < COUNT; i++)
        b->planes[i] = (gb_half_space){1, 0, 0, i % 37 < 20 ? 3 : -3};
    run(b, true);
    for (size_t i = 0; i < COUNT; i++) check_against_oracle(b, i, b->planes[i], 0);
}

static void fill_hard(batch *b, hardship kind, uint32_t seed) {
    for (size_t i = 0; i < COUNT_OF(b->in); i++) b->in[i] = hard_float(&seed, kind);
    for (size_t i = 0; i < COUNT; i++) {
        b->planes[i] = random_plane(&seed, kind);
        b->planes[i].d = hard_float(&seed, kind);
    }
}

static void agrees_with_the_oracle_and_keeps_inside_corners(void **state) {
    batch *const b = *state;
    const double scales[] = {
        [ORDINARY] = 1, [ON_GRID] = 1, [HUGE_ALL] = 0x1p120, [TINY_ALL] = 0x1p-120};
    for (hardship kind = 0; kind < MIXED; kind++) {
        fill_hard(b, kind, 2);
        run(b, true);
        for (size_t i = 0; i < COUNT; i++) {
            check_against_oracle(b, i, b->planes[i], 1e-4 * scales[kind]);
            const exact_polygon before = exact_of(corner_in(b, i, 0), b->corners);
            for (size_t k = 0; k < b->corners; k++)
                if (exact_distance(b->planes[i], before.at[k]) >= 0)
                    assert_true(holds_corner(b, i, corner_in(b, i, k)));
        }
    }
}

// So every edge is cut alike from both directions, whichever slots its ends are in.
static void reversing_the_corners_changes_no_bit(void **state) {
    batch *const b = *state;
    for (hardship kind = 0; kind < HARDSHIPS; kind++) {
        fill_hard(b, kind, 3);
        for (size_t i = 1; i < COUNT; i += 2) {
            b->planes[i] = b->planes[i - 1];
            for (size_t k = 0; k < b->corners; k++)
                memcpy(corner_in(b, i, k),
                       corner_in(b, i - 1, (i / 2 + b->corners - k) % b->corners), 12);
        }
        run(b, true);
        for (size_t i = 1; i < COUNT; i += 2) {
            exact_polygon shape = exact_of(corner_in(b, i, 0), b->corners);
            exact_cut(&shape, b->planes[i], 0);
            assert_int_equal(b->counts[i], b->counts[i - 1]);
            for (size_t k = 0; k < b->counts[i] && shape.count < 6; k++)
                assert_true(holds_corner(b, i - 1, corner_out(b, i, k)));
        }
    }
}

static void nothing_that_is_not_finite_comes_out(void **state) {
    batch *const b = *state;
    uint32_t seed = 4, kept = 0;
    fill_hard(b, ON_GRID, seed);
    for (size_t i = 0; i < COUNT_OF(b->in); i++) b->in[i] = wild_float(&seed);
    run(b, true);
    for (size_t i = 0; i < COUNT; i++) {
        for (size_t c = 0; c < 3 * (size_t)b->corners; c++)
            if (!isfinite(corner_in(b, i, 0)[c])) assert_int_equal(b->counts[i], 0);
        for (size_t c = 0; c < 3 * (size_t)b->counts[i]; c++)
            assert_true(isfinite(corner_out(b, i, 0)[c]));
        kept += b->counts[i] > 0;
    }
    assert_true(kept > COUNT / 10);
}

#define FOR_BOTH(test)                                                                             \
    cmocka_unit_test_prestate(test, &triangles), cmocka_unit_test_prestate(test, &quads)

int main(void) {
    static batch triangles, quads;
    triangles.corners = 3;
    quads.corners = 4;
    const struct CMUnitTest tests[] = {
        FOR_BOTH(every_sign_pattern),
        FOR_BOTH(whole_vectors_inside_or_outside),
        FOR_BOTH(agrees_with_the_oracle_and_keeps_inside_corners),
        FOR_BOTH(reversing_the_corners_changes_no_bit),
        FOR_BOTH(nothing_that_is_not_finite_comes_out),
    };
    return cmocka_run_group_tests(tests, name_skipped_back_ends, NULL);
}
