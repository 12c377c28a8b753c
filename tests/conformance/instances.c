// Many draws of a few meshes, against the same triangles in one mesh and one draw.
#include "harness.h"

enum { WIDTH = 150, HEIGHT = 90, SHAPES = 3 };

// The corners and the draws' places are on a coarse grid, the turns are by right angles and the
// scales by two. So moving a corner rounds nothing, and both ways have the very same triangles.
typedef struct crowd {
    rig *many, *one;
    gb_draw *draws;
} crowd;

static shape coarse(shape solid) {
    for (uint32_t v = 0; v < solid.vertex_count; v++)
        for (int c = 0; c < 3; c++) solid.positions[v][c] = roundf(solid.positions[v][c] * 64) / 64;
    return solid;
}

static void scatter(gb_draw *draw, int32_t spread, uint64_t *seed) {
    const double scale = random_bits(seed) % 200 ? 0.25 * (1 << random_bits(seed) % 2) : 4;
    place(draw, scale, random_integer(seed, -spread, spread) / 4.0,
          random_integer(seed, -8, 8) / 4.0, random_integer(seed, -spread, spread) / 4.0);
    if (random_bits(seed) % 2) return;
    draw->transform[0] = draw->transform[10] = 0;
    draw->transform[2] = scale;
    draw->transform[8] = -scale;
}

static crowd crowd_of(uint32_t count, float opacity, uint64_t *seed) {
    crowd made = {rig_create(WIDTH, HEIGHT), rig_create(WIDTH, HEIGHT),
                  allocate_or_exit(count, sizeof(gb_draw))};
    shape shapes[SHAPES] = {coarse(shape_sphere(3, 5)), coarse(shape_torus(12, 6, 0.3f)),
                            coarse(shape_sheet(1))};
    gb_material materials[SHAPES];
    for (uint32_t k = 0; k < SHAPES; k++) {
        materials[k] = material_of((float)(k == 0), (float)(k == 1), 0.5f);
        materials[k].opacity = k == 1 ? opacity : 1;
        gb_mesh_desc desc = shape_desc(&shapes[k]);
        desc.normals.data = NULL;
        desc.materials = &materials[k];
        desc.material_count = 1;
        rig_add(made.many, &desc);
    }
    float(*corners)[3] = allocate_or_exit(count, shapes[1].index_count * sizeof *corners);
    gb_part *parts = allocate_or_exit(count, sizeof *parts);
    uint32_t end = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t k = random_bits(seed) % SHAPES;
        gb_draw *draw = &made.draws[i];
        gb_draw_copy(draw, sizeof *draw, made.many->draws, k);
        scatter(draw, 8 + (int32_t)sqrt(count) * 3, seed);
        draw->first_id = (int32_t)end / 3;
        draw->first_segment = (int32_t)i;
        parts[i] = (gb_part){end / 3, k, (int32_t)i};
        for (uint32_t n = 0; n < shapes[k].index_count; n++, end++)
            for (size_t c = 0; c < 3; c++) {
                const float *p = shapes[k].positions[shapes[k].indices[n]];
                const double *row = draw->transform + 4 * c;
                corners[end][c] = (float)(row[0] * p[0] + row[1] * p[1] + row[2] * p[2] + row[3]);
            }
    }
    gb_mesh_desc desc = mesh_of(corners, end);
    desc.materials = materials;
    desc.material_count = SHAPES;
    desc.parts = parts;
    desc.part_count = count;
    rig_add(made.one, &desc);
    made.many->frame.draws = made.draws;
    made.many->frame.draw_count = count;
    for (uint32_t k = 0; k < SHAPES; k++) shape_destroy(&shapes[k]);
    free(corners);
    free(parts);
    return made;
}

// A matrix of few digits keeps clip space exact too, whichever way it is multiplied out.
static void look_from(rig *test, double x, double y, double z) {
    const double rows[16] = {1, 0, 0,  -x,       0, 1.5, -0.5, 0.5 * z - 1.5 * y,
                             0, 0, -1, z - 0.25, 0, 0,   -1,   z};
    memcpy(test->view.world_to_clip, rows, sizeof rows);
}

