// The reader of glTF 2.0, as JSON (.gltf) or in its binary container (.glb). reader.h has the tour.
#ifndef GB_IO_GLTF_GLTF_H
#define GB_IO_GLTF_GLTF_H

#include "io/file/source.h"
#include "io/model/builder.h"

bool gb_is_gltf(const gb_source *source);
bool gb_read_gltf(gb_builder *builder, gb_source *source);

#endif
