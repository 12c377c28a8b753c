// A scene that is made of other scenes, its parts: several files together, or one at a standard
// size. The parts own the meshes and keep their files' coordinates. The whole holds copies of their
// draws and lights, numbered on and moved into place, and makes those anew after each pose.
#ifndef GB_IO_MODEL_COMPOSE_H
#define GB_IO_MODEL_COMPOSE_H

#include "io/model/scene.h"

// Adds the counts, names and notes of `part`. The whole owns the part from here on, even where
// this fails.
gb_status gb_whole_add(gb_scene *whole, gb_scene *part, gb_error *error);

// Numbers the materials in the parts' meshes on, as their names are. Call it once, after the last
// part.
void gb_whole_number_materials(gb_scene *whole);

// Chooses the placement that centres the parts as they stand, with a longest side of 1. False where
// the whole has that one already.
bool gb_whole_normalize(gb_scene *whole);

// Sets the draws, lights and bounds from those of the parts.
void gb_whole_place(gb_scene *whole);
// Moves a camera of one of the parts into the whole.
void gb_whole_place_camera(const gb_scene *whole, gb_camera *camera);

#endif
