// The reader of Wavefront OBJ files and their MTL libraries. In the order of the work:
//
//   rounds.c     hands chunks of the text to the workers
//   chunk.c      parses one chunk, knowing nothing of the others
//   merge.c      joins the parsed chunks into one shape
//   library.c    finds the MTL files, which mtl.c parses
//   materials.c  finds the materials that are used, and their textures
//   look.c       turns what one states into the renderer's material
//
// obj.c calls these, and is all that the rest of the loader sees.
#ifndef GB_IO_OBJ_OBJ_H
#define GB_IO_OBJ_OBJ_H

#include "io/file/source.h"
#include "io/model/builder.h"

bool gb_read_obj(gb_builder *builder, gb_source *source);

// ---- Within this folder

// Some files write "x y z r g b a" and a few "x y z w r g b", so four numbers are kept until all
// have been seen.
enum { GB_COLOR_NUMBERS = 4 };

enum { GB_HEADER_LINES = 16 }; // where comments may name the tool that wrote a file

// Names, with the line where each first stood.
typedef struct gb_mentions {
    gb_names names;
    GB_ARRAY(uint64_t) lines;
} gb_mentions;

// An OBJ file, as far as it has been read.
typedef struct gb_obj {
    gb_builder *builder;
    gb_shape shape;
    gb_floats colors; // GB_COLOR_NUMBERS a vertex, NaN where one was not given. It may end early
    gb_floats listed_colors; // red, green and blue for one vertex after another, from #MRGB or vc
    struct gb_library *library;
    gb_names names;         // of objects and groups
    uint32_t object, group; // the current ones, in `names`
    gb_names segments;      // pairs of those; the value is the builder's segment
    gb_mentions materials;  // the arguments of usemtl, in the order that they are declared
    gb_mentions libraries;  // the arguments of mtllib
    uint64_t lines, primitives;
    size_t first_capacity;  // of each large array, in items
    bool defines_materials; // as an MTL file does
    bool has_read_libraries;
    bool ends_in_mid_line;
} gb_obj;

// merge.c: the state before any statement.
bool gb_obj_start(gb_obj *obj);
// rounds.c
bool gb_obj_parse(gb_obj *obj, gb_source *source);
// materials.c, before the shape is added: what the libraries may change in it.
bool gb_obj_prepare_materials(gb_obj *obj);
// And after that: fills in the builder's looks.
bool gb_obj_load_materials(gb_obj *obj);

#endif
