// The syntax that OBJ and MTL share: a keyword and its arguments on one line, which a backslash
// continues.
#ifndef GB_IO_OBJ_STATEMENT_H
#define GB_IO_OBJ_STATEMENT_H

#include "io/file/words.h"

typedef struct gb_statement {
    int meaning;       // of its keyword; 0 for an empty line or a comment
    gb_span text;      // all of it, trimmed
    gb_span arguments; // trimmed; a comment is still there, because names may hold a #
    size_t bytes;      // up to its last line end
    uint32_t lines;
} gb_statement;

// Reads the statement at `*at`, and moves past it. Continued lines are joined in place. There must
// be a line end at `end`.
gb_statement gb_take_statement(char **at, const char *end, const gb_keyword *keywords);

// In a name, only a # that stands alone starts a comment: "Material #25" has none.
gb_span gb_name_without_comment(gb_span text);
// Up to the first word that starts with a #.
gb_span gb_without_comment(gb_span text);

#endif
