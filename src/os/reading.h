// Opening files that a stranger names: regular ones only, without blocking, and inside the folder
// that confines the load.
#ifndef GB_OS_READING_H
#define GB_OS_READING_H

#include "os/cause.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GB_PATH_BYTES = 4096 };

typedef struct gb_file {
    int descriptor;
    bool regular;
    uint64_t size;        // of a regular file
    uint64_t identity[2]; // the same under every name
} gb_file;

// These return 0, or a failure for gb_cause_of. `confine` is a real path, or NULL.
int gb_file_open(gb_file *file, const char *path, const char *confine);
int gb_folder_open(gb_file *folder, const char *path, const char *confine);
// The caller chose this one, so it may be a pipe unless it is confined. NULL is standard input.
int gb_file_open_model(gb_file *file, const char *path, const char *confine);
// Reads until `to` is full or the file ends.
int gb_file_read(const gb_file *file, void *to, size_t capacity, size_t *got);
int gb_real_folder(char real[GB_PATH_BYTES], const char *path);

void gb_file_close(const gb_file *file);

// Gives `visit` the name of each entry, in any order, and closes the folder. It stops and is false
// as soon as `visit` is. A folder that cannot be listed has no entries.
typedef bool gb_entry_visitor(void *context, const char *name);
bool gb_folder_list(const gb_file *folder, gb_entry_visitor *visit, void *context);

#endif
