// What a file's writer meant and could not say, and what the caller asks for in its place. These
// steps come after the reader, and know no format:
//
//   intent.c    the caller's options, and the order of the steps
//   alpha.c     what a texture's alpha does, and which textures are pixel art
//   layers.c    which of the faces that share a plane is on top; overlaps.c finds them
//   folds.c     which quads are two-sided, and split differently on each side
//   lines.c     which lines only trace a surface
//   framing.c   which way is up, and which part a camera should frame
//
// surface.c and pairs.c serve the searches. Each guess leaves a note, and can be refused.
#ifndef GB_IO_INTENT_INTENT_H
#define GB_IO_INTENT_INTENT_H

#include "io/model/builder.h"

// Before the meshes are made, while the loader has its pool.
bool gb_settle_looks(gb_builder *builder);
// After they are made. It fills in the info's `up` and `bulk`.
void gb_settle_framing(gb_builder *builder);

// ---- Within this folder

bool gb_settle_alpha(gb_builder *builder);
bool gb_mark_pixel_art(gb_builder *builder);

// Whether the builder's `writer` names one of these tools, which are in lower case and end with
// NULL.
bool gb_written_by(const gb_builder *builder, const char *const *tools);

static inline bool gb_format_is(const gb_builder *builder, const char *name) {
    return strcmp(builder->scene->info.format, name) == 0;
}

// The map that has that role, as the renderer would choose it. Its texture is NULL if there is
// none.
gb_material_map gb_look_map(const gb_material *look, gb_map_role role);

#endif
