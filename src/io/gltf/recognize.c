// Telling glTF by its first bytes. This is all of the reader that a build without cJSON has.
#include "io/file/bytes.h"
#include "io/file/words.h"
#include "io/gltf/gltf.h"

// Writers order the members as they like, so `asset` may come at the very end. No other format
// that is read is JSON, and the reader says so if this is not glTF either.
static bool is_json_object(gb_span text) {
    text = gb_trim(gb_without_byte_order_mark(text));
    return gb_span_starts_with(text, "{") &&
           gb_span_starts_with(gb_trim(gb_bytes_from(text, 1)), "\"");
}

bool gb_is_gltf(const gb_source *source) {
    enum { WIDE_BYTES = 1024, LATEST_VERSION_BYTE = 8 };
    gb_span start = gb_source_start(source);
    // An STL's header may start with that word too, but no small number follows it there.
    if (gb_span_starts_with(start, "glTF"))
        return gb_span_length(start) == 4 || (uint8_t)start.begin[4] <= LATEST_VERSION_BYTE;
    gb_encoding encoding = gb_encoding_of(start);
    if (encoding.unit_bytes == 1) return is_json_object(start);
    char text[2 * WIDE_BYTES];
    const size_t length = gb_wide_to_utf8(&encoding, gb_take_bytes(&start, WIDE_BYTES), text);
    return is_json_object((gb_span){text, text + length});
}

#ifndef GB_HAVE_CJSON
bool gb_read_gltf(gb_builder *builder, gb_source *source) {
    (void)source;
    return gb_load_fail(builder->loader, GB_ERROR_FORMAT, gb_model_place(builder->loader, 0),
                        "reading glTF needs the library cJSON (libcjson), which this build lacks");
}
#endif
