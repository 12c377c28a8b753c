// The models of a folder, in the order that a file manager lists them.
#ifndef VIEWER_FOLDER_H
#define VIEWER_FOLDER_H

#include "os/reading.h"

// File systems allow a name 255 bytes or 255 UTF-16 units, which are up to three bytes each.
enum { FILE_NAME_BYTES = 3 * 255 + 1 };

// What follows the last slash.
const char *file_name(const char *path);

// The model after `path` in its folder, or before it where `step` is negative, and round again.
// `path` need not exist. False where the folder has no other.
bool folder_neighbor(const char *path, int step, char neighbor[GB_PATH_BYTES]);
bool is_folder(const char *path);
// False where `path` is not a folder with a model in it.
bool folder_first(const char *path, char first[GB_PATH_BYTES]);

#endif
