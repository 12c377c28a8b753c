#include "io/file/cursor.h"

#include "io/file/text.h"

#include <math.h>

// Small enough that the bytes are still in the cache when they are parsed.
enum { STEP_BYTES = 1 << 17 };

gb_cursor gb_cursor_of_bytes(gb_source *source) {
    return (gb_cursor){.source = source,
                       .rest = gb_span_of(""),
                       .final_share = GB_DONE_PARSING,
                       .encoding.unit_bytes = 1};
}

gb_cursor gb_cursor_of_text(gb_source *source) {
    gb_cursor cursor = gb_cursor_of_bytes(source);
    cursor.encoding = gb_text_of(source).encoding;
    return cursor;
}

bool gb_cursor_close(gb_cursor *cursor) {
    gb_loader *loader = cursor->source->loader;
    gb_array_release(loader->allocator, &cursor->window);
    gb_array_release(loader->allocator, &cursor->units);
    gb_notes_add(loader->notes, GB_NOTE_CUT_SHORT, gb_cursor_place(cursor), cursor->source->damaged,
                 "the gzip stream is cut short, damaged or followed by other data");
    return !cursor->failed;
}

// ---- Bytes

static bool append_step(gb_cursor *cursor) {
    gb_source *source = cursor->source;
    gb_loader *loader = source->loader;
    gb_chars *window = &cursor->window;
    const bool is_wide = cursor->encoding.unit_bytes > 1;
    const size_t room = is_wide ? gb_most_utf8_bytes(STEP_BYTES) : STEP_BYTES;
    if (!gb_array_reserve(loader->allocator, window, window->count + room + GB_CHUNK_PADDING) ||
        (is_wide && !gb_array_reserve(loader->allocator, &cursor->units, STEP_BYTES)))
        return false;
    char *end = window->items + window->count, *to = is_wide ? cursor->units.items : end;
    size_t got = 0;
    if (!gb_source_read(source, to, STEP_BYTES, &got)) return false;
    cursor->ended = got < STEP_BYTES;
    window->count +=
        is_wide ? gb_wide_to_utf8(&cursor->encoding, (gb_span){to, to + got}, end) : got;
    memset(window->items + window->count, '\n', GB_CHUNK_PADDING);
    return gb_check_growth(source, source->stored_bytes, source->given_bytes) &&
           gb_load_checkpoint(loader, cursor->final_share * gb_source_share_read(source));
}

bool gb_cursor_read_on(gb_cursor *cursor, size_t count) {
    gb_chars *window = &cursor->window;
    if (cursor->ended) return false;
    window->count = gb_span_length(cursor->rest);
    if (window->count) memmove(window->items, cursor->rest.begin, window->count);
    while (window->count < count && !cursor->ended)
        if (!append_step(cursor)) {
            cursor->failed = cursor->ended = true;
            window->count = 0;
        }
    cursor->rest = gb_span_of_chars(window);
    return window->count >= count;
}

// ---- Text

// The window grows until it holds the line and two more bytes, which may be CR and LF.
static size_t line_length(gb_cursor *cursor) {
    const uint64_t limit = cursor->source->loader->options.max_line_bytes;
    for (size_t length = 0;;) {
        if (!gb_cursor_has(cursor, length + 2) && gb_span_length(cursor->rest) <= length)
            return gb_span_length(cursor->rest);
        const char *at = cursor->rest.begin + length;
        while (at < cursor->rest.end && !gb_is_line_end(*at)) at++;
        length = (size_t)(at - cursor->rest.begin);
        if (length + 2 <= gb_span_length(cursor->rest) || cursor->ended || length > limit)
            return length;
    }
}

bool gb_cursor_take_line(gb_cursor *cursor, gb_span *line) {
    gb_loader *loader = cursor->source->loader;
    const size_t length = line_length(cursor);
    if (cursor->failed || gb_span_is_empty(cursor->rest)) return false;
    cursor->line++;
    if (length > loader->options.max_line_bytes) {
        cursor->failed = true;
        return gb_fail_long_line(loader, gb_cursor_place(cursor));
    }
    *line = gb_without_byte_order_mark(gb_take_bytes(&cursor->rest, length));
    cursor->line_is_open = gb_span_is_empty(cursor->rest);
    (void)gb_take_bytes(&cursor->rest, gb_span_starts_with(cursor->rest, "\r\n") ? 2 : 1);
    return true;
}

bool gb_cursor_take_rare_number(gb_cursor *cursor, gb_span *line, double *value) {
    gb_span word = gb_take_word(line);
    if (!gb_span_is_empty(word) && (word.end[-1] == ',' || word.end[-1] == ';')) word.end--;
    if (!gb_parse_number(word, value)) {
        *value = NAN;
        return false;
    }
    gb_notes_add(cursor->source->loader->notes, GB_NOTE_DECIMAL_COMMA, gb_cursor_place(cursor),
                 gb_span_contains(word, ",") && !gb_span_contains(word, "."),
                 "commas are read as decimal marks");
    return true;
}

gb_span gb_text_start(const gb_source *source, char buffer[GB_TEXT_START_BYTES]) {
    gb_span whole = gb_source_start(source);
    gb_span start = gb_take_bytes(&whole, GB_TEXT_START_BYTES / gb_most_utf8_bytes(1));
    gb_encoding encoding = gb_encoding_of(start);
    if (encoding.unit_bytes > 1)
        start = (gb_span){buffer, buffer + gb_wide_to_utf8(&encoding, start, buffer)};
    return gb_trim(gb_without_byte_order_mark(start));
}
