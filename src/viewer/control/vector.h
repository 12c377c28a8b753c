// The little geometry that moving a camera takes.
#ifndef VIEWER_VECTOR_H
#define VIEWER_VECTOR_H

#include <math.h>

#define PI 3.14159265358979323846

typedef struct vector {
    double at[3];
} vector;

// All that a scene draws lies inside it. Speeds and limits follow its size.
typedef struct ball {
    vector center;
    double radius;
} ball;

static inline vector vector_at(const double *first, int step) {
    return (vector){{first[0], first[step], first[step + step]}};
}

// from + amount * direction
static inline vector moved(vector from, vector direction, double amount) {
    for (int i = 0; i < 3; i++) from.at[i] += amount * direction.at[i];
    return from;
}

static inline vector scaled(vector v, double factor) { return moved((vector){{0}}, v, factor); }
static inline vector from_to(vector from, vector to) { return moved(to, from, -1); }

static inline double dot(vector a, vector b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline double length(vector v) { return sqrt(dot(v, v)); }
static inline vector unit(vector v) { return scaled(v, 1 / length(v)); }

static inline vector cross(vector a, vector b) {
    vector product;
    for (int i = 0; i < 3; i++)
        product.at[i] =
            a.at[(i + 1) % 3] * b.at[(i + 2) % 3] - a.at[(i + 2) % 3] * b.at[(i + 1) % 3];
    return product;
}

// Counter-clockwise about a unit axis, in radians.
static inline vector rotated(vector v, vector axis, double angle) {
    const vector across = moved(scaled(v, cos(angle)), cross(axis, v), sin(angle));
    return moved(across, axis, dot(axis, v) * (1 - cos(angle)));
}

static inline double clamped(double value, double low, double high) {
    return fmin(fmax(value, low), high);
}

#endif
