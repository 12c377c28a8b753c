// Translucent layers against a plain sort at each sample, however many there are.
#include "harness.h"

enum { WIDTH = 72, HEIGHT = 40, MATERIALS = 6 };

typedef struct pane {
    float corners[3][3];
    uint32_t material;
} pane;

typedef struct stack {
    pane *panes;
    uint32_t count;
    gb_material materials[MATERIALS]; // the last is opaque
    double colors[MATERIALS][3];
} stack;

// All face the camera by their normals, so that a material has one colour everywhere.
static void add_panes(rig *test, const pane *panes, uint32_t count, const gb_material *materials) {
    float(*positions)[3][3] = allocate_or_exit(count, sizeof *positions);
    float(*normals)[3] = allocate_or_exit(count, 3 * sizeof *normals);
    gb_part *parts = allocate_or_exit(count, sizeof *parts);
    for (uint32_t i = 0; i < count; i++) {
        memcpy(positions[i], panes[i].corners, sizeof *positions);
        for (uint32_t k = 0; k < 3; k++) normals[3 * i + k][2] = -1;
        parts[i] = (gb_part){i, panes[i].material, 0};
    }
    gb_mesh_desc desc = mesh_of(positions, 3 * (size_t)count);
    desc.normals = stream_of(normals, 3 * (size_t)count, 3);
    desc.materials = materials;
    desc.material_count = MATERIALS;
    desc.parts = parts;
    desc.part_count = count;
    rig_add(test, &desc);
    free(positions);
    free(normals);
    free(parts);
}

static pane over_everything(float depth, uint32_t material) {
    return (pane){{{-9, -9, depth}, {-9, 300, depth}, {300, -9, depth}}, material};
}

static stack stack_of(rig *test, uint32_t count, float most_opaque, uint64_t *seed) {
    stack made = {.panes = allocate_or_exit(count, sizeof(pane)), .count = count};
    test->frame.shading = GB_SHADING_STUDIO;
    for (uint32_t m = 0; m < MATERIALS; m++) {
        made.materials[m] =
            material_of((float)(m & 1), (float)(m >> 1 & 1), random_float(seed, 0, 1));
        memset(made.materials[m].specular, 0, sizeof made.materials[m].specular);
    }
    for (uint32_t m = 0; m < MATERIALS; m++) {
        const pane alone = over_everything(0.5f, m);
        add_panes(test, &alone, 1, made.materials);
        rig_render(test);
        for (int c = 0; c < 3; c++) made.colors[m][c] = test->out.color[0][c];
        rig_clear(test);
    }
    for (uint32_t m = 0; m + 1 < MATERIALS; m++)
        made.materials[m].opacity = random_float(seed, most_opaque / 2, most_opaque);
    return made;
}

typedef struct crossing {
    double depth;
    uint32_t material;
} crossing;

static int nearest_first(const void *first, const void *second) {
    const crossing *a = first, *b = second;
    return (a->depth > b->depth) - (a->depth < b->depth);
}

