// A file that appears whole or not at all.
#ifndef GB_SAVE_WHOLE_FILE_H
#define GB_SAVE_WHOLE_FILE_H

#include <guardband/base.h>

#include <limits.h>
#include <stdio.h>

typedef struct gb_whole_file {
    FILE *stream;
    const char *path;         // as the caller wrote it
    char target[PATH_MAX];    // with links followed; empty for a stream that is written directly
    char temporary[PATH_MAX]; // empty while the file has no name
    int cause;                // the errno of the first failure
} gb_whole_file;

gb_status gb_whole_file_open(gb_whole_file *file, const char *path, gb_error *error);
// A failure is kept for gb_whole_file_close to report.
void gb_whole_file_write(gb_whole_file *file, const void *bytes, size_t length);
// Gives the file its name, unless `cause` is set.
gb_status gb_whole_file_close(gb_whole_file *file, gb_error *error);

#endif
