// What is drawn: textures, materials, meshes, and draws that place meshes in the world.
// Drawing changes neither textures nor meshes, so any number of renderers may share them.
#ifndef GUARDBAND_MESH_H
#define GUARDBAND_MESH_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

// ---- Textures

#define GB_MAX_TEXTURE_SIDE 32768

typedef struct gb_texture gb_texture;

typedef struct gb_texture_desc {
    size_t size;
    const uint8_t *pixels;  // row 0 on top, where v = 1. Required
    uint32_t width, height; // texels, 1 to GB_MAX_TEXTURE_SIDE, at most 2^29 in all. Required
    uint32_t channels;      // 1 grey, 2 grey and alpha, 3 RGB, 4 RGBA. Default 4
    size_t pitch;           // bytes from row to row. Default 0: the rows are packed
    const gb_allocator *allocator; // default NULL: malloc
} gb_texture_desc;

GB_API void gb_texture_desc_defaults(gb_texture_desc *desc, size_t size);
// Copies the pixels and builds their mipmaps. The caller owns the texture.
GB_API gb_status gb_texture_create(const gb_texture_desc *desc, gb_texture **texture,
                                   gb_error *error);
GB_API void gb_texture_destroy(gb_texture *texture);

// ---- Materials

// A texture, sampled at uv * scale + offset.
typedef struct gb_map {
    const gb_texture *texture; // must outlive the meshes that use it. Default NULL: no map
    float scale[2];            // default 1, 1
    float offset[2];           // default 0, 0
    bool clamp;                // holds the border texels. Default false: repeats
} gb_map;

// What a map does. Unless it is said otherwise, it multiplies the material's field of that name.
// The channels are glTF's, so a grey picture serves for any of red, green and blue.
typedef enum gb_map_role {
    GB_ROLE_COLOR = 0, // these six take the place of the material's gb_map of that name
    GB_ROLE_CUTOUT = 1,
    GB_ROLE_EMISSION = 2,
    GB_ROLE_SPECULAR = 3,
    GB_ROLE_NORMAL = 4,
    GB_ROLE_BUMP = 5,
    GB_ROLE_ROUGHNESS = 6,             // green; with GB_MATERIAL_GLOSSINESS, alpha
    GB_ROLE_METALLIC = 7,              // blue
    GB_ROLE_OCCLUSION = 8,             // red: the share of the surroundings' light that arrives
    GB_ROLE_SPECULAR_WEIGHT = 9,       // alpha
    GB_ROLE_CLEARCOAT = 10,            // red
    GB_ROLE_CLEARCOAT_ROUGHNESS = 11,  // green
    GB_ROLE_CLEARCOAT_NORMAL = 12,     // as GB_ROLE_NORMAL, for the coat
    GB_ROLE_SHEEN = 13,                // sRGB
    GB_ROLE_SHEEN_ROUGHNESS = 14,      // alpha
    GB_ROLE_TRANSMISSION = 15,         // red
    GB_ROLE_THICKNESS = 16,            // green
    GB_ROLE_ANISOTROPY = 17,           // blue; red and green are a direction in tangent space
    GB_ROLE_IRIDESCENCE = 18,          // red
    GB_ROLE_IRIDESCENCE_THICKNESS = 19 // green goes from the first thickness to the second
} gb_map_role;

typedef enum gb_wrap { GB_WRAP_REPEAT = 0, GB_WRAP_CLAMP = 1, GB_WRAP_MIRROR = 2 } gb_wrap;

// A map that can do all that glTF's can.
typedef struct gb_material_map {
    size_t size;
    const gb_texture *texture; // must outlive the meshes that use it. Default NULL: no map
    gb_map_role role;          // default GB_ROLE_COLOR
    gb_wrap wrap[2];           // along u and v. Default GB_WRAP_REPEAT
    float transform[2][3];     // it is sampled at transform * (u, v, 1). Default: identity
    uint32_t texcoord_set;     // 0: the mesh's texcoords (default). 1: its second_texcoords
    uint32_t nearest;          // 1: magnified texels are squares. Default 0: they are blended
} gb_material_map;

