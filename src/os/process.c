#include "os/process.h"

#include <assert.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// ---- Signals. One atomic word holds both the number of writers and the signal that came, so that
// whoever sees a signal and no writers ends the program, and no writer can start after that.

enum { ONE_SIGNAL = 1 << 16, PATIENCE_SECONDS = 3 };

static atomic_int state; // signal * ONE_SIGNAL + writers

// By the signal itself, so that a shell stops its loop too.
static void end_program(int signal_number) {
    (void)signal(signal_number, SIG_DFL);
    (void)kill(getpid(), signal_number);
}

// A second signal does not wait. The alarm is one, for a write into a pipe that nobody reads.
static void on_signal(int signal_number) {
    int before = atomic_load(&state);
    while (before < ONE_SIGNAL &&
           !atomic_compare_exchange_weak(&state, &before, before + signal_number * ONE_SIGNAL))
        continue;
    if (before == 0 || before >= ONE_SIGNAL)
        end_program(before ? before / ONE_SIGNAL : signal_number);
    else
        (void)alarm(PATIENCE_SECONDS);
}

void gb_process_handle_signals(void) {
    static const int ending[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGALRM};
    const struct sigaction ours = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < sizeof ending / sizeof *ending; i++) {
        struct sigaction inherited;
        if (!sigaction(ending[i], NULL, &inherited) && inherited.sa_handler != SIG_IGN)
            (void)sigaction(ending[i], &ours, NULL);
    }
    (void)signal(SIGXFSZ, SIG_IGN); // a file past `ulimit -f` is then an ordinary error
}

void gb_process_begin_writing(void) {
    // Threads start with signals blocked, but a broken pipe is told to the one that writes.
    sigset_t broken_pipe;
    (void)sigemptyset(&broken_pipe);
    (void)sigaddset(&broken_pipe, SIGPIPE);
    (void)pthread_sigmask(SIG_UNBLOCK, &broken_pipe, NULL);
    if (atomic_fetch_add(&state, 1) >= ONE_SIGNAL) gb_process_end_writing();
}

void gb_process_end_writing(void) {
    const int after = atomic_fetch_sub(&state, 1) - 1;
    assert(after >= 0 && after % ONE_SIGNAL < ONE_SIGNAL - 1); // each end had its beginning
    if (after < ONE_SIGNAL) return;
    if (after % ONE_SIGNAL == 0) end_program(after / ONE_SIGNAL);
    for (;;) (void)pause();
}

// ---- Other programs

static bool find_beside_self(const char *name, char path[GB_PATH_BYTES]) {
    const size_t name_bytes = strlen(name) + 1;
    const ssize_t length = readlink("/proc/self/exe", path, GB_PATH_BYTES - name_bytes);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    if (!slash) return false;
    memcpy(slash + 1, name, name_bytes);
    return !access(path, F_OK);
}

int gb_process_become(const char *name, char **arguments, char path[GB_PATH_BYTES]) {
    assert(strlen(name) < GB_PATH_BYTES);
    if (!find_beside_self(name, path)) memcpy(path, name, strlen(name) + 1);
    arguments[0] = path;
    (void)execvp(path, arguments);
    return errno;
}

// ---- Memory

void gb_process_prefer_huge_pages(void *block, size_t bytes) {
    (void)madvise(block, bytes, MADV_HUGEPAGE);
}
