// All the views of one scene, as programs that reconstruct a scene from pictures want to be told of
// them.
#ifndef CLI_CAPTURE_H
#define CLI_CAPTURE_H

#include "cli/output/patterns.h"

// What it takes to draw a scene's views again.
typedef struct cli_stager {
    // Gives that view's settings, and the scene as it is loaded and posed for them. It lasts until
    // the next call.
    gb_status (*stage)(void *user, size_t view, cli_settings *settings, gb_scene **scene,
                       gb_error *error);
    void *user;
    size_t view_count;
    gb_renderer *renderer;
} cli_stager;

typedef struct cli_photo {
    uint32_t size[2];
    gb_view view;
} cli_photo;

typedef struct cli_capture {
    const cli_call *call;
    const char *scene;
    cli_photo *photos; // one for each view
    size_t count;
} cli_capture;

// fx, fy, cx and cy, where the top-left pixel's centre is (1/2, 1/2).
static inline void cli_photo_pinhole(const cli_photo *photo, double pinhole[4]) {
    const double *k = photo->view.intrinsics;
    pinhole[0] = k[0];
    pinhole[1] = k[4];
    pinhole[2] = k[2] + 0.5;
    pinhole[3] = k[5] + 0.5;
}

static inline bool cli_same_lens(const cli_photo *a, const cli_photo *b) {
    for (int i = 0; i < 9; i++)
        if (a->view.intrinsics[i] != b->view.intrinsics[i]) return false;
    return a->size[0] == b->size[0] && a->size[1] == b->size[1];
}

#endif
