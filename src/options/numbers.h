// Numbers as people type them and as programs print them, with a decimal point in any locale.
#ifndef CLI_NUMBERS_H
#define CLI_NUMBERS_H

enum { CLI_MOST_NUMBERS = 16 };

// Reads the number that the text starts with, which may be infinite or NaN. It returns what
// follows, or NULL where there is none.
const char *cli_scan_number(const char *text, double *number);

// Reads finite numbers with commas, semicolons or spaces between them, and passes over brackets:
// "1,2,3", "(1, 2, 3)", "[[1. 0.] [0. 1.]]". It returns how many there are, or -1 where the text is
// no such list or holds too many.
int cli_scan_list(const char *text, double numbers[CLI_MOST_NUMBERS]);

#endif
