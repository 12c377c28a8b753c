// A file that appears whole or not at all. Encoders write to it without checking: the first failure
// is kept, and closing reports it.
#ifndef GB_SAVE_WHOLE_FILE_H
#define GB_SAVE_WHOLE_FILE_H

#include "os/writing.h"

#include <guardband/base.h>

enum { GB_WRITE_BUFFER_BYTES = 8192 };

typedef struct gb_whole_file {
    gb_output output;
    const char *path; // as the caller wrote it
    int cause;        // of the first failure, for gb_cause_of
    size_t buffered;  // some encoders write a byte at a time
    uint8_t buffer[GB_WRITE_BUFFER_BYTES];
} gb_whole_file;

gb_status gb_whole_file_open(gb_whole_file *file, const char *path, gb_error *error);
void gb_whole_file_write(gb_whole_file *file, const void *bytes, size_t length);
// Gives the file its name, unless `cause` is set.
gb_status gb_whole_file_close(gb_whole_file *file, gb_error *error);

#endif
