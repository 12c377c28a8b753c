// A caller's draws, and how far they reach in the world, where meshes in clip space have no place.
#ifndef GB_SCENE_EXTENT_H
#define GB_SCENE_EXTENT_H

#include "base/linear.h"
#include "scene/draws.h"

// The greatest direction . p over the drawn vertices p; minus infinity where there are none. It
// descends the hierarchy, so it takes microseconds.
double gb_draws_reach(const gb_draw *draws, size_t count, gb_vec3 direction);

// False where nothing is drawn.
bool gb_draws_bounds(const gb_draw *draws, size_t count, gb_vec3 *low, gb_vec3 *high);

#endif
