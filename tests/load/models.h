// Loading models from the scratch folder, and looking at what came of them. The functions fail the
// running test where something does not hold.
#ifndef TESTS_LOAD_MODELS_H
#define TESTS_LOAD_MODELS_H

#include "load/scratch.h"
#include "scene/mesh.h"

#include <guardband/load.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define TRIANGLE "v 0 0 0\nv 1 0 0\nv 0 1 0\n"

// Each test starts with an empty folder and the default `options`, on two threads.
#define load_test(test) cmocka_unit_test_setup_teardown(test, start_test, end_test)
int start_test(void **state);
int end_test(void **state);
extern gb_load_options options;

// ---- Writing

// Grows as it is printed to. It lasts until the test ends.
typedef struct text {
    char *bytes;
    size_t count, capacity;
} text;

text *new_text(void);
void print(text *to, const char *format, ...) __attribute__((format(printf, 2, 3)));
void append(text *to, const void *bytes, size_t count);
void append_little_endian(text *to, size_t value, int bytes);
text *replaced(const char *original, const char *old, const char *with);

// Of one colour.
void write_tga(const char *name, uint8_t red, uint8_t green, uint8_t blue);
// As gzip and PNG have it.
uint32_t crc_of(const char *bytes, size_t count);
// One member, of stored blocks of at most `block` bytes.
void append_gzip(text *to, const char *bytes, size_t count, size_t block);

// From 0 to below `bound`; each test gets the same sequence.
uint32_t random_below(uint32_t bound);

// ---- Loading. A scene lasts until the next is loaded.

const gb_scene *load_file(const char *path);
const gb_scene *load_bytes(const void *bytes, size_t count); // as model.obj
const gb_scene *load(const char *obj);
// A triangle with texture coordinates and the material "a" of this library.
const gb_scene *load_with_mtl(const char *mtl);
void assert_refused(const char *path, gb_status status, const char *message_part);

// ---- Looking

const gb_mesh *mesh_of(const gb_scene *scene, size_t draw);
const float *corner_position(const gb_mesh *mesh, uint32_t primitive, uint32_t corner);
const gb_material *material_of(const gb_scene *scene, uint32_t material);
// 0xAABBGGRR, counting rows from the top.
uint32_t texel_of(const gb_texture *texture, uint32_t x, uint32_t y);
// A hash of all that could reach a picture, whatever order the arrays hold it in.
uint64_t digest(const gb_scene *scene);

const gb_note *find_note(const gb_scene *scene, const char *kind); // NULL if there is none
void assert_note(const gb_scene *scene, const char *kind, uint64_t line, uint64_t count);
void assert_no_warning(const gb_scene *scene);
void assert_contains(const char *whole, const char *part);
void assert_triple(const float *values, double x, double y, double z, double tolerance);

#endif
