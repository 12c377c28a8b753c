// Operations that every back end gets from its others.
#ifndef GB_SIMD_DERIVED_H
#define GB_SIMD_DERIVED_H

enum { MAX_LANES = 16 };

// ---- Masks

INLINE vm vm_none(void) { return vm_of_bits(0); }
INLINE vm vm_all(void) { return vm_of_bits(0xffff); }
INLINE vm vm_if(bool condition) { return vi_less(vi_all(0), vi_all(condition)); }
INLINE vm vm_not(vm mask) { return mask ^ vm_all(); }
INLINE bool vm_any(vm mask) { return vm_bits(mask) != 0; }
INLINE bool vm_every(vm mask) { return vm_bits(mask) == (1U << LANES) - 1; }

INLINE uint32_t vm_count(vm mask) {
#if LANES <= 4 // where the CPU may have no instruction for it
    return (uint32_t)(0x4332322132212110U >> 4 * vm_bits(mask) & 15);
#else
    return (uint32_t)__builtin_popcount(vm_bits(mask));
#endif
}

// The lanes that hold something, in a vector that starts `remaining` elements before the end.
INLINE vm vm_first(uint32_t remaining) {
    return vi_less(vi_lane_numbers(), vi_all((int32_t)remaining));
}

INLINE int lowest_bit(uint32_t bits) { return __builtin_ctz(bits); }

INLINE vm vi_is_zero(vi v) { return vi_equal(v, vi_all(0)); }
INLINE vm vi_is_negative(vi v) { return vi_less(v, vi_all(0)); }
INLINE vm vi_has(vi v, int32_t bits) { return vm_not(vi_is_zero(v & bits)); }
INLINE vm vf_is_negative(vf v) { return vf_less(v, vf_all(0)); }
INLINE vm vf_is_positive(vf v) { return vf_less(vf_all(0), v); }

// The value in the mask's lanes, and zero in the others.
#ifdef GB_SIMD_LANE_MASKS_H
INLINE vi vi_where(vm mask, vi v) { return mask & v; }
#else
INLINE vi vi_where(vm mask, vi v) { return vi_select(mask, v, vi_all(0)); }
#endif
INLINE vf vf_where(vm mask, vf v) { return vf_of_bits(vi_where(mask, vi_of_bits(v))); }

// ---- Arithmetic

INLINE vi vi_abs(vi v) { return vi_max(v, -v); }
INLINE vf vf_abs(vf v) { return vf_of_bits(vi_of_bits(v) & INT32_MAX); }

// NaN gives `low`.
INLINE vf vf_clamp(vf v, float low, float high) {
    return vf_min(vf_max(v, vf_all(low)), vf_all(high));
}

INLINE vf vf_saturate(vf v) { return vf_clamp(v, 0, 1); }
INLINE vf vf_mix(vf from, vf to, vf share) { return from + (to - from) * share; }
INLINE vi vi_shift_down(vi v, int bits) { return (vi)((vu)v >> bits); } // fills with zeros
INLINE vi vi_shift_up(vi v, int bits) { return (vi)((vu)v << bits); }

// The low halves of both, side by side, for vi_dot_halves.
INLINE vi vi_halves(vi low, vi high) { return (low & 0xffff) | vi_shift_up(high, 16); }

// A vector of indices, in the form that the loads of pairs and elements take.
typedef struct lane_indices {
    alignas(vi) int32_t at[LANES];
} lane_indices;

INLINE void spill_indices(vi index, lane_indices *to) {
    vi_store(to->at, index);
    if (LANES > 4 && !__builtin_constant_p(to->at[LANES - 1])) PIN_IN_MEMORY(to->at);
}

INLINE void vi_gather_pair(const void *base, vi index, vi pair[2]) {
    lane_indices indices;
    spill_indices(index, &indices);
    vi_load_pairs(base, indices.at, pair);
}

INLINE void vf_gather4(const void *base, vi index, size_t stride, vf columns[4]) {
    lane_indices indices;
    spill_indices(index, &indices);
    vf_load_elements4(base, indices.at, stride, columns);
}

INLINE vf vf_lookup16(const float *table, vi index) {
    return vf_of_bits(vi_lookup16(table, index));
}

INLINE vf vf_lookup64(const float *table, vi index) {
    return vf_of_bits(vi_lookup64(table, index));
}

// For positive, normal numbers; within 0.002, and exact at powers of two.
INLINE vf vf_log2(vf v) {
    const vi bits = vi_of_bits(v);
    const vf above_one = vf_of_bits((bits & 0x007fffff) | 0x3f800000) - 1.0F;
    const vf bend = above_one * (1.0F - above_one) * (0.4208F - 0.1564F * above_one);
    return vf_of((bits >> 23) - 127) + (above_one + bend);
}

// ---- Doubles, which hold a product of two coordinates exactly

INLINE vd vd_all(double value) { return (vd){value - (vh){0}, value - (vh){0}}; }
INLINE vd vd_add(vd a, vd b) { return (vd){a.low + b.low, a.high + b.high}; }
INLINE vd vd_sub(vd a, vd b) { return (vd){a.low - b.low, a.high - b.high}; }
INLINE vd vd_mul(vd a, vd b) { return (vd){a.low * b.low, a.high * b.high}; }
INLINE vd vd_div(vd a, vd b) { return (vd){a.low / b.low, a.high / b.high}; }

INLINE vh vh_sqrt(vh v) {
    vh root = {0};
    UNROLL for (int i = 0; i < (LANES + 1) / 2; i++) LANE(root, i) = __builtin_sqrt(LANE(v, i));
    return root;
}

INLINE vd vd_sqrt(vd v) { return (vd){vh_sqrt(v.low), vh_sqrt(v.high)}; }

// a * b - c * d
INLINE vd vd_cross(vd a, vd b, vd c, vd d) { return vd_sub(vd_mul(a, b), vd_mul(c, d)); }

// `yes` where a < b, else `no`.
INLINE vd vd_select_less(vd a, vd b, vd yes, vd no) {
    return (vd){vh_select_less(a.low, b.low, yes.low, no.low),
                vh_select_less(a.high, b.high, yes.high, no.high)};
}

// ---- A three-dimensional vector in each lane

typedef struct v3 {
    vf x, y, z;
} v3;

INLINE v3 v3_all(const float v[3]) { return (v3){vf_all(v[0]), vf_all(v[1]), vf_all(v[2])}; }
INLINE v3 v3_add(v3 a, v3 b) { return (v3){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE v3 v3_sub(v3 a, v3 b) { return (v3){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE v3 v3_mul(v3 a, v3 b) { return (v3){a.x * b.x, a.y * b.y, a.z * b.z}; }
INLINE v3 v3_scale(v3 v, vf s) { return (v3){v.x * s, v.y * s, v.z * s}; }
INLINE vf v3_dot(v3 a, v3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

INLINE v3 v3_cross(v3 a, v3 b) {
    return (v3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE v3 v3_select(vm mask, v3 yes, v3 no) {
    return (v3){vf_select(mask, yes.x, no.x), vf_select(mask, yes.y, no.y),
                vf_select(mask, yes.z, no.z)};
}

INLINE v3 v3_mix(v3 from, v3 to, vf share) {
    return v3_add(from, v3_scale(v3_sub(to, from), share));
}

// Zero stays zero.
INLINE v3 v3_unit(v3 v) {
    return v3_scale(v, 1.0F / vf_sqrt(vf_max(v3_dot(v, v), vf_all(0x1p-120F))));
}

#endif
