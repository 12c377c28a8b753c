// The folder is read anew at each step, in one pass, so files may come and go meanwhile.
#include "folder.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { NAME_SIZE = NAME_MAX + 1 };

const char *file_name(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int model_stem_length(const char *name) {
    static const char *const endings[] = {".obj", ".obj.gz"};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        const int stem = (int)strlen(name) - (int)strlen(endings[i]);
        if (stem > 0 && strcasecmp(name + stem, endings[i]) == 0) return stem;
    }
    return -1;
}

static void copy_lowercase(char copy[NAME_SIZE], const char *name) {
    snprintf(copy, NAME_SIZE, "%s", name);
    for (; *copy; copy++) *copy = (char)tolower((unsigned char)*copy);
}

// Numbers by their value, and letter case only to break a tie.
static bool comes_before(const char *a, const char *b, int step) {
    char lower_a[NAME_SIZE], lower_b[NAME_SIZE];
    copy_lowercase(lower_a, a);
    copy_lowercase(lower_b, b);
    int order = strverscmp(lower_a, lower_b);
    if (order == 0) order = strcmp(a, b);
    return step < 0 ? order > 0 : order < 0;
}

static bool is_model(DIR *folder, const char *name) {
    struct stat status;
    return name[0] != '.' && model_stem_length(name) > 0 &&
           fstatat(dirfd(folder), name, &status, 0) == 0 && S_ISREG(status.st_mode);
}

// Whether going round from `start` meets `a` sooner than `b`.
static bool is_nearer(const char *start, const char *a, const char *b, int step) {
    const bool a_ahead = comes_before(start, a, step), b_ahead = comes_before(start, b, step);
    return a_ahead == b_ahead ? comes_before(a, b, step) : a_ahead;
}

bool folder_neighbor(const char *path, int step, char neighbor[PATH_MAX]) {
    const char *const start = file_name(path);
    const int prefix = (int)(start - path);
    snprintf(neighbor, PATH_MAX, "%.*s.", prefix, path);
    DIR *const folder = opendir(neighbor);
    if (!folder) return false;

    char best[NAME_SIZE] = "";
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *const name = entry->d_name;
        if (strcmp(name, start) == 0 || !is_model(folder, name)) continue;
        if (!*best || is_nearer(start, name, best, step)) snprintf(best, sizeof best, "%s", name);
    }
    closedir(folder);
    return *best && snprintf(neighbor, PATH_MAX, "%.*s%s", prefix, path, best) < PATH_MAX;
}

bool folder_first(const char *path, char first[PATH_MAX]) {
    char inside[PATH_MAX];
    const char *const slash = *file_name(path) ? "/" : "";
    return *path && snprintf(inside, sizeof inside, "%s%s", path, slash) < PATH_MAX &&
           folder_neighbor(inside, 1, first);
}
