#include "io/file/notes.h"

#include <stdarg.h>
#include <stdio.h>

// Callers match on these, so they never change.
static const char *const kind_names[GB_NOTE_KINDS] = {
    [GB_NOTE_CUT_SHORT] = "cut-short",
    [GB_NOTE_UNKNOWN_STATEMENT] = "unknown-statement",
    [GB_NOTE_FREE_FORM] = "free-form",
    [GB_NOTE_BAD_NUMBER] = "bad-number",
    [GB_NOTE_BAD_ELEMENT] = "bad-element",
    [GB_NOTE_MISSING_VERTEX] = "missing-vertex",
    [GB_NOTE_MISSING_ATTRIBUTE] = "missing-attribute",
    [GB_NOTE_NOT_FINITE] = "not-finite",
    [GB_NOTE_TANGLED_POLYGON] = "tangled-polygon",
    [GB_NOTE_MISSING_OBJECT] = "missing-object",
    [GB_NOTE_UNKNOWN_EXTENSION] = "unknown-extension",
    [GB_NOTE_BAD_ANIMATION] = "bad-animation",
    [GB_NOTE_MISSING_MTL] = "missing-mtl",
    [GB_NOTE_BAD_MTL] = "bad-mtl",
    [GB_NOTE_MISSING_MATERIAL] = "missing-material",
    [GB_NOTE_INVISIBLE] = "invisible",
    [GB_NOTE_MISSING_TEXTURE] = "missing-texture",
    [GB_NOTE_BAD_TEXTURE] = "bad-texture",
    [GB_NOTE_DAMAGED_TEXTURE] = "damaged-texture",
    [GB_NOTE_WIDE_TEXT] = "wide-text",
    [GB_NOTE_DECIMAL_COMMA] = "decimal-comma",
    [GB_NOTE_WRONG_COUNT] = "wrong-count",
    [GB_NOTE_TRAILING_DATA] = "trailing-data",
    [GB_NOTE_FACET_COLORS] = "facet-colors",
    [GB_NOTE_SPLATS] = "gaussian-splats",
    [GB_NOTE_COLORS_TO_255] = "colors-to-255",
    [GB_NOTE_POINT_CLOUD] = "point-cloud",
    [GB_NOTE_FAR_ORIGIN] = "far-origin",
    [GB_NOTE_UNUSABLE_NORMAL] = "unusable-normal",
    [GB_NOTE_GENERATED_NORMALS] = "generated-normals",
    [GB_NOTE_FOUND_ELSEWHERE] = "found-elsewhere",
    [GB_NOTE_REPEATED_MATERIAL] = "repeated-material",
    [GB_NOTE_OPAQUE_TR] = "opaque-tr",
    [GB_NOTE_MAP_BY_CONTENT] = "map-by-content",
    [GB_NOTE_COPLANAR_FACES] = "coplanar-faces",
    [GB_NOTE_SURFACE_LINES] = "surface-lines",
    [GB_NOTE_FAR_SPECK] = "far-speck",
    [GB_NOTE_Z_UP] = "z-up",
    [GB_NOTE_PIXEL_ART] = "pixel-art",
    [GB_NOTE_LINEAR_COLORS] = "linear-colors",
    [GB_NOTE_TINTED_MAP] = "tinted-map",
    [GB_NOTE_BORROWED_COLOR] = "borrowed-color",
    [GB_NOTE_IDLE_MAP] = "idle-map",
    [GB_NOTE_SOFT_ALPHA] = "soft-alpha",
    [GB_NOTE_FAINT_ALPHA] = "faint-alpha",
    [GB_NOTE_SLICER_AIDS] = "slicer-aids",
    [GB_NOTE_WHITE_GLOW] = "white-glow",
};

void gb_notes_add(gb_notes *notes, gb_note_kind kind, gb_place place, uint64_t times,
                  const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    gb_notes_add_listed(notes, kind, place, times, format, arguments);
    va_end(arguments);
}

void gb_notes_add_listed(gb_notes *notes, gb_note_kind kind, gb_place place, uint64_t times,
                         const char *format, va_list arguments) {
    assert(kind < GB_NOTE_KINDS && kind_names[kind]);
    gb_kept_note *kept = &notes->kinds[kind];
    if (times && !kept->note.count) {
        assert(notes->count < GB_NOTE_KINDS);
        notes->order[notes->count++] = (uint8_t)kind;
        kept->file = gb_excerpt_of(gb_span_of(place.file));
        kept->note = (gb_note){.size = sizeof(gb_note),
                               .kind = kind_names[kind],
                               .warning = kind < GB_NOTE_FIRST_GUESS,
                               .message = kept->message,
                               .file = kept->file.text,
                               .line = place.line};
        (void)vsnprintf(kept->message, sizeof kept->message, format, arguments);
    }
    kept->note.count += times;
}

const gb_note *gb_notes_at(const gb_notes *notes, uint32_t index) {
    return index < notes->count ? &notes->kinds[notes->order[index]].note : NULL;
}

const gb_note *gb_notes_first_warning(const gb_notes *notes) {
    for (uint32_t i = 0; i < notes->count; i++)
        if (notes->order[i] < GB_NOTE_FIRST_GUESS) return gb_notes_at(notes, i);
    return NULL;
}
