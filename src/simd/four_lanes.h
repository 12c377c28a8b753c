// What SSE2 and NEON do alike: neither has gathers or packing stores.
#ifndef GB_SIMD_FOUR_LANES_H
#define GB_SIMD_FOUR_LANES_H

#include "simd/lane_masks.h"

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vi){__VA_ARGS__})
#endif

INLINE vi vi_select(vm mask, vi yes, vi no) { return (mask & yes) | (~mask & no); }
INLINE vf vf_select(vm mask, vf yes, vf no) { return (vf)vi_select(mask, (vi)yes, (vi)no); }
INLINE vi vi_min(vi a, vi b) { return vi_select(a < b, a, b); }
INLINE vi vi_max(vi a, vi b) { return vi_select(a > b, a, b); }

INLINE vi vi_gather(const void *base, vi index) {
    return (vi){word_at(base, index[0]), word_at(base, index[1]), word_at(base, index[2]),
                word_at(base, index[3])};
}

INLINE vi vi_lookup16(const void *table, vi index) { return vi_gather(table, index); }
INLINE vi vi_lookup64(const void *table, vi index) { return vi_gather(table, index); }

INLINE void vi_load_pairs(const void *base, const int32_t *at, vi pair[2]) {
    typedef int64_t pairs __attribute__((vector_size(16)));
    int64_t each[4];
    UNROLL for (int i = 0; i < 4; i++) memcpy(&each[i], element_at(base, at[i], 4), 8);
    const vf low = (vf)(pairs){each[0], each[1]}, high = (vf)(pairs){each[2], each[3]};
    pair[0] = (vi)SHUFFLE(low, high, 0, 2, 4, 6);
    pair[1] = (vi)SHUFFLE(low, high, 1, 3, 5, 7);
}

INLINE void transpose4(const vf in[4], vf out[4]) {
    const vf a = SHUFFLE(in[0], in[1], 0, 4, 1, 5), b = SHUFFLE(in[2], in[3], 0, 4, 1, 5);
    const vf c = SHUFFLE(in[0], in[1], 2, 6, 3, 7), d = SHUFFLE(in[2], in[3], 2, 6, 3, 7);
    out[0] = SHUFFLE(a, b, 0, 1, 4, 5);
    out[1] = SHUFFLE(a, b, 2, 3, 6, 7);
    out[2] = SHUFFLE(c, d, 0, 1, 4, 5);
    out[3] = SHUFFLE(c, d, 2, 3, 6, 7);
}

INLINE void vf_load_elements4(const void *base, const int32_t *at, size_t stride, vf columns[4]) {
    vf rows[4];
    UNROLL for (int i = 0; i < 4; i++) rows[i] = vf_load(element_at(base, at[i], stride));
    transpose4(rows, columns);
}

INLINE void vf_load4(const float *const *rows, size_t first, vf columns[4]) {
    vf loaded[4];
    UNROLL for (int i = 0; i < 4; i++) loaded[i] = vf_load(rows[i] + first);
    transpose4(loaded, columns);
}

INLINE void vf_scatter4(void *first, size_t stride, const vf columns[4]) {
    vf rows[4];
    transpose4(columns, rows);
    UNROLL for (size_t i = 0; i < 4; i++) vf_store((char *)first + i * stride, rows[i]);
}

INLINE void vi_store_packed(int32_t *to, vm mask, vi v) {
    UNROLL for (int i = 0; i < 4; i++) {
        *to = v[i];
        to -= mask[i];
    }
}

#endif
