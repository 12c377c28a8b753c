// What the tests of the image formats share. Each format's file writes images straight from its
// specification, and compares what is loaded with the texels that went in.
#ifndef TESTS_LOAD_IMAGES_H
#define TESTS_LOAD_IMAGES_H

#include "load/models.h"

#include <stdlib.h>
#include <string.h>

#define OPAQUE 0xff000000U
#define BYTES(literal) literal, sizeof(literal) - 1

// Each loads a model with that file as its texture, and expects no warning or just the one it
// names.
const gb_texture *texture_from(const void *bytes, size_t count);
const gb_texture *damaged_texture_from(const void *bytes, size_t count, const char *cause);
void assert_undecodable(const void *bytes, size_t count, const char *cause);

// A pattern with no symmetry.
uint8_t sample_at(uint32_t x, uint32_t y, uint32_t channel);
text *read_whole(const char *path);
text *read_image(const char *name); // from the fuzzer's corpus

// Each runs its format's tests, and returns how many failed.
int test_png(void);
int test_jpeg(void);
int test_bmp(void);
int test_tga(void);

#endif
