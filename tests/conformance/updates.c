// Moving vertices: an updated mesh draws the bytes of a new one, and a failed update changes
// nothing.
#include "harness.h"

#include <stdio.h>

enum { POSITIONS, NORMALS, TEXCOORDS, COLORS, ATTRIBUTES, CLIP_DISTANCES, CULL_DISTANCES, STREAMS };
enum { STRIDE = 5, WIDTH = 72, HEIGHT = 40 };

// A mesh of random make, with the arrays behind its desc.
typedef struct specimen {
    gb_mesh_desc desc;
    shape solid;
    float *values[STREAMS];
    uint32_t *indices, *own_indices;
    uint16_t *short_indices;
    uint8_t *edge_flags;
    gb_material materials[2];
    gb_part parts[2];
} specimen;

static gb_stream *stream_at(gb_mesh_desc *desc, int which) {
    gb_stream *const streams[STREAMS] = {
        &desc->positions,  &desc->normals,        &desc->texcoords,     &desc->colors,
        &desc->attributes, &desc->clip_distances, &desc->cull_distances};
    return streams[which];
}

static bool one_in(uint64_t *seed, int32_t odds) { return random_integer(seed, 1, odds) == 1; }

// The solid's triangles, and then twins of some: the same corners, turned or reversed.
static void choose_indices(specimen *it, uint64_t *seed, bool plain) {
    const uint32_t whole = it->solid.index_count, count = whole + (plain ? 0 : whole / 24 * 3);
    it->indices = allocate_or_exit(count, sizeof(uint32_t));
    it->own_indices = allocate_or_exit(count, sizeof(uint32_t));
    it->short_indices = allocate_or_exit(count, sizeof(uint16_t));
    it->edge_flags = allocate_or_exit(count + it->solid.vertex_count, 1);
    memcpy(it->indices, it->solid.indices, whole * sizeof(uint32_t));
    for (uint32_t i = whole; i < count; i += 3) {
        const uint32_t *twin = it->indices + random_bits(seed) % (whole / 3) * 3;
        const uint32_t turn = random_bits(seed) % 3, step = 1 + random_bits(seed) % 2;
        for (uint32_t k = 0; k < 3; k++) it->indices[i + k] = twin[(turn + k * step) % 3];
    }
    const bool has_holes = !plain && one_in(seed, 3);
    for (uint32_t i = 0; i < count; i++) {
        if (has_holes && one_in(seed, 200)) it->indices[i] = UINT32_MAX;
        it->short_indices[i] = (uint16_t)it->indices[i];
        it->own_indices[i] = random_bits(seed) % (it->solid.vertex_count + 1);
        it->edge_flags[i] = (uint8_t)random_bits(seed);
    }
    it->desc.indices = it->indices;
    it->desc.index_count = count;
    it->desc.edge_flags = it->edge_flags;
}

static void choose_streams(specimen *it, uint64_t *seed, bool plain) {
    const uint32_t components[STREAMS] = {!plain && one_in(seed, 4) ? 4 : 3, 3, 2, 3, 3, 2, 1};
    for (int which = 0; which < STREAMS; which++) {
        it->values[which] = allocate_or_exit(it->solid.vertex_count, STRIDE * sizeof(float));
        if (!plain && which != POSITIONS && one_in(seed, 2)) continue;
        gb_stream *stream = stream_at(&it->desc, which);
        *stream = stream_of(it->values[which], it->solid.vertex_count, components[which]);
        if (plain || which == POSITIONS) continue;
        if (one_in(seed, 4)) stream->count -= stream->count / 4;
        if (which < CLIP_DISTANCES && it->desc.indices && one_in(seed, 3))
            stream->indices = it->own_indices;
    }
}

