// Strings and numbers that any JSON reader takes, and that do nothing to a terminal.
#include "cli/json.h"

#include "options/utf8.h"

#include <math.h>

void cli_json_string(FILE *out, const char *text) {
    (void)fputc('"', out);
    while (text && *text) {
        const cli_character next = cli_next_character(text);
        text += next.length;
        if (next.code == '"' || next.code == '\\')
            (void)fprintf(out, "\\%c", (int)next.code);
        else if (next.code >= ' ' && next.code <= '~')
            (void)fputc((int)next.code, out);
        else if (next.code < 0x10000)
            (void)fprintf(out, "\\u%04x", next.code);
        else
            (void)fprintf(out, "\\u%04x\\u%04x", 0xd7c0 + (next.code >> 10),
                          0xdc00 + (next.code & 0x3ff));
    }
    (void)fputc('"', out);
}

void cli_json_number(FILE *out, double number) {
    if (isfinite(number))
        (void)fprintf(out, "%.15g", number);
    else
        (void)fputs("null", out);
}
