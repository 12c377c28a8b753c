// A program as one might have written for release 1.0. It is compiled against that release's
// headers, and runs against today's shared library.
//
// Two things make it as hard on the library as a real one could be. Each struct, or array of them,
// ends at a page that cannot be touched, so reading or writing today's longer struct there crashes.
// And its padding is full of garbage, so a new field that lies in old padding gets a wrong value.
#include "1.0/include/guardband.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

// ---- Structs with a guard behind them and garbage inside

enum { MOST_FIELDS = 512, LARGEST_STRUCT = 1024, NAME_BYTES = 64 };

typedef struct field {
    char owner[NAME_BYTES], type[NAME_BYTES];
    size_t offset, size;
} field;

static field fields[MOST_FIELDS];
static size_t field_count;
static uint8_t garbage;

// From the record's lines such as "field gb_frame.cap at 632, 1 bytes: bool".
static void read_fields(void) {
    FILE *record = fopen(RECORD "/library.txt", "r");
    assert_non_null(record);
    char line[512];
    while (field_count < MOST_FIELDS && fgets(line, sizeof line, record)) {
        field *next = &fields[field_count];
        field_count += sscanf(line, "field %63[^.].%*s at %zu, %zu bytes: %63[^\n]", next->owner,
                              &next->offset, &next->size, next->type) == 4;
    }
    fclose(record);
    assert_in_range(field_count, 1, MOST_FIELDS - 1);
}

// Marks the bytes of a `type` that are not padding. Returns false where that is no struct.
// NOLINTNEXTLINE(misc-no-recursion): as deep as structs are nested
static bool mark_fields(const char *type, bool *used) {
    bool is_struct = false;
    for (const field *each = fields; each < fields + field_count; each++) {
        if (strcmp(each->owner, type) != 0) continue;
        is_struct = true;
        if (!mark_fields(each->type, used + each->offset))
            memset(used + each->offset, 1, each->size);
    }
    return is_struct;
}

static void *soil(void *array, const char *type, size_t size, size_t count) {
    bool used[LARGEST_STRUCT] = {false};
    assert_true(size <= LARGEST_STRUCT && mark_fields(type, used));
    for (size_t i = 0; i < size * count; i++)
        if (!used[i % size]) ((uint8_t *)array)[i] = garbage;
    return array;
}

// The pages are left to the end of the process.
static void *guarded(size_t bytes) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    assert_true(bytes <= page);
    uint8_t *pages =
        mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memset(pages + page - bytes, garbage, bytes);
}

// Declares `name`, an array of `count` structs that have been through their defaults function.
#define NEW(type, name, count)                                                                     \
    type *const name = guarded(sizeof(type) * (count)); /* NOLINT(bugprone-macro-parentheses) */   \
    for (size_t each = 0; each < (count); each++) type##_defaults(&(name)[each], sizeof(type))

// Stands at the call, because an assignment may clean the padding.
#define SOILED(type, array, count) soil(array, #type, sizeof(type), count)

static gb_error *error;

static void succeeds(gb_status status) {
    if (status) fail_msg("%s", error->message);
}

// ---- A scene whose every pixel is known
//
// The view is the identity, so the picture spans -1 to 1. The mesh has two squares, side by side,
// that fill the upper half: a red one and one with a green texture. A second draw moves it to the
// lower half, and shades it with its attribute, which is 0.2 everywhere.

enum { SIDE = 8, HALF = SIDE / 2, PIXELS = SIDE * SIDE, DRAWS = 2, SQUARES = 2, FIRST_SEGMENT = 7 };

typedef struct world {
    gb_texture *texture;
    gb_mesh *mesh;
    gb_renderer *renderer;
    gb_frame *frame;
} world;

static void *allocate(void *user, size_t bytes) { return (void)user, malloc(bytes); }
static void release(void *user, void *block) { (void)user, free(block); }

static const gb_allocator *own_allocator(void) {
    gb_allocator *allocator = guarded(sizeof *allocator);
    *allocator = (gb_allocator){allocate, release, NULL};
    return allocator;
}

static gb_texture *green_texture(void) {
    NEW(gb_texture_desc, desc, 1);
    desc->pixels = (const uint8_t[]){0, 255, 0, 255};
    desc->width = desc->height = 1;
    desc->allocator = own_allocator();
    gb_texture *texture = NULL;
    succeeds(gb_texture_create(SOILED(gb_texture_desc, desc, 1), &texture, error));
    return texture;
}

