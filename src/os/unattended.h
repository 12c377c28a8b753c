// What lets the viewer's window carry on whatever becomes of others: of a thread that is stuck in a
// read, and of the program that reads its output.
#ifndef GB_OS_UNATTENDED_H
#define GB_OS_UNATTENDED_H

#include "os/os.h"

// In place of gb_thread_join: nobody will wait for the thread, which cleans up after itself.
void gb_thread_detach(gb_thread thread);

// From now on a write to a pipe that has lost its reader fails, and does not end the process.
void gb_outlive_readers(void);

#endif
