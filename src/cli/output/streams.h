// Files, JSON, tables and warnings share two standard streams, and none may spoil another.
#ifndef CLI_STREAMS_H
#define CLI_STREAMS_H

#include "cli/output/patterns.h"

// Whether one of a call's files goes to a descriptor, where those of all views follow each other.
bool cli_is_stream(const cli_settings *settings, int file);

// Refuses an ending that an output cannot have, a descriptor that is not open, and outputs that
// would share standard output with JSON or send binary data to a terminal.
gb_status cli_check_outputs(const cli_settings *settings, gb_error *error);
// Refuses tables and traces where neither standard stream is left for them.
gb_status cli_check_reports(const cli_settings *settings, const cli_views *views, gb_error *error);

// Whether JSON or a file goes there, under any name. Tables and traces then go to standard error.
bool cli_takes_standard_output(const cli_settings *settings);
// Whether binary data goes there, which a warning would spoil.
bool cli_fills_standard_error(const cli_settings *settings);

#endif
