// The value of one option, from its text to its field.
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "options/table.h"

// `again` says that the same line has had this option before: stages and planes then add up, where
// the first replaces what the settings came with.
gb_status cli_read_value(const cli_option *option, const char *text, bool again,
                         cli_settings *settings, gb_error *error);

// How many numbers the option's list usually has, and at most. Both are 0 where it takes no list.
typedef struct cli_span {
    int usual, most;
} cli_span;

cli_span cli_numbers_wanted(const cli_option *option);

// The option's help, with the words that it takes before the default that closes it.
void cli_describe_option(const cli_option *option, char *text, size_t size);

#endif
