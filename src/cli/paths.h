// File names: from a pattern to a name, and from a name to the place that it means.
#ifndef CLI_PATHS_H
#define CLI_PATHS_H

#include "options/options.h"

#include <limits.h>

// Fills in {model} and {n}. False where the name is too long.
bool cli_expand_name(const char *pattern, const char *scene, size_t view, char name[PATH_MAX]);

// One spelling for all the names of a file, which need not exist yet: absolute, with no links, "."
// or "..". "-" stays as it is.
void cli_canonical_path(const char *name, char path[PATH_MAX]);

// Creates the folders that lead to a file.
gb_status cli_make_folders(const char *name, gb_error *error);

#endif
