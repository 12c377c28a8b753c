// Where the bytes are: in the GLB's binary chunk, in a data URI, or in a file that a URI names.
// A buffer is read when a view first needs it. Nothing is ever fetched from a URL.
#include "io/file/bytes.h"
#include "io/file/words.h"
#include "io/gltf/reader.h"

#include <inttypes.h>

// ---- URIs

// Takes the alphabet for URLs too, and skips padding and line breaks. `to` may be the text.
static bool decode_base64(gb_span text, char *to, size_t *length) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    enum { SKIPPED = 64, WRONG = 65 };
    uint8_t values[256];
    memset(values, WRONG, sizeof values);
    for (uint8_t i = 0; i < 64; i++) values[(uint8_t)digits[i]] = i;
    values['-'] = 62;
    values['_'] = 63;
    values['='] = values[' '] = values['\n'] = values['\r'] = values['\t'] = SKIPPED;

    char *next = to;
    uint32_t bits = 0, bit_count = 0;
    for (const char *at = text.begin; at < text.end; at++) {
        const uint32_t value = values[(uint8_t)*at];
        if (value == WRONG) return false;
        if (value == SKIPPED) continue;
        bits = bits << 6 | value;
        bit_count += 6;
        if (bit_count < 8) continue;
        bit_count -= 8;
        *next++ = (char)(bits >> bit_count);
    }
    *length = (size_t)(next - to);
    return true;
}

bool gb_is_data_uri(const char *uri) {
    const size_t length = strlen("data:");
    for (size_t i = 0; i < length; i++)
        if (!uri[i]) return false;
    return gb_word_is((gb_span){uri, uri + length}, "data:");
}

bool gb_gltf_read_data_uri(gb_gltf *reader, const char *uri, gb_span *bytes) {
    const size_t size = strlen(uri), marker = strlen(";base64");
    char *block = gb_gltf_block(reader, size);
    if (!block) return false;
    const char *comma = strchr(uri, ',');
    if (!comma) return gb_gltf_fault(reader, "a data URI has no comma");
    gb_span text = {comma + 1, uri + size};
    size_t length = gb_span_length(text);
    const bool is_base64 =
        (size_t)(comma - uri) >= marker && gb_word_is((gb_span){comma - marker, comma}, ";base64");
    if (!is_base64 || strchr(text.begin, '%')) {
        length = gb_unescape(text, block);
        text = (gb_span){block, block + length};
    }
    if (is_base64 && !decode_base64(text, block, &length))
        return gb_gltf_fault(reader, "a data URI is not valid base64");
    *bytes = (gb_span){block, block + length};
    return true;
}

bool gb_gltf_spell_path(gb_gltf *reader, const char *uri, gb_span spellings[2]) {
    spellings[0] = spellings[1] = gb_span_of(uri);
    gb_chars *text = &reader->text;
    if (!gb_array_reserve(reader->allocator, text, gb_span_length(spellings[0]) + 1)) return false;
    text->count = gb_unescape(spellings[0], text->items);
    if (!memchr(text->items, 0, text->count)) spellings[0] = gb_span_of_chars(text);
    return true;
}

// ---- Buffers

static bool read_found(gb_gltf *reader, const gb_found *found, uint64_t length, gb_span *bytes) {
    gb_loader *loader = reader->loader;
    const gb_place place = {found->path, 0};
    if (found->file.size > loader->options.max_file_bytes)
        return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                            "the file is over the limit of %" PRIu64 " bytes",
                            loader->options.max_file_bytes);
    const size_t known = reader->buffer_files.entries.count;
    const uint32_t number = gb_names_add(&reader->buffer_files, gb_pair_name(found->file.identity));
    if (number == GB_NONE || gb_names_add(loader->files, gb_span_of(found->path)) == GB_NONE)
        return false;
    if (number == known) gb_gltf_earn(reader, found->file.size);

    length = length < found->file.size ? length : found->file.size;
    char *block = gb_gltf_block(reader, length);
    if (!block) return false;
    size_t got = 0;
    const int failure = gb_file_read(&found->file, block, (size_t)length, &got);
    *bytes = (gb_span){block, block + got};
    return !failure || gb_load_fail(loader, GB_ERROR_FILE, place, "cannot be read: %s",
                                    gb_cause_of(failure).text);
}

