// The reader of PLY files. A PLY file is a set of tables, called elements. Its header names their
// columns, called properties, each of which holds a number or a list of numbers. The rows follow as
// text or binary. Only custom says which names mean what.
//
//   header.c     reads the header, and gives each known property its role
//   rows.c       reads a row of any element, in any of the three encodings
//   elements.c   adds rows of vertices, faces, strips and edges to a shape
//   ply.c        calls these, and settles the colours, materials and textures
#ifndef GB_IO_PLY_PLY_H
#define GB_IO_PLY_PLY_H

#include "io/file/cursor.h"
#include "io/model/builder.h"

bool gb_is_ply(const gb_source *source);
bool gb_read_ply(gb_builder *builder, gb_source *source);

// ---- Within this folder

typedef enum gb_ply_encoding { GB_PLY_TEXT = 1, GB_PLY_LITTLE, GB_PLY_BIG } gb_ply_encoding;

typedef enum gb_ply_type {
    GB_PLY_NO_TYPE,
    GB_PLY_INT8,
    GB_PLY_UINT8,
    GB_PLY_INT16,
    GB_PLY_UINT16,
    GB_PLY_INT32,
    GB_PLY_UINT32,
    GB_PLY_INT64,
    GB_PLY_UINT64,
    GB_PLY_FLOAT,
    GB_PLY_DOUBLE
} gb_ply_type;

typedef enum gb_ply_role {
    GB_PLY_UNUSED,
    GB_PLY_X,
    GB_PLY_Y,
    GB_PLY_Z,
    GB_PLY_NX,
    GB_PLY_NY,
    GB_PLY_NZ,
    GB_PLY_U,
    GB_PLY_V,
    GB_PLY_RED,
    GB_PLY_GREEN,
    GB_PLY_BLUE,
    GB_PLY_SPLAT_RED,
    GB_PLY_SPLAT_GREEN,
    GB_PLY_SPLAT_BLUE,
    GB_PLY_PACKED_COLOR, // 0xAARRGGBB
    GB_PLY_PACKED_SPLAT, // the position of a compressed splat
    GB_PLY_TEXTURE,
    GB_PLY_MATERIAL,
    GB_PLY_FROM,
    GB_PLY_TO,
    // The rest are lists.
    GB_PLY_CORNERS,
    GB_PLY_TEXCOORDS,
    GB_PLY_ROLES
} gb_ply_role;

typedef struct gb_ply_property {
    gb_ply_type type;
    gb_ply_type count_type; // of a list
    gb_ply_role role;
} gb_ply_property;

typedef enum gb_ply_table {
    GB_PLY_OTHER,
    GB_PLY_VERTICES,
    GB_PLY_FACES,
    GB_PLY_STRIPS,
    GB_PLY_EDGES,
    GB_PLY_MATERIALS
} gb_ply_table;

typedef struct gb_ply_element {
    gb_ply_table table;
    char name[32];
    uint64_t count, line;
    gb_range properties;
    uint8_t types[GB_PLY_ROLES]; // GB_PLY_NO_TYPE for a role that no property has
} gb_ply_element;

typedef struct gb_ply_texture {
    uint32_t name; // in gb_ply.names
    uint64_t line;
} gb_ply_texture;

typedef GB_ARRAY(double) gb_ply_list;

// The last row that was read, by role. A number that it lacks is NaN.
typedef struct gb_ply_row {
    double numbers[GB_PLY_CORNERS];
    gb_ply_list corners, texcoords;
    uint64_t line;
} gb_ply_row;

// A file, as far as it has been read.
typedef struct gb_ply {
    gb_builder *builder;
    gb_loader *loader;
    gb_cursor cursor;

    gb_ply_encoding encoding;
    GB_ARRAY(gb_ply_element) elements;
    GB_ARRAY(gb_ply_property) properties;
    GB_ARRAY(gb_ply_texture) textures; // each is also the declared material of its number
    gb_names names;
    uint32_t material_count; // rows of "material", which are declared where there is no texture

    gb_ply_row row;
    gb_span line;          // of text: what is left of it
    bool rows_share_lines; // a line end does not end a row
    bool has_long_faces;   // with more numbers than they should have

    gb_shape shape;
    uint64_t primitives;
    gb_floats corner_texcoords;
    gb_indices vertex_materials;
    gb_floats material_colors;
    gb_ply_type vertex_color_type, palette_type, material_color_type;
} gb_ply;

static inline bool gb_ply_has(const gb_ply_element *element, gb_ply_role role) {
    return element->types[role] != GB_PLY_NO_TYPE;
}

static inline bool gb_ply_has_all(const gb_ply_element *element, gb_ply_role first,
                                  gb_ply_role last) {
    for (gb_ply_role role = first; role <= last; role++)
        if (!gb_ply_has(element, role)) return false;
    return true;
}

bool gb_ply_read_header(gb_ply *ply);

typedef enum gb_ply_outcome { GB_PLY_ROW, GB_PLY_ENDED, GB_PLY_FAILED } gb_ply_outcome;

// A row that the file ends in is not read.
gb_ply_outcome gb_ply_read_row(gb_ply *ply, const gb_ply_element *element);

bool gb_ply_start_element(gb_ply *ply, const gb_ply_element *element);
// A shortcut. Reads and adds up to so many rows that are in the window, and returns their number.
size_t gb_ply_add_plain_rows(gb_ply *ply, const gb_ply_element *element, uint64_t most);
bool gb_ply_add_row(gb_ply *ply, const gb_ply_element *element);

#endif
