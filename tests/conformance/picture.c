// Every output of a frame, to hash and to compare.
#include "harness.h"

enum { OUTPUTS = 7 };

typedef struct output {
    const char *name;
    uint8_t *bytes;
    size_t pixel_bytes, size;
} output;

static output output_of(const picture *image, int index) {
    const struct {
        const char *name;
        void *pixels;
        size_t bytes;
    } all[OUTPUTS] = {{"colour", image->color, 4},     {"depth", image->depth, 4},
                      {"ids", image->ids, 4},          {"normals", image->normals, 12},
                      {"mask", image->mask, 1},        {"segments", image->segments, 4},
                      {"overdraw", image->overdraw, 4}};
    return (output){all[index].name, all[index].pixels, all[index].bytes,
                    all[index].bytes * image->width * image->height};
}

picture picture_create(uint32_t width, uint32_t height) {
    const size_t pixels = (size_t)width * height;
    picture image = {.width = width, .height = height};
    image.color = allocate_or_exit(pixels, sizeof *image.color);
    image.depth = allocate_or_exit(pixels, sizeof *image.depth);
    image.ids = allocate_or_exit(pixels, sizeof *image.ids);
    image.normals = allocate_or_exit(pixels, sizeof *image.normals);
    image.mask = allocate_or_exit(pixels, sizeof *image.mask);
    image.segments = allocate_or_exit(pixels, sizeof *image.segments);
    image.overdraw = allocate_or_exit(pixels, sizeof *image.overdraw);
    return image;
}

picture picture_copy(const picture *original) {
    const picture copy = picture_create(original->width, original->height);
    for (int i = 0; i < OUTPUTS; i++) {
        const output from = output_of(original, i);
        memcpy(output_of(&copy, i).bytes, from.bytes, from.size);
    }
    return copy;
}

void picture_destroy(picture *image) {
    for (int i = 0; i < OUTPUTS; i++) free(output_of(image, i).bytes);
    *image = (picture){0};
}

void picture_scribble(const picture *image) {
    for (int i = 0; i < OUTPUTS; i++)
        memset(output_of(image, i).bytes, SCRIBBLE, output_of(image, i).size);
}

gb_target picture_target(const picture *image) {
    gb_target target;
    gb_target_defaults(&target, sizeof target);
    target.width = image->width;
    target.height = image->height;
    target.color = (uint8_t *)image->color;
    target.depth = image->depth;
    target.ids = image->ids;
    target.normals = (float *)image->normals;
    target.mask = image->mask;
    target.segments = image->segments;
    target.overdraw = image->overdraw;
    return target;
}

// FNV-1a
static uint64_t hash_outputs(const picture *image, int first, int end) {
    uint64_t hash = 0xcbf29ce484222325u;
    for (int i = first; i < end; i++) {
        const output data = output_of(image, i);
        for (size_t k = 0; k < data.size; k++) hash = (hash ^ data.bytes[k]) * 0x100000001b3u;
    }
    return hash;
}

uint64_t picture_color_hash(const picture *image) { return hash_outputs(image, 0, 1); }
uint64_t picture_data_hash(const picture *image) { return hash_outputs(image, 1, OUTPUTS); }

double light_of(uint8_t stored) {
    const double share = stored / 255.0;
    return share < 0.04045 ? share / 12.92 : pow((share + 0.055) / 1.055, 2.4);
}

uint32_t picture_covered(const picture *image) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < image->width * image->height; i++) count += image->mask[i] == 255;
    return count;
}

void assert_same_picture(const picture *actual, const picture *expected, const char *what) {
    assert_true(actual->width == expected->width && actual->height == expected->height);
    for (int i = 0; i < OUTPUTS; i++) {
        const output a = output_of(actual, i), b = output_of(expected, i);
        if (memcmp(a.bytes, b.bytes, a.size) == 0) continue;
        size_t byte = 0;
        while (a.bytes[byte] == b.bytes[byte]) byte++;
        const size_t pixel = byte / a.pixel_bytes;
        fail_msg("%s: %s differs at (%zu, %zu): byte %zu is %d, not %d; ids %d and %d", what,
                 a.name, pixel % actual->width, pixel / actual->width, byte % a.pixel_bytes,
                 a.bytes[byte], b.bytes[byte], actual->ids[pixel], expected->ids[pixel]);
    }
}

void assert_color(const picture *image, uint32_t x, uint32_t y, const double expected[3],
                  double levels) {
    const uint8_t *color = image->color[y * image->width + x];
    for (int k = 0; k < 3; k++)
        if (!(fabs(color[k] - expected[k]) <= levels))
            fail_msg("(%u, %u) is %d %d %d, not %.1f %.1f %.1f", x, y, color[0], color[1], color[2],
                     expected[0], expected[1], expected[2]);
}
