#include "load/images.h"

#include <guardband/save.h>

enum { SIDE = 32, MARKER_BYTES = 2 };

static text *write_jpeg(void) {
    uint8_t pixels[SIDE * SIDE * 3];
    for (uint32_t i = 0; i < sizeof pixels; i++)
        pixels[i] = sample_at(i / 3 % SIDE, i / 3 / SIDE, i % 3);
    assert_int_equal(gb_save_pixels("made.jpg", pixels, GB_PIXELS_RGB8, SIDE, SIDE, NULL, NULL),
                     GB_OK);
    return read_whole("made.jpg");
}

// Puts `count` bytes in the place of `removed` ones.
static text *spliced(const text *file, size_t at, size_t removed, const void *bytes, size_t count) {
    text *result = new_text();
    append(result, file->bytes, at);
    append(result, bytes, count);
    append(result, file->bytes + at + removed, file->count - at - removed);
    return result;
}

static uint32_t last_texel(const gb_texture *texture) {
    return texel_of(texture, SIDE - 1, SIDE - 1);
}

static void spare_bytes_around_the_scan_do_no_harm(void **state) {
    (void)state;
    enum { SECOND_SEGMENT_AT = 20 };
    static const uint8_t comment[2 + 0xf000] = {0xff, 0xfe, 0xf0, 0}, zeros[100];
    const text *plain = write_jpeg();
    const uint32_t expected = last_texel(texture_from(plain->bytes, plain->count));
    const text files[] = {*spliced(plain, MARKER_BYTES, 0, comment, sizeof comment),
                          *spliced(plain, SECOND_SEGMENT_AT, 0, "junk", 4),
                          *spliced(plain, plain->count - MARKER_BYTES, 0, zeros, sizeof zeros),
                          *spliced(plain, plain->count, 0, "a trailer", 9)};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_int_equal(last_texel(texture_from(files[i].bytes, files[i].count)), expected);
}

static void a_jpeg_that_lacks_only_its_end_marker_is_drawn(void **state) {
    (void)state;
    const text *file = write_jpeg();
    const uint32_t expected = last_texel(texture_from(file->bytes, file->count));
    const gb_texture *texture =
        damaged_texture_from(file->bytes, file->count - MARKER_BYTES, "cut short");
    assert_int_equal(last_texel(texture), expected);
    assert_undecodable(file->bytes, 300, "damaged");
}

static void a_table_that_is_too_large_never_reaches_a_decoder(void **state) {
    (void)state;
    const text *file = read_image("padded-with-large-table.jpg");
    assert_undecodable(file->bytes, file->count, "not a PNG");
    assert_undecodable(file->bytes + 1, file->count - 1, "damaged");
}

enum { HOLE = 300 };

static void a_scan_that_is_too_short_is_a_warning(void **state) {
    (void)state;
    const text *plain = write_jpeg(),
               *holed = spliced(plain, plain->count - MARKER_BYTES - HOLE, HOLE, "", 0);
    (void)damaged_texture_from(holed->bytes, holed->count, "corrupt");
    assert_undecodable(plain->bytes, plain->count - HOLE, "damaged");
}

#ifdef GB_HAVE_LIBJPEG
static void libjpeg_draws_and_notices_more_damage(void **state) {
    (void)state;
    const text *plain = write_jpeg(), *inks = read_image("cmyk.jpg");
    const size_t at = plain->count - 2 * HOLE;
    const text files[] = {*spliced(plain, at, HOLE, "", 0),
                          *spliced(plain, at, 0, plain->bytes + at - HOLE, HOLE),
                          *spliced(inks, inks->count - 40, 30, "", 0)};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        (void)damaged_texture_from(files[i].bytes, files[i].count, "corrupt");
}
#endif

int test_jpeg(void) {
    const struct CMUnitTest tests[] = {
        load_test(spare_bytes_around_the_scan_do_no_harm),
        load_test(a_jpeg_that_lacks_only_its_end_marker_is_drawn),
        load_test(a_table_that_is_too_large_never_reaches_a_decoder),
        load_test(a_scan_that_is_too_short_is_a_warning),
#ifdef GB_HAVE_LIBJPEG
        load_test(libjpeg_draws_and_notices_more_damage),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
