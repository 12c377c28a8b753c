// Growing arrays, and spans of text.
#ifndef GB_IO_FILE_ARRAY_H
#define GB_IO_FILE_ARRAY_H

#include "base/memory.h"

#include <assert.h>
#include <string.h>

#define GB_NONE UINT32_MAX // no index

// Zeroed, it is empty. The macros below take a pointer to one, and evaluate it more than once.
#define GB_ARRAY(type)                                                                             \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

// These three are false where memory runs out. New items are not initialized.
#define gb_array_reserve(allocator, array, total)                                                  \
    (((array)->items && (total) <= (array)->capacity) ||                                           \
     gb_reserve(allocator, &(array)->items, &(array)->capacity, total, sizeof *(array)->items))
#define gb_array_resize(allocator, array, total)                                                   \
    (gb_array_reserve(allocator, array, total) && ((array)->count = (total), true))
#define gb_array_push(allocator, array, item)                                                      \
    (gb_array_reserve(allocator, array, (array)->count + 1) &&                                     \
     ((array)->items[(array)->count++] = (item), true))

#define gb_array_release(allocator, array)                                                         \
    (gb_release(allocator, (array)->items), memset(array, 0, sizeof *(array)))

#define GB_COUNT_OF(fixed_array) (sizeof(fixed_array) / sizeof *(fixed_array))

typedef GB_ARRAY(char) gb_chars;
typedef GB_ARRAY(float) gb_floats;
typedef GB_ARRAY(uint32_t) gb_indices;

typedef struct gb_span {
    const char *begin, *end;
} gb_span;

static inline gb_span gb_span_of(const char *text) { return (gb_span){text, text + strlen(text)}; }
static inline size_t gb_span_length(gb_span span) { return (size_t)(span.end - span.begin); }
static inline bool gb_span_is_empty(gb_span span) { return span.begin == span.end; }

static inline gb_span gb_span_of_chars(const gb_chars *chars) {
    return chars->count ? (gb_span){chars->items, chars->items + chars->count} : gb_span_of("");
}

static inline bool gb_span_starts_with(gb_span span, const char *prefix) {
    return gb_span_length(span) >= strlen(prefix) && !memcmp(span.begin, prefix, strlen(prefix));
}

static inline bool gb_span_contains(gb_span span, const char *part) {
    if (!*part) return true;
    for (; (span.begin = memchr(span.begin, *part, gb_span_length(span))); span.begin++)
        if (gb_span_starts_with(span, part)) return true;
    return false;
}

// Leaves a zero after the text, which `count` does not include.
static inline bool gb_chars_append(const gb_allocator *allocator, gb_chars *chars, gb_span text) {
    const size_t length = gb_span_length(text);
    if (!gb_array_reserve(allocator, chars, chars->count + length + 1)) return false;
    memcpy(chars->items + chars->count, text.begin, length);
    chars->count += length;
    chars->items[chars->count] = '\0';
    return true;
}

static inline size_t gb_smaller(size_t a, size_t b) { return a < b ? a : b; }
// NaN becomes 0.
static inline float gb_clamp_to_unit(float value) { return value > 1 ? 1 : value > 0 ? value : 0; }

#endif
