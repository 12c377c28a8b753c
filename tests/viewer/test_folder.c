// Stepping through the models of a folder.
#include "support.h"

#include "viewer/files/folder.h"

#include <sys/stat.h>
#include <unistd.h>

static void steps_in_natural_order_and_round_again(void **state) {
    (void)state;
    const char *const models[] = {"a b/Apple.OBJ", "a b/apple.stl",   "a b/bowl.PLY.gz",
                                  "a b/Part2.3mf", "a b/part010.glb", "a b/Apple.OBJ"};
    assert_int_equal(mkdir("a b", 0777) | mkdir("a b/folder.obj", 0777), 0);
    assert_int_equal(mkfifo("a b/pipe.obj", 0666) | symlink("gone", "a b/link.obj"), 0);
    write_text("a b/apple.mtl", "");
    write_text("a b/._apple.obj", "");
    for (int i = 0; i < 5; i++) write_text(models[i], "");

    char path[GB_PATH_BYTES];
    for (int i = 0; i < 5; i++) {
        assert_true(folder_neighbor(models[i], 1, path));
        assert_string_equal(path, models[i + 1]);
        assert_true(folder_neighbor(models[i + 1], -1, path));
        assert_string_equal(path, models[i]);
    }
    assert_true(folder_neighbor("a b/deleted.obj", 1, path));
    assert_string_equal(path, "a b/Part2.3mf");
    assert_true(folder_first("a b", path));
    assert_string_equal(path, models[0]);
}

static void says_so_where_there_is_no_other(void **state) {
    (void)state;
    char path[GB_PATH_BYTES];
    write_text("only.obj", "");
    assert_false(folder_neighbor("only.obj", 1, path));
    assert_false(folder_neighbor("missing/only.obj", 1, path));
    assert_false(folder_first("only.obj", path));
    assert_true(folder_neighbor("", 1, path));
    assert_string_equal(path, "only.obj");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(steps_in_natural_order_and_round_again),
        IN_SCRATCH(says_so_where_there_is_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
