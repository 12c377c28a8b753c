#include "load/images.h"

enum { WIDTH = 13, HEIGHT = 5 };

typedef struct bmp {
    uint32_t header_bytes, bits, compression;
    uint32_t masks[4]; // red, green, blue and alpha. They are written only for compressions 3 and 6
    uint32_t gap;      // before the texels
    bool top_first;
} bmp;

static void append_header(text *to, const bmp *image) {
    const int side_bytes = image->header_bytes == 12 ? 2 : 4;
    const size_t start = to->count;
    append_little_endian(to, image->header_bytes, 4);
    append_little_endian(to, WIDTH, side_bytes);
    append_little_endian(to, (size_t)(image->top_first ? -HEIGHT : HEIGHT), side_bytes);
    append_little_endian(to, 1, 2);
    append_little_endian(to, image->bits, 2);
    if (image->header_bytes > 16) append_little_endian(to, image->compression, 4);
    if (image->compression == 3 || image->compression == 6) {
        while (to->count < start + 40) append(to, "", 1);
        for (int k = 0; k < (image->masks[3] ? 4 : 3); k++)
            append_little_endian(to, image->masks[k], 4);
    }
    while (to->count < start + image->header_bytes) append(to, "", 1);
}

static uint32_t palette_color(uint32_t index) {
    return OPAQUE | index << 16 | (255 - index) << 8 | 77;
}

// All that comes before the texels.
static text *bmp_start(const bmp *image) {
    text *file = new_text();
    append(file, (char[14]){'B', 'M'}, 14);
    append_header(file, image);
    for (uint32_t i = 0; image->bits <= 8 && i < 1U << image->bits; i++)
        append(file, (uint8_t[]){(uint8_t)i, (uint8_t)(255 - i), 77, 0},
               image->header_bytes == 12 ? 3 : 4);
    for (uint32_t i = 0; i < image->gap; i++) append(file, "x", 1);
    file->bytes[10] = (char)file->count;
    file->bytes[11] = (char)(file->count >> 8);
    return file;
}

static uint32_t stored_at(const bmp *image, uint32_t x, uint32_t y) {
    uint32_t value = 0;
    for (uint32_t k = 0; k < 4; k++) value = value << 8 | sample_at(x, y, k);
    return value & UINT32_MAX >> (32 - image->bits);
}

static text *write_bmp(const bmp *image) {
    text *file = bmp_start(image);
    for (uint32_t i = 0; i < HEIGHT; i++) {
        uint8_t row[4 * WIDTH] = {0};
        for (uint32_t x = 0; x < WIDTH; x++) {
            const uint32_t bit = x * image->bits;
            uint32_t value = stored_at(image, x, image->top_first ? i : HEIGHT - 1 - i);
            if (image->bits < 8) value <<= 8 - image->bits - bit % 8;
            for (uint32_t at = bit / 8; value; value >>= 8) row[at++] |= (uint8_t)value;
        }
        append(file, row, (WIDTH * image->bits + 31) / 32 * 4);
    }
    return file;
}

// A field means its share of its largest value. Only one of 8 bits needs no rounding.
static void assert_texel(const bmp *image, uint32_t stored, uint32_t texel) {
    if (image->bits <= 8) assert_int_equal(texel, palette_color(stored));
    for (uint32_t k = 0; k < 4 && image->bits > 8; k++) {
        const uint32_t mask = image->masks[k];
        const double expected = mask ? 255.0 * (stored & mask) / mask : 255;
        const double error = (texel >> 8 * k & 255) - expected;
        assert_true(error > -0.999 && error < 0.999);
    }
}

#define OF_BYTES 0xff0000, 0xff00, 0xff

static void every_header_and_depth_is_read(void **state) {
    (void)state;
    static const bmp kinds[] = {{12, 1, 0, {0}, 0, false},
                                {12, 8, 0, {0}, 0, false},
                                {12, 24, 0, {OF_BYTES}, 0, false},
                                {16, 4, 0, {0}, 0, false},
                                {64, 8, 0, {0}, 0, false},
                                {40, 2, 0, {0}, 0, true},
                                {40, 8, 0, {0}, 101, false},
                                {40, 24, 0, {OF_BYTES}, 2, false},
                                {40, 24, 0, {OF_BYTES}, 1024, true},
                                {40, 16, 0, {0x7c00, 0x3e0, 0x1f}, 0, false},
                                {40, 32, 0, {OF_BYTES, OPAQUE}, 0, false},
                                {40, 16, 3, {0xf800, 0x7e0, 0x1f}, 2, false},
                                {40, 32, 6, {0xff, 0xff00, 0xff0000, OPAQUE}, 0, false},
                                {52, 32, 3, {OF_BYTES}, 0, false},
                                {56, 32, 3, {OF_BYTES, OPAQUE}, 0, false},
                                {56, 16, 3, {0xf00, 0xf0, 0xf, 0xf000}, 0, false},
                                {108, 32, 3, {0x3ff00000, 0xffc00, 0x3ff, 0xc0000000}, 0, false},
                                {124, 32, 3, {OPAQUE, 0xff0000, 0xff00}, 12, true},
                                {124, 24, 3, {OF_BYTES, 0}, 0, false}};
    for (const bmp *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        const text *file = write_bmp(kind);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t y = 0; y < HEIGHT; y++)
            for (uint32_t x = 0; x < WIDTH; x++)
                assert_texel(kind, stored_at(kind, x, y), texel_of(texture, x, y));
    }
}

