// Filtering and cut-outs, against the textbook's formulas in double precision.
#include "harness.h"

enum { SIDE = 64 };

typedef struct image {
    int width, height;
    uint8_t texels[SIDE * SIDE][3];
} image;

// Noise on blocks of several sizes, so that each mipmap differs from the next.
static image random_image(int width, int height) {
    image made = {.width = width, .height = height};
    for (int i = 0; i < width * height * 3; i++)
        for (int octave = 0; octave < 4; octave++) {
            const int x = i / 3 % width >> octave, y = i / 3 / width >> octave;
            uint64_t seed = (uint64_t)((y * SIDE + x) * 4 + octave) * 3 + (uint64_t)i % 3;
            made.texels[i / 3][i % 3] += (uint8_t)(random_bits(&seed) % 2 * 63);
        }
    return made;
}

static int wrap(int index, int count, bool clamp) {
    if (clamp) return index < 0 ? 0 : index < count ? index : count - 1;
    return (index % count + count) % count;
}

// The mean of a square block of the image.
static double texel(const image *source, int level, int x, int y, int channel, bool clamp) {
    const int block = 1 << level;
    x = wrap(x, source->width >> level, clamp) * block;
    y = wrap(y, source->height >> level, clamp) * block;
    double sum = 0;
    for (int row = y; row < y + block; row++)
        for (int column = x; column < x + block; column++)
            sum += source->texels[row * source->width + column][channel];
    return ldexp(sum, -2 * level);
}

static double bilinear(const image *source, int level, double u, double v, int channel,
                       bool clamp) {
    const double x = u * (source->width >> level) - 0.5,
                 y = (1 - v) * (source->height >> level) - 0.5;
    double sum = 0;
    for (int j = (int)floor(y); j <= (int)floor(y) + 1; j++)
        for (int i = (int)floor(x); i <= (int)floor(x) + 1; i++)
            sum +=
                (1 - fabs(x - i)) * (1 - fabs(y - j)) * texel(source, level, i, j, channel, clamp);
    return sum;
}

static rig *draw_map(const image *source, gb_map map) {
    rig *test = rig_create(SIDE, SIDE);
    gb_material material = material_of(0.1f, 0.2f, 0.3f); // which the map replaces
    map.texture =
        rig_texture(test, (uint32_t)source->width, (uint32_t)source->height, 3, source->texels);
    material.color_map = map;
    rig_add_rectangle(test, (gb_rect){0, 0, SIDE, SIDE}, 0.5f, &material);
    rig_render(test);
    return test;
}

static void check_filter(const image *source, gb_map map, double levels) {
    rig *test = draw_map(source, map);
    const double across = fabsf(map.scale[0]) * (double)source->width;
    const double down = fabsf(map.scale[1]) * (double)source->height;
    const double lod = fmax(0, log2(fmax(across, down) / SIDE)), blend = lod - floor(lod);
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        const uint32_t x = i % SIDE, y = i / SIDE;
        const double u = (x + 0.5) / SIDE * map.scale[0] + map.offset[0];
        const double v = (1 - (y + 0.5) / SIDE) * map.scale[1] + map.offset[1];
        double expected[3];
        for (int k = 0; k < 3; k++) {
            expected[k] = (1 - blend) * bilinear(source, (int)lod, u, v, k, map.clamp);
            if (blend > 0)
                expected[k] += blend * bilinear(source, (int)lod + 1, u, v, k, map.clamp);
        }
        assert_color(&test->out, x, y, expected, levels);
    }
    rig_destroy(test);
}

static void one_texel_for_each_pixel_is_exact(void **state) {
    (void)state;
    const image source = random_image(SIDE, SIDE);
    check_filter(&source, (gb_map){.scale = {1, 1}}, 0);
    check_filter(&source, (gb_map){.scale = {-1, 1}, .offset = {0.25f, -3}}, 0);
}

static void magnifying_is_bilinear_at_any_size(void **state) {
    (void)state;
    const int sizes[][2] = {{1, 1}, {2, 2}, {7, 1}, {1, 5}, {13, 11}, {16, 4}};
    for (size_t i = 0; i < 2 * COUNT(sizes); i++) {
        const image source = random_image(sizes[i / 2][0], sizes[i / 2][1]);
        check_filter(&source,
                     (gb_map){.scale = {2.3f, 1.7f}, .offset = {-0.6f, -0.3f}, .clamp = i % 2},
                     2.5);
    }
}

