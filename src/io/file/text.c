#include "io/file/text.h"

#include "io/file/words.h"

#include <inttypes.h>

gb_text gb_text_of(gb_source *source) {
    const gb_encoding encoding = gb_encoding_of(gb_source_start(source));
    gb_notes_add(source->loader->notes, GB_NOTE_WIDE_TEXT, (gb_place){source->name, 0},
                 encoding.unit_bytes > 1, "the text is read as UTF-%u", 8 * encoding.unit_bytes);
    return (gb_text){.source = source, .encoding = encoding};
}

void gb_text_release(gb_text *text) {
    gb_array_release(text->source->loader->allocator, &text->units);
    gb_array_release(text->source->loader->allocator, &text->rest);
}

// Turns the `count` bytes past the chunk's end into UTF-8, and appends that.
static bool append_wide(gb_text *text, const gb_allocator *allocator, gb_chars *chunk,
                        size_t count) {
    const gb_span wide = {chunk->items + chunk->count, chunk->items + chunk->count + count};
    text->units.count = 0;
    if (!gb_chars_append(text->source->loader->allocator, &text->units, wide) ||
        !gb_array_reserve(allocator, chunk,
                          chunk->count + gb_most_utf8_bytes(count) + GB_CHUNK_PADDING))
        return false;
    chunk->count += gb_wide_to_utf8(&text->encoding, gb_span_of_chars(&text->units),
                                    chunk->items + chunk->count);
    return true;
}

static bool read_more(gb_text *text, const gb_allocator *allocator, gb_chars *chunk) {
    size_t got = 0;
    if (!gb_array_reserve(allocator, chunk, chunk->count + GB_CHUNK_BYTES + GB_CHUNK_PADDING) ||
        !gb_source_read(text->source, chunk->items + chunk->count, GB_CHUNK_BYTES, &got))
        return false;
    text->ended = got < GB_CHUNK_BYTES;
    if (text->encoding.unit_bytes > 1) return append_wide(text, allocator, chunk, got);
    chunk->count += got;
    return true;
}

// The end of the last character before `end` that is not blank, or `from` if there is none.
static size_t visible_end(const char *text, size_t from, size_t end) {
    while (end > from && gb_is_blank(text[end - 1])) end--;
    return end;
}

// The last place after `from` where a statement surely starts; 0 if there is none. That is after a
// line end, unless a backslash is the last thing before it. `continued` says if one is before
// `from`.
static size_t last_boundary(const gb_chars *chunk, size_t from, bool continued) {
    const char *text = chunk->items;
    // A carriage return at the very end may have its line feed still to come.
    size_t end = chunk->count - (chunk->count && text[chunk->count - 1] == '\r');
    for (;;) {
        while (end > from && !gb_is_line_end(text[end - 1])) end--;
        if (end <= from) return 0;
        const size_t last = visible_end(text, from, end);
        if (last == from ? !continued : text[last - 1] != '\\') return end;
        end = last;
    }
}

static bool read_to_boundary(gb_text *text, const gb_allocator *allocator, gb_chars *chunk) {
    const gb_loader *loader = text->source->loader;
    bool continued = false;
    for (size_t searched = 0; !text->ended;) {
        const size_t last = visible_end(chunk->items, searched, chunk->count);
        if (last > searched) continued = chunk->items[last - 1] == '\\';
        searched = chunk->count;
        if (!read_more(text, allocator, chunk)) return false;
        if (text->ended) break;
        const size_t boundary = last_boundary(chunk, searched, continued);
        if (boundary) {
            const gb_span rest = {chunk->items + boundary, chunk->items + chunk->count};
            chunk->count = boundary;
            return gb_chars_append(loader->allocator, &text->rest, rest);
        }
        text->ended = text->overlong = chunk->count > loader->options.max_line_bytes;
    }
    return true;
}

bool gb_text_next(gb_text *text, const gb_allocator *allocator, gb_chars *chunk) {
    chunk->count = 0;
    if (text->ended) return true;
    if (!gb_chars_append(allocator, chunk, gb_span_of_chars(&text->rest))) return false;
    text->rest.count = 0;
    if (!read_to_boundary(text, allocator, chunk)) return false;
    if (text->overlong) chunk->count = 0;
    assert(chunk->count + GB_CHUNK_PADDING <= chunk->capacity);
    memset(chunk->items + chunk->count, '\n', GB_CHUNK_PADDING);
    return true;
}

bool gb_fail_long_line(gb_loader *loader, gb_place place) {
    return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "the line is over the limit of %" PRIu64 " bytes",
                        loader->options.max_line_bytes);
}

bool gb_text_finish(gb_text *text, uint64_t lines) {
    gb_loader *loader = text->source->loader;
    if (text->overlong) return gb_fail_long_line(loader, (gb_place){text->source->name, lines + 1});
    gb_notes_add(loader->notes, GB_NOTE_CUT_SHORT, (gb_place){text->source->name, lines},
                 text->source->damaged,
                 "the gzip stream is cut short, damaged or followed by other data");
    return true;
}
