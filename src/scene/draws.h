// A caller's array of draws, and how far they reach in the world.
#ifndef GB_SCENE_DRAWS_H
#define GB_SCENE_DRAWS_H

#include "base/linear.h"

#include <guardband/mesh.h>

// Checks the caller's array, or one element of it. Everything else takes only arrays that passed.
gb_status gb_draws_check(const gb_draw *draws, size_t count, gb_error *error);
gb_status gb_draws_check_one(const gb_draw *draws, size_t index, gb_error *error);

// An element of that array, as this release knows the struct.
gb_draw gb_draws_get(const gb_draw *draws, size_t index);

// The same with no copy, unless the caller has another release's struct. Then it is in `spare`.
static inline const gb_draw *gb_draws_at(const gb_draw *draws, size_t index, gb_draw *spare) {
    if (draws->size == sizeof *draws && draws[index].size == sizeof *draws) return &draws[index];
    *spare = gb_draws_get(draws, index);
    return spare;
}

// The greatest direction . p over the drawn vertices p; minus infinity where there are none. Meshes
// in clip space have no place in the world, and do not count. It descends the hierarchies, so it
// looks at few vertices.
double gb_draws_reach(const gb_draw *draws, size_t count, gb_vec3 direction);

// False where nothing is drawn.
bool gb_draws_bounds(const gb_draw *draws, size_t count, gb_vec3 *low, gb_vec3 *high);

// The same two, for only the vertices in a box of the world. NULL is everywhere.
typedef struct gb_region {
    gb_vec3 low, high;
} gb_region;

double gb_draws_reach_within(const gb_draw *draws, size_t count, const gb_region *region,
                             gb_vec3 direction);
bool gb_draws_bounds_within(const gb_draw *draws, size_t count, const gb_region *region,
                            gb_vec3 *low, gb_vec3 *high);

#endif
