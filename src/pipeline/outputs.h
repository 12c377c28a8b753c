// The data outputs of a tile, from its front layer with one sample at each pixel's centre.
#ifndef GB_PIPELINE_OUTPUTS_H
#define GB_PIPELINE_OUTPUTS_H

#include "pipeline/tile.h"

// Depth, ids, normals, mask and segments, or the pass's hit.
void gb_write_data(const gb_pass *pass, const gb_tile *tile);

// Writes the tile's counts to the target's overdraw, then turns them into colours.
void gb_write_overdraw(const gb_pass *pass, gb_tile *tile);

#endif
