// A texture's smaller levels against means over areas, and its kernels against each other.
#include "scene/material/levels.h"

#include "conformance/harness.h"

enum { LONGEST = 70 };
static const int32_t sides[] = {1, 2, 3, 8, 37, LONGEST};

static gb_texture *noise(int32_t width, int32_t height) {
    uint8_t pixels[LONGEST * LONGEST * 4];
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof pixels; i++) pixels[i] = (uint8_t)random_float(&seed, 0, 255.9F);
    gb_texture_desc desc;
    gb_texture_desc_defaults(&desc, sizeof desc);
    desc.pixels = pixels;
    desc.width = (uint32_t)width;
    desc.height = (uint32_t)height;
    gb_texture *texture = NULL;
    assert_int_equal(gb_texture_create(&desc, &texture, NULL), GB_OK);
    return texture;
}

// Of texel `small` of a side of `count`, how much is texel `large` of a side of `large_count`.
static double overlap(int32_t small, int32_t count, int32_t large, int32_t large_count) {
    const double scale = (double)count / large_count;
    return fmax(fmin(small + 1, (large + 1) * scale) - fmax(small, large * scale), 0);
}

static double area_mean(const gb_texture *t, uint32_t level, int32_t x, int32_t y, int shift) {
    double mean = 0;
    for (int32_t j = 0; j < t->height[level - 1]; j++)
        for (int32_t i = 2 * x; i < t->width[level - 1] && i < 2 * x + 3; i++)
            mean += (gb_texture_row(t, level - 1, j)[i] >> shift & 255) *
                    overlap(x, t->width[level], i, t->width[level - 1]) *
                    overlap(y, t->height[level], j, t->height[level - 1]);
    return mean;
}

// The border is read too, and stands for the far side.
static void assert_level_is_mean(const gb_texture *t, uint32_t level) {
    const int32_t width = t->width[level], height = t->height[level];
    for (int32_t y = -1; y <= height; y++)
        for (int32_t x = -1; x <= width; x++)
            for (int shift = 0; shift < 32; shift += 8)
                assert_float_equal(
                    (gb_texture_row(t, level, y)[x] >> shift & 255),
                    area_mean(t, level, (x + width) % width, (y + height) % height, shift), 2.5);
}

static void each_level_is_the_mean_of_the_one_before(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT(sides) * COUNT(sides); i++) {
        gb_texture *texture = noise(sides[i / COUNT(sides)], sides[i % COUNT(sides)]);
        for (uint32_t level = 1; level < texture->level_count; level++)
            assert_level_is_mean(texture, level);
        gb_texture_destroy(texture);
    }
}

// Each kernel works on what the one before left, so the last texels depend on all of them.
static gb_texture *through_kernels(gb_isa isa, int32_t width, int32_t height) {
    const gb_texel_kernels *kernels = GB_KERNELS_FOR(gb_texel_kernels, isa);
    gb_texture *plain = noise(width, height), *refined = noise(width, height);
    static uint8_t weights[GB_MAX_LEVELS][LONGEST * LONGEST];
    memset(weights, UINT8_MAX, sizeof weights);
    gb_refinement job = {.plain = plain, .refined = refined, .weighs_alpha = width > height};
    for (uint32_t level = 1; level < plain->level_count; level++) {
        job.weights[level] = weights[level];
        for (int32_t y = 0; y < plain->height[level]; y++) {
            kernels->average_row(plain, level, y);
            kernels->refine_row(&job, level, y);
        }
    }
    for (int32_t y = 0; y < height; y++) kernels->slope_row(refined, 0, y, 200);
    gb_texture_destroy(plain);
    return refined;
}

static void every_back_end_makes_the_same_texels(void **state) {
    (void)state;
    gb_isa isas[GB_ISA_NEON];
    const size_t count = available_isas(isas);
    for (size_t i = 0; i < COUNT(sides) * COUNT(sides); i++) {
        const int32_t width = sides[i / COUNT(sides)], height = sides[i % COUNT(sides)];
        gb_texture *expected = through_kernels(GB_ISA_SCALAR, width, height);
        for (size_t k = 0; k < count; k++) {
            gb_texture *made = through_kernels(isas[k], width, height);
            assert_memory_equal(made->texels, expected->texels,
                                gb_texture_words(made) * sizeof *made->texels);
            gb_texture_destroy(made);
        }
        gb_texture_destroy(expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_level_is_the_mean_of_the_one_before),
                                       cmocka_unit_test(every_back_end_makes_the_same_texels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
