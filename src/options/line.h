// One line of options, the command's own or a views file's, laid over earlier settings.
#ifndef CLI_LINE_H
#define CLI_LINE_H

#include "options/table.h"

typedef struct cli_line {
    cli_settings *settings;
    bool given[CLI_MAX_OPTIONS];    // by this line
    cli_stored_camera camera;       // what its --camera-from holds
    cli_camera_reader *read_camera; // NULL where `camera` is known already
} cli_line;

// An option takes no more words than this: its name, and a matrix whose brackets stand apart.
enum { CLI_MOST_WORDS = 32 };

// Reads the option that the first of `count` words names. `used` gets the number that it took.
gb_status cli_line_read(cli_line *line, const char *const *words, size_t count, size_t *used,
                        gb_error *error);

// The first option of the line that may stand in none of those places, or NULL.
const cli_option *cli_line_misplaced(const cli_line *line, unsigned places);

// Takes from --camera-from what the line leaves open, and drops the earlier settings that
// would overrule the line's own.
void cli_line_finish(const cli_line *line);

// Refuses an instruction set that this CPU lacks.
gb_status cli_check_isa(const cli_settings *settings, gb_error *error);
// Finds what is wrong with a view before any scene is loaded.
gb_status cli_check_view(const cli_settings *settings, gb_error *error);

#endif
