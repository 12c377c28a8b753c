// The parts of a ZIP archive that lies in memory. Nothing is ever read from outside it.
#ifndef GB_IO_THREEMF_PACKAGE_H
#define GB_IO_THREEMF_PACKAGE_H

#include "io/file/source.h"

#define GB_3MF_DONE_READING 0.02 // of the load, when the archive is in memory

typedef struct gb_package gb_package;

// The bytes must outlast it. NULL after a failure.
gb_package *gb_package_open(gb_source *source, gb_span bytes);
void gb_package_close(gb_package *self);

uint32_t gb_package_count(const gb_package *self);
// Sets `*part` to GB_NONE where there is none. Letter case, percent escapes and a leading slash
// make no difference. False means out of memory.
bool gb_package_find(gb_package *self, gb_span name, uint32_t *part);
// The first whose name ends with ".model", or GB_NONE.
uint32_t gb_package_first_model(const gb_package *self);
// For messages: the model's name, and the part's in brackets.
gb_excerpt gb_package_label(const gb_package *self, uint32_t part);

// One part is read at a time. A damaged one ends early, with a warning.
bool gb_package_start(gb_package *self, uint32_t part);
// Gets less than `capacity` only at the end.
bool gb_package_read(gb_package *self, char *to, size_t capacity, size_t *got);

// ---- mend.c

// Copies an archive that was cut short, and gives the copy a directory of what is left.
bool gb_mend_archive(const gb_allocator *allocator, gb_span bytes, gb_chars *mended);

#endif
