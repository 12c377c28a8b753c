// Indices, vertex colours, origins, lines and points, and the numbering of faces and segments.
#include "load/models.h"

#include <math.h>

static void corner_forms_mix(void **state) {
    (void)state;
    const gb_mesh *mesh = mesh_of(load(TRIANGLE "vt 0.25 0.5 0\nvt 0.75\nvn 0 2 0\n"
                                                "f 1/1/1 2//1 3/2\nf 1 2/ 3/0/0\n"),
                                  0);
    const float expected[3][2] = {{.25F, .5F}, {0, 0}, {.75F, 0}};
    for (uint32_t corner = 0; corner < 3; corner++) {
        assert_memory_equal(gb_mesh_value(mesh, &mesh->texcoords, 0, corner), expected[corner], 8);
        assert_triple(gb_mesh_value(mesh, &mesh->normals, 0, corner), 0, corner < 2, corner == 2,
                      0);
        assert_triple(gb_mesh_value(mesh, &mesh->normals, 1, corner), 0, 0, 1, 0);
    }
}

static void indices_have_many_spellings(void **state) {
    (void)state;
    const char *const models[] = {TRIANGLE "f -3 -2 -1\nv 9 9 9\n",
                                  "f 1 2 3\n" TRIANGLE,
                                  "v 0 0 0\nf -1 2 3\nv 1 0 0\nv 0 1 0\n",
                                  TRIANGLE "f +1 02 000000000003\n",
                                  TRIANGLE "f 1.0 2.000000e+00 3.\n",
                                  TRIANGLE "fo 1, 2, 3#4\n",
                                  "v 0 0 0 2\nv 1 0 0 0.5\nv -0 1 0 0\nf 1 2 3\n"};
    const uint64_t expected = digest(load(TRIANGLE "f 1 2 3\n"));
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const gb_scene *scene = load(models[i]);
        assert_no_warning(scene);
        assert_int_equal(digest(scene), expected);
    }
}

static void skipped_faces_keep_their_numbers(void **state) {
    (void)state;
    const gb_scene *scene = load(TRIANGLE "f 1 2\nf 1 2 3\n\nf 1 2 4\nf 0 1 2\nf -4 1 2\nf 1 2 x\n"
                                          "f 1 2 4294967299\nf 1 2 2.5\nf 3 2 1\nl 1 7\n");
    assert_note(scene, "bad-element", 4, 3);
    assert_note(scene, "missing-vertex", 7, 5);
    assert_contains(find_note(scene, "missing-vertex")->message, "vertex 4, and the file has 3");
    assert_int_equal(gb_scene_get_info(scene)->faces, 9);
    assert_int_equal(gb_scene_get_info(scene)->triangles, 2);
    assert_int_equal(gb_mesh_face_id(mesh_of(scene, 0), 0), 1);
    assert_int_equal(gb_mesh_face_id(mesh_of(scene, 0), 1), 8);
}

static void a_face_goes_without_missing_attributes(void **state) {
    (void)state;
    const uint64_t expected = digest(load(TRIANGLE "f 1 2 3\n"));
    const gb_scene *scene = load(TRIANGLE "f 1/1/4 2/2/5 3/3/6\n");
    assert_note(scene, "missing-attribute", 4, 2);
    assert_int_equal(digest(scene), expected);
}

static void a_bad_vertex_keeps_its_index(void **state) {
    (void)state;
    const gb_scene *scene =
        load("v nan 0 0\nv what\nv 1e39 0 0\n" TRIANGLE "f 4 5 6\nf 1 5 6 2\nf 3 4 5\n");
    assert_note(scene, "not-finite", 1, 2);
    assert_note(scene, "bad-number", 2, 1);
    assert_triple(corner_position(mesh_of(scene, 0), 0, 1), 1, 0, 0, 0);
    assert_int_equal(mesh_of(scene, 0)->dropped_count, 3);
    assert_true(gb_scene_get_info(scene)->bounds_max[0] == 1);
}