GB_API void gb_material_map_defaults(gb_material_map *map, size_t size);

// What a surface's alpha does. That is the vertex colour's, times cutout_map's or else color_map's.
typedef enum gb_alpha_mode {
    GB_ALPHA_CUT = 0, // there is no surface where it is under alpha_cutoff
    // Studio pictures multiply `opacity` by it. Other shadings and data outputs cut, as above.
    GB_ALPHA_BLEND = 1,
    GB_ALPHA_IGNORE = 2
} gb_alpha_mode;

// Bits of gb_material.flags.
typedef enum gb_material_flag {
    // glTF's rules. `color` and vertex colours are linear, and in every shading the base colour is
    // their product with the map. `specular` is half of KHR_materials_specular's colour.
    GB_MATERIAL_PHYSICAL = 1 << 0,
    GB_MATERIAL_SINGLE_SIDED = 1 << 1, // GB_CULL_AUTO culls its back faces
    GB_MATERIAL_PICTURE_ONLY = 1 << 7, // it is in no data output, as if it were not there

    // Only GB_SHADING_STUDIO reads the rest.
    GB_MATERIAL_UNLIT = 1 << 2, // shows the base colour, whatever the light, exposure and tone map
    // glTF's older model. The base colour is the diffuse one, `specular` is the share of light that
    // is mirrored head-on, and the roughness map multiplies the glossiness, 1 - `roughness`.
    GB_MATERIAL_GLOSSINESS = 1 << 3,
    GB_MATERIAL_LINEAR_COLOR = 1 << 4, // `color` is linear
    GB_MATERIAL_TINTED = 1 << 5,       // `color` and vertex colours multiply the colour map
    GB_MATERIAL_PIXEL_ART = 1 << 6     // every map is `nearest`
} gb_material_flag;

// The base colour is color_map, else the vertex colour, else `color`. Colours are stored values,
// as a picture holds them, from 0 to 1. Maps need a mesh with texture coordinates.
typedef struct gb_material {
    size_t size;
    float color[3];    // default 0.8 grey
    gb_map color_map;  // without a cutout_map, its alpha cuts the surface out where under 1/2
    gb_map cutout_map; // cuts out where its alpha, or its grey if it has no alpha, is under 1/2

    // Only GB_SHADING_STUDIO reads the rest.
    float opacity;       // 0 to 1. Default 1
    float specular[3];   // strength of highlights, 0 to 1; 0.5 is plastic. Default 0.5
    float roughness;     // 0 polished to 1 matte. Default 0.55
    float metallic;      // 0 to 1. Default 0
    float emission[3];   // linear light, 0 or more; 1 is white. Default 0
    gb_map emission_map; // multiplies `emission`
    gb_map specular_map; // multiplies `specular`
    gb_map normal_map;   // tangent space, green along +v
    gb_map bump_map;     // heights, used where there is no normal_map
    float bump_scale;    // strength of either. Default 1

    // The rest follows glTF and its KHR_materials extensions. Colours are linear, and numbers are
    // from 0 to 1 and 0 by default, unless it is said otherwise.
    const gb_material_map *maps; // where several have one role, the last counts. Default NULL
    uint32_t map_count;
    uint32_t flags;           // gb_material_flag bits
    gb_alpha_mode alpha_mode; // default GB_ALPHA_CUT
    float alpha_cutoff;       // 0 or more. Default 0.5

    float occlusion_strength; // of the occlusion map. Default 1
    float ior;                // the index of refraction, 1 or more; 0 is infinite. Default 1.5
    float specular_weight;    // scales all that a non-metal mirrors. Default 1
    float clearcoat, clearcoat_roughness;
    float clearcoat_bump_scale; // strength of the coat's normal map. Default 1
    float sheen[3], sheen_roughness;
    float transmission;
    float thickness;                // of the solid behind the surface, in object space; 0: a sheet
    float attenuation_color[3];     // what is left of white light in that solid. Default 1
    float attenuation_distance;     // after this far, in world space. Default: infinity
    float anisotropy;               // stretches highlights along the tangent
    float anisotropy_rotation;      // radians from the tangent toward the bitangent
    float iridescence;              // of a thin film
    float iridescence_ior;          // default 1.3
    float iridescence_thickness[2]; // nanometres; the second serves without a map. Default 100, 400

    // For faces that lie in one plane, such as a wall and its decal: the one with the least recess
    // is seen, from every side. Each step sets a face back in the depth test by a little more than
    // rounding can bring it forward. The data outputs still hold its true depth.
    uint32_t recess[2]; // steps, for a face seen from its front and from its back
    float recess_gap;   // how far out of one plane the faces' own corners may be, in object space

    // What gb_hit.material gets. Materials with one number are one material to a cap. Default -1:
    // its index among the mesh's
    int32_t number;
} gb_material;

