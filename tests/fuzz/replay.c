// Stands in for libFuzzer: gives the target each file that is named, whole and cut short.
#include "fuzz.h"

#include <string.h>

enum { MOST_BYTES = 1 << 16, CUTS = 16 };

// In a block of its own, so that a sanitizer sees any read past its end.
static void run(const uint8_t *bytes, size_t size) {
    uint8_t *copy = malloc(size ? size : 1);
    REQUIRE(copy);
    (void)LLVMFuzzerTestOneInput(memcpy(copy, bytes, size), size);
    free(copy);
}

int main(int count, char **paths) {
    static uint8_t bytes[MOST_BYTES];
    REQUIRE(count > 1);
    for (int i = 1; i < count; i++) {
        (void)fprintf(stderr, "%s\n", paths[i]);
        FILE *file = fopen(paths[i], "rb");
        REQUIRE(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        REQUIRE(feof(file) && fclose(file) == 0);
        for (size_t cut = 0; cut <= CUTS; cut++) run(bytes, size * cut / CUTS);
    }
    return 0;
}
