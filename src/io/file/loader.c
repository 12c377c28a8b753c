#include "io/file/loader.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void gb_load_set_error(gb_loader *loader, gb_status status, gb_place place, const char *format,
                       ...) {
    char cause[sizeof loader->error.message], line[24] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (place.line) (void)snprintf(line, sizeof line, ":%" PRIu64, place.line);
    gb_set_error(&loader->error, status, "%s%s: %s", gb_excerpt_of(gb_span_of(place.file)).text,
                 line, cause);
}

bool gb_load_check_strict(gb_loader *loader) {
    const gb_note *warning = loader->options.strict ? gb_notes_first_warning(loader->notes) : NULL;
    if (!warning) return true;
    return gb_load_fail(loader, GB_ERROR_FORMAT, (gb_place){warning->file, warning->line},
                        "%s (strict: warnings are errors)", warning->message);
}

bool gb_load_checkpoint(gb_loader *loader, double done) {
    const gb_load_options *options = &loader->options;
    if (!gb_load_check_strict(loader)) return false;
    if (done > loader->done) loader->done = done;
    if (!options->progress || options->progress(options->progress_user, loader->done)) return true;
    return gb_load_fail(loader, GB_ERROR_CANCELLED, gb_model_place(loader, 0), "cancelled");
}

bool gb_load_step_progress(void *step, double done) {
    const gb_load_step *self = step;
    return gb_load_checkpoint(self->loader, self->from + (self->to - self->from) * done);
}

bool gb_may_guess(const gb_loader *loader, gb_note_kind kind) {
    static const uint32_t bits[GB_NOTE_KINDS] = {
        [GB_NOTE_COPLANAR_FACES] = GB_GUESS_COPLANAR_FACES,
        [GB_NOTE_SURFACE_LINES] = GB_GUESS_SURFACE_LINES,
        [GB_NOTE_FAR_SPECK] = GB_GUESS_FAR_SPECK,
        [GB_NOTE_Z_UP] = GB_GUESS_Z_UP,
        [GB_NOTE_PIXEL_ART] = GB_GUESS_PIXEL_ART,
        [GB_NOTE_LINEAR_COLORS] = GB_GUESS_LINEAR_COLORS,
        [GB_NOTE_TINTED_MAP] = GB_GUESS_TINTED_MAP,
        [GB_NOTE_BORROWED_COLOR] = GB_GUESS_BORROWED_COLOR,
        [GB_NOTE_IDLE_MAP] = GB_GUESS_IDLE_MAP,
        [GB_NOTE_OPAQUE_TR] = GB_GUESS_OPAQUE_TR,
        [GB_NOTE_MAP_BY_CONTENT] = GB_GUESS_MAP_BY_CONTENT,
        [GB_NOTE_COLORS_TO_255] = GB_GUESS_COLORS_TO_255,
        [GB_NOTE_SLICER_AIDS] = GB_GUESS_SLICER_AIDS,
        [GB_NOTE_WHITE_GLOW] = GB_GUESS_WHITE_GLOW,
        [GB_NOTE_FACET_COLORS] = GB_GUESS_FACET_COLORS,
        [GB_NOTE_FOUND_ELSEWHERE] = GB_GUESS_FOUND_ELSEWHERE,
    };
    assert(bits[kind]);
    return !(loader->options.refused_guesses & bits[kind]);
}

bool gb_guess(gb_loader *loader, gb_note_kind kind, gb_place place, uint64_t times,
              const char *format, ...) {
    if (!times || !gb_may_guess(loader, kind)) return false;
    va_list arguments;
    va_start(arguments, format);
    gb_notes_add_listed(loader->notes, kind, place, times, format, arguments);
    va_end(arguments);
    return true;
}
