// From what an MTL file states to what the renderer wants. Exporters fill in values that their user
// never chose, so some are not taken at their word.
#ifndef GB_IO_LOAD_APPEARANCE_H
#define GB_IO_LOAD_APPEARANCE_H

#include "io/load/mtl.h"
#include "io/load/textures.h"

// `maps` holds the file for each slot, or NULL. The material holds its defaults.
void gb_convert_material(gb_loader *loader, const gb_mtl_material *stated,
                         const gb_texture_file *const maps[GB_MTL_SLOTS], gb_material *material);

#endif
