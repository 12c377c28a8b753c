// A program for the build: prints the manual page, or a shell's completion, from the table of
// options.
#include "options/values.h"
#include "options/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

// Prints the text with a backslash before each of `special`.
static void print_quoted(const char *text, const char *special) {
    for (; *text; text++) printf("%s%c", strchr(special, *text) ? "\\" : "", *text);
}

static void print_words(const cli_choice *choices) {
    for (const cli_choice *choice = choices; choice->name; choice++)
        printf("%s%s", choice == choices ? "" : " ", choice->name);
}

// ---- The manual page

static void man_line(const char *before, const char *text, const char *after) {
    printf("%s", before);
    for (; *text; text++) // or these two would be typeset, and could not be pasted into a shell
        (void)fputs(*text == '-' ? "\\-" : *text == '\'' ? "\\(aq" : (char[]){*text, 0}, stdout);
    printf("%s", after);
}

static void man_option(const cli_option *option) {
    if (option->heading) printf(".SS %s\n", option->heading);
    printf(".TP\n");
    if (option->alias) man_line("\\fB", option->alias, "\\fR, ");
    man_line("\\fB", option->name, "\\fR");
    if (option->value) man_line(" \\fI", option->value, "\\fR");
    char text[512];
    cli_describe_option(option, text, sizeof text);
    man_line("\n", text, "");
    const char *joint = "\n.br\nFor ";
    for (cli_command command = CLI_RENDER; command < CLI_COMMAND_COUNT; command++) {
        if (!cli_option_serves(option, command)) continue;
        printf("%s%s", joint, cli_commands[command].name);
        joint = ", ";
    }
    printf(".\n");
}

static void print_man(void) {
    printf(".TH GUARDBAND 1 \"\" \"guardband %d.%d.%d\" \"User Commands\"\n.nh\n.ad l\n"
           ".SH NAME\nguardband \\- draw OBJ, glTF, STL, PLY and 3MF models on the CPU\n.SH "
           "SYNOPSIS\n",
           GB_VERSION_MAJOR, GB_VERSION_MINOR, GB_VERSION_PATCH);
    for (int i = 1; i <= CLI_COMMAND_COUNT; i++) {
        const cli_command_text *command = &cli_commands[i % CLI_COMMAND_COUNT];
        printf(".TP\n\\fBguardband%s%s\\fR", *command->name ? " " : "", command->name);
        man_line(" ", command->arguments, "\n");
        man_line("", command->help, "\n");
    }
    printf(".SH DESCRIPTION\nguardband is a rasterization pipeline that needs no GPU. It follows "
           "Direct3D's rules, and gives the same bytes on every CPU and number of threads.\n");
    for (const char *const *remark = cli_remarks; *remark; remark++)
        man_line(".PP\n", *remark, "\n");
    printf(".SH EXAMPLES\n");
    for (const cli_example *example = cli_examples; example->words; example++) {
        man_line(".TP\n\\fBguardband ", example->words, "\\fR\n");
        man_line("", example->purpose, "\n");
    }
    printf(".SH OPTIONS\n");
    for (const cli_option *option = cli_options; option->name; option++) man_option(option);
}

// ---- bash

static void bash_value_case(const cli_option *option) {
    printf("    %s%s%s) ", option->name, option->alias ? "|" : "",
           option->alias ? option->alias : "");
    if (option->kind == CLI_FILE || option->kind == CLI_FOLDER) {
        printf("_guardband_paths %s; ", option->kind == CLI_FILE ? "-f" : "-d");
    } else if (option->choices) {
        printf("_guardband_words '");
        print_words(option->choices);
        printf("'; ");
    }
    printf("return ;;\n");
}

static void bash_command_case(cli_command command) {
    printf("    %s) options='", command == CLI_NO_COMMAND ? "*" : cli_commands[command].name);
    for (const cli_option *option = cli_options; option->name; option++) {
        if (cli_option_serves(option, command)) printf("%s ", option->name);
    }
    printf("' ;;\n");
}

static void bash_complete_models(const char *ending, const char *packing) {
    printf("  _guardband_paths -f -X '!*.");
    for (; *ending; ending++) printf("[%c%c]", *ending, toupper((unsigned char)*ending));
    printf("%s'\n", packing);
}

