// Known words are ASCII, so they are compared without the locale.
#include "options/words.h"

#include <assert.h>
#include <string.h>

enum { LONGEST = 32, SHORTEST_ABBREVIATION = 4 };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }
static int plain(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c == '_' ? '-' : c; }
static bool same(char a, char b) { return plain(a) == plain(b); }

static bool starts_with(const char *known, const char *typed, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (!known[i] || !same(known[i], typed[i])) return false;
    return true;
}

bool cli_is_word(const char *known, const char *typed, size_t length) {
    return starts_with(known, typed, length) && !known[length];
}

// The fewest letters to add, drop, change or swap with a neighbour. edits[i][j] is that number for
// the first i letters of `a` and the first j of `b`.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    assert(a_length <= LONGEST && b_length <= LONGEST);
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
    if (length >= SHORTEST_ABBREVIATION && starts_with(known, speller->typed, length))
        distance = least(distance, 1);
    if (speller->nearest && distance >= speller->distance) return;
    speller->nearest = known;
    speller->distance = distance;
}

const char *const cli_model_endings[] = {"obj", "gltf", "glb", "stl", "ply", "3mf", NULL};

// 0 unless the first `length` bytes of the name end with a dot and that.
static size_t length_before(const char *name, size_t length, const char *ending) {
    const size_t count = strlen(ending);
    if (length <= count || name[length - count - 1] != '.') return 0;
    return cli_is_word(ending, name + length - count, count) ? length - count - 1 : 0;
}

int cli_model_stem_length(const char *name) {
    const size_t unpacked = length_before(name, strlen(name), "gz");
    for (const char *const *ending = cli_model_endings; *ending; ending++) {
        const size_t stem = length_before(name, unpacked ? unpacked : strlen(name), *ending);
        if (stem) return (int)stem;
    }
    return -1;
}
