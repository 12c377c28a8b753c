// The folder is read anew at each step, in one pass, so files may come and go meanwhile.
#include "folder.h"

#include "options/words.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

const char *file_name(const char *path) {
    const char *const slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// ---- Names

static int lowercase(char letter) { return tolower((unsigned char)letter); }

// Of the digits that the text starts with, once it has been moved past their leading zeros.
static size_t number_length(const char **text) {
    *text += strspn(*text, "0");
    return strspn(*text, "0123456789");
}

// As strcmp, but blind to letter case, and with each run of digits taken by its value.
static int compare_naturally(const char *a, const char *b) {
    while (*a || *b) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            const size_t a_length = number_length(&a), b_length = number_length(&b);
            if (a_length != b_length) return a_length < b_length ? -1 : 1;
            const int order = memcmp(a, b, a_length);
            if (order != 0) return order;
            a += a_length;
            b += b_length;
        } else {
            const int order = lowercase(*a++) - lowercase(*b++);
            if (order != 0) return order;
        }
    }
    return 0;
}

// Letter case and leading zeros only break a tie.
static bool comes_before(const char *a, const char *b, int step) {
    int order = compare_naturally(a, b);
    if (order == 0) order = strcmp(a, b);
    return step < 0 ? order > 0 : order < 0;
}

// Whether going round from `start` meets `a` sooner than `b`.
static bool is_nearer(const char *start, const char *a, const char *b, int step) {
    const bool a_ahead = comes_before(start, a, step), b_ahead = comes_before(start, b, step);
    return a_ahead == b_ahead ? comes_before(a, b, step) : a_ahead;
}

// ---- Folders

typedef struct search {
    const char *path;  // where it starts
    int folder_length; // of the path, up to the name
    int step;
    char *nearest; // the best path so far, or empty
} search;

// One that may not be read counts, so that the user is told of it.
static bool is_regular_file(const char *path) {
    gb_file file;
    const int failure = gb_file_open(&file, path, NULL);
    if (!failure) gb_file_close(&file);
    return !failure || failure == EACCES;
}

static bool consider(void *context, const char *name) {
    const search *const job = context;
    const char *const start = job->path + job->folder_length;
    if (name[0] == '.' || cli_model_stem_length(name) < 0 || strcmp(name, start) == 0) return true;
    if (*job->nearest && !is_nearer(start, name, file_name(job->nearest), job->step)) return true;
    char path[GB_PATH_BYTES];
    const int length = snprintf(path, sizeof path, "%.*s%s", job->folder_length, job->path, name);
    if (length < GB_PATH_BYTES && is_regular_file(path))
        memcpy(job->nearest, path, strlen(path) + 1);
    return true;
}

bool folder_neighbor(const char *path, int step, char neighbor[GB_PATH_BYTES]) {
    search job = {path, (int)(file_name(path) - path), step, neighbor};
    gb_file folder;
    snprintf(neighbor, GB_PATH_BYTES, "%.*s.", job.folder_length, path);
    if (gb_folder_open(&folder, neighbor, NULL)) return false;
    neighbor[0] = '\0';
    gb_folder_list(&folder, consider, &job);
    return neighbor[0] != '\0';
}

bool is_folder(const char *path) {
    gb_file folder;
    if (gb_folder_open(&folder, path, NULL)) return false;
    gb_file_close(&folder);
    return true;
}

bool folder_first(const char *path, char first[GB_PATH_BYTES]) {
    char inside[GB_PATH_BYTES];
    const char *const slash = *file_name(path) ? "/" : "";
    return *path && snprintf(inside, sizeof inside, "%s%s", path, slash) < GB_PATH_BYTES &&
           folder_neighbor(inside, 1, first);
}
