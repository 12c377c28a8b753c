// The syntax that OBJ and MTL share: a keyword and its arguments on one line, which a backslash
// continues. Lines end with LF, CRLF or CR, and every other control character is a blank.
#ifndef GB_IO_LOAD_STATEMENT_H
#define GB_IO_LOAD_STATEMENT_H

#include "io/load/array.h"

typedef struct gb_keyword {
    const char *name; // in lower case. NULL ends a table
    int meaning;      // the parser's; above 0
} gb_keyword;

enum { GB_NO_STATEMENT = 0, GB_UNKNOWN_STATEMENT = -1 }; // other meanings

typedef struct gb_statement {
    int meaning;
    gb_span text;      // all of it, trimmed
    gb_span arguments; // trimmed; a comment is still there, because names may hold a #
    size_t bytes;      // up to its last line end
    uint32_t lines;
} gb_statement;

// Reads the statement at `*at`, and moves past it. Continued lines are joined in place. There must
// be a line end at `end`.
gb_statement gb_take_statement(char **at, const char *end, const gb_keyword *keywords);

static inline bool gb_is_line_end(char c) { return c == '\n' || c == '\r'; }
static inline bool gb_is_digit(char c) { return c >= '0' && c <= '9'; }

gb_span gb_trim(gb_span text);
gb_span gb_without_byte_order_mark(gb_span text);
gb_span gb_without_quotes(gb_span text);
// In a name, only a # that stands alone starts a comment: "Material #25" has none.
gb_span gb_name_without_comment(gb_span text);
// Up to the first word that starts with a #.
gb_span gb_without_comment(gb_span text);

// Takes the next word from the text. It is empty at the end.
gb_span gb_take_word(gb_span *text);
// Ignores the word's letter case.
bool gb_word_is(gb_span word, const char *lower_case);
int gb_meaning_of(gb_span word, const gb_keyword *keywords);

#endif
