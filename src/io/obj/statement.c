#include "io/obj/statement.h"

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
    while (next < end && gb_is_blank(*next)) {
        line_ends += gb_is_line_end(*next);
        next = past_line_end(next, end);
    }
    if (gb_meaning_of(gb_take_word(&(gb_span){next, end}), keywords) != GB_UNKNOWN_WORD) {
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
