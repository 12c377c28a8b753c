// Settings back into words: the line that makes `guardband render` draw what the window shows.
#ifndef VIEWER_VIEW_LINE_H
#define VIEWER_VIEW_LINE_H

#include "folder.h"
#include "options/options.h"

// Holds every option at its longest, sixteen planes and a path of nothing but quotes included.
typedef struct view_line {
    char text[4096 + 5 * GB_PATH_BYTES];
    size_t length;
} view_line;

// The camera, which must not leave its place to the framing, and each picture and pipeline option
// that is not the default. Numbers read back exactly. The size is left to the reader.
view_line view_line_of(const cli_settings *settings);

// Only the options that keys can change, but for planes.
view_line view_line_of_switches(const gb_frame *frame);

#endif
