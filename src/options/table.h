// The one table of commands and options. The parser, the help, the manual page and the shells'
// completions are all made from it.
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "options/options.h"

// How a value is written, and what it is stored as.
typedef enum cli_kind {
    CLI_SWITCH,  // no value, or =on or =off: bool
    CLI_MODE,    // the same: an enum, set to `mode` or to 0
    CLI_CHOICE,  // one of `choices`: an enum
    CLI_SET,     // several of them: their bits
    CLI_INTEGER, // 32 bits
    CLI_LIMIT,   // 64 bits
    CLI_FLOAT,
    CLI_NUMBERS, // `count` doubles
    CLI_POSE,    // 16 doubles, whose last row may be left out
    CLI_PINHOLE, // 4 doubles, or the 3x3 matrix that holds them
    CLI_PLANE,   // one more gb_plane; the field at `counter` says how many there are
    CLI_AXIS,    // three doubles, or an axis by name
    CLI_SIZE,    // WxH, or one side of a square
    CLI_SHARD,   // K/N
    CLI_RGBA,    // four bytes
    CLI_NAME,    // of something in the model, or its number
    CLI_FILE,
    CLI_FOLDER,
    CLI_KIND_COUNT
} cli_kind;

// The value of the background's choice "environment": the default grey, for the modes that have
// none.
enum { CLI_ENVIRONMENT_COLOR = -0x1000000 + 0x363a42 };

typedef struct cli_range {
    double low, high;
    bool open; // the ends themselves are not allowed
    const char *text;
} cli_range;

// Where an option may stand: a bit for each command, and one for a line of a views file.
enum { CLI_IN_VIEWS_FILE = 1 << CLI_COMMAND_COUNT };

typedef struct cli_option {
    const char *name;
    const char *value; // its placeholder; NULL where it takes none
    const char *help;
    unsigned places;
    cli_kind kind;
    size_t field; // offset in cli_settings

    const char *heading; // set on the first option of a group
    const char *alias;
    const cli_choice *choices;
    // Further words, which no list shows. In the place of a number, each stands for the default.
    const cli_choice *synonyms;
    const cli_range *range; // NULL: any finite number
    size_t count, counter;
    int mode;
} cli_option;

extern const cli_option cli_options[]; // and one more, with a NULL name
extern const size_t cli_option_count;

// By its name or alias, which is the first `length` bytes of `name`. A name may be in any letter
// case, and have _ for -. NULL where there is none.
const cli_option *cli_find_option(const char *name, size_t length);

static inline bool cli_option_serves(const cli_option *option, cli_command command) {
    return command == CLI_NO_COMMAND || (option->places & (1U << command)) != 0;
}

typedef struct cli_command_text {
    const char *name, *arguments, *help;
} cli_command_text;

// The row of CLI_NO_COMMAND is the short form.
extern const cli_command_text cli_commands[CLI_COMMAND_COUNT];

// Calls for the start of the help and for the manual page. The last has no words.
typedef struct cli_example {
    const char *words, *purpose;
} cli_example;

extern const cli_example cli_examples[];

// The few options that most people need, with which the help leads. The last is NULL.
extern const char *const cli_usual_options[];

// Paragraphs for the end of the help and of the manual page. The last is NULL.
extern const char *const cli_remarks[];

#endif
