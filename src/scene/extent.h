// A caller's draws, and how far they reach in the world, where meshes in clip space have no place.
#ifndef GB_SCENE_EXTENT_H
#define GB_SCENE_EXTENT_H

#include "base/linear.h"

#include <guardband/mesh.h>

// Checks the caller's array. The functions below take only arrays that passed.
gb_status gb_draws_check(const gb_draw *draws, size_t count, gb_error *error);

// An element of that array, as this release knows the struct.
gb_draw gb_draws_get(const gb_draw *draws, size_t index);

// The greatest direction . p over the drawn vertices p; minus infinity where there are none. It
// descends the hierarchy, so it takes microseconds.
double gb_draws_reach(const gb_draw *draws, size_t count, gb_vec3 direction);

// False where nothing is drawn.
bool gb_draws_bounds(const gb_draw *draws, size_t count, gb_vec3 *low, gb_vec3 *high);

#endif
