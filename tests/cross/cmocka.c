// Runs a group of tests; a failed assertion jumps back here.
#include "cmocka.h"

#include <setjmp.h>

typedef enum outcome { PASSED, FAILED, SKIPPED } outcome;

static jmp_buf running;

_Noreturn void fail_at(const char *file, int line, const char *what) {
    print_error("%s:%d: %s\n", file, line, what);
    longjmp(running, FAILED);
}

_Noreturn void skip(void) { longjmp(running, SKIPPED); }

static outcome run_test(const struct CMUnitTest *test, void **state) {
    switch (setjmp(running)) {
    case FAILED: return FAILED;
    case SKIPPED: return SKIPPED;
    default: break;
    }
    if (test->setup_func && test->setup_func(state) != 0) return FAILED;
    test->test_func(state);
    return test->teardown_func && test->teardown_func(state) != 0 ? FAILED : PASSED;
}

int run_group(const struct CMUnitTest *tests, size_t count, int (*setup)(void **),
              int (*teardown)(void **)) {
    static const char *const words[] = {"passed", "FAILED", "skipped"};
    void *group_state = NULL;
    if (setup && setup(&group_state) != 0) return 1;
    int failures = 0;
    for (size_t i = 0; i < count; i++) {
        void *state = group_state ? group_state : tests[i].initial_state;
        const outcome result = run_test(&tests[i], &state);
        print_message("%s: %s\n", tests[i].name, words[result]);
        failures += result == FAILED;
    }
    return failures + (teardown && teardown(&group_state) != 0);
}
