// Caps, against sections that are known in closed form.
#include "conformance/harness.h"

enum { SIDE = 64, MOST_BOXES = 32, BOX_CORNERS = 36 };

// ---- Boxes in pixels, from depth 0.25 to 0.75, all in one mesh that shares no vertex

typedef enum winding { OUTWARD, INWARD, MIXED, BOTH_WAYS } winding;

typedef struct box {
    gb_rect area;
    winding winding;
    int32_t segment;  // and material
    uint32_t missing; // a bit for each face: left, right, top, bottom, front, back
} box;

static size_t add_faces(const box *solid, bool inward, float (*corners)[3]) {
    const gb_rect area = solid->area;
    const float ends[2][3] = {{(float)area.x, (float)area.y, 0.25f},
                              {(float)(area.x + area.width), (float)(area.y + area.height), 0.75f}};
    static const int square[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    size_t count = 0;
    for (int i = 0; i < BOX_CORNERS; i++) {
        const int face = i / 6, axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
        const bool flipped = (face % 2 == 0) ^ inward ^ (solid->winding == MIXED && i / 3 % 3 == 0);
        const int *corner = square[i % 6 / 3 * 3 + (flipped ? 2 - i % 3 : i % 3)];
        if (solid->missing >> face & 1) continue;
        corners[count][axis] = ends[face % 2][axis];
        corners[count][u] = ends[corner[0]][u];
        corners[count++][v] = ends[corner[1]][v];
    }
    return count;
}

// Cut at half their depth.
static rig *cut_boxes(const box *boxes, size_t count) {
    static float corners[MOST_BOXES * BOX_CORNERS][3];
    const gb_material materials[] = {material_of(1, 0, 0), material_of(0, 1, 0),
                                     material_of(0, 0.2f, 1)};
    gb_part parts[MOST_BOXES];
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        parts[i] = (gb_part){(uint32_t)used / 3, (uint32_t)boxes[i].segment, boxes[i].segment};
        used += add_faces(&boxes[i], boxes[i].winding == INWARD, corners + used);
        if (boxes[i].winding == BOTH_WAYS) used += add_faces(&boxes[i], true, corners + used);
    }
    gb_mesh_desc desc = mesh_of(corners, used);
    desc.materials = materials;
    desc.material_count = COUNT(materials);
    desc.parts = parts;
    desc.part_count = (uint32_t)count;
    rig *test = rig_create(SIDE, SIDE);
    rig_add(test, &desc);
    test->view.projection = GB_PROJECTION_ORTHOGRAPHIC;
    test->frame.clip_planes[0] = (gb_plane){0, 0, 1, -0.5};
    test->frame.clip_plane_count = 1;
    test->frame.cap = true;
    rig_render(test);
    return test;
}

// The later of the expected rectangles lie on top, and a segment of -1 is no cap.
static void check_section(const box *boxes, size_t count, const box *expected, size_t layers) {
    static const double colors[][3] = {{255, 0, 0}, {0, 255, 0}, {0, 51, 255}};
    rig *test = cut_boxes(boxes, count);
    for (uint32_t at = 0; at < SIDE * SIDE; at++) {
        int32_t segment = -1;
        for (const box *layer = expected; layer < expected + layers; layer++)
            if (at % SIDE - (uint32_t)layer->area.x < (uint32_t)layer->area.width &&
                at / SIDE - (uint32_t)layer->area.y < (uint32_t)layer->area.height)
                segment = layer->segment;
        if ((test->out.ids[at] == GB_ID_NO_FACE) != (segment >= 0))
            fail_msg("pixel %u, %u has the id %d", at % SIDE, at / SIDE, test->out.ids[at]);
        if (segment < 0) continue;
        assert_int_equal(test->out.segments[at], segment);
        assert_true(test->out.depth[at] == 0.5f && test->out.normals[at][2] == -1);
        assert_color(&test->out, at % SIDE, at / SIDE, colors[segment], 0);
    }
    rig_destroy(test);
}

#define LARGE                                                                                      \
    { 8, 6, 48, 50 }
#define MIDDLE                                                                                     \
    { 16, 14, 30, 28 }
#define SMALL                                                                                      \
    { 22, 20, 9, 12 }
#define CHECK(boxes, expected) check_section(boxes, COUNT(boxes), expected, COUNT(expected))

