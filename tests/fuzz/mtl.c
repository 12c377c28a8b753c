// Any bytes as the material library of a sound model, with a few images to be found.
#include "fuzz.h"
#include "load/scratch.h"

static void write_other_files(void) {
    static const uint8_t flat_normals[] = {0, 0, 2, 0, 0, 0,  0, 0,   0,   0,  0,
                                           0, 1, 0, 1, 0, 24, 0, 255, 128, 128};
    static const uint8_t grey[] = {0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 8, 0, 30, 200};
    scratch_write("n.tga", flat_normals, sizeof flat_normals);
    scratch_write("Maps/g 1.tga", grey, sizeof grey);
    scratch_write_text("textures/x.png", "<html></html>");
    scratch_write_text("model.obj", "mtllib model.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n"
                                    "usemtl a\nf 1/1 2/1 3/1\nusemtl B #1\nf 3 2 1\n");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static bool ready;
    if (!ready) {
        (void)scratch_enter();
        write_other_files();
        ready = true;
    }
    scratch_write("model.mtl", data, size);
    gb_scene *scene = load_and_check("model.obj");
    REQUIRE(!scene || gb_scene_get_info(scene)->materials == 2);
    gb_scene_destroy(scene);
    return 0;
}
