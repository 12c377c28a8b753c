// From the file's bytes to its JSON. A .gltf is all JSON. A .glb is a header of 12 bytes and then
// chunks, each after its length and its type: the JSON first, then the bytes of the first buffer.
#include "io/file/bytes.h"
#include "io/file/words.h"
#include "io/gltf/reader.h"

enum { HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 8 };

// A regular file fits at the first try. Reading in steps lets a long load report, and be cancelled.
static bool read_whole(gb_gltf *reader, gb_source *source) {
    enum { STEP_BYTES = 32 << 20 };
    gb_chars *file = &reader->file;
    const uint64_t expected = source->file.size;
    if (expected > SIZE_MAX / 2 || !gb_array_reserve(reader->allocator, file, expected + 1))
        return false;
    for (;;) {
        const size_t wanted = gb_smaller(file->capacity - file->count, STEP_BYTES);
        size_t got = 0;
        if (!gb_source_read(source, file->items + file->count, wanted, &got)) return false;
        file->count += got;
        if (got < wanted) return true;
        if (!gb_check_growth(source, source->stored_bytes, file->count) ||
            !gb_load_checkpoint(reader->loader,
                                GB_GLTF_DONE_READING * gb_source_share_read(source)) ||
            !gb_array_reserve(reader->allocator, file, file->count + 1))
            return false;
    }
}

static bool convert_wide_text(gb_gltf *reader) {
    const gb_span text = gb_span_of_chars(&reader->file);
    gb_encoding encoding = gb_encoding_of(text);
    if (encoding.unit_bytes == 1) return true;
    gb_chars narrow = {0};
    if (!gb_array_reserve(reader->allocator, &narrow, gb_most_utf8_bytes(gb_span_length(text))))
        return false;
    narrow.count = gb_wide_to_utf8(&encoding, text, narrow.items);
    gb_array_release(reader->allocator, &reader->file);
    reader->file = narrow;
    gb_notes_add(reader->loader->notes, GB_NOTE_WIDE_TEXT, gb_model_place(reader->loader, 0), 1,
                 "the text is read as UTF-%u", 8 * encoding.unit_bytes);
    return true;
}

// The header's own length is not asked: writers get it wrong, and the chunks say the same.
static bool split_chunks(gb_gltf *reader, gb_span *json) {
    gb_span rest = gb_span_of_chars(&reader->file);
    gb_gltf_set_place(reader, "the GLB header");
    if (gb_span_length(rest) < HEADER_BYTES + CHUNK_HEADER_BYTES)
        return gb_gltf_fault(reader, "the file is cut short");
    const uint32_t version = gb_little_endian(gb_take_bytes(&rest, HEADER_BYTES).begin + 4, 4);
    if (version == 1) return gb_gltf_fault(reader, GB_GLTF_IS_OLD);
    if (version != 2) return gb_gltf_fault(reader, "version %u is not read, only 2", version);
    if (memcmp(rest.begin + 4, "JSON", 4) != 0)
        return gb_gltf_fault(reader, "the first chunk is not the JSON");
    for (bool is_first = true; gb_span_length(rest) >= CHUNK_HEADER_BYTES; is_first = false) {
        const char *header = gb_take_bytes(&rest, CHUNK_HEADER_BYTES).begin;
        const gb_span chunk = gb_take_bytes(&rest, gb_little_endian(header, 4));
        if (is_first) *json = chunk;
        if (!memcmp(header + 4, "BIN", 4) && !reader->binary_chunk.begin)
            reader->binary_chunk = chunk;
        // Some writers leave the padding out of the length.
        while (!gb_span_is_empty(rest) && (rest.begin - reader->file.items) % 4 &&
               (*rest.begin == ' ' || !*rest.begin) &&
               !gb_span_starts_with(gb_bytes_from(rest, 4), "BIN"))
            rest.begin++;
    }
    if (!reader->binary_chunk.begin) reader->binary_chunk = (gb_span){rest.end, rest.end};
    return true;
}

bool gb_gltf_open(gb_gltf *reader, gb_source *source) {
    if (!read_whole(reader, source)) return false;
    gb_gltf_earn(reader, source->stored_bytes);
    gb_notes_add(reader->loader->notes, GB_NOTE_CUT_SHORT, gb_model_place(reader->loader, 0),
                 source->damaged, "the gzip stream is cut short or damaged");
    const bool is_binary = gb_span_starts_with(gb_span_of_chars(&reader->file), "glTF");
    if (!is_binary && !convert_wide_text(reader)) return false;
    gb_span json = gb_span_of_chars(&reader->file);
    if (is_binary && !split_chunks(reader, &json)) return false;
    json = gb_without_byte_order_mark(json);
    char *text = reader->file.items + (json.begin - reader->file.items);
    return gb_json_parse(reader->loader, text, gb_span_length(json), reader->allowance,
                         &reader->root) &&
           gb_load_checkpoint(reader->loader, GB_GLTF_DONE_READING);
}
