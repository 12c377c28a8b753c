// The reader of STL files. Either form is a list of facets, each with its own three positions.
//
//   binary.c, text.c   read the two forms
//   weld.c             gives corners at one position one vertex, so that the facets form a surface
//
// A facet's stated normal is not used. Writers often leave it zero, and the order of the corners
// says the same.
#ifndef GB_IO_STL_STL_H
#define GB_IO_STL_STL_H

#include "io/file/cursor.h"
#include "io/model/builder.h"

bool gb_is_stl(const gb_source *source);
bool gb_read_stl(gb_builder *builder, gb_source *source);

// ---- Within this folder

// A file, as far as it has been read.
typedef struct gb_stl {
    gb_builder *builder;
    gb_cursor cursor;
    gb_shape shape;
    gb_indices slots; // weld.c's hash table of the shape's vertices
    float color[3];   // of the one material that a file may have
} gb_stl;

bool gb_is_binary_stl(const gb_source *source);
bool gb_read_binary_stl(gb_stl *stl);
bool gb_is_text_stl(const gb_source *source);
bool gb_read_text_stl(gb_stl *stl);

// The facets that follow are a segment of that name.
bool gb_stl_start_solid(gb_stl *stl, gb_span name, uint32_t material);

enum { GB_MOST_WELDED = 96 };

// Makes room for that many vertices in all.
bool gb_stl_expect_vertices(gb_stl *stl, size_t count);
// Appends up to GB_MOST_WELDED corners, of three coordinates each, to the shape's faces. A file
// gives residuals (see gb_shape) for all of its corners or for none.
bool gb_stl_add_corners(gb_stl *stl, float *positions, float *residuals, size_t count);

#endif