// Adds the sample's share to `color`. False where it is on an edge, or two depths all but tie.
static bool blend_sample(const stack *scene, double x, double y, double share, double color[3]) {
    crossing *found = allocate_or_exit(scene->count, sizeof *found);
    size_t count = 0;
    bool clear_cut = true;
    for (uint32_t i = 0; i < scene->count; i++) {
        const pane *one = &scene->panes[i];
        double weights[3], sum = 0, depth = 0;
        for (int k = 0; k < 3; k++) {
            const float *a = one->corners[(k + 1) % 3], *b = one->corners[(k + 2) % 3];
            sum += weights[k] = (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
            depth += weights[k] * one->corners[k][2];
            clear_cut &= weights[k] != 0;
        }
        if (weights[0] * sum > 0 && weights[1] * sum > 0 && weights[2] * sum > 0)
            found[count++] = (crossing){depth / sum, one->material};
    }
    qsort(found, count, sizeof *found, nearest_first);
    for (size_t i = 0; i < count; i++) {
        const double opacity = scene->materials[found[i].material].opacity;
        clear_cut &= i == 0 || found[i].depth - found[i - 1].depth > 2e-6;
        for (int c = 0; c < 3; c++)
            color[c] += share * opacity * scene->colors[found[i].material][c];
        share *= 1 - opacity;
    }
    free(found);
    return clear_cut;
}

// Every `step`th pixel, of which nearly all must be clear cut.
static void assert_sorted(rig *test, const stack *scene, uint32_t step, double levels) {
    static const int four[4][2] = {{-2, -6}, {6, -2}, {-6, 2}, {2, 6}};
    add_panes(test, scene->panes, scene->count, scene->materials);
    rig_render(test);
    const uint32_t samples = test->frame.samples, width = test->out.width;
    uint32_t tried = 0, checked = 0;
    for (uint32_t i = 0; i < width * test->out.height; i += step, tried++) {
        const uint32_t x = i % width, y = i / width;
        double color[3] = {0};
        bool clear_cut = true;
        for (uint32_t s = 0; s < samples; s++)
            clear_cut &=
                blend_sample(scene, x + 0.5 + (samples > 1) * four[s][0] / 16.0,
                             y + 0.5 + (samples > 1) * four[s][1] / 16.0, 1.0 / samples, color);
        if (clear_cut) assert_color(&test->out, x, y, color, levels);
        checked += clear_cut;
    }
    assert_true(checked > tried * 3 / 4);
}

// Corners are on the snapping grid, so that the oracle's coverage is the rasterizer's.
static void intersecting_panes_blend_as_a_plain_sort_does(void **state) {
    (void)state;
    uint64_t seed = 12;
    for (uint32_t round = 0; round < rounds(12); round++) {
        rig *test = rig_create(WIDTH, HEIGHT);
        test->frame.samples = round % 2 ? 4 : 1;
        const uint32_t count = round % 3 ? 60 : 400;
        const stack scene = stack_of(test, count, round % 4 < 2 ? 0.9f : 0.1f, &seed);
        for (uint32_t i = 0; i < count; i++) {
            scene.panes[i].material =
                i % 50 == 49 ? MATERIALS - 1 : random_bits(&seed) % (MATERIALS - 1);
            for (int k = 0; k < 3; k++) {
                float *corner = scene.panes[i].corners[k];
                corner[0] = (float)random_integer(&seed, -40 * 256, (WIDTH + 40) * 256) / 256;
                corner[1] = (float)random_integer(&seed, -40 * 256, (HEIGHT + 40) * 256) / 256;
                corner[2] = random_float(&seed, i % 50 == 49 ? 0.6f : 0.05f, 0.95f);
            }
        }
        assert_sorted(test, &scene, 7, 2);
        picture expected = picture_copy(&test->out);
        rig_use(test, GB_ISA_SCALAR, 5);
        test->target.stats = NULL;
        assert_ok(gb_render(test->renderer, &test->frame, &test->target, &error));
        assert_same_picture(&test->out, &expected, "on other workers");
        picture_destroy(&expected);
        free(scene.panes);
        rig_destroy(test);
    }
}

// The first has more fragments than a tile has room for, and the second more than a sort has rows.
static void no_number_of_layers_is_too_many(void **state) {
    (void)state;
    static const struct {
        uint32_t width, height, layers;
        float opacity;
    } cases[] = {{512, 64, 90, 0.03f}, {2, 2, 9000, 0.01f}};
    uint64_t seed = 5;
    for (size_t n = 0; n < COUNT(cases); n++) {
        rig *test = rig_create(cases[n].width, cases[n].height);
        const uint32_t count = cases[n].layers;
        const stack scene = stack_of(test, count, cases[n].opacity, &seed);
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t layer = i * 7919 % count;
            scene.panes[i] = over_everything(0.1f + 0.8f * (float)layer / (float)count,
                                             layer / 9 % (MATERIALS - 1));
        }
        assert_sorted(test, &scene, n ? 1 : 97, n ? 5 : 2);
        free(scene.panes);
        rig_destroy(test);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intersecting_panes_blend_as_a_plain_sort_does),
        cmocka_unit_test(no_number_of_layers_is_too_many),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