static void minifying_is_trilinear(void **state) {
    (void)state;
    const float scales[][2] = {{2, 2}, {4, 1}, {1, 8}, {1.2f, 1.2f}, {3, 2.9f}, {0.5f, 7.3f}};
    const image source = random_image(SIDE, SIDE);
    for (size_t i = 0; i < COUNT(scales); i++)
        check_filter(&source,
                     (gb_map){.scale = {scales[i][0], scales[i][1]}, .offset = {0.1f, 0.2f}}, 4);
}

static void from_afar_a_texture_of_any_size_is_its_mean(void **state) {
    (void)state;
    const int sizes[][2] = {{3, 3}, {5, 1}, {63, 31}, {47, 64}, {64, 2}};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        const image source = random_image(sizes[i][0], sizes[i][1]);
        const int count = source.width * source.height;
        double mean[3] = {0};
        for (int t = 0; t < count; t++)
            for (int k = 0; k < 3; k++) mean[k] += source.texels[t][k] / (double)count;
        rig *test = draw_map(&source, (gb_map){.scale = {1000, 1000}});
        for (uint32_t x = 0; x < SIDE; x++) assert_color(&test->out, x, x, mean, 3);
        rig_destroy(test);
    }
}

static void every_layout_of_texels_is_read(void **state) {
    (void)state;
    for (uint32_t channels = 1; channels <= 4; channels++) {
        const uint8_t rows[2][7] = {{10, 200, 30, 240, 1, 2, 3}, {50, 160, 70, 250, 4, 5, 6}};
        rig *test = rig_create(1, 2);
        gb_texture_desc desc = {sizeof desc, rows[0], 1, 2, channels, sizeof *rows, NULL};
        assert_ok(gb_texture_create(&desc, &test->textures[test->texture_count++], &error));
        gb_material material = material_of(1, 1, 1);
        material.color_map.texture = test->textures[0];
        rig_add_rectangle(test, (gb_rect){0, 0, 1, 2}, 0.5f, &material);
        rig_render(test);
        for (uint32_t y = 0; y < 2; y++) {
            const uint8_t *t = rows[y];
            assert_color(&test->out, 0, y,
                         (double[]){t[0], t[channels > 2], t[channels > 2 ? 2 : 0]}, 0);
        }
        rig_destroy(test);
    }
}

// Between two texels of 0 and 170, the value passes 1/2 three quarters of the way: at x = 40.
static void assert_cut_left_of_40(rig *test, const gb_material *material) {
    const gb_material behind = material_of(0, 0, 1);
    rig_clear(test);
    rig_add_rectangle(test, (gb_rect){0, 0, SIDE, 2}, 0.3f, material);
    rig_add_rectangle(test, (gb_rect){0, 0, SIDE, 1}, 0.6f, &behind);
    for (test->frame.samples = 1; test->frame.samples <= 16; test->frame.samples *= 4) {
        rig_render(test);
        for (uint32_t x = 0; x < SIDE; x++) {
            assert_color(&test->out, x, 0, (double[]){x < 40 ? 0 : 255, 0, x < 40 ? 255 : 0}, 0);
            assert_int_equal(test->out.color[x][3], 255);
            assert_int_equal(test->out.mask[SIDE + x], x < 40 ? 0 : 255);
        }
    }
}

static void surfaces_are_cut_out_under_one_half(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, 2);
    gb_material material = material_of(1, 0, 0);
    material.color_map.clamp = material.cutout_map.clamp = true;
    material.color_map.texture =
        rig_texture(test, 2, 1, 4, (uint8_t[]){255, 0, 0, 0, 255, 0, 0, 170});
    assert_cut_left_of_40(test, &material);

    // A cut-out map overrides that alpha, with its own alpha if it has one, else with its grey.
    material.color_map.texture =
        rig_texture(test, 2, 1, 4, (uint8_t[]){255, 0, 0, 255, 255, 0, 0, 0});
    const uint8_t maps[4][8] = {
        {0, 170}, {255, 0, 0, 170}, {0, 0, 0, 170, 170, 170}, {255, 255, 255, 0, 0, 0, 0, 170}};
    for (uint32_t channels = 1; channels <= 4; channels++) {
        material.cutout_map.texture = rig_texture(test, 2, 1, channels, maps[channels - 1]);
        assert_cut_left_of_40(test, &material);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_texel_for_each_pixel_is_exact),
        cmocka_unit_test(magnifying_is_bilinear_at_any_size),
        cmocka_unit_test(minifying_is_trilinear),
        cmocka_unit_test(from_afar_a_texture_of_any_size_is_its_mean),
        cmocka_unit_test(every_layout_of_texels_is_read),
        cmocka_unit_test(surfaces_are_cut_out_under_one_half),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
