// Taking a line of text apart into words. Lines end with LF, CRLF or CR, and every other control
// character is a blank. Nothing here depends on the locale.
#ifndef GB_IO_FILE_WORDS_H
#define GB_IO_FILE_WORDS_H

#include "io/file/array.h"

static inline bool gb_is_blank(char c) { return (uint8_t)c <= ' '; }
static inline bool gb_is_line_end(char c) { return c == '\n' || c == '\r'; }
static inline bool gb_is_digit(char c) { return c >= '0' && c <= '9'; }

// -1 for what is none.
static inline int gb_hex_digit(char c) {
    const int letter = (c | ' ') - 'a';
    return gb_is_digit(c) ? c - '0' : letter >= 0 && letter < 6 ? 10 + letter : -1;
}

// The byte that two hex digits spell, or -1. The second is read only if the first is one.
static inline int gb_hex_byte(const char *digits) {
    const int high = gb_hex_digit(digits[0]), low = high < 0 ? -1 : gb_hex_digit(digits[1]);
    return low < 0 ? -1 : 16 * high + low;
}

// Turns each %XX into its byte, and returns the length, which is at most the text's. Any other %
// stays.
size_t gb_unescape(gb_span text, char *to);

gb_span gb_trim(gb_span text);
gb_span gb_without_byte_order_mark(gb_span text);
gb_span gb_without_quotes(gb_span text);

// Takes the next word from the text. It is empty at the end.
gb_span gb_take_word(gb_span *text);
// Ignores the word's letter case.
bool gb_word_is(gb_span word, const char *lower_case);

typedef struct gb_keyword {
    const char *name; // in lower case. NULL ends a table
    int meaning;      // the parser's; above 0
} gb_keyword;

enum { GB_UNKNOWN_WORD = -1 }; // the meaning of one that is not in the table

int gb_meaning_of(gb_span word, const gb_keyword *keywords);

#endif
