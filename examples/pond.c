// pond > FILM.ppm: a mesh whose vertices move, among many instances of another. It writes one PPM
// picture after another, which `ffmpeg -f image2pipe -i FILM.ppm pond.mp4` makes into a film.
#include <guardband/render.h>

#include <math.h>
#include <stdio.h>

enum { WIDTH = 480, HEIGHT = 270, FRAMES = 12, CELLS = 100, SIDE = CELLS + 1, BUOYS = 400 };

typedef struct pond {
    float points[SIDE * SIDE][3];
    uint32_t indices[CELLS * CELLS][6];
    gb_material blue;
    gb_mesh_desc water_desc;
    gb_mesh *water, *buoy;
    gb_draw draws[1 + BUOYS];
    uint8_t pixels[WIDTH * HEIGHT][4];
} pond;

// Rings that spread from the middle, and repeat after FRAMES.
static float height_at(double x, double z, int frame) {
    return 0.25f * (float)sin(2 * hypot(x, z) - 6.283185307 * frame / FRAMES);
}

static void shape_water(pond *scene, int frame) {
    for (int i = 0; i < SIDE * SIDE; i++) {
        float *point = scene->points[i];
        const int column = i % SIDE, row = i / SIDE;
        point[0] = 20.0f * (float)column / CELLS - 10;
        point[2] = 20.0f * (float)row / CELLS - 10;
        point[1] = height_at(point[0], point[2], frame);
    }
}

static gb_status make_water(pond *scene, gb_error *error) {
    shape_water(scene, 0);
    for (uint32_t cell = 0; cell < CELLS * CELLS; cell++) {
        const uint32_t steps[6] = {0, SIDE, 1, 1, SIDE, SIDE + 1};
        for (int k = 0; k < 6; k++) scene->indices[cell][k] = cell + cell / CELLS + steps[k];
    }
    gb_material_defaults(&scene->blue, sizeof scene->blue);
    scene->blue.color[0] = 0.1f;
    scene->blue.color[1] = 0.45f;
    gb_mesh_desc *desc = &scene->water_desc;
    gb_mesh_desc_defaults(desc, sizeof *desc);
    desc->positions.data = scene->points;
    desc->positions.count = SIDE * SIDE;
    desc->indices = scene->indices;
    desc->index_count = 6 * CELLS * CELLS;
    desc->materials = &scene->blue;
    desc->material_count = 1;
    return gb_mesh_create(desc, &scene->water, error);
}

// A pyramid with no floor.
static gb_status make_buoy(pond *scene, gb_error *error) {
    static const float points[][3] = {{0, 0.5f, 0},      {0.2f, -0.1f, 0}, {0, -0.1f, -0.2f},
                                      {-0.2f, -0.1f, 0}, {0, -0.1f, 0.2f}, {0.2f, -0.1f, 0}};
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_TRIANGLE_FAN;
    desc.positions.data = points;
    desc.positions.count = sizeof points / sizeof *points;
    return gb_mesh_create(&desc, &scene->buoy, error);
}

// The buoys lie on a spiral, and ride on the waves.
static void place_draws(pond *scene, int frame) {
    gb_draw_defaults(&scene->draws[0], sizeof(gb_draw));
    scene->draws[0].mesh = scene->water;
    for (int i = 1; i <= BUOYS; i++) {
        const double radius = 9 * sqrt((double)i / BUOYS), angle = 2.39996 * i;
        const double x = radius * cos(angle), z = radius * sin(angle);
        gb_draw *draw = &scene->draws[i];
        gb_draw_defaults(draw, sizeof *draw);
        draw->mesh = scene->buoy;
        draw->transform[3] = x;
        draw->transform[7] = height_at(x, z, frame);
        draw->transform[11] = z;
    }
}

static gb_status animate(pond *scene, int frame, gb_error *error) {
    place_draws(scene, frame);
    shape_water(scene, frame);
    return gb_mesh_update(scene->water, &scene->water_desc, error);
}

// A camera that stands still: the default one would follow the waves' bounds.
static gb_status draw_pond(gb_renderer *renderer, pond *scene, gb_error *error) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    for (int axis = 0; axis < 3; axis++) {
        camera.eye[axis] = (double[]){0, 7, 13}[axis];
        camera.target[axis] = (double[]){0, 0, 1.5}[axis];
    }
    gb_view view;
    gb_view_defaults(&view, sizeof view);
    const gb_status status =
        gb_camera_resolve(&camera, scene->draws, 1 + BUOYS, WIDTH, HEIGHT, &view, error);
    if (status != GB_OK) return status;

    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.draws = scene->draws;
    frame.draw_count = 1 + BUOYS;
    frame.view = &view;
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = WIDTH;
    target.height = HEIGHT;
    target.color = scene->pixels[0];
    return gb_render(renderer, &frame, &target, error);
}

static void write_picture(const pond *scene) {
    printf("P6 %d %d 255\n", WIDTH, HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++) fwrite(scene->pixels[i], 1, 3, stdout);
}

int main(void) {
    static pond scene;
    gb_renderer *renderer = NULL;
    gb_error error;
    bool failed = make_water(&scene, &error) || make_buoy(&scene, &error) ||
                  gb_renderer_create(NULL, &renderer, &error);
    for (int frame = 0; frame < FRAMES && !failed; frame++) {
        failed = animate(&scene, frame, &error) || draw_pond(renderer, &scene, &error);
        if (!failed) write_picture(&scene);
    }
    gb_renderer_destroy(renderer);
    gb_mesh_destroy(scene.water);
    gb_mesh_destroy(scene.buoy);
    if (failed) fprintf(stderr, "%s\n", error.message);
    return failed;
}
