// A loaded file's animations, cameras and lights, and gb_scene_pose, which moves them all.
#include "base/error.h"
#include "base/float_mode.h"
#include "base/sized.h"
#include "io/model/compose.h"
#include "scene/draws.h"

static const gb_clip *clip_of(const gb_scene *scene, uint32_t index) {
    return scene && index < scene->graph.clips.count ? &scene->graph.clips.items[index] : NULL;
}

// The scenes that hold the graphs: a whole's parts, or else the scene itself. NULL past the last.
static const gb_scene *file_of(const gb_scene *scene, size_t index) {
    if (scene && index < scene->parts.count) return scene->parts.items[index];
    return index ? NULL : scene;
}

const char *gb_scene_animation_name(const gb_scene *scene, uint32_t animation) {
    for (size_t i = 0; file_of(scene, i); i++) {
        const gb_clip *clip = clip_of(file_of(scene, i), animation);
        if (clip) return gb_names_text(&file_of(scene, i)->names, clip->name).begin;
    }
    return NULL;
}

double gb_scene_animation_duration(const gb_scene *scene, uint32_t animation) {
    double longest = 0;
    for (size_t i = 0; file_of(scene, i); i++) {
        const gb_clip *clip = clip_of(file_of(scene, i), animation);
        if (clip && clip->duration > longest) longest = clip->duration;
    }
    return longest;
}

// ---- Posing

static gb_status move_vertices(gb_scene *scene, gb_deformer *deformer, gb_error *error) {
    enum { FEWEST_FOR_THREADS = 4 * GB_BLOCK_ITEMS };
    const bool is_small = deformer->desc.positions.count < FEWEST_FOR_THREADS;
    gb_pool *pool = gb_pool_create(&scene->allocator, is_small ? 1 : deformer->desc.threads);
    if (!pool) return gb_out_of_memory(error);
    gb_deform(&scene->graph, deformer, pool, &deformer->shape);
    gb_pool_destroy(pool);
    return gb_mesh_update(deformer->mesh, &deformer->desc, error);
}

static gb_status take_pose(gb_scene *scene, const gb_clip *clip, double seconds, gb_error *error) {
    gb_graph *graph = &scene->graph;
    gb_graph_pose(graph, clip, seconds);
    gb_graph_move_draws(graph, scene->draws.items);
    gb_status status = GB_OK;
    for (size_t i = 0; i < graph->deformers.count && status == GB_OK; i++)
        if (graph->deformers.items[i].mesh)
            status = move_vertices(scene, &graph->deformers.items[i], error);
    gb_vec3 low, high;
    if (gb_draws_bounds(scene->draws.items, scene->draws.count, &low, &high)) {
        gb_vec3_store(scene->info.bounds_min, low);
        gb_vec3_store(scene->info.bounds_max, high);
        gb_vec3_store(scene->info.bulk_min, clip ? low : gb_vec3_of(scene->resting_bulk[0]));
        gb_vec3_store(scene->info.bulk_max, clip ? high : gb_vec3_of(scene->resting_bulk[1]));
    }
    return status;
}

// A file that lacks the animation rests. `moved` is set unless it has that pose already.
static gb_status pose_file(gb_scene *scene, uint32_t animation, double seconds, bool *moved,
                           gb_error *error) {
    const gb_clip *clip = clip_of(scene, animation);
    if (!clip) seconds = 0;
    if (clip == scene->posed_clip && seconds == scene->posed_seconds) return GB_OK;
    if (!scene->posed_clip && scene->posed_seconds == 0) {
        gb_vec3_store(scene->resting_bulk[0], gb_vec3_of(scene->info.bulk_min));
        gb_vec3_store(scene->resting_bulk[1], gb_vec3_of(scene->info.bulk_max));
    }
    const gb_status status = take_pose(scene, clip, seconds, error);
    scene->posed_clip = clip;
    scene->posed_seconds = status == GB_OK ? seconds : NAN;
    *moved = true;
    return status;
}

gb_status gb_scene_pose(gb_scene *scene, uint32_t animation, double seconds, gb_error *error) {
    if (!scene) return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_pose: scene is NULL");
    if (animation >= scene->info.animations && animation != GB_NO_ANIMATION)
        return gb_fail(error, GB_ERROR_ARGUMENT,
                       "gb_scene_pose: there is no animation %u; the scene has %u", animation,
                       scene->info.animations);
    if (animation != GB_NO_ANIMATION && isnan(seconds))
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_pose: seconds is NaN");

    const gb_float_mode host = gb_float_mode_enter();
    bool moved = false;
    gb_status status =
        scene->parts.count ? GB_OK : pose_file(scene, animation, seconds, &moved, error);
    for (size_t i = 0; i < scene->parts.count && status == GB_OK; i++)
        status = pose_file(scene->parts.items[i], animation, seconds, &moved, error);
    if (moved && scene->parts.count) gb_whole_place(scene);
    gb_float_mode_leave(&host);
    return status;
}

void gb_scene_normalize_pose(gb_scene *scene) {
    if (!scene || !scene->is_normalized) return;
    const gb_float_mode host = gb_float_mode_enter();
    if (gb_whole_normalize(scene)) gb_whole_place(scene);
    gb_float_mode_leave(&host);
}

// ---- Cameras and lights

// `scene` becomes the one that holds it.
static const gb_held_camera *camera_of(const gb_scene **scene, size_t index) {
    for (size_t i = 0; file_of(*scene, i); i++) {
        const gb_scene *file = file_of(*scene, i);
        if (index < file->graph.cameras.count) {
            *scene = file;
            return &file->graph.cameras.items[index];
        }
        index -= file->graph.cameras.count;
    }
    return NULL;
}

const char *gb_scene_camera_name(const gb_scene *scene, uint32_t camera) {
    const gb_held_camera *held = camera_of(&scene, camera);
    return held ? gb_names_text(&scene->names, held->name).begin : NULL;
}

const char *gb_scene_camera_object_name(const gb_scene *scene, uint32_t camera) {
    const gb_held_camera *held = camera_of(&scene, camera);
    return held ? gb_names_text(&scene->names, held->object_name).begin : NULL;
}

gb_status gb_scene_camera(const gb_scene *scene, uint32_t index, gb_camera *camera,
                          gb_error *error) {
    const gb_scene *file = scene;
    const gb_held_camera *held = camera_of(&file, index);
    if (!held || !camera)
        return gb_fail(error, GB_ERROR_ARGUMENT, "gb_scene_camera: %s",
                       camera ? "the scene has no camera of that index" : "camera is NULL");
    gb_camera ours;
    gb_camera_defaults(&ours, sizeof ours);
    const gb_status status = gb_sized_read(&ours, camera, "gb_camera", error);
    if (status != GB_OK) return status;
    ours.projection =
        held->is_orthographic ? GB_PROJECTION_ORTHOGRAPHIC : GB_PROJECTION_PERSPECTIVE;
    ours.fov = held->fov;
    ours.ortho_height = held->ortho_height;
    ours.near_distance = held->near_distance;
    ours.far_distance = held->far_distance;
    const gb_float_mode host = gb_float_mode_enter();
    gb_graph_camera_pose(&file->graph, held, ours.pose);
    if (file != scene) gb_whole_place_camera(scene, &ours);
    gb_float_mode_leave(&host);
    gb_sized_write(camera, camera->size, &ours, sizeof ours);
    return GB_OK;
}

const gb_light *gb_scene_lights(const gb_scene *scene, size_t *count) {
    if (count) *count = scene ? scene->graph.lights.count : 0;
    return scene ? scene->graph.lights.items : NULL;
}
