// Other formats, limits, wrong calls, cancelling, and running out of memory or of file.
#include "load/models.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void other_formats_are_named(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"", "is empty"},
        {"# nothing\n", "no vertices"},
        {"Dear reader,\n", "text, but not an OBJ"},
        {"newmtl a\nKd 1 0 0\n", "an MTL file"},
        {"solid a\nfacet normal 0 0 1\n", "nothing to draw: the file ends before \"endsolid\""},
        {"ply\nformat ascii 1.0\n", "model.obj:2: the file ends before \"end_header\""},
        {"Kaydara FBX Binary  ", "an FBX file; `assimp export FILE out.glb` converts it"},
        {"AC3Db\nMATERIAL \"a\" rgb 1 1 1\n", "an AC3D file; `assimp "},
        {"#usda 1.0\n", "a USD file; `blender "},
        {"ISO-10303-21;\nHEADER;\n", "a STEP file; `gmsh "},
        {"\177ELF\2\1\1", "object file"},
        {"\x64\x86\3", "object file"},
        {"version https://git-lfs.example/spec/v1\n", "Git LFS"},
        {"PK\3\4", "a ZIP archive"},
        {"\n<!DOCTYPE html>\n" TRIANGLE, "an HTML page"},
        {"\1\2\3\4\5\6\7", "binary data"},
        {TRIANGLE "f 1 2 4\n", "model.obj:4: nothing to draw: a face is skipped"},
        {"v 0 0 nan\n", "model.obj:1: nothing to draw: a position is not finite"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        scratch_write_text("model.obj", cases[i][0]);
        assert_refused("model.obj", GB_ERROR_FORMAT, cases[i][1]);
    }
    assert_refused(".", GB_ERROR_FILE, "it is a folder");
    assert_refused("gone.obj", GB_ERROR_FILE, "gone.obj: cannot be opened: No such file");
}

static void a_failure_keeps_the_cause_that_the_system_gives(void **state) {
    (void)state;
    scratch_write_text("file", "");
    assert_int_equal(symlink("loop", "loop"), 0);
    assert_refused("gone", GB_ERROR_FILE, strerror(ENOENT));
    assert_refused("file/model.obj", GB_ERROR_FILE, strerror(ENOTDIR));
    assert_refused("loop", GB_ERROR_FILE, strerror(ELOOP));
    const gb_scene *scene = load_with_mtl("newmtl a\nmap_Kd gone.png\n");
    assert_contains(find_note(scene, "missing-texture")->message, strerror(ENOENT));
}

static void a_download_padded_with_zeros_shows_what_it_has(void **state) {
    (void)state;
    static const char padded[200000] = TRIANGLE "f 1 2 3\nf 1 2";
    assert_int_equal(gb_scene_get_info(load_bytes(padded, sizeof padded))->triangles, 1);
}

// ---- A model that takes every step

static const char every_step[] =
    "mtllib Look\\M.mtl gone.mtl\no caf\xe9\nv 500000 0 0 1 0 0\nv 500004 0 0\nv 500001 1 0\n"
    "v 500000 4 \\\n 0\nvt 0.5 1e0\nvn 0 0 0\nvn 0 0 1\nusemtl a\nf 2/1/1 3/1/2 4/1/1 1/1/9\n"
    "g back\ns 1\nusemtl B\nf -1 -2 -3 -4\nf 1 2 7\nl 1 2 3\np 4\n";
static const char every_statement[] = "newmtl a\nKd 1 0,5 0\nd 0.5\nmap_Kd -s 2 2 \"t.tga\"\nbump "
                                      "C:\\T.TGA -bm 2\nnewmtl b\nmap_d rgba.png\n"
                                      "map_Ke baseline.jpg\nmap_Ks cmyk.jpg\nnorm palette.png\n";

static void write_every_step(void) {
    write_tga("look/t.tga", 1, 2, 3);
    assert_int_equal(symlink(IMAGE_FOLDER, "look/textures"), 0);
    scratch_write_text("look/m.mtl", every_statement);
    scratch_write_text("model.obj", every_step);
    assert_int_equal(gb_scene_get_info(load_file("model.obj"))->textures, 5);
}

static void assert_limit(uint64_t *limit, uint64_t enough, const char *message_part) {
    *limit = enough - 1;
    assert_refused("model.obj", GB_ERROR_LIMIT, message_part);
    *limit = enough;
    (void)load_file("model.obj");
    *limit = UINT64_MAX;
}

