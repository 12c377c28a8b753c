// own_shader > PICTURE.ppm: an engine's own vertices, matrix and shader, with the core alone.
// A floor runs from behind the eye to the horizon. The shader draws a grid on it, and uses the
// derivatives to keep the lines smooth.
#include <guardband/render.h>

#include <stdio.h>
#include <string.h>

enum { WIDTH = 640, HEIGHT = 360 };

typedef struct vertex {
    float position[3];
    float grid[2];
} vertex;

static gb_status make_floor(gb_mesh **mesh, gb_error *error) {
    static const vertex vertices[] = {{{-50, -1, 5}, {0, 0}},
                                      {{50, -1, 5}, {100, 0}},
                                      {{-50, -1, -95}, {0, 100}},
                                      {{50, -1, -95}, {100, 100}}};
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.topology = GB_TRIANGLE_STRIP;
    desc.positions = (gb_stream){vertices[0].position, sizeof(vertex), 4, 3, NULL};
    desc.attributes = (gb_stream){vertices[0].grid, sizeof(vertex), 4, 2, NULL};
    return gb_mesh_create(&desc, mesh, error);
}

static float magnitude(float x) { return x < 0 ? -x : x; }

// How much line there is from 0 to x, where the first tenth of every unit is line.
static float line_up_to(float x) {
    const float whole = (float)(int)x;
    return 0.1f * whole + (x - whole < 0.1f ? x - whole : 0.1f);
}

static void shade_grid(void *user, const gb_fragments *batch) {
    const float *tint = user;
    for (uint32_t i = 0; i < batch->count; i++) {
        float clear = 1;
        for (int axis = 0; axis < 2; axis++) {
            const float at = batch->values[axis][i];
            const float pixel = magnitude(batch->ddx[axis][i]) + magnitude(batch->ddy[axis][i]);
            clear *= 1 - (line_up_to(at + pixel) - line_up_to(at)) / pixel;
        }
        for (int k = 0; k < 3; k++) batch->color[k][i] = 0.1f * clear + tint[k] * (1 - clear);
    }
}

static gb_status draw_floor(gb_renderer *renderer, const gb_mesh *mesh, uint8_t *pixels,
                            gb_error *error) {
    float tint[3] = {1, 0.75f, 0.3f};
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    draw.mesh = mesh;
    draw.shader = shade_grid;
    draw.shader_user = tint;

    // Looks along -z, with the near plane at 0.1 and the far plane at infinity.
    const double projection[4][4] = {
        {0.9, 0, 0, 0}, {0, 1.6, 0, 0}, {0, 0, -1, -0.1}, {0, 0, -1, 0}};
    gb_view view;
    gb_view_defaults(&view, sizeof view);
    memcpy(view.world_to_clip, projection, sizeof projection);

    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.draws = &draw;
    frame.draw_count = 1;
    frame.view = &view;
    frame.cull = GB_CULL_BACK;

    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = WIDTH;
    target.height = HEIGHT;
    target.color = pixels;
    return gb_render(renderer, &frame, &target, error);
}

int main(void) {
    static uint8_t pixels[WIDTH * HEIGHT * 4];
    gb_mesh *mesh = NULL;
    gb_renderer *renderer = NULL;
    gb_error error;
    const bool failed = make_floor(&mesh, &error) || gb_renderer_create(NULL, &renderer, &error) ||
                        draw_floor(renderer, mesh, pixels, &error);
    gb_renderer_destroy(renderer);
    gb_mesh_destroy(mesh);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("P6 %d %d 255\n", WIDTH, HEIGHT);
    for (size_t i = 0; i < sizeof pixels; i += 4) fwrite(&pixels[i], 1, 3, stdout);
    return 0;
}
