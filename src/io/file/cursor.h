// A cursor reads a source from front to back through a window of its bytes, for formats that one
// thread parses in order. It hands out bytes or lines, in any mix, since a text header may precede
// binary data. Each time the window moves on, it reports progress and may be cancelled.
#ifndef GB_IO_FILE_CURSOR_H
#define GB_IO_FILE_CURSOR_H

#include "io/file/bytes.h"
#include "io/file/number.h"
#include "io/file/source.h"

typedef struct gb_cursor {
    gb_source *source;
    gb_span rest;  // of the window. Line ends follow it, so a parser may read ahead by whole words
    uint64_t line; // the number of the last one taken
    bool line_is_open;  // the file ended before it did
    bool ended;         // there is nothing past the window
    bool failed;        // the load must stop
    double final_share; // of the load, when the file has been read

    gb_encoding encoding;
    gb_chars window, units;
} gb_cursor;

// Nothing has been read from the source yet. For text, UTF-16 and UTF-32 become UTF-8.
gb_cursor gb_cursor_of_bytes(gb_source *source);
gb_cursor gb_cursor_of_text(gb_source *source);
// Notes a damaged gzip stream. False if the cursor failed.
bool gb_cursor_close(gb_cursor *cursor);

bool gb_cursor_read_on(gb_cursor *cursor, size_t count);
// Makes `rest` at least that long. False where the file ends first, or after a failure.
static inline bool gb_cursor_has(gb_cursor *cursor, size_t count) {
    return gb_span_length(cursor->rest) >= count || gb_cursor_read_on(cursor, count);
}

// The next line, without its end. It lasts until the window moves. False as above.
bool gb_cursor_take_line(gb_cursor *cursor, gb_span *line);

// The line last taken; none in a binary file.
static inline gb_place gb_cursor_place(const gb_cursor *cursor) {
    return (gb_place){cursor->source->name, cursor->line};
}

// So that a count in a header is believed only as far as the file's size bears it out.
static inline size_t gb_cursor_room_for(const gb_cursor *cursor, uint64_t count,
                                        size_t item_bytes) {
    return gb_smaller(count, cursor->source->file.size / item_bytes);
}

bool gb_cursor_take_rare_number(gb_cursor *cursor, gb_span *line, double *value);
// Takes a word from a line of this cursor. False if it is not a number, and then `value` is NaN.
static inline bool gb_cursor_take_number(gb_cursor *cursor, gb_span *line, double *value) {
    while (line->begin < line->end && *line->begin == ' ') line->begin++;
    const char *end = gb_take_plain_number(line->begin, value);
    if (!end || !gb_is_blank(*end)) return gb_cursor_take_rare_number(cursor, line, value);
    line->begin = end;
    return true;
}

// The start of a source as UTF-8 without a byte-order mark, for telling text formats apart.
enum { GB_TEXT_START_BYTES = 8192 };
gb_span gb_text_start(const gb_source *source, char buffer[GB_TEXT_START_BYTES]);

#endif
