// Any bytes as a 3MF file. Few changes to an archive get past its checksums, so bytes that are no
// archive are packed into one beside a texture: as its root model part, as a second one, and as a
// slicer's settings.
#include "fuzz.h"
#include "io/file/inflate.h"
#include "load/scratch.h"

#include <string.h>

enum { MOST_BYTES = 1 << 16, ENTRY_BYTES = 30, RECORD_BYTES = 46, END_BYTES = 22 };

typedef struct archive {
    uint8_t entries[4 * MOST_BYTES], directory[512];
    size_t entry_bytes, directory_bytes, count;
} archive;

static void put(uint8_t *at, size_t value, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) at[i] = (uint8_t)(value >> 8 * i);
}

static void store(archive *zip, const char *name, const void *data, size_t size) {
    uint8_t entry[ENTRY_BYTES] = "PK\3\4", record[RECORD_BYTES] = "PK\1\2";
    const size_t length = strlen(name);
    put(entry + 14, gb_crc32((gb_span){data, (const char *)data + size}), 4);
    put(entry + 18, size, 4);
    put(entry + 22, size, 4);
    put(entry + 26, length, 2);
    memcpy(record + 6, entry + 4, ENTRY_BYTES - 4);
    put(record + 42, zip->entry_bytes, 4);
    memcpy(zip->entries + zip->entry_bytes, entry, sizeof entry);
    memcpy(zip->entries + zip->entry_bytes + sizeof entry, name, length + 1);
    memcpy(zip->entries + zip->entry_bytes + sizeof entry + length, data, size);
    memcpy(zip->directory + zip->directory_bytes, record, sizeof record);
    memcpy(zip->directory + zip->directory_bytes + sizeof record, name, length + 1);
    zip->entry_bytes += sizeof entry + length + size;
    zip->directory_bytes += sizeof record + length;
    zip->count++;
}

static void write_package(const uint8_t *model, size_t size) {
    static const uint8_t one_texel[22] = {[2] = 2, [12] = 1, [14] = 1, [16] = 32, [21] = 99};
    static archive zip;
    zip.entry_bytes = zip.directory_bytes = zip.count = 0;
    store(&zip, "3D/3dmodel.model", model, size);
    store(&zip, "b.model", model, size);
    store(&zip, "Metadata/Slic3r_PE_model.config", model, size);
    store(&zip, "t.tga", one_texel, sizeof one_texel);
    uint8_t *end = zip.entries + zip.entry_bytes + zip.directory_bytes;
    memcpy(zip.entries + zip.entry_bytes, zip.directory, zip.directory_bytes);
    memcpy(end, (uint8_t[END_BYTES]){'P', 'K', 5, 6}, END_BYTES);
    put(end + 8, zip.count, 2);
    put(end + 10, zip.count, 2);
    put(end + 12, zip.directory_bytes, 4);
    put(end + 16, zip.entry_bytes, 4);
    scratch_write("model.3mf", zip.entries, (size_t)(end - zip.entries) + END_BYTES);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    (void)scratch_enter();
    if (size > MOST_BYTES || (size >= 2 && !memcmp(data, "PK", 2)))
        scratch_write("model.3mf", data, size);
    else
        write_package(data, size);
    gb_scene_destroy(load_and_check("model.3mf"));
    return 0;
}
