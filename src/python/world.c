// From a tree of nodes to a frame. The matrices are multiplied here and not by numpy, whose
// products round differently from one CPU to the next.
//
// A world that is just one file, where the file has it, is drawn by the command's own code. In any
// other, each file brings its poses, cameras and lamps along to where its node puts it.
#include "python/binding.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct placed_node {
    py_node node;
    double to_world[16];
    cli_sweep sweep;        // of its file, if no earlier node places that
    const gb_draw *subject; // what a camera is fitted to in place of the file's draws, or NULL
} placed_node;

struct py_world {
    gb_draw *draws;
    gb_draw *subjects;                // the same with each node's `subject`, which is never more
    size_t draw_count, subject_count; // the second is 0 where no node has one
    gb_light *lights;
    size_t light_count;
    const placed_node *lone_file;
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

static size_t lights_of(const py_node *node) {
    size_t count = 0;
    if (node->file) (void)gb_scene_lights(node->file, &count);
    return count;
}

// As in glTF, a transform moves and turns a lamp, and leaves its strength and range alone.
static gb_light *add_lights(gb_light *light, const placed_node *placed) {
    for (size_t i = 0, count = lights_of(&placed->node); i < count; i++, light++) {
        const gb_light *own = &gb_scene_lights(placed->node.file, &count)[i];
        *light = *own;
        for (size_t axis = 0; axis < 3; axis++) {
            const double *row = placed->to_world + 4 * axis;
            light->position[axis] = dot(row, own->position) + row[3];
            light->direction[axis] = dot(row, own->direction);
        }
    }
    return light;
}

static size_t draws_of(const py_node *node) {
    size_t count = node->mesh ? 1 : 0;
    if (node->file) (void)gb_scene_draws(node->file, &count);
    return count;
}

static gb_draw *add_draws(gb_draw *draw, const placed_node *placed, const gb_draw *subject) {
    const py_node *node = &placed->node;
    const gb_draw *own = subject ? subject : gb_scene_draws(node->file, NULL);
    for (size_t i = 0, count = draws_of(node); i < count && !(subject && i); i++, draw++) {
        if (own) {
            *draw = own[i];
        } else {
            gb_draw_defaults(draw, sizeof *draw);
            draw->mesh = node->mesh;
        }
        compose(draw->transform, placed->to_world, draw->transform);
        draw->first_id += node->first_id;
        draw->first_segment += node->first_segment;
    }
    return draw;
}

static void gather(py_world *world) {
    gb_draw *draw = world->draws, *subject = world->subjects;
    gb_light *light = world->lights;
    bool has_subject = false;
    for (size_t i = 0; i < world->node_count; i++) {
        draw = add_draws(draw, &world->nodes[i], NULL);
        light = add_lights(light, &world->nodes[i]);
        has_subject |= world->nodes[i].subject != NULL;
    }
    for (size_t i = 0; has_subject && i < world->node_count; i++)
        subject = add_draws(subject, &world->nodes[i], world->nodes[i].subject);
    world->subject_count = (size_t)(subject - world->subjects);
}

static bool is_file_as_it_is(const placed_node *placed) {
    for (size_t i = 0; i < 16; i++)
        if (placed->to_world[i] != (i % 5 == 0)) return false;
    return placed->node.file && !placed->node.first_id && !placed->node.first_segment;
}

static void place_nodes(py_world *world, const char *nodes, const char *transforms) {
    size_t leaves = 0;
    for (size_t i = 0; i < world->node_count; i++) {
        placed_node *placed = &world->nodes[i];
        memcpy(&placed->node, nodes + i * sizeof placed->node, sizeof placed->node);
        memcpy(placed->to_world, transforms + i * sizeof placed->to_world, sizeof placed->to_world);
        const int32_t parent = placed->node.parent;
        assert(parent < (int64_t)i);
        if (parent >= 0) compose(placed->to_world, world->nodes[parent].to_world, placed->to_world);
        world->draw_count += draws_of(&placed->node);
        world->light_count += lights_of(&placed->node);
        if (placed->node.file || placed->node.mesh)
            world->lone_file = !leaves++ && is_file_as_it_is(placed) ? placed : NULL;
    }
}

gb_status py_world_create(const void *nodes, const void *transforms, size_t count, py_world **world,
                          gb_error *error) {
    py_world *made = *world = calloc(1, sizeof *made + count * sizeof *made->nodes);
    if (!made) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    made->node_count = count;
    place_nodes(made, nodes, transforms);
    made->draws = malloc((2 * made->draw_count + 1) * sizeof *made->draws);
    made->lights = malloc((made->light_count + 1) * sizeof *made->lights);
    if (!made->draws || !made->lights) {
        py_world_destroy(made);
        *world = NULL;
        return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    }
    made->subjects = made->draws + made->draw_count;
    gather(made);
    return GB_OK;
}

void py_world_destroy(py_world *world) {
    if (!world) return;
    for (size_t i = 0; i < world->node_count; i++) cli_sweep_release(&world->nodes[i].sweep);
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

// A file that lacks the animation rests, and that is GB_ERROR_ARGUMENT.
static gb_status pose_node(py_world *world, placed_node *placed, const cli_settings *settings,
                           gb_error *error) {
    placed_node *first = world->nodes;
    while (first->node.file != placed->node.file) first++;
    cli_settings own = *settings;
    own.model_camera = NULL;
    const gb_status status = cli_stage(&first->sweep, placed->node.file, &own, error);
    placed->subject = own.subject;
    if (status != GB_ERROR_ARGUMENT) return status;
    const gb_status rested = gb_scene_pose(placed->node.file, GB_NO_ANIMATION, 0, error);
    return rested ? rested : status;
}

gb_status py_world_pose(py_world *world, const cli_settings *settings, gb_error *error) {
    bool is_known = !settings->animation;
    cli_set_error(error, GB_ERROR_ARGUMENT, "--animation: the scene has no animations");
    for (size_t i = 0; i < world->node_count; i++) {
        if (!is_animated(&world->nodes[i].node)) continue;
        const gb_status status = pose_node(world, &world->nodes[i], settings, error);
        if (status && status != GB_ERROR_ARGUMENT) return status;
        is_known |= !status;
    }
    gather(world);
    return is_known ? GB_OK : GB_ERROR_ARGUMENT;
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

// That of the first file that has it.
static gb_status take_model_camera(const py_world *world, cli_settings *settings, gb_error *error) {
    gb_status status = cli_fail(error, GB_ERROR_ARGUMENT, "--camera: the scene has no cameras");
    for (size_t i = 0; status && i < world->node_count; i++) {
        const placed_node *placed = &world->nodes[i];
        if (!placed->node.file) continue;
        status = cli_take_model_camera(placed->node.file, settings, error);
        if (!status && !is_file_as_it_is(placed)) carry_camera(placed->to_world, settings);
    }
    return status;
}

// ---- The frame

// All lamps are dimmed as the brightest file's would be if it were alone.
static void add_lamps(const py_world *world, gb_frame *frame) {
    for (size_t i = 0; world->light_count && i < world->node_count; i++) {
        if (!world->nodes[i].node.file) continue;
        gb_frame alone = *frame;
        cli_add_lights(world->nodes[i].node.file, &alone);
        frame->light_scale = fminf(frame->light_scale, alone.light_scale);
    }
    frame->lights = world->lights;
    frame->light_count = world->light_count;
}

gb_status py_world_frame(const py_world *world, cli_settings *settings, gb_view *view,
                         gb_frame *frame, gb_error *error) {
    gb_status status = settings->model_camera ? take_model_camera(world, settings, error) : GB_OK;
    if (status) return status;
    if (world->lone_file) {
        settings->subject = world->lone_file->subject;
        return cli_scene_frame(world->lone_file->node.file, settings, view, frame, error);
    }
    status = world->subject_count
                 ? cli_frame(settings, world->subjects, world->subject_count, view, frame, error)
                 : cli_frame(settings, world->draws, world->draw_count, view, frame, error);
    frame->draws = world->draws;
    frame->draw_count = world->draw_count;
    add_lamps(world, frame);
    return status;
}
