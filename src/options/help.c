// --help and --version.
#include "options/program.h"
#include "options/values.h"

#include <string.h>

enum { HELP_COLUMN = 28, PAGE_WIDTH = 80 };

// Writes the text from `column` on, breaks it between words, and ends the line.
static void print_wrapped(FILE *out, const char *text, int column, int indent) {
    for (; *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > PAGE_WIDTH) {
            (void)fputc('\n', out);
            column = 0;
        }
        const int gap = column < indent ? indent - column : column > 0;
        column += fprintf(out, "%*s%.*s", gap, "", length, text);
        text += length;
    }
    (void)fputc('\n', out);
}

static void print_option(FILE *out, const cli_option *option) {
    const int column =
        fprintf(out, "  %s%s%s%s%s", option->alias ? option->alias : "", option->alias ? ", " : "",
                option->name, option->value ? " " : "", option->value ? option->value : "");
    char text[512];
    cli_describe_option(option, text, sizeof text);
    print_wrapped(out, text, column, HELP_COLUMN);
}

static void print_synopsis(FILE *out, cli_command command) {
    const cli_command_text *text = &cli_commands[command];
    (void)fprintf(out, "  guardband %s%s%s\n      %s\n", text->name, *text->name ? " " : "",
                  text->arguments, text->help);
}

void cli_print_usage(FILE *out) {
    (void)fputs("guardband draws OBJ, glTF, STL, PLY and 3MF models on the CPU.\n\nUsage:\n", out);
    for (cli_command command = CLI_RENDER; command < CLI_COMMAND_COUNT; command++)
        print_synopsis(out, command);
    print_synopsis(out, CLI_NO_COMMAND);
    (void)fputs("  guardband [COMMAND] --help\n      list the options\n", out);
}

static void print_examples(FILE *out) {
    (void)fputs("\nExamples:\n", out);
    for (const cli_example *example = cli_examples; example->words; example++)
        (void)fprintf(out, "  guardband %s\n      %s\n", example->words, example->purpose);
}

static void print_usual_options(FILE *out, cli_command command) {
    (void)fputs("\nThe options that most people need:\n", out);
    for (const char *const *name = cli_usual_options; *name; name++) {
        const cli_option *option = cli_find_option(*name, strlen(*name));
        if (cli_option_serves(option, command)) print_option(out, option);
    }
}

void cli_print_help(FILE *out, cli_command command) {
    if (command == CLI_NO_COMMAND) {
        cli_print_usage(out);
    } else {
        (void)fputs("Usage:\n", out);
        print_synopsis(out, command);
    }
    const bool renders = command == CLI_NO_COMMAND || command == CLI_RENDER;
    if (renders || command == CLI_VIEW) print_usual_options(out, command);
    if (renders) print_examples(out);
    const char *heading = NULL;
    for (size_t i = 0; i < cli_option_count; i++) {
        if (cli_options[i].heading) heading = cli_options[i].heading;
        if (!cli_option_serves(&cli_options[i], command)) continue;
        if (heading) (void)fprintf(out, "\n%s:\n", heading);
        heading = NULL;
        print_option(out, &cli_options[i]);
    }
    for (const char *const *remark = cli_remarks; renders && *remark; remark++) {
        (void)fputc('\n', out);
        print_wrapped(out, *remark, 0, 0);
    }
}

void cli_print_version(FILE *out) {
    (void)fprintf(out, "guardband %s\ninstruction sets:", gb_version());
    for (gb_isa isa = GB_ISA_SCALAR; gb_isa_name(isa); isa++)
        if (gb_isa_available(isa)) (void)fprintf(out, " %s", gb_isa_name(isa));
    (void)fputc('\n', out);
}
