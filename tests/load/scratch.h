// A temporary folder that is the current one while the program runs. These abort on failure.
#ifndef TESTS_LOAD_SCRATCH_H
#define TESTS_LOAD_SCRATCH_H

#include <stddef.h>

// Returns the folder's path. It is removed at exit.
const char *scratch_enter(void);
void scratch_clear(void);

// These make the folders in the name.
void scratch_write(const char *name, const void *bytes, size_t count);
void scratch_write_text(const char *name, const char *text);

#endif
