// The options that mean something only together with a model: its animation, the time, and its
// own cameras. Before a view is drawn, the model is posed and those become ordinary settings.
#include "options/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// ---- Choosing by name or number

typedef const char *namer(const gb_scene *scene, uint32_t index);

typedef struct offer {
    const char *option, *things;
    uint32_t count;
    namer *name, *other_name;
} offer;

static gb_status refuse_choice(const gb_scene *scene, const offer *from, const char *word,
                               gb_error *error) {
    enum { MOST_LISTED = 8 };
    char list[512] = "";
    for (uint32_t i = 0; i < from->count && i < MOST_LISTED; i++) {
        const char *name =
            *from->name(scene, i) ? from->name(scene, i) : from->other_name(scene, i);
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s %u%s%.40s", i ? "," : ":", i,
                       *name ? " " : "", name);
    }
    const char *model = gb_scene_file(scene, 0);
    return cli_fail(error, GB_ERROR_ARGUMENT, "%s '%.100s': %.300s has %s %s%s%s", from->option,
                    word, model ? model : "the model", from->count ? "only these" : "no",
                    from->things, list, from->count > MOST_LISTED ? " and more" : "");
}

// A name may be made of digits too, and then counts only where it is not a number in range.
static gb_status choose(const gb_scene *scene, const offer *from, const char *word, uint32_t *index,
                        gb_error *error) {
    const size_t digits = strspn(word, "0123456789");
    *index =
        digits && digits < 10 && !word[digits] ? (uint32_t)strtoul(word, NULL, 10) : UINT32_MAX;
    if (*index < from->count) return GB_OK;
    namer *const namers[] = {from->name, from->other_name};
    for (size_t k = 0; k < 2; k++)
        for (*index = 0; *index < from->count; ++*index)
            if (!strcmp(namers[k](scene, *index), word)) return GB_OK;
    return refuse_choice(scene, from, word, error);
}

// ---- The pose

gb_status cli_choose_animation(const gb_scene *scene, const cli_settings *settings,
                               uint32_t *animation, gb_error *error) {
    const offer animations = {"--animation", "animations", gb_scene_get_info(scene)->animations,
                              gb_scene_animation_name, gb_scene_animation_name};
    if (settings->animation)
        return choose(scene, &animations, settings->animation, animation, error);
    const bool has_time = settings->frames || !isnan(settings->time);
    *animation = has_time && animations.count ? 0 : GB_NO_ANIMATION;
    return GB_OK;
}

typedef struct playing {
    gb_scene *scene;
    const cli_settings *settings;
} playing;

static double time_of_frame(const playing *p, uint32_t frame) {
    const double length = gb_scene_animation_duration(p->scene, p->settings->posed_animation);
    return length * frame / p->settings->frames;
}

static gb_status pose_frame(void *user, uint32_t frame, const gb_scene_info **info,
                            gb_error *error) {
    const playing *p = user;
    *info = gb_scene_get_info(p->scene);
    return gb_scene_pose(p->scene, p->settings->posed_animation, time_of_frame(p, frame), error);
}

// ---- One framing for all frames: a cloud of the corners of each pose's bounds

void cli_sweep_release(cli_sweep *sweep) {
    gb_mesh_destroy(sweep->mesh);
    *sweep = (cli_sweep){0};
}

// The corners are counted from the first, so that floats hold them well wherever the model is.
static void add_corners(gb_draw *draw, const gb_scene_info *info, uint32_t frame, float *corners) {
    for (size_t corner = 0; corner < 8; corner++)
        for (size_t axis = 0; axis < 3; axis++) {
            double *origin = &draw->transform[4 * axis + 3];
            const double value = (corner >> axis & 1 ? info->bounds_max : info->bounds_min)[axis];
            if (!frame && !corner) *origin = value;
            corners[3 * (8 * (size_t)frame + corner) + axis] = (float)(value - *origin);
        }
}

gb_status cli_sweep_make(cli_sweep *sweep, uint32_t frames, cli_poser *pose, void *user,
                         gb_error *error) {
    cli_sweep_release(sweep);
    gb_draw_defaults(&sweep->draw, sizeof sweep->draw);
    float *corners = calloc(frames, sizeof(float[8][3]));
    if (!corners) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gb_status status = GB_OK;
    for (uint32_t frame = 0; frame < frames && !status; frame++) {
        const gb_scene_info *info = NULL;
        status = pose(user, frame, &info, error);
        if (!status) add_corners(&sweep->draw, info, frame, corners);
    }
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_POINTS;
    desc.positions = (gb_stream){.data = corners, .count = 8 * frames, .components = 3};
    if (!status) status = gb_mesh_create(&desc, &sweep->mesh, error);
    free(corners);
    sweep->draw.mesh = sweep->mesh;
    return status;
}

// ---- The model's camera

gb_status cli_take_model_camera(const gb_scene *scene, cli_settings *settings, gb_error *error) {
    if (!settings->model_camera) return GB_OK;
    const offer cameras = {"--camera", "cameras", gb_scene_get_info(scene)->cameras,
                           gb_scene_camera_name, gb_scene_camera_object_name};
    const gb_camera given = settings->camera;
    gb_camera *camera = &settings->camera;
    uint32_t index = 0;
    gb_status status = choose(scene, &cameras, settings->model_camera, &index, error);
    if (!status) status = gb_scene_camera(scene, index, camera, error);
    if (status) return status;
    settings->pose_axes = CLI_AXES_OPENCV;

    // What the user says of the lens overrules the file.
    if (cli_given(settings, "--fov")) camera->fov = given.fov;
    if (cli_given(settings, "--ortho-height")) camera->ortho_height = given.ortho_height;
    if (cli_given(settings, "--fov") || cli_given(settings, "--ortho") ||
        cli_given(settings, "--ortho-height") || cli_given(settings, "--intrinsics"))
        camera->projection = given.projection;
    const bool lacks_near =
        camera->projection == GB_PROJECTION_PERSPECTIVE && camera->near_distance <= 0;
    if (cli_given(settings, "--near") || lacks_near || camera->near_distance >= given.far_distance)
        camera->near_distance = given.near_distance;
    if (cli_given(settings, "--far") || camera->near_distance >= camera->far_distance)
        camera->far_distance = given.far_distance;
    return GB_OK;
}

// ---- The whole

gb_status cli_stage(cli_sweep *sweep, gb_scene *scene, cli_settings *settings, gb_error *error) {
    gb_status status = cli_choose_animation(scene, settings, &settings->posed_animation, error);
    if (status) return status;
    if (isnan(settings->time)) settings->time = 0;
    if (settings->frames && settings->posed_animation != GB_NO_ANIMATION) {
        playing frames = {scene, settings};
        if (!sweep->mesh || sweep->animation != settings->posed_animation)
            status = cli_sweep_make(sweep, settings->frames, pose_frame, &frames, error);
        sweep->animation = settings->posed_animation;
        settings->subject = &sweep->draw;
        settings->time = time_of_frame(&frames, settings->frame_number);
    }
    if (!status) status = gb_scene_pose(scene, settings->posed_animation, settings->time, error);
    if (!settings->frames) gb_scene_normalize_pose(scene); // frames share one scale
    return status ? status : cli_take_model_camera(scene, settings, error);
}

const char *cli_idle_pose_option(const gb_scene *scene, const cli_settings *settings) {
    if (gb_scene_get_info(scene)->animations) return NULL;
    return settings->frames ? "--frames" : isnan(settings->time) ? NULL : "--time";
}
