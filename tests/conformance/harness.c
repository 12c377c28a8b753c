// The rig, and the small helpers around it.
#include "harness.h"

#include <stdio.h>

void *allocate_or_exit(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size);
    if (block) return block;
    perror("calloc");
    exit(1);
}

uint32_t rounds(uint32_t usual) { return getenv("GUARDBAND_SLOW") ? (usual + 3) / 4 : usual; }

size_t available_isas(gb_isa isas[GB_ISA_NEON]) {
    size_t count = 0;
    for (gb_isa isa = GB_ISA_SCALAR; isa <= GB_ISA_NEON; isa++)
        if (gb_isa_available(isa))
            isas[count++] = isa;
        else
            print_message("skipped the back end %s, which this CPU or build lacks\n",
                          gb_isa_name(isa));
    return count;
}

uint32_t random_bits(uint64_t *seed) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((*seed ^ *seed >> 29) * 0x9e3779b97f4a7c15u >> 32);
}

int32_t random_integer(uint64_t *seed, int32_t low, int32_t high) {
    return low + (int32_t)(random_bits(seed) % (uint32_t)(high - low + 1));
}

float random_float(uint64_t *seed, float low, float high) {
    return low + (high - low) * (float)(random_bits(seed) >> 8) * 0x1p-24f;
}

gb_stream stream_of(const void *data, size_t count, uint32_t components) {
    return (gb_stream){.data = data, .count = (uint32_t)count, .components = components};
}

gb_mesh_desc mesh_of(const void *positions, size_t count) {
    gb_mesh_desc desc;
    gb_mesh_desc_defaults(&desc, sizeof desc);
    desc.positions = stream_of(positions, count, 3);
    return desc;
}

gb_material material_of(float red, float green, float blue) {
    gb_material material;
    gb_material_defaults(&material, sizeof material);
    memcpy(material.color, (float[]){red, green, blue}, sizeof material.color);
    return material;
}

void place(gb_draw *draw, double scale, double x, double y, double z) {
    const double matrix[16] = {scale, 0, 0, x, 0, scale, 0, y, 0, 0, scale, z, 0, 0, 0, 1};
    memcpy(draw->transform, matrix, sizeof matrix);
}

static void look_at_pixels(gb_view *view, uint32_t width, uint32_t height) {
    const double to_clip[4][4] = {
        {2.0 / width, 0, 0, -1}, {0, -2.0 / height, 0, 1}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    const double identity[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    gb_view_defaults(view, sizeof *view);
    memcpy(view->world_to_clip, to_clip, sizeof to_clip);
    memcpy(view->camera_to_world, identity, sizeof identity);
}

rig *rig_create(uint32_t width, uint32_t height) {
    rig *test = allocate_or_exit(1, sizeof *test);
    rig_use(test, GB_ISA_BEST, 2);
    look_at_pixels(&test->view, width, height);
    gb_frame_defaults(&test->frame, sizeof test->frame);
    test->frame.draws = test->draws;
    test->frame.view = &test->view;
    test->frame.shading = GB_SHADING_UNLIT;
    test->frame.samples = 1;
    memcpy(test->frame.background, (uint8_t[]){0, 0, 0, 255}, 4);
    test->out = picture_create(width, height);
    test->target = picture_target(&test->out);
    gb_stats_defaults(&test->stats, sizeof test->stats);
    test->target.stats = &test->stats;
    return test;
}

void rig_clear(rig *test) {
    while (test->mesh_count) gb_mesh_destroy(test->meshes[--test->mesh_count]);
    test->frame.draw_count = 0;
}

void rig_destroy(rig *test) {
    rig_clear(test);
    while (test->texture_count) gb_texture_destroy(test->textures[--test->texture_count]);
    gb_renderer_destroy(test->renderer);
    picture_destroy(&test->out);
    free(test);
}

void rig_use(rig *test, gb_isa isa, uint32_t threads) {
    gb_renderer_desc desc;
    gb_renderer_desc_defaults(&desc, sizeof desc);
    desc.isa = isa;
    desc.threads = threads;
    desc.allocator = test->allocator;
    gb_renderer_destroy(test->renderer);
    assert_ok(gb_renderer_create(&desc, &test->renderer, &error));
}

void rig_look(rig *test, const double eye[3], const double target[3], double fov,
              double near_distance, double far_distance) {
    gb_camera camera;
    gb_camera_defaults(&camera, sizeof camera);
    memcpy(camera.eye, eye, sizeof camera.eye);
    memcpy(camera.target, target, sizeof camera.target);
    camera.fov = fov;
    camera.near_distance = near_distance;
    camera.far_distance = far_distance;
    assert_ok(gb_camera_resolve(&camera, test->draws, test->frame.draw_count, test->out.width,
                                test->out.height, &test->view, &error));
}

gb_draw *rig_repeat(rig *test, const gb_draw *original) {
    assert_true(test->frame.draw_count < RIG_CAPACITY);
    gb_draw *draw = &test->draws[test->frame.draw_count++];
    *draw = *original;
    return draw;
}

gb_draw *rig_add(rig *test, const gb_mesh_desc *desc) {
    assert_true(test->mesh_count < RIG_CAPACITY);
    assert_ok(gb_mesh_create(desc, &test->meshes[test->mesh_count], &error));
    gb_draw draw;
    gb_draw_defaults(&draw, sizeof draw);
    draw.mesh = test->meshes[test->mesh_count++];
    return rig_repeat(test, &draw);
}

gb_draw *rig_add_rectangle(rig *test, gb_rect area, float depth, const gb_material *material) {
    const float left = (float)area.x, right = (float)(area.x + area.width);
    const float top = (float)area.y, bottom = (float)(area.y + area.height);
    const float corners[4][3] = {
        {left, top, depth}, {left, bottom, depth}, {right, bottom, depth}, {right, top, depth}};
    const float texcoords[4][2] = {{0, 1}, {0, 0}, {1, 0}, {1, 1}};
    gb_mesh_desc desc = mesh_of(corners, 4);
    desc.topology = GB_TRIANGLE_FAN;
    desc.texcoords = stream_of(texcoords, 4, 2);
    desc.materials = material;
    desc.material_count = material != NULL;
    return rig_add(test, &desc);
}

const gb_texture *rig_texture(rig *test, uint32_t width, uint32_t height, uint32_t channels,
                              const void *pixels) {
    gb_texture_desc desc;
    gb_texture_desc_defaults(&desc, sizeof desc);
    desc.pixels = pixels;
    desc.width = width;
    desc.height = height;
    desc.channels = channels;
    assert_true(test->texture_count < RIG_CAPACITY);
    assert_ok(gb_texture_create(&desc, &test->textures[test->texture_count], &error));
    return test->textures[test->texture_count++];
}

void rig_render(rig *test) {
    picture_scribble(&test->out);
    assert_ok(gb_render(test->renderer, &test->frame, &test->target, &error));
    const gb_stats *count = &test->stats;
    assert_int_equal(count->frustum_culled + count->cone_culled + count->occlusion_culled +
                         count->outcode_culled + count->clipped_away + count->facing_culled +
                         count->small_culled + count->rasterized,
                     count->submitted);
}
