// Every operation of the vector layer, lane by lane against plain C.
#include "support.h"

#include "simd/rows.h"

enum { TABLE = 512 };

typedef struct operands {
    float a[LANES], b[LANES];
    int32_t m[LANES], n[LANES];
    uint32_t bits; // a mask
    int32_t table[TABLE];
} operands;

static void expect_ints(const char *name, vi got, const int32_t *expected) {
    for (int i = 0; i < LANES; i++)
        if (LANE(got, i) != expected[i])
            fail_msg("%s: lane %d is %#x, not %#x", name, i, LANE(got, i), expected[i]);
}

// To the bit, but that any NaN is as good as another.
static void expect_floats(const char *name, vf got, const float *expected) {
    for (int i = 0; i < LANES; i++) {
        const float value = LANE(got, i);
        if (isnan(value) ? !isnan(expected[i])
                         : value != expected[i] || !signbit(value) != !signbit(expected[i]))
            fail_msg("%s: lane %d is %a, not %a", name, i, value, expected[i]);
    }
}

// `each` is lane i's value.
#define EXPECT(type, compare, vector, each)                                                        \
    do {                                                                                           \
        type expected[LANES];                                                                      \
        for (int i = 0; i < LANES; i++) expected[i] = (type)(each);                                \
        compare(#vector, vector, expected);                                                        \
    } while (0)
#define INTS(vector, each) EXPECT(int32_t, expect_ints, vector, each)
#define FLOATS(vector, each) EXPECT(float, expect_floats, vector, each)
#define MASK(mask, each) INTS(vi_select(mask, vi_all(1), vi_all(0)), (each) != 0)

static void check_comparisons(const operands *o) {
    const vf a = vf_load(o->a), b = vf_load(o->b);
    const vi m = vi_load(o->m), n = vi_load(o->n);
    MASK(vf_less(a, b), o->a[i] < o->b[i]);
    MASK(vf_less_equal(a, b), o->a[i] <= o->b[i]);
    MASK(vf_equal(a, b), o->a[i] == o->b[i]);
    MASK(vf_is_negative(a), o->a[i] < 0);
    MASK(vf_is_positive(a), o->a[i] > 0);
    MASK(vi_less(m, n), o->m[i] < o->n[i]);
    MASK(vi_equal(m, n), o->m[i] == o->n[i]);
    MASK(vi_is_zero(m), o->m[i] == 0);
    MASK(vi_is_negative(m), o->m[i] < 0);
    MASK(vi_has(m, 6), o->m[i] & 6);
}

static void check_masks(const operands *o) {
    const vm mask = vm_of_bits(o->bits);
    const uint32_t all = (1U << LANES) - 1, bits = o->bits & all;
    assert_int_equal(vm_bits(mask), bits);
    assert_int_equal(vm_bits(vm_not(mask)), bits ^ all);
    assert_int_equal(vm_bits(vm_all() & ~mask), bits ^ all);
    assert_int_equal(vm_bits(vm_none() | mask), bits);
    assert_int_equal(vm_bits(vm_if(bits & 1)), bits & 1 ? all : 0);
    assert_int_equal(vm_any(mask), bits != 0);
    assert_int_equal(vm_every(mask), bits == all);
    assert_int_equal(vm_count(mask), __builtin_popcount(bits));
    MASK(vm_first(o->bits % 20), i < (int)(o->bits % 20));
    INTS(vi_select(mask, vi_load(o->m), vi_load(o->n)), bits >> i & 1 ? o->m[i] : o->n[i]);
    FLOATS(vf_select(mask, vf_load(o->a), vf_load(o->b)), bits >> i & 1 ? o->a[i] : o->b[i]);
    INTS(vi_where(mask, vi_load(o->m)), bits >> i & 1 ? o->m[i] : 0);
    FLOATS(vf_where(mask, vf_load(o->a)), bits >> i & 1 ? o->a[i] : 0);

    int32_t packed[MAX_LANES] = {0};
    vi_store_packed(packed, mask, vi_load(o->m));
    for (uint32_t left = bits, at = 0; left; left &= left - 1)
        assert_int_equal(packed[at++], o->m[lowest_bit(left)]);
}

static void check_floats(const operands *o) {
    const vf a = vf_load(o->a), b = vf_load(o->b);
    FLOATS(vf_all(o->a[0]), o->a[0]);
    FLOATS(vf_mix(a, b, a) / b, (o->a[i] + (o->b[i] - o->a[i]) * o->a[i]) / o->b[i]);
    FLOATS(vf_min(a, b), o->a[i] < o->b[i] ? o->a[i] : o->b[i]);
    FLOATS(vf_max(a, b), o->a[i] > o->b[i] ? o->a[i] : o->b[i]);
    FLOATS(vf_sqrt(a), sqrtf(o->a[i]));
    FLOATS(vf_abs(a), fabsf(o->a[i]));
    FLOATS(vf_saturate(a), o->a[i] > 0 ? fminf(o->a[i], 1) : 0);

    float least = INFINITY, positive[LANES], logarithms[LANES];
    const vf bounded = vf_clamp(vf_abs(a), FLT_MIN, FLT_MAX);
    vf_store(positive, bounded);
    vf_store(logarithms, vf_log2(bounded));
    for (int i = 0; i < LANES; i++) {
        least = fminf(least, positive[i]);
        assert_near(logarithms[i], log2((double)positive[i]), 0.002);
    }
    assert_true(vf_least(bounded) == least);
}

static uint32_t mixed_byte(int32_t from, int32_t to, int shift, int32_t weight) {
    return (uint32_t)(((from >> shift & 255) * (256 - weight) + (to >> shift & 255) * weight +
                       128) /
                      256)
           << shift;
}

static void check_integers(const operands *o) {
    const vi m = vi_load(o->m), n = vi_load(o->n), weight = vi_load(o->table);
    INTS(vi_lane_numbers(), i);
    INTS(m * n + m - vi_all(o->n[0]), o->m[i] * o->n[i] + o->m[i] - o->n[0]);
    INTS(vi_min(m, n), o->m[i] < o->n[i] ? o->m[i] : o->n[i]);
    INTS(vi_max(m, n), o->m[i] > o->n[i] ? o->m[i] : o->n[i]);
    INTS(vi_shift_down(m, 5), (uint32_t)o->m[i] >> 5);
    INTS(vi_shift_up(m, 5), (uint32_t)o->m[i] << 5);
    INTS(vi_dot_halves(vi_halves(m >> 17, n >> 17), vi_halves(n % 1000, m % 1000)),
         (o->m[i] >> 17) * (o->n[i] % 1000) + (o->n[i] >> 17) * (o->m[i] % 1000));
    INTS(vi_odd_bytes(m), (uint32_t)o->m[i] >> 8 & 0xff00ff);
    INTS(vi_mix_pairs(m & 0xff00ff, n & 0xff00ff, vi_pair_weight(weight)),
         mixed_byte(o->m[i], o->n[i], 0, o->table[i] & 255) |
             mixed_byte(o->m[i], o->n[i], 16, o->table[i] & 255));
}

static double clamped(double value, double low, double high) {
    return value > low ? fmin(value, high) : low;
}

static void check_conversions(const operands *o) {
    const vf a = vf_load(o->a);
    const vi m = vi_load(o->m);
    const vd wide_a = vd_of_floats(a), wide_m = vd_of_ints(m), half = vd_all(0.5);
    FLOATS(vf_of(m), o->m[i]);
    INTS(vi_round(vf_clamp(a, -1e9F, 1e9F)), rint(clamped(o->a[i], -1e9, 1e9)));
    INTS(vi_round(vf_of(m >> 12) * 0.5F), rint((o->m[i] >> 12) * 0.5));
    INTS(vi_round_doubles(wide_a, -7, INT32_MAX), rint(clamped(o->a[i], -7, INT32_MAX)));
    INTS(vi_round_doubles(vd_mul(wide_m, half), INT32_MIN, INT32_MAX), rint(o->m[i] * 0.5));
    FLOATS(vf_of_doubles(vd_div(vd_add(wide_a, half), wide_m)), (o->a[i] + 0.5) / o->m[i]);
    FLOATS(vf_of_doubles(vd_cross(wide_a, wide_m, wide_m, half)),
           (double)o->a[i] * o->m[i] - o->m[i] * 0.5);
}

static void check_memory(const operands *o) {
    const vi index = vi_load(o->m) & 63;
    vi pair[2];
    vi_gather_pair(o->table, index, pair);
    INTS(vi_load_bytes((const uint8_t *)o->table + 1), ((const uint8_t *)o->table)[i + 1]);
    INTS(vi_gather(o->table, index * 8), o->table[(o->m[i] & 63) * 8]);
    INTS(vi_of_bits(vf_lookup16((const void *)o->table, index & 15)), o->table[o->m[i] & 15]);
    INTS(vi_of_bits(vf_lookup64((const void *)o->table, index)), o->table[o->m[i] & 63]);
    const uint8_t *bytes = (const void *)o->table;
    INTS(vi_lookup_bytes(bytes, vi_load(o->m)) & 0xffffff,
         bytes[o->m[i] & 63] | bytes[o->m[i] >> 8 & 63] << 8 | bytes[o->m[i] >> 16 & 63] << 16);
    for (int k = 0; k < 2; k++) INTS(pair[k], o->table[(o->m[i] & 63) + k]);

    vf columns[4];
    int32_t rows[LANES][5] = {{0}};
    vf_gather4(o->table, index, 7 * sizeof(int32_t), columns);
    vf_scatter4(rows, sizeof *rows, columns);
    for (int k = 0; k < 4; k++) {
        INTS(vi_of_bits(columns[k]), o->table[(o->m[i] & 63) * 7 + k]);
        INTS(vi_of_bits(columns[k]), rows[i][k]);
    }
    INTS(vi_all(0), rows[i][4]);

    const float *pointers[LANES];
    for (int i = 0; i < LANES; i++) pointers[i] = (const void *)&o->table[o->m[i] & 255];
    vf_load4(pointers, 3, columns);
    for (int k = 0; k < 4; k++) INTS(vi_of_bits(columns[k]), o->table[(o->m[i] & 255) + 3 + k]);
}

static void check_rows(const operands *o) {
    float a[4], b[4], mixed[4];
    for (int k = 0; k < 4; k++) {
        a[k] = (float)o->table[k];
        b[k] = (float)o->m[k % LANES];
    }
    mix_four_floats(mixed, a, b, o->a[0]);
    for (int k = 0; k < 4; k++) FLOATS(vf_all(mixed[k]), a[k] + (b[k] - a[k]) * o->a[0]);

    const int32_t from[2] = {o->m[0], o->n[0]}, weight = (int32_t)(o->bits % 257);
    uint32_t bytes[2];
    mix_eight_bytes(bytes, from, o->table, weight);
    for (int k = 0; k < 8; k++)
        assert_int_equal(bytes[k / 4] & 255U << k % 4 * 8,
                         mixed_byte(from[k / 4], o->table[k / 4], k % 4 * 8, weight));
}

static void check_three_dimensions(void) {
    const v3 a = v3_all((const float[]){2, 3, 6}), b = v3_all((const float[]){1, -1, 4});
    const v3 digits = v3_all((const float[]){10000, 100, 1});
    FLOATS(v3_dot(v3_cross(a, b), digits), 180000 - 200 - 5);
    FLOATS(v3_dot(v3_mul(v3_add(a, b), v3_sub(a, b)), digits), 30820);
    FLOATS(v3_dot(v3_mix(a, b, vf_all(2)), digits), -500 + 2);
    FLOATS(v3_dot(v3_select(vm_of_bits(0x5555), a, b), digits), i % 2 ? 9904 : 20306);
    FLOATS(v3_unit(a).y, 3 * (1.0F / 7));
    FLOATS(v3_unit(v3_sub(a, a)).x, 0);
}

static int32_t wild_int(uint32_t *seed) {
    static const int32_t ends[] = {0, 1, -1, INT32_MIN, INT32_MAX, 0xff00ff};
    const uint32_t pick = random_bits(seed) % (3 * COUNT_OF(ends));
    return pick < COUNT_OF(ends) ? ends[pick] : (int32_t)random_bits(seed);
}

void PER_ISA(check_vectors)(void **state) {
    (void)state;
    operands o;
    uint32_t seed = 1;
    for (uint32_t round = 0; round < 2048; round++) {
        for (int i = 0; i < (round ? LANES : TABLE); i++) o.table[i] = (int32_t)random_bits(&seed);
        for (int i = 0; i < LANES; i++) {
            o.a[i] = wild_float(&seed);
            o.b[i] = wild_float(&seed);
            o.m[i] = wild_int(&seed);
            o.n[i] = wild_int(&seed);
        }
        o.bits = round < 256 ? round * 0x101 : random_bits(&seed) & 0xffff;
        check_comparisons(&o);
        check_masks(&o);
        check_floats(&o);
        check_integers(&o);
        check_conversions(&o);
        check_memory(&o);
        check_rows(&o);
    }
    check_three_dimensions();
}
