// An OBJ file as it was written: values, the elements that index them, and the state that holds
// for each run of elements.
#ifndef GB_IO_LOAD_OBJ_H
#define GB_IO_LOAD_OBJ_H

#include "io/load/loader.h"

// v, vt and vn, in the order that a corner names them.
typedef enum gb_value_kind { GB_POSITION, GB_TEXCOORD, GB_NORMAL, GB_VALUE_KINDS } gb_value_kind;
// f, l and p.
typedef enum gb_element_kind { GB_FACE, GB_POLYLINE, GB_POINT, GB_ELEMENT_KINDS } gb_element_kind;

static inline uint32_t gb_components(size_t kind) { return kind == GB_TEXCOORD ? 2 : 3; }
// Of the primitives that an element is split into.
static inline uint32_t gb_primitive_corners(size_t kind) { return 3 - (uint32_t)kind; }

// Most files give a kind of value no indices, or the position's again. Neither is stored.
typedef enum gb_indexing { GB_ABSENT, GB_AS_POSITIONS, GB_OWN_INDICES } gb_indexing;

// Indices count from 0. GB_NONE is a corner without that value.
typedef struct gb_corners {
    gb_indices indices[GB_VALUE_KINDS];
    gb_indexing indexing[GB_VALUE_KINDS]; // positions have their own
} gb_corners;

// Elements from `first` on stand on one line after another.
typedef struct gb_line_run {
    uint32_t first;
    uint64_t line;
} gb_line_run;

typedef GB_ARRAY(gb_line_run) gb_line_runs;

typedef struct gb_elements {
    gb_corners corners;
    gb_indices ends; // of each element's corners. One that is skipped has none
    gb_line_runs lines;
    uint64_t values_needed[GB_VALUE_KINDS]; // the largest index, plus one
} gb_elements;

enum { GB_SMOOTHING_OFF = 0 };
#define GB_SMOOTHING_UNSTATED GB_NONE

typedef struct gb_run {
    uint32_t first[GB_ELEMENT_KINDS];
    uint32_t first_vertex;
    uint32_t object, group; // in gb_obj.names
    uint32_t material;      // in gb_obj.materials, or GB_NONE
    uint32_t smoothing;
} gb_run;

// Some files write "x y z r g b a" and a few "x y z w r g b", so four numbers are kept until all
// have been seen.
enum { GB_COLOR_NUMBERS = 4 };

typedef struct gb_box {
    float low[3], high[3];
} gb_box;

// Names, with the line where each first stood.
typedef struct gb_mentions {
    gb_names names;
    GB_ARRAY(uint64_t) lines;
} gb_mentions;

typedef struct gb_obj {
    gb_floats values[GB_VALUE_KINDS];
    // What rounding to float took from each coordinate, where that may matter. This array and the
    // next may end early.
    gb_floats residuals;
    gb_floats colors; // NaN where a number was not given
    gb_box bounds;    // of the finite coordinates
    double origin[3]; // of the positions
    gb_elements elements[GB_ELEMENT_KINDS];
    GB_ARRAY(gb_run) runs;
    gb_names names;
    gb_mentions materials, libraries; // the arguments of usemtl and mtllib
    uint64_t lines, primitives;
    size_t first_capacity;  // of each large array, in items
    bool defines_materials; // as an MTL file does
    bool ends_in_mid_line;
} gb_obj;

// The OBJ must be released even after a failure.
bool gb_obj_read(gb_loader *loader, gb_obj *obj);
void gb_obj_release(const gb_loader *loader, gb_obj *obj);

static inline uint32_t gb_value_count(const gb_obj *obj, size_t kind) {
    return (uint32_t)(obj->values[kind].count / gb_components(kind));
}

static inline const float *gb_position(const gb_obj *obj, uint32_t index) {
    return obj->values[GB_POSITION].items + 3 * (size_t)index;
}

// ---- elements.c

static inline gb_range gb_element_corners(const gb_elements *elements, size_t element) {
    return (gb_range){element ? elements->ends.items[element - 1] : 0,
                      elements->ends.items[element]};
}

uint64_t gb_element_line(const gb_elements *elements, uint32_t element);
// Spells out the indices of one kind of value.
bool gb_corners_make_own(const gb_allocator *allocator, gb_corners *corners, size_t kind);
void gb_corners_release(const gb_allocator *allocator, gb_corners *corners);
void gb_elements_release(const gb_allocator *allocator, gb_elements *elements);

// Skips elements that name a missing vertex, and forgets indices of other missing values. After
// it, every index is in range or GB_NONE, and no position's is GB_NONE.
bool gb_drop_missing_indices(gb_loader *loader, gb_obj *obj);

#endif