GB_API void gb_material_defaults(gb_material *material, size_t size);

// ---- Meshes

#define GB_MAX_PRIMITIVES 0x7fffffff // in one frame
#define GB_MAX_PLANES 8              // of each kind: clip or cull, planes or distances
#define GB_MAX_ATTRIBUTES 32

// What the outputs hold in place of a face id.
#define GB_ID_NONE (-1)
#define GB_ID_NO_FACE (-2) // a line, a point or a cap

typedef struct gb_mesh gb_mesh;

typedef enum gb_topology {
    GB_TRIANGLES = 0,
    GB_TRIANGLE_STRIP = 1,
    GB_TRIANGLE_FAN = 2,
    GB_LINES = 3,
    GB_LINE_STRIP = 4,
    GB_POINTS = 5
} gb_topology;

typedef enum gb_index_type { GB_INDEX_U32 = 0, GB_INDEX_U16 = 1 } gb_index_type;

// One value, of `components` floats, for each vertex.
typedef struct gb_stream {
    const void *data;    // default NULL: the mesh has no such values
    size_t stride;       // bytes from value to value. Default 0: they are packed
    uint32_t count;      // values
    uint32_t components; // see gb_mesh_desc
    // Indices for this stream alone, as in an OBJ file: one for each of the mesh's indices. One
    // that is out of range means that the corner has no value. Not for positions or distances.
    // Default NULL: the mesh's indices.
    const uint32_t *indices;
} gb_stream;

// The primitives from `first` up to the next part's first.
typedef struct gb_part {
    uint32_t first;
    uint32_t material; // index into the mesh's materials; out of range: the default material
    int32_t segment;   // what gb_target.segments gets
} gb_part;

// Primitives are numbered from 0, in the order that the indices give them. One with a position
// that is out of range or not finite keeps its number and is not drawn.
typedef struct gb_mesh_desc {
    size_t size;
    gb_topology topology; // default GB_TRIANGLES

    // 3 components (default): object space. 4: Direct3D's clip space, where -w <= x, y <= w and
    // 0 <= z <= w, which neither the draw's transform nor the view moves. Required
    gb_stream positions;
    gb_stream normals;        // 3 components, of any length. Missing or zero: the triangle's own
    gb_stream texcoords;      // 2 components. Missing: 0, 0
    gb_stream colors;         // 3, or 4 with alpha. Missing, or a negative red: the material's
    gb_stream attributes;     // up to GB_MAX_ATTRIBUTES components, for the draw's shader
    gb_stream clip_distances; // up to GB_MAX_PLANES components; cuts where one is negative
    gb_stream cull_distances; // as many; drops a primitive where one is negative at every vertex

    const void *indices;      // default NULL: the vertices in their order
    size_t index_count;       // default 0
    gb_index_type index_type; // default GB_INDEX_U32
    bool primitive_restart;   // an index of all ones starts anew. Default false

    const gb_material *materials; // default NULL
    uint32_t material_count;      // default 0
    const gb_part *parts;         // by rising `first`. Default NULL: material 0, segment 0
    uint32_t part_count;          // default 0
    // For each triangle, what gb_target.ids gets: 0 or more. Default NULL: the triangle's number.
    const int32_t *face_ids;
    // For each triangle, bit k is set where the side from corner k to the next is an edge of its
    // polygon rather than a diagonal. Default NULL: all three are.
    const uint8_t *edge_flags;

    uint32_t threads;              // for building or updating. Default 1; 0 is gb_cpu_count()
    const gb_allocator *allocator; // default NULL: malloc

    gb_stream second_texcoords; // 2 components. Default: none, and maps that ask get `texcoords`
    // 4 components: the direction of +u, and 1 or -1, which turns normal x tangent toward +v.
    // Missing or zero: from the triangle's texture coordinates.
    gb_stream tangents;

    gb_progress *progress; // for gb_mesh_create. Default NULL
    void *progress_user;   // default NULL
} gb_mesh_desc;

