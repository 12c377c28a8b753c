// One chunk of an OBJ file, parsed without knowing what came before it. Counts and line numbers
// start from the chunk's own beginning.
#ifndef GB_IO_OBJ_CHUNK_H
#define GB_IO_OBJ_CHUNK_H

#include "io/obj/obj.h"

typedef struct gb_corner {
    uint32_t index[GB_VALUE_KINDS];
} gb_corner;

typedef struct gb_chunk_elements {
    GB_ARRAY(gb_corner) corners;
    gb_indices ends;
    gb_line_runs lines;
    // The indices that were written as negative, each as corner * GB_VALUE_KINDS + kind. They count
    // from the chunk's first value, modulo 2^32.
    gb_indices relative;
    uint64_t primitives;
    gb_indexing indexing[GB_VALUE_KINDS];
    uint64_t values_needed[GB_VALUE_KINDS];
    size_t first_element, first_corner; // in the whole file, once that is known
} gb_chunk_elements;

// The first statements that a keyword can mean are in the order of the value and element kinds.
typedef enum gb_obj_statement {
    GB_OBJ_V = 1,
    GB_OBJ_VT,
    GB_OBJ_VN,
    GB_OBJ_F,
    GB_OBJ_L,
    GB_OBJ_P,
    GB_OBJ_O,
    GB_OBJ_G,
    GB_OBJ_S,
    GB_OBJ_USEMTL,
    GB_OBJ_MTLLIB,
    GB_OBJ_MTL,    // any statement of an MTL file. Its mark holds all of its text
    GB_OBJ_HEADER, // a comment in the first lines
    GB_OBJ_MRGB,   // ZBrush's comment of colours
    GB_OBJ_VC,
    GB_OBJ_FREE_FORM,
    GB_OBJ_IGNORED
} gb_obj_statement;

// A statement that changes the state, and so has to wait for those before it.
typedef struct gb_mark {
    gb_obj_statement statement;
    gb_span arguments;
    uint32_t line, vertices, elements[GB_ELEMENT_KINDS]; // before it
} gb_mark;

typedef struct gb_chunk_note {
    uint32_t count, line;
    gb_span statement;
} gb_chunk_note;

// Parsing stops at the first.
typedef enum gb_chunk_fault {
    GB_CHUNK_SOUND,
    GB_CHUNK_OUT_OF_MEMORY,
    GB_CHUNK_LONG_LINE,
    GB_CHUNK_LARGE_POLYGON
} gb_chunk_fault;

// Its arrays are used again for later chunks.
typedef struct gb_chunk {
    _Alignas(GB_CACHE_LINE) const gb_allocator *allocator;
    const gb_load_options *options;
    gb_chars text;
    gb_floats values[GB_VALUE_KINDS], residuals, colors;
    gb_value_box bounds;
    gb_chunk_elements elements[GB_ELEMENT_KINDS];
    GB_ARRAY(gb_mark) marks;
    gb_chunk_note notes[GB_NOTE_KINDS];
    uint32_t line; // that is being read; afterwards, the number of lines
    gb_chunk_fault fault;

    size_t first_value[GB_VALUE_KINDS]; // in the whole file, in floats, once that is known
} gb_chunk;

void gb_chunk_parse(gb_chunk *chunk);
// Sets `indexing` and `values_needed` from the corners.
void gb_chunk_survey(gb_chunk_elements *elements);
void gb_chunk_release(gb_chunk *chunk);

// ---- merge.c

// Makes room for the next chunk of the file, and takes its marks and notes. Chunks come in order.
bool gb_obj_place_chunk(gb_loader *loader, gb_obj *obj, gb_chunk *chunk);
// Fills that room. Chunks that have been placed may do so at once.
void gb_obj_copy_chunk(gb_obj *obj, const gb_chunk *chunk);

#endif
