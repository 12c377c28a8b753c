// The builder makes a scene of what a reader finds in a file, and knows no format. A reader:
//
//   1. declares the segments and materials that the file names;
//   2. fills in a gb_shape and hands it to gb_add_shape, for each piece of geometry. A format
//      that places copies of a piece calls gb_define_shape once, and gb_place_shape for each copy;
//   3. requests the textures of the materials that turned out to be used, has them decoded
//      (textures.h), and fills in those materials' looks.
//
// Then gb_finish_scene makes the meshes, and a draw for each copy. A segment or material counts
// only once it holds a primitive, so the scene numbers them anew, in order of first use.
#ifndef GB_IO_MODEL_BUILDER_H
#define GB_IO_MODEL_BUILDER_H

#include "io/model/primitives.h"
#include "io/model/scene.h"

typedef GB_ARRAY(gb_part) gb_parts;

// A shape on its way to becoming a mesh for each kind of element.
typedef struct gb_built_shape {
    gb_shape shape;
    double origin[3];         // of its positions
    uint32_t vertices, faces; // as the file counts them
    bool is_one_segment;
    uint32_t deformer;                 // the graph's, or GB_NONE
    gb_mesh *meshes[GB_ELEMENT_KINDS]; // the scene's
    gb_primitives primitives[GB_ELEMENT_KINDS];
    gb_parts parts[GB_ELEMENT_KINDS];
} gb_built_shape;

typedef struct gb_variant {
    uint32_t material; // the scene's number of the one that it is a variant of, or GB_NONE
    uint32_t number;
} gb_variant;

// `number` is the scene's, or GB_NONE while it is unused. Names are in gb_builder.names.
typedef struct gb_declared_segment {
    gb_segment names;
    uint32_t number;
} gb_declared_segment;

typedef struct gb_declared_material {
    uint32_t name, number;
    bool takes_color; // see gb_offer_color
} gb_declared_material;

typedef struct gb_placement {
    uint32_t shape;
    int32_t first_id, first_segment;
    uint32_t site;        // that it moves with, or GB_NONE
    double transform[16]; // to that site, or else to the world
} gb_placement;

typedef struct gb_builder {
    gb_loader *loader;
    gb_scene *scene;

    // For step 3. These two arrays are in the scene's order.
    gb_indices used_materials;      // as they were declared
    GB_ARRAY(gb_material) looks;    // each starts with the defaults
    bool uses_default_material;     // some primitive has none of them
    GB_ARRAY(gb_material_map) maps; // for the looks to point to, so it is sized once
    gb_finder finder;
    gb_texture_set textures;

    // What the file says of the tool that wrote it, a statement to a line. See gb_record_writer.
    gb_chars writer;

    // The builder's own.
    gb_names names;
    GB_ARRAY(gb_declared_segment) segments;
    GB_ARRAY(gb_declared_material) materials;
    GB_ARRAY(gb_built_shape) shapes;
    GB_ARRAY(gb_placement) placements;
    uint64_t unmeshed_primitives;
    GB_ARRAY(gb_variant) variants;    // for the last of the looks, which no file names
    gb_names variant_numbers;         // a look and a number; the value is the new look
    GB_ARRAY(gb_material) mesh_looks; // of the mesh that is being made
} gb_builder;

gb_builder gb_builder_empty(gb_loader *loader, gb_scene *scene);
void gb_builder_release(gb_builder *builder);

// Each call makes a new one, whatever its name, and they count from 0. Names are UTF-8. GB_NONE
// means out of memory.
uint32_t gb_declare_segment(gb_builder *builder, gb_span object, gb_span group);
uint32_t gb_declare_material(gb_builder *builder, gb_span name);

// For a material whose look will be in its format's default colour, because the file states none:
// the caller's colour then takes that one's place.
static inline void gb_offer_color(gb_builder *builder, uint32_t material) {
    builder->materials.items[material].takes_color = true;
}

// Adds a header, a comment or a generator's name to `writer`, of which the first 4 KiB are kept.
bool gb_record_writer(gb_builder *builder, gb_span statement);

// Checks the shape's indices, splits its polygons and completes its normals. It takes over the
// arrays even if it fails, and leaves the shape empty.
bool gb_add_shape(gb_builder *builder, gb_shape *shape);

// The same, but the shape is drawn only where it is placed, and its runs' segments are not read.
// Its materials count as used at once, so define only what will be placed.
bool gb_define_shape(gb_builder *builder, gb_shape *shape, uint32_t *number);
// Draws a copy, which is all in one declared segment. The transform is affine and by rows, as
// gb_draw's; under one that is not finite the copy is skipped with a warning. Face ids count on
// from copy to copy. Calls that follow each other with one segment make one instance.
bool gb_place_shape(gb_builder *builder, uint32_t number, const double transform[16],
                    uint32_t segment);
// The same for a copy that hangs on a site of the scene's graph, and moves with it.
bool gb_attach_shape(gb_builder *builder, uint32_t number, uint32_t site, const double offset[16],
                     uint32_t segment);
// Lets poses move the vertices of a shape, which has one kind of element and whose `bounds` were
// left empty. It takes over the deformer's arrays, unless it fails.
bool gb_keep_deformer(gb_builder *builder, uint32_t number, gb_deformer *deformer);
// Where a copy with that site and transform lies, as the nodes stand.
void gb_site_to_world(const gb_builder *builder, uint32_t site, const double transform[16],
                      double world[16]);
// Fails if that many placed copies pass the load's limit. gb_place_shape asks too, but a reader
// whose graph of objects can multiply them counts first, or counts the steps of its walk.
bool gb_check_instances(gb_loader *loader, uint64_t count);

// Whether the shapes so far hold any primitive.
bool gb_has_primitives(const gb_builder *builder);
// Blames the warning, or where that is NULL the cause.
bool gb_fail_nothing_to_draw(gb_loader *loader, const gb_note *warning, const char *cause);

// It does not use the loader's pool.
bool gb_finish_scene(gb_builder *builder);

// ---- variants.c: looks for some of a material's primitives. Only once all shapes are there.

// What a look starts as: the library's default, in the caller's colour if there is one.
gb_material gb_default_look(const gb_loader *loader);
gb_material_map gb_map_in_role(const gb_map *map, gb_map_role role);

// A primitive's variant, as any number. 0 leaves it the look that it has.
typedef uint32_t gb_classifier(const void *context, const gb_part *part, uint32_t primitive);

// Gives the numbers a new meaning, and returns the index that the next new look will have.
size_t gb_begin_variants(gb_builder *builder);
// Adds a copy of a look for each variant of it that is new, for the caller to change.
bool gb_vary_looks(gb_builder *builder, gb_built_shape *built, gb_element_kind kind,
                   gb_classifier *classify, const void *context);
uint32_t gb_variant_of_look(const gb_builder *builder, size_t look);
uint32_t gb_material_of_look(const gb_builder *builder, size_t look);

gb_range gb_part_range(const gb_built_shape *built, gb_element_kind kind, size_t part);
// NULL for a corner that has none.
const float *gb_corner_texcoords(const gb_built_shape *built, uint32_t triangle, uint32_t corner);

#endif
