#include "clip/direct.h"

#include "clip/cut.h"

typedef struct plane_walk {
    gb_boundary boundary;
    const gb_polygon *in;
    gb_polygon *out;
} plane_walk;

static inline bool is_outside(const void *context, size_t index) {
    const plane_walk *walk = context;
    const float *vertex = walk->in->vertices[index];
    return boundary_distance(walk->boundary, vertex[walk->boundary.component], vertex[GB_W]) < 0;
}

// Only a polygon that rounding has crumpled into a zigzag can run out of room. It has no area.
static inline bool has_room(const plane_walk *walk) {
    return walk->out->count < GB_MAX_CLIPPED_VERTICES;
}

static inline void keep_vertex(void *context, size_t index) {
    const plane_walk *walk = context;
    if (!has_room(walk)) return;
    memcpy(walk->out->vertices[walk->out->count++], walk->in->vertices[index],
           sizeof walk->in->vertices[index]);
}

static inline void add_cut(void *context, size_t inside, size_t outside) {
    const plane_walk *walk = context;
    if (!has_room(walk)) return;
    cut_long_edge(walk->boundary, walk->in->vertices[inside], walk->in->vertices[outside], vm_all(),
                  walk->in->components, walk->out->vertices[walk->out->count++]);
}

static bool reaches_outside(const plane_walk *walk) {
    for (size_t i = 0; i < walk->in->count; i++)
        if (is_outside(walk, i)) return true;
    return false;
}

gb_polygon *gb_clip_direct(gb_polygon *polygon, gb_polygon *spare, const gb_boundary *boundaries,
                           uint32_t boundary_count) {
    assert(polygon->count <= GB_MAX_CLIPPED_VERTICES && polygon->components <= GB_MAX_COMPONENTS);
    spare->components = polygon->components;
    for (uint32_t i = 0; i < boundary_count; i++) {
        plane_walk walk = {boundaries[i], polygon, spare};
        if (!reaches_outside(&walk)) continue;
        walk.out->count = 0;
        walk_directly(&walk, polygon->count, (direct_steps){is_outside, keep_vertex, add_cut});
        spare = polygon;
        polygon = walk.out;
    }
    return polygon;
}
