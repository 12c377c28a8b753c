// Any bytes as a PLY file, with a texture beside it.
#include "fuzz.h"
#include "load/scratch.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const uint8_t one_texel[21] = {[2] = 2, [12] = 1, [14] = 1, [16] = 24};
    static bool ready;
    if (!ready) {
        (void)scratch_enter();
        scratch_write("t.tga", one_texel, sizeof one_texel);
        ready = true;
    }
    scratch_write("model.ply", data, size);
    gb_scene_destroy(load_and_check("model.ply"));
    return 0;
}
