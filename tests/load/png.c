#include "load/images.h"

#include "io/image/png_filters.h"

typedef struct png {
    uint32_t width, height;
    uint8_t depth, type, channels;
    bool interlaced, keyed; // keyed: the first texel's colour is transparent
} png;

static void append_big_endian(text *to, uint32_t value) {
    for (int shift = 24; shift >= 0; shift -= 8)
        append(to, &(uint8_t){(uint8_t)(value >> shift)}, 1);
}

static void append_chunk(text *to, const char *type, const void *bytes, size_t count) {
    append_big_endian(to, (uint32_t)count);
    append(to, type, 4);
    append(to, bytes, count);
    append_big_endian(to, crc_of(to->bytes + to->count - count - 4, count + 4));
}

static int predict(uint32_t filter, int left, int up, int corner) {
    const int estimate = left + up - corner;
    const int a = abs(estimate - left), b = abs(estimate - up), c = abs(estimate - corner);
    const int guesses[] = {0, left, up, (left + up) / 2,
                           a <= b && a <= c ? left
                           : b <= c         ? up
                                            : corner};
    return guesses[filter];
}

// `pass` is the first column and row, and the steps between them.
static void append_pass(text *rows, const png *image, const uint32_t pass[4]) {
    for (uint32_t y = pass[1]; y < image->height && pass[0] < image->width; y += pass[3]) {
        const uint32_t filter = (y + image->type) % 5;
        append(rows, &(uint8_t){(uint8_t)filter}, 1);
        for (uint32_t x = pass[0]; x < image->width; x += pass[2])
            for (uint32_t byte = 0; byte < image->channels * image->depth / 8U; byte++) {
                const uint32_t channel = byte * 8 / image->depth;
                const bool has_left = x >= pass[2], has_up = y >= pass[3];
                const int guess =
                    predict(filter, has_left ? sample_at(x - pass[2], y, channel) : 0,
                            has_up ? sample_at(x, y - pass[3], channel) : 0,
                            has_left && has_up ? sample_at(x - pass[2], y - pass[3], channel) : 0);
                append(rows, &(uint8_t){(uint8_t)(sample_at(x, y, channel) - guess)}, 1);
            }
    }
}

static text *stored_zlib(const text *rows) {
    text *stream = new_text();
    const uint8_t low = (uint8_t)rows->count, high = (uint8_t)(rows->count >> 8);
    append(stream, (uint8_t[]){0x78, 1, 1, low, high, (uint8_t)~low, (uint8_t)~high}, 7);
    append(stream, rows->bytes, rows->count);
    uint32_t sum = 1, sum_of_sums = 0;
    for (size_t i = 0; i < rows->count; i++) {
        sum = (sum + (uint8_t)rows->bytes[i]) % 65521;
        sum_of_sums = (sum_of_sums + sum) % 65521;
    }
    append_big_endian(stream, sum_of_sums << 16 | sum);
    return stream;
}

static text *png_start(const png *image) {
    text *file = new_text(), *header = new_text();
    append_big_endian(header, image->width);
    append_big_endian(header, image->height);
    append(header, (uint8_t[]){image->depth, image->type, 0, 0, image->interlaced}, 5);
    append(file, "\x89PNG\r\n\x1a\n", 8);
    append_chunk(file, "IHDR", header->bytes, header->count);
    return file;
}

