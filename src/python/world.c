// From a tree of nodes to a frame. The matrices are multiplied here and not by numpy, whose
// products round differently from one CPU to the next.
//
// Each file brings its poses, cameras and lamps along to where its node puts it. Files that are
// left where they are give the bytes that the command gives for them, alone or --together.
#include "python/binding.h"

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct placed_node {
    py_node node;
    double to_world[16];
    bool is_moved;                 // to_world is not the identity
    size_t first_draw, draw_count; // in the world's
    uint32_t animation;            // that its file is playing
} placed_node;

struct py_world {
    gb_draw *draws;
    gb_light *lights;
    size_t draw_count, light_count;
    gb_scene_info info; // as cli_contents needs it. The bounds are 0 where they would not be read
    cli_sweep sweep;
    size_t node_count;
    placed_node nodes[];
};

// Both are affine. `product` may be `inner`.
static void compose(double product[16], const double outer[16], const double inner[16]) {
    double result[16];
    for (size_t row = 0; row < 16; row += 4)
        for (size_t column = 0; column < 4; column++)
            result[row + column] = outer[row] * inner[column] + outer[row + 1] * inner[4 + column] +
                                   outer[row + 2] * inner[8 + column] +
                                   outer[row + 3] * inner[12 + column];
    memcpy(product, result, sizeof result);
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double length_of_column(const double matrix[16], size_t column) {
    const double axis[3] = {matrix[column], matrix[4 + column], matrix[8 + column]};
    return sqrt(dot(axis, axis));
}

// ---- Gathering

static cli_contents contents_of(const py_node *node) {
    return node->file ? cli_contents_of(node->file) : (cli_contents){.draw_count = !!node->mesh};
}

// As in glTF, a transform moves and turns a lamp, and leaves its strength and range alone.
static gb_light *add_lights(gb_light *light, const placed_node *placed) {
    const cli_contents own = contents_of(&placed->node);
    for (size_t i = 0; i < own.light_count; i++, light++) {
        *light = own.lights[i];
        for (size_t axis = 0; placed->is_moved && axis < 3; axis++) {
            const double *row = placed->to_world + 4 * axis;
            light->position[axis] = dot(row, own.lights[i].position) + row[3];
            light->direction[axis] = dot(row, own.lights[i].direction);
        }
    }
    return light;
}

static void add_draws(gb_draw *draw, const placed_node *placed) {
    const py_node *node = &placed->node;
    const gb_draw *own = contents_of(node).draws;
    for (size_t i = 0; i < placed->draw_count; i++, draw++) {
        if (own) {
            *draw = own[i];
        } else {
            gb_draw_defaults(draw, sizeof *draw);
            draw->mesh = node->mesh;
            for (size_t axis = 0; axis < 3; axis++)
                draw->transform[4 * axis + 3] = node->origin[axis];
        }
        if (placed->is_moved) compose(draw->transform, placed->to_world, draw->transform);
        draw->first_id += node->first_id;
        draw->first_segment += node->first_segment;
    }
}

// Shrinks the bulk to the box about the file's own, where that has gone.
static void carry_bulk(const double to_world[16], const gb_scene_info *own, gb_scene_info *info) {
    for (size_t axis = 0; axis < 3; axis++) {
        const double *row = to_world + 4 * axis;
        double low = row[3], high = row[3];
        for (size_t k = 0; k < 3; k++) {
            low += fmin(row[k] * own->bulk_min[k], row[k] * own->bulk_max[k]);
            high += fmax(row[k] * own->bulk_min[k], row[k] * own->bulk_max[k]);
        }
        const double for_rounding = (high - low) / 1024;
        info->bulk_min[axis] = fmax(info->bulk_min[axis], low - for_rounding);
        info->bulk_max[axis] = fmin(info->bulk_max[axis], high + for_rounding);
    }
}

// A transform that cannot be measured is refused when the frame is drawn.
static gb_scene_info measure_node(const py_world *world, const placed_node *placed) {
    const gb_scene_info *own = gb_scene_get_info(placed->node.file);
    if (own && !placed->is_moved) return *own;
    gb_scene_info info = {0};
    (void)gb_measure_draws(world->draws + placed->first_draw, placed->draw_count, info.bounds_min,
                           info.bounds_max, NULL);
    memcpy(info.bulk_min, info.bounds_min, sizeof info.bulk_min);
    memcpy(info.bulk_max, info.bounds_max, sizeof info.bulk_max);
    if (own && cli_has_speck(own)) carry_bulk(placed->to_world, own, &info);
    return info;
}

static void measure(py_world *world) {
    gb_scene_info *info = &world->info;
    for (size_t axis = 0; axis < 3; axis++) {
        info->bounds_min[axis] = info->bulk_min[axis] = INFINITY;
        info->bounds_max[axis] = info->bulk_max[axis] = -INFINITY;
    }
    for (size_t i = 0; i < world->node_count; i++) {
        if (!world->nodes[i].draw_count) continue;
        const gb_scene_info part = measure_node(world, &world->nodes[i]);
        for (size_t axis = 0; axis < 3; axis++) {
            info->bounds_min[axis] = fmin(info->bounds_min[axis], part.bounds_min[axis]);
            info->bounds_max[axis] = fmax(info->bounds_max[axis], part.bounds_max[axis]);
            info->bulk_min[axis] = fmin(info->bulk_min[axis], part.bulk_min[axis]);
            info->bulk_max[axis] = fmax(info->bulk_max[axis], part.bulk_max[axis]);
        }
    }
}

// The first file says which way is up, unless its node has stood it on the y axis.
static void choose_up(py_world *world) {
    world->info.up[1] = 1;
    for (size_t i = 0; i < world->node_count; i++) {
        const gb_scene_info *own = gb_scene_get_info(world->nodes[i].node.file);
        if (!own) continue;
        const double *m = world->nodes[i].to_world;
        const double x = dot(m, own->up), y = dot(m + 4, own->up), z = dot(m + 8, own->up);
        if (fabs(x) + fabs(z) >= y / 1024) memcpy(world->info.up, own->up, sizeof own->up);
        return;
    }
}

static void gather(py_world *world) {
    gb_light *light = world->lights;
    bool has_speck = false;
    for (size_t i = 0; i < world->node_count; i++) {
        const placed_node *placed = &world->nodes[i];
        add_draws(world->draws + placed->first_draw, placed);
        light = add_lights(light, placed);
        has_speck |= placed->node.file && cli_has_speck(gb_scene_get_info(placed->node.file));
    }
    world->info = (gb_scene_info){0};
    choose_up(world);
    if (has_speck || world->light_count) measure(world);
}

static void place_nodes(py_world *world, const char *nodes, const char *transforms) {
    for (size_t i = 0; i < world->node_count; i++) {
        placed_node *placed = &world->nodes[i];
        memcpy(&placed->node, nodes + i * sizeof placed->node, sizeof placed->node);
        memcpy(placed->to_world, transforms + i * sizeof placed->to_world, sizeof placed->to_world);
        const int32_t parent = placed->node.parent;
        assert(parent < (int64_t)i);
        if (parent >= 0) compose(placed->to_world, world->nodes[parent].to_world, placed->to_world);
        for (size_t k = 0; k < 16; k++) placed->is_moved |= placed->to_world[k] != (k % 5 == 0);
        const cli_contents own = contents_of(&placed->node);
        placed->first_draw = world->draw_count;
        placed->draw_count = own.draw_count;
        world->draw_count += own.draw_count;
        world->light_count += own.light_count;
    }
}

gb_status py_world_create(const void *nodes, const void *transforms, size_t count, py_world **world,
                          gb_error *error) {
    py_world *made = *world = calloc(1, sizeof *made + count * sizeof *made->nodes);
    if (!made) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    made->node_count = count;
    place_nodes(made, nodes, transforms);
    made->draws = malloc((made->draw_count + 1) * sizeof *made->draws);
    made->lights = malloc((made->light_count + 1) * sizeof *made->lights);
    if (!made->draws || !made->lights) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gather(made);
    return GB_OK;
}

void py_world_destroy(py_world *world) {
    if (!world) return;
    cli_sweep_release(&world->sweep);
    free(world->draws);
    free(world->lights);
    free(world);
}

gb_status py_world_bounds(const py_world *world, double box[6], gb_error *error) {
    return gb_measure_draws(world->draws, world->draw_count, box, box + 3, error);
}

// ---- Poses

bool py_poses(const cli_settings *settings) {
    return settings->frames || settings->animation || !isnan(settings->time);
}

static bool is_animated(const py_node *node) {
    return node->file && gb_scene_get_info(node->file)->animations;
}

gb_status py_rest(gb_scene *file, gb_error *error) {
    const gb_status status = gb_scene_pose(file, GB_NO_ANIMATION, 0, error);
    gb_scene_normalize_pose(file);
    return status;
}

typedef struct playing {
    py_world *world;
    const cli_settings *settings;
    py_watch *watch;
    double length; // of the longest animation
} playing;

// A file that lacks the animation rests, but one must have it.
static gb_status choose_animations(playing *p, gb_error *error) {
    py_world *world = p->world;
    bool is_known = !p->settings->animation;
    cli_set_error(error, GB_ERROR_ARGUMENT, "--animation: the scene has no animations");
    for (placed_node *placed = world->nodes; placed < world->nodes + world->node_count; placed++) {
        if (!is_animated(&placed->node)) continue;
        uint32_t animation = 0;
        if (cli_choose_animation(placed->node.file, p->settings, &animation, error))
            animation = GB_NO_ANIMATION;
        else
            is_known = true;
        if (animation != placed->animation) cli_sweep_release(&world->sweep);
        placed->animation = animation;
        p->length = fmax(p->length, gb_scene_animation_duration(placed->node.file, animation));
    }
    return is_known ? GB_OK : GB_ERROR_ARGUMENT;
}

static gb_status pose_files(const playing *p, double seconds, gb_error *error) {
    py_world *world = p->world;
    for (placed_node *placed = world->nodes; placed < world->nodes + world->node_count; placed++) {
        if (!is_animated(&placed->node)) continue;
        const gb_status status =
            gb_scene_pose(placed->node.file, placed->animation, seconds, error);
        if (status) return status;
        if (!p->settings->frames) gb_scene_normalize_pose(placed->node.file);
    }
    gather(world);
    return GB_OK;
}

static double time_of_frame(const playing *p, uint32_t frame) {
    return p->length * frame / p->settings->frames;
}

static gb_status pose_frame(void *user, uint32_t frame, const gb_scene_info **info,
                            gb_error *error) {
    const playing *p = user;
    if (!py_watch_check(p->watch, 0)) return cli_fail(error, GB_ERROR_CANCELLED, "cancelled");
    const gb_status status = pose_files(p, time_of_frame(p, frame), error);
    measure(p->world);
    *info = &p->world->info;
    return status;
}

static bool has_animations(const py_world *world) {
    for (size_t i = 0; i < world->node_count; i++)
        if (is_animated(&world->nodes[i].node)) return true;
    return false;
}

// All frames have the scale of the files at rest.
static gb_status make_sweep(playing *p, gb_error *error) {
    py_world *world = p->world;
    for (size_t i = 0; i < world->node_count; i++) {
        const py_node *node = &world->nodes[i].node;
        const gb_status status = is_animated(node) ? py_rest(node->file, error) : GB_OK;
        if (status) return status;
    }
    return cli_sweep_make(&world->sweep, p->settings->frames, pose_frame, p, error);
}

gb_status py_world_pose(py_world *world, cli_settings *settings, py_watch *watch, gb_error *error) {
    playing p = {world, settings, watch, 0};
    gb_status status = choose_animations(&p, error);
    if (status || !has_animations(world)) return status;
    if (!settings->frames) return pose_files(&p, isnan(settings->time) ? 0 : settings->time, error);
    if (!world->sweep.mesh) status = make_sweep(&p, error);
    settings->subject = &world->sweep.draw;
    return status ? status : pose_files(&p, time_of_frame(&p, settings->frame_number), error);
}

// ---- Cameras

// What the file says of lengths is scaled with it. What the caller says is the world's.
static void carry_camera(const double to_world[16], cli_settings *settings) {
    gb_camera *camera = &settings->camera;
    compose(camera->pose, to_world, camera->pose);
    const double up = length_of_column(camera->pose, 1), ahead = length_of_column(camera->pose, 2);
    for (size_t column = 0; column < 3; column++) {
        const double length = length_of_column(camera->pose, column);
        for (size_t row = 0; row < 3; row++) camera->pose[4 * row + column] /= length;
    }
    if (!cli_given(settings, "--ortho-height")) camera->ortho_height *= up;
    if (!cli_given(settings, "--near")) camera->near_distance *= ahead;
    if (!cli_given(settings, "--far")) camera->far_distance *= ahead;
}

static gb_status take_camera_of(const placed_node *placed, const char *word, cli_settings *settings,
                                gb_error *error) {
    const char *given = settings->model_camera;
    settings->model_camera = word;
    const gb_status status = cli_take_model_camera(placed->node.file, settings, error);
    settings->model_camera = given;
    if (!status && placed->is_moved) carry_camera(placed->to_world, settings);
    return status;
}

// Cameras are numbered on from file to file. A name is that of the first file that has it.
static gb_status take_model_camera(const py_world *world, cli_settings *settings, gb_error *error) {
    const char *word = settings->model_camera;
    const placed_node *const end = world->nodes + world->node_count;
    unsigned long number = word[strspn(word, "0123456789")] ? ULONG_MAX : strtoul(word, NULL, 10);
    for (const placed_node *placed = world->nodes; placed < end; placed++) {
        const uint32_t count =
            placed->node.file ? gb_scene_get_info(placed->node.file)->cameras : 0;
        if (number < count) {
            char own[24];
            (void)snprintf(own, sizeof own, "%lu", number);
            return take_camera_of(placed, own, settings, error);
        }
        number -= count;
    }
    gb_status status = cli_fail(error, GB_ERROR_ARGUMENT, "--camera: the scene has no cameras");
    for (const placed_node *placed = world->nodes; status && placed < end; placed++)
        if (placed->node.file && gb_scene_get_info(placed->node.file)->cameras)
            status = take_camera_of(placed, word, settings, error);
    return status;
}

// ---- The frame

gb_status py_world_frame(const py_world *world, cli_settings *settings, gb_view *view,
                         gb_frame *frame, gb_error *error) {
    const gb_status status =
        settings->model_camera ? take_model_camera(world, settings, error) : GB_OK;
    const cli_contents contents = {world->draws, world->lights, world->draw_count,
                                   world->light_count, &world->info};
    return status ? status : cli_scene_frame(contents, settings, view, frame, error);
}
