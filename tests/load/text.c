// Encodings, line ends, continued lines, gzip and pipes: each must give the clean file's scene.
#include "io/file/text.h"
#include "load/models.h"

#include <iconv.h>
#include <unistd.h>

#define NAME "caf\xc3\xa9"

static const char clean_obj[] = "mtllib look.mtl\ng " NAME "\nv 0.5 0 0\nv 1.5 0 0\nv 0 1.5 0.25\n"
                                "vt 0.5 0.5\nusemtl " NAME "\nf 1/1 2/1 3/1\nl 1 2\n";
static const char clean_mtl[] = "newmtl " NAME "\nKd 0.5 0.25 1\nmap_Kd " NAME "\n";

static uint64_t clean_digest(void) {
    write_tga(NAME, 10, 20, 30);
    scratch_write_text("look.mtl", clean_mtl);
    return digest(load(clean_obj));
}

static void assert_twin(uint64_t expected, const text *obj, const text *mtl) {
    scratch_write("look.mtl", mtl->bytes, mtl->count);
    const gb_scene *scene = load_bytes(obj->bytes, obj->count);
    assert_no_warning(scene);
    assert_int_equal(digest(scene), expected);
    assert_string_equal(gb_scene_group_name(scene, 0), NAME);
}

static void layouts_give_the_same_scene(void **state) {
    (void)state;
    const char *const changes[][2] = {{"\n", "\r\n"},
                                      {"\n", "\r"},
                                      {"\n", "\r\r\n"},
                                      {" ", "\t"},
                                      {" ", "  \t "},
                                      {"\n", " \n\n\t"},
                                      {"\n", " # a note\n"},
                                      {" ", " \\\n"},
                                      {" ", " \\  \r\n\r\n \\\r\n"},
                                      {"\n", "\n# C:\\models\\\n"},
                                      {"\n", "\n# long \\\nwinded\n"},
                                      {"\n", "\n\xef\xbb\xbf"},
                                      {".5", ",5"},
                                      {"0.", "."},
                                      {"\xc3\xa9", "\xe9"}};
    const uint64_t expected = clean_digest();
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        assert_twin(expected, replaced(clean_obj, changes[i][0], changes[i][1]),
                    replaced(clean_mtl, changes[i][0], changes[i][1]));
    assert_twin(expected, replaced(replaced(clean_obj, "\nv", "\nV")->bytes, "usemtl", "UseMtl"),
                replaced(clean_mtl, "Kd", "kD"));
    assert_twin(expected, replaced(clean_obj, "l 1 2\n", "l 1 2"),
                replaced(clean_mtl, "\xc3\xa9", "\xe9"));
}

static text *encoded(const char *utf8, const char *encoding) {
    text *result = new_text();
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char *from = (char *)utf8;
    for (size_t left = strlen(utf8); left;) {
        char piece[1024], *to = piece;
        size_t room = sizeof piece;
        (void)iconv(converter, &from, &left, &to, &room);
        assert_true(to > piece);
        append(result, piece, (size_t)(to - piece));
    }
    (void)iconv_close(converter);
    return result;
}

static void wide_encodings_give_the_same_scene(void **state) {
    (void)state;
    const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    const uint64_t expected = clean_digest();
    const char *marked_obj = replaced(clean_obj, "mtllib", "\xef\xbb\xbfmtllib")->bytes;
    const char *marked_mtl = replaced(clean_mtl, "newmtl", "\xef\xbb\xbfnewmtl")->bytes;
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        assert_twin(expected, encoded(clean_obj, encodings[i]), encoded(marked_mtl, encodings[i]));
        assert_twin(expected, encoded(marked_obj, encodings[i]), encoded(clean_mtl, encodings[i]));
    }
}

static void a_surrogate_pair_may_span_two_reads(void **state) {
    (void)state;
    text *obj = new_text();
    while (obj->count < GB_CHUNK_BYTES / 2 - 4) print(obj, "#");
    print(obj, "\ng \xf0\x9f\x98\x80\n" TRIANGLE "f 1 2 3\n");
    const text *wide = encoded(obj->bytes, "UTF-16LE");
    assert_string_equal(gb_scene_group_name(load_bytes(wide->bytes, wide->count), 0),
                        "\xf0\x9f\x98\x80");
}

static void names_become_utf8(void **state) {
    (void)state;
    const gb_scene *scene =
        load("o \x80 \xc3 \xed\xa0\x80 %s\ng a\x1b[0m #1 # note\n" TRIANGLE "f 1 2 3\n");
    assert_string_equal(gb_scene_object_name(scene, 0),
                        "\xe2\x82\xac \xc3\x83 \xc3\xad\xc2\xa0\xe2\x82\xac %s");
    assert_string_equal(gb_scene_group_name(scene, 0), "a\x1b[0m #1");
}

static void a_chunk_may_end_at_any_byte(void **state) {
    (void)state;
    const char *tail =
        "v 0 0 0\r\nv 1 \\\r\n\r\n 0 0\rv 0 1 0\n# x\\\ng a\nf -3 -2 \\\n-1\r\nf 1 2 9\n";
    const uint64_t expected = digest(load(tail));
    text *obj = new_text();
    for (size_t before = 0; before < strlen(tail); before++) {
        for (obj->count = 0; obj->count < GB_CHUNK_BYTES;) append(obj, "################", 16);
        obj->count = GB_CHUNK_BYTES - before - 1;
        print(obj, "\n%s", tail);
        const gb_scene *scene = load(obj->bytes);
        assert_int_equal(digest(scene), expected);
        assert_note(scene, "missing-vertex", 11, 1);
    }
}

