// Public structs that start with their own size, which may be an older or newer release's.
#ifndef GB_BASE_SIZED_H
#define GB_BASE_SIZED_H

#include <guardband/base.h>

// Copies ours into the caller's struct of `their_size` bytes, and sets its size.
void gb_sized_write(void *theirs, size_t their_size, const void *ours, size_t our_size);

// Lays the caller's struct over ours, which holds the defaults. NULL leaves the defaults. `name` is
// the type's, for the message.
gb_status gb_sized_read(void *ours, const void *theirs, const char *name, gb_error *error);

// An element of the caller's array.
const void *gb_sized_element(const void *array, size_t index);

#endif
