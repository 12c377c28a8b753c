// Finding the known word that a mistyped one was meant to be.
#ifndef CLI_SPELLING_H
#define CLI_SPELLING_H

#include <stddef.h>

// Start with only `typed` and `length` set, and offer every known word.
typedef struct cli_speller {
    const char *typed;
    size_t length;
    const char *nearest;
    size_t distance; // in edits
} cli_speller;

void cli_offer_spelling(cli_speller *speller, const char *known);

#endif
