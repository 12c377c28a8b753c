// Links are followed here one at a time, because the system's own way tells too little. It does not
// say where a link leads whose target is missing, nor that a name such as /dev/stderr passed
// through a descriptor on its way to an ordinary file, which must then not be replaced.
#include "os/writing.h"

#include "os/os.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100 };

// ---- Where a name leads

typedef struct destination {
    char path[GB_PATH_BYTES]; // it ends in no link, unless that link is a descriptor
    enum { BY_NAME, OWN_DESCRIPTOR, OTHER_DESCRIPTOR } kind;
    int descriptor;
} destination;

// With its closing slash.
static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

// What follows `word` and a number at the start of `text`, or NULL.
static const char *skip_numbered(const char *text, const char *word) {
    if (strncmp(text, word, strlen(word)) != 0) return NULL;
    text += strlen(word);
    const size_t digits = strspn(text, "0123456789");
    return digits ? text + digits : NULL;
}

// Descriptors are listed in /proc/PID/fd and in /proc/PID/task/TID/fd. If `folder` is one of those,
// this is the length of its "/proc/PID", and otherwise 0.
static size_t process_length(const char *folder) {
    const char *rest = skip_numbered(folder, "/proc/");
    if (!rest) return 0;
    const char *in_thread = skip_numbered(rest, "/task/");
    return strcmp(in_thread ? in_thread : rest, "/fd") ? 0 : (size_t)(rest - folder);
}

static void look_for_descriptor(destination *to) {
    const int length = folder_length(to->path);
    const char *number = to->path + length, *end = skip_numbered(number, "");
    if (!end || *end || end - number > 9) return;
    to->descriptor = (int)strtol(number, NULL, 10);

    char folder[GB_PATH_BYTES + 1], real[GB_PATH_BYTES], self[GB_PATH_BYTES];
    (void)snprintf(folder, sizeof folder, "%.*s.", length, to->path);
    // These two need no /proc to be mounted.
    if (!strcmp(folder, "/dev/fd/.") || !strcmp(folder, "/proc/self/fd/.")) {
        to->kind = OWN_DESCRIPTOR;
        return;
    }
    const size_t process = realpath(folder, real) ? process_length(real) : 0;
    if (!process) return;
    real[process] = '\0';
    const bool is_own = realpath("/proc/self", self) && !strcmp(real, self);
    to->kind = is_own ? OWN_DESCRIPTOR : OTHER_DESCRIPTOR;
}

static int follow_links(const char *path, destination *to) {
    to->kind = BY_NAME;
    if (!strcmp(path, "-")) path = "/dev/fd/1";
    if (snprintf(to->path, sizeof to->path, "%s", path) >= GB_PATH_BYTES) return ENAMETOOLONG;
    for (int links = 0; links <= GB_MOST_LINKS; links++) {
        look_for_descriptor(to);
        char link[GB_PATH_BYTES];
        const ssize_t length = to->kind == BY_NAME ? readlink(to->path, link, sizeof link) : 0;
        if (length <= 0) return 0;
        // A relative link starts from the folder that holds it.
        const int kept = link[0] == '/' ? 0 : folder_length(to->path);
        if (kept + length >= GB_PATH_BYTES) return ENAMETOOLONG;
        memcpy(to->path + kept, link, (size_t)length);
        to->path[kept + length] = '\0';
    }
    return ELOOP;
}

int gb_descriptor_named(const char *path) {
    destination to;
    return !follow_links(path, &to) && to.kind == OWN_DESCRIPTOR ? to.descriptor : GB_NO_DESCRIPTOR;
}

int gb_descriptor_check(int descriptor) {
    const int flags = fcntl(descriptor, F_GETFL);
    return flags < 0 || (flags & O_ACCMODE) == O_RDONLY ? EBADF : 0;
}

// ---- A new file, beside the target

