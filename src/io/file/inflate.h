// Deflate is the compression inside both gzip and PNG. Each wraps the stream in checksums of its
// own, which are all that tells damaged data from sound: most changed bits still inflate.
#ifndef GB_IO_FILE_INFLATE_H
#define GB_IO_FILE_INFLATE_H

#include "io/file/bytes.h"

enum { GB_MOST_INFLATED_BYTES = INT32_MAX };

typedef struct gb_inflated {
    size_t read, written; // after a fault, without the block that it is in
    bool complete;
    bool needs_room; // which may be all that is wrong
} gb_inflated;

// Inflates a bare stream through stb_image, which every build has. That reads ahead, so at least
// four bytes must follow the stream's end in `stream`.
gb_inflated gb_inflate(gb_span stream, char *to, size_t room);

uint32_t gb_crc32(gb_span bytes);
uint32_t gb_adler32(gb_span bytes);

#endif