static void gzip_is_told_by_content(void **state) {
    (void)state;
    const uint64_t expected = clean_digest();
    text *obj = new_text(), *mtl = new_text();
    append_gzip(obj, clean_obj, 30, 7);
    append_gzip(obj, clean_obj + 30, strlen(clean_obj) - 30, 1000);
    append(obj, "\0\0\0", 3);
    append_gzip(mtl, clean_mtl, strlen(clean_mtl), 1000);
    assert_twin(expected, obj, mtl);
}

static void gzip_members_may_have_padding_between_them(void **state) {
    (void)state;
    static const char zeros[200000];
    const uint64_t expected = clean_digest();
    text *mtl = new_text(), *first = new_text();
    print(mtl, "%s", clean_mtl);
    append_gzip(first, clean_obj, 30, 1000);
    // Around 64 KiB, the second member's signature is split between two reads.
    const size_t lengths[] = {1, 512, 65535 - first->count, 65536 - first->count, sizeof zeros};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        text *obj = new_text();
        append(obj, first->bytes, first->count);
        append(obj, zeros, lengths[i]);
        append_gzip(obj, clean_obj + 30, strlen(clean_obj) - 30, 1000);
        print(obj, "\r\n");
        assert_twin(expected, obj, mtl);
    }
}

static void nothing_in_a_gzip_file_is_dropped_in_silence(void **state) {
    (void)state;
    static const char obj[] = TRIANGLE "f 1 2 3\n";
    const char *const tails[] = {"f 3 2 1\n", "\x1f", "\x1f\x8b", "\x1fno gzip at all"};
    for (size_t i = 0; i < 2 * COUNT_OF(tails); i++) {
        text *packed = new_text();
        append_gzip(packed, obj, strlen(obj), 1000);
        append(packed, "\0\0\0", i % 2 * 3);
        print(packed, "%s", tails[i / 2]);
        assert_note(load_bytes(packed->bytes, packed->count), "cut-short", 4, 1);
    }
    text *changed = new_text();
    append_gzip(changed, obj, strlen(obj), 1000);
    changed->bytes[changed->count - 8 - strlen(obj) + 2] = '7'; // the first coordinate
    assert_note(load_bytes(changed->bytes, changed->count), "cut-short", 4, 1);
}

static void a_cut_gzip_stream_shows_what_it_has(void **state) {
    (void)state;
    text *obj = new_text(), *packed = new_text();
    print(obj, TRIANGLE);
    for (int i = 0; i < 40000; i++) print(obj, "f 1 2 3\n");
    append_gzip(packed, obj->bytes, obj->count, 8000);
    assert_int_equal(gb_scene_get_info(load_bytes(packed->bytes, packed->count))->faces, 40000);
    const gb_scene *scene = load_bytes(packed->bytes, packed->count / 2);
    assert_in_range(gb_scene_get_info(scene)->faces, 19000, 20000);
    assert_true(find_note(scene, "cut-short")->warning);
}

static void a_dash_is_standard_input(void **state) {
    (void)state;
    const uint64_t expected = clean_digest();
    int ends[2];
    const int before = dup(STDIN_FILENO);
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], clean_obj, strlen(clean_obj)), strlen(clean_obj));
    assert_true(close(ends[1]) == 0 && dup2(ends[0], STDIN_FILENO) == 0 && close(ends[0]) == 0);
    const gb_scene *scene = load_file("-");
    assert_int_equal(digest(scene), expected);
    assert_string_equal(gb_scene_file(scene, 0), "look.mtl");
    assert_refused("-", GB_ERROR_FORMAT, "standard input: nothing to draw: the file is empty");
    if (before >= 0) assert_true(dup2(before, STDIN_FILENO) == 0 && close(before) == 0);
}

static void odd_statements_are_counted_by_kind(void **state) {
    (void)state;
    const gb_scene *scene =
        load(TRIANGLE "lod 2\ncstype bezier\ncurv 0 1 1 2\nend\ncall x\ncsh rm\n"
                      "vn 0 0 one\nf 1 2 3\n");
    assert_note(scene, "free-form", 5, 3);
    assert_note(scene, "unknown-statement", 8, 2);
    assert_note(scene, "bad-number", 10, 1);
    assert_contains(find_note(scene, "bad-number")->message, "vn 0 0 one");
    assert_string_equal(gb_scene_note(scene, 0)->file, "model.obj");
    options.strict = true;
    assert_refused("model.obj", GB_ERROR_FORMAT, "model.obj:5: free-form");
    assert_note(load("v 0,5 0 0\n"), "decimal-comma", 1, 1); // a guess is no warning
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(layouts_give_the_same_scene),
        load_test(wide_encodings_give_the_same_scene),
        load_test(a_surrogate_pair_may_span_two_reads),
        load_test(names_become_utf8),
        load_test(a_chunk_may_end_at_any_byte),
        load_test(gzip_is_told_by_content),
        load_test(gzip_members_may_have_padding_between_them),
        load_test(nothing_in_a_gzip_file_is_dropped_in_silence),
        load_test(a_cut_gzip_stream_shows_what_it_has),
        load_test(a_dash_is_standard_input),
        load_test(odd_statements_are_counted_by_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
