#include "io/file/unicode.h"

enum { UTF8_BYTES = 4, REPLACEMENT_CHARACTER = 0xfffd };

// Returns the number of bytes written.
static size_t encode_utf8(char to[UTF8_BYTES], uint32_t code) {
    static const uint8_t leads[UTF8_BYTES] = {0, 0xc0, 0xe0, 0xf0};
    const size_t followers = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    for (size_t i = followers; i > 0; i--, code >>= 6) to[i] = (char)(0x80 | (code & 0x3f));
    to[0] = (char)(leads[followers] | code);
    return followers + 1;
}

// ---- Wide text

static uint32_t unit_at(const char *bytes, uint32_t unit_bytes, bool big_endian) {
    uint32_t unit = 0;
    for (uint32_t i = 0; i < unit_bytes; i++)
        unit = unit << 8 | (uint8_t)bytes[big_endian ? i : unit_bytes - 1 - i];
    return unit;
}

// By its byte-order mark, or by starting with ASCII characters.
static bool is_encoded_as(gb_span start, uint32_t unit_bytes, bool big_endian) {
    enum { TELLING_UNITS = 4, BYTE_ORDER_MARK = 0xfeff };
    if (gb_span_length(start) < unit_bytes) return false;
    if (unit_at(start.begin, unit_bytes, big_endian) == BYTE_ORDER_MARK) return true;
    if (gb_span_length(start) < TELLING_UNITS * unit_bytes) return false;
    for (uint32_t i = 0; i < TELLING_UNITS; i++) {
        const uint32_t unit = unit_at(start.begin + i * unit_bytes, unit_bytes, big_endian);
        if (unit < '\t' || unit > (i < 2 ? '~' : 0xff)) return false;
    }
    return true;
}

gb_encoding gb_encoding_of(gb_span start) {
    for (uint32_t unit_bytes = 4; unit_bytes > 1; unit_bytes /= 2) {
        const bool big_endian = is_encoded_as(start, unit_bytes, true);
        if (big_endian || is_encoded_as(start, unit_bytes, false))
            return (gb_encoding){.unit_bytes = unit_bytes, .big_endian = big_endian};
    }
    return (gb_encoding){.unit_bytes = 1};
}

// Writes nothing for the first half of a pair.
static size_t encode_unit(gb_encoding *encoding, uint32_t unit, char *to) {
    const uint32_t high = encoding->high_surrogate, half = unit & ~0x3ffU;
    encoding->high_surrogate = half == 0xd800 ? unit : 0;
    if (half == 0xd800) return 0;
    if (half == 0xdc00 && high)
        return encode_utf8(to, 0x10000 + ((high & 0x3ff) << 10 | (unit & 0x3ff)));
    return encode_utf8(to, half == 0xdc00 || unit > 0x10ffff ? REPLACEMENT_CHARACTER : unit);
}

size_t gb_wide_to_utf8(gb_encoding *encoding, gb_span wide, char *to) {
    const uint32_t unit_bytes = encoding->unit_bytes;
    assert(unit_bytes == 2 || unit_bytes == 4);
    size_t count = 0;
    for (const char *at = wide.begin; wide.end - at >= unit_bytes; at += unit_bytes)
        count += encode_unit(encoding, unit_at(at, unit_bytes, encoding->big_endian), to + count);
    assert(count <= gb_most_utf8_bytes(gb_span_length(wide)));
    return count;
}

// ---- Names

static bool is_follower(char byte) { return ((uint8_t)byte & 0xc0) == 0x80; }

