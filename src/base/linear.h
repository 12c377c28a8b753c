// Vectors and matrices in double precision, for setup and for what floats would round away.
#ifndef GB_BASE_LINEAR_H
#define GB_BASE_LINEAR_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct gb_vec3 {
    double x, y, z;
} gb_vec3;

static inline gb_vec3 gb_vec3_of(const double v[3]) { return (gb_vec3){v[0], v[1], v[2]}; }
static inline gb_vec3 gb_vec3_of_floats(const float v[3]) { return (gb_vec3){v[0], v[1], v[2]}; }

static inline void gb_vec3_store(double to[3], gb_vec3 v) {
    to[0] = v.x;
    to[1] = v.y;
    to[2] = v.z;
}

static inline void gb_vec3_store_floats(float to[3], gb_vec3 v) {
    to[0] = (float)v.x;
    to[1] = (float)v.y;
    to[2] = (float)v.z;
}

static inline gb_vec3 gb_add(gb_vec3 a, gb_vec3 b) {
    return (gb_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline gb_vec3 gb_sub(gb_vec3 a, gb_vec3 b) {
    return (gb_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline gb_vec3 gb_scale(gb_vec3 v, double s) { return (gb_vec3){v.x * s, v.y * s, v.z * s}; }
static inline double gb_dot(gb_vec3 a, gb_vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double gb_length(gb_vec3 v) { return sqrt(gb_dot(v, v)); }

static inline gb_vec3 gb_cross(gb_vec3 a, gb_vec3 b) {
    return (gb_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// Zero for a vector with no direction.
static inline gb_vec3 gb_unit(gb_vec3 v) {
    const double length = gb_length(v);
    if (!(length > 0 && isfinite(length))) return (gb_vec3){0, 0, 0};
    return (gb_vec3){v.x / length, v.y / length, v.z / length};
}

// A matrix's row, or a plane, applied to a point.
static inline double gb_row_at(const double row[4], gb_vec3 point) {
    return gb_dot(gb_vec3_of(row), point) + row[3];
}

static inline gb_vec3 gb_transform_point(const double matrix[16], gb_vec3 point) {
    return (gb_vec3){gb_row_at(matrix, point), gb_row_at(matrix + 4, point),
                     gb_row_at(matrix + 8, point)};
}

// row * matrix: moves a plane back into the space that the matrix comes from.
static inline void gb_row_times(double result[4], const double row[4], const double matrix[16]) {
    for (int i = 0; i < 4; i++)
        result[i] = row[0] * matrix[i] + row[1] * matrix[4 + i] + row[2] * matrix[8 + i] +
                    row[3] * matrix[12 + i];
}

static inline const double *gb_identity_matrix(void) {
    static const double identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    return identity;
}

// first * second, all by rows. The result may be either of them.
static inline void gb_matrix_product(double result[16], const double first[16],
                                     const double second[16]) {
    double product[16];
    for (size_t row = 0; row < 16; row += 4) gb_row_times(product + row, first + row, second);
    memcpy(result, product, sizeof product);
}

// With room to spare, so that no point that floats can hold is moved out of range either.
static inline bool gb_matrix_is_finite(const double matrix[16]) {
    for (int i = 0; i < 16; i++)
        if (!(fabs(matrix[i]) < 1e100)) return false;
    return true;
}

#endif
