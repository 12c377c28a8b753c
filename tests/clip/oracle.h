// Sutherland-Hodgman in double precision, sharing nothing with the library.
#ifndef GB_TESTS_CLIP_ORACLE_H
#define GB_TESTS_CLIP_ORACLE_H

#include "support.h"

enum { ORACLE_VALUES = 6, ORACLE_CORNERS = 64 };

// Each vertex is x, y, z, w and two more values.
typedef struct exact_polygon {
    size_t count;
    double at[ORACLE_CORNERS][ORACLE_VALUES];
} exact_polygon;

HELPER double exact_distance(gb_half_space plane, const double p[4]) {
    return plane.a * p[0] + plane.b * p[1] + plane.c * p[2] + plane.d * p[3];
}

// Keeps what has a distance of `least` or more.
HELPER void exact_cut(exact_polygon *polygon, gb_half_space plane, double least) {
    const exact_polygon in = *polygon;
    polygon->count = 0;
    for (size_t i = 0; i < in.count; i++) {
        const double *const a = in.at[i], *const b = in.at[(i + 1) % in.count];
        const double at_a = exact_distance(plane, a) - least,
                     at_b = exact_distance(plane, b) - least;
        if (at_a >= 0) memcpy(polygon->at[polygon->count++], a, sizeof *in.at);
        if ((at_a >= 0) == (at_b >= 0)) continue;
        for (int k = 0; k < ORACLE_VALUES; k++)
            polygon->at[polygon->count][k] = (at_a * b[k] - at_b * a[k]) / (at_a - at_b);
        polygon->count++;
    }
}

// The signed area over values `first` and `first` + 1.
HELPER double exact_area(const exact_polygon *polygon, int first) {
    double area = 0;
    for (size_t i = 0; i < polygon->count; i++) {
        const double *const a = polygon->at[i] + first, *const b =
                                                            polygon->at[(i + 1) % polygon->count] +
                                                            first;
        area += (a[0] * b[1] - a[1] * b[0]) / 2;
    }
    return area;
}

#endif