static uint32_t from_windows_1252(uint8_t byte) {
    static const uint16_t past_ascii[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    if (byte < 0x80 || byte >= 0xa0) return byte ? byte : ' ';
    // Unassigned bytes stay apart, so that names in other code pages do too.
    return past_ascii[byte - 0x80] == REPLACEMENT_CHARACTER ? byte : past_ascii[byte - 0x80];
}

// Takes the first character from text that is not empty.
static uint32_t take_character(gb_span *text) {
    static const uint32_t least[UTF8_BYTES] = {0, 0x80, 0x800, 0x10000};
    const uint8_t lead = (uint8_t)*text->begin++;
    if (lead < 0xc0 || lead >= 0xf8) return from_windows_1252(lead);
    const size_t followers = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    uint32_t code = lead & (0x3fU >> followers);
    for (size_t i = 0; i < followers; i++) {
        if (i == gb_span_length(*text) || !is_follower(text->begin[i])) return lead;
        code = code << 6 | ((uint8_t)text->begin[i] & 0x3fU);
    }
    if (code < least[followers] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        return lead;
    text->begin += followers;
    return code;
}

static bool append_character(const gb_allocator *allocator, gb_chars *chars, uint32_t code) {
    char bytes[UTF8_BYTES];
    return gb_chars_append(allocator, chars, (gb_span){bytes, bytes + encode_utf8(bytes, code)});
}

bool gb_append_utf8(const gb_allocator *allocator, gb_chars *chars, gb_span text) {
    while (!gb_span_is_empty(text))
        if (!append_character(allocator, chars, take_character(&text))) return false;
    return gb_chars_append(allocator, chars, text);
}

// Latin-1, Greek and Cyrillic.
static uint32_t lower_case(uint32_t code) {
    if ((code >= 'A' && code <= 'Z') || (code >= 0xc0 && code <= 0xde && code != 0xd7) ||
        (code >= 0x391 && code <= 0x3a9) || (code >= 0x410 && code <= 0x42f))
        return code + 0x20;
    return code >= 0x400 && code <= 0x40f ? code + 0x50 : code;
}

// macOS stores an accented letter as the plain one and a combining mark. These are Latin-1's.
static bool append_decomposed(const gb_allocator *allocator, gb_chars *chars, uint32_t code) {
    static const char letters[] = "aaaaaa-ceeeeiiii-nooooo--uuuuy-y"; // from U+00E0
    static const uint8_t marks[] = {0, 1, 2, 3, 8, 10, 0, 39, 0, 1, 2, 8, 0, 1, 2, 8,
                                    0, 3, 0, 1, 2, 3,  8, 0,  0, 0, 1, 2, 8, 1, 0, 8};
    if (code < 0xe0 || code > 0xff || letters[code - 0xe0] == '-')
        return append_character(allocator, chars, code);
    return append_character(allocator, chars, (uint8_t)letters[code - 0xe0]) &&
           append_character(allocator, chars, 0x300U + marks[code - 0xe0]);
}

bool gb_append_folded(const gb_allocator *allocator, gb_chars *chars, gb_span text) {
    while (!gb_span_is_empty(text)) {
        const uint32_t code = take_character(&text);
        if (!append_decomposed(allocator, chars, code == '_' ? ' ' : lower_case(code)))
            return false;
    }
    return gb_chars_append(allocator, chars, text);
}

gb_span gb_utf8_prefix(gb_span text, size_t most) {
    if (gb_span_length(text) <= most) return text;
    for (text.end = text.begin + most; text.end > text.begin && is_follower(*text.end);) text.end--;
    return text;
}

// Copies as many characters as fit before `end`, and returns where they stop.
static char *copy_characters(char *to, const char *end, gb_span *text) {
    while (!gb_span_is_empty(*text) && end - to > UTF8_BYTES) {
        const uint32_t code = take_character(text);
        to += encode_utf8(to, code == '\n' || code == '\r' ? ' ' : code);
    }
    return to;
}

gb_excerpt gb_excerpt_of(gb_span text) {
    enum { HEAD_BYTES = 200, TAIL_BYTES = 100 };
    gb_excerpt excerpt = {{0}};
    char *to = copy_characters(excerpt.text, excerpt.text + HEAD_BYTES, &text);
    if (gb_span_length(text) > TAIL_BYTES) {
        for (int i = 0; i < 3; i++) *to++ = '.';
        text.begin = text.end - TAIL_BYTES;
        while (!gb_span_is_empty(text) && is_follower(*text.begin)) text.begin++;
    }
    (void)copy_characters(to, excerpt.text + sizeof excerpt.text, &text);
    return excerpt;
}
