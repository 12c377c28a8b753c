// What the generated scenes are made of: grids of triangles over surfaces that formulas give.
#ifndef GB_BENCH_SURFACES_H
#define GB_BENCH_SURFACES_H

#include "race.h"

#include <math.h>

#define TAU 6.2831853f

enum { MATERIALS = 6, LATTICE = MATERIALS - 1 };

typedef struct vec3 {
    float x, y, z;
} vec3;

static inline vec3 along(vec3 from, vec3 way, float t) {
    return (vec3){from.x + way.x * t, from.y + way.y * t, from.z + way.z * t};
}

static inline vec3 unit_cross(vec3 a, vec3 b) {
    const vec3 c = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return along((vec3){0}, c, 1 / sqrtf(c.x * c.x + c.y * c.y + c.z * c.z + 1e-30f));
}

static inline float random_unit(uint32_t *seed) {
    *seed = *seed * 1664525 + 1013904223;
    return (float)(*seed >> 8) * 0x1p-24f;
}

typedef struct builder {
    size_t vertex_count, index_count, part_count;
    peer_vertex *vertices;
    uint32_t *indices;
    gb_part *parts;
    uint32_t seed;
} builder;

// s and t run from 0 to 1, and the front is on the side of d/ds x d/dt.
typedef struct surface {
    vec3 (*point)(const struct surface *shape, float s, float t);
    vec3 origin, u, v;
    float radius, ripple, phase;
    uint32_t columns, rows, material;
    float repeats;
} surface;

vec3 on_wall(const surface *shape, float s, float t); // from the origin along u and v
vec3 on_pipe(const surface *shape, float s, float t); // along v; a negative ripple faces inward
vec3 on_knot(const surface *shape, float s, float t);
vec3 on_ball(const surface *shape, float s, float t); // with `phase` ribs
vec3 on_sea(const surface *shape, float s, float t);  // a wall with waves along y

peer_vertex vertex_at(const surface *shape, float s, float t);
void add(builder *mesh, surface shape);
// Seen from either side.
void add_wall(builder *mesh, vec3 origin, vec3 u, vec3 v, uint32_t material, float repeats);

typedef enum finish { PLAIN, MASONRY, LEAVES, GLASS } finish;

// Points into the builder, and has no materials.
gb_mesh_desc describe(const builder *mesh);
// Leaves the builder empty. The mesh and its textures belong to `captured`.
const gb_mesh *make_mesh(builder *mesh, finish kind);

#endif
