// What the fuzz targets share. Each is linked with libFuzzer, or with replay.c.
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <guardband/load.h>

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : ((void)fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

// Loads a file of the scratch folder, confined to it and under small limits, and checks all that
// the scene or the error tells. NULL if it was refused.
gb_scene *load_and_check(const char *name);

#endif
