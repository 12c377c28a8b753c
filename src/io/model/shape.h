// A shape is geometry as a file gives it, in terms that belong to no format: arrays of values, the
// elements whose corners index them, and runs of elements that share a material and a segment. A
// reader fills one in. It need not check an index, split a polygon or supply a normal: the builder
// does that for all readers alike.
#ifndef GB_IO_MODEL_SHAPE_H
#define GB_IO_MODEL_SHAPE_H

#include "io/file/loader.h"

typedef enum gb_value_kind { GB_POSITION, GB_TEXCOORD, GB_NORMAL, GB_VALUE_KINDS } gb_value_kind;
// They become triangles, line segments and points.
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

// For messages: elements from `first` on stand on one line of the file after another.
typedef struct gb_line_run {
    uint32_t first;
    uint64_t line;
} gb_line_run;

typedef GB_ARRAY(gb_line_run) gb_line_runs;

typedef struct gb_elements {
    gb_corners corners;
    // Of each element's corners. It has enough for a primitive, or none if it is skipped.
    gb_indices ends;
    gb_line_runs lines;
    uint64_t values_needed[GB_VALUE_KINDS]; // the largest index, plus one
} gb_elements;

// Any other number is a group, whose faces are smooth across their edges at any angle.
enum { GB_SMOOTHING_OFF = 0 };
#define GB_SMOOTHING_UNSTATED GB_NONE // smooth up to the crease angle

// It lasts until the next one starts.
typedef struct gb_run {
    uint32_t first[GB_ELEMENT_KINDS];
    uint32_t first_vertex; // counts only in a point cloud
    uint32_t segment;      // from gb_declare_segment
    uint32_t material;     // from gb_declare_material, or GB_NONE
    uint32_t smoothing;
} gb_run;

// An empty one has its low side above its high one.
typedef struct gb_value_box {
    float low[3], high[3];
} gb_value_box;

typedef struct gb_shape {
    gb_floats values[GB_VALUE_KINDS]; // no coordinate is -0, so equal positions have equal bits
    // What rounding to float took from each coordinate, where that may matter. This array and the
    // next may end early.
    gb_floats residuals;
    gb_floats colors; // red, green and blue; NaN for a vertex that has none
    // Colours by element take the place of those, for a kind that has any. Each element has an
    // index into the palette for each corner of a primitive, which all of its primitives share.
    // GB_NONE, or the array's early end, leaves the material's colour.
    gb_floats palette; // red, green and blue, from 0 to 1
    gb_indices palette_indices[GB_ELEMENT_KINDS];
    // These have a value for every vertex, as gb_mesh_desc wants it, or none.
    gb_floats second_texcoords, tangents;
    bool colors_have_alpha; // then so do `colors`, with four components
    gb_value_box bounds;    // of the finite coordinates
    bool counts_from_zero;  // for messages: the file's number for its first vertex
    gb_elements elements[GB_ELEMENT_KINDS];
    GB_ARRAY(gb_run) runs; // at least one
} gb_shape;

// ---- For readers

gb_shape gb_shape_empty(void);
void gb_shape_release(const gb_allocator *allocator, gb_shape *shape);

// Fails if a model of that size passes the load's limits. A reader asks before it allocates.
bool gb_check_counts(gb_loader *loader, gb_place place, const uint64_t values[GB_VALUE_KINDS],
                     uint64_t primitives);
bool gb_check_corners(gb_loader *loader, gb_place place, uint64_t count); // of one polygon
// Rounds a position to floats, and gives what that took. False if it is not finite.
bool gb_split_position(const double numbers[3], float position[3], float residual[3]);
// Adds a vertex, with a warning if it is not finite. A shape keeps all residuals or none.
bool gb_append_position(gb_loader *loader, gb_shape *shape, gb_place place, const double numbers[3],
                        bool keeps_residuals);
// The same warning, for a reader that filled in the positions itself.
void gb_note_not_finite(gb_loader *loader, const gb_shape *shape);
// For a list of triangles, line segments or points, as binary formats hold them: the reader fills
// in the positions' indices of that kind, and this makes an element of each three, two or one.
// Indices left over are dropped. The other values go by the same indices where there is one for
// each vertex.
bool gb_list_primitives(const gb_allocator *allocator, gb_shape *shape, gb_element_kind kind);
// Takes the corners from the elements in these ranges, which are in order and apart. They keep
// their numbers.
void gb_skip_elements(gb_elements *elements, const gb_range *ranges, size_t count);
// Gives a shape that has no elements a point at each vertex.
bool gb_make_point_cloud(gb_loader *loader, gb_shape *shape);

// The number that seems to stand for white among these colours: 1, 255 or 65,535.
float gb_likely_white(const gb_floats *colors);

// Of the finite coordinates.
gb_value_box gb_box_of(const float *positions, size_t count);
void gb_box_merge(gb_value_box *box, const gb_value_box *other);
// Whether a shape with these vertices among its own may turn out to need residuals.
bool gb_may_lie_far(const gb_value_box *so_far);

static inline uint32_t gb_value_count(const gb_shape *shape, size_t kind) {
    return (uint32_t)(shape->values[kind].count / gb_components(kind));
}

static inline const float *gb_position(const gb_shape *shape, uint32_t index) {
    assert(index < gb_value_count(shape, GB_POSITION));
    return shape->values[GB_POSITION].items + 3 * (size_t)index;
}

static inline gb_range gb_element_corners(const gb_elements *elements, size_t element) {
    assert(element < elements->ends.count);
    return (gb_range){element ? elements->ends.items[element - 1] : 0,
                      elements->ends.items[element]};
}

// 0 where the file has no lines.
uint64_t gb_element_line(const gb_elements *elements, uint32_t element);
// Spells out the indices of one kind of value.
bool gb_corners_make_own(const gb_allocator *allocator, gb_corners *corners, size_t kind);

// ---- For the builder

void gb_corners_release(const gb_allocator *allocator, gb_corners *corners);
void gb_elements_release(const gb_allocator *allocator, gb_elements *elements);

// Skips elements that name a missing vertex, and forgets indices of other missing values. After
// it, every index is in range or GB_NONE, and no position's is GB_NONE.
bool gb_drop_missing_indices(gb_loader *loader, gb_shape *shape);
// Leaves no colours, or one for each vertex as gb_mesh_desc.colors wants them.
bool gb_finish_colors(gb_loader *loader, gb_shape *shape);
// Where floats would lose the detail of what is drawn, counts the positions from an origin near
// them, which is otherwise zero. Releases the residuals.
void gb_choose_origin(gb_loader *loader, gb_shape *shape, double origin[3]);

#endif
