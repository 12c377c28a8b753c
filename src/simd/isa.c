// Which instruction sets this build and this CPU have.
#include <guardband/base.h>

bool gb_isa_available(gb_isa isa) {
    switch (isa) {
    case GB_ISA_BEST:
    case GB_ISA_SCALAR:
#ifdef GB_HAS_SSE2
    case GB_ISA_SSE2:
#endif
#ifdef GB_HAS_NEON
    case GB_ISA_NEON:
#endif
        return true;
#ifdef GB_HAS_AVX2
    // The compiler's test also asks whether the system saves the wider registers.
    case GB_ISA_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
#endif
#ifdef GB_HAS_AVX512
    case GB_ISA_AVX512:
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("bmi2");
#endif
    default: return false;
    }
}

gb_isa gb_isa_best(void) {
    const gb_isa widest_first[] = {GB_ISA_AVX512, GB_ISA_AVX2, GB_ISA_SSE2, GB_ISA_NEON};
    for (size_t i = 0; i < sizeof widest_first / sizeof *widest_first; i++)
        if (gb_isa_available(widest_first[i])) return widest_first[i];
    return GB_ISA_SCALAR;
}

const char *gb_isa_name(gb_isa isa) {
    static const char *const names[] = {"best", "scalar", "sse2", "avx2", "avx512", "neon"};
    return (size_t)isa < sizeof names / sizeof *names ? names[isa] : NULL;
}
