// Textures of every kind, against the texels that they were written from.
#include "load/models.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MTL "newmtl a\nmap_Kd image.png\n"

static const gb_texture *texture_from(const void *bytes, size_t count) {
    scratch_write("image.png", bytes, count);
    const gb_scene *scene = load_with_mtl(MTL);
    assert_no_warning(scene);
    return material_of(scene, 0)->color_map.texture;
}

// ---- A PNG writer, straight from the specification. Decoders do not check its CRCs.

typedef struct png {
    uint32_t width, height;
    uint8_t depth, type, channels;
    bool interlaced, keyed; // keyed: the first texel's colour is transparent
} png;

static uint8_t sample_at(uint32_t x, uint32_t y, uint32_t channel) {
    return (uint8_t)((x * 73 + y * 151 + channel * 57) * (x + 2 * y + 1) >> 1);
}

static void append_big_endian(text *to, uint32_t value) {
    for (int shift = 24; shift >= 0; shift -= 8)
        append(to, &(uint8_t){(uint8_t)(value >> shift)}, 1);
}

static void append_chunk(text *to, const char *type, const void *bytes, size_t count) {
    append_big_endian(to, (uint32_t)count);
    append(to, type, 4);
    append(to, bytes, count);
    append_big_endian(to, 0);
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
                         {37, 21, 8, 0, 1, false, true}};
    for (const png *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        const text *file = write_png(kind);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        for (uint32_t y = 0; y < kind->height; y++)
            for (uint32_t x = 0; x < kind->width; x++)
                assert_int_equal(texel_of(texture, x, y), expected_texel(kind, x, y));
    }
}

// ---- Files that Pillow wrote, of 10x9 texels: red 20 x, green 25 y, blue 100, and any alpha 200

static text *read_image(const char *name) {
    text *path = new_text(), *file = new_text();
    print(path, IMAGE_FOLDER "/%s", name);
    FILE *stream = fopen(path->bytes, "rb");
    assert_non_null(stream);
    char bytes[4096];
    append(file, bytes, fread(bytes, 1, sizeof bytes, stream));
    assert_int_equal(fclose(stream), 0);
    return file;
}

static const char *const written[] = {"rgba.png",        "palette.png", "baseline.jpg",
                                      "progressive.jpg", "cmyk.jpg",    "rle.tga",
                                      "palette.tga",     "rgba.bmp",    "palette.bmp"};

static void formats_are_told_by_content(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(written); i++) {
        const text *file = read_image(written[i]);
        const gb_texture *texture = texture_from(file->bytes, file->count);
        const bool has_alpha = written[i][0] == 'r';
        for (uint32_t x = 0; x < 10; x++)
            for (uint32_t y = 0; y < 9; y++) {
                const uint32_t texel = texel_of(texture, x, y);
                const float color[3] = {(uint8_t)texel, (uint8_t)(texel >> 8),
                                        (uint8_t)(texel >> 16)};
                assert_triple(color, 20 * x, 25 * y, 100, strstr(written[i], "jpg") ? 6 : 0);
                assert_int_equal(texel >> 24, has_alpha ? 200 : 255);
            }
    }
}

static void a_jpeg_may_start_with_much_else(void **state) {
    (void)state;
    static const uint8_t comment[2 + 0xf000] = {0xff, 0xfe, 0xf0, 0};
    const text *plain = read_image("baseline.jpg");
    const uint32_t expected = texel_of(texture_from(plain->bytes, plain->count), 3, 4);
    text *file = new_text();
    append(file, plain->bytes, 2);
    append(file, comment, sizeof comment);
    append(file, plain->bytes + 2, plain->count - 2);
    assert_int_equal(texel_of(texture_from(file->bytes, file->count), 3, 4), expected);
}

static void a_tga_with_empty_alpha_is_opaque(void **state) {
    (void)state;
    const uint8_t file[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 0, 3, 2, 1, 0};
    assert_int_equal(texel_of(texture_from(file, sizeof file), 0, 0), 0xff030201);
}

// ---- Bad ones

static void assert_undecodable(const void *bytes, size_t count, const char *cause) {
    scratch_write("image.png", bytes, count);
    const gb_scene *scene = load_with_mtl(MTL);
    assert_note(scene, "bad-texture", 2, 1);
    assert_contains(find_note(scene, "bad-texture")->message, "image.png");
    assert_contains(find_note(scene, "bad-texture")->message, cause);
    assert_int_equal(gb_scene_get_info(scene)->textures, 0);
}

static void a_bad_image_is_a_warning_that_says_why(void **state) {
    (void)state;
    assert_undecodable("", 0, "empty");
    assert_undecodable("RIFF1234WEBPVP8 ", 16, "a WebP image");
    assert_undecodable("just some words here", 20, "not a PNG, JPEG, TGA or BMP");
    const uint8_t huge_tga[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 0, 255, 24, 0};
    assert_undecodable(huge_tga, sizeof huge_tga, "not a PNG");
    const text *file = png_start(&(png){16000, 16000, 8, 6, 4, false, false});
    assert_undecodable(file->bytes, file->count, "damaged");
    file = read_image("baseline.jpg");
    assert_undecodable(file->bytes, file->count - 9, "damaged");
    file = read_image("padded-with-large-table.jpg");
    assert_undecodable(file->bytes, file->count, "not a PNG");
    assert_undecodable(file->bytes + 1, file->count - 1, "damaged");
}

static void a_huge_image_is_refused_from_its_header(void **state) {
    (void)state;
    const text *file = png_start(&(png){30000, 30000, 8, 6, 4, false, false});
    (void)load_with_mtl(MTL);
    scratch_write("image.png", file->bytes, file->count);
    assert_refused("model.obj", GB_ERROR_LIMIT, "image.png: the texture is 30000x30000");
    options.max_texture_side = UINT64_MAX;
    assert_refused("model.obj", GB_ERROR_LIMIT, "texels");
}

static void an_image_may_be_cut_at_any_byte(void **state) {
    (void)state;
    options.threads = 1;
    (void)load_with_mtl(MTL);
    for (size_t i = 0; i < COUNT_OF(written); i++) {
        const text *file = read_image(written[i]);
        for (size_t length = 0; length < file->count; length++) {
            scratch_write("image.png", file->bytes, length);
            const gb_scene *scene = load_file("model.obj");
            assert_int_equal(gb_scene_get_info(scene)->textures, !find_note(scene, "bad-texture"));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        load_test(every_kind_of_png_is_exact),
        load_test(formats_are_told_by_content),
        load_test(a_jpeg_may_start_with_much_else),
        load_test(a_tga_with_empty_alpha_is_opaque),
        load_test(a_bad_image_is_a_warning_that_says_why),
        load_test(a_huge_image_is_refused_from_its_header),
        load_test(an_image_may_be_cut_at_any_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
