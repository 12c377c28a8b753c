// The small text files that options name: views, cameras and lists of models.
#ifndef CLI_TEXT_FILE_H
#define CLI_TEXT_FILE_H

#include "options/options.h"

// "standard input" for "-".
const char *cli_input_name(const char *path);

// Reads all of a file, which may be "-" or a pipe. `what` it holds is for the message. The caller
// frees the bytes, also after a failure.
gb_status cli_read_file(const char *path, const char *what, char **bytes, size_t *length,
                        gb_error *error);

// A copy without a byte order mark, with UTF-16 turned into UTF-8, and with a NUL after `length`
// bytes, which is updated. NULL where memory runs out. The caller frees it.
char *cli_decode_text(const void *bytes, size_t *length);

#endif