// A plain one is a closed list of triangles with every stream. The caller owns it.
static specimen *specimen_create(uint64_t *seed, uint32_t rings, bool plain) {
    specimen *it = allocate_or_exit(1, sizeof *it);
    gb_mesh_desc *desc = &it->desc;
    gb_mesh_desc_defaults(desc, sizeof *desc);
    it->solid = shape_torus(rings, rings / 2 + 3, 0.4f);
    choose_indices(it, seed, plain);
    if (!plain) {
        if (one_in(seed, 2)) desc->topology = (gb_topology)random_integer(seed, 0, GB_POINTS);
        desc->primitive_restart = one_in(seed, 4);
        if (one_in(seed, 4)) desc->indices = it->short_indices, desc->index_type = GB_INDEX_U16;
        if (one_in(seed, 8)) desc->indices = NULL, desc->index_count = 0;
    }
    choose_streams(it, seed, plain);
    it->materials[0] = material_of(1, 0.5f, 0.2f);
    it->materials[1] = material_of(0.2f, 0.6f, 1);
    it->materials[1].opacity = !plain && one_in(seed, 4) ? 0.5f : 1;
    it->parts[1] = (gb_part){.first = it->solid.index_count / 6, .material = 1, .segment = 7};
    desc->materials = it->materials;
    desc->parts = it->parts;
    desc->material_count = desc->part_count = 2;
    return it;
}

static void specimen_destroy(specimen *it) {
    for (int which = 0; which < STREAMS; which++) free(it->values[which]);
    free(it->indices);
    free(it->own_indices);
    free(it->short_indices);
    free(it->edge_flags);
    shape_destroy(&it->solid);
    free(it);
}

// ---- Poses

typedef enum motion {
    BENT,
    ON_A_LATTICE,
    SHAKEN,
    FLATTENED,
    WITH_NAN,
    WITH_THE_SAME_NAN,
    MOTIONS
} motion;

// A lattice makes coordinates tie and corners coincide, so that their order is put to the test.
static void move_vertex(float *to, const float rest[3], motion kind, const float bend[3],
                        uint64_t *seed) {
    for (int axis = 0; axis < 3; axis++) {
        const float other = rest[(axis + 1) % 3];
        to[axis] = rest[(axis + (bend[0] > 0)) % 3] * 0.6f + bend[axis] * other * other;
        if (kind == ON_A_LATTICE) to[axis] = floorf(to[axis] * 4) / 4;
        if (kind == SHAKEN && one_in(seed, 20)) to[axis] = random_float(seed, -3, 3);
        if (kind == SHAKEN && one_in(seed, 2000)) to[axis] *= 1e30f;
    }
    if (kind == FLATTENED) to[2] = one_in(seed, 2) ? 0.0f : -0.0f;
}

static void fill_stream(specimen *it, int which, motion kind, uint64_t *seed) {
    gb_stream *stream = stream_at(&it->desc, which);
    if (!stream->data) return;
    const size_t step = one_in(seed, 2) ? STRIDE : stream->components;
    stream->stride = step == STRIDE ? STRIDE * sizeof(float) : 0;
    float bend[3];
    for (int axis = 0; axis < 3; axis++) bend[axis] = random_float(seed, -0.3f, 0.3f);
    for (uint32_t i = 0; i < stream->count; i++) {
        float *value = it->values[which] + i * step;
        for (uint32_t c = 0; c < stream->components; c++) value[c] = random_float(seed, -0.2f, 1);
        if (which == POSITIONS) move_vertex(value, it->solid.positions[i], kind, bend, seed);
        if (which == POSITIONS && stream->components == 4) {
            value[3] = kind == SHAKEN && one_in(seed, 50) ? -0.5f : 1 + value[2] / 2;
            value[2] = 0.5f + value[2] / 4;
        }
        if (kind == WITH_NAN ? one_in(seed, 100) : kind == WITH_THE_SAME_NAN && i % 50 == 9)
            value[random_bits(seed) % stream->components] = one_in(seed, 2) ? NAN : -INFINITY;
    }
}

static void pose(specimen *it, motion kind, uint64_t *seed) {
    for (int which = 0; which < STREAMS; which++) fill_stream(it, which, kind, seed);
}

// ---- Comparing

static void show_attributes(void *user, const gb_fragments *batch) {
    (void)user;
    for (uint32_t i = 0; i < batch->count; i++)
        for (uint32_t c = 0; c < 3; c++) batch->color[c][i] = batch->values[c][i];
}