static gb_mesh *two_squares(const gb_texture *texture) {
    static const float positions[6][3] = {{-1, 0, 0.5f}, {0, 0, 0.5f}, {1, 0, 0.5f},
                                          {-1, 1, 0.5f}, {0, 1, 0.5f}, {1, 1, 0.5f}};
    static const float fifths[6] = {0.2f, 0.2f, 0.2f, 0.2f, 0.2f, 0.2f};
    static const uint16_t indices[] = {0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4};
    NEW(gb_material, materials, SQUARES);
    memcpy(materials[0].color, (float[]){1, 0, 0}, sizeof materials->color);
    materials[1].color_map.texture = texture;
    gb_part *parts = guarded(SQUARES * sizeof *parts);
    for (uint32_t i = 0; i < SQUARES; i++)
        parts[i] = (gb_part){2 * i, i, FIRST_SEGMENT + (int32_t)i};

    NEW(gb_mesh_desc, desc, 1);
    desc->positions = (gb_stream){positions, 0, 6, 3, NULL};
    desc->texcoords = (gb_stream){positions, sizeof *positions, 6, 2, NULL};
    desc->attributes = (gb_stream){fifths, 0, 6, 1, NULL};
    desc->indices = indices;
    desc->index_count = sizeof indices / sizeof *indices;
    desc->index_type = GB_INDEX_U16;
    desc->materials = SOILED(gb_material, materials, SQUARES);
    desc->parts = parts;
    desc->material_count = desc->part_count = SQUARES;
    desc->face_ids = (const int32_t[]){0, 0, 1, 1};
    gb_mesh *mesh = NULL;
    succeeds(gb_mesh_create(SOILED(gb_mesh_desc, desc, 1), &mesh, error));
    return mesh;
}

static void shade_blue(void *user, const gb_fragments *batch) {
    (void)user;
    for (uint32_t i = 0; i < batch->count; i++) {
        batch->color[0][i] = batch->values[0][i];
        batch->color[1][i] = batch->ddx[0][i] + batch->ddy[0][i];
        const bool as_expected = batch->draw == 1 && batch->front_facing[i] && batch->y[i] >= HALF;
        batch->color[2][i] = as_expected ? 1 : 0;
    }
}

static int make_world(void **state) {
    static world made;
    error = guarded(sizeof *error);
    made.texture = green_texture();
    made.mesh = two_squares(made.texture);
    NEW(gb_renderer_desc, desc, 1);
    desc->threads = 2;
    desc->allocator = own_allocator();
    succeeds(gb_renderer_create(SOILED(gb_renderer_desc, desc, 1), &made.renderer, error));

    NEW(gb_draw, draws, DRAWS);
    draws[0].mesh = draws[1].mesh = made.mesh;
    draws[1].transform[7] = -1;
    draws[1].shader = shade_blue;
    NEW(gb_view, view, 1);
    NEW(gb_frame, frame, 1);
    frame->draws = SOILED(gb_draw, draws, DRAWS);
    frame->draw_count = DRAWS;
    frame->view = SOILED(gb_view, view, 1);
    frame->shading = GB_SHADING_UNLIT;
    made.frame = SOILED(gb_frame, frame, 1);
    *state = &made;
    return 0;
}

static int destroy_world(void **state) {
    const world *w = *state;
    gb_renderer_destroy(w->renderer);
    gb_mesh_destroy(w->mesh);
    gb_texture_destroy(w->texture);
    return 0;
}

static gb_target *new_target(void) {
    NEW(gb_target, target, 1);
    NEW(gb_stats, stats, 1);
    target->width = target->height = SIDE;
    target->color = guarded(sizeof(uint8_t[PIXELS][4]));
    target->ids = guarded(sizeof(int32_t[PIXELS]));
    target->segments = guarded(sizeof(int32_t[PIXELS]));
    target->depth = guarded(sizeof(float[PIXELS]));
    target->stats = SOILED(gb_stats, stats, 1);
    return SOILED(gb_target, target, 1);
}

// ---- The tests