static void each_limit_is_exact(void **state) {
    (void)state;
    write_every_step();
    assert_limit(&options.max_polygon_corners, 4,
                 "model.obj:12: the polygon is over the limit of 3");
    assert_limit(&options.max_triangles, 8, "limit of 7 triangles");
    assert_limit(&options.max_vertices, 4, "limit of 3 vertices");
    assert_limit(&options.max_texture_side, 10,
                 "rgba.png: the texture is 10x9, over the limit of 9");
    assert_limit(&options.max_texture_bytes, 4 * (1 + 4 * 90), "textures are over the limit");
    scratch_write_text("model.obj", TRIANGLE "f 1 2 3  \n");
    assert_limit(&options.max_line_bytes, 9, "model.obj:4: the line is over the limit of 8");
    assert_limit(&options.max_file_bytes, 34, "model.obj: the file is over the limit of 33");
    scratch_write_text("model.obj", TRIANGLE);
    assert_limit(&options.max_triangles, 3, "limit of 2 points");
}

static void limits_hold_past_a_chunk_and_through_gzip(void **state) {
    (void)state;
    text *obj = new_text();
    print(obj, TRIANGLE "# ");
    while (obj->count < 300000) print(obj, "on \\\nand ");
    scratch_write_text("model.obj", obj->bytes);
    options.max_line_bytes = 100000;
    assert_refused("model.obj", GB_ERROR_LIMIT, "model.obj:4: the line is over the limit");

    // Python's gzip.compress(b"v 0 0 0\n" * 500)
    static const char packed[] =
        "\x1f\x8b\x08\x00\x00\x00\x00\x00\x02\x03\xed\xc5\x31\x0d\x00\x00\x08\x03\xb0\x1f\x15\x48"
        "\x40\xdd\xf4\x13\x54\xf0\x34\x3d\x9a\x9e\x53\xb1\x6d\xdb\xb6\x6d\xdb\x6f\x2f\x05\x91\x85"
        "\x78\xa0\x0f\x00\x00";
    scratch_write("model.obj", packed, sizeof packed - 1);
    assert_limit(&options.max_file_bytes, 4000, "over the limit of 3999 bytes");
}

static void release_nothing(void *user, void *block) { (void)user, (void)block; }

static void wrong_calls_are_named(void **state) {
    (void)state;
    gb_scene *scene;
    assert_int_equal(gb_scene_load("model.obj", NULL, NULL, NULL), GB_ERROR_ARGUMENT);
    assert_int_equal(gb_scene_load("gone.obj", NULL, &scene, NULL), GB_ERROR_FILE);
    assert_refused(NULL, GB_ERROR_ARGUMENT, "path");
    options.allocator = &(gb_allocator){.release = release_nothing};
    assert_refused("model.obj", GB_ERROR_ARGUMENT, "gb_load_options.allocator");
    options.threads = GB_MAX_THREADS + 1;
    assert_refused("model.obj", GB_ERROR_ARGUMENT, "gb_load_options.threads");
    options.size = 0;
    assert_refused("model.obj", GB_ERROR_ARGUMENT, "gb_load_options.size");
}

// ---- Failing at every point

typedef struct ledger {
    atomic_long until_failure, live;
} ledger;

static void *allocate(void *user, size_t bytes) {
    ledger *books = user;
    if (atomic_fetch_sub(&books->until_failure, 1) == 0) return NULL;
    atomic_fetch_add(&books->live, 1);
    return malloc(bytes);
}

static void release(void *user, void *block) {
    atomic_fetch_sub(&((ledger *)user)->live, 1);
    free(block);
}

static int open_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

// Nothing may be left allocated or open. `*result` gets the scene's digest.
static gb_status load_on_account(long until_failure, bool *failed, uint64_t *result) {
    ledger books = {until_failure, 0};
    gb_load_options counted = options;
    counted.allocator = &(gb_allocator){allocate, release, &books};
    const int descriptors = open_descriptors();
    gb_scene *scene;
    const gb_status status = gb_scene_load("model.obj", &counted, &scene, NULL);
    if (result && scene) *result = digest(scene);
    gb_scene_destroy(scene);
    assert_int_equal(atomic_load(&books.live), 0);
    assert_int_equal(open_descriptors(), descriptors);
    if (failed) *failed = atomic_load(&books.until_failure) < 0;
    return status;
}

static void fail_each_allocation(long at_least) {
    const uint64_t expected = digest(load_file("model.obj"));
    long turn = 0;
    for (bool failed = true; failed; turn++) {
        uint64_t result = expected;
        const gb_status status = load_on_account(turn, &failed, &result);
        assert_int_equal(status, failed ? GB_ERROR_MEMORY : GB_OK);
        assert_int_equal(result, expected);
    }
    assert_true(turn > at_least);
}

static void each_allocation_may_fail(void **state) {
    (void)state;
    write_every_step();
    fail_each_allocation(200);
    text *wide = new_text(), *packed = new_text();
    for (const char *at = TRIANGLE "v 1 1 1 9 9 9\n"; *at; at++) append(wide, (char[]){*at, 0}, 2);
    append_gzip(packed, wide->bytes, wide->count, 20);
    scratch_write("model.obj", packed->bytes, packed->count);
    fail_each_allocation(20);
    scratch_write_text("model.obj",
                       TRIANGLE "v 1 1 0.1\nf 2 4 3\nf 2 1 4\nf 1 3 4\n"             // two-sided
                                "v 0.1 0.1 0\nv 0.2 0.1 0\nv 0.1 0.2 0\nf 5 6 7\n"); // a decal
    fail_each_allocation(20);
}

