// Polygons and segments with attributes, against the oracle, Giesen's rules and closed forms.
#include "calls.h"
#include "oracle.h"

#include "clip/batch_vertices.h"

enum { COUNT = 1000, ROOM = 12 * COUNT };

typedef struct vertex {
    float position[4];
    float weights[2]; // of the primitive's second and third vertex: they tell where a cut lies
    float screen;
    uint8_t color[4];
} vertex;

static struct {
    gb_clip_desc desc;
    gb_half_space planes[6 + 3]; // the frustum's, then the user's
    vertex in[3 * COUNT], out[ROOM];
    uint32_t counts[COUNT];
    const vertex *results[COUNT];
} batch;

static void choose_planes(uint32_t *seed, hardship kind, float band, uint32_t user_planes) {
    const gb_half_space frustum[6] = {
        {1, 0, 0, band},          {-1, 0, 0, band}, {0, 1, 0, 2 * band - 1},
        {0, -1, 0, 2 * band - 1}, {0, 0, 1, 0},     {0, 0, -1, 1}};
    memcpy(batch.planes, frustum, sizeof frustum);
    for (uint32_t i = 0; i < user_planes; i++) batch.planes[6 + i] = random_plane(seed, kind);
    gb_clip_desc_defaults(&batch.desc, sizeof batch.desc);
    batch.desc.attributes = 2;
    batch.desc.screen_attributes = batch.desc.colors = 1;
    batch.desc.band_x = frustum[0].d;
    batch.desc.band_y = frustum[2].d;
    batch.desc.planes = batch.planes + 6;
    batch.desc.plane_count = user_planes;
}

static void fill(uint32_t *seed, hardship kind, size_t corners) {
    for (size_t i = 0; i < corners * COUNT; i++) {
        vertex *const v = &batch.in[i];
        *v = (vertex){.weights = {i % corners == 1 ? 1 : 0, i % corners == 2 ? 1 : 0}};
        hard_position(seed, kind, v->position);
        for (int k = 0; k < 4; k++) v->color[k] = (uint8_t)random_bits(seed);
    }
}

static void run(uint32_t corners, size_t count) {
    clip_polygons_everywhere(
        &(gb_polygon_job){batch.desc, batch.in, count, corners, batch.out, ROOM, batch.counts});
    for (size_t i = 0, first = 0; i < count; first += batch.counts[i++])
        batch.results[i] = batch.out + first;
}

static exact_polygon exact_of(const vertex *vertices, size_t count) {
    exact_polygon polygon = {.count = count};
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < ORACLE_VALUES; k++)
            polygon.at[i][k] = k < 4 ? vertices[i].position[k] : vertices[i].weights[k - 4];
    return polygon;
}

static exact_polygon exactly_clipped(const vertex *vertices, size_t count, double margin) {
    exact_polygon polygon = exact_of(vertices, count);
    for (uint32_t p = 0; p < 6 + batch.desc.plane_count; p++)
        if (p >= 6 || batch.desc.frustum >> p & 1) exact_cut(&polygon, batch.planes[p], margin);
    return polygon;
}

static bool same_vertex(const vertex *a, const vertex *b) {
    return memcmp((const void *)a, (const void *)b, sizeof *a) == 0;
}

static bool result_holds(size_t i, const vertex *v) {
    for (size_t k = 0; k < batch.counts[i]; k++)
        if (same_vertex(&batch.results[i][k], v)) return true;
    return false;
}

// The area of a polygon, or the length of a segment, as a share of its primitive's.
static double measure(const exact_polygon *shape, size_t corners) {
    double low = 1, high = 0;
    for (size_t i = 0; i < shape->count; i++) {
        low = fmin(low, shape->at[i][4]);
        high = fmax(high, shape->at[i][4]);
    }
    return corners == 3 ? 2 * exact_area(shape, 4) : fmax(high - low, 0);
}

static void check_vertex(const vertex *v, const vertex *in, size_t corners, double slack) {
    const double weights[3] = {1.0 - v->weights[0] - v->weights[1], v->weights[0], v->weights[1]};
    for (int k = 0; k < 4; k++) {
        double position = 0, level = 0;
        for (size_t i = 0; i < corners && i < 3; i++) {
            position += weights[i] * in[i].position[k];
            level += weights[i] * in[i].color[k];
        }
        assert_near(v->position[k], position, slack);
        assert_near(v->color[k], level, 3); // up to a level for each cut on the way
    }
    assert_int_equal(exactly_clipped(v, 1, -slack).count, 1);
}

// The result lies between the exact ones for a volume that is a few roundings smaller and larger.
static void check_primitive(size_t i, size_t corners) {
    const vertex *const in = batch.in + corners * i;
    double slack = 0;
    for (size_t k = 0; k < 4 * corners; k++)
        slack = fmax(slack, 0x1p-19 * fabsf(in[k / 4].position[k % 4]));
    const exact_polygon got = exact_of(batch.results[i], batch.counts[i]);
    const exact_polygon least = exactly_clipped(in, corners, slack),
                        most = exactly_clipped(in, corners, -slack);
    assert_true(measure(&got, corners) >= measure(&least, corners) - 1e-6);
    assert_true(measure(&got, corners) <= measure(&most, corners) + 1e-6);
    for (size_t k = 0; k < got.count; k++) check_vertex(&batch.results[i][k], in, corners, slack);
    for (size_t k = 0; k < corners; k++) // Giesen's first rule
        if (exactly_clipped(&in[k], 1, 0).count) assert_true(result_holds(i, &in[k]));
}

