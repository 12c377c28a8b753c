// The vector types for LANES lanes, and what the compiler does well with them on its own.
#ifndef GB_SIMD_TYPES_H
#define GB_SIMD_TYPES_H

#if LANES == 1
typedef float vf;
typedef int32_t vi;
typedef uint32_t vu;
typedef double vh;
#define LANE(vector, lane) ((&(vector))[lane])
#else
typedef float vf __attribute__((vector_size(4 * LANES)));
typedef int32_t vi __attribute__((vector_size(4 * LANES)));
typedef uint32_t vu __attribute__((vector_size(4 * LANES)));
typedef double vh __attribute__((vector_size(4 * LANES))); // half of a vd
#define LANE(vector, lane) ((vector)[lane])
#endif

// `yes` where a < b, else `no`.
INLINE vh vh_select_less(vh a, vh b, vh yes, vh no) {
#if LANES == 1
    return a < b ? yes : no;
#else
    typedef int64_t bits __attribute__((vector_size(4 * LANES)));
    const bits less = (bits)(a < b);
    return (vh)((less & (bits)yes) | (~less & (bits)no));
#endif
}

typedef struct vd {
    vh low, high;
} vd;

INLINE vf vf_all(float value) { return value - (vf){0}; }
INLINE vi vi_all(int32_t value) { return value - (vi){0}; }

// Loads and stores need no alignment.
INLINE vf vf_load(const void *from) {
    vf v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE vi vi_load(const void *from) {
    vi v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void vf_store(void *to, vf v) { memcpy(to, &v, sizeof v); }
INLINE void vi_store(void *to, vi v) { memcpy(to, &v, sizeof v); }

INLINE vi vi_of_bits(vf v) { return vi_load(&v); }
INLINE vf vf_of_bits(vi v) { return vf_load(&v); }

INLINE vi vi_lane_numbers(void) {
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vi_load(numbers);
}

// The address of a gather's element. Indices are unsigned.
INLINE const void *element_at(const void *base, int32_t index, size_t stride) {
    return (const char *)base + (uint32_t)index * stride;
}

// Gathers read floats as well as integers, and only a copy of bytes may do that: the compiler takes
// a read through an int32_t pointer to be unaffected by any store of a float.
INLINE int32_t word_at(const void *base, int32_t index) {
    int32_t word;
    memcpy(&word, element_at(base, index, sizeof word), sizeof word);
    return word;
}

// Keeps a vector's lanes in memory. Reading them back from there is much faster than extracting
// each from a register, which is what the compiler would otherwise do. The array should be aligned
// as a vector is, since a store that straddles two cache lines is slow to read back.
#define PIN_IN_MEMORY(array) __asm__("" : "+m"(array))

#endif
