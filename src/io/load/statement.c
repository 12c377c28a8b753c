#include "io/load/statement.h"

static bool is_blank(char c) { return (uint8_t)c <= ' '; }

// No-break spaces come with text that was pasted from a web page.
static size_t blank_length(gb_span text) {
    if (gb_span_is_empty(text)) return 0;
    if (is_blank(*text.begin)) return 1;
    return *text.begin == '\xc2' && gb_span_starts_with(text, "\xc2\xa0") ? 2 : 0;
}

gb_span gb_trim(gb_span text) {
    for (size_t length; (length = blank_length(text));) text.begin += length;
    while (!gb_span_is_empty(text) && is_blank(text.end[-1])) text.end--;
    return text;
}

gb_span gb_without_byte_order_mark(gb_span text) {
    while (gb_span_starts_with(text, "\xef\xbb\xbf")) text.begin += 3;
    return text;
}

gb_span gb_without_quotes(gb_span text) {
    if (gb_span_length(text) < 2 || (*text.begin != '"' && *text.begin != '\'')) return text;
    const gb_span inside = {text.begin + 1, text.end - 1};
    return memchr(inside.begin, *text.begin, gb_span_length(inside) + 1) == inside.end ? inside
                                                                                       : text;
}

gb_span gb_take_word(gb_span *text) {
    for (size_t length; (length = blank_length(*text));) text->begin += length;
    const char *begin = text->begin;
    while (!gb_span_is_empty(*text) && !blank_length(*text)) text->begin++;
    return (gb_span){begin, text->begin};
}

static gb_span before_mark(gb_span text, size_t longest_word) {
    for (gb_span rest = text; !gb_span_is_empty(rest);) {
        const gb_span word = gb_take_word(&rest);
        if (gb_span_starts_with(word, "#") && gb_span_length(word) <= longest_word)
            return gb_trim((gb_span){text.begin, word.begin});
    }
    return text;
}

gb_span gb_name_without_comment(gb_span text) { return before_mark(text, 1); }
gb_span gb_without_comment(gb_span text) { return before_mark(text, SIZE_MAX); }

bool gb_word_is(gb_span word, const char *lower_case) {
    for (; word.begin < word.end && *lower_case; word.begin++, lower_case++) {
        const char c = *word.begin;
        if ((c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != *lower_case) return false;
    }
    return word.begin == word.end && !*lower_case;
}

int gb_meaning_of(gb_span word, const gb_keyword *keywords) {
    for (; keywords->name; keywords++)
        if (gb_word_is(word, keywords->name)) return keywords->meaning;
    return GB_UNKNOWN_STATEMENT;
}

static char *line_end(char *at) {
    while (!gb_is_line_end(*at)) at++;
    return at;
}

static char *past_line_end(char *at, const char *end) {
    if (at == end) return at;
    return at + (at[0] == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1);
}

// If the line from `*line` to `stop` is continued, blanks out the joint and moves `*line` to the
// text that follows. Empty lines are stepped over. A line that starts with a keyword continues
// nothing: the backslash before it ended a Windows path.
static bool join_next_line(char **line, char *stop, const char *end, const gb_keyword *keywords,
                           uint32_t *lines) {
    char *joint = *line + (gb_trim((gb_span){*line, stop}).end - *line), *next = stop;
    if (joint == *line || *--joint != '\\') return false;
    uint32_t line_ends = 0;
    while (next < end && is_blank(*next)) {
        line_ends += gb_is_line_end(*next);
        next = past_line_end(next, end);
    }
    if (gb_meaning_of(gb_take_word(&(gb_span){next, end}), keywords) != GB_UNKNOWN_STATEMENT) {
        *joint = ' ';
        return false;
    }
    memset(joint, ' ', (size_t)(next - joint));
    *lines += line_ends - (next == end && line_ends);
    *line = next;
    return true;
}

gb_statement gb_take_statement(char **at, const char *end, const gb_keyword *keywords) {
    gb_statement statement = {.lines = 1};
    char *line = *at, *stop = line_end(line);
    while (join_next_line(&line, stop, end, keywords, &statement.lines)) stop = line_end(line);
    statement.bytes = (size_t)(stop - *at);
    statement.text = gb_trim(gb_without_byte_order_mark((gb_span){*at, stop}));
    *at = past_line_end(stop, end);

    gb_span rest = statement.text;
    const gb_span word = gb_take_word(&rest);
    statement.arguments = gb_trim(rest);
    if (!gb_span_is_empty(word) && *word.begin != '#')
        statement.meaning = gb_meaning_of(word, keywords);
    return statement;
}
