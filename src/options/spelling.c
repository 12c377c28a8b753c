// Edit distance, where swapping two neighbours is one edit and letter case is none.
#include "options/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 32, SHORTEST_ABBREVIATION = 4 };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }
static bool same(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }

static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t edits[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a_length; i++) edits[i][0] = i;
    for (size_t j = 0; j <= b_length; j++) edits[0][j] = j;
    for (size_t i = 1; i <= a_length; i++)
        for (size_t j = 1; j <= b_length; j++) {
            size_t best = edits[i - 1][j - 1] + !same(a[i - 1], b[j - 1]);
            best = least(best, least(edits[i - 1][j], edits[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = least(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = best;
        }
    return edits[a_length][b_length];
}

void cli_offer_spelling(cli_speller *speller, const char *known) {
    const size_t length = least(speller->length, LONGEST);
    size_t distance = edit_distance(speller->typed, length, known, least(strlen(known), LONGEST));
    if (length >= SHORTEST_ABBREVIATION && !strncasecmp(speller->typed, known, length))
        distance = least(distance, 1);
    if (speller->nearest && distance >= speller->distance) return;
    speller->nearest = known;
    speller->distance = distance;
}
