// Sixteen bytes, with C's own operators and the few operations that C cannot spell. Every x86-64
// and AArch64 has these, so code that uses them is compiled only once.
#ifndef GB_SIMD_BYTES_H
#define GB_SIMD_BYTES_H

#include <stdint.h>
#include <string.h>

enum { VB_LANES = 16 };
typedef uint8_t vb __attribute__((vector_size(VB_LANES)));

static inline vb vb_load(const void *from) {
    vb v;
    memcpy(&v, from, sizeof v);
    return v;
}

static inline void vb_store(void *to, vb v) { memcpy(to, &v, sizeof v); }

#if defined(__SSE2__)
#include <emmintrin.h>
static inline vb vb_min(vb a, vb b) { return (vb)_mm_min_epu8((__m128i)a, (__m128i)b); }
static inline vb vb_max(vb a, vb b) { return (vb)_mm_max_epu8((__m128i)a, (__m128i)b); }
#else
static inline vb vb_min(vb a, vb b) { return b ^ ((a ^ b) & (vb)(a < b)); }
static inline vb vb_max(vb a, vb b) { return a ^ ((a ^ b) & (vb)(a < b)); }
#endif

#ifdef __clang__
#define VB_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define VB_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vb){__VA_ARGS__})
#endif

// Each lane gets the byte of the lane before it, and the first gets 0.
static inline vb vb_from_lane_before(vb v) {
    return VB_SHUFFLE(v, (vb){0}, 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14);
}

// Four perfect shuffles of 256 bytes swap the row and the column of each.
__attribute__((always_inline)) static inline void vb_transpose(vb square[VB_LANES]) {
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
        vb mixed[VB_LANES];
#pragma GCC unroll 8
        for (int i = 0; i < VB_LANES; i += 2) {
            const vb a = square[i / 2], b = square[(i + VB_LANES) / 2];
            mixed[i] = VB_SHUFFLE(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            mixed[i + 1] =
                VB_SHUFFLE(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
        }
#pragma GCC unroll 16
        for (int i = 0; i < VB_LANES; i++) square[i] = mixed[i];
    }
}

#endif
