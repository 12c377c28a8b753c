#include "os/unattended.h"

#include <signal.h>

void gb_thread_detach(gb_thread thread) { (void)pthread_detach(thread); }

void gb_outlive_readers(void) { (void)signal(SIGPIPE, SIG_IGN); }