// With a guard band, the oracle knows no other sides: Giesen's fourth rule.
static void triangles_and_segments_agree_with_the_oracle(void **state) {
    (void)state;
    uint32_t seed = 1, cut = 0;
    for (uint32_t round = 0; round < 8 * HARDSHIPS; round++) {
        const uint32_t corners = 2 + round % 2;
        choose_planes(&seed, round / 8, round & 2 ? 1.5F : 1, round & 4 ? 3 : 0);
        if (round % 8 >= 6) batch.desc.frustum = random_bits(&seed) & GB_OUTCODE_FRUSTUM;
        fill(&seed, round / 8, corners);
        run(corners, COUNT);
        for (size_t i = 0; i < COUNT; i++) {
            check_primitive(i, corners);
            if (corners == 2 && batch.counts[i])
                assert_true(batch.results[i][0].weights[0] <= batch.results[i][1].weights[0]);
            cut += batch.counts[i] > 3;
        }
    }
    assert_true(cut > 2 * COUNT);
}

// Rounding puts the cuts of an edge along the top plane on either side of it, although no corner
// is outside. Were they left there, only a neighbour that did cross the top would cut them again.
static void new_vertices_meet_the_later_planes(void **state) {
    (void)state;
    uint32_t seed = 6;
    choose_planes(&seed, ORDINARY, 1.3F, 0);
    fill(&seed, ORDINARY, 3);
    for (size_t i = 0; i < COUNT_OF(batch.in); i++) {
        float *const p = batch.in[i].position;
        p[1] = batch.desc.band_y * p[3] - (i % 3 ? 0.0F : 1.0F);
    }
    run(3, COUNT);
    assert_true(batch.results[COUNT - 1] > batch.out + COUNT);
    for (const vertex *v = batch.out; v < batch.results[COUNT - 1]; v++)
        assert_true(v->position[1] <= batch.desc.band_y * v->position[3]);
}

// Giesen's second and third rules. Triangles ABC and BAD leave the same vertices on AB, whichever
// other planes C and D bring in.
static void neighbours_share_their_cuts(void **state) {
    (void)state;
    uint32_t seed = 2, shared = 0;
    for (uint32_t round = 0; round < 16; round++) {
        const hardship kind = (hardship[]){ORDINARY, HUGE_ALL}[round % 2];
        choose_planes(&seed, kind, round & 2 ? 1.5F : 1, round / 4);
        fill(&seed, kind, 3);
        for (size_t i = 0; i < COUNT; i += 2) {
            vertex *const abc = batch.in + 3 * i, *const dba = abc + 3;
            const vertex turned[3] = {dba[2], abc[1], abc[0]};
            memcpy(dba, turned, sizeof turned);
        }
        run(3, COUNT);
        for (size_t i = 0; i < COUNT; i++) {
            for (const vertex *v = batch.results[i]; v < batch.results[i] + batch.counts[i]; v++) {
                if (v->weights[1] != 0) continue;
                assert_true(result_holds(i ^ 1, v));
                shared++;
            }
        }
    }
    assert_true(shared > 2 * COUNT);
}

static void both_clippers_give_the_same_bits(void **state) {
    (void)state;
    uint32_t seed = 3;
    for (hardship kind = 0; kind <= HARDSHIPS; kind++) {
        choose_planes(&seed, kind, 1, 2);
        fill(&seed, kind, 3);
        for (size_t i = 0; kind == HARDSHIPS && i < 3 * (size_t)COUNT; i++)
            batch.in[i].position[i % 4] = wild_float(&seed);
        run(3, COUNT);
        const vertex_format format = vertex_format_of(&batch.desc);
        for (size_t i = 0; i < COUNT; i++) {
            vertex alone[32];
            uint32_t count = 0;
            assert_true(gb_clip_large_polygon(&format, batch.in + 3 * i, 3, alone, 32, &count));
            assert_int_equal(count, batch.counts[i]);
            assert_memory_equal(alone, batch.results[i], count * sizeof *alone);
        }
    }
}

static void positions_that_are_not_finite_drop_their_primitive(void **state) {
    (void)state;
    uint32_t seed = 4;
    for (uint32_t corners = 2; corners <= 3; corners++) {
        choose_planes(&seed, ORDINARY, 1, 1);
        for (size_t i = 0; i < 12 * (size_t)COUNT; i++)
            batch.in[i / 4].position[i % 4] = wild_float(&seed);
        run(corners, COUNT);
        for (size_t i = 0; i < COUNT; i++) {
            for (size_t k = 0; k < 4 * (size_t)corners; k++)
                if (!isfinite(batch.in[corners * i + k / 4].position[k % 4]))
                    assert_int_equal(batch.counts[i], 0);
            for (size_t k = 0; k < 4 * (size_t)batch.counts[i]; k++)
                assert_true(isfinite(batch.results[i][k / 4].position[k % 4]));
        }
    }
}

