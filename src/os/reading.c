#include "os/reading.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(GB_PATH_BYTES >= PATH_MAX, "realpath may write that much");

enum { READING = O_RDONLY | O_CLOEXEC | O_NOCTTY };

// A folder on the way to a file need not be readable, where the system has a flag to say so.
#ifdef O_PATH
enum { PASSING_THROUGH = O_PATH | O_DIRECTORY | O_CLOEXEC };
#else
enum { PASSING_THROUGH = READING | O_DIRECTORY };
#endif

// Takes over what open returned.
static int adopt(gb_file *file, int descriptor) {
    *file = (gb_file){.descriptor = descriptor};
    struct stat status;
    if (descriptor < 0) return errno;
    if (fstat(descriptor, &status) != 0) {
        gb_file_close(file);
        return EIO;
    }
    file->regular = S_ISREG(status.st_mode);
    file->size = file->regular ? (uint64_t)status.st_size : 0;
    file->identity[0] = status.st_dev;
    file->identity[1] = status.st_ino;
    return 0;
}

// Follows no link, in case one was put in the way after the path was checked.
static int open_beneath(const char *folder, char *relative, int flags) {
    int at = open(folder, PASSING_THROUGH);
    while (at >= 0 && relative) {
        const char *name = strsep(&relative, "/");
        const int mode = relative ? PASSING_THROUGH : flags;
        const int next = openat(at, *name ? name : ".", mode | O_NOFOLLOW), failure = errno;
        (void)close(at);
        errno = failure;
        at = next;
    }
    return at;
}

// What follows `folder` in the path, or NULL if it lies outside. Both are real paths.
static char *beneath(const char *folder, char *path) {
    const size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    if (strncmp(path, folder, length) != 0) return NULL;
    return path[length] == '/' ? path + length + 1 : path[length] ? NULL : path + length;
}

static int open_typed(gb_file *file, const char *path, const char *confine, mode_t type) {
    char real[GB_PATH_BYTES], *relative = NULL;
    if (confine) {
        if (!realpath(path, real)) return errno;
        relative = beneath(confine, real);
        if (!relative) return GB_FILE_OUTSIDE;
    }
    // Looks first, because merely opening some devices does something.
    struct stat status;
    if (stat(path, &status) != 0) return errno;
    if ((status.st_mode & S_IFMT) != type)
        return S_ISDIR(status.st_mode) ? EISDIR : GB_FILE_NOT_REGULAR;
    const int flags = READING | O_NONBLOCK | (type == S_IFDIR ? O_DIRECTORY : 0);
    return adopt(file, confine ? open_beneath(confine, relative, flags) : open(path, flags));
}

int gb_file_open(gb_file *file, const char *path, const char *confine) {
    const int failure = open_typed(file, path, confine, S_IFREG);
    if (failure || file->regular) return failure;
    gb_file_close(file);
    return GB_FILE_NOT_REGULAR;
}

int gb_folder_open(gb_file *folder, const char *path, const char *confine) {
    return open_typed(folder, path, confine, S_IFDIR);
}

int gb_file_open_model(gb_file *file, const char *path, const char *confine) {
    if (!path) return adopt(file, fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0));
    return confine ? gb_file_open(file, path, confine) : adopt(file, open(path, READING));
}

int gb_file_read(const gb_file *file, void *to, size_t capacity, size_t *got) {
    *got = 0;
    // The kernel's own files pass for regular and empty, and some never end.
    if (file->regular && !file->size) return 0;
    while (*got < capacity) {
        const ssize_t count = read(file->descriptor, (char *)to + *got, capacity - *got);
        if (count == 0) break;
        if (count > 0)
            *got += (size_t)count;
        else if (errno == EAGAIN && !file->regular)
            (void)poll(&(struct pollfd){.fd = file->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int gb_real_folder(char real[GB_PATH_BYTES], const char *path) {
    struct stat status;
    if (!realpath(path, real) || stat(real, &status) != 0) return errno;
    return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
}

void gb_file_close(const gb_file *file) { (void)close(file->descriptor); }

bool gb_folder_list(const gb_file *folder, gb_entry_visitor *visit, void *context) {
    DIR *listing = fdopendir(folder->descriptor);
    if (!listing) {
        gb_file_close(folder);
        return true;
    }
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(listing));)
        ok = visit(context, entry->d_name);
    (void)closedir(listing);
    return ok;
}
