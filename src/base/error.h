// Filling in errors.
#ifndef GB_BASE_ERROR_H
#define GB_BASE_ERROR_H

#include <guardband/base.h>

// Fills `error`, unless it is NULL.
void gb_set_error(gb_error *error, gb_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// For `return gb_fail(error, status, format, ...)`. A macro, so that analysers see its value.
#define gb_fail(error, status, ...) (gb_set_error(error, status, __VA_ARGS__), status)

static inline gb_status gb_out_of_memory(gb_error *error) {
    return gb_fail(error, GB_ERROR_MEMORY, "out of memory");
}

#endif