static float screen_function(const float p[4]) { return 3 * p[0] / p[3] - 2 * p[1] / p[3] + 1; }

static void screen_attributes_stay_linear_on_the_screen(void **state) {
    (void)state;
    uint32_t seed = 5;
    choose_planes(&seed, ORDINARY, 1, 1);
    fill(&seed, ORDINARY, 3);
    for (vertex *v = batch.in; v < batch.in + COUNT_OF(batch.in); v++) {
        v->position[2] = 1.1F * (v->position[3] - 0.1F); // some are behind the eye
        v->screen = screen_function(v->position);
    }
    run(3, COUNT);
    assert_true(batch.results[COUNT - 1] > batch.out + COUNT);
    for (const vertex *v = batch.out; v < batch.results[COUNT - 1]; v++)
        assert_near(v->screen, screen_function(v->position), 1e-4);
}

static void a_cut_segment_has_its_closed_form(void **state) {
    (void)state;
    choose_planes(&(uint32_t){0}, ORDINARY, 1, 0);
    batch.in[0] = (vertex){{0, 0, 1, 1}, {0, 8}, 0, {0, 255, 100, 7}};
    batch.in[1] = (vertex){{8, 4, 1, 5}, {1, 0}, 8, {255, 0, 100, 0}};
    run(2, 1);
    // A quarter of the way in space, and five eighths on the screen.
    assert_int_equal(batch.counts[0], 2);
    assert_true(same_vertex(&batch.out[0], &batch.in[0]));
    assert_true(
        same_vertex(&batch.out[1], &(vertex){{2, 1, 1, 2}, {0.25F, 6}, 5, {64, 191, 100, 5}}));
}

static double area_of_result(void) {
    double area = 0;
    for (uint32_t i = 0; i < batch.counts[0]; i++) {
        const float *const a = batch.out[i].position, *const b =
                                                          batch.out[(i + 1) % batch.counts[0]]
                                                              .position;
        area += ((double)a[0] * b[1] - (double)a[1] * b[0]) / 2;
    }
    return area;
}

// A regular polygon around the view's centre, with a corner beyond each of the four sides.
static void polygons_of_any_size(void **state) {
    (void)state;
    const uint32_t sizes[] = {4, 16, 20, 24, 3000};
    for (size_t s = 0; s < COUNT_OF(sizes); s++) {
        const double step = 2 * M_PI / sizes[s], radius = 1.01;
        choose_planes(&(uint32_t){0}, ORDINARY, 1, 0);
        for (uint32_t i = 0; i < sizes[s]; i++)
            batch.in[i] = (vertex){.position = {(float)(radius * cos(step * i)),
                                                (float)(radius * sin(step * i)), 0.5F, 1}};
        run(sizes[s], 1);
        const double tip = 0.01 * 0.01 / tan(step / 2),
                     circle_tip = radius * radius * acos(1 / radius) - sqrt(radius * radius - 1);
        const double whole = sizes[s] * radius * radius * sin(step) / 2;
        assert_near(area_of_result(), whole - 4 * (sizes[s] < 100 ? tip : circle_tip), 2e-6);
    }
}

// As noise makes of an edge that lies in the plane: every other corner is beyond it.
static void a_saw_gains_a_vertex_for_each_tooth(void **state) {
    (void)state;
    for (uint32_t corners = 6; corners <= 40; corners += 2) {
        choose_planes(&(uint32_t){0}, ORDINARY, 1, 0);
        for (uint32_t i = 0; i < corners; i++)
            batch.in[i] = (vertex){.position = {i % 2 ? 1.5F : 0.5F, (float)i / 64, 0.5F, 1}};
        run(corners, 1);
        assert_int_equal(batch.counts[0], corners / 2 * 3);
        // The top plane meets that longer polygon, and turns its highest corner into two.
        batch.desc.band_y = ((float)corners - 1.6F) / 64;
        run(corners, 1);
        assert_int_equal(batch.counts[0], corners / 2 * 3 + 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_and_segments_agree_with_the_oracle),
        cmocka_unit_test(new_vertices_meet_the_later_planes),
        cmocka_unit_test(neighbours_share_their_cuts),
        cmocka_unit_test(both_clippers_give_the_same_bits),
        cmocka_unit_test(positions_that_are_not_finite_drop_their_primitive),
        cmocka_unit_test(screen_attributes_stay_linear_on_the_screen),
        cmocka_unit_test(a_cut_segment_has_its_closed_form),
        cmocka_unit_test(polygons_of_any_size),
        cmocka_unit_test(a_saw_gains_a_vertex_for_each_tooth),
    };
    return cmocka_run_group_tests(tests, name_skipped_back_ends, NULL);
}
