#include "os/console.h"

#include "os/writing.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

typedef struct channel {
    int descriptor;
    FILE *stream;
    int failure; // the first
    char buffer[BUFSIZ];
} channel;

static channel out, errors;

static ssize_t write_channel(void *cookie, const char *bytes, size_t length) {
    channel *to = cookie;
    const int failure = gb_descriptor_write(to->descriptor, bytes, length);
    if (!to->failure) to->failure = failure;
    return failure ? 0 : (ssize_t)length;
}

static void open_channel(channel *to, int descriptor, int buffering) {
    to->descriptor = descriptor;
    to->stream = fopencookie(to, "w", (cookie_io_functions_t){.write = write_channel});
    if (to->stream) (void)setvbuf(to->stream, to->buffer, buffering, sizeof to->buffer);
}

// The next file to be opened would take the number of a standard stream that is closed, and get
// what is printed. So the null device takes it, opened the wrong way round: using it still fails.
static void occupy_closed_descriptors(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void gb_console_open(void) {
    occupy_closed_descriptors();
    open_channel(&out, STDOUT_FILENO, gb_is_terminal(STDOUT_FILENO) ? _IOLBF : _IOFBF);
    open_channel(&errors, STDERR_FILENO, _IOLBF);
}

FILE *gb_console_out(void) { return out.stream ? out.stream : stdout; }
FILE *gb_console_errors(void) { return errors.stream ? errors.stream : stderr; }

int gb_console_finish(void) {
    const bool failed = fflush(gb_console_out()) || ferror(gb_console_out());
    return out.failure ? out.failure : failed ? EIO : 0;
}

bool gb_is_terminal(int descriptor) { return isatty(descriptor); }

int gb_terminal_width(int descriptor) {
    struct winsize size;
    return ioctl(descriptor, TIOCGWINSZ, &size) ? 0 : size.ws_col;
}
