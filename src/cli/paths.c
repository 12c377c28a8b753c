// Names are handled in fixed buffers: what is too long for them is too long for the system.
#include "cli/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

// A name of dots alone keeps its ending, so that it cannot lead out of a folder.
static int without_ending(const char *name, int length) {
    const char *dot = memrchr(name, '.', (size_t)length);
    return dot && (size_t)(dot - name) > strspn(name, ".") ? (int)(dot - name) : length;
}

static int append_model(char *to, size_t room, const char *scene) {
    const char *slash = strrchr(scene, '/');
    const char *name = !strcmp(scene, "-") ? "stdin" : slash ? slash + 1 : scene;
    int length = without_ending(name, (int)strlen(name));
    if (!strcasecmp(name + length, ".gz")) length = without_ending(name, length);
    return snprintf(to, room, "%.*s", length, name);
}

bool cli_expand_name(const char *pattern, const char *scene, size_t view, char name[PATH_MAX]) {
    size_t used = 0;
    while (*pattern && used < PATH_MAX) {
        if (!strncmp(pattern, "{n}", strlen("{n}"))) {
            used += (size_t)snprintf(name + used, PATH_MAX - used, "%04zu", view);
            pattern += strlen("{n}");
        } else if (!strncmp(pattern, "{model}", strlen("{model}"))) {
            used += (size_t)append_model(name + used, PATH_MAX - used, scene);
            pattern += strlen("{model}");
        } else {
            name[used++] = *pattern++;
        }
    }
    name[used < PATH_MAX ? used : PATH_MAX - 1] = '\0';
    return used < PATH_MAX;
}

// Follows names that don't exist yet, by their letters alone.
static void append_steps(char path[PATH_MAX], const char *steps) {
    size_t used = strcmp(path, "/") ? strlen(path) : 0;
    while (*(steps += strspn(steps, "/"))) {
        const size_t length = strcspn(steps, "/");
        if (length == 2 && !strncmp(steps, "..", 2)) {
            const char *slash = memrchr(path, '/', used);
            used = slash ? (size_t)(slash - path) : 0;
        } else if ((length > 1 || *steps != '.') && used + length + 1 < PATH_MAX) {
            path[used] = '/';
            memcpy(path + used + 1, steps, length);
            used += length + 1;
        }
        steps += length;
    }
    path[used] = '\0';
}

void cli_canonical_path(const char *name, char path[PATH_MAX]) {
    char known[PATH_MAX];
    (void)snprintf(known, sizeof known, "%s", name);
    const char *top = *name == '/' ? "/" : ".";
    while (strcmp(name, "-") != 0) {
        if (realpath(*known ? known : top, path)) {
            append_steps(path, name + strlen(known));
            return;
        }
        if (!*known) break;
        char *slash = strrchr(known, '/');
        *(slash ? slash : known) = '\0';
    }
    (void)snprintf(path, PATH_MAX, "%s", name);
}

gb_status cli_make_folders(const char *name, gb_error *error) {
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s", name);
    for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        struct stat existing;
        *slash = '\0';
        // Another shard may make it first.
        if (stat(folder, &existing) && mkdir(folder, 0777) && errno != EEXIST)
            return cli_fail(error, GB_ERROR_FILE, "%s: cannot create the folder %s: %s", name,
                            folder, strerror(errno));
        *slash = '/';
    }
    return GB_OK;
}
