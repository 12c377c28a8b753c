// Names in a file declare no encoding. Whatever is well-formed UTF-8 is read as that, and any other
// byte as Windows-1252, which includes Latin-1.
#ifndef GB_IO_LOAD_UNICODE_H
#define GB_IO_LOAD_UNICODE_H

#include "io/load/array.h"

enum { GB_UTF8_BYTES = 4, GB_REPLACEMENT_CHARACTER = 0xfffd };

// Returns the number of bytes written.
size_t gb_utf8_encode(char to[GB_UTF8_BYTES], uint32_t code);

// These append UTF-8, as gb_chars_append does. Folding gives one spelling to names that differ in
// letter case, or in whether an accent is a character of its own.
bool gb_append_utf8(const gb_allocator *allocator, gb_chars *chars, gb_span text);
bool gb_append_folded(const gb_allocator *allocator, gb_chars *chars, gb_span text);

// Text for a message: UTF-8 on one line, without its middle if it is long.
typedef struct gb_excerpt {
    char text[320];
} gb_excerpt;

gb_excerpt gb_excerpt_of(gb_span text);

#endif
