// What the model parts of a 3MF file state. A resource gets its place here when its id first comes
// up, so a reference is an index at once, even if it points forward or into a part not yet read.
#ifndef GB_IO_THREEMF_MODEL_H
#define GB_IO_THREEMF_MODEL_H

#include "io/model/builder.h"
#include "io/threemf/package.h"

typedef enum gb_3mf_kind {
    GB_3MF_UNDEFINED,
    GB_3MF_OBJECT,
    GB_3MF_TEXTURE,
    // The rest are groups of properties.
    GB_3MF_MATERIALS, // base materials, or mixtures of them
    GB_3MF_COLORS,
    GB_3MF_TEXCOORDS,
    GB_3MF_LAYERS // each of its properties is one from each of several other groups
} gb_3mf_kind;

enum { GB_3MF_MOST_LAYERS = 16 };

typedef struct gb_3mf_property {
    float value[4];       // red, green, blue and alpha as they are stored, or u and v
    uint32_t name;        // of a material, in gb_3mf.names
    uint32_t owner, slot; // paint.c's: the last mesh that took the value, and its index there
    uint32_t material;    // paint.c's: as it was declared
} gb_3mf_property;

// A property for each corner of a triangle.
typedef struct gb_3mf_paint {
    uint32_t group; // a resource, or GB_NONE
    uint32_t indices[3];
} gb_3mf_paint;

typedef struct gb_3mf_mesh {
    gb_shape shape;
    GB_ARRAY(gb_3mf_paint) paints; // of each triangle. It may end early
    GB_ARRAY(gb_range) aids;       // triangles that are not printed
} gb_3mf_mesh;

// A component, or an item of the build.
typedef struct gb_3mf_use {
    uint32_t object;
    uint32_t part;
    uint64_t line;
    double transform[16];
} gb_3mf_use;

typedef struct gb_3mf_resource {
    gb_3mf_kind kind;
    uint32_t id, part;
    uint64_t line;
    uint32_t name; // in gb_3mf.names: an object's, or a texture's path
    // An object's components, or a group's properties. For layers it is in gb_3mf.indices, and
    // holds the groups and then an index into each of them for each property.
    gb_range items;

    gb_3mf_mesh *mesh;
    gb_3mf_paint paint;               // of an object's triangles that state none
    uint32_t texture;                 // of texture coordinates
    uint32_t layer_count, multiplied; // of layers, and a bit for each that multiplies
    gb_wrap wrap[2];
    bool is_nearest;
    bool is_aid; // an object that is not printed

    // For the later steps.
    uint32_t shape, material; // as the builder numbers them
    uint32_t height;          // of the components below, plus one; 0 until that is known
    uint64_t copies, steps;   // of meshes that it places, and of the walk that does so
} gb_3mf_resource;

// What a declared material looks like.
typedef struct gb_3mf_look {
    float color[4];
    uint32_t texture; // the resource, or GB_NONE
    uint32_t file;    // in the builder's textures
} gb_3mf_look;

typedef struct gb_3mf_image {
    gb_chars bytes;
    uint32_t file; // in the builder's textures, or GB_NONE
    bool is_read;
} gb_3mf_image;

typedef struct gb_3mf {
    gb_builder *builder;
    gb_loader *loader;
    gb_package *package;
    gb_names ids; // a part and an id for each resource
    gb_names names;
    GB_ARRAY(gb_3mf_resource) resources;
    GB_ARRAY(gb_3mf_property) properties;
    gb_indices indices;
    GB_ARRAY(gb_3mf_use) components, build;
    bool skips_aids;

    GB_ARRAY(gb_3mf_look) looks;
    GB_ARRAY(gb_3mf_image) images; // one for each part, and then those that layers.c made
    uint64_t flattened_texels;
} gb_3mf;

// ---- model.c

bool gb_3mf_read_parts(gb_3mf *model, gb_source *source);
void gb_3mf_release(gb_3mf *model);
// GB_NONE for an empty word. Any other that is no index gives one that nothing has.
uint32_t gb_3mf_index_of(gb_span word);

// A warning about a line of a part.
#define gb_3mf_warn(model, kind, part, line, ...)                                                  \
    gb_notes_add((model)->loader->notes, kind,                                                     \
                 (gb_place){gb_3mf_label(model, kind, part).text, line}, 1, __VA_ARGS__)

// Only the first note of a kind keeps its place, so later ones do not spell it out.
static inline gb_excerpt gb_3mf_label(const gb_3mf *model, gb_note_kind kind, uint32_t part) {
    return model->loader->notes->kinds[kind].note.count ? (gb_excerpt){""}
                                                        : gb_package_label(model->package, part);
}

// ---- aids.c

// Fills in the meshes' `aids`, and `skips_aids`. `root` is the part that holds the build.
bool gb_3mf_find_aids(gb_3mf *model, uint32_t root);

// ---- objects.c

bool gb_3mf_place_build(gb_3mf *model);

// ---- paint.c

// Gives the object's shape its runs, colours and texture coordinates.
bool gb_3mf_paint_mesh(gb_3mf *model, uint32_t object, gb_3mf_paint usual);
bool gb_3mf_finish_materials(gb_3mf *model);
// Gives the part that holds a texture, which has then been read; or GB_NONE, after a warning.
bool gb_3mf_read_image(gb_3mf *model, uint32_t texture, uint32_t *part);

// ---- layers.c

// One corner's property in each layer, from the bottom.
typedef struct gb_3mf_stack {
    uint32_t count, multiplied;
    uint32_t top; // the highest that is a texture, or GB_NONE
    const gb_3mf_resource *groups[GB_3MF_MOST_LAYERS];
    gb_3mf_property *properties[GB_3MF_MOST_LAYERS];
} gb_3mf_stack;

// Of the layers that are no textures.
void gb_3mf_blend_colors(const gb_3mf_stack *stack, float color[4]);
// Adds an image of all the layers of a triangle, in the top texture's coordinates. `*image` stays
// as it is where that cannot be done.
bool gb_3mf_flatten(gb_3mf *model, const gb_3mf_stack corners[3], uint32_t *image);

#endif
