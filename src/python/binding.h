// What the Python package calls, through ctypes. It is no public interface: guardband/_native.py is
// its only user, and ships with it.
//
// Python never sees the structs that grow with the library, such as the settings, a frame or a
// material. It hands over words, arrays and handles, so a new option needs no change on either
// side. Python checks the shapes of arrays, keeps what a handle points to alive, and sees to it
// that threads take turns.
#ifndef PY_BINDING_H
#define PY_BINDING_H

#include "options/options.h"

GB_API const char *py_version(void);

// ---- Interruptions (watch.c)

// Gives Python the chance to run its signal handlers. False cancels, and it is not asked again.
typedef bool py_keep_going(void);

typedef struct py_watch {
    py_keep_going *keep_going;
    uint64_t due_ns;
} py_watch;

py_watch py_watch_start(py_keep_going *keep_going);
// A gb_progress, whose user is a py_watch.
bool py_watch_check(void *watch, double done);

// ---- Keywords (calls.c)

typedef struct py_keyword {
    const char *flag;
    // Who takes it. "view": any one view. "call": all of a call's views together. "load": the
    // loader. "renderer": the workers. "command": nobody, as it is about files or the terminal.
    const char *use;
    const char *form; // "path", "camera", "environment", "planes" or any other "value"
    char help[512];
} py_keyword;

// False past the end of the table of options.
GB_API bool py_keyword_at(size_t index, py_keyword *keyword);

// The options of one call from Python, and its views.
typedef struct py_call {
    cli_settings settings;
    cli_views *views;
    char words[]; // the settings' texts point here
} py_call;

// Each word is --flag=value, and ends with a NUL. `views` is the text of a views file, or NULL.
GB_API gb_status py_call_create(const char *words, size_t bytes, const char *views, py_call **call,
                                gb_error *error);
GB_API void py_call_destroy(py_call *call);

// The name of that view's environment, or NULL. Python loads it, and keeps it for later calls.
GB_API const char *py_call_environment(const py_call *call, size_t view);

// An option for loading that a views file gave this view, or NULL.
const char *py_loading_option_of(const cli_settings *view);

// Several paths make one scene, as with --together.
GB_API gb_status py_load(const char *const *paths, size_t count, const py_call *call,
                         py_keep_going *keep_going, gb_scene **scene, gb_error *error);

// ---- Meshes from arrays (meshes.c)

GB_API gb_status py_texture_create(const uint8_t *pixels, uint32_t width, uint32_t height,
                                   uint32_t channels, gb_texture **texture, gb_error *error);

GB_API gb_status py_environment_create(const float *pixels, uint32_t width, uint32_t height,
                                       gb_environment **environment, gb_error *error);
GB_API gb_status py_environment_load(const char *path, gb_environment **environment,
                                     gb_error *error);

// The names of a material's numbers, with how many floats each is, and of its maps. NULL past the
// end.
GB_API const char *py_material_number_at(size_t index, uint32_t *count);
GB_API const char *py_material_map_at(size_t index);

typedef struct py_map {
    const char *name;
    const gb_texture *texture;
    gb_wrap wrap[2];
    bool nearest;
    float transform[2][3];
} py_map;

typedef struct py_material py_material;

// `numbers` has all of them in their order, with NaN for a default.
GB_API gb_status py_material_create(const float *numbers, const py_map *maps, uint32_t map_count,
                                    uint32_t flags, gb_alpha_mode alpha, py_material **material,
                                    gb_error *error);
GB_API void py_material_destroy(py_material *material);

// Packed arrays. All but the positions may be NULL.
typedef struct py_arrays {
    const float *positions, *normals, *uv, *colors;
    const uint32_t *indices, *color_indices;
    const int32_t *face_ids;
    const uint8_t *edge_flags;
    size_t index_count;
    uint32_t vertex_count, color_count, color_components;
    uint32_t corners; // of each primitive: 3, 2 or 1
} py_arrays;

