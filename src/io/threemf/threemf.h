// The reader of 3MF files. A 3MF file is a ZIP archive whose entries are called parts. A model part
// is XML: numbered resources, which are objects and the properties that paint them, and a build,
// which places objects. An object is a mesh, or components that place other objects.
//
//   package.c   opens the archive through libzip; mend.c helps where its end is missing
//   xml.c       hands over a part's tags, through expat
//   model.c     reads the root model part, and the others that it names, into resources
//   aids.c      finds the shapes that only guide a slicer
//   objects.c   walks the build, and gives the builder each mesh once and a placement for each copy
//   paint.c     turns the triangles' properties into colours, materials and textures
//   layers.c    flattens textures that are layered over each other
//
// threemf.c calls these, and is all that the rest of the loader sees.
#ifndef GB_IO_THREEMF_THREEMF_H
#define GB_IO_THREEMF_THREEMF_H

#include "io/file/source.h"
#include "io/model/builder.h"

// Only its end says what a ZIP archive holds, so any is taken for one.
bool gb_is_3mf(const gb_source *source);
bool gb_read_3mf(gb_builder *builder, gb_source *source);

#endif
