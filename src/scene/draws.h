// A caller's array of draws.
#ifndef GB_SCENE_DRAWS_H
#define GB_SCENE_DRAWS_H

#include <guardband/mesh.h>

// Checks the caller's array. Everything else takes only arrays that passed.
gb_status gb_draws_check(const gb_draw *draws, size_t count, gb_error *error);

// An element of that array, as this release knows the struct.
gb_draw gb_draws_get(const gb_draw *draws, size_t index);

#endif
