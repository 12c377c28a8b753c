// Shared libraries that few files need. They are opened when such a file comes, so that no other
// run pays for loading them, and a system without them still reads the other files.
#ifndef GB_OS_LIBRARY_H
#define GB_OS_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>

typedef struct gb_symbol {
    const char *name;
    void *pointer; // the address of a function pointer, which is filled in
} gb_symbol;

// `file` is the name that programs link to, such as "libzip.so.4". False if it or a symbol is
// missing. The library stays loaded, so opening it again costs little. Any thread may call this.
bool gb_load_symbols(const char *file, const gb_symbol *symbols, size_t count);

// For a long list, as a macro LIST(X): LIST(GB_POINTER_TO) declares the members of a struct, and
// GB_LOAD_LISTED fills in the one that a variable named `call` points to.
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define GB_POINTER_TO(function) __typeof__(function) *function;
#define GB_SYMBOL_OF(function) {#function, (void *)&call->function},
#define GB_LOAD_LISTED(file, LIST)                                                                 \
    gb_load_symbols(file, (const gb_symbol[]){LIST(GB_SYMBOL_OF)}, sizeof *call / sizeof(void *))

#endif
