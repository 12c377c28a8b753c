// realpath takes only what exists, and an output mostly does not. So a name is walked here step by
// step: a step that is a link gives way to the link's text, and any other is taken by its letters.
#include "os/places.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool gb_place_exists(const char *name) { return !access(name, F_OK); }

bool gb_place_is_filled(const char *name) {
    struct stat file;
    return !stat(name, &file) && S_ISREG(file.st_mode) && file.st_size > 0 &&
           gb_descriptor_named(name) == GB_NO_DESCRIPTOR;
}

bool gb_place_is_behind(const char *name, int descriptor) {
    const int named = gb_descriptor_named(name);
    if (named == descriptor) return true;
    struct stat place, open;
    if (named == GB_NO_DESCRIPTOR ? stat(name, &place) : fstat(named, &place)) return false;
    return !fstat(descriptor, &open) && !S_ISCHR(open.st_mode) && place.st_dev == open.st_dev &&
           place.st_ino == open.st_ino;
}

// ---- One spelling

typedef struct walk {
    char *path;                // the steps taken, each after a slash; the root is empty
    size_t length;             // of that
    char ahead[GB_PATH_BYTES]; // the steps to take
    int links;                 // followed so far
} walk;

static void step_up(walk *w) {
    while (w->length && w->path[--w->length] != '/') continue;
}

// Takes the first of the steps ahead. False where the name grows too long or the links go round.
static bool take_step(walk *w) {
    const char *step = w->ahead + strspn(w->ahead, "/");
    const size_t length = strcspn(step, "/");
    char link[GB_PATH_BYTES];
    size_t link_length = 0;
    if (length == 2 && !memcmp(step, "..", 2)) {
        step_up(w);
    } else if (length > 1 || (length == 1 && *step != '.')) {
        if (w->length + 1 + length >= GB_PATH_BYTES) return false;
        w->path[w->length++] = '/';
        memcpy(w->path + w->length, step, length);
        w->path[w->length += length] = '\0';
        const ssize_t got = readlink(w->path, link, sizeof link);
        link_length = got > 0 ? (size_t)got : 0;
    }
    const size_t rest_bytes = strlen(step + length) + 1;
    if (link_length + rest_bytes > GB_PATH_BYTES) return false;
    memmove(w->ahead + link_length, step + length, rest_bytes);
    if (!link_length) return true;
    memcpy(w->ahead, link, link_length);
    step_up(w);
    if (link[0] == '/') w->length = 0;
    return ++w->links <= GB_MOST_LINKS;
}

static bool walk_to(const char *name, char path[GB_PATH_BYTES]) {
    walk w = {.path = path};
    if (snprintf(w.ahead, sizeof w.ahead, "%s", name) >= GB_PATH_BYTES) return false;
    if (name[0] != '/') {
        if (!getcwd(path, GB_PATH_BYTES)) return false;
        w.length = strcmp(path, "/") ? strlen(path) : 0;
    }
    while (w.ahead[0])
        if (!take_step(&w)) return false;
    assert(w.length < GB_PATH_BYTES);
    if (!w.length) path[w.length++] = '/';
    path[w.length] = '\0';
    return true;
}

void gb_place_spell(const char *name, char path[GB_PATH_BYTES]) {
    const int descriptor = gb_descriptor_named(name);
    char numbered[32];
    bool has_path = true;
    if (descriptor != GB_NO_DESCRIPTOR) {
        (void)snprintf(numbered, sizeof numbered, "/dev/fd/%d", descriptor);
        name = numbered;
        struct stat file;
        has_path = !fstat(descriptor, &file) && S_ISREG(file.st_mode) && file.st_nlink > 0;
    }
    if (!has_path || !walk_to(name, path)) (void)snprintf(path, GB_PATH_BYTES, "%s", name);
}

