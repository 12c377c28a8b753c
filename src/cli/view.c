// `guardband view`. The window is a program of its own, so that this one never links SDL2.
#include "cli/commands.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#define VIEWER "guardband-viewer"

static bool find_beside_self(char path[PATH_MAX]) {
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof VIEWER);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    if (!slash) return false;
    memcpy(slash + 1, VIEWER, sizeof VIEWER);
    return !access(path, F_OK);
}

int cli_view(const cli_call *call, char **arguments) {
    char **kept = arguments + 1;
    for (char **word = kept; *word; word++)
        if (*word != call->command_word) *kept++ = *word;
    *kept = NULL;

    char path[PATH_MAX];
    if (!find_beside_self(path)) memcpy(path, VIEWER, sizeof VIEWER);
    arguments[0] = path;
    (void)execvp(path, arguments);
    cli_report("cannot start %s: %s. It is built where SDL2 is found, and is a package of its own. "
               "`guardband render SCENE.obj -o OUT.png` needs no window.",
               path, strerror(errno));
    return 1;
}
