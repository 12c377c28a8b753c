// Any bytes as a model. Some are loaded again behind a long comment that puts the end of the first
// chunk among them, which must change nothing.
#include "fuzz.h"
#include "io/file/text.h"
#include "load/scratch.h"

#include <string.h>

// The start of a file decides its encoding, so only plain text can be moved.
static bool is_plain_text(const uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (data[i] < '\t' || data[i] > '~' || data[i] == 0x1f) return false;
    return true;
}

static void require_same(const gb_scene *scene, const gb_scene *moved) {
    REQUIRE(moved);
    const gb_scene_info *a = gb_scene_get_info(scene), *b = gb_scene_get_info(moved);
    REQUIRE(a->vertices == b->vertices && a->faces == b->faces && a->triangles == b->triangles);
    REQUIRE(a->lines == b->lines && a->points == b->points);
    REQUIRE(a->materials == b->materials && a->segments == b->segments);
    for (uint32_t i = 0; i < a->notes && gb_scene_note(scene, i)->line; i++) {
        const gb_note *note = gb_scene_note(scene, i), *same = gb_scene_note(moved, i);
        if (strcmp(note->file, "model.obj") != 0) break;
        REQUIRE(same && strcmp(note->kind, same->kind) == 0);
        REQUIRE(note->count == same->count && note->line + 1 == same->line);
    }
}

static void check_across_chunks(const gb_scene *scene, const uint8_t *data, size_t size) {
    static char text[2 * GB_CHUNK_BYTES];
    size_t sum = 0;
    for (size_t i = 0; i < size; i++) sum += data[i];
    if (sum % 4 || !size || size > GB_CHUNK_BYTES / 2 || !is_plain_text(data, size)) return;
    const size_t comment = GB_CHUNK_BYTES - sum / 4 % size;
    memset(text, '#', comment);
    text[comment - 1] = '\n';
    memcpy(text + comment, data, size);
    scratch_write("model.obj", text, comment + size);
    gb_scene *moved = load_and_check("model.obj");
    require_same(scene, moved);
    gb_scene_destroy(moved);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static bool ready;
    if (!ready) {
        (void)scratch_enter();
        scratch_write_text("paints/a b.mtl", "newmtl red\nKd 1 0 0\nnewmtl clear\nd 0\n");
        ready = true;
    }
    scratch_write("model.obj", data, size);
    gb_scene *scene = load_and_check("model.obj");
    if (scene) check_across_chunks(scene, data, size);
    gb_scene_destroy(scene);
    return 0;
}