static void arrays_of_draws_materials_and_parts_are_drawn(void **state) {
    static const uint8_t red[] = {255, 0, 0, 255}, green[] = {0, 255, 0, 255},
                         blue[] = {51, 0, 255, 255};
    const world *w = *state;
    const gb_target *target = new_target();
    succeeds(gb_render(w->renderer, w->frame, target, error));
    for (int i = 0; i < PIXELS; i++) {
        const int square = i % SIDE / HALF;
        assert_memory_equal(target->color + 4 * i,
                            i >= PIXELS / 2 ? blue
                            : square        ? green
                                            : red,
                            4);
        assert_int_equal(target->ids[i], square);
        assert_int_equal(target->segments[i], FIRST_SEGMENT + square);
    }
    assert_int_equal(target->stats->size, sizeof(gb_stats));
    assert_int_equal(target->stats->rasterized, 2 * SQUARES * DRAWS);
}

// Studio lighting reads the rest of a material, and is free to improve. What it draws is compared
// with what it draws from clean padding.
static void garbage_changes_no_lit_pixel(void **state) {
    const uint8_t this_garbage = garbage;
    const gb_target *targets[2];
    for (int i = 0; i < 2; i++) {
        garbage = i ? this_garbage : 0;
        make_world(state);
        const world *w = *state;
        w->frame->shading = GB_SHADING_STUDIO;
        targets[i] = new_target();
        succeeds(gb_render(w->renderer, SOILED(gb_frame, w->frame, 1), targets[i], error));
        destroy_world(state);
    }
    assert_true(targets[0]->color[0] > targets[0]->color[1]);
    assert_memory_equal(targets[0]->color, targets[1]->color, sizeof(uint8_t[PIXELS][4]));
}

static void count_line(void *user, const char *line) { *(int *)user += *line != '\0'; }

static void a_frame_is_picked_traced_and_observed(void **state) {
    const world *w = *state;
    NEW(gb_hit, hit, 1);
    succeeds(gb_pick(w->renderer, w->frame, SIDE, SIDE, 6, 7, SOILED(gb_hit, hit, 1), error));
    assert_int_equal(hit->size, sizeof *hit);
    assert_true(hit->draw == 1 && hit->material == 1 && hit->segment == FIRST_SEGMENT + 1);
    assert_float_equal(hit->position[0], 0.625, 1e-5);
    assert_float_equal(hit->position[1], -0.875, 1e-5);

    int lines = 0;
    succeeds(gb_trace_face(w->renderer, w->frame, SIDE, SIDE, 1, count_line, &lines, error));
    assert_true(lines > 0);

    gb_observation *observation = NULL;
    succeeds(gb_observe(w->renderer, w->frame, SIDE, SIDE, &observation, error));
    w->frame->draws = gb_observation_draws(observation, &w->frame->draw_count);
    const gb_target *target = new_target();
    succeeds(gb_render(w->renderer, SOILED(gb_frame, w->frame, 1), target, error));
    assert_true(target->stats->submitted >= 2 * SQUARES * DRAWS);
    gb_observation_destroy(observation);
}

// From above the scene's box, whose lid is at y = 2 and which the copies move down by 1.
static void a_loaded_scene_is_copied_moved_and_framed(void **state) {
    enum { KINDS = 3, LID = 6 }; // triangles, lines and points; the lid's face id
    const world *w = *state;
    NEW(gb_load_options, options, 1);
    gb_scene *scene = NULL;
    succeeds(gb_scene_load(RECORD "/inputs/scene.obj", SOILED(gb_load_options, options, 1), &scene,
                           error));
    const gb_scene_info *info = gb_scene_get_info(scene);
    assert_true(info->triangles == 15 && info->lines == 1 && info->bounds_max[1] == 3);
    assert_string_equal(gb_scene_note(scene, 0)->kind, "generated-normals");

    const gb_draw *theirs = gb_scene_draws(scene, &w->frame->draw_count);
    assert_int_equal(w->frame->draw_count, KINDS);
    gb_draw *draws = guarded(KINDS * sizeof *draws);
    for (size_t i = 0; i < KINDS; i++) {
        gb_draw_copy(&draws[i], sizeof *draws, theirs, i);
        draws[i].transform[7] = -1;
    }
    w->frame->draws = SOILED(gb_draw, draws, KINDS);

    NEW(gb_camera, camera, 1);
    NEW(gb_view, view, 1);
    memcpy(camera->eye, (double[]){-0.5, 5, 0}, sizeof camera->eye);
    memcpy(camera->target, (double[]){-0.5, 0, 0}, sizeof camera->target);
    memcpy(camera->up, (double[]){0, 0, -1}, sizeof camera->up);
    succeeds(gb_camera_resolve(SOILED(gb_camera, camera, 1), draws, KINDS, SIDE, SIDE,
                               SOILED(gb_view, view, 1), error));
    assert_int_equal(view->size, sizeof *view);
    assert_float_equal(view->intrinsics[4], (HALF / tan(M_PI / 8)), 1e-5);
    w->frame->view = SOILED(gb_view, view, 1);

    const gb_target *target = new_target();
    succeeds(gb_render(w->renderer, SOILED(gb_frame, w->frame, 1), target, error));
    assert_int_equal(target->ids[HALF * SIDE + HALF], LID);
    assert_float_equal(target->depth[HALF * SIDE + HALF], 4, 1e-4);
    gb_scene_destroy(scene);
}

