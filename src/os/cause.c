// There are two functions called strerror_r. GNU's returns the text, and POSIX's fills a buffer.
// Only POSIX's is in every C library, so this file asks for that one.
#undef _GNU_SOURCE
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L // NOLINT(bugprone-reserved-identifier)

#include "os/cause.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

_Static_assert(_Generic(strerror_r(0, (char[1]){0}, 1), int : 1, default : 0),
               "strerror_r is POSIX's");

gb_cause gb_cause_of(int failure) {
    if (failure == GB_FILE_OUTSIDE) return (gb_cause){"it lies outside the confining folder"};
    if (failure == GB_FILE_NOT_REGULAR) return (gb_cause){"it is not a regular file"};
    if (failure == EISDIR) return (gb_cause){"it is a folder"};
    gb_cause cause;
    if (strerror_r(failure, cause.text, sizeof cause.text) != 0)
        (void)snprintf(cause.text, sizeof cause.text, "error %d", failure);
    return cause;
}
