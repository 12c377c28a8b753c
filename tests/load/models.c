#include "load/models.h"

#include "scene/texture.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

gb_load_options options;

static gb_scene *current;
static text texts[512];
static size_t text_count;
static uint64_t random_state;

int start_test(void **state) {
    (void)state;
    (void)scratch_enter();
    scratch_clear();
    gb_load_options_defaults(&options, sizeof options);
    options.threads = 2;
    random_state = 1;
    return 0;
}

int end_test(void **state) {
    (void)state;
    gb_scene_destroy(current);
    current = NULL;
    while (text_count) free(texts[--text_count].bytes);
    return 0;
}

// ---- Writing

text *new_text(void) {
    assert_true(text_count < COUNT_OF(texts));
    text *made = &texts[text_count++];
    *made = (text){0};
    append(made, "", 0);
    return made;
}

void append(text *to, const void *bytes, size_t count) {
    if (!to->bytes || to->count + count >= to->capacity) {
        to->capacity = 2 * (to->count + count) + 1;
        char *grown = realloc(to->bytes, to->capacity);
        if (!grown) abort();
        to->bytes = grown;
    }
    memcpy(to->bytes + to->count, bytes, count);
    to->count += count;
    to->bytes[to->count] = '\0';
}

void print(text *to, const char *format, ...) {
    char piece[4096];
    va_list arguments;
    va_start(arguments, format);
    const int count = vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    assert_in_range(count, 0, sizeof piece - 1);
    append(to, piece, (size_t)count);
}

text *replaced(const char *original, const char *old, const char *with) {
    text *result = new_text();
    assert_contains(original, old);
    for (const char *at; (at = strstr(original, old)); original = at + strlen(old)) {
        append(result, original, (size_t)(at - original));
        append(result, with, strlen(with));
    }
    append(result, original, strlen(original));
    return result;
}

void write_tga(const char *name, uint8_t red, uint8_t green, uint8_t blue) {
    const uint8_t file[] = {0, 0, 2, 0, 0, 0,  0, 0,    0,     0,  0,
                            0, 1, 0, 1, 0, 24, 0, blue, green, red};
    scratch_write(name, file, sizeof file);
}

void append_little_endian(text *to, size_t value, int bytes) {
    for (int i = 0; i < bytes; i++) append(to, &(uint8_t){(uint8_t)(value >> 8 * i)}, 1);
}

uint32_t crc_of(const char *bytes, size_t count) {
    uint32_t check = UINT32_MAX;
    for (size_t i = 0; i < 8 * count; i++)
        check =
            check >> 1 ^ ((check ^ (uint32_t)(uint8_t)bytes[i / 8] >> i % 8) & 1 ? 0xedb88320 : 0);
    return ~check;
}

void append_gzip(text *to, const char *bytes, size_t count, size_t block) {
    static const char header[] = "\x1f\x8b\x08\x08\0\0\0\0\0\x03name.obj";
    append(to, header, sizeof header);
    for (size_t at = 0; at < count; at += block) {
        const size_t length = count - at < block ? count - at : block;
        append_little_endian(to, at + length == count, 1);
        append_little_endian(to, length, 2);
        append_little_endian(to, ~length, 2);
        append(to, bytes + at, length);
    }
    append_little_endian(to, crc_of(bytes, count), 4);
    append_little_endian(to, count, 4);
}

uint32_t random_below(uint32_t bound) {
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((random_state >> 32) * bound >> 32);
}

// ---- Loading

const gb_scene *load_file(const char *path) {
    gb_scene_destroy(current);
    gb_error error;
    if (gb_scene_load(path, &options, &current, &error) != GB_OK) fail_msg("%s", error.message);
    return current;
}

const gb_scene *load_bytes(const void *bytes, size_t count) {
    scratch_write("model.obj", bytes, count);
    return load_file("model.obj");
}

const gb_scene *load(const char *obj) { return load_bytes(obj, strlen(obj)); }

const gb_scene *load_with_mtl(const char *mtl) {
    scratch_write_text("paints.mtl", mtl);
    return load("mtllib paints.mtl\n" TRIANGLE "vt 0 0\nusemtl a\nf 1/1 2/1 3/1\n");
}

void assert_refused(const char *path, gb_status status, const char *message_part) {
    gb_scene *scene;
    gb_error error = {0};
    const gb_status result = gb_scene_load(path, &options, &scene, &error);
    assert_contains(error.message, message_part);
    assert_int_equal(result, status);
    assert_int_equal(error.status, status);
    assert_null(scene);
}