static void a_wrong_offset_or_missing_padding_does_no_harm(void **state) {
    (void)state;
    const bmp image = {.header_bytes = 40, .bits = 8};
    text *file = write_bmp(&image);
    for (char offset = 0; offset <= 54; offset += 54) {
        memcpy(file->bytes + 10, (char[]){offset, 0}, 2);
        const gb_texture *texture = texture_from(file->bytes, file->count - 3);
        assert_texel(&image, stored_at(&image, WIDTH - 1, 0), texel_of(texture, WIDTH - 1, 0));
    }
}

static void an_unused_fourth_byte_is_opaque(void **state) {
    (void)state;
    text *file = bmp_start(&(bmp){.header_bytes = 40, .bits = 32});
    for (int i = 0; i < WIDTH * HEIGHT; i++) append(file, "\3\2\1", 4);
    assert_int_equal(texel_of(texture_from(file->bytes, file->count), 0, 0), 0xff030201);
}

static void assert_runs(const bmp *image, const uint8_t *runs, size_t count,
                        const char *const rows[HEIGHT]) {
    text *file = bmp_start(image);
    append(file, runs, count);
    const gb_texture *texture = texture_from(file->bytes, file->count);
    for (uint32_t y = 0; y < HEIGHT; y++)
        for (uint32_t x = 0; x < WIDTH; x++)
            assert_int_equal(texel_of(texture, x, y), palette_color((uint32_t)rows[y][x] - '0'));
    (void)damaged_texture_from(file->bytes, file->count - 3, "cut short");
}

// Each has a repeat, an odd number of bytes as they are, a run past the row's end, and a move.
static void runs_are_expanded(void **state) {
    (void)state;
    const uint8_t of_8[] = {2, 7, 0, 3, 1, 2, 3, 0, 11, 4, 0, 0, 1, 5, 0, 2, 3, 2, 2, 6, 0, 1};
    assert_runs(&(bmp){.header_bytes = 40, .bits = 8, .compression = 1}, of_8, sizeof of_8,
                (const char *[]){"0000000000000", "0000660000000", "0000000000000", "5000000000000",
                                 "7712344444444"});
    const uint8_t of_4[] = {3, 0x78, 0, 5, 0x12, 0x34, 0x50, 0,    8, 0x69,
                            0, 0,    0, 2, 1,    3,    2,    0x21, 0, 1};
    assert_runs(&(bmp){.header_bytes = 108, .bits = 4, .compression = 2}, of_4, sizeof of_4,
                (const char *[]){"0210000000000", "0000000000000", "0000000000000", "0000000000000",
                                 "7871234569696"});
    text *file = bmp_start(&(bmp){.header_bytes = 64, .bits = 24, .compression = 4});
    append(file, (uint8_t[]){2, 1, 2, 3, 0, 3, 4, 5, 6, 4, 5, 6, 7, 8, 9, 0, 0, 1}, 18);
    const gb_texture *texture = texture_from(file->bytes, file->count);
    assert_int_equal(texel_of(texture, 1, HEIGHT - 1), 0xff010203);
    assert_int_equal(texel_of(texture, 4, HEIGHT - 1), 0xff070809);
}

static void a_cut_bmp_shows_what_it_has(void **state) {
    (void)state;
    const bmp image = {.header_bytes = 40, .bits = 24, .masks = {OF_BYTES}};
    const text *file = write_bmp(&image);
    const gb_texture *texture = damaged_texture_from(file->bytes, file->count - 2, "cut short");
    assert_texel(&image, stored_at(&image, WIDTH - 2, 0), texel_of(texture, WIDTH - 2, 0));
    assert_undecodable(file->bytes, 54, "damaged");
    file = write_bmp(&(bmp){.header_bytes = 40, .bits = 24, .compression = 5});
    assert_undecodable(file->bytes, file->count, "of a rare kind");
}

int test_bmp(void) {
    const struct CMUnitTest tests[] = {
        load_test(every_header_and_depth_is_read),
        load_test(a_wrong_offset_or_missing_padding_does_no_harm),
        load_test(an_unused_fourth_byte_is_opaque),
        load_test(runs_are_expanded),
        load_test(a_cut_bmp_shows_what_it_has),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
