// Writing a file so that it appears whole or not at all. The bytes go to a file beside the target,
// which a rename then replaces in one step. What cannot be replaced is written as it is: a device,
// a pipe, or a file that is named by someone's open descriptor.
#ifndef GB_OS_WRITING_H
#define GB_OS_WRITING_H

#include "os/reading.h"

enum { GB_MOST_LINKS = 40 }; // that one name may pass through, as in Linux

typedef struct gb_output {
    int descriptor;
    bool is_borrowed;              // the process had it open already, and keeps it
    char target[GB_PATH_BYTES];    // with links followed; empty for what is written as it is
    char temporary[GB_PATH_BYTES]; // empty while the new file has no name
} gb_output;

// These return 0, or a failure for gb_cause_of.

// "-" is standard output. A link is followed, whether or not its target exists.
int gb_output_open(gb_output *output, const char *path);
// Writes all of the bytes. It waits for a slow reader, even where the descriptor does not block.
int gb_descriptor_write(int descriptor, const void *bytes, size_t length);
// Gives the new file its name if `keep` is set, and otherwise leaves the old one as it was.
int gb_output_close(gb_output *output, bool keep);

enum { GB_NO_DESCRIPTOR = -1, GB_STANDARD_OUTPUT = 1, GB_STANDARD_ERROR = 2 };

// The descriptor of this process that an output's name stands for, or GB_NO_DESCRIPTOR. Number 1
// is "-", /dev/stdout, /dev/fd/1, /proc/self/fd/1, and any link that leads to one of those.
int gb_descriptor_named(const char *path);
// 0 where it is open for writing.
int gb_descriptor_check(int descriptor);

#endif
