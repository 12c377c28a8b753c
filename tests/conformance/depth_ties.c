// Who wins a sample: the nearest, then a front face, then the earlier draw and primitive.
#include "harness.h"

// Every order of three corners. The first three turn one way, and the rest the other.
static const int orders[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {0, 2, 1}, {2, 1, 0}, {1, 0, 2}};

static void add_copies(rig *test, float corners[3][3], const int *which, size_t count) {
    float copies[6][3][3];
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < 3; k++)
            memcpy(copies[i][k], corners[orders[which[i]][k]], sizeof *corners);
    const gb_mesh_desc desc = mesh_of(copies, 3 * count);
    rig_clear(test);
    rig_add(test, &desc);
}

static bool faces_the_origin(float p[3][3]) {
    double volume = 0;
    for (int k = 0; k < 3; k++)
        volume += p[0][k] * ((double)p[1][(k + 1) % 3] * p[2][(k + 2) % 3] -
                             (double)p[1][(k + 2) % 3] * p[2][(k + 1) % 3]);
    return volume < 0;
}

// Slanted, and mostly cut by the near plane, so that any rounding which depends on the order of
// the corners would show.
static void copies_of_a_face_tie_in_any_rotation_or_direction(void **state) {
    (void)state;
    rig *test = rig_create(48, 40);
    rig_look(test, (double[]){0, 0, 0}, (double[]){0.1, 0.2, -1}, 70, 0.5, 20);
    uint32_t covered = 0;
    for (uint32_t round = 0; round < rounds(300); round++) {
        uint64_t seed = round;
        float corners[3][3];
        int which[6];
        for (int i = 0; i < 9; i++)
            corners[i / 3][i % 3] = random_float(&seed, i % 3 == 2 ? -9 : -4, 4);
        for (int i = 0; i < 6; i++) which[i] = random_integer(&seed, 0, 5);
        add_copies(test, corners, which, 6);
        test->frame.clipper = (gb_clipper)(round % 3);
        test->frame.disabled = round % 4 ? 0 : GB_STAGE_GUARD_BAND;
        test->frame.front_face = round % 5 ? GB_WINDING_CCW : GB_WINDING_CW;
        rig_render(test);
        const bool first_three = faces_the_origin(corners) == (round % 5 != 0);
        int winner = 0;
        while (winner < 6 && (which[winner] < 3) != first_three) winner++;
        for (uint32_t i = 0; i < 48 * 40; i++)
            if (test->out.mask[i] && (test->out.ids[i] != winner % 6 || test->out.overdraw[i] != 6))
                fail_msg("round %u, pixel %u: id %d of %d layers, not %d of 6", round, i,
                         test->out.ids[i], test->out.overdraw[i], winner % 6);
        covered += picture_covered(&test->out);
    }
    assert_true(covered > rounds(300) * 50);
    rig_destroy(test);
}

static void the_earlier_draw_wins_a_tie(void **state) {
    (void)state;
    rig *test = rig_create(150, 70);
    for (int i = 0; i < 40; i++) { // each is larger, and so seems nearer to a sort by bounds
        const gb_material paint = material_of((float)(i + 1) / 255, 0, 0);
        rig_add_rectangle(test, (gb_rect){0, 0, 4 * (i + 1), 70}, 0.5f, &paint);
    }
    for (test->frame.samples = 1; test->frame.samples <= 16; test->frame.samples *= 4) {
        rig_render(test);
        for (uint32_t i = 0; i < 150 * 70; i++)
            assert_int_equal(test->out.color[i][0], i % 150 / 4 + 1);
    }
    rig_destroy(test);
}

static void without_the_depth_test_the_last_face_wins(void **state) {
    (void)state;
    enum { LAYERS = 700 };
    static float layers[LAYERS][3][3];
    uint64_t seed = 1;
    for (int i = 0; i < LAYERS; i++) {
        const float z = random_float(&seed, 0.1f, 0.9f), right = (float)(LAYERS - i);
        const float corners[3][3] = {{-9000, 1, z}, {right, 50, z}, {right, -50, z}};
        for (int k = 0; k < 3; k++)
            memcpy(layers[i][k], corners[orders[i % 6][k]], sizeof *corners);
    }
    rig *test = rig_create(LAYERS, 2);
    const gb_mesh_desc desc = mesh_of(layers, (size_t)3 * LAYERS);
    rig_add(test, &desc);
    test->frame.disabled = GB_STAGE_DEPTH_TEST;
    test->target.overdraw = NULL;
    rig_render(test);
    for (int x = 0; x < LAYERS; x++) assert_int_equal(test->out.ids[x], LAYERS - 1 - x);
    rig_destroy(test);
}

// With near at 0.001, a float that holds z / w cannot tell these walls apart.
static void distant_walls_keep_their_order(void **state) {
    (void)state;
    rig *test = rig_create(32, 32);
    const gb_material red = material_of(1, 0, 0), green = material_of(0, 1, 0);
    rig_add_rectangle(test, (gb_rect){-999, -999, 1998, 1998}, -900.05f, &red);
    rig_add_rectangle(test, (gb_rect){-999, -999, 1998, 1998}, -900, &green);
    rig_look(test, (double[]){0, 0, 0}, (double[]){0.05, 0, -1}, 45, 0.001, 1000);
    rig_render(test);
    for (uint32_t i = 0; i < 32 * 32; i++)
        assert_color(&test->out, i % 32, i / 32, (double[]){0, 255, 0}, 0);
    rig_destroy(test);
}

// Direct3D keeps 0 <= z <= w, with both ends.
static void the_near_and_far_planes_belong_to_the_view(void **state) {
    (void)state;
    const float depths[] = {-0.001f, 0, 1, 1.001f};
    rig *test = rig_create(4, 1);
    for (int x = 0; x < 4; x++) rig_add_rectangle(test, (gb_rect){x, 0, 1, 1}, depths[x], NULL);
    for (int round = 0; round < 6; round++) {
        test->frame.clipper = (gb_clipper)(round % 3);
        test->frame.z_clip = (gb_z_clip)(round / 3);
        rig_render(test);
        assert_memory_equal(test->out.mask, "\0\xff\xff\0", 4);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_of_a_face_tie_in_any_rotation_or_direction),
        cmocka_unit_test(the_earlier_draw_wins_a_tie),
        cmocka_unit_test(without_the_depth_test_the_last_face_wins),
        cmocka_unit_test(distant_walls_keep_their_order),
        cmocka_unit_test(the_near_and_far_planes_belong_to_the_view),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