static void crowd_destroy(crowd *made) {
    rig_destroy(made->many);
    rig_destroy(made->one);
    free(made->draws);
}

static uint32_t differing_colors(const picture *a, const picture *b, int levels) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        bool differs = false;
        for (int c = 0; c < 4; c++) differs |= abs(a->color[i][c] - b->color[i][c]) > levels;
        count += differs;
    }
    return count;
}

// Corners are ordered by position in the mesh, so a turned copy rounds its depths otherwise, and
// where two surfaces are level at a sample the other may win.
static void assert_alike(const crowd *made) {
    const picture *many = &made->many->out, *one = &made->one->out;
    const size_t pixels = (size_t)WIDTH * HEIGHT;
    assert_true(picture_covered(one) > 100);
    assert_memory_equal(many->mask, one->mask, pixels);
    assert_memory_equal(many->overdraw, one->overdraw, pixels * sizeof(int32_t));
    assert_int_equal(made->many->stats.submitted, made->one->stats.submitted);
    uint32_t others = 0;
    for (size_t i = 0; i < pixels; i++) {
        others += many->ids[i] != one->ids[i];
        if (many->ids[i] != one->ids[i]) continue;
        assert_int_equal(many->segments[i], one->segments[i]);
        assert_true(fabsf(many->depth[i] - one->depth[i]) <= 1e-5f * one->depth[i]);
    }
    assert_in_range(others, 0, pixels / 500);
    assert_in_range(differing_colors(many, one, 2), 0, pixels / 100);
}

static void many_draws_look_like_one_mesh(void **state) {
    (void)state;
    static const uint32_t counts[] = {5000, 17, 300, 40};
    uint64_t seed = 3;
    for (uint32_t round = 0; round < rounds(12); round++) {
        crowd made = crowd_of(counts[round % 4], round % 3 == 2 ? 0.4f : 1, &seed);
        const double x = random_integer(&seed, -8, 8) / 8.0,
                     z = random_integer(&seed, 40, 60) / 8.0;
        rig *both[] = {made.many, made.one};
        for (size_t i = 0; i < 2; i++) {
            gb_frame *frame = &both[i]->frame;
            look_from(both[i], x, 3, z);
            frame->shading = round % 3 ? GB_SHADING_STUDIO : GB_SHADING_HEADLIGHT;
            frame->samples = round % 2 ? 4 : 1;
            frame->cull = round % 5 == 1 ? GB_CULL_BACK : GB_CULL_NONE;
            frame->disabled = GB_STAGE_CONE_CULL;
            rig_render(both[i]);
        }
        assert_alike(&made);
        crowd_destroy(&made);
    }
}

static void no_cull_or_worker_changes_a_crowd(void **state) {
    (void)state;
    uint64_t seed = 4;
    crowd made = crowd_of(9000, 0.5f, &seed);
    rig *test = made.many;
    look_from(test, 0, 3, 60);
    test->frame.shading = GB_SHADING_STUDIO;
    rig_render(test);
    picture expected = picture_copy(&test->out);
    const gb_stats counts = test->stats;
    assert_true(counts.frustum_culled > 0 && counts.occlusion_culled > 0);
    rig_use(test, GB_ISA_SCALAR, 7);
    rig_render(test);
    assert_same_picture(&test->out, &expected, "on other workers");
    assert_memory_equal(&test->stats, &counts, offsetof(gb_stats, traverse_ms));
    rig_use(test, GB_ISA_BEST, 3);
    test->target.stats = NULL;
    for (uint32_t stage = 0; stage <= GB_STAGE_SMALL_CULL; stage = stage ? 2 * stage : 1) {
        test->frame.disabled = stage;
        picture_scribble(&test->out);
        assert_ok(gb_render(test->renderer, &test->frame, &test->target, &error));
        assert_same_picture(&test->out, &expected, "with a cull off");
    }
    picture_destroy(&expected);
    crowd_destroy(&made);
}

static void count_fates(void *user, const char *line) {
    *(int *)user += strstr(line, "fate") != NULL;
}

