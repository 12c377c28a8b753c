#include "os/library.h"

#include <dlfcn.h>
#include <string.h>

bool gb_load_symbols(const char *file, const gb_symbol *symbols, size_t count) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    if (!library) return false;
    bool complete = true;
    for (size_t i = 0; i < count; i++) {
        void *address = dlsym(library, symbols[i].name);
        memcpy(symbols[i].pointer, (const void *)&address, sizeof address);
        complete &= address != NULL;
    }
    (void)dlclose(library);
    return complete;
}
