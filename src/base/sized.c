#include "base/sized.h"

#include "base/error.h"

#include <string.h>

// Far above any real struct, and below most garbage.
enum { LARGEST_SIZE = 1 << 16 };

static size_t size_of(const void *sized) {
    size_t size = 0;
    memcpy(&size, sized, sizeof size);
    return size;
}

void gb_sized_write(void *theirs, size_t their_size, const void *ours, size_t our_size) {
    if (!theirs || their_size < sizeof(size_t)) return;
    memset(theirs, 0, their_size);
    memcpy(theirs, ours, their_size < our_size ? their_size : our_size);
    memcpy(theirs, &their_size, sizeof their_size);
}

gb_status gb_sized_read(void *ours, const void *theirs, const char *name, gb_error *error) {
    if (!theirs) return GB_OK;
    const size_t our_size = size_of(ours), their_size = size_of(theirs);
    if (their_size <= sizeof(size_t) || their_size > LARGEST_SIZE || their_size % sizeof(size_t))
        return gb_fail(error, GB_ERROR_ARGUMENT, "%s.size is %zu: fill the struct with %s_defaults",
                       name, their_size, name);
    memcpy(ours, theirs, their_size < our_size ? their_size : our_size);
    memcpy(ours, &our_size, sizeof our_size);
    return GB_OK;
}

const void *gb_sized_element(const void *array, size_t index) {
    return (const char *)array + index * size_of(array);
}
