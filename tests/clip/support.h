// What the clipper's tests share: cmocka, seeded numbers, and positions that are hard to cut.
#ifndef GB_TESTS_CLIP_SUPPORT_H
#define GB_TESTS_CLIP_SUPPORT_H

#include <guardband/clip.h>

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define HELPER static inline __attribute__((unused))

HELPER uint32_t random_bits(uint32_t *seed) {
    uint32_t bits = *seed += 0x9e3779b9U;
    bits = (bits ^ bits >> 16) * 0x21f0aaadU;
    bits = (bits ^ bits >> 15) * 0x735a2d97U;
    return bits ^ bits >> 15;
}

HELPER int random_int(uint32_t *seed, int low, int high) {
    return low + (int)(random_bits(seed) % (uint32_t)(high - low + 1));
}

HELPER float random_float(uint32_t *seed, float low, float high) {
    return low + (high - low) * (float)(random_bits(seed) >> 8) * 0x1p-24F;
}

typedef enum hardship {
    ORDINARY,
    ON_GRID, // small integers: exactly on planes, w = 0 and w < 0
    HUGE_ALL,
    TINY_ALL,
    MIXED, // each value of another magnitude
    HARDSHIPS
} hardship;

HELPER float hard_float(uint32_t *seed, hardship kind) {
    const float value = random_float(seed, -2, 2);
    switch (kind) {
    case ON_GRID: return rintf(value);
    case HUGE_ALL: return value * 0x1p120F;
    case TINY_ALL: return value * 0x1p-120F;
    case MIXED: return ldexpf(value, random_int(seed, -30, 30));
    default: return value;
    }
}

// Three in four are in front of the eye.
HELPER void hard_position(uint32_t *seed, hardship kind, float position[4]) {
    for (int i = 0; i < 4; i++) position[i] = hard_float(seed, kind);
    if (random_int(seed, 0, 1)) position[3] = fabsf(position[3]);
}

// One value in four is at an end of the floats' range, or beyond.
HELPER float wild_float(uint32_t *seed) {
    static const float ends[] = {NAN,  INFINITY, -INFINITY, FLT_MAX,   -FLT_MAX,
                                 0.0F, -0.0F,    0x1p-149F, -0x1p-149F};
    const uint32_t pick = random_bits(seed) % (4 * COUNT_OF(ends));
    return pick < COUNT_OF(ends) ? ends[pick] : hard_float(seed, (hardship)(pick % HARDSHIPS));
}

HELPER gb_half_space random_plane(uint32_t *seed, hardship kind) {
    float row[4];
    for (int i = 0; i < 4; i++) row[i] = hard_float(seed, kind == ON_GRID ? ON_GRID : ORDINARY);
    return (gb_half_space){row[0], row[1], row[2], row[3]};
}

HELPER void assert_near(double value, double expected, double within) {
    if (!(fabs(value - expected) <= within))
        fail_msg("%.9g is not within %.3g of %.9g", value, within, expected);
}

// Names the back ends that cannot run here.
HELPER int name_skipped_back_ends(void **state) {
    (void)state;
    for (gb_isa isa = GB_ISA_SCALAR; gb_isa_name(isa); isa++)
        if (!gb_isa_available(isa)) print_message("skipping the back end %s\n", gb_isa_name(isa));
    return 0;
}

#endif
