// The options of every front end: words become settings, and settings become the library's structs.
// A wrong call is GB_ERROR_ARGUMENT, whose message names the flag.
//
// Nothing here prints, exits, keeps global state or depends on the locale, so it may run inside
// someone else's process. What only a program may do is in program.h.
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <guardband/guardband.h>

#include <stdio.h>

typedef enum cli_command {
    CLI_NO_COMMAND,
    CLI_RENDER,
    CLI_VIEW,
    CLI_BENCH,
    CLI_INFO,
    CLI_STAGES,
    CLI_COMMAND_COUNT
} cli_command;

typedef enum cli_output {
    CLI_COLOR,
    CLI_DEPTH,
    CLI_IDS,
    CLI_NORMALS,
    CLI_MASK,
    CLI_SEGMENTS,
    CLI_OVERDRAW,
    CLI_CAMERA_JSON,
    CLI_OUTPUT_COUNT
} cli_output;

enum { CLI_MAX_OPTIONS = 128 };

typedef enum cli_axes { CLI_AXES_OPENCV, CLI_AXES_OPENGL } cli_axes;

typedef enum cli_shard_unit { CLI_SHARD_VIEWS, CLI_SHARD_MODELS } cli_shard_unit;

// Plain data, to be copied freely. Its texts point into the words that it was read from.
typedef struct cli_settings {
    bool given[CLI_MAX_OPTIONS]; // for each row of the table; see cli_given

    // What a line of a views file may change.
    uint32_t size[2];        // width and height
    gb_camera camera;        // its pose has `pose_axes`; cli_camera gives the one to resolve
    bool has_up;             // camera.up was chosen, and is not the scene's to say
    cli_axes pose_axes;      // of camera.pose
    double matrix[16];       // replaces the camera, unless it is NaN
    const char *camera_from; // the file that gave the camera, or NULL
    gb_frame frame;          // all but the draws, the view and the lights
    const char *environment; // the file's name, or NULL. cli_views_get sets the frame's from it
    double observer[3], observer_target[3]; // NaN: none
    int32_t trace_face;                     // negative: none
    double time;                            // seconds; NaN: none
    const char *animation, *model_camera;   // a name or a number, or NULL

    // What cli_stage makes of those.
    uint32_t posed_animation;
    const gb_draw *subject; // what the camera is fitted to, if not the draws

    gb_renderer_desc renderer;
    gb_load_options load;
    const char *views;             // the file's name, or NULL
    uint32_t turntable;            // 0: none
    uint32_t frames, frame_number; // 0 frames: none
    const char *outputs[CLI_OUTPUT_COUNT];
    const char *transforms, *colmap; // these tell of all the views of a model
    const char *list;                // of more models
    bool together;
    gb_file_format format; // of the picture
    double depth_scale;
    uint32_t shard[2]; // K and N
    cli_shard_unit shard_by;
    uint32_t rounds;
    bool skip_existing, stats, json, quiet, help, version;
} cli_settings;

// ---- Reading

void cli_settings_defaults(cli_settings *settings);

// Whether the user wrote that option, as in cli_given(settings, "--size").
bool cli_given(const cli_settings *settings, const char *option);

// Gives `tell` a sentence for each option that another overrules, or that lacks the one it refines.
void cli_list_idle_options(const cli_settings *settings, void (*tell)(void *user, const char *text),
                           void *user);

// What --camera-json wrote.
typedef struct cli_stored_camera {
    uint32_t size[2];
    gb_view view;
} cli_stored_camera;

typedef gb_status cli_camera_reader(const char *path, cli_stored_camera *camera, gb_error *error);
cli_camera_reader cli_read_camera;
// The same from the file's text. `name` is for messages.
gb_status cli_parse_camera(const char *name, const char *text, cli_stored_camera *camera,
                           gb_error *error);

// Every view of a call: the lines of its views file, or else the one view of its command line,
// each turned `turntable` times or taken round its orbit.
typedef struct cli_views cli_views;

// Reads and checks the file that `settings` names, if it names one, and loads the environments that
// the views name, each once.
gb_status cli_views_open(const cli_settings *settings, cli_views **views, gb_error *error);
// The same for a caller that keeps environments from call to call: it loads none.
gb_status cli_views_read(const cli_settings *settings, cli_views **views, gb_error *error);
// That for a file's bytes, which are copied. `name` is for messages. No file is opened but by
// `read_camera`, which gets the name after each --camera-from.
gb_status cli_views_parse(const cli_settings *settings, const char *name, const void *bytes,
                          size_t length, cli_camera_reader *read_camera, cli_views **views,
                          gb_error *error);
size_t cli_views_count(const cli_views *views); // at least 1
// So many in a row come from one line, and differ only in their camera's place and their time.
size_t cli_views_per_line(const cli_views *views);
cli_settings cli_views_get(const cli_views *views, size_t index);
void cli_views_destroy(cli_views *views);

// ---- Settings that need the model

// Where a model goes in the course of --frames. Start from zero, and release it for each model.
typedef struct cli_sweep {
    gb_mesh *mesh;
    gb_draw draw;
    uint32_t animation;
} cli_sweep;

// Poses something for a frame, and gives its bounds.
typedef gb_status cli_poser(void *user, uint32_t frame, const gb_scene_info **info,
                            gb_error *error);
