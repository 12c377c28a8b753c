// The bytes of a file, gunzipped if they start as gzip does. The first of them are read ahead, so
// that a format can be told by its content even in a pipe, which cannot be read twice.
#ifndef GB_IO_FILE_SOURCE_H
#define GB_IO_FILE_SOURCE_H

#include "io/file/loader.h"
#include "os/reading.h"

typedef struct gb_gunzip gb_gunzip;

typedef struct gb_source {
    gb_loader *loader;
    const char *name;
    gb_file file;
    char head[4]; // read ahead, to tell whether it is gzip
    size_t head_count;
    uint64_t stored_bytes, given_bytes; // taken from the file, and handed out
    gb_gunzip *gunzip;
    gb_chars start; // the first bytes, after gunzip
    size_t start_taken;
    bool damaged; // the gzip stream ended early, is corrupt, or is followed by something else
} gb_source;

// Takes over the file. The source must be closed even after a failure.
bool gb_source_open(gb_source *source, gb_loader *loader, const char *name, gb_file file);
void gb_source_close(gb_source *source);

// The first 64 KiB, or all that there is.
static inline gb_span gb_source_start(const gb_source *source) {
    return gb_span_of_chars(&source->start);
}

// Gets less than `capacity` only at the end.
bool gb_source_read(gb_source *source, char *to, size_t capacity, size_t *got);

// Of all its bytes, after gunzip; 0 where that is not known yet.
uint64_t gb_source_size(const gb_source *source);
// From 0 to 1.
double gb_source_share_read(const gb_source *source);
// Fails if `packed_bytes` of the source unpack to `bytes`, and no real model would pack so well.
bool gb_check_growth(gb_source *source, uint64_t packed_bytes, uint64_t bytes);

// For a file that no reader takes. It says what the file seems to be.
bool gb_source_fail_format(gb_source *source);

// ---- Between source.c and whichever gunzip_*.c is built

bool gb_source_read_stored(gb_source *source, char *to, size_t capacity, size_t *got);
bool gb_source_fail_too_large(gb_source *source);

// Tapes and block devices pad gzip members with zeros, and a text tool may add a line end.
static inline bool gb_is_gzip_padding(uint8_t byte) {
    return !byte || byte == '\n' || byte == '\r';
}

bool gb_gunzip_open(gb_source *source);
bool gb_gunzip_read(gb_source *source, char *to, size_t capacity, size_t *got);
void gb_gunzip_close(gb_source *source);

#endif
