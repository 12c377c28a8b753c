// An array that grows at its end. One that could not grow stays as it was and remembers that, so a
// loop may append freely and check once.
#ifndef GB_BASE_LIST_H
#define GB_BASE_LIST_H

#include "base/memory.h"

#include <string.h>

// Zeroed, it is empty.
typedef struct gb_list {
    void *items;
    size_t count, capacity;
    bool failed;
} gb_list;

static inline void gb_append(const gb_allocator *allocator, gb_list *list, const void *item,
                             size_t size) {
    if (!list->failed && (!list->items || list->count == list->capacity))
        list->failed = !gb_reserve(allocator, &list->items, &list->capacity, list->count + 1, size);
    if (!list->failed) memcpy((char *)list->items + size * list->count++, item, size);
}

#endif
