// Three files refer to each other by numbers that count from 1. An image lists the points that it
// sees, and a point's track names each such image with the point's place in that list, from 0.
#include "cli/dataset/colmap.h"

#include "cli/output/shot.h"
#include "options/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct model {
    const cli_capture *capture;
    const cli_cloud *cloud;
    size_t *listed; // for each image, the points that have been given a place in its list
} model;

// ---- cameras.txt. An image shares the camera of the one before, if their lenses are the same.

static bool has_new_camera(const cli_capture *capture, size_t view) {
    return !view || !cli_same_lens(&capture->photos[view - 1], &capture->photos[view]);
}

static void print_cameras(FILE *out, const void *user) {
    const cli_capture *capture = ((const model *)user)->capture;
    (void)fputs("# CAMERA_ID MODEL WIDTH HEIGHT FX FY CX CY\n", out);
    for (size_t view = 0, camera = 0; view < capture->count; view++) {
        if (!has_new_camera(capture, view)) continue;
        const cli_photo *photo = &capture->photos[view];
        double k[4];
        cli_photo_pinhole(photo, k);
        (void)fprintf(out, "%zu PINHOLE %u %u %.17g %.17g %.17g %.17g\n", ++camera, photo->size[0],
                      photo->size[1], k[0], k[1], k[2], k[3]);
    }
}

// ---- images.txt

// The inverse of the pose's rotation, as w, x, y, z. Each row of the table is that quaternion times
// one of its own parts, and the row of the largest part loses the least to rounding.
static void find_rotation(const double m[16], double q[4]) {
    const double wx = m[6] - m[9], wy = m[8] - m[2], wz = m[1] - m[4];
    const double xy = m[1] + m[4], xz = m[2] + m[8], yz = m[6] + m[9];
    const double table[4][4] = {{1 + m[0] + m[5] + m[10], wx, wy, wz},
                                {wx, 1 + m[0] - m[5] - m[10], xy, xz},
                                {wy, xy, 1 - m[0] + m[5] - m[10], yz},
                                {wz, xz, yz, 1 - m[0] - m[5] + m[10]}};
    int best = 0;
    for (int i = 1; i < 4; i++)
        if (table[i][i] > table[best][best]) best = i;
    const double *row = table[best];
    const double length =
        sqrt(row[0] * row[0] + row[1] * row[1] + row[2] * row[2] + row[3] * row[3]);
    for (int i = 0; i < 4; i++) q[i] = row[i] / length;
}

static void print_world_to_camera(FILE *out, const double pose[16]) {
    double q[4];
    find_rotation(pose, q);
    for (int i = 0; i < 4; i++) (void)fprintf(out, " %.17g", 0 + q[i]);
    for (int i = 0; i < 3; i++)
        (void)fprintf(out, " %.17g",
                      0 - (pose[i] * pose[3] + pose[4 + i] * pose[7] + pose[8 + i] * pose[11]));
}

// From the deepest folder that holds all of the scene's pictures. Any other view would differ from
// this one first in its {n}, which starts with a 0 in view 0.
static const char *image_name(const cli_capture *capture, size_t view, char name[GB_PATH_BYTES]) {
    enum { STARTS_WITH_1 = 1000 };
    char other[GB_PATH_BYTES];
    (void)cli_file_name(capture->call, CLI_COLOR, capture->scene, STARTS_WITH_1, other);
    (void)cli_file_name(capture->call, CLI_COLOR, capture->scene, 0, name);
    size_t start = 0;
    for (size_t i = 0; name[i] && name[i] == other[i]; i++)
        if (name[i] == '/') start = i + 1;
    (void)cli_file_name(capture->call, CLI_COLOR, capture->scene, view, name);
    return name + start;
}

static void print_sightings(FILE *out, const model *m, size_t view) {
    const char *space = "";
    for (size_t i = 0, id = 0; i < m->cloud->count; i++) {
        if (!cli_cloud_keeps(m->cloud, i)) continue;
        id++;
        if (!cli_cloud_sees(m->cloud, view, i)) continue;
        double pixel[2];
        (void)cli_photo_project(&m->capture->photos[view], m->cloud->points[i].position, pixel);
        (void)fprintf(out, "%s%.4f %.4f %zu", space, pixel[0], pixel[1], id);
        space = " ";
    }
}

static void print_images(FILE *out, const void *user) {
    const model *m = user;
    (void)fputs("# IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME\n"
                "# and on a second line X Y POINT3D_ID for each point that it sees\n",
                out);
    for (size_t view = 0, camera = 0; view < m->capture->count; view++) {
        char name[GB_PATH_BYTES];
        camera += has_new_camera(m->capture, view);
        (void)fprintf(out, "%zu", view + 1);
        print_world_to_camera(out, m->capture->photos[view].view.camera_to_world);
        (void)fprintf(out, " %zu ", camera);
        cli_print_escaped(out, image_name(m->capture, view, name));
        (void)fputc('\n', out);
        print_sightings(out, m, view);
        (void)fputc('\n', out);
    }
}

// ---- points3D.txt

static void print_points(FILE *out, const void *user) {
    const model *m = user;
    (void)fputs("# POINT3D_ID X Y Z R G B ERROR, and IMAGE_ID POINT2D_IDX for each image\n", out);
    for (size_t i = 0, id = 0; i < m->cloud->count; i++) {
        if (!cli_cloud_keeps(m->cloud, i)) continue;
        const double *at = m->cloud->points[i].position;
        const uint8_t *color = m->cloud->points[i].color;
        (void)fprintf(out, "%zu %.15g %.15g %.15g %d %d %d 0", ++id, at[0], at[1], at[2], color[0],
                      color[1], color[2]);
        for (size_t view = 0; view < m->capture->count; view++)
            if (cli_cloud_sees(m->cloud, view, i))
                (void)fprintf(out, " %zu %zu", view + 1, m->listed[view]++);
        (void)fputc('\n', out);
    }
}

// COLMAP ends a name at a space, and knows no escapes.
static bool is_plain(const char *name) {
    for (cli_character next; *name; name += next.length) {
        next = cli_next_character(name);
        if (!next.valid || next.code == ' ' || cli_is_control(next.code)) return false;
    }
    return true;
}

static void check_image_names(const cli_capture *capture, gb_error *warning) {
    char whole[GB_PATH_BYTES];
    const char *name = image_name(capture, 0, whole);
    if (is_plain(name)) return;
    cli_set_error(warning, GB_ERROR_FORMAT,
                  "%.400s: warning: COLMAP will not find '%.400s', as it reads only plain text, up "
                  "to a space; name the pictures by {n} alone, in a folder for each model",
                  capture->scene, name);
}

gb_status cli_write_colmap(const cli_capture *capture, const cli_cloud *cloud, gb_error *warning,
                           gb_error *error) {
    static gb_printer *const printers[] = {print_cameras, print_images, print_points};
    const model m = {capture, cloud, calloc(capture->count, sizeof(size_t))};
    if (!m.listed) return cli_fail(error, GB_ERROR_MEMORY, "out of memory");
    check_image_names(capture, warning);
    gb_status status = GB_OK;
    for (int file = CLI_COLMAP_CAMERAS; file <= CLI_COLMAP_POINTS && !status; file++)
        status = cli_write_text(capture->call, file, capture->scene,
                                printers[file - CLI_COLMAP_CAMERAS], &m, error);
    free(m.listed);
    return status;
}
