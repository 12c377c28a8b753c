// Telling what a file is from its first bytes, to say why it cannot be used.
#ifndef GB_IO_FILE_SNIFF_H
#define GB_IO_FILE_SNIFF_H

#include "io/file/array.h"

// These return static text such as "a PLY file", or NULL. For a model that is not read, the
// text goes on to name a command that converts it.

// A format that is known by how it starts.
const char *gb_sniff_format(gb_span start);
// That, or anything else that is not text in any encoding. `file_size` is 0 where it is not known.
const char *gb_sniff_text(gb_span start, uint64_t file_size);

#endif
