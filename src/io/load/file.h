// Opening files that a stranger names: regular ones only, without blocking, and inside the folder
// that confines the load.
#ifndef GB_IO_LOAD_FILE_H
#define GB_IO_LOAD_FILE_H

#include "io/load/array.h"

enum { GB_PATH_BYTES = 4096 };

// Causes of failure beside errno's.
enum { GB_FILE_OUTSIDE = -1, GB_FILE_NOT_REGULAR = -2 };

typedef struct gb_file {
    int descriptor;
    bool regular;
    uint64_t size;        // of a regular file
    uint64_t identity[2]; // the same under every name
} gb_file;

// These return 0 or the cause of failure. `confine` is a real path, or NULL.
int gb_file_open(gb_file *file, const char *path, const char *confine);
int gb_folder_open(gb_file *folder, const char *path, const char *confine);
// The caller chose this one, so it may be a pipe unless it is confined. NULL is standard input.
int gb_file_open_model(gb_file *file, const char *path, const char *confine);
// Reads until `to` is full or the file ends.
int gb_file_read(const gb_file *file, void *to, size_t capacity, size_t *got);
int gb_real_folder(char real[GB_PATH_BYTES], const char *path);

void gb_file_close(const gb_file *file);

typedef struct gb_cause {
    char text[96];
} gb_cause;

gb_cause gb_cause_of(int failure);

#endif
