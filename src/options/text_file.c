#include "options/text_file.h"

#include "os/reading.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_READ_BYTES = 1 << 16, LARGEST_FILE = 1 << 30 };

const char *cli_input_name(const char *path) { return strcmp(path, "-") ? path : "standard input"; }

// It returns 0, or a failure for gb_cause_of.
static int read_all(const char *path, char **bytes, size_t *length) {
    gb_file file;
    int failure = gb_file_open_model(&file, strcmp(path, "-") ? path : NULL, NULL);
    if (failure) return failure;
    for (size_t capacity = FIRST_READ_BYTES; !failure; capacity *= 2) {
        char *grown = realloc(*bytes, capacity);
        size_t got = 0;
        if (grown) *bytes = grown;
        failure = grown ? gb_file_read(&file, grown + *length, capacity - *length, &got) : ENOMEM;
        *length += got;
        if (*length < capacity) break;
        if (capacity >= LARGEST_FILE) failure = EFBIG;
    }
    gb_file_close(&file);
    return failure;
}

gb_status cli_read_file(const char *path, const char *what, char **bytes, size_t *length,
                        gb_error *error) {
    *bytes = NULL;
    *length = 0;
    const int failure = read_all(path, bytes, length);
    if (!failure) return GB_OK;
    return cli_fail(error, GB_ERROR_FILE, "%s: cannot read the %s: %s", cli_input_name(path), what,
                    gb_cause_of(failure).text);
}

static size_t put_utf8(char *to, uint32_t code) {
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    const size_t more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    for (size_t i = more; i > 0; i--, code >>= 6) to[i] = (char)(0x80 | (code & 0x3f));
    to[0] = (char)(leads[more] | code);
    return more + 1;
}

// Windows's PowerShell writes UTF-16. A unit of two bytes becomes at most three.
static size_t from_utf16(const uint8_t *bytes, size_t length, bool big_endian, char *text) {
    size_t used = 0;
    uint32_t first_half = 0;
    for (size_t i = 0; i + 1 < length; i += 2) {
        uint32_t code = bytes[i + big_endian] | (uint32_t)bytes[i + !big_endian] << 8;
        if (first_half && (code & 0xfc00) == 0xdc00)
            code = 0x10000 + ((first_half & 0x3ff) << 10 | (code & 0x3ff));
        first_half = code >> 10 == 0xd800 >> 10 ? code : 0;
        if (!first_half && code != 0xfeff) used += put_utf8(text + used, code);
    }
    return used;
}

char *cli_decode_text(const void *bytes, size_t *length) {
    const uint8_t *from = bytes;
    const bool little = *length >= 2 && (!memcmp(from, "\xff\xfe", 2) || (from[0] && !from[1]));
    const bool big = *length >= 2 && (!memcmp(from, "\xfe\xff", 2) || (!from[0] && from[1]));
    char *text = malloc(*length + (little || big ? *length / 2 : 0) + 1);
    if (!text) return NULL;
    if (little || big) {
        *length = from_utf16(from, *length, big, text);
    } else if (*length) {
        const size_t mark = *length >= 3 && !memcmp(from, "\xef\xbb\xbf", 3) ? 3 : 0;
        *length -= mark;
        memcpy(text, from + mark, *length);
    }
    text[*length] = '\0';
    return text;
}