static void cut_at_every_byte(const char *name, const char *bytes, size_t count,
                              bool may_be_refused) {
    for (size_t length = 0; length <= count; length++) {
        scratch_write(name, bytes, length);
        const gb_status status = load_on_account(-1, NULL, NULL);
        assert_true(status == GB_OK ||
                    (may_be_refused && length < count && status == GB_ERROR_FORMAT));
    }
}

static void any_file_may_be_cut_at_any_byte(void **state) {
    (void)state;
    write_every_step();
    cut_at_every_byte("look/m.mtl", every_statement, strlen(every_statement), false);
    cut_at_every_byte("model.obj", every_step, strlen(every_step), true);
    text *packed = new_text();
    append_gzip(packed, every_step, strlen(every_step), 50);
    cut_at_every_byte("model.obj", packed->bytes, packed->count, true);
}

typedef struct watcher {
    int calls, cancel_at;
    double last;
} watcher;

static bool watch(void *user, double done) {
    watcher *seen = user;
    assert_true(done >= seen->last && done <= 1);
    seen->last = done;
    return seen->calls++ != seen->cancel_at;
}

static void cancel_at_every_call(void) {
    watcher seen = {.cancel_at = -1};
    options.threads = 1;
    options.progress = watch;
    options.progress_user = &seen;
    assert_int_equal(load_on_account(-1, NULL, NULL), GB_OK);
    assert_true(seen.last == 1 && seen.calls > 5);
    for (int turn = seen.calls; turn-- > 0;) {
        seen = (watcher){.cancel_at = turn};
        assert_int_equal(load_on_account(-1, NULL, NULL), GB_ERROR_CANCELLED);
        assert_int_equal(seen.calls, turn + 1);
    }
    options.progress = NULL;
}

static void progress_rises_and_may_cancel_at_any_call(void **state) {
    (void)state;
    write_every_step();
    cancel_at_every_call();
}

typedef struct deadline {
    double share;
    int calls_after;
} deadline;

static bool run_until(void *user, double done) {
    deadline *limit = user;
    limit->calls_after += done >= limit->share;
    return done < limit->share;
}

// Large enough for every stage to run on both workers.
static void a_large_mesh_may_be_cancelled_while_it_is_built(void **state) {
    (void)state;
    enum { SIDE = 200 };
    text *obj = new_text();
    for (int i = 0; i < SIDE * SIDE; i++) print(obj, "v %d %d 0\n", i % SIDE, i / SIDE);
    for (int i = 1; i < SIDE * (SIDE - 1); i++)
        print(obj, "f %d %d %d %d\n", i, i + 1, i + SIDE + 1, i + SIDE);
    scratch_write_text("model.obj", obj->bytes);
    options.progress = run_until;
    static const double shares[] = {0.56, 0.81, 0.87, 0.9, 0.94};
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        deadline limit = {shares[i], 0};
        options.progress_user = &limit;
        assert_int_equal(load_on_account(-1, NULL, NULL), GB_ERROR_CANCELLED);
        assert_int_equal(limit.calls_after, 1);
    }
}

// The fuzzers' seeds use all that their formats can say.
static void the_other_formats_may_fail_at_any_point(void **state) {
    (void)state;
    static const char *const seeds[] = {
        "stl/magics",      "stl/no-count",  "stl/text", "ply/ascii", "ply/binary_big_endian",
        "ply/splats",      "ply/materials",
#ifdef READS_3MF
        "threemf/package",
#endif
    };
    write_tga("t.tga", 1, 2, 3);
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        char bytes[4096];
        text *path = new_text();
        print(path, IMAGE_FOLDER "/../%s", seeds[i]);
        const int file = open(path->bytes, O_RDONLY);
        const ssize_t count = read(file, bytes, sizeof bytes);
        assert_in_range(count, 1, sizeof bytes - 1);
        assert_int_equal(close(file), 0);
        cut_at_every_byte("model.obj", bytes, (size_t)count, true);
        fail_each_allocation(20);
        cancel_at_every_call();
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(other_formats_are_named),
        load_test(a_failure_keeps_the_cause_that_the_system_gives),
        load_test(a_download_padded_with_zeros_shows_what_it_has),
        load_test(each_limit_is_exact),
        load_test(limits_hold_past_a_chunk_and_through_gzip),
        load_test(wrong_calls_are_named),
        load_test(each_allocation_may_fail),
        load_test(any_file_may_be_cut_at_any_byte),
        load_test(progress_rises_and_may_cancel_at_any_call),
        load_test(a_large_mesh_may_be_cancelled_while_it_is_built),
        load_test(the_other_formats_may_fail_at_any_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
