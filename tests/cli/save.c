// save.h where the command cannot reach: failing allocations, wrong calls and threads. The files'
// contents are read back by Pillow and NumPy in the tests of the command.
#include <guardband/save.h>

#include <dirent.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

enum { SIDE = 5, LONGEST_FILE = 4096 };

static const uint16_t pixels[SIDE * SIDE * 2] = {1, 2, 3, 40000, 5, 6, 7, 8, 9, 1000};

static int enter_new_folder(void **state) {
    static char folder[32];
    *state = memcpy(folder, "save-XXXXXX", sizeof "save-XXXXXX");
    return !mkdtemp(folder) || chdir(folder);
}

static int remove_files(void) {
    int count = 0;
    DIR *folder = opendir(".");
    assert_non_null(folder);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        count += !unlink(entry->d_name);
    if (folder) assert_int_equal(closedir(folder), 0);
    return count;
}

static int leave_folder(void **state) {
    (void)remove_files();
    return chdir("..") || rmdir(*state);
}

static size_t read_file(const char *name, char bytes[LONGEST_FILE]) {
    FILE *file = fopen(name, "rb");
    assert_non_null(file);
    const size_t length = fread(bytes, 1, LONGEST_FILE, file);
    assert_int_equal(fclose(file), 0);
    return length;
}

static void expect_same_files(const char *a, const char *b) {
    char first[LONGEST_FILE], second[LONGEST_FILE];
    const size_t length = read_file(a, first);
    assert_int_equal(read_file(b, second), length);
    assert_memory_equal(first, second, length);
}

typedef struct budget {
    int allowed, held;
} budget;

static void *allocate(void *user, size_t bytes) {
    budget *b = user;
    if (b->allowed-- <= 0) return NULL;
    b->held++;
    return malloc(bytes);
}

static void release(void *user, void *block) {
    ((budget *)user)->held--;
    free(block);
}

static void fail_each_allocation(gb_pixel_type type) {
    assert_int_equal(gb_save_pixels("old.png", pixels, GB_PIXELS_GREY8, 1, 1, NULL, NULL), GB_OK);
    assert_int_equal(gb_save_pixels("a.png", pixels, GB_PIXELS_GREY8, 1, 1, NULL, NULL), GB_OK);
    budget b = {0, 0};
    gb_save_options options;
    gb_save_options_defaults(&options, sizeof options);
    options.allocator = &(gb_allocator){allocate, release, &b};
    int failures = 0;
    for (gb_error error; gb_save_pixels("a.png", pixels, type, SIDE, SIDE, &options, &error);) {
        assert_int_equal(error.status, GB_ERROR_MEMORY);
        assert_int_equal(b.held, 0);
        expect_same_files("a.png", "old.png");
        b.allowed = ++failures;
    }
    assert_true(failures >= 3);
    assert_int_equal(b.held, 0);
    assert_int_equal(remove_files(), 2);
}

static void a_failed_allocation_leaves_the_old_file(void **state) {
    (void)state;
    fail_each_allocation(GB_PIXELS_RGBA8);
    fail_each_allocation(GB_PIXELS_GREY16);
}

static void expect_refusal(gb_status status, const gb_error *error, const char *word) {
    assert_int_equal(status, GB_ERROR_ARGUMENT);
    if (!strstr(error->message, word)) fail_msg("'%s' lacks '%s'", error->message, word);
}

static void wrong_calls_are_named_and_write_nothing(void **state) {
    (void)state;
    gb_error e;
    const gb_pixel_type rgb = GB_PIXELS_RGB8;
    expect_refusal(gb_save_pixels(NULL, pixels, rgb, 1, 1, NULL, &e), &e, "path");
    expect_refusal(gb_save_pixels("a.png", NULL, rgb, 1, 1, NULL, &e), &e, "pixels");
    expect_refusal(gb_save_pixels("a.png", pixels, (gb_pixel_type)7, 1, 1, NULL, &e), &e, "type");
    expect_refusal(gb_save_pixels("a.png", pixels, rgb, 0, 1, NULL, &e), &e, "width");
    expect_refusal(gb_save_pixels("a.png", pixels, rgb, 1, 16385, NULL, &e), &e, "height");
    expect_refusal(gb_save_pixels("a.gif", pixels, rgb, 1, 1, NULL, &e), &e, "a.gif");
    expect_refusal(gb_save_pixels("a.png", pixels, GB_PIXELS_FLOAT, 1, 1, NULL, &e), &e, "float");
    expect_refusal(gb_save_pixels("a.jpg", pixels, GB_PIXELS_GREY16, 1, 1, NULL, &e), &e, "16-bit");
    gb_save_options options = {0};
    expect_refusal(gb_save_pixels("a.png", pixels, rgb, 1, 1, &options, &e), &e, "size");
    gb_save_options_defaults(&options, sizeof options);
    options.format = (gb_file_format)6;
    expect_refusal(gb_save_pixels("a.png", pixels, rgb, 1, 1, &options, &e), &e, "format");

    gb_view view = {0};
    expect_refusal(gb_save_view("a.json", NULL, 1, 1, &e), &e, "view");
    expect_refusal(gb_save_view("a.json", &view, 1, 1, &e), &e, "size");
    gb_view_defaults(&view, sizeof view);
    assert_int_equal(gb_save_view("no/such/folder.json", &view, 1, 1, &e), GB_ERROR_FILE);
    view.projection = (gb_projection)3;
    expect_refusal(gb_save_view("a.json", &view, 1, 1, &e), &e, "projection");
    assert_int_equal(remove_files(), 0);
}

static void endings_are_known_in_any_case(void **state) {
    (void)state;
    assert_int_equal(gb_format_of_name("a.b/c.PNG"), GB_FORMAT_PNG);
    assert_int_equal(gb_format_of_name("c.Jpeg"), GB_FORMAT_JPEG);
    assert_int_equal(gb_format_of_name("c.npy"), GB_FORMAT_NPY);
    static const char *const unknown[] = {"png", "a.png/c", "a.pn", "a.pngs", "a.", NULL};
    for (size_t i = 0; i < sizeof unknown / sizeof *unknown; i++)
        assert_int_equal(gb_format_of_name(unknown[i]), GB_FORMAT_BY_NAME);
}

static void *save_often(void *failures) {
    for (int i = 0; i < 50; i++)
        *(int *)failures +=
            gb_save_pixels("shared.png", pixels, GB_PIXELS_RGBA8, SIDE, SIDE, NULL, NULL) != GB_OK;
    return NULL;
}

static void threads_may_write_one_name(void **state) {
    (void)state;
    int failures[2] = {0, 0};
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, save_often, &failures[0]), 0);
    (void)save_often(&failures[1]);
    assert_int_equal(pthread_join(other, NULL), 0);
    assert_int_equal(failures[0] + failures[1], 0);
    assert_int_equal(gb_save_pixels("a.png", pixels, GB_PIXELS_RGBA8, SIDE, SIDE, NULL, NULL),
                     GB_OK);
    expect_same_files("a.png", "shared.png");
    assert_int_equal(remove_files(), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_may_write_one_name),
        cmocka_unit_test(a_failed_allocation_leaves_the_old_file),
        cmocka_unit_test(wrong_calls_are_named_and_write_nothing),
        cmocka_unit_test(endings_are_known_in_any_case),
    };
    return cmocka_run_group_tests(tests, enter_new_folder, leave_folder);
}