static bool read_file(gb_gltf *reader, uint32_t index, gb_gltf_item *buffer) {
    gb_loader *loader = reader->loader;
    gb_finder *finder = &reader->builder->finder;
    gb_span spellings[2];
    gb_found found;
    if (!gb_gltf_spell_path(reader, gb_json_text(buffer->json, "uri"), spellings)) return false;
    for (size_t i = 0; i == 0 || (i < GB_COUNT_OF(spellings) && found.failure); i++)
        if (!gb_find_file(finder, loader->path, spellings[i], &found)) return false;
    const gb_excerpt name = gb_excerpt_of(spellings[0]);
    if (found.failure)
        return gb_load_fail(loader, GB_ERROR_FILE, gb_model_place(loader, 0),
                            "buffers[%u]: cannot open \"%s\": %s", index, name.text,
                            gb_span_contains(spellings[1], "://")
                                ? "nothing is fetched from a URL"
                                : gb_finder_cause(finder, found.failure).text);
    gb_notes_add(loader->notes, GB_NOTE_FOUND_ELSEWHERE, gb_model_place(loader, 0), found.guessed,
                 "\"%s\" is taken to be \"%s\"", name.text,
                 gb_excerpt_of(gb_span_of(found.path)).text);
    const uint64_t length = gb_json_size(buffer->json, "byteLength", GB_JSON_BAD_SIZE);
    const bool ok = read_found(reader, &found, length, &buffer->bytes);
    gb_file_close(&found.file);
    return ok;
}

static bool read_buffer(gb_gltf *reader, uint32_t index, gb_gltf_item *buffer) {
    const char *uri = gb_json_text(buffer->json, "uri");
    if (gb_is_data_uri(uri)) return gb_gltf_read_data_uri(reader, uri, &buffer->bytes);
    if (*uri) return read_file(reader, index, buffer);
    buffer->bytes = reader->binary_chunk;
    return (index == 0 && buffer->bytes.begin) ||
           gb_gltf_fault(reader, "buffers[%u] has no data: no uri, and no binary chunk", index);
}

// ---- Views

bool gb_gltf_read_range(gb_gltf *reader, const gb_json *object, gb_gltf_view *view) {
    const uint32_t index = gb_json_index(object, "buffer");
    gb_gltf_item *buffer = gb_gltf_find(reader, GB_GLTF_BUFFERS, index);
    if (!buffer || (!buffer->is_read && !read_buffer(reader, index, buffer))) return false;
    buffer->is_read = true;

    const uint64_t offset = gb_json_size(object, "byteOffset", 0);
    view->length = gb_json_size(object, "byteLength", GB_JSON_BAD_SIZE);
    const uint64_t end = offset + view->length, held = gb_span_length(buffer->bytes);
    const uint64_t stated = gb_json_size(buffer->json, "byteLength", 0);
    if (end >= GB_JSON_BAD_SIZE)
        return gb_gltf_fault(reader, "a buffer view has no valid byteOffset and byteLength");
    if (end > held && end > stated)
        return gb_gltf_fault(
            reader, "a buffer view ends at byte %" PRIu64 " of buffers[%u], which has %" PRIu64,
            end, index, held);
    gb_notes_add(reader->loader->notes, GB_NOTE_CUT_SHORT, gb_model_place(reader->loader, 0),
                 end > held, "buffers[%u] is cut short: it has %" PRIu64 " of %" PRIu64 " bytes",
                 index, held, stated);
    view->bytes = (gb_span){buffer->bytes.begin + (offset < held ? offset : held),
                            buffer->bytes.begin + (end < held ? end : held)};
    return true;
}

static const gb_json *compression_of(const gb_json *view) {
    const gb_json *compression = gb_json_extension(view, "EXT_meshopt_compression");
    return compression ? compression : gb_json_extension(view, "KHR_meshopt_compression");
}

// A compressed view may point to the same bytes uncompressed, for readers that cannot unpack it.
static bool has_fallback(const gb_gltf *reader, const gb_json *view) {
    const uint32_t buffer = gb_json_index(view, "buffer");
    return buffer < reader->lists[GB_GLTF_BUFFERS].count &&
           (*gb_json_text(reader->lists[GB_GLTF_BUFFERS].items[buffer].json, "uri") ||
            (buffer == 0 && reader->binary_chunk.begin));
}

bool gb_gltf_read_view(gb_gltf *reader, uint32_t index, gb_gltf_view *view) {
    enum { LONGEST_STRIDE = 4096 }; // the specification says 252, and not every writer knows
    gb_gltf_item *item = gb_gltf_find(reader, GB_GLTF_VIEWS, index);
    if (!item) return false;
    const uint64_t stride = gb_json_size(item->json, "byteStride", 0);
    if (stride > LONGEST_STRIDE)
        return gb_gltf_fault(reader, "bufferViews[%u] has an impossible byteStride", index);
    view->stride = (uint32_t)stride;

    const gb_json *compression = compression_of(item->json);
    if (compression && !item->bytes.begin &&
        !gb_gltf_unpack_meshopt(reader, compression, &item->bytes)) {
        if (!reader->fault[0] || !has_fallback(reader, item->json)) return false;
        reader->fault[0] = '\0';
    }
    if (!item->bytes.begin) return gb_gltf_read_range(reader, item->json, view);
    view->bytes = item->bytes;
    view->length = gb_span_length(item->bytes);
    return true;
}
