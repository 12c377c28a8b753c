// One scene with some of everything, for tests that compare whole pictures.
#include "harness.h"

static gb_map noise_map(rig *test, uint32_t width, uint32_t height, uint32_t channels,
                        float repeats) {
    uint8_t texels[64 * 64 * 4];
    uint64_t seed = width * 1000 + channels;
    for (uint32_t i = 0; i < width * height * channels; i++)
        texels[i] = (uint8_t)random_integer(&seed, 30, 255);
    return (gb_map){.texture = rig_texture(test, width, height, channels, texels),
                    .scale = {repeats, repeats}};
}

static void add_textured_things(rig *test) {
    gb_material ground = material_of(1, 1, 1), metal = material_of(1, 0.8f, 0.3f);
    gb_material lace = ground, glowing = material_of(0.3f, 0.5f, 0.9f);
    ground.color_map = noise_map(test, 64, 32, 3, 5);
    ground.bump_map = noise_map(test, 16, 16, 1, 9);
    place(rig_add_shape(test, shape_sheet(3), &ground), 20, 0, -1, 0);

    metal.metallic = 1;
    metal.roughness = 0.3f;
    metal.normal_map = noise_map(test, 13, 7, 3, 2);
    gb_draw *ring = rig_add_shape(test, shape_torus(40, 16, 0.35f), &metal);
    place(ring, 0.9, -1.6, -0.5, 0.6);
    gb_draw *mirrored = rig_repeat(test, ring);
    memcpy(mirrored->transform, (double[]){0, 0.7, 0.2, 2.2, 0.7, 0, 0, 0.3, 0, -0.2, 0.7, -1},
           12 * sizeof(double));

    lace.color_map = noise_map(test, 21, 11, 4, 1);
    place(rig_add_shape(test, shape_sphere(10, 16), &lace), 0.7, 1.5, -0.3, 1.4);
    glowing.cutout_map = noise_map(test, 8, 8, 1, 1);
    glowing.emission_map = noise_map(test, 5, 3, 3, 1);
    glowing.emission_map.clamp = true;
    glowing.specular_map = noise_map(test, 4, 4, 2, 3);
    glowing.emission[0] = 0.6f;
    place(rig_add_shape(test, shape_sphere(8, 12), &glowing), 0.6, -2, 1, -0.5);
}

static void add_translucent_things(rig *test) {
    gb_material glass = material_of(0.2f, 0.9f, 0.6f);
    glass.opacity = 0.4f;
    gb_draw *ball = rig_add_shape(test, shape_sphere(8, 12), &glass);
    place(ball, 0.5, -0.4, -0.5, 2);
    place(rig_repeat(test, ball), 0.45, 0.1, -0.4, 1.9);
}

static void add_things_to_cull(rig *test) {
    place(rig_add_shape(test, shape_sphere(12, 20), NULL), 1.3, 0, 0.4, -0.5);
    gb_draw *dense = rig_add_shape(test, shape_sphere(24, 48), NULL);
    place(dense, 0.4, -0.2, 0.1, -4);                // behind the one before
    place(rig_repeat(test, dense), 0.1, 1, 1.6, 0);  // with triangles that miss every sample
    place(rig_repeat(test, dense), 1, -5.6, 1, -2);  // across the left side
    place(rig_repeat(test, dense), 1, 0, 0, 9);      // behind the eye
    place(rig_repeat(test, dense), 2, 4, 2.5, -9.6); // across the far plane
}

// Coloured vertices anywhere around the eye, with every third close to the one before.
static void add_strays(rig *test, gb_topology topology, uint64_t seed) {
    float positions[36][3], colors[36][3];
    for (size_t i = 0; i < COUNT(positions); i++)
        for (size_t k = 0; k < 3; k++) {
            const float anywhere = random_float(&seed, -3, k == 2 ? 8 : 3);
            positions[i][k] = i % 3 == 2 ? positions[i - 1][k] + anywhere / 64 : anywhere;
            colors[i][k] = random_float(&seed, 0, 1);
        }
    gb_mesh_desc desc = mesh_of(positions, COUNT(positions));
    desc.topology = topology;
    desc.colors = stream_of(colors, COUNT(colors), 3);
    desc.parts = (gb_part[]){{0, 0, 3}, {5, 0, 7}};
    desc.part_count = 2;
    rig_add(test, &desc);
}

void rig_add_gallery(rig *test) {
    add_textured_things(test);
    add_translucent_things(test);
    add_things_to_cull(test);
    add_strays(test, GB_TRIANGLES, 1);
    add_strays(test, GB_LINES, 2);
    add_strays(test, GB_POINTS, 3);
    rig_look(test, (double[]){0.3, 0.8, 5}, (double[]){0, 0, 0}, 50, 0.25, 14);
    test->frame.shading = GB_SHADING_STUDIO;
}
