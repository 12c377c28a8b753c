// A text file as chunks of whole statements, which can be parsed apart from each other. Where the
// chunks end depends on the text alone. UTF-16 and UTF-32 become UTF-8 on the way.
#ifndef GB_IO_LOAD_TEXT_H
#define GB_IO_LOAD_TEXT_H

#include "io/load/source.h"

// Small enough that a chunk is still in the cache when it is parsed.
enum { GB_CHUNK_BYTES = 1 << 16 };
// Line ends that follow a chunk's text, so that a parser may read ahead by whole words.
enum { GB_CHUNK_PADDING = 16 };

typedef struct gb_text {
    gb_source source;
    uint32_t unit_bytes; // 1, 2 or 4; 0 before the first read
    bool big_endian;
    uint32_t high_surrogate;
    gb_chars units; // wide text, as it was read
    gb_chars rest;  // read past the last chunk's end
    bool ended;
    bool overlong; // it ended early, before a line that passes the limit
    // What the file seems to be instead, such as "a PLY file". It then has no chunks.
    const char *other_format;
} gb_text;

// Takes over the file. The text must be closed even after a failure.
bool gb_text_open(gb_text *text, gb_loader *loader, const char *name, gb_file file);
void gb_text_close(gb_text *text);

// Replaces `chunk`, which is the allocator's, with the next one. That is empty at the end.
bool gb_text_next(gb_text *text, const gb_allocator *allocator, gb_chars *chunk);
// Reports why the text ended, if it did so early. Only the parser knows after how many lines.
bool gb_text_finish(gb_text *text, uint64_t lines);

// For a parser that finds a line over the limit inside a chunk.
bool gb_fail_long_line(gb_loader *loader, gb_place place);

#endif
