// A three-dimensional vector of doubles in each lane. The operations are those of base/linear.h, in
// the same order, so they round alike.
#ifndef GB_SIMD_DOUBLES_H
#define GB_SIMD_DOUBLES_H

#include "simd/simd.h"

typedef struct d3 {
    vd x, y, z;
} d3;

INLINE d3 d3_all(const double v[3]) { return (d3){vd_all(v[0]), vd_all(v[1]), vd_all(v[2])}; }
INLINE d3 d3_of_floats(v3 v) {
    return (d3){vd_of_floats(v.x), vd_of_floats(v.y), vd_of_floats(v.z)};
}
INLINE v3 v3_of_doubles(d3 v) {
    return (v3){vf_of_doubles(v.x), vf_of_doubles(v.y), vf_of_doubles(v.z)};
}
INLINE d3 d3_add(d3 a, d3 b) { return (d3){vd_add(a.x, b.x), vd_add(a.y, b.y), vd_add(a.z, b.z)}; }
INLINE d3 d3_sub(d3 a, d3 b) { return (d3){vd_sub(a.x, b.x), vd_sub(a.y, b.y), vd_sub(a.z, b.z)}; }
INLINE d3 d3_scale(d3 v, vd s) { return (d3){vd_mul(v.x, s), vd_mul(v.y, s), vd_mul(v.z, s)}; }

INLINE vd d3_dot(d3 a, d3 b) {
    return vd_add(vd_add(vd_mul(a.x, b.x), vd_mul(a.y, b.y)), vd_mul(a.z, b.z));
}

INLINE d3 d3_cross(d3 a, d3 b) {
    return (d3){vd_cross(a.y, b.z, a.z, b.y), vd_cross(a.z, b.x, a.x, b.z),
                vd_cross(a.x, b.y, a.y, b.x)};
}

// `yes` where a < b, else `no`.
INLINE d3 d3_select_less(vd a, vd b, d3 yes, d3 no) {
    return (d3){vd_select_less(a, b, yes.x, no.x), vd_select_less(a, b, yes.y, no.y),
                vd_select_less(a, b, yes.z, no.z)};
}

// `yes` where `test` is finite, else `no`. Zero times anything else is NaN.
INLINE vd vd_select_finite(vd test, vd yes, vd no) {
    return vd_select_less(vd_mul(test, vd_all(0)), vd_all(1), yes, no);
}

// Zero for a vector with no direction.
INLINE d3 d3_unit(d3 v) {
    const vd length = vd_sqrt(d3_dot(v, v)), zero = vd_all(0);
    const d3 unit = {vd_div(v.x, length), vd_div(v.y, length), vd_div(v.z, length)};
    return d3_select_less(zero, vd_select_finite(length, length, zero), unit,
                          (d3){zero, zero, zero});
}

INLINE double vd_in_lane(const vd *v, int lane) {
    double value = 0;
    memcpy(&value, (const char *)v + (size_t)lane * sizeof value, sizeof value);
    return value;
}

INLINE vd vd_of_lanes(const double *lanes) {
    vd v = vd_all(0);
    UNROLL for (int i = 0; i < (LANES + 1) / 2; i++) {
        LANE(v.low, i) = lanes[i];
        LANE(v.high, i) = lanes[LANES / 2 + i];
    }
    return v;
}

#endif
