// The views of a run in which the camera saw nothing. They get one note, at the end.
#ifndef CLI_BLANKS_H
#define CLI_BLANKS_H

#include "options/program.h"

// Start from zero.
typedef struct cli_blanks {
    size_t views, count;
    const char *scene; // this and the rest are of the first
    size_t view_number;
    cli_blindness why;
} cli_blanks;

// Looks at a target that cli_draw has filled. `name` is the scene's, and is kept.
void cli_blanks_check(cli_blanks *blanks, gb_renderer *renderer, const gb_scene *scene,
                      const cli_settings *settings, const gb_target *target, const char *name,
                      size_t view_number);
// One note for all of them, if there were any.
void cli_blanks_report(const cli_blanks *blanks);

#endif