// All but the cone cull and ambient occlusion, which may depend on the clusters.
static void choose_frame(gb_frame *frame, uint64_t *seed) {
    frame->shading = (gb_shading)random_integer(seed, 0, GB_SHADING_CLIP);
    frame->samples = one_in(seed, 2) ? 4 : 1;
    frame->edges = one_in(seed, 3) ? GB_EDGES_OVER_SURFACE : GB_EDGES_OFF;
    frame->cull = (gb_cull)random_integer(seed, 0, GB_CULL_FRONT);
    frame->disabled = GB_STAGE_CONE_CULL;
    frame->clip_planes[0] = (gb_plane){0.3, 0.2, -1, random_float(seed, 0, 0.3f)};
    frame->clip_plane_count = one_in(seed, 3);
}

static rig *rig_with(const gb_mesh_desc *desc) {
    rig *test = rig_create(WIDTH, HEIGHT);
    rig_add(test, desc);
    rig_look(test, (double[]){0.3, 0.5, 1.8}, (double[]){0, 0, 0}, 60, 1, 9);
    test->frame.shading = GB_SHADING_STUDIO;
    return test;
}

// Returns the pixels that are covered.
static uint32_t assert_draws_as_new(rig *moved, const gb_mesh_desc *desc, const char *what) {
    rig *fresh = rig_with(desc);
    fresh->draws[0].shader = moved->draws[0].shader;
    fresh->frame = moved->frame;
    fresh->frame.draws = fresh->draws;
    rig_render(moved);
    rig_render(fresh);
    assert_same_picture(&moved->out, &fresh->out, what);
    const uint32_t covered = picture_covered(&fresh->out);
    rig_destroy(fresh);
    return covered;
}

static void an_updated_mesh_draws_the_bytes_of_a_new_one(void **state) {
    (void)state;
    uint32_t frames = 0, with_something = 0;
    for (uint64_t round = 0; round < rounds(120); round++) {
        uint64_t seed = round;
        specimen *it = specimen_create(&seed, (uint32_t)random_integer(&seed, 3, 36), false);
        pose(it, (motion)random_integer(&seed, 0, MOTIONS - 1), &seed);
        rig *test = rig_with(&it->desc);
        if (it->desc.attributes.data && one_in(&seed, 2)) test->draws[0].shader = show_attributes;
        for (int step = 0; step < 5; step++, frames++) {
            pose(it, (motion)random_integer(&seed, 0, MOTIONS - 1), &seed);
            assert_ok(gb_mesh_update(test->meshes[0], &it->desc, &error));
            choose_frame(&test->frame, &seed);
            test->frame.view = one_in(&seed, 4) ? NULL : &test->view;
            char what[40];
            (void)snprintf(what, sizeof what, "seed %d, step %d", (int)round, step);
            with_something += assert_draws_as_new(test, &it->desc, what) > 20;
        }
        rig_destroy(test);
        specimen_destroy(it);
    }
    assert_true(with_something > frames * 3 / 4);
}

static void so_does_a_large_one_on_many_threads(void **state) {
    (void)state;
    uint64_t seed = 1;
    specimen *it = specimen_create(&seed, 190, true);
    it->desc.normals.indices = it->own_indices;
    it->desc.threads = 3;
    pose(it, BENT, &seed);
    rig *test = rig_with(&it->desc);
    const motion kinds[] = {ON_A_LATTICE, WITH_THE_SAME_NAN, WITH_THE_SAME_NAN, BENT};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        pose(it, kinds[i], &seed);
        assert_ok(gb_mesh_update(test->meshes[0], &it->desc, &error));
        assert_true(assert_draws_as_new(test, &it->desc, "large") > 100);
    }
    it->indices[it->desc.index_count - 1] ^= 1;
    assert_int_equal(gb_mesh_update(test->meshes[0], &it->desc, NULL), GB_ERROR_ARGUMENT);
    rig_destroy(test);
    specimen_destroy(it);
}