static void vertex_colours_have_many_forms(void **state) {
    (void)state;
    const char *const forms[][2] = {{"1 0.2 0", "0 0 1"},
                                    {"255 51 0", "0 0 255"},
                                    {"1.1 0.2 -1", "0 0 1"},
                                    {"1 0.2 0 0.5", "0 0 1 1"},
                                    {"1 1 0.2 0", "1 0 0 1"}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        text *obj = new_text();
        print(obj, "v 0 0 0\nv 1 0 0 %s\nv 1 1 0 %s\nv 0 1 0\nf 1 2 3 4\n", forms[i][0],
              forms[i][1]);
        const gb_mesh *mesh = mesh_of(load(obj->bytes), 0);
        assert_true(gb_mesh_value(mesh, &mesh->colors, 0, 0)[0] < 0);
        assert_triple(gb_mesh_value(mesh, &mesh->colors, 0, 1), 1, .2F, 0, 0);
        assert_triple(gb_mesh_value(mesh, &mesh->colors, 0, 2), 0, 0, 1, 0);
        assert_true(gb_mesh_value(mesh, &mesh->colors, 1, 2)[0] < 0);
    }
}

static double world_coordinate(const gb_scene *scene, uint32_t corner, int axis) {
    return gb_scene_draws(scene, NULL)->transform[4 * axis + 3] +
           corner_position(mesh_of(scene, 0), 0, corner)[axis];
}

static void far_models_keep_their_detail(void **state) {
    (void)state;
    // The first vertex is not drawn, and must not count.
    const gb_scene *scene = load("v 0 0 0\nv 431000.001 5622000.002 -12.003\n"
                                 "v 431000.002 5622000.003 -12.001\nv 431090 5622070 0\nf 2 3 4\n");
    assert_non_null(find_note(scene, "far-origin"));
    assert_true(fabs(world_coordinate(scene, 0, 0) - 431000.001) < 1e-5);
    assert_true(fabs(world_coordinate(scene, 1, 1) - 5622000.003) < 1e-5);
    assert_true(fabs(gb_scene_get_info(scene)->bounds_min[1] - 5622000.002) < 1e-5);
    scene = load("v 1.0000001 2 3\nv 1.0000011 2 3\nv 1 2.000001 3\nf 1 2 3\n");
    assert_true(fabs(world_coordinate(scene, 1, 0) - 1.0000011) < 1e-12);
}

static void other_models_stay_where_they_are(void **state) {
    (void)state;
    const char *const models[] = {"v 100.1 0 0\nv 101 0 0\nv 100 1 0\nf 1 2 3\n",
                                  "v 1e-7 0 0\nv 1e-6 0 0\nv 0 1e-6 0\nf 1 2 3\n",
                                  "v -1e6 0 0.1\nv 1e6 0 0\nv 0 1e6 0\nf 1 2 3\n"};
    const float first[] = {100.1F, 1e-7F, -1e6F};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const gb_scene *scene = load(models[i]);
        assert_null(find_note(scene, "far-origin"));
        assert_true(corner_position(mesh_of(scene, 0), 0, 0)[0] == first[i]);
    }
}

static void lines_and_points_have_draws_of_their_own(void **state) {
    (void)state;
    const gb_scene *scene = load(TRIANGLE "p 3 1\ng wire\nl 1 2 3 1\nl 2\nf 1 2 3\n");
    const gb_scene_info *info = gb_scene_get_info(scene);
    assert_true(info->triangles == 1 && info->lines == 3 && info->points == 2 && info->faces == 1);
    assert_note(scene, "bad-element", 7, 1);
    assert_triple(corner_position(mesh_of(scene, 1), 1, 0), 1, 0, 0, 0);
    assert_triple(corner_position(mesh_of(scene, 1), 1, 1), 0, 1, 0, 0);
    assert_triple(corner_position(mesh_of(scene, 2), 0, 0), 0, 1, 0, 0);
    assert_int_equal(gb_mesh_part(mesh_of(scene, 1), 2)->segment, 1);
}