static void print_bash(void) {
    printf("# shellcheck shell=bash\n"
           "_guardband_words() {\n"
           "  local listed=${word%%\"${word##*,}\"}\n"
           "  mapfile -t -O \"${#COMPREPLY[@]}\" COMPREPLY \\\n"
           "    < <(compgen -P \"$listed\" -W \"$1\" -- \"${word##*,}\")\n"
           "}\n\n"
           "_guardband_paths() {\n"
           "  compopt -o filenames 2>/dev/null\n"
           "  mapfile -t -O \"${#COMPREPLY[@]}\" COMPREPLY < <(compgen \"$@\" -- \"$word\")\n"
           "}\n\n"
           "_guardband() {\n"
           "  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} options\n"
           "  COMPREPLY=()\n"
           "  [[ $word == = ]] && word=\n"
           "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
           "  case $previous in\n");
    for (const cli_option *option = cli_options; option->name; option++) {
        if (option->value) bash_value_case(option);
    }
    printf("  esac\n  case ${COMP_WORDS[1]} in\n");
    for (int i = 1; i <= CLI_COMMAND_COUNT; i++)
        bash_command_case((cli_command)(i % CLI_COMMAND_COUNT));
    printf("  esac\n"
           "  if [[ $word == -* ]]; then\n    _guardband_words \"$options\"\n    return\n  fi\n"
           "  ((COMP_CWORD == 1)) && _guardband_words '");
    for (int i = CLI_RENDER; i < CLI_COMMAND_COUNT; i++) printf("%s ", cli_commands[i].name);
    printf("'\n  _guardband_paths -d\n");
    for (const char *const *ending = cli_model_endings; *ending; ending++) {
        bash_complete_models(*ending, "");
        bash_complete_models(*ending, ".gz");
    }
    printf("  return 0\n}\n\ncomplete -F _guardband guardband\n");
}

// ---- zsh

static void zsh_option(const cli_option *option, const char *name) {
    const bool repeats = option->kind == CLI_PLANE || option->kind == CLI_SET;
    printf("    \"%s%s%s[", repeats ? "*" : "", name, option->value && name[1] == '-' ? "=" : "");
    print_quoted(option->help, "[]:\"$`");
    printf("]");
    if (option->value) printf(":%s:", option->value);
    if (option->kind == CLI_FILE) printf("_files");
    if (option->kind == CLI_FOLDER) printf("_files -/");
    if (option->choices) {
        printf("%s", option->kind == CLI_SET ? "_values -s , word " : "(");
        print_words(option->choices);
        if (option->kind != CLI_SET) printf(")");
    }
    printf("\"\n");
}

static void print_zsh(void) {
    printf("#compdef guardband\n\nlocal -a options commands\n"
           "local scenes='_files -g \"(#i)*.(");
    for (const char *const *ending = cli_model_endings; *ending; ending++)
        printf("%s%s", *ending, ending[1] ? "|" : ")(|.gz)\"'\ncommands=(\n");
    for (int i = CLI_RENDER; i < CLI_COMMAND_COUNT; i++)
        printf("  \"%s:%s\"\n", cli_commands[i].name, cli_commands[i].help);
    printf(")\ncase $words[2] in\n");
    for (int i = 1; i <= CLI_COMMAND_COUNT; i++) {
        const cli_command command = (cli_command)(i % CLI_COMMAND_COUNT);
        printf("  %s) options=(\n", command == CLI_NO_COMMAND ? "*" : cli_commands[command].name);
        for (const cli_option *option = cli_options; option->name; option++) {
            if (!cli_option_serves(option, command)) continue;
            zsh_option(option, option->name);
            if (option->alias) zsh_option(option, option->alias);
        }
        printf("  ) ;;\n");
    }
    printf("esac\n((CURRENT == 2)) && _describe command commands\n"
           "_arguments -S $options \"*:scene:$scenes\"\n");
}

int main(int count, char **arguments) {
    if (count != 3 || !freopen(arguments[2], "w", stdout)) {
        (void)fputs("usage: guardband_manuals man|bash|zsh FILE\n", stderr);
        return 2;
    }
    const char *kind = arguments[1];
    (!strcmp(kind, "man") ? print_man : !strcmp(kind, "bash") ? print_bash : print_zsh)();
    return fclose(stdout) != 0;
}
