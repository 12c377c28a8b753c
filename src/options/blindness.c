// An empty picture does not tell its maker what went wrong, so this file finds out by experiment.
// It draws a mask again with one suspect setting undone at a time, and blames the one that brings
// the model back. Where none does, the model's bounds tell on which side of the camera it lies.
#include "options/options.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct trial {
    gb_renderer *renderer;
    const gb_scene *scene;
} trial;

// ---- Is anything there?

// The second half comes first, since a model mostly covers the middle of its picture.
static bool is_uniform(const void *pixels, size_t count, size_t pixel_bytes) {
    const char *first = pixels, *middle = first + count / 2 * pixel_bytes;
    return !memcmp(middle, middle + pixel_bytes, (count - count / 2 - 1) * pixel_bytes) &&
           !memcmp(first, first + pixel_bytes, count / 2 * pixel_bytes);
}

// Whether every byte of the buffer is `nothing`, or there is no buffer.
static bool is_empty(const void *buffer, size_t bytes, uint8_t nothing) {
    return !buffer || (*(const uint8_t *)buffer == nothing && is_uniform(buffer, bytes, 1));
}

static bool looks_empty(const gb_target *t) {
    _Static_assert((uint32_t)GB_ID_NONE == UINT32_MAX, "each of its bytes is 0xff");
    const size_t count = (size_t)t->width * t->height;
    assert(count > 0 && !t->color_pitch);
    return (!t->color || is_uniform(t->color, count, 4)) && is_empty(t->mask, count, 0) &&
           is_empty(t->depth, 4 * count, 0) && is_empty(t->normals, 12 * count, 0) &&
           is_empty(t->ids, 4 * count, 0xff) && is_empty(t->segments, 4 * count, 0xff) &&
           is_empty(t->overdraw, 4 * count, 0);
}

static gb_status frame_of(const trial *t, const cli_settings *settings, gb_view *view,
                          gb_frame *frame) {
    return cli_scene_frame(cli_contents_of(t->scene), settings, view, frame, NULL);
}

typedef enum sight { SEES_NOTHING, SEES_SOMETHING, CANNOT_TELL } sight;

static sight look(const trial *t, const cli_settings *settings) {
    const size_t count = (size_t)settings->size[0] * settings->size[1];
    gb_view view;
    gb_frame frame;
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = settings->size[0];
    target.height = settings->size[1];
    target.mask = malloc(count);
    sight result = CANNOT_TELL;
    if (target.mask && !frame_of(t, settings, &view, &frame) &&
        !gb_render(t->renderer, &frame, &target, NULL))
        result = is_empty(target.mask, count, 0) ? SEES_NOTHING : SEES_SOMETHING;
    free(target.mask);
    return result;
}

// A picture of one colour may also be of a wall, or of white on white. The mask decides.
bool cli_sees_nothing(gb_renderer *renderer, const gb_scene *scene, const cli_settings *settings,
                      const gb_target *target) {
    return looks_empty(target) && look(&(trial){renderer, scene}, settings) == SEES_NOTHING;
}

// ---- Settings that remove the model

static bool shows(const trial *t, const cli_settings *settings) {
    return look(t, settings) == SEES_SOMETHING;
}

// Each is undone on top of those before it, since there may be two. NULL where they are blameless.
static const char *blame_removal(const trial *t, cli_settings settings) {
    gb_frame *frame = &settings.frame;
    if (frame->cull != GB_CULL_NONE) {
        const char *cause =
            frame->cull == GB_CULL_AUTO
                ? "the faces in view are single-sided and turned away; --cull none shows them"
                : "--cull drops every face in view";
        frame->cull = GB_CULL_NONE;
        if (shows(t, &settings)) return cause;
    }
    if (frame->cull_plane_count) {
        frame->cull_plane_count = 0;
        if (shows(t, &settings)) return "--cull-plane drops all that is in view";
    }
    if (frame->clip_plane_count) {
        frame->clip_plane_count = 0;
        if (shows(t, &settings)) return "--clip-plane cuts away all that is in view";
    }
    if (!isnan(settings.camera.far_distance)) {
        settings.camera.far_distance = NAN;
        if (shows(t, &settings)) return "the model is beyond the --far plane";
    }
    if (!isnan(settings.camera.near_distance)) {
        settings.camera.near_distance = NAN;
        if (shows(t, &settings)) return "the model is closer than the --near plane";
    }
    return NULL;
}

