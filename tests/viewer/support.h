// What the viewer's tests share.
#ifndef TESTS_VIEWER_SUPPORT_H
#define TESTS_VIEWER_SUPPORT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_near(got, wanted, tolerance)                                                        \
    do {                                                                                           \
        const double got_ = (got), wanted_ = (wanted);                                             \
        if (!(fabs(got_ - wanted_) <= (tolerance)))                                                \
            fail_msg("%s is %.17g, not %.17g", #got, got_, wanted_);                               \
    } while (0)

static inline double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

// cmocka fixtures: the test runs in an empty folder of its own.
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

#define IN_SCRATCH(test)                                                                           \
    cmocka_unit_test_setup_teardown(test, enter_scratch_folder, leave_scratch_folder)

void write_text(const char *path, const char *text);

#endif
