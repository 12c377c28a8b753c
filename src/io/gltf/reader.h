// A glTF file is JSON whose objects lie in lists and name each other by index, and binary buffers.
// The reader starts at the scene's nodes and reads only what they lead to:
//
//   node -> mesh -> primitive -> accessor -> buffer view -> buffer
//                             -> material -> texture -> image
//
// An accessor is a typed array in a view, and a view is a range of a buffer's bytes.
//
// A step that meets something wrong calls gb_gltf_fault and returns false. A caller that can do
// without its result, such as one primitive or one animation, forgives that and goes on with a
// warning. Limits, a lack of memory and missing buffers are not faults, and always end the load.
#ifndef GB_IO_GLTF_READER_H
#define GB_IO_GLTF_READER_H

#include "io/gltf/gltf.h"
#include "io/gltf/json.h"

typedef enum gb_gltf_list {
    GB_GLTF_SCENES,
    GB_GLTF_NODES,
    GB_GLTF_MESHES,
    GB_GLTF_ACCESSORS,
    GB_GLTF_VIEWS,
    GB_GLTF_BUFFERS,
    GB_GLTF_MATERIALS,
    GB_GLTF_TEXTURES,
    GB_GLTF_SAMPLERS,
    GB_GLTF_IMAGES,
    GB_GLTF_SKINS,
    GB_GLTF_ANIMATIONS,
    GB_GLTF_CAMERAS,
    GB_GLTF_LIGHTS,
    GB_GLTF_LISTS
} gb_gltf_list;

// An object of a list, and what has been made of it, so that nothing is made twice.
typedef struct gb_gltf_item {
    const gb_json *json;
    // For a node its first site, for a mesh its first piece, for a skin the graph's, for a material
    // the reader's, for an image or its view the texture's file. It starts as GB_NONE.
    uint32_t made;
    uint32_t made_count; // a mesh's pieces
    size_t keys;         // where an accessor's floats start in the graph's keys, plus one
    gb_span bytes;       // of a buffer, a compressed view or a sparse accessor
    bool is_read;
    bool is_on_path, is_child; // a node's
} gb_gltf_item;

enum { GB_GLTF_MOST_MAPS = 20 };

typedef struct gb_gltf_material {
    uint32_t declared; // the builder's number
    gb_material look;
    uint32_t texcoord_sets[2]; // the file's that are the mesh's first and second; or GB_NONE
    bool needs_tangents;
    uint32_t map_count;
    gb_material_map maps[GB_GLTF_MOST_MAPS];
    uint32_t images[GB_GLTF_MOST_MAPS]; // of each map
} gb_gltf_material;

// A primitive that has become a shape.
typedef struct gb_gltf_piece {
    uint32_t shape;
    uint32_t skin; // the graph's, or GB_NONE
} gb_gltf_piece;

typedef struct gb_gltf {
    gb_builder *builder;
    gb_loader *loader;
    const gb_allocator *allocator;
    gb_graph *graph;

    gb_chars file;
    gb_span binary_chunk;
    gb_json *root;
    GB_ARRAY(gb_gltf_item) lists[GB_GLTF_LISTS];
    GB_ARRAY(char *) blocks; // bytes that were read or decoded
    gb_names buffer_files;   // by identity
    uint64_t allowance;      // see gb_gltf_spend
    gb_chars text;           // the last name or path

    size_t shown_sites;     // the graph's first are the scene's
    gb_indices renumbering; // of vertices; all GB_NONE between primitives
    GB_ARRAY(gb_gltf_piece) pieces;
    GB_ARRAY(gb_gltf_material) materials;
    uint32_t default_material; // among those, or GB_NONE
    uint64_t vertices;         // so far, in all shapes
    uint64_t primitives_read, primitive_count;

    char place[64]; // what is being read, as "meshes[2].primitives[0]"
    char fault[640];
} gb_gltf;

// ---- reader.c

