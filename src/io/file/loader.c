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