// ---- Looking

const gb_mesh *mesh_of(const gb_scene *scene, size_t draw) {
    size_t count;
    const gb_draw *draws = gb_scene_draws(scene, &count);
    assert_true(draw < count);
    return draws[draw].mesh;
}

const float *corner_position(const gb_mesh *mesh, uint32_t primitive, uint32_t corner) {
    return gb_mesh_value(mesh, &mesh->positions, primitive, corner);
}

const gb_material *material_of(const gb_scene *scene, uint32_t material) {
    assert_true(material < gb_scene_get_info(scene)->materials);
    size_t count = 0;
    (void)gb_scene_draws(scene, &count);
    for (size_t draw = 0; draw < count; draw++) {
        const gb_mesh *mesh = mesh_of(scene, draw);
        for (uint32_t i = 0; i < mesh->material_count; i++)
            if (mesh->materials[i].look.number == (int32_t)material)
                return &mesh->materials[i].look;
    }
    fail_msg("no mesh has material %u", material);
    return NULL;
}

uint32_t texel_of(const gb_texture *texture, uint32_t x, uint32_t y) {
    assert_non_null(texture);
    const uint32_t row = (uint32_t)texture->height[0] - 1 - y;
    const uint32_t texel = texture->texels[(row + 1) * (uint32_t)texture->pitch[0] + x + 1];
    return texture->has_alpha ? texel : texel | 0xff000000;
}

static void mix(uint64_t *hash, const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++)
        *hash = (*hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3U;
}

static void mix_primitive(uint64_t *hash, const gb_mesh *mesh, uint32_t primitive) {
    const gb_values streams[] = {mesh->positions, mesh->normals, mesh->texcoords, mesh->colors};
    for (size_t i = 0; i < COUNT_OF(streams); i++)
        for (uint32_t corner = 0; streams[i].values && corner < mesh->corners; corner++)
            mix(hash, gb_mesh_value(mesh, &streams[i], primitive, corner),
                streams[i].components * sizeof(float));
    const gb_part *part = gb_mesh_part(mesh, primitive);
    const gb_material *look = &mesh->materials[part->material].look;
    const uint32_t facts[] = {(uint32_t)gb_mesh_face_id(mesh, primitive), (uint32_t)part->segment,
                              mesh->primitives[primitive].part_and_edges % (1 << GB_EDGE_BITS),
                              look->color_map.texture ? texel_of(look->color_map.texture, 0, 0)
                                                      : 0};
    mix(hash, facts, sizeof facts);
    mix(hash, look->color, sizeof look->color);
}

uint64_t digest(const gb_scene *scene) {
    uint64_t hash = 1;
    size_t count;
    const gb_draw *draws = gb_scene_draws(scene, &count);
    for (size_t i = 0; i < count; i++)
        for (uint32_t primitive = 0; primitive < draws[i].mesh->primitive_count; primitive++)
            mix_primitive(&hash, draws[i].mesh, primitive);
    return hash;
}

const gb_note *find_note(const gb_scene *scene, const char *kind) {
    const gb_note *note;
    for (uint32_t i = 0; (note = gb_scene_note(scene, i)) && strcmp(note->kind, kind) != 0;) i++;
    return note;
}

void assert_note(const gb_scene *scene, const char *kind, uint64_t line, uint64_t count) {
    const gb_note *note = find_note(scene, kind);
    if (!note || note->line != line || note->count != count)
        fail_msg("%s: line %llu, %llu times", kind, note ? (unsigned long long)note->line : 0,
                 note ? (unsigned long long)note->count : 0);
}

void assert_no_warning(const gb_scene *scene) {
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++)
        if (gb_scene_note(scene, i)->warning) fail_msg("%s", gb_scene_note(scene, i)->message);
}

void assert_contains(const char *whole, const char *part) {
    if (!strstr(whole, part)) fail_msg("\"%s\" is not in \"%s\"", part, whole);
}

void assert_triple(const float *values, double x, double y, double z, double tolerance) {
    if (!(fabs(values[0] - x) <= tolerance && fabs(values[1] - y) <= tolerance &&
          fabs(values[2] - z) <= tolerance))
        fail_msg("%g %g %g is not %g %g %g", values[0], values[1], values[2], x, y, z);
}
