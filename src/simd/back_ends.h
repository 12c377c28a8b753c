// Choosing among the copies of a kernel. A build defines GB_HAS_ and the name of each back end that
// it compiles, and always has the scalar one.
#ifndef GB_SIMD_BACK_ENDS_H
#define GB_SIMD_BACK_ENDS_H

#include <guardband/base.h>

// Declares each back end's copy of a table of kernels. The `wide` one is linked into tests alone.
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares the names
#define GB_DECLARE_KERNELS(type, name)                                                             \
    extern const type name##_scalar, name##_sse2, name##_avx2, name##_avx512, name##_neon,         \
        name##_wide

// NOLINTBEGIN(bugprone-macro-parentheses): each is the front of a conditional
#ifdef GB_HAS_SSE2
#define GB_OR_SSE2(name, isa) (isa) == GB_ISA_SSE2 ? &name##_sse2:
#else
#define GB_OR_SSE2(name, isa)
#endif
#ifdef GB_HAS_AVX2
#define GB_OR_AVX2(name, isa) (isa) == GB_ISA_AVX2 ? &name##_avx2:
#else
#define GB_OR_AVX2(name, isa)
#endif
#ifdef GB_HAS_AVX512
#define GB_OR_AVX512(name, isa) (isa) == GB_ISA_AVX512 ? &name##_avx512:
#else
#define GB_OR_AVX512(name, isa)
#endif
#ifdef GB_HAS_NEON
#define GB_OR_NEON(name, isa) (isa) == GB_ISA_NEON ? &name##_neon:
#else
#define GB_OR_NEON(name, isa)
#endif
// NOLINTEND(bugprone-macro-parentheses)

// The copy for an instruction set that is available, and is not GB_ISA_BEST.
#define GB_KERNELS_FOR(name, isa)                                                                  \
    ((void)(isa), GB_OR_SSE2(name, isa) GB_OR_AVX2(name, isa) GB_OR_AVX512(name, isa)              \
                          GB_OR_NEON(name, isa) &                                                  \
                      name##_scalar)

#endif
