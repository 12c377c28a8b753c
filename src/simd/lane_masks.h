// For back ends whose masks are vectors, with all ones in a true lane.
#ifndef GB_SIMD_LANE_MASKS_H
#define GB_SIMD_LANE_MASKS_H

typedef vi vm;

INLINE vm vf_less(vf a, vf b) { return a < b; }
INLINE vm vf_less_equal(vf a, vf b) { return a <= b; }
INLINE vm vf_equal(vf a, vf b) { return a == b; }
INLINE vm vi_equal(vi a, vi b) { return a == b; }

// x86 has no >= for integers. Yet gcc turns a negated < into one, and then needs three instructions
// for it, unless the comparison is hidden from it.
INLINE vm vi_less(vi a, vi b) {
    vm less = a < b;
#if defined(__x86_64__) && !defined(__clang__)
    __asm__("" : "+x"(less));
#endif
    return less;
}

INLINE vm vm_of_bits(uint32_t bits) {
    static const int32_t each[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    return (vi_load(each) & (int32_t)bits) == vi_load(each);
}

INLINE vi vi_count_up(vm mask, vi v) { return v - mask; }
INLINE vf vf_of(vi v) { return __builtin_convertvector(v, vf); }

#endif