static void a_box_is_closed_however_it_is_wound(void **state) {
    (void)state;
    for (winding way = OUTWARD; way <= BOTH_WAYS; way++) {
        const box solid[] = {{LARGE, .winding = way, .segment = 2}};
        CHECK(solid, solid);
    }
}

static void a_hollow_box_shows_its_hole(void **state) {
    (void)state;
    const winding ways[][2] = {{OUTWARD, INWARD}, {INWARD, OUTWARD}, {MIXED, MIXED},
                               {MIXED, INWARD},   {OUTWARD, MIXED},  {BOTH_WAYS, BOTH_WAYS}};
    const box ring[] = {{LARGE, .segment = 0}, {MIDDLE, .segment = -1}};
    for (size_t i = 0; i < COUNT(ways); i++) {
        const box hollow[] = {{LARGE, .winding = ways[i][0]}, {MIDDLE, .winding = ways[i][1]}};
        CHECK(hollow, ring);
    }
}

static void the_innermost_of_nested_solids_shows(void **state) {
    (void)state;
    const box nested[] = {{LARGE, .segment = 0}, {MIDDLE, .segment = 1}, {SMALL, .segment = 1}};
    CHECK(nested, nested);
    const box island[] = {
        {SMALL, .segment = 1}, {LARGE, .segment = 0}, {MIDDLE, .winding = INWARD}};
    const box seen[] = {{LARGE, .segment = 0}, {MIDDLE, .segment = -1}, {SMALL, .segment = 1}};
    CHECK(island, seen);
}

static void touching_and_overlapping_solids_are_all_closed(void **state) {
    (void)state;
    for (int32_t other = 0; other < 2; other++)
        for (winding way = OUTWARD; way <= INWARD; way++) {
            const box boxes[] = {{{4, 4, 20, 20}, .segment = 0},
                                 {{24, 4, 20, 20}, way, .segment = other},   // face to face
                                 {{44, 24, 16, 16}, .segment = 0},           // edge to edge
                                 {{10, 24, 8, 30}, .segment = 0},            // on part of a face
                                 {{14, 48, 20, 10}, way, .segment = other}}; // overlapping
            CHECK(boxes, boxes);
        }
    const box one_wall[] = {{{4, 4, 20, 20}, .segment = 0}, {{24, 4, 20, 20}, .missing = 1}};
    CHECK(one_wall, one_wall);
}

static void any_heap_of_voxels_is_closed(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 1; round < rounds(200); round++) {
        box voxels[25];
        size_t count = 0;
        for (int32_t i = 0; i < 25; i++)
            if (i == 0 || random_bits(&seed) % 4)
                voxels[count++] = (box){{2 + i % 5 * 12, 2 + i / 5 * 12, 12, 12},
                                        .segment = round % 2 ? random_integer(&seed, 0, 2) : 0};
        check_section(voxels, count, voxels, count);
    }
}

static void open_surfaces_and_rooms_get_no_cap(void **state) {
    (void)state;
    const box small[] = {{SMALL, .segment = 1}};
    const box trough[] = {{LARGE, .missing = 1}, {SMALL, .segment = 1}};
    const box sheet[] = {{LARGE, .missing = 0x3e}, {SMALL, .segment = 1}};
    const box room[] = {{LARGE, .winding = INWARD}, {SMALL, .segment = 1}};
    const box building[] = {
        {LARGE, .segment = 0}, {{9, 7, 46, 48}, INWARD, .missing = 1}, {SMALL, .segment = 1}};
    CHECK(trough, small);
    CHECK(sheet, small);
    CHECK(room, small);
    CHECK(building, small);
}

