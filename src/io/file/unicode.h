// Turning text into UTF-8, though no file declares its encoding. UTF-16 and UTF-32 are told by how
// a file starts. In other files, whatever is well-formed UTF-8 is read as that, and any other byte
// as Windows-1252, which includes Latin-1.
#ifndef GB_IO_FILE_UNICODE_H
#define GB_IO_FILE_UNICODE_H

#include "io/file/array.h"

typedef struct gb_encoding {
    uint32_t unit_bytes; // 1, or for wide text 2 or 4
    bool big_endian;
    uint32_t high_surrogate; // the first half of a pair whose second is still to come
} gb_encoding;

gb_encoding gb_encoding_of(gb_span start);

// Two bytes give at most three, or four where they finish a pair.
static inline size_t gb_most_utf8_bytes(size_t wide_bytes) { return 2 * wide_bytes; }
// Converts the next piece of a wide text, and returns the number of bytes written.
size_t gb_wide_to_utf8(gb_encoding *encoding, gb_span wide, char *to);

// These append UTF-8, as gb_chars_append does. Folding gives one spelling to names that differ in
// letter case, in whether an accent is a character of its own, or in an underscore for a blank.
bool gb_append_utf8(const gb_allocator *allocator, gb_chars *chars, gb_span text);
bool gb_append_folded(const gb_allocator *allocator, gb_chars *chars, gb_span text);

// At most that many bytes of UTF-8, which end between characters.
gb_span gb_utf8_prefix(gb_span text, size_t most);

// Text for a message: UTF-8 on one line, without its middle if it is long.
typedef struct gb_excerpt {
    char text[320];
} gb_excerpt;

gb_excerpt gb_excerpt_of(gb_span text);

#endif
