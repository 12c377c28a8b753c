#include "load/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[PATH_MAX];

static void require(bool condition, const char *name) {
    if (condition) return;
    perror(name);
    abort();
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type;
    return walk->level ? remove(path) : 0;
}

void scratch_clear(void) {
    require(nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS) == 0, folder);
}

static void leave(void) {
    scratch_clear();
    (void)rmdir(folder);
}

const char *scratch_enter(void) {
    if (folder[0]) return folder;
    const char *parent = getenv("TMPDIR");
    char pattern[PATH_MAX];
    (void)snprintf(pattern, sizeof pattern, "%s/guardband-XXXXXX", parent ? parent : "/tmp");
    require(mkdtemp(pattern) && realpath(pattern, folder) && chdir(folder) == 0, pattern);
    require(atexit(leave) == 0, "atexit");
    return folder;
}

void scratch_write(const char *name, const void *bytes, size_t count) {
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
        char parent[PATH_MAX];
        (void)snprintf(parent, sizeof parent, "%.*s", (int)(slash - name), name);
        (void)mkdir(parent, 0700);
    }
    // Cut to length afterwards: some file systems flush a file that was emptied first.
    const int file = open(name, O_WRONLY | O_CREAT, 0600);
    require(file >= 0 && write(file, bytes, count) == (ssize_t)count &&
                ftruncate(file, (off_t)count) == 0 && close(file) == 0,
            name);
}

void scratch_write_text(const char *name, const char *text) {
    scratch_write(name, text, strlen(text));
}
