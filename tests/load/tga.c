#include "load/images.h"

enum { WIDTH = 5, HEIGHT = 7 };
enum { INDEXED = 1, COLOR = 2, GREY = 3, IN_RUNS = 8, RIGHT_FIRST = 16, TOP_FIRST = 32 };

typedef struct tga {
    uint8_t type, bits, descriptor;
    uint16_t first_entry, entries;
    uint8_t entry_bits;
} tga;

// All that comes before the palette.
static text *tga_start(const tga *image, uint32_t width, uint32_t height) {
    text *file = new_text();
    append(file, (uint8_t[]){3, image->entries > 0, image->type}, 3);
    append_little_endian(file, image->first_entry, 2);
    append_little_endian(file, image->entries, 2);
    append(file, (uint8_t[]){image->entry_bits, 0, 0, 0, 0}, 5);
    append_little_endian(file, width, 2);
    append_little_endian(file, height, 2);
    append(file, (uint8_t[]){image->bits, image->descriptor, 'a', 'b', 'c'}, 5);
    return file;
}

static text *write_tga_from(uint8_t descriptor) {
    const uint32_t interleave = 1U << (descriptor >> 6);
    text *file =
        tga_start(&(tga){.type = COLOR, .bits = 24, .descriptor = descriptor}, WIDTH, HEIGHT);
    for (uint32_t first = 0; first < interleave; first++)
        for (uint32_t row = first; row < HEIGHT; row += interleave)
            for (uint32_t i = 0; i < 3 * WIDTH; i++) {
                const uint32_t x = descriptor & RIGHT_FIRST ? WIDTH - 1 - i / 3 : i / 3;
                const uint32_t y = descriptor & TOP_FIRST ? row : HEIGHT - 1 - row;
                append_little_endian(file, sample_at(x, y, 2 - i % 3), 1);
            }
    return file;
}

static void rows_may_start_in_any_corner_and_be_interleaved(void **state) {
    (void)state;
    for (uint8_t descriptor = 0; descriptor < 0xc0; descriptor += RIGHT_FIRST) {
        const text *file = write_tga_from(descriptor);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t y = 0; y < HEIGHT; y++)
            for (uint32_t x = 0; x < WIDTH; x++)
                for (uint32_t k = 0; k < 3; k++)
                    assert_int_equal(texel_of(texture, x, y) >> 8 * k & 255, sample_at(x, y, k));
    }
}

static void every_kind_of_texel_is_read(void **state) {
    (void)state;
    static const struct {
        tga image;
        const char *bytes; // the palette and two texels
        size_t count;
        uint32_t texels[2];
    } cases[] = {
        {{GREY, 1, 0, 0, 0, 0}, BYTES("\x40"), {OPAQUE, 0xffffffff}},
        {{GREY, 8, 0, 0, 0, 0}, BYTES("\1\2"), {0xff010101, 0xff020202}},
        {{GREY, 16, 8, 0, 0, 0}, BYTES("\1\2\3\4"), {0x2010101, 0x4030303}},
        {{COLOR, 15, 0, 0, 0, 0}, BYTES("\x1f\x80\0\x7c"), {0xffff0000, 0xff0000ff}},
        {{COLOR, 16, 0, 0, 0, 0}, BYTES("\x1f\x80\0\x7c"), {0xffff0000, 0xff0000ff}},
        {{COLOR, 16, 1, 0, 0, 0}, BYTES("\x1f\x80\0\x7c"), {0xffff0000, 0xff}},
        {{COLOR, 16, 1, 0, 0, 0}, BYTES("\x1f\0\0\x7c"), {0xffff0000, 0xff0000ff}},
        {{COLOR, 32, 0, 0, 0, 0}, BYTES("\1\2\3\4\5\6\7\0"), {0x4010203, 0x50607}},
        {{COLOR, 32, 8, 0, 0, 0}, BYTES("\1\2\3\0\5\6\7\0"), {0xff010203, 0xff050607}},
        {{COLOR, 24, 0, 0, 1, 24}, BYTES("pal\1\2\3\4\5\6"), {0xff010203, 0xff040506}},
        {{INDEXED, 8, 0, 5, 2, 24}, BYTES("\1\2\3\4\5\6\6\5"), {0xff040506, 0xff010203}},
        {{INDEXED, 16, 8, 256, 2, 32}, BYTES("\1\2\3\4\5\6\7\10\1\1\0\1"), {0x8050607, 0x4010203}},
        {{INDEXED | IN_RUNS, 8, 0, 0, 2, 15},
         BYTES("\x1f\0\xe0\3\x81\1"),
         {0xff00ff00, 0xff00ff00}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        text *file = tga_start(&cases[i].image, 2, 1);
        append(file, cases[i].bytes, cases[i].count);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t x = 0; x < 2; x++)
            assert_int_equal(texel_of(texture, x, 0), cases[i].texels[x]);
    }
}

static void a_run_may_cross_rows(void **state) {
    (void)state;
    const tga image = {.type = GREY | IN_RUNS, .bits = 8, .descriptor = TOP_FIRST | RIGHT_FIRST};
    const uint8_t expected[] = {7, 7, 1, 7, 3, 2, 9, 9};
    text *file = tga_start(&image, 2, 4);
    append(file, BYTES("\x82\7\2\1\2\3\xff\11"));
    const gb_texture *texture = texture_from(file->bytes, file->count);
    for (uint32_t i = 0; i < sizeof expected; i++)
        assert_int_equal(texel_of(texture, i % 2, i / 2) & 255, expected[i]);
    texture = damaged_texture_from(file->bytes, file->count - 3, "cut short");
    assert_int_equal(texel_of(texture, 1, 2) & 255, 2);
}

static void the_extension_says_what_alpha_means(void **state) {
    (void)state;
    static const struct {
        uint8_t alpha_bits, meaning;
        uint32_t texel;
    } cases[] = {{0, 0, 0xff0a141e}, {8, 0, 0x330a141e}, {8, 1, 0xff0a141e},
                 {8, 2, 0x330a141e}, {8, 3, 0x330a141e}, {8, 4, 0x33326496}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        text *file =
            tga_start(&(tga){.type = COLOR, .bits = 32, .descriptor = cases[i].alpha_bits}, 1, 1);
        append(file, BYTES("\x0a\x14\x1e\x33"));
        const size_t offset = file->count;
        append(file, (uint8_t[495]){495 % 256, 495 / 256, [494] = cases[i].meaning}, 495);
        append_little_endian(file, offset, 4);
        append(file, BYTES("\0\0\0\0TRUEVISION-XFILE.\0"));
        assert_int_equal(texel_of(texture_from(file->bytes, file->count), 0, 0), cases[i].texel);
    }
}

static void a_cut_tga_shows_what_it_has(void **state) {
    (void)state;
    const text *file = write_tga_from(TOP_FIRST);
    const gb_texture *texture = damaged_texture_from(file->bytes, file->count - 1, "cut short");
    assert_int_equal(texel_of(texture, 3, HEIGHT - 1) & 255, sample_at(3, HEIGHT - 1, 0));
    file = tga_start(&(tga){.type = COLOR, .bits = 24}, 65280, 65280);
    assert_undecodable(file->bytes, file->count, "not a PNG");
}

int test_tga(void) {
    const struct CMUnitTest tests[] = {
        load_test(rows_may_start_in_any_corner_and_be_interleaved),
        load_test(every_kind_of_texel_is_read),
        load_test(a_run_may_cross_rows),
        load_test(the_extension_says_what_alpha_means),
        load_test(a_cut_tga_shows_what_it_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
