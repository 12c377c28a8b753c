// Reading models (OBJ, glTF, STL, PLY and 3MF) with their materials and textures. A file's content
// tells its format. This layer stands above the core.
#ifndef GUARDBAND_LOAD_H
#define GUARDBAND_LOAD_H

#include "camera.h"
#include "light.h"
#include "mesh.h"

#ifdef __cplusplus
extern "C" {
#endif

// A loaded file. Only gb_scene_pose changes it, so any number of renderers may share it.
typedef struct gb_scene gb_scene;

// What a texture's alpha does. See gb_alpha_mode.
typedef enum gb_load_alpha {
    GB_LOAD_ALPHA_AUTO = 0, // as glTF says; in other formats, as the image suggests
    GB_LOAD_ALPHA_CUT = 1,
    GB_LOAD_ALPHA_BLEND = 2,
    GB_LOAD_ALPHA_IGNORE = 3
} gb_load_alpha;

typedef enum gb_hide { GB_HIDE_LINES = 1 << 0, GB_HIDE_POINTS = 1 << 1 } gb_hide;

typedef enum gb_segment_by {
    GB_SEGMENT_BY_OBJECT = 0,
    GB_SEGMENT_BY_MATERIAL = 1 // with its number and name; what has no material comes last
} gb_segment_by;

// The guesses that can be refused. Each is named as the kind of its note.
typedef enum gb_guess_bit {
    GB_GUESS_COPLANAR_FACES = 1 << 0, // the order of faces in one plane
    GB_GUESS_SURFACE_LINES = 1 << 1,  // lines on surfaces are in no data output
    GB_GUESS_FAR_SPECK = 1 << 2,      // framing leaves out a far speck
    GB_GUESS_Z_UP = 1 << 3,
    GB_GUESS_PIXEL_ART = 1 << 4,
    GB_GUESS_LINEAR_COLORS = 1 << 5,  // Blender's Kd is linear
    GB_GUESS_TINTED_MAP = 1 << 6,     // Kd or vertex colours tint a grey map
    GB_GUESS_BORROWED_COLOR = 1 << 7, // a colour is taken from where it is not usual
    GB_GUESS_IDLE_MAP = 1 << 8,       // a map that only gets in the way is left out
    GB_GUESS_OPAQUE_TR = 1 << 9,
    GB_GUESS_MAP_BY_CONTENT = 1 << 10,
    GB_GUESS_COLORS_TO_255 = 1 << 11,
    GB_GUESS_SLICER_AIDS = 1 << 12,     // a 3MF's modifiers and the like are not drawn
    GB_GUESS_WHITE_GLOW = 1 << 13,      // a colourless Ke that would wash out a colour is left out
    GB_GUESS_FACET_COLORS = 1 << 14,    // an STL's spare bytes are colours
    GB_GUESS_FOUND_ELSEWHERE = 1 << 15, // a file that is not where its name says is looked for
} gb_guess_bit;

typedef struct gb_load_options {
    size_t size;
    uint32_t threads;    // default 0: gb_cpu_count()
    bool strict;         // the first warning is an error. Default false
    const char *confine; // a folder that every read must stay inside. Default NULL
    // Loads the maps that only GB_SHADING_STUDIO reads. Default true
    bool studio_maps;
    gb_progress *progress;         // default NULL
    void *progress_user;           // default NULL
    const gb_allocator *allocator; // default NULL: malloc. zlib and the like keep their own

    // Passing one of these is GB_ERROR_LIMIT, before the memory is allocated. Values above what
    // the library can hold count as that much.
    uint64_t max_file_bytes;      // of each file, after gunzip. Default 64 GiB
    uint64_t max_line_bytes;      // with the lines that continue it. Default 64 MiB
    uint64_t max_polygon_corners; // default 2^20
    uint64_t max_triangles;       // lines and points count too. Default 500 million, at most 2^30
    uint64_t max_vertices;        // of each of v, vt and vn. Default 1000 million, at most 2^30
    uint64_t max_texture_side;    // texels. Default 16384, at most GB_MAX_TEXTURE_SIDE
    uint64_t max_texture_bytes;   // of all textures, decoded to 4 bytes a texel. Default 8 GiB
    uint64_t max_instances;       // placed copies of meshes. Default 2^20, at most 2^30
    // Of the arrays that a glTF file's sparse, compressed and reused data stand for, beyond 256
    // bytes for each byte of its files. Default 256 MiB
    uint64_t max_expanded_bytes;

    // Moves and evenly scales the scene, so that its bounds are centred on the origin and have a
    // longest side of 1. Default false
    bool normalize;

    // The path of an image, for faces that have texture coordinates and no colour map. Default NULL
    const char *texture;
    // sRGB and alpha, for what the file gives no colour. Default: alpha 0, which leaves it grey
    uint8_t color[4];
    gb_load_alpha alpha;      // default GB_LOAD_ALPHA_AUTO
    uint32_t hide;            // gb_hide bits. Default 0
    gb_segment_by segment_by; // default GB_SEGMENT_BY_OBJECT
    uint32_t refused_guesses; // gb_guess_bit bits. Default 0
} gb_load_options;

GB_API void gb_load_options_defaults(gb_load_options *options, size_t size);

// "-" is standard input. NULL options are the default ones. The caller owns the scene, and the
// scene owns all that the functions below return.
GB_API gb_status gb_scene_load(const char *path, const gb_load_options *options, gb_scene **scene,
                               gb_error *error);
// One scene of `count` files, each in its own coordinates. Faces, segments and cameras are numbered
// on from one to the next, and animation N is each file's Nth. The limits hold for each file, and
// `normalize` for all of them together.
GB_API gb_status gb_scene_load_together(const char *const *paths, size_t count,
                                        const gb_load_options *options, gb_scene **scene,
                                        gb_error *error);
GB_API void gb_scene_destroy(gb_scene *scene);

// For gb_frame.draws: one draw each for the triangles, lines and points of every placed mesh.
GB_API const gb_draw *gb_scene_draws(const gb_scene *scene, size_t *count);

typedef struct gb_scene_info {
    size_t size;                            // set by the library
    uint64_t vertices, faces;               // `v` and `f` statements, skipped ones too
    uint64_t triangles, lines, points;      // in the draws
    uint32_t materials, textures, segments; // those that are used, numbered in order of first use
    uint32_t notes;
    uint32_t files;
    double bounds_min[3], bounds_max[3]; // of all that is drawn
    const char *format;                  // "obj", "gltf", "stl", "ply" or "3mf"
    uint64_t instances;                  // placed copies of meshes; 1 where a format places none
    uint32_t animations, cameras;
    // For a camera that frames the model: gb_camera's `up`, `subject_min` and `subject_max`. The
    // bulk is the bounds, less any far speck.
    double up[3];
    double bulk_min[3], bulk_max[3];
} gb_scene_info;

GB_API const gb_scene_info *gb_scene_get_info(const gb_scene *scene);

// One kind of thing that was wrong with the file, or had to be guessed.
typedef struct gb_note {
    size_t size;         // set by the library
    const char *kind;    // a name that stays the same, such as "missing-texture"
    bool warning;        // false for a guess that loses nothing
    const char *message; // about the first time
    const char *file;    // where that was
    uint64_t line;       // from 1; 0 where there is none
    uint64_t count;      // times in all
} gb_note;

// These return NULL for an index out of range. Text is UTF-8 and comes from the file, so it may
// hold control characters.
GB_API const gb_note *gb_scene_note(const gb_scene *scene, uint32_t index);
GB_API const char *gb_scene_material_name(const gb_scene *scene, uint32_t material);
GB_API const char *gb_scene_object_name(const gb_scene *scene, uint32_t segment);
GB_API const char *gb_scene_group_name(const gb_scene *scene, uint32_t segment);
// The paths of the model (first, unless it is standard input), its MTL files or buffers, and the
// images that were found for their maps, used or not. They are as opened, in whatever bytes the
// system uses.
GB_API const char *gb_scene_file(const gb_scene *scene, uint32_t index);

// ---- Animations, cameras and lights, which glTF files have. Indices are the file's.

#define GB_NO_ANIMATION UINT32_MAX

// NULL and 0 for an index out of range. An animation runs from 0 seconds to its last key.
GB_API const char *gb_scene_animation_name(const gb_scene *scene, uint32_t animation);
GB_API double gb_scene_animation_duration(const gb_scene *scene, uint32_t animation);

// Moves the draws, their vertices, the bounds, the cameras and the lights to that time of the
// animation, which is held at its ends. GB_NO_ANIMATION gives the nodes as they stand in the file,
// as after loading. Earlier poses leave no trace, and every pointer into the scene stays valid.
//
// No other call may use the scene or its meshes meanwhile. It runs on the load's `threads`. Where
// memory runs out, the scene can still be drawn, but may be between the two poses.
GB_API gb_status gb_scene_pose(gb_scene *scene, uint32_t animation, double seconds,
                               gb_error *error);

// A scene that was loaded with `normalize` keeps its scale and origin through every pose. This
// chooses them anew, for the present one. It leaves other scenes as they are.
GB_API void gb_scene_normalize_pose(gb_scene *scene);

// The camera's own name, and that of the node that holds it. NULL for an index out of range.
GB_API const char *gb_scene_camera_name(const gb_scene *scene, uint32_t camera);
GB_API const char *gb_scene_camera_object_name(const gb_scene *scene, uint32_t camera);
// Sets the pose, projection, fov, ortho_height and depth range of `camera`, which must have been
// through gb_camera_defaults.
GB_API gb_status gb_scene_camera(const gb_scene *scene, uint32_t index, gb_camera *camera,
                                 gb_error *error);

// For gb_frame.lights.
GB_API const gb_light *gb_scene_lights(const gb_scene *scene, size_t *count);

// ---- Environments

// Reads a panorama from a Radiance (.hdr) or EXR file, or from any image that a texture may be. Of
// the options, only the threads, the allocator and the limits for files and textures count.
GB_API gb_status gb_environment_load(const char *path, const gb_load_options *options,
                                     gb_environment **environment, gb_error *error);

#ifdef __cplusplus
}
#endif
#endif