// ---- Where the model lies

static double row_times(const double row[4], const double point[3]) {
    return row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
}

static bool is_behind(const gb_view *view, const double point[3]) {
    if (view->projection == GB_PROJECTION_MATRIX)
        return row_times(view->world_to_clip + 12, point) <= 0;
    const double *pose = view->camera_to_world;
    double ahead = 0;
    for (int i = 0; i < 3; i++) ahead += (point[i] - pose[4 * i + 3]) * pose[4 * i + 2];
    return ahead < 0;
}

// Whether the bounds are so narrow on the screen that they can slip between the pixels' centres.
static bool is_tiny(const gb_scene_info *info, const gb_view *view, const uint32_t size[2]) {
    enum { FEW_PIXELS = 2 };
    for (int axis = 0; axis < 2; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (int corner = 0; corner < 8; corner++) {
            double point[3];
            for (int i = 0; i < 3; i++)
                point[i] = (corner >> i & 1 ? info->bounds_max : info->bounds_min)[i];
            const double w = row_times(view->world_to_clip + 12, point);
            if (!(w > 0)) return false;
            const double pixel =
                row_times(view->world_to_clip + 4 * axis, point) / w * size[axis] / 2;
            low = fmin(low, pixel);
            high = fmax(high, pixel);
        }
        if (high - low < FEW_PIXELS) return true;
    }
    return false;
}

static const char *locate(const gb_scene_info *info, const gb_view *view, const uint32_t size[2],
                          bool *behind) {
    double middle[3], clip[4];
    for (int i = 0; i < 3; i++) middle[i] = (info->bounds_min[i] + info->bounds_max[i]) / 2;
    for (int i = 0; i < 4; i++) clip[i] = row_times(view->world_to_clip + 4 * i, middle);
    *behind = is_behind(view, middle);
    if (*behind) return "the model is behind the camera";
    if (fabs(clip[0]) > clip[3] || fabs(clip[1]) > clip[3]) return "the model is outside the view";
    if (clip[2] < 0) return "the model is closer than the near plane";
    if (clip[2] > clip[3]) return "the model is beyond the far plane";
    if (is_tiny(info, view, size)) return "the model is too small or too thin to cover a pixel";
    return "the model's surfaces are outside the view, edge-on or cut out";
}

// ---- A pose in another convention

static cli_settings with_other_axes(cli_settings settings) {
    settings.pose_axes = settings.pose_axes == CLI_AXES_OPENCV ? CLI_AXES_OPENGL : CLI_AXES_OPENCV;
    return settings;
}

static cli_settings with_inverse_pose(const cli_settings *settings) {
    cli_settings result = *settings;
    const double *pose = settings->camera.pose;
    for (int i = 0; i < 3; i++) {
        double *row = result.camera.pose + 4 * i;
        for (int k = 0; k < 3; k++) row[k] = pose[4 * k + i];
        row[3] = -(row[0] * pose[3] + row[1] * pose[7] + row[2] * pose[11]);
    }
    return result;
}

static const char *advise_on_pose(const trial *t, const cli_settings *settings, bool behind) {
    if (isnan(settings->camera.pose[0]) || !isnan(settings->matrix[0])) return "";
    // The other axes turn the camera right round.
    const cli_settings turned = with_other_axes(*settings), inverse = with_inverse_pose(settings);
    if (behind || shows(t, &turned))
        return turned.pose_axes == CLI_AXES_OPENGL
                   ? "; for a pose from Blender, NeRF or OpenGL, try --pose-axes opengl"
                   : "; for a pose from OpenCV or COLMAP, try --pose-axes opencv";
    return shows(t, &inverse) ? "; --pose is camera to world, and its inverse would show the model"
                              : "";
}

cli_blindness cli_explain_blindness(gb_renderer *renderer, const gb_scene *scene,
                                    const cli_settings *settings) {
    const trial t = {renderer, scene};
    const gb_scene_info *info = gb_scene_get_info(scene);
    gb_view view;
    gb_frame frame;
    if (!(info->triangles + info->lines + info->points) || frame_of(&t, settings, &view, &frame))
        return (cli_blindness){"the model holds nothing to draw", ""};
    const char *cause = blame_removal(&t, *settings);
    if (cause) return (cli_blindness){cause, ""};
    bool behind = false;
    cause = locate(info, &view, settings->size, &behind);
    return (cli_blindness){cause, advise_on_pose(&t, settings, behind)};
}