static void assert_file_holds(const char *path, const char *text) {
    char bytes[2048];
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    const size_t length = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    remove(path);
    assert_non_null(memmem(bytes, length, text, strlen(text)));
}

static void pixels_and_a_view_are_saved(void **state) {
    const world *w = *state;
    NEW(gb_save_options, options, 1);
    options->format = GB_FORMAT_NPY;
    succeeds(gb_save_pixels("old_program.out", "pixels", GB_PIXELS_GREY8, 3, 2,
                            SOILED(gb_save_options, options, 1), error));
    assert_file_holds("old_program.out", "\npixels");
    succeeds(gb_save_view("old_program.out", w->frame->view, SIDE, SIDE, error));
    assert_file_holds("old_program.out", "\"matrix\"");
}

static void the_clipper_cuts_a_segment_and_its_attribute(void **state) {
    static const float ends[2][5] = {{0, 0, 0.5f, 1, 10}, {4, 0, 0.5f, 1, 50}};
    static const float kept[2][5] = {{0, 0, 0.5f, 1, 10}, {1, 0, 0.5f, 1, 20}};
    (void)state;
    NEW(gb_clip_desc, desc, 1);
    desc->attributes = 1;
    float *results = guarded(sizeof kept);
    uint32_t corners = 0, codes[2];
    succeeds(gb_clip_segments(SOILED(gb_clip_desc, desc, 1), ends, 1, results, &corners, error));
    assert_int_equal(corners, 2);
    assert_memory_equal(results, kept, sizeof kept);

    gb_points *points = guarded(sizeof *points);
    *points = (gb_points){&ends[0][0], &ends[0][1], &ends[0][2], &ends[0][3], sizeof *ends, 2};
    succeeds(gb_outcodes_clip_space(GB_ISA_BEST, points, 8, 8, codes, error));
    assert_true(codes[0] == 0 && codes[1] == GB_OUTCODE_RIGHT);
}

static void a_wrong_call_fills_the_error(void **state) {
    const world *w = *state;
    w->frame->samples = 0;
    assert_int_equal(gb_render(w->renderer, w->frame, new_target(), error), GB_ERROR_ARGUMENT);
    assert_int_equal(error->status, GB_ERROR_ARGUMENT);
    assert_non_null(strstr(error->message, "samples"));
}

#define IN_THE_WORLD(test) cmocka_unit_test_setup_teardown(test, make_world, destroy_world)

int main(void) {
    // As a new field they read as true, as a large number, and as NaN or a negative one.
    static const uint8_t kinds_of_garbage[] = {0x01, 0x7e, 0xff};
    const struct CMUnitTest tests[] = {
        IN_THE_WORLD(arrays_of_draws_materials_and_parts_are_drawn),
        cmocka_unit_test(garbage_changes_no_lit_pixel),
        IN_THE_WORLD(a_frame_is_picked_traced_and_observed),
        IN_THE_WORLD(a_loaded_scene_is_copied_moved_and_framed),
        IN_THE_WORLD(pixels_and_a_view_are_saved),
        IN_THE_WORLD(the_clipper_cuts_a_segment_and_its_attribute),
        IN_THE_WORLD(a_wrong_call_fills_the_error),
    };
    read_fields();
    int failures = 0;
    for (size_t i = 0; i < sizeof kinds_of_garbage; i++) {
        garbage = kinds_of_garbage[i];
        failures += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return failures;
}
