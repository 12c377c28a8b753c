// Any bytes as a glTF file. A mutation rarely keeps a GLB's lengths right, so those are mended.
// What loads is posed in each animation and drawn, for a frame must take whatever a scene gives it.
#include "fuzz.h"
#include "load/scratch.h"

#include <guardband/render.h>

#include <string.h>

enum { JSON_LENGTH_AT = 12, JSON_AT = 20, MOST_BYTES = 1 << 14, SIDE = 8 };

static void store_length(uint8_t *at, size_t length) {
    for (int i = 0; i < 4; i++) at[i] = (uint8_t)(length >> 8 * i);
}

static void mend_lengths(uint8_t *glb, size_t size) {
    for (size_t at = JSON_AT; at + 8 <= size; at++) {
        if (memcmp(glb + at + 4, "BIN", 4) != 0) continue;
        store_length(glb + JSON_LENGTH_AT, at - JSON_AT);
        store_length(glb + at, size - at - 8);
        return;
    }
}

static void draw(const gb_scene *scene) {
    static gb_renderer *renderer;
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.threads = 1;
    REQUIRE(renderer || gb_renderer_create(&desc, &renderer, NULL) == GB_OK);

    gb_camera camera;
    gb_view view;
    gb_frame frame;
    gb_target target;
    uint8_t pixels[SIDE * SIDE * 4];
    gb_camera_defaults(&camera, sizeof camera);
    gb_view_defaults(&view, sizeof view);
    gb_frame_defaults(&frame, sizeof frame);
    gb_target_defaults(&target, sizeof target);
    if (gb_scene_get_info(scene)->cameras)
        REQUIRE(gb_scene_camera(scene, 0, &camera, NULL) == GB_OK);
    frame.draws = gb_scene_draws(scene, &frame.draw_count);
    frame.lights = gb_scene_lights(scene, &frame.light_count);
    frame.view = &view;
    target.width = target.height = SIDE;
    target.color = pixels;
    if (gb_camera_resolve(&camera, frame.draws, frame.draw_count, SIDE, SIDE, &view, NULL) == GB_OK)
        REQUIRE(gb_render(renderer, &frame, &target, NULL) == GB_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static uint8_t bytes[MOST_BYTES];
    if (!size || size > MOST_BYTES) return 0;
    memcpy(bytes, data, size);
    if (size > JSON_AT && !memcmp(bytes, "glTF", 4) && bytes[8] % 8 != 7) mend_lengths(bytes, size);
    (void)scratch_enter();
    scratch_write("model.glb", bytes, size);
    gb_scene *scene = load_and_check("model.glb");
    if (!scene) return 0;
    for (uint32_t i = gb_scene_get_info(scene)->animations; i-- > 0;)
        REQUIRE(gb_scene_pose(scene, i, 0.4 * gb_scene_animation_duration(scene, i), NULL) ==
                GB_OK);
    draw(scene);
    gb_scene_destroy(scene);
    return 0;
}
