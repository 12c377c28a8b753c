// strtod rounds correctly, but takes its decimal mark from the host's locale, where "1,5" may be
// one number. So each number is first cut out of its list, and given the mark that strtod expects.
#include "options/numbers.h"

#include <assert.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PADDING " \t\r\n\v\f()[]{}"
#define COMMAS ",;"

enum { LONGEST_NUMBER = 1100, LONGEST_MARK = 8 }; // any double fits, written out in full

// Unlike localeconv, this is safe on any thread.
static size_t find_decimal_mark(char mark[LONGEST_MARK]) {
    char half[LONGEST_MARK + 2];
    const int length = snprintf(half, sizeof half, "%.1f", 0.5) - 2;
    assert(length > 0 && length < LONGEST_MARK);
    memcpy(mark, half + 1, (size_t)length);
    return (size_t)length;
}

const char *cli_scan_number(const char *text, double *number) {
    static const char typeset_minus[] = "\xe2\x88\x92"; // U+2212, as pasted from a page
    const bool is_negated = !strncmp(text, typeset_minus, strlen(typeset_minus));
    if (is_negated) text += strlen(typeset_minus);
    const size_t length = strcspn(text, PADDING COMMAS), whole = strcspn(text, "." PADDING COMMAS);
    if (length > LONGEST_NUMBER) return NULL;

    char copy[LONGEST_NUMBER + LONGEST_MARK], *end = NULL;
    size_t growth = 0;
    memcpy(copy, text, whole);
    if (whole < length) {
        growth = find_decimal_mark(copy + whole) - 1;
        memcpy(copy + whole + 1 + growth, text + whole + 1, length - whole - 1);
    }
    copy[length + growth] = '\0';
    *number = is_negated ? -strtod(copy, &end) : strtod(copy, &end);
    const size_t read = (size_t)(end - copy);
    return read ? text + read - (read > whole ? growth : 0) : NULL;
}

int cli_scan_list(const char *text, double numbers[CLI_MOST_NUMBERS]) {
    int count = 0;
    for (text += strspn(text, PADDING); *text; text += strspn(text, PADDING)) {
        if (count == CLI_MOST_NUMBERS) return -1;
        text = cli_scan_number(text, &numbers[count]);
        if (!text || !isfinite(numbers[count++]) || strcspn(text, PADDING COMMAS) > 0) return -1;
        // One comma at most: two in a row are a number left out.
        text += strspn(text, PADDING);
        text += strspn(text, COMMAS) > 0;
    }
    return count;
}
