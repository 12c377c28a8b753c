// The places where the command finds its models and leaves its files.
#ifndef GB_OS_PLACES_H
#define GB_OS_PLACES_H

#include "os/writing.h"

#include <stdio.h>

// Whether anything has that name.
bool gb_place_exists(const char *name);
// Whether it is an ordinary file that holds something, and not a name for an open descriptor.
bool gb_place_is_filled(const char *name);
// Whether what is written there would mix with what is written to the descriptor. A terminal or
// the null device is shared with no harm, so two ways to one of those do not count.
bool gb_place_is_behind(const char *name, int descriptor);

// One spelling for all the names of an output, which need not exist yet: absolute, with no links,
// "." or "..". A descriptor is spelled as its file where that has a name, and else as /dev/fd/N.
void gb_place_spell(const char *name, char path[GB_PATH_BYTES]);
// The absolute path of a name that is given from `folder`, which is such a path itself. Only the
// letters count: "." and ".." go, links stay, and the system is not asked.
void gb_place_join(const char *folder, const char *name, char path[GB_PATH_BYTES]);
// Whether that spelling is the null device's.
bool gb_place_is_null(const char *path);

// Creates the folders that lead to a file. It returns 0, or a failure for gb_cause_of, and then
// `folder` names the one that could not be made.
int gb_place_make_folders(const char *name, char folder[GB_PATH_BYTES]);

// Gives `found` the path of each ordinary file under a folder, through links and in any order, and
// of each folder that cannot be read. False where `folder` itself is none that can be read.
typedef void gb_found(void *user, const char *path, bool is_closed_folder);
bool gb_place_search(const char *folder, gb_found *found, void *user);

// Writes what `print` prints as a file that appears whole or not at all. It returns 0, or a failure
// for gb_cause_of.
typedef void gb_printer(FILE *out, const void *user);
int gb_place_print(const char *name, gb_printer *print, const void *user);

#endif