static int link_unnamed(int descriptor, const char *path) {
    char self[32];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

// Gives the open file a hidden name, or creates one of such a name if none is open.
static int take_temporary_name(gb_output *output) {
    char *name = output->temporary;
    int failure = EEXIST;
    for (int attempt = 0; attempt < NAME_ATTEMPTS && failure == EEXIST; attempt++) {
        const int length = snprintf(name, GB_PATH_BYTES, "%.*s.guardband-%d-%" PRIx64 ".tmp",
                                    folder_length(output->target), output->target, (int)getpid(),
                                    gb_os_nanoseconds());
        if (length >= GB_PATH_BYTES) {
            failure = ENAMETOOLONG;
        } else if (output->descriptor >= 0) {
            failure = link_unnamed(output->descriptor, name) ? errno : 0;
        } else {
            output->descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            failure = output->descriptor < 0 ? errno : 0;
        }
    }
    if (failure) name[0] = '\0';
    return failure;
}

// Where the system can, the file has no name until it is complete, so that even a kill leaves
// nothing behind.
static int open_beside(gb_output *output, const destination *to) {
    memcpy(output->target, to->path, strlen(to->path) + 1);
#ifdef O_TMPFILE
    char folder[GB_PATH_BYTES + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", folder_length(to->path), to->path);
    if (!access("/proc/self/fd", X_OK))
        output->descriptor = open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
#endif
    return output->descriptor >= 0 ? 0 : take_temporary_name(output);
}

// ---- Opening, writing and closing

static int open_in_place(gb_output *output, const char *path) {
    do output->descriptor = open(path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
    while (output->descriptor < 0 && errno == EINTR); // a FIFO waits here for its reader
    return output->descriptor < 0 ? errno : 0;
}

// Writing through the descriptor itself moves its position, so that whoever writes to it next goes
// on after us. It is also the only way into a socket. A file is added to, never overwritten.
static int open_descriptor(gb_output *output, const destination *to) {
    const int descriptor = to->descriptor;
    struct stat file;
    if (gb_descriptor_check(descriptor) || fstat(descriptor, &file)) return EBADF;
    if (S_ISREG(file.st_mode)) {
        // A caller that hands over a file which it can read means to read the result, from the
        // position where it stands. Opening the file anew leaves that alone.
        const bool is_read_back =
            descriptor > GB_STANDARD_ERROR && (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDWR;
        if (is_read_back && !open_in_place(output, to->path)) return 0;
        (void)lseek(descriptor, 0, SEEK_END);
    }
    output->descriptor = descriptor;
    output->is_borrowed = true;
    return 0;
}

int gb_output_open(gb_output *output, const char *path) {
    *output = (gb_output){.descriptor = GB_NO_DESCRIPTOR};
    destination to;
    const int failure = follow_links(path, &to);
    if (failure) return failure;
    // What the host has printed comes first.
    if (to.kind == OWN_DESCRIPTOR && to.descriptor == GB_STANDARD_OUTPUT) (void)fflush(stdout);
    if (!strcmp(path, "-")) {
        output->descriptor = fileno(stdout);
        output->is_borrowed = true;
        return 0;
    }
    if (to.kind == OWN_DESCRIPTOR) return open_descriptor(output, &to);

    // By the name as it was given, so that the system may refuse a link that it does not trust.
    struct stat old;
    if (stat(path, &old)) return errno == ENOENT ? open_beside(output, &to) : errno;
    if (to.kind == OTHER_DESCRIPTOR || !S_ISREG(old.st_mode)) return open_in_place(output, path);
    if (access(path, W_OK)) return errno;
    const int refusal = open_beside(output, &to);
    if (!refusal) (void)fchmod(output->descriptor, old.st_mode & 0777);
    return refusal;
}

int gb_descriptor_write(int descriptor, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(descriptor, (const char *)bytes + done, length - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0)
            return EIO;
        else if (errno == EAGAIN) // making it block would change it for every process that has it
            (void)poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

int gb_output_close(gb_output *output, bool keep) {
    assert(!output->is_borrowed || !output->target[0]);
    if (output->is_borrowed) return 0;
    const bool is_unnamed = keep && output->target[0] && !output->temporary[0];
    // Only renaming can replace a file. A new one needs no hidden name, which a kill would leave.
    const bool is_new = is_unnamed && !link_unnamed(output->descriptor, output->target);
    const bool replaces = keep && output->target[0] && !is_new;
    int failure = is_unnamed && !is_new ? take_temporary_name(output) : 0;
    if (close(output->descriptor) && !failure) failure = errno;
    if (failure && is_new) (void)unlink(output->target);
    if (replaces && !failure && rename(output->temporary, output->target)) failure = errno;
    if ((failure || !keep) && output->temporary[0]) (void)unlink(output->temporary);
    return failure;
}