static void picks_traces_and_observers_find_the_instance(void **state) {
    (void)state;
    uint64_t seed = 6;
    crowd made = crowd_of(600, 1, &seed);
    rig *test = made.many;
    look_from(test, 0, 3, 12);
    rig_render(test);
    uint32_t hits = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i += 499) {
        gb_hit hit;
        gb_hit_defaults(&hit, sizeof hit);
        assert_ok(gb_pick(test->renderer, &test->frame, WIDTH, HEIGHT, i % WIDTH, i / WIDTH, &hit,
                          &error));
        assert_int_equal(hit.id, test->out.ids[i]);
        if (hit.id == GB_ID_NONE) continue;
        assert_int_equal(hit.draw, test->out.segments[i]);
        if (hits++) continue;
        int fates = 0;
        assert_ok(gb_trace_face(test->renderer, &test->frame, WIDTH, HEIGHT, hit.id, count_fates,
                                &fates, &error));
        assert_int_equal(fates, 1);
    }
    assert_true(hits > 3);

    picture expected = picture_copy(&test->out);
    gb_observation *observation = NULL;
    assert_ok(gb_observe(test->renderer, &test->frame, WIDTH, HEIGHT, &observation, &error));
    test->frame.draws = gb_observation_draws(observation, &test->frame.draw_count);
    test->frame.draw_count--; // the frustum
    rig_render(test);
    uint32_t others = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) others += test->out.ids[i] != expected.ids[i];
    assert_in_range(others, 0, WIDTH * HEIGHT / 100);
    gb_observation_destroy(observation);
    picture_destroy(&expected);
    crowd_destroy(&made);
}

// One mesh has other patches, so the shade is only about the same.
static void instances_shade_each_other(void **state) {
    (void)state;
    uint64_t seed = 7;
    crowd made = crowd_of(200, 1, &seed);
    rig *both[] = {made.many, made.one};
    for (size_t i = 0; i < 2; i++) {
        look_from(both[i], 0, 3, 9);
        both[i]->frame.shading = GB_SHADING_AO;
        both[i]->frame.ao_radius = 1;
        rig_render(both[i]);
    }
    uint32_t shaded = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        shaded += made.many->out.mask[i] && made.many->out.color[i][0] < 235;
    assert_true(shaded > 200);
    assert_in_range(differing_colors(&made.many->out, &made.one->out, 12), 0, shaded / 10);
    crowd_destroy(&made);
}

// Each ball is cut through its middle, and the cap that closes it has its segment.
static void every_instance_gets_its_cap(void **state) {
    (void)state;
    enum { SIDE = 10, COLUMNS = WIDTH / SIDE, BALLS = COLUMNS * (HEIGHT / SIDE) };
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add_shape(test, shape_sphere(7, 9), NULL);
    gb_draw draws[BALLS];
    for (int i = 0; i < BALLS; i++) {
        const int row = i / COLUMNS;
        gb_draw_copy(&draws[i], sizeof *draws, test->draws, 0);
        place(&draws[i], 4, (i % COLUMNS + 0.5) * SIDE, (row + 0.5) * SIDE, 0.5);
        draws[i].transform[10] = 0.25;
        draws[i].first_segment = i;
    }
    test->frame.draws = draws;
    test->frame.draw_count = BALLS;
    test->frame.clip_planes[test->frame.clip_plane_count++] = (gb_plane){0, 0, 1, -0.49};
    test->frame.cap = true;
    rig_render(test);
    for (int i = 0; i < BALLS; i++) {
        const int middle = (i / COLUMNS * SIDE + SIDE / 2) * WIDTH + i % COLUMNS * SIDE + SIDE / 2;
        assert_int_equal(test->out.ids[middle], GB_ID_NO_FACE);
        assert_int_equal(test->out.segments[middle], i);
    }
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_draws_look_like_one_mesh),
        cmocka_unit_test(no_cull_or_worker_changes_a_crowd),
        cmocka_unit_test(picks_traces_and_observers_find_the_instance),
        cmocka_unit_test(instances_shade_each_other),
        cmocka_unit_test(every_instance_gets_its_cap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
