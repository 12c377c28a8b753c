// The kernels at 16 lanes, in plain C. Whatever depends on the lane width is thereby tested on a
// CPU without AVX-512 too.
#include "conformance/harness.h"
#include "renderer/renderer.h"

#include <stdio.h>

// Each shading mode in turn, with the other options at random.
static void choose_options(gb_frame *frame, uint32_t round, uint64_t *seed) {
    frame->shading = (gb_shading)(round % 2 ? round / 2 % (GB_SHADING_AO + 1) : GB_SHADING_STUDIO);
    frame->samples = round % 7 == 3 ? 16 : round % 3 ? 1 : 4;
    frame->edges = (gb_edges)(random_bits(seed) % 5 % 3);
    frame->cull = (gb_cull)(random_bits(seed) % 3);
    frame->clipper = (gb_clipper)(random_bits(seed) % 5 % 3);
    frame->z_clip = (gb_z_clip)(random_bits(seed) % 3);
    frame->interpolation = (gb_interpolation)(random_bits(seed) % 3);
    frame->disabled = round % 4 ? 1U << random_bits(seed) % 9 : 0;
    frame->background[3] = round % 5 ? 255 : 0;
    frame->ambient_occlusion = round == 2;
    frame->ao_radius = 0.1;
    frame->shadows = frame->floor = round % 2 == 0;
    frame->clip_planes[0] = (gb_plane){-0.3, -1, -0.5, 0.9};
    frame->clip_planes[1] = (gb_plane){1, 0, 0.1, 2};
    frame->cull_planes[0] = (gb_plane){-1, 0, 0, 2.3};
    frame->clip_plane_count = random_bits(seed) % 3;
    frame->cull_plane_count = random_bits(seed) % 2;
    frame->cap = random_bits(seed) % 2;
}

static void sixteen_lanes_give_the_bytes_and_counts_of_one(void **state) {
    (void)state;
    gb_isa isas[GB_ISA_NEON];
    (void)available_isas(isas); // names those for which this test stands in
    rig *test = rig_create(97, 67);
    rig_add_gallery(test);
    uint64_t seed = 16;
    for (uint32_t round = 0; round < rounds(36); round++) {
        choose_options(&test->frame, round, &seed);
        test->renderer->kernels = &gb_kernels_scalar;
        rig_render(test);
        picture expected = picture_copy(&test->out);
        const gb_stats counts = test->stats;
        test->renderer->kernels = &gb_kernels_wide;
        rig_render(test);
        char what[32];
        (void)snprintf(what, sizeof what, "round %u", round);
        assert_same_picture(&test->out, &expected, what);
        assert_memory_equal(&test->stats, &counts, offsetof(gb_stats, traverse_ms));
        picture_destroy(&expected);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sixteen_lanes_give_the_bytes_and_counts_of_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
