// One atomic word holds both the number of writers and the signal that came, so that whoever sees
// a signal and no writers ends the program, and no writer can start after that.
#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <unistd.h>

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

void cli_handle_signals(void) {
    static const int ending[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGALRM};
    const struct sigaction ours = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < sizeof ending / sizeof *ending; i++) {
        struct sigaction inherited;
        if (!sigaction(ending[i], NULL, &inherited) && inherited.sa_handler != SIG_IGN)
            (void)sigaction(ending[i], &ours, NULL);
    }
    (void)signal(SIGXFSZ, SIG_IGN); // a file past `ulimit -f` is then an ordinary error
}

void cli_begin_writing(void) {
    if (atomic_fetch_add(&state, 1) >= ONE_SIGNAL) cli_end_writing();
}

void cli_end_writing(void) {
    const int after = atomic_fetch_sub(&state, 1) - 1;
    if (after < ONE_SIGNAL) return;
    if (after % ONE_SIGNAL == 0) end_program(after / ONE_SIGNAL);
    for (;;) (void)pause();
}
