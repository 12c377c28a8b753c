// A text file as chunks of whole lines, which can be parsed apart from each other. A line that ends
// in a backslash stays with the next. Where the chunks end depends on the text alone. UTF-16 and
// UTF-32 become UTF-8 on the way.
#ifndef GB_IO_FILE_TEXT_H
#define GB_IO_FILE_TEXT_H

#include "io/file/source.h"

// Small enough that a chunk is still in the cache when it is parsed.
enum { GB_CHUNK_BYTES = 1 << 16 };
// Line ends that follow a chunk's text, so that a parser may read ahead by whole words.
enum { GB_CHUNK_PADDING = 16 };

typedef struct gb_text {
    gb_source *source;
    gb_encoding encoding;
    gb_chars units; // wide text, as it was read
    gb_chars rest;  // read past the last chunk's end
    bool ended;
    bool overlong; // it ended early, before a line that passes the limit
} gb_text;

// Nothing has been read from the source yet.
gb_text gb_text_of(gb_source *source);
void gb_text_release(gb_text *text);

// Replaces `chunk`, which is the allocator's, with the next one. That is empty at the end.
bool gb_text_next(gb_text *text, const gb_allocator *allocator, gb_chars *chunk);
// Reports why the text ended, if it did so early. Only the parser knows after how many lines.
bool gb_text_finish(gb_text *text, uint64_t lines);

// For a parser that finds a line over the limit inside a chunk.
bool gb_fail_long_line(gb_loader *loader, gb_place place);

#endif
