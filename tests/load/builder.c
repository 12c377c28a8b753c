// The builder, fed as the reader of a binary format feeds it: several shapes of indexed arrays.
#include "io/model/builder.h"
#include "load/models.h"

static const float square[] = {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0};

static void add_square(gb_builder *builder, gb_run run, const uint32_t *indices, size_t count) {
    gb_shape shape = gb_shape_empty();
    for (size_t i = 0; i < COUNT_OF(square); i++)
        assert_true(gb_array_push(NULL, &shape.values[GB_POSITION], square[i]));
    for (size_t i = 0; i < count; i++)
        assert_true(
            gb_array_push(NULL, &shape.elements[GB_FACE].corners.indices[GB_POSITION], indices[i]));
    shape.bounds = gb_box_of(square, COUNT_OF(square) / 3);
    assert_true(gb_array_push(NULL, &shape.runs, run));
    assert_true(gb_list_primitives(NULL, &shape, GB_FACE) && gb_add_shape(builder, &shape));
}

static bool never_goes_back(void *last, double done) {
    assert_true(done >= *(double *)last);
    *(double *)last = done;
    return true;
}

static void add_two_shapes(gb_builder *builder) {
    (void)gb_declare_material(builder, gb_span_of("unused"));
    gb_run run = {.segment = gb_declare_segment(builder, gb_span_of("first"), gb_span_of("")),
                  .material = gb_declare_material(builder, gb_span_of("shared"))};
    add_square(builder, run, (uint32_t[]){0, 1, 2, 0, 2, 3}, 6);
    run.segment = gb_declare_segment(builder, gb_span_of("second"), gb_span_of(""));
    add_square(builder, run, (uint32_t[]){0, 1, UINT32_MAX, 1, 2, 3, 0, 1}, 8);
}

static void shapes_share_materials_and_have_their_indices_checked(void **state) {
    (void)state;
    gb_scene *scene = gb_allocate_zeroed(NULL, 1, sizeof *scene);
    scene->allocator = gb_allocator_copy(NULL);
    scene->names = scene->files = gb_names_empty(NULL, 1);
    gb_loader loader = {.options = options,
                        .notes = &scene->notes,
                        .files = &scene->files,
                        .name = "arrays",
                        .pool = gb_pool_create(NULL, 1)};
    double done = 0;
    loader.options.progress = never_goes_back;
    loader.options.progress_user = &done;
    gb_builder builder = gb_builder_empty(&loader, scene);
    add_two_shapes(&builder);
    assert_true(gb_finish_scene(&builder));
    gb_builder_release(&builder);
    gb_pool_destroy(loader.pool);

    assert_int_equal(gb_scene_get_info(scene)->triangles, 3);
    assert_int_equal(gb_scene_get_info(scene)->materials, 1);
    assert_string_equal(gb_scene_material_name(scene, 0), "shared");
    assert_string_equal(gb_scene_object_name(scene, 1), "second");
    assert_note(scene, "missing-vertex", 0, 1);
    assert_triple(corner_position(mesh_of(scene, 1), 0, 2), 0, 1, 0, 0);
    gb_scene_destroy(scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(shapes_share_materials_and_have_their_indices_checked)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