static void a_cap_is_no_triangle_of_the_frame(void **state) {
    (void)state;
    rig *test = cut_boxes(&(box){LARGE, .segment = 1}, 1);
    assert_int_equal(test->stats.submitted, 12);
    assert_int_equal(test->out.overdraw[30 * SIDE + 30], 1);
    gb_hit hit;
    gb_hit_defaults(&hit, sizeof hit);
    assert_ok(gb_pick(test->renderer, &test->frame, SIDE, SIDE, 30, 20, &hit, &error));
    assert_true(hit.id == GB_ID_NO_FACE && hit.draw == 1 && hit.segment == 1);
    assert_true(fabs(hit.position[0] - 30.5) + fabs(hit.position[2] - 0.5) < 1e-5);

    test->frame.cull = GB_CULL_FRONT;
    test->frame.clip_planes[1] = test->frame.clip_planes[0]; // twice the same
    test->frame.clip_planes[2] = (gb_plane){0, 0, 0, 1};     // no plane at all
    test->frame.clip_plane_count = 3;
    rig_render(test);
    assert_int_equal(test->out.ids[30 * SIDE + 30], GB_ID_NO_FACE);
    test->frame.disabled = GB_STAGE_CLIP; // nothing is cut
    rig_render(test);
    assert_true(test->out.ids[30 * SIDE + 30] >= 0);
    rig_destroy(test);
}

// ---- Round solids, in perspective

// Through a crack one would see the inside, so that culling back faces would open a hole.
static uint32_t cracked_pixels(rig *test) {
    test->frame.cull = GB_CULL_NONE;
    rig_render(test);
    uint32_t cracked = picture_covered(&test->out);
    test->frame.cull = GB_CULL_BACK;
    rig_render(test);
    return cracked - picture_covered(&test->out);
}

static void check_on_a_plane(const rig *test, uint32_t at) {
    const double *k = test->view.intrinsics, *m = test->view.camera_to_world,
                 depth = test->out.depth[at];
    const uint32_t row = at / test->out.width;
    const double seen[3] = {(at % test->out.width - k[2]) / k[0] * depth,
                            (row - k[5]) / k[4] * depth, depth};
    double point[3];
    for (size_t i = 0; i < 3; i++)
        point[i] =
            m[4 * i] * seen[0] + m[4 * i + 1] * seen[1] + m[4 * i + 2] * seen[2] + m[4 * i + 3];
    for (uint32_t i = 0; i < test->frame.clip_plane_count; i++) {
        const gb_plane p = test->frame.clip_planes[i];
        const float *normal = test->out.normals[at];
        const double length = sqrt(p.a * p.a + p.b * p.b + p.c * p.c);
        if (fabs(p.a * point[0] + p.b * point[1] + p.c * point[2] + p.d) / length < 1e-4 * depth &&
            fabs(p.a * normal[0] + p.b * normal[1] + p.c * normal[2]) / length > 1 - 1e-6)
            return;
    }
    fail_msg("the cap at pixel %u lies in no plane", at);
}

static void caps_lie_in_their_planes_and_leave_no_crack(void **state) {
    (void)state;
    rig *test = rig_create(200, 160);
    test->frame.disabled = GB_STAGE_CONE_CULL;
    test->frame.cap = true;
    gb_draw *ring = rig_add_shape(test, shape_torus(24, 12, 0.5f), NULL);
    place(rig_repeat(test, ring), -0.8, 0.3, 0.2, 0); // mirrored, and through the first
    place(rig_add_shape(test, shape_sphere(9, 14), NULL), 0.9, -0.5, 0.1, 0.2);
    uint32_t capped = 0;
    for (uint64_t round = 0, seed = 5; round < rounds(120); round++) {
        test->frame.clip_plane_count = 1 + (uint32_t)round % 3;
        for (uint32_t i = 0; i < test->frame.clip_plane_count; i++)
            test->frame.clip_planes[i] =
                (gb_plane){random_float(&seed, -1, 1), random_float(&seed, -1, 1),
                           random_float(&seed, -1, -0.3f), random_float(&seed, -0.2f, 0.5f)};
        rig_look(test, (double[]){random_float(&seed, -1, 1), random_float(&seed, -1, 1), 4.5},
                 (double[]){0, 0, 0}, 35, 0.5, 20);
        assert_int_equal(cracked_pixels(test), 0);
        for (uint32_t at = 0; at < 200 * 160; at++) {
            if (test->out.ids[at] != GB_ID_NO_FACE) continue;
            check_on_a_plane(test, at);
            capped++;
        }
    }
    assert_true(capped > 4000 * rounds(120));
    rig_destroy(test);
}

