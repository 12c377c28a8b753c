// What the command and the viewer share as programs: a command line, help, and messages on the
// standard streams.
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include "options/options.h"

#include <stdio.h>

// ---- The command line

// One run of the program.
typedef struct cli_call {
    cli_command command;
    const char *command_word; // the word that named it, or NULL
    cli_settings settings;
    const char **scenes; // with folders and the list turned into their models
    size_t scene_count;
    // Absolute: the current folder, and the deepest that holds every input, which ends in a slash.
    const char *here, *root;
    char *paths; // the text of all these
} cli_call;

// Reads the words after the program's name. With CLI_NO_COMMAND they name the command themselves,
// or are the short form; the viewer passes CLI_VIEW. Where settings.help or settings.version comes
// back set, the rest may be incomplete. After a success, release the call.
gb_status cli_parse(cli_command command, char *const *words, size_t count, cli_call *call,
                    gb_error *error);
void cli_call_release(cli_call *call);
// Its last step: puts its models in the place of each folder among call->scenes, adds those of
// --list, and sets call->root.
gb_status cli_gather_inputs(cli_call *call, gb_error *error);

// How many scenes are drawn, and how many files make up each.
static inline size_t cli_files_in_scene(const cli_call *call) {
    return call->settings.together && call->scene_count ? call->scene_count : 1;
}

static inline size_t cli_scenes_drawn(const cli_call *call) {
    return call->scene_count / cli_files_in_scene(call);
}

// ---- Talking to the user

void cli_print_usage(FILE *out); // the commands, without their options
void cli_print_help(FILE *out, cli_command command);
void cli_print_version(FILE *out);

// Writes text from a file or a user, with control characters and broken UTF-8 as \xNN.
void cli_print_escaped(FILE *out, const char *text);

// printf, to a standard output that waits for a slow reader.
void cli_print(const char *format, ...) __attribute__((format(printf, 1, 2)));
// One escaped line on standard error, after the program's name. One thread reports at a time.
void cli_report(const char *format, ...) __attribute__((format(printf, 1, 2)));
// Reports the error and returns its exit status: 2 for a wrong call, else 1.
int cli_report_error(const gb_error *error);
// Reports each kind of warning that loading gave.
void cli_report_warnings(const gb_scene *scene);

#endif
