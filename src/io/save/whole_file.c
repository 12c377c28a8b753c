// The bytes go to a file beside the target, which a rename then replaces in one step. Where the
// system can, that file has no name until it is complete, so that even a kill leaves nothing
// behind.
#include "io/save/whole_file.h"

#include "base/error.h"
#include "os/os.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100 };

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

static int link_unnamed(int descriptor, const char *path) {
    char self[32];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

// Creates a file of a new name, or gives `unnamed` one. Negative on failure.
static int take_temporary_name(gb_whole_file *file, int unnamed) {
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        char *name = file->temporary;
        const int length =
            snprintf(name, PATH_MAX, "%.*s.guardband-%d-%" PRIx64 ".tmp",
                     folder_length(file->target), file->target, (int)getpid(), gb_os_nanoseconds());
        int result = -1;
        if (length >= PATH_MAX)
            errno = ENAMETOOLONG;
        else if (unnamed >= 0)
            result = link_unnamed(unnamed, name);
        else
            result = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (result >= 0) return result;
        if (errno != EEXIST) break;
    }
    file->temporary[0] = '\0';
    return -1;
}

static int open_aside(gb_whole_file *file) {
#ifdef O_TMPFILE
    char folder[PATH_MAX + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_length(file->target), file->target);
    if (!access("/proc/self/fd", X_OK)) {
        const int descriptor = open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
        if (descriptor >= 0) return descriptor;
    }
#endif
    return take_temporary_name(file, -1);
}

static bool names_open_file(const char *path) {
    return !strcmp(path, "/dev/stdout") || !strncmp(path, "/dev/fd/", strlen("/dev/fd/"));
}

// A device, a pipe or a file that someone holds open cannot be replaced, and is written as it is.
static int open_descriptor(gb_whole_file *file) {
    struct stat old;
    if (stat(file->path, &old)) {
        if (errno != ENOENT) return -1;
        (void)snprintf(file->target, PATH_MAX, "%s", file->path);
        return open_aside(file);
    }
    if (!S_ISREG(old.st_mode) || names_open_file(file->path))
        return open(file->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (access(file->path, W_OK) || !realpath(file->path, file->target)) return -1;
    const int descriptor = open_aside(file);
    if (descriptor >= 0) (void)fchmod(descriptor, old.st_mode & 0777);
    return descriptor;
}

static gb_status give_up(const gb_whole_file *file, gb_error *error) {
    if (file->temporary[0]) (void)unlink(file->temporary);
    const gb_status status = file->cause == ENOMEM ? GB_ERROR_MEMORY : GB_ERROR_FILE;
    return gb_fail(error, status, "%s: cannot write: %s",
                   strcmp(file->path, "-") ? file->path : "standard output", strerror(file->cause));
}

gb_status gb_whole_file_open(gb_whole_file *file, const char *path, gb_error *error) {
    *file = (gb_whole_file){.path = path, .stream = stdout};
    if (!strcmp(path, "-")) return GB_OK;
    const int descriptor = open_descriptor(file);
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (file->stream) return GB_OK;
    file->cause = errno;
    if (descriptor >= 0) (void)close(descriptor);
    return give_up(file, error);
}

static void note_failure(gb_whole_file *file, bool failed) {
    if (failed && !file->cause) file->cause = errno ? errno : EIO;
}

void gb_whole_file_write(gb_whole_file *file, const void *bytes, size_t length) {
    if (!file->cause) note_failure(file, fwrite(bytes, 1, length, file->stream) < length);
}

gb_status gb_whole_file_close(gb_whole_file *file, gb_error *error) {
    note_failure(file, fflush(file->stream) != 0);
    if (!file->cause && file->target[0] && !file->temporary[0])
        note_failure(file, take_temporary_name(file, fileno(file->stream)) < 0);
    if (file->stream != stdout) note_failure(file, fclose(file->stream) != 0);
    if (!file->cause && file->target[0])
        note_failure(file, rename(file->temporary, file->target) != 0);
    return file->cause ? give_up(file, error) : GB_OK;
}
