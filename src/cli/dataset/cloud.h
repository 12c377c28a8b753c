// Coloured points on a scene's visible surface, each with the views that see it: what structure
// from motion would have found, but with no error.
#ifndef CLI_CLOUD_H
#define CLI_CLOUD_H

#include "cli/dataset/capture.h"

typedef struct cli_point {
    double position[3];
    float normal[3]; // on the side from which it was found
    uint8_t color[3];
    uint32_t views; // that see it
} cli_point;

// Start from zero, and release it after a failure too.
typedef struct cli_cloud {
    cli_point *points;
    size_t count;
    uint8_t *seen; // a row for each view, with a bit for each point
    size_t row_bytes;
    uint32_t fewest_views; // a point that has fewer is left out
} cli_cloud;

gb_status cli_cloud_find(cli_cloud *cloud, const cli_capture *capture, const cli_studio *studio,
                         gb_error *error);
void cli_cloud_release(cli_cloud *cloud);

static inline bool cli_cloud_keeps(const cli_cloud *cloud, size_t point) {
    return cloud->points[point].views >= cloud->fewest_views;
}

static inline bool cli_cloud_sees(const cli_cloud *cloud, size_t view, size_t point) {
    return cloud->seen[view * cloud->row_bytes + point / 8] >> point % 8 & 1;
}

// Where a point lies in a photo, in pixels from its top-left corner. It returns the depth.
double cli_photo_project(const cli_photo *photo, const double point[3], double pixel[2]);

#endif
