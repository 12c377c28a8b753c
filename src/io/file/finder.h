// Finding the file that a model names, though the name was written on another machine.
#ifndef GB_IO_FILE_FINDER_H
#define GB_IO_FILE_FINDER_H

#include "io/file/loader.h"
#include "os/reading.h"

// Each folder is listed at most once.
typedef struct gb_finder {
    const gb_loader *loader;
    gb_names paths;   // of folders; the value is the folder's number
    gb_names folders; // by identity
    gb_names entries; // a folder's number and a name in it
    gb_names folded;  // the same, folded; the value is the entry
    gb_chars path, key;
} gb_finder;

gb_finder gb_finder_empty(const gb_loader *loader);
void gb_finder_release(gb_finder *finder);

typedef struct gb_found {
    int failure;  // of the name as it was written, if nothing else was found; or 0
    gb_file file; // open, unless there is a failure
    bool guessed; // it is not where the name says
    char path[GB_PATH_BYTES];
} gb_found;

// `referrer` is the path of the file that holds the name, or NULL for standard input. False means
// out of memory.
bool gb_find_file(gb_finder *finder, const char *referrer, gb_span name, gb_found *found);

// Why nothing was found. Under confinement it does not tell what exists outside.
gb_cause gb_finder_cause(const gb_finder *finder, int failure);

// The last part of a path.
gb_span gb_base_name(gb_span path);

#endif
