// Any bytes as a views file. Each view that is accepted must give a finite matrix or a wrong call.
#include "fuzz.h"
#include "options/options.h"

#include <math.h>

enum { MOST_VIEWS = 8 };

static const gb_draw *tetrahedron(void) {
    static const float corners[] = {0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3};
    static const uint32_t indices[] = {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3};
    static gb_draw draw;
    if (draw.mesh) return &draw;
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.positions = (gb_stream){.data = corners, .count = 4, .components = 3};
    desc.indices = indices;
    desc.index_count = 12;
    gb_mesh *mesh;
    REQUIRE(gb_mesh_create(&desc, &mesh, NULL) == GB_OK);
    gb_draw_defaults(&draw, sizeof draw);
    draw.mesh = mesh;
    return &draw;
}

static void check_view(const cli_settings *settings) {
    gb_view view;
    gb_frame frame;
    gb_error error;
    gb_view_defaults(&view, sizeof view);
    for (int i = 0; i < 2; i++) REQUIRE(settings->size[i] - 1 < GB_MAX_IMAGE_SIDE);
    const gb_status status = cli_frame(settings, tetrahedron(), 1, &view, &frame, &error);
    REQUIRE(status == GB_OK || (status == GB_ERROR_ARGUMENT && error.message[0]));
    for (int i = 0; i < 16 && status == GB_OK; i++) REQUIRE(isfinite(view.world_to_clip[i]));
}

// No file is opened: what stands for its name is taken as its text.
static gb_status read_camera(const char *path, cli_stored_camera *camera, gb_error *error) {
    return cli_parse_camera("camera", path, camera, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    cli_settings settings;
    cli_settings_defaults(&settings);
    cli_views *views;
    gb_error error;
    const gb_status status =
        cli_views_parse(&settings, "views", data, size, read_camera, &views, &error);
    if (status != GB_OK) {
        REQUIRE(error.status == status && error.message[0]);
        return 0;
    }
    REQUIRE(cli_views_count(views) > 0);
    for (size_t i = 0; i < cli_views_count(views) && i < MOST_VIEWS; i++) {
        const cli_settings view = cli_views_get(views, i);
        check_view(&view);
    }
    cli_views_destroy(views);
    return 0;
}