GB_API void gb_mesh_desc_defaults(gb_mesh_desc *desc, size_t size);
// Copies the arrays and sorts the primitives into clusters, in nearly linear time. The caller owns
// the mesh.
GB_API gb_status gb_mesh_create(const gb_mesh_desc *desc, gb_mesh **mesh, gb_error *error);
// Gives the mesh the vertex values of `desc`: positions, normals and every other stream. It then
// draws as a new mesh with those values would, but keeps its clusters, which is many times faster.
//
// The topology, the indices, a stream's own too, and each stream's presence, count and components
// must be those that the mesh was created with. Addresses and strides may differ. The mesh keeps
// its materials, parts, face ids, edge flags and allocator, whatever `desc` has for them. After
// any error, also for lack of memory, the mesh draws as it did before.
//
// No other call may use this mesh meanwhile, on any thread. Different meshes may be updated, or
// drawn, at the same time. The update runs on the desc's `threads`, which end before it returns.
GB_API gb_status gb_mesh_update(gb_mesh *mesh, const gb_mesh_desc *desc, gb_error *error);
GB_API void gb_mesh_destroy(gb_mesh *mesh);

// ---- Draws

// Visible fragments of one draw. Every array has `count` elements and lasts for the call.
typedef struct gb_fragments {
    size_t size; // set by the library
    uint32_t count;
    uint32_t draw;              // index into the frame's draws
    uint32_t attribute_count;   // the components of the mesh's `attributes`
    const int32_t *x, *y;       // the pixel, in the target
    const uint32_t *primitive;  // its number in the mesh
    const bool *front_facing;   // true for lines and points
    const float *const *values; // values[attribute][fragment]
    const float *const *ddx;    // their change for each pixel to the right
    const float *const *ddy;    // and downward
    float *color[4];            // to fill: red, green, blue, alpha, 0 to 1. Alpha starts as 1
} gb_fragments;

// Runs once visibility is settled, on any worker, on several at once, and in any order. What it
// returns is stored, alpha too, and not blended. It takes the place of studio, headlight and unlit
// shading; the other modes do not call it. It must not use the renderer that calls it.
typedef void gb_shader(void *user, const gb_fragments *fragments);

typedef struct gb_draw {
    size_t size;
    const gb_mesh *mesh; // required
    // Object to world; affine. Under one that mirrors, front faces stay front faces. Default:
    // identity.
    double transform[16];
    gb_shader *shader; // default NULL: the frame's shading
    void *shader_user; // default NULL
    // Added to the mesh's face ids, and to its segments that are not negative, so that the outputs
    // tell copies of one mesh apart. Default 0.
    int32_t first_id, first_segment;
} gb_draw;

GB_API void gb_draw_defaults(gb_draw *draw, size_t size);
// Copies one of an array of draws that the library owns, to be changed. Plain assignment would not
// survive a release in which the struct has grown.
GB_API void gb_draw_copy(gb_draw *copy, size_t size, const gb_draw *draws, size_t index);
// The box around all that the draws place in the world. Where that is nothing, it runs from
// infinity to minus infinity.
GB_API gb_status gb_measure_draws(const gb_draw *draws, size_t count, double low[3], double high[3],
                                  gb_error *error);

#ifdef __cplusplus
}
#endif
#endif
