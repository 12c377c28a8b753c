// What was wrong with a file, or had to be guessed: the first of each kind, and a count.
#ifndef GB_IO_FILE_NOTES_H
#define GB_IO_FILE_NOTES_H

#include "io/file/unicode.h"

#include <guardband/load.h>

#include <stdarg.h>

typedef enum gb_note_kind {
    GB_NOTE_CUT_SHORT,
    GB_NOTE_UNKNOWN_STATEMENT,
    GB_NOTE_FREE_FORM,
    GB_NOTE_BAD_NUMBER,
    GB_NOTE_BAD_ELEMENT,
    GB_NOTE_MISSING_VERTEX,
    GB_NOTE_MISSING_ATTRIBUTE,
    GB_NOTE_NOT_FINITE,
    GB_NOTE_TANGLED_POLYGON,
    GB_NOTE_MISSING_OBJECT,
    GB_NOTE_UNKNOWN_EXTENSION,
    GB_NOTE_BAD_ANIMATION,
    GB_NOTE_MISSING_MTL,
    GB_NOTE_BAD_MTL,
    GB_NOTE_MISSING_MATERIAL,
    GB_NOTE_INVISIBLE,
    GB_NOTE_MISSING_TEXTURE,
    GB_NOTE_BAD_TEXTURE,
    GB_NOTE_DAMAGED_TEXTURE,
    // The rest are guesses that lose nothing.
    GB_NOTE_FIRST_GUESS,
    GB_NOTE_WIDE_TEXT = GB_NOTE_FIRST_GUESS,
    GB_NOTE_DECIMAL_COMMA,
    GB_NOTE_WRONG_COUNT,
    GB_NOTE_TRAILING_DATA,
    GB_NOTE_FACET_COLORS,
    GB_NOTE_SPLATS,
    GB_NOTE_COLORS_TO_255,
    GB_NOTE_POINT_CLOUD,
    GB_NOTE_FAR_ORIGIN,
    GB_NOTE_UNUSABLE_NORMAL,
    GB_NOTE_GENERATED_NORMALS,
    GB_NOTE_FOUND_ELSEWHERE,
    GB_NOTE_REPEATED_MATERIAL,
    GB_NOTE_OPAQUE_TR,
    GB_NOTE_MAP_BY_CONTENT,
    GB_NOTE_COPLANAR_FACES,
    GB_NOTE_SURFACE_LINES,
    GB_NOTE_FAR_SPECK,
    GB_NOTE_Z_UP,
    GB_NOTE_PIXEL_ART,
    GB_NOTE_LINEAR_COLORS,
    GB_NOTE_TINTED_MAP,
    GB_NOTE_BORROWED_COLOR,
    GB_NOTE_IDLE_MAP,
    GB_NOTE_SOFT_ALPHA,
    GB_NOTE_FAINT_ALPHA,
    GB_NOTE_SLICER_AIDS,
    GB_NOTE_WHITE_GLOW,
    GB_NOTE_KINDS
} gb_note_kind;

typedef struct gb_place {
    const char *file;
    uint64_t line; // from 1; 0 where there is none
} gb_place;

typedef struct gb_kept_note {
    gb_note note; // points into this struct
    gb_excerpt file;
    char message[768];
} gb_kept_note;

typedef struct gb_notes {
    gb_kept_note kinds[GB_NOTE_KINDS];
    uint8_t order[GB_NOTE_KINDS]; // the kinds that came up, as they did
    uint32_t count;
} gb_notes;

// Counts `times` more of a kind. Only the first message is formatted and kept.
void gb_notes_add(gb_notes *notes, gb_note_kind kind, gb_place place, uint64_t times,
                  const char *format, ...) __attribute__((format(printf, 5, 6)));
void gb_notes_add_listed(gb_notes *notes, gb_note_kind kind, gb_place place, uint64_t times,
                         const char *format, va_list arguments)
    __attribute__((format(printf, 5, 0)));

// NULL for an index out of range.
const gb_note *gb_notes_at(const gb_notes *notes, uint32_t index);
// NULL where there is none.
const gb_note *gb_notes_first_warning(const gb_notes *notes);

#endif
