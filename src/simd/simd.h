// The vector layer. A kernel includes this header and is compiled once for each back end.
//
//   vf  LANES floats      } with C's own operators, and scalars that spread over the lanes;
//   vi  LANES int32_t     } integers wrap
//   vm  LANES booleans      with & and |, and ~ on the right of an &
//   vd  LANES doubles       through the vd_ functions
//
// Every operation is exactly defined, so every back end gives the same bits. plain.h is the
// definition: it says what each one does, and the others only do it faster.
#ifndef GB_SIMD_SIMD_H
#define GB_SIMD_SIMD_H

#include <assert.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// UNROLL is for a short loop over vectors, which must unroll for them to stay in registers. Sixteen
// lanes of plain C are for tests alone, and would take minutes to compile that way.
#if defined(GB_SIMD_WIDE)
#define INLINE static inline __attribute__((unused))
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define UNROLL _Pragma("GCC unroll 16")
#endif

// An assertion that a release build takes on trust, because the compiler makes better code for it.
#ifdef NDEBUG
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())
#else
#define ASSUME(condition) assert(condition)
#endif

// PER_ISA(name) is the name of this back end's copy of a function.
#if defined(GB_SIMD_AVX512)
#define PER_ISA(name) name##_avx512
#include "simd/avx512.h"
#elif defined(GB_SIMD_AVX2)
#define PER_ISA(name) name##_avx2
#include "simd/avx2.h"
#elif defined(GB_SIMD_SSE2)
#define PER_ISA(name) name##_sse2
#include "simd/sse2.h"
#elif defined(GB_SIMD_NEON)
#define PER_ISA(name) name##_neon
#include "simd/neon.h"
#elif defined(GB_SIMD_WIDE)
#define PER_ISA(name) name##_wide
#define LANES 16
#include "simd/plain.h"
#else // also for code that is compiled once, where a vf is simply a float
#define PER_ISA(name) name##_scalar
#define LANES 1
#include "simd/plain.h"
#endif

#include "simd/derived.h"

#endif
