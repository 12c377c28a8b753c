// Messages hold names from files, and files come from strangers: nothing reaches the terminal that
// it would take for a command.
#include "options/program.h"

#include "options/utf8.h"
#include "os/console.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

void cli_print_escaped(FILE *out, const char *text) {
    while (*text) {
        const cli_character next = cli_next_character(text);
        for (size_t i = 0; i < next.length; i++, text++)
            if (next.valid && !cli_is_control(next.code))
                (void)fputc(*text, out);
            else
                (void)fprintf(out, "\\x%02x", (unsigned char)*text);
    }
}

void cli_print(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(gb_console_out(), format, arguments);
    va_end(arguments);
}

void cli_report(const char *format, ...) {
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    FILE *out = gb_console_errors();
    (void)fputs("guardband: ", out);
    cli_print_escaped(out, line);
    (void)fputc('\n', out);
}

int cli_report_error(const gb_error *error) {
    cli_report("%s", error->message);
    return error->status == GB_ERROR_ARGUMENT ? 2 : 1;
}

void cli_report_warnings(const gb_scene *scene) {
    for (uint32_t i = 0; i < gb_scene_get_info(scene)->notes; i++) {
        const gb_note *note = gb_scene_note(scene, i);
        // Of the guesses, only this one leaves a picture far from what the file stands for.
        if (!strcmp(note->kind, "gaussian-splats"))
            cli_report("note: %s: %s", note->file, note->message);
        if (!note->warning) continue;
        char line[32] = "", times[48] = "";
        if (note->line) (void)snprintf(line, sizeof line, ":%" PRIu64, note->line);
        if (note->count > 1)
            (void)snprintf(times, sizeof times, " (%" PRIu64 " times)", note->count);
        cli_report("%s%s: warning: %s%s", note->file, line, note->message, times);
    }
}