static void so_do_its_caps(void **state) {
    (void)state;
    uint32_t cap_pixels = 0;
    const uint64_t touching[] = {384, 392}; // their loops join by the order of the chords
    for (uint64_t turn = 0; turn < COUNT(touching) + rounds(24); turn++) {
        const uint64_t round = turn < COUNT(touching) ? touching[turn] : turn - COUNT(touching);
        uint64_t seed = round;
        specimen *it = specimen_create(&seed, 30, true);
        it->desc.clip_distances.data = it->desc.cull_distances.data = NULL;
        pose(it, BENT, &seed);
        rig *test = rig_with(&it->desc);
        pose(it, round % 4 ? BENT : ON_A_LATTICE, &seed);
        assert_ok(gb_mesh_update(test->meshes[0], &it->desc, &error));
        choose_frame(&test->frame, &seed);
        test->frame.clip_plane_count = 1;
        test->frame.cap = true;
        char what[40];
        (void)snprintf(what, sizeof what, "capped, seed %d", (int)round);
        assert_draws_as_new(test, &it->desc, what);
        for (int i = 0; i < WIDTH * HEIGHT; i++) cap_pixels += test->out.ids[i] == GB_ID_NO_FACE;
        rig_destroy(test);
        specimen_destroy(it);
    }
    assert_true(cap_pixels > 50 * rounds(24));
}

// With stale cones, a sheet that has been turned over would be culled whole.
static void cones_follow_the_vertices(void **state) {
    (void)state;
    shape sheet = shape_sheet(40);
    const gb_mesh_desc desc = shape_desc(&sheet);
    rig *test = rig_with(&desc);
    rig_look(test, (double[]){0, 3, 1}, (double[]){0, 0, 0}, 60, 1, 9);
    test->frame.cull = GB_CULL_BACK;
    for (int turn = 1; turn <= 2; turn++) {
        for (uint32_t i = 0; i < sheet.vertex_count; i++) sheet.positions[i][0] *= -1;
        assert_ok(gb_mesh_update(test->meshes[0], &desc, &error));
        assert_int_equal(assert_draws_as_new(test, &desc, "turned over") > 0, turn == 2);
        assert_int_equal(test->stats.cone_culled, turn == 1 ? test->stats.submitted : 0);
    }
    rig_destroy(test);
    shape_destroy(&sheet);
}

static void materials_parts_and_ids_stay(void **state) {
    (void)state;
    uint64_t seed = 2;
    specimen *it = specimen_create(&seed, 12, true);
    it->desc.colors.data = NULL;
    pose(it, BENT, &seed);
    rig *test = rig_with(&it->desc);
    test->frame.edges = GB_EDGES_OVER_SURFACE;
    for (int rebuilds = 0; rebuilds < 2; rebuilds++) {
        pose(it, rebuilds ? WITH_NAN : BENT, &seed);
        gb_mesh_desc bare = it->desc;
        bare.material_count = bare.part_count = 0;
        bare.edge_flags = NULL;
        bare.face_ids = (const int32_t *)it->own_indices;
        assert_ok(gb_mesh_update(test->meshes[0], &bare, &error));
        assert_draws_as_new(test, &it->desc, "with a bare desc");
    }
    rig_destroy(test);
    specimen_destroy(it);
}

// ---- Failing

static void assert_unchanged(rig *test, const picture *before, const char *what) {
    rig_render(test);
    assert_same_picture(&test->out, before, what);
}

static void assert_refused(rig *test, const gb_mesh_desc *desc, const char *field) {
    picture before = picture_copy(&test->out);
    gb_error error = {0};
    assert_int_equal(gb_mesh_update(test->meshes[0], desc, &error), GB_ERROR_ARGUMENT);
    if (!strstr(error.message, field)) fail_msg("no %s in: %s", field, error.message);
    assert_unchanged(test, &before, field);
    picture_destroy(&before);
}

#define REFUSED(change, field)                                                                     \
    do {                                                                                           \
        gb_mesh_desc desc = it->desc;                                                              \
        (change);                                                                                  \
        assert_refused(test, &desc, "gb_mesh_desc." field);                                        \
    } while (0)

