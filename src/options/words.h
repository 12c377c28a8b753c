// Matching what a user typed with the words that are known.
#ifndef CLI_WORDS_H
#define CLI_WORDS_H

#include <stdbool.h>
#include <stddef.h>

// Whether the first `length` bytes of `typed` are that word, in any letter case and with _ for -.
// It reads no further than the first byte that differs, so `typed` may be a shorter string.
bool cli_is_word(const char *known, const char *typed, size_t length);

// The endings of models' names, without the dot, and then NULL. ".gz" may follow any. They only
// choose among a folder's files: content tells the format.
extern const char *const cli_model_endings[];
// The length of a model's name without those, in any letter case; -1 for another name.
int cli_model_stem_length(const char *name);

// Finds the known word that a mistyped one was meant to be. Start with only `typed` and `length`
// set, and offer every known word.
typedef struct cli_speller {
    const char *typed;
    size_t length;
    const char *nearest;
    size_t distance; // in edits
} cli_speller;

void cli_offer_spelling(cli_speller *speller, const char *known);

#endif
