// The names of outputs, in which {model}, {path} and {n} stand for the scene and the view.
#ifndef CLI_PATTERNS_H
#define CLI_PATTERNS_H

#include "options/program.h"
#include "os/reading.h"

// The files that a call can write: those of cli_output for each view, and then these, which tell of
// all the views of a scene.
enum {
    CLI_TRANSFORMS = CLI_OUTPUT_COUNT,
    CLI_COLMAP_CAMERAS,
    CLI_COLMAP_IMAGES,
    CLI_COLMAP_POINTS,
    CLI_FILE_COUNT
};

// As the user wrote it; NULL for a file that is not asked for.
const char *cli_file_pattern(const cli_settings *settings, int file);

// `scene` is one of the call's. False where the name is too long.
bool cli_file_name(const cli_call *call, int file, const char *scene, size_t view,
                   char name[GB_PATH_BYTES]);

#endif
