// A program's standard output and standard error. Print to these in place of stdout and stderr.
// A parent may hand down a pipe that does not block, and once that is full, the C library's own
// streams drop their text. These wait for the reader.
#ifndef GB_OS_CONSOLE_H
#define GB_OS_CONSOLE_H

#include <stdbool.h>
#include <stdio.h>

// For a program to call first, before it has threads. Until then, the two below are stdout and
// stderr.
void gb_console_open(void);

FILE *gb_console_out(void);
// It writes whole lines, so that the messages of several processes don't mix.
FILE *gb_console_errors(void);
// Flushes standard output. It returns 0, or for gb_cause_of the first failure to write there.
int gb_console_finish(void);

bool gb_is_terminal(int descriptor);
// In characters; 0 where it is not known.
int gb_terminal_width(int descriptor);

#endif
