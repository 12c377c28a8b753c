// Runs the checks that are compiled for each back end, on those that this CPU has.
#include "support.h"

#define DECLARE_CHECKS(isa)                                                                        \
    void check_vectors_##isa(void **state);                                                        \
    void check_lanes_##isa(void **state)
#define CHECKS(isa) cmocka_unit_test(check_vectors_##isa), cmocka_unit_test(check_lanes_##isa)

DECLARE_CHECKS(scalar);
DECLARE_CHECKS(wide);
DECLARE_CHECKS(sse2);
DECLARE_CHECKS(avx2);
DECLARE_CHECKS(avx512);
DECLARE_CHECKS(neon);

int main(void) {
    const struct {
        gb_isa needs;
        struct CMUnitTest tests[2];
    } back_ends[] = {
        {GB_ISA_SCALAR, {CHECKS(scalar)}}, {GB_ISA_SCALAR, {CHECKS(wide)}},
#ifdef GB_HAS_SSE2
        {GB_ISA_SSE2, {CHECKS(sse2)}},
#endif
#ifdef GB_HAS_AVX2
        {GB_ISA_AVX2, {CHECKS(avx2)}},
#endif
#ifdef GB_HAS_AVX512
        {GB_ISA_AVX512, {CHECKS(avx512)}},
#endif
#ifdef GB_HAS_NEON
        {GB_ISA_NEON, {CHECKS(neon)}},
#endif
    };
    int failed = name_skipped_back_ends(NULL);
    for (size_t i = 0; i < COUNT_OF(back_ends); i++)
        if (gb_isa_available(back_ends[i].needs))
            failed += cmocka_run_group_tests(back_ends[i].tests, NULL, NULL);
    return failed != 0;
}
