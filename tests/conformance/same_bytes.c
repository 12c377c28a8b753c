// One frame gives one picture: on every instruction set and thread count, from every compiler and
// on every CPU. hashes.txt holds what all of them must give.
//
// After a change that is meant to alter pixels, `test_same_bytes --update` writes that file anew.
#include "harness.h"

#include <fenv.h>
#include <inttypes.h>
#include <stdio.h>

// How a frame differs from the gallery's own. Zero is the default throughout.
typedef struct variation {
    const char *name;
    uint32_t samples;
    gb_shading shading;
    gb_edges edges;
    gb_cull cull;
    gb_clipper clipper;
    gb_z_clip z_clip;
    gb_interpolation interpolation;
    uint32_t disabled;
    bool transparent, cut, cap, ambient_occlusion, shadows;
} variation;

static const variation variations[] = {
    {"studio", .samples = 1},
    {"studio-4", .samples = 4},
    {"studio-16", .samples = 16, .transparent = true},
    {"headlight", 1, .shading = GB_SHADING_HEADLIGHT, .cull = GB_CULL_BACK},
    {"headlight-4", 4, .shading = GB_SHADING_HEADLIGHT, .cull = GB_CULL_FRONT},
    {"unlit", 1, .shading = GB_SHADING_UNLIT},
    {"unlit-16", 16, .shading = GB_SHADING_UNLIT},
    {"normals", 4, .shading = GB_SHADING_NORMALS},
    {"depth", 1, .shading = GB_SHADING_DEPTH},
    {"ids", 1, .shading = GB_SHADING_IDS},
    {"overdraw", 4, .shading = GB_SHADING_OVERDRAW},
    {"clip", 1, .shading = GB_SHADING_CLIP},
    {"ao", 1, .shading = GB_SHADING_AO},
    {"studio-ao", 4, .ambient_occlusion = true},
    {"shadows", 4, .shadows = true},
    {"shadows-cut", 1, .shadows = true, .transparent = true, .cut = true, .cap = true},
    {"edges", 4, .edges = GB_EDGES_OVER_SURFACE},
    {"wireframe", 1, .edges = GB_EDGES_ALONE},
    {"planes", 1, .cut = true},
    {"cap", 4, .cut = true, .cap = true},
    {"homogeneous", 4, .clipper = GB_CLIPPER_HOMOGENEOUS, .cut = true},
    {"z-pixel", 1, .z_clip = GB_Z_CLIP_PIXEL},
    {"z-clamp", 1, .z_clip = GB_Z_CLIP_CLAMP},
    {"linear", 1, .interpolation = GB_INTERPOLATION_LINEAR},
    {"flat", 1, .interpolation = GB_INTERPOLATION_FLAT},
    {"no-guard-band", 1, .disabled = GB_STAGE_GUARD_BAND},
    {"no-clip", 1, .disabled = GB_STAGE_CLIP},
    {"no-depth-test", 1, .disabled = GB_STAGE_DEPTH_TEST},
};

static void apply(const variation *how, gb_frame *frame) {
    frame->samples = how->samples;
    frame->shading = how->shading;
    frame->edges = how->edges;
    frame->cull = how->cull;
    frame->clipper = how->clipper;
    frame->z_clip = how->z_clip;
    frame->interpolation = how->interpolation;
    frame->disabled = how->disabled;
    frame->background[3] = how->transparent ? 0 : 255;
    frame->clip_planes[0] = (gb_plane){-0.3, -1, -0.5, 0.9};
    frame->clip_planes[1] = (gb_plane){1, 0, 0.1, 2};
    frame->cull_planes[0] = (gb_plane){-1, 0, 0, 2.3};
    frame->clip_plane_count = how->cut ? 2 : 0;
    frame->cull_plane_count = how->cut ? 1 : 0;
    frame->cap = how->cap;
    frame->ambient_occlusion = how->ambient_occlusion;
    frame->ao_radius = 0.2;
    frame->shadows = frame->floor = how->shadows;
}

static rig *gallery(uint32_t width, uint32_t height) {
    rig *test = rig_create(width, height);
    rig_add_gallery(test);
    return test;
}

enum { WIDTH = 163, HEIGHT = 101, LINE = 80 };

static void describe(rig *test, const variation *how, char line[LINE]) {
    apply(how, &test->frame);
    rig_render(test);
    (void)snprintf(line, LINE, "%016" PRIx64 " %016" PRIx64 " %s\n", picture_color_hash(&test->out),
                   picture_data_hash(&test->out), how->name);
}

static const char heading[] = "colour           data outputs     frame\n";

static int update_hashes(void) {
    FILE *file = fopen(HASHES_PATH, "w");
    if (!file) return 1;
    rig *test = gallery(WIDTH, HEIGHT);
    (void)fputs(heading, file);
    for (size_t i = 0; i < COUNT(variations); i++) {
        char line[LINE];
        describe(test, &variations[i], line);
        (void)fputs(line, file);
    }
    rig_destroy(test);
    return fclose(file) != 0;
}

