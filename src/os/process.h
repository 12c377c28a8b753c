// What a program, unlike a library, may do with its process.
#ifndef GB_OS_PROCESS_H
#define GB_OS_PROCESS_H

#include "os/reading.h"

// From here on, Ctrl+C and the like end the program at once, unless a file is being written. That
// one is finished first, so that no temporary file stays behind.
void gb_process_handle_signals(void);
// Any number of threads may be between these two. Neither returns once the program is to end.
void gb_process_begin_writing(void);
void gb_process_end_writing(void);

// Becomes the program of that name beside this one, or else the one on the search path.
// `arguments` ends with NULL, and its first is set to `path`, which gets what was tried. This
// returns only with a failure for gb_cause_of.
int gb_process_become(const char *name, char **arguments, char path[GB_PATH_BYTES]);

// Asks for huge pages under memory that has not been touched yet, and starts on one.
void gb_process_prefer_huge_pages(void *block, size_t bytes);

#endif
