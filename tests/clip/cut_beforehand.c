// A mesh that guardband/clip.h has cut gives the picture that a clip plane gives.
#include "conformance/harness.h"

#include <guardband/clip.h>

enum { WIDTH = 160, HEIGHT = 120 };

typedef struct vertex {
    float position[4], texcoord[2];
    uint8_t color[4];
} vertex;

// What is drawn has float colours, and is made of triangles.
typedef struct drawn_vertex {
    float position[3], texcoord[2], color[3];
} drawn_vertex;

static vertex *unindexed_torus(size_t *triangles) {
    shape torus = shape_torus(12, 8, 0.4F);
    vertex *vertices = allocate_or_exit(torus.index_count, sizeof *vertices);
    for (uint32_t i = 0; i < torus.index_count; i++) {
        const float *p = torus.positions[torus.indices[i]], *uv = torus.texcoords[torus.indices[i]];
        vertices[i] = (vertex){{p[0], p[1], p[2], 1}, {uv[0], uv[1]}, {0}};
        for (int k = 0; k < 3; k++) vertices[i].color[k] = (uint8_t)(128 + 90 * p[k]);
    }
    *triangles = torus.index_count / 3;
    shape_destroy(&torus);
    return vertices;
}

static void draw_fans(rig *test, const vertex *polygon, const uint32_t *counts, size_t polygons,
                      const gb_material *material) {
    drawn_vertex *fans = allocate_or_exit(polygons, 9 * sizeof *fans), *next = fans;
    for (size_t p = 0; p < polygons; polygon += counts[p++]) {
        for (uint32_t i = 0; i + 6 < 3 * counts[p]; i++, next++) {
            const vertex *v = &polygon[i % 3 ? i / 3 + i % 3 : 0];
            memcpy(next->position, v->position, sizeof next->position);
            memcpy(next->texcoord, v->texcoord, sizeof next->texcoord);
            for (int k = 0; k < 3; k++) next->color[k] = (float)v->color[k] / 255;
        }
    }
    const uint32_t count = (uint32_t)(next - fans);
    gb_mesh_desc desc = mesh_of(fans, count);
    desc.positions.stride = sizeof *fans;
    desc.texcoords = (gb_stream){fans->texcoord, sizeof *fans, count, 2, NULL};
    desc.colors = (gb_stream){fans->color, sizeof *fans, count, 3, NULL};
    desc.materials = material;
    desc.material_count = 1;
    rig_clear(test);
    rig_add(test, &desc);
    rig_render(test);
    free(fans);
}

// Cutting in another space rounds otherwise, so a sample on the cut may change sides.
static void assert_alike(const picture *a, const picture *b) {
    uint32_t different = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        bool same = a->mask[i] == b->mask[i];
        for (int k = 0; k < 3; k++) same &= abs(a->color[i][k] - b->color[i][k]) <= 2;
        different += !same;
    }
    assert_true(picture_covered(a) > WIDTH * HEIGHT / 10);
    assert_in_range(different, 0, 3);
}

static void compare(rig *test, const gb_material *material) {
    const gb_half_space planes[2] = {{-0.75F, -1, -0.5F, 0.375F}, {1, 0.25F, -0.125F, 1}};
    size_t count = 0;
    vertex *whole = unindexed_torus(&count), *cut = allocate_or_exit(count, 5 * sizeof *cut);
    uint32_t *counts = allocate_or_exit(count, sizeof *counts);
    for (size_t i = 0; i < count; i++) counts[i] = 3;
    for (int i = 0; i < 2; i++)
        test->frame.clip_planes[i] = (gb_plane){planes[i].a, planes[i].b, planes[i].c, planes[i].d};
    test->frame.clip_plane_count = 2;
    draw_fans(test, whole, counts, count, material);
    picture expected = picture_copy(&test->out);

    gb_clip_desc desc;
    gb_clip_desc_defaults(&desc, sizeof desc);
    desc.attributes = 2;
    desc.colors = 1;
    desc.frustum = 0;
    desc.planes = planes;
    desc.plane_count = 2;
    assert_ok(gb_clip_polygons(&desc, whole, count, 3, cut, 5 * count, counts, &error));
    test->frame.clip_plane_count = 0;
    draw_fans(test, cut, counts, count, material);
    assert_alike(&test->out, &expected);
    picture_destroy(&expected);
    free(whole);
    free(cut);
    free(counts);
}

static void with_vertex_colors_and_with_a_texture(void **state) {
    (void)state;
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_look(test, (const double[]){1.5, 2, 2}, (const double[]){0, 0, 0}, 45, 0.1, 10);
    gb_material material = material_of(1, 1, 1);
    compare(test, &material);

    uint8_t texels[16 * 16 * 3];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT(texels); i++) texels[i] = (uint8_t)random_bits(&seed);
    material.color_map.texture = rig_texture(test, 16, 16, 3, texels);
    compare(test, &material);
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(with_vertex_colors_and_with_a_texture)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