void gb_place_join(const char *folder, const char *name, char path[GB_PATH_BYTES]) {
    walk w; // nothing lies ahead of it, and that is too large to clear
    w.path = path;
    w.length = name[0] == '/' || !strcmp(folder, "/") || folder[0] != '/' ? 0 : strlen(folder);
    memcpy(path, folder, w.length);
    for (size_t length = 0; *(name += strspn(name, "/")); name += length) {
        length = strcspn(name, "/");
        if (length == 2 && !memcmp(name, "..", 2)) {
            step_up(&w);
        } else if ((length > 1 || *name != '.') && w.length + 1 + length < GB_PATH_BYTES) {
            path[w.length++] = '/';
            memcpy(path + w.length, name, length);
            w.length += length;
        }
    }
    if (!w.length) path[w.length++] = '/';
    path[w.length] = '\0';
}

bool gb_place_is_null(const char *path) { return !strcmp(path, "/dev/null"); }

// ---- Folders

// `path` is cut short at the folder that fails.
static int make_each_folder(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        // Another process may make it first.
        if (!gb_place_exists(path) && mkdir(path, 0777) && errno != EEXIST) return errno;
        *slash = '/';
    }
    return 0;
}

int gb_place_make_folders(const char *name, char folder[GB_PATH_BYTES]) {
    assert(name[0]);
    if (gb_place_exists(name) || gb_descriptor_named(name) != GB_NO_DESCRIPTOR) return 0;
    // The name's links may lead into folders that are missing. Those come first, since the name as
    // it is written passes through them; and it needs its own too, for each "new/..".
    if (walk_to(name, folder)) {
        const int failure = make_each_folder(folder);
        if (failure) return failure;
    }
    (void)snprintf(folder, GB_PATH_BYTES, "%s", name);
    return make_each_folder(folder);
}

// ---- Searching

typedef struct search {
    gb_found *found;
    void *user;
    char path[GB_PATH_BYTES];
} search;

// The folders that are open. A link to one of them is not followed, or the search would not end.
typedef struct ancestor {
    struct stat status;
    const struct ancestor *parent;
} ancestor;

static bool is_its_own_ancestor(const ancestor *folder) {
    for (const ancestor *a = folder->parent; a; a = a->parent)
        if (a->status.st_dev == folder->status.st_dev && a->status.st_ino == folder->status.st_ino)
            return true;
    return false;
}

// A link that leads nowhere counts as a file, for its reader to complain of.
static unsigned char type_of(const struct dirent *entry, const char *path) {
    if (entry->d_type != DT_LNK && entry->d_type != DT_UNKNOWN) return entry->d_type;
    struct stat target;
    if (stat(path, &target) || S_ISREG(target.st_mode)) return DT_REG;
    return S_ISDIR(target.st_mode) ? DT_DIR : DT_UNKNOWN;
}

// NOLINTNEXTLINE(misc-no-recursion): the length of a path bounds it
static bool search_folder(search *s, const ancestor *parent) {
    DIR *listing = opendir(s->path);
    if (!listing) return false;
    ancestor self = {.parent = parent};
    const bool is_new = !fstat(dirfd(listing), &self.status) && !is_its_own_ancestor(&self);
    size_t length = strlen(s->path);
    if (s->path[length - 1] != '/') s->path[length++] = '/';
    for (const struct dirent *entry; is_new && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        if (!strcmp(name, ".") || !strcmp(name, "..")) continue;
        if (length + strlen(name) + 1 >= GB_PATH_BYTES) continue; // nothing could open it
        memcpy(s->path + length, name, strlen(name) + 1);
        const unsigned char type = type_of(entry, s->path);
        if (type == DT_REG || (type == DT_DIR && !search_folder(s, &self)))
            s->found(s->user, s->path, type == DT_DIR);
    }
    (void)closedir(listing);
    return true;
}

bool gb_place_search(const char *folder, gb_found *found, void *user) {
    search s = {.found = found, .user = user};
    return snprintf(s.path, sizeof s.path, "%s", folder) < GB_PATH_BYTES - 1 &&
           search_folder(&s, NULL);
}

// ---- Text

int gb_place_print(const char *name, gb_printer *print, const void *user) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (!out) return ENOMEM;
    print(out, user);
    const bool is_whole = !ferror(out);
    gb_output output;
    int failure = fclose(out) || !is_whole ? ENOMEM : gb_output_open(&output, name);
    if (!failure) {
        failure = gb_descriptor_write(output.descriptor, text, length);
        const int closing = gb_output_close(&output, !failure);
        if (!failure) failure = closing;
    }
    free(text);
    return failure;
}
