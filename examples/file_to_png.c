// file_to_png MODEL PICTURE.png: a model, framed and lit as `guardband render` does it.
#include <guardband/guardband.h>

#include <stdio.h>

static uint8_t pixels[720][1280][4];

static gb_status draw(const gb_scene *scene, gb_renderer *renderer, gb_error *error) {
    gb_frame frame;
    gb_frame_defaults(&frame, sizeof frame);
    frame.draws = gb_scene_draws(scene, &frame.draw_count);
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = 1280;
    target.height = 720;
    target.color = &pixels[0][0][0];
    return gb_render(renderer, &frame, &target, error);
}

int main(int argc, char **argv) {
    gb_scene *scene = NULL;
    gb_renderer *renderer = NULL;
    gb_error error = {GB_ERROR_ARGUMENT, "usage: file_to_png MODEL PICTURE.png"};
    const bool failed = argc != 3 || gb_scene_load(argv[1], NULL, &scene, &error) ||
                        gb_renderer_create(NULL, &renderer, &error) ||
                        draw(scene, renderer, &error) ||
                        gb_save_pixels(argv[2], pixels, GB_PIXELS_RGBA8, 1280, 720, NULL, &error);
    if (failed) fprintf(stderr, "%s\n", error.message);
    gb_renderer_destroy(renderer);
    gb_scene_destroy(scene);
    return failed;
}
