#include "io/file/words.h"

// No-break spaces come with text that was pasted from a web page.
static size_t blank_length(gb_span text) {
    if (gb_span_is_empty(text)) return 0;
    if (gb_is_blank(*text.begin)) return 1;
    return *text.begin == '\xc2' && gb_span_starts_with(text, "\xc2\xa0") ? 2 : 0;
}

gb_span gb_trim(gb_span text) {
    for (size_t length; (length = blank_length(text));) text.begin += length;
    while (!gb_span_is_empty(text) && gb_is_blank(text.end[-1])) text.end--;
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

size_t gb_unescape(gb_span text, char *to) {
    size_t length = 0;
    for (const char *at = text.begin; at < text.end; at++) {
        const int escaped = *at == '%' && text.end - at > 2 ? gb_hex_byte(at + 1) : -1;
        to[length++] = (char)(escaped < 0 ? *at : escaped);
        if (escaped >= 0) at += 2;
    }
    return length;
}

gb_span gb_take_word(gb_span *text) {
    for (size_t length; (length = blank_length(*text));) text->begin += length;
    const char *begin = text->begin;
    while (!gb_span_is_empty(*text) && !blank_length(*text)) text->begin++;
    return (gb_span){begin, text->begin};
}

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
    return GB_UNKNOWN_WORD;
}
