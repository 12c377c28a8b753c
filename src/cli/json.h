// JSON's two awkward values.
#ifndef CLI_JSON_H
#define CLI_JSON_H

#include <stdio.h>

// In plain ASCII. A byte that is not UTF-8 is taken for Latin-1.
void cli_json_string(FILE *out, const char *text);
// With 15 digits, or null for what is not finite.
void cli_json_number(FILE *out, double number);

#endif
