// It takes two rounds of drawing. The first lifts pixels of some views back into the world by their
// depth. The second draws the depth of every view, and asks of each point whether the surface that
// shows at its place is the point's own. Where that is in doubt, as at an outline, the view is left
// out: a track may lack a view, but must not have a false one.
#include "cli/dataset/cloud.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLED_POINTS = 20000,
    SEEDING_VIEWS = 32,
    SHORTEST_SIDE = 512, // smaller photos are drawn enlarged, to tell near surfaces apart
    // Points that are triangulated. With fewer, a second survey samples so many times as densely.
    ENOUGH_SHARED = 4000,
    DENSER = 6
};
// Depths, in widths of a pixel: from a point to its own surface, and across a smooth patch of four.
static const double TOLERANCE = 0.25, STEEPEST = 8;
// The cosine of 2 degrees. COLMAP drops a point whose rays are within 1.5 of each other.
static const double SAME_RAY = 0.99939;

typedef struct probe {
    const cli_stager *stager;
    cli_photo photo; // what the buffers show
    gb_target target;
    size_t capacity; // pixels
} probe;

static double row_at(const double row[4], const double point[3]) {
    return row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3];
}

double cli_photo_project(const cli_photo *photo, const double point[3], double pixel[2]) {
    const double *to_clip = photo->view.world_to_clip, depth = row_at(to_clip + 12, point);
    pixel[0] = (1 + row_at(to_clip, point) / depth) * photo->size[0] / 2;
    pixel[1] = (1 - row_at(to_clip + 4, point) / depth) * photo->size[1] / 2;
    return depth;
}

// ---- Drawing

static void release_buffers(const gb_target *target) {
    free(target->depth);
    free(target->normals);
    free(target->color);
}

static bool reserve(probe *p, size_t pixels) {
    if (pixels <= p->capacity) return true;
    release_buffers(&p->target);
    p->target.depth = malloc(pixels * sizeof(float));
    p->target.normals = malloc(pixels * 3 * sizeof(float));
    p->target.color = malloc(pixels * 4);
    p->capacity = pixels;
    return p->target.depth && p->target.normals && p->target.color;
}

static cli_photo enlarged(cli_photo photo, uint32_t times) {
    double *k = photo.view.intrinsics;
    for (size_t i = 0; i < 2; i++) {
        photo.size[i] *= times;
        k[4 * i] *= times;
        k[3 * i + 2] = (k[3 * i + 2] + 0.5) * times - 0.5;
    }
    return photo;
}

static gb_status draw(probe *p, const cli_capture *capture, size_t view, bool with_color,
                      gb_error *error) {
    enum { THICKEST = 256 };
    const cli_photo *photo = &capture->photos[view];
    const uint32_t side = photo->size[0] > photo->size[1] ? photo->size[0] : photo->size[1];
    const uint32_t times = (SHORTEST_SIDE + side - 1) / side;
    p->photo = enlarged(*photo, times);
    if (!reserve(p, (size_t)p->photo.size[0] * p->photo.size[1]))
        return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    gb_target target = p->target;
    target.width = p->photo.size[0];
    target.height = p->photo.size[1];
    if (!with_color) target.color = NULL;
    if (!with_color) target.normals = NULL;

    cli_settings settings;
    gb_view same_view;
    gb_frame frame;
    gb_scene *scene = NULL;
    gb_status status = p->stager->stage(p->stager->user, view, &settings, &scene, error);
    if (!status)
        status = cli_scene_frame(cli_contents_of(scene), &settings, &same_view, &frame, error);
    if (status) return status;
    frame.samples = 1;
    frame.point_size = fminf(frame.point_size * (float)times, THICKEST);
    frame.line_width = fminf(frame.line_width * (float)times, THICKEST);
    return gb_render(p->stager->renderer, &frame, &target, error);
}

// ---- Finding points

static cli_point point_at(const probe *p, size_t pixel) {
    const double *k = p->photo.view.intrinsics, depth = p->target.depth[pixel];
    const size_t column = pixel % p->photo.size[0], row = pixel / p->photo.size[0];
    const double in_camera[3] = {((double)column - k[2]) / k[0] * depth,
                                 ((double)row - k[5]) / k[4] * depth, depth};
    cli_point point = {.sighting = CLI_UNSEEN};
    for (size_t i = 0; i < 3; i++)
        point.position[i] = row_at(p->photo.view.camera_to_world + 4 * i, in_camera);
    memcpy(point.normal, p->target.normals + 3 * pixel, sizeof point.normal);
    memcpy(point.color, p->target.color + 4 * pixel, sizeof point.color);
    return point;
}

// Takes one covered pixel from each of `quota` equal runs. Its place in the run moves on by the
// golden ratio, or the points would line up.
static void sample(cli_cloud *cloud, const probe *p, size_t quota) {
    const size_t pixels = (size_t)p->photo.size[0] * p->photo.size[1];
    size_t covered = 0;
    for (size_t i = 0; i < pixels; i++) covered += p->target.depth[i] > 0;
    if (quota > covered) quota = covered;
    for (size_t taken = 0, passed = 0, pixel = 0; taken < quota; taken++) {
        const size_t first = taken * covered / quota, end = (taken + 1) * covered / quota;
        const uint64_t fraction = (uint32_t)(taken * 0x9e3779b9U);
        const size_t wanted = first + (size_t)(fraction * (end - first) >> 32);
        for (; passed <= wanted; pixel++) passed += p->target.depth[pixel] > 0;
        assert(pixel <= pixels && cloud->count < 8 * cloud->row_bytes);
        cloud->points[cloud->count++] = point_at(p, pixel - 1);
    }
}