static void a_desc_that_does_not_match_changes_nothing(void **state) {
    (void)state;
    uint64_t seed = 3;
    specimen *it = specimen_create(&seed, 12, true);
    it->desc.texcoords.data = NULL;
    it->desc.colors.indices = it->own_indices;
    pose(it, BENT, &seed);
    rig *test = rig_with(&it->desc);
    rig_render(test);
    pose(it, BENT, &seed);
    it->desc.positions.stride = STRIDE * sizeof(float);
    assert_int_equal(gb_mesh_update(NULL, &it->desc, NULL), GB_ERROR_ARGUMENT);
    REFUSED(desc.topology = GB_TRIANGLE_STRIP, "topology");
    REFUSED(desc.index_count -= 3, "index_count");
    REFUSED((desc.indices = NULL, desc.index_count = 0), "indices");
    REFUSED((desc.indices = it->short_indices, desc.index_type = GB_INDEX_U16), "index_type");
    REFUSED(desc.primitive_restart = true, "primitive_restart");
    REFUSED(desc.positions.count--, "positions.count");
    REFUSED(desc.positions.components = 4, "positions.components");
    REFUSED(desc.positions.data = NULL, "positions.data");
    REFUSED(desc.normals.data = NULL, "normals.data");
    REFUSED(desc.normals.count--, "normals.count");
    REFUSED(desc.normals.indices = it->own_indices, "normals.indices");
    REFUSED(desc.texcoords.data = it->values[TEXCOORDS], "texcoords.data");
    REFUSED(desc.colors.indices = NULL, "colors.indices");
    REFUSED(desc.colors.indices = it->indices, "colors.indices");
    REFUSED(desc.attributes.components = 2, "attributes.components");
    REFUSED(desc.clip_distances.components = 1, "clip_distances.components");
    REFUSED(desc.cull_distances.data = NULL, "cull_distances.data");
    REFUSED(it->own_indices[40] ^= 1, "colors.indices");
    REFUSED(it->indices[41] ^= 1, "indices");
    assert_refused(test, NULL, "gb_mesh_desc");
    rig_destroy(test);
    specimen_destroy(it);
}

typedef struct ledger {
    long live, calls_to_failure;
} ledger;

static void *allocate(void *user, size_t bytes) {
    ledger *book = user;
    if (--book->calls_to_failure == 0) return NULL;
    book->live++;
    return malloc(bytes);
}

static void release(void *user, void *block) {
    ((ledger *)user)->live--;
    free(block);
}

// Returns whether the allocation with that number was reached.
static bool fail_one_allocation(motion first, motion second, long failing) {
    uint64_t seed = 4;
    ledger book = {0};
    specimen *it = specimen_create(&seed, 16, true);
    it->desc.allocator = &(gb_allocator){allocate, release, &book};
    pose(it, BENT, &seed);
    rig *test = rig_with(&it->desc);
    it->desc.allocator = NULL;
    if (first != MOTIONS) {
        pose(it, first, &seed);
        assert_ok(gb_mesh_update(test->meshes[0], &it->desc, &error));
    }
    rig_render(test);
    picture before = picture_copy(&test->out);
    pose(it, second, &seed);
    book.calls_to_failure = failing;
    const gb_status status = gb_mesh_update(test->meshes[0], &it->desc, NULL);
    const bool reached = book.calls_to_failure <= 0;
    assert_int_equal(status, reached ? GB_ERROR_MEMORY : GB_OK);
    if (reached) {
        assert_unchanged(test, &before, "out of memory");
        assert_ok(gb_mesh_update(test->meshes[0], &it->desc, &error));
    }
    assert_draws_as_new(test, &it->desc, "after running out of memory");
    picture_destroy(&before);
    rig_destroy(test);
    specimen_destroy(it);
    assert_int_equal(book.live, 0);
    return reached;
}

static long count_allocations_by_failing(motion first, motion second) {
    long failing = 1;
    while (fail_one_allocation(first, second, failing)) failing++;
    return failing - 1;
}

static void any_allocation_may_fail(void **state) {
    (void)state;
    assert_true(count_allocations_by_failing(MOTIONS, BENT) > 1);
    assert_true(count_allocations_by_failing(BENT, WITH_NAN) > 1);
    assert_true(count_allocations_by_failing(WITH_NAN, BENT) > 1);
    assert_int_equal(count_allocations_by_failing(BENT, SHAKEN), 1); // the workers' pool
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_updated_mesh_draws_the_bytes_of_a_new_one),
        cmocka_unit_test(so_does_a_large_one_on_many_threads),
        cmocka_unit_test(so_do_its_caps),
        cmocka_unit_test(cones_follow_the_vertices),
        cmocka_unit_test(materials_parts_and_ids_stay),
        cmocka_unit_test(a_desc_that_does_not_match_changes_nothing),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