static void a_scan_with_a_small_hole_is_closed(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, SIDE);
    shape ball = shape_sphere(16, 32);
    ball.index_count -= 6 * 32; // the ring around the top
    place(rig_add_shape(test, ball, NULL), 24, 32, 32, 0.5);
    test->draws[0].transform[10] = 0.4;
    test->frame.clip_planes[0] = (gb_plane){0, 0, 1, -0.501};
    test->frame.clip_plane_count = 1;
    test->frame.cap = true;
    rig_render(test);
    uint32_t capped = 0;
    for (uint32_t at = 0; at < SIDE * SIDE; at++) capped += test->out.ids[at] == GB_ID_NO_FACE;
    assert_in_range(capped, 1770, 1810); // a disc of radius 24 has 1810
    rig_destroy(test);
}

// A ball at one texel of a palette, and then with its map repeated many times on each triangle.
static void a_cap_takes_its_colour_from_the_map(void **state) {
    (void)state;
    static const uint8_t palette[2][4][3] = {{{0}, {0}, {200, 40, 80}, {0}},
                                             {{0}, {40, 0, 80}, {0}, {0}}};
    const double expected[2][3] = {{200, 40, 80}, {30, 5, 20}};
    rig *test = rig_create(SIDE, SIDE);
    test->frame.clip_planes[0] = (gb_plane){0, 0, 1, -0.501};
    test->frame.clip_plane_count = 1;
    test->frame.cap = true;
    for (int repeats = 0; repeats < 2; repeats++) {
        gb_material material = material_of(1, 1, 1);
        const float scale = repeats ? 50 : 0;
        material.color_map =
            (gb_map){rig_texture(test, 4, 2, 3, palette), {scale, scale}, {0.6f, 0.8f}, false};
        rig_clear(test);
        place(rig_add_shape(test, shape_sphere(6, 8), &material), 24, 32, 32, 0.5);
        rig_render(test);
        assert_int_equal(test->out.ids[32 * SIDE + 32], GB_ID_NO_FACE);
        assert_color(&test->out, 32, 32, expected[repeats], 1);
    }
    rig_destroy(test);
}

// Triangles between a few random points on a coarse grid: loops that cross, coincide and branch.
// A cap may be anywhere among the points, and nowhere else.
static void tangled_meshes_are_safe(void **state) {
    (void)state;
    rig *test = rig_create(SIDE, SIDE);
    test->frame.cap = true;
    test->frame.clip_plane_count = 1;
    uint32_t capped = 0;
    for (uint64_t round = 0, seed = 9; round < rounds(200); round++) {
        float points[12][3];
        uint32_t indices[180];
        for (size_t i = 0; i < 3 * COUNT(points); i++)
            points[i / 3][i % 3] = (float)random_integer(&seed, 1, 7) * (i % 3 == 2 ? 0.125f : 8);
        for (size_t i = 0; i < COUNT(indices); i++) indices[i] = random_bits(&seed) % COUNT(points);
        gb_mesh_desc desc = mesh_of(points, COUNT(points));
        desc.indices = indices;
        desc.index_count = COUNT(indices);
        rig_clear(test);
        rig_add(test, &desc);
        const double scale = round % 3   ? 1
                             : round % 2 ? 1e300
                                         : 1e-300,
                     tilt = round % 4 ? 0 : 0.001;
        test->frame.clip_planes[0] = (gb_plane){tilt * scale, 0, scale, -0.5 * scale};
        rig_render(test);
        for (uint32_t at = 0; at < SIDE * SIDE; at++) {
            if (test->out.ids[at] != GB_ID_NO_FACE) continue;
            assert_true(at % SIDE - 8 < 48 && at / SIDE - 8 < 48);
            capped++;
        }
    }
    assert_true(capped > 100 * rounds(200));
    rig_destroy(test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_is_closed_however_it_is_wound),
        cmocka_unit_test(a_hollow_box_shows_its_hole),
        cmocka_unit_test(the_innermost_of_nested_solids_shows),
        cmocka_unit_test(touching_and_overlapping_solids_are_all_closed),
        cmocka_unit_test(any_heap_of_voxels_is_closed),
        cmocka_unit_test(open_surfaces_and_rooms_get_no_cap),
        cmocka_unit_test(a_cap_is_no_triangle_of_the_frame),
        cmocka_unit_test(caps_lie_in_their_planes_and_leave_no_crack),
        cmocka_unit_test(a_scan_with_a_small_hole_is_closed),
        cmocka_unit_test(a_cap_takes_its_colour_from_the_map),
        cmocka_unit_test(tangled_meshes_are_safe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