static void pictures_have_the_expected_hashes(void **state) {
    (void)state;
    char expected[LINE], actual[LINE];
    FILE *file = fopen(HASHES_PATH, "r");
    assert_non_null(file);
    assert_non_null(fgets(expected, LINE, file));
    rig *test = gallery(WIDTH, HEIGHT);
    int wrong = 0;
    for (size_t i = 0; i < COUNT(variations); i++) {
        describe(test, &variations[i], actual);
        if (fgets(expected, LINE, file) && strcmp(actual, expected) == 0) continue;
        print_error("expected %sbut drew %s", expected, actual);
        wrong++;
    }
    rig_destroy(test);
    (void)fclose(file);
    if (wrong) fail_msg("%s", "if these are meant to change, run test_same_bytes --update");
}

// Draws the rig's frame on each instruction set, each with a thread count of its own.
static void assert_all_agree(rig *test, const gb_isa *isas, size_t isa_count, const char *name,
                             size_t turn) {
    const uint32_t thread_counts[] = {2, 3, 7, 1, 16};
    rig_use(test, isas[0], 1);
    rig_render(test);
    picture expected = picture_copy(&test->out);
    for (size_t i = 1; i < isa_count; i++) {
        const uint32_t threads = thread_counts[(turn + i) % COUNT(thread_counts)];
        char what[LINE];
        (void)snprintf(what, LINE, "%s, %s, %u threads", name, gb_isa_name(isas[i]), threads);
        rig_use(test, isas[i], threads);
        rig_render(test);
        assert_same_picture(&test->out, &expected, what);
    }
    picture_destroy(&expected);
}

static void every_back_end_and_thread_count_agrees(void **state) {
    (void)state;
    const uint32_t sizes[][2] = {{131, 67}, {65, 129}, {1, 1},  {257, 3},
                                 {97, 71},  {7, 193},  {66, 65}};
    gb_isa isas[GB_ISA_NEON];
    const size_t isa_count = available_isas(isas);
    for (size_t i = 0; i < rounds(COUNT(variations) + COUNT(sizes)); i++) {
        const variation *how = &variations[i % COUNT(variations)];
        const uint32_t *size = sizes[i < COUNT(sizes) ? i : i % 2];
        rig *test = gallery(size[0], size[1]);
        apply(how, &test->frame);
        assert_all_agree(test, isas, isa_count, how->name, i);
        rig_destroy(test);
    }
}

static void a_renderer_remembers_nothing(void **state) {
    (void)state;
    rig *used = gallery(70, 45), *fresh = gallery(70, 45), *other = gallery(150, 31);
    for (size_t i = 0; i < rounds(COUNT(variations)); i++) {
        apply(&variations[COUNT(variations) - 1 - i], &other->frame);
        assert_ok(gb_render(used->renderer, &other->frame, &other->target, &error));
        apply(&variations[i], &used->frame);
        apply(&variations[i], &fresh->frame);
        rig_use(fresh, GB_ISA_BEST, 1);
        rig_render(used);
        rig_render(fresh);
        assert_same_picture(&used->out, &fresh->out, variations[i].name);
    }
    rig_destroy(used);
    rig_destroy(fresh);
    rig_destroy(other);
}

// Rounds upward and, as a game engine or -ffast-math would, flushes denormals.
static void enter_hostile_mode(void) {
    assert_int_equal(fesetround(FE_UPWARD), 0);
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
#elif defined(__aarch64__)
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | 1u << 24));
#endif
}

static bool is_hostile_mode(void) {
    volatile float least_normal = 0x1p-126f, half = 0.5f;
    return fegetround() == FE_UPWARD && least_normal * half == 0;
}

// Adds a triangle that only denormals give an area, and one whose bounds and normal need rounding.
static void draw_with_denormals(rig *test) {
    static const float corners[][3] = {{0, 0, 0},          {0x1p-130f, 0, 0},  {0, 0x1p-130f, 0},
                                       {0.1f, 0.7f, 3.3f}, {0.9f, 0.3f, 2.9f}, {0.7f, 1.1f, 3.1f}};
    const gb_mesh_desc tiny = mesh_of(corners, 3), plain = mesh_of(corners + 3, 3);
    place(rig_add(test, &tiny), 0x1p129, -1, 0.5, 3);
    rig_add(test, &plain);
    rig_look(test, (double[]){0.3, 0.9, 5.1}, (double[]){0.1, 0, 0}, 47, NAN, NAN);
    rig_use(test, GB_ISA_BEST, 3);
    rig_render(test);
}

static void the_hosts_float_mode_changes_nothing(void **state) {
    (void)state;
    rig *calm = gallery(WIDTH, HEIGHT), *hostile = gallery(WIDTH, HEIGHT);
    draw_with_denormals(calm);
    enter_hostile_mode();
    draw_with_denormals(hostile);
    const bool mode_was_kept = is_hostile_mode();
    assert_int_equal(fesetenv(FE_DFL_ENV), 0);
    assert_true(mode_was_kept);
    assert_same_picture(&hostile->out, &calm->out, "in a hostile mode");
    rig_destroy(calm);
    rig_destroy(hostile);
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--update") == 0) return update_hashes();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pictures_have_the_expected_hashes),
        cmocka_unit_test(every_back_end_and_thread_count_agrees),
        cmocka_unit_test(a_renderer_remembers_nothing),
        cmocka_unit_test(the_hosts_float_mode_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
