// Coloured points on a scene's visible surface, each with the views that see it: what structure
// from motion would have found, but with no error.
#ifndef CLI_CLOUD_H
#define CLI_CLOUD_H

#include "cli/dataset/capture.h"

// Only views that stand apart tell how far away a point is.
typedef enum cli_sighting { CLI_UNSEEN, CLI_SEEN_FROM_ONE_PLACE, CLI_TRIANGULATED } cli_sighting;

typedef struct cli_point {
    double position[3];
    float normal[3]; // on the side from which it was found
    uint8_t color[3];
    cli_sighting sighting;
    double first_ray[3]; // the unit direction to the first view that sees it
} cli_point;

// Start from zero, and release it after a failure too.
typedef struct cli_cloud {
    cli_point *points;
    size_t count;
    uint8_t *seen; // a row for each view, with a bit for each point
    size_t row_bytes;
    cli_sighting least_kept;
} cli_cloud;

gb_status cli_cloud_find(cli_cloud *cloud, const cli_capture *capture, const cli_stager *stager,
                         gb_error *error);
void cli_cloud_release(cli_cloud *cloud);

static inline bool cli_cloud_keeps(const cli_cloud *cloud, size_t point) {
    return cloud->points[point].sighting >= cloud->least_kept;
}

static inline bool cli_cloud_sees(const cli_cloud *cloud, size_t view, size_t point) {
    return cloud->seen[view * cloud->row_bytes + point / 8] >> point % 8 & 1;
}

// Where a point lies in a photo, in pixels from its top-left corner. It returns the depth.
double cli_photo_project(const cli_photo *photo, const double point[3], double pixel[2]);

#endif
