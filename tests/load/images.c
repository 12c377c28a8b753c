// What holds for textures in every format.
#include "load/images.h"

#include <stdio.h>

#define MTL "newmtl a\nmap_Kd image.png\n"

const gb_texture *texture_from(const void *bytes, size_t count) {
    scratch_write("image.png", bytes, count);
    const gb_scene *scene = load_with_mtl(MTL);
    if (!find_note(scene, "invisible")) assert_no_warning(scene); // an image may be all clear
    return material_of(scene, 0)->color_map.texture;
}

const gb_texture *damaged_texture_from(const void *bytes, size_t count, const char *cause) {
    scratch_write("image.png", bytes, count);
    const gb_scene *scene = load_with_mtl(MTL);
    assert_note(scene, "damaged-texture", 2, 1);
    const gb_note *note = find_note(scene, "damaged-texture");
    assert_true(note->warning);
    assert_contains(note->message, "image.png");
    assert_contains(note->message, cause);
    assert_int_equal(gb_scene_get_info(scene)->textures, 1);
    return material_of(scene, 0)->color_map.texture;
}

void assert_undecodable(const void *bytes, size_t count, const char *cause) {
    scratch_write("image.png", bytes, count);
    const gb_scene *scene = load_with_mtl(MTL);
    assert_note(scene, "bad-texture", 2, 1);
    assert_contains(find_note(scene, "bad-texture")->message, "image.png");
    assert_contains(find_note(scene, "bad-texture")->message, cause);
    assert_int_equal(gb_scene_get_info(scene)->textures, 0);
}

uint8_t sample_at(uint32_t x, uint32_t y, uint32_t channel) {
    return (uint8_t)((x * 73 + y * 151 + channel * 57) * (x + 2 * y + 1) >> 1);
}

text *read_whole(const char *path) {
    text *file = new_text();
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    char bytes[1 << 14];
    append(file, bytes, fread(bytes, 1, sizeof bytes, stream));
    assert_true(feof(stream));
    assert_int_equal(fclose(stream), 0);
    return file;
}

text *read_image(const char *name) {
    text *path = new_text();
    print(path, IMAGE_FOLDER "/%s", name);
    return read_whole(path->bytes);
}

// ---- Files that Pillow and cjpeg wrote, of 10x9 texels: red 20 x, green 25 y, blue 100, and any
// alpha 200

static const char *const written[] = {
    "rgba.png",       "palette.png", "baseline.jpg", "progressive.jpg", "cmyk.jpg",
    "rle.tga",        "palette.tga", "rgba.bmp",     "palette.bmp",
#ifdef GB_HAVE_LIBJPEG
    "arithmetic.jpg",
#endif
};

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

static void a_bad_image_is_a_warning_that_says_why(void **state) {
    (void)state;
    assert_undecodable("", 0, "empty");
    assert_undecodable("GIF89a and so on", 16, "a GIF image");
    assert_undecodable("just some words here", 20, "not a PNG, JPEG, TGA, BMP");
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
        load_test(formats_are_told_by_content),
        load_test(a_bad_image_is_a_warning_that_says_why),
        load_test(an_image_may_be_cut_at_any_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) + test_png() + test_jpeg() + test_bmp() +
           test_tga();
}