static text *write_png(const png *image) {
    static const uint32_t passes[8][4] = {{0, 0, 1, 1}, {0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8},
                                          {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
    text *file = png_start(image), *rows = new_text();
    uint8_t palette[256 * 3];
    for (uint32_t i = 0; i < sizeof palette; i++) palette[i] = (uint8_t)(i / 3 + i % 3);
    if (image->type == 3) append_chunk(file, "PLTE", palette, sizeof palette);
    if (image->keyed) append_chunk(file, "tRNS", (uint8_t[]){0, sample_at(0, 0, 0)}, 2);
    for (int pass = image->interlaced; pass < (image->interlaced ? 8 : 1); pass++)
        append_pass(rows, image, passes[pass]);
    const text *stream = stored_zlib(rows);
    append_chunk(file, "IDAT", stream->bytes, 5);
    append_chunk(file, "IDAT", stream->bytes + 5, stream->count - 5);
    append_chunk(file, "IEND", "", 0);
    return file;
}

static uint32_t expected_texel(const png *image, uint32_t x, uint32_t y) {
    const bool is_clear = image->keyed && sample_at(x, y, 0) == sample_at(0, 0, 0);
    uint32_t texel =
        image->channels % 2 ? (is_clear ? 0 : 255) : sample_at(x, y, image->channels - 1U);
    for (uint32_t i = 3; i-- > 0;)
        texel = texel << 8 | (uint8_t)(sample_at(x, y, image->channels < 3 ? 0 : i) +
                                       (image->type == 3 ? i : 0));
    return texel;
}

static void every_kind_of_png_is_exact(void **state) {
    (void)state;
    const png kinds[] = {{37, 21, 8, 0, 1, false, false}, {37, 21, 8, 4, 2, false, false},
                         {37, 21, 8, 2, 3, false, false}, {37, 21, 8, 6, 4, false, false},
                         {256, 1, 8, 2, 3, false, false}, {1, 9, 8, 6, 4, false, false},
                         {37, 21, 8, 3, 1, false, false}, {37, 21, 16, 0, 1, false, false},
                         {37, 21, 16, 6, 4, true, false}, {37, 21, 8, 2, 3, true, false},
                         {37, 21, 8, 0, 1, false, true},  {37, 21, 16, 2, 3, false, false},
                         {37, 21, 8, 3, 1, true, false},  {1, 3, 8, 4, 2, true, false}};
    for (const png *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        const text *file = write_png(kind);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t y = 0; y < kind->height; y++)
            for (uint32_t x = 0; x < kind->width; x++)
                assert_int_equal(texel_of(texture, x, y), expected_texel(kind, x, y));
    }
}

// Rows are taken in bands, and a band with no row for Paeth has a loop of its own. Few values make
// many ties among the three neighbours.
static void check_filters(size_t step, size_t width, uint32_t filters, uint32_t values) {
    enum { HEIGHT = 35, LONGEST_PITCH = 1 + 8 * 50 };
    static uint8_t rows[HEIGHT * LONGEST_PITCH], plain[1 + HEIGHT][8 + LONGEST_PITCH];
    const size_t pitch = 1 + step * width;
    uint32_t seed = 1;
    for (size_t i = 0; i < HEIGHT * pitch; i++) {
        seed = seed * 1664525 + 1013904223;
        if (i % pitch == 0) {
            rows[i] = (uint8_t)((seed >> 16) % filters);
            continue;
        }
        const uint8_t *above = &plain[i / pitch][7 + i % pitch];
        uint8_t *here = &plain[1 + i / pitch][7 + i % pitch];
        *here = (uint8_t)((seed >> 16) % values);
        rows[i] = (uint8_t)(*here -
                            predict(rows[i - i % pitch], *(here - step), *above, *(above - step)));
    }
    assert_true(gb_png_undo_filters(rows, pitch, HEIGHT, step, plain[0]));
    for (size_t y = 0; y < HEIGHT; y++)
        assert_memory_equal(rows + y * pitch + 1, plain[1 + y] + 8, pitch - 1);
}

static void filters_are_undone_at_any_width(void **state) {
    (void)state;
    const size_t steps[] = {1, 2, 3, 4, 6, 8};
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        for (size_t width = 15; width <= 50; width++)
            check_filters(steps[i], width, width % 3 ? 5 : 4, width % 2 ? 256 : 7);
}

// ---- Files of two texels

typedef struct chunk {
    const char *type, *bytes; // an IDAT without bytes holds the rows
    size_t count;
} chunk;

#define DATA                                                                                       \
    { "IDAT", NULL, 0 }
#define PALETTE                                                                                    \
    { "PLTE", BYTES("\1\2\3\4\5\6") }

static text *write_pair(uint8_t depth, uint8_t type, const text *stream, const chunk *chunks) {
    text *file = png_start(&(png){.width = 2, .height = 1, .depth = depth, .type = type});
    for (; chunks->type; chunks++)
        append_chunk(file, chunks->type, chunks->bytes ? chunks->bytes : stream->bytes,
                     chunks->bytes ? chunks->count : stream->count);
    append_chunk(file, "IEND", "", 0);
    return file;
}

static text *stream_of(const char *rows, size_t count) {
    return stored_zlib(&(text){.bytes = (char *)rows, .count = count});
}

static void odd_chunks_and_narrow_samples_are_read(void **state) {
    (void)state;
    static const struct {
        uint8_t depth, type;
        const char *rows;
        size_t count;
        chunk chunks[5];
        uint32_t texels[2];
    } cases[] = {
        // Narrow samples, and one colour that is clear.
        {1, 0, BYTES("\0\x40"), {DATA}, {OPAQUE, 0xffffffff}},
        {2, 0, BYTES("\0\x60"), {{"tRNS", BYTES("\0\2")}, DATA}, {0xff555555, 0xaaaaaa}},
        {4, 3, BYTES("\0\x10"), {PALETTE, {"tRNS", BYTES("\7")}, DATA}, {0xff060504, 0x7030201}},
        {16, 0, BYTES("\0\1\2\1\3"), {{"tRNS", BYTES("\1\3")}, DATA}, {0xff010101, 0x10101}},
        {8,
         2,
         BYTES("\0\1\2\3\1\2\4"),
         {{"tRNS", BYTES("\0\1\0\2\0\3")}, DATA},
         {0x30201, 0xff040201}},
        // Transparency beside an alpha channel, of the wrong length, out of place, and twice.
        {8,
         6,
         BYTES("\0\1\2\3\4\5\6\7\10"),
         {{"tRNS", BYTES("\0\1\0\2\0\3")}, DATA},
         {0x4030201, 0x8070605}},
        {8, 4, BYTES("\0\1\2\3\4"), {{"tRNS", BYTES("\0\1")}, DATA}, {0x2010101, 0x4030303}},
        {8, 0, BYTES("\0\1\2"), {{"tRNS", BYTES("\1")}, DATA}, {0xff010101, 0xff020202}},
        {8,
         3,
         BYTES("\0\0\1"),
         {PALETTE, {"tRNS", BYTES("\1\1\1")}, DATA},
         {0xff030201, 0xff060504}},
        {8, 3, BYTES("\0\0\1"), {{"tRNS", BYTES("\1")}, PALETTE, DATA}, {0xff030201, 0xff060504}},
        {8, 0, BYTES("\0\1\2"), {DATA, {"tRNS", BYTES("\0\1")}}, {0xff010101, 0xff020202}},
        {8,
         0,
         BYTES("\0\1\2"),
         {{"tRNS", BYTES("\0\1")}, {"tRNS", BYTES("\0\2")}, DATA},
         {0x10101, 0xff020202}},
        // A needless palette, an index past one, empty data, and more rows than the image has.
        {8, 0, BYTES("\0\1\2"), {PALETTE, DATA}, {0xff010101, 0xff020202}},
        {8, 3, BYTES("\0\1\11"), {PALETTE, DATA}, {0xff060504, OPAQUE}},
        {8,
         0,
         BYTES("\0\1\2"),
         {{"IDAT", BYTES("")}, DATA, {"IDAT", BYTES("more")}},
         {0xff010101, 0xff020202}},
        {8, 0, BYTES("\0\1\2\0\3\4"), {DATA}, {0xff010101, 0xff020202}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const text *file = write_pair(cases[i].depth, cases[i].type,
                                      stream_of(cases[i].rows, cases[i].count), cases[i].chunks);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t x = 0; x < 2; x++)
            assert_int_equal(texel_of(texture, x, 0), cases[i].texels[x]);
    }
}

static void a_png_that_xcode_rewrote_is_read(void **state) {
    (void)state;
    const text *zlib = stream_of(BYTES("\0\1\2\3\xff\x0a\x14\x1e\x33"));
    const text bare = {.bytes = zlib->bytes + 2, .count = zlib->count - 6};
    const text *usual = write_pair(8, 6, &bare, (chunk[]){DATA, {0}});
    text *file = new_text();
    append(file, usual->bytes, 8);
    append_chunk(file, "CgBI", BYTES("\x50\0\x20\2"));
    append(file, usual->bytes + 8, usual->count - 8);
    const gb_texture *texture = texture_from(file->bytes, file->count);
    assert_int_equal(texel_of(texture, 0, 0), 0xff010203);
    assert_int_equal(texel_of(texture, 1, 0), 0x33326496); // a fifth opaque
}

// ---- Damage

static void either_checksum_shows_damage(void **state) {
    (void)state;
    enum { FIRST_SAMPLE_AT = 8, HEADER_CHECKSUM_AT = 29, FIRST_COLOR_AT = 41, END_BYTES = 12 };
    const chunk chunks[] = {PALETTE, {"tEXt", BYTES("a\0b")}, DATA, {0}};
    for (uint8_t type = 0; type <= 3; type += 3) {
        text *stream = stream_of(BYTES("\0\0\1"));
        text *file = write_pair(8, type, stream, chunks);
        const size_t places[] = {HEADER_CHECKSUM_AT, file->count - END_BYTES - 1, FIRST_COLOR_AT};
        for (size_t i = 0; i < (type ? 3 : 2); i++) {
            file->bytes[places[i]] ^= 1;
            (void)damaged_texture_from(file->bytes, file->count, "checksum");
            file->bytes[places[i]] ^= 1;
        }
        file->bytes[FIRST_COLOR_AT + 6 + 12] ^= 1; // the comment, which is no part of the picture
        (void)texture_from(file->bytes, file->count);
        stream->bytes[FIRST_SAMPLE_AT] = 1; // before the chunk's checksum is made
        file = write_pair(8, type, stream, chunks);
        const gb_texture *texture = damaged_texture_from(file->bytes, file->count, "checksum");
        assert_int_equal(texel_of(texture, 0, 0), type ? 0xff060504 : 0xff010101);
    }
}

static void a_png_without_its_texels_is_refused(void **state) {
    (void)state;
    const chunk data[] = {DATA, {0}};
    const text files[] = {*png_start(&(png){16000, 16000, 8, 6, 4, false, false}),
                          *write_pair(8, 0, stream_of(BYTES("\0\1")), data),
                          *write_pair(8, 0, stream_of(BYTES("\5\1\2")), data),
                          *write_pair(8, 3, stream_of(BYTES("\0\1\2")), data),
                          *write_pair(4, 2, stream_of(BYTES("\0\1\2\3")), data)};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_undecodable(files[i].bytes, files[i].count, "damaged");
}

static void a_huge_image_is_refused_from_its_header(void **state) {
    (void)state;
    const text *file = png_start(&(png){30000, 30000, 8, 6, 4, false, false});
    (void)load_with_mtl("newmtl a\nmap_Kd image.png\n");
    scratch_write("image.png", file->bytes, file->count);
    assert_refused("model.obj", GB_ERROR_LIMIT, "image.png: the texture is 30000x30000");
    options.max_texture_side = UINT64_MAX;
    assert_refused("model.obj", GB_ERROR_LIMIT, "texels");
}

int test_png(void) {
    const struct CMUnitTest tests[] = {
        load_test(every_kind_of_png_is_exact),
        load_test(filters_are_undone_at_any_width),
        load_test(odd_chunks_and_narrow_samples_are_read),
        load_test(a_png_that_xcode_rewrote_is_read),
        load_test(either_checksum_shows_damage),
        load_test(a_png_without_its_texels_is_refused),
        load_test(a_huge_image_is_refused_from_its_header),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
