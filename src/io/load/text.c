#include "io/load/text.h"

#include "io/load/sniff.h"
#include "io/load/statement.h"

#include <inttypes.h>

bool gb_text_open(gb_text *text, gb_loader *loader, const char *name, gb_file file) {
    *text = (gb_text){0};
    return gb_source_open(&text->source, loader, name, file);
}

void gb_text_close(gb_text *text) {
    gb_array_release(text->source.loader->allocator, &text->units);
    gb_array_release(text->source.loader->allocator, &text->rest);
    gb_source_close(&text->source);
}

// ---- Encodings

static uint32_t unit_at(const char *bytes, uint32_t unit_bytes, bool big_endian) {
    uint32_t unit = 0;
    for (uint32_t i = 0; i < unit_bytes; i++)
        unit = unit << 8 | (uint8_t)bytes[big_endian ? i : unit_bytes - 1 - i];
    return unit;
}

// By its byte-order mark, or by starting with ASCII characters.
static bool is_encoded_as(gb_span start, uint32_t unit_bytes, bool big_endian) {
    enum { TELLING_UNITS = 4, BYTE_ORDER_MARK = 0xfeff };
    if (gb_span_length(start) < unit_bytes) return false;
    if (unit_at(start.begin, unit_bytes, big_endian) == BYTE_ORDER_MARK) return true;
    if (gb_span_length(start) < TELLING_UNITS * unit_bytes) return false;
    for (uint32_t i = 0; i < TELLING_UNITS; i++) {
        const uint32_t unit = unit_at(start.begin + i * unit_bytes, unit_bytes, big_endian);
        if (unit < '\t' || unit > (i < 2 ? '~' : 0xff)) return false;
    }
    return true;
}

static void detect_encoding(gb_text *text, gb_span start) {
    for (text->unit_bytes = 4; text->unit_bytes > 1; text->unit_bytes /= 2) {
        text->big_endian = is_encoded_as(start, text->unit_bytes, true);
        if (!text->big_endian && !is_encoded_as(start, text->unit_bytes, false)) continue;
        gb_notes_add(text->source.loader->notes, GB_NOTE_WIDE_TEXT,
                     (gb_place){text->source.name, 0}, 1, "the text is read as UTF-%u",
                     8 * text->unit_bytes);
        return;
    }
}

// Writes nothing for the first half of a pair.
static size_t encode_unit(gb_text *text, uint32_t unit, char *to) {
    const uint32_t high = text->high_surrogate, half = unit & ~0x3ffU;
    text->high_surrogate = half == 0xd800 ? unit : 0;
    if (half == 0xd800) return 0;
    if (half == 0xdc00 && high)
        return gb_utf8_encode(to, 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)));
    return gb_utf8_encode(to, half == 0xdc00 || unit > 0x10ffff ? GB_REPLACEMENT_CHARACTER : unit);
}

// Turns the `count` bytes past the chunk's end into UTF-8, and appends that.
static bool append_wide(gb_text *text, const gb_allocator *allocator, gb_chars *chunk,
                        size_t count) {
    const char *wide = chunk->items + chunk->count;
    text->units.count = 0;
    if (!gb_chars_append(text->source.loader->allocator, &text->units,
                         (gb_span){wide, wide + count}) ||
        !gb_array_reserve(allocator, chunk, chunk->count + 2 * count + GB_CHUNK_PADDING))
        return false;
    for (size_t at = 0; at + text->unit_bytes <= count; at += text->unit_bytes) {
        const uint32_t unit = unit_at(text->units.items + at, text->unit_bytes, text->big_endian);
        chunk->count += encode_unit(text, unit, chunk->items + chunk->count);
    }
    return true;
}

// ---- Chunks

static bool read_more(gb_text *text, const gb_allocator *allocator, gb_chars *chunk) {
    gb_source *source = &text->source;
    const bool is_first = !text->unit_bytes;
    size_t got = 0;
    if (!gb_array_reserve(allocator, chunk, chunk->count + GB_CHUNK_BYTES + GB_CHUNK_PADDING) ||
        !gb_source_read(source, chunk->items + chunk->count, GB_CHUNK_BYTES, &got))
        return false;
    text->ended = got < GB_CHUNK_BYTES;
    if (is_first) detect_encoding(text, (gb_span){chunk->items, chunk->items + got});
    if (text->unit_bytes == 1)
        chunk->count += got;
    else if (!append_wide(text, allocator, chunk, got))
        return false;
    if (is_first) text->other_format = gb_sniff_text(gb_span_of_chars(chunk), source->file.size);
    return true;
}

// The end of the last character before `end` that is not blank, or `from` if there is none.
static size_t visible_end(const char *text, size_t from, size_t end) {
    while (end > from && (uint8_t)text[end - 1] <= ' ') end--;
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
    const gb_loader *loader = text->source.loader;
    bool continued = false;
    for (size_t searched = 0; !text->ended;) {
        const size_t last = visible_end(chunk->items, searched, chunk->count);
        if (last > searched) continued = chunk->items[last - 1] == '\\';
        searched = chunk->count;
        if (!read_more(text, allocator, chunk)) return false;
        if (text->ended || text->other_format) break;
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
    if (text->other_format || text->overlong) {
        text->ended = true;
        chunk->count = 0;
    }
    memset(chunk->items + chunk->count, '\n', GB_CHUNK_PADDING);
    return true;
}

bool gb_fail_long_line(gb_loader *loader, gb_place place) {
    return gb_load_fail(loader, GB_ERROR_LIMIT, place,
                        "the line is over the limit of %" PRIu64 " bytes",
                        loader->options.max_line_bytes);
}

bool gb_text_finish(gb_text *text, uint64_t lines) {
    gb_loader *loader = text->source.loader;
    if (text->overlong) return gb_fail_long_line(loader, (gb_place){text->source.name, lines + 1});
    gb_notes_add(loader->notes, GB_NOTE_CUT_SHORT, (gb_place){text->source.name, lines},
                 text->source.damaged, "the gzip stream is cut short or damaged");
    return true;
}