gb_status cli_sweep_make(cli_sweep *sweep, uint32_t frames, cli_poser *pose, void *user,
                         gb_error *error);
void cli_sweep_release(cli_sweep *sweep);

// Call it before a view is drawn. It poses the scene, and completes the settings, which may then
// point into the sweep.
gb_status cli_stage(cli_sweep *sweep, gb_scene *scene, cli_settings *settings, gb_error *error);
// Its first step: finds the animation that the settings ask for, or GB_NO_ANIMATION.
gb_status cli_choose_animation(const gb_scene *scene, const cli_settings *settings,
                               uint32_t *animation, gb_error *error);
// Its last step: sets the camera to the model's own that --camera names, in the present pose.
gb_status cli_take_model_camera(const gb_scene *scene, cli_settings *settings, gb_error *error);
// "--time" or "--frames", where the model has no animation for it; or NULL.
const char *cli_idle_pose_option(const gb_scene *scene, const cli_settings *settings);

// ---- From settings to a frame

// What a frame is made from: all that a loaded file holds, or that Python has put together.
typedef struct cli_contents {
    const gb_draw *draws;
    const gb_light *lights;
    size_t draw_count, light_count;
    const gb_scene_info *info; // only the up axis, the bounds and the bulk are read
} cli_contents;

cli_contents cli_contents_of(const gb_scene *scene);

// Leaves to the scene what was not chosen: the up axis of a camera that frames it, and the part
// that is framed.
void cli_suit_scene(cli_settings *settings, const gb_scene_info *info);
// The second of those alone.
void cli_frame_bulk(gb_camera *camera, const gb_scene_info *info);
// Whether the bulk is less than the bounds.
bool cli_has_speck(const gb_scene_info *info);
// Whether a scene that was loaded for the one view serves the other too.
bool cli_share_scene(const gb_load_options *one, const gb_load_options *other);

// The camera, with its pose in OpenCV's axes.
gb_camera cli_camera(const cli_settings *settings);

// Fills `view` from the matrix or the camera, and `frame` with the draws and a pointer to `view`,
// for a picture of settings->size. The observer is the caller's affair.
gb_status cli_frame(const cli_settings *settings, const gb_draw *draws, size_t draw_count,
                    gb_view *view, gb_frame *frame, gb_error *error);
// The same with all that a scene itself adds to a frame. The command and Python both come through
// here, which keeps their pictures the same.
gb_status cli_scene_frame(cli_contents contents, const cli_settings *settings, gb_view *view,
                          gb_frame *frame, gb_error *error);

// Adds the scene's own lights. Under the built-in studio, they are dimmed until they no more than
// double its light: files hold thousands of lux, for viewers that set the exposure to match.
void cli_add_lights(cli_contents contents, gb_frame *frame);

// The camera that draws an observation. Without a target of its own it looks at the middle of the
// observation's draws and fits its field of view to them; with one it has the default field of
// view.
gb_camera cli_observer_camera(const cli_settings *settings);
// The frame that draws an observation: the picture's settings, and none of the pipeline's.
gb_frame cli_observer_frame(const gb_frame *observed);

// For picture number `index` in buffers that hold many, one after another. They are in the order of
// cli_output, and any may be NULL.
gb_target cli_target(const cli_settings *settings, void *const *buffers, size_t index);
bool cli_has_buffers(const gb_target *target);
// Draws the frame that cli_frame gave, or its observer's sight of it, as the command and Python
// both do. `view` then gets the observer's view, while the target's stats stay the camera's.
gb_status cli_draw_frame(gb_renderer *renderer, const cli_settings *settings, const gb_frame *frame,
                         const gb_target *target, gb_view *view, gb_error *error);

// Makes RGBA pixels what a picture's file holds, in place, and returns their type. Alpha stays only
// where the background is transparent and the format has it; JPEG gets a white background.
gb_pixel_type cli_finish_picture(uint8_t *pixels, size_t count, const gb_frame *frame,
                                 gb_file_format format);

// ---- A camera that sees nothing

// Whether nothing of the scene shows in `target`, which has packed rows and was just drawn with
// these settings. Where something does, this mostly takes a glance at a few pixels.
bool cli_sees_nothing(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                      const gb_target *target);

// The likely cause, as "the model is behind the camera", and advice that may follow it, or "".
typedef struct cli_blindness {
    const char *cause, *advice;
} cli_blindness;

// It draws several frames to find out.
cli_blindness cli_explain_blindness(gb_renderer *renderer, const gb_scene *scene,
                                    const cli_settings *settings);

// ---- Names

// One word that an option takes. A list of them ends with a NULL name.
typedef struct cli_choice {
    const char *name;
    int value;
} cli_choice;

// The words of "--shading", "--cull", "--clipper", "--disable" and the like; NULL for the others.
const cli_choice *cli_choices(const char *option);
// NULL where no word has that value.
const char *cli_choice_name(const char *option, int value);

// ---- Errors

// Fills `error`, for `return cli_fail(...)`. A macro, so that analysers see its value.
#define cli_fail(error, status, ...) (cli_set_error(error, status, __VA_ARGS__), status)
void cli_set_error(gb_error *error, gb_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
