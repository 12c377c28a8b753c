// The demo scene's generator: solids go to an OBJ file, and its textures are painted.
#ifndef DEMO_H
#define DEMO_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#define TAU 6.283185307179586
#define FLOOR_RADIUS 7.0 // metres; the floor is a disc at y = 0

typedef struct vec3 {
    double x, y, z;
} vec3;

static inline vec3 add(vec3 a, vec3 b) { return (vec3){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline vec3 scale(vec3 a, double s) { return (vec3){a.x * s, a.y * s, a.z * s}; }
static inline vec3 subtract(vec3 a, vec3 b) { return add(a, scale(b, -1)); }
static inline vec3 mix(vec3 a, vec3 b, double t) { return add(a, scale(subtract(b, a), t)); }
static inline vec3 unit(vec3 a) { return scale(a, 1 / sqrt(a.x * a.x + a.y * a.y + a.z * a.z)); }
static inline vec3 cross(vec3 a, vec3 b) {
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The file that is being written, and how much has gone into it.
typedef struct model {
    FILE *obj;
    int vertex_count, texcoord_count;
} model;

typedef struct corner {
    vec3 position;
    double u, v;
} corner;

// Every solid is a tube: rings of corners, counter-clockwise about the way that it runs. Either
// its last ring joins its first, or each end is capped, so it is always closed.
typedef struct tube {
    const char *material;
    int rings, sides;
    bool loops, textured;
    // `side` runs up to `sides` itself: the first corner again, with the seam's other u.
    corner (*corner_at)(const struct tube *tube, int ring, int side);
    const void *shape;
} tube;

void add_tube(model *scene, const tube *solid);

bool paint_textures(void);

#endif