// ---- Which views see them

static bool faces(const cli_point *point, const gb_view *view) {
    double toward = 0;
    for (size_t i = 0; i < 3; i++)
        toward += point->normal[i] * (view->camera_to_world[4 * i + 3] - point->position[i]);
    return toward >= 0;
}

// The reciprocal of a plane's depth is linear on the screen, so four pixels give it in between.
static bool is_seen(const cli_point *point, const probe *p) {
    const uint32_t *size = p->photo.size;
    double pixel[2];
    const double depth = cli_photo_project(&p->photo, point->position, pixel);
    const double x = pixel[0] - 0.5, y = pixel[1] - 0.5;
    if (!(depth > 0 && x >= 0 && y >= 0 && x < size[0] - 1 && y < size[1] - 1)) return false;
    if (!faces(point, &p->photo.view)) return false;
    const float *patch = p->target.depth + (size_t)y * size[0] + (size_t)x;
    const double pixel_width = depth / p->photo.view.intrinsics[4];
    const double across = x - floor(x), down = y - floor(y);
    double reciprocal = 0;
    for (size_t i = 0; i < 4; i++) {
        const double corner = patch[i / 2 * size[0] + i % 2];
        if (!(corner > 0 && fabs(corner - depth) < STEEPEST * pixel_width)) return false;
        reciprocal += (i % 2 ? across : 1 - across) * (i / 2 ? down : 1 - down) / corner;
    }
    return fabs(1 / reciprocal - depth) < TOLERANCE * pixel_width;
}

static void add_sighting(cli_point *point, const gb_view *view) {
    double ray[3], squared = 0, along_first = 0;
    for (size_t i = 0; i < 3; i++) {
        ray[i] = view->camera_to_world[4 * i + 3] - point->position[i];
        squared += ray[i] * ray[i];
        along_first += ray[i] * point->first_ray[i];
    }
    if (point->sighting == CLI_UNSEEN) {
        for (size_t i = 0; i < 3; i++) point->first_ray[i] = ray[i] / sqrt(squared);
        point->sighting = CLI_SEEN_FROM_ONE_PLACE;
    } else if (fabs(along_first) < SAME_RAY * sqrt(squared)) {
        point->sighting = CLI_TRIANGULATED;
    }
}

static void observe(cli_cloud *cloud, const probe *p, size_t view) {
    for (size_t i = 0; i < cloud->count; i++) {
        if (!is_seen(&cloud->points[i], p)) continue;
        cloud->seen[view * cloud->row_bytes + i / 8] |= (uint8_t)(1U << i % 8);
        add_sighting(&cloud->points[i], &p->photo.view);
    }
}

static gb_status survey(cli_cloud *cloud, probe *p, const cli_capture *capture, size_t points,
                        gb_error *error) {
    cli_cloud_release(cloud);
    *cloud =
        (cli_cloud){.points = calloc(points, sizeof *cloud->points), .row_bytes = (points + 7) / 8};
    cloud->seen = calloc(capture->count, cloud->row_bytes);
    if (!cloud->points || !cloud->seen) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    const size_t seeds = capture->count < SEEDING_VIEWS ? capture->count : SEEDING_VIEWS;
    for (size_t i = 0; i < seeds; i++) {
        const gb_status status = draw(p, capture, i * capture->count / seeds, true, error);
        if (status) return status;
        sample(cloud, p, (points - cloud->count) / (seeds - i));
    }
    for (size_t view = 0; view < capture->count; view++) {
        const gb_status status = draw(p, capture, view, false, error);
        if (status) return status;
        observe(cloud, p, view);
    }
    return GB_OK;
}

static size_t count_shared(const cli_cloud *cloud) {
    size_t shared = 0;
    for (size_t i = 0; i < cloud->count; i++)
        shared += cloud->points[i].sighting == CLI_TRIANGULATED;
    return shared;
}

// Points that are seen from one place alone are dropped, as COLMAP would, unless that leaves too
// few to be of use.
gb_status cli_cloud_find(cli_cloud *cloud, const cli_capture *capture, const cli_stager *stager,
                         gb_error *error) {
    probe p = {.stager = stager};
    gb_target_defaults(&p.target, sizeof p.target);
    gb_status status = survey(cloud, &p, capture, SAMPLED_POINTS, error);
    size_t shared = count_shared(cloud);
    if (!status && shared < ENOUGH_SHARED && DENSER * shared >= ENOUGH_SHARED) {
        status = survey(cloud, &p, capture, (size_t)DENSER * SAMPLED_POINTS, error);
        shared = count_shared(cloud);
    }
    const bool are_enough = 2 * shared >= ENOUGH_SHARED || 2 * shared > cloud->count;
    cloud->least_kept = are_enough ? CLI_TRIANGULATED : CLI_SEEN_FROM_ONE_PLACE;
    release_buffers(&p.target);
    return status;
}

void cli_cloud_release(cli_cloud *cloud) {
    free(cloud->points);
    free(cloud->seen);
}
