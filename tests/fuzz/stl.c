// Any bytes as an STL file: as they are, which may be text, and as the facets of a binary one.
#include "fuzz.h"
#include "load/scratch.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { COUNT_AT = 80, FIRST_FACET_AT = 84, FACET_BYTES = 50, MOST_FACETS = 255 };
    (void)scratch_enter();
    scratch_write("model.stl", data, size);
    gb_scene_destroy(load_and_check("model.stl"));
    if (size < FIRST_FACET_AT) return 0;

    static uint8_t binary[FIRST_FACET_AT + MOST_FACETS * FACET_BYTES];
    const size_t count = (size - FIRST_FACET_AT) / FACET_BYTES % (MOST_FACETS + 1);
    memcpy(binary, data, FIRST_FACET_AT + count * FACET_BYTES);
    memcpy(binary + COUNT_AT, (uint8_t[4]){(uint8_t)count}, 4);
    binary[0] &= 0x7e; // so that it is not gzip
    scratch_write("model.stl", binary, FIRST_FACET_AT + count * FACET_BYTES);
    gb_scene *scene = load_and_check("model.stl");
    REQUIRE(!scene || !count || gb_scene_get_info(scene)->triangles == count);
    gb_scene_destroy(scene);
    return 0;
}
