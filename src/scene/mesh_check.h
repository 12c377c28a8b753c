// Checking a caller's description of a mesh.
#ifndef GB_SCENE_MESH_CHECK_H
#define GB_SCENE_MESH_CHECK_H

#include <guardband/mesh.h>

// Reads `given` over the defaults into `desc`.
gb_status gb_mesh_desc_read(gb_mesh_desc *desc, const gb_mesh_desc *given, gb_error *error);

#endif