bool gb_gltf_index_lists(gb_gltf *reader);
void gb_gltf_release(gb_gltf *reader);
// NULL after a fault.
gb_gltf_item *gb_gltf_find(gb_gltf *reader, gb_gltf_list list, uint32_t index);

void gb_gltf_set_place(gb_gltf *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void gb_gltf_set_fault(gb_gltf *reader, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
#define gb_gltf_fault(...) (gb_gltf_set_fault(__VA_ARGS__), false)
// Call it after a step has failed. A fault becomes the warning "PLACE OUTCOME: CAUSE". False if it
// was no fault, and the load must end.
bool gb_gltf_forgive(gb_gltf *reader, gb_note_kind kind, const char *outcome);

// A few bytes of glTF can stand for vast arrays: sparse, compressed, or used over and over. So each
// byte that is read earns an allowance, and every array is paid for before it is allocated.
void gb_gltf_earn(gb_gltf *reader, uint64_t bytes_read);
bool gb_gltf_spend(gb_gltf *reader, uint64_t count, uint64_t bytes_each);
// Paid for, zeroed, and kept until the reader is released. NULL if the load must end.
char *gb_gltf_block(gb_gltf *reader, uint64_t bytes);

// The object's name as UTF-8, in reader->text, or added to the scene's names. These are false, or
// GB_NONE, where memory runs out.
bool gb_gltf_name(gb_gltf *reader, const gb_json *object, gb_span *name);
uint32_t gb_gltf_keep_name(gb_gltf *reader, const gb_json *object);

// ---- container.c

#define GB_GLTF_DONE_READING 0.2 // a share of the whole load
#define GB_GLTF_IS_OLD "glTF 1 is not read; `assimp export FILE out.glb -fglb2` converts it"

// Reads the whole file, and parses its JSON.
bool gb_gltf_open(gb_gltf *reader, gb_source *source);

// ---- buffers.c

typedef struct gb_gltf_view {
    gb_span bytes;   // fewer than `length` in a file that is cut short
    uint64_t length; // as stated
    uint32_t stride; // 0: packed
} gb_gltf_view;

bool gb_gltf_read_view(gb_gltf *reader, uint32_t index, gb_gltf_view *view);
// The range that the object's `buffer`, `byteOffset` and `byteLength` name.
bool gb_gltf_read_range(gb_gltf *reader, const gb_json *object, gb_gltf_view *view);

bool gb_is_data_uri(const char *uri);
bool gb_gltf_read_data_uri(gb_gltf *reader, const char *uri, gb_span *bytes);
// What a URI may mean as a path: without its escapes, in reader->text, and as it stands.
bool gb_gltf_spell_path(gb_gltf *reader, const char *uri, gb_span spellings[2]);

// ---- meshopt.c

bool gb_gltf_unpack_meshopt(gb_gltf *reader, const gb_json *compression, gb_span *bytes);

// ---- accessors.c

typedef enum gb_component_type {
    GB_COMPONENT_I8 = 5120,
    GB_COMPONENT_U8 = 5121,
    GB_COMPONENT_I16 = 5122,
    GB_COMPONENT_U16 = 5123,
    GB_COMPONENT_I32 = 5124, // not in the specification, but written all the same
    GB_COMPONENT_U32 = 5125,
    GB_COMPONENT_FLOAT = 5126
} gb_component_type;

typedef struct gb_accessor {
    const char *data;
    size_t stride;
    uint32_t count;        // of the elements that are there
    uint32_t stated_count; // more, in a file that is cut short
    uint32_t components;
    gb_component_type type;
    bool normalized;
} gb_accessor;

// Its elements must have `fewest` to `most` components.
bool gb_gltf_read_accessor(gb_gltf *reader, uint32_t index, uint32_t fewest, uint32_t most,
                           gb_accessor *accessor);

// Some of an accessor's elements: those that `picks` lists, or if that is NULL the first.
typedef struct gb_selection {
    const uint32_t *picks;
    uint32_t count;
} gb_selection;

// Appends `components` floats for each. What the accessor lacks is 0, but a fourth component is 1.
bool gb_gltf_append_floats(gb_gltf *reader, const gb_accessor *accessor, gb_selection selection,
                           uint32_t components, gb_floats *to);
bool gb_gltf_copy_indices(gb_gltf *reader, const gb_accessor *accessor, gb_indices *to);
// Makes fractions of integers of that type, in place.
void gb_gltf_normalize(gb_component_type type, float *values, size_t count);

// ---- vertices.c

enum { GB_GLTF_NAME_BYTES = 32 };

// One primitive's vertices, from accessors or from Draco.
typedef struct gb_gltf_vertices {
    const gb_json *attributes, *compressed_attributes;
    struct gb_draco *draco;
    gb_selection selection; // those that its indices use
    gb_indices picks;
    gb_indices indices; // into the selection
    bool is_triangle_list;
    char texcoord_names[2][GB_GLTF_NAME_BYTES]; // of the attributes that became the shape's sets
} gb_gltf_vertices;

// They must be closed even after a failure.
bool gb_gltf_open_vertices(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices);
void gb_gltf_close_vertices(gb_gltf *reader, gb_gltf_vertices *vertices);
// Fills `to`, which stays empty where there is no attribute of that name.
bool gb_gltf_read_attribute(gb_gltf *reader, gb_gltf_vertices *vertices, const char *name,
                            uint32_t components, gb_floats *to);

// ---- primitives.c

// What deforms a mesh.
typedef struct gb_gltf_deformation {
    gb_range weights; // the graph's
    uint32_t skin;    // the graph's, or GB_NONE
    bool is_animated;
} gb_gltf_deformation;

// Adds a piece for each of its primitives that can be read.
bool gb_gltf_read_mesh(gb_gltf *reader, uint32_t index, const gb_gltf_deformation *deformation);

// ---- deformers.c

// Adds the weights of the mesh's morph targets to the graph. Without a node they are the mesh's.
bool gb_gltf_add_weights(gb_gltf *reader, const gb_json *mesh, const gb_json *node,
                         gb_range *weights);
// Gives the node weights of its own, unless it has them, or has no morph targets.
bool gb_gltf_own_weights(gb_gltf *reader, uint32_t node);
bool gb_gltf_read_skins(gb_gltf *reader);
// Leaves the deformer without a skin or morphs where the primitive has none.
bool gb_gltf_read_deformer(gb_gltf *reader, const gb_json *primitive, gb_gltf_vertices *vertices,
                           const gb_gltf_deformation *deformation, gb_shape *shape,
                           gb_deformer *deformer);

// ---- materials.c and images.c

// The material of that index, or the default one. It moves when another is read. NULL if the load
// must end.
const gb_gltf_material *gb_gltf_material_of(gb_gltf *reader, uint32_t index);
// Fills in all of the map but its texture, role and set. `reference` has the texture's `index`.
bool gb_gltf_read_map(gb_gltf *reader, const gb_json *reference, gb_material_map *map,
                      uint32_t *image);
// Decodes the images of the materials that are used, and hands those to the builder.
bool gb_gltf_finish_materials(gb_gltf *reader);

// ---- nodes.c, fixtures.c and animations.c

bool gb_gltf_read_nodes(gb_gltf *reader);
bool gb_gltf_read_cameras(gb_gltf *reader);
bool gb_gltf_read_lights(gb_gltf *reader);
bool gb_gltf_read_animations(gb_gltf *reader);

// ---- instances.c

// Reads the meshes of the scene's nodes, and places each copy.
bool gb_gltf_place_meshes(gb_gltf *reader);

static inline const gb_json *gb_gltf_node_at(const gb_gltf *reader, size_t site) {
    return reader->lists[GB_GLTF_NODES].items[reader->graph->sites.items[site].node].json;
}

#endif