static void vertices_alone_are_a_point_cloud(void **state) {
    (void)state;
    const gb_scene *scene = load("o a\nv 5 5 5\no b\n" TRIANGLE);
    assert_no_warning(scene);
    assert_int_equal(gb_scene_get_info(scene)->points, 4);
    assert_int_equal(gb_mesh_part(mesh_of(scene, 0), 0)->segment, 0);
    assert_int_equal(gb_mesh_part(mesh_of(scene, 0), 1)->segment, 1);
    assert_int_equal(gb_scene_get_info(load(TRIANGLE "f 1 2"))->points, 3);
}

static void segments_are_numbered_by_first_use(void **state) {
    (void)state;
    const gb_scene *scene =
        load(TRIANGLE "g empty\ng lost\nf 1 2 9\ng x\nf 1 2 3\no b\nf 1 2 3\ng\nf 1 2 3\n"
                      "g x\nf 1 2 3\n");
    const char *const names[][2] = {{"", "x"}, {"b", "x"}, {"b", ""}};
    const int32_t segments[] = {0, 1, 2, 1};
    assert_int_equal(gb_scene_get_info(scene)->segments, COUNT_OF(names));
    for (uint32_t i = 0; i < COUNT_OF(names); i++) {
        assert_string_equal(gb_scene_object_name(scene, i), names[i][0]);
        assert_string_equal(gb_scene_group_name(scene, i), names[i][1]);
    }
    for (uint32_t i = 0; i < COUNT_OF(segments); i++)
        assert_int_equal(gb_mesh_part(mesh_of(scene, 0), i)->segment, segments[i]);
    assert_null(gb_scene_object_name(scene, COUNT_OF(names)));
}

// Stretches longer than a chunk each write their faces another way. Every value tells its own
// index.
static void chunks_join_whatever_their_forms(void **state) {
    (void)state;
    enum { STRETCH = 3000, FORMS = 5 };
    text *obj = new_text();
    for (int i = 0, v = 1; i < STRETCH * FORMS; i++, v += 3) {
        const int form = i / STRETCH;
        for (int k = v; k < v + 3; k++)
            print(obj, "v %d 0 0%s\nvt %d 0\n", k, form == 2 ? " 1 0 1" : "", k);
        if (form == 0) print(obj, "f %d/%d %d/%d %d/%d\n", v, v, v + 1, v + 1, v + 2, v + 2);
        if (form == 1) print(obj, "f %d %d %d\n", v, v + 1, v + 2);
        if (form == 2) print(obj, "f -3/-3 -2/-2 -1/-1\n");
        if (form >= 3) print(obj, "f %d/7 -2/-9000 %d/%d\n", v, v + 2, v + 2);
    }
    const gb_mesh *mesh = mesh_of(load(obj->bytes), 0);
    assert_int_equal(mesh->primitive_count, STRETCH * FORMS);
    for (uint32_t i = 0; i < STRETCH * FORMS; i++) {
        const uint32_t form = i / STRETCH, middle = 3 * i + 2;
        assert_int_equal(corner_position(mesh, i, 1)[0], middle);
        assert_int_equal(gb_mesh_value(mesh, &mesh->texcoords, i, 1)[0], form == 1 ? 0
                                                                         : form >= 3
                                                                             ? middle + 2 - 9000
                                                                             : middle);
        assert_int_equal(gb_mesh_value(mesh, &mesh->colors, i, 1)[0] > 0, form == 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(corner_forms_mix),
        load_test(indices_have_many_spellings),
        load_test(skipped_faces_keep_their_numbers),
        load_test(a_face_goes_without_missing_attributes),
        load_test(a_bad_vertex_keeps_its_index),
        load_test(vertex_colours_have_many_forms),
        load_test(far_models_keep_their_detail),
        load_test(other_models_stay_where_they_are),
        load_test(lines_and_points_have_draws_of_their_own),
        load_test(vertices_alone_are_a_point_cloud),
        load_test(segments_are_numbered_by_first_use),
        load_test(chunks_join_whatever_their_forms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