// The material may be NULL.
GB_API gb_status py_mesh_create(const py_arrays *arrays, const py_material *material,
                                py_keep_going *keep_going, gb_mesh **mesh, gb_error *error);
GB_API gb_status py_mesh_update(gb_mesh *mesh, const py_arrays *arrays, gb_error *error);

// ---- Scenes (world.c)

// It places a file, or a mesh, or only the nodes below it.
typedef struct py_node {
    gb_scene *file;
    const gb_mesh *mesh;
    const double *origin; // from which the mesh's positions are counted
    int32_t parent;       // an earlier node, or -1
    int32_t first_id, first_segment;
} py_node;

// A tree of nodes as it stood at one moment.
typedef struct py_world py_world;

// `transforms` has 16 doubles for each node, into its parent's space. Neither array need be
// aligned.
GB_API gb_status py_world_create(const void *nodes, const void *transforms, size_t count,
                                 py_world **world, gb_error *error);
GB_API void py_world_destroy(py_world *world);
// The least corner, then the greatest, as gb_measure_draws gives them.
GB_API gb_status py_world_bounds(const py_world *world, double box[6], gb_error *error);

// Whether these settings move the files that have animations.
bool py_poses(const cli_settings *settings);
// Poses those files, or puts them to rest. Nothing else may use them or the world meanwhile.
gb_status py_world_pose(py_world *world, cli_settings *settings, py_watch *watch, gb_error *error);
// Leaves no trace of that in one file.
GB_API gb_status py_rest(gb_scene *file, gb_error *error);
// As cli_scene_frame, after it has taken the camera that a file holds. The frame points into the
// world.
gb_status py_world_frame(const py_world *world, cli_settings *settings, gb_view *view,
                         gb_frame *frame, gb_error *error);

// ---- Frames (frames.c)

// What Python must know to find memory and threads for a call.
typedef struct py_plan {
    size_t view_count;
    const gb_environment *const *environments; // for each view. Python sets it, if any has one
    uint32_t width, height;                    // of every view
    uint32_t threads;                          // 0: as many as there are CPUs
    gb_isa isa;
    bool traces; // some view traces a face
    bool poses;  // some view has a time or an animation, so they are drawn one by one
    bool has_environments;
    char remarks[512]; // on options that have no effect, one a line
} py_plan;

GB_API gb_status py_plan_call(const py_call *call, py_plan *plan, gb_error *error);

// A renderer that knows its process. A forked child has none of its threads, so there it must not
// be used, and destroying it does nothing.
typedef struct py_engine py_engine;

GB_API gb_status py_engine_create(uint32_t threads, gb_isa isa, py_engine **engine,
                                  gb_error *error);
GB_API void py_engine_destroy(py_engine *engine);

// All that a view gives besides its pixels.
typedef struct py_record {
    double world_to_clip[16], camera_to_world[16], intrinsics[9], up[3];
    double near_distance, far_distance;
    uint64_t counts[10]; // of gb_stats, in their order
    double times[9];
    gb_projection projection;
    uint32_t width, height;
    bool is_transparent, has_stats;
} py_record;

typedef void py_line_writer(const char *line);

// Draws view `index` into that element of `records` and of each buffer. The buffers are in the
// order of cli_output, and any may be NULL. `trace` is needed where the plan says so.
GB_API gb_status py_draw(const py_engine *engine, py_world *world, const py_call *call,
                         const py_plan *plan, size_t index, void *const *buffers,
                         py_record *records, py_keep_going *keep_going, py_line_writer *trace,
                         gb_error *error);

// This overwrites the pixels.
GB_API gb_status py_save_picture(const char *path, uint8_t *pixels, uint32_t width, uint32_t height,
                                 bool is_transparent, gb_error *error);
GB_API gb_status py_save_camera(const char *path, const void *record, gb_error *error);

#endif
