// The pacer against a model of a renderer, whose time is part geometry and part pixels.
#include "support.h"

#include "viewer/pacer.h"

enum { FRAMES = 200, BUDGET = 13 };

typedef struct load {
    double geometry, pixels, full_cost;
} load;

// The share of the frames that were drawn at that level.
static double share_at(pacer *pacer, load load, int level) {
    int count = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        const double pixels = load.pixels / pow(level_divisor(pacer->level), 2);
        count += pacer->level == level;
        pacer_record(pacer, load.geometry + pixels * (pacer->level ? 1 : load.full_cost), BUDGET);
    }
    return (double)count / FRAMES;
}

static void settles_on_the_finest_level_that_fits(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, 2);
    assert_true(share_at(&pacer, (load){1, 2, 2}, LEVEL_FULL) > 0.95);
    assert_true(share_at(&pacer, (load){1, 9, 2}, LEVEL_PLAIN) > 0.95);
    assert_true(share_at(&pacer, (load){1, 80, 2}, 4) > 0.95);
    assert_true(share_at(&pacer, (load){1, 2, 2}, LEVEL_FULL) > 0.95);
}

static void a_wrong_guess_costs_few_late_frames(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, 2);
    assert_true(share_at(&pacer, (load){0, 4, 5}, LEVEL_PLAIN) > 0.98);
}

static void keeps_the_resolution_where_geometry_sets_the_time(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, 2);
    assert_true(share_at(&pacer, (load){50, 3, 2}, LEVEL_PLAIN) > 0.9);
}

static void never_tries_a_full_picture_of_unknown_cost(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, INFINITY);
    assert_true(share_at(&pacer, (load){0, 0.01, 1e5}, LEVEL_PLAIN) == 1);
}

static void one_late_frame_changes_nothing(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, 2);
    pacer_record(&pacer, 10, BUDGET);
    pacer_record(&pacer, 20, BUDGET);
    assert_int_equal(pacer.level, LEVEL_PLAIN);
}

static void resolution_comes_back_after_a_stall(void **state) {
    (void)state;
    pacer pacer;
    pacer_reset(&pacer, 2);
    pacer_record(&pacer, 500, BUDGET);
    pacer_record(&pacer, 100, BUDGET);
    assert_int_equal(pacer.level, 3);
    assert_true(share_at(&pacer, (load){4, 6, 2}, LEVEL_PLAIN) > 0.6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settles_on_the_finest_level_that_fits),
        cmocka_unit_test(a_wrong_guess_costs_few_late_frames),
        cmocka_unit_test(keeps_the_resolution_where_geometry_sets_the_time),
        cmocka_unit_test(never_tries_a_full_picture_of_unknown_cost),
        cmocka_unit_test(one_late_frame_changes_nothing),
        cmocka_unit_test(resolution_comes_back_after_a_stall),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
