// The models of a folder, in the order that a file manager lists them.
#ifndef VIEWER_FOLDER_H
#define VIEWER_FOLDER_H

#include <limits.h>
#include <stdbool.h>

// What follows the last slash.
const char *file_name(const char *path);
// The length of a model's name without ".obj" or ".obj.gz", in any case; -1 for another name.
int model_stem_length(const char *name);

// The model after `path` in its folder, or before it where `step` is negative, and round again.
// `path` need not exist. False where the folder has no other.
bool folder_neighbor(const char *path, int step, char neighbor[PATH_MAX]);
// False where `path` is not a folder with a model in it.
bool folder_first(const char *path, char first[PATH_MAX]);

#endif
